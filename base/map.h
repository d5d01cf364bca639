// A hash map from byte strings to pointers, in an arena. A zeroed map is empty.
#ifndef BASE_MAP_H
#define BASE_MAP_H

#include "base/arena.h"

#include <stdint.h>

typedef struct {
  uint64_t hash;
  const void *key; // NULL in a free entry
  size_t length;
  void *value;
} MapEntry;

typedef struct {
  MapEntry *entries;
  size_t count, capacity;
} Map;

uint64_t hash_mix(uint64_t hash, uint64_t word);
uint64_t hash_bytes(const void *data, size_t length);

// The value of the key, or NULL.
void *map_get(const Map *map, const void *key, size_t length);

// Where the key's value is kept, until the next insertion. A new key is copied, with value NULL.
void **map_slot(Arena *arena, Map *map, const void *key, size_t length);

#endif
