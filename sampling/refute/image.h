// Tries a bijection on every tape.
#ifndef SAMPLING_REFUTE_IMAGE_H
#define SAMPLING_REFUTE_IMAGE_H

#include "sampling/refute/coupling.h"
#include "sampling/refute/decide.h"
#include "sampling/run/tape.h"

typedef VECTOR(Drawn) DrawnCells;

// In the interpreter's store: the left tape with any padding, and what the right side drew.
typedef struct {
  DrawnCells tapes[2];
  bool reversed; // as in Fault
} Image;

// As coupling_run, and also gives the two tapes.
Fault *coupling_trace(Arena *arena, Interpreter *interpreter, const CoupledRuns *coupling,
                      Value *locals, Image *image);
Bindings cells_describe(Arena *arena, Interpreter *interpreter, DrawnCells cells);

// ANSWER_FALSE sets `*fault`. Besides the faults of single runs, it finds a right tape that gets
// more mass than its own.
Answer coupling_decide(Arena *arena, Enumerator *enumerator, const CoupledRuns *coupling,
                       Value *locals, Fault **fault);

#endif
