// The best advantage from a belief. A Ratio whose top is NO_VALUE means that the interpreter has
// halted.
#ifndef SAMPLING_ADVERSARY_WORTH_H
#define SAMPLING_ADVERSARY_WORTH_H

#include "sampling/adversary/contest.h"

// What is left after the move; it lies in `arena`.
Allowance allowance_after(Arena *arena, const Contest *contest, Allowance allowance, size_t move);

// Whether two moves add as much to each toll.
bool moves_cost_alike(const Contest *contest, size_t a, size_t b);

bool allowance_permits(const Contest *contest, Allowance allowance, size_t move);

// The most mass that an adversary accepts in the first game beyond that in the second; and the
// same if it begins with this move, which the allowance must permit.
Ratio belief_worth(Contest *contest, Belief *belief, Allowance allowance);
Ratio move_worth(Contest *contest, Belief *belief, size_t move, Allowance allowance);

typedef struct {
  Ratio advantage;
  Belief *belief; // the opening's, or its negation if the second game is to be accepted more
  Allowance allowance;
} Strategy;

Strategy best_strategy(Contest *contest, const Opening *opening, Allowance allowance);

typedef struct {
  unsigned calls; // with so many, no adversary has an advantage; or the first with which one has
  bool differs;
  bool closed;         // further calls lead to no new belief
  const Belief *where; // if it differs after a call: the belief before that call,
  size_t move;         // and the call
} Difference;

// Searches by breadth for a transcript that is not as likely in one game as in the other, until the
// interpreter halts. For one opening of a contest only.
Difference first_difference(Contest *contest, const Opening *opening, unsigned most_calls);

// Leaves only the moves on the way to the difference.
void contest_narrow(Contest *contest, const Difference *difference);

void contest_follow(Contest *contest, Script script);

#endif
