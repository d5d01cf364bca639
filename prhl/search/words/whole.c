// The language compares rationals only beside a probability, so a bound compares ints instead.
#include "prhl/search/words/show.h"

typedef struct {
  Term above, below; // ints, of which the second is never 0
} Fraction;

static Fraction fraction_if(Term condition, Fraction then, Fraction otherwise) {
  return (Fraction){term_if(condition, then.above, otherwise.above),
                    term_if(condition, then.below, otherwise.below)};
}

static Fraction inverted(Fraction a) {
  Fraction zero = {term_zero(a.above->sort), term_one(a.above->sort)};
  return fraction_if(term_vanishes(a.above), zero, (Fraction){a.below, a.above});
}

static Fraction times(Fraction a, Fraction b) {
  return (Fraction){term_multiply(a.above, b.above), term_multiply(a.below, b.below)};
}

static Fraction raised(Fraction a, Term exponent) {
  exponent = term_if(term_nonnegative(exponent), exponent, term_zero(exponent->sort));
  return (Fraction){term_power(a.above, exponent), term_power(a.below, exponent)};
}

static Fraction fraction_of_number(Store *store, Number number) {
  return (Fraction){
      term_constant(store->integer, number_from_integer(store, mpq_numref(number->value))),
      term_constant(store->integer, number_from_integer(store, mpq_denref(number->value)))};
}

// Clears `*known` if the real has a part that is no arithmetic on ints.
static Fraction fraction_of(Term real, bool *known) {
  Store *store = term_store(real);
  Fraction all = fraction_of_number(store, real->op == OP_SUM ? real->constant : store->one);
  switch (real->op) {
  case OP_CAST: return (Fraction){real->args[0], all.below};
  case OP_INVERSE: return inverted(fraction_of(real->args[0], known));
  case OP_IF:
    return fraction_if(real->args[0], fraction_of(real->args[1], known),
                       fraction_of(real->args[2], known));
  case OP_POWER:
    all = fraction_of(real->args[0], known);
    return times(raised(all, real->args[1]), raised(inverted(all), term_negate(real->args[1])));
  case OP_PRODUCT:
    EACH (i, *real)
      all = times(all, raised(fraction_of(real->args[i], known),
                              term_constant(store->integer, real->weights[i])));
    return all;
  case OP_SUM:
    EACH (i, *real) {
      Fraction part =
          times(fraction_of_number(store, real->weights[i]), fraction_of(real->args[i], known));
      all = (Fraction){
          term_add(term_multiply(all.above, part.below), term_multiply(part.above, all.below)),
          term_multiply(all.below, part.below)};
    }
    return all;
  default: *known = false; return all;
  }
}

// The oldest, and so one with no other inside it; or NULL.
static Term first_real_test(Term term) {
  Terms tests = subterms(term, OP_ZERO);
  term_collect(&term_store(term)->arena, term, OP_NONNEGATIVE, &tests);
  Term first = NULL;
  EACH (i, tests)
    if (tests.items[i]->args[0]->sort->kind == SORT_REAL &&
        (!first || tests.items[i]->id < first->id))
      first = tests.items[i];
  return first;
}

Term with_whole_tests(Term term) {
  for (Term test = first_real_test(term); test; test = first_real_test(term)) {
    bool known = true;
    Fraction value = fraction_of(test->args[0], &known);
    if (!known) break;
    Term sign =
        surely_positive(value.below) ? value.above : term_multiply(value.above, value.below);
    term = term_substitute(
        term, test, test->op == OP_ZERO ? term_vanishes(value.above) : term_nonnegative(sign));
  }
  return term;
}
