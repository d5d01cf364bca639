#include "sampling/inputs.h"

#include "sampling/collection.h"
#include "sampling/domain.h"
#include "sampling/tape.h"

enum { MAX_INTS = 64, IN_ORDER = 64, MAX_WALK_BITS = 31, MAX_ENTRIES = 4 };

static void add_int(Store *store, Values *ints, Value number) {
  EACH (i, *ints)
    if (value_equal(ints->items[i], number)) return;
  if (ints->count < MAX_INTS) PUSH(&store->arena, *ints, number);
}

Values ints_around(Store *store, Values constants) {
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

static Value random_scalar(Machine *machine, const Type *type, Values ints, uint64_t *seed) {
  Store *store = &machine->store;
  Value count = domain_count(machine, type), rank = NO_VALUE;
  if (!count) return NO_VALUE;
  RandomSource source = random_seeded(seed);
  switch (random_next(seed) % 8) {
  case 0: rank = VALUE_ZERO; break;
  case 1: rank = number_subtract(store, count, VALUE_ONE); break;
  case 2: rank = number_divide(store, count, value_small(2)); break;
  case 3:
  case 4: rank = number_remainder(store, random_int(ints, seed), count); break;
  default: rank = random_below(machine, &source, count);
  }
  return rank ? domain_at(machine, type, rank) : NO_VALUE;
}

static Value random_list(Machine *machine, const Type *type, size_t count, Values ints,
                         uint64_t *seed) {
  if (!count) return VALUE_EMPTY;
  Object *list = object_new(&machine->store, OBJECT_LIST, count);
  for (size_t i = 0; i < count; i++) {
    list->words[i] =
        input_random(machine, type->parts.items[type->kind == TYPE_TUPLE ? i : 0], ints, seed);
    if (!list->words[i]) return NO_VALUE;
  }
  return object_seal(list);
}

static Value random_collection(Machine *machine, const Type *type, Values ints, uint64_t *seed) {
  Value collection = VALUE_EMPTY;
  for (uint64_t entries = random_next(seed) % (MAX_ENTRIES + 1); entries; entries--) {
    Value key = input_random(machine, type->parts.items[0], ints, seed), value = VALUE_TRUE;
    if (key && type->kind != TYPE_SET)
      value = input_random(machine, type->parts.items[1], ints, seed);
    if (!key || !value) return NO_VALUE;
    collection = collection_put(&machine->store, collection, key, value);
  }
  return collection;
}

Value input_random(Machine *machine, const Type *type, Values ints, uint64_t *seed) {
  if (!machine_spend(machine, 2)) return NO_VALUE;
  const Shape *shape = shape_of(machine, type);
  if (!shape) return NO_VALUE;
  switch (type->kind) {
  case TYPE_INT: return random_int(ints, seed);
  case TYPE_TUPLE: return random_list(machine, type, type->parts.count, ints, seed);
  case TYPE_ARRAY: return random_list(machine, type, shape->width, ints, seed);
  case TYPE_OPTION: return random_list(machine, type, random_next(seed) % 4 != 0, ints, seed);
  case TYPE_SET:
  case TYPE_MAP: return random_collection(machine, type, ints, seed);
  default: return random_scalar(machine, type, ints, seed);
  }
}

// How many values of one input the walk goes through; 0 if it cannot.
static uint64_t choices(Machine *machine, const Type *type, Values ints) {
  if (type->kind == TYPE_INT) return ints.count;
  Value count = type_is_finite(type) ? domain_count(machine, type) : NO_VALUE;
  return count && number_bits(count) <= MAX_WALK_BITS ? (uint64_t)small_of(count) : 0;
}

InputWalk inputs_start(Machine *machine, const Frame *frame, Values ints, uint64_t seed) {
  InputWalk walk = {machine, frame, ints, seed, .count = 1, .stride = 1, .whole = true};
  for (size_t i = 0; i < frame->input_count; i++) {
    const Type *type = frame->variables.items[i]->type;
    walk.count *= choices(machine, type, ints);
    if (walk.count >> MAX_WALK_BITS) walk.count = 0;
    walk.whole = walk.whole && walk.count && type->kind != TYPE_INT;
  }
  machine->halt = HALT_NONE;
  if (walk.count <= IN_ORDER) return walk;
  // A stride near the golden section, and prime to the count, spreads every prefix evenly.
  walk.stride = walk.count * 618034 / 1000000;
  while (number_gcd(&machine->store, value_small((int64_t)walk.stride),
                    value_small((int64_t)walk.count)) != VALUE_ONE)
    walk.stride++;
  return walk;
}

bool inputs_at(const InputWalk *walk, uint64_t index, Value *locals) {
  for (size_t i = walk->frame->input_count; i--;) {
    const Type *type = walk->frame->variables.items[i]->type;
    uint64_t count = choices(walk->machine, type, walk->ints);
    if (!count) return false;
    uint64_t digit = index % count;
    index /= count;
    locals[i] = type->kind == TYPE_INT
                    ? walk->ints.items[digit]
                    : domain_at(walk->machine, type, value_small((int64_t)digit));
    if (!locals[i]) return false;
  }
  return machine_spend(walk->machine, 2 * walk->frame->input_count + 1);
}

// Claims often turn on two inputs being equal, which chance alone would not bring about.
static bool random_inputs(InputWalk *walk, Value *locals) {
  const Variable *const *variables = walk->frame->variables.items;
  for (size_t i = 0; i < walk->frame->input_count; i++) {
    size_t other = random_next(&walk->seed) % (3 * i + 1);
    locals[i] = other < i && variables[other]->type == variables[i]->type
                    ? locals[other]
                    : input_random(walk->machine, variables[i]->type, walk->ints, &walk->seed);
    if (!locals[i]) return false;
  }
  return true;
}

bool inputs_next(InputWalk *walk, Value *locals) {
  enum { UNLISTED_TRIES = 256, LIKELY_TRIES = 1024 };
  uint64_t tried = walk->tried++;
  if (!walk->count) return random_inputs(walk, locals);
  if (walk->walked == walk->count)
    return !walk->whole && tried < walk->count + UNLISTED_TRIES && random_inputs(walk, locals);
  if (walk->count > IN_ORDER * IN_ORDER && tried % 2 && tried < LIKELY_TRIES)
    return random_inputs(walk, locals);
  return inputs_at(walk, walk->walked++ * walk->stride % walk->count, locals);
}
