#include "sampling/run/operators.h"

#include "sampling/run/domain.h"
#include "sampling/run/lists.h"
#include "sampling/values/collection.h"
#include "sampling/values/ratio.h"

static Value fail(Interpreter *interpreter, const char *reason) {
  return interpreter_halt(interpreter, HALT_FAILED, reason);
}

static Value too_wide(Interpreter *interpreter) {
  return interpreter_halt(interpreter, HALT_TOO_LARGE, "a number has more than 2^24 bits");
}

bool is_comparison(ExprKind kind) { return kind >= EXPR_EQUAL && kind <= EXPR_GREATER_EQUAL; }

bool comparison_holds(ExprKind comparison, int order) {
  switch (comparison) {
  case EXPR_EQUAL: return order == 0;
  case EXPR_NOT_EQUAL: return order != 0;
  case EXPR_LESS: return order < 0;
  case EXPR_LESS_EQUAL: return order <= 0;
  case EXPR_GREATER: return order > 0;
  default: return order >= 0;
  }
}

// The value of the type that a number stands for.
static Value reduce(Interpreter *interpreter, const Type *type, Value number) {
  if (type->kind == TYPE_INT) return number;
  if (type->kind == TYPE_BOOL) return value_bool(number_bit(number, 0));
  if (type->kind == TYPE_RATIONAL) return list_pair(&interpreter->store, number, VALUE_ONE);
  const Shape *shape = shape_of(interpreter, type);
  if (!shape) return NO_VALUE;
  return type->kind != TYPE_MODULAR ? number_low_bits(&interpreter->store, number, shape->width)
                                    : number_remainder(&interpreter->store, number, shape->size);
}

static Value multiply(Interpreter *interpreter, Value a, Value b) {
  if (!is_small(a & b) && number_bits(a) + number_bits(b) > (size_t)2 * INTERPRETER_MAX_BITS)
    return too_wide(interpreter);
  return number_multiply(&interpreter->store, a, b);
}

// The exponent is not negative.
static Value integer_power(Interpreter *interpreter, Value base, Value exponent) {
  if (exponent == VALUE_ZERO) return VALUE_ONE;
  if (number_bits(base) <= 1)
    return number_bit(exponent, 0) ? base : number_abs(&interpreter->store, base);
  double bits = number_approximate(exponent) * (double)(number_bits(base) - 1);
  if (bits > INTERPRETER_MAX_BITS) return too_wide(interpreter);
  if (!interpreter_affords(interpreter, bits / 64)) return NO_VALUE;
  return number_power(&interpreter->store, base, (uint64_t)small_of(exponent));
}

static Value rational_of(Interpreter *interpreter, Value top, Value bottom) {
  ValueStore *store = &interpreter->store;
  if (!top || !bottom) return NO_VALUE;
  if (bottom == VALUE_ZERO) return fail(interpreter, "a divisor is 0");
  if (number_sign(bottom) < 0) top = number_negate(store, top);
  return ratio_value(store, (Ratio){top, number_abs(store, bottom)});
}

static Value rational_arithmetic(Interpreter *interpreter, ExprKind kind, Value a, Value b) {
  ValueStore *store = &interpreter->store;
  Ratio x = ratio_of(a);
  if (kind == EXPR_NEGATE) return list_pair(store, number_negate(store, x.top), x.bottom);
  if (kind == EXPR_ABS) return list_pair(store, number_abs(store, x.top), x.bottom);
  if (kind == EXPR_POWER) {
    Value top = integer_power(interpreter, x.top, number_abs(store, b));
    Value bottom = top ? integer_power(interpreter, x.bottom, number_abs(store, b)) : NO_VALUE;
    return number_sign(b) < 0 ? rational_of(interpreter, bottom, top)
                              : rational_of(interpreter, top, bottom);
  }
  Ratio y = ratio_of(b);
  if (kind == EXPR_ADD) return ratio_value(store, ratio_add(store, x, y));
  if (kind == EXPR_SUBTRACT) return ratio_value(store, ratio_subtract(store, x, y));
  if (kind == EXPR_DIVIDE) y = (Ratio){y.bottom, y.top};
  return rational_of(interpreter, multiply(interpreter, x.top, y.top),
                     multiply(interpreter, x.bottom, y.bottom));
}

static Value group_power(Interpreter *interpreter, const Shape *shape, Value base, Value exponent) {
  ValueStore *store = &interpreter->store;
  exponent = number_remainder(store, exponent, shape->size);
  if (shape->group) return shape->group->power(shape->group->context, interpreter, base, exponent);
  return number_remainder(store, number_multiply(store, base, exponent), shape->size);
}

static Value group_arithmetic(Interpreter *interpreter, const Expr *expr, Value a, Value b) {
  const Shape *shape = shape_of(interpreter, expr->type);
  if (!shape) return NO_VALUE;
  if (expr->kind == EXPR_POWER) return group_power(interpreter, shape, a, b);
  if (expr->kind == EXPR_DIVIDE) b = group_power(interpreter, shape, b, value_small(-1));
  if (!b) return NO_VALUE;
  if (shape->group) return shape->group->multiply(shape->group->context, interpreter, a, b);
  return number_remainder(&interpreter->store, number_add(&interpreter->store, a, b), shape->size);
}

static Value divide(Interpreter *interpreter, const Expr *expr, Value a, Value b) {
  if (expr->type->kind == TYPE_INT) {
    if (b == VALUE_ZERO) return fail(interpreter, "a divisor is 0");
    return expr->kind == EXPR_DIVIDE ? number_divide(&interpreter->store, a, b)
                                     : number_remainder(&interpreter->store, a, b);
  }
  const Shape *shape = shape_of(interpreter, expr->type);
  if (!shape) return NO_VALUE;
  Value inverse = number_invert(&interpreter->store, b, shape->size);
  if (!inverse) return fail(interpreter, "a divisor has no inverse");
  return reduce(interpreter, expr->type, number_multiply(&interpreter->store, a, inverse));
}

static Value power(Interpreter *interpreter, const Type *type, Value base, Value exponent) {
  if (type->kind == TYPE_INT)
    return number_sign(exponent) < 0 ? fail(interpreter, "an int is raised to a negative power")
                                     : integer_power(interpreter, base, exponent);
  Value modulus = domain_count(interpreter, type);
  if (!modulus) return NO_VALUE;
  double limbs = (double)number_bits(modulus) / 64;
  if (!interpreter_affords(interpreter, (double)number_bits(exponent) * limbs * limbs / 64))
    return NO_VALUE;
  Value result = number_power_modulo(&interpreter->store, base, exponent, modulus);
  return result ? result : fail(interpreter, "a base has no inverse");
}

static Value field_arithmetic(Interpreter *interpreter, const Expr *expr, Value a, Value b) {
  ValueStore *store = &interpreter->store;
  if (expr->kind == EXPR_NEGATE) return a;
  if (expr->kind == EXPR_ADD || expr->kind == EXPR_SUBTRACT) return number_xor(store, a, b);
  const Galois *field = domain_field(interpreter, expr->type);
  if (!field) return NO_VALUE;
  if (expr->kind == EXPR_POWER) {
    Value result = galois_power(store, *field, a, b);
    return result ? result : fail(interpreter, "a base has no inverse");
  }
  if (expr->kind == EXPR_DIVIDE) b = galois_power(store, *field, b, value_small(-1));
  return b ? galois_multiply(store, *field, a, b) : fail(interpreter, "a divisor is 0");
}

static Value arithmetic(Interpreter *interpreter, const Expr *expr, Value a, Value b) {
  ValueStore *store = &interpreter->store;
  const Type *type = expr->type;
  if (type->kind == TYPE_RATIONAL) return rational_arithmetic(interpreter, expr->kind, a, b);
  if (type->kind == TYPE_GROUP) return group_arithmetic(interpreter, expr, a, b);
  if (type->kind == TYPE_GALOIS) return field_arithmetic(interpreter, expr, a, b);
  if (type->kind == TYPE_SET)
    return expr->kind == EXPR_ADD ? set_union(store, a, b) : set_difference(store, a, b);
  switch (expr->kind) {
  case EXPR_ADD: return reduce(interpreter, type, number_add(store, a, b));
  case EXPR_SUBTRACT: return reduce(interpreter, type, number_subtract(store, a, b));
  case EXPR_NEGATE: return reduce(interpreter, type, number_negate(store, a));
  case EXPR_ABS: return number_abs(store, a);
  case EXPR_POWER: return power(interpreter, type, a, b);
  case EXPR_MULTIPLY:
    a = multiply(interpreter, a, b);
    return a ? reduce(interpreter, type, a) : NO_VALUE;
  default: return divide(interpreter, expr, a, b);
  }
}

static Value index_into(Interpreter *interpreter, const Type *type, Value whole, Value index) {
  if (type->kind == TYPE_MAP || type->kind == TYPE_FUNCTION) {
    Value value = collection_get(whole, index);
    return value ? value : fail(interpreter, "a key is missing");
  }
  const Shape *shape = shape_of(interpreter, type);
  if (!shape) return NO_VALUE;
  if (!is_position(index, type->kind == TYPE_BITS ? shape->width : list_count(whole)))
    return fail(interpreter, "an index is out of range");
  size_t position = (size_t)small_of(index);
  if (type->kind != TYPE_BITS) return list_at(whole, position);
  return value_bool(number_bit(whole, shape->width - 1 - position));
}

static Value slice(Interpreter *interpreter, const Expr *expr, Value bits, Value first) {
  const Shape *whole = shape_of(interpreter, expr->operands.items[0]->type);
  const Shape *part = whole ? shape_of(interpreter, expr->type) : NULL;
  if (!part) return NO_VALUE;
  if (part->width > whole->width || !is_position(first, whole->width - part->width + 1))
    return fail(interpreter, "a slice is out of range");
  size_t after = whole->width - part->width - (size_t)small_of(first);
  return number_low_bits(&interpreter->store, number_high_bits(&interpreter->store, bits, after),
                         part->width);
}

static Value concatenate(Interpreter *interpreter, const Expr *expr, Value a, Value b) {
  if (expr->type->kind == TYPE_LIST) return list_joined(interpreter, a, b);
  const Shape *tail = shape_of(interpreter, expr->operands.items[1]->type);
  if (!tail || !shape_of(interpreter, expr->type)) return NO_VALUE;
  return number_or(&interpreter->store, number_shift_left(&interpreter->store, a, tail->width), b);
}

static Value generator(Interpreter *interpreter, const Type *type) {
  const Shape *shape = shape_of(interpreter, type);
  if (shape && shape->group) return shape->group->generator(shape->group->context, interpreter);
  return shape ? value_bool(shape->size != VALUE_ONE) : NO_VALUE;
}

static Value fill(Interpreter *interpreter, const Type *type, Value element, Value count) {
  if (type->kind == TYPE_LIST)
    return list_can_have(interpreter, count)
               ? list_filled(interpreter, element, (size_t)small_of(count))
               : NO_VALUE;
  const Shape *shape = shape_of(interpreter, type);
  return shape ? list_filled(interpreter, element, shape->width) : NO_VALUE;
}

static Value length(Interpreter *interpreter, const Type *type, Value value) {
  if (type->kind != TYPE_BITS) return value_small((int64_t)list_count(value));
  const Shape *shape = shape_of(interpreter, type);
  return shape ? shape->size : NO_VALUE;
}

// By Horner's rule.
static Value polynomial(Interpreter *interpreter, const Type *type, Value coefficients, Value x) {
  const Expr times = {.kind = EXPR_MULTIPLY, .type = type}, plus = {.kind = EXPR_ADD, .type = type};
  Value sum = VALUE_ZERO;
  for (size_t i = list_count(coefficients); sum && i--;) {
    sum = interpreter_spend(interpreter, 2) ? arithmetic(interpreter, &times, sum, x) : NO_VALUE;
    if (sum) sum = arithmetic(interpreter, &plus, sum, list_at(coefficients, i));
  }
  return sum;
}

static Value parameter(Interpreter *interpreter, const Param *param) {
  if (interpreter->params[param->index]) return interpreter->params[param->index];
  return interpreter_halt(
      interpreter, HALT_INVALID,
      arena_format(&interpreter->lasting.arena, "the parameter `%s` has no value", param->name));
}

Value operator_apply(Interpreter *interpreter, const Expr *expr, Value a, Value b) {
  ValueStore *store = &interpreter->store;
  switch (expr->kind) {
  case EXPR_NUMBER: return reduce(interpreter, expr->type, number_from_mpz(store, expr->number));
  case EXPR_BOOL: return value_bool(expr->truth);
  case EXPR_PARAM: return parameter(interpreter, expr->param);
  case EXPR_GENERATOR: return generator(interpreter, expr->type);
  case EXPR_ZEROS: return VALUE_ZERO;
  case EXPR_ONES: return reduce(interpreter, expr->type, value_small(-1));
  case EXPR_NONE: return VALUE_EMPTY;
  case EXPR_SOME: return list_of(store, &a, 1);
  case EXPR_FILL: return fill(interpreter, expr->type, a, b);
  case EXPR_LENGTH: return length(interpreter, expr->operands.items[0]->type, a);
  case EXPR_POLY: return polynomial(interpreter, expr->type, a, b);
  case EXPR_PART: return list_at(a, expr->index);
  case EXPR_VALUE:
    return a == VALUE_EMPTY ? fail(interpreter, "`none` has no value") : list_at(a, 0);
  case EXPR_INDEX: return index_into(interpreter, expr->operands.items[0]->type, a, b);
  case EXPR_SLICE: return slice(interpreter, expr, a, b);
  case EXPR_NOT: return value_bool(a == VALUE_FALSE);
  case EXPR_EQUAL: return value_bool(value_equal(a, b));
  case EXPR_NOT_EQUAL: return value_bool(!value_equal(a, b));
  case EXPR_LESS:
  case EXPR_LESS_EQUAL:
  case EXPR_GREATER:
  case EXPR_GREATER_EQUAL:
    return value_bool(
        comparison_holds(expr->kind, expr->operands.items[0]->type->kind == TYPE_RATIONAL
                                         ? ratio_compare(store, ratio_of(a), ratio_of(b))
                                         : number_order(a, b)));
  case EXPR_IN: return value_bool(collection_get(b, a) != NO_VALUE);
  case EXPR_CONCAT: return concatenate(interpreter, expr, a, b);
  case EXPR_BIT_OR: return number_or(store, a, b);
  case EXPR_XOR: return number_xor(store, a, b);
  case EXPR_BIT_AND: return number_and(store, a, b);
  case EXPR_CAST: return reduce(interpreter, expr->type, a);
  case EXPR_LOG: return domain_rank(interpreter, expr->operands.items[0]->type, a);
  case EXPR_CARD: return value_small((int64_t)collection_count(a));
  case EXPR_TYPE_CARD: return domain_count(interpreter, expr->counted);
  default: return arithmetic(interpreter, expr, a, b);
  }
}
