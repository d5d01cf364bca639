// Sets and maps, as treaps whose priorities are the hashes of the keys. The shape then depends only
// on the contents, so equal collections are equal values, and an update shares most of its memory.
// A set is a map whose values are all VALUE_TRUE. The empty one is VALUE_EMPTY.
#ifndef SAMPLING_COLLECTION_H
#define SAMPLING_COLLECTION_H

#include "sampling/value.h"

typedef struct {
  Value key, value;
} Entry;

size_t collection_count(Value collection);

// NO_VALUE if the key is missing.
Value collection_get(Value collection, Value key);

// In the order of the keys; `index` is below the count.
Entry collection_at(Value collection, size_t index);

Value collection_put(Store *store, Value collection, Value key, Value value);
Value collection_remove(Store *store, Value collection, Value key);
Value set_union(Store *store, Value a, Value b);
Value set_difference(Store *store, Value a, Value b);

#endif
