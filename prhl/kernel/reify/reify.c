// Expressions: names, order of evaluation, and calls.
#define INSIDE_KERNEL
#include "prhl/kernel/reify/reify.h"

#include "prhl/kernel/reify/loop.h"
#include "prhl/kernel/reify/total.h"

#include <string.h>

Run run_begin(Signature *signature, const Term *frame, size_t frame_size) {
  Store *store = signature->store;
  Run run = {signature, .outcome.ok = store->yes, .frame_size = frame_size, .path = store->yes};
  run.frame = frame ? arena_copy(&store->arena, frame, frame_size, sizeof(Term))
                    : NEW_ARRAY(&store->arena, Term, frame_size);
  return run;
}

Run run_for_reader(Reader reader) {
  Run run = run_begin(reader.signature, reader.frame, reader.frame_size);
  run.sides = reader.sides;
  return run;
}

Outcome read_expr(Reader reader, const Expr *expr) {
  Run run = run_for_reader(reader);
  Term value = reify(&run, expr);
  run.outcome.value = value;
  return run.outcome;
}

Term read_condition(Reader reader, const Expr *expr) {
  Run run = run_for_reader(reader);
  return reify_condition(&run, expr);
}

Outcome read_call(Signature *signature, const Routine *proc, const Term *arguments) {
  Run run = run_begin(signature, NULL, 0);
  Term value = run_call(&run, proc, 0, arguments);
  run.outcome.value = value;
  return run.outcome;
}

static const Term *reify_operands(Run *run, const Expr *expr) {
  Term *values = NEW_ARRAY(&run->signature->store->arena, Term, expr->operands.count + 1);
  EACH (i, expr->operands) values[i] = reify(run, expr->operands.items[i]);
  return values;
}

// `if condition then first else second`, where a branch that is NULL has the value `skipped`.
static Term reify_choice(Run *run, Term condition, const Expr *first, const Expr *second,
                         Term skipped) {
  if (term_is_constant(condition)) {
    const Expr *taken = term_is_true(condition) ? first : second;
    return taken ? reify(run, taken) : skipped;
  }
  Fork fork = run_fork(run, condition);
  Term then = first ? reify(run, first) : skipped;
  run_turn(run, &fork);
  Term otherwise = second ? reify(run, second) : skipped;
  run_join(run, &fork);
  return term_if(condition, then, otherwise);
}

Run run_apart(const Run *run) {
  Run apart = run_begin(run->signature, run->frame, run->frame_size);
  Arena *arena = &run->signature->store->arena;
  EACH (i, run->world.heap) PUSH(arena, apart.world.heap, run->world.heap.items[i]);
  EACH (i, run->world.games) PUSH(arena, apart.world.games, run->world.games.items[i]);
  apart.self = run->self;
  apart.scope = run->scope;
  apart.sides = run->sides;
  apart.steps = run->steps;
  apart.means = run->means;
  apart.level = run->level;
  return apart;
}

Term reify_condition(Run *run, const Expr *expr) {
  Run apart = run_apart(run);
  Term value = reify(&apart, expr);
  if (!SIDE_CONDITION(condition_draws_nothing, !apart.outcome.tape.count))
    store_give_up(run->signature->store, false,
                  "a condition or quantifier draws cells, or has a loop that cannot be unrolled");
  run->steps = apart.steps;
  return term_and(apart.outcome.ok, value);
}

static Term reify_mean(Run *run, const Expr *expr) {
  Store *store = run->signature->store;
  if (!run->means) store_give_up(store, false, "the kernel cannot use Pr or Mean in this place");
  Run body = run_begin(run->signature, run->frame, run->frame_size);
  body.scope = run->scope;
  run_block(&body, expr->body);
  Term weight = reify(&body, expr->operands.items[0]), ok = body.outcome.ok;
  body.outcome.value = expr->kind == EXPR_PR
                           ? term_indicator(store->real, term_and(ok, weight))
                           : term_if(ok, term_cast(store->real, weight), term_zero(store->real));
  const char *name = arena_format(&store->arena, "%s#%zu", expr->kind == EXPR_PR ? "Pr" : "Mean",
                                  run->means->count + 1);
  Term atom =
      term_bounded(store->real, name, expr, expr->kind == EXPR_PR ? store->zero : NULL, false);
  PUSH(&store->arena, *run->means, (Mean){expr, atom, body.outcome});
  return atom;
}

Term outcomes_agree(Signature *signature, const Type *type, const Outcome *a, const Outcome *b) {
  Term same = type ? values_equal(signature, type, a->value, b->value) : signature->store->yes;
  return term_and(term_equal(a->ok, b->ok), term_implies(a->ok, same));
}

bool draw_is_named(const Draw *draw, CellName name) {
  return !strcmp(draw->label.name, name.name) &&
         (!name.routine || (draw->label.routine && !strcmp(draw->label.routine, name.routine)));
}

static Term reify_cell(Run *run, const Expr *expr) {
  const Draws *draws = &run->sides->outcomes[expr->side]->draws;
  size_t wanted = expr->cell.ordinal ? expr->cell.ordinal : run->sides->ordinal, seen = 0;
  const Draw *found = NULL, *last = NULL;
  store_spend(run->signature->store, draws->count / 8);
  EACH (i, *draws) {
    if (!draw_is_named(&draws->items[i], expr->cell)) continue;
    last = &draws->items[i];
    if (++seen == wanted) found = last;
  }
  if (seen == 1 && !expr->cell.ordinal) found = last;
  if (!found || found->label.type != expr->type)
    store_give_up(run->signature->store, false,
                  "%s.%s names %zu cells here, and none fits; `reify` lists them",
                  expr->side == SIDE_LEFT ? "left" : "right", expr->cell.name, seen);
  return found->value;
}

static Term reify_state(Run *run, const Expr *expr) {
  const World *world = run->sides->worlds[expr->side];
  Term value = NULL;
  long instance = (long)world->root;
  EACH (i, expr->path) {
    const Variable *field = expr->path.items[i];
    if (value) term_to_long(value, &instance);
    const RunningGame *owner = &world->games.items[instance];
    if (field->slot >= owner->game->fields.count || owner->game->fields.items[field->slot] != field)
      store_give_up(run->signature->store, false, "the game %s has no field %s", owner->game->name,
                    field->name);
    value = world->heap.items[owner->first + field->slot];
    if (value->sort != signature_sort(run->signature, field->type))
      store_give_up(run->signature->store, false, "%s is drawn whole here", field->name);
  }
  return value;
}

static Term reify_local(Run *run, const Expr *expr) {
  const Loop *loop = run->sides ? run->sides->loops[expr->side] : NULL;
  size_t slot = expr->variable->slot;
  if (!loop || !loop->scope || slot >= loop->scope->variables.count ||
      loop->scope->variables.items[slot] != expr->variable || !loop->frame[slot])
    store_give_up(run->signature->store, false, "%s has no value at this loop",
                  expr->variable->name);
  return loop->frame[slot];
}

static Term reify_side(Run *run, const Expr *expr) {
  const Sides *sides = run->sides;
  if (!sides ||
      (expr->kind == EXPR_STATE ? !sides->worlds[expr->side] : !sides->outcomes[expr->side]))
    store_give_up(run->signature->store, false, "left and right mean nothing here");
  if (expr->kind == EXPR_RESULT) return sides->outcomes[expr->side]->value;
  return expr->kind == EXPR_CELL ? reify_cell(run, expr) : reify_state(run, expr);
}

static Term reify_abstract(Run *run, const Expr *expr, const Term *operands) {
  const Routine *routine = expr->routine;
  Store *store = run->signature->store;
  Terms key = {0};
  EACH (i, expr->operands)
    PUSH(&store->arena, key, value_key(run->signature, expr->operands.items[i]->type, operands[i]));
  if (routine->kind != ROUTINE_FUN)
    PUSH(&store->arena, key, run_draw(run, routine->name, routine->coins, expr));
  return term_select(signature_function(run->signature, routine), TUPLE_OF(store, key));
}

static Term reify_call(Run *run, const Expr *expr) {
  const Term *operands = reify_operands(run, expr);
  if (expr->kind == EXPR_CALL && expr->routine->abstract)
    return reify_abstract(run, expr, operands);
  Site site = run->site;
  run->site = site_enter(site, expr, 0);
  long instance = 0;
  if (expr->kind == EXPR_ORACLE && !term_to_long(operands[0], &instance))
    store_give_up(run->signature->store, false, "it is not known which game is called");
  Term result = expr->kind == EXPR_GAME  ? run_start(run, expr->game, operands)
                : expr->routine->measure ? run_recursive(run, expr->routine, operands)
                : expr->kind == EXPR_CALL
                    ? run_call(run, expr->routine, run->self, operands)
                    : run_oracle(run, (size_t)instance, expr->routine->name, operands + 1);
  run->site = site;
  return result;
}

Term reify(Run *run, const Expr *expr) {
  Store *store = run->signature->store;
  const Expr **operands = expr->operands.items;
  store_spend(store, 1);
  switch (expr->kind) {
  case EXPR_PARAM: return run->signature->params[expr->param->index];
  case EXPR_CALLS: return signature_budget(run->signature, expr->routine->name);
  case EXPR_VARIABLE: {
    Term value = *run_place(run, expr->variable);
    // In a routine, the checker lets only a run that has failed get here without a value.
    if (!value && run->activation) value = term_zero(signature_sort(run->signature, expr->type));
    if (!value) store_give_up(store, false, "%s has no value here", expr->variable->name);
    return value;
  }
  case EXPR_IF: return reify_choice(run, reify(run, operands[0]), operands[1], operands[2], NULL);
  case EXPR_AND: return reify_choice(run, reify(run, operands[0]), operands[1], NULL, store->no);
  case EXPR_OR: return reify_choice(run, reify(run, operands[0]), NULL, operands[1], store->yes);
  case EXPR_IMPLIES:
    return reify_choice(run, reify(run, operands[0]), operands[1], NULL, store->yes);
  case EXPR_FORALL:
  case EXPR_EXISTS: return reify_quantifier(run, expr);
  case EXPR_COMPREHENSION: return reify_comprehension(run, expr);
  case EXPR_TOTAL: return reify_total(run->signature, expr);
  case EXPR_PR:
  case EXPR_MEAN: return reify_mean(run, expr);
  case EXPR_LOCAL: return reify_local(run, expr);
  case EXPR_RESULT:
  case EXPR_CELL:
  case EXPR_STATE: return reify_side(run, expr);
  case EXPR_CALL:
  case EXPR_ORACLE:
  case EXPR_GAME: return reify_call(run, expr);
  case EXPR_APPLY: return run_apply(run, expr, reify(run, operands[0]));
  default: return reify_operator(run, expr, reify_operands(run, expr));
  }
}
