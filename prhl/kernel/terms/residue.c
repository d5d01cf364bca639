// Residues modulo a divisor of the modulus: reducing keeps sums, products and powers.
#define INSIDE_KERNEL
#include "prhl/kernel/terms/term.h"

static bool is_power_of_two(Term a) {
  if (summand_count(a) != 1) return false;
  Summand only = summand_at(a, 0);
  for (size_t i = 0; i < factor_count(only.term); i++) {
    Term atom = factor_at(only.term, i).term;
    if (atom->op != OP_POWER || atom->args[0] != term_number(a->sort, 2)) return false;
  }
  return mpz_popcount(mpq_numref(only.weight->value)) == 1;
}

Sort sort_residues(Term modulus) {
  bool proper = modulus->sort->kind == SORT_INT && !(modulus->has & HAS_VARIABLE);
  return proper && surely_positive(modulus) ? sort_modular(modulus, false) : NULL;
}

bool surely_divides(Term divisor, Term multiple) {
  if (is_power_of_two(divisor) && is_power_of_two(multiple) &&
      surely_nonnegative(term_subtract(multiple, divisor)))
    return true;
  Term remainder = NULL;
  term_divide(multiple, divisor, &remainder);
  return term_is_zero(remainder);
}

Term residue_reduce(Sort sort, Term a) {
  if (a->op == OP_POWER && surely_nonnegative(a->args[1]))
    return term_power(term_cast(sort, a->args[0]), a->args[1]);
  if (a->op != OP_CAST) return NULL;
  Term inner = a->args[0];
  if (inner->sort->kind == SORT_INT) return term_cast(sort, inner);
  if (!term_is_constant(sort->size)) return NULL;
  // A constant that divides 2^w is some 2^j, and the residue is the last j bits.
  Term width =
      term_number(sort->size->sort, (long)mpz_scan1(mpq_numref(sort->size->constant->value), 0));
  Term first = term_subtract(inner->sort->size, width);
  return surely_nonnegative(first) ? term_cast(sort, term_slice(inner, first, width)) : NULL;
}

// f * a is 0 modulo f * m when a is 0 modulo m.
Term residue_without_factor(Term a) {
  Term size = a->sort->size;
  if (size->op != OP_SUM && size->op != OP_PRODUCT) return NULL;
  Term monomial = summand_at(size, 0).term;
  for (size_t i = 0; summand_count(size) == 1 && i < factor_count(monomial); i++) {
    Term factor = factor_at(monomial, i).term, others = NULL, smaller = NULL, rest = NULL;
    if (!surely_positive(factor) || !term_mentions(a, factor)) continue;
    Term inside = term_cast(a->sort, factor);
    if (inside->op != OP_CAST) continue;
    term_split(a, inside, &others, &rest);
    if (!term_is_zero(rest)) continue;
    term_split(size, factor, &smaller, &rest);
    return term_cast(sort_modular(smaller, false), others);
  }
  return NULL;
}
