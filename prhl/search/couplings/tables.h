// The moves of the coupling search for cells that are tables.
#ifndef PRHL_SEARCH_COUPLINGS_TABLES_H
#define PRHL_SEARCH_COUPLINGS_TABLES_H

#include "prhl/search/couplings/pass.h"

// A change of variables that loses nothing, or NULL.
const ProofNode *simplify_tables(View *view);
// Solves an equation between entries for a table, at all positions at once.
bool try_tables(View *view);

// interpolate.c: for a row of a quantifier's body that reads a polynomial with drawn coefficients.
const ProofNode *move_interpolate(View *view, Opened body, Term guard, Row row);

#endif
