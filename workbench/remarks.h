// Results in words. Lines are as in workbench/witness.h: prose starts in the first column, and what
// is to be shown as it is starts with a space.
#ifndef WORKBENCH_REMARKS_H
#define WORKBENCH_REMARKS_H

#include "workbench/check.h"

// Why the claim has its verdict, and how far it was cross-checked.
void describe_result(Text *out, const Result *result);

// The steps of its derivation, and its coupling as source.
void describe_derivation(Text *out, const Result *result);

// "lemma", "obligation", "axiom" or "assumption".
const char *role_name(Role role);

// The same, but "theorem" for a lemma that was stated as one.
const char *claim_noun(const Claim *claim);

#endif
