// Claims that relate two runs, and a proc as the function that it is.
#ifndef PRHL_SEARCH_COUPLINGS_RUNS_H
#define PRHL_SEARCH_COUPLINGS_RUNS_H

#include "prhl/search/search.h"

// runs.c

// Sets `*coupling` to the proof's source, if it is to be explained.
const Theorem *prove_runs(Search *search, Arena *arena, const Statement *statement,
                          const char **coupling);

// blame.c

// Each gives a claim that is not proved a better reason and place, if it has one, and says so.
bool blame_flow(Search *search, Attempt *attempt);
bool blame_call(Search *search, Attempt *attempt);
bool blame_loop(Search *search, Attempt *attempt);

// listing.c

void list_reified(Search *search, const Routine *proc, Text *out);

#endif
