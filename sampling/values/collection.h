// Sets and maps, as treaps whose priorities are the hashes of the keys. The shape then depends only
// on the contents, so equal collections are equal values, and an update shares most of its memory.
// A set is a map whose values are all VALUE_TRUE. The empty one is VALUE_EMPTY.
#ifndef SAMPLING_VALUES_COLLECTION_H
#define SAMPLING_VALUES_COLLECTION_H

#include "sampling/values/value.h"

typedef struct {
  Value key, value;
} KeyValue;

size_t collection_count(Value collection);

// NO_VALUE if the key is missing.
Value collection_get(Value collection, Value key);

// In the order of the keys; `index` is below the count.
KeyValue collection_at(Value collection, size_t index);

Value collection_put(ValueStore *store, Value collection, Value key, Value value);
Value collection_remove(ValueStore *store, Value collection, Value key);
Value set_union(ValueStore *store, Value a, Value b);
Value set_difference(ValueStore *store, Value a, Value b);

#endif
