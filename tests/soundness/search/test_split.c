// The side conditions of split.c. Each test gives the rule a good proposal and a bad one, and the
// comment above it says what the bad one would prove.
#define INSIDE_KERNEL
#include "prhl/kernel/runs/split.h"
#include "tests/soundness/fixture.h"

static Term between(long low, Term value, long high) {
  return term_and(term_at_most(integer(low), value), term_at_most(value, integer(high)));
}

static void prove_needs(void *count, Cover *cover) {
  ++*(size_t *)count;
  goal_close(cover_by_facts(cover, cover_needs(cover)), EFFORT_FULL);
}

static void prove_case(void *count, Cover *cover) {
  ++*(size_t *)count;
  goal_close(cover_by_case(cover), EFFORT_FULL);
}

static void prove_nothing(void *count, Cover *cover) {
  ++*(size_t *)count;
  goal_close(cover_by_facts(cover, NO_TERMS), EFFORT_FULL);
}

// The number of premises if the goal is proved, else 0. Each variable goes from 0 to `high`.
static size_t split(Term given_fact, Term post, Term variables, long high,
                    void (*settle)(void *, Cover *)) {
  size_t count = 0;
  Goal *goal = goal_new((GoalView){given(given_fact), .post = post});
  bool done = goal_split(goal, &(Split){variables, {0}, {high, high}, settle, &count});
  assert_int_equal(done, goal_is_proved(goal));
  return done ? count : 0;
}

// 3 * 3 < 5, at either end of the range.
static void the_ranges_follow_from_the_hypotheses(void) {
  Term i = any(store->integer), small = term_below(term_multiply(i, i), integer(5));
  assert_int_equal(split(between(0, i, 2), small, LIST(i), 2, prove_case), 3);
  assert_int_equal(split(between(0, i, 3), small, LIST(i), 2, prove_case), 0);
  assert_int_equal(split(between(-3, i, 2), small, LIST(i), 2, prove_case), 0);
}

// No int is 0, 1 or 2.
static void each_premise_is_proved(void) {
  for (long value = 0; value <= 2; value++) {
    Term i = any(store->integer),
         post = term_not(term_equal(term_multiply(i, i), integer(value * value)));
    assert_int_equal(split(between(0, i, 2), post, LIST(i), 2, prove_case), 0);
    assert_int_equal(split(between(0, i, 2), post, LIST(i), 2, prove_needs), 0);
  }
}

// Anything, from `true`.
static void a_premise_has_the_facts_of_its_case(void) {
  Term i = any(store->integer), table = any(sort_table(store->integer, store->boolean));
  assert_int_equal(split(between(0, i, 2), term_select(table, i), LIST(i), 2, prove_nothing), 0);
}

static void a_premise_serves_the_cases_that_need_no_more(void) {
  Term i = any(store->integer), j = any(store->integer), x = any(store->integer);
  Term square = term_multiply(x, x), both = term_and(between(0, i, 2), between(0, j, 2));
  Term post = term_and(term_nonnegative(term_add(square, term_multiply(i, i))),
                       term_nonnegative(term_add(square, term_multiply(j, j))));
  size_t all = split(both, post, LIST(i, j), 2, prove_needs);
  assert_in_range(all, 3, 4); // (0, 0), (0, 1), (0, 2) and (1, 2), of nine
  assert_int_equal(split(term_and(both, term_below(i, j)), post, LIST(i, j), 2, prove_case), 3);
}

// No two ints below 2,000 have the product 6.
static void no_conjunct_is_left_out(void) {
  Term i = any(store->integer), j = any(store->integer);
  Term corner = term_and(between(0, i, 3), between(0, j, 3));
  Term post = term_not(term_equal(term_multiply(i, j), integer(6)));
  assert_int_equal(split(corner, post, LIST(i, j), 2000, prove_nothing), 0);
}

static void only_variables_are_split(void) {
  Term n = parameter("n", 0), i = any(store->integer);
  assert_int_equal(split(between(0, n, 2), store->yes, LIST(n), 2, prove_case), 0);
  assert_int_equal(split(between(0, i, 2), store->yes, LIST(term_add(i, i)), 4, prove_case), 0);
  assert_int_equal(split(between(0, i, 2), store->yes, LIST(i), 1L << 40, prove_case), 0);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      RULE(the_ranges_follow_from_the_hypotheses),
      RULE(each_premise_is_proved),
      RULE(a_premise_has_the_facts_of_its_case),
      RULE(a_premise_serves_the_cases_that_need_no_more),
      RULE(no_conjunct_is_left_out),
      RULE(only_variables_are_split),
  };
  return RUN_RULES(tests);
}
