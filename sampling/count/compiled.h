// The compiled enumerator: counts the outcomes of a job on many tapes at once.
// sampling/lanes implements it.
//
// It takes code whose loops have known bounds, whose draws have known ranges, and whose numbers
// have fewer than 60 bits, if its outcomes are at most about four million.
#ifndef SAMPLING_COUNT_COMPILED_H
#define SAMPLING_COUNT_COMPILED_H

#include "sampling/count/enumerator.h"

// A local that is still to be drawn.
typedef struct {
  size_t slot;
  const Draw *draw;
  Range range;
} OpenSlot;

typedef struct {
  const Job *job;
  Value world;
  const OpenSlot *open;
  size_t open_count;
  // The slots that make a row. Past the frame's are those of analysis.h, and `result_slot`.
  const size_t *columns;
  size_t column_count, result_slot;
} LaneRequest;

typedef struct LanePlan LanePlan;

// In the arena. NULL if the job does not compile, or if the interpreter has halted, which it does
// only for lack of work or on being stopped. Uses up the enumerator's prefix.
const LanePlan *lanes_plan(Arena *arena, Enumerator *enumerator, const LaneRequest *request);

double lanes_work(const LanePlan *plan);

// Adds the outcomes, with their masses times `top`. Returns false if the interpreter halts.
bool lanes_run(Arena *arena, const LanePlan *plan, Value top, Table *table);

#endif
