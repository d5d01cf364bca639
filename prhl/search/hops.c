// Follows a chain of hops, and concludes from the distance that it covers.
#include "prhl/search/games.h"
#include "prhl/search/show.h"

#include <string.h>

typedef struct {
  Search *search;
  Arena *arena; // the attempt's
  const Reading *reading;
  const Theorem *const *theorems;
  Attempt *attempt;
  Term *frame;
  Steps hybrids;
  const Context *context;
  const Distance *covered; // it ends at the game `at`
  const Expr *at;
} Chain;

static Run begin(const Chain *chain) {
  return run_begin(chain->search->signature, chain->frame,
                   chain->reading->claim->frame.variables.count);
}

static Term game_of(const Chain *chain, const Expr *expr) {
  Run run = begin(chain);
  return game_reify(&run, chain->context, expr);
}

static Term last_game(const Chain *chain) { return distance_gap(chain->covered)->games[1]; }

// The hop is on record before it is tried, since the kernel may give up in the middle.
static Term open_hop(Chain *chain, HopKind kind, Span span, const Expr *to, const Claim *cited) {
  Search *search = chain->search;
  chain->attempt->where = span;
  PUSH(chain->arena, chain->attempt->hops,
       (Hop){kind, span, chain->at, to, chain->hybrids, .cited = cited});
  Term game = game_of(chain, to);
  NOTE(search, "from %s to %s%s%s", show_game(search, last_game(chain), NULL),
       show_game(search, game, NULL), cited ? " by " : "", cited ? cited->name : "");
  search->depth++;
  return game;
}

static bool close_hop(Chain *chain, const Distance *distance) {
  chain->search->depth--;
  if (!distance) return false;
  Hop *hop = &chain->attempt->hops.items[chain->attempt->hops.count - 1];
  const Gap *gap = distance_gap(distance);
  chain->covered = distance_chain(chain->covered, distance);
  chain->at = hop->to;
  hop->proved = true;
  if (!gap->advantages.count)
    hop->bound = arena_format(chain->arena, "%s", show_bound(chain->search, gap->slack));
  return true;
}

static bool simulate(Chain *chain, Span span, const Expr *to, Link link) {
  link.context = chain->context;
  link.games[0] = last_game(chain);
  link.games[1] = open_hop(chain, link.flag ? HOP_UPTO : HOP_PERFECT, span, to, NULL);
  link.frame = chain->frame;
  link.frame_size = chain->reading->claim->frame.variables.count;
  return close_hop(chain, find_simulation(chain->search, link));
}

// A perfect step that was left out: none at all, if the chain is there already.
static bool reach(Chain *chain, Span span, const Expr *to, bool hasty) {
  Term same = games_equal(chain->search->signature, last_game(chain), game_of(chain, to));
  if (!term_is_true(same)) return simulate(chain, span, to, (Link){.hasty = hasty});
  chain->at = to;
  return true;
}

static bool cite(Chain *chain, Span span, const Expr *to, const Claim *cited) {
  Term game = open_hop(chain, HOP_CITED, span, to, cited);
  return close_hop(chain, find_citation(chain->search, chain->context, cited,
                                        chain->theorems[cited->index], last_game(chain), game));
}

// What to go back to after a guess that failed.
typedef struct {
  Chain chain;
  size_t hops, lines;
} Mark;

static Mark mark(const Chain *chain) {
  return (Mark){*chain, chain->attempt->hops.count, chain->search->lines.count};
}

static void go_back(Chain *chain, const Mark *mark) {
  *chain = mark->chain;
  chain->attempt->hops.count = mark->hops;
  chain->search->lines.count = mark->lines;
}

// Either side of the cited claim may be the near one. A failure is reported for the left.
static bool take_via(Chain *chain, const Step *step) {
  Mark start = mark(chain);
  const char *reason = NULL;
  for (int k = 0; k < 4; k++) {
    Side near = (Side)(k % 2);
    go_back(chain, &start);
    if (reach(chain, step->span, step->around[near], k < 2))
      return cite(chain, step->span, step->around[!near], step->cited);
    if (near == SIDE_LEFT) reason = chain->search->reason;
  }
  go_back(chain, &start);
  open_hop(chain, HOP_PERFECT, step->span, step->around[SIDE_LEFT], NULL);
  chain->search->reason = reason;
  return close_hop(chain, NULL);
}

static bool take_steps(Chain *chain, Steps steps, Span span, const Expr *end);

static bool take_hybrid(Chain *chain, const Step *step) {
  Search *search = chain->search;
  if (!reach(chain, step->span, step->first, false)) return false;
  Run run = begin(chain);
  Term low = reify(&run, step->low), high = reify(&run, step->high);
  chain->attempt->where = step->span;
  const Hybrid *hybrid = hybrid_new(chain->context, step->variable->name, low, high);
  Term index = hybrid_index(hybrid);
  Chain inner = *chain;
  inner.frame = run.frame;
  inner.frame[step->variable->slot] = index;
  inner.hybrids.capacity = inner.hybrids.count;
  PUSH(chain->arena, inner.hybrids, step);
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
  chain->attempt->where = step->span;
  Term slack = distance_gap(inner.covered)->slack, worst = term_substitute(slack, index, high);
  if (!context_proves(inner.context, term_at_most(slack, worst), EFFORT_FULL))
    worst = term_substitute(slack, index, low);
  chain->covered = distance_chain(chain->covered, distance_hybrid(hybrid, inner.covered, worst));
  chain->at = step->last;
  return true;
}

static bool take_step(Chain *chain, const Step *step) {
  switch (step->kind) {
  case STEP_LEMMA: return cite(chain, step->span, step->game, step->cited);
  case STEP_VIA: return take_via(chain, step);
  case STEP_HYBRID: return take_hybrid(chain, step);
  default:
    return simulate(
        chain, step->span, step->game,
        (Link){.flag = step->kind == STEP_UPTO ? step->flag : NULL, .invariant = step->invariant});
  }
}

static bool take_steps(Chain *chain, Steps steps, Span span, const Expr *end) {
  EACH (i, steps)
    if (!take_step(chain, steps.items[i])) return false;
  return reach(chain, span, end, false);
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
  Chain *chain;
  const Statement *statement;
  const char *flag;
  const Claim *cited;
  const Theorem *theorem;
} Guess;

static void try_guess(void *data) {
  Guess *guess = data;
  Chain *chain = guess->chain;
  const Claim *claim = chain->reading->claim;
  bool taken = guess->cited
                   ? cite(chain, claim->span, claim->sides[1], guess->cited)
                   : simulate(chain, claim->span, claim->sides[1],
                              (Link){.flag = guess->flag, .bound = chain->reading->formula});
  if (taken) guess->theorem = theorem_by_distance(chain->arena, guess->statement, chain->covered);
}

// With no written proof: one hop, by a known claim or up to any flag.
static const Theorem *guess_hop(Chain *chain, const Statement *statement) {
  Search *search = chain->search;
  const Reading *reading = chain->reading;
  const Claims *claims = &search->signature->program->claims;
  Lines flags = {0};
  for (Side side = 0; side < 2 && reading->claim->kind != CLAIM_PERFECT; side++)
    list_flags(search->arena, reading->games[side], &flags);
  Mark start = mark(chain);
  for (size_t i = 0; i < reading->claim->index + flags.count; i++) {
    Guess guess = {chain, .statement = statement};
    if (i < reading->claim->index)
      guess.cited = claims->items[i];
    else
      guess.flag = flags.items[i - reading->claim->index];
    if (guess.cited &&
        (guess.cited->kind < CLAIM_PERFECT || guess.cited->kind > reading->claim->kind))
      continue;
    if (store_try(search->store, UINT64_MAX, try_guess, &guess) && guess.theorem)
      return guess.theorem;
    go_back(chain, &start);
    search->depth = 0;
  }
  return NULL;
}

static const Theorem *conclude(Chain *chain, const Statement *statement) {
  Search *search = chain->search;
  const Reading *reading = chain->reading;
  const Theorem *theorem = theorem_by_distance(chain->arena, statement, chain->covered);
  const Gap *gap = distance_gap(chain->covered);
  chain->attempt->where = reading->claim->span;
  if (theorem) return theorem;
  Term noticeable = first_noticeable(search->signature, gap->context, gap->slack);
  if (reading->claim->kind == CLAIM_COMPUTATIONAL && noticeable)
    return search_fail(search, "the advantage is at most %s, but %s is not negligible",
                       show_gap(search, gap), show_bound(search, noticeable));
  return search_fail(search, "the proof bounds the advantage by %s, which is not known to be %s",
                     show_gap(search, gap),
                     reading->claim->kind == CLAIM_PERFECT ? "0" : "within the claimed bound");
}

static const Theorem *follow_proof(Chain *chain, const Statement *statement) {
  const Claim *claim = chain->reading->claim;
  const Proof *proof = &claim->proof;
  bool covered = false;
  if (proof->kind == PROOF_SEARCH) {
    Mark start = mark(chain);
    if (simulate(chain, claim->span, claim->sides[1], (Link){.hasty = true}))
      return conclude(chain, statement);
    go_back(chain, &start);
    const Term *games = chain->reading->games;
    const Distance *any =
        distance_trivial(chain->search->signature, chain->context, games[0], games[1]);
    const Theorem *theorem =
        claim->kind == CLAIM_ADVANTAGE ? theorem_by_distance(chain->arena, statement, any) : NULL;
    if (theorem) chain->covered = any;
    if (!theorem) theorem = guess_hop(chain, statement);
    if (theorem) return theorem;
    covered = simulate(chain, claim->span, claim->sides[1], (Link){0});
    // Only a claim of sameness is wrong for want of a perfect hop.
    if (!covered && claim->kind != CLAIM_PERFECT) chain->attempt->hops.count = 0;
  } else if (proof->kind == PROOF_HOPS) {
    covered = take_steps(chain, proof->steps, proof->span, claim->sides[1]);
  } else {
    Link link = {.flag = proof->kind == PROOF_UPTO ? proof->flag : NULL,
                 .invariant = proof->invariant,
                 .bound = chain->reading->formula};
    covered = simulate(chain, proof->span, claim->sides[1], link);
  }
  return covered ? conclude(chain, statement) : NULL;
}

const Theorem *prove_games(Search *search, Arena *arena, const Statement *statement,
                           const Theorem *const *theorems, Attempt *attempt) {
  const Reading *reading = statement_reading(statement);
  Chain chain = {search,
                 arena,
                 reading,
                 theorems,
                 attempt,
                 reading->frame,
                 .context = reading->context,
                 .at = reading->claim->sides[0]};
  chain.covered =
      distance_trivial(search->signature, reading->context, reading->games[0], reading->games[0]);
  const Theorem *theorem = follow_proof(&chain, statement);
  if (theorem && reading->claim->kind != CLAIM_PERFECT)
    attempt->bound = arena_format(arena, "%s", show_gap(search, distance_gap(chain.covered)));
  return theorem;
}
