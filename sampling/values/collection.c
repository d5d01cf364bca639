#include "sampling/values/collection.h"

enum { KEY, VALUE, SMALLER, LARGER, COUNT, NODE_WORDS };

size_t collection_count(Value collection) {
  return collection == VALUE_EMPTY ? 0 : (size_t)small_of(list_at(collection, COUNT));
}

static Value node(ValueStore *store, Value key, Value value, Value smaller, Value larger) {
  Object *object = object_new(store, OBJECT_NODE, NODE_WORDS);
  object->words[KEY] = key;
  object->words[VALUE] = value;
  object->words[SMALLER] = smaller;
  object->words[LARGER] = larger;
  object->words[COUNT] =
      value_small((int64_t)(collection_count(smaller) + collection_count(larger) + 1));
  return object_seal(object);
}

static Value with_child(ValueStore *store, Value tree, size_t side, Value child) {
  return node(store, list_at(tree, KEY), list_at(tree, VALUE),
              side == SMALLER ? child : list_at(tree, SMALLER),
              side == LARGER ? child : list_at(tree, LARGER));
}

static bool outranks(Value a, Value b) {
  uint64_t x = value_hash(a), y = value_hash(b);
  return x != y ? x > y : value_compare(a, b) > 0;
}

Value collection_get(Value collection, Value key) {
  while (collection != VALUE_EMPTY) {
    int order = value_compare(key, list_at(collection, KEY));
    if (!order) return list_at(collection, VALUE);
    collection = list_at(collection, order < 0 ? SMALLER : LARGER);
  }
  return NO_VALUE;
}

KeyValue collection_at(Value collection, size_t index) {
  for (;;) {
    size_t before = collection_count(list_at(collection, SMALLER));
    if (index == before) return (KeyValue){list_at(collection, KEY), list_at(collection, VALUE)};
    collection = list_at(collection, index < before ? SMALLER : LARGER);
    if (index > before) index -= before + 1;
  }
}

// The entries on one side of a key that the tree does not hold.
static Value beside(ValueStore *store, Value tree, Value key, size_t side) {
  if (tree == VALUE_EMPTY) return tree;
  size_t root_side = value_compare(list_at(tree, KEY), key) < 0 ? SMALLER : LARGER;
  if (root_side != side) return beside(store, list_at(tree, side), key, side);
  size_t inner = side == SMALLER ? LARGER : SMALLER;
  Value child = beside(store, list_at(tree, inner), key, side);
  return child == list_at(tree, inner) ? tree : with_child(store, tree, inner, child);
}

Value collection_put(ValueStore *store, Value collection, Value key, Value value) {
  if (collection == VALUE_EMPTY || outranks(key, list_at(collection, KEY)))
    return node(store, key, value, beside(store, collection, key, SMALLER),
                beside(store, collection, key, LARGER));
  int order = value_compare(key, list_at(collection, KEY));
  if (!order && value_equal(value, list_at(collection, VALUE))) return collection;
  if (!order)
    return node(store, key, value, list_at(collection, SMALLER), list_at(collection, LARGER));
  size_t side = order < 0 ? SMALLER : LARGER;
  Value child = collection_put(store, list_at(collection, side), key, value);
  return child == list_at(collection, side) ? collection
                                            : with_child(store, collection, side, child);
}

static Value join(ValueStore *store, Value smaller, Value larger) {
  if (smaller == VALUE_EMPTY || larger == VALUE_EMPTY)
    return smaller == VALUE_EMPTY ? larger : smaller;
  if (outranks(list_at(smaller, KEY), list_at(larger, KEY)))
    return with_child(store, smaller, LARGER, join(store, list_at(smaller, LARGER), larger));
  return with_child(store, larger, SMALLER, join(store, smaller, list_at(larger, SMALLER)));
}

Value collection_remove(ValueStore *store, Value collection, Value key) {
  if (collection == VALUE_EMPTY) return collection;
  int order = value_compare(key, list_at(collection, KEY));
  if (!order) return join(store, list_at(collection, SMALLER), list_at(collection, LARGER));
  size_t side = order < 0 ? SMALLER : LARGER;
  Value child = collection_remove(store, list_at(collection, side), key);
  return child == list_at(collection, side) ? collection
                                            : with_child(store, collection, side, child);
}

Value set_union(ValueStore *store, Value a, Value b) {
  if (collection_count(a) < collection_count(b)) return set_union(store, b, a);
  store->work += collection_count(b);
  for (size_t i = 0; i < collection_count(b); i++)
    a = collection_put(store, a, collection_at(b, i).key, VALUE_TRUE);
  return a;
}

Value set_difference(ValueStore *store, Value a, Value b) {
  store->work += collection_count(b);
  for (size_t i = 0; i < collection_count(b); i++)
    a = collection_remove(store, a, collection_at(b, i).key);
  return a;
}
