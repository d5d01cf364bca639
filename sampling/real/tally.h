// Many runs of one experiment, counted. Under a seed the counts do not depend on the threads.
#ifndef SAMPLING_REAL_TALLY_H
#define SAMPLING_REAL_TALLY_H

#include "base/pool.h"
#include "sampling/real/runner.h"

enum { TALLY_COUNTERS = 260 };

typedef struct {
  uint64_t counters[TALLY_COUNTERS];
  mpz_t sum, squares, least, most; // of the weights; the extremes start at 0
} Tally;

void tally_weigh(Tally *tally, Value weight);

// Makes one run and counts it. Returns false, with the interpreter halted, if it cannot be counted.
typedef bool Experiment(const void *context, Runner *runner, Tally *tally);

// A series of experiments, each on tapes of its own.
typedef struct {
  Arena *arena;
  Runner *runner;
  unsigned jobs;
  Monitor *progress; // or NULL; gets one `done` for each run
  uint64_t lane;     // the first that is not used yet
  Ending ending;     // of the first experiment that gave no tally
} Sampler;

// Moves the sampler's own runner to tapes that nothing has read.
void sampler_skip(Sampler *sampler);

// NULL if a run could not be counted.
const Tally *sampler_tally(Sampler *sampler, uint64_t runs, Experiment *experiment,
                           const void *context);

// Takes the ending from the sampler's own runner, and returns false.
bool sampler_give_up(Sampler *sampler);

#endif
