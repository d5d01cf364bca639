// The rules of pRHL, applied backwards.
//
// A goal says: for all values of the free variables that satisfy the context, the two tapes can be
// drawn jointly, each with its own distribution, so that `post` always holds. A rule turns a goal
// into simpler ones, and once those are proved, so is the goal. A cell that a rule takes off its
// tape is a free variable from then on.
#ifndef PRHL_KERNEL_RUNS_COUPLING_H
#define PRHL_KERNEL_RUNS_COUPLING_H

#include "games/program.h"
#include "prhl/kernel/reify/tape.h"

typedef struct Goal Goal;

typedef struct {
  const Context *context;
  Tape tapes[2];
  Term post;
} GoalView;

// The tapes must share no variable, and the context must mention none of their cells.
Goal *goal_new(GoalView coupling);
const GoalView *goal_view(const Goal *goal);
bool goal_is_proved(const Goal *goal);

// Rules that may not apply return NULL or false, and the goal then gives the reason.
const char *goal_refusal(const Goal *goal);

// R-Rand: the cells `map.to` of the other side are the image of the cells `map.from` of `source`.
Goal *goal_couple(Goal *goal, Side source, Bijection map, Effort effort);

// A change of variables on one side, as `tape_change` describes. The new variables must have been
// made after the goal.
Goal *goal_change(Goal *goal, Side side, Bijection map);

// Draws these cells of one side first, on their own.
Goal *goal_fix(Goal *goal, Side side, Term values);

// One goal where the condition holds, and one where it does not. It may read no cell.
bool goal_cases(Goal *goal, Term condition, Goal *cases[2]);

// For a cell over a whole sort: one goal where it has fallen in the set, and one where it is drawn
// from the rest.
bool goal_restrict(Goal *goal, Side side, Term value, Term set, Goal *cases[2]);

// Replaces `post` by a formula that implies it.
Goal *goal_strengthen(Goal *goal, Term post);

// Proves the goal if `post` holds whatever the remaining cells are.
bool goal_close(Goal *goal, Effort effort);

#endif
