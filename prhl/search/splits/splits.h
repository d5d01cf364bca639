// Proving a coupling case by case, over the inputs that are bounded ints.
#ifndef PRHL_SEARCH_SPLITS_SPLITS_H
#define PRHL_SEARCH_SPLITS_SPLITS_H

#include "prhl/kernel/runs/split.h"
#include "prhl/search/search.h"

// The ints that the postcondition reads and the hypotheses bound. False if there are none.
bool find_split(Search *search, const GoalView *goal, Split *split);

// For a case that no shift of the cells will do. Says whether it has proved the goal.
typedef bool (*CaseProver)(Search *search, Goal *goal);

// If it fails at a case, sets the reason.
bool prove_by_split(Search *search, Goal *goal, Split split, CaseProver prove_case);

#endif
