#include "sampling/run/domain.h"

#include "sampling/values/collection.h"

_Static_assert((int)LIMIT_DEGREE <= (int)GALOIS_MAX_DEGREE, "every field that is allowed fits");

static Value too_large(Interpreter *interpreter) {
  return interpreter_halt(interpreter, HALT_TOO_LARGE, "a type is too large at these parameters");
}

static bool measure(Interpreter *interpreter, Shape *shape) {
  const Type *type = shape->type;
  Value size = interpreter_evaluate(interpreter, type->size, &(Environment){0});
  bool is_length = type->kind == TYPE_BITS || type->kind == TYPE_ARRAY;
  if (!size && interpreter->halt != HALT_FAILED) return false;
  if (!size || number_sign(size) < (is_length ? 0 : 1))
    return interpreter_halt(interpreter, HALT_INVALID, "a type has no size at these parameters");
  shape->size = value_copy(&interpreter->lasting, size);
  if (type->kind == TYPE_GALOIS && number_order(size, value_small(LIMIT_DEGREE)) > 0)
    return interpreter_halt(interpreter, HALT_TOO_LARGE, "a field GF[2^n] has n above 1,024");
  if (!is_length && type->kind != TYPE_GALOIS) return true;
  Value limit = value_small(type->kind == TYPE_BITS ? INTERPRETER_MAX_BITS : INTERPRETER_MAX_ITEMS);
  if (number_order(size, limit) > 0) return too_large(interpreter);
  shape->width = (size_t)small_of(size);
  return true;
}

const Shape *shape_make(Interpreter *interpreter, const Type *type) {
  Shape made = {.type = type};
  if (type->size && !measure(interpreter, &made)) return NULL;
  if (type->kind == TYPE_GROUP && interpreter->meaning.group)
    made.group = interpreter->meaning.group(interpreter->meaning.context, type);
  Arena *arena = &interpreter->lasting.arena;
  while (interpreter->shapes.count <= type->index) PUSH(arena, interpreter->shapes, NULL);
  Shape **place = &interpreter->shapes.items[type->index];
  if (!*place || (*place)->type) *place = NEW(arena, Shape);
  **place = made;
  return *place;
}

static Value bounded_power(Interpreter *interpreter, Value base, Value exponent) {
  if (!base || !exponent) return NO_VALUE;
  if (base == VALUE_ONE) return base;
  if (number_approximate(exponent) * (double)(number_bits(base) - 1) > INTERPRETER_MAX_BITS)
    return too_large(interpreter);
  return number_power(&interpreter->store, base, (uint64_t)small_of(exponent));
}

static Value one_more(Interpreter *interpreter, Value count) {
  return count ? number_add(&interpreter->store, count, VALUE_ONE) : NO_VALUE;
}

static Value count_values(Interpreter *interpreter, const Shape *shape) {
  const Type *type = shape->type, *const *parts = type->parts.items;
  Value count = VALUE_ONE;
  switch (type->kind) {
  case TYPE_BOOL: return value_small(2);
  case TYPE_GALOIS:
  case TYPE_BITS: return number_shift_left(&interpreter->store, VALUE_ONE, shape->width);
  case TYPE_MODULAR:
  case TYPE_GROUP: return shape->size;
  case TYPE_ABSTRACT:
    if (interpreter->meaning.size)
      return interpreter->meaning.size(interpreter->meaning.context, interpreter, type);
    return interpreter_halt(
        interpreter, HALT_INVALID,
        arena_format(&interpreter->lasting.arena, "`%s` is abstract", type->name));
  case TYPE_TUPLE:
    EACH (i, type->parts) {
      Value part = domain_count(interpreter, parts[i]);
      if (!part) return NO_VALUE;
      if (number_bits(count) + number_bits(part) > INTERPRETER_MAX_BITS)
        return too_large(interpreter);
      count = number_multiply(&interpreter->store, count, part);
    }
    return count;
  case TYPE_OPTION: return one_more(interpreter, domain_count(interpreter, parts[0]));
  case TYPE_ARRAY:
    return bounded_power(interpreter, domain_count(interpreter, parts[0]), shape->size);
  case TYPE_SET:
    return bounded_power(interpreter, value_small(2), domain_count(interpreter, parts[0]));
  case TYPE_MAP:
    count = one_more(interpreter, domain_count(interpreter, parts[1]));
    return count ? bounded_power(interpreter, count, domain_count(interpreter, parts[0]))
                 : NO_VALUE;
  default: return interpreter_halt(interpreter, HALT_INVALID, "the type is not finite");
  }
}

Value domain_count(Interpreter *interpreter, const Type *type) {
  const Shape *shape = shape_of(interpreter, type);
  if (!shape) return NO_VALUE;
  if (shape->count) return shape->count;
  Shape *kept = interpreter->shapes.items[type->index];
  return kept->count = value_copy(&interpreter->lasting, count_values(interpreter, shape));
}

Value domain_count_lists(Interpreter *interpreter, const Type *type, size_t length) {
  return bounded_power(interpreter, domain_count(interpreter, type->parts.items[0]),
                       value_small((int64_t)length));
}

const Galois *domain_field(Interpreter *interpreter, const Type *type) {
  if (!shape_of(interpreter, type)) return NULL;
  Shape *shape = interpreter->shapes.items[type->index];
  if (shape->field.degree) return &shape->field;
  Arena *arena = &interpreter->lasting.arena;
  void **known = map_slot(arena, &interpreter->moduli, &shape->width, sizeof shape->width);
  if (!*known) {
    Galois field = galois_of_degree(&interpreter->store, shape->width);
    *known = arena_copy(arena, &field, 1, sizeof field);
  }
  shape->field = *(const Galois *)*known;
  return &shape->field;
}

// Splits off the least significant digit of `*rank`.
static Value take_digit(ValueStore *store, Value *rank, Value base) {
  Value digit = number_remainder(store, *rank, base);
  *rank = number_divide(store, *rank, base);
  return digit;
}

static const Type *item_type(const Type *type, size_t index) {
  return type->parts.items[type->kind == TYPE_TUPLE ? index : 0];
}

Value domain_list_at(Interpreter *interpreter, const Type *type, size_t length, Value rank) {
  if (!length) return VALUE_EMPTY;
  Object *list = object_new(&interpreter->store, OBJECT_LIST, length);
  for (size_t i = length; i--;) {
    Value base = domain_count(interpreter, item_type(type, i));
    if (!base || !interpreter_spend(interpreter, 1)) return NO_VALUE;
    list->words[i] =
        domain_at(interpreter, item_type(type, i), take_digit(&interpreter->store, &rank, base));
    if (!list->words[i]) return NO_VALUE;
  }
  return object_seal(list);
}

// A collection has one digit for each key: 0 if it is missing, else 1 + the rank of its value.
static Value collection_base(Interpreter *interpreter, const Type *type) {
  if (type->kind == TYPE_SET) return value_small(2);
  return one_more(interpreter, domain_count(interpreter, type->parts.items[1]));
}

static Value collection_at_rank(Interpreter *interpreter, const Type *type, Value rank) {
  ValueStore *store = &interpreter->store;
  Value collection = VALUE_EMPTY, base = collection_base(interpreter, type);
  if (!base) return NO_VALUE;
  for (int64_t i = 0; rank != VALUE_ZERO; i++) {
    if (!interpreter_spend(interpreter, 1)) return NO_VALUE;
    Value digit = take_digit(store, &rank, base), value = VALUE_TRUE;
    if (digit == VALUE_ZERO) continue;
    Value key = domain_at(interpreter, type->parts.items[0], value_small(i));
    if (key && type->kind == TYPE_MAP)
      value =
          domain_at(interpreter, type->parts.items[1], number_subtract(store, digit, VALUE_ONE));
    if (!key || !value) return NO_VALUE;
    collection = collection_put(store, collection, key, value);
  }
  return collection;
}

Value domain_at(Interpreter *interpreter, const Type *type, Value rank) {
  const Shape *shape = NULL;
  Value inner = NO_VALUE;
  switch (type->kind) {
  case TYPE_GROUP:
    shape = shape_of(interpreter, type);
    if (!shape || !shape->group) return shape ? rank : NO_VALUE;
    inner = shape->group->generator(shape->group->context, interpreter);
    return inner ? shape->group->power(shape->group->context, interpreter, inner, rank) : NO_VALUE;
  case TYPE_TUPLE: return domain_list_at(interpreter, type, type->parts.count, rank);
  case TYPE_ARRAY:
    shape = shape_of(interpreter, type);
    return shape ? domain_list_at(interpreter, type, shape->width, rank) : NO_VALUE;
  case TYPE_OPTION:
    if (rank == VALUE_ZERO) return VALUE_EMPTY;
    inner = domain_at(interpreter, type->parts.items[0],
                      number_subtract(&interpreter->store, rank, VALUE_ONE));
    return inner ? list_of(&interpreter->store, &inner, 1) : NO_VALUE;
  case TYPE_SET:
  case TYPE_MAP: return collection_at_rank(interpreter, type, rank);
  default: return rank;
  }
}

static Value rank_of_list(Interpreter *interpreter, const Type *type, Value list) {
  Value rank = VALUE_ZERO;
  for (size_t i = 0; i < list_count(list); i++) {
    Value base = domain_count(interpreter, item_type(type, i));
    Value digit = base ? domain_rank(interpreter, item_type(type, i), list_at(list, i)) : NO_VALUE;
    if (!digit || !interpreter_spend(interpreter, 1)) return NO_VALUE;
    rank = number_add(&interpreter->store, number_multiply(&interpreter->store, rank, base), digit);
  }
  return rank;
}

static Value rank_of_collection(Interpreter *interpreter, const Type *type, Value collection) {
  Value rank = VALUE_ZERO, base = collection_base(interpreter, type);
  for (size_t i = 0; i < collection_count(collection); i++) {
    KeyValue entry = collection_at(collection, i);
    Value weight =
        bounded_power(interpreter, base, domain_rank(interpreter, type->parts.items[0], entry.key));
    Value digit = VALUE_ONE;
    if (weight && type->kind == TYPE_MAP)
      digit = one_more(interpreter, domain_rank(interpreter, type->parts.items[1], entry.value));
    if (!weight || !digit || !interpreter_spend(interpreter, 1)) return NO_VALUE;
    rank =
        number_add(&interpreter->store, rank, number_multiply(&interpreter->store, digit, weight));
  }
  return rank;
}

Value domain_rank(Interpreter *interpreter, const Type *type, Value value) {
  const Shape *shape = NULL;
  switch (type->kind) {
  case TYPE_GROUP:
    shape = shape_of(interpreter, type);
    if (shape && shape->group)
      return interpreter_halt(interpreter, HALT_INVALID,
                              "it needs a discrete logarithm in a real group");
    return shape ? value : NO_VALUE;
  case TYPE_TUPLE:
  case TYPE_LIST:
  case TYPE_ARRAY: return rank_of_list(interpreter, type, value);
  case TYPE_OPTION:
    if (value == VALUE_EMPTY) return VALUE_ZERO;
    return one_more(interpreter, domain_rank(interpreter, type->parts.items[0], list_at(value, 0)));
  case TYPE_SET:
  case TYPE_MAP: return rank_of_collection(interpreter, type, value);
  default: return value;
  }
}

// Ranks and the order of a set agree on numbers, but not on collections: so count, and repeat until
// no further excluded value is passed.
static Value skip_excluded(Interpreter *interpreter, const Draw *draw, Value index) {
  size_t count = collection_count(draw->excluded), passed = 0;
  for (;;) {
    size_t below = 0;
    Value rank = number_add(&interpreter->store, index, value_small((int64_t)passed));
    for (size_t i = 0; i < count; i++) {
      Value other = domain_rank(interpreter, draw->type, collection_at(draw->excluded, i).key);
      if (!other) return NO_VALUE;
      if (number_order(other, rank) > 0) continue;
      if (++below > passed) rank = number_add(&interpreter->store, rank, VALUE_ONE);
    }
    if (!interpreter_spend(interpreter, count)) return NO_VALUE;
    if (below == passed) return rank;
    passed = below;
  }
}

Value draw_at(Interpreter *interpreter, const Draw *draw, Value index) {
  if (draw->low) return number_add(&interpreter->store, draw->low, index);
  if (draw->type->kind == TYPE_LIST)
    return domain_list_at(interpreter, draw->type, draw->length, index);
  if (draw->excluded != VALUE_EMPTY) index = skip_excluded(interpreter, draw, index);
  return index ? domain_at(interpreter, draw->type, index) : NO_VALUE;
}

bool draw_admits(Interpreter *interpreter, const Draw *draw, Value value) {
  if (draw->type->kind == TYPE_LIST) return list_count(value) == draw->length;
  if (!draw->low) return !collection_get(draw->excluded, value);
  Value index = number_subtract(&interpreter->store, value, draw->low);
  return number_sign(index) >= 0 && number_order(index, draw->count) < 0;
}
