// Powers, inverses and integer division.
#define INSIDE_KERNEL
#include "prhl/kernel/terms/term.h"

enum { EXPONENT_BITS_LIMIT = 4096, PEELED_LIMIT = 4, MULTIPLE_LIMIT = 64, TRIAL_LIMIT = 256 };

Term term_raise(Term base, Number exponent) {
  if (exponent == term_store(base)->one) return base;
  mpz_srcptr bits = mpq_numref(exponent->value);
  if (mpz_sizeinbase(bits, 2) > EXPONENT_BITS_LIMIT)
    store_give_up(term_store(base), true, "an exponent has more than %d bits", EXPONENT_BITS_LIMIT);
  Term result = term_one(base->sort);
  for (size_t i = mpz_sizeinbase(bits, 2); i-- > 0;) {
    result = term_multiply(result, result);
    if (mpz_tstbit(bits, i)) result = term_multiply(result, base);
  }
  return result;
}

static Term constant_power(Term base, Number exponent) {
  if (exponent->sign >= 0) return term_raise(base, exponent);
  if (base->sort->kind == SORT_INT) return term_one(base->sort);
  return term_raise(term_inverse(base), weight_negate(term_store(base)->integer, exponent));
}

// Whether b^(x + y) may be written b^x * b^y, for a positive b.
static bool exponent_splits(Sort sort, Term exponent) {
  for (size_t i = 0; i < summand_count(exponent); i++) {
    Summand part = summand_at(exponent, i);
    if (!surely_nonnegative(part.term)) return false;
    if (part.weight->sign < 0 && sort->kind == SORT_INT) return false;
  }
  return true;
}

// A positive whole number to a power, as a monomial in atoms like 2^n.
static Term split_power(Sort sort, Number base, Term exponent) {
  Store *store = sort->store;
  mpz_srcptr value = mpq_numref(base->value);
  if (base == store->one) return term_one(sort);
  if (mpz_popcount(value) == 1) {
    exponent = term_scale(number_from_long(store, (long)mpz_scan1(value, 0)), exponent);
    base = number_from_long(store, 2);
  }
  Term result = term_one(sort), whole = term_constant(store->integer, base);
  for (size_t i = 0; i < summand_count(exponent); i++) {
    Summand part = summand_at(exponent, i);
    Term atom = term_constant(sort, base);
    if (!term_is_constant(part.term)) atom = TERM_NODE(OP_POWER, store->integer, whole, part.term);
    if (atom->sort != sort) atom = TERM_NODE(OP_CAST, sort, atom);
    result = term_multiply(result, constant_power(atom, part.weight));
  }
  return result;
}

static Term plain_power(Term base, Term exponent) {
  if (sort_is_ordered(base->sort) || term_is_constant(exponent) || base == term_one(base->sort))
    return term_power(base, exponent);
  return TERM_NODE(OP_POWER, base->sort, base, exponent);
}

// The formula that each factor is at least 0, so that the monomial is.
static Term natural_factors(Term monomial) {
  Term all = term_store(monomial)->yes;
  for (size_t i = 0; i < factor_count(monomial); i++)
    all = term_and(all, term_nonnegative(factor_at(monomial, i).term));
  return all;
}

// b^(x + k * y) is b^x * (b^y)^k.
static Term by_summands(Term base, Term exponent, Term *given) {
  Term result = term_one(base->sort);
  for (size_t i = 0; i < summand_count(exponent); i++) {
    Number times = summand_at(exponent, i).weight;
    if (times->sign < 0 || !times->fits || times->small > MULTIPLE_LIMIT)
      return plain_power(base, exponent);
  }
  for (size_t i = 0; i < summand_count(exponent); i++) {
    Summand part = summand_at(exponent, i);
    *given = term_and(*given, natural_factors(part.term));
    result = term_multiply(result, term_raise(plain_power(base, part.term), part.weight));
  }
  return result;
}

// A whole constant is taken apart into its sign and its small prime factors.
static Term constant_expanded(Term base, Term exponent, Term *given) {
  Sort sort = base->sort;
  Term result = term_one(sort);
  if (sort->kind == SORT_GALOIS || !base->constant->fits || !base->constant->sign)
    return by_summands(base, exponent, given);
  long left = base->constant->small;
  if (left < 0) result = by_summands(term_number(sort, -1), exponent, given);
  left = left < 0 ? -left : left;
  for (long factor = 2; factor < TRIAL_LIMIT && factor < left; factor++)
    for (; left % factor == 0; left /= factor)
      result = term_multiply(result, by_summands(term_number(sort, factor), exponent, given));
  return term_multiply(result, by_summands(term_number(sort, left), exponent, given));
}

Term power_expanded(Term base, Term exponent, Term *given) {
  Term natural =
      exponent->op == OP_PRODUCT ? natural_factors(exponent) : term_nonnegative(exponent);
  *given = term_and(*given, natural);
  if (term_is_constant(base)) return constant_expanded(base, exponent, given);
  if (base->op == OP_POWER) {
    *given = term_and(*given, term_nonnegative(base->args[1]));
    return power_expanded(base->args[0], term_multiply(base->args[1], exponent), given);
  }
  Summand last = summand_at(base, summand_count(base) - 1);
  if (base->op == OP_SUM && summand_count(base) == 1)
    return term_multiply(constant_expanded(term_constant(base->sort, last.weight), exponent, given),
                         power_expanded(last.term, exponent, given));
  if (base->op == OP_PRODUCT) {
    Term result = term_one(base->sort);
    EACH (i, *base)
      result = term_multiply(
          result, term_raise(power_expanded(base->args[i], exponent, given), base->weights[i]));
    return result;
  }
  for (size_t i = 0; base->op == OP_SUM && i < factor_count(last.term); i++) {
    Term factor = factor_at(last.term, i).term, others = NULL, rest = NULL;
    term_split(base, factor, &others, &rest);
    if (term_is_zero(rest))
      return term_multiply(power_expanded(factor, exponent, given),
                           power_expanded(others, exponent, given));
  }
  return by_summands(base, exponent, given);
}

Term term_power(Term base, Term exponent) {
  Sort sort = base->sort;
  Store *store = sort->store;
  if (term_is_constant(exponent)) return constant_power(base, exponent->constant);
  if (base == term_one(sort)) return base;
  if (term_is_zero(base) && surely_positive(exponent)) return base;
  if (sort_is_finite_ring(sort) && surely_nonnegative(exponent)) {
    Term given = store->yes, expanded = power_expanded(base, exponent, &given);
    if (term_is_true(given)) return expanded;
  }
  if (sort->kind == SORT_REAL && base->op == OP_CAST && surely_nonnegative(exponent))
    return term_cast(sort, term_power(base->args[0], exponent));
  Term last = exponent->op == OP_SUM ? term_constant(exponent->sort, exponent->constant) : NULL;
  if (last && last->constant->sign > 0 && last->constant->fits &&
      last->constant->small <= PEELED_LIMIT && surely_nonnegative(term_subtract(exponent, last)))
    return term_multiply(term_raise(base, last->constant),
                         term_power(base, term_subtract(exponent, last)));
  if (!sort_is_ordered(sort) || !term_is_constant(base) || base->constant->sign <= 0 ||
      !exponent_splits(sort, exponent))
    return TERM_NODE(OP_POWER, sort, base, exponent);
  Number above = number_from_integer(store, mpq_numref(base->constant->value));
  Number below = number_from_integer(store, mpq_denref(base->constant->value));
  Term result = split_power(sort, above, exponent);
  if (below == store->one) return result;
  return term_multiply(result, term_inverse(split_power(sort, below, exponent)));
}

Term term_inverse(Term a) {
  Sort sort = a->sort;
  if (term_is_zero(a)) return a;
  if (term_is_constant(a)) {
    Number inverse = weight_divide(sort, sort->store->one, a->constant);
    if (inverse) return term_constant(sort, inverse);
  }
  if (!sort->field || term_is_constant(a)) return TERM_NODE(OP_INVERSE, sort, a);
  // In a field, with 1/0 = 0, inversion is an involution that commutes with products.
  if (a->op == OP_INVERSE) return a->args[0];
  if (a->op != OP_SUM && a->op != OP_PRODUCT) return TERM_NODE(OP_INVERSE, sort, a);
  if (summand_count(a) > 1) {
    if (a->weights[a->count - 1]->sign > 0) return TERM_NODE(OP_INVERSE, sort, a);
    return term_negate(TERM_NODE(OP_INVERSE, sort, term_negate(a)));
  }
  Summand only = summand_at(a, 0);
  Term result = term_inverse(term_constant(sort, only.weight));
  for (size_t i = 0; i < factor_count(only.term); i++) {
    Summand factor = factor_at(only.term, i);
    result = term_multiply(result, term_raise(term_inverse(factor.term), factor.weight));
  }
  return result;
}

Term term_is_unit(Term a) {
  Sort sort = a->sort;
  Store *store = sort->store;
  if (sort->field) return term_not(term_vanishes(a));
  if (sort->kind != SORT_MODULAR) {
    Term one = term_one(sort);
    return term_or(term_equal(a, one), term_equal(a, term_negate(one)));
  }
  Term size = sort->size;
  bool binary = size->op == OP_POWER && size->args[0] == term_number(store->integer, 2);
  if (binary && term_is_constant(a) && mpz_odd_p(mpq_numref(a->constant->value))) return store->yes;
  if (term_is_constant(a) && term_is_constant(size))
    return number_gcd(store, a->constant, size->constant) == store->one ? store->yes : store->no;
  return term_equal(term_multiply(a, term_inverse(a)), term_one(sort));
}

Term term_quotient(Term a, Term b) {
  Store *store = term_store(a);
  if (term_is_zero(a) || term_is_zero(b)) return term_zero(b->sort);
  if (b == term_one(b->sort)) return a;
  if (!term_is_constant(a) || !term_is_constant(b)) return TERM_NODE(OP_QUOTIENT, a->sort, a, b);
  mpz_ptr quotient = mpq_numref(store->temporary);
  mpz_fdiv_q(quotient, mpq_numref(a->constant->value), mpq_numref(b->constant->value));
  return term_constant(a->sort, number_from_integer(store, quotient));
}

Term term_remainder(Term a, Term b) {
  if (!(b->has & HAS_VARIABLE) && surely_positive(b))
    return term_cast(a->sort, term_cast(sort_modular(b, false), a));
  return term_subtract(a, term_multiply(b, term_quotient(a, b)));
}
