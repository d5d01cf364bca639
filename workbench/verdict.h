// From what the engines said to verdicts.
#ifndef WORKBENCH_VERDICT_H
#define WORKBENCH_VERDICT_H

#include "workbench/check.h"

// `results` is by Claim.index, with NULL for the claims that were not checked.
void give_verdicts(Arena *arena, Result *const *results, size_t count);

// Whether it has to be proved, and is not taken as given.
static inline bool claim_needs_proof(const Claim *claim) {
  return claim->role == ROLE_LEMMA || claim->role == ROLE_OBLIGATION;
}

// What its written proof cites or calls, apart from the claim itself under induction.
Claims cited_claims(Arena *arena, const Claim *claim);

// Whether a counterexample at real sizes contradicts the claim itself, and not perhaps an axiom
// that was only sampled or an assumption.
bool trial_is_conclusive(const Claim *claim);

#endif
