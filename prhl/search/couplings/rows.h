// What a postcondition would like to be equal: pairs of a left term and a right one.
#ifndef PRHL_SEARCH_COUPLINGS_ROWS_H
#define PRHL_SEARCH_COUPLINGS_ROWS_H

#include "prhl/search/search.h"

typedef struct {
  Term sides[2];
  bool needed; // the postcondition is false wherever the two differ
} Row;

typedef VECTOR(Row) Rows;

enum { READS_LEFT = 1, READS_RIGHT = 2, READS_BOUND = 4 };

typedef struct {
  Arena *arena;
  Map reads, seen;
  Rows rows;
  size_t guesses;
} Alignment;

// `left` and `right` are tuples of the variables of each side.
Alignment alignment_begin(Term left, Term right);
// Which sides' variables, and whether a quantifier's, the term reads.
unsigned alignment_reads(Alignment *alignment, Term term);
// Adds the formula's equations, and then those between the corresponding parts of their sides.
void align_formula(Alignment *alignment, Term formula, bool needed);
// A condition that reads neither side and that decides what is done with them, or NULL.
Term first_guard(Alignment *alignment, Term term);

#endif
