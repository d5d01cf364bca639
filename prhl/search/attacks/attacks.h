// Finding an adversary that tells two games apart, or wins one, at every large size.
//
// A few calls are played on symbolic arguments. Arguments are then solved for, so that two
// applications of a function meet or a test in the game succeeds, until the answers have a relation
// in one game that they lack in the other. The result is source. Nothing here has to be right.
#ifndef PRHL_SEARCH_ATTACKS_ATTACKS_H
#define PRHL_SEARCH_ATTACKS_ATTACKS_H

#include "games/load.h"

#include <stdatomic.h>

// Says whether the search is to end. The text has no advantage yet, and lives only for the call.
typedef struct {
  bool (*ends)(void *data, AttackText text);
  void *data;
} Examiner;

// Proposes adversaries, the shortest first. The claim is `~~` or `Win`.
void propose_attacks(const Module *module, const Claim *claim, bool brief, const atomic_bool *stop,
                     Examiner examiner);

#endif
