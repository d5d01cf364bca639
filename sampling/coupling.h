// Both sides of a claim, run on tapes that a bijection couples.
#ifndef SAMPLING_COUPLING_H
#define SAMPLING_COUPLING_H

#include "sampling/check.h"
#include "sampling/machine.h"

typedef struct Coupling Coupling;

// NULL unless the claim relates two runs (`~`, or a comparison of two Pr or two Mean) and the proof
// gives the cells of one side from those of the other. Cells with no mapping in `proof` pair up by
// name, and those with no partner are padding. Only read afterwards.
const Coupling *coupling_new(Arena *arena, const Claim *claim, const Proof *proof,
                             const NamedCells cells[2]);

// Runs the left side on the machine's tape and the right side on the image, with the claim's inputs
// in `locals`. Returns a fault in `arena`, with an empty situation; or NULL, and then the machine's
// halt is HALT_NONE if the results are related, and else says why that could not be told.
const Fault *coupling_run(Arena *arena, Machine *machine, const Coupling *coupling, Value *locals);

#endif
