// What a perfect step that fails may have left out. Each suggestion has been tried.
#include "prhl/search/games/route.h"

enum { SUGGESTION_WORK = 30000000 };

typedef struct {
  const Route *route;
  Term to;
  const Claim *cited;
  const char *flag;
  bool works;
} Suggestion;

static void try_suggestion(void *data) {
  Suggestion *suggestion = data;
  const Route *route = suggestion->route;
  Link link = route_link(route, &(Step){.flag = suggestion->flag});
  link.games[1] = suggestion->to;
  link.hasty = true;
  const Distance *distance =
      suggestion->cited
          ? find_citation(route->search, route_cited(route, &(Step){.cited = suggestion->cited}),
                          link.games[0], link.games[1])
          : find_simulation(route->search, link);
  suggestion->works =
      distance && !first_noticeable(route->search->signature, distance_view(distance)->slack);
  // A bound that is written out need not be negligible, but it must say something.
  if (distance && route->stated->formula)
    suggestion->works = !context_proves(
        route->context,
        term_at_most(term_one(route->search->store->real), distance_view(distance)->slack),
        EFFORT_QUICK);
}

void suggest_step(const Route *route, const Expr *to, bool written) {
  Search *search = route->search;
  const Claim *claim = route->stated->claim;
  Search before = *search;
  if (search->proposed) return;
  Term game = route_game(route, to);
  Lines flags = {0};
  for (Side side = 0; side < 2 && claim->kind != CLAIM_PERFECT; side++)
    list_flags(search->arena, side ? game : route_last_game(route), &flags);
  Suggestion suggestion = {0};
  for (size_t i = 0; i < claim->index + flags.count && !suggestion.works && !route->won; i++) {
    suggestion =
        (Suggestion){route, game, i < claim->index ? search->program->claims.items[i] : NULL,
                     i < claim->index ? NULL : flags.items[i - claim->index], false};
    if (!suggestion.cited ||
        (suggestion.cited->kind >= CLAIM_PERFECT && suggestion.cited->kind <= claim->kind))
      store_try(search->store, SUGGESTION_WORK, try_suggestion, &suggestion);
  }
  search->lines.count = before.lines.count;
  search->depth = before.depth;
  search->reason = before.reason;
  if (suggestion.works)
    search_fail(search, "%s. %s `%s by %s%s;` goes through", before.reason,
                written ? "The step" : "A last step", expr_string(search->arena, to),
                suggestion.flag ? "upto " : "",
                suggestion.flag ? suggestion.flag : suggestion.cited->name);
}
