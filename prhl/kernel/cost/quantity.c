#define INSIDE_KERNEL
#include "prhl/kernel/cost/quantity.h"

enum { FEASIBLE_BITS = 32, DEGREE_LIMIT = 4096, DEPTH_LIMIT = 20000 };

static unsigned higher(Ceiling a, Ceiling b) { return a.degree > b.degree ? a.degree : b.degree; }

Ceiling ceiling_max(Ceiling a, Ceiling b) {
  return (Ceiling){a.factor > b.factor ? a.factor : b.factor, higher(a, b)};
}

Ceiling ceiling_add(Ceiling a, Ceiling b) { return (Ceiling){a.factor + b.factor, higher(a, b)}; }

Ceiling ceiling_multiply(Ceiling a, Ceiling b) {
  if (!ceiling_exists(a) || !ceiling_exists(b) || a.degree + b.degree > DEGREE_LIMIT)
    return CEILING_NONE;
  return (Ceiling){a.factor * b.factor, a.degree + b.degree};
}

Ceiling ceiling_power(Ceiling base, Ceiling exponent) {
  Ceiling result = CEILING_CONSTANT(1);
  if (!base.degree && base.factor <= 1) return result;
  if (!SIDE_CONDITION(cost_exponent_is_constant,
                      !exponent.degree && exponent.factor <= DEGREE_LIMIT))
    return CEILING_NONE;
  for (int i = 0; i < exponent.factor && i < DEGREE_LIMIT; i++)
    result = ceiling_multiply(result, ceiling_max(base, CEILING_CONSTANT(1)));
  return result;
}

Ceiling ceiling_of_number(Number number) {
  if (mpz_sizeinbase(mpq_numref(number->value), 2) > 1000) return CEILING_NONE;
  return CEILING_CONSTANT(mpq_get_d(number->value) * number->sign);
}

bool ceiling_is_feasible(Ceiling a) {
  return ceiling_exists(a) &&
         SIDE_CONDITION(cost_constant_is_small, a.factor <= (double)(1ULL << FEASIBLE_BITS));
}

typedef enum {
  QUANTITY_MAX,
  QUANTITY_ADD,
  QUANTITY_MULTIPLY,
  QUANTITY_POWER,
  QUANTITY_BITS
} QuantityKind;
typedef VECTOR(Quantity *) Quantities;

struct Quantity {
  QuantityKind kind;
  Store *store;
  Quantities parts;
  Ceiling ceiling;
  bool solved;
  size_t place; // on the stack of those being solved, from 1
};

static Quantity *make(Store *store, QuantityKind kind, size_t count, Quantity *const *parts) {
  store_spend(store, 8);
  Quantities own = {arena_copy(&store->arena, parts, count, sizeof(Quantity *)), count, count};
  return arena_copy(&store->arena, &(Quantity){kind, store, .parts = own}, 1, sizeof(Quantity));
}

Quantity *quantity_open(Store *store) { return make(store, QUANTITY_MAX, 0, NULL); }

Quantity *quantity_known(Store *store, Ceiling ceiling) {
  Quantity *known = quantity_open(store);
  known->ceiling = ceiling;
  known->solved = true;
  return known;
}

void quantity_join(Quantity *open, Quantity *more) { PUSH(&open->store->arena, open->parts, more); }

Quantity *quantity_add(Quantity *a, Quantity *b, Quantity *runs) {
  return make(a->store, QUANTITY_ADD, 3, (Quantity *[]){a, b, runs});
}

Quantity *quantity_multiply(Quantity *a, Quantity *b) {
  return make(a->store, QUANTITY_MULTIPLY, 2, (Quantity *[]){a, b});
}

Quantity *quantity_power(Quantity *base, Quantity *exponent) {
  return make(base->store, QUANTITY_POWER, 2, (Quantity *[]){base, exponent});
}

Quantity *quantity_bits(Quantity *magnitude, Quantity *width) {
  return make(width->store, QUANTITY_BITS, 2, (Quantity *[]){magnitude, width});
}

static Ceiling apply(QuantityKind kind, Ceiling a, Ceiling b) {
  if (kind == QUANTITY_ADD) return ceiling_add(a, b);
  if (kind == QUANTITY_MULTIPLY) return ceiling_multiply(a, b);
  if (kind == QUANTITY_POWER) return ceiling_power(a, b);
  return ceiling_is_feasible(a) ? (Ceiling){FEASIBLE_BITS + a.degree, a.degree > 0} : b;
}

// Feedback.
//   a cycle of quantities holds only maxima, and sums of which one operand is outside it
//   ------------------------------------------------------------------------------------
//   each is at most the largest that enters it, plus `runs` times that operand for each sum
// `runs` is known or a product, so it cannot be on such a cycle.
// The parts that are not solved are those on the cycle. One quantity alone is a cycle too.
static Ceiling solve_cycle(Quantities cycle) {
  Ceiling entering = CEILING_CONSTANT(0), gained = entering;
  EACH (i, cycle) {
    const Quantity *quantity = cycle.items[i];
    Quantity *const *parts = quantity->parts.items;
    if (quantity->kind == QUANTITY_MAX) {
      EACH (j, quantity->parts) entering = ceiling_max(entering, parts[j]->ceiling);
      continue;
    }
    Ceiling value = apply(quantity->kind, parts[0]->ceiling, parts[1]->ceiling);
    if (parts[0]->solved && parts[1]->solved) return value;
    if (quantity->kind != QUANTITY_ADD) {
      if (!SIDE_CONDITION(cost_feedback_only_adds, false)) return CEILING_NONE;
      continue;
    }
    if (!SIDE_CONDITION(cost_step_is_outside, parts[0]->solved || parts[1]->solved))
      return CEILING_NONE;
    gained = ceiling_add(gained, ceiling_multiply(value, parts[2]->ceiling));
  }
  return ceiling_add(entering, gained);
}

// Tarjan's search for cycles. Gives the lowest place on the stack that the quantity reaches.
static size_t visit(Quantities *stack, Quantity *quantity, size_t depth) {
  if (quantity->solved) return SIZE_MAX;
  if (quantity->place) return quantity->place;
  if (depth > DEPTH_LIMIT)
    store_give_up(quantity->store, false, "a value depends on a chain of over %d others",
                  DEPTH_LIMIT);
  PUSH(&quantity->store->arena, *stack, quantity);
  size_t lowest = quantity->place = stack->count;
  EACH (i, quantity->parts) {
    // How often a sum is formed matters only if it is on a cycle.
    Quantity *const *parts = quantity->parts.items;
    if (i == 2 && quantity->kind == QUANTITY_ADD && parts[0]->solved && parts[1]->solved) break;
    size_t reached = visit(stack, parts[i], depth + 1);
    if (reached < lowest) lowest = reached;
  }
  if (lowest < quantity->place) return lowest;
  Quantities cycle = {stack->items + lowest - 1, stack->count - lowest + 1, 0};
  Ceiling ceiling = solve_cycle(cycle);
  EACH (i, cycle) {
    cycle.items[i]->ceiling = ceiling;
    cycle.items[i]->solved = true;
  }
  stack->count = lowest - 1;
  return SIZE_MAX;
}

Ceiling quantity_solve(Quantity *quantity) {
  visit(&(Quantities){0}, quantity, 0);
  return quantity->ceiling;
}
