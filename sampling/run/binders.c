#include "sampling/run/binders.h"

#include "sampling/run/domain.h"
#include "sampling/run/inputs.h"
#include "sampling/run/lists.h"
#include "sampling/values/collection.h"

enum { QUANTIFIER_TRIES = 40 };

// The values of a bound variable, numbered from low to high - 1.
typedef struct {
  enum { OVER_RANGE, OVER_LIST, OVER_KEYS, OVER_TYPE, OVER_SAMPLE } kind;
  Value low, high; // high is NO_VALUE if the interpreter has halted
  Value collection;
  Values ints;
  uint64_t seed;
} Scan;

// The `C` of `forall(x: T): x in C and ... ==> ...` or of `exists(x: T): x in C and ...`, if it is
// a variable or a part of one; or NULL. Outside it the body decides nothing.
static const Expr *guarding_collection(const Expr *quantifier) {
  const Expr *guard = quantifier->operands.items[0];
  if (quantifier->kind == EXPR_FORALL) {
    if (guard->kind != EXPR_IMPLIES) return NULL;
    guard = guard->operands.items[0];
  }
  while (guard->kind == EXPR_AND) guard = guard->operands.items[0];
  if (guard->kind != EXPR_IN || guard->operands.items[0]->kind != EXPR_VARIABLE ||
      guard->operands.items[0]->variable != quantifier->variable)
    return NULL;
  const Expr *whole = guard->operands.items[1];
  while (whole->kind == EXPR_PART) whole = whole->operands.items[0];
  return whole->kind == EXPR_VARIABLE && whole->variable != quantifier->variable
             ? guard->operands.items[1]
             : NULL;
}

static Scan scan_start(Interpreter *interpreter, const Expr *expr, const Environment *scope) {
  const Expr *const *operands = expr->operands.items;
  Scan scan = {.kind = OVER_RANGE, .low = VALUE_ZERO};
  if (expr->operands.count == 3) {
    scan.low = interpreter_evaluate(interpreter, operands[1], scope);
    if (scan.low) scan.high = interpreter_evaluate(interpreter, operands[2], scope);
    return scan;
  }
  const Expr *collection = expr->operands.count == 2 ? operands[1] : guarding_collection(expr);
  if (collection) {
    scan.kind = type_is_sequence(collection->type) ? OVER_LIST : OVER_KEYS;
    scan.collection = interpreter_evaluate(interpreter, collection, scope);
    if (scan.collection)
      scan.high =
          value_small((int64_t)(scan.kind == OVER_LIST ? list_count(scan.collection)
                                                       : collection_count(scan.collection)));
  } else if (type_is_finite(expr->variable->type)) {
    scan.kind = OVER_TYPE;
    scan.high = domain_count(interpreter, expr->variable->type);
  } else {
    scan.kind = OVER_SAMPLE;
    scan.high = value_small(QUANTIFIER_TRIES);
    scan.ints = ints_around(&interpreter->store, (Values){0});
  }
  return scan;
}

static Value scan_at(Interpreter *interpreter, Scan *scan, const Type *type, Value index) {
  switch (scan->kind) {
  case OVER_RANGE: return index;
  case OVER_LIST: return list_at(scan->collection, (size_t)small_of(index));
  case OVER_KEYS: return collection_at(scan->collection, (size_t)small_of(index)).key;
  case OVER_TYPE: return domain_at(interpreter, type, index);
  default: return input_random(interpreter, type, scan->ints, &scan->seed);
  }
}

static bool bind(Interpreter *interpreter, Scan *scan, const Variable *variable, Value index,
                 const Environment *scope) {
  Value value = scan_at(interpreter, scan, variable->type, index);
  scope->locals[variable->slot] = value;
  return value && interpreter_spend(interpreter, 1);
}

Value evaluate_quantifier(Interpreter *interpreter, const Expr *expr, const Environment *scope) {
  Scan scan = scan_start(interpreter, expr, scope);
  if (!scan.high) return NO_VALUE;
  bool all = expr->kind == EXPR_FORALL;
  const char *doubt = scan.kind != OVER_SAMPLE ? NULL
                      : all                    ? "a `forall` ranges over infinitely many values"
                                               : "an `exists` ranges over infinitely many values";
  for (Value i = scan.low; number_order(i, scan.high) < 0;
       i = number_add(&interpreter->store, i, VALUE_ONE)) {
    if (!bind(interpreter, &scan, expr->variable, i, scope)) return NO_VALUE;
    Value truth = interpreter_evaluate(interpreter, expr->operands.items[0], scope);
    if (!truth) {
      if (interpreter->halt == HALT_FAILED)
        truth = VALUE_FALSE;
      else if (interpreter->halt == HALT_UNDECIDED)
        doubt = interpreter->reason;
      else
        return NO_VALUE;
      interpreter->halt = HALT_NONE;
    }
    if (truth == value_bool(!all)) return truth;
  }
  return doubt ? interpreter_halt(interpreter, HALT_UNDECIDED, doubt) : value_bool(all);
}

Value evaluate_comprehension(Interpreter *interpreter, const Expr *expr, const Environment *scope) {
  ValueStore *store = &interpreter->store;
  Scan scan = scan_start(interpreter, expr, scope);
  if (!scan.high) return NO_VALUE;
  Value length = number_subtract(store, scan.high, scan.low);
  if (number_sign(length) <= 0) return VALUE_EMPTY;
  if (!list_can_have(interpreter, length)) return NO_VALUE;
  Object *list = object_new(store, OBJECT_LIST, (size_t)small_of(length));
  Environment inside = *scope;
  EACH (round, *list) {
    inside.site = site_enter(scope->site, expr, round);
    if (!bind(interpreter, &scan, expr->variable,
              number_add(store, scan.low, value_small((int64_t)round)), scope))
      return NO_VALUE;
    list->words[round] = interpreter_evaluate(interpreter, expr->operands.items[0], &inside);
    if (!list->words[round]) return NO_VALUE;
  }
  return object_seal(list);
}
