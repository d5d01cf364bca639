// The steps that bound a chance to win, or use such a bound.
#include "prhl/search/games/route.h"
#include "prhl/search/words/show.h"

#include <string.h>

static Hop *last_hop(const Route *route) {
  return &route->attempt->hops.items[route->attempt->hops.count - 1];
}

static Prize prize_of(const Route *route, Target target) {
  Hole owner = target.owner;
  return (Prize){target.flag, arena_copy(route->arena, owner.items, owner.count, sizeof(size_t)),
                 owner.count};
}

static bool end_by(Route *route, Span span, const Claim *cited, const Distance *bound) {
  route_open_hop(route, cited ? HOP_CITED : HOP_RISK, span, route->at, cited);
  last_hop(route)->prizes[0] = prize_of(route, distance_view(bound)->targets[0]);
  last_hop(route)->prizes[1] = (Prize){0};
  return route_close_hop(route, bound);
}

// To the game that the bound is about, which is won no later.
static bool approach(Route *route, const Step *step, const Expr *to, const Distance *bound) {
  Link link = route_link(route, step);
  link.targets[1] = distance_view(bound)->targets[0];
  link.games[1] = route_game(route, to);
  if (link.games[0] == link.games[1] && targets_equal(link.targets[0], link.targets[1]))
    return true;
  route_open_hop(route, HOP_PERFECT, step->span, to, NULL);
  last_hop(route)->prizes[1] = prize_of(route, link.targets[1]);
  return route_close_hop(route, find_simulation(route->search, link));
}

bool take_win_citation(Route *route, const Step *step) {
  const Expr *to = step->kind == STEP_VIA ? step->around[SIDE_LEFT] : step->game;
  Term game = route_game(route, to);
  route->attempt->where = step->span;
  Distances bounds = find_win_citations(route->search, route_cited(route, step), game);
  search_fail(route->search, "%s is no reduction around the game of %s",
              show_game(route->search, game, NULL), step->cited->name);
  Checkpoint start = route_mark(route);
  // A reduction leaves off its last argument, so the last place is the likeliest.
  for (size_t i = bounds.count; i-- > 0;) {
    route_go_back(route, &start);
    if (approach(route, step, to, bounds.items[i]))
      return end_by(route, step->span, step->cited, bounds.items[i]);
  }
  return false;
}

bool take_upto_win(Route *route, const Step *step) {
  Search *search = route->search;
  Link link = route_link(route, step);
  link.games[1] = route_open_hop(route, HOP_UPTO, step->span, step->game, step->cited);
  for (Side side = 0; side < 2; side++) {
    Distances bounds = find_win_citations(search, route_cited(route, step), link.games[side]);
    link.rare[side] = bounds.count ? bounds.items[0] : NULL;
  }
  if (link.rare[0] || link.rare[1]) return route_close_hop(route, find_simulation(search, link));
  search_fail(search, "%s is about neither %s nor %s", step->cited->name,
              show_game(search, link.games[0], NULL), show_game(search, link.games[1], NULL));
  return route_close_hop(route, NULL);
}

bool take_guess(Route *route, const Step *step) {
  Link link = route_link(route, step);
  Route inner = route_enter(route, step, &link.cases), outer = inner;
  outer.covered = route->covered;
  outer.at = route->at;
  link.games[1] = route_open_hop(&outer, HOP_GUESS, step->span, step->game, NULL);
  if (!route_close_hop(&outer, find_simulation(route->search, link))) return false;
  Term worst = route_take_each(&inner, step, link.cases);
  if (worst)
    route->covered =
        distance_chain(outer.covered, distance_guess(link.cases, inner.covered, worst));
  return worst;
}

typedef struct {
  const Route *route;
  const Claim *claim;
  Term game;
  Distances bounds;
} Recalling;

static void recall(void *data) {
  Recalling *job = data;
  const Route *route = job->route;
  job->bounds = find_win_citations(
      route->search, (Cited){route->context, job->claim, route->theorems, NULL}, job->game);
}

// What the claim says of winning this field of this very game, or NULL.
static const Distance *known_bound(const Route *route, const Claim *claim, Term game,
                                   const char *flag) {
  Recalling job = {route, claim, .game = game};
  if (claim->kind != CLAIM_WIN || strcmp(claim->flag, flag) != 0 ||
      !store_try(route->search->store, UINT64_MAX, recall, &job) || !job.bounds.count)
    return NULL;
  return distance_view(job.bounds.items[0])->targets[0].owner.count ? NULL : job.bounds.items[0];
}

const Claim *recall_rare_flag(const Route *route, Link *link) {
  const Claim *own = route->stated->claim;
  for (size_t i = link->flag && claim_is_asymptotic(own) ? own->index : 0; i-- > 0;) {
    const Claim *claim = route->search->program->claims.items[i];
    for (Side side = 0; side < 2 && claim->negligible && !claim->formula; side++)
      link->rare[side] = known_bound(route, claim, link->games[side], link->flag);
    if (link->rare[0] || link->rare[1]) return claim;
  }
  return NULL;
}

// Whether the proof would be done with this bound, as far as that can be told inside a guess.
static bool suffices(const Route *route, const Distance *bound) {
  const StatementView *stated = route->stated;
  const DistanceView *apart = distance_view(distance_chain(route->covered, bound));
  Term slack = apart->slack, wanted = stated->formula ? stated->formula : term_zero(slack->sort);
  if (!stated->claim->negligible && apart->advantages.count) return false;
  if (stated->claim->negligible) slack = noticeable_part(route->search->signature, slack);
  return context_proves(route->context, term_at_most(slack, wanted), EFFORT_FULL);
}

// By the latest claim above that is about this very game, and is enough.
static bool end_by_known(Route *route, Span span) {
  for (size_t i = route->stated->claim->index; i-- > 0;) {
    const Claim *claim = route->search->program->claims.items[i];
    const Distance *bound = known_bound(route, claim, route_last_game(route), route->won);
    if (bound && suffices(route, bound)) return end_by(route, span, claim, bound);
  }
  return false;
}

// By an invariant, as a guess among no cases: a copy of the game answers alike, and is never won.
static const Distance *never_won(const Route *route, const Proof *written) {
  Search *search = route->search;
  Term none = term_zero(search->store->integer);
  Link link = route_link(route, &(Step){.invariant = written ? written->invariant : NULL,
                                        .rounds = written ? written->rounds : NULL});
  link.games[1] = link.games[0];
  link.cases = hybrid_new(route->context, "case", none, none);
  link.hasty = !written;
  const Distance *step = find_simulation(search, link);
  if (!step) return NULL;
  const Machine *machine = machine_watch(search->signature, hybrid_context(link.cases),
                                         link.games[1], (Watch){.raises = link.targets[1]}, false);
  return distance_chain(step, distance_guess(link.cases, distance_by_risk(machine, NULL),
                                             term_one(search->store->real)));
}

bool take_win_invariant(Route *route, const Proof *proof) {
  const Distance *never = never_won(route, proof);
  if (never) return end_by(route, proof->span, NULL, never);
  return search_fail(
      route->search,
      "the invariant is not known to hold after the set-up and each call, and to keep %s false",
      route->won);
}

bool bound_last_game(Route *route, Span span) {
  Search *search = route->search;
  const DistanceView *so_far = distance_view(route->covered);
  if (!so_far->targets[1].flag || end_by_known(route, span)) return true;
  route->attempt->where = span;
  const Machine *machine = machine_watch(search->signature, route->context, route_last_game(route),
                                         (Watch){.raises = so_far->targets[1]}, false);
  Term wanted = route->stated->formula;
  if (wanted && !route->stated->claim->negligible) wanted = term_subtract(wanted, so_far->slack);
  const Risk *risk = find_risk(search, machine, route->hybrids.count ? NULL : wanted);
  const Distance *bound = distance_by_risk(machine, risk), *any = distance_by_risk(machine, NULL);
  if (suffices(route, bound)) return end_by(route, span, NULL, bound);
  if (suffices(route, any)) return end_by(route, span, NULL, any);
  const char *reason = search->reason;
  const Distance *never = never_won(route, NULL);
  if (never) return end_by(route, span, NULL, never);
  search->reason = reason;
  return risk && end_by(route, span, NULL, bound);
}
