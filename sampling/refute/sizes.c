#include "sampling/refute/sizes.h"

enum {
  MAX_CONSTANTS = 24,
  MAX_CONSTANT_BITS = 4096,
  MAX_PRIME_BITS = 300,
  SMALL_VALUES = 10, // of each parameter, before those that constants suggest
  MAX_SCANNED = 1100,
  MAX_SIZES = 400,
  MAX_TUPLES = 20000,
};

typedef struct {
  Machine *machine;
  Values numbers;
} Collector;

static void add_new(Store *store, Values *values, Value value) {
  EACH (i, *values)
    if (value_equal(values->items[i], value)) return;
  PUSH(&store->arena, *values, value);
}

static bool collect(void *context, const Expr *expr) {
  Collector *collector = context;
  Machine *machine = collector->machine;
  if (collector->numbers.count >= MAX_CONSTANTS) return false;
  Value value = NO_VALUE;
  if (expr->kind == EXPR_NUMBER) {
    value = number_from_mpz(&machine->store, expr->number);
  } else if (expr_is_arithmetic(expr, false)) {
    uint64_t limit = meter_narrow(machine->meter, 1000);
    value = machine_evaluate(machine, expr, &(Scope){0});
    meter_restore(machine->meter, limit);
    machine->halt = HALT_NONE;
  }
  if (value && number_bits(value) > 1 && number_bits(value) <= MAX_CONSTANT_BITS)
    add_new(&machine->store, &collector->numbers, value);
  return true;
}

Values claim_constants(Machine *machine, const Claim *claim, const Exprs *more) {
  Collector collector = {.machine = machine};
  Tour tour = {.expr = collect, .context = &collector, .arena = &machine->store.arena};
  EACH (i, claim->uses.conditions) visit_expr(&tour, claim->uses.conditions.items[i]);
  for (size_t i = 0; more && i < more->count; i++) visit_expr(&tour, more->items[i]);
  visit_claim(&tour, claim);
  EACH (i, claim->uses.axioms) visit_claim(&tour, claim->uses.axioms.items[i]);
  return collector.numbers;
}

Values expr_constants(Machine *machine, Exprs exprs) {
  return claim_constants(machine, &(Claim){0}, &exprs);
}

// False only if a condition is known to be: one that needs what has no value yet passes.
static bool is_allowed(Machine *machine, const Uses *uses) {
  ArenaMark mark = arena_mark(&machine->store.arena);
  bool allowed = true;
  for (size_t i = 0; i < uses->conditions.count && allowed; i++) {
    uint64_t limit = meter_narrow(machine->meter, 10000);
    Value truth = machine_evaluate(machine, uses->conditions.items[i], &(Scope){0});
    meter_restore(machine->meter, limit);
    allowed = truth ? truth == VALUE_TRUE : machine->halt != HALT_FAILED;
    machine->halt = HALT_NONE;
  }
  arena_rewind(&machine->store.arena, mark);
  return allowed;
}

static Value prime_from(Store *store, Value least) {
  NumberView view;
  mpz_nextprime(store->scratch, number_view(&view, number_subtract(store, least, VALUE_ONE)));
  return number_from_mpz(store, store->scratch);
}

typedef struct {
  Machine *machine;
  const Uses *uses;
  const Param *param;
  Values values;
} Candidates;

// A prime parameter takes the first prime from the value on. Returns what was offered.
static Value offer(Candidates *candidates, Value value) {
  Machine *machine = candidates->machine;
  if (number_sign(value) <= 0) return value;
  if (candidates->param->prime && number_bits(value) > MAX_PRIME_BITS) return value;
  if (candidates->param->prime) value = prime_from(&machine->store, value);
  machine_set_param(machine, candidates->param, value);
  if (is_allowed(machine, candidates->uses)) add_new(&machine->store, &candidates->values, value);
  machine_set_param(machine, candidates->param, NO_VALUE);
  return value;
}

// A constant may vanish modulo its factors, and bound a width or be bounded by one.
static void offer_around(Candidates *candidates, Value constant) {
  Store *store = &candidates->machine->store;
  constant = number_abs(store, constant);
  offer(candidates, constant);
  offer(candidates, number_add(store, constant, VALUE_ONE));
  if (!candidates->param->prime) offer(candidates, value_small((int64_t)number_bits(constant)));
  if (!is_small(constant)) return;
  int64_t rest = small_of(constant);
  for (int64_t factor = 2; factor * factor <= rest && factor < 1 << 12; factor++) {
    if (rest % factor == 0) offer(candidates, value_small(factor));
    while (rest % factor == 0) rest /= factor;
  }
  offer(candidates, value_small(rest));
}

static Values candidates_for(Machine *machine, const Uses *uses, const Param *param,
                             Values constants) {
  static const int64_t larger[] = {12, 15, 16, 24, 32, 64, 65, 128, 256};
  Candidates candidates = {machine, uses, param, {0}};
  for (int64_t next = 1; next < MAX_SCANNED && candidates.values.count < SMALL_VALUES;)
    next = small_of(offer(&candidates, value_small(next))) + 1;
  EACH (i, constants) offer_around(&candidates, constants.items[i]);
  for (size_t i = 0; i < sizeof larger / sizeof *larger; i++)
    offer(&candidates, value_small(larger[i]));
  return candidates.values;
}

void sizes_set(Machine *machine, const Uses *uses, const Value *size) {
  EACH (i, uses->params) machine_set_param(machine, uses->params.items[i], size[i]);
}

typedef struct {
  Machine *machine;
  const Uses *uses;
  const Values *candidates;
  Value *size;
  size_t steps;
  Sizes sizes;
} Lister;

static void consider(Lister *lister) {
  Arena *arena = &lister->machine->store.arena;
  if (lister->uses->conditions.count) sizes_set(lister->machine, lister->uses, lister->size);
  if (is_allowed(lister->machine, lister->uses))
    PUSH(arena, lister->sizes,
         arena_copy(arena, lister->size, lister->uses->params.count, sizeof(Value)));
}

// Every choice from parameter `first` on whose positions among the candidates add up to `sum`.
static void list_sizes(Lister *lister, size_t first, size_t sum) {
  size_t count = lister->uses->params.count;
  if (lister->steps++ > MAX_TUPLES || lister->sizes.count == MAX_SIZES) return;
  if (first == count) {
    if (!sum) consider(lister);
    return;
  }
  Values values = lister->candidates[first];
  for (size_t i = first + 1 == count ? sum : 0; i <= sum && i < values.count; i++) {
    lister->size[first] = values.items[i];
    list_sizes(lister, first + 1, sum - i);
  }
}

Sizes sizes_to_try(Machine *machine, const Uses *uses, Values constants) {
  Arena *arena = &machine->store.arena;
  Values *candidates = NEW_ARRAY(arena, Values, uses->params.count);
  size_t most = 0;
  EACH (i, uses->params) {
    const Param *param = uses->params.items[i];
    if (machine->params[param->index])
      PUSH(arena, candidates[i], machine->params[param->index]);
    else
      candidates[i] = candidates_for(machine, uses, param, constants);
    most += candidates[i].count;
  }
  Lister lister = {machine, uses, candidates, NEW_ARRAY(arena, Value, uses->params.count), 0, {0}};
  for (size_t sum = 0; sum <= most; sum++) list_sizes(&lister, 0, sum);
  return lister.sizes;
}
