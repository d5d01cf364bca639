// Where a written invariant or flag does not fit two games.
//
// A coupling gives each state that one game reaches a partner that the other reaches by the same
// calls and answers, unless the flag is set. So no coupling helps if a state has no partner that
// meets the invariant, or if answers are more likely without the flag than in the other game.
#ifndef SAMPLING_REFUTE_STATES_H
#define SAMPLING_REFUTE_STATES_H

#include "sampling/refute/check.h"

typedef enum {
  MISFIT_FALSE, // after `calls`, the state of `side` has no partner. The other breaks `conjunct`
  MISFIT_WEAK,  // the states meet the invariant, but the one call has `answers` more often in each
  MISFIT_FLAG, // `calls` get their answers more often from `side`, without the flag, than otherwise
} MisfitKind;

struct Misfit {
  MisfitKind kind;
  Side side;
  Situation situation;
  Bindings calls;     // each as source, and its answer
  Bindings states[2]; // by field, as `O.k`
  const Expr *conjunct;
  const char *answers[2];
  mpq_srcptr masses[2]; // of the answers, with MISFIT_FLAG
};

// The hop has no bound and no prizes. One of the invariant and the flag may be NULL. If it is
// refuted, the finding has a misfit, or else an attack during which the flag cannot be set.
const Finding *check_states(Arena *arena, const Program *program, Settings settings,
                            const Claim *claim, const HopQuery *hop, const Expr *invariant,
                            const char *flag, Budget budget);

#endif
