// Runs a schedule on every tape, on as many threads as the budget allows.
#ifndef SAMPLING_LANES_RUN_H
#define SAMPLING_LANES_RUN_H

#include "sampling/lanes/schedule.h"
#include "sampling/run/interpreter.h"

// The number of tapes for each key, in the arena. NULL if the interpreter halts.
const uint64_t *schedule_run(Arena *arena, Interpreter *interpreter, const Schedule *schedule);

#endif
