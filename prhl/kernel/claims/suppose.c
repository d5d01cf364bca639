#define INSIDE_KERNEL
#include "prhl/kernel/claims/suppose.h"

#include "prhl/kernel/claims/hypothesis.h"
#include "prhl/kernel/games/machine.h"
#include "prhl/kernel/reify/reify.h"

enum { READING_WORK = 20000000 };

typedef struct {
  Signature *signature;
  const Claim *axiom;
  Term formula;
} AxiomReading;

static void try_axiom(void *data) {
  AxiomReading *reading = data;
  reading->formula = claim_formula(reading->signature, reading->axiom, NULL, NULL);
}

static Term read_axiom(Signature *signature, const Claim *axiom) {
  AxiomReading reading = {signature, .axiom = axiom};
  store_try(signature->store, READING_WORK, try_axiom, &reading);
  return reading.formula;
}

void claim_suppose(Signature *signature, const Claim *claim, const Term *frame, Term requires) {
  cost_suppose(signature, (Supposition){claim, frame, requires, read_axiom});
}

Refusal claim_adversary_refusal(Store *store, const Program *program, const Claim *claim,
                                const Routine *adversary, Exprs games) {
  Signature *signature = signature_new(store, program, (Settings){0}, claim->uses.conditions);
  Run run = run_begin(signature, claim_frame(signature, claim), claim->frame.variables.count);
  run.means = &(Means){0};
  Term requires = claim->requires ? reify_condition(&run, claim->requires) : store->yes;
  claim_suppose(signature, claim, run.frame, requires);
  const Context *context =
      context_assume(context_empty(store), term_and(signature->conditions, requires));
  Refusal refusal = {0};
  for (size_t i = 0; i < games.count && !refusal.reason; i++) {
    Term game = game_reify((Reader){signature, run.frame, .frame_size = run.frame_size}, context,
                           games.items[i]);
    refusal = adversary_refusal(signature, adversary, game, &(Reliance){0});
  }
  return refusal;
}
