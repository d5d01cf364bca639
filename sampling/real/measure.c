#include "sampling/real/measure.h"

#include <math.h>

static const Interval anything = {NAN, -INFINITY, INFINITY}, either = {NAN, 0, 1};

size_t count_measures(const Expr *expr) {
  if (expr->kind == EXPR_PR || expr->kind == EXPR_MEAN) return 1;
  size_t count = 0;
  EACH (i, expr->operands) count += count_measures(expr->operands.items[i]);
  return count;
}

typedef struct {
  const Measurer *measurer;
  const Expr *expr;
} Occurrence;

static bool weigh_run(const void *context, Runner *runner, Tally *tally) {
  const Occurrence *event = context;
  Value weight =
      runner_repeat(runner, event->measurer->frame, event->expr, event->measurer->inputs);
  if (!weight) return runner->interpreter.halt == HALT_FAILED;
  if (event->expr->kind == EXPR_MEAN)
    tally_weigh(tally, weight);
  else
    tally->counters[0] += weight == VALUE_TRUE;
  return true;
}

// GMP leaves a conversion that overflows undefined.
static double quotient(mpz_srcptr numerator, mpz_srcptr denominator) {
  long above = 0, below = 0;
  double top = mpz_get_d_2exp(&above, numerator), bottom = mpz_get_d_2exp(&below, denominator);
  return ldexp(top / bottom, (int)(above - below));
}

static Interval mean_of(const Measurer *measurer, const Tally *tally) {
  mpz_t one, runs, spread, pairs;
  mpz_init_set_ui(one, 1);
  mpz_init_set_ui(runs, measurer->runs);
  mpz_inits(spread, pairs, NULL);
  mpz_mul(spread, tally->squares, runs);
  mpz_submul(spread, tally->sum, tally->sum);
  mpz_mul_ui(pairs, runs, measurer->runs > 1 ? measurer->runs - 1 : 1);
  // One more at each end, or a weight that was always 0 would be taken to be certain.
  Interval interval = interval_of_mean(
      quotient(tally->sum, runs), quotient(spread, pairs), quotient(tally->least, one) - 1,
      quotient(tally->most, one) + 1, measurer->runs, measurer->risk);
  mpz_clears(one, runs, spread, pairs, NULL);
  return interval;
}

static Interval measure_event(Measurer *measurer, const Expr *expr) {
  if (expr->kind == EXPR_MEAN && !measurer->trust_range) return anything;
  const Tally *tally =
      sampler_tally(measurer->sampler, measurer->runs, weigh_run, &(Occurrence){measurer, expr});
  if (!tally) return anything;
  if (expr->kind == EXPR_PR)
    return interval_of_share(tally->counters[0], measurer->runs, measurer->risk);
  measurer->trusted_range = true;
  return mean_of(measurer, tally);
}

// Makes up for the rounding of the operation that gave these ends.
static Interval outwards(double estimate, double low, double high) {
  if (isnan(low) || isnan(high)) return (Interval){estimate, -INFINITY, INFINITY};
  return (Interval){estimate, nextafter(low, -INFINITY), nextafter(high, INFINITY)};
}

static Interval measure_constant(Measurer *measurer, const Expr *expr) {
  Interpreter *interpreter = &measurer->sampler->runner->interpreter;
  Tape tape = interpreter->tape;
  interpreter->tape = tape_given(&(GivenCells){0});
  Value value = runner_run(measurer->sampler->runner, measurer->frame, expr, measurer->inputs);
  interpreter->tape = tape;
  if (!value) {
    if (interpreter->halt == HALT_FAILED)
      interpreter->reason = "this part fails, or draws outside Pr and Mean";
    sampler_give_up(measurer->sampler);
    return anything;
  }
  bool rational = expr->type->kind == TYPE_RATIONAL;
  NumberView top, bottom;
  double number = quotient(number_view(&top, rational ? list_at(value, 0) : value),
                           number_view(&bottom, rational ? list_at(value, 1) : VALUE_ONE));
  if (expr->type->kind == TYPE_BOOL) return (Interval){number, number, number};
  double slack = fabs(number) * 0x1p-50;
  return outwards(number, number - slack, number + slack);
}

static Interval negate(Interval a) { return (Interval){-a.estimate, -a.high, -a.low}; }

static Interval add(Interval a, Interval b) {
  return outwards(a.estimate + b.estimate, a.low + b.low, a.high + b.high);
}

static Interval multiply(Interval a, Interval b) {
  double corners[] = {a.low * b.low, a.low * b.high, a.high * b.low, a.high * b.high};
  double low = INFINITY, high = -INFINITY;
  for (size_t i = 0; i < 4; i++) {
    if (isnan(corners[i])) return outwards(a.estimate * b.estimate, NAN, NAN);
    low = fmin(low, corners[i]);
    high = fmax(high, corners[i]);
  }
  return outwards(a.estimate * b.estimate, low, high);
}

static Interval invert(Interval a) {
  if (a.low <= 0 && a.high >= 0) return outwards(1 / a.estimate, NAN, NAN);
  return outwards(1 / a.estimate, 1 / a.high, 1 / a.low);
}

static Interval magnitude(Interval a) {
  return (Interval){fabs(a.estimate), fmax(0, fmax(a.low, -a.high)), fmax(-a.low, a.high)};
}

static Interval raise_to(Interval base, Interval exponent) {
  if (!(exponent.high - exponent.low < 0.5) || fabs(exponent.estimate) > 0x1p40) return anything;
  Interval result = {1, 1, 1};
  for (uint64_t left = (uint64_t)fabs(exponent.estimate); left; left /= 2) {
    if (left % 2) result = multiply(result, base);
    base = multiply(base, base);
  }
  return exponent.estimate < 0 ? invert(result) : result;
}

static Interval truth(bool certain, bool possible) { return (Interval){NAN, certain, possible}; }
static Interval opposite(Interval a) { return truth(a.high == 0, a.low == 0); }
static Interval less(Interval a, Interval b) { return truth(a.high < b.low, a.low < b.high); }

static Interval any_of(Interval a, Interval b) {
  return truth(a.low == 1 || b.low == 1, a.high == 1 || b.high == 1);
}

static Interval choose(Interval condition, Interval a, Interval b) {
  if (condition.low == condition.high) return condition.low == 1 ? a : b;
  return (Interval){NAN, fmin(a.low, b.low), fmax(a.high, b.high)};
}

static bool is_plain(const Type *type) {
  return type->kind == TYPE_BOOL || type->kind == TYPE_INT || type->kind == TYPE_RATIONAL;
}

Interval measure(Measurer *measurer, const Expr *expr) {
  Interval unknown = expr->type->kind == TYPE_BOOL ? either : anything;
  if (expr->kind == EXPR_PR || expr->kind == EXPR_MEAN) return measure_event(measurer, expr);
  if (!is_plain(expr->type)) return unknown;
  if (!count_measures(expr)) return measure_constant(measurer, expr);
  if (expr->kind == EXPR_FORALL || expr->kind == EXPR_EXISTS || expr->operands.count > 3)
    return unknown;
  Interval parts[3] = {unknown, unknown, unknown};
  EACH (i, expr->operands) parts[i] = measure(measurer, expr->operands.items[i]);
  Interval a = parts[0], b = parts[1];
  switch (expr->kind) {
  case EXPR_ADD: return add(a, b);
  case EXPR_SUBTRACT: return add(a, negate(b));
  case EXPR_MULTIPLY: return multiply(a, b);
  case EXPR_DIVIDE: return expr->type->kind == TYPE_RATIONAL ? multiply(a, invert(b)) : unknown;
  case EXPR_POWER: return raise_to(a, b);
  case EXPR_NEGATE: return negate(a);
  case EXPR_ABS: return magnitude(a);
  case EXPR_CAST: return expr->type->kind == TYPE_BOOL ? unknown : a;
  case EXPR_IF: return choose(a, b, parts[2]);
  case EXPR_LESS: return less(a, b);
  case EXPR_GREATER: return less(b, a);
  case EXPR_LESS_EQUAL: return opposite(less(b, a));
  case EXPR_GREATER_EQUAL: return opposite(less(a, b));
  case EXPR_NOT_EQUAL: return any_of(less(a, b), less(b, a));
  case EXPR_EQUAL: return opposite(any_of(less(a, b), less(b, a)));
  case EXPR_NOT: return opposite(a);
  case EXPR_OR: return any_of(a, b);
  case EXPR_IMPLIES: return any_of(opposite(a), b);
  case EXPR_AND: return opposite(any_of(opposite(a), opposite(b)));
  default: return unknown;
  }
}
