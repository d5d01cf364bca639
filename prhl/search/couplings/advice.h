// Invariants for loops that are terms, proposed wherever the kernel is stuck on one.
#ifndef PRHL_SEARCH_COUPLINGS_ADVICE_H
#define PRHL_SEARCH_COUPLINGS_ADVICE_H

#include "prhl/search/search.h"

// Becomes the adviser of the search's store.
void advise_on_loops(Search *search);

#endif
