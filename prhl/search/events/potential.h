// What each call of a machine costs, and what all of them do.
#ifndef PRHL_SEARCH_EVENTS_POTENTIAL_H
#define PRHL_SEARCH_EVENTS_POTENTIAL_H

#include "prhl/search/events/events.h"

typedef struct {
  Search *search;
  const Machine *machine;
  const MachineView *view;
  const Mass **chances;
  Term *costs;   // of each procedure, over the sizes of sets, counters and constants
  Term changing; // all else
} Account;

// With no costs yet.
void begin_account(Search *search, const Machine *machine, Account *account);
// False if some procedure has no such cost.
bool open_account(Search *search, const Machine *machine, Account *account);
// With `rationed`, by the game's own limits on the calls that count. NULL if that fails.
const Risk *sum_up(const Account *account, bool rationed);
// A term over constants and the sizes of the state's sets that is at least this one, or NULL.
Term round_up(Term term, Term changing, Term state);
// The sizes of the state's sets, and its counters, that occur in the term.
Terms sizes_in(Term term, Term state);
// The constants that the leaf is set to.
Terms constants_of(const MachineView *view, size_t leaf);

// volumes.c

// For a machine whose calls cost more as the lists that they are handed grow longer. NULL if it is
// none, or if that fails. `bound` may be NULL; its totals are the ones to use.
const Risk *sum_up_by_lengths(Search *search, const Machine *machine, Term bound, Account *account);

#endif
