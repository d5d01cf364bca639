// Values that outlive the run that made them. Equal kept values are the same word, so states are
// compared and hashed as plain memory. A interpreter has at most one keep.
#ifndef SAMPLING_COUNT_KEEP_H
#define SAMPLING_COUNT_KEEP_H

#include "sampling/run/interpreter.h"

// Start one as `Keep keep = {.interpreter = interpreter}`.
typedef struct {
  Interpreter *interpreter;
  Arena arena;
  Value *slots;
  size_t count, capacity;
} Keep;

Value keep_object(Keep *keep, Value value);

static inline Value keep_value(Keep *keep, Value value) {
  return is_object(value) && !object_of(value)->kept ? keep_object(keep, value) : value;
}

// Ends the life of every kept value. The keep can be used again.
void keep_clear(Keep *keep);

// The fields of all instances as one kept value, and back.
Value world_save(Keep *keep);
void world_load(Interpreter *interpreter, Value world);

// As realloc, counted against the interpreter's limit on memory. New bytes are not zeroed.
void *heap_resize(Interpreter *interpreter, void *memory, size_t old_bytes, size_t new_bytes);

#endif
