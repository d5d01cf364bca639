// The ranges to which a condition confines the int inputs of a frame, also through each other, as
// in `0 <= i and i < j and i + j < n`.
#ifndef SAMPLING_RUN_BOUNDS_H
#define SAMPLING_RUN_BOUNDS_H

#include "sampling/run/interpreter.h"

// `bounds` has two for each input, the least and the greatest, and starts as NO_VALUE. The
// condition is false outside those that are set. They lie in the store.
void bounds_from(Interpreter *interpreter, const Frame *frame, const Expr *condition,
                 Value *bounds);

#endif
