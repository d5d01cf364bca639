// Loops that cannot be unrolled.
//
// Such a loop is one cell of its tape, which is not uniform: its value is whether the loop ends
// without failure, and the state that it then leaves. Its `size` is no number to count with, but
// carries the values that the loop starts from, so that the cell is drawn after those it reads.
#ifndef PRHL_KERNEL_LOOP_H
#define PRHL_KERNEL_LOOP_H

#include "prhl/kernel/coupling.h"
#include "prhl/kernel/reify.h"

struct Loop {
  Term kept, state; // tuples of variables: what the rounds only read, and what they change
  Term guard;       // a round is run while this holds
  Outcome round;
  Term next; // the state after a round
  // The rest are hints for the search.
  const Stmt *stmt;
  const Frame *scope;
  const Term *frame; // before each round
  Term invariant, measure;
  Term index; // of a `for`
};

typedef struct {
  Term kept, state;
  Term reached; // the run gets to the loop, and has not failed
} Entry;

// loop.c

// A `while`, or a `for` with the values of its bounds.
void run_loop(Run *run, const Stmt *stmt, Term low, Term high);
Entry loop_entry(Cell cell);
bool tape_has_loop(Tape tape);

// induction.c

// The loops of two cells, round by round in step, or of one cell alone.
typedef struct {
  Term cells[2];  // their values; one may be NULL
  Term invariant; // over the loops' variables
  Term measure;   // for one loop: an int that shows that it ends without failure. Optional
  bool partial;   // for two: they need not fail together
} Induction;

// What each round must keep and what the loops then give, as `goal_loop` needs them.
typedef struct {
  Coupling round, rest;
} Premises;

// NULL, or the reason why the rule does not apply.
const char *induction_premises(const Coupling *goal, Induction induction, Premises *premises);

// coupling.c

// One goal for a round, and one for what follows the loops.
bool goal_loop(Goal *goal, Induction induction, Goal *cases[2]);

#endif
