// What one known inequality of ints says about another. Anything longer is left to Z3.
#define INSIDE_KERNEL
#include "prhl/kernel/decide/context.h"

Term kept_nonnegative(Term atom, bool truth) {
  if (atom->op != OP_NONNEGATIVE || atom->args[0]->sort->kind != SORT_INT) return NULL;
  Term a = atom->args[0];
  if (truth) return a;
  if (!atom->notes->opposite)
    atom->notes->opposite = term_subtract(term_negate(a), term_one(a->sort));
  return atom->notes->opposite;
}

enum { MULTIPLES_LIMIT = 3, SHIFTED_ATOMS = 3, SHIFTED_DEGREE = 12 };

// A quick no: `a - b` has a monomial with a variable in it that nothing bounds from below.
static bool may_exceed(Term a, Term b) {
  Number zero = term_store(a)->zero;
  size_t ours = a->op == OP_SUM ? a->count : 1, theirs = b->op == OP_SUM ? b->count : 1;
  store_spend(term_store(a), 1);
  for (size_t i = 0, j = 0; i < ours || j < theirs;) {
    Summand x = i < ours ? summand_at(a, i) : (Summand){0};
    Summand y = j < theirs ? summand_at(b, j) : (Summand){0};
    Term monomial = !y.term || (x.term && x.term->id < y.term->id) ? x.term : y.term;
    Number more = x.term == monomial ? x.weight : zero, less = y.term == monomial ? y.weight : zero;
    i += x.term == monomial;
    j += y.term == monomial;
    if (more != less && (monomial->has & HAS_VARIABLE) &&
        (!monomial->floor || number_compare(more, less) < 0))
      return false;
  }
  return true;
}

static bool has_products(Term a) {
  for (size_t i = 0; i < summand_count(a); i++)
    if (summand_at(a, i).term->op == OP_PRODUCT) return true;
  return false;
}

// A quick no: the atom is a factor of a summand with a positive weight and another variable.
static bool may_lower(Term a, Term atom) {
  store_spend(term_store(a), 1 + a->count / 4);
  for (size_t i = 0; a->op == OP_SUM && i < a->count; i++) {
    Term monomial = a->args[i];
    if (a->weights[i]->sign < 0 || monomial->op != OP_PRODUCT) continue;
    bool has_atom = false, has_other = false;
    EACH (j, *monomial) {
      has_atom |= monomial->args[j] == atom;
      has_other |= monomial->args[j] != atom && (monomial->args[j]->has & HAS_VARIABLE);
    }
    if (has_atom && has_other) return false;
  }
  return true;
}

// An atom that only lowers the polynomial is put at the most that an inequality lets it be.
static bool follows_by_multiples(const Context *context, Term a, int depth) {
  if (surely_nonnegative(a) || !depth) return surely_nonnegative(a);
  Terms atoms = {0};
  term_atoms(&context->store->scratch, a, &atoms);
  EACH (i, atoms) {
    Term times = NULL, rest = NULL, sign = NULL;
    if (!may_lower(a, atoms.items[i]) || !term_linear(a, atoms.items[i], &times, &rest) ||
        !SIDE_CONDITION(multiple_is_nonnegative, surely_nonnegative(term_negate(times))))
      continue;
    EACH (j, context->rules) {
      const Rule *rule = &context->rules.items[j];
      Term known = term_is_constant(rule->value) && term_mentions(rule->atom, atoms.items[i])
                       ? kept_nonnegative(rule->atom, term_is_true(rule->value))
                       : NULL;
      if (known && term_linear(known, atoms.items[i], &sign, &rest) &&
          sign == term_number(a->sort, -1) &&
          follows_by_multiples(context, term_add(a, term_multiply(times, known)), depth - 1))
        return true;
    }
    return false;
  }
  return false;
}

// A polynomial in the parameters is written in how far each atom is above its floor.
static bool follows_by_shifting(Term a) {
  Store *store = term_store(a);
  Term shifted = *store_result(OP_NONNEGATIVE, a, NULL, NULL);
  if (shifted) return surely_nonnegative(shifted);
  Terms atoms = {0}, values = {0};
  term_atoms(&store->arena, a, &atoms);
  for (size_t i = 0; i < summand_count(a); i++)
    for (size_t j = 0; j < factor_count(summand_at(a, i).term); j++) {
      Number degree = factor_at(summand_at(a, i).term, j).weight;
      if (!degree->fits || degree->small > SHIFTED_DEGREE) return false;
    }
  EACH (i, atoms) {
    if (!atoms.items[i]->floor || i == SHIFTED_ATOMS) return false;
    PUSH(&store->arena, values,
         term_add(term_bounded(a->sort, "excess", NULL, store->zero, false),
                  term_constant(a->sort, atoms.items[i]->floor)));
  }
  shifted = term_substitute(a, TUPLE_OF(store, atoms), TUPLE_OF(store, values));
  return surely_nonnegative(*store_result(OP_NONNEGATIVE, a, NULL, NULL) = shifted);
}

bool context_knows_nonnegative(const Context *context, Term a) {
  store_spend(context->store, context->rules.count / 8);
  EACH (i, context->rules) {
    const Rule *rule = &context->rules.items[i];
    if (rule->atom->op != OP_NONNEGATIVE || !term_is_constant(rule->value) ||
        rule->atom->newest < a->oldest || rule->atom->oldest > a->newest)
      continue;
    Term known = kept_nonnegative(rule->atom, term_is_true(rule->value));
    if (known && may_exceed(a, known) && surely_nonnegative(term_subtract(a, known))) return true;
  }
  if (!(a->has & HAS_VARIABLE) && has_products(a) && follows_by_shifting(a)) return true;
  return surely_nonnegative(a) ||
         (has_products(a) && follows_by_multiples(context, a, MULTIPLES_LIMIT));
}

Term context_order(const Context *context, Term test) {
  Term a = test->args[0];
  if (a->sort->kind != SORT_INT) return test;
  Term one = term_one(a->sort);
  if (context_knows_nonnegative(context, term_subtract(term_negate(a), one)))
    return context->store->no;
  if (test->op == OP_ZERO)
    return context_knows_nonnegative(context, term_subtract(a, one)) ? context->store->no : test;
  return context_knows_nonnegative(context, a) ? context->store->yes : test;
}

Term context_tighten(const Context *context, Term atom, bool truth) {
  Store *store = context->store;
  Term a = kept_nonnegative(atom, truth);
  if (a && context_knows_nonnegative(context, term_negate(a))) return term_vanishes(a);
  if (!a && atom->op == OP_ZERO && !truth && atom->args[0]->sort == store->integer) {
    a = atom->args[0];
    if (!context_knows_nonnegative(context, a)) a = term_negate(a);
    if (!context_knows_nonnegative(context, a)) return store->yes;
  }
  bool nonzero = a && term_is_false(context_simplify(context, term_vanishes(a)));
  return nonzero ? term_below(term_zero(a->sort), a) : store->yes;
}
