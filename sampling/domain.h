// The values of a type, counted and numbered. What returns NULL or NO_VALUE has halted the machine.
#ifndef SAMPLING_DOMAIN_H
#define SAMPLING_DOMAIN_H

#include "games/types.h"
#include "sampling/machine.h"

const Shape *shape_make(Machine *machine, const Type *type);

static inline const Shape *shape_of(Machine *machine, const Type *type) {
  const Shape *shape =
      type->index < machine->shapes.count ? machine->shapes.items[type->index] : NULL;
  return shape && shape->type == type ? shape : shape_make(machine, type);
}

// How many values a finite type has.
Value domain_count(Machine *machine, const Type *type);

// Numbers the values of a finite type from 0. A number is its own rank, and a group element has
// its exponent. The first part of a tuple or array is the most significant, and `none` is first.
Value domain_at(Machine *machine, const Type *type, Value rank);
Value domain_rank(Machine *machine, const Type *type, Value value);

// The values that a draw chooses from, for an index below its count.
Value draw_at(Machine *machine, const Draw *draw, Value index);

// Whether the draw can give this value of its type.
bool draw_admits(Machine *machine, const Draw *draw, Value value);

#endif
