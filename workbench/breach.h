// Attacks on computational claims that have no proof, and on assumptions.
#ifndef WORKBENCH_BREACH_H
#define WORKBENCH_BREACH_H

#include "workbench/check.h"

// Refutes those of the judged results that have an attack, and warns of each assumption that has.
// `results` are by Claim.index. It needs the prover's stack, and the program to itself.
void find_breaches(Session *session, CheckOptions options, Result *const *results, size_t count);

// Each appends whole lines, as in workbench/witness.h.
void describe_breach(Text *out, const FoundAttack *breach);
void describe_false_assumptions(Text *out, const Result *result);

#endif
