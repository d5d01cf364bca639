#include "sampling/run/lists.h"

#include "sampling/run/operators.h"
#include "sampling/values/collection.h"

#include <string.h>

bool list_can_have(Interpreter *interpreter, Value length) {
  if (number_sign(length) < 0)
    return interpreter_halt(interpreter, HALT_FAILED, "the length of a list is negative");
  return is_position(length, LIMIT_LENGTH + 1) ||
         interpreter_halt(interpreter, HALT_TOO_LARGE, "a list has more than 65,536 elements");
}

Value list_filled(Interpreter *interpreter, Value element, size_t length) {
  if (!length) return VALUE_EMPTY;
  Object *list = object_new(&interpreter->store, OBJECT_LIST, length);
  EACH (i, *list) list->words[i] = element;
  return object_seal(list);
}

Value list_joined(Interpreter *interpreter, Value first, Value second) {
  size_t head = list_count(first), tail = list_count(second);
  if (!head || !tail) return head ? first : second;
  if (!list_can_have(interpreter, value_small((int64_t)(head + tail)))) return NO_VALUE;
  Object *list = object_new(&interpreter->store, OBJECT_LIST, head + tail);
  memcpy(list->words, object_of(first)->words, head * sizeof(Value));
  memcpy(list->words + head, object_of(second)->words, tail * sizeof(Value));
  return object_seal(list);
}

Value list_slice(Interpreter *interpreter, Value list, Value low, Value high) {
  if (!is_position(high, list_count(list) + 1) || !is_position(low, (size_t)small_of(high) + 1))
    return interpreter_halt(interpreter, HALT_FAILED, "a slice is out of range");
  if (low == high) return VALUE_EMPTY;
  return list_of(&interpreter->store, object_of(list)->words + small_of(low),
                 (size_t)(small_of(high) - small_of(low)));
}

Value loop_elements(Interpreter *interpreter, const Type *type, Value collection) {
  if (type_is_sequence(type) || collection == VALUE_EMPTY) return collection;
  size_t count = collection_count(collection);
  Object *list = object_new(&interpreter->store, OBJECT_LIST, count);
  EACH (i, *list)
    list->words[i] =
        collection_at(collection, interpreter->order == ORDER_DESCENDING ? count - 1 - i : i).key;
  interpreter->store.work += count;
  interpreter->ordered += count > 1;
  uint64_t state = value_hash(collection) ^ scramble(interpreter->order);
  for (size_t i = count; interpreter->order > ORDER_DESCENDING && i > 1; i--) {
    state = scramble(state + i);
    Value last = list->words[i - 1];
    list->words[i - 1] = list->words[state % i];
    list->words[state % i] = last;
  }
  return object_seal(list);
}

static int longer(int a, int b) { return a > b ? a : b; }

int longest_list(const Type *type, Value value) {
  if (!type_contains(type, TYPE_LIST)) return -1;
  const Type *const *parts = type->parts.items;
  int longest = type->kind == TYPE_LIST ? (int)list_count(value) : 0;
  if (type->kind == TYPE_SET || type->kind == TYPE_MAP) {
    for (size_t i = 0; i < collection_count(value); i++) {
      KeyValue entry = collection_at(value, i);
      longest = longer(longest, longest_list(parts[0], entry.key));
      if (type->kind == TYPE_MAP) longest = longer(longest, longest_list(parts[1], entry.value));
    }
    return longest;
  }
  for (size_t i = 0; i < list_count(value); i++)
    longest =
        longer(longest, longest_list(parts[type->kind == TYPE_TUPLE ? i : 0], list_at(value, i)));
  return longest;
}
