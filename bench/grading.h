// Grading a whole class.
#ifndef BENCH_GRADING_H
#define BENCH_GRADING_H

#include "base/arena.h"
#include "bench/timing.h"

enum { CLASS_SIZE = 200 };

// Writes the submissions under `folder`. The status is 0 only if each got the score that it should.
Timing time_grading(Arena *arena, const char *program, const char *folder);

#endif
