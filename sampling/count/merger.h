// What merge.c and loop.c share.
#ifndef SAMPLING_COUNT_MERGER_H
#define SAMPLING_COUNT_MERGER_H

#include "sampling/count/step.h"

// Where the rounds of a loop lead, with the slots that matter there.
typedef struct {
  const Line *line; // a `return` that waits until the loop is solved, or NULL
  VECTOR(size_t) slots;
  Table *table; // of the round at hand
  Map nodes;    // by row
} Destination;

typedef struct {
  Enumerator *enumerator;
  const Job *job;
  size_t extras; // the first of the slots after those of the frame
  Table *outcomes;
  Slots at_return;
  const Destination *deferred;
  size_t deferred_count;
} Merger;

// All return false if the interpreter halts.
bool merge_lines(Merger *merger, Factored *product, const Liveness *lines);

// Puts one of the line's expressions in a slot, which is then live beside these.
bool merge_expr(Merger *merger, Factored *product, const Line *line, const Expr *expr, size_t slot,
                Slots live);

// A `while` loop, as a Markov chain on the states at its head. The masses are exact however long it
// may run, and what never ends is lost; but the states must be finitely many, within the fuel,
// apart from the counters (counters.h).
bool merge_while(Merger *merger, Factored *product, const Line *line);

// A long `for` loop whose rounds are all alike and have few states, as a power of their matrix.
// Sets `*done`, or leaves the product as it was.
bool merge_by_squaring(Merger *merger, Factored *product, const Line *line, Value rounds,
                       bool *done);

#endif
