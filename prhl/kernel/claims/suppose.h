// A claim's hypotheses, for the rules of prhl/kernel/cost.
#ifndef PRHL_KERNEL_CLAIMS_SUPPOSE_H
#define PRHL_KERNEL_CLAIMS_SUPPOSE_H

#include "prhl/kernel/cost/cost.h"

// Whether the adversary is efficient against each game, an EXPR_GAME over the claim's variables.
// The store must be new.
Refusal claim_adversary_refusal(Store *store, const Program *program, const Claim *claim,
                                const Routine *adversary, Exprs games);

#ifdef INSIDE_KERNEL
void claim_suppose(Signature *signature, const Claim *claim, const Term *frame, Term requires);
#endif

#endif
