// Values for the parameters that satisfy their conditions, with a true prime for each `prime`.
#ifndef PRHL_KERNEL_CLAIMS_MODEL_H
#define PRHL_KERNEL_CLAIMS_MODEL_H

#include "prhl/kernel/reify/signature.h"

#ifdef INSIDE_KERNEL

// Whether the formula is built from ints and bools by arithmetic alone, so that it can be
// evaluated.
bool is_arithmetic(Term formula);
// Its variables, also those that are read only as a modulus.
Terms arithmetic_variables(Term formula);
bool is_prime_param(const Signature *signature, Term term);

// Whether a bounded search finds a model of the formula. `hints` is NULL, or has a value to start
// from for each of its variables.
bool has_model(const Signature *signature, Term formula, const Number *hints, Effort effort);

#endif
#endif
