#include "sampling/run/inputs.h"

#include "sampling/run/bounds.h"
#include "sampling/run/domain.h"
#include "sampling/run/lists.h"
#include "sampling/run/operators.h"
#include "sampling/run/tape.h"
#include "sampling/values/collection.h"

enum { MAX_INTS = 64, IN_ORDER = 64, MAX_WALK_BITS = 31, MAX_ENTRIES = 4, MAX_POSITIONS = 64 };

// A list is short if it has at most 2 elements, or at most 4 and few lists are as long.
enum { ALWAYS_SHORT = 2, LONGEST_SHORT = 4, FEW_LISTS = 64 };

static void add_int(ValueStore *store, Values *ints, Value number) {
  EACH (i, *ints)
    if (value_equal(ints->items[i], number)) return;
  if (ints->count < MAX_INTS) PUSH(&store->arena, *ints, number);
}

Values ints_around(ValueStore *store, Values constants) {
  static const int near_zero[] = {0, 1, -1, 2, 3, -2, 4};
  Values ints = {0};
  for (size_t i = 0; i < sizeof near_zero / sizeof *near_zero; i++)
    add_int(store, &ints, value_small(near_zero[i]));
  EACH (i, constants) {
    add_int(store, &ints, constants.items[i]);
    add_int(store, &ints, number_add(store, constants.items[i], VALUE_ONE));
    add_int(store, &ints, number_subtract(store, constants.items[i], VALUE_ONE));
  }
  EACH (i, constants) add_int(store, &ints, number_negate(store, constants.items[i]));
  return ints;
}

static Value random_int(Values ints, uint64_t *seed) {
  if (random_next(seed) % 4 == 0) return value_small((int64_t)(random_next(seed) % 48) - 16);
  return ints.items[random_next(seed) % ints.count];
}

static Value random_scalar(Interpreter *interpreter, const Type *type, Values ints,
                           uint64_t *seed) {
  ValueStore *store = &interpreter->store;
  Value count = domain_count(interpreter, type), rank = NO_VALUE;
  if (!count) return NO_VALUE;
  RandomSource source = random_seeded(seed);
  switch (random_next(seed) % 8) {
  case 0: rank = VALUE_ZERO; break;
  case 1: rank = number_subtract(store, count, VALUE_ONE); break;
  case 2: rank = number_divide(store, count, value_small(2)); break;
  case 3:
  case 4: rank = number_remainder(store, random_int(ints, seed), count); break;
  default: rank = random_below(interpreter, &source, count);
  }
  return rank ? domain_at(interpreter, type, rank) : NO_VALUE;
}

static Value random_list(Interpreter *interpreter, const Type *type, size_t count, Values ints,
                         uint64_t *seed) {
  if (!count) return VALUE_EMPTY;
  Object *list = object_new(&interpreter->store, OBJECT_LIST, count);
  for (size_t i = 0; i < count; i++) {
    list->words[i] =
        input_random(interpreter, type->parts.items[type->kind == TYPE_TUPLE ? i : 0], ints, seed);
    if (!list->words[i]) return NO_VALUE;
  }
  return object_seal(list);
}

static Value random_collection(Interpreter *interpreter, const Type *type, Values ints,
                               uint64_t *seed) {
  Value collection = VALUE_EMPTY;
  for (uint64_t entries = random_next(seed) % (MAX_ENTRIES + 1); entries; entries--) {
    Value key = input_random(interpreter, type->parts.items[0], ints, seed), value = VALUE_TRUE;
    if (key && type->kind != TYPE_SET)
      value = input_random(interpreter, type->parts.items[1], ints, seed);
    if (!key || !value) return NO_VALUE;
    collection = collection_put(&interpreter->store, collection, key, value);
  }
  return collection;
}

// How many values the elements of a list have; 0 if they are too many to go through.
static uint64_t element_count(Interpreter *interpreter, const Type *list) {
  const Type *element = list->parts.items[0];
  Value count = type_is_finite(element) ? domain_count(interpreter, element) : NO_VALUE;
  return count && number_bits(count) <= MAX_WALK_BITS / ALWAYS_SHORT ? (uint64_t)small_of(count)
                                                                     : 0;
}

static size_t short_length(Interpreter *interpreter, const Type *list) {
  uint64_t base = element_count(interpreter, list);
  size_t length = ALWAYS_SHORT;
  for (uint64_t count = base * base * base; base && count <= FEW_LISTS && length < LONGEST_SHORT;
       count *= base)
    length++;
  return length;
}

static uint64_t short_list_count(Interpreter *interpreter, const Type *list) {
  uint64_t base = element_count(interpreter, list), count = base != 0;
  for (size_t i = short_length(interpreter, list); base && i--;) count = count * base + 1;
  return count;
}

// The shorter ones come first.
static Value short_list_at(Interpreter *interpreter, const Type *list, uint64_t rank) {
  uint64_t base = element_count(interpreter, list);
  size_t length = 0;
  for (uint64_t count = 1; rank >= count; count *= base, length++) rank -= count;
  return domain_list_at(interpreter, list, length, value_small((int64_t)rank));
}

Value input_random(Interpreter *interpreter, const Type *type, Values ints, uint64_t *seed) {
  if (!interpreter_spend(interpreter, 2)) return NO_VALUE;
  const Shape *shape = shape_of(interpreter, type);
  if (!shape) return NO_VALUE;
  switch (type->kind) {
  case TYPE_INT: return random_int(ints, seed);
  case TYPE_TUPLE: return random_list(interpreter, type, type->parts.count, ints, seed);
  case TYPE_ARRAY: return random_list(interpreter, type, shape->width, ints, seed);
  case TYPE_LIST:
    return random_list(interpreter, type, random_next(seed) % (short_length(interpreter, type) + 1),
                       ints, seed);
  case TYPE_OPTION: return random_list(interpreter, type, random_next(seed) % 4 != 0, ints, seed);
  case TYPE_SET:
  case TYPE_MAP: return random_collection(interpreter, type, ints, seed);
  default: return random_scalar(interpreter, type, ints, seed);
  }
}

// How many values an input has, or has within its bounds; 0 if they are too many to go through.
static uint64_t all_choices(const InputWalk *walk, size_t input) {
  const Type *type = walk->frame->variables.items[input]->type;
  Value low = walk->bounds[2 * input], high = walk->bounds[2 * input + 1], count = NO_VALUE;
  ValueStore *store = &walk->interpreter->store;
  if (low && high)
    count = number_add(store, number_abs(store, number_subtract(store, high, low)), VALUE_ONE);
  else if (type_is_finite(type))
    count = domain_count(walk->interpreter, type);
  return count && number_bits(count) <= MAX_WALK_BITS ? (uint64_t)small_of(count) : 0;
}

static uint64_t choices(const InputWalk *walk, size_t input) {
  uint64_t count = all_choices(walk, input);
  const Type *type = walk->frame->variables.items[input]->type;
  if (type->kind == TYPE_LIST) return short_list_count(walk->interpreter, type);
  return !count && type->kind == TYPE_INT ? walk->ints.count : count;
}

InputWalk inputs_start(Interpreter *interpreter, const Frame *frame, const Expr *requires,
                       Values ints, uint64_t seed) {
  InputWalk walk = {interpreter, frame, ints, seed, .count = 1, .stride = 1, .whole = true};
  walk.bounds = NEW_ARRAY(&interpreter->store.arena, Value, 2 * frame->input_count);
  if (requires) bounds_from(interpreter, frame, requires, walk.bounds);
  for (size_t i = 0; i < frame->input_count; i++) {
    walk.count *= choices(&walk, i);
    if (walk.count >> MAX_WALK_BITS) walk.count = 0;
    walk.whole = walk.whole && walk.count && all_choices(&walk, i);
  }
  interpreter->halt = HALT_NONE;
  if (walk.count <= IN_ORDER) return walk;
  // A stride near the golden section, and prime to the count, spreads every prefix evenly.
  walk.stride = walk.count * 618034 / 1000000;
  while (number_common_divisor(&interpreter->store, value_small((int64_t)walk.stride),
                               value_small((int64_t)walk.count)) != VALUE_ONE)
    walk.stride++;
  return walk;
}

bool inputs_at(const InputWalk *walk, uint64_t index, Value *locals) {
  for (size_t i = walk->frame->input_count; i--;) {
    const Type *type = walk->frame->variables.items[i]->type;
    uint64_t count = choices(walk, i);
    if (!count) return false;
    uint64_t digit = index % count;
    index /= count;
    if (type->kind == TYPE_LIST)
      locals[i] = short_list_at(walk->interpreter, type, digit);
    else if (type->kind != TYPE_INT)
      locals[i] = domain_at(walk->interpreter, type, value_small((int64_t)digit));
    else if (all_choices(walk, i))
      locals[i] =
          number_add(&walk->interpreter->store, walk->bounds[2 * i], value_small((int64_t)digit));
    else
      locals[i] = walk->ints.items[digit];
    if (!locals[i]) return false;
  }
  return interpreter_spend(walk->interpreter, 2 * walk->frame->input_count + 1);
}

// As long as there are positions, or as an int that the claim suggests.
static size_t suggested_length(InputWalk *walk, uint64_t positions) {
  Value length = walk->ints.items[random_next(&walk->seed) % walk->ints.count];
  return is_position(length, MAX_POSITIONS) && random_next(&walk->seed) % 2
             ? (size_t)small_of(length)
             : positions;
}

// Ints are often positions in an array, or keys from 0 up. This is a value whose ints are below
// `count`, and whose maps over ints mostly have all those keys.
static Value random_positions(InputWalk *walk, const Type *type, uint64_t count) {
  Interpreter *interpreter = walk->interpreter;
  if (type->kind == TYPE_INT) return value_small((int64_t)(random_next(&walk->seed) % count));
  if (type_is_finite(type) || type->kind == TYPE_OPTION ||
      (type->kind == TYPE_LIST && walk->only_short))
    return input_random(interpreter, type, walk->ints, &walk->seed);
  const Shape *shape = shape_of(interpreter, type);
  if (!shape || !interpreter_spend(interpreter, 2 + shape->width)) return NO_VALUE;
  if (type->kind == TYPE_TUPLE || type_is_sequence(type)) {
    size_t length = type->kind == TYPE_TUPLE  ? type->parts.count
                    : type->kind == TYPE_LIST ? suggested_length(walk, count)
                                              : shape->width;
    Value *items = NEW_ARRAY(&interpreter->store.arena, Value, length);
    // Where no item is past its own position, pointers form no cycle; ranks then go the other way.
    uint64_t order = type->kind != TYPE_TUPLE ? random_next(&walk->seed) % 4 : 0;
    for (size_t i = 0; i < length; i++) {
      size_t place = order == 1 ? length - 1 - i : i;
      items[i] = random_positions(walk, type->parts.items[type->kind == TYPE_TUPLE ? i : 0],
                                  order && place < count ? place + 1 : count);
      if (!items[i]) return NO_VALUE;
    }
    return list_of(&interpreter->store, items, length);
  }
  Value collection = VALUE_EMPTY;
  bool dense = type->kind == TYPE_MAP && random_next(&walk->seed) % 4;
  for (uint64_t i = 0; i < count; i++) {
    if (!dense && random_next(&walk->seed) % 2) continue;
    const Type *key_type = type->parts.items[0];
    Value key = key_type->kind == TYPE_INT ? value_small((int64_t)i)
                                           : random_positions(walk, key_type, count);
    Value value =
        type->kind == TYPE_MAP ? random_positions(walk, type->parts.items[1], count) : VALUE_TRUE;
    if (!key || !value) return NO_VALUE;
    collection = collection_put(&interpreter->store, collection, key, value);
  }
  return collection;
}

// How many positions the next inputs have: a parameter's worth or a few; or 0 for none.
static uint64_t position_count(InputWalk *walk) {
  uint64_t choice = random_next(&walk->seed);
  if (choice % 3 == 0) return 0;
  uint64_t count = 2 + choice / 3 % 3, seen = 0;
  EACH (i, walk->interpreter->program->params) {
    Value param = walk->interpreter->params[i];
    if (choice / 9 % 4 && is_position(param, MAX_POSITIONS) &&
        random_next(&walk->seed) % ++seen == 0)
      count = (uint64_t)small_of(param);
  }
  return count;
}

// For an array or a list, the value with one item from the fresh one.
static Value with_one_item(InputWalk *walk, const Type *type, Value value, Value fresh) {
  if (!type_is_sequence(type) || !list_count(value) || !list_count(fresh)) return value;
  size_t at = random_next(&walk->seed) % list_count(value);
  return list_with(&walk->interpreter->store, value, at, list_at(fresh, at % list_count(fresh)));
}

void inputs_approve(InputWalk *walk, const Value *locals) {
  ValueStore *memory = walk->memory;
  if (!memory || walk->whole) return;
  arena_rewind(&memory->arena, (ArenaMark){0});
  Value *approved = NEW_ARRAY(&memory->arena, Value, walk->frame->input_count);
  for (size_t i = 0; i < walk->frame->input_count; i++) approved[i] = value_copy(memory, locals[i]);
  walk->approved = approved;
}

// Keeps little of the fresh inputs, and takes the rest from those that were last approved.
static void stay_near_approved(InputWalk *walk, Value *locals) {
  size_t count = walk->frame->input_count, chosen = random_next(&walk->seed) % count;
  for (size_t i = 0; i < count; i++) {
    const Type *type = walk->frame->variables.items[i]->type;
    Value old = value_copy(&walk->interpreter->store, walk->approved[i]);
    if (i != chosen && random_next(&walk->seed) % count)
      locals[i] = old;
    else if (type->kind == TYPE_ARRAY)
      locals[i] = with_one_item(walk, type, old, locals[i]);
  }
}

// Claims often turn on two inputs being equal, which chance alone would not bring about.
static bool random_inputs(InputWalk *walk, Value *locals) {
  const Variable *const *variables = walk->frame->variables.items;
  uint64_t positions = position_count(walk);
  for (size_t i = 0; i < walk->frame->input_count; i++) {
    const Type *type = variables[i]->type;
    uint64_t bounded = type->kind == TYPE_INT ? all_choices(walk, i) : 0;
    if (bounded)
      locals[i] = number_add(&walk->interpreter->store, walk->bounds[2 * i],
                             value_small((int64_t)(random_next(&walk->seed) % bounded)));
    else if (positions && random_next(&walk->seed) % 8)
      locals[i] = random_positions(walk, type, positions);
    else
      locals[i] = input_random(walk->interpreter, type, walk->ints, &walk->seed);
    if (!locals[i]) return false;
    size_t other = random_next(&walk->seed) % (3 * i + 1);
    if (other >= i || variables[other]->type != type) continue;
    locals[i] = random_next(&walk->seed) % 2 ? locals[other]
                                             : with_one_item(walk, type, locals[other], locals[i]);
  }
  if (walk->approved && walk->frame->input_count && random_next(&walk->seed) % 4)
    stay_near_approved(walk, locals);
  return interpreter_spend(walk->interpreter, 2 * walk->frame->input_count);
}

unsigned inputs_list_lengths(const Frame *frame, const Value *locals) {
  int longest = -1;
  for (size_t i = 0; i < frame->input_count; i++) {
    int own = longest_list(frame->variables.items[i]->type, locals[i]);
    if (own > longest) longest = own;
  }
  return (unsigned)(longest + 1);
}

bool inputs_next(InputWalk *walk, Value *locals) {
  enum { UNLISTED_TRIES = 256, LIKELY_TRIES = 1024 };
  uint64_t tried = walk->tried++;
  walk->listed = false;
  if (!walk->count) return random_inputs(walk, locals);
  if (walk->walked == walk->count)
    return !walk->whole && tried < walk->count + UNLISTED_TRIES && random_inputs(walk, locals);
  if (walk->count > (uint64_t)IN_ORDER * IN_ORDER && tried % 2 && tried < LIKELY_TRIES)
    return random_inputs(walk, locals);
  walk->listed = true;
  return inputs_at(walk, walk->walked++ * walk->stride % walk->count, locals);
}
