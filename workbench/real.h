// Real sizes: primitives behind abstract names, with the axioms about them put to the test.
#ifndef WORKBENCH_REAL_H
#define WORKBENCH_REAL_H

#include "sampling/real/trial.h"
#include "workbench/session.h"

// A realization in which to run the query. Each of `bind` is `F=aes128`; `seed` may be NULL.
const Realization *realization_for_query(Session *session, const Query *query, Strings bind,
                                         const char *seed);

// A realization with every parameter set, and the axioms that fail in it.
typedef struct Stand Stand;

const Stand *stand_for_claims(Session *session, Strings bind, const char *seed);

// Skips a claim that rests on an axiom that fails. Threads may call this at once.
const Trial *stand_try(Arena *arena, const Stand *stand, TrialRequest request);

const char *primitive_names(Arena *arena);

#endif
