// What statement.c reads from a claim and lists in a theorem, and the bounds that go into one.
#define INSIDE_KERNEL
#include "tests/soundness/fixture.h"

// The loader allows `calls` only in a bound or a step, so these tests move it from there.
static const char COUNTING[] =
    "game Say(b: bool) { oracle f() -> bool { return b; } }\n"
    "lemma steps: Say(true) ~ Say(true) by hops { Say(calls(f) > 0); }\n";

// A cited lemma would speak of the outer adversary's calls, while its bound counts the reduction's.
static void a_claims_games_do_not_read_the_calls(void) {
  load_program(COUNTING);
  Claim claim = *claim_called("steps");
  assert_non_null(statement_of(&claim));
  claim.sides[1] = claim.proof.steps.items[0]->game;
  expect_give_up("number of calls");
  statement_of(&claim);
}

// The same, by way of its precondition.
static void a_claims_precondition_does_not_read_the_calls(void) {
  load_program(COUNTING);
  Claim claim = *claim_called("steps");
  claim.requires = claim.proof.steps.items[0]->game->operands.items[0];
  expect_give_up("number of calls");
  statement_of(&claim);
}

// A bound on an advantage would be taken for a formula, and a claim would have a theorem with no
// gap.
static void facts_prove_no_claim_about_games(void) {
  load_program("game Say(b: bool) { oracle f() -> bool { return b; } }\n"
               "lemma holds(b: bool) requires b: b;\n"
               "lemma games(b: bool): Adv(Say(true), Say(false)) <= 1;\n");
  assert_non_null(theorem_by_facts(&scratch, statement_called("holds"), (Facts){0}, EFFORT_FULL));
  assert_null(theorem_by_facts(&scratch, statement_called("games"), (Facts){0}, EFFORT_FULL));
}

static void assert_rests_on(const char *lemma, const char *axiom) {
  const Theorem *theorem =
      theorem_by_facts(&scratch, statement_called(lemma), (Facts){0}, EFFORT_FULL);
  assert_non_null(theorem);
  assert_int_equal(theorem_rests_on(&scratch, theorem).count, axiom != NULL);
  if (axiom) assert_ptr_equal(theorem_rests_on(&scratch, theorem).items[0], claim_called(axiom));
}

// A theorem would seem to need no axiom: one with no quantifier, one that is instantiated, or one
// whose quantifier a hypothesis does away with.
static void a_theorem_lists_the_axioms_that_it_uses(void) {
  load_program("fun c() -> bool; axiom plain: c(); lemma by_plain: c();\n"
               "fun p(x: int) -> bool; axiom all(x: int): p(x);\n"
               "lemma by_instance: p(0); lemma by_nothing: p(0) or not p(0);\n"
               "lemma by_order(i, j, k: int) requires p(i) and i > j and j > k: i > k;\n"
               "fun d() -> bool; fun e() -> bool; fun r(x: int) -> bool;\n"
               "axiom either(x: int): r(x) and e() or d();\n"
               "lemma by_rewriting requires not e(): d();\n");
  assert_rests_on("by_plain", "plain");
  assert_rests_on("by_instance", "all");
  assert_rests_on("by_nothing", NULL);
  assert_rests_on("by_order", NULL);
  assert_rests_on("by_rewriting", "either");
}

// The same, where the goal is the axiom itself, or its denial contradicts the axiom at once.
static void an_axiom_is_listed_though_it_is_not_instantiated(void) {
  load_program("fun p(x: int) -> bool; axiom all(x: int): p(x);\n"
               "lemma itself: forall(y: int): p(y);\n"
               "lemma by_hypothesis(b: bool) requires (forall(y: int): p(y)) ==> b: b;\n"
               "fun r(x: int) -> bool; fun d() -> bool; axiom both(x: int): r(x) ==> d();\n"
               "lemma collapsed requires not d(): forall(y: int): not r(y);\n");
  assert_rests_on("itself", "all");
  assert_rests_on("by_hypothesis", "all");
  assert_rests_on("collapsed", "both");
}

// The reduction calls only one of the games twice, and the bound would count the other's calls.
static void a_citation_counts_the_calls_in_both_games(void) {
  Signature *signature = load_program(
      "game Say(b: bool) { oracle f() -> bool { return b; } }\n"
      "game Retry(O: Say) { oracle f() -> bool { if O.f() { return true; } return O.f(); } }\n"
      "lemma up: Adv(Say(false), Say(true)) <= calls(f) + 1;\n"
      "lemma down: Adv(Say(true), Say(false)) <= calls(f) + 1;\n");
  Term calls = term_cast(store->real, signature_budget(signature, "f"));
  for (int down = 0; down < 2; down++) {
    const Statement *statement = statement_called(down ? "down" : "up");
    const StatementView *stated = statement_view(statement);
    const Theorem *theorem = theorem_by_distance(
        &scratch, statement,
        distance_trivial(signature, stated->context, stated->games[0], stated->games[1]));
    assert_non_null(theorem);
    const Distance *distance =
        distance_cite(signature, nothing(), stated->claim, theorem, NO_TERMS,
                      game_called("Retry(Say(true))"), (Hole){&(size_t){1}, 1, 1});
    assert_ptr_equal(distance_view(distance)->slack,
                     term_add(term_add(calls, calls), fraction(1, 1)));
  }
}

// An axiom about games would go unlisted, or give a bound where it has none.
static void a_cited_axiom_is_listed_and_gives_only_its_bound(void) {
  Signature *signature = load_program("game Say(b: bool) { oracle f() -> bool { return b; } }\n"
                                      "axiom near(d: int): Adv(Say(true), Say(false)) <= 1 / d;\n");
  for (long d = 0; d <= 2; d += 2) {
    const DistanceView *apart = distance_view(distance_cite(
        signature, nothing(), claim_called("near"), NULL, LIST(integer(d)), NO_TERMS, (Hole){0}));
    assert_ptr_equal(apart->slack, fraction(1, d ? d : 1));
    assert_ptr_equal(apart->rests_on.items[0], claim_called("near"));
  }
}

// 1 / 2^(n - m) is negligible, though m may keep up with n.
static void no_size_narrows_a_negligible_width(void) {
  Signature *signature = load_program("param n, m: size;\n");
  Term n = signature->params[0], m = signature->params[1];
  for (int narrows = 0; narrows < 2; narrows++) {
    Term power = TERM_NODE(OP_POWER, store->integer, integer(2),
                           narrows ? term_subtract(n, m) : term_add(n, m));
    Term slack = term_inverse(term_cast(store->real, power));
    assert_int_equal(first_noticeable(signature, slack) != NULL, narrows);
  }
}

// What a run does after it has failed would excuse the failure.
static void a_flag_keeps_its_value_after_a_failure(void) {
  load_program("game Before { var bad = false; oracle f(b: bool) { bad = true; assert b; } }\n"
               "game After { var bad = false; oracle f(b: bool) { assert b; bad = true; } }\n"
               "game Start(b: bool) { var x = 1 / (if b then 1 else 0); var bad = true; }\n");
  for (int after = 0; after < 2; after++) {
    const MachineView *view =
        machine_view(machine_called(nothing(), after ? "After" : "Before", "bad"));
    const Procedure *call = &view->procedures.items[1];
    Term reached = after ? call->inputs->args[0] : store->yes;
    assert_true(
        valid(term_equal(call->sets_flag, term_and(reached, term_not(view->state->args[0])))));
  }
  for (int fails = 0; fails < 2; fails++) {
    const Machine *start = machine_called(nothing(), fails ? "Start(false)" : "Start(true)", "bad");
    assert_int_equal(term_is_false(machine_view(start)->procedures.items[0].sets_flag), fails);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      RULE(a_claims_games_do_not_read_the_calls),
      RULE(a_claims_precondition_does_not_read_the_calls),
      RULE(facts_prove_no_claim_about_games),
      RULE(a_theorem_lists_the_axioms_that_it_uses),
      RULE(an_axiom_is_listed_though_it_is_not_instantiated),
      RULE(a_citation_counts_the_calls_in_both_games),
      RULE(a_cited_axiom_is_listed_and_gives_only_its_bound),
      RULE(no_size_narrows_a_negligible_width),
      RULE(a_flag_keeps_its_value_after_a_failure),
  };
  return RUN_RULES(tests);
}
