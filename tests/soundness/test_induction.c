// The side conditions of induction.c, and those that keep other rules away from a loop's cell.
// Each test gives a rule a good proposal and a bad one, and the comment above it says what the bad
// one would prove.
#define INSIDE_KERNEL
#include "prhl/kernel/runs/induction.h"
#include "tests/soundness/fixture.h"

static const char LOOPS[] =
    "proc down(x: int) -> int { while x > 0 { x = x - 1; } return x; }\n"
    "proc fast(x: int) -> int { while x > 0 { x = x - 2; } return x; }\n"
    "proc up(x: int) -> int { while x > 0 { x = x + 1; } return x; }\n"
    "proc sink(x: int) -> int { while x != 0 { x = x - 1; } return x; }\n"
    "proc trips(x: int) -> int { while x > 0 { assert x != 5; x = x - 1; } return x; }\n"
    "proc drawn() -> int { x <$ 0..9; return down(x); }\n"
    "proc once(b: bool) -> bool { while b { b = false; } return b; }\n"
    "lemma ends(x: int) requires x >= 0: down(x) == 0;\n"
    "lemma grows(x: int) requires x > 0: up(x) == 0;\n"
    "lemma sinks(x: int): sink(x) == 0;\n"
    "lemma fails(x: int): trips(x) <= 0;\n"
    "lemma later: drawn() == 0;\n"
    "lemma twins(x: int): down(x) ~ down(x);\n"
    "lemma apart(x, y: int): down(x) ~ down(y);\n"
    "lemma pace(x: int): down(x) ~ fast(x);\n"
    "lemma together(x: int): down(x) ~ trips(x);\n"
    "lemma flips(b: bool): once(b) ~ once(b);\n";

static Goal *goal_for(const char *name) { return statement_view(statement_called(name))->goal; }

static Cell loop_of(const Goal *goal, Side side) {
  Tape tape = goal_view(goal)->tapes[side];
  return tape.items[tape.count - 1];
}

// The one variable that the loop changes.
static Term state_of(const Goal *goal, Side side) {
  return loop_of(goal, side).loop->state->args[0];
}

static Induction alone(const Goal *goal, Term invariant, Term measure) {
  return (Induction){{loop_of(goal, SIDE_LEFT).value, NULL}, invariant, measure, false};
}

static Induction in_step(const Goal *goal, bool partial) {
  return (Induction){{loop_of(goal, SIDE_LEFT).value, loop_of(goal, SIDE_RIGHT).value},
                     term_equal(state_of(goal, SIDE_LEFT), state_of(goal, SIDE_RIGHT)),
                     .partial = partial};
}

static bool proves(Goal *goal, Induction induction) {
  Goal *cases[2];
  if (!goal_loop(goal, induction, cases)) return false;
  goal_close(cases[0], EFFORT_FULL);
  goal_close(cases[1], EFFORT_FULL);
  return goal_is_proved(goal);
}

static bool proves_by_its_state(const char *name) {
  Goal *goal = goal_for(name);
  Term x = state_of(goal, SIDE_LEFT);
  return proves(goal, alone(goal, store->yes, x));
}

// Anything about a loop, by the invariant false, or by one that only says where it starts.
static void a_loop_invariant_holds_on_entry_and_is_kept(void) {
  load_program(LOOPS);
  for (int i = 0; i < 3; i++) {
    const StatementView *stated = statement_view(statement_called("ends"));
    Term x = state_of(stated->goal, SIDE_LEFT);
    const Term invariants[] = {term_nonnegative(x), store->no,
                               term_equal(x, stated->inputs->args[0])};
    assert_int_equal(proves(stated->goal, alone(stated->goal, invariants[i], x)), i == 0);
  }
}

// Once a flag lets two loops part, a measure that fell while they were in step ends neither.
static void a_measure_is_for_one_loop(void) {
  load_program(LOOPS);
  Goal *goal = goal_for("twins");
  assert_true(proves(goal, in_step(goal, false)));
  goal = goal_for("twins");
  Induction induction = in_step(goal, false);
  induction.measure = state_of(goal, SIDE_LEFT);
  assert_false(proves(goal, induction));
}

// What a loop keeps would seem to follow its state from round to round.
static void a_loop_is_not_entered_with_the_state_of_a_round(void) {
  load_program("proc masked(b: bool) -> bool { c <$ bool; while b { b = c; } return b; }\n"
               "lemma ends(b: bool): masked(b) ~ false when both return;\n");
  for (int reads_state = 0; reads_state < 2; reads_state++) {
    Goal *goal = goal_for("ends"), *cases[2];
    Term old = goal_view(goal)->tapes[SIDE_LEFT].items[0].value, fresh = any(store->boolean);
    Term image = term_add(fresh, reads_state ? state_of(goal, SIDE_LEFT) : store->yes);
    goal = goal_change(goal, SIDE_LEFT, (Bijection){LIST(fresh), LIST(old), LIST(image), NULL});
    assert_non_null(goal);
    goal = goal_fix(goal, SIDE_LEFT, LIST(fresh));
    assert_non_null(goal);
    assert_int_equal(!goal_loop(goal, alone(goal, store->yes, NULL), cases), reads_state);
  }
}

// A loop that counts up from 1 ends.
static void a_loop_ends_only_by_a_measure_that_falls(void) {
  load_program(LOOPS);
  for (int i = 0; i < 3; i++) {
    Goal *goal = goal_for("grows");
    Term x = state_of(goal, SIDE_LEFT);
    const Term measures[] = {NULL, x, integer(1)};
    assert_false(proves(goal, alone(goal, term_below(integer(0), x), measures[i])));
  }
}

// The same, as 1 / x falls for ever.
static void a_measure_is_an_int(void) {
  load_program(LOOPS);
  Goal *goal = goal_for("grows"), *cases[2];
  Term x = state_of(goal, SIDE_LEFT), positive = term_below(integer(0), x);
  assert_true(goal_loop(goal, alone(goal, positive, x), cases));
  Term shrinking = term_inverse(term_cast(store->real, x));
  assert_false(goal_loop(goal, alone(goal, positive, shrinking), cases));
}

// A loop that counts down from -1 reaches 0.
static void a_measure_stays_at_0_or_above(void) {
  load_program(LOOPS);
  assert_false(proves_by_its_state("sinks"));
}

// A loop that ends does not fail.
static void a_round_under_a_measure_does_not_fail(void) {
  load_program(LOOPS);
  assert_false(proves_by_its_state("fails"));
}

// The loop would start from a value that is drawn after it.
static void a_loop_is_run_after_the_cells_it_reads(void) {
  load_program(LOOPS);
  Goal *goal = goal_for("later"), *cases[2];
  Term x = state_of(goal, SIDE_LEFT), cell = goal_view(goal)->tapes[0].items[0].value;
  Induction induction = alone(goal, term_nonnegative(x), x);
  assert_false(goal_loop(goal, induction, cases));
  assert_contains(goal_refusal(goal), "drawn later");
  assert_true(proves(goal_fix(goal, SIDE_LEFT, LIST(cell)), induction));
}

// By cases on the state, as if it were the same in every round: each case is kept or never met.
static void nothing_is_assumed_about_the_state(void) {
  load_program(LOOPS);
  Goal *goal = goal_for("fails"), *cases[2];
  Term x = state_of(goal, SIDE_LEFT);
  assert_true(goal_cases(goal, term_equal(x, integer(5)), cases));
  assert_false(proves(cases[1], alone(goal, store->yes, x)));
  assert_contains(goal_refusal(cases[1]), "every round");
}

// Counting down by 1 and by 2 ends at the same number, as the shorter loop is never waited for.
static void two_loops_stay_in_step(void) {
  load_program(LOOPS);
  Goal *goal = goal_for("twins"), *cases[2];
  assert_true(proves(goal, in_step(goal, false)));
  goal = goal_for("apart");
  Induction induction = in_step(goal, false);
  induction.invariant = store->yes;
  assert_false(goal_loop(goal, induction, cases));
  assert_contains(goal_refusal(goal), "differ on entry");
  goal = goal_for("pace");
  induction = in_step(goal, false);
  induction.invariant = store->yes;
  assert_true(goal_loop(goal, induction, cases));
  assert_false(goal_close(cases[0], EFFORT_FULL));
}

// A loop that fails at 5 is like one that does not.
static void two_loops_fail_together(void) {
  load_program(LOOPS);
  for (int partial = 0; partial < 2; partial++) {
    Goal *goal = goal_for("together");
    assert_false(proves(goal, in_step(goal, partial)));
  }
}

// Any two loops are alike that have as many ways to end.
static void a_loop_is_not_coupled_as_a_uniform_cell(void) {
  load_program(LOOPS);
  Goal *goal = goal_for("flips");
  Term left = LIST(loop_of(goal, SIDE_LEFT).value), right = LIST(loop_of(goal, SIDE_RIGHT).value);
  assert_null(goal_couple(goal, SIDE_LEFT, (Bijection){left, right, left, NULL}, EFFORT_FULL));
  assert_contains(goal_refusal(goal), "not uniform");
}

// Each way for a loop to end is as likely as any other.
static void a_loop_is_not_integrated_as_a_uniform_cell(void) {
  load_program(LOOPS);
  Cell cell = loop_of(goal_for("flips"), SIDE_LEFT);
  Term value = cell.value, point = term_zero(value->sort), zero = fraction(0, 1);
  const Mass *mass =
      mass_define(nothing(), any(store->real), TAPE(cell), chance_of(term_equal(value, point)));
  assert_null(mass_integrate(mass, value, EVENT_POINT, point, zero, fraction(1, 1)));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      RULE(a_loop_invariant_holds_on_entry_and_is_kept),
      RULE(a_measure_is_for_one_loop),
      RULE(a_loop_is_not_entered_with_the_state_of_a_round),
      RULE(a_loop_ends_only_by_a_measure_that_falls),
      RULE(a_measure_is_an_int),
      RULE(a_measure_stays_at_0_or_above),
      RULE(a_round_under_a_measure_does_not_fail),
      RULE(a_loop_is_run_after_the_cells_it_reads),
      RULE(nothing_is_assumed_about_the_state),
      RULE(two_loops_stay_in_step),
      RULE(two_loops_fail_together),
      RULE(a_loop_is_not_coupled_as_a_uniform_cell),
      RULE(a_loop_is_not_integrated_as_a_uniform_cell),
  };
  return RUN_RULES(tests);
}
