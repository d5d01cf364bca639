// Decides a claim about procs at one choice of parameters, instance and inputs.
#ifndef SAMPLING_REFUTE_DECIDE_H
#define SAMPLING_REFUTE_DECIDE_H

#include "sampling/count/enumerator.h"
#include "sampling/run/witness.h"

// With ANSWER_UNKNOWN, the interpreter's halt says why. Otherwise it is HALT_NONE.
typedef enum { ANSWER_TRUE, ANSWER_FALSE, ANSWER_UNKNOWN } Answer;

typedef struct {
  Enumerator *enumerator;
  const Claim *claim;
  Value *locals;
  Witness *witness; // or NULL. Filled in, but for its situation, if the claim is false
  Arena *arena;     // of the witness
} Question;

// The work that may go past the budget, to show a counterexample that has been found.
enum { WITNESS_WORK = 1 << 22 };

// A condition that draws nothing. A missing one is true, and one that fails is false.
Answer decide_condition(Enumerator *enumerator, const Frame *frame, const Expr *condition,
                        Value *locals);

// Neither looks at `requires`.
Answer decide_formula(const Question *question);     // CLAIM_HOLDS
Answer decide_equivalence(const Question *question); // CLAIM_EQUIVALENT

static inline Answer decide_claim(const Question *question) {
  return question->claim->kind == CLAIM_HOLDS ? decide_formula(question)
                                              : decide_equivalence(question);
}

#endif
