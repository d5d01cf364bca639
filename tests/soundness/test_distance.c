// The side conditions of simulation.c, distance.c, cite.c and statement.c. Each test gives a rule
// a good proposal and a bad one, and the comment above it says what the bad one would prove.
#define INSIDE_KERNEL
#include "prhl/kernel/games/charge.h"
#include "tests/soundness/fixture.h"

static const char GAMES[] =
    "param n: size;\n"
    "game Say(b: bool) { oracle f() -> bool { return b; } }\n"
    "game More { oracle f() -> bool { return true; } oracle g() { } }\n"
    "game Echo { oracle f(x: bool) -> bool { return x; } }\n"
    "game Fail(b: bool) { oracle f() -> bool { assert b; return true; } }\n"
    "game Flag(b: bool) { var bad = false; oracle f() -> bool { bad = true; return b; } }\n"
    "game Flip(start: bool) { var s = start; oracle f() -> bool { s = not s; return s; } }\n"
    "game Last { var s = false; oracle f(x: bool) -> bool { t = s; s = x; return t; } }\n"
    "game Guess { var k <$ Z[3]; oracle f(x: Z[3]) -> bool { return x == k; } }\n"
    "game Never { oracle f(x: Z[3]) -> bool { return false; } }\n"
    "game Until(i: int) { var c = 0; oracle f() -> bool { c = c + 1; return c <= i; } }\n"
    "game Two { var H <$ bool -> bool; var J <$ bool -> bool;\n"
    "  oracle f() -> bool { return H(true) == J(true); } }\n"
    "game At(i: int) { oracle f() -> bool { return i > 0; } }\n"
    "game Wrap(b: bool, O: Say) { oracle f() -> bool { return O.f(); } }\n"
    "assume step(i: int) requires i != 7: At(i) ~~ At(i + 1);\n"
    "assume any_step(i: int): At(i) ~~ At(i + 1);\n"
    "lemma same: Say(true) ~ Say(true);\n"
    "lemma other: Say(true) ~ Say(false);\n"
    "lemma half: Adv(Say(true), Say(false)) <= 1 / 2;\n"
    "lemma whole: Adv(Say(true), Say(false)) <= 1;\n"
    "lemma hidden: Say(true) ~~ Say(false);\n"
    "lemma exact: At(0) ~ At(1);\n"
    "lemma assumed: At(0) ~~ At(1);\n"
    "lemma runs(b: bool): b ~ true;\n"
    "lemma ensured: true ~ false ensures true;\n"
    "lemma one_fails(d: int): 1 / d ~ 1 ensures true;\n"
    "lemma holds(b: bool): b or not b;\n"
    "lemma fails(b: bool): b;\n";

static Signature *signature;
static const Context *context;
static const Machine *machines[2];

static void load(void) {
  signature = load_program(GAMES);
  context = nothing();
}

static void pair(const char *left, const char *right, const char *flag) {
  machines[0] = machine_called(context, left, flag);
  machines[1] = machine_called(context, right, flag);
}

static const MachineView *side(size_t index) { return machine_view(machines[index]); }

static Simulation *simulation_of(Term invariant) {
  return simulation_new(machines, invariant, (Term[]){NO_TERMS, NO_TERMS});
}

// With no coupling, and no risks.
static const Distance *simulate(Term invariant) {
  Simulation *simulation = simulation_of(invariant);
  EACH (i, side(0)->procedures) goal_close(simulation_goal(simulation, i), EFFORT_FULL);
  return distance_simulate(simulation, (const Risk *[]){NULL, NULL});
}

// Flip(true) ~ Flip(false), by a relation that does not hold at the start.
static void an_invariant_holds_at_the_start(void) {
  load();
  for (int same = 0; same < 2; same++) {
    pair("Flip(true)", same ? "Flip(true)" : "Flip(false)", NULL);
    assert_int_equal(simulate(term_equal(side(0)->state, side(1)->state)) != NULL, same);
  }
}

// Flip(false) always says true.
static void an_invariant_is_kept(void) {
  load();
  pair("Flip(false)", "Say(true)", NULL);
  assert_null(simulate(term_not(side(0)->state->args[0])));
  pair("Say(true)", "Say(true)", NULL);
  assert_non_null(simulate(store->yes));
}

// Say(true) ~ Say(false), and Fail(true) ~ Fail(false).
static void results_and_failures_agree(void) {
  load();
  pair("Fail(true)", "Say(true)", NULL);
  assert_non_null(simulate(store->yes));
  pair("Say(true)", "Say(false)", NULL);
  assert_null(simulate(store->yes));
  pair("Fail(true)", "Fail(false)", NULL);
  assert_null(simulate(store->yes));
}

// A game that says true one time too few, for the budget, always says true.
static void the_last_call_of_the_budget_counts(void) {
  load();
  Term budget = signature_budget(signature, "f"), until = game_called("Until(0)")->args[0];
  for (long lacking = 0; lacking < 2; lacking++) {
    pair("Say(true)", "Say(true)", NULL);
    Term game = LIST(until, term_subtract(budget, integer(lacking)));
    machines[0] = machine_new(signature, context, game, NULL, false);
    assert_int_equal(!simulate(term_equal(side(0)->state, side(0)->counters)), lacking);
  }
}

// An oracle is never called after another has used up its budget.
static void another_oracle_may_have_used_its_budget(void) {
  signature = load_program("game Until(i: int) { var c = 0;\n"
                           "  oracle f() { c = c + 1; } oracle g() -> bool { return c <= i; } }\n"
                           "game Ever { oracle f() { } oracle g() -> bool { return true; } }\n");
  context = nothing();
  Term budget = signature_budget(signature, "f"), until = game_called("Until(0)")->args[0];
  for (long lacking = 0; lacking < 2; lacking++) {
    pair("Ever", "Ever", NULL);
    Term game = LIST(until, term_subtract(budget, integer(lacking)));
    machines[0] = machine_new(signature, context, game, NULL, false);
    Term counts = term_equal(side(0)->state->args[0], side(0)->counters->args[0]);
    assert_int_equal(!simulate(counts), lacking);
  }
}

// Every call has the same input as the last.
static void an_invariant_reads_no_input(void) {
  load();
  pair("Last", "Last", NULL);
  assert_non_null(simulate(term_equal(side(0)->state, side(1)->state)));
  expect_give_up("reads an argument");
  simulation_of(term_equal(side(0)->state, side(0)->procedures.items[1].inputs));
}

// Flag(true) ~ Flag(false).
static void a_flag_needs_its_risk(void) {
  load();
  pair("Flag(true)", "Flag(false)", "bad");
  const Risk *risks[2];
  for (size_t i = 0; i < 2; i++) {
    const Mass *chances[] = {risk_mass(machines[i], 0), risk_mass(machines[i], 1)};
    risks[i] = risk_new(machines[i], chances, term_cast(store->real, side(i)->counters->args[0]),
                        term_cast(store->real, side(i)->budgets->args[0]));
  }
  // This invariant is not kept, but each call that breaks it sets the flag.
  Simulation *simulation = simulation_of(term_not(side(0)->state->args[0]));
  for (size_t i = 0; i < 2; i++)
    assert_true(goal_close(simulation_goal(simulation, i), EFFORT_FULL));
  assert_null(distance_simulate(simulation, (const Risk *[]){NULL, NULL}));
  assert_null(distance_simulate(simulation, (const Risk *[]){risks[1], risks[0]}));
  Term slack = distance_view(distance_simulate(simulation, risks))->slack;
  assert_true(valid(term_at_most(term_cast(store->real, side(0)->budgets->args[0]), slack)));
}

// The two states would be one, and so equal with no invariant at all.
static void machines_share_no_variable(void) {
  load();
  pair("Flip(true)", "Flip(true)", NULL);
  assert_non_null(simulation_of(store->yes));
  machines[1] = machine_forget(machines[0]);
  expect_give_up("side by side");
  simulation_of(store->yes);
}

// An oracle of one game would go unchecked.
static void machines_have_the_same_oracles(void) {
  load();
  pair("Say(true)", "More", NULL);
  expect_give_up("side by side");
  simulation_of(store->yes);
}

// The oracles would be asked different questions.
static void machines_have_the_same_inputs(void) {
  load();
  pair("Say(true)", "Echo", NULL);
  expect_give_up("side by side");
  simulation_of(store->yes);
}

// An exponent would pass for the group element.
static void machines_have_the_same_results(void) {
  signature = load_program("group G of order 5 generator g;\n"
                           "game Power { oracle f(x: Z[5]) -> G { return g^x; } }\n"
                           "game Plain { oracle f(x: Z[5]) -> Z[5] { return x; } }\n");
  context = nothing();
  pair("Power", "Plain", NULL);
  expect_give_up("side by side");
  simulation_of(store->yes);
}

// What one machine assumes would hold for the distance.
static void machines_have_the_same_context(void) {
  load();
  pair("Say(true)", "Say(true)", NULL);
  machines[1] = machine_called(given(any(store->boolean)), "Say(true)", NULL);
  expect_give_up("side by side");
  simulation_of(store->yes);
}

// Guess never says true.
static void a_simulated_machine_is_not_charged(void) {
  load();
  pair("Never", "Guess", NULL);
  assert_non_null(simulation_of(store->yes));
  Revision revisions[2];
  for (size_t i = 0; i < 2; i++) {
    const Procedure *procedure = &side(1)->procedures.items[i];
    revisions[i] = (Revision){store->yes, term_zero(procedure->outcome.value->sort),
                              procedure->next, LIST(store->yes)};
  }
  machines[1] = machine_charge(machines[1], store->yes, revisions);
  expect_give_up("side by side");
  simulation_of(store->yes);
}

// Two random functions of one game are equal.
static void a_table_is_paired_once(void) {
  load();
  pair("Two", "Two", NULL);
  const Term *left = side(0)->world.tables.items, *right = side(1)->world.tables.items;
  Term both = LIST(right[0], right[1]);
  assert_non_null(simulation_new(machines, store->yes, (Term[]){LIST(left[0], left[1]), both}));
  expect_give_up("paired twice");
  simulation_new(machines, store->yes, (Term[]){LIST(left[0], left[0]), both});
}

// As above.
static void a_table_is_paired_with_one_of_the_other_game(void) {
  load();
  pair("Two", "Two", NULL);
  const Term *left = side(0)->world.tables.items;
  expect_give_up("paired twice");
  simulation_new(machines, store->yes, (Term[]){LIST(left[0]), LIST(left[1])});
}

static const Distance *trivial(const char *left, const char *right) {
  return distance_trivial(signature, context, game_called(left), game_called(right));
}

// Games with one name, or with the same arguments, are the same.
static void a_trivial_distance_is_0_only_for_one_game(void) {
  load();
  assert_ptr_equal(distance_view(trivial("Say(true)", "Say(true)"))->slack, fraction(0, 1));
  assert_ptr_equal(distance_view(trivial("Say(true)", "Say(false)"))->slack, fraction(1, 1));
  assert_ptr_equal(distance_view(trivial("Say(false)", "Fail(false)"))->slack, fraction(1, 1));
}

// Say(true) ~ Say(false).
static void a_chain_has_no_gap(void) {
  load();
  const Distance *yes = trivial("Say(true)", "Say(true)"),
                 *no = trivial("Say(false)", "Say(false)");
  const Distance *chain =
      distance_chain(distance_chain(yes, trivial("Say(true)", "Say(false)")), no);
  assert_ptr_equal(distance_view(chain)->slack, fraction(1, 1));
  expect_give_up("does not start where");
  distance_chain(yes, no);
}

// The same, by a step under a false hypothesis.
static void a_chain_has_one_context(void) {
  load();
  const Distance *yes = trivial("Say(true)", "Say(true)");
  context = given(store->no);
  expect_give_up("does not start where");
  distance_chain(yes, trivial("Say(true)", "Say(false)"));
}

static Term at(Term index) { return LIST(game_called("At(0)")->args[0], index); }

static const Distance *step_by(const Hybrid *hybrid, long stride) {
  Term index = hybrid_index(hybrid);
  return distance_trivial(signature, hybrid_context(hybrid), at(index),
                          at(term_add(index, integer(stride))));
}

// At(1) ~ At(0), as the step is proved for no index at all.
static void a_hybrid_runs_upwards(void) {
  load();
  assert_non_null(hybrid_new(context, "i", integer(1), integer(1)));
  expect_give_up("may end before it starts");
  hybrid_new(context, "i", integer(1), integer(0));
}

// At(0) ~ At(3), by steps that go nowhere.
static void a_hybrid_step_leads_to_the_next_game(void) {
  load();
  const Hybrid *hybrid = hybrid_new(context, "i", integer(0), integer(3));
  const DistanceView *apart =
      distance_view(distance_hybrid(hybrid, step_by(hybrid, 1), fraction(1, 1)));
  assert_ptr_equal(LIST(apart->games[0], apart->games[1], apart->slack),
                   LIST(at(integer(0)), at(integer(3)), fraction(3, 1)));
  expect_give_up("do not lead to the next");
  distance_hybrid(hybrid, step_by(hybrid, 0), fraction(0, 1));
}

// The same, by a step under a false hypothesis.
static void a_hybrid_step_is_in_the_hybrids_context(void) {
  load();
  const Hybrid *hybrid = hybrid_new(context, "i", integer(0), integer(3));
  Term game = at(hybrid_index(hybrid));
  expect_give_up("do not lead to the next");
  distance_hybrid(hybrid, distance_trivial(signature, given(store->no), game, game),
                  fraction(0, 1));
}

// The same, by a slack that is too small.
static void a_hybrids_slack_bounds_each_step(void) {
  load();
  const Hybrid *hybrid = hybrid_new(context, "i", integer(0), integer(3));
  expect_give_up("for every hybrid");
  distance_hybrid(hybrid, step_by(hybrid, 1), fraction(0, 1));
}

// The same, by a slack that is 0 at an index outside the range.
static void a_hybrids_slack_is_free_of_the_index(void) {
  load();
  const Hybrid *hybrid = hybrid_new(context, "i", integer(0), integer(3));
  Term in_range = chance_of(term_below(hybrid_index(hybrid), integer(3)));
  expect_give_up("for every hybrid");
  distance_hybrid(hybrid, step_by(hybrid, 1), in_range);
}

static const Distance *cite(const char *name, const Theorem *theorem, Term inputs) {
  return distance_cite(signature, context, claim_called(name), theorem, inputs, at(integer(0)),
                       (Hole){0});
}

// 2^n negligible advantages add up to a negligible one.
static void hybrids_that_use_an_assumption_are_few(void) {
  load();
  const Context *outer = context;
  Term n = signature->params[0], counts[] = {n, term_power(integer(2), n)};
  for (size_t i = 0; i < 2; i++) {
    const Hybrid *hybrid = hybrid_new(outer, "i", integer(0), counts[i]);
    context = hybrid_context(hybrid);
    if (i) expect_give_up("not bounded by a polynomial");
    const Distance *step = cite("any_step", NULL, LIST(hybrid_index(hybrid)));
    const DistanceView *apart = distance_view(distance_hybrid(hybrid, step, fraction(0, 1)));
    assert_ptr_equal(apart->advantages.items[0].times, counts[i]);
  }
}

// At(7) ~~ At(8), which is not assumed.
static void a_citation_meets_the_precondition(void) {
  load();
  assert_non_null(cite("step", NULL, LIST(integer(6))));
  expect_give_up("requires may not hold");
  cite("step", NULL, LIST(integer(7)));
}

// An assumption about ints would be cited for a residue.
static void a_citation_has_inputs_of_the_claims_types(void) {
  load();
  assert_non_null(cite("any_step", NULL, LIST(integer(5))));
  expect_give_up("not all known");
  cite("any_step", NULL, LIST(any(modulo(3))));
}

// Any lemma, by citing it.
static void a_cited_lemma_has_a_theorem(void) {
  load();
  expect_give_up("which is not proved");
  cite("hidden", NULL, NO_TERMS);
}

// By a distance between these games, in the claim's own context.
static const Theorem *by_trivial(const char *name, const char *left, const char *right) {
  const Statement *statement = statement_called(name);
  context = statement_view(statement)->context;
  return theorem_by_distance(&scratch, statement, trivial(left, right));
}

// Any lemma, by the theorem of another.
static void a_cited_theorem_is_about_the_cited_claim(void) {
  load();
  const Theorem *same = by_trivial("same", "Say(true)", "Say(true)");
  assert_non_null(cite("same", same, NO_TERMS));
  expect_give_up("which is not proved");
  cite("other", same, NO_TERMS);
}

// A game would stand in the place of a bool.
static void a_hole_holds_a_game(void) {
  load();
  Term around = game_called("Wrap(true, Say(true))");
  assert_ptr_equal(game_at(around, (Hole){&(size_t){2}, 1, 1}), game_called("Say(true)"));
  expect_give_up("no game in that place");
  game_replace(around, (Hole){&(size_t){1}, 1, 1}, around);
}

// Say(true) ~ Say(false), by a distance between other games.
static void a_theorem_is_about_the_claims_games(void) {
  load();
  assert_non_null(by_trivial("same", "Say(true)", "Say(true)"));
  assert_null(by_trivial("other", "Say(true)", "Say(true)"));
  assert_null(by_trivial("other", "Say(false)", "Say(false)"));
}

// The same, by a distance of 1.
static void a_theorem_has_the_claimed_bound(void) {
  load();
  assert_non_null(by_trivial("whole", "Say(true)", "Say(false)"));
  assert_null(by_trivial("half", "Say(true)", "Say(false)"));
  assert_null(by_trivial("other", "Say(true)", "Say(false)"));
  assert_null(by_trivial("hidden", "Say(true)", "Say(false)"));
}

// The same, under a false hypothesis.
static void a_theorem_is_in_the_claims_context(void) {
  load();
  const Statement *statement = statement_called("other");
  context = given(store->no);
  assert_null(theorem_by_distance(&scratch, statement, trivial("Say(true)", "Say(false)")));
}

// What is only assumed to be hard to notice is no difference at all.
static void only_a_computational_claim_uses_an_assumption(void) {
  load();
  for (int exact = 0; exact < 2; exact++) {
    const Statement *statement = statement_called(exact ? "exact" : "assumed");
    context = statement_view(statement)->context;
    const Theorem *theorem =
        theorem_by_distance(&scratch, statement, cite("step", NULL, LIST(integer(0))));
    assert_int_equal(!theorem, exact);
    if (theorem)
      assert_ptr_equal(theorem_rests_on(&scratch, theorem).items[0], claim_called("step"));
  }
}

// Every bool is true; and a claim about runs holds because its `ensures` does.
static void facts_prove_only_a_formula_that_follows(void) {
  load();
  const char *const names[] = {"holds", "fails", "one_fails"};
  for (size_t i = 0; i < 3; i++) {
    const Statement *statement = statement_called(names[i]);
    assert_int_equal(theorem_by_facts(&scratch, statement, (Facts){0}, EFFORT_FULL) != NULL, !i);
  }
}

// Every bool is distributed as true.
static void a_theorem_about_runs_needs_its_goal(void) {
  load();
  for (int open = 0; open < 2; open++) {
    const Statement *statement = statement_called(open ? "runs" : "ensured");
    goal_close(statement_view(statement)->goal, EFFORT_FULL);
    assert_int_equal(!theorem_by_coupling(&scratch, statement), open);
  }
  assert_null(theorem_by_coupling(&scratch, statement_called("fails")));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      RULE(load),
      RULE(an_invariant_holds_at_the_start),
      RULE(an_invariant_is_kept),
      RULE(results_and_failures_agree),
      RULE(the_last_call_of_the_budget_counts),
      RULE(another_oracle_may_have_used_its_budget),
      RULE(an_invariant_reads_no_input),
      RULE(a_flag_needs_its_risk),
      RULE(machines_share_no_variable),
      RULE(machines_have_the_same_oracles),
      RULE(machines_have_the_same_inputs),
      RULE(machines_have_the_same_results),
      RULE(machines_have_the_same_context),
      RULE(a_simulated_machine_is_not_charged),
      RULE(a_table_is_paired_once),
      RULE(a_table_is_paired_with_one_of_the_other_game),
      RULE(a_trivial_distance_is_0_only_for_one_game),
      RULE(a_chain_has_no_gap),
      RULE(a_chain_has_one_context),
      RULE(a_hybrid_runs_upwards),
      RULE(a_hybrid_step_leads_to_the_next_game),
      RULE(a_hybrid_step_is_in_the_hybrids_context),
      RULE(a_hybrids_slack_bounds_each_step),
      RULE(a_hybrids_slack_is_free_of_the_index),
      RULE(hybrids_that_use_an_assumption_are_few),
      RULE(a_citation_meets_the_precondition),
      RULE(a_citation_has_inputs_of_the_claims_types),
      RULE(a_cited_lemma_has_a_theorem),
      RULE(a_cited_theorem_is_about_the_cited_claim),

      RULE(a_hole_holds_a_game),
      RULE(a_theorem_is_about_the_claims_games),
      RULE(a_theorem_has_the_claimed_bound),
      RULE(a_theorem_is_in_the_claims_context),
      RULE(only_a_computational_claim_uses_an_assumption),
      RULE(facts_prove_only_a_formula_that_follows),
      RULE(a_theorem_about_runs_needs_its_goal),

  };
  return RUN_RULES(tests);
}
