// Both sides of a claim, run on tapes that a bijection couples.
#ifndef SAMPLING_REFUTE_COUPLING_H
#define SAMPLING_REFUTE_COUPLING_H

#include "sampling/refute/check.h"
#include "sampling/run/interpreter.h"

typedef struct CoupledRuns CoupledRuns;

// NULL unless the claim relates two runs (`~`, or a comparison of two Pr or two Mean) and the proof
// gives the cells of one side from those of the other. Cells with no mapping in `proof` pair up by
// name, and those with no partner are padding. Only read afterwards.
const CoupledRuns *coupling_new(Arena *arena, const Claim *claim, const Proof *proof,
                                const NamedCells cells[2]);

// Runs the left side on the interpreter's tape and the right side on the image, with the claim's
// inputs in `locals`. Returns a fault in `arena`, with an empty situation; or NULL, and then the
// interpreter's halt is HALT_NONE if the results are related, and else says why that could not be
// told.
const Fault *coupling_run(Arena *arena, Interpreter *interpreter, const CoupledRuns *coupling,
                          Value *locals);

#endif
