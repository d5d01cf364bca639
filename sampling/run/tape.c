#include "sampling/run/tape.h"

#include "sampling/run/domain.h"
#include "sampling/values/collection.h"

static Value draw_given(void *context, Interpreter *interpreter, const Draw *draw) {
  GivenCells *given = context;
  if (given->used == given->count)
    return interpreter_halt(interpreter, HALT_FAILED, "the tape runs out");
  Value value = number_from_mpz(&interpreter->store, given->cells[given->used++]);
  bool inside = true;
  if (!draw->low) {
    bool list = draw->type->kind == TYPE_LIST;
    Value count = list ? draw->count : domain_count(interpreter, draw->type);
    if (!count) return NO_VALUE;
    inside = number_sign(value) >= 0 && number_order(value, count) < 0;
    if (inside)
      value = list ? draw_at(interpreter, draw, value) : domain_at(interpreter, draw->type, value);
    if (!value) return NO_VALUE;
  }
  if (inside && draw_admits(interpreter, draw, value)) return value;
  return interpreter_halt(
      interpreter, HALT_INVALID,
      arena_format(&interpreter->lasting.arena,
                   "cell %zu of the tape is not a value that `%s` is drawn from", given->used,
                   draw->name));
}

Tape tape_given(GivenCells *given) { return (Tape){draw_given, given}; }

Value random_below(Interpreter *interpreter, const RandomSource *source, Value count) {
  if (count == VALUE_ONE) return VALUE_ZERO;
  NumberView view;
  size_t bits = number_bits(count);
  if (mpz_scan1(number_view(&view, count), 0) == bits - 1) bits--;
  uint64_t few[8];
  size_t words = (bits + 63) / 64;
  uint64_t *limbs = words <= 8 ? few : NEW_ARRAY(&interpreter->store.arena, uint64_t, words);
  while (interpreter_spend(interpreter, words)) {
    if (!source->fill(source->context, limbs, words))
      return interpreter_halt(interpreter, HALT_INVALID, "the source of random numbers failed");
    if (bits % 64) limbs[words - 1] &= ((uint64_t)1 << bits % 64) - 1;
    Value number = number_from_limbs(&interpreter->store, limbs, words);
    if (number_order(number, count) < 0) return number;
  }
  return NO_VALUE;
}

static Value random_of_type(Interpreter *interpreter, const RandomSource *source, const Type *type);

static Value random_parts(Interpreter *interpreter, const RandomSource *source, const Type *type,
                          size_t count) {
  if (!count) return VALUE_EMPTY;
  Object *list = object_new(&interpreter->store, OBJECT_LIST, count);
  for (size_t i = 0; i < count; i++) {
    list->words[i] =
        random_of_type(interpreter, source, type->parts.items[type->kind == TYPE_TUPLE ? i : 0]);
    if (!list->words[i]) return NO_VALUE;
  }
  return object_seal(list);
}

// Large arrays and real groups have no handy ranks, so lists go part by part, and exclusion by
// rejection.
static Value random_of_type(Interpreter *interpreter, const RandomSource *source,
                            const Type *type) {
  if (type->kind != TYPE_TUPLE && type->kind != TYPE_ARRAY) {
    Value count = domain_count(interpreter, type);
    Value rank = count ? random_below(interpreter, source, count) : NO_VALUE;
    return rank ? domain_at(interpreter, type, rank) : NO_VALUE;
  }
  const Shape *shape = shape_of(interpreter, type);
  if (!shape) return NO_VALUE;
  return random_parts(interpreter, source, type,
                      type->kind == TYPE_TUPLE ? type->parts.count : shape->width);
}

static Value draw_random(void *context, Interpreter *interpreter, const Draw *draw) {
  if (draw->low) {
    Value index = random_below(interpreter, context, draw->count);
    return index ? draw_at(interpreter, draw, index) : NO_VALUE;
  }
  if (draw->type->kind == TYPE_LIST)
    return random_parts(interpreter, context, draw->type, draw->length);
  for (;;) {
    Value value = random_of_type(interpreter, context, draw->type);
    if (!value || !collection_get(draw->excluded, value)) return value;
  }
}

Tape tape_random(RandomSource *source) { return (Tape){draw_random, source}; }

uint64_t random_next(uint64_t *state) { return scramble(*state += 0x9e3779b97f4a7c15U); }

static bool fill_seeded(void *state, uint64_t *words, size_t count) {
  for (size_t i = 0; i < count; i++) words[i] = random_next(state);
  return true;
}

RandomSource random_seeded(uint64_t *state) { return (RandomSource){fill_seeded, state}; }

static Value draw_recorded(void *context, Interpreter *interpreter, const Draw *draw) {
  Recording *recording = context;
  Value value = recording->inner.draw(recording->inner.context, interpreter, draw);
  if (value) PUSH(&interpreter->store.arena, recording->cells, (Drawn){*draw, value});
  return value;
}

Tape tape_recording(Recording *recording) { return (Tape){draw_recorded, recording}; }
