// A chain of hops while it is being followed: what hops.c and wins.c share.
#ifndef PRHL_SEARCH_GAMES_ROUTE_H
#define PRHL_SEARCH_GAMES_ROUTE_H

#include "prhl/search/games/games.h"

typedef struct {
  Search *search;
  Arena *arena; // the attempt's
  const StatementView *stated;
  Theorems theorems;
  Attempt *attempt;
  const Term *frame;
  Steps hybrids;
  const Context *context;
  const char *won;         // the field of a Win claim, or NULL
  const Distance *covered; // it ends at the game `at`
  const Expr *at;
} Route;

// What to go back to after a try that failed.
typedef struct {
  Route route;
  size_t hops, lines;
} Checkpoint;

// hops.c

Reader route_reader(const Route *route);
Term route_game(const Route *route, const Expr *expr);
Term route_last_game(const Route *route);
// From the last game, as the step says, which may be NULL. It has no second game yet.
Link route_link(const Route *route, const Step *step);
Cited route_cited(const Route *route, const Step *step);

Checkpoint route_mark(const Route *route);
void route_go_back(Route *route, const Checkpoint *mark);

// Gives the game that the hop leads to.
Term route_open_hop(Route *route, HopKind kind, Span span, const Expr *to, const Claim *cited);
// False if there is no distance.
bool route_close_hop(Route *route, const Distance *distance);

// The route inside a hybrid or a guess, at its game.
Route route_enter(const Route *route, const Step *step, const Hybrid **range);
// Takes the steps inside. Gives a slack that may cover every index, or NULL.
Term route_take_each(Route *inner, const Step *step, const Hybrid *hybrid);
// Without an end, they lead to a bound on the chance to win.
bool route_take_steps(Route *route, Steps steps, Span span, const Expr *end);

// Appends the names of the game's bool fields, at any depth, that are not there yet.
void list_flags(Arena *arena, Term game, Lines *flags);

// suggest.c

// After a perfect hop to this game has failed: adds to the reason a step that goes through, if any.
void suggest_step(const Route *route, const Expr *to, bool written);

// wins.c

bool take_guess(Route *route, const Step *step);
// `name via R` or `Game by name`, and `Game by upto bad using name`, for a Win claim.
bool take_win_citation(Route *route, const Step *step);
bool take_upto_win(Route *route, const Step *step);
// Shows that the game is never won.
bool take_win_invariant(Route *route, const Proof *proof);
// Gives the link the latest claim above that its flag is negligible, if there is one of use.
const Claim *recall_rare_flag(const Route *route, Link *link);
// Unless a step has done so.
bool bound_last_game(Route *route, Span span);

#endif
