#include "sampling/run/vague.h"

#include "sampling/run/domain.h"
#include "sampling/run/operators.h"

enum { LOW, HIGH, RESIDUE, TOP, BOTTOM, WORDS };

static Value end_at(Value vague, size_t index) {
  return list_at(vague, index) == VALUE_EMPTY ? NO_VALUE : list_at(vague, index);
}

VagueInt vague_of(Interpreter *interpreter, Value number) {
  if (is_vague(number))
    return (VagueInt){end_at(number, LOW),
                      end_at(number, HIGH),
                      list_at(number, RESIDUE),
                      {list_at(number, TOP), list_at(number, BOTTOM)}};
  return (VagueInt){number,
                    number,
                    number_remainder(&interpreter->store, number, interpreter->precision.modulus),
                    {number, VALUE_ONE}};
}

Value vague_value(Interpreter *interpreter, VagueInt vague) {
  ValueStore *store = &interpreter->store;
  Object *object = object_new(store, OBJECT_VAGUE, WORDS);
  Ratio mean = ratio_reduce(store, vague.mean);
  object->words[LOW] = vague.low ? vague.low : VALUE_EMPTY;
  object->words[HIGH] = vague.high ? vague.high : VALUE_EMPTY;
  object->words[RESIDUE] = number_remainder(store, vague.residue, interpreter->precision.modulus);
  object->words[TOP] = mean.top;
  object->words[BOTTOM] = mean.bottom;
  object->vague = interpreter->precision.used = true;
  store->work += 8;
  return object_seal(object);
}

Value vague_refuse(Interpreter *interpreter) {
  return interpreter_halt(interpreter, HALT_UNDECIDED,
                          "a loop's counter has infinitely many values; it can be added, scaled, "
                          "averaged, compared with a bounded int, and taken modulo a number");
}

static VagueInt sum(ValueStore *store, VagueInt a, VagueInt b) {
  return (VagueInt){a.low && b.low ? number_add(store, a.low, b.low) : NO_VALUE,
                    a.high && b.high ? number_add(store, a.high, b.high) : NO_VALUE,
                    number_add(store, a.residue, b.residue), ratio_add(store, a.mean, b.mean)};
}

// By a factor that is not 0.
static VagueInt scaled(ValueStore *store, VagueInt a, Value factor) {
  Value low = a.low ? number_multiply(store, a.low, factor) : NO_VALUE;
  Value high = a.high ? number_multiply(store, a.high, factor) : NO_VALUE;
  bool flips = number_sign(factor) < 0;
  return (VagueInt){flips ? high : low, flips ? low : high,
                    number_multiply(store, a.residue, factor),
                    ratio_multiply(store, a.mean, (Ratio){factor, VALUE_ONE})};
}

static Value compare(Interpreter *interpreter, ExprKind comparison, VagueInt difference) {
  Value end = difference.low ? difference.low : difference.high;
  int far = difference.low ? 1 : -1;
  if (!end) return vague_refuse(interpreter);
  bool holds = comparison_holds(comparison, far);
  if (number_sign(end) == far || (end == VALUE_ZERO && comparison_holds(comparison, 0) == holds))
    return value_bool(holds);
  if (number_bits(end) < 32)
    interpreter->precision.lacking_window = (uint64_t)(1 - far * small_of(end));
  return vague_refuse(interpreter);
}

// The operator gives the same for all ints that are congruent modulo `period`.
static Value apply_periodic(Interpreter *interpreter, const Expr *expr, VagueInt a, Value b,
                            Value period) {
  ValueStore *store = &interpreter->store;
  if (!period) return NO_VALUE;
  if (period == VALUE_ZERO ||
      number_remainder(store, interpreter->precision.modulus, period) == VALUE_ZERO)
    return operator_apply(interpreter, expr, a.residue, b);
  if (number_bits(period) < 32) interpreter->precision.lacking_period = period;
  return vague_refuse(interpreter);
}

Value vague_apply(Interpreter *interpreter, const Expr *expr, Value a, Value b) {
  ValueStore *store = &interpreter->store;
  ExprKind kind = expr->kind;
  if (kind == EXPR_PART || kind == EXPR_SOME || kind == EXPR_VALUE)
    return operator_apply(interpreter, expr, a, b);
  EACH (i, expr->operands)
    if (expr->operands.items[i]->type->kind != TYPE_INT) return vague_refuse(interpreter);
  VagueInt x = vague_of(interpreter, a), y = vague_of(interpreter, b ? b : VALUE_ZERO);
  if (is_comparison(kind))
    return compare(interpreter, kind, sum(store, x, scaled(store, y, value_small(-1))));
  switch (kind) {
  case EXPR_ADD: return vague_value(interpreter, sum(store, x, y));
  case EXPR_SUBTRACT:
    return vague_value(interpreter, sum(store, x, scaled(store, y, value_small(-1))));
  case EXPR_NEGATE: return vague_value(interpreter, scaled(store, x, value_small(-1)));
  case EXPR_MULTIPLY:
    if (is_vague(a) && is_vague(b)) break;
    if (a == VALUE_ZERO || b == VALUE_ZERO) return VALUE_ZERO;
    return vague_value(interpreter, is_vague(a) ? scaled(store, x, b) : scaled(store, y, a));
  case EXPR_REMAINDER:
    if (is_vague(b)) break;
    return apply_periodic(interpreter, expr, x, b, number_abs(store, b));
  case EXPR_CAST:
    if (!type_is_finite(expr->type)) break;
    return apply_periodic(interpreter, expr, x, b, domain_count(interpreter, expr->type));
  default: break;
  }
  return vague_refuse(interpreter);
}
