// Concrete values. A value does not know its type, and never changes.
//
//   bool, int, bits, Z, abstract   a number (false is 0, true is 1)
//   group                          its exponent, unless the group has a meaning of its own
//   tuple, array                   a list
//   option                         a list of none or one
//   rational                       a list of numerator and positive denominator, in lowest terms
//   set, map, random function      a collection (sampling/values/collection.h)
//
// Each has one form only, so equality is structural. A number below 2^62 is held in the word
// itself; everything else lies in the arena of a store.
#ifndef SAMPLING_VALUES_VALUE_H
#define SAMPLING_VALUES_VALUE_H

#include "base/text.h"
#include "base/vector.h"

#include <stdbool.h>
#include <stdint.h>

typedef uint64_t Value;

// No value at all: a variable that is not set, or a run that has halted.
#define NO_VALUE ((Value)0)
#define VALUE_FALSE ((Value)1)
#define VALUE_ZERO ((Value)1)
#define VALUE_TRUE ((Value)3)
#define VALUE_ONE ((Value)3)
// The empty list, set and map, and `none`.
#define VALUE_EMPTY ((Value)2)

enum { SMALL_BITS = 62 };

typedef enum { OBJECT_NUMBER, OBJECT_LIST, OBJECT_NODE, OBJECT_VAGUE } ObjectKind;

typedef struct {
  uint64_t hash;
  uint8_t kind;
  bool vague; // it is or holds a vague int: see sampling/run/vague.h
  bool negative;
  bool kept; // see sampling/count/keep.h
  uint32_t count;
  uint64_t words[]; // limbs, or values
} Object;

// Where values are made. A store belongs to one thread. Its arena may be marked and rewound.
typedef struct {
  Arena arena;
  mpz_t scratch;
  uint64_t work; // done in arithmetic and copying since someone last took it
} ValueStore;

void store_init(ValueStore *store);
void store_release(ValueStore *store);

static inline bool is_small(Value value) { return value & 1; }
static inline bool is_object(Value value) { return !(value & 1) && value > VALUE_EMPTY; }
static inline int64_t small_of(Value value) { return (int64_t)value >> 1; }
static inline Value value_bool(bool truth) { return truth ? VALUE_TRUE : VALUE_FALSE; }

// `number` is at least -2^62 and below 2^62.
static inline Value value_small(int64_t number) { return (uint64_t)number << 1 | 1; }

static inline const Object *object_of(Value value) {
  return (const Object *)(uintptr_t)value; // NOLINT(performance-no-int-to-ptr): a tagged word
}

static inline bool is_vague(Value value) { return is_object(value) && object_of(value)->vague; }

static inline uint64_t scramble(uint64_t word) {
  word = (word ^ word >> 31) * 0x9e3779b97f4a7c15U;
  word = (word ^ word >> 29) * 0xbf58476d1ce4e5b9U;
  return word ^ word >> 32;
}

// The same on every run: it depends on no address.
static inline uint64_t value_hash(Value value) {
  return is_object(value) ? object_of(value)->hash : scramble(value);
}

uint64_t values_hash(const Value *values, size_t count);
bool objects_equal(const Object *a, const Object *b);

static inline bool value_equal(Value a, Value b) {
  return a == b || (is_object(a) && is_object(b) && objects_equal(object_of(a), object_of(b)));
}

// A total order on the values of one type: numbers by size, lists from the left.
int value_compare(Value a, Value b);

// An object is filled in and then sealed, which makes it a value.
Object *object_new(ValueStore *store, ObjectKind kind, size_t count);
Value object_seal(Object *object);

Value list_of(ValueStore *store, const Value *items, size_t count);
Value list_pair(ValueStore *store, Value first, Value second);
Value list_with(ValueStore *store, Value list, size_t index, Value item);

static inline size_t list_count(Value list) { return is_object(list) ? object_of(list)->count : 0; }
static inline Value list_at(Value list, size_t index) { return object_of(list)->words[index]; }

// The same value, sharing no memory with the original.
Value value_copy(ValueStore *store, Value value);

#endif
