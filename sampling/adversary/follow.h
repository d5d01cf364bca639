// Follows a random adversary through a contest, with exact masses. The calls that it makes are
// marked on the beliefs, and under SCRIPT_MARKED the best strategy is the best among those. What
// returns false or 0 may have halted the interpreter.
#ifndef SAMPLING_ADVERSARY_FOLLOW_H
#define SAMPLING_ADVERSARY_FOLLOW_H

#include "sampling/adversary/contest.h"
#include "sampling/adversary/random.h"

typedef struct {
  unsigned calls; // that it made
  bool differs;   // some answer to the last of them is not as likely in one game as in the other
} Followed;

// Along one transcript. Where a new call is costly it prefers one that was made before: to the
// planned oracle, or with `any_oracle` to any.
Followed follow_one(Contest *contest, Belief *belief, RandomAdversary *adversary, bool any_oracle);

// Along every transcript.
bool follow_all(Contest *contest, Belief *belief, RandomAdversary *adversary);

// Confines the contest to the marked calls.
void contest_follow_marks(Contest *contest);

#endif
