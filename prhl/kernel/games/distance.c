// Distances: the triangle inequality, hybrid arguments, and guesses.
#define INSIDE_KERNEL
#include "prhl/kernel/games/win.h"

struct Distance {
  DistanceView is;
};

struct Hybrid {
  const Context *outer, *inner;
  Term index, low, high;
};

const DistanceView *distance_view(const Distance *distance) { return &distance->is; }
Term hybrid_index(const Hybrid *hybrid) { return hybrid->index; }
const Context *hybrid_context(const Hybrid *hybrid) { return hybrid->inner; }

Term hybrid_range(const Hybrid *hybrid) {
  return TUPLE(hybrid->outer->store, hybrid->index, hybrid->low, hybrid->high);
}

const Distance *distance_make(DistanceView apart) {
  // A copy that grows must not write into these.
  apart.advantages.capacity = apart.advantages.count;
  apart.rests_on.capacity = apart.rests_on.count;
  return arena_copy(&apart.context->store->arena, &(Distance){apart}, 1, sizeof(Distance));
}

void claims_add(Arena *arena, Claims *claims, const Claim *claim) {
  EACH (i, *claims)
    if (claims->items[i] == claim) return;
  PUSH(arena, *claims, claim);
}

static bool same_game(const DistanceView *apart, Term a, Term b) {
  return context_proves(apart->context, games_equal(apart->signature, a, b), EFFORT_QUICK);
}

const Distance *distance_trivial(Signature *signature, const Context *context, Term a, Term b) {
  game_check(signature, a);
  game_check(signature, b);
  DistanceView apart = {signature, context, .games = {a, b}, .inside = true};
  apart.slack = term_number(context->store->real, !same_game(&apart, a, b));
  return distance_make(apart);
}

Reliance distance_reliance(const DistanceView *apart) {
  Reliance reliance = {0};
  EACH (i, apart->advantages) {
    const Advantage *advantage = &apart->advantages.items[i];
    require_efficient(
        apart->signature, "the reduction",
        reduction_refusal(apart->signature, advantage->around, advantage->hole, &reliance));
    if (!SIDE_CONDITION(cost_advantages_are_few,
                        term_is_polynomial(apart->signature, advantage->times)))
      store_give_up(apart->context->store, false,
                    "the number of uses of %s is not bounded by a polynomial",
                    advantage->assumption->name);
    if (!SIDE_CONDITION(cost_indices_stay_short,
                        term_is_polynomial(apart->signature, advantage->starts)))
      store_give_up(apart->context->store, false,
                    "an index at which %s is used is not bounded by a polynomial",
                    advantage->assumption->name);
  }
  return reliance;
}

const Distance *distance_flip(const Distance *distance) {
  DistanceView apart = distance->is;
  if (!SIDE_CONDITION(flip_has_no_target, !apart.targets[0].flag))
    store_give_up(apart.context->store, false, "a step under Win leads only one way");
  apart.games[0] = distance->is.games[1];
  apart.games[1] = distance->is.games[0];
  return distance_make(apart);
}

// Triangle.
//   A and B are at most a apart     B and C are at most b apart
//   -----------------------------------------------------------
//   A and C are at most a + b apart
const Distance *distance_chain(const Distance *first, const Distance *second) {
  DistanceView apart = first->is;
  const DistanceView *more = &second->is;
  Store *store = apart.context->store;
  if (!SIDE_CONDITION(triangle_in_one_context, apart.context == more->context) ||
      !SIDE_CONDITION(triangle_games_meet, same_game(&apart, apart.games[1], more->games[0])) ||
      !SIDE_CONDITION(triangle_targets_meet, targets_equal(apart.targets[1], more->targets[0])))
    store_give_up(store, false, "one step does not start where the last ended");
  apart.games[1] = more->games[1];
  apart.targets[1] = more->targets[1];
  apart.inside = apart.inside && more->inside;
  apart.slack = term_add(apart.slack, more->slack);
  EACH (i, more->advantages) PUSH(&store->arena, apart.advantages, more->advantages.items[i]);
  EACH (i, more->rests_on) claims_add(&store->arena, &apart.rests_on, more->rests_on.items[i]);
  return distance_make(apart);
}

const Hybrid *hybrid_new(const Context *context, const char *name, Term low, Term high) {
  Store *store = context->store;
  if (!SIDE_CONDITION(hybrid_range_is_ordered,
                      context_proves(context, term_at_most(low, high), EFFORT_FULL)))
    store_give_up(store, false, "the hybrid's range may end before it starts");
  Term index = cost_index((Signature *)store->signature, name, low, high);
  const Context *inner =
      context_assume(context, term_and(term_at_most(low, index), term_below(index, high)));
  return arena_copy(&store->arena, &(Hybrid){context, inner, index, low, high}, 1, sizeof(Hybrid));
}

// An int that is free of the index, and at least the size of this one wherever the index is in
// range.
static Term majorant(const Hybrid *hybrid, Term term) {
  Store *store = term_store(term);
  store_spend(store, 1);
  if (!term_mentions(term, hybrid->index))
    return term_if(term_nonnegative(term), term, term_negate(term));
  if (term == hybrid->index)
    return term_add(majorant(hybrid, hybrid->low), majorant(hybrid, hybrid->high));
  if (term->op == OP_QUOTIENT) return majorant(hybrid, term->args[0]);
  if (term->op == OP_CAST) return majorant(hybrid, term->args[0]->sort->size);
  if (term->op == OP_IF)
    return term_add(majorant(hybrid, term->args[1]), majorant(hybrid, term->args[2]));
  bool sum = term->op == OP_SUM;
  if (!sum && term->op != OP_PRODUCT)
    store_give_up(store, false, "no bound on the number of steps holds for every hybrid");
  Term all =
      sum ? majorant(hybrid, term_constant(term->sort, term->constant)) : term_one(term->sort);
  EACH (i, *term) {
    Term part = majorant(hybrid, term->args[i]),
         weight = term_constant(term->sort, term->weights[i]);
    all = sum ? term_add(all, term_multiply(majorant(hybrid, weight), part))
              : term_multiply(all, term_power(part, weight));
  }
  return all;
}

// The most times that an advantage counts at any index: at one end of the range, if that is proved.
static Term most_times(const Hybrid *hybrid, Term times) {
  if (!term_mentions(times, hybrid->index)) return times;
  const Term ends[] = {term_subtract(hybrid->high, term_one(times->sort)), hybrid->low};
  for (size_t i = 0; i < 2; i++) {
    Term most = term_substitute(times, hybrid->index, ends[i]);
    if (SIDE_CONDITION(hybrid_factor_is_the_most,
                       context_proves(hybrid->inner, term_at_most(times, most), EFFORT_QUICK)))
      return most;
  }
  return majorant(hybrid, times);
}

// The step once for each index, outside the hybrid's context.
static DistanceView repeated(const Hybrid *hybrid, DistanceView apart, Term slack) {
  Store *store = apart.context->store;
  if (!SIDE_CONDITION(hybrid_step_in_context, apart.context == hybrid->inner))
    store_give_up(store, false,
                  "steps in another context do not lead to the next hybrid or bound a case");
  if (!SIDE_CONDITION(hybrid_bound_is_uniform, !term_mentions(slack, hybrid->index)) ||
      !SIDE_CONDITION(hybrid_bound_covers_step,
                      context_proves(apart.context, term_at_most(apart.slack, slack), EFFORT_FULL)))
    store_give_up(store, false, "no bound is known that holds for every hybrid");
  Term count = term_subtract(hybrid->high, hybrid->low);
  apart.context = hybrid->outer;
  apart.slack = term_multiply(term_cast(store->real, count), slack);
  apart.advantages.items =
      arena_copy(&store->arena, apart.advantages.items, apart.advantages.count, sizeof(Advantage));
  EACH (i, apart.advantages) {
    Advantage *advantage = &apart.advantages.items[i];
    advantage->times = term_multiply(most_times(hybrid, advantage->times), count);
    // Another claim that cites this one must still know the index to be small.
    if (hybrid->index->origin == ORIGIN_HYBRID)
      advantage->starts = term_add(advantage->starts, majorant(hybrid, hybrid->low));
  }
  return apart;
}

// Hybrid.
//   lo <= hi     for lo <= i < hi, G(i) and G(i + 1) are at most b apart     b does not read i
//   ------------------------------------------------------------------------------------------
//   G(lo) and G(hi) are at most (hi - lo) * b apart
const Distance *distance_hybrid(const Hybrid *hybrid, const Distance *step, Term slack) {
  DistanceView apart = step->is;
  Store *store = apart.context->store;
  Term index = hybrid->index, game = apart.games[0];
  Term next = term_substitute(game, index, term_add(index, term_one(index->sort)));
  if (!SIDE_CONDITION(hybrid_step_leads_on, same_game(&apart, next, apart.games[1])) ||
      !SIDE_CONDITION(hybrid_step_keeps_target, targets_equal(apart.targets[0], apart.targets[1])))
    store_give_up(store, false, "the steps do not lead to the next hybrid");
  apart = repeated(hybrid, apart, slack);
  apart.games[0] = term_substitute(game, index, hybrid->low);
  apart.games[1] = term_substitute(game, index, hybrid->high);
  return distance_make(apart);
}

// Cases.
//   lo <= hi     for lo <= i < hi, Win(G(i), f) <= b     b does not read i
//   ----------------------------------------------------------------------
//   the chance to win G(i) for some such i is at most (hi - lo) * b
const Distance *distance_guess(const Hybrid *hybrid, const Distance *bound, Term slack) {
  const Target *targets = bound->is.targets;
  if (!targets[0].flag || targets[0].cases || !SIDE_CONDITION(guess_has_a_bound, !targets[1].flag))
    store_give_up(hybrid->outer->store, false, "the steps do not bound the chance to win one case");
  DistanceView apart = repeated(hybrid, bound->is, slack);
  apart.targets[0].cases = hybrid_range(hybrid);
  return distance_make(apart);
}
