#include "sampling/domain.h"

#include "sampling/collection.h"

static Value too_large(Machine *machine) {
  return machine_halt(machine, HALT_TOO_LARGE, "a type is too large at these parameters");
}

static bool measure(Machine *machine, Shape *shape) {
  const Type *type = shape->type;
  Value size = machine_evaluate(machine, type->size, &(Scope){0});
  bool is_length = type->kind == TYPE_BITS || type->kind == TYPE_ARRAY;
  if (!size && machine->halt != HALT_FAILED) return false;
  if (!size || number_sign(size) < (is_length ? 0 : 1))
    return machine_halt(machine, HALT_INVALID, "a type has no size at these parameters");
  shape->size = value_copy(&machine->lasting, size);
  if (!is_length) return true;
  Value limit = value_small(type->kind == TYPE_BITS ? MACHINE_MAX_BITS : MACHINE_MAX_ITEMS);
  if (number_order(size, limit) > 0) return too_large(machine);
  shape->width = (size_t)small_of(size);
  return true;
}

const Shape *shape_make(Machine *machine, const Type *type) {
  Shape made = {.type = type};
  if (type->size && !measure(machine, &made)) return NULL;
  if (type->kind == TYPE_GROUP && machine->meaning.group)
    made.group = machine->meaning.group(machine->meaning.context, type);
  Arena *arena = &machine->lasting.arena;
  while (machine->shapes.count <= type->index) PUSH(arena, machine->shapes, NULL);
  Shape **place = &machine->shapes.items[type->index];
  if (!*place || (*place)->type) *place = NEW(arena, Shape);
  **place = made;
  return *place;
}

static Value bounded_power(Machine *machine, Value base, Value exponent) {
  if (!base || !exponent) return NO_VALUE;
  if (base == VALUE_ONE) return base;
  if (number_approximate(exponent) * (double)(number_bits(base) - 1) > MACHINE_MAX_BITS)
    return too_large(machine);
  return number_power(&machine->store, base, (uint64_t)small_of(exponent));
}

static Value one_more(Machine *machine, Value count) {
  return count ? number_add(&machine->store, count, VALUE_ONE) : NO_VALUE;
}

static Value count_values(Machine *machine, const Shape *shape) {
  const Type *type = shape->type, *const *parts = type->parts.items;
  Value count = VALUE_ONE;
  switch (type->kind) {
  case TYPE_BOOL: return value_small(2);
  case TYPE_BITS: return number_shift_left(&machine->store, VALUE_ONE, shape->width);
  case TYPE_MODULAR:
  case TYPE_GROUP: return shape->size;
  case TYPE_ABSTRACT:
    if (machine->meaning.size)
      return machine->meaning.size(machine->meaning.context, machine, type);
    return machine_halt(machine, HALT_INVALID,
                        arena_format(&machine->lasting.arena, "`%s` is abstract", type->name));
  case TYPE_TUPLE:
    EACH (i, type->parts) {
      Value part = domain_count(machine, parts[i]);
      if (!part) return NO_VALUE;
      if (number_bits(count) + number_bits(part) > MACHINE_MAX_BITS) return too_large(machine);
      count = number_multiply(&machine->store, count, part);
    }
    return count;
  case TYPE_OPTION: return one_more(machine, domain_count(machine, parts[0]));
  case TYPE_ARRAY: return bounded_power(machine, domain_count(machine, parts[0]), shape->size);
  case TYPE_SET: return bounded_power(machine, value_small(2), domain_count(machine, parts[0]));
  case TYPE_MAP:
    count = one_more(machine, domain_count(machine, parts[1]));
    return count ? bounded_power(machine, count, domain_count(machine, parts[0])) : NO_VALUE;
  default: return machine_halt(machine, HALT_INVALID, "the type is not finite");
  }
}

Value domain_count(Machine *machine, const Type *type) {
  const Shape *shape = shape_of(machine, type);
  if (!shape) return NO_VALUE;
  if (shape->count) return shape->count;
  Shape *kept = machine->shapes.items[type->index];
  return kept->count = value_copy(&machine->lasting, count_values(machine, shape));
}

// Splits off the least significant digit of `*rank`.
static Value take_digit(Store *store, Value *rank, Value base) {
  Value digit = number_remainder(store, *rank, base);
  *rank = number_divide(store, *rank, base);
  return digit;
}

static const Type *item_type(const Type *type, size_t index) {
  return type->parts.items[type->kind == TYPE_TUPLE ? index : 0];
}

static Value list_at_rank(Machine *machine, const Type *type, size_t count, Value rank) {
  if (!count) return VALUE_EMPTY;
  Object *list = object_new(&machine->store, OBJECT_LIST, count);
  for (size_t i = count; i--;) {
    Value base = domain_count(machine, item_type(type, i));
    if (!base || !machine_spend(machine, 1)) return NO_VALUE;
    list->words[i] =
        domain_at(machine, item_type(type, i), take_digit(&machine->store, &rank, base));
    if (!list->words[i]) return NO_VALUE;
  }
  return object_seal(list);
}

// A collection has one digit for each key: 0 if it is missing, else 1 + the rank of its value.
static Value collection_base(Machine *machine, const Type *type) {
  if (type->kind == TYPE_SET) return value_small(2);
  return one_more(machine, domain_count(machine, type->parts.items[1]));
}

static Value collection_at_rank(Machine *machine, const Type *type, Value rank) {
  Store *store = &machine->store;
  Value collection = VALUE_EMPTY, base = collection_base(machine, type);
  if (!base) return NO_VALUE;
  for (int64_t i = 0; rank != VALUE_ZERO; i++) {
    if (!machine_spend(machine, 1)) return NO_VALUE;
    Value digit = take_digit(store, &rank, base), value = VALUE_TRUE;
    if (digit == VALUE_ZERO) continue;
    Value key = domain_at(machine, type->parts.items[0], value_small(i));
    if (key && type->kind == TYPE_MAP)
      value = domain_at(machine, type->parts.items[1], number_subtract(store, digit, VALUE_ONE));
    if (!key || !value) return NO_VALUE;
    collection = collection_put(store, collection, key, value);
  }
  return collection;
}

Value domain_at(Machine *machine, const Type *type, Value rank) {
  const Shape *shape = NULL;
  Value inner = NO_VALUE;
  switch (type->kind) {
  case TYPE_GROUP:
    shape = shape_of(machine, type);
    if (!shape || !shape->group) return shape ? rank : NO_VALUE;
    inner = shape->group->generator(shape->group->context, machine);
    return inner ? shape->group->power(shape->group->context, machine, inner, rank) : NO_VALUE;
  case TYPE_TUPLE: return list_at_rank(machine, type, type->parts.count, rank);
  case TYPE_ARRAY:
    shape = shape_of(machine, type);
    return shape ? list_at_rank(machine, type, shape->width, rank) : NO_VALUE;
  case TYPE_OPTION:
    if (rank == VALUE_ZERO) return VALUE_EMPTY;
    inner =
        domain_at(machine, type->parts.items[0], number_subtract(&machine->store, rank, VALUE_ONE));
    return inner ? list_of(&machine->store, &inner, 1) : NO_VALUE;
  case TYPE_SET:
  case TYPE_MAP: return collection_at_rank(machine, type, rank);
  default: return rank;
  }
}

static Value rank_of_list(Machine *machine, const Type *type, Value list) {
  Value rank = VALUE_ZERO;
  for (size_t i = 0; i < list_count(list); i++) {
    Value base = domain_count(machine, item_type(type, i));
    Value digit = base ? domain_rank(machine, item_type(type, i), list_at(list, i)) : NO_VALUE;
    if (!digit || !machine_spend(machine, 1)) return NO_VALUE;
    rank = number_add(&machine->store, number_multiply(&machine->store, rank, base), digit);
  }
  return rank;
}

static Value rank_of_collection(Machine *machine, const Type *type, Value collection) {
  Value rank = VALUE_ZERO, base = collection_base(machine, type);
  for (size_t i = 0; i < collection_count(collection); i++) {
    Entry entry = collection_at(collection, i);
    Value weight =
        bounded_power(machine, base, domain_rank(machine, type->parts.items[0], entry.key));
    Value digit = VALUE_ONE;
    if (weight && type->kind == TYPE_MAP)
      digit = one_more(machine, domain_rank(machine, type->parts.items[1], entry.value));
    if (!weight || !digit || !machine_spend(machine, 1)) return NO_VALUE;
    rank = number_add(&machine->store, rank, number_multiply(&machine->store, digit, weight));
  }
  return rank;
}

Value domain_rank(Machine *machine, const Type *type, Value value) {
  const Shape *shape = NULL;
  switch (type->kind) {
  case TYPE_GROUP:
    shape = shape_of(machine, type);
    if (shape && shape->group)
      return machine_halt(machine, HALT_INVALID, "it needs a discrete logarithm in a real group");
    return shape ? value : NO_VALUE;
  case TYPE_TUPLE:
  case TYPE_ARRAY: return rank_of_list(machine, type, value);
  case TYPE_OPTION:
    if (value == VALUE_EMPTY) return VALUE_ZERO;
    return one_more(machine, domain_rank(machine, type->parts.items[0], list_at(value, 0)));
  case TYPE_SET:
  case TYPE_MAP: return rank_of_collection(machine, type, value);
  default: return value;
  }
}

// Ranks and the order of a set agree on numbers, but not on collections: so count, and repeat until
// no further excluded value is passed.
static Value skip_excluded(Machine *machine, const Draw *draw, Value index) {
  size_t count = collection_count(draw->excluded), passed = 0;
  for (;;) {
    size_t below = 0;
    Value rank = number_add(&machine->store, index, value_small((int64_t)passed));
    for (size_t i = 0; i < count; i++) {
      Value other = domain_rank(machine, draw->type, collection_at(draw->excluded, i).key);
      if (!other) return NO_VALUE;
      if (number_order(other, rank) > 0) continue;
      if (++below > passed) rank = number_add(&machine->store, rank, VALUE_ONE);
    }
    if (!machine_spend(machine, count)) return NO_VALUE;
    if (below == passed) return rank;
    passed = below;
  }
}

Value draw_at(Machine *machine, const Draw *draw, Value index) {
  if (draw->low) return number_add(&machine->store, draw->low, index);
  if (draw->excluded != VALUE_EMPTY) index = skip_excluded(machine, draw, index);
  return index ? domain_at(machine, draw->type, index) : NO_VALUE;
}

bool draw_admits(Machine *machine, const Draw *draw, Value value) {
  if (!draw->low) return !collection_get(draw->excluded, value);
  Value index = number_subtract(&machine->store, value, draw->low);
  return number_sign(index) >= 0 && number_order(index, draw->count) < 0;
}
