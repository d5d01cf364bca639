// The table that the benchmark prints, row by row.
#ifndef BENCH_TABLE_H
#define BENCH_TABLE_H

#include "base/text.h"
#include "bench/timing.h"

typedef struct {
  Arena arena;
  const char *folder, *program;
  int wrong;
} Bench;

// A limit of 0 is none.
typedef struct {
  double seconds, mebibytes;
} Target;

void row(Bench *bench, const char *name, Timing timing, Target target, bool right);
bool starts_with(Timing timing, const char *start);
// That each verdict is the one expected is for the tests to say.
bool gave_verdicts(Timing timing);

#endif
