// Estimates of values and distributions at real sizes.
#ifndef SAMPLING_REAL_ESTIMATE_H
#define SAMPLING_REAL_ESTIMATE_H

#include "sampling/real/interval.h"
#include "sampling/real/tally.h"

typedef struct {
  const char *value; // as source
  uint64_t hits;
  Interval share;
} Frequency;

typedef struct {
  Ending ending; // its halt is HALT_NONE if there is an answer
  bool numeric;  // arithmetic over Pr and Mean, or a bool taken as the chance of true
  Interval interval;
  bool trusts_range; // the interval of a Mean holds only if no weight lies beyond those seen
  // Of an expression that is not rational. The listed values are the commonest of a pilot series on
  // other tapes, in their order. All intervals hold together.
  VECTOR(Frequency) frequencies;
  Frequency failure, others;
  bool is_distribution;
} Estimate;

typedef struct {
  uint64_t runs; // for each Pr, Mean or distribution
  double risk;   // that any interval misses
  unsigned jobs;
  Monitor *monitor;
} Sampling;

// The frame has no inputs.
const Estimate *estimate_expression(Arena *arena, const Realization *realization,
                                    const Frame *frame, const Expr *expr, Sampling survey);

#endif
