// The side conditions on bound variables, and the limit of the encoding.
#define INSIDE_KERNEL
#include "tests/soundness/fixture.h"

static Term predicate(Sort key) { return any(sort_table(key, store->boolean)); }

static Term everywhere(Term table) {
  Term x = any(table->sort->parts[0]);
  return term_forall(x, term_select(table, x));
}

// From "for all x, x <= y" at some y, that "for all x, x <= x".
static void a_substitution_brings_in_no_bound_variable(void) {
  Term x = any(store->integer), y = any(store->integer), z = any(store->integer);
  Term formula = term_forall(x, term_at_most(x, y));
  assert_ptr_equal(term_substitute(formula, y, z), term_forall(x, term_at_most(x, z)));
  Term bound = formula->args[0]->args[0];
  assert_ptr_equal(term_substitute(term_substitute(formula, y, bound), bound, y), formula);
}

// "For all x, p(x)" would say something of one point only.
static void a_substitution_takes_out_no_bound_variable(void) {
  Term formula = everywhere(predicate(store->integer));
  assert_ptr_equal(term_substitute(formula, formula->args[1], any(store->boolean)), formula);
}

// An instance of the outer quantifier would be one of the inner too.
static void an_inner_quantifier_keeps_its_variables(void) {
  Term p = predicate(store->integer), inner = everywhere(p), bound = inner->args[0]->args[0];
  Term body = term_implies(term_select(p, bound), inner);
  assert_ptr_equal(term_substitute(body, bound, integer(0)),
                   term_implies(term_select(p, integer(0)), inner));
}

// A reflexive relation holds everywhere; and "each x has a y" gives one y for each x.
static void nested_quantifiers_bind_different_variables(void) {
  Term x = any(store->integer), y = any(store->integer), r = predicate(LIST(x, y)->sort);
  Term related = term_select(r, LIST(x, y)), all = term_forall(x, term_forall(y, related));
  Term reflexive = term_forall(x, term_select(r, LIST(x, x)));
  assert_true(valid(term_implies(all, reflexive)));
  assert_false(valid(term_implies(reflexive, all)));
  Term each = term_forall(x, term_not(term_forall(y, related)));
  assert_false(valid(term_implies(each, term_forall(x, term_not(term_select(r, LIST(x, x)))))));
}

// Of two predicates that fail somewhere, both fail at one point.
static void each_quantifier_has_its_own_witness(void) {
  Term p = predicate(store->integer), q = predicate(store->integer), x = any(store->integer);
  Term either = term_forall(x, term_or(term_select(p, x), term_select(q, x)));
  Term one = term_or(everywhere(p), everywhere(q));
  assert_true(valid(term_implies(one, either)));
  assert_false(valid(term_implies(either, one)));
}

// A number that is too long for Z3 would be 0 to it, and no int lies strictly between 0 and that.
static void a_script_holds_no_overlong_number(void) {
  for (long length = 1 << 13; length <= 1 << 15; length *= 4) {
    Term x = any(store->integer), limit = term_power(integer(2), integer(length));
    Term between = term_and(term_below(integer(0), x), term_below(x, limit));
    assert_int_equal(!context_encode(&store->arena, given(between), (Terms){0}), length > 1 << 14);
    assert_false(valid(term_not(between)));
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      RULE(a_substitution_brings_in_no_bound_variable),
      RULE(a_substitution_takes_out_no_bound_variable),
      RULE(an_inner_quantifier_keeps_its_variables),
      RULE(nested_quantifiers_bind_different_variables),
      RULE(each_quantifier_has_its_own_witness),
      RULE(a_script_holds_no_overlong_number),
  };
  return RUN_RULES(tests);
}
