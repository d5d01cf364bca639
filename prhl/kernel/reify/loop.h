// Loops that cannot be unrolled.
//
// Such a loop is one cell of its tape, which is not uniform: its value is whether the loop ends
// without failure, and the state that it then leaves. Its `size` is no number to count with, but
// carries the values that the loop starts from, so that the cell is drawn after those it reads.
// A loop that fails leaves the state of its last round. One that never ends leaves some state in
// which its flag is set exactly if it ever is.
#ifndef PRHL_KERNEL_REIFY_LOOP_H
#define PRHL_KERNEL_REIFY_LOOP_H

#include "prhl/kernel/reify/outcome.h"

struct Loop {
  Term kept, state; // tuples of variables: what the rounds only read, and what they change
  Term guard;       // a round is run while this holds
  Outcome round;
  Term next;             // the state after a round
  Term first, count;     // variables for the state on entry, and for a number of rounds
  Term flag;             // of the state: that a flag is set, which no round clears; or false
  Term returned, result; // of the state: that a round has returned, and what; or false and NULL
  // The rest are hints for the search.
  const Stmt *stmt;
  const Frame *scope;
  const Term *frame; // before each round
  World world;       // the same
  Term invariant, measure;
  Term index; // of a `for`
};

typedef struct {
  Term kept, state;
  Term reached; // the run gets to the loop, and has not failed
} LoopEntry;

LoopEntry loop_entry(Cell cell);
bool tape_has_loop(Tape tape);

#endif
