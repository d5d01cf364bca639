// Random tapes, and the one check that a map between two of them keeps probabilities.
//
// A cell is uniform over the values that satisfy `within`. Whatever the other variables are, there
// are exactly `size` of those, and at least one. Domains may depend on other cells, but not in a
// circle. The mass of a tape is the product of 1 / size over its cells.
//
// A cell whose value is a table is uniform and independent at each key instead. Its `size` is 1 and
// no number to count with: only the rule in positions.c knows its distribution.
#ifndef PRHL_KERNEL_REIFY_TAPE_H
#define PRHL_KERNEL_REIFY_TAPE_H

#include "prhl/kernel/decide/context.h"

typedef struct Loop Loop;

// The origin of a table that takes the values of a cell to all sets of some type, one to one.
extern const char ORIGIN_SUBSETS[];

typedef struct {
  Term value; // a variable, or a tuple of them
  Term within, size;
  const Loop *loop; // if it is the outcome of one, and so not uniform: see loop.h
} Cell;

typedef VECTOR(SEALED Cell) Tape;

// Each takes new variables. Where the domain would be empty, it is some other that is not.
Cell cell_over_sort(Term value);
Cell cell_below(Term value, Term limit); // the ints from 0 to limit - 1
Cell cell_outside(Term value, Term set);
bool cell_is_full(Cell cell); // over all of its sort, and no table
bool cell_is_table(Cell cell);

Term tape_values(Store *store, Tape tape);           // a tuple
Term tape_within(Store *store, Tape tape);           // a formula
Term tape_domains(Store *store, Tape tape);          // a tuple of every `within` and `size`
Tape tape_substitute(Tape tape, Term from, Term to); // in the domains

// Splits the tape into the cells whose values the tuple lists, in its order, and the others.
bool tape_choose(Tape tape, Term values, Tape *chosen, Tape *others);

typedef struct {
  Term from, to; // tuples of the values of cells
  Term image;    // `to`, as a function of `from`
  Term preimage; // `from`, as a function of `to`. Optional: it only speeds up the check
} Bijection;

// NULL if the map is one-to-one, stays in range and keeps the mass of each tape. Else the reason.
const char *bijection_check(const Context *context, Tape from, Tape to, Bijection map,
                            Effort effort);

// positions.c: NULL if the table, a function of these cells, is distributed as a cell.
const char *positions_check(const Context *context, Tape from, Term table, Effort effort);

// Replaces the cells `map.to` by new cells `map.from`, over their whole sorts: variables with ids
// above `watermark`. The map may read other cells of the tape, but none of `foreign`. It needs no
// image if `*subject` reads the old cells only through the atoms of the preimage.
// Rewrites the tape and the subject and returns NULL, or gives the reason why it cannot.
const char *tape_change(const Context *context, Tape *tape, Term *subject, Bijection map,
                        uint32_t watermark, Term foreign);

#endif
