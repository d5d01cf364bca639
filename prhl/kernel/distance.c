// Distances: the triangle inequality, and hybrid arguments.
#include "prhl/kernel/distance.h"

struct Distance {
  Gap is;
};

struct Hybrid {
  const Context *outer, *inner;
  Term index, low, high;
};

const Gap *distance_gap(const Distance *distance) { return &distance->is; }
Term hybrid_index(const Hybrid *hybrid) { return hybrid->index; }
const Context *hybrid_context(const Hybrid *hybrid) { return hybrid->inner; }

const Distance *distance_make(Gap gap) {
  // A copy that grows must not write into these.
  gap.advantages.capacity = gap.advantages.count;
  gap.rests_on.capacity = gap.rests_on.count;
  return arena_copy(&gap.context->store->arena, &(Distance){gap}, 1, sizeof(Distance));
}

void claims_add(Arena *arena, Claims *claims, const Claim *claim) {
  EACH (i, *claims)
    if (claims->items[i] == claim) return;
  PUSH(arena, *claims, claim);
}

static bool same_game(const Gap *gap, Term a, Term b) {
  return context_proves(gap->context, games_equal(gap->signature, a, b), EFFORT_QUICK);
}

const Distance *distance_trivial(Signature *signature, const Context *context, Term a, Term b) {
  Gap gap = {signature, context, .games = {a, b}};
  gap.slack = term_number(context->store->real, !same_game(&gap, a, b));
  return distance_make(gap);
}

const Distance *distance_flip(const Distance *distance) {
  Gap gap = distance->is;
  gap.games[0] = distance->is.games[1];
  gap.games[1] = distance->is.games[0];
  return distance_make(gap);
}

const Distance *distance_chain(const Distance *first, const Distance *second) {
  Gap gap = first->is;
  const Gap *more = &second->is;
  Store *store = gap.context->store;
  if (gap.context != more->context || !same_game(&gap, gap.games[1], more->games[0]))
    store_give_up(store, false, "one step does not start where the last ended");
  gap.games[1] = more->games[1];
  gap.slack = term_add(gap.slack, more->slack);
  EACH (i, more->advantages) PUSH(&store->arena, gap.advantages, more->advantages.items[i]);
  EACH (i, more->rests_on) claims_add(&store->arena, &gap.rests_on, more->rests_on.items[i]);
  return distance_make(gap);
}

const Hybrid *hybrid_new(const Context *context, const char *name, Term low, Term high) {
  Store *store = context->store;
  if (!context_proves(context, term_at_most(low, high), EFFORT_FULL))
    store_give_up(store, false, "the hybrid's range may end before it starts");
  bool short_range = term_is_polynomial(low) && term_is_polynomial(high);
  Term index =
      term_bounded(store->integer, name, short_range ? ORIGIN_HYBRID : NULL, low->floor, false);
  const Context *inner =
      context_assume(context, term_and(term_at_most(low, index), term_below(index, high)));
  return arena_copy(&store->arena, &(Hybrid){context, inner, index, low, high}, 1, sizeof(Hybrid));
}

const Distance *distance_hybrid(const Hybrid *hybrid, const Distance *step, Term slack) {
  Gap gap = step->is;
  Store *store = gap.context->store;
  Term index = hybrid->index, game = gap.games[0];
  Term next = term_substitute(game, index, term_add(index, term_one(index->sort)));
  if (gap.context != hybrid->inner || !same_game(&gap, next, gap.games[1]))
    store_give_up(store, false, "the steps do not lead to the next hybrid");
  if (term_mentions(slack, index) ||
      !context_proves(gap.context, term_at_most(gap.slack, slack), EFFORT_FULL))
    store_give_up(store, false, "no bound is known that holds for every hybrid");
  if (gap.advantages.count && index->origin != ORIGIN_HYBRID)
    store_give_up(store, false, "the number of hybrids is not bounded by a polynomial");
  Term count = term_subtract(hybrid->high, hybrid->low);
  gap.context = hybrid->outer;
  gap.games[0] = term_substitute(game, index, hybrid->low);
  gap.games[1] = term_substitute(game, index, hybrid->high);
  gap.slack = term_multiply(term_cast(store->real, count), slack);
  gap.advantages.items =
      arena_copy(&store->arena, gap.advantages.items, gap.advantages.count, sizeof(Advantage));
  EACH (i, gap.advantages)
    gap.advantages.items[i].times = term_multiply(gap.advantages.items[i].times, count);
  return distance_make(gap);
}
