// One statement or expression, applied to every state of a product.
#ifndef SAMPLING_COUNT_STEP_H
#define SAMPLING_COUNT_STEP_H

#include "sampling/count/product.h"

typedef struct {
  const Job *job;
  const Line *line;
  const Expr
      *expr;   // one of the line's; or NULL to execute the line, which is atomic or holds no block
  size_t slot; // that gets the value of `expr`
  Slots live;  // afterwards
} Action;

// Returns false if the interpreter halts. Runs that fail only lose their mass.
bool product_step(Enumerator *enumerator, Factored *product, const Action *action);

#endif
