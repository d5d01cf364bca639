// The operators, on forms. What has no gates of its own is tabulated by the interpreter.
#include "sampling/lanes/form.h"
#include "sampling/run/domain.h"
#include "sampling/run/operators.h"

enum { MAX_TABLE = 1 << 12, MAX_UNARY_TABLE = 1 << 16 };

static uint64_t low_ones(size_t width) { return ((uint64_t)1 << width) - 1; }

const Form *form_tabulate(Compiler *compiler, const Type *type, const Form *const *arguments,
                          size_t count, Tabulated *function, const void *context) {
  Circuit *circuit = &compiler->circuit;
  Interpreter *interpreter = compiler->interpreter;
  Wire index = WIRE_ZERO;
  uint64_t size = 1, varying = 0;
  if (!type_is_number(type)) return compiler_decline(compiler);
  for (size_t i = 0; i < count; i++) {
    if (arguments[i]->known) continue;
    uint64_t base = wire_bound(circuit, arguments[i]->wire) + 1;
    if (!type_is_number(arguments[i]->type) || base > MAX_UNARY_TABLE ||
        (size *= base) > (varying++ ? MAX_TABLE : MAX_UNARY_TABLE))
      return compiler_decline(compiler);
    index = wire_add(circuit, wire_multiply(circuit, index, wire_constant(circuit, base), EXACT),
                     arguments[i]->wire, EXACT);
  }
  if (circuit->overflowed || size > meter_left(interpreter->meter) / 64)
    return compiler_decline(compiler);
  uint64_t *results = NEW_ARRAY(compiler->arena, uint64_t, 2 * size), *fails = results + size;
  Value *values = NEW_ARRAY(compiler->arena, Value, count);
  int64_t offset = 0;
  for (uint64_t entry = 0; entry < size; entry++) {
    uint64_t rest = entry;
    for (size_t i = count; i--;) {
      uint64_t base = arguments[i]->known ? 1 : wire_bound(circuit, arguments[i]->wire) + 1;
      values[i] = arguments[i]->known ? arguments[i]->known
                                      : value_small((int64_t)(rest % base) + arguments[i]->offset);
      rest /= base;
    }
    Value value =
        interpreter_spend(interpreter, 3) ? function(compiler, context, values) : NO_VALUE;
    if (value ? number_bits(value) >= CIRCUIT_MAX_BITS : interpreter->halt != HALT_FAILED)
      return compiler_decline(compiler);
    interpreter->halt = HALT_NONE;
    fails[entry] = !value;
    results[entry] = value ? (uint64_t)small_of(value) : 0;
    if ((int64_t)results[entry] < offset) offset = (int64_t)results[entry];
  }
  for (uint64_t entry = 0; entry < size; entry++) results[entry] -= (uint64_t)offset;
  if (!compiler_fail_where(compiler, wire_lookup(circuit, index, fails))) return NULL;
  return form_number(compiler, type, wire_lookup(circuit, index, results), offset);
}

static Value apply_operator(Compiler *compiler, const void *expr, const Value *arguments) {
  return operator_apply(compiler->interpreter, expr, arguments[0],
                        ((const Expr *)expr)->operands.count > 1 ? arguments[1] : NO_VALUE);
}

static const Form *tabulate(Compiler *compiler, const Expr *expr, const Form *a, const Form *b) {
  return form_tabulate(compiler, expr->type, (const Form *[]){a, b}, b ? 2 : 1, apply_operator,
                       expr);
}

// A number modulo a constant.
static Wire residue(Compiler *compiler, const Form *number, uint64_t modulus) {
  Circuit *circuit = &compiler->circuit;
  if (!modulus) return WIRE_ZERO;
  Value offset = number_remainder(&compiler->interpreter->store,
                                  number->known ? number->known : value_small(number->offset),
                                  value_small((int64_t)modulus));
  return wire_remainder(
      circuit,
      wire_add(circuit, number->wire, wire_constant(circuit, (uint64_t)small_of(offset)), EXACT),
      wire_constant(circuit, modulus));
}

static const Form *int_negate(Compiler *compiler, const Form *a) {
  Circuit *circuit = &compiler->circuit;
  a = form_open(compiler, a);
  uint64_t bound = wire_bound(circuit, a->wire);
  return form_number(compiler, a->type,
                     wire_subtract(circuit, wire_constant(circuit, bound), a->wire, EXACT),
                     -a->offset - (int64_t)bound);
}

static const Form *int_add(Compiler *compiler, const Form *a, const Form *b) {
  if (!a || !b) return NULL;
  a = form_open(compiler, a);
  b = form_open(compiler, b);
  return form_number(compiler, a->type, wire_add(&compiler->circuit, a->wire, b->wire, EXACT),
                     a->offset + b->offset);
}

static const Form *int_scale(Compiler *compiler, const Type *type, Wire wire, int64_t factor) {
  Circuit *circuit = &compiler->circuit;
  Wire size = wire_constant(circuit, (uint64_t)(factor < 0 ? -factor : factor));
  const Form *product = form_number(compiler, type, wire_multiply(circuit, wire, size, EXACT), 0);
  return factor < 0 ? int_negate(compiler, product) : product;
}

static const Form *int_multiply(Compiler *compiler, const Form *a, const Form *b) {
  Circuit *circuit = &compiler->circuit;
  a = form_open(compiler, a);
  b = form_open(compiler, b);
  if (a->offset >= 0 && b->offset >= 0)
    return form_number(
        compiler, a->type,
        wire_multiply(circuit, form_wire(compiler, a), form_wire(compiler, b), EXACT), 0);
  int64_t offset = 0;
  if (__builtin_mul_overflow(a->offset, b->offset, &offset) || offset == INT64_MIN)
    return compiler_decline(compiler);
  const Form *product =
      form_number(compiler, a->type, wire_multiply(circuit, a->wire, b->wire, EXACT), offset);
  product = int_add(compiler, product, int_scale(compiler, a->type, a->wire, b->offset));
  return int_add(compiler, product, int_scale(compiler, a->type, b->wire, a->offset));
}

// A negative dividend is first raised by a multiple of the divisor.
static const Form *int_divide(Compiler *compiler, const Expr *expr, const Form *a, const Form *b) {
  Circuit *circuit = &compiler->circuit;
  const Form *x = form_open(compiler, a), *y = form_open(compiler, b);
  if (y->offset < 0) return tabulate(compiler, expr, a, b);
  Wire divisor = form_wire(compiler, y);
  Wire is_zero = y->offset ? WIRE_ZERO : wire_equal(circuit, divisor, WIRE_ZERO);
  if (!compiler_fail_where(compiler, is_zero)) return NULL;
  int64_t least = y->offset ? y->offset : 1, whole = 0;
  if (b->known || x->offset < 0) whole = x->offset / least - (x->offset % least < 0);
  Wire dividend = wire_add(circuit, x->wire,
                           wire_constant(circuit, (uint64_t)(x->offset - whole * least)), EXACT);
  if (!b->known && whole) {
    Wire excess =
        y->offset ? y->wire : wire_subtract(circuit, y->wire, wire_not(circuit, is_zero), EXACT);
    dividend = wire_add(
        circuit, dividend,
        wire_multiply(circuit, excess, wire_constant(circuit, (uint64_t)-whole), EXACT), EXACT);
  }
  return expr->kind == EXPR_DIVIDE
             ? form_number(compiler, a->type, wire_divide(circuit, dividend, divisor), whole)
             : form_number(compiler, a->type, wire_remainder(circuit, dividend, divisor), 0);
}

static Wire less(Compiler *compiler, const Form *a, const Form *b) {
  Wire wires[2];
  forms_align(compiler, a, b, wires);
  return wire_less(&compiler->circuit, wires[0], wires[1]);
}

static const Form *int_arithmetic(Compiler *compiler, const Expr *expr, const Form *a,
                                  const Form *b) {
  switch (expr->kind) {
  case EXPR_ADD: return int_add(compiler, a, b);
  case EXPR_SUBTRACT: return int_add(compiler, a, int_negate(compiler, b));
  case EXPR_MULTIPLY: return int_multiply(compiler, a, b);
  case EXPR_DIVIDE:
  case EXPR_REMAINDER: return int_divide(compiler, expr, a, b);
  default: return tabulate(compiler, expr, a, b);
  }
}

// Addition, subtraction or multiplication of residues.
static Wire modular(Circuit *circuit, ExprKind kind, Wire a, Wire b, uint64_t modulus) {
  bool wraps = !(modulus & (modulus - 1));
  uint64_t mask = wraps ? modulus - 1 : EXACT;
  Wire size = wire_constant(circuit, modulus);
  if (kind == EXPR_SUBTRACT && wraps) return wire_subtract(circuit, a, b, mask);
  if (kind == EXPR_SUBTRACT) b = wire_subtract(circuit, size, b, EXACT);
  Wire result =
      kind == EXPR_MULTIPLY ? wire_multiply(circuit, a, b, mask) : wire_add(circuit, a, b, mask);
  return wire_remainder(circuit, result, size);
}

static Wire modular_power(Circuit *circuit, Wire base, Wire exponent, uint64_t modulus) {
  Wire power = wire_constant(circuit, 1 % modulus);
  for (int bit = 0; wire_bound(circuit, exponent) >> bit; bit++) {
    if (bit) base = modular(circuit, EXPR_MULTIPLY, base, base, modulus);
    power = wire_select(circuit, wire_shift(circuit, exponent, -bit, 1),
                        modular(circuit, EXPR_MULTIPLY, power, base, modulus), power);
  }
  return power;
}

// Bits, Z and groups, whose elements are their exponents.
static const Form *ring_arithmetic(Compiler *compiler, const Expr *expr, const Form *a,
                                   const Form *b) {
  Circuit *circuit = &compiler->circuit;
  const Type *type = expr->type;
  uint64_t modulus = form_type_count(compiler, type);
  if (!modulus) return NULL;
  ExprKind kind = expr->kind;
  if (type->kind == TYPE_GROUP) {
    kind = kind == EXPR_POWER ? EXPR_MULTIPLY : kind == EXPR_DIVIDE ? EXPR_SUBTRACT : EXPR_ADD;
  } else if (kind == EXPR_DIVIDE) {
    b = tabulate(compiler, expr, form_known(compiler, type, value_bool(modulus > 1)), b);
    if (!b) return NULL;
    kind = EXPR_MULTIPLY;
  } else if (kind == EXPR_POWER) {
    if (form_open(compiler, b)->offset < 0) return tabulate(compiler, expr, a, b);
    return form_number(
        compiler, type,
        modular_power(circuit, form_wire(compiler, a), form_wire(compiler, b), modulus), 0);
  }
  return form_number(
      compiler, type,
      modular(circuit, kind, residue(compiler, a, modulus), residue(compiler, b, modulus), modulus),
      0);
}

static const Form *set_arithmetic(Compiler *compiler, ExprKind kind, const Form *a, const Form *b) {
  b = form_open(compiler, b);
  for (size_t i = 0; i < b->count && a; i++)
    a = kind == EXPR_ADD ? rows_put(compiler, a, b->rows[i].present, b->rows[i].key, NULL)
                         : rows_remove(compiler, a, b->rows[i].present, b->rows[i].key);
  return a;
}

static size_t width_of(Compiler *compiler, const Type *type) {
  const Shape *shape = shape_of(compiler->interpreter, type);
  if (shape && (type->kind != TYPE_BITS || shape->width < CIRCUIT_MAX_BITS)) return shape->width;
  compiler_decline(compiler);
  return 0;
}

// Where the index is each position below `count`. It fails elsewhere; NULL if that is everywhere.
static const Wire *positions(Compiler *compiler, const Form *index, size_t count) {
  Circuit *circuit = &compiler->circuit;
  Wire *hits = NEW_ARRAY(compiler->arena, Wire, count);
  for (size_t i = 0; i < count; i++)
    hits[i] =
        forms_equal(compiler, index, form_known(compiler, index->type, value_small((int64_t)i)));
  Wire inside =
      less(compiler, index, form_known(compiler, index->type, value_small((int64_t)count)));
  Wire outside = wire_or(circuit, wire_not(circuit, inside),
                         less(compiler, index, form_known(compiler, index->type, VALUE_ZERO)));
  return compiler_fail_where(compiler, count ? outside : WIRE_ONE) ? hits : NULL;
}

// A part of some width, at each position where it fits.
static const Form *bits_at(Compiler *compiler, const Type *type, size_t width, const Form *bits,
                           const Form *first) {
  Circuit *circuit = &compiler->circuit;
  size_t whole = width_of(compiler, bits->type), count = whole < width ? 0 : whole - width + 1;
  const Wire *hits = positions(compiler, first, count);
  if (!hits) return NULL;
  Wire wire = form_wire(compiler, bits), part = WIRE_ZERO;
  for (size_t i = 0; i < count; i++)
    if (hits[i] != WIRE_ZERO)
      part = wire_select(circuit, hits[i],
                         wire_shift(circuit, wire, -(int)(count - 1 - i), low_ones(width)), part);
  return form_number(compiler, type, part, 0);
}

static const Form *element_at(Compiler *compiler, const Expr *expr, const Form *whole,
                              const Form *index) {
  if (whole->type->kind == TYPE_BITS) return bits_at(compiler, expr->type, 1, whole, index);
  const Form *element = NULL;
  if (whole->type->kind != TYPE_ARRAY) {
    Wire found = WIRE_ZERO;
    element = rows_find(compiler, whole, index, &found);
    return compiler_fail_where(compiler, wire_not(&compiler->circuit, found)) ? element : NULL;
  }
  whole = form_open(compiler, whole);
  const Wire *hits = positions(compiler, index, whole->count);
  for (size_t i = 0; hits && i < whole->count; i++)
    element = form_select(compiler, hits[i], whole->parts[i], element);
  return element;
}

const Form *form_replace(Compiler *compiler, const Form *whole, const Form *index,
                         const Form *value) {
  Circuit *circuit = &compiler->circuit;
  if (whole->type->kind == TYPE_MAP) return rows_put(compiler, whole, WIRE_ONE, index, value);
  size_t width = width_of(compiler, whole->type);
  const Wire *hits = positions(compiler, index, width);
  if (!hits) return NULL;
  whole = form_open(compiler, whole);
  if (whole->type->kind == TYPE_ARRAY) {
    const Form **parts = NEW_ARRAY(compiler->arena, const Form *, width);
    for (size_t i = 0; i < width; i++)
      parts[i] = form_select(compiler, hits[i], value, whole->parts[i]);
    return form_list(compiler, whole->type, parts, width);
  }
  Wire mask = WIRE_ZERO;
  for (size_t i = 0; i < width; i++)
    mask = wire_or(circuit, mask, wire_shift(circuit, hits[i], (int)(width - 1 - i), EXACT));
  Wire set = wire_or(circuit, whole->wire, mask);
  return form_number(
      compiler, whole->type,
      wire_select(circuit, form_wire(compiler, value), set, wire_xor(circuit, set, mask)), 0);
}

static Wire truth_of(Compiler *compiler, ExprKind kind, const Form *a, const Form *b) {
  Circuit *circuit = &compiler->circuit;
  Wire found = WIRE_ZERO;
  switch (kind) {
  case EXPR_EQUAL: return forms_equal(compiler, a, b);
  case EXPR_NOT_EQUAL: return wire_not(circuit, forms_equal(compiler, a, b));
  case EXPR_LESS: return less(compiler, a, b);
  case EXPR_LESS_EQUAL: return wire_not(circuit, less(compiler, b, a));
  case EXPR_GREATER: return less(compiler, b, a);
  case EXPR_GREATER_EQUAL: return wire_not(circuit, less(compiler, a, b));
  default: rows_find(compiler, b, a, &found); return found;
  }
}

static Wire bitwise(Compiler *compiler, const Expr *expr, const Form *a, const Form *b) {
  Circuit *circuit = &compiler->circuit;
  Wire x = form_wire(compiler, a), y = form_wire(compiler, b);
  if (expr->kind == EXPR_XOR) return wire_xor(circuit, x, y);
  if (expr->kind == EXPR_BIT_AND) return wire_and(circuit, x, y);
  if (expr->kind == EXPR_CONCAT)
    x = wire_shift(circuit, x, (int)width_of(compiler, b->type), EXACT);
  return wire_or(circuit, x, y);
}

static const Form *fill(Compiler *compiler, const Type *type, const Form *element) {
  size_t count = width_of(compiler, type);
  const Form **parts = NEW_ARRAY(compiler->arena, const Form *, count);
  for (size_t i = 0; i < count; i++) parts[i] = element;
  return form_list(compiler, type, parts, count);
}

static const Form *operate_on_one(Compiler *compiler, const Expr *expr, const Form *a) {
  Circuit *circuit = &compiler->circuit;
  const Type *type = expr->type;
  switch (expr->kind) {
  case EXPR_SOME: return form_list(compiler, type, arena_copy(compiler->arena, &a, 1, sizeof a), 1);
  case EXPR_FILL: return fill(compiler, type, a);
  case EXPR_PART: return a->parts[expr->index];
  case EXPR_VALUE:
    return compiler_fail_where(compiler, wire_not(circuit, a->wire)) ? a->parts[0] : NULL;
  case EXPR_NOT: return form_number(compiler, type, wire_not(circuit, a->wire), 0);
  case EXPR_LOG: return form_number(compiler, type, a->wire, 0);
  case EXPR_CARD: return form_number(compiler, type, rows_count(compiler, a), 0);
  case EXPR_CAST:
    if (type->kind == TYPE_INT) return form_number(compiler, type, a->wire, a->offset);
    return form_number(compiler, type, residue(compiler, a, form_type_count(compiler, type)), 0);
  case EXPR_ABS:
    return form_select(compiler, less(compiler, a, form_known(compiler, type, VALUE_ZERO)),
                       int_negate(compiler, a), a);
  case EXPR_NEGATE:
    if (type->kind == TYPE_INT) return int_negate(compiler, a);
    return ring_arithmetic(compiler, &(Expr){.kind = EXPR_SUBTRACT, .type = type},
                           form_known(compiler, type, VALUE_ZERO), a);
  default: return compiler_decline(compiler);
  }
}

const Form *form_operate(Compiler *compiler, const Expr *expr, const Form *a, const Form *b) {
  const Type *type = expr->type;
  if ((!a || a->known) && (!b || b->known))
    return form_of_result(compiler, type,
                          operator_apply(compiler->interpreter, expr, a ? a->known : NO_VALUE,
                                         b ? b->known : NO_VALUE));
  if (type->kind == TYPE_RATIONAL || !a) return compiler_decline(compiler);
  if (!b) return operate_on_one(compiler, expr, a);
  if (is_comparison(expr->kind) || expr->kind == EXPR_IN)
    return form_number(compiler, type, truth_of(compiler, expr->kind, a, b), 0);
  switch (expr->kind) {
  case EXPR_INDEX: return element_at(compiler, expr, a, b);
  case EXPR_SLICE: return bits_at(compiler, type, width_of(compiler, type), a, b);
  case EXPR_CONCAT:
  case EXPR_BIT_OR:
  case EXPR_XOR:
  case EXPR_BIT_AND: return form_number(compiler, type, bitwise(compiler, expr, a, b), 0);
  default:
    if (type->kind == TYPE_SET) return set_arithmetic(compiler, expr->kind, a, b);
    return type->kind == TYPE_INT ? int_arithmetic(compiler, expr, a, b)
                                  : ring_arithmetic(compiler, expr, a, b);
  }
}
