// Games to win.
//
// A distance with targets says less, and in one direction: each adversary that keeps to `calls`
// wins the first game with at most its chance to win the second, plus the slack and the advantages.
// If the second has no target, it is never won, and the distance is a bound on the first.
#ifndef PRHL_KERNEL_GAMES_WIN_H
#define PRHL_KERNEL_GAMES_WIN_H

#include "prhl/kernel/games/distance.h"

// watch.c

bool targets_equal(Target a, Target b);

// What a machine keeps an eye on. Any part may be absent, and one of the first two must be.
typedef struct {
  const char *flag; // as for `machine_new`
  Target raises;    // its flag is that the call wins this
  Target shows;     // each answer is a pair, whose second part says that the call wins this
} Watch;

// It is the game until one of the targets is won, and means nothing from then on.
const Machine *machine_watch(Signature *signature, const Context *context, Term game, Watch watch,
                             bool eager);
// The machine that this one was made from, with random functions as `eager` says.
const Machine *machine_again(const MachineView *view, bool eager);

// Fails as soon as `lost` holds. NULL unless the target that it shows can then no longer be won.
const Machine *machine_abandon(const Machine *machine, Term lost);

// Is won when the game is won at some index of the range. `witnesses` has a tuple of likely indices
// for each procedure, or an empty one for all. NULL if the index matters to anything else.
const Machine *machine_any_case(const Machine *machine, const Hybrid *range, const Term *witnesses);

// win.c

// The summands that are not known to be negligible.
Term noticeable_part(Signature *signature, Term slack);

// The same distance, under a field of the reduction that stands around all of its steps. Else NULL.
const Distance *distance_keeping(const Distance *distance, const char *flag);
// A bound for the target that the machine raises: the risk's, or without one 1. Else NULL.
const Distance *distance_by_risk(const Machine *machine, const Risk *risk);

#endif
