// Couplings in which each cell on the right is its partner on the left plus a shift. The shifts are
// solved for, so that as many equations hold as will go together.
#ifndef PRHL_SEARCH_SPLITS_SHIFTS_H
#define PRHL_SEARCH_SPLITS_SHIFTS_H

#include "prhl/search/search.h"

typedef struct Shifter Shifter;

// `wishes` is a tuple of formulas. NULL unless the two tapes are alike.
Shifter *shifter_new(const GoalView *goal, Term wishes);

// Sets a map from the left tape under which the tuple of `needs` holds. Returns a tuple of those
// and of the wishes that hold too; or NULL if it finds no map.
Term shifter_solve(Shifter *shifter, Term needs, Bijection *map);

#endif
