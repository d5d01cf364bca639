#include "sampling/count/keep.h"

#include <stdlib.h>
#include <string.h>

void *heap_resize(Interpreter *interpreter, void *memory, size_t old_bytes, size_t new_bytes) {
  interpreter->outside_bytes += new_bytes - old_bytes;
  if (!new_bytes) {
    free(memory);
    return NULL;
  }
  void *resized = realloc(memory, new_bytes);
  if (!resized) abort();
  return resized;
}

static Value *slot_of(const Keep *keep, const Object *object) {
  for (size_t at = object->hash;; at++) {
    Value *slot = &keep->slots[at & (keep->capacity - 1)];
    if (!*slot ||
        (object_of(*slot)->hash == object->hash && objects_equal(object_of(*slot), object)))
      return slot;
  }
}

static void grow(Keep *keep) {
  Value *old = keep->slots;
  size_t old_capacity = keep->capacity;
  keep->capacity = old_capacity ? 2 * old_capacity : 256;
  keep->slots = heap_resize(keep->interpreter, NULL, 0, keep->capacity * sizeof *old);
  memset(keep->slots, 0, keep->capacity * sizeof *old);
  for (size_t i = 0; i < old_capacity; i++)
    if (old[i]) *slot_of(keep, object_of(old[i])) = old[i];
  heap_resize(keep->interpreter, old, old_capacity * sizeof *old, 0);
}

Value keep_object(Keep *keep, Value value) {
  const Object *object = object_of(value);
  keep->interpreter->store.work += 2 + object->count / 4;
  if (!keep->capacity) grow(keep);
  Value found = *slot_of(keep, object);
  if (found) return found;
  size_t held = keep->arena.bytes;
  Object *copy =
      arena_copy(&keep->arena, object, 1, sizeof *object + object->count * sizeof(uint64_t));
  keep->interpreter->outside_bytes += keep->arena.bytes - held;
  keep->interpreter->store.work += 6;
  copy->kept = true;
  if (copy->kind != OBJECT_NUMBER)
    EACH (i, *copy) copy->words[i] = keep_value(keep, copy->words[i]);
  if (2 * ++keep->count > keep->capacity) grow(keep);
  return *slot_of(keep, copy) = (Value)(uintptr_t)copy;
}

void keep_clear(Keep *keep) {
  keep->interpreter->outside_bytes -= keep->arena.bytes;
  arena_free(&keep->arena);
  heap_resize(keep->interpreter, keep->slots, keep->capacity * sizeof *keep->slots, 0);
  *keep = (Keep){.interpreter = keep->interpreter};
}

Value world_save(Keep *keep) {
  Interpreter *interpreter = keep->interpreter;
  return keep_value(
      keep, list_of(&interpreter->store, interpreter->fields.items, interpreter->fields.count));
}

void world_load(Interpreter *interpreter, Value world) {
  size_t count = list_count(world);
  interpreter->store.work += count / 4;
  interpreter->fields.count = interpreter->fields.capacity;
  while (interpreter->fields.count < count)
    PUSH(&interpreter->lasting.arena, interpreter->fields, NO_VALUE);
  interpreter->fields.count = count;
  for (size_t i = 0; i < count; i++) interpreter->fields.items[i] = list_at(world, i);
}
