// How much a reduction asks of the game inside it.
#define INSIDE_KERNEL
#include "prhl/kernel/games/distance.h"

#include "prhl/kernel/reify/total.h"

#include <string.h>

// At most what one call of the procedure spends on that oracle of the game in the hole.
static Term spent(const MachineView *view, size_t index, Hole hole, const Routine *oracle) {
  Store *store = view->context->store;
  const Procedure *procedure = &view->procedures.items[index];
  const RunningGame *inner = &procedure->games[world_game_at(&view->world, hole)];
  size_t at = 0;
  while (strcmp(inner->game->oracles.items[at]->name, oracle->name) != 0) at++;
  Term hidden = term_pair(machine_lasting(view), tape_values(store, procedure->outcome.tape));
  if (!inner->calls[at] ||
      !SIDE_CONDITION(calls_follow_from_inputs, !term_mentions(inner->calls[at], hidden)))
    store_give_up(store, false,
                  "the reduction's calls of %s cannot be counted: they depend on more than the "
                  "parameters and the adversary's inputs",
                  oracle->name);
  return inner->calls[at];
}

// The sum of `each` over the adversary's calls of this oracle.
static Term over_calls(Signature *signature, const Procedure *procedure, Term each) {
  Term one = term_one(each->sort), calls = signature_budget(signature, procedure->oracle->name);
  Term sum = term_zero(each->sort);
  EACH (i, signature_totals(signature)) {
    Total total = signature_totals(signature).items[i];
    if (total.amount == each && total_is_of(signature, total, procedure->oracle))
      return total.budget;
  }
  for (size_t i = 0; i < summand_count(each); i++) {
    Summand part = summand_at(each, i);
    Term varying = one, fixed = term_constant(each->sort, part.weight);
    for (size_t j = 0; j < factor_count(part.term); j++) {
      Summand factor = factor_at(part.term, j);
      Term *product = term_mentions(factor.term, procedure->inputs) ? &varying : &fixed;
      *product = term_multiply(*product, term_raise(factor.term, factor.weight));
    }
    if (!SIDE_CONDITION(budgets_add_up, surely_nonnegative(fixed)))
      return term_mentions(each, procedure->inputs)
                 ? signature_total(signature, procedure->oracle, each).budget
                 : term_multiply(each, calls);
    sum = term_add(
        sum,
        term_multiply(fixed, varying == one
                                 ? calls
                                 : signature_total(signature, procedure->oracle, varying).budget));
  }
  return sum;
}

typedef struct {
  const DistanceView *apart;
  const MachineView *sides[2];
} Counting;

static void run_sides(void *data) {
  Counting *counting = data;
  const DistanceView *apart = counting->apart;
  for (size_t i = 0; i < 2; i++)
    counting->sides[i] =
        machine_view(machine_new(apart->signature, apart->context, apart->games[i], NULL, false));
}

// Of the calls of the inner oracle, or of this total of it.
static Term outer_budget(const DistanceView *apart, Hole hole, const Routine *oracle,
                         const Total *total) {
  Store *store = apart->context->store;
  Counting counting = {.apart = apart};
  count_total(apart->signature, total);
  bool finished = store_try(store, UINT64_MAX, run_sides, &counting);
  count_total(apart->signature, NULL);
  if (!finished) store_give_up(store, store->past_limit, "%s", store->trouble);
  Term sum = term_zero(store->integer);
  EACH (i, counting.sides[0]->procedures) {
    Term left = spent(counting.sides[0], i, hole, oracle),
         right = spent(counting.sides[1], i, hole, oracle);
    Term most = term_if(term_at_most(right, left), left, right);
    sum = term_add(sum,
                   i ? over_calls(apart->signature, &counting.sides[0]->procedures.items[i], most)
                     : most);
  }
  return sum;
}

Term inner_budgets(const DistanceView *apart, Hole hole, Term bound, Term *outer) {
  Store *store = apart->context->store;
  Signature *signature = apart->signature;
  const Routines *oracles = &game_declared(game_at(apart->games[0], hole))->oracles;
  Totals totals = signature_totals(signature);
  Terms budgets = {0}, sums = {0};
  for (size_t i = 0; hole.count && i < oracles->count; i++)
    for (size_t j = 0; j <= totals.count; j++) {
      const Routine *oracle = oracles->items[i];
      const Total *total = j < totals.count ? &totals.items[j] : NULL;
      Term budget = total ? total->budget : signature_budget(signature, oracle->name);
      if (!term_mentions(bound, budget) || (total && !total_is_of(signature, *total, oracle)))
        continue;
      PUSH(&store->arena, budgets, budget);
      PUSH(&store->arena, sums, outer_budget(apart, hole, oracle, total));
    }
  *outer = TUPLE_OF(store, sums);
  return TUPLE_OF(store, budgets);
}
