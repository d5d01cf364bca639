// Where the values of a job can flow. Places that may exchange or compare values are unified into a
// class, part by part as their type has parts.
#ifndef SAMPLING_COUNT_CLASSES_H
#define SAMPLING_COUNT_CLASSES_H

#include "sampling/count/alike.h"

struct ValueClass {
  ValueClass *parent; // or NULL
  const Type *type;
  ValueClass **parts;
  bool exposed; // something else than the operations of alike.h makes or reads its values
  bool linked;  // its values are compared with each other
};

typedef struct {
  ValueClass *class;
  const Expr *expr;
} ClassCut;

typedef struct {
  Arena *arena;
  Slots written; // anywhere in the job
  ValueClass **by_slot;
  VECTOR(ClassCut) cuts; // the constants that a class meets, and the bounds of its draws
  Map by_draw;           // by statement
} Classes;

const Classes *classes_of(Arena *arena, const Frame *frame, const Liveness *lines);
ValueClass *class_root(ValueClass *class);

// Adds what the lines assign or bind.
void note_written(uint64_t *written, size_t words, const Line *lines, size_t count);

// Whether it is plain arithmetic on locals other than these.
bool expr_is_steady(const Expr *expr, Slots written);

#endif
