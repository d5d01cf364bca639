// Where, in which direction and at which values a cited claim fits two games.
#include "prhl/kernel/claims/hypothesis.h"
#include "prhl/search/couplings/change.h"
#include "prhl/search/games/games.h"
#include "prhl/search/words/show.h"

typedef struct {
  Search *search;
  const Context *context;
  const Claim *cited;
  Theorems theorems;
  Term variables, patterns[2];
  Term given; // or NULL
} Citation;

static bool is_game_place(Term game, size_t place) {
  return game_declared(game)->fields.items[place - 1]->type->kind == TYPE_GAME;
}

// The same games in the same places, whatever their other arguments are. Lists those in pairs.
static bool line_up(Term pattern, Term game, Terms *patterns, Terms *values) {
  if (pattern->args[0] != game->args[0]) return false;
  for (size_t i = 1; i < game->count; i++) {
    if (is_game_place(game, i) && !line_up(pattern->args[i], game->args[i], patterns, values))
      return false;
    if (is_game_place(game, i)) continue;
    term_leaves(&term_store(game)->arena, pattern->args[i], patterns);
    term_leaves(&term_store(game)->arena, game->args[i], values);
  }
  return true;
}

// Values for the claim's variables that make its sides these games, or NULL.
static Term instantiate(const Citation *citation, Term left, Term right) {
  Terms patterns = {0}, values = {0}, open = leaves_in(citation->variables);
  if (!line_up(citation->patterns[0], left, &patterns, &values) ||
      !line_up(citation->patterns[1], right, &patterns, &values))
    return NULL;
  Term found = citation->given ? citation->given : citation->variables;
  for (size_t i = 0; !citation->given && i < open.count; i++) {
    Term value = NULL;
    for (size_t j = 0; j < patterns.count && !value; j++)
      value = solve_for(citation->context,
                        term_substitute(patterns.items[j], citation->variables, found),
                        open.items[i], values.items[j], NULL);
    found = term_substitute(found, open.items[i], value ? value : term_zero(open.items[i]->sort));
  }
  Signature *signature = citation->search->signature;
  Term fits = term_and(games_equal(signature, citation->patterns[0], left),
                       games_equal(signature, citation->patterns[1], right));
  return context_proves(citation->context, term_substitute(fits, citation->variables, found),
                        EFFORT_QUICK)
             ? found
             : NULL;
}

static const Distance *cite_at(const Citation *citation, Term inputs, Term around, Hole hole) {
  return distance_cite(citation->search->signature, citation->context, citation->cited,
                       citation->theorems.find(citation->theorems.data, citation->cited), inputs,
                       around, hole);
}

// Extends the chain, whose last game differs from `to` in the hole.
static const Distance *cite_within(const Citation *citation, const Distance *chain, Term to,
                                   Hole hole) {
  Search *search = citation->search;
  Term around = distance_view(chain)->games[1], ours = game_at(around, hole),
       theirs = game_at(to, hole);
  if (context_proves(citation->context, games_equal(search->signature, ours, theirs), EFFORT_QUICK))
    return chain;
  for (int flipped = 0; flipped < 2; flipped++) {
    Term inputs = instantiate(citation, flipped ? theirs : ours, flipped ? ours : theirs);
    if (!inputs) continue;
    const Distance *step = cite_at(citation, inputs, around, hole);
    return distance_chain(chain, flipped ? distance_flip(step) : step);
  }
  if (ours->args[0] != theirs->args[0]) return NULL;
  for (size_t i = 1; i < ours->count && chain; i++) {

    if (is_game_place(ours, i))
      chain = cite_within(citation, chain, to, hole_deeper(search->store, hole, i));
  }
  return chain;
}

static Citation open_citation(Search *search, Cited wanted) {
  const Context *context = wanted.context;
  const Claim *cited = wanted.claim;
  Citation citation = {search, context, cited, wanted.theorems, .given = wanted.inputs};
  Reader reader = claim_reader(search, cited, claim_frame(search->signature, cited));
  citation.variables = term_tuple(search->store, cited->frame.input_count, reader.frame);
  const Context *required =
      cited->requires ? context_assume(context, read_condition(reader, cited->requires)) : context;
  for (Side side = 0; side < 2; side++)
    citation.patterns[side] = game_reify(reader, required, cited->sides[side]);
  return citation;
}

static void cite_wins(const Citation *citation, Term game, Hole hole, Distances *found) {
  Term inner = game_at(game, hole), inputs = instantiate(citation, inner, inner);
  if (inputs) PUSH(citation->search->arena, *found, cite_at(citation, inputs, game, hole));
  for (size_t i = 1; i < inner->count; i++)
    if (is_game_place(inner, i))
      cite_wins(citation, game, hole_deeper(citation->search->store, hole, i), found);
}

Distances find_win_citations(Search *search, Cited cited, Term game) {
  Citation citation = open_citation(search, cited);
  Distances found = {0};
  cite_wins(&citation, game, (Hole){0}, &found);
  return found;
}

const Distance *find_citation(Search *search, Cited cited, Term from, Term to) {
  const Context *context = cited.context;
  Citation citation = open_citation(search, cited);
  const Distance *chain = cite_within(
      &citation, distance_trivial(search->signature, context, from, from), to, (Hole){0});
  const Distance *rest =
      chain ? distance_trivial(search->signature, context, distance_view(chain)->games[1], to)
            : NULL;
  if (rest && term_is_zero(distance_view(rest)->slack)) return distance_chain(chain, rest);
  return search_fail(search, "%s and %s are not one reduction around the two sides of %s",
                     show_game(search, from, NULL), show_game(search, to, NULL), cited.claim->name);
}
