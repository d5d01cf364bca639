// The parameters at which a claim is tried.
#ifndef SAMPLING_REFUTE_SIZES_H
#define SAMPLING_REFUTE_SIZES_H

#include "sampling/inputs.h"
#include "sampling/visit.h"

// The numbers that a claim depends on, as its text first meets them. They lie in the store.
Values claim_constants(Machine *machine, const Claim *claim, const Exprs *more);
Values expr_constants(Machine *machine, Exprs exprs);

// A value for each of Uses.params.
typedef VECTOR(const Value *) Sizes;

// From the smallest up, and then around the constants; only those that no `where` rules out. A
// parameter that the machine already has keeps its value. They lie in the store.
Sizes sizes_to_try(Machine *machine, const Uses *uses, Values constants);

void sizes_set(Machine *machine, const Uses *uses, const Value *size);

#endif
