// One summand of a mass, bounded by itself and in the case where it counts.
#ifndef PRHL_KERNEL_RUNS_PART_H
#define PRHL_KERNEL_RUNS_PART_H

#include "prhl/kernel/runs/mass.h"

typedef struct Part Part;

// Sets apart `gain * [condition] * weight`. NULL if the gain or the condition reads a cell, or the
// gain may be negative.
const Part *part_new(const Mass *whole, Term gain, Term condition, Term weight);
// The mean of that weight, where the condition holds.
const Mass *part_mass(const Part *part);
// The whole, with the number that this mass has come to in the place of the weight.
const Mass *part_close(const Part *part, const Mass *mass);

#endif
