#include "sampling/refute/instance.h"

#include "sampling/run/domain.h"
#include "sampling/run/print.h"
#include "sampling/run/tape.h"

#include <string.h>

enum { MAX_REMEMBERED = 1 << 14, MAX_WHOLE_ROWS = 64, MAX_SHOWN_ROWS = 512, UNLISTED_TRIES = 24 };

// The first instances are uniform in size and rule.
static const struct {
  int64_t size;
  Formula rule;
} openings[] = {{2, FORMULA_RANDOM}, {2, FORMULA_SUM}, {2, FORMULA_CONSTANT}, {1, FORMULA_RANDOM},
                {3, FORMULA_RANDOM}, {3, FORMULA_SUM}, {2, FORMULA_ARGUMENT}, {4, FORMULA_RANDOM}};

enum { OPENINGS = sizeof openings / sizeof *openings };

static uint64_t choice_for(const Instance *instance, uint64_t what) {
  return scramble(instance->seed + scramble(what + 1));
}

static Value size_of(void *context, Interpreter *interpreter, const Type *type) {
  (void)interpreter;
  const Instance *instance = context;
  if (instance->index < OPENINGS) return value_small(openings[instance->index].size);
  uint64_t most = instance->index % 4 == 3 ? 4 + instance->index / 16 % 8 : 3 + instance->index % 2;
  // Axioms often need sizes to be equal, as for a permutation from one type to another.
  uint64_t choice = choice_for(instance, instance->index % 3 ? 2 * type->index + 2 : 0);
  return value_small((int64_t)(choice % 8 ? 2 + choice / 8 % (most - 1) : 1));
}

static Formula rule_of(const Instance *instance, const Routine *routine) {
  if (instance->index < OPENINGS) return openings[instance->index].rule;
  if (instance->seed >> 63) return FORMULA_RANDOM;
  return (Formula)(choice_for(instance, 2 * routine->index + 1) % (FORMULA_DIGITS + 1));
}

static size_t arity_of(const Routine *routine) {
  return routine->frame.input_count + (routine->kind != ROUTINE_FUN);
}

static const Type *argument_type(const Routine *routine, size_t index) {
  return index < routine->frame.input_count ? routine->frame.variables.items[index]->type
                                            : routine->coins;
}

static uint64_t seed_at(const Instance *instance, const Routine *routine, const Value *arguments) {
  return choice_for(instance, routine->index) ^ values_hash(arguments, arity_of(routine));
}

// The number that the rule makes of the arguments.
static Value follow_rule(const Instance *instance, const Routine *routine, const Value *arguments) {
  Interpreter *interpreter = &instance->enumerator->interpreter;
  ValueStore *store = &interpreter->store;
  Formula rule = rule_of(instance, routine);
  uint64_t choice = choice_for(instance, ~routine->index);
  Value number = instance->index < OPENINGS || choice % 2
                     ? VALUE_ZERO
                     : value_small((int64_t)(choice >> 48) - 1);
  for (size_t i = 0; i < arity_of(routine) && rule != FORMULA_CONSTANT; i++) {
    const Type *type = argument_type(routine, i);
    bool finite = type_is_finite(type);
    if (rule == FORMULA_ARGUMENT && i != (choice >> 8) % arity_of(routine)) continue;
    if (!finite && type->kind != TYPE_INT) continue;
    Value rank = finite ? domain_rank(interpreter, type, arguments[i]) : arguments[i];
    Value base = finite && rule == FORMULA_DIGITS ? domain_count(interpreter, type) : VALUE_ONE;
    if (!rank || !base) return NO_VALUE;
    number = rule == FORMULA_XOR ? number_xor(store, number, rank)
                                 : number_add(store, number_multiply(store, number, base), rank);
  }
  return number;
}

static Value candidate(Instance *instance, const Routine *routine, const Value *arguments,
                       uint64_t attempt) {
  Interpreter *interpreter = &instance->enumerator->interpreter;
  ValueStore *store = &interpreter->store;
  const Type *type = routine->result;
  bool random = rule_of(instance, routine) == FORMULA_RANDOM;
  uint64_t seed = seed_at(instance, routine, arguments);
  if (!type_is_finite(type)) {
    if (attempt >= UNLISTED_TRIES) return NO_VALUE;
    if (!random && !attempt && type->kind == TYPE_INT)
      return follow_rule(instance, routine, arguments);
    seed += attempt;
    return input_random(interpreter, type, instance->ints, &seed);
  }
  Value count = domain_count(interpreter, type);
  if (!count || number_order(value_small((int64_t)attempt), count) >= 0) return NO_VALUE;
  RandomSource source = random_seeded(&seed);
  Value first = random ? random_below(interpreter, &source, count)
                       : follow_rule(instance, routine, arguments);
  if (!first) return NO_VALUE;
  return domain_at(
      interpreter, type,
      number_remainder(store, number_add(store, first, value_small((int64_t)attempt)), count));
}

Value instance_candidate(Instance *instance, const Point *point, uint64_t attempt) {
  return value_copy(&instance->store,
                    candidate(instance, point->routine, point->arguments, attempt));
}

static Point *find_point(Point *point, const Routine *routine, const Value *arguments) {
  for (; point; point = point->sibling) {
    bool same = point->routine == routine;
    for (size_t i = 0; same && i < arity_of(routine); i++)
      same = value_equal(point->arguments[i], arguments[i]);
    if (same) break;
  }
  return point;
}

static Value value_at(Instance *instance, const Routine *routine, const Value *arguments) {
  Arena *arena = &instance->store.arena;
  Interpreter *interpreter = &instance->enumerator->interpreter;
  uint64_t hash = values_hash(arguments, arity_of(routine)) + routine->index;
  Point *point = find_point(map_get(&instance->points, &hash, sizeof hash), routine, arguments);
  interpreter->store.work += point ? 4 : 24;
  // A rule gives the same value each time, so nothing is lost when the point is not remembered.
  if (!point && instance->asked.count >= MAX_REMEMBERED)
    return instance->searching
               ? interpreter_halt(interpreter, HALT_TOO_LARGE, "the axioms ask too many points")
               : candidate(instance, routine, arguments, 0);
  if (!point) {
    void **first = map_slot(arena, &instance->points, &hash, sizeof hash);
    point = NEW(arena, Point);
    *point = (Point){routine, NEW_ARRAY(arena, Value, arity_of(routine)), .sibling = *first};
    for (size_t i = 0; i < arity_of(routine); i++)
      point->arguments[i] = value_copy(&instance->store, arguments[i]);
    *first = point;
    PUSH(arena, instance->asked, point);
  }
  if (!point->value) {
    point->value = instance_candidate(instance, point, 0);
    if (!point->value || !instance->searching) return point->value;
    point->chosen = true;
    point->level = instance->trail.count;
    point->tried = 1;
    point->axiom = instance->axiom;
    point->input = instance->input;
    point->conflicts.count = 0;
    PUSH(arena, instance->trail, point);
  }
  if (instance->searching && point->stamp != instance->stamp) {
    point->stamp = instance->stamp;
    PUSH(arena, instance->reads, point);
  }
  return point->value;
}

static Value apply(void *context, Interpreter *interpreter, const Routine *routine,
                   const Value *arguments, Value coins) {
  if (!coins) return value_at(context, routine, arguments);
  Value *all = NEW_ARRAY(&interpreter->store.arena, Value, arity_of(routine));
  for (size_t i = 0; i < routine->frame.input_count; i++) all[i] = arguments[i];
  all[routine->frame.input_count] = coins;
  return value_at(context, routine, all);
}

void instance_init(Instance *instance, Enumerator *enumerator, const Uses *uses) {
  *instance = (Instance){.enumerator = enumerator, .uses = uses};
  store_init(&instance->store);
  // What the claim does not list must stay without a meaning, or enumeration would prove too much.
  if (uses_abstract(uses))
    enumerator->interpreter.meaning = (Meaning){size_of, apply, NULL, instance};
}

void instance_free(Instance *instance) { store_release(&instance->store); }

void instance_start(Instance *instance, uint64_t index, Values ints) {
  enumerator_reset(instance->enumerator);
  interpreter_forget_shapes(&instance->enumerator->interpreter);
  instance->enumerator->interpreter.store.work += 60;
  arena_rewind(&instance->store.arena, (ArenaMark){0});
  instance->index = index;
  instance->seed = scramble(index + 1);
  instance->ints = ints;
  instance->points = (Map){0};
  instance->asked = instance->trail = instance->reads = (Points){0};
}

// How many points a routine has, coins included; 0 if they are too many to list.
static int64_t point_count(Interpreter *interpreter, const Routine *routine) {
  double count = 1;
  for (size_t i = 0; i < arity_of(routine); i++) {
    const Type *type = argument_type(routine, i);
    Value values = type_is_finite(type) ? domain_count(interpreter, type) : NO_VALUE;
    if (values) count *= number_approximate(values);
    if (!values || count > (i < routine->frame.input_count ? 1 : 16) * MAX_WHOLE_ROWS) return 0;
  }
  return (int64_t)count;
}

static Value *arguments_at(Interpreter *interpreter, const Routine *routine, int64_t index) {
  Value *arguments = NEW_ARRAY(&interpreter->store.arena, Value, arity_of(routine));
  for (size_t i = arity_of(routine); i--;) {
    int64_t base = small_of(domain_count(interpreter, argument_type(routine, i)));
    arguments[i] = domain_at(interpreter, argument_type(routine, i), value_small(index % base));
    if (!arguments[i]) return NULL;
    index /= base;
  }
  return arguments;
}

uint64_t instance_fingerprint(Instance *instance) {
  Interpreter *interpreter = &instance->enumerator->interpreter;
  uint64_t hash = 1;
  EACH (i, instance->uses->abstract_types)
    hash = hash_mix(hash, size_of(instance, interpreter, instance->uses->abstract_types.items[i]));
  EACH (i, instance->uses->abstract_routines)
    if (!point_count(interpreter, instance->uses->abstract_routines.items[i])) return 0;
  EACH (i, instance->uses->abstract_routines) {
    const Routine *routine = instance->uses->abstract_routines.items[i];
    for (int64_t index = point_count(interpreter, routine); index--;) {
      const Value *arguments = arguments_at(interpreter, routine, index);
      Value value = arguments ? value_at(instance, routine, arguments) : NO_VALUE;
      if (!value) return 0;
      hash = hash_mix(hash + (uint64_t)index, value_hash(value));
    }
  }
  return hash | 1;
}

bool instance_prepare_tables(Instance *instance) {
  bool whole = true;
  EACH (i, instance->uses->abstract_routines)
    if (!point_count(&instance->enumerator->interpreter,
                     instance->uses->abstract_routines.items[i]))
      whole = false;
  if (whole) return true;
  EACH (i, instance->asked)
    if (!instance->asked.items[i]->chosen) instance->asked.items[i]->value = NO_VALUE;
  enumerator_forget(instance->enumerator);
  return false;
}

// One row: the results for all coins. The arguments are changed.
static void add_row(Instance *instance, Arena *arena, InstanceTable *table, Value *arguments) {
  Interpreter *interpreter = &instance->enumerator->interpreter;
  const Routine *routine = table->routine;
  size_t inputs = routine->frame.input_count;
  Text text = {.arena = arena}, results = {.arena = arena};
  for (size_t i = 0; i < inputs; i++) {
    if (i) text_add(&text, ", ");
    value_print(&text, interpreter, argument_type(routine, i), arguments[i]);
  }
  EACH (i, table->rows)
    if (!strcmp(table->rows.items[i].arguments, text_string(&text))) return;
  bool draws = routine->kind != ROUTINE_FUN;
  for (int64_t i = 0; i < (draws ? small_of(size_of(instance, interpreter, routine->coins)) : 1);
       i++) {
    if (i) text_add(&results, " | ");
    if (draws) arguments[inputs] = value_small(i);
    text_add(&results, value_string(arena, interpreter, routine->result,
                                    value_at(instance, routine, arguments)));
  }
  PUSH(arena, table->rows, (TableRow){text_string(&text), text_string(&results)});
}

static InstanceTable table_of(Instance *instance, Arena *arena, const Routine *routine) {
  Interpreter *interpreter = &instance->enumerator->interpreter;
  int64_t count = point_count(interpreter, routine);
  InstanceTable table = {.routine = routine, .whole = count > 0};
  for (int64_t index = 0; index < count; index++) {
    Value *arguments = arguments_at(interpreter, routine, index);
    if (arguments) add_row(instance, arena, &table, arguments);
  }
  for (size_t i = 0; !count && i < instance->asked.count && table.rows.count < MAX_SHOWN_ROWS;
       i++) {
    const Point *point = instance->asked.items[i];
    if (point->routine == routine && point->value)
      add_row(instance, arena, &table,
              arena_copy(&interpreter->store.arena, point->arguments, arity_of(routine),
                         sizeof(Value)));
  }
  return table;
}

void instance_describe(Instance *instance, Arena *arena, Situation *situation) {
  EACH (i, instance->uses->abstract_types) {
    const Type *type = instance->uses->abstract_types.items[i];
    long size = small_of(size_of(instance, &instance->enumerator->interpreter, type));
    PUSH(arena, situation->type_sizes, (Binding){type->name, arena_format(arena, "%ld", size)});
  }
  EACH (i, instance->uses->abstract_routines)
    PUSH(arena, situation->tables,
         table_of(instance, arena, instance->uses->abstract_routines.items[i]));
}
