// A procedure said another way.
#ifndef PRHL_KERNEL_GAMES_RESTATE_H
#define PRHL_KERNEL_GAMES_RESTATE_H

#include "prhl/kernel/games/machine.h"

// With `to` in the place of the subterm `from` in an oracle. NULL unless that changes none of its
// effects, in any state: because the two are `equal`, or for another reason.
const Machine *machine_restate(const Machine *machine, size_t index, Term from, Term to,
                               bool equal);

#endif
