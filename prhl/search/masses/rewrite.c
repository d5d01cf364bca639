// Exact steps that the hypotheses allow: an axiom rewrites a call, or decides a test.
#include "prhl/search/masses/masses.h"

enum { CALLS_LIMIT = 24, TESTS_LIMIT = 12, VALUES_LIMIT = 6 };

static bool is_quantified(const Context *context) {
  Rules rules = context_rules(context);
  EACH (i, rules)
    if (rules.items[i].atom->op == OP_FORALL) return true;
  return false;
}

// The arguments of the calls inside the arguments of this one, the outermost first.
static Terms inner_arguments(Term call) {
  Terms inner = subterms(call->args[1], OP_SELECT), found = {0};
  for (size_t i = inner.count; i-- > 0;) {
    Terms leaves = leaves_in(inner.items[i]->args[1]);
    for (size_t j = leaves.count; j-- > 0 && found.count < VALUES_LIMIT;)
      if (leaves.items[j]->sort == call->sort)
        terms_add(&term_store(call)->arena, &found, leaves.items[j]);
  }
  return found;
}

const Mass *undo_calls(const Mass *mass, const Context *context) {
  Term weight = mass_view(mass)->weight;
  Terms calls = (weight->has & HAS_SELECT) && is_quantified(context) ? subterms(weight, OP_SELECT)
                                                                     : (Terms){0};
  for (size_t i = 0; i < calls.count && i < CALLS_LIMIT; i++) {
    Term call = calls.items[i];
    Terms values = call->sort->kind == SORT_BOOL ? (Terms){0} : inner_arguments(call);
    EACH (j, values)
      if (context_proves(context, term_equal(call, values.items[j]), EFFORT_QUICK))
        return mass_rewrite(mass, call, values.items[j]);
  }
  return NULL;
}

// For `f(a) == f(b)`, the formula `a == b`. Else NULL.
static Term same_arguments(Term test) {
  Term a = test->args[0], b = test->args[test->count - 1];
  if (test->op == OP_ZERO && summand_count(a) == 2) {
    b = summand_at(a, 1).term;
    a = summand_at(a, 0).term;
  }
  bool calls = a != b && a->op == OP_SELECT && b->op == OP_SELECT && a->args[0] == b->args[0];
  return calls ? term_equal(a->args[1], b->args[1]) : NULL;
}

static const Mass *decide_test(const Mass *mass, const Context *context, Term test) {
  Store *store = term_store(test);
  Term simpler = test->op == OP_ZERO || test->op == OP_SAME ? same_arguments(test) : NULL;
  Term values[] = {simpler, store->yes, store->no};
  for (size_t i = !simpler; i < sizeof values / sizeof *values; i++)
    if (context_proves(context, term_equal(test, values[i]), EFFORT_QUICK))
      return mass_rewrite(mass, test, values[i]);
  return NULL;
}

const Mass *decide_tests(const Mass *mass, const Context *context) {
  static const Op kinds[] = {OP_NONNEGATIVE, OP_ZERO, OP_SAME, OP_SELECT, OP_FORALL};
  Term weight = mass_view(mass)->weight;
  unsigned deep = HAS_LAW | HAS_LOOP | HAS_FORALL | (is_quantified(context) ? HAS_SELECT : 0);
  const Mass *next = NULL;
  size_t tried = 0;
  for (size_t k = 0; (weight->has & deep) && k < sizeof kinds / sizeof *kinds; k++) {
    Terms tests = subterms(weight, kinds[k]);
    for (size_t i = 0; i < tests.count && !next; i++) {
      Term test = tests.items[i];
      if (test->sort->kind == SORT_BOOL && (test->has & deep) && (!k || tried++ < TESTS_LIMIT))
        next = decide_test(mass, context, test);
    }
  }
  return next;
}

const Mass *as_certain(const Mass *mass) {
  const MassView *view = mass_view(mass);
  Store *store = context_store(view->context);
  const Context *context = context_assume(view->context, tape_within(store, view->tape));
  const Mass *next = NULL;
  for (const Mass *plainer = mass; plainer; plainer = undo_calls(mass, context)) mass = plainer;
  for (long value = 1; value >= 0 && !next; value--)
    next = mass_settle(mass, term_number(store->real, value));
  return next;
}

const Mass *at_least_sizes(const Mass *mass, Relation relation) {
  Term weight = mass ? mass_view(mass)->weight : NULL;
  if (!weight || term_is_constant(weight) || (weight->has & HAS_VARIABLE)) return NULL;
  Terms parameters = subterms(weight, OP_VARIABLE), floors = {0};
  Store *store = term_store(weight);
  EACH (i, parameters) {
    Term parameter = parameters.items[i];
    PUSH(&store->arena, floors,
         parameter->floor ? term_constant(parameter->sort, parameter->floor) : parameter);
  }
  return mass_replace(
      mass, relation,
      term_substitute(weight, TUPLE_OF(store, parameters), TUPLE_OF(store, floors)));
}
