// Goes through every way that a piece of code can run, by running it again for each. A run makes
// the same choices as the one before, up to the last that has an alternative left.
#ifndef SAMPLING_COUNT_WALK_H
#define SAMPLING_COUNT_WALK_H

#include "sampling/count/enumerator.h"

enum { FEW_CHOICES = 8 };

typedef struct {
  uint64_t index, count;
  Table *table; // of a call or set-up that is taken as one choice, or of a draw's stand-ins
  Range range;  // of a draw; kept
} Choice;

// It must not move.
typedef struct {
  Enumerator *enumerator;
  Choice *choices, few[FEW_CHOICES];
  size_t count, capacity, depth;
  Ratio mass;  // of the present run, in the interpreter's store
  double most; // if not 0, a run is abandoned once its choices have more than so many combinations
  bool abandoned; // it then halts undecided
  Draw last;      // of the present run
  // Or NULL. May give values that stand for all those of a draw, with their masses.
  Table *(*stand_ins)(void *context, const Draw *draw, Range range);
  void *context;
  Tape outer_tape;
  Shortcut outer_shortcut;
} Walk;

// Takes over the interpreter's tape until walk_end. With `whole_calls`, each call and set-up is
// enumerated by itself, and one of its outcomes is chosen.
void walk_begin(Walk *walk, Enumerator *enumerator, bool whole_calls);
void walk_end(Walk *walk);

// Prepares the next run. After the last it returns false, and is ready to start again.
bool walk_next(Walk *walk);

// How many runs there would be if all were like the present one, counting only choices among at
// least `least` alternatives. Narrow choices often decide whether the others are made at all.
double walk_estimate(const Walk *walk, uint64_t least);

// The choices of the next draw that the enumerator's prefix leaves.
Range prefix_take(Prefix *prefix, Value count);

// One run of a job from this world, on the interpreter's tape. Returns NO_VALUE if it halts.
Value job_run(Interpreter *interpreter, const Job *job, Value world);

#endif
