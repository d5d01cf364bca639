// An adaptive adversary made from a seed. Its oracles are planned beforehand. Each argument is a
// value that it has seen, something computed from such values, or fresh. The same seed and
// transcript always give the same next call.
#ifndef SAMPLING_ADVERSARY_RANDOM_H
#define SAMPLING_ADVERSARY_RANDOM_H

#include "sampling/run/inputs.h"

enum { RANDOM_LEAST_CALLS = 3, RANDOM_MOST_CALLS = 6, RANDOM_MEMORY = 96, RANDOM_MOST_TOTALS = 8 };

typedef struct {
  const Type *type;
  Value value;
} Seen;

typedef struct {
  Interpreter *interpreter;
  Routines oracles;
  Routines abstract; // the funs and procs that it may apply
  Values ints;
  uint64_t seed;
  unsigned calls;
  size_t plan[RANDOM_MOST_CALLS];                           // the oracle of each call
  Exprs totals;                                             // that it keeps to
  uint64_t left[RANDOM_MOST_CALLS + 1][RANDOM_MOST_TOTALS]; // of each, before each call
  // Arguments, answers and their parts, oldest first. Lowering the count forgets the latest.
  Seen seen[RANDOM_MEMORY];
  size_t seen_count;
} RandomAdversary;

// Becomes the adversary of this seed, which has seen nothing.
void adversary_plan(RandomAdversary *adversary, uint64_t seed);

// Gives it as much of each total as its calls take if it sees nothing. False if the interpreter
// halts, or no budget allows those calls.
bool adversary_budget(RandomAdversary *adversary);

// The arguments of a call, counted from 0, in the interpreter's store. NULL if the interpreter
// halts, or the adversary stops because they would pass a total.
const Value *adversary_arguments(RandomAdversary *adversary, unsigned call);

// The values must outlive the transcript.
void adversary_see(RandomAdversary *adversary, const Routine *oracle, const Value *arguments,
                   Value answer);

#endif
