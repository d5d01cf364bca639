// Runs a random adversary against two games on random tapes, and looks for an event of the
// transcript whose chances differ by more than a bound. For games whose states are too many to
// list.
#ifndef SAMPLING_ADVERSARY_SAMPLED_H
#define SAMPLING_ADVERSARY_SAMPLED_H

#include "sampling/adversary/random.h"

// If the tapes are uniform, a gap that is not there is reported with a chance below 2^-this.
enum { SAMPLED_ERROR_BITS = 64 };

typedef struct {
  const Expr *const *games;
  Value *locals; // of the frame that they live in
  RandomAdversary *adversary;
  const Prize
      *prizes; // or NULL. The only event is then to win, and only the first game may be ahead
} Matchup;

// About the work of listing the states in which both games start, and calling each once. Negative
// if the interpreter halts.
double matchup_listing_work(const Matchup *matchup);

typedef struct {
  unsigned calls; // the most that a run made; 0 if the interpreter halted before enough runs
  bool beaten;    // the bound is, by an event that was chosen before the runs below
  uint64_t runs;  // against each game
  uint64_t hits[2];
} SampledGap;

// Starts with so many runs against each game. Checking a suspicion may go past the budget.
SampledGap matchup_sample(const Matchup *matchup, uint64_t runs, double bound);

#endif
