// The side conditions of part.c and recall.c. Each test gives a rule a good proposal and a bad one,
// and the comment above it says what the bad one would prove.
#define INSIDE_KERNEL
#include "prhl/kernel/claims/recall.h"
#include "prhl/kernel/runs/part.h"
#include "tests/soundness/fixture.h"

static const Mass *mean_of(const Context *context, Tape tape, Term weight) {
  return mass_define(context, any(store->real), tape, weight);
}

// Pr[coin] is at most 0, or the mean of -[coin] at most -1.
static void a_part_has_a_factor_that_no_cell_decides(void) {
  Term coin = any(store->boolean), heads = chance_of(coin), one = fraction(1, 1);
  const Mass *whole = mean_of(nothing(), TAPE(FULL(coin)), heads);
  const Part *part = part_new(whole, one, store->yes, heads);
  assert_ptr_equal(mass_view(part_close(part, mass_average(part_mass(part), coin)))->weight,
                   fraction(1, 2));
  assert_null(part_new(whole, one, term_not(coin), heads));
  assert_null(part_new(whole, heads, store->yes, heads));
  assert_null(part_new(whole, fraction(-1, 1), store->yes, heads));
}

// Pr[coin] is 0, by another mass or under a false hypothesis; or it is [coin].
static void a_part_is_closed_by_its_own_number(void) {
  Term coin = any(store->boolean), heads = chance_of(coin), zero = fraction(0, 1);
  const Part *part =
      part_new(mean_of(nothing(), TAPE(FULL(coin)), heads), fraction(1, 1), store->yes, heads);
  const MassView *own = mass_view(part_mass(part));
  assert_non_null(part_close(part, mass_replace(part_mass(part), AT_MOST, fraction(1, 1))));
  assert_null(part_close(part, mass_constant(own->context, zero)));
  assert_null(
      part_close(part, mass_replace(mass_constant(given(store->no), own->subject), EXACTLY, zero)));
  assert_null(part_close(part, part_mass(part)));
}

static const char CLAIMS[] = "type B = bits[2];\n"
                             "fun f(x, r: B) -> bool;\n"
                             "axiom rare(x: B) requires x != 0: Pr[r <$ B: f(x, r)] <= 1 / 4;\n"
                             "lemma hope(x: B): Pr[r <$ B: f(x, r)] <= 1 / 4;\n"
                             "lemma user: f(0, 0);\n";

static Signature *signature;

static const KnownMean *known(const char *name) {
  return known_mean_new(signature, claim_called(name));
}

static void open_claims(void) {
  signature = load_program(CLAIMS);
  statement_called("user");
}

// The mean of `gain * [f(input, cell)]`, by the claim at the first cell of the tape.
static const Mass *recalled(const char *name, Tape tape, Term input, Term gain, Term bound) {
  const KnownMean *claim = known(name);
  const KnownMeanView *view = known_mean_view(claim);
  Recall recall = {LIST(input), LIST(tape.items[0].value), gain, AT_MOST, bound};
  Term weight = term_substitute(view->mean.outcome.value,
                                LIST(view->variables, tape_values(store, view->mean.outcome.tape)),
                                LIST(recall.inputs, recall.cells));
  return mass_recall(mean_of(nothing(), tape, term_multiply(gain, weight)), claim, recall);
}

// f is rarer than the axiom says, or rare at 0, or common, or as rare as an unproved lemma says.
static void only_what_a_known_claim_says_is_recalled(void) {
  open_claims();
  Term x = term_number(bits(2), 1), one = fraction(1, 1), quarter = fraction(1, 4);
  Tape tape = TAPE(FULL(any(bits(2))));
  assert_ptr_equal(mass_view(recalled("rare", tape, x, one, quarter))->weight, quarter);
  assert_null(recalled("rare", tape, x, one, fraction(1, 8)));
  assert_null(recalled("rare", tape, term_zero(x->sort), one, quarter));
  assert_null(recalled("rare", tape, x, fraction(-1, 1), quarter));
  assert_null(recalled("hope", tape, x, one, quarter));
}

// f is rare on three values, or given another cell that avoids this one, or weighted by the cell.
static void recalled_cells_are_drawn_as_in_the_claim(void) {
  open_claims();
  Term x = term_number(bits(2), 1), r = any(bits(2)), one = fraction(1, 1),
       quarter = fraction(1, 4);
  assert_null(recalled("rare", TAPE(cell_outside(r, set_of(x))), x, one, quarter));
  assert_null(
      recalled("rare", TAPE(FULL(r), cell_outside(any(bits(2)), set_of(r))), x, one, quarter));
  assert_null(recalled("rare", TAPE(FULL(r)), x, chance_of(term_vanishes(r)), quarter));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      RULE(a_part_has_a_factor_that_no_cell_decides),
      RULE(a_part_is_closed_by_its_own_number),
      RULE(only_what_a_known_claim_says_is_recalled),
      RULE(recalled_cells_are_drawn_as_in_the_claim),
  };
  return RUN_RULES(tests);
}
