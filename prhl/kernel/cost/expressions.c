// The extent of each expression that an efficient program may evaluate. Each of these operators
// takes time that is polynomial in the bits of its operands and its result.
#define INSIDE_KERNEL
#include "prhl/kernel/cost/audit.h"

static Quantity *sum(Audit *audit, Quantity *a, Quantity *b) {
  return quantity_add(a, b, audit->runs);
}

static Extent *count_of(Audit *audit, Quantity *count) { return extent_int(audit, count, count); }

static Extent *audit_cast(Audit *audit, const Type *from, Extent *operand) {
  if (from->kind == TYPE_INT) return operand;
  if (from->kind == TYPE_BOOL) return count_of(audit, audit->one);
  Extent *size = extent_of_size(audit, from->size);
  if (from->kind == TYPE_MODULAR) return size;
  Quantity *two = quantity_known(audit->store, CEILING_CONSTANT(2));
  return extent_int(audit, quantity_power(two, size->magnitude), size->magnitude);
}

// NULL if the operator is not arithmetic.
static Extent *audit_arithmetic(Audit *audit, const Expr *expr, Extent *a, Extent *b) {
  switch (expr->kind) {
  case EXPR_NUMBER:
  case EXPR_PARAM:
  case EXPR_TYPE_CARD: return extent_of_size(audit, expr);
  case EXPR_ADD:
  case EXPR_SUBTRACT:
    return extent_int(audit, sum(audit, a->magnitude, b->magnitude),
                      sum(audit, extent_either(audit, expr->type, a, b)->width, audit->one));
  case EXPR_MULTIPLY:
    return extent_int(audit, quantity_multiply(a->magnitude, b->magnitude),
                      sum(audit, a->width, b->width));
  case EXPR_POWER:
    return extent_int(audit, quantity_power(a->magnitude, b->magnitude),
                      quantity_multiply(a->width, b->magnitude));
  case EXPR_REMAINDER: return b;
  case EXPR_DIVIDE:
  case EXPR_NEGATE:
  case EXPR_ABS: return a;
  case EXPR_CAST: return audit_cast(audit, expr->operands.items[0]->type, a);
  case EXPR_CARD:
  case EXPR_LENGTH: return count_of(audit, extent_length(audit, expr->operands.items[0]->type, a));
  default: return NULL;
  }
}

// A tuple, an option or a collection that is written out.
static Extent *audit_literal(Audit *audit, const Expr *expr, Extent *const *operands) {
  const Type *type = expr->type;
  Extent *whole = extent_open(audit, type);
  bool fills = expr->kind == EXPR_FILL;
  size_t count = fills ? 1 : expr->operands.count;
  for (size_t i = 0; whole && i < count; i++) {
    size_t part = expr->kind == EXPR_TUPLE ? i : 0;
    extent_join(type->parts.items[part], whole->parts[part], operands[i]);
  }
  if (whole && whole->length)
    quantity_join(whole->length,
                  fills ? operands[1]->magnitude
                        : quantity_known(audit->store, CEILING_CONSTANT((double)count)));
  return whole;
}

static Extent *audit_union(Audit *audit, const Type *type, const Extent *a, const Extent *b) {
  Extent *both = extent_open(audit, type);
  extent_join(type->parts.items[0], both->parts[0], a->parts[0]);
  extent_join(type->parts.items[0], both->parts[0], b->parts[0]);
  both->length = sum(audit, a->length, b->length);
  return both;
}

// A point of a random function is drawn when it is first asked.
static Extent *audit_apply(Audit *audit, const Expr *expr) {
  const Extent *table = audit->visit->self->parts[expr->variable->slot];
  Extent *value = audit_draw(audit, expr->type);
  extent_join(expr->type, table->parts[1], value);
  return table->parts[1];
}

static Extent *audit_oracle(Audit *audit, const Expr *expr, Extent *const *operands) {
  Extent *game = operands[0];
  const Routine *oracle = game_oracle(game->game, expr->routine->name);
  Extent *answer = audit_call(audit, oracle, game, operands + 1, expr->span);
  if (audit->challenger || SIDE_CONDITION(cost_answer_bounds_no_loop, !game->challenger))
    return answer;
  return extent_opaque(audit, expr->type, answer);
}

static Extent *audit_operator(Audit *audit, const Expr *expr, Extent *const *operands) {
  const Type *type = expr->type;
  Extent *a = operands[0], *b = operands[1];
  Extent *number = type->kind == TYPE_INT ? audit_arithmetic(audit, expr, a, b) : NULL;
  if (number) return number;
  switch (expr->kind) {
  case EXPR_VARIABLE: return *audit_place(audit, expr->variable);
  case EXPR_NONE:
  case EXPR_SOME:
  case EXPR_TUPLE:
  case EXPR_ARRAY:
  case EXPR_FILL:
  case EXPR_SET: return audit_literal(audit, expr, operands);
  case EXPR_PART: return extent_part(a, expr->index);
  case EXPR_VALUE: return extent_part(a, 0);
  case EXPR_INDEX: return extent_part(a, expr->operands.items[0]->type->parts.count == 2);
  case EXPR_SUBLIST:
  case EXPR_SUBTRACT: return a;
  case EXPR_ADD:
  case EXPR_CONCAT: return a ? audit_union(audit, type, a, b) : NULL;
  case EXPR_CAST: return expr->operands.items[0]->type == type ? a : NULL;
  case EXPR_CALL: return audit_call(audit, expr->routine, audit->visit->self, operands, expr->span);
  case EXPR_ORACLE: return audit_oracle(audit, expr, operands);
  case EXPR_APPLY: return audit_apply(audit, expr);
  case EXPR_GAME: return audit_start(audit, expr->game, operands, audit->challenger);
  case EXPR_NUMBER:
  case EXPR_BOOL:
  case EXPR_GENERATOR:
  case EXPR_ZEROS:
  case EXPR_ONES:
  case EXPR_SLICE:
  case EXPR_NOT:
  case EXPR_AND:
  case EXPR_OR:
  case EXPR_IMPLIES:
  case EXPR_EQUAL:
  case EXPR_NOT_EQUAL:
  case EXPR_LESS:
  case EXPR_LESS_EQUAL:
  case EXPR_GREATER:
  case EXPR_GREATER_EQUAL:
  case EXPR_IN:
  case EXPR_BIT_OR:
  case EXPR_XOR:
  case EXPR_BIT_AND:
  case EXPR_MULTIPLY:
  case EXPR_DIVIDE:
  case EXPR_NEGATE:
  case EXPR_POWER:
  case EXPR_POLY: return NULL; // the type says how large the result is
  default:
    if (!SIDE_CONDITION(cost_operator_is_listed, false))
      audit_demand(audit, audit->none, expr->span, "no program can compute this");
    return extent_within(audit, type, audit->none);
  }
}

typedef struct {
  const Expr *body;
  Extent *element;
} Filling;

static void fill_one(Audit *audit, void *data) {
  Filling *filling = data;
  extent_join(filling->body->type, filling->element, audit_expr(audit, filling->body));
}

static Extent *audit_comprehension(Audit *audit, const Expr *expr) {
  const Expr *const *operands = expr->operands.items;
  Quantity *rounds = audit_range(audit, expr->variable, operands[1],
                                 expr->operands.count > 2 ? operands[2] : NULL);
  Extent *whole = extent_open(audit, expr->type);
  if (whole && whole->length) quantity_join(whole->length, rounds);
  audit_loop(audit, rounds, expr->span, fill_one, &(Filling){operands[0], extent_part(whole, 0)});
  return whole;
}

static Extent *audit_choice(Audit *audit, const Expr *expr) {
  Visit *visit = audit->visit;
  audit_expr(audit, expr->operands.items[0]);
  bool recursed = visit->recursed;
  Extent *then = audit_expr(audit, expr->operands.items[1]);
  bool then_recursed = visit->recursed;
  visit->recursed = recursed;
  Extent *otherwise = audit_expr(audit, expr->operands.items[2]);
  visit->recursed |= then_recursed;
  return extent_either(audit, expr->type, then, otherwise);
}

Extent *audit_expr(Audit *audit, const Expr *expr) {
  store_spend(audit->store, 8);
  Extent *extent = NULL;
  if (expr->kind == EXPR_COMPREHENSION) {
    extent = audit_comprehension(audit, expr);
  } else if (expr->kind == EXPR_IF) {
    extent = audit_choice(audit, expr);
  } else {
    Extent **operands = NEW_ARRAY(&audit->store->arena, Extent *, expr->operands.count + 2);
    EACH (i, expr->operands) operands[i] = audit_expr(audit, expr->operands.items[i]);
    extent = audit_operator(audit, expr, operands);
  }
  audit_hold(audit, expr->type, extent, expr->span);
  return extent;
}
