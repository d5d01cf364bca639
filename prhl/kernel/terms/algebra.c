// Polynomials taken apart: coefficients, division, and denominators.
#define INSIDE_KERNEL
#include "prhl/kernel/terms/term.h"

#include <stdlib.h>

enum { DIVISION_STEPS_LIMIT = 512 };

static Number exponent_of(Term monomial, Term atom) {
  if (monomial->op != OP_PRODUCT)
    return monomial == atom && !term_is_constant(atom) ? term_store(atom)->one
                                                       : term_store(atom)->zero;
  EACH (i, *monomial)
    if (monomial->args[i] == atom) return monomial->weights[i];
  return term_store(atom)->zero;
}

// The quotient of two monomials, or NULL. The divisor may also be a single factor of any form.
static Term divide_monomials(Term a, Term b) {
  Sort integer = term_store(a)->integer;
  for (size_t i = 0; i < factor_count(b); i++)
    if (number_compare(exponent_of(a, factor_at(b, i).term), factor_at(b, i).weight) < 0)
      return NULL;
  Term result = term_one(a->sort);
  for (size_t i = 0; i < factor_count(a); i++) {
    Summand factor = factor_at(a, i);
    Number left =
        weight_add(integer, factor.weight, weight_negate(integer, exponent_of(b, factor.term)));
    if (left->sign) result = term_multiply(result, term_raise(factor.term, left));
  }
  return result;
}

void term_split(Term term, Term atom, Term *coefficient, Term *rest) {
  store_spend(term_store(term), term->count);
  Sum with = sum_begin(term->sort);
  for (size_t i = 0; i < summand_count(term); i++) {
    Summand part = summand_at(term, i);
    bool absent =
        factor_count(atom) == 1 && atom->op != OP_PRODUCT && !exponent_of(part.term, atom)->sign;
    Term quotient = absent ? NULL : divide_monomials(part.term, atom);
    if (quotient) sum_add(&with, part.weight, quotient);
  }
  *coefficient = sum_end(&with);
  Sum without = sum_begin(term->sort);
  for (size_t i = 0; i < summand_count(term); i++) {
    Summand part = summand_at(term, i);
    if (!exponent_of(part.term, atom)->sign) sum_add(&without, part.weight, part.term);
  }
  *rest = sum_end(&without);
}

bool term_linear(Term term, Term atom, Term *coefficient, Term *rest) {
  if (term->sort != atom->sort || !sort_is_ring(term->sort)) return false;
  term_split(term, atom, coefficient, rest);
  return !term_is_zero(*coefficient) && !term_mentions(*coefficient, atom) &&
         !term_mentions(*rest, atom);
}

// Lexicographic order, in which newer atoms count for more.
static bool precedes(Term a, Term b) {
  size_t i = factor_count(a), j = factor_count(b);
  for (; i && j; i--, j--) {
    Summand x = factor_at(a, i - 1), y = factor_at(b, j - 1);
    if (x.term != y.term) return x.term->id > y.term->id;
    if (x.weight != y.weight) return number_compare(x.weight, y.weight) > 0;
  }
  return i > 0;
}

static Summand leading(Term term) {
  Summand best = summand_at(term, 0);
  for (size_t i = 1; i < summand_count(term); i++)
    if (precedes(summand_at(term, i).term, best.term)) best = summand_at(term, i);
  return best;
}

Term term_divide(Term term, Term divisor, Term *remainder) {
  Term quotient = term_zero(term->sort);
  *remainder = term;
  if (term_is_zero(divisor)) return quotient;
  Summand lead = leading(divisor);
  // Whichever steps are taken, term = quotient * divisor + remainder after each.
  for (size_t steps = 0, i = 0; i < summand_count(*remainder) && steps < DIVISION_STEPS_LIMIT;) {
    store_spend(term_store(term), 1);
    Summand part = summand_at(*remainder, i++);
    Term monomial = divide_monomials(part.term, lead.term);
    Number weight = monomial ? weight_divide(term->sort, part.weight, lead.weight) : NULL;
    if (!weight) continue;
    Term step = term_scale(weight, monomial);
    quotient = term_add(quotient, step);
    *remainder = term_subtract(*remainder, term_multiply(step, divisor));
    steps++;
    i = 0;
  }
  return quotient;
}

Term term_clear_inverse(Term term, Term inverse) {
  // With term = c / b + r, term * b = c + r * b; c may still hold powers of 1/b.
  for (size_t steps = 0; steps < DIVISION_STEPS_LIMIT; steps++) {
    Term coefficient = NULL, rest = NULL;
    term_split(term, inverse, &coefficient, &rest);
    if (term_is_zero(coefficient)) break;
    term = term_add(coefficient, term_multiply(rest, inverse->args[0]));
  }
  return term;
}

static int newest_first(const void *a, const void *b) {
  uint32_t left = (*(const Term *)a)->id, right = (*(const Term *)b)->id;
  return (left < right) - (left > right);
}

void term_atoms(Arena *arena, Term term, Terms *atoms) {
  size_t start = atoms->count;
  store_spend(term_store(term), term->count);
  for (size_t i = 0; i < summand_count(term); i++) {
    Term monomial = summand_at(term, i).term;
    for (size_t j = 0; j < factor_count(monomial); j++)
      PUSH(arena, *atoms, factor_at(monomial, j).term);
  }
  if (atoms->count == start) return;
  qsort(atoms->items + start, atoms->count - start, sizeof(Term), newest_first);
  size_t kept = start + 1;
  for (size_t i = kept; i < atoms->count; i++)
    if (atoms->items[i] != atoms->items[kept - 1]) atoms->items[kept++] = atoms->items[i];
  atoms->count = kept;
}
