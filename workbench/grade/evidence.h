// Evidence for an attack whose advantage could not be proved.
#ifndef WORKBENCH_GRADE_EVIDENCE_H
#define WORKBENCH_GRADE_EVIDENCE_H

#include "workbench/check.h"

// Whether enumeration found nothing against the attack's claim, and sampling confirms it at every
// size and instance that is tried. Appends a sentence that says where, or why not. The tapes come
// from `seed`, which must depend on all of the attack's text, or the attack could know them.
bool attack_has_evidence(Session *session, const Result *result, const char *seed, Text *out);

#endif
