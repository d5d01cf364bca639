// The values of a type, counted and numbered. What returns NULL or NO_VALUE has halted the
// interpreter.
#ifndef SAMPLING_RUN_DOMAIN_H
#define SAMPLING_RUN_DOMAIN_H

#include "games/program.h"
#include "sampling/run/interpreter.h"

const Shape *shape_make(Interpreter *interpreter, const Type *type);

static inline const Shape *shape_of(Interpreter *interpreter, const Type *type) {
  const Shape *shape =
      type->index < interpreter->shapes.count ? interpreter->shapes.items[type->index] : NULL;
  return shape && shape->type == type ? shape : shape_make(interpreter, type);
}

// How many values a finite type has.
Value domain_count(Interpreter *interpreter, const Type *type);

// How many values of a list type have this length.
Value domain_count_lists(Interpreter *interpreter, const Type *type, size_t length);

// The arithmetic of a GF type.
const Galois *domain_field(Interpreter *interpreter, const Type *type);

// Numbers the values of a finite type from 0. A number is its own rank, and a group element has
// its exponent. The first part of a tuple or array is the most significant, and `none` is first.
Value domain_at(Interpreter *interpreter, const Type *type, Value rank);
Value domain_rank(Interpreter *interpreter, const Type *type, Value value);

// Likewise among the lists of one length, where `domain_rank` also ranks a list.
Value domain_list_at(Interpreter *interpreter, const Type *type, size_t length, Value rank);

// The values that a draw chooses from, for an index below its count.
Value draw_at(Interpreter *interpreter, const Draw *draw, Value index);

// Whether the draw can give this value of its type.
bool draw_admits(Interpreter *interpreter, const Draw *draw, Value value);

#endif
