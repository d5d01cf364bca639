// Statements and declarations as text.
#include "games/print/print.h"

#include "base/map.h"
#include "games/print/printer.h"
#include "games/tree/types.h"
#include "games/tree/walk.h"

#include <string.h>

#define ONE_LINE SIZE_MAX // as a depth

static void print_stmt(Text *out, const Stmt *stmt, size_t depth);

static void indent(Text *out, size_t depth) { text_format(out, "%*s", (int)(2 * depth), ""); }

static void print_after(Text *out, const char *text, const Expr *expr) {
  if (!expr) return;
  text_add(out, text);
  print_expr(out, expr);
}

static const char *ending(const Stmt *stmt) {
  return stmt->kind == STMT_IF || stmt->kind == STMT_FOR || stmt->kind == STMT_FOR_IN ||
                 stmt->kind == STMT_WHILE
             ? ""
             : ";";
}

static void print_braced(Text *out, Block block, size_t depth) {
  if (depth != ONE_LINE) {
    text_add(out, " {\n");
    print_block(out, block, depth + 1);
    indent(out, depth);
    text_add(out, "}");
    return;
  }
  text_add(out, " { ");
  EACH (i, block) {
    print_inline(out, block.items[i]);
    text_format(out, "%s ", ending(block.items[i]));
  }
  text_add(out, "}");
}

static void print_assignment(Text *out, const Stmt *stmt) {
  if (stmt->marks) text_add(out, stmt->marks);
  print_expr(out, stmt->target);
  if (stmt->annotated) {
    text_add(out, ": ");
    print_type(out, stmt->target->type);
  }
  if (stmt->kind != STMT_SAMPLE) {
    print_after(out, " = ", stmt->value);
    return;
  }
  text_add(out, " <$ ");
  if (stmt->value) {
    text_add(out, "list[");
    print_type(out, stmt->target->type->parts.items[0]);
    print_after(out, ", ", stmt->value);
    text_add(out, "]");
    return;
  }
  if (!stmt->low) print_type(out, stmt->target->type);
  print_after(out, "", stmt->low);
  print_after(out, "..", stmt->high);
  print_after(out, " \\ ", stmt->excluded);
}

static void print_stmt(Text *out, const Stmt *stmt, size_t depth) {
  switch (stmt->kind) {
  case STMT_ASSIGN:
  case STMT_SAMPLE: print_assignment(out, stmt); break;
  case STMT_EVALUATE: print_expr(out, stmt->value); break;
  case STMT_ASSERT: print_after(out, "assert ", stmt->value); break;
  case STMT_RETURN:
    text_add(out, "return");
    if (stmt->value->kind != EXPR_TUPLE || stmt->value->operands.count)
      print_after(out, " ", stmt->value);
    break;
  case STMT_FOR:
  case STMT_FOR_IN:
    text_format(out, "for %s", stmt->variable->name);
    print_after(out, " in ", stmt->low ? stmt->low : stmt->value);
    print_after(out, "..", stmt->high);
    print_after(out, " invariant ", stmt->invariant);
    print_braced(out, stmt->body, depth);
    break;
  case STMT_WHILE:
    print_after(out, "while ", stmt->value);
    print_after(out, " invariant ", stmt->invariant);
    print_after(out, " decreases ", stmt->measure);
    print_braced(out, stmt->body, depth);
    break;
  case STMT_USE:
    text_add(out, stmt->cited->name);
    EACH (i, stmt->arguments) print_after(out, i ? ", " : "(", stmt->arguments.items[i]);
    text_add(out, stmt->arguments.count ? ")" : "");
    break;
  case STMT_IF:
    print_after(out, "if ", stmt->value);
    print_braced(out, stmt->body, depth);
    if (stmt->otherwise.count == 1 && stmt->otherwise.items[0]->kind == STMT_IF) {
      text_add(out, " else ");
      print_stmt(out, stmt->otherwise.items[0], depth);
    } else if (stmt->otherwise.count) {
      text_add(out, " else");
      print_braced(out, stmt->otherwise, depth);
    }
  }
}

void print_inline(Text *out, const Stmt *stmt) { print_stmt(out, stmt, ONE_LINE); }

void print_block(Text *out, Block block, size_t depth) {
  EACH (i, block) {
    indent(out, depth);
    print_stmt(out, block.items[i], depth);
    text_format(out, "%s\n", ending(block.items[i]));
  }
}

static void print_inputs(Text *out, Variables variables, size_t count) {
  text_add(out, "(");
  for (size_t i = 0; i < count; i++) {
    const Variable *input = variables.items[i];
    text_format(out, "%s%s%s%s: ", i ? ", " : "", input->ghost ? "ghost " : "",
                input->high ? "high " : "", input->name);
    print_type(out, variables.items[i]->type);
  }
  text_add(out, ")");
}

static void print_routine_at(Text *out, const Routine *routine, size_t depth) {
  static const char *const words[] = {
      [ROUTINE_FUN] = "fun", [ROUTINE_PROC] = "proc", [ROUTINE_ORACLE] = "oracle"};
  indent(out, depth);
  text_format(out, "%s%s %s", routine->ghost ? "ghost " : "", words[routine->kind], routine->name);
  print_inputs(out, routine->frame.variables, routine->frame.input_count);
  if (routine->kind == ROUTINE_FUN || routine->labelled || !type_is_unit(routine->result)) {
    text_add(out, routine->high_result ? " -> high " : routine->labelled ? " -> low " : " -> ");
    print_type(out, routine->result);
  }
  print_after(out, " decreases ", routine->measure);
  bool braced = !routine->abstract && routine->kind != ROUTINE_FUN;
  if (braced)
    print_braced(out, routine->body, depth);
  else if (!routine->abstract)
    print_after(out, " = ", routine->body.items[0]->value);
  text_add(out, braced ? "\n" : ";\n");
}

void print_routine(Text *out, const Routine *routine) { print_routine_at(out, routine, 0); }

// The procs of a game are found through their calls.
typedef struct {
  Arena *arena;
  Routines routines;
  Map seen;
} Members;

static void note_member(void *context, const Expr *expr) {
  Members *members = context;
  if (expr->kind != EXPR_CALL || !expr->routine->game || expr->routine->kind != ROUTINE_PROC)
    return;
  void **slot = map_slot(members->arena, &members->seen, &expr->routine, sizeof expr->routine);
  if (!*slot) PUSH(members->arena, members->routines, expr->routine);
  *slot = members;
}

static size_t print_random_functions(Text *out, const Game *game, size_t slot, size_t end) {
  for (; slot < end; slot++) {
    const Variable *field = game->fields.items[slot];
    if (field->type->kind != TYPE_FUNCTION) continue;
    text_format(out, "  var %s <$ ", field->name);
    print_type(out, field->type);
    text_add(out, ";\n");
  }
  return slot;
}

static void print_fields(Text *out, const Game *game) {
  size_t slot = 0;
  EACH (i, game->setup) {
    Stmt stmt = *game->setup.items[i];
    const Expr *first = stmt.target;
    while (first->operands.count) first = first->operands.items[0];
    if (first->variable) slot = print_random_functions(out, game, slot, first->variable->slot);
    if (stmt.annotated &&
        (stmt.value->kind == EXPR_SET ||
         (stmt.value->kind == EXPR_ARRAY && stmt.value->type->kind == TYPE_LIST)) &&
        !stmt.value->operands.count)
      stmt.value = NULL;
    text_add(out, "  var ");
    print_assignment(out, &stmt);
    text_add(out, ";\n");
  }
  print_random_functions(out, game, slot, game->fields.count);
}

void print_game(Text *out, const Game *game) {
  text_format(out, "game %s", game->name);
  if (game->argument_count) print_inputs(out, game->fields, game->argument_count);
  text_add(out, " {\n");
  print_fields(out, game);
  Members members = {.arena = out->arena};
  Visitor visitor = {note_member, NULL, &members};
  EACH (i, game->oracles) PUSH(out->arena, members.routines, game->oracles.items[i]);
  walk_block(&visitor, game->setup);
  EACH (i, members.routines) {
    walk_block(&visitor, members.routines.items[i]->body);
    print_routine_at(out, members.routines.items[i], 1);
  }
  text_add(out, "}\n");
}

static void print_citation(Text *out, const char *before, const Step *step) {
  text_format(out, "%s%s", before, step->cited->name);
  EACH (i, step->arguments) print_after(out, i ? ", " : "(", step->arguments.items[i]);
  text_add(out, step->arguments.count ? ")" : "");
}

static void print_relation(Text *out, const char *by, const Step *step) {
  if (step->flag || step->invariant || step->rounds || step->unless) text_add(out, by);
  if (step->flag) text_format(out, " upto %s", step->flag);
  if (step->flag && step->cited) print_citation(out, " using ", step);
  print_after(out, " invariant ", step->invariant);
  print_after(out, " rounds ", step->rounds);
  print_after(out, " unless ", step->unless);
}

static void print_steps(Text *out, Steps steps, size_t depth) {
  text_add(out, " {\n");
  EACH (i, steps) {
    const Step *step = steps.items[i];
    indent(out, depth + 1);
    if (step->kind == STEP_HYBRID || step->kind == STEP_GUESS) {
      print_after(out, step->kind == STEP_GUESS ? "guess " : "hybrid ", step->game);
      text_format(out, " for %s", step->variable->name);
      print_after(out, " in ", step->low);
      print_after(out, "..", step->high);
      print_relation(out, " by", step);
      print_steps(out, step->steps, depth + 1);
      continue;
    }
    if (step->kind == STEP_VIA) {
      print_citation(out, "", step);
      print_after(out, " via ", step->around[SIDE_LEFT]);
    }
    print_after(out, "", step->game);
    if (step->kind == STEP_LEMMA) print_citation(out, " by ", step);
    print_relation(out, " by", step);
    text_add(out, ";\n");
  }
  indent(out, depth);
  text_add(out, "}\n");
}

static void print_proof(Text *out, const Proof *proof) {
  if (proof->kind != PROOF_SEARCH) text_add(out, "\n");
  if (proof->kind == PROOF_HOPS) {
    text_add(out, "by hops");
    print_steps(out, proof->steps, 0);
  } else if (proof->kind == PROOF_LEMMAS) {
    text_add(out, proof->measure ? "by induction on" : "by lemmas");
    print_after(out, " ", proof->measure);
    print_braced(out, proof->body, 0);
    text_add(out, "\n");
  } else if (proof->kind == PROOF_TYPING) {
    text_add(out, "by typing;\n");
  } else if (proof->kind == PROOF_BIJECTION) {
    text_add(out, "by bijection {\n");
    EACH (i, proof->mappings) {
      print_after(out, "  ", proof->mappings.items[i].cell);
      print_after(out, " = ", proof->mappings.items[i].value);
      text_add(out, ";\n");
    }
    text_add(out, "}\n");
  } else {
    print_relation(
        out, "by",
        &(Step){.flag = proof->flag, .invariant = proof->invariant, .rounds = proof->rounds});
    text_add(out, proof->kind == PROOF_ENUMERATION ? "by enumeration;\n" : ";\n");
  }
}

void print_claim(Text *out, const Claim *claim) {
  text_format(out, "%s %s",
              claim->role == ROLE_AXIOM        ? "axiom"
              : claim->role == ROLE_ASSUMPTION ? "assume"
                                               : "lemma",
              claim->name);
  if (claim->frame.input_count && !claim->secured)
    print_inputs(out, claim->frame.variables, claim->frame.input_count);
  print_after(out, " requires ", claim->requires);
  if (claim->secured) {
    text_format(out, ": noninterference(%s)", claim->secured->name);
  } else if (claim->kind == CLAIM_HOLDS) {
    print_after(out, ": ", claim->formula);
  } else if (claim->kind == CLAIM_WIN) {
    print_after(out, ": Win(", claim->sides[SIDE_LEFT]);
    text_format(out, ", %s) <= ", claim->flag);
    print_after(out, claim->negligible ? "(" : "", claim->formula);
    if (claim->negligible) text_add(out, claim->formula ? ") + negligible" : "negligible");
  } else if (claim->kind == CLAIM_ADVANTAGE) {
    print_after(out, ": Adv(", claim->sides[SIDE_LEFT]);
    print_after(out, ", ", claim->sides[SIDE_RIGHT]);
    print_after(out, ") <= ", claim->formula);
  } else {
    print_after(out, ": ", claim->sides[SIDE_LEFT]);
    print_after(out, claim->kind == CLAIM_COMPUTATIONAL ? " ~~ " : " ~ ", claim->sides[SIDE_RIGHT]);
    text_add(out, claim->partial ? " when both return" : "");
    print_after(out, " ensures ", claim->formula);
  }
  print_proof(out, &claim->proof);
}

static void print_params(Text *out, const Program *program) {
  EACH (i, program->params) {
    const Param *param = program->params.items[i];
    text_format(out, "param %s: %s", param->name, param->prime ? "prime" : "size");
    for (size_t j = 0; i + 1 == program->params.count && j < program->conditions.count; j++) {
      bool alone = program->conditions.count == 1;
      text_add(out, j ? " and " : " where ");
      print_after(out, alone ? "" : "(", program->conditions.items[j]);
      text_add(out, alone ? "" : ")");
    }
    text_add(out, ";\n");
  }
}

// Routines and games come in the order of their source, since a local may have the name of a
// later global.
static bool comes_first(const Routine *routine, const Game *game) {
  return routine->game || routine->span.source != game->span.source ||
         routine->span.offset < game->span.offset;
}

void print_program(Text *out, const Program *program) {
  print_params(out, program);
  EACH (i, program->types) {
    const Type *type = program->types.items[i];
    if (type->kind == TYPE_ABSTRACT && !type_is_coins(type))
      text_format(out, "type %s;\n", type->name);
    if (type->kind != TYPE_GROUP) continue;
    text_format(out, "group %s", type->name);
    print_after(out, " of order ", type->size);
    text_format(out, " generator %s;\n", type->generator);
  }
  size_t game = 0;
  EACH (i, program->routines) {
    const Routine *routine = program->routines.items[i];
    while (game < program->games.count && !comes_first(routine, program->games.items[game]))
      print_game(out, program->games.items[game++]);
    if (!routine->game && !routine->monitors) print_routine(out, routine);
  }
  while (game < program->games.count) print_game(out, program->games.items[game++]);
  EACH (i, program->claims) print_claim(out, program->claims.items[i]);
}
