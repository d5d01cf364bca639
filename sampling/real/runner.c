#include "sampling/real/runner.h"

#include "games/types.h"
#include "sampling/domain.h"
#include "sampling/inputs.h"
#include "sampling/print.h"

#include <string.h>

// Reducing a number with so many bits to spare leaves a bias below 2^-128.
enum { SPARE_BYTES = 16 };

static Fitting *fitting_of(Runner *runner, const Routine *routine, const Type *group) {
  const Bound *bound = world_bound(runner->world, routine, group);
  return bound ? &runner->fittings[bound - runner->world->bounds.items] : NULL;
}

static Value element_from(Machine *machine, const Fitting *fitting, const unsigned char *bytes) {
  return number_from_bytes(&machine->store, bytes, fitting->primitive->output_bytes);
}

static Value generator(void *context, Machine *machine) {
  return element_from(machine, context, ((Fitting *)context)->generator);
}

static Value multiply(void *context, Machine *machine, Value a, Value b) {
  Fitting *fitting = context;
  unsigned char left[LARGEST_ELEMENT], right[LARGEST_ELEMENT], product[LARGEST_ELEMENT];
  number_to_bytes(a, left, fitting->primitive->output_bytes);
  number_to_bytes(b, right, fitting->primitive->output_bytes);
  device_multiply(fitting->device, left, right, product);
  return machine_spend(machine, 1 << 10) ? element_from(machine, fitting, product) : NO_VALUE;
}

static Value power(void *context, Machine *machine, Value base, Value exponent) {
  Fitting *fitting = context;
  size_t length = fitting->primitive->output_bytes;
  unsigned char element[LARGEST_ELEMENT], digits[LARGEST_ELEMENT], result[LARGEST_ELEMENT];
  number_to_bytes(base, element, length);
  number_to_bytes(exponent, digits, length);
  device_power(fitting->device, memcmp(element, fitting->generator, length) ? element : NULL,
               digits, result);
  return machine_spend(machine, length * length) ? element_from(machine, fitting, result)
                                                 : NO_VALUE;
}

static const GroupMeaning *group(void *context, const Type *type) {
  Runner *runner = context;
  const Fitting *fitting = fitting_of(runner, NULL, type);
  return fitting && !runner->world->exponents ? &fitting->group : NULL;
}

static Value size(void *context, Machine *machine, const Type *type) {
  return number_shift_left(&machine->store, VALUE_ONE,
                           world_width(((Runner *)context)->world, type));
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
  if (runner->world->exponents) device_power(fitting->device, NULL, bytes, bytes);
  text_append(out, (const char *)bytes, length);
}

// Bytes from which a value of a known type could be read back; docs/commands.md has the table.
static bool encode(Runner *runner, Text *out, const Type *type, Value value) {
  Machine *machine = &runner->machine;
  const Shape *shape = shape_of(machine, type);
  if (!shape) return false;
  const Fitting *fitting = type->kind == TYPE_GROUP ? fitting_of(runner, NULL, type) : NULL;
  if (type->kind == TYPE_BITS) {
    put_number(out, value, (shape->width + 7) / 8);
  } else if (fitting) {
    put_element(runner, out, fitting, value);
  } else if (type->kind == TYPE_TUPLE || type->kind == TYPE_ARRAY || type->kind == TYPE_OPTION) {
    if (type->kind == TYPE_OPTION) put_number(out, value_bool(list_count(value)), 1);
    for (size_t i = 0; i < list_count(value); i++)
      if (!encode(runner, out, type->parts.items[type->kind == TYPE_TUPLE ? i : 0],
                  list_at(value, i)))
        return false;
  } else if (type->kind == TYPE_INT || type->kind == TYPE_SET || type->kind == TYPE_MAP) {
    value_print(out, machine, type, value);
    text_append(out, "", 1);
  } else {
    Value count = domain_count(machine, type);
    if (!count) return false;
    put_number(out, value,
               (number_bits(number_subtract(&machine->store, count, VALUE_ONE)) + 7) / 8);
  }
  return true;
}

static Bytes bytes_of(const Text *text, size_t from, size_t to) {
  return (Bytes){(const unsigned char *)text_string(text) + from, to - from};
}

static Value digest(Machine *machine, Device *device, Bytes key, Bytes input, size_t length) {
  unsigned char *bytes = arena_alloc(&machine->store.arena, length, 1);
  device_apply(device, key, input, bytes, length);
  if (!machine_spend(machine, 16 + (input.length + length) / 4)) return NO_VALUE;
  return number_from_bytes(&machine->store, bytes, length);
}

// A value of any type, from as many bytes of SHAKE256 as it takes.
static Value stretch(Machine *machine, Device *shake, Bytes input, const Type *type) {
  Store *store = &machine->store;
  if (type_contains(type, TYPE_INT) || type_contains(type, TYPE_SET) ||
      type_contains(type, TYPE_MAP)) {
    Value bits = digest(machine, shake, (Bytes){0}, input, SPARE_BYTES);
    if (!bits) return NO_VALUE;
    uint64_t seed = value_hash(bits);
    return input_random(machine, type, (Values){&bits, 1, 1}, &seed);
  }
  Value count = domain_count(machine, type);
  if (!count) return NO_VALUE;
  size_t width = number_bits(number_subtract(store, count, VALUE_ONE)), length = (width + 7) / 8;
  bool whole_bits = number_bits(count) > width;
  Value bits = digest(machine, shake, (Bytes){0}, input, length + (whole_bits ? 0 : SPARE_BYTES));
  if (!bits) return NO_VALUE;
  return domain_at(machine, type,
                   whole_bits ? number_high_bits(store, bits, 8 * length - width)
                              : number_remainder(store, bits, count));
}

static Value apply_cipher(Machine *machine, const Fitting *fitting, const Value *arguments) {
  unsigned char key[LARGEST_KEY], block[16], result[16];
  size_t key_bytes = fitting->primitive->key_bytes;
  number_to_bytes(arguments[0], key, key_bytes);
  number_to_bytes(arguments[1], block, sizeof block);
  device_apply(fitting->device, (Bytes){key, key_bytes}, (Bytes){block, sizeof block}, result,
               sizeof result);
  return number_from_bytes(&machine->store, result, sizeof result);
}

static Value apply(void *context, Machine *machine, const Routine *routine, const Value *arguments,
                   Value coins) {
  Runner *runner = context;
  const Fitting *fitting = fitting_of(runner, routine, NULL);
  PrimitiveKind kind = fitting ? fitting->primitive->kind : PRIMITIVE_STRETCH;
  if (kind == PRIMITIVE_CIPHER) return apply_cipher(machine, fitting, arguments);

  Text text = {.arena = &machine->store.arena};
  if (!fitting) {
    text_append(&text, (const char *)&runner->world->functions, sizeof(Seed));
    text_append(&text, routine->name, strlen(routine->name) + 1);
    if (coins) put_number(&text, coins, ABSTRACT_BITS / 8);
    if (!runner->pseudorandom)
      runner->pseudorandom = device_new(runner->arena, primitive_named("shake256"));
  }
  size_t key_length = 0;
  for (size_t i = 0; i < routine->frame.input_count; i++) {
    if (!encode(runner, &text, routine->frame.variables.items[i]->type, arguments[i]))
      return NO_VALUE;
    if (i == 0 && kind == PRIMITIVE_MAC) key_length = text.length;
  }
  Bytes input = bytes_of(&text, key_length, text.length);
  if (kind == PRIMITIVE_STRETCH)
    return stretch(machine, fitting ? fitting->device : runner->pseudorandom, input,
                   routine->result);
  return digest(machine, fitting->device, bytes_of(&text, 0, key_length), input,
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

static void release(void *machine) { machine_free(machine); }

Runner *runner_new(Arena *arena, const World *world, const atomic_bool *stop) {
  Runner *runner = NEW(arena, Runner);
  runner->world = world;
  runner->arena = arena;
  runner->meter = meter_start((Budget){.work = WORK_UNLIMITED, .stop = stop});
  runner->stream = stream_new(arena, world->tapes);
  runner->source = stream_source(runner->stream);
  runner->fittings = NEW_ARRAY(arena, Fitting, world->bounds.count);
  EACH (i, world->bounds) fit(arena, &runner->fittings[i], world->bounds.items[i].primitive);
  machine_init(&runner->machine, world->program, (Settings){world->params}, &runner->meter);
  arena_defer(arena, release, &runner->machine);
  runner->machine.meaning = (Meaning){size, apply, group, runner};
  runner->machine.tape = tape_random(&runner->source);
  return runner;
}

Value *runner_begin(Runner *runner, const Frame *frame, const Value *inputs) {
  meter_share(&runner->meter, RUN_WORK);
  Value *locals = machine_locals(&runner->machine, frame);
  if (inputs) memcpy(locals, inputs, frame->input_count * sizeof *inputs);
  return locals;
}

Value runner_run(Runner *runner, const Frame *frame, const Expr *expr, const Value *inputs) {
  return machine_run(&runner->machine, expr, runner_begin(runner, frame, inputs));
}

Ending runner_ending(Arena *arena, const Runner *runner) {
  const Machine *machine = &runner->machine;
  const char *reason =
      machine->halt == HALT_OUT_OF_WORK ? "one run takes more than 2^26 steps" : machine->reason;
  return (Ending){machine->halt, arena_format(arena, "%s", reason ? reason : "the run ended early"),
                  machine->where};
}

const World *world_with_log(Arena *arena, const World *world, Halt halt) {
  if (halt != HALT_INVALID || world->exponents) return NULL;
  EACH (i, world->bounds) {
    if (!world->bounds.items[i].group) continue;
    World *on_exponents = arena_copy(arena, world, 1, sizeof *world);
    on_exponents->exponents = true;
    return on_exponents;
  }
  return NULL;
}
