#include "sampling/values/value.h"

#include "sampling/values/number.h"

#include <string.h>

void store_init(ValueStore *store) {
  *store = (ValueStore){0};
  mpz_init(store->scratch);
}

void store_release(ValueStore *store) {
  arena_free(&store->arena);
  mpz_clear(store->scratch);
}

static uint64_t hash_step(uint64_t hash, uint64_t word) {
  hash = (hash ^ word) * 0x9e3779b97f4a7c15U;
  return hash ^ hash >> 32;
}

uint64_t values_hash(const Value *values, size_t count) {
  uint64_t hash = count;
  for (size_t i = 0; i < count; i++)
    hash = hash_step(hash, is_object(values[i]) ? object_of(values[i])->hash : values[i]);
  return scramble(hash);
}

Object *object_new(ValueStore *store, ObjectKind kind, size_t count) {
  Object *object = arena_alloc(&store->arena, 1, sizeof(Object) + count * sizeof(uint64_t));
  object->kind = (uint8_t)kind;
  object->count = (uint32_t)count;
  store->work += 1 + count / 4;
  return object;
}

Value object_seal(Object *object) {
  if (object->kind == OBJECT_NUMBER) {
    // The products do not wait for each other, which matters for long numbers.
    uint64_t hash = object->negative;
    EACH (i, *object) hash = (hash << 7 | hash >> 57) + object->words[i] * 0x9e3779b97f4a7c15U;
    object->hash = scramble(hash);
  } else {
    object->hash = values_hash(object->words, object->count);
    EACH (i, *object) object->vague |= is_vague(object->words[i]);
  }
  return (Value)(uintptr_t)object;
}

bool objects_equal(const Object *a, const Object *b) {
  if (a->hash != b->hash || a->kind != b->kind || a->count != b->count) return false;
  if (a->kind == OBJECT_NUMBER)
    return a->negative == b->negative && !memcmp(a->words, b->words, a->count * sizeof *a->words);
  EACH (i, *a)
    if (!value_equal(a->words[i], b->words[i])) return false;
  return true;
}

static bool is_number(Value value) {
  return is_small(value) || (is_object(value) && object_of(value)->kind == OBJECT_NUMBER);
}

int value_compare(Value a, Value b) {
  if (a == b) return 0;
  if (is_number(a)) return number_order(a, b);
  size_t a_count = list_count(a), b_count = list_count(b);
  for (size_t i = 0; i < a_count && i < b_count; i++) {
    int order = value_compare(list_at(a, i), list_at(b, i));
    if (order) return order;
  }
  return (a_count > b_count) - (a_count < b_count);
}

Value list_of(ValueStore *store, const Value *items, size_t count) {
  if (!count) return VALUE_EMPTY;
  Object *list = object_new(store, OBJECT_LIST, count);
  for (size_t i = 0; i < count; i++) list->words[i] = items[i];
  return object_seal(list);
}

Value list_pair(ValueStore *store, Value first, Value second) {
  return list_of(store, (Value[]){first, second}, 2);
}

Value list_with(ValueStore *store, Value list, size_t index, Value item) {
  const Object *old = object_of(list);
  Object *copy = object_new(store, OBJECT_LIST, old->count);
  memcpy(copy->words, old->words, old->count * sizeof *old->words);
  copy->words[index] = item;
  return object_seal(copy);
}

Value value_copy(ValueStore *store, Value value) {
  if (!is_object(value)) return value;
  const Object *old = object_of(value);
  Object *copy = object_new(store, old->kind, old->count);
  copy->hash = old->hash;
  copy->negative = old->negative;
  copy->vague = old->vague;
  EACH (i, *old)
    copy->words[i] = old->kind == OBJECT_NUMBER ? old->words[i] : value_copy(store, old->words[i]);
  return (Value)(uintptr_t)copy;
}
