// Tries a claim or a hop about two games against the best adversaries.
#ifndef SAMPLING_REFUTE_GAMES_H
#define SAMPLING_REFUTE_GAMES_H

#include "sampling/refute/search.h"

// The trial lies in the arena.
Experiment trial_of_hop(Arena *arena, const Claim *claim, const HopQuery *hop);

#endif
