// The counters of a `while` loop: int locals that it only adds to and compares, and perhaps
// returns. Whatever a round adds then depends on a counter only through comparisons and residues.
#ifndef SAMPLING_COUNT_COUNTERS_H
#define SAMPLING_COUNT_COUNTERS_H

#include "sampling/count/analysis.h"
#include "sampling/run/vague.h"

bool is_counter(const Line *loop, const Variable *variable);

// The values that are told apart. Both ends are NO_VALUE at first.
typedef struct {
  Value low, high;
} Window;

// Makes it reach as far around an initial value as the precision asks. The ends lie in the store.
void window_cover(Interpreter *interpreter, Window *window, Value initial);

// The value itself inside the window. Else one of finitely many vague ints that include it, with a
// mean of 0. `before` is what this gave a round earlier, or NO_VALUE.
Value window_class(Interpreter *interpreter, Window window, Value before, Value value);

#endif
