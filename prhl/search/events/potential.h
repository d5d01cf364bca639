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

// False if some procedure has no such cost.
bool open_account(Search *search, const Machine *machine, Account *account);
// With `rationed`, by the game's own limits on the calls that count. NULL if that fails.
const Risk *sum_up(const Account *account, bool rationed);
// The constants that the leaf is set to.
Terms constants_of(const MachineView *view, size_t leaf);

#endif
