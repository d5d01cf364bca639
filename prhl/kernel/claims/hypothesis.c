#define INSIDE_KERNEL
#include "prhl/kernel/claims/hypothesis.h"

#include "prhl/kernel/reify/loop.h"
#include "prhl/kernel/reify/reify.h"

Term *claim_frame(Signature *signature, const Claim *claim) {
  Term *frame = NEW_ARRAY(&signature->store->arena, Term, claim->frame.variables.count);
  for (size_t i = 0; i < claim->frame.input_count; i++) {
    const Variable *input = claim->frame.variables.items[i];
    if (input->type->kind == TYPE_GAME)
      store_give_up(signature->store, false, "a variable is a game");
    frame[i] = term_variable(signature_sort(signature, input->type), input->name);
  }
  return frame;
}

// NULL unless the claim is that something holds on every tape.
static Term on_every_tape(Run *run, const Claim *claim) {
  Store *store = run->signature->store;
  Means means = {0};
  run->means = &means;
  Term body = reify(run, claim->formula), one = term_one(store->real);
  run->means = NULL;
  body = term_and(run->outcome.ok, body);
  Tape tape = run->outcome.tape;
  if (means.count) { // every tape has some mass, so Pr[e] == 1 says that e always holds
    const Mean *mean = &means.items[0];
    if (means.count > 1 ||
        !SIDE_CONDITION(hypothesis_of_a_probability, mean->expr->kind == EXPR_PR) ||
        !SIDE_CONDITION(hypothesis_is_certain, body == term_equal(mean->atom, one)))
      return NULL;
    tape = mean->outcome.tape;
    body = term_equal(mean->outcome.value, one);
  }
  // A loop does not end in every way that its cell allows.
  if (!SIDE_CONDITION(hypothesis_has_no_loop, !tape_has_loop(tape))) return NULL;
  return term_forall(tape_values(store, tape), term_implies(tape_within(store, tape), body));
}

// Lemma call, and Induction.
//   the claim is given or proved; or it is the one being proved, and its measure is lower
//   -------------------------------------------------------------------------------------
//   `requires` implies its formula, on every tape
Term claim_formula(Signature *signature, const Claim *claim, const Term *inputs, Term measure) {
  Store *store = signature->store;
  Term *frame = claim_frame(signature, claim);
  Term variables = term_tuple(store, inputs ? 0 : claim->frame.input_count, frame);
  for (size_t i = 0; inputs && i < claim->frame.input_count; i++) frame[i] = inputs[i];
  Run run = run_begin(signature, frame, claim->frame.variables.count), apart = run;
  Term premise = claim->requires ? reify_condition(&run, claim->requires) : store->yes;
  for (size_t i = 0; i < claim->frame.input_count && !inputs; i++)
    premise = term_and(premise,
                       value_is_proper(signature, claim->frame.variables.items[i]->type, frame[i]));
  if (measure) {
    Term own = reify(&apart, claim->proof.measure);
    premise = term_and(term_and(premise, apart.outcome.ok),
                       term_and(term_nonnegative(own), term_below(own, measure)));
  }
  Term body = claim->kind == CLAIM_HOLDS &&
                      SIDE_CONDITION(hypothesis_measure_draws_nothing, !apart.outcome.tape.count)
                  ? on_every_tape(&run, claim)
                  : NULL;
  if (!body)
    store_give_up(
        store, false,
        "%s cannot be called: it is not a formula, free of loops, that holds on every tape",
        claim->name);
  return term_forall(variables, term_implies(premise, body));
}
