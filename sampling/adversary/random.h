// An adaptive adversary made from a seed. Its oracles are planned beforehand. Each argument is a
// value that it has seen, something computed from such values, or fresh. The same seed and
// transcript always give the same next call.
#ifndef SAMPLING_ADVERSARY_RANDOM_H
#define SAMPLING_ADVERSARY_RANDOM_H

#include "sampling/run/inputs.h"

enum { RANDOM_LEAST_CALLS = 3, RANDOM_MOST_CALLS = 6, RANDOM_MEMORY = 96 };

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
  size_t plan[RANDOM_MOST_CALLS]; // the oracle of each call
  // Arguments, answers and their parts, oldest first. Lowering the count forgets the latest.
  Seen seen[RANDOM_MEMORY];
  size_t seen_count;
} RandomAdversary;

// Becomes the adversary of this seed, which has seen nothing. There is at least one oracle.
void adversary_plan(RandomAdversary *adversary, uint64_t seed);

// The arguments of a call, counted from 0, in the interpreter's store. NULL if it halts.
const Value *adversary_arguments(RandomAdversary *adversary, unsigned call);

// The values must outlive the transcript.
void adversary_see(RandomAdversary *adversary, const Routine *oracle, const Value *arguments,
                   Value answer);

#endif
