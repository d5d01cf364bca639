#include "sampling/real/runner.h"

#include "games/program.h"
#include "sampling/real/code.h"
#include "sampling/run/domain.h"
#include "sampling/run/inputs.h"
#include "sampling/run/print.h"

#include <string.h>

// Reducing a number with so many bits to spare leaves a bias below 2^-128.
enum { SPARE_BYTES = 16 };

enum { LENGTH_BYTES = 8 }; // before the elements of a list

Fitting *runner_fitting(Runner *runner, const Routine *routine, const Type *group) {
  const Bound *bound = realization_bound(runner->realization, routine, group);
  return bound ? &runner->fittings[bound - runner->realization->bounds.items] : NULL;
}

static Value element_from(Interpreter *interpreter, const Fitting *fitting,
                          const unsigned char *bytes) {
  return number_from_bytes(&interpreter->store, bytes, fitting->primitive->output_bytes);
}

static Value generator(void *context, Interpreter *interpreter) {
  return element_from(interpreter, context, ((Fitting *)context)->generator);
}

static Value multiply(void *context, Interpreter *interpreter, Value a, Value b) {
  Fitting *fitting = context;
  unsigned char left[LARGEST_ELEMENT], right[LARGEST_ELEMENT], product[LARGEST_ELEMENT];
  number_to_bytes(a, left, fitting->primitive->output_bytes);
  number_to_bytes(b, right, fitting->primitive->output_bytes);
  device_multiply(fitting->device, left, right, product);
  return interpreter_spend(interpreter, 1 << 10) ? element_from(interpreter, fitting, product)
                                                 : NO_VALUE;
}

static Value power(void *context, Interpreter *interpreter, Value base, Value exponent) {
  Fitting *fitting = context;
  size_t length = fitting->primitive->output_bytes;
  unsigned char element[LARGEST_ELEMENT], digits[LARGEST_ELEMENT], result[LARGEST_ELEMENT];
  number_to_bytes(base, element, length);
  number_to_bytes(exponent, digits, length);
  device_power(fitting->device, memcmp(element, fitting->generator, length) ? element : NULL,
               digits, result);
  return interpreter_spend(interpreter, length * length)
             ? element_from(interpreter, fitting, result)
             : NO_VALUE;
}

static const GroupMeaning *group(void *context, const Type *type) {
  Runner *runner = context;
  const Fitting *fitting = runner_fitting(runner, NULL, type);
  return fitting && !runner->realization->exponents ? &fitting->group : NULL;
}

static Value size(void *context, Interpreter *interpreter, const Type *type) {
  return number_shift_left(&interpreter->store, VALUE_ONE,
                           realization_width(((Runner *)context)->realization, type));
}

static void put_number(Text *out, Value number, size_t length) {
  unsigned char *bytes = arena_alloc(out->arena, length, 1);
  number_to_bytes(number, bytes, length);
  text_append(out, (const char *)bytes, length);
}

static void put_element(Runner *runner, Text *out, const Fitting *fitting, Value value) {
  size_t length = fitting->primitive->output_bytes;
  unsigned char bytes[LARGEST_ELEMENT];
  number_to_bytes(value, bytes, length);
  if (runner->realization->exponents) device_power(fitting->device, NULL, bytes, bytes);
  text_append(out, (const char *)bytes, length);
}

// Bytes from which a value of a known type could be read back; docs/commands.md has the table.
static bool encode(Runner *runner, Text *out, const Type *type, Value value) {
  Interpreter *interpreter = &runner->interpreter;
  const Shape *shape = shape_of(interpreter, type);
  if (!shape) return false;
  const Fitting *fitting = type->kind == TYPE_GROUP ? runner_fitting(runner, NULL, type) : NULL;
  if (type->kind == TYPE_BITS) {
    put_number(out, value, (shape->width + 7) / 8);
  } else if (fitting) {
    put_element(runner, out, fitting, value);
  } else if (type->kind == TYPE_TUPLE || type_is_sequence(type) || type->kind == TYPE_OPTION) {
    if (type->kind == TYPE_OPTION) put_number(out, value_bool(list_count(value)), 1);
    if (type->kind == TYPE_LIST)
      put_number(out, value_small((int64_t)list_count(value)), LENGTH_BYTES);
    for (size_t i = 0; i < list_count(value); i++)
      if (!encode(runner, out, type->parts.items[type->kind == TYPE_TUPLE ? i : 0],
                  list_at(value, i)))
        return false;
  } else if (type->kind == TYPE_INT || type->kind == TYPE_SET || type->kind == TYPE_MAP) {
    value_print(out, interpreter, type, value);
    text_append(out, "", 1);
  } else {
    Value count = domain_count(interpreter, type);
    if (!count) return false;
    put_number(out, value,
               (number_bits(number_subtract(&interpreter->store, count, VALUE_ONE)) + 7) / 8);
  }
  return true;
}

static Bytes bytes_of(const Text *text, size_t from, size_t to) {
  return (Bytes){(const unsigned char *)text_string(text) + from, to - from};
}

static Value digest(Interpreter *interpreter, Device *device, Bytes key, Bytes input,
                    size_t length) {
  unsigned char *bytes = arena_alloc(&interpreter->store.arena, length, 1);
  device_apply(device, key, input, bytes, length);
  if (!interpreter_spend(interpreter, 16 + (input.length + length) / 4)) return NO_VALUE;
  return number_from_bytes(&interpreter->store, bytes, length);
}

// A value of any type, from as many bytes of SHAKE256 as it takes.
static Value stretch(Interpreter *interpreter, Device *shake, Bytes input, const Type *type) {
  ValueStore *store = &interpreter->store;
  if (!type_is_finite(type) || type_contains(type, TYPE_SET) || type_contains(type, TYPE_MAP)) {
    Value bits = digest(interpreter, shake, (Bytes){0}, input, SPARE_BYTES);
    if (!bits) return NO_VALUE;
    uint64_t seed = value_hash(bits);
    return input_random(interpreter, type, (Values){&bits, 1, 1}, &seed);
  }
  Value count = domain_count(interpreter, type);
  if (!count) return NO_VALUE;
  size_t width = number_bits(number_subtract(store, count, VALUE_ONE)), length = (width + 7) / 8;
  bool whole_bits = number_bits(count) > width;
  Value bits =
      digest(interpreter, shake, (Bytes){0}, input, length + (whole_bits ? 0 : SPARE_BYTES));
  if (!bits) return NO_VALUE;
  return domain_at(interpreter, type,
                   whole_bits ? number_high_bits(store, bits, 8 * length - width)
                              : number_remainder(store, bits, count));
}

static Value apply_cipher(Interpreter *interpreter, const Fitting *fitting,
                          const Value *arguments) {
  unsigned char key[LARGEST_KEY], block[16], result[16];
  size_t key_bytes = fitting->primitive->key_bytes;
  number_to_bytes(arguments[0], key, key_bytes);
  number_to_bytes(arguments[1], block, sizeof block);
  device_apply(fitting->device, (Bytes){key, key_bytes}, (Bytes){block, sizeof block}, result,
               sizeof result);
  return number_from_bytes(&interpreter->store, result, sizeof result);
}

static Value apply(void *context, Interpreter *interpreter, const Routine *routine,
                   const Value *arguments, Value coins) {
  Runner *runner = context;
  const Fitting *fitting = runner_fitting(runner, routine, NULL);
  PrimitiveKind kind = fitting ? fitting->primitive->kind : PRIMITIVE_STRETCH;
  if (kind == PRIMITIVE_CIPHER) return apply_cipher(interpreter, fitting, arguments);

  StandIn stand_in = fitting ? STAND_IN_PSEUDORANDOM : runner->realization->stand_in;
  for (size_t i = routine->frame.input_count; stand_in == STAND_IN_PROJECTION && i-- > 0;)
    if (routine->frame.variables.items[i]->type == routine->result) return arguments[i];
  bool varies = stand_in != STAND_IN_CONSTANT;
  Text text = {.arena = &interpreter->store.arena};
  if (!fitting) {
    text_append(&text, (const char *)&runner->realization->functions, sizeof(Seed));
    text_append(&text, routine->name, strlen(routine->name) + 1);
    if (coins && varies) put_number(&text, coins, ABSTRACT_BITS / 8);
    if (!runner->pseudorandom)
      runner->pseudorandom = device_new(runner->arena, primitive_named("shake256"));
  }
  size_t key_length = 0;
  for (size_t i = 0; varies && i < routine->frame.input_count; i++) {
    if (!encode(runner, &text, routine->frame.variables.items[i]->type, arguments[i]))
      return NO_VALUE;
    if (i == 0 && kind == PRIMITIVE_MAC) key_length = text.length;
  }
  Bytes input = bytes_of(&text, key_length, text.length);
  if (kind == PRIMITIVE_STRETCH)
    return stretch(interpreter, fitting ? fitting->device : runner->pseudorandom, input,
                   routine->result);
  return digest(interpreter, fitting->device, bytes_of(&text, 0, key_length), input,
                fitting->primitive->output_bytes);
}

static void fit(Arena *arena, Fitting *fitting, const Primitive *primitive) {
  fitting->primitive = primitive;
  fitting->device = device_new(arena, primitive);
  if (!primitive_is_group(primitive)) return;
  unsigned char one[LARGEST_ELEMENT];
  number_to_bytes(VALUE_ONE, one, primitive->output_bytes);
  device_power(fitting->device, NULL, one, fitting->generator);
  fitting->group = (GroupMeaning){generator, multiply, power, fitting};
}

static void release(void *interpreter) { interpreter_free(interpreter); }

Runner *runner_new(Arena *arena, const Realization *realization, const atomic_bool *stop) {
  Runner *runner = NEW(arena, Runner);
  runner->realization = realization;
  runner->arena = arena;
  runner->meter = meter_start((Budget){.work = WORK_UNLIMITED, .stop = stop});
  runner->stream = stream_new(arena, realization->tapes);
  runner->source = stream_source(runner->stream);
  runner->fittings = NEW_ARRAY(arena, Fitting, realization->bounds.count);
  EACH (i, realization->bounds)
    fit(arena, &runner->fittings[i], realization->bounds.items[i].primitive);
  interpreter_init(&runner->interpreter, realization->program, (Settings){realization->params},
                   &runner->meter);
  arena_defer(arena, release, &runner->interpreter);
  runner->interpreter.meaning = (Meaning){size, apply, group, runner};
  runner->interpreter.tape = tape_random(&runner->source);
  return runner;
}

Value *runner_begin(Runner *runner, const Frame *frame, const Value *inputs) {
  meter_share(&runner->meter, RUN_WORK);
  Value *locals = interpreter_locals(&runner->interpreter, frame);
  if (inputs) memcpy(locals, inputs, frame->input_count * sizeof *inputs);
  return locals;
}

Value runner_run(Runner *runner, const Frame *frame, const Expr *expr, const Value *inputs) {
  return interpreter_run(&runner->interpreter, expr, runner_begin(runner, frame, inputs));
}

Value runner_repeat(Runner *runner, const Frame *frame, const Expr *expr, const Value *inputs) {
  if (runner->repeated != expr) {
    void **known = map_slot(runner->arena, &runner->codes, &expr, sizeof expr);
    if (!*known) {
      Code *code = code_compile(runner, frame, expr);
      *known = arena_copy(runner->arena, &code, 1, sizeof code);
    }
    runner->repeated = expr;
    runner->code = *(Code **)*known;
  }
  return runner->code ? code_run(runner, runner->code, inputs)
                      : runner_run(runner, frame, expr, inputs);
}

Ending runner_ending(Arena *arena, const Runner *runner) {
  const Interpreter *interpreter = &runner->interpreter;
  const char *reason = interpreter->halt == HALT_OUT_OF_WORK ? "one run takes more than 2^26 steps"
                                                             : interpreter->reason;
  return (Ending){interpreter->halt,
                  arena_format(arena, "%s", reason ? reason : "the run ended early"),
                  interpreter->where};
}

const Realization *realization_with_log(Arena *arena, const Realization *realization, Halt halt) {
  if (halt != HALT_INVALID || realization->exponents) return NULL;
  EACH (i, realization->bounds) {
    if (!realization->bounds.items[i].group) continue;
    Realization *on_exponents = arena_copy(arena, realization, 1, sizeof *realization);
    on_exponents->exponents = true;
    return on_exponents;
  }
  return NULL;
}
