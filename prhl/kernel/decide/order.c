// What one known inequality of ints says about another. Anything longer is left to Z3.
#define INSIDE_KERNEL
#include "prhl/kernel/decide/context.h"

Term kept_nonnegative(Term atom, bool truth) {
  if (atom->op != OP_NONNEGATIVE || atom->args[0]->sort->kind != SORT_INT) return NULL;
  Term a = atom->args[0];
  return truth ? a : term_subtract(term_negate(a), term_one(a->sort));
}

bool context_knows_nonnegative(const Context *context, Term a) {
  EACH (i, context->rules) {
    const Rule *rule = &context->rules.items[i];
    if (rule->atom->op != OP_NONNEGATIVE || !term_is_constant(rule->value) ||
        rule->atom->newest < a->oldest || rule->atom->oldest > a->newest)
      continue;
    Term known = kept_nonnegative(rule->atom, term_is_true(rule->value));
    if (known && surely_nonnegative(term_subtract(a, known))) return true;
  }
  return surely_nonnegative(a);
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
