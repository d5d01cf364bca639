// Polynomial and negligible terms, known by their shape.
#define INSIDE_KERNEL
#include "prhl/kernel/games/distance.h"

// A hypothesis that keeps a width or a prime below this keeps it from growing.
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

static bool may_be_large(const Context *context, Term term) {
  Terms variables = {0};
  term_collect(&context->store->arena, term, OP_VARIABLE, &variables);
  Store *store = context->store;
  bool free = !context_mentions(context, TUPLE_OF(store, variables));
  EACH (i, store->nonnegative)
    free &= !term_mentions(store->nonnegative.items[i], TUPLE_OF(store, variables));
  return free ||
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

static bool is_prime(const Signature *signature, Term term) {
  EACH (i, signature->program->params)
    if (signature->params[i] == term) return signature->program->params.items[i]->prime;
  return false;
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
           may_be_large(context, term->args[1]);
  return term->op == OP_VARIABLE && is_prime(signature, term) && may_be_large(context, term);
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

// Whether the hypothesis `sum >= 0`, or with `either_sign` any test of it, may keep a prime or a
// power down to a polynomial in the sizes.
static bool may_tie(const Signature *signature, Term sum, bool either_sign) {
  bool huge = false, size_above = false;
  for (size_t i = 0; i < summand_count(sum); i++) {
    Summand part = summand_at(sum, i);
    for (size_t j = 0; j < factor_count(part.term); j++) {
      Term atom = factor_at(part.term, j).term;
      bool large =
          is_prime(signature, atom) || (!(atom->has & HAS_VARIABLE) && !term_is_polynomial(atom));
      huge |= large;
      size_above |= !large && !(atom->has & HAS_VARIABLE) && (either_sign || part.weight->sign > 0);
    }
  }
  return huge && size_above;
}

bool sizes_stay_small(const Signature *signature, const Context *context) {
  EACH (i, context->store->nonnegative)
    if (may_tie(signature, context->store->nonnegative.items[i], false)) return false;
  EACH (i, context->rules) {
    const Rule *rule = &context->rules.items[i];
    Term kept = term_is_constant(rule->value)
                    ? kept_nonnegative(rule->atom, term_is_true(rule->value))
                    : NULL;
    Terms tests = {0};
    term_collect(&context->store->arena, rule->atom, OP_ZERO, &tests);
    term_collect(&context->store->arena, rule->atom, OP_NONNEGATIVE, &tests);
    if (kept && may_tie(signature, kept, false)) return false;
    if (rule->atom->sort->kind == SORT_INT &&
        may_tie(signature, term_subtract(rule->atom, rule->value), true))
      return false;
    for (size_t j = 0; !kept && j < tests.count; j++)
      if (may_tie(signature, tests.items[j]->args[0], true)) return false;
  }
  return true;
}
