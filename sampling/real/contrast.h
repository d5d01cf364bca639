// A two-sample test: whether two experiments differ in one of a fixed list of simple features of
// their results, such as a bit of a part, or two parts being equal.
#ifndef SAMPLING_REAL_CONTRAST_H
#define SAMPLING_REAL_CONTRAST_H

#include "sampling/real/tally.h"

typedef struct {
  const Routine *oracle; // of the left game
  const Value *arguments;
} ScriptedCall;

// Two expressions of one type; or two games, whose result is the answers to the script.
typedef struct {
  const Frame *frame;
  const Value *inputs;
  const Expr *const *sides;
  VECTOR(ScriptedCall) script;
} TwoSamples;

typedef struct {
  double least;        // a lower bound on the statistical distance, wrong with at most the risk
  const char *feature; // that differs most, with its two frequencies
} Disparity;

// Means nothing if the sampler has an ending afterwards.
Disparity contrast_sides(Sampler *sampler, const TwoSamples *samples, uint64_t runs, double risk);

#endif
