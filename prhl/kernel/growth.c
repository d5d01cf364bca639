// Polynomial and negligible terms, known by their shape.
#include "prhl/kernel/distance.h"

// A `where` that keeps a width or a prime below this keeps it from growing.
enum { LARGE = 1 << 29 };

bool term_is_polynomial(Term term) {
  store_spend(term_store(term), 1);
  switch (term->op) {
  case OP_VARIABLE:
    return term->origin == ORIGIN_SIZE || term->origin == ORIGIN_CALLS ||
           term->origin == ORIGIN_HYBRID;
  case OP_QUOTIENT: return term_is_polynomial(term->args[0]);
  case OP_CAST: {
    Term inner = term->args[0];
    return term_is_polynomial(inner->sort->kind == SORT_MODULAR ? inner->sort->size : inner);
  }
  case OP_IF: return term_is_polynomial(term->args[1]) && term_is_polynomial(term->args[2]);
  case OP_SUM:
  case OP_PRODUCT:
    EACH (i, *term)
      if (!term_is_polynomial(term->args[i])) return false;
    return true;
  default: return false;
  }
}

static bool may_be_large(const Signature *signature, const Context *context, Term term) {
  return term_is_true(signature->conditions) ||
         !context_proves(context, term_below(term, term_number(term->sort, LARGE)), EFFORT_QUICK);
}

// A sum of size parameters with positive weights, and any constant.
static bool grows(Term width) {
  for (size_t i = 0; i < summand_count(width); i++) {
    Summand part = summand_at(width, i);
    if (!term_is_constant(part.term) && (part.term->origin != ORIGIN_SIZE || part.weight->sign < 0))
      return false;
  }
  return !term_is_constant(width);
}

// 2^w or a prime parameter, or a positive multiple of one, give or take a constant.
static bool is_huge(const Signature *signature, const Context *context, Term term) {
  if (term->op == OP_CAST && term->sort->kind == SORT_REAL)
    return is_huge(signature, context, term->args[0]);
  if (term->op == OP_SUM)
    return term->count == 1 && term->weights[0]->sign > 0 &&
           is_huge(signature, context, term->args[0]);
  if (term->op == OP_POWER)
    return term->args[0] == term_number(term->sort, 2) && grows(term->args[1]) &&
           may_be_large(signature, context, term->args[1]);
  EACH (i, signature->program->params)
    if (signature->params[i] == term && term->op == OP_VARIABLE)
      return signature->program->params.items[i]->prime && may_be_large(signature, context, term);
  return false;
}

static bool is_negligible(const Signature *signature, const Context *context, Term monomial) {
  bool small = false;
  for (size_t i = 0; i < factor_count(monomial); i++) {
    Term atom = factor_at(monomial, i).term;
    if (atom->op == OP_INVERSE && is_huge(signature, context, atom->args[0]))
      small = true;
    else if (!term_is_polynomial(atom) && !(atom->op == OP_INVERSE && atom->args[0]->op == OP_CAST))
      return false; // the inverse of an int is at most 1
  }
  return small;
}

Term first_noticeable(const Signature *signature, const Context *context, Term slack) {
  for (size_t i = 0; i < summand_count(slack); i++) {
    Summand part = summand_at(slack, i);
    if (!is_negligible(signature, context, part.term)) return term_scale(part.weight, part.term);
  }
  return NULL;
}
