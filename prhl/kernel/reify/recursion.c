// A recursive routine is two unknown functions, whether it returns and what, and the equation that
// its body gives them. A call that does not lower the measure fails, so there is a solution.
#define INSIDE_KERNEL
#include "prhl/kernel/reify/reify.h"

// A call whose measure is a number up to this is written out instead.
enum { INLINE_MEASURE = 16 };

static Term measure_at(Signature *signature, const Routine *routine, const Term *arguments,
                       Term *ok) {
  Run run = run_begin(signature, NULL, routine->frame.variables.count);
  for (size_t i = 0; i < routine->frame.input_count; i++) run.frame[i] = arguments[i];
  Term measure = reify(&run, routine->measure);
  if (!SIDE_CONDITION(measure_draws_nothing, !run.outcome.tape.count))
    store_give_up(signature->store, false, "the measure of %s draws or loops", routine->name);
  *ok = run.outcome.ok;
  return measure;
}

static Term run_level(Run *run, const Routine *routine, const Term *arguments) {
  Descent outer = run->level;
  run->level.routine = routine;
  run->level.measure = measure_at(run->signature, routine, arguments, &run->level.ok);
  Term result = run_call(run, routine, 0, arguments);
  run->level = outer;
  return result;
}

static Term *tables_of(Signature *signature, const Routine *routine) {
  return (Term *)map_slot(&signature->store->arena, &signature->recursions, &routine,
                          sizeof routine);
}

static Term define(Signature *signature, const Routine *routine) {
  Store *store = signature->store;
  Terms inputs = {0};
  for (size_t i = 0; i < routine->frame.input_count; i++) {
    const Variable *input = routine->frame.variables.items[i];
    if (input->type->kind == TYPE_GAME)
      store_give_up(store, false, "%s is recursive and takes a game", routine->name);
    PUSH(&store->arena, inputs, term_variable(signature_sort(signature, input->type), input->name));
  }
  Term key = TUPLE_OF(store, inputs), values = signature_function(signature, routine);
  Term returns = term_variable(sort_table(key->sort, store->boolean),
                               arena_format(&store->arena, "returns_%s", routine->name));
  // Only this run sees the tables until they are known to mean something.
  Run run = run_begin(signature, NULL, 0);
  run.level.tables = term_pair(returns, values);
  Term value = run_level(&run, routine, key->args), ok = term_select(returns, key);
  if (!SIDE_CONDITION(recursion_draws_nothing, !run.outcome.tape.count))
    store_give_up(store, false, "%s draws or loops, and its recursion has no small fixed depth",
                  routine->name);
  // If the body returns whenever its own calls do, it always returns, by induction on the measure.
  Term always = term_fill(key->sort, store->yes);
  if (SIDE_CONDITION(recursion_always_returns,
                     context_proves(context_empty(store),
                                    term_substitute(run.outcome.ok, returns, always),
                                    EFFORT_QUICK))) {
    run.level.tables = term_pair(always, values);
    run.outcome.ok = ok = store->yes;
    value = term_substitute(value, returns, always);
  }
  Term equation = term_and(term_equal(ok, run.outcome.ok),
                           term_implies(ok, term_equal(term_select(values, key), value)));
  PUSH(&store->arena, signature->definitions, term_forall(key, equation));
  return *tables_of(signature, routine) = run.level.tables;
}

Term run_recursive(Run *run, const Routine *routine, const Term *arguments) {
  Signature *signature = run->signature;
  Store *store = signature->store;
  Term ok = NULL, measure = measure_at(signature, routine, arguments, &ok), tables = NULL;
  if (run->level.routine == routine) {
    Term lower =
        term_and(term_and(ok, run->level.ok),
                 term_and(term_nonnegative(measure), term_below(measure, run->level.measure)));
    run_require(run, lower);
    if (term_is_false(lower)) return term_zero(signature_sort(signature, routine->result));
    tables = run->level.tables;
  }
  long depth = 0;
  bool shallow = term_to_long(measure, &depth) && depth <= INLINE_MEASURE;
  if (shallow && !tables &&
      (run->level.routine != routine || term_is_constant(run->level.measure))) {
    Term outer = run->level.tables;
    run->level.tables = NULL;
    Term result = run_level(run, routine, arguments);
    run->level.tables = outer;
    return result;
  }
  if (!tables) tables = *tables_of(signature, routine);
  if (!tables) tables = define(signature, routine);
  Terms key = {0};
  for (size_t i = 0; i < routine->frame.input_count; i++) {
    // The equation holds of any terms, and is easier to use on arrays and maps as they are.
    const Type *type = routine->frame.variables.items[i]->type;
    PUSH(&store->arena, key,
         type_contains(type, TYPE_LIST) ? value_key(signature, type, arguments[i])
                                        : value_canonical(type, arguments[i]));
  }
  Term found = term_select(tables, TUPLE_OF(store, key));
  run_require(run, found->args[0]);
  return found->args[1];
}
