// Follows a chain of hops, and concludes from the distance that it covers.
#include "prhl/search/games/route.h"
#include "prhl/search/words/show.h"

#include <string.h>

enum { VIA_WORK = 70000000 }; // after which a step by `via` begins no further try

Reader route_reader(const Route *route) {
  return claim_reader(route->search, route->stated->claim, route->frame);
}

Term route_game(const Route *route, const Expr *expr) {
  return game_reify(route_reader(route), route->context, expr);
}

Term route_last_game(const Route *route) { return distance_view(route->covered)->games[1]; }

// The hop is on record before it is tried, since the kernel may give up in the middle.
Term route_open_hop(Route *route, HopKind kind, Span span, const Expr *to, const Claim *cited) {
  Search *search = route->search;
  route->attempt->where = span;
  PUSH(route->arena, route->attempt->hops,
       (Hop){kind, span, route->at, to, route->hybrids, .cited = cited,
             .prizes = {{.flag = route->won}, {.flag = route->won}}});
  Term game = route_game(route, to);
  if (kind == HOP_RISK || (kind == HOP_CITED && cited->kind == CLAIM_WIN))
    NOTE(search, "the chance to win %s is bounded%s%s", show_game(search, game, NULL),
         cited ? " by " : "", cited ? cited->name : "");
  else
    NOTE(search, "from %s to %s%s%s", show_game(search, route_last_game(route), NULL),
         show_game(search, game, NULL), cited ? " by " : "", cited ? cited->name : "");
  search->depth++;
  return game;
}

bool route_close_hop(Route *route, const Distance *distance) {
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

Link route_link(const Route *route, const Step *step) {
  Link link = {route->context,
               {route_last_game(route)},
               .reader = route_reader(route),
               .targets = {{.flag = route->won}, {.flag = route->won}}};
  if (!step) return link;
  link.flag = step->flag;
  link.invariant = step->invariant;
  link.rounds = step->rounds;
  link.unless = step->unless;
  return link;
}

Cited route_cited(const Route *route, const Step *step) {
  Cited cited = {route->context, step->cited, .theorems = route->theorems};
  Terms values = {0};
  EACH (i, step->arguments)
    PUSH(route->search->arena, values,
         read_expr(route_reader(route), step->arguments.items[i]).value);
  if (values.count) cited.inputs = TUPLE_OF(route->search->store, values);
  return cited;
}

static bool simulate(Route *route, Span span, const Expr *to, Link link) {
  link.context = route->context;
  link.games[0] = route_last_game(route);
  link.games[1] = route_open_hop(route, link.flag ? HOP_UPTO : HOP_PERFECT, span, to, NULL);
  link.reader = route_reader(route);
  link.targets[0] = link.targets[1] = (Target){.flag = route->won};
  route->attempt->hops.items[route->attempt->hops.count - 1].cited = recall_rare_flag(route, &link);
  return route_close_hop(route, find_simulation(route->search, link));
}

// A perfect step that was left out: none at all, if the chain is there already.
static bool reach(Route *route, Span span, const Expr *to, Link manner) {
  Term same = games_equal(route->search->signature, route_last_game(route), route_game(route, to));
  if (!term_is_true(same)) return simulate(route, span, to, manner);
  route->at = to;
  return true;
}

static bool cite(Route *route, Span span, const Expr *to, const Step *step) {
  if (!step->cited) return false;
  Term game = route_open_hop(route, HOP_CITED, span, to, step->cited);
  const Distance *distance =
      find_citation(route->search, route_cited(route, step), route_last_game(route), game);
  if (distance && route->won && !(distance = distance_keeping(distance, route->won)))
    search_fail(route->search,
                "%s says nothing of %s, which no adversary sees: that must be a field of a "
                "reduction around its games",
                step->cited->name, route->won);
  return route_close_hop(route, distance);
}

Checkpoint route_mark(const Route *route) {
  return (Checkpoint){*route, route->attempt->hops.count, route->search->lines.count};
}

void route_go_back(Route *route, const Checkpoint *mark) {
  *route = mark->route;
  route->attempt->hops.count = mark->hops;
  route->search->lines.count = mark->lines;
}

// The left side of the cited claim, unless the chain is at a game that has only the right one in
// it.
static Side likely_side(const Route *route, const Step *step) {
  Term inner[] = {route_game(route, step->around[0]), route_game(route, step->around[1])};
  Terms present = subterms(route_last_game(route), OP_TUPLE);
  for (;;) {
    bool has[2] = {false, false};
    EACH (i, present)
      for (Side side = 0; side < 2; side++) has[side] |= present.items[i] == inner[side];
    if (has[0] != has[1]) return has[1] ? SIDE_RIGHT : SIDE_LEFT;
    for (Side side = 0; side < 2; side++) {
      const Game *game = game_declared(inner[side]);
      if (!game->argument_count ||
          game->fields.items[game->argument_count - 1]->type->kind != TYPE_GAME)
        return SIDE_LEFT;
      inner[side] = inner[side]->args[game->argument_count];
    }
  }
}

// Either side of the cited claim may be the near one. A failure is reported for the likelier.
static bool take_via(Route *route, const Step *step) {
  Side likely = likely_side(route, step);
  Checkpoint start = route_mark(route);
  const char *reason = NULL;
  uint64_t deadline = route->search->store->work + VIA_WORK;
  for (int k = 0; k < 4 && route->search->store->work < deadline;
       k += 1 + route->search->proposed) {
    Side near = (Side)((k + likely) % 2);
    route_go_back(route, &start);
    if (reach(route, step->span, step->around[near], (Link){.hasty = k < 2, .again = k >= 2}))
      return cite(route, step->span, step->around[!near], step);
    if (!k) reason = route->search->reason;
  }
  route_go_back(route, &start);
  route_open_hop(route, HOP_PERFECT, step->span, step->around[likely], NULL);
  route->search->reason = reason;
  return route_close_hop(route, NULL);
}

static void set_out(Route *route, const Expr *from) {
  Term game = route_game(route, from);
  route->at = from;
  route->covered = distance_trivial(route->search->signature, route->context, game, game);
  if (route->won) route->covered = distance_keeping(route->covered, route->won);
}

Route route_enter(const Route *route, const Step *step, const Hybrid **range) {
  Search *search = route->search;
  Reader reader = route_reader(route);
  Term low = read_expr(reader, step->low).value, high = read_expr(reader, step->high).value;
  route->attempt->where = step->span;
  const Hybrid *hybrid = *range = hybrid_new(route->context, step->variable->name, low, high);
  Term index = hybrid_index(hybrid);
  Route inner = *route;
  Term *frame = arena_copy(search->arena, reader.frame, reader.frame_size, sizeof(Term));
  frame[step->variable->slot] = index;
  inner.frame = frame;
  inner.hybrids.capacity = inner.hybrids.count;
  PUSH(route->arena, inner.hybrids, step);
  inner.context = hybrid_context(hybrid);
  set_out(&inner, step->game);
  name_value(search, step->variable->name, NULL, index);
  return inner;
}

Term route_take_each(Route *inner, const Step *step, const Hybrid *hybrid) {
  Search *search = inner->search;
  const Term *range = hybrid_range(hybrid)->args;
  Term index = range[0], low = range[1], high = range[2];
  NOTE(search, "for each %s in %s..%s:", index->name, show(search, low, NULL),
       show(search, high, NULL));
  search->depth++;
  bool taken = route_take_steps(inner, step->steps, step->span, step->next);
  search->depth--;
  if (!taken) return NULL;
  inner->attempt->where = step->span;
  Term slack = distance_view(inner->covered)->slack, worst = term_substitute(slack, index, high);
  return context_proves(inner->context, term_at_most(slack, worst), EFFORT_FULL)
             ? worst
             : term_substitute(slack, index, low);
}

static bool take_hybrid(Route *route, const Step *step) {
  if (!reach(route, step->span, step->first, (Link){0})) return false;
  const Hybrid *hybrid = NULL;
  Route inner = route_enter(route, step, &hybrid);
  Term worst = route_take_each(&inner, step, hybrid);
  if (!worst) return false;
  route->covered = distance_chain(route->covered, distance_hybrid(hybrid, inner.covered, worst));
  route->at = step->last;
  return true;
}

static bool take_step(Route *route, const Step *step) {
  if (step->cited && step->cited->kind == CLAIM_WIN)
    return step->kind == STEP_UPTO ? take_upto_win(route, step) : take_win_citation(route, step);
  switch (step->kind) {
  case STEP_GUESS: return take_guess(route, step);
  case STEP_LEMMA: return cite(route, step->span, step->game, step);
  case STEP_VIA: return take_via(route, step);
  case STEP_HYBRID: return take_hybrid(route, step);
  default: break;
  }
  if (simulate(route, step->span, step->game, route_link(route, step))) return true;
  if (step->kind == STEP_PERFECT) suggest_step(route, step->game, true);
  return false;
}

bool route_take_steps(Route *route, Steps steps, Span span, const Expr *end) {
  EACH (i, steps)
    if (!take_step(route, steps.items[i])) return false;
  if (!end) return bound_last_game(route, span);
  if (reach(route, span, end, (Link){0})) return true;
  suggest_step(route, end, false);
  return false;
}

void list_flags(Arena *arena, Term game, Lines *flags) {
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
                   ? cite(route, claim->span, claim->sides[1], &(Step){.cited = guess->cited})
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
  Checkpoint start = route_mark(route);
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
    route_go_back(route, &start);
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
  const char *what = route->won ? "chance to win" : "advantage";
  Term noticeable = claim_is_asymptotic(stated->claim) && !stated->formula
                        ? first_noticeable(search->signature, apart->slack)
                        : NULL;
  const Param *held = noticeable ? first_held_back(search->signature, noticeable) : NULL;
  const char *event = search->event_reason ? arena_format(search->arena, ". The event at fault: %s",
                                                          search->event_reason)
                                           : "";
  if (noticeable)
    return search_fail(search, "the %s is at most %s, but %s is not negligible%s", what,
                       show_distance(search, apart), show_bound(search, noticeable),
                       held ? arena_format(search->arena,
                                           ": the hypotheses are not known to let %s grow freely",
                                           held->name)
                            : event);
  return search_fail(search, "the proof bounds the %s by %s, which is not known to be %s%s", what,
                     show_distance(search, apart),
                     stated->claim->kind == CLAIM_PERFECT ? "0" : "within the claimed bound",
                     event);
}

static const Theorem *follow_proof(Route *route, const Statement *statement) {
  const Claim *claim = route->stated->claim;
  const Proof *proof = &claim->proof;
  bool covered = false;
  if (route->won) {
    covered = proof->kind == PROOF_INVARIANT
                  ? take_win_invariant(route, proof)
                  : route_take_steps(route, proof->steps, route->attempt->where, NULL);
  } else if (proof->kind == PROOF_SEARCH) {
    Checkpoint start = route_mark(route);
    if (simulate(route, claim->span, claim->sides[1], (Link){.hasty = true}))
      return conclude(route, statement);
    route_go_back(route, &start);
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
    covered = route_take_steps(route, proof->steps, proof->span, claim->sides[1]);
  } else {
    Link link = {.flag = proof->kind == PROOF_UPTO ? proof->flag : NULL,
                 .invariant = proof->invariant,
                 .rounds = proof->rounds,
                 .bound = route->stated->formula};
    covered = simulate(route, proof->span, claim->sides[1], link);
  }
  return covered ? conclude(route, statement) : NULL;
}

const Theorem *prove_games(Search *search, Arena *arena, const Statement *statement,
                           Theorems theorems, Attempt *attempt) {
  const StatementView *stated = search->stated;
  Route route = {search,
                 arena,
                 stated,
                 theorems,
                 attempt,
                 stated->frame,
                 .context = stated->context,
                 .won = stated->claim->flag};
  set_out(&route, stated->claim->sides[0]);
  const Theorem *theorem = follow_proof(&route, statement);
  Reliance reliance = theorem ? distance_reliance(distance_view(route.covered)) : (Reliance){0};
  EACH (i, reliance.given)
    PUSH(arena, attempt->given, arena_format(arena, "%s", reliance.given.items[i]));
  EACH (i, reliance.efficient)
    PUSH(arena, attempt->efficient, arena_format(arena, "%s", reliance.efficient.items[i]));
  return theorem;
}
