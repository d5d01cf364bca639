// The rule for loops in a coupling.
#ifndef PRHL_KERNEL_RUNS_INDUCTION_H
#define PRHL_KERNEL_RUNS_INDUCTION_H

#include "prhl/kernel/reify/loop.h"
#include "prhl/kernel/runs/coupling.h"

// The loops of two cells, round by round in step, or of one cell alone.
typedef struct {
  Term cells[2];  // their values; one may be NULL
  Term invariant; // over the loops' variables
  Term measure;   // for one loop: an int that shows that it ends without failure. Optional
  bool partial;   // for two: they need not fail together
} Induction;

// What each round must keep and what the loops then give, as `goal_loop` needs them.
typedef struct {
  GoalView round, rest;
} Premises;

// NULL, or the reason why the rule does not apply.
const char *induction_premises(const GoalView *goal, Induction induction, Premises *premises);

// unroll.c

enum { UNROLL_EARLY_LIMIT = 8 };

// Puts a loop on the tape that draws the tables' entries below `high`, after the first `early`.
// Sets `*image` to what the tables then are. NULL, or the reason why it cannot.
const char *tape_unroll(Tape *tape, Term tables, size_t early, Term high, Term foreign,
                        Term *image);

// coupling.c

// One goal for a round, and one for what follows the loops.
bool goal_loop(Goal *goal, Induction induction, Goal *cases[2]);
Goal *goal_unroll(Goal *goal, Side side, Term tables, size_t early, Term high, Term *image);

#endif
