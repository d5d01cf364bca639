#include "sampling/real/realization.h"

#include "games/program.h"

#include <string.h>

enum { CONDITION_WORK = 1 << 22, MOST_CHOICES = 5000 };

Realization *realization_new(Arena *arena, const Program *program, Settings settings,
                             const char *seed) {
  Realization *realization = NEW(arena, Realization);
  realization->program = program;
  realization->params = NEW_ARRAY(arena, mpz_srcptr, program->params.count);
  if (settings.values)
    EACH (i, program->params) realization->params[i] = settings.values[i];
  realization->functions = seed_derive("functions", seed ? seed : "");
  if (seed) {
    Seed tapes = seed_derive("tapes", seed);
    realization->tapes = arena_copy(arena, &tapes, 1, sizeof tapes);
  }
  return realization;
}

const Bound *realization_bound(const Realization *realization, const Routine *routine,
                               const Type *group) {
  EACH (i, realization->bounds) {
    const Bound *bound = &realization->bounds.items[i];
    if (bound->routine == routine && bound->group == group) return bound;
  }
  return NULL;
}

size_t realization_width(const Realization *realization, const Type *abstract) {
  EACH (i, realization->widths) {
    if (realization->widths.items[i].type == abstract) return realization->widths.items[i].bits;
  }
  return ABSTRACT_BITS;
}

Bound realization_bindable(const Program *program, const char *name) {
  EACH (i, program->routines) {
    const Routine *routine = program->routines.items[i];
    if (routine->abstract && routine->kind == ROUTINE_FUN && !strcmp(routine->name, name))
      return (Bound){.routine = routine};
  }
  EACH (i, program->types) {
    const Type *type = program->types.items[i];
    if (type->kind == TYPE_GROUP && !strcmp(type->name, name)) return (Bound){.group = type};
  }
  return (Bound){0};
}

static void clear_integer(void *integer) { mpz_clear(integer); }

static mpz_ptr new_integer(Arena *arena) {
  mpz_ptr integer = arena_alloc(arena, 1, sizeof(mpz_t));
  mpz_init(integer);
  arena_defer(arena, clear_integer, integer);
  return integer;
}

static mpz_srcptr order_of(Arena *arena, const Primitive *group) {
  mpz_ptr order = new_integer(arena);
  device_order(device_new(arena, group), order);
  return order;
}

// A place in a fun's type that a primitive needs to be so many bits.
typedef struct {
  const char *what;
  const Type *type;
  size_t bits;
} Demand;

static size_t demands_of(const Bound *bound, Demand demands[3]) {
  const Primitive *primitive = bound->primitive;
  if (!bound->routine || !primitive->output_bytes) return 0;
  size_t count = 0, block = 8 * primitive->output_bytes;
  if (primitive->kind == PRIMITIVE_CIPHER) {
    const Variable *const *inputs = bound->routine->frame.variables.items;
    demands[count++] = (Demand){"key", inputs[0]->type, 8 * primitive->key_bytes};
    demands[count++] = (Demand){"block", inputs[1]->type, block};
  }
  demands[count++] = (Demand){"result", bound->routine->result, block};
  return count;
}

static bool is_string(const Type *type) {
  return type->kind == TYPE_BITS || type->kind == TYPE_GALOIS;
}

static const char *bind_fun(Arena *arena, Realization *realization, const Bound *bound) {
  const Routine *fun = bound->routine;
  const Primitive *primitive = bound->primitive;
  if (primitive->kind == PRIMITIVE_CIPHER && fun->frame.input_count != 2)
    return arena_format(arena, "%s takes a key and a block, but %s has %zu input(s)",
                        primitive->name, fun->name, fun->frame.input_count);
  if (primitive->kind == PRIMITIVE_MAC && fun->frame.input_count < 2)
    return arena_format(arena, "%s takes a key and a message, but %s has %zu input(s)",
                        primitive->name, fun->name, fun->frame.input_count);
  Demand demands[3];
  for (size_t i = 0, count = demands_of(bound, demands); i < count; i++) {
    const Type *type = demands[i].type;
    if (type->kind == TYPE_ABSTRACT)
      PUSH(arena, realization->widths, (AbstractWidth){type, demands[i].bits});
    if (!is_string(type) || type->size->kind != EXPR_PARAM ||
        realization->params[type->size->param->index])
      continue;
    mpz_ptr width = new_integer(arena);
    mpz_set_ui(width, demands[i].bits);
    realization->params[type->size->param->index] = width;
  }
  return NULL;
}

const char *realization_bind(Arena *arena, Realization *realization, const char *name,
                             const char *primitive) {
  Bound bound = realization_bindable(realization->program, name);
  bound.primitive = primitive_named(primitive);
  if (!bound.routine && !bound.group)
    return arena_format(arena, "there is no abstract fun or group named '%s'", name);
  if (!bound.primitive) return arena_format(arena, "there is no primitive named '%s'", primitive);
  if (realization_bound(realization, bound.routine, bound.group))
    return arena_format(arena, "%s is bound twice", name);
  if (primitive_is_group(bound.primitive) != (bound.group != NULL))
    return arena_format(arena, "%s is %sa group, and %s is%s", name, bound.group ? "" : "not ",
                        primitive, bound.group ? " not" : "");
  if (!primitive_is_available(bound.primitive))
    return arena_format(arena, "libcrypto, as it is configured here, lacks what %s needs",
                        primitive);
  const char *problem = bound.routine ? bind_fun(arena, realization, &bound) : NULL;
  if (problem) return problem;
  const Expr *order = bound.group ? bound.group->size : NULL;
  if (order && order->kind == EXPR_PARAM && !realization->params[order->param->index])
    realization->params[order->param->index] = order_of(arena, bound.primitive);
  PUSH(arena, realization->bounds, bound);
  return NULL;
}

// NO_VALUE while a parameter in it is not set.
static Value evaluate(Interpreter *interpreter, const Expr *expr) {
  meter_share(interpreter->meter, CONDITION_WORK);
  return interpreter_run(interpreter, expr, NULL);
}

static const char *check_demand(Arena *arena, const Realization *realization,
                                Interpreter *interpreter, const Bound *bound, Demand demand) {
  const Type *type = demand.type;
  const char *actual = type_string(arena, type);
  if (type->kind == TYPE_ABSTRACT) {
    if (realization_width(realization, type) == demand.bits) return NULL;
    actual = arena_format(arena, "%s, which is bound to %zu bits", actual,
                          realization_width(realization, type));
  } else if (is_string(type)) {
    Value width = evaluate(interpreter, type->size);
    if (!width || width == value_small((int64_t)demand.bits)) return NULL;
    if (is_small(width)) actual = arena_format(arena, "bits[%lld]", (long long)small_of(width));
  }
  return arena_format(arena, "the %s of %s is bits[%zu], but that of %s is %s%s", demand.what,
                      bound->primitive->name, demand.bits, bound->routine->name, actual,
                      bound->primitive->kind == PRIMITIVE_HASH ? "; shake256 fits any type" : "");
}

static const char *check_bound(Arena *arena, const Realization *realization,
                               Interpreter *interpreter, const Bound *bound) {
  if (bound->group) {
    Value order = evaluate(interpreter, bound->group->size);
    NumberView view;
    if (!order || !mpz_cmp(number_view(&view, order), order_of(arena, bound->primitive)))
      return NULL;
    return arena_format(arena, "the order of %s, %s, is not that of %s", bound->group->name,
                        expr_string(arena, bound->group->size), bound->primitive->name);
  }
  Demand demands[3];
  for (size_t i = 0, count = demands_of(bound, demands); i < count; i++) {
    const char *problem = check_demand(arena, realization, interpreter, bound, demands[i]);
    if (problem) return problem;
  }
  return NULL;
}

static const char *check_size(Arena *arena, Interpreter *interpreter, const Type *type) {
  Value size = type->size ? evaluate(interpreter, type->size) : NO_VALUE;
  bool is_count = type->kind == TYPE_MODULAR || type->kind == TYPE_GROUP;
  int limit = type->kind == TYPE_ARRAY ? LIMIT_LENGTH : LIMIT_WIDTH;
  if (size && is_count)
    size = value_small((int64_t)number_bits(number_subtract(&interpreter->store, size, VALUE_ONE)));
  if (size ? number_order(size, value_small(limit)) <= 0
           : !type->size || interpreter->halt != HALT_TOO_LARGE)
    return NULL;
  return arena_format(arena, "at these parameters, %s is past the limit of %d %s",
                      type_string(arena, type), limit,
                      type->kind == TYPE_ARRAY ? "elements" : "bits");
}

const char *realization_check(Arena *arena, const Realization *realization) {
  Meter meter = meter_start((Budget){.work = WORK_UNLIMITED});
  Interpreter interpreter;
  interpreter_init(&interpreter, realization->program, (Settings){realization->params}, &meter);
  const char *problem = NULL;
  for (size_t i = 0; !problem && i < realization->program->conditions.count; i++) {
    const Expr *condition = realization->program->conditions.items[i];
    Value truth = evaluate(&interpreter, condition);
    if (truth == VALUE_FALSE || (!truth && interpreter.halt == HALT_FAILED))
      problem = arena_format(arena, "the parameters do not satisfy `where %s`",
                             expr_string(arena, condition));
  }
  for (size_t i = 0; !problem && i < realization->program->types.count; i++)
    problem = check_size(arena, &interpreter, realization->program->types.items[i]);
  for (size_t i = 0; !problem && i < realization->bounds.count; i++)
    problem = check_bound(arena, realization, &interpreter, &realization->bounds.items[i]);
  interpreter_free(&interpreter);
  return problem;
}

static bool is_an_order(const Program *program, const Param *param) {
  EACH (i, program->types) {
    const Type *type = program->types.items[i];
    if (type->kind == TYPE_GROUP && type->size->kind == EXPR_PARAM && type->size->param == param)
      return true;
  }
  return false;
}

// Sets a parameter's candidate of this rank; false if there are no more.
static bool set_candidate(mpz_ptr value, bool large, size_t rank, unsigned near) {
  static const unsigned sizes[] = {128,  256,  64, 129, 127, 512, 32, 1024,
                                   2048, 4096, 16, 8,   3,   2,   1};
  if (rank >= sizeof sizes / sizeof *sizes) return false;
  unsigned long size = near ? (near << rank / 5) + rank % 5 : sizes[rank];
  mpz_set_ui(value, size);
  if (large) {
    mpz_ui_pow_ui(value, 2, rank < 2 && !near ? 255 + rank : size % 512);
    mpz_nextprime(value, value);
  }
  return true;
}

static bool choose_from(Arena *arena, Realization *realization, size_t index, size_t *choices,
                        unsigned near) {
  const Program *program = realization->program;
  while (index < program->params.count && realization->params[index]) index++;
  if (index == program->params.count) return true;
  const Param *param = program->params.items[index];
  mpz_ptr value = new_integer(arena);
  realization->params[index] = value;
  bool large = param->prime || is_an_order(program, param);
  for (size_t rank = 0; ++*choices < MOST_CHOICES && set_candidate(value, large, rank, near);
       rank++) {
    ArenaMark mark = arena_mark(arena);
    bool fits = !realization_check(arena, realization);
    arena_rewind(arena, mark);
    if (fits && choose_from(arena, realization, index + 1, choices, near)) return true;
  }
  realization->params[index] = NULL;
  return false;
}

const char *realization_choose_params(Arena *arena, Realization *realization) {
  return realization_choose_near(arena, realization, 0);
}

const char *realization_choose_near(Arena *arena, Realization *realization, unsigned size) {
  size_t choices = 0;
  if (choose_from(arena, realization, 0, &choices, size)) return NULL;
  return "none of the usual real sizes fits the `where` conditions and bindings; give some with "
         "--set";
}
