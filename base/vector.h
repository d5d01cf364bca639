// Growable arrays in an arena. A zeroed vector is empty; growing moves the items.
#ifndef BASE_VECTOR_H
#define BASE_VECTOR_H

#include "base/arena.h"

#define VECTOR(Type)                                                                               \
  struct {                                                                                         \
    Type *items;                                                                                   \
    size_t count, capacity;                                                                        \
  }

// Returns `items`, or a larger copy if there is no room for one more.
void *vector_reserve(Arena *arena, void *items, size_t count, size_t *capacity, size_t size);

// The item is evaluated first, so it may itself push to the vector.
#define PUSH(arena, vector, ...)                                                                   \
  do {                                                                                             \
    __typeof__(*(vector).items) pushed_ = __VA_ARGS__;                                             \
    (vector).items = vector_reserve((arena), (vector).items, (vector).count, &(vector).capacity,   \
                                    sizeof pushed_);                                               \
    (vector).items[(vector).count++] = pushed_;                                                    \
  } while (0)

// Runs `index` over the positions of anything with a `count`.
#define EACH(index, vector) for (size_t index = 0; (index) < (vector).count; (index)++)

#endif
