// Probabilities and means in closed form, and claims about them.
#ifndef PRHL_SEARCH_MASSES_H
#define PRHL_SEARCH_MASSES_H

#include "prhl/search/search.h"

// integrate.c

// Takes the cells away one by one. With AT_MOST it may round up, by union bounds among others.
// NULL if a cell is left.
const Mass *integrate(Search *search, const Mass *mass, Relation relation);

// relax.c

// Each gives a larger mass that is easier to integrate, or NULL.
const Mass *relax_to_union(const Mass *mass);
const Mass *relax_further(const Mass *mass);

// masses.c

// Proves a claim that is a formula, with or without Pr and Mean. Sets `*coupling` to its source, if
// the proof is one coupling and is to be explained.
const Theorem *prove_formula(Search *search, Arena *arena, const Statement *statement,
                             const char **coupling);

#endif
