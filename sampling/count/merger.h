// What merge.c and loop.c share.
#ifndef SAMPLING_COUNT_MERGER_H
#define SAMPLING_COUNT_MERGER_H

#include "sampling/count/step.h"

typedef struct {
  Enumerator *enumerator;
  const Job *job;
  size_t extras; // the first of the slots after those of the frame
  Table *outcomes;
  Slots at_return;
} Merger;

// All return false if the interpreter halts.
bool merge_lines(Merger *merger, Factored *product, const Liveness *lines);

// Puts one of the line's expressions in a slot, which is then live beside these.
bool merge_expr(Merger *merger, Factored *product, const Line *line, const Expr *expr, size_t slot,
                Slots live);

// A `while` loop, as a Markov chain on the states at its head. The masses are exact however long it
// may run, and what never ends is lost; but the states must be finitely many, within the fuel.
bool merge_while(Merger *merger, Factored *product, const Line *line);

#endif
