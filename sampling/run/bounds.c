#include "sampling/run/bounds.h"

#include "sampling/run/visit.h"

typedef struct {
  Interpreter *interpreter;
  const Frame *frame;
  Value *bounds;
  bool tightened;
} Bounder;

// An expression in the condition, or in the body of a fun that it calls.
typedef struct Surroundings Surroundings;
struct Surroundings {
  const Expr *expr;
  const Surroundings *call; // or NULL
};

// Follows a fun's input to the argument.
static Surroundings resolved(Surroundings place) {
  while (place.call && place.expr->kind == EXPR_VARIABLE &&
         place.expr->variable->slot < place.call->expr->operands.count)
    place = (Surroundings){place.call->expr->operands.items[place.expr->variable->slot],
                           place.call->call};
  return place;
}

static Surroundings operand(Surroundings place, size_t index) {
  return resolved((Surroundings){place.expr->operands.items[index], place.call});
}

// NULL if it is no input.
static Value *bound_of(const Bounder *bounder, Surroundings place, bool upper) {
  if (place.call || place.expr->kind != EXPR_VARIABLE ||
      place.expr->variable->slot >= bounder->frame->input_count)
    return NULL;
  return &bounder->bounds[2 * place.expr->variable->slot + upper];
}

static Value constant(const Bounder *bounder, Surroundings place) {
  if (!expr_is_arithmetic(place.expr, true)) return NO_VALUE;
  return interpreter_evaluate(bounder->interpreter, place.expr, &(Environment){0});
}

// Of a product with a positive constant: that constant, and the other factor. Else NO_VALUE.
static Value scale_of(const Bounder *bounder, Surroundings product, Surroundings *other) {
  for (size_t i = 0; i < 2; i++) {
    Value scale = constant(bounder, operand(product, i));
    *other = operand(product, 1 - i);
    if (scale && number_sign(scale) > 0) return scale;
  }
  return NO_VALUE;
}

// The most that an int can be if `upper`, and else the least; NO_VALUE if that is not known.
static Value extreme(const Bounder *bounder, Surroundings place, bool upper) {
  ValueStore *store = &bounder->interpreter->store;
  if (!interpreter_spend(bounder->interpreter, 1)) return NO_VALUE;
  const Value *bound = bound_of(bounder, place, upper);
  Value a = bound ? *bound : constant(bounder, place), b = NO_VALUE;
  if (a) return a;
  ExprKind kind = place.expr->kind;
  if (kind == EXPR_MULTIPLY) {
    a = scale_of(bounder, place, &place);
    b = a ? extreme(bounder, place, upper) : NO_VALUE;
    return b ? number_multiply(store, a, b) : NO_VALUE;
  }
  if (kind != EXPR_ADD && kind != EXPR_SUBTRACT && kind != EXPR_NEGATE) return NO_VALUE;
  a = kind == EXPR_NEGATE ? VALUE_ZERO : extreme(bounder, operand(place, 0), upper);
  if (a) b = extreme(bounder, operand(place, kind != EXPR_NEGATE), upper == (kind == EXPR_ADD));
  if (!b) return NO_VALUE;
  return kind == EXPR_ADD ? number_add(store, a, b) : number_subtract(store, a, b);
}

// Notes that an int is at most the limit if `upper`, and else at least the limit.
static void confine(Bounder *bounder, Surroundings place, Value limit, bool upper) {
  ValueStore *store = &bounder->interpreter->store;
  Value *bound = bound_of(bounder, place, upper), known = NO_VALUE;
  if (bound && (!*bound || number_order(limit, *bound) * (upper ? 1 : -1) < 0)) {
    *bound = limit;
    bounder->tightened = true;
  }
  if (!interpreter_spend(bounder->interpreter, 1)) return;
  switch (place.expr->kind) {
  case EXPR_NEGATE: confine(bounder, operand(place, 0), number_negate(store, limit), !upper); break;
  case EXPR_ABS:
    if (!upper) break;
    confine(bounder, operand(place, 0), limit, true);
    confine(bounder, operand(place, 0), number_negate(store, limit), false);
    break;
  case EXPR_MULTIPLY:
    // Rounding down loosens a lower bound, which is harmless.
    known = scale_of(bounder, place, &place);
    if (known) confine(bounder, place, number_divide(store, limit, known), upper);
    break;
  case EXPR_ADD:
    for (size_t i = 0; i < 2; i++) {
      known = extreme(bounder, operand(place, 1 - i), !upper);
      if (known) confine(bounder, operand(place, i), number_subtract(store, limit, known), upper);
    }
    break;
  case EXPR_SUBTRACT:
    known = extreme(bounder, operand(place, 1), upper);
    if (known) confine(bounder, operand(place, 0), number_add(store, limit, known), upper);
    known = extreme(bounder, operand(place, 0), !upper);
    if (known) confine(bounder, operand(place, 1), number_subtract(store, known, limit), !upper);
    break;
  default: break;
  }
}

static void note_at_most(Bounder *bounder, Surroundings less, Surroundings more, bool strict) {
  ValueStore *store = &bounder->interpreter->store;
  Value limit = extreme(bounder, more, true);
  if (limit) confine(bounder, less, number_subtract(store, limit, value_bool(strict)), true);
  limit = extreme(bounder, less, false);
  if (limit) confine(bounder, more, number_add(store, limit, value_bool(strict)), false);
}

// This part must be true for the condition to be.
static void note_bounds(Bounder *bounder, Surroundings part) {
  const Expr *expr = part.expr;
  ExprKind kind = expr->kind;
  if (!interpreter_spend(bounder->interpreter, 1)) return;
  if (kind == EXPR_CALL && expr->routine->kind == ROUTINE_FUN && !expr->routine->abstract &&
      !expr->routine->measure)
    note_bounds(bounder, (Surroundings){expr->routine->body.items[0]->value, &part});
  if (expr->operands.count != 2) return;
  Surroundings a = operand(part, 0), b = operand(part, 1);
  if (kind == EXPR_AND) {
    note_bounds(bounder, a);
    note_bounds(bounder, b);
  }
  if (a.expr->type->kind != TYPE_INT) return;
  if (kind == EXPR_LESS || kind == EXPR_LESS_EQUAL || kind == EXPR_EQUAL)
    note_at_most(bounder, a, b, kind == EXPR_LESS);
  if (kind == EXPR_GREATER || kind == EXPR_GREATER_EQUAL || kind == EXPR_EQUAL)
    note_at_most(bounder, b, a, kind == EXPR_GREATER);
}

void bounds_from(Interpreter *interpreter, const Frame *frame, const Expr *condition,
                 Value *bounds) {
  Bounder bounder = {interpreter, frame, NULL, true};
  bounder.bounds = bounds;
  // Each round carries a bound one link further. A cycle such as `i < j and j < i` never settles.
  for (size_t round = 0; round <= frame->input_count && bounder.tightened; round++) {
    bounder.tightened = false;
    note_bounds(&bounder, (Surroundings){condition, NULL});
  }
}
