// Random functions under other keys.
#ifndef PRHL_KERNEL_GAMES_REKEY_H
#define PRHL_KERNEL_GAMES_REKEY_H

#include "prhl/kernel/games/machine.h"

// A lookup in a table that is drawn whole, and its new key. Unless `when` holds, what it finds
// makes no difference.
typedef struct {
  Term lookup, when, key;
} Redirection;

typedef VECTOR(Redirection) Redirections;

// Replaces a tuple of tables by one new last table of this sort and name. `lookups` has a list for
// each procedure. NULL unless those cover every use, read none of the tables, and two of them have
// one new key exactly when they had one entry.
const Machine *machine_rekey(const Machine *machine, Term tables, Sort sort, const char *name,
                             const Redirections *lookups);

#endif
