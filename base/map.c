#include "base/map.h"

#include <string.h>

uint64_t hash_mix(uint64_t hash, uint64_t word) {
  hash = (hash ^ word) * 0x9e3779b97f4a7c15U + 0x632be59bd9b4e019U;
  return hash ^ (hash >> 29);
}

uint64_t hash_bytes(const void *data, size_t length) {
  uint64_t hash = length;
  for (size_t at = 0; at < length; at += sizeof(uint64_t)) {
    uint64_t word = 0;
    memcpy(&word, (const char *)data + at, length - at < sizeof word ? length - at : sizeof word);
    hash = hash_mix(hash, word);
  }
  return hash_mix(hash, 0);
}

static MapEntry *probe(const Map *map, uint64_t hash, const void *key, size_t length) {
  for (size_t at = hash;; at++) {
    MapEntry *entry = &map->entries[at & (map->capacity - 1)];
    if (!entry->key) return entry;
    if (entry->hash == hash && entry->length == length &&
        (!length || !memcmp(entry->key, key, length)))
      return entry;
  }
}

static void grow(Arena *arena, Map *map) {
  Map old = *map;
  map->capacity = old.capacity ? 2 * old.capacity : 16;
  map->entries = NEW_ARRAY(arena, MapEntry, map->capacity);
  for (size_t i = 0; i < old.capacity; i++) {
    const MapEntry *entry = &old.entries[i];
    if (entry->key) *probe(map, entry->hash, entry->key, entry->length) = *entry;
  }
}

void *map_get(const Map *map, const void *key, size_t length) {
  return map->count ? probe(map, hash_bytes(key, length), key, length)->value : NULL;
}

void **map_slot(Arena *arena, Map *map, const void *key, size_t length) {
  if (4 * map->count >= 3 * map->capacity) grow(arena, map);
  uint64_t hash = hash_bytes(key, length);
  MapEntry *entry = probe(map, hash, key, length);
  if (!entry->key) {
    *entry = (MapEntry){hash, arena_copy(arena, key, length, 1), length, NULL};
    map->count++;
  }
  return &entry->value;
}
