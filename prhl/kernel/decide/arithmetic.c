// Lemmas about powers, primes, division and polynomials.
#define INSIDE_KERNEL
#include "prhl/kernel/decide/lemmas.h"

enum { PRIMES_LIMIT = 4, FACTORED_LIMIT = 1 << 24, STEP_LIMIT = 8 };

static Term positive(Term a) { return term_below(int_like(a, 0), a); }

void lemma_power_laws(Lemmas *lemmas, Term power) {
  Term given = term_store(power)->yes, base = power->args[0], exponent = power->args[1];
  Term expanded = power_expanded(base, exponent, &given);
  lemma_add(lemmas, given, term_equal(power, expanded));
  if (base == term_negate(term_one(base->sort))) {
    Term even = term_vanishes(term_remainder(exponent, int_like(power, 2)));
    lemma_add(lemmas, term_nonnegative(exponent),
              term_equal(power, term_if(even, term_one(base->sort), base)));
  }
  // b^(x - y) * b^y is b^x.
  Term taken = int_like(power, 0);
  for (size_t i = 0; i < summand_count(exponent); i++) {
    Summand part = summand_at(exponent, i);
    if (part.weight->sign < 0) taken = term_subtract(taken, term_scale(part.weight, part.term));
  }
  if (term_is_zero(taken) ||
      (taken->op == OP_SUM && (!taken->constant->fits || taken->constant->small > STEP_LIMIT)))
    return;
  lemma_add(lemmas, term_and(term_nonnegative(exponent), term_nonnegative(taken)),
            term_equal(term_multiply(power, term_power(base, taken)),
                       term_power(base, term_add(exponent, taken))));
}

void lemma_power_values(Lemmas *lemmas, Term power) {
  Sort sort = power->sort;
  Term base = power->args[0], exponent = power->args[1], one = term_one(sort);
  if (sort->field || sort->kind == SORT_INT) {
    Term raised = sort->field ? term_not(term_vanishes(exponent)) : positive(exponent);
    lemma_always(lemmas, term_equal(term_vanishes(power), term_and(term_vanishes(base), raised)));
  }
  if (!sort_is_ordered(sort) || term_is_constant(base)) return;
  lemma_add(lemmas, term_or(term_vanishes(exponent), term_equal(base, one)),
            term_equal(power, one));
  lemma_add(lemmas, term_equal(exponent, int_like(power, 1)), term_equal(power, base));
  lemma_add(lemmas, term_nonnegative(base), term_nonnegative(power));
  lemma_add(lemmas, term_and(term_at_most(one, base), positive(exponent)),
            term_at_most(base, power));
  lemma_add(lemmas,
            term_and(term_and(term_nonnegative(base), term_at_most(base, one)),
                     term_nonnegative(exponent)),
            term_at_most(power, one));
}

// Two powers with the same base or exponent.
void lemma_power_steps(Lemmas *lemmas, Term power) {
  Term base = power->args[0], exponent = power->args[1], natural = term_nonnegative(exponent);
  EACH (i, *lemmas->others) {
    Term other = lemmas->others->items[i];
    if (other->op != OP_POWER || other == power || other->sort != power->sort) continue;
    Term more = term_subtract(other->args[1], exponent);
    long steps = 0;
    if (other->args[0] == base && term_to_long(more, &steps) && steps > 0 && steps <= STEP_LIMIT)
      lemma_add(lemmas, natural, term_equal(other, term_multiply(power, term_power(base, more))));
    if (other->args[0] == base && power->sort->kind != SORT_INT && other->id < power->id &&
        term_is_zero(term_add(exponent, other->args[1])))
      lemma_add(lemmas, term_is_unit(base),
                term_equal(term_multiply(power, other), term_one(power->sort)));
    if (!sort_is_ordered(power->sort)) continue;
    Term least = term_is_zero(more) ? term_zero(base->sort) : term_one(base->sort);
    Term smaller = term_and(term_at_most(least, base), term_at_most(base, other->args[0]));
    if (term_is_zero(more) || (other->args[0] == base && !term_is_constant(base)))
      lemma_add(lemmas, term_and(term_and(natural, term_nonnegative(more)), smaller),
                term_at_most(power, other));
  }
}

void lemma_power_cast(Lemmas *lemmas, Term cast) {
  Term power = cast->args[0];
  if (cast->sort->kind != SORT_MODULAR || power->op != OP_POWER || power->sort->kind != SORT_INT)
    return;
  lemma_add(lemmas, term_nonnegative(power->args[1]),
            term_equal(cast, term_power(term_cast(cast->sort, power->args[0]), power->args[1])));
}

// The sizes of fields of which the ring is the product, if they are distinct. None if not known.
static Terms fields_of(Arena *arena, Sort ring, Term *distinct) {
  Terms sizes = {0};
  Term size = ring->size;
  *distinct = ring->store->yes;
  if (ring->field) PUSH(arena, sizes, size);
  if (ring->field || summand_count(size) != 1) return sizes;
  Summand only = summand_at(size, 0);
  if (!only.weight->fits || only.weight->small > FACTORED_LIMIT) return sizes;
  for (long left = only.weight->small, factor = 2; left > 1;) {
    if (factor * factor > left) factor = left;
    if (left % factor) {
      factor++;
      continue;
    }
    PUSH(arena, sizes, int_like(size, factor));
    left /= factor;
  }
  for (size_t i = 0; i < factor_count(only.term); i++) {
    Summand factor = factor_at(only.term, i);
    if (!SIDE_CONDITION(modulus_has_no_square, factor.weight == ring->store->one) ||
        factor.term->op != OP_VARIABLE ||
        !SIDE_CONDITION(modulus_has_prime_factors, sort_modular(factor.term, false)->field))
      return (Terms){0};
    PUSH(arena, sizes, factor.term);
  }
  EACH (i, sizes)
    for (size_t j = 0; j < i; j++)
      *distinct = term_and(*distinct, term_not(term_equal(sizes.items[i], sizes.items[j])));
  return sizes.count <= PRIMES_LIMIT ? sizes : (Terms){0};
}

// A formula that makes `a` a multiple of the divisor, and that the context knows. Or NULL.
static Term known_multiple(const Lemmas *lemmas, Term a, Term divisor) {
  const Context *context = lemmas->context;
  Terms tries = {0};
  Term rest = NULL;
  term_divide(a, divisor, &rest);
  PUSH(lemmas->arena, tries, term_vanishes(rest));
  EACH (i, *lemmas->others) {
    Term other = lemmas->others->items[i];
    Sort sort = other->sort;
    if (other->op == OP_CAST && sort->kind == SORT_MODULAR && surely_divides(divisor, sort->size))
      PUSH(lemmas->arena, tries, term_vanishes(term_cast(sort, a)));
    if (other->op != OP_ZERO || other->args[0]->sort != a->sort) continue;
    for (int sign = 0; sign < 2; sign++)
      if (surely_divides(divisor, (sign ? term_add : term_subtract)(a, other->args[0])))
        PUSH(lemmas->arena, tries, other);
  }
  EACH (i, tries)
    if (term_is_true(context_simplify(context, tries.items[i]))) return tries.items[i];
  return NULL;
}

// When exponents that differ by this much give equal powers, or NULL.
static Term same_period(const Lemmas *lemmas, Sort ring, Term difference) {
  Term given = NULL;
  Terms sizes = fields_of(lemmas->arena, ring, &given);
  for (size_t i = 0; i < sizes.count && given; i++) {
    Term multiple =
        known_multiple(lemmas, difference, term_subtract(sizes.items[i], int_like(difference, 1)));
    given = multiple ? term_and(given, multiple) : NULL;
  }
  return sizes.count ? given : NULL;
}

// A product of powers of one base. The formula says that none has a negative exponent.
typedef struct {
  Term base, exponent, value, natural;
} Powers;

static Powers powers_of(Term monomial, Term base) {
  Powers all = {base, int_like(base, 0), term_one(base->sort), term_store(base)->yes};
  for (size_t i = 0; i < factor_count(monomial); i++) {
    Summand factor = factor_at(monomial, i);
    bool raised = factor.term->op == OP_POWER && factor.term->args[0] == base;
    if (!raised && factor.term != base) continue;
    Term exponent = raised ? factor.term->args[1] : int_like(base, 1);
    all.exponent = term_add(all.exponent, term_scale(factor.weight, exponent));
    all.value = term_multiply(all.value, term_raise(factor.term, factor.weight));
    all.natural = term_and(all.natural, term_nonnegative(exponent));
  }
  return all;
}

static void compare_powers(Lemmas *lemmas, Powers a, Powers b) {
  Term given = a.value == b.value
                   ? NULL
                   : same_period(lemmas, a.base->sort, term_subtract(a.exponent, b.exponent));
  if (!given) return;
  Term enough = term_or(term_and(positive(a.exponent), positive(b.exponent)), term_is_unit(a.base));
  lemma_add(lemmas, term_and(term_and(given, enough), term_and(a.natural, b.natural)),
            term_equal(a.value, b.value));
}

// In a field of q elements, the powers of b repeat after q - 1; so too in a product of fields.
void lemma_fermat(Lemmas *lemmas, Term monomial) {
  Sort ring = monomial->sort;
  for (size_t i = 0; sort_is_finite_ring(ring) && i < factor_count(monomial); i++) {
    Term atom = factor_at(monomial, i).term, base = atom->op == OP_POWER ? atom->args[0] : atom;
    if (atom == base && !term_is_constant(ring->size)) continue;
    Powers own = powers_of(monomial, base);
    if (own.value == base || (own.value == atom && atom != monomial)) continue;
    compare_powers(lemmas, own, powers_of(term_one(ring), base));
    compare_powers(lemmas, own, (Powers){base, int_like(base, 1), base, ring->store->yes});
    EACH (j, *lemmas->others) {
      Term other = lemmas->others->items[j];
      if (other->op == OP_POWER && other->args[0] == base && other->id < monomial->id)
        compare_powers(lemmas, own, powers_of(other, base));
    }
  }
}

static bool has_sort(const Terms *terms, Sort sort) {
  EACH (i, *terms)
    if (terms->items[i]->sort == sort) return true;
  return false;
}

// The Chinese remainder theorem.
void lemma_remainders(Lemmas *lemmas, Term test) {
  Term a = test->args[0], distinct = NULL, all = term_store(test)->yes;
  if (a->sort->kind != SORT_MODULAR || a->sort->field) return;
  Terms primes = fields_of(lemmas->arena, a->sort, &distinct);
  EACH (i, primes) {
    Sort field = sort_modular(primes.items[i], false);
    if (!has_sort(lemmas->others, field)) return;
    all = term_and(all, term_vanishes(term_cast(field, a)));
  }
  if (primes.count) lemma_add(lemmas, distinct, term_equal(test, all));
}

// What has a product of 1 with something is a unit, and that is its inverse.
void lemma_units(Lemmas *lemmas, Term test) {
  Term a = test->args[0];
  if (a->sort->kind != SORT_MODULAR || a->sort->field || (a->has & HAS_INVERSE)) return;
  Terms atoms = {0};
  term_atoms(lemmas->arena, a, &atoms);
  EACH (i, atoms) {
    Term x = atoms.items[i], other = NULL, rest = NULL;
    term_split(a, x, &other, &rest);
    if (rest != term_negate(term_one(a->sort)) || term_is_constant(other)) continue;
    lemma_add(lemmas, test, term_and(term_is_unit(x), term_equal(term_inverse(x), other)));
  }
}

// A residue modulo d * k is its quotient by d, which is below k, and its residue modulo d.
void lemma_residue_digits(Lemmas *lemmas, Term quotient) {
  Term a = quotient->args[0], divisor = quotient->args[1], rest = NULL;
  if (a->op != OP_CAST || term_is_constant(divisor)) return;
  Term times = term_divide(a->args[0]->sort->size, divisor, &rest);
  if (!term_is_zero(rest)) return;
  lemma_add(lemmas, positive(divisor),
            term_and(term_nonnegative(quotient), term_below(quotient, times)));
  lemma_always(lemmas, term_equal(term_remainder(a, divisor),
                                  term_subtract(a, term_multiply(divisor, quotient))));
}

void lemma_division(Lemmas *lemmas, Term quotient) {
  Term a = quotient->args[0], divisor = quotient->args[1], rest = NULL;
  Term whole = term_divide(a, divisor, &rest);
  if (!term_is_zero(whole))
    lemma_add(lemmas, term_not(term_vanishes(divisor)),
              term_equal(quotient, term_add(whole, term_quotient(rest, divisor))));
  if (term_is_constant(divisor)) return;
  lemma_always(lemmas, term_equal(term_remainder(a, divisor),
                                  term_subtract(a, term_multiply(divisor, quotient))));
  Term natural = term_and(term_nonnegative(a), positive(divisor));
  lemma_add(lemmas, natural, term_and(term_nonnegative(quotient), term_at_most(quotient, a)));
  lemma_add(lemmas, natural, term_equal(term_below(a, divisor), term_vanishes(quotient)));
  if (a->op == OP_QUOTIENT)
    lemma_add(lemmas, term_and(positive(divisor), positive(a->args[1])),
              term_equal(quotient, term_quotient(a->args[0], term_multiply(a->args[1], divisor))));
  EACH (i, *lemmas->others) {
    Term other = lemmas->others->items[i];
    if (other->op == OP_QUOTIENT && other != quotient && other->args[1] == divisor)
      lemma_add(lemmas, term_and(positive(divisor), term_at_most(a, other->args[0])),
                term_at_most(quotient, other));
  }
}

// That the other table has the polynomial's coefficients, so many positions later.
static Term has_coefficients(Term poly, Term other, long later) {
  Term length = poly->args[1], at = term_variable(length->sort, "position");
  return term_for_those(at, term_in_domain(at, length),
                        term_equal(term_select(poly->args[0], at),
                                   term_select(other, term_add(at, int_like(at, later)))));
}

// Polynomials with the same coefficients, but perhaps for one more at either end.
void lemma_polynomials(Lemmas *lemmas, Term poly) {
  Term length = poly->args[1], point = poly->args[2], natural = term_nonnegative(length);
  lemma_add(lemmas, term_not(positive(length)), term_vanishes(poly));
  EACH (i, *lemmas->others) {
    Term other = lemmas->others->items[i];
    if (other->op != OP_POLY || other == poly || other->args[2] != point) continue;
    Term table = other->args[0], more = term_subtract(other->args[1], length);
    if (more != int_like(poly, 1)) {
      if (other->id < poly->id)
        lemma_add(lemmas, term_and(has_coefficients(poly, table, 0), term_vanishes(more)),
                  term_equal(other, poly));
      continue;
    }
    Term last = term_multiply(term_select(table, length), term_power(point, length));
    Term first = term_select(table, int_like(poly, 0));
    lemma_add(lemmas, term_and(natural, has_coefficients(poly, table, 0)),
              term_equal(other, term_add(poly, last)));
    lemma_add(lemmas, term_and(natural, has_coefficients(poly, table, 1)),
              term_equal(other, term_add(first, term_multiply(point, poly))));
  }
}
