#include "sampling/run/sizes.h"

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
  Interpreter *interpreter;
  Values numbers;
} Collector;

static void add_new(ValueStore *store, Values *values, Value value) {
  EACH (i, *values)
    if (value_equal(values->items[i], value)) return;
  PUSH(&store->arena, *values, value);
}

static bool collect(void *context, const Expr *expr) {
  Collector *collector = context;
  Interpreter *interpreter = collector->interpreter;
  if (collector->numbers.count >= MAX_CONSTANTS) return false;
  Value value = NO_VALUE;
  if (expr->kind == EXPR_NUMBER) {
    value = number_from_mpz(&interpreter->store, expr->number);
  } else if (expr_is_arithmetic(expr, false)) {
    uint64_t limit = meter_narrow(interpreter->meter, 1000);
    value = interpreter_evaluate(interpreter, expr, &(Environment){0});
    meter_restore(interpreter->meter, limit);
    interpreter->halt = HALT_NONE;
  }
  if (value && number_bits(value) > 1 && number_bits(value) <= MAX_CONSTANT_BITS)
    add_new(&interpreter->store, &collector->numbers, value);
  return true;
}

Values claim_constants(Interpreter *interpreter, const Claim *claim, const Exprs *more) {
  Collector collector = {.interpreter = interpreter};
  Tour tour = {.expr = collect, .context = &collector, .arena = &interpreter->store.arena};
  EACH (i, claim->uses.conditions) visit_expr(&tour, claim->uses.conditions.items[i]);
  for (size_t i = 0; more && i < more->count; i++) visit_expr(&tour, more->items[i]);
  visit_claim(&tour, claim);
  EACH (i, claim->uses.axioms) visit_claim(&tour, claim->uses.axioms.items[i]);
  return collector.numbers;
}

Values expr_constants(Interpreter *interpreter, Exprs exprs) {
  return claim_constants(interpreter, &(Claim){0}, &exprs);
}

// False only if a condition is known to be: one that needs what has no value yet passes.
static bool is_allowed(Interpreter *interpreter, const Uses *uses) {
  ArenaMark mark = arena_mark(&interpreter->store.arena);
  bool allowed = true;
  for (size_t i = 0; i < uses->conditions.count && allowed; i++) {
    uint64_t limit = meter_narrow(interpreter->meter, 10000);
    Value truth = interpreter_evaluate(interpreter, uses->conditions.items[i], &(Environment){0});
    meter_restore(interpreter->meter, limit);
    allowed = truth ? truth == VALUE_TRUE : interpreter->halt != HALT_FAILED;
    interpreter->halt = HALT_NONE;
  }
  arena_rewind(&interpreter->store.arena, mark);
  return allowed;
}

static Value prime_from(ValueStore *store, Value least) {
  NumberView view;
  mpz_nextprime(store->scratch, number_view(&view, number_subtract(store, least, VALUE_ONE)));
  return number_from_mpz(store, store->scratch);
}

typedef struct {
  Interpreter *interpreter;
  const Uses *uses;
  const Param *param;
  Values values;
} Candidates;

// A prime parameter takes the first prime from the value on. Returns what was offered.
static Value offer(Candidates *candidates, Value value) {
  Interpreter *interpreter = candidates->interpreter;
  if (number_sign(value) <= 0) return value;
  if (candidates->param->prime && number_bits(value) > MAX_PRIME_BITS) return value;
  if (candidates->param->prime) value = prime_from(&interpreter->store, value);
  interpreter_set_param(interpreter, candidates->param, value);
  if (is_allowed(interpreter, candidates->uses))
    add_new(&interpreter->store, &candidates->values, value);
  interpreter_set_param(interpreter, candidates->param, NO_VALUE);
  return value;
}

// A constant may vanish modulo its factors, and bound a width or be bounded by one.
static void offer_around(Candidates *candidates, Value constant) {
  ValueStore *store = &candidates->interpreter->store;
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

static Values candidates_for(Interpreter *interpreter, const Uses *uses, const Param *param,
                             Values constants) {
  static const int64_t larger[] = {12, 15, 16, 24, 32, 64, 65, 128, 256};
  Candidates candidates = {interpreter, uses, param, {0}};
  for (int64_t next = 1; next < MAX_SCANNED && candidates.values.count < SMALL_VALUES;)
    next = small_of(offer(&candidates, value_small(next))) + 1;
  EACH (i, constants) offer_around(&candidates, constants.items[i]);
  for (size_t i = 0; i < sizeof larger / sizeof *larger; i++)
    offer(&candidates, value_small(larger[i]));
  return candidates.values;
}

void sizes_set(Interpreter *interpreter, const Uses *uses, const Value *size) {
  EACH (i, uses->params) interpreter_set_param(interpreter, uses->params.items[i], size[i]);
}

typedef struct {
  Interpreter *interpreter;
  const Uses *uses;
  const Values *candidates;
  Value *size;
  size_t steps;
  ParamGrid sizes;
} Lister;

static void consider(Lister *lister) {
  Arena *arena = &lister->interpreter->store.arena;
  if (lister->uses->conditions.count) sizes_set(lister->interpreter, lister->uses, lister->size);
  if (is_allowed(lister->interpreter, lister->uses))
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

ParamGrid sizes_to_try(Interpreter *interpreter, const Uses *uses, Values constants) {
  Arena *arena = &interpreter->store.arena;
  Values *candidates = NEW_ARRAY(arena, Values, uses->params.count);
  size_t most = 0;
  EACH (i, uses->params) {
    const Param *param = uses->params.items[i];
    if (interpreter->params[param->index])
      PUSH(arena, candidates[i], interpreter->params[param->index]);
    else
      candidates[i] = candidates_for(interpreter, uses, param, constants);
    most += candidates[i].count;
  }
  Lister lister = {interpreter, uses, candidates, NEW_ARRAY(arena, Value, uses->params.count),
                   0,           {0}};
  for (size_t sum = 0; sum <= most; sum++) list_sizes(&lister, 0, sum);
  return lister.sizes;
}
