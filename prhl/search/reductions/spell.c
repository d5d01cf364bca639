// A draft as source: it gets names that clash with none, and types where a literal needs one.
#include "prhl/search/reductions/plan.h"

typedef struct {
  const Speller *speller;
  Arena *arena;
  Map taken;
  Map spelt; // by variable, the one with its name in the source
  Nodes read;
} Spelling;

void take_name(Arena *arena, Map *taken, const char *name) {
  *map_slot(arena, taken, name, strlen(name)) = taken;
}

const char *unused_name(const Speller *speller, const Map *taken, const char *name) {
  const char *tried = name;
  for (size_t number = 2;
       map_get(taken, tried, strlen(tried)) || module_declares(speller->module, tried); number++)
    tried = arena_format(speller->forge->arena, "%s%zu", name, number);
  return tried;
}

Nodes draft_arguments(Forge *forge, const Game *draft) {
  Nodes nodes = list_game(forge, draft), arguments = {0};
  EACH (i, nodes)
    if (nodes.items[i]->kind == EXPR_VARIABLE && !is_ours(nodes.items[i]->variable))
      PUSH(forge->arena, arguments, nodes.items[i]);
  return arguments;
}

static const Variable *spell_variable(Spelling *spelling, const Variable *variable) {
  void **slot = map_slot(spelling->arena, &spelling->spelt, &variable, sizeof variable);
  if (*slot) return *slot;
  Variable *spelt = *slot = arena_copy(spelling->arena, variable, 1, sizeof *variable);
  spelt->name = unused_name(spelling->speller, &spelling->taken,
                            strcmp(variable->name, "_") ? variable->name : "unused");
  take_name(spelling->arena, &spelling->taken, spelt->name);
  return spelt;
}

// Whether it would have another type, or none, where nothing asks for one.
static bool needs_hint(const Expr *expr) {
  switch (expr->kind) {
  case EXPR_NUMBER: return expr->type->kind != TYPE_INT;
  case EXPR_NONE: return true;
  case EXPR_SET: return !expr->operands.count;
  case EXPR_ARRAY:
  case EXPR_FILL:
  case EXPR_COMPREHENSION: return expr->type->kind == TYPE_LIST;
  default: return false;
  }
}

static bool asks_type_of(const Expr *expr, size_t index, bool hinted) {
  const Expr *other = expr->operands.items[expr->operands.count - 1 - index];
  switch (expr->kind) {
  case EXPR_CALL:
  case EXPR_ORACLE:
  case EXPR_APPLY: return true;
  case EXPR_IF:
  case EXPR_TUPLE:
  case EXPR_SOME:
  case EXPR_SET: return hinted;
  case EXPR_EQUAL:
  case EXPR_XOR:
  case EXPR_ADD:
  case EXPR_SUBTRACT:
  case EXPR_MULTIPLY: return other->kind == EXPR_VARIABLE || other->routine;
  default: return false;
  }
}

static const Expr *spell_expr(Spelling *spelling, const Expr *expr, bool hinted) {
  if (!expr) return NULL;
  bool unequal = expr->kind == EXPR_NOT && expr->operands.items[0]->kind == EXPR_EQUAL;
  if (unequal) expr = expr->operands.items[0];
  Expr *spelt = arena_copy(spelling->arena, expr, 1, sizeof *expr);
  if (unequal) spelt->kind = EXPR_NOT_EQUAL;
  if (expr->variable) spelt->variable = spell_variable(spelling, expr->variable);
  spelt->ascribed = !hinted && needs_hint(expr);
  spelt->operands = (Exprs){0};
  EACH (i, expr->operands)
    PUSH(spelling->arena, spelt->operands,
         spell_expr(spelling, expr->operands.items[i], asks_type_of(expr, i, hinted)));
  return spelt;
}

// What is never read is `_`.
static const Expr *spell_target(Spelling *spelling, const Expr *target, bool part) {
  static const Variable dropped = {.name = "_"};
  Expr *spelt = arena_copy(spelling->arena, target, 1, sizeof *target);
  if (target->kind == EXPR_TUPLE) {
    spelt->operands = (Exprs){0};
    EACH (i, target->operands)
      PUSH(spelling->arena, spelt->operands,
           spell_target(spelling, target->operands.items[i], true));
  } else if (part && !nodes_have(spelling->read, target)) {
    spelt->variable = &dropped;
  } else {
    return spell_expr(spelling, target, true);
  }
  return spelt;
}

static bool always_returns(Block block) {
  const Stmt *last = block.count ? block.items[block.count - 1] : NULL;
  return last && (last->kind == STMT_RETURN ||
                  (always_returns(last->body) && always_returns(last->otherwise)));
}

static Block spell_block(Spelling *spelling, Block block) {
  Forge *forge = spelling->speller->forge;
  Block out = {0};
  EACH (i, block) {
    Stmt stmt = *block.items[i];
    for (size_t j = 0; j + 1 < STMT_EXPRS; j++)
      *stmt_expr(&stmt, j) = spell_expr(spelling, *stmt_expr(&stmt, j), stmt.kind == STMT_RETURN);
    if (stmt.target) stmt.target = spell_target(spelling, stmt.target, false);
    if (stmt.variable) stmt.variable = spell_variable(spelling, stmt.variable);
    stmt.body = spell_block(spelling, stmt.body);
    Block otherwise = spell_block(spelling, stmt.otherwise);
    bool follows = stmt.kind == STMT_IF && always_returns(stmt.body);
    stmt.otherwise = follows ? (Block){0} : otherwise;
    add_stmt(forge, &out, stmt);
    if (follows) add_all(forge, &out, otherwise);
  }
  return out;
}

static void list_reads(Forge *forge, Block block, Nodes *read) {
  EACH (i, block) {
    Stmt stmt = *block.items[i];
    for (size_t j = 0; j + 1 < STMT_EXPRS; j++) list_nodes(forge, *stmt_expr(&stmt, j), read);
    if (stmt.target && stmt.target->kind == EXPR_INDEX) list_nodes(forge, stmt.target, read);
    list_reads(forge, stmt.body, read);
    list_reads(forge, stmt.otherwise, read);
  }
}

static void spell_inputs(Text *out, Spelling *spelling, Variables inputs) {
  EACH (i, inputs)
    text_format(out, "%s%s: %s", i ? ", " : "", spell_variable(spelling, inputs.items[i])->name,
                type_string(spelling->arena, inputs.items[i]->type));
}

static void spell_field(Text *out, const Stmt *stmt) {
  text_add(out, "  var ");
  if (stmt->kind == STMT_ASSIGN && stmt->value->ascribed && !stmt->value->operands.count &&
      stmt->value->kind != EXPR_NUMBER)
    text_format(out, "%s: %s;\n", stmt->target->variable->name,
                type_string(out->arena, stmt->target->type));
  else
    print_block(out, (Block){&stmt, 1, 1}, 0);
}

// Its locals are its own, so it leaves the names as they were.
static void spell_oracle(Text *out, const Spelling *game, const Routine *oracle) {
  Spelling spelling = *game;
  Map *maps[] = {&spelling.taken, &spelling.spelt};
  for (size_t i = 0; i < 2; i++)
    maps[i]->entries =
        arena_copy(game->arena, maps[i]->entries, maps[i]->capacity, sizeof(MapEntry));
  text_format(out, "  oracle %s(", oracle->name);
  spell_inputs(out, &spelling, oracle->frame.variables);
  text_add(out, ")");
  if (!type_is_unit(oracle->result))
    text_format(out, " -> %s", type_string(game->arena, oracle->result));
  text_add(out, " {\n");
  print_block(out, spell_block(&spelling, oracle->body), 2);
  text_add(out, "  }\n");
}

void spell_game(Text *out, const Speller *speller, const Game *draft, const char *name) {
  Forge *forge = speller->forge;
  Spelling spelling = {speller, .arena = forge->arena};
  for (size_t home = 0; home <= draft->oracles.count; home++)
    list_reads(forge, game_part(draft, home), &spelling.read);
  EACH (i, draft->oracles) take_name(forge->arena, &spelling.taken, draft->oracles.items[i]->name);
  // The latest flag is the one that the step names.
  for (size_t i = draft->setup.count; i-- > 0;) {
    const Variable *field = draft->setup.items[i]->target->variable;
    if (field && (pedigree(field)->prize || !strcmp(field->name, "bad")))
      spell_variable(&spelling, field);
  }
  Nodes arguments = draft_arguments(forge, draft);
  Variables inputs = {0};
  EACH (i, arguments) PUSH(forge->arena, inputs, arguments.items[i]->variable);
  EACH (i, draft->fields) PUSH(forge->arena, inputs, draft->fields.items[i]);
  text_format(out, "game %s%s", name, inputs.count ? "(" : "");
  spell_inputs(out, &spelling, inputs);
  text_add(out, inputs.count ? ") {\n" : " {\n");
  Block setup = spell_block(&spelling, draft->setup);
  EACH (i, setup) spell_field(out, setup.items[i]);
  EACH (i, draft->oracles) spell_oracle(out, &spelling, draft->oracles.items[i]);
  text_add(out, "}\n\n");
}
