// An assumption or a lemma, under a reduction.
#define INSIDE_KERNEL
#include "prhl/kernel/claims/hypothesis.h"
#include "prhl/kernel/claims/statement.h"
#include "prhl/kernel/reify/reify.h"

// The gap that the claim stands for, over the variables `*variables`.
static DistanceView cited_distance(Signature *signature, const Claim *cited, const Theorem *theorem,
                                   Term *variables) {
  Store *store = signature->store;
  if (!claim_is_known(signature, cited, theorem) || cited->kind < CLAIM_PERFECT)
    store_give_up(store, false, "this step rests on %s, which is not proved", cited->name);
  if (theorem) {
    *variables = theorem->variables;
    DistanceView apart = distance_translate(&theorem->apart, variables, signature);
    apart.rests_on = theorem->rests_on;
    return apart;
  }
  DistanceView apart = {.slack = term_zero(store->real)};
  if (claim_is_asymptotic(cited))
    PUSH(
        &store->arena, apart.advantages,
        (Advantage){cited, .times = term_one(store->integer), .starts = term_zero(store->integer)});
  if (!cited->formula) return apart;
  Run run = run_begin(signature, claim_frame(signature, cited), cited->frame.variables.count);
  *variables = term_tuple(store, cited->frame.input_count, run.frame);
  Term bound = reify(&run, cited->formula);
  if (!SIDE_CONDITION(cite_bound_draws_nothing, !run.outcome.tape.count))
    store_give_up(store, false, "the bound of %s draws or loops", cited->name);
  apart.slack = term_if(run.outcome.ok, bound, term_one(store->real));
  return apart;
}

// Cite.
//   A(x) and B(x) are at most b(x, calls) apart, if r(x)     H implies r(v)
//   R makes at most k calls, and is efficient if b holds an advantage
//   -----------------------------------------------------------------------
//   R(A(v)) and R(B(v)) are at most b(v, k) apart
// From Win(A(x), f) <= b(x, calls), the same gives a bound on winning the A(v) inside R(A(v)).
const Distance *distance_cite(Signature *signature, const Context *context, const Claim *cited,
                              const Theorem *theorem, Term inputs, Term around, Hole hole) {
  Store *store = context->store;
  Term variables = inputs, sides[2];
  DistanceView inner = cited_distance(signature, cited, theorem, &variables);
  DistanceView apart = {signature, .context = context, .inside = hole.count && !cited->flag};
  hole.items = arena_copy(&store->arena, hole.items, hole.count, sizeof *hole.items);
  if (cited->flag)
    apart.targets[0] = (Target){cited->flag, {hole.items, hole.count, hole.count}, NULL};
  Run run = run_begin(signature, NULL, cited->frame.variables.count);
  if (inputs->sort !=
      term_tuple(store, cited->frame.input_count, claim_frame(signature, cited))->sort)
    store_give_up(store, false, "the variables of %s are not all known", cited->name);
  EACH (i, *inputs) run.frame[i] = inputs->args[i];
  if (cited->requires &&
      !SIDE_CONDITION(cite_requires_holds,
                      context_proves(context, reify_condition(&run, cited->requires), EFFORT_FULL)))
    store_give_up(store, false, "what %s requires may not hold here", cited->name);
  for (size_t i = 0; i < 2; i++) {
    sides[i] = game_reify((Reader){signature, run.frame, .frame_size = run.frame_size}, context,
                          cited->sides[i]);
    apart.games[i] = game_replace(around, hole, sides[i]);
    game_check(signature, apart.games[i]);
  }
  if (inner.advantages.count && !SIDE_CONDITION(cost_citation_is_computed, false))
    require_efficient(signature, "this step", citation_refusal(signature, cited, inputs));
  Terms terms = {0};
  PUSH(&store->arena, terms, inner.slack);
  EACH (i, inner.advantages) {
    const Advantage *advantage = &inner.advantages.items[i];
    PUSH(&store->arena, terms,
         theorem ? TUPLE(store, advantage->times, advantage->starts, advantage->around,
                         advantage->inputs)
                 : TUPLE(store, advantage->times, advantage->starts));
  }
  Term bound = TUPLE_OF(store, terms), totals = NULL,
       budgets = inner_budgets(&apart, hole, bound, &totals);
  bound = term_substitute(bound, term_pair(variables, budgets), term_pair(inputs, totals));
  apart.slack = bound->args[0];
  EACH (i, inner.advantages) {
    const Advantage *old = &inner.advantages.items[i];
    const Term *parts = bound->args[i + 1]->args;
    Advantage advantage = {
        old->assumption, game_replace(around, hole, theorem ? parts[2] : sides[0]),
        .times = parts[0], .starts = parts[1], .inputs = theorem ? parts[3] : inputs};
    if (theorem && !SIDE_CONDITION(cost_citation_is_computed_again, false))
      require_efficient(signature, "this step",
                        citation_refusal(signature, old->assumption, advantage.inputs));
    EACH (j, hole) PUSH(&store->arena, advantage.hole, hole.items[j]);
    EACH (j, old->hole) PUSH(&store->arena, advantage.hole, old->hole.items[j]);
    PUSH(&store->arena, apart.advantages, advantage);
  }
  distance_reliance(&apart); // the theorem checks this too, but could not blame the step
  claims_add(&store->arena, &apart.rests_on, cited);
  EACH (i, inner.rests_on) claims_add(&store->arena, &apart.rests_on, inner.rests_on.items[i]);
  return distance_make(apart);
}
