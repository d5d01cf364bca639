// Arithmetic and logic over sampled Pr and Mean, in intervals.
#ifndef SAMPLING_REAL_MEASURE_H
#define SAMPLING_REAL_MEASURE_H

#include "sampling/real/interval.h"
#include "sampling/real/tally.h"

typedef struct {
  Sampler *sampler;
  const Frame *frame;
  const Value *inputs;
  uint64_t runs;      // for each Pr and Mean
  double risk;        // for each of them
  bool trust_range;   // take a Mean's weights to lie in the range seen; else it could be anything
  bool trusted_range; // set when that was done
} Measurer;

// How many Pr and Mean it holds.
size_t count_measures(const Expr *expr);

// A number, or a truth as 0 or 1. Where nothing can be told, the ends are infinite, or 0 and 1.
// If the sampler has an ending afterwards, the result means nothing.
Interval measure(Measurer *measurer, const Expr *expr);

#endif
