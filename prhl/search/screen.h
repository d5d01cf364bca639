// Most questions for Z3 are wrong guesses, and small values show that sooner than Z3 starts.
#ifndef PRHL_SEARCH_SCREEN_H
#define PRHL_SEARCH_SCREEN_H

#include "prhl/kernel/terms/term.h"

// Whether a short search finds values at which all the formulas hold, with unknown functions where
// Z3's script has them. A wrong yes would lose a proof, and could never make one.
bool screen_satisfies(Store *store, Terms formulas);

#endif
