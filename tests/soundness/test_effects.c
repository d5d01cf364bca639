// Places where the loader lets nothing draw. The kernel does not take its word for that, since a
// cell that is on no tape would pass for a constant. Each test grafts a draw into the typed
// program.
#define INSIDE_KERNEL
#include "prhl/kernel/claims/hypothesis.h"
#include "tests/soundness/fixture.h"

static const char SOURCE[] =
    "proc die() -> int { x <$ 0..6; return x; }\n"
    "lemma drawn: die() >= 0;\n"
    "game Say(k: int) { oracle f() -> int { return k; } }\n"
    "lemma same: Say(0) ~ Say(1);\n"
    "axiom near: Adv(Say(0), Say(1)) <= (0 as int);\n"
    "fun down(k: int) -> int decreases k = if k <= 0 then 0 else down(k - 1);\n"
    "lemma ends(k: int): down(k) == 0;\n"
    "fun p(k: int) -> bool;\n"
    "lemma all(k: int): p(k) by induction on k { all(k - 1); }\n"
    "lemma any(k: int): p(k) by induction on k;\n"
    "lemma local(k: int): p(k) by induction on k { j = 1; local(j); }\n";

static Signature *signature;

static const Expr *load_draw(void) {
  signature = load_program(SOURCE);
  return claim_called("drawn")->formula->operands.items[0];
}

// Two games with different draws for an argument would be one and the same.
static void an_argument_of_a_game_draws_nothing(void) {
  const Expr *draw = load_draw();
  assert_non_null(statement_called("same"));
  claim_called("same")->sides[0]->operands.items[0] = draw;
  expect_give_up("may fail or draw");
  statement_called("same");
}

static const Distance *cite_near(void) {
  return distance_cite(signature, nothing(), claim_called("near"), NULL, NO_TERMS,
                       game_called("Say(0)"), (Hole){0});
}

// Each round of a hybrid would have the same bound.
static void a_cited_bound_draws_nothing(void) {
  const Expr *draw = load_draw();
  assert_non_null(cite_near());
  claim_called("near")->formula->operands.items[0] = draw;
  expect_give_up("the bound of near draws");
  cite_near();
}

// A measure that is drawn anew may fall for ever.
static void the_measure_of_a_recursion_draws_nothing(void) {
  const Expr *draw = load_draw();
  ((Routine *)claim_called("ends")->formula->operands.items[0]->routine)->measure = draw;
  expect_give_up("the measure of down draws");
  statement_called("ends");
}

// The proof's variables would hold cells that no tape has.
static void a_proof_draws_nothing(void) {
  const Expr *draw = load_draw();
  assert_non_null(statement_called("local"));
  ((Stmt *)claim_called("local")->proof.body.items[0])->value = draw;
  expect_give_up("the proof draws");
  statement_called("local");
}

// The claim would be known wherever one draw is below another.
static void the_measure_of_a_hypothesis_draws_nothing(void) {
  const Expr *draw = load_draw();
  assert_non_null(claim_formula(signature, claim_called("any"), NULL, integer(3)));
  ((Claim *)claim_called("any"))->proof.measure = draw;
  expect_give_up("cannot be called");
  claim_formula(signature, claim_called("any"), NULL, integer(3));
}

// p holds everywhere, because it holds one lower.
static void a_lemma_that_calls_itself_has_a_measure(void) {
  load_draw();
  assert_non_null(statement_called("all"));
  ((Claim *)claim_called("all"))->proof.measure = NULL;
  expect_give_up("has not proved");
  statement_called("all");
}

// A mass that still has a tape is a mean over cells whose domains the call knows nothing of.
static void the_chance_of_a_call_draws_nothing(void) {
  load_program("game Coin { var bad = false; oracle f() { x <$ bool; bad = bad or x; } }");
  const Machine *coin = machine_called(nothing(), "Coin", "bad");
  const MachineView *view = machine_view(coin);
  const Mass *open = risk_mass(coin, 1);
  const Mass *closed = mass_average(open, mass_view(open)->tape.items[0].value);
  Term potential = term_cast(store->real, view->counters->args[0]);
  Term bound = term_cast(store->real, view->budgets->args[0]);
  assert_non_null(risk_new(coin, (const Mass *[]){risk_mass(coin, 0), closed}, potential, bound));
  assert_null(risk_new(coin, (const Mass *[]){risk_mass(coin, 0), open}, potential, bound));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      RULE(an_argument_of_a_game_draws_nothing),
      RULE(the_chance_of_a_call_draws_nothing),
      RULE(a_cited_bound_draws_nothing),
      RULE(the_measure_of_a_recursion_draws_nothing),
      RULE(a_proof_draws_nothing),
      RULE(the_measure_of_a_hypothesis_draws_nothing),
      RULE(a_lemma_that_calls_itself_has_a_measure),
  };
  return RUN_RULES(tests);
}
