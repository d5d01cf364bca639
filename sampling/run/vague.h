// A vague int stands for infinitely many: the values that a loop's counter has beyond some window.
// It knows their range, their common residue and their mean. A run goes on with it only while it
// would go the same way for each of them, so masses and means stay exact. Anything else halts
// undecided, and says what precision would have been enough.
//
// Only an enumerator makes them. interpreter_evaluate never gives one, nor anything that holds one.
#ifndef SAMPLING_RUN_VAGUE_H
#define SAMPLING_RUN_VAGUE_H

#include "sampling/run/interpreter.h"
#include "sampling/values/ratio.h"

typedef struct {
  Value low, high; // NO_VALUE where there is no end. Both are set for a plain int
  Value residue;   // modulo Precision.modulus
  Ratio mean;
} VagueInt;

// Of any int, and back. The second needs an end to be missing.
VagueInt vague_of(Interpreter *interpreter, Value number);
Value vague_value(Interpreter *interpreter, VagueInt vague);

// As operator_apply, where an operand is vague.
Value vague_apply(Interpreter *interpreter, const Expr *expr, Value a, Value b);

// Halts a run that needs the very value.
Value vague_refuse(Interpreter *interpreter);

#endif
