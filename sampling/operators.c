#include "sampling/operators.h"

#include "sampling/collection.h"
#include "sampling/domain.h"
#include "sampling/ratio.h"

static Value fail(Machine *machine, const char *reason) {
  return machine_halt(machine, HALT_FAILED, reason);
}

static Value too_wide(Machine *machine) {
  return machine_halt(machine, HALT_TOO_LARGE, "a number has more than 2^24 bits");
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
static Value reduce(Machine *machine, const Type *type, Value number) {
  if (type->kind == TYPE_INT) return number;
  if (type->kind == TYPE_BOOL) return value_bool(number_bit(number, 0));
  if (type->kind == TYPE_RATIONAL) return list_pair(&machine->store, number, VALUE_ONE);
  const Shape *shape = shape_of(machine, type);
  if (!shape) return NO_VALUE;
  return type->kind == TYPE_BITS ? number_low_bits(&machine->store, number, shape->width)
                                 : number_remainder(&machine->store, number, shape->size);
}

static Value multiply(Machine *machine, Value a, Value b) {
  if (!is_small(a & b) && number_bits(a) + number_bits(b) > (size_t)2 * MACHINE_MAX_BITS)
    return too_wide(machine);
  return number_multiply(&machine->store, a, b);
}

// The exponent is not negative.
static Value integer_power(Machine *machine, Value base, Value exponent) {
  if (exponent == VALUE_ZERO) return VALUE_ONE;
  if (number_bits(base) <= 1)
    return number_bit(exponent, 0) ? base : number_abs(&machine->store, base);
  double bits = number_approximate(exponent) * (double)(number_bits(base) - 1);
  if (bits > MACHINE_MAX_BITS) return too_wide(machine);
  if (!machine_affords(machine, bits / 64)) return NO_VALUE;
  return number_power(&machine->store, base, (uint64_t)small_of(exponent));
}

static Value rational_of(Machine *machine, Value top, Value bottom) {
  Store *store = &machine->store;
  if (!top || !bottom) return NO_VALUE;
  if (bottom == VALUE_ZERO) return fail(machine, "a divisor is 0");
  if (number_sign(bottom) < 0) top = number_negate(store, top);
  return ratio_value(store, (Ratio){top, number_abs(store, bottom)});
}

static Value rational_arithmetic(Machine *machine, ExprKind kind, Value a, Value b) {
  Store *store = &machine->store;
  Ratio x = ratio_of(a);
  if (kind == EXPR_NEGATE) return list_pair(store, number_negate(store, x.top), x.bottom);
  if (kind == EXPR_ABS) return list_pair(store, number_abs(store, x.top), x.bottom);
  if (kind == EXPR_POWER) {
    Value top = integer_power(machine, x.top, number_abs(store, b));
    Value bottom = top ? integer_power(machine, x.bottom, number_abs(store, b)) : NO_VALUE;
    return number_sign(b) < 0 ? rational_of(machine, bottom, top)
                              : rational_of(machine, top, bottom);
  }
  Ratio y = ratio_of(b);
  if (kind == EXPR_ADD) return ratio_value(store, ratio_add(store, x, y));
  if (kind == EXPR_SUBTRACT) return ratio_value(store, ratio_subtract(store, x, y));
  if (kind == EXPR_DIVIDE) y = (Ratio){y.bottom, y.top};
  return rational_of(machine, multiply(machine, x.top, y.top),
                     multiply(machine, x.bottom, y.bottom));
}

static Value group_power(Machine *machine, const Shape *shape, Value base, Value exponent) {
  Store *store = &machine->store;
  exponent = number_remainder(store, exponent, shape->size);
  if (shape->group) return shape->group->power(shape->group->context, machine, base, exponent);
  return number_remainder(store, number_multiply(store, base, exponent), shape->size);
}

static Value group_arithmetic(Machine *machine, const Expr *expr, Value a, Value b) {
  const Shape *shape = shape_of(machine, expr->type);
  if (!shape) return NO_VALUE;
  if (expr->kind == EXPR_POWER) return group_power(machine, shape, a, b);
  if (expr->kind == EXPR_DIVIDE) b = group_power(machine, shape, b, value_small(-1));
  if (!b) return NO_VALUE;
  if (shape->group) return shape->group->multiply(shape->group->context, machine, a, b);
  return number_remainder(&machine->store, number_add(&machine->store, a, b), shape->size);
}

static Value divide(Machine *machine, const Expr *expr, Value a, Value b) {
  if (expr->type->kind == TYPE_INT) {
    if (b == VALUE_ZERO) return fail(machine, "a divisor is 0");
    return expr->kind == EXPR_DIVIDE ? number_divide(&machine->store, a, b)
                                     : number_remainder(&machine->store, a, b);
  }
  const Shape *shape = shape_of(machine, expr->type);
  if (!shape) return NO_VALUE;
  Value inverse = number_invert(&machine->store, b, shape->size);
  if (!inverse) return fail(machine, "a divisor has no inverse");
  return reduce(machine, expr->type, number_multiply(&machine->store, a, inverse));
}

static Value power(Machine *machine, const Type *type, Value base, Value exponent) {
  if (type->kind == TYPE_INT)
    return number_sign(exponent) < 0 ? fail(machine, "an int is raised to a negative power")
                                     : integer_power(machine, base, exponent);
  Value modulus = domain_count(machine, type);
  if (!modulus) return NO_VALUE;
  double limbs = (double)number_bits(modulus) / 64;
  if (!machine_affords(machine, (double)number_bits(exponent) * limbs * limbs / 64))
    return NO_VALUE;
  Value result = number_power_modulo(&machine->store, base, exponent, modulus);
  return result ? result : fail(machine, "a base has no inverse");
}

static Value arithmetic(Machine *machine, const Expr *expr, Value a, Value b) {
  Store *store = &machine->store;
  const Type *type = expr->type;
  if (type->kind == TYPE_RATIONAL) return rational_arithmetic(machine, expr->kind, a, b);
  if (type->kind == TYPE_GROUP) return group_arithmetic(machine, expr, a, b);
  if (type->kind == TYPE_SET)
    return expr->kind == EXPR_ADD ? set_union(store, a, b) : set_difference(store, a, b);
  switch (expr->kind) {
  case EXPR_ADD: return reduce(machine, type, number_add(store, a, b));
  case EXPR_SUBTRACT: return reduce(machine, type, number_subtract(store, a, b));
  case EXPR_NEGATE: return reduce(machine, type, number_negate(store, a));
  case EXPR_ABS: return number_abs(store, a);
  case EXPR_POWER: return power(machine, type, a, b);
  case EXPR_MULTIPLY: a = multiply(machine, a, b); return a ? reduce(machine, type, a) : NO_VALUE;
  default: return divide(machine, expr, a, b);
  }
}

static Value index_into(Machine *machine, const Type *type, Value whole, Value index) {
  if (type->kind == TYPE_MAP || type->kind == TYPE_FUNCTION) {
    Value value = collection_get(whole, index);
    return value ? value : fail(machine, "a key is missing");
  }
  const Shape *shape = shape_of(machine, type);
  if (!shape) return NO_VALUE;
  if (!is_position(index, shape->width)) return fail(machine, "an index is out of range");
  size_t position = (size_t)small_of(index);
  if (type->kind == TYPE_ARRAY) return list_at(whole, position);
  return value_bool(number_bit(whole, shape->width - 1 - position));
}

static Value slice(Machine *machine, const Expr *expr, Value bits, Value first) {
  const Shape *whole = shape_of(machine, expr->operands.items[0]->type);
  const Shape *part = whole ? shape_of(machine, expr->type) : NULL;
  if (!part) return NO_VALUE;
  if (part->width > whole->width || !is_position(first, whole->width - part->width + 1))
    return fail(machine, "a slice is out of range");
  size_t after = whole->width - part->width - (size_t)small_of(first);
  return number_low_bits(&machine->store, number_high_bits(&machine->store, bits, after),
                         part->width);
}

static Value concatenate(Machine *machine, const Expr *expr, Value a, Value b) {
  const Shape *tail = shape_of(machine, expr->operands.items[1]->type);
  if (!tail || !shape_of(machine, expr->type)) return NO_VALUE;
  return number_or(&machine->store, number_shift_left(&machine->store, a, tail->width), b);
}

static Value generator(Machine *machine, const Type *type) {
  const Shape *shape = shape_of(machine, type);
  if (shape && shape->group) return shape->group->generator(shape->group->context, machine);
  return shape ? value_bool(shape->size != VALUE_ONE) : NO_VALUE;
}

static Value fill(Machine *machine, const Type *type, Value element) {
  const Shape *shape = shape_of(machine, type);
  if (!shape || !shape->width) return shape ? VALUE_EMPTY : NO_VALUE;
  Object *list = object_new(&machine->store, OBJECT_LIST, shape->width);
  EACH (i, *list) list->words[i] = element;
  return object_seal(list);
}

static Value parameter(Machine *machine, const Param *param) {
  if (machine->params[param->index]) return machine->params[param->index];
  return machine_halt(
      machine, HALT_INVALID,
      arena_format(&machine->lasting.arena, "the parameter `%s` has no value", param->name));
}

Value operator_apply(Machine *machine, const Expr *expr, Value a, Value b) {
  Store *store = &machine->store;
  switch (expr->kind) {
  case EXPR_NUMBER: return reduce(machine, expr->type, number_from_mpz(store, expr->number));
  case EXPR_BOOL: return value_bool(expr->truth);
  case EXPR_PARAM: return parameter(machine, expr->param);
  case EXPR_GENERATOR: return generator(machine, expr->type);
  case EXPR_ZEROS: return VALUE_ZERO;
  case EXPR_ONES: return reduce(machine, expr->type, value_small(-1));
  case EXPR_NONE: return VALUE_EMPTY;
  case EXPR_SOME: return list_of(store, &a, 1);
  case EXPR_FILL: return fill(machine, expr->type, a);
  case EXPR_PART: return list_at(a, expr->index);
  case EXPR_VALUE: return a == VALUE_EMPTY ? fail(machine, "`none` has no value") : list_at(a, 0);
  case EXPR_INDEX: return index_into(machine, expr->operands.items[0]->type, a, b);
  case EXPR_SLICE: return slice(machine, expr, a, b);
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
  case EXPR_CONCAT: return concatenate(machine, expr, a, b);
  case EXPR_BIT_OR: return number_or(store, a, b);
  case EXPR_XOR: return number_xor(store, a, b);
  case EXPR_BIT_AND: return number_and(store, a, b);
  case EXPR_CAST: return reduce(machine, expr->type, a);
  case EXPR_LOG: return domain_rank(machine, expr->operands.items[0]->type, a);
  case EXPR_CARD: return value_small((int64_t)collection_count(a));
  case EXPR_TYPE_CARD: return domain_count(machine, expr->counted);
  default: return arithmetic(machine, expr, a, b);
  }
}
