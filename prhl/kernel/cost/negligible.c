// Negligible terms, known by their shape.
#define INSIDE_KERNEL
#include "prhl/kernel/cost/growth.h"

// Sums and products of growing sizes, with positive weights and any constant; or a share of one.
bool term_grows(const Growth *growth, Term term) {
  store_spend(term_store(term), 1);
  const Unknown *param = growth_param(growth, term);
  if (param)
    return !param->param->prime && SIDE_CONDITION(negligible_size_grows, param->grows) &&
           SIDE_CONDITION(negligible_power_is_ahead, !param->overtaken);
  if (term->op == OP_QUOTIENT)
    return term_is_constant(term->args[1]) && term->args[1]->constant->sign > 0 &&
           term_grows(growth, term->args[0]);
  bool any = false;
  for (size_t i = 0; (term->op == OP_SUM || term->op == OP_PRODUCT) && i < term->count; i++) {
    // A parameter that does not grow is still at least 1.
    if (!SIDE_CONDITION(negligible_width_only_adds, term->weights[i]->sign > 0)) return false;
    if (term_grows(growth, term->args[i]))
      any = true;
    else if (!SIDE_CONDITION(negligible_width_has_only_sizes, growth_param(growth, term->args[i])))
      return false;
  }
  return any;
}

// c^w, a prime or an exponential size; or a positive multiple of one, give or take a constant.
static bool is_huge(const Growth *growth, Term term) {
  const Unknown *param = growth_param(growth, term);
  if (param)
    return SIDE_CONDITION(negligible_over_a_prime, param->param->prime || param->exponential) &&
           SIDE_CONDITION(negligible_prime_grows, param->grows) &&
           SIDE_CONDITION(negligible_prime_is_ahead, !param->overtaken);
  if (term->op == OP_CAST && term->sort->kind == SORT_REAL) return is_huge(growth, term->args[0]);
  if (term->op == OP_SUM || term->op == OP_PRODUCT)
    return term->count && SIDE_CONDITION(negligible_over_one_term, term->count == 1) &&
           is_huge(growth, term->args[0]);
  return term->op == OP_POWER && term->sort->kind == SORT_INT &&
         term_grows(growth, term->args[1]) &&
         SIDE_CONDITION(negligible_base_is_above_one,
                        surely_positive(term_subtract(term->args[0], term_one(term->sort))));
}

// Negligible.
//   each factor is polynomial, or the inverse of an int     one is the inverse of a huge term
//   -----------------------------------------------------------------------------------------
//   the monomial is negligible
static bool is_negligible(Growth *growth, Term monomial) {
  bool small = false;
  for (size_t i = 0; i < factor_count(monomial); i++) {
    Term atom = factor_at(monomial, i).term;
    bool inverse = atom->op == OP_INVERSE;
    if (inverse && is_huge(growth, atom->args[0]))
      small = true;
    else if (!SIDE_CONDITION(negligible_factor_is_polynomial,
                             inverse ? atom->args[0]->op == OP_CAST
                                     : ceiling_exists(term_ceiling(growth, atom).magnitude)))
      return false;
  }
  return small;
}

Term first_noticeable(Signature *signature, Term slack) {
  for (size_t i = 0; i < summand_count(slack); i++) {
    Summand part = summand_at(slack, i);
    if (!is_negligible(growth_of(signature), part.term)) return term_scale(part.weight, part.term);
  }
  return NULL;
}

const Param *first_held_back(Signature *signature, Term term) {
  const Growth *growth = growth_of(signature);
  EACH (i, signature->program->params) {
    const Unknown *param = growth->unknowns.items[i];
    if ((!param->grows || param->overtaken) && term_mentions(term, param->term))
      return param->param;
  }
  return NULL;
}
