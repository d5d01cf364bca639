// Inlining: runs a game on expressions, and writes down what has an effect.
#include "prhl/search/reductions/code.h"

#include <string.h>

enum { MOST_STEPS = 20000, MOST_WEIGHT = 2000, MOST_UNROLLED = 8 };

typedef struct {
  const Game *game;
} Started;

// What a variable of the source stands for, here.
typedef struct {
  const Started *owner;
  const Variable *variable;
  const Expr *value; // steady; or NULL, and then it is in `cell`
  const Expr *cell;
  const Started *inner;
  Exchanges points; // of a random function that lasts for one call
} Meaning;

typedef VECTOR(Meaning) Meanings;

typedef struct {
  Forge *forge;
  Meanings meanings;
  const Started *owner;
  Block out;
  Pedigree here;          // of a variable that is made now
  const Variable *result; // where the routine at hand returns to; NULL in an oracle of the game
  size_t steps;
  bool failed;
} Flattener;

static const Expr *evaluate(Flattener *at, const Expr *expr);
static bool run_block(Flattener *at, Block block);

static Meaning *meaning_in(Meanings meanings, const Started *owner, const Variable *variable) {
  for (size_t i = meanings.count; i-- > 0;)
    if (meanings.items[i].variable == variable && meanings.items[i].owner == owner)
      return &meanings.items[i];
  return NULL;
}

static Meaning *meaning_of(Flattener *at, const Variable *variable) {
  if (!meaning_in(at->meanings, at->owner, variable))
    PUSH(at->forge->arena, at->meanings, (Meaning){at->owner, .variable = variable});
  return meaning_in(at->meanings, at->owner, variable);
}

static const Expr *current(const Meaning *meaning) {
  return meaning->value ? meaning->value : meaning->cell;
}

static Meanings copy_meanings(Flattener *at, Meanings meanings) {
  meanings.items = arena_copy(at->forge->arena, meanings.items, meanings.count, sizeof(Meaning));
  meanings.capacity = meanings.count;
  at->forge->work += meanings.count / 8;
  return meanings;
}

static const Expr *steadied(Flattener *at, const char *name, const Expr *value) {
  if (is_steady(value)) return value;
  Exprs parts = {0};
  for (size_t i = 0; value->kind == EXPR_TUPLE && i < value->operands.count; i++)
    PUSH(at->forge->arena, parts, steadied(at, name, value->operands.items[i]));
  if (parts.count) return make_over(at->forge, value, parts);
  Pedigree facts = at->here;
  facts.unnamed = *name == '_';
  const Expr *copy = new_variable(at->forge, facts.unnamed ? "result" : name, value->type, facts);
  add_assign(at->forge, &at->out, copy, value);
  return copy;
}

static void christen(const Expr *value, const char *name) {
  if (value->kind == EXPR_TUPLE)
    EACH (i, value->operands) christen(value->operands.items[i], name);
  if (value->kind != EXPR_VARIABLE || !pedigree(value->variable)->unnamed || *name == '_') return;
  Pedigree *facts = (Pedigree *)value->variable;
  facts->variable.name = name;
  facts->unnamed = false;
}

static void set_value(Flattener *at, const Variable *variable, const Expr *value) {
  christen(value, variable->name);
  if (variable->is_field && is_random(value) && !pedigree(value->variable)->named_as_field) {
    Pedigree *facts = (Pedigree *)value->variable;
    facts->variable.name = variable->name;
    facts->named_as_field = true;
  }
  Meaning *meaning = meaning_of(at, variable);
  if (meaning->cell) add_assign(at->forge, &at->out, meaning->cell, value);
  meaning->value = !meaning->cell     ? steadied(at, variable->name, value)
                   : is_steady(value) ? value
                                      : NULL;
}

// From here on it is a variable of the flat game, too.
static const Expr *give_cell(Flattener *at, Meaning *meaning) {
  if (!meaning->cell && meaning->value) {
    Pedigree facts = at->here;
    facts.changes = true;
    meaning->cell = new_variable(at->forge, meaning->variable->name, meaning->value->type, facts);
    ((Pedigree *)meaning->cell->variable)->origin = add_stmt(
        at->forge, &at->out, (Stmt){STMT_ASSIGN, .target = meaning->cell, .value = meaning->value});
  }
  meaning->value = NULL;
  return meaning->cell;
}

static void store(Flattener *at, const Expr *target, const Expr *value) {
  if (target->kind == EXPR_VARIABLE) {
    set_value(at, target->variable, value);
  } else if (target->kind == EXPR_TUPLE) {
    const Expr *whole = steadied(at, "parts", value);
    EACH (i, target->operands) store(at, target->operands.items[i], make_part(at->forge, whole, i));
  } else {
    at->failed |= !give_cell(at, meaning_of(at, target_root(target)->variable));
    add_assign(at->forge, &at->out, evaluate(at, target), value);
  }
}

// A variable for each part of a tuple.
static const Expr *new_parts(Flattener *at, const char *name, const Type *type, Stmt *origin) {
  Pedigree facts = at->here;
  facts.origin = origin;
  facts.unnamed = true;
  if (type->kind != TYPE_TUPLE)
    return origin ? new_variable(at->forge, name, type, facts)
                  : add_draw(at->forge, &at->out, name, type, facts);
  Exprs parts = {0};
  EACH (i, type->parts)
    PUSH(at->forge->arena, parts, new_parts(at, name, type->parts.items[i], origin));
  return make_expr(at->forge, (Expr){EXPR_TUPLE, .type = type, .operands = parts});
}

static const Expr *keep_call(Flattener *at, const Expr *call) {
  const char *dot = strrchr(call->routine->name, '.');
  Stmt *stmt = (Stmt *)add_stmt(at->forge, &at->out, (Stmt){STMT_ASSIGN, .value = call});
  const char *name = arena_format(at->forge->arena, "from_%s", dot ? dot + 1 : call->routine->name);
  return stmt->target = new_parts(at, name, call->type, stmt);
}

static const Started *start(Flattener *at, const Expr *game) {
  if (game->kind != EXPR_GAME) {
    const Started *inner = game->variable ? meaning_of(at, game->variable)->inner : NULL;
    at->failed |= !inner;
    return inner;
  }
  Started *started = NEW(at->forge->arena, Started);
  started->game = game->game;
  EACH (i, game->operands) {
    const Expr *argument = game->operands.items[i];
    Meaning meaning = {started, .variable = game->game->fields.items[i]};
    if (meaning.variable->type->kind == TYPE_GAME)
      meaning.inner = start(at, argument);
    else
      meaning.value = steadied(at, meaning.variable->name, evaluate(at, argument));
    PUSH(at->forge->arena, at->meanings, meaning);
  }
  const Started *outer = at->owner;
  at->owner = started;
  Block functions = {0};
  for (size_t i = game->operands.count; i < game->game->fields.count; i++)
    if (game->game->fields.items[i]->type->kind == TYPE_FUNCTION)
      add_stmt(at->forge, &functions,
               (Stmt){STMT_SAMPLE, .target = make_read(at->forge, game->game->fields.items[i])});
  run_block(at, functions);
  run_block(at, game->game->setup);
  at->owner = outer;
  return started;
}

static bool is_straight(Block block, size_t first) {
  for (size_t i = first; i < block.count; i++)
    if (!block.items[i]->target || target_root(block.items[i]->target) != block.items[i]->target)
      return false;
  return true;
}

// NULL if the routine does not return at one place that can be found.
static const Expr *inline_call(Flattener *at, const Started *owner, const Routine *routine,
                               Exprs arguments) {
  Flattener outer = *at;
  size_t kept = at->meanings.count;
  at->owner = owner;
  at->result = new_variable(at->forge, "_", routine->result, at->here)->variable;
  EACH (i, arguments) {
    const Variable *input = routine->frame.variables.items[i];
    const Expr *value = arguments.items[i];
    christen(value, input->name);
    if (routine->kind != ROUTINE_FUN) value = steadied(at, input->name, value);
    PUSH(at->forge->arena, at->meanings, (Meaning){owner, input, .value = value});
  }
  const Expr *result = NULL;
  if (routine->kind == ROUTINE_FUN) {
    result = evaluate(at, routine->body.items[0]->value);
  } else {
    run_block(at, routine->body);
    result = type_is_unit(routine->result) ? make_tuple(at->forge, (Exprs){0})
                                           : meaning_of(at, at->result)->value;
  }
  at->meanings.count = kept;
  at->owner = outer.owner;
  at->result = outer.result;
  return result;
}

static const Expr *call(Flattener *at, const Expr *expr) {
  const Routine *routine = expr->routine;
  const Started *owner = expr->kind == EXPR_ORACLE ? start(at, expr->operands.items[0]) : at->owner;
  if (expr->kind == EXPR_ORACLE) routine = owner ? game_oracle(owner->game, routine->name) : NULL;
  Exprs arguments = {0};
  for (size_t i = expr->kind == EXPR_ORACLE; i < expr->operands.count; i++)
    PUSH(at->forge->arena, arguments, evaluate(at, expr->operands.items[i]));
  if (at->failed || !routine) return NULL;
  size_t written = at->out.count;
  if (!routine->abstract && !routine->measure) {
    const Expr *result = inline_call(at, owner, routine, arguments);
    if (routine->game ||
        (result && !at->failed && (at->here.home || is_straight(at->out, written))))
      return result;
    at->out.count = written;
    at->failed = false;
  }
  const Expr *made = make_over(at->forge, expr, arguments);
  return routine->kind == ROUTINE_FUN ? made : keep_call(at, made);
}

static const Expr *apply(Flattener *at, const Expr *expr) {
  const Expr *point = evaluate(at, expr->operands.items[0]);
  const Expr *function = meaning_of(at, expr->variable)->value;
  if (function) return make_apply(at->forge, function->variable, point);
  if (at->here.looped) return NULL;
  point = steadied(at, "point", point);
  Exchanges points = meaning_of(at, expr->variable)->points;
  const Expr *value = exchanged(points, point);
  if (value) return value;
  value = new_parts(at, "value", expr->type, NULL);
  EACH (i, points)
    value = make_if(at->forge, make_test(at->forge, EXPR_EQUAL, point, points.items[i].from),
                    points.items[i].to, value);
  points.capacity = points.count;
  PUSH(at->forge->arena, points, (Exchange){point, value});
  meaning_of(at, expr->variable)->points = points;
  return value;
}

// Whether the test looks as if it could hold in one call only.
static bool holds_once(const Expr *test) {
  if (!test->operands.count) return false;
  const Expr *a = test->operands.items[0];
  if (test->kind == EXPR_AND) return holds_once(a) || holds_once(test->operands.items[1]);
  if (a->kind != EXPR_VARIABLE || is_steady(a)) return false;
  return test->kind == EXPR_NOT || (test->kind == EXPR_EQUAL && a->type->kind == TYPE_INT);
}

static const Expr *join(Flattener *at, Flattener ways[2], const char *name, const Expr *yes,
                        const Expr *no) {
  if (yes == no && is_steady(yes)) return yes;
  Exprs parts = {0};
  for (size_t i = 0; yes->kind == EXPR_TUPLE && no->kind == EXPR_TUPLE && i < yes->operands.count;
       i++)
    PUSH(at->forge->arena, parts,
         join(at, ways, name, yes->operands.items[i], no->operands.items[i]));
  if (parts.count) return make_over(at->forge, yes, parts);
  Pedigree facts = at->here;
  facts.unnamed = *name == '_';
  const Expr *joined = new_variable(at->forge, facts.unnamed ? "result" : name, yes->type, facts);
  add_assign(at->forge, &ways[0].out, joined, yes);
  add_assign(at->forge, &ways[1].out, joined, no);
  return joined;
}

// Says whether both ways return.
static bool branch(Flattener *at, const Expr *test, Block yes, Block no) {
  if (test->kind == EXPR_BOOL) return run_block(at, test->truth ? yes : no);
  Flattener ways[2];
  bool ended[2];
  for (size_t i = 0; i < 2; i++) {
    ways[i] = *at;
    ways[i].meanings = copy_meanings(at, at->meanings);
    ways[i].out = (Block){0};
    ways[i].here.once |=
        !at->here.looped && holds_once(i ? make_test(at->forge, EXPR_NOT, test, NULL) : test);
    ended[i] = run_block(&ways[i], i ? no : yes);
    at->steps = ways[i].steps;
    at->failed |= ways[i].failed;
  }
  bool pure = !ways[0].out.count && !ways[1].out.count;
  EACH (i, ways[0].meanings) {
    Meaning ours = ways[0].meanings.items[i];
    const Meaning *theirs = meaning_in(ways[1].meanings, ours.owner, ours.variable);
    if (!theirs || !current(&ours) || !current(theirs)) continue;
    if (ours.cell && ours.cell == theirs->cell) {
      if (ours.value != theirs->value) ours.value = NULL;
    } else if (current(&ours) != current(theirs)) {
      const char *name = ours.variable->name;
      ours.value = pure ? steadied(at, name, make_if(at->forge, test, ours.value, theirs->value))
                        : join(at, ways, name, current(&ours), current(theirs));
      ours.cell = NULL;
    }
    if (i < at->meanings.count)
      at->meanings.items[i] = ours;
    else
      PUSH(at->forge->arena, at->meanings, ours);
  }
  add_if(at->forge, &at->out, test, ways[0].out, ways[1].out);
  return ended[0] && ended[1];
}

// An `if`, `and` or `or`, whose operands run only if they are needed.
static const Expr *choose(Flattener *at, const Expr *expr) {
  const Expr *const *operands = expr->operands.items;
  const Expr *test = evaluate(at, operands[0]), *yes = operands[1], *no = operands[1];
  if (expr->kind == EXPR_IF) no = operands[2];
  if (expr->kind == EXPR_OR) yes = make_bool(at->forge, true);
  if (expr->kind == EXPR_AND || expr->kind == EXPR_IMPLIES)
    no = make_bool(at->forge, expr->kind == EXPR_IMPLIES);
  if (test->kind == EXPR_BOOL) return evaluate(at, test->truth ? yes : no);
  Flattener trial = *at;
  trial.meanings = copy_meanings(at, at->meanings);
  trial.out = (Block){0};
  const Expr *first = evaluate(&trial, yes), *second = evaluate(&trial, no);
  at->steps = trial.steps;
  if (!trial.out.count && !trial.failed) return make_if(at->forge, test, first, second);
  const Expr *chosen = new_variable(at->forge, "_", expr->type, at->here);
  Block ways[2] = {{0}, {0}};
  add_assign(at->forge, &ways[0], chosen, yes);
  add_assign(at->forge, &ways[1], chosen, no);
  branch(at, test, ways[0], ways[1]);
  return meaning_of(at, chosen->variable)->value;
}

static const Expr *bind_index(Flattener *at, const Variable *index) {
  Pedigree facts = {.home = at->here.home, .looped = true};
  return meaning_of(at, index)->value = new_variable(at->forge, index->name, index->type, facts);
}

static const Expr *evaluate_node(Flattener *at, const Expr *expr) {
  if (expr->kind == EXPR_VARIABLE) {
    const Meaning *meaning = meaning_in(at->meanings, at->owner, expr->variable);
    return meaning ? current(meaning) : make_read(at->forge, expr->variable);
  }
  if (expr->kind == EXPR_CALL || expr->kind == EXPR_ORACLE) return call(at, expr);
  if (expr->kind == EXPR_APPLY) return apply(at, expr);
  if (expr->kind == EXPR_IF || expr->kind == EXPR_AND || expr->kind == EXPR_OR ||
      expr->kind == EXPR_IMPLIES)
    return choose(at, expr);
  if (expr->kind == EXPR_GAME) return NULL;
  Expr made = *expr;
  size_t written = at->out.count;
  if (expr->variable) {
    // One variable for all copies of a comprehension, so that equal ones are one node.
    void **known = map_slot(at->forge->arena, &at->forge->binders, &expr->variable, sizeof(void *));
    if (!*known)
      *known = arena_copy(at->forge->arena, bind_index(at, expr->variable), 1, sizeof(Expr));
    made.variable = ((const Expr *)*known)->variable;
    meaning_of(at, expr->variable)->value = make_read(at->forge, made.variable);
  }
  made.operands = (Exprs){0};
  EACH (i, expr->operands)
    PUSH(at->forge->arena, made.operands, evaluate(at, expr->operands.items[i]));
  return at->failed || (expr->variable && at->out.count > written) ? NULL
                                                                   : make_expr(at->forge, made);
}

// After a failure the value means nothing, but has the right type.
static const Expr *evaluate(Flattener *at, const Expr *expr) {
  if (!expr) return NULL;
  const Expr *value = at->failed || ++at->steps > MOST_STEPS ? NULL : evaluate_node(at, expr);
  if (value && expr_weight(value) <= MOST_WEIGHT) return value;
  at->failed = true;
  return make_op(at->forge, EXPR_ZEROS, expr->type, NULL, NULL);
}

static bool unroll(Flattener *at, const Stmt *loop, const Expr *low, const Expr *high) {
  if (!low || low->kind != EXPR_NUMBER || high->kind != EXPR_NUMBER ||
      mpz_cmp_ui(high->number, MOST_UNROLLED) > 0 || mpz_cmp(low->number, high->number) > 0)
    return false;
  for (long i = mpz_get_si(low->number); i < mpz_get_si(high->number); i++) {
    meaning_of(at, loop->variable)->value = make_int(at->forge, i);
    run_block(at, loop->body);
  }
  return true;
}

static void run_loop(Flattener *at, const Stmt *loop) {
  Stmt made = {loop->kind, .low = evaluate(at, loop->low), .high = evaluate(at, loop->high)};
  if (loop->kind == STMT_FOR_IN) made.value = evaluate(at, loop->value);
  BlockSurvey survey = {.arena = at->forge->arena};
  survey_block(&survey, loop->body);
  at->failed |= survey.returns && at->result;
  if (!survey.returns && unroll(at, loop, made.low, made.high)) return;
  EACH (i, at->meanings) {
    Meaning *meaning = &at->meanings.items[i];
    if (meaning->cell || survey_assigns(&survey, meaning->variable)) give_cell(at, meaning);
  }
  Flattener round = *at;
  round.meanings = copy_meanings(at, at->meanings);
  round.out = (Block){0};
  round.here = (Pedigree){.home = at->here.home, .looped = true};
  if (loop->kind == STMT_WHILE) made.value = evaluate(&round, loop->value);
  at->failed |= round.out.count > 0;
  if (loop->variable) made.variable = bind_index(&round, loop->variable)->variable;
  run_block(&round, loop->body);
  made.body = round.out;
  add_stmt(at->forge, &at->out, made);
  at->steps = round.steps;
  at->failed |= round.failed;
}

static void run_draw(Flattener *at, const Stmt *stmt) {
  const Type *type = stmt->target->type;
  if (type->kind == TYPE_FUNCTION && at->here.home) {
    meaning_of(at, stmt->target->variable)->points = (Exchanges){0};
  } else if (!stmt->excluded && !stmt->low && !stmt->value) {
    store(at, stmt->target, new_parts(at, "drawn", type, NULL));
  } else {
    Stmt made = {.kind = STMT_SAMPLE}, source = *stmt;
    for (size_t i = 0; i + 1 < STMT_EXPRS; i++)
      *stmt_expr(&made, i) = evaluate(at, *stmt_expr(&source, i));
    Pedigree facts = at->here;
    facts.unnamed = true;
    made.target = new_variable(at->forge, "drawn", type, facts);
    ((Pedigree *)made.target->variable)->origin = add_stmt(at->forge, &at->out, made);
    store(at, stmt->target, made.target);
  }
}

static void run_simple(Flattener *at, const Stmt *stmt) {
  if (stmt->kind == STMT_ASSIGN && stmt->target->type->kind == TYPE_GAME) {
    const Started *inner = start(at, stmt->value);
    meaning_of(at, stmt->target->variable)->inner = inner;
    return;
  }
  const Expr *value = evaluate(at, stmt->value);
  if (at->failed) return;
  if (stmt->kind == STMT_ASSIGN) store(at, stmt->target, value);
  if (stmt->kind == STMT_RETURN && at->result) {
    set_value(at, at->result, value);
  } else if (stmt->kind == STMT_RETURN ||
             (stmt->kind == STMT_ASSERT && value != make_bool(at->forge, true))) {
    add_stmt(at->forge, &at->out, (Stmt){stmt->kind, .value = value});
    at->here.once |= stmt->kind == STMT_ASSERT && !at->here.looped && holds_once(value);
  }
}

// Says whether it returns. An `if` that may return takes the rest of the block into its branches.
static bool run_block(Flattener *at, Block block) {
  for (size_t i = 0; i < block.count && !at->failed; i++) {
    const Stmt *stmt = block.items[i];
    if (stmt->kind == STMT_IF) {
      BlockSurvey survey = {.arena = at->forge->arena};
      survey_block(&survey, (Block){&stmt, 1, 1});
      Block ways[2] = {{0}, {0}};
      for (size_t way = 0; way < 2; way++) {
        add_all(at->forge, &ways[way], way ? stmt->otherwise : stmt->body);
        for (size_t j = i + 1; survey.returns && j < block.count; j++)
          PUSH(at->forge->arena, ways[way], block.items[j]);
      }
      bool ended = branch(at, evaluate(at, stmt->value), ways[0], ways[1]);
      if (survey.returns) return ended;
    } else if (stmt->kind == STMT_SAMPLE) {
      run_draw(at, stmt);
    } else if (stmt->kind == STMT_FOR || stmt->kind == STMT_FOR_IN || stmt->kind == STMT_WHILE) {
      run_loop(at, stmt);
    } else {
      run_simple(at, stmt);
      if (stmt->kind == STMT_RETURN) return true;
    }
  }
  return false;
}

// The set-up has run as if every field were a local. Those that an oracle assigns get a cell now.
static void give_fields_cells(Flattener *at, const char *won) {
  BlockSurvey survey = {.arena = at->forge->arena};
  const Started *surveyed = NULL;
  EACH (i, at->meanings) {
    Meaning *meaning = &at->meanings.items[i];
    if (!meaning->owner || !meaning->value) continue;
    const Routines *oracles = &meaning->owner->game->oracles;
    for (size_t j = 0; meaning->owner != surveyed && j < oracles->count; j++)
      survey_block(&survey, oracles->items[j]->body);
    surveyed = meaning->owner;
    bool prize = won && meaning->owner == at->owner && !strcmp(meaning->variable->name, won);
    if (prize || survey_assigns(&survey, meaning->variable))
      ((Pedigree *)give_cell(at, meaning)->variable)->prize = prize;
  }
}

const Game *flatten(Forge *forge, const Expr *game, const char *won) {
  Flattener at = {forge, .here = {.once = true}};
  at.owner = start(&at, game);
  if (at.failed) return NULL;
  give_fields_cells(&at, won);
  if (!is_straight(at.out, 0)) return NULL;
  Game *flat = NEW(forge->arena, Game);
  flat->setup = at.out;
  EACH (i, game->game->oracles) {
    const Routine *source = game->game->oracles.items[i];
    Routine *oracle = NEW(forge->arena, Routine);
    *oracle = (Routine){ROUTINE_ORACLE, source->name, .result = source->result, .game = flat};
    Flattener call = {forge, copy_meanings(&at, at.meanings), at.owner, .here = {.home = i + 1}};
    for (; oracle->frame.input_count < source->frame.input_count; oracle->frame.input_count++) {
      const Variable *input = source->frame.variables.items[oracle->frame.input_count];
      const Expr *own =
          new_variable(forge, input->name, input->type, (Pedigree){.home = i + 1, .input = true});
      PUSH(forge->arena, oracle->frame.variables, own->variable);
      meaning_of(&call, input)->value = own;
    }
    run_block(&call, source->body);
    if (call.failed) return NULL;
    oracle->body = call.out;
    PUSH(forge->arena, flat->oracles, oracle);
  }
  return flat;
}
