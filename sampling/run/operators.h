// The operators that evaluate all their operands, applied to values.
#ifndef SAMPLING_RUN_OPERATORS_H
#define SAMPLING_RUN_OPERATORS_H

#include "sampling/run/interpreter.h"

// `a` and `b` are the values of the expression's first two operands, as many as it has. It is no
// literal of a list or a set, and no slice of a list. Returns NO_VALUE if the interpreter halts.
Value operator_apply(Interpreter *interpreter, const Expr *expr, Value a, Value b);

// Whether a comparison holds of two things that are in this order: negative, zero or positive.
bool comparison_holds(ExprKind comparison, int order);
bool is_comparison(ExprKind kind);

// Whether the number is a position below `count`.
static inline bool is_position(Value number, size_t count) {
  return is_small(number) && (uint64_t)small_of(number) < count;
}

#endif
