// Runs code once on forms, taking both sides of each branch that depends on the tape.
#ifndef SAMPLING_LANES_COMPILE_H
#define SAMPLING_LANES_COMPILE_H

#include "sampling/lanes/form.h"

typedef struct {
  const Frame *frame;
  const Form **locals;
  size_t self;
  const Routine *routine; // these two as in Scope
  Value measure;
  // Of the paths that have returned; the result is NULL before the first.
  const Form *result;
  Forms fields;
} Activation;

// The body and then the tail, if any. Leaves the fields as they are on return; and the locals as
// they are at the end, if the body never returns. NULL as in form.h.
const Form *compile_body(Compiler *compiler, Activation *activation, Block body, const Expr *tail);

// A fresh cell, for the given choices of a draw.
const Form *compile_draw(Compiler *compiler, const Draw *draw, Range range);

// The fields of a kept world, as the compiler's.
void compile_world(Compiler *compiler, Value world);

#endif
