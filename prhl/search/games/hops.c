// Follows a chain of hops, and concludes from the distance that it covers.
#include "prhl/search/games/games.h"
#include "prhl/search/words/show.h"

#include <string.h>

typedef struct {
  Search *search;
  Arena *arena; // the attempt's
  const StatementView *stated;
  Theorems theorems;
  Attempt *attempt;
  const Term *frame;
  Steps hybrids;
  const Context *context;
  const Distance *covered; // it ends at the game `at`
  const Expr *at;
} Route;

static Reader reader_of(const Route *route) {
  return claim_reader(route->search, route->stated->claim, route->frame);
}

static Term game_of(const Route *route, const Expr *expr) {
  return game_reify(reader_of(route), route->context, expr);
}

static Term last_game(const Route *route) { return distance_view(route->covered)->games[1]; }

// The hop is on record before it is tried, since the kernel may give up in the middle.
static Term open_hop(Route *route, HopKind kind, Span span, const Expr *to, const Claim *cited) {
  Search *search = route->search;
  route->attempt->where = span;
  PUSH(route->arena, route->attempt->hops,
       (Hop){kind, span, route->at, to, route->hybrids, .cited = cited});
  Term game = game_of(route, to);
  NOTE(search, "from %s to %s%s%s", show_game(search, last_game(route), NULL),
       show_game(search, game, NULL), cited ? " by " : "", cited ? cited->name : "");
  search->depth++;
  return game;
}

static bool close_hop(Route *route, const Distance *distance) {
  route->search->depth--;
  if (!distance) return false;
  Hop *hop = &route->attempt->hops.items[route->attempt->hops.count - 1];
  const DistanceView *apart = distance_view(distance);
  route->covered = distance_chain(route->covered, distance);
  route->at = hop->to;
  hop->proved = true;
  if (!apart->advantages.count)
    hop->bound = arena_format(route->arena, "%s", show_bound(route->search, apart->slack));
  return true;
}

static bool simulate(Route *route, Span span, const Expr *to, Link link) {
  link.context = route->context;
  link.games[0] = last_game(route);
  link.games[1] = open_hop(route, link.flag ? HOP_UPTO : HOP_PERFECT, span, to, NULL);
  link.reader = reader_of(route);
  return close_hop(route, find_simulation(route->search, link));
}

// A perfect step that was left out: none at all, if the chain is there already.
static bool reach(Route *route, Span span, const Expr *to, bool hasty) {
  Term same = games_equal(route->search->signature, last_game(route), game_of(route, to));
  if (!term_is_true(same)) return simulate(route, span, to, (Link){.hasty = hasty});
  route->at = to;
  return true;
}

static bool cite(Route *route, Span span, const Expr *to, const Claim *cited) {
  Term game = open_hop(route, HOP_CITED, span, to, cited);
  return close_hop(route, find_citation(route->search, route->context, cited, route->theorems,
                                        last_game(route), game));
}

// What to go back to after a guess that failed.
typedef struct {
  Route route;
  size_t hops, lines;
} Checkpoint;

static Checkpoint mark(const Route *route) {
  return (Checkpoint){*route, route->attempt->hops.count, route->search->lines.count};
}

static void go_back(Route *route, const Checkpoint *mark) {
  *route = mark->route;
  route->attempt->hops.count = mark->hops;
  route->search->lines.count = mark->lines;
}

// Either side of the cited claim may be the near one. A failure is reported for the left.
static bool take_via(Route *route, const Step *step) {
  Checkpoint start = mark(route);
  const char *reason = NULL;
  for (int k = 0; k < 4; k++) {
    Side near = (Side)(k % 2);
    go_back(route, &start);
    if (reach(route, step->span, step->around[near], k < 2))
      return cite(route, step->span, step->around[!near], step->cited);
    if (near == SIDE_LEFT) reason = route->search->reason;
  }
  go_back(route, &start);
  open_hop(route, HOP_PERFECT, step->span, step->around[SIDE_LEFT], NULL);
  route->search->reason = reason;
  return close_hop(route, NULL);
}

static bool take_steps(Route *route, Steps steps, Span span, const Expr *end);

static bool take_hybrid(Route *route, const Step *step) {
  Search *search = route->search;
  if (!reach(route, step->span, step->first, false)) return false;
  Reader reader = reader_of(route);
  Term low = read_expr(reader, step->low).value, high = read_expr(reader, step->high).value;
  route->attempt->where = step->span;
  const Hybrid *hybrid = hybrid_new(route->context, step->variable->name, low, high);
  Term index = hybrid_index(hybrid);
  Route inner = *route;
  Term *frame = arena_copy(search->arena, reader.frame, reader.frame_size, sizeof(Term));
  frame[step->variable->slot] = index;
  inner.frame = frame;
  inner.hybrids.capacity = inner.hybrids.count;
  PUSH(route->arena, inner.hybrids, step);
  inner.context = hybrid_context(hybrid);
  inner.at = step->game;
  Term game = game_of(&inner, step->game);
  inner.covered = distance_trivial(search->signature, inner.context, game, game);
  name_value(search, step->variable->name, NULL, index);
  NOTE(search, "for each %s in %s..%s:", index->name, show(search, low, NULL),
       show(search, high, NULL));
  search->depth++;
  bool taken = take_steps(&inner, step->steps, step->span, step->next);
  search->depth--;
  if (!taken) return false;
  route->attempt->where = step->span;
  Term slack = distance_view(inner.covered)->slack, worst = term_substitute(slack, index, high);
  if (!context_proves(inner.context, term_at_most(slack, worst), EFFORT_FULL))
    worst = term_substitute(slack, index, low);
  route->covered = distance_chain(route->covered, distance_hybrid(hybrid, inner.covered, worst));
  route->at = step->last;
  return true;
}

static bool take_step(Route *route, const Step *step) {
  switch (step->kind) {
  case STEP_LEMMA: return cite(route, step->span, step->game, step->cited);
  case STEP_VIA: return take_via(route, step);
  case STEP_HYBRID: return take_hybrid(route, step);
  default:
    return simulate(
        route, step->span, step->game,
        (Link){.flag = step->kind == STEP_UPTO ? step->flag : NULL, .invariant = step->invariant});
  }
}

static bool take_steps(Route *route, Steps steps, Span span, const Expr *end) {
  EACH (i, steps)
    if (!take_step(route, steps.items[i])) return false;
  return reach(route, span, end, false);
}

static void list_flags(Arena *arena, Term game, Lines *flags) {
  const Game *declared = game_declared(game);
  EACH (i, declared->fields) {
    const Variable *field = declared->fields.items[i];
    bool news = field->type->kind == TYPE_BOOL && i >= declared->argument_count;
    if (field->type->kind == TYPE_GAME && i < declared->argument_count)
      list_flags(arena, game->args[i + 1], flags);
    EACH (j, *flags) news &= strcmp(flags->items[j], field->name) != 0;
    if (news) PUSH(arena, *flags, field->name);
  }
}

typedef struct {
  Route *route;
  const Statement *statement;
  const char *flag;
  const Claim *cited;
  const Theorem *theorem;
} Guess;

static void try_guess(void *data) {
  Guess *guess = data;
  Route *route = guess->route;
  const Claim *claim = route->stated->claim;
  bool taken = guess->cited
                   ? cite(route, claim->span, claim->sides[1], guess->cited)
                   : simulate(route, claim->span, claim->sides[1],
                              (Link){.flag = guess->flag, .bound = route->stated->formula});
  if (taken) guess->theorem = theorem_by_distance(route->arena, guess->statement, route->covered);
}

// With no written proof: one hop, by a known claim or up to any flag.
static const Theorem *guess_hop(Route *route, const Statement *statement) {
  Search *search = route->search;
  const StatementView *stated = route->stated;
  const Claims *claims = &search->program->claims;
  Lines flags = {0};
  for (Side side = 0; side < 2 && stated->claim->kind != CLAIM_PERFECT; side++)
    list_flags(search->arena, stated->games[side], &flags);
  Checkpoint start = mark(route);
  for (size_t i = 0; i < stated->claim->index + flags.count; i++) {
    Guess guess = {route, .statement = statement};
    if (i < stated->claim->index)
      guess.cited = claims->items[i];
    else
      guess.flag = flags.items[i - stated->claim->index];
    if (guess.cited &&
        (guess.cited->kind < CLAIM_PERFECT || guess.cited->kind > stated->claim->kind))
      continue;
    if (store_try(search->store, UINT64_MAX, try_guess, &guess) && guess.theorem)
      return guess.theorem;
    go_back(route, &start);
    search->depth = 0;
  }
  return NULL;
}

static const Theorem *conclude(Route *route, const Statement *statement) {
  Search *search = route->search;
  const StatementView *stated = route->stated;
  const Theorem *theorem = theorem_by_distance(route->arena, statement, route->covered);
  const DistanceView *apart = distance_view(route->covered);
  route->attempt->where = stated->claim->span;
  if (theorem) return theorem;
  Term noticeable = stated->claim->kind == CLAIM_COMPUTATIONAL
                        ? first_noticeable(search->signature, apart->slack)
                        : NULL;
  const Param *held = noticeable ? first_held_back(search->signature, noticeable) : NULL;
  if (noticeable)
    return search_fail(search, "the advantage is at most %s, but %s is not negligible%s",
                       show_distance(search, apart), show_bound(search, noticeable),
                       held ? arena_format(search->arena,
                                           ": the hypotheses are not known to let %s grow freely",
                                           held->name)
                            : "");
  return search_fail(search, "the proof bounds the advantage by %s, which is not known to be %s",
                     show_distance(search, apart),
                     stated->claim->kind == CLAIM_PERFECT ? "0" : "within the claimed bound");
}

static const Theorem *follow_proof(Route *route, const Statement *statement) {
  const Claim *claim = route->stated->claim;
  const Proof *proof = &claim->proof;
  bool covered = false;
  if (proof->kind == PROOF_SEARCH) {
    Checkpoint start = mark(route);
    if (simulate(route, claim->span, claim->sides[1], (Link){.hasty = true}))
      return conclude(route, statement);
    go_back(route, &start);
    const Term *games = route->stated->games;
    const Distance *any =
        distance_trivial(route->search->signature, route->context, games[0], games[1]);
    const Theorem *theorem =
        claim->kind == CLAIM_ADVANTAGE ? theorem_by_distance(route->arena, statement, any) : NULL;
    if (theorem) route->covered = any;
    if (!theorem) theorem = guess_hop(route, statement);
    if (theorem) return theorem;
    covered = simulate(route, claim->span, claim->sides[1], (Link){0});
    // Only a claim of sameness is wrong for want of a perfect hop.
    if (!covered && claim->kind != CLAIM_PERFECT) route->attempt->hops.count = 0;
  } else if (proof->kind == PROOF_HOPS) {
    covered = take_steps(route, proof->steps, proof->span, claim->sides[1]);
  } else {
    Link link = {.flag = proof->kind == PROOF_UPTO ? proof->flag : NULL,
                 .invariant = proof->invariant,
                 .bound = route->stated->formula};
    covered = simulate(route, proof->span, claim->sides[1], link);
  }
  return covered ? conclude(route, statement) : NULL;
}

const Theorem *prove_games(Search *search, Arena *arena, const Statement *statement,
                           Theorems theorems, Attempt *attempt) {
  const StatementView *stated = statement_view(statement);
  Route route = {search,
                 arena,
                 stated,
                 theorems,
                 attempt,
                 stated->frame,
                 .context = stated->context,
                 .at = stated->claim->sides[0]};
  route.covered =
      distance_trivial(search->signature, stated->context, stated->games[0], stated->games[0]);
  const Theorem *theorem = follow_proof(&route, statement);
  if (theorem && stated->claim->kind != CLAIM_PERFECT)
    attempt->bound = arena_format(arena, "%s", show_distance(search, distance_view(route.covered)));
  Reliance reliance = theorem ? distance_reliance(distance_view(route.covered)) : (Reliance){0};
  EACH (i, reliance.given)
    PUSH(arena, attempt->given, arena_format(arena, "%s", reliance.given.items[i]));
  EACH (i, reliance.efficient)
    PUSH(arena, attempt->efficient, arena_format(arena, "%s", reliance.efficient.items[i]));
  return theorem;
}
