// How large the value of a term can be.
#define INSIDE_KERNEL
#include "prhl/kernel/cost/growth.h"

#include "prhl/kernel/reify/total.h"

static IntCeiling of_number(Number number) {
  return (IntCeiling){ceiling_of_number(number),
                      CEILING_CONSTANT((double)mpz_sizeinbase(mpq_numref(number->value), 2))};
}

static IntCeiling either(IntCeiling a, IntCeiling b) {
  return (IntCeiling){ceiling_max(a.magnitude, b.magnitude), ceiling_max(a.width, b.width)};
}

static IntCeiling times(IntCeiling a, IntCeiling b) {
  return (IntCeiling){ceiling_multiply(a.magnitude, b.magnitude), ceiling_add(a.width, b.width)};
}

static IntCeiling raised(IntCeiling base, Ceiling exponent) {
  return (IntCeiling){ceiling_power(base.magnitude, exponent),
                      ceiling_multiply(base.width, exponent)};
}

// Any int that is handed to a program is small, but only one that counts can bound a loop.
static IntCeiling of_variable(Growth *growth, Term term) {
  const Unknown *unknown = growth_unknown(growth, term);
  const IntCeiling *index = map_get(&growth->indices, &term, sizeof(Term));
  if (index) return *index;
  if (unknown && !SIDE_CONDITION(cost_not_forced_to_be_long, unknown->tier != TIER_BEYOND))
    return (IntCeiling){CEILING_NONE, CEILING_NONE};
  if (unknown && unknown_is_size(unknown) &&
      SIDE_CONDITION(cost_size_is_polynomial, unknown->tier == TIER_POLYNOMIAL)) {
    bool plain =
        SIDE_CONDITION(cost_size_is_no_constant,
                       unknown->grows && ceiling_is_feasible((Ceiling){unknown->scale, 0}));
    return (IntCeiling){{plain ? 1 : unknown->scale, 1}, CEILING_LINEAR};
  }
  const Total *total = total_with_budget(growth->signature, term);
  if (total)
    return times((IntCeiling){CEILING_LINEAR, CEILING_LINEAR}, term_ceiling(growth, total->amount));
  bool counts = term->origin == ORIGIN_CALLS || term->origin == ORIGIN_HYBRID ||
                is_handed_length(growth->signature, term);
  return (IntCeiling){SIDE_CONDITION(cost_variable_counts, counts) ? CEILING_LINEAR : CEILING_NONE,
                      CEILING_LINEAR};
}

static IntCeiling measure(Growth *growth, Term term) {
  const Term *args = term->args;
  IntCeiling total = {CEILING_CONSTANT(1), CEILING_CONSTANT(0)};
  switch (term->op) {
  case OP_VARIABLE: return of_variable(growth, term);
  case OP_NATURAL:
  case OP_QUOTIENT: return term_ceiling(growth, args[0]);
  case OP_CAST:
    return term_ceiling(growth, args[0]->sort->kind == SORT_MODULAR ? args[0]->sort->size : *args);
  case OP_IF: return either(term_ceiling(growth, args[1]), term_ceiling(growth, args[2]));
  case OP_POWER:
    if (term->sort->kind != SORT_INT) break;
    return raised(term_ceiling(growth, args[0]), term_ceiling(growth, args[1]).magnitude);
  case OP_PRODUCT:
    EACH (i, *term)
      total =
          times(total, raised(term_ceiling(growth, args[i]), ceiling_of_number(term->weights[i])));
    return total;
  case OP_SUM:
    total = of_number(term->constant);
    EACH (i, *term) {
      IntCeiling part = times(of_number(term->weights[i]), term_ceiling(growth, args[i]));
      total.magnitude = ceiling_add(total.magnitude, part.magnitude);
      total.width = ceiling_add(ceiling_max(total.width, part.width), CEILING_CONSTANT(1));
    }
    return total;
  default: break;
  }
  // As an entry of a table is: no longer than a polynomial in all that it was made from.
  total = (IntCeiling){CEILING_NONE, CEILING_LINEAR};
  EACH (i, *term) total.width = ceiling_max(total.width, term_ceiling(growth, args[i]).width);
  return total;
}

IntCeiling term_ceiling(Growth *growth, Term term) {
  Store *store = term_store(term);
  const IntCeiling *known = map_get(&growth->ceilings, &term, sizeof(Term));
  if (known) return *known;
  store_spend(store, 1 + term->count);
  IntCeiling found = measure(growth, term);
  *map_slot(&store->arena, &growth->ceilings, &term, sizeof(Term)) =
      arena_copy(&store->arena, &found, 1, sizeof found);
  return found;
}

Ceiling sort_ceiling(Growth *growth, Sort sort) {
  if (sort->kind == SORT_BITS) return term_ceiling(growth, sort->size).magnitude;
  if (sort->size) return term_ceiling(growth, sort->size).width;
  Ceiling total = CEILING_CONSTANT(1);
  EACH (i, *sort) total = ceiling_add(total, sort_ceiling(growth, sort->parts[i]));
  return total;
}

bool term_is_polynomial(Signature *signature, Term term) {
  return ceiling_is_feasible(term_ceiling(growth_of(signature), term).magnitude);
}
