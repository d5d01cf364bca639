// Sums and products in normal form.
#define INSIDE_KERNEL
#include "prhl/kernel/terms/term.h"

#include <stdlib.h>

// A product with more monomials than this is kept as a product of its two sums.
enum { EXPANSION_LIMIT = 2048 };

size_t summand_count(Term term) {
  return term->op == OP_SUM ? term->count + (term->constant->sign != 0) : 1;
}

Summand summand_at(Term term, size_t index) {
  if (term->op != OP_SUM) return (Summand){weight_one(term->sort), term};
  if (index == term->count) return (Summand){term->constant, term_one(term->sort)};
  return (Summand){term->weights[index], term->args[index]};
}

size_t factor_count(Term monomial) {
  return monomial->op == OP_PRODUCT ? monomial->count : !term_is_constant(monomial);
}

Summand factor_at(Term monomial, size_t index) {
  if (monomial->op != OP_PRODUCT) return (Summand){term_store(monomial)->one, monomial};
  return (Summand){monomial->weights[index], monomial->args[index]};
}

Term term_constant(Sort sort, Number value) {
  if (sort->kind == SORT_GALOIS) return galois_constant(sort, value);
  return term_intern(OP_SUM, sort, 0, NULL, NULL, weight_reduce(sort, value));
}

Term term_number(Sort sort, long value) {
  return term_constant(sort, number_from_long(sort->store, value));
}

Term term_one(Sort sort) { return term_constant(sort, weight_one(sort)); }

Term term_zero(Sort sort) {
  Store *store = sort->store;
  if (sort_is_ring(sort)) return term_constant(sort, store->zero);
  if (sort->kind == SORT_ABSTRACT) return sort->some;
  if (sort->kind != SORT_TUPLE) return TERM_NODE(OP_FILL, sort, term_zero(sort->parts[1]));
  Term *parts = NEW_ARRAY(&store->arena, Term, sort->count);
  EACH (i, *sort) parts[i] = term_zero(sort->parts[i]);
  return term_tuple(store, sort->count, parts);
}

Sum sum_begin(Sort sort) {
  return (Sum){sort, arena_mark(&sort->store->scratch), .constant = sort->store->zero};
}

void sum_add(Sum *sum, Number weight, Term term) {
  Sort sort = sum->sort;
  Arena *scratch = &sort->store->scratch;
  if (term->sort != sort) store_give_up(sort->store, false, "a sum mixes two sorts");
  if (term->op == OP_CONCAT) {
    if (weight != weight_one(sort)) term = term_multiply(term, term_constant(sort, weight));
    PUSH(scratch, sum->segmented, term);
  } else if (term->op != OP_SUM) {
    PUSH(scratch, sum->parts, (Summand){weight, term});
  } else {
    sum->constant = weight_add(sort, sum->constant, weight_multiply(sort, weight, term->constant));
    EACH (i, *term) {
      Number product = weight_multiply(sort, weight, term->weights[i]);
      PUSH(scratch, sum->parts, (Summand){product, term->args[i]});
    }
  }
}

static int by_term(const void *a, const void *b) {
  uint32_t left = ((const Summand *)a)->term->id, right = ((const Summand *)b)->term->id;
  return (left > right) - (left < right);
}

static void sort_summands(Summand *parts, size_t count) {
  for (size_t i = 1; i < count; i++)
    if (parts[i - 1].term->id > parts[i].term->id) {
      qsort(parts, count, sizeof *parts, by_term);
      return;
    }
}

Term sum_end(Sum *sum) {
  Sort sort = sum->sort;
  Arena *scratch = &sort->store->scratch;
  store_spend(sort->store, sum->parts.count);
  sort_summands(sum->parts.items, sum->parts.count);
  Term *args = NEW_ARRAY(scratch, Term, sum->parts.count);
  Number *weights = NEW_ARRAY(scratch, Number, sum->parts.count);
  size_t count = 0;
  for (size_t i = 0; i < sum->parts.count;) {
    Summand part = sum->parts.items[i++];
    for (; i < sum->parts.count && sum->parts.items[i].term == part.term; i++)
      part.weight = weight_add(sort, part.weight, sum->parts.items[i].weight);
    args[count] = part.term;
    weights[count] = weight_reduce(sort, part.weight);
    count += weights[count]->sign != 0;
  }
  Number constant = weight_reduce(sort, sum->constant);
  Term result = count == 1 && weights[0] == weight_one(sort) && !constant->sign
                    ? args[0]
                    : term_intern(OP_SUM, sort, count, args, weights, constant);
  EACH (i, sum->segmented) result = term_add(sum->segmented.items[i], result);
  arena_rewind(scratch, sum->mark);
  return result;
}

static Term combine(Term a, Number weight, Term b) {
  if (a->op == OP_CONCAT) return term_by_segments(term_add, a, b);
  if (b->op == OP_CONCAT) return term_by_segments(term_add, b, a);
  Sum sum = sum_begin(a->sort);
  sum_add(&sum, weight_one(a->sort), a);
  sum_add(&sum, weight, b);
  return sum_end(&sum);
}

Term term_add(Term a, Term b) { return combine(a, weight_one(a->sort), b); }

Term term_subtract(Term a, Term b) {
  return combine(a, weight_negate(a->sort, weight_one(a->sort)), b);
}

Term term_scale(Number weight, Term a) {
  Sum sum = sum_begin(a->sort);
  sum_add(&sum, weight, a);
  return sum_end(&sum);
}

Term term_negate(Term a) { return term_scale(weight_negate(a->sort, weight_one(a->sort)), a); }

// Cancels x against 1/x where x is a positive real.
static void cancel_inverses(Summand *factors, size_t count) {
  for (size_t i = 0; i < count; i++) {
    Term inverse = factors[i].term;
    if (inverse->op != OP_INVERSE || !surely_positive(inverse->args[0])) continue;
    Sort sort = inverse->sort;
    for (size_t j = 0; j < i; j++) {
      if (factors[j].term != inverse->args[0]) continue;
      Number up = factors[j].weight, down = factors[i].weight;
      Number common = weight_negate(sort, number_compare(up, down) < 0 ? up : down);
      factors[j].weight = weight_add(sort, up, common);
      factors[i].weight = weight_add(sort, down, common);
    }
  }
}

static Term multiply_monomials(Term a, Term b) {
  if (term_is_constant(a) || term_is_constant(b)) return term_is_constant(a) ? b : a;
  Sort sort = a->sort;
  Store *store = sort->store;
  ArenaMark mark = arena_mark(&store->scratch);
  size_t total = factor_count(a) + factor_count(b), count = 0;
  Summand *factors = NEW_ARRAY(&store->scratch, Summand, total);
  for (size_t i = 0; i < total; i++)
    factors[i] = i < factor_count(a) ? factor_at(a, i) : factor_at(b, i - factor_count(a));
  sort_summands(factors, total);
  for (size_t i = 0; i < total; i++) {
    Term atom = factors[i].term;
    bool idempotent = sort_is_bitwise(sort) || (sort->kind == SORT_REAL && atom->op == OP_IF);
    if (!count || factors[count - 1].term != atom)
      factors[count++] = factors[i];
    else if (!idempotent)
      factors[count - 1].weight =
          weight_add(store->integer, factors[count - 1].weight, factors[i].weight);
  }
  if (sort->kind == SORT_REAL) cancel_inverses(factors, count);
  Term *args = NEW_ARRAY(&store->scratch, Term, count);
  Number *exponents = NEW_ARRAY(&store->scratch, Number, count);
  size_t kept = 0;
  for (size_t i = 0; i < count; i++) {
    args[kept] = factors[i].term;
    exponents[kept] = factors[i].weight;
    kept += factors[i].weight->sign != 0;
  }
  Term result = !kept ? term_one(sort)
                : kept == 1 && exponents[0] == store->one
                    ? args[0]
                    : term_intern(OP_PRODUCT, sort, kept, args, exponents, NULL);
  arena_rewind(&store->scratch, mark);
  return result;
}

Term term_multiply(Term a, Term b) {
  Sort sort = a->sort;
  if (b->sort != sort) store_give_up(sort->store, false, "a product mixes two sorts");
  if (sort->kind == SORT_BOOL) return term_and(a, b);
  if (a->op == OP_CONCAT) return term_by_segments(term_multiply, a, b);
  if (b->op == OP_CONCAT) return term_by_segments(term_multiply, b, a);
  if (term_is_constant(a)) return term_scale(a->constant, b);
  if (term_is_constant(b)) return term_scale(b->constant, a);
  size_t rows = summand_count(a), columns = summand_count(b);
  if (rows * columns > EXPANSION_LIMIT) return multiply_monomials(a, b);
  Sum sum = sum_begin(sort);
  for (size_t i = 0; i < rows * columns; i++) {
    Summand x = summand_at(a, i / columns), y = summand_at(b, i % columns);
    sum_add(&sum, weight_multiply(sort, x.weight, y.weight), multiply_monomials(x.term, y.term));
  }
  return sum_end(&sum);
}
