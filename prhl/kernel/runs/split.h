// The rule that splits a coupling by the values of bounded ints. One premise may serve many cases.
#ifndef PRHL_KERNEL_RUNS_SPLIT_H
#define PRHL_KERNEL_RUNS_SPLIT_H

#include "prhl/kernel/runs/coupling.h"

typedef struct Cover Cover;

enum { SPLIT_VARIABLES_LIMIT = 8, SPLIT_VALUES_LIMIT = 4096 };

typedef struct {
  Term variables;                                               // a tuple of ints
  long low[SPLIT_VARIABLES_LIMIT], high[SPLIT_VARIABLES_LIMIT]; // both included
  // Called at each case that no premise covers yet. It is to make one, and prove it.
  void (*settle)(void *data, Cover *cover);
  void *data;
} Split;

// A fact is a conjunct of the postcondition, with numbers for the variables.

Term cover_values(const Cover *cover); // of the variables, in this case
Term cover_needs(Cover *cover);        // a tuple of the facts of this case
Term cover_facts(const Cover *cover);  // a tuple of those that depend on one variable at most
// The premise that a tuple of facts hold together. It covers each case that needs no others.
Goal *cover_by_facts(Cover *cover, Term facts);
// The premise that is this case and no other.
Goal *cover_by_case(Cover *cover);

// NULL if every case has been covered. Else the reason.
const char *split_check(const GoalView *goal, const Split *split);

// coupling.c

bool goal_split(Goal *goal, const Split *split);

#endif
