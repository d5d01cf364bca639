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

// coupling.c

// One goal for a round, and one for what follows the loops.
bool goal_loop(Goal *goal, Induction induction, Goal *cases[2]);

#endif
