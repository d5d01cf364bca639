// Where, and on what condition, a procedure uses a secret.
#ifndef PRHL_SEARCH_EVENTS_USES_H
#define PRHL_SEARCH_EVENTS_USES_H

#include "prhl/search/search.h"

// A formula that reads none of `hidden`, and without which the subject does not depend on `atom`.
Term use_condition(Term subject, Term atom, Term hidden);
// The lookups in a table, innermost first; or any other variable itself, if the subject reads it.
Terms lookups_in(Term subject, Term secret);
Term key_of_lookup(Term lookup, Term secret);
// One access for each lookup of the secret.
Accesses find_accesses(Term effects, Term secret);
// Draws the secret at first use. NULL if the kernel refuses.
const Machine *defer_secret(const Machine *machine, Term secret);

#endif
