// Turns a strategy into an attack that can be shown.
#ifndef SAMPLING_ADVERSARY_REPLAY_H
#define SAMPLING_ADVERSARY_REPLAY_H

#include "sampling/adversary/worth.h"
#include "sampling/run/witness.h"

// Writes the proc, runs it against both games like any other, and prints it. Returns NULL if the
// interpreter halts; or, setting `*defect`, if the proc does not have the strategy's advantage or
// makes more calls than it may.
const Attack *replay_strategy(Arena *arena, Contest *contest, const Opening *opening,
                              const Strategy *strategy, const char **defect);

#endif
