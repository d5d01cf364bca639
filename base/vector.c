#include "base/vector.h"

#include <string.h>

void *vector_reserve(Arena *arena, void *items, size_t count, size_t *capacity, size_t size) {
  if (count < *capacity) return items;
  *capacity = count < 2 ? 4 : 2 * count;
  void *larger = arena_alloc(arena, *capacity, size);
  return count ? memcpy(larger, items, count * size) : larger;
}
