// Claims as closed formulas, for use in the proof of another claim or, by induction, of themselves.
#ifndef PRHL_KERNEL_CLAIMS_HYPOTHESIS_H
#define PRHL_KERNEL_CLAIMS_HYPOTHESIS_H

#include "prhl/kernel/reify/outcome.h"

// A frame with a new variable for each input of the claim.
Term *claim_frame(Signature *signature, const Claim *claim);

#ifdef INSIDE_KERNEL
// That the claim holds at these inputs, or at all if there are none; with a measure, only where
// the claim's own is below that. Gives up if the claim has no such form.
Term claim_formula(Signature *signature, const Claim *claim, const Term *inputs, Term measure);
#endif

#endif
