// The side conditions of tape.c and coupling.c. Each test gives a rule a good proposal and a bad
// one, and the comment above it says what the bad one would prove.
#define INSIDE_KERNEL
#include "tests/soundness/fixture.h"

static Goal *goal_of(Tape left, Tape right, Term post) {
  return goal_new((GoalView){nothing(), {left, right}, post});
}

static Goal *couple(Goal *goal, Term from, Term to, Term image) {
  return goal_couple(goal, SIDE_LEFT, (Bijection){from, to, image, NULL}, EFFORT_FULL);
}

static Goal *change(Goal *goal, Term from, Term to, Term image, Term preimage) {
  return goal_change(goal, SIDE_LEFT, (Bijection){from, to, image, preimage});
}

#define assert_refused(goal, result, reason)                                                       \
  do {                                                                                             \
    assert_false(result);                                                                          \
    assert_contains(goal_refusal(goal), reason);                                                   \
  } while (0)

// Anything, from the range of a cell that has no values.
static void an_empty_domain_is_replaced(void) {
  Term x = any(store->integer), b = any(store->boolean);
  Term both = term_update(set_of(store->no), store->yes, store->yes);
  assert_false(valid(term_not(cell_below(x, integer(0)).within)));
  assert_false(valid(term_not(cell_outside(b, both).within)));
  assert_true(valid(term_equal(cell_outside(b, both).size, integer(2))));
  assert_true(valid(term_equal(cell_outside(b, set_of(store->no)).within, b)));
}

// A uniform x has the distribution of x & m.
static void a_bijection_is_one_to_one(void) {
  Sort sort = sort_bits(parameter("n", 1));
  Term x = any(sort), y = any(sort), m = any(sort);
  Goal *goal = goal_of(TAPE(FULL(x)), TAPE(FULL(y)), term_equal(y, term_multiply(x, m)));
  assert_non_null(couple(goal, LIST(x), LIST(y), LIST(term_add(x, m))));
  assert_refused(goal, couple(goal, LIST(x), LIST(y), LIST(term_multiply(x, m))), "one-to-one");
}

// 2 * x is uniform modulo 2.
static void a_factor_is_a_unit_at_every_prime(void) {
  for (long least = 2; least <= 3; least++) {
    Sort sort = sort_modular(parameter("q", least), true);
    Term x = any(sort), y = any(sort);
    Goal *goal = goal_of(TAPE(FULL(x)), TAPE(FULL(y)), store->yes);
    Bijection map = {LIST(x), LIST(y), LIST(term_add(x, x)), NULL};
    assert_int_equal(goal_couple(goal, SIDE_LEFT, map, EFFORT_QUICK) != NULL, least == 3);
  }
}

// A uniform x is constant. The second inverse is right, but only by reading what it should find.
static void an_inverse_is_checked_and_reads_only_the_image(void) {
  Term x = any(bits(2)), y = any(bits(2)), zero = term_zero(bits(2));
  Goal *goal = goal_of(TAPE(FULL(x)), TAPE(FULL(y)), term_vanishes(y));
  const Bijection maps[] = {{LIST(x), LIST(y), LIST(x), LIST(y)},
                            {LIST(x), LIST(y), LIST(zero), LIST(y)},
                            {LIST(x), LIST(y), LIST(zero), LIST(x)}};
  for (size_t i = 0; i < 3; i++)
    assert_int_equal(goal_couple(goal, SIDE_LEFT, maps[i], EFFORT_FULL) != NULL, i == 0);
}

// A cell of three values is always below 2.
static void a_bijection_keeps_the_size(void) {
  Term x = any(store->integer), y = any(store->integer);
  Tape two = TAPE(cell_below(x, integer(2)));
  Goal *goal = goal_of(two, TAPE(cell_below(y, integer(2))), term_below(y, integer(2)));
  assert_true(goal_close(couple(goal, LIST(x), LIST(y), LIST(x)), EFFORT_FULL));
  goal = goal_of(two, TAPE(cell_below(y, integer(3))), term_below(y, integer(2)));
  assert_refused(goal, couple(goal, LIST(x), LIST(y), LIST(x)), "differ in size");
}

// A cell from 0..3 is never 0.
static void a_bijection_stays_in_range(void) {
  Term x = any(store->integer), y = any(store->integer), three = integer(3);
  Goal *goal =
      goal_of(TAPE(cell_below(x, three)), TAPE(cell_below(y, three)), term_not(term_vanishes(y)));
  assert_non_null(couple(goal, LIST(x), LIST(y), LIST(term_subtract(integer(2), x))));
  assert_refused(goal, couple(goal, LIST(x), LIST(y), LIST(term_add(x, integer(1)))), "leave");
}

// The map y := x xor y is one-to-one for each old y, but says nothing about how y is drawn.
static void an_image_does_not_read_its_own_cells(void) {
  Term x = any(bits(2)), y = any(bits(2));
  Goal *goal = goal_of(TAPE(FULL(x)), TAPE(FULL(y)), store->yes);
  assert_non_null(couple(goal, LIST(x), LIST(y), LIST(x)));
  assert_refused(goal, couple(goal, LIST(x), LIST(y), LIST(term_add(x, y))), "ill-formed");
}

// An input is uniform; or two independent cells are equal.
static void coupled_cells_are_distinct_cells_of_their_tapes(void) {
  Term x = any(bits(2)), y = any(bits(2)), z = any(bits(2)), input = any(bits(2));
  Goal *goal = goal_of(TAPE(FULL(x)), TAPE(FULL(y), FULL(z)), term_equal(y, z));
  assert_non_null(couple(goal, LIST(x), LIST(z), LIST(x)));
  assert_refused(goal, couple(goal, LIST(input), LIST(y), LIST(input)), "no such cells");
  assert_refused(goal, couple(goal, LIST(x, x), LIST(y, z), LIST(x, x)), "no such cells");
  assert_refused(goal, couple(goal, LIST(y), LIST(z), LIST(y)), "no such cells");
}

// With y := x xor z and then z := x xor w, the cells y and z need not be independent.
static void a_map_reads_no_later_cell(void) {
  Term x = any(bits(2)), w = any(bits(2)), y = any(bits(2)), z = any(bits(2));
  Goal *goal = goal_of(TAPE(FULL(x), FULL(w)), TAPE(FULL(y), FULL(z)), store->yes);
  Term image = LIST(term_add(x, z));
  assert_non_null(couple(goal_fix(goal, SIDE_RIGHT, LIST(z)), LIST(x), LIST(y), image));
  assert_refused(goal, couple(goal, LIST(x), LIST(y), image), "drawn later");
  assert_refused(goal, couple(goal, LIST(x), LIST(y), LIST(term_add(x, w))), "drawn later");
}

// x avoids w. If x were drawn first, w would be uniform given x, and so could equal it.
static void a_cell_is_coupled_after_those_its_domain_reads(void) {
  Term w = any(bits(2)), x = any(bits(2)), v = any(bits(2)), y = any(bits(2));
  Goal *goal = goal_of(TAPE(FULL(w), cell_outside(x, set_of(w))),
                       TAPE(FULL(v), cell_outside(y, set_of(v))), store->yes);
  assert_non_null(couple(couple(goal, LIST(w), LIST(v), LIST(w)), LIST(x), LIST(y), LIST(x)));
  assert_refused(goal, couple(goal, LIST(x), LIST(y), LIST(x)), "a domain depends");
}

// As above.
static void a_cell_is_fixed_after_those_its_domain_reads(void) {
  Term w = any(bits(2)), x = any(bits(2));
  Goal *goal = goal_of(TAPE(FULL(w), cell_outside(x, set_of(w))), NO_TAPE, store->yes);
  assert_non_null(goal_fix(goal_fix(goal, SIDE_LEFT, LIST(w)), SIDE_LEFT, LIST(x)));
  assert_refused(goal, goal_fix(goal, SIDE_LEFT, LIST(x)), "a domain depends");
  assert_refused(goal, goal_fix(goal, SIDE_RIGHT, LIST(w)), "no such cells");
}

// A cell always equals an input; or two cells are equal.
static void changed_cells_are_new_and_distinct(void) {
  Term x = any(bits(2)), w = any(bits(2)), input = any(bits(2));
  Goal *goal = goal_of(TAPE(FULL(x), FULL(w)), NO_TAPE, term_equal(x, input));
  Term u = any(bits(2));
  assert_non_null(change(goal, LIST(u), LIST(x), LIST(u), NULL));
  assert_refused(goal, change(goal, LIST(input), LIST(x), LIST(input), NULL), "not new");
  assert_refused(goal, change(goal, LIST(u, u), LIST(x, w), LIST(u, u), NULL), "not new");
  assert_refused(goal, change(goal, LIST(u), LIST(input), LIST(u), NULL), "no such cells");
}

// A uniform x is 0.
static void a_change_is_a_bijection(void) {
  Term x = any(modulo(4)), square = term_multiply(x, x), next = term_add(x, term_one(x->sort));
  Goal *goal = goal_of(TAPE(FULL(x)), NO_TAPE, term_vanishes(square));
  Term u = any(modulo(4));
  assert_non_null(change(goal, LIST(u), LIST(x), LIST(term_negate(u)), NULL));
  assert_refused(goal, change(goal, LIST(u), LIST(x), LIST(term_add(u, u)), NULL), "one-to-one");
  assert_refused(goal, change(goal, LIST(u), LIST(x), NULL, LIST(square)), "one-to-one");
  goal = goal_of(TAPE(FULL(x)), NO_TAPE, term_nonnegative(term_cast(store->integer, next)));
  assert_non_null(change(goal, LIST(any(modulo(4))), LIST(x), NULL, LIST(next)));
}

// With x := u xor y and then y := u, a uniform x is 0.
static void a_change_does_not_read_the_other_side(void) {
  Term x = any(bits(2)), w = any(bits(2)), y = any(bits(2));
  Goal *goal = goal_of(TAPE(FULL(x), FULL(w)), TAPE(FULL(y)), term_vanishes(x));
  Term u = any(bits(2));
  assert_non_null(change(goal, LIST(u), LIST(x), LIST(term_add(u, w)), NULL));
  assert_refused(goal, change(goal, LIST(u), LIST(x), LIST(term_add(u, y)), NULL), "other side");
}

// The new cell would be independent of w, where the old one's domain was not.
static void a_changed_cell_has_a_domain_of_its_own(void) {
  Term w = any(store->boolean), x = any(store->boolean), input = any(store->boolean);
  for (int dependent = 0; dependent < 2; dependent++) {
    Term avoided = dependent ? w : input;
    Goal *goal = goal_of(TAPE(FULL(w), cell_outside(x, set_of(avoided))), NO_TAPE, x);
    Goal *next = change(goal, LIST(any(modulo(1))), LIST(x), LIST(term_not(avoided)), NULL);
    if (dependent) assert_refused(goal, next, "a domain depends");
    if (!dependent) assert_non_null(next);
  }
}

// w is always not x. With x := u xor w, the domain of w would be that of `w != u xor w`, so u is
// true, though it is uniform.
static void a_change_reads_no_cell_that_depends_on_the_old(void) {
  Term x = any(store->boolean), w = any(store->boolean), input = any(store->boolean);
  for (int dependent = 0; dependent < 2; dependent++) {
    Goal *goal = goal_of(TAPE(FULL(x), cell_outside(w, set_of(dependent ? x : input))), NO_TAPE, x);
    Term u = any(store->boolean);
    Goal *next = change(goal, LIST(u), LIST(x), LIST(term_add(u, w)), NULL);
    if (dependent) assert_refused(goal, next, "whose domain depends");
    if (!dependent) assert_non_null(next);
  }
}

// w avoids x, and after x := not u it would avoid a variable that is no longer on the tape.
static void a_change_rewrites_the_other_domains(void) {
  Term x = any(store->boolean), w = any(store->boolean);
  Goal *goal = goal_of(TAPE(FULL(x), cell_outside(w, set_of(x))), NO_TAPE, term_add(x, w));
  Term u = any(store->boolean);
  Goal *next = change(goal, LIST(u), LIST(x), LIST(term_not(u)), NULL);
  assert_refused(next, goal_fix(next, SIDE_LEFT, LIST(w)), "a domain depends");
  assert_true(goal_close(next, EFFORT_FULL));
}

// f(x) is independent of x.
static void a_change_without_an_image_leaves_no_old_cell(void) {
  Term x = any(bits(2)), number = term_cast(modulo(4), x);
  for (int read = 0; read < 2; read++) {
    Term f = any(sort_table(read ? x->sort : number->sort, number->sort));
    Term post = term_equal(number, term_select(f, read ? x : number));
    Goal *goal = goal_of(TAPE(FULL(x)), NO_TAPE, post);
    Goal *next = change(goal, LIST(any(number->sort)), LIST(x), NULL, LIST(number));
    if (read) assert_refused(goal, next, "still read");
    if (!read) assert_non_null(next);
  }
}

// In the case x, take y := x, and otherwise y := not x. Then a uniform y is always true.
static void cases_read_no_cell(void) {
  Term x = any(store->boolean), y = any(store->boolean);
  Goal *goal = goal_of(TAPE(FULL(x)), TAPE(FULL(y)), y), *cases[2];
  assert_true(goal_cases(goal, any(store->boolean), cases));
  assert_refused(goal, goal_cases(goal, x, cases), "drawn later");
  assert_refused(goal, goal_cases(goal, y, cases), "drawn later");
}

// Every bool is true.
static void both_cases_are_needed(void) {
  Term input = any(store->boolean);
  Goal *goal = goal_of(NO_TAPE, NO_TAPE, input), *cases[2];
  assert_true(goal_cases(goal, input, cases));
  assert_true(goal_close(cases[0], EFFORT_FULL));
  assert_false(goal_close(cases[1], EFFORT_FULL));
  assert_false(goal_is_proved(goal));
  goal = goal_of(NO_TAPE, NO_TAPE, store->yes);
  assert_true(goal_cases(goal, input, cases) && goal_close(cases[1], EFFORT_FULL));
  assert_true(goal_close(cases[0], EFFORT_FULL) && goal_is_proved(goal));
}

// Outside the empty set, a cell that avoids 0 would be drawn from everything.
static void only_a_full_cell_is_restricted(void) {
  Term x = any(bits(2)), w = any(bits(2)), empty = term_zero(sort_set(x->sort));
  Tape tape = TAPE(cell_outside(x, set_of(term_zero(x->sort))), FULL(w));
  Goal *goal = goal_of(tape, NO_TAPE, store->yes), *cases[2];
  assert_true(goal_restrict(goal, SIDE_LEFT, w, empty, cases));
  assert_refused(goal, goal_restrict(goal, SIDE_LEFT, x, empty, cases), "all of the set's type");
}

// A cell that is drawn from outside {x} has no value at all.
static void a_restriction_reads_no_cell(void) {
  Term x = any(bits(2)), y = any(bits(2));
  Goal *goal = goal_of(TAPE(FULL(x)), TAPE(FULL(y)), store->no), *cases[2];
  assert_true(goal_restrict(goal, SIDE_LEFT, x, set_of(any(x->sort)), cases));
  assert_refused(goal, goal_restrict(goal, SIDE_LEFT, x, set_of(x), cases), "drawn later");
  assert_refused(goal, goal_restrict(goal, SIDE_LEFT, x, set_of(y), cases), "drawn later");
}

// Anything.
static void a_new_post_implies_the_old(void) {
  Term x = any(store->boolean), y = any(store->boolean);
  Goal *goal = goal_of(TAPE(FULL(x)), TAPE(FULL(y)), x);
  assert_non_null(goal_strengthen(goal, term_and(x, y)));
  assert_refused(goal, goal_strengthen(goal, store->yes), "may differ");
}

// Anything.
static void a_goal_closes_only_if_it_holds_on_every_tape(void) {
  Term x = any(store->integer);
  for (long limit = 2; limit <= 3; limit++) {
    Goal *goal = goal_of(TAPE(cell_below(x, integer(3))), NO_TAPE, term_below(x, integer(limit)));
    assert_int_equal(goal_close(goal, EFFORT_FULL), limit == 3);
    assert_int_equal(goal_is_proved(goal), limit == 3);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      RULE(an_empty_domain_is_replaced),
      RULE(a_bijection_is_one_to_one),
      RULE(a_factor_is_a_unit_at_every_prime),
      RULE(an_inverse_is_checked_and_reads_only_the_image),
      RULE(a_bijection_keeps_the_size),
      RULE(a_bijection_stays_in_range),
      RULE(an_image_does_not_read_its_own_cells),
      RULE(coupled_cells_are_distinct_cells_of_their_tapes),
      RULE(a_map_reads_no_later_cell),
      RULE(a_cell_is_coupled_after_those_its_domain_reads),
      RULE(a_cell_is_fixed_after_those_its_domain_reads),
      RULE(changed_cells_are_new_and_distinct),
      RULE(a_change_is_a_bijection),
      RULE(a_change_does_not_read_the_other_side),
      RULE(a_changed_cell_has_a_domain_of_its_own),
      RULE(a_change_reads_no_cell_that_depends_on_the_old),
      RULE(a_change_rewrites_the_other_domains),
      RULE(a_change_without_an_image_leaves_no_old_cell),
      RULE(cases_read_no_cell),
      RULE(both_cases_are_needed),
      RULE(only_a_full_cell_is_restricted),
      RULE(a_restriction_reads_no_cell),
      RULE(a_new_post_implies_the_old),
      RULE(a_goal_closes_only_if_it_holds_on_every_tape),
  };
  return RUN_RULES(tests);
}
