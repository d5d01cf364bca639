// The parameters at which a claim is tried.
#ifndef SAMPLING_RUN_SIZES_H
#define SAMPLING_RUN_SIZES_H

#include "sampling/run/inputs.h"
#include "sampling/run/visit.h"

// The numbers that a claim depends on, as its text first meets them. They lie in the store.
Values claim_constants(Interpreter *interpreter, const Claim *claim, const Exprs *more);
Values expr_constants(Interpreter *interpreter, Exprs exprs);

// A value for each of Uses.params.
typedef VECTOR(const Value *) ParamGrid;

// From the smallest up, and then around the constants; only those that no `where` rules out. A
// parameter that the interpreter already has keeps its value. They lie in the store.
ParamGrid sizes_to_try(Interpreter *interpreter, const Uses *uses, Values constants);

void sizes_set(Interpreter *interpreter, const Uses *uses, const Value *size);

#endif
