// Changes of variables that make a term simpler. Each is a proposal for `tape_change`, and makes
// new variables, so it is good only for the newest goal or mass.
#ifndef PRHL_SEARCH_COUPLINGS_CHANGE_H
#define PRHL_SEARCH_COUPLINGS_CHANGE_H

#include "prhl/search/search.h"

typedef VECTOR(Cell) Cells;

// invert.c

// The value of `cell` at which the term equals `target`, or NULL. If a coefficient is not known to
// be nonzero, and `pivot` is given, sets that to the formula that says it is zero.
Term solve_for(const Context *context, Term term, Term cell, Term target, Term *pivot);
// The cells of the tape that occur outside the term's function calls, newest first.
Cells exposed_cells(Tape tape, Term term);
// After this change the term is the first new cell.
bool change_to_cell(const Context *context, Tape tape, Term term, Bijection *map, Term *pivot);

// reshape.c

Term change_apply(Bijection map, Term term);
// Cuts a cell in two where the subject slices it.
bool change_at_slice(Tape tape, Term subject, Bijection *map);
// Cuts a number into quotient and remainder, if the subject reads only the remainder.
bool change_at_residue(Tape tape, Term subject, Bijection *map);
// Makes a cell of one of the subject's sums, or of a hint, so that the subject shrinks. The sum
// reads none of `foreign`.
bool change_to_shrink(const Context *context, Tape tape, Term subject, Term hints, Term foreign,
                      Bijection *map);
// Makes a cell of the atom, if the subject reads some cell of the atom's size only through it.
bool change_to_absorb(Tape tape, Term subject, Term atom, Bijection *map);

// tables.c: of cells that are tables. Neither change reads any of `foreign`.

// Makes a cell of one entry, if the subject reads the table only at some positions.
bool change_at_position(Tape tape, Term subject, Term foreign, Bijection *map);
// Makes an entry of what masks it, at every position, so that the subject shrinks.
bool change_to_unmask(const Context *context, Tape tape, Term subject, Term foreign,
                      Bijection *map);

// deduce.c

// After this change each of the terms is a new cell, in order. It undoes the terms from the outside
// in, as one decrypts a Feistel network, and costs no more than they are large.
bool change_all(const Context *context, Tape tape, Terms terms, Bijection *map);

#endif
