// Tells that a `while` loop never ends: it has come back to a state, as far as the variables go
// that its ending depends on. Which state is compared follows Brent's search for a cycle.
#ifndef SAMPLING_RUN_DIVERGENCE_H
#define SAMPLING_RUN_DIVERGENCE_H

#include "sampling/run/interpreter.h"

// A zeroed one is ready, for one execution of one loop.
typedef struct {
  Value *values; // in the interpreter's store
  size_t count;
  uint64_t draws;
} Lookout;

// To be called at the start of each round, counted from 0.
bool loop_repeats(Interpreter *interpreter, const Stmt *loop, const Environment *scope,
                  uint64_t round, Lookout *lookout);

#endif
