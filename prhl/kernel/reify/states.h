// A loop that draws nothing, or draws position by position, as a function of what it reads.
#ifndef PRHL_KERNEL_REIFY_STATES_H
#define PRHL_KERNEL_REIFY_STATES_H

#include "prhl/kernel/reify/loop.h"
#include "prhl/kernel/reify/reify.h"

typedef struct {
  Term round; // a variable that counts them from 0
  Term state, start, next;
  Term drawn; // a tuple of tables that `next` reads at the round
} StateRule;

// states.c

// The state before the round, if that is at least 0. NULL if a part of it that is no table depends
// on what several rounds draw.
// Each ITERATE that it makes is added to `columns`, paired with the variable that it is of.
Term loop_states(StateRule rule, Terms *columns);

// lists.c

// The formula where `at` is from 0 to count - 1.
Term within_range(Term at, Term count, Term formula);

// summary.c

// What the loop's cell would hold, as a term; NULL if it must stay a cell. `rounds` is their number
// in a `for`, else NULL. With `flagged`, the state at a failure matters too.
Term loop_summary(Run *run, Cell cell, Term rounds, bool flagged);

#endif
