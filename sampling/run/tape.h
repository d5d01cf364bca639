// The usual tapes. Each keeps the pointer that it is given.
#ifndef SAMPLING_RUN_TAPE_H
#define SAMPLING_RUN_TAPE_H

#include "sampling/run/interpreter.h"

// Cells given in order: the int itself for `lo..hi`, else a rank (sampling/run/domain.h). The run
// fails when they run out, and is invalid at a cell that its draw cannot give.
typedef struct {
  const mpz_srcptr *cells;
  size_t count, used;
} GivenCells;

Tape tape_given(GivenCells *given);

// Independent uniform words. Returns false if it has none to give, which makes the run invalid.
typedef struct {
  bool (*fill)(void *context, uint64_t *words, size_t count);
  void *context;
} RandomSource;

// A number below `count`, by rejection and so with no bias.
Value random_below(Interpreter *interpreter, const RandomSource *source, Value count);
Tape tape_random(RandomSource *source);

// A quick generator that steps `*state`: for searches and tests, and not for cryptography.
RandomSource random_seeded(uint64_t *state);
uint64_t random_next(uint64_t *state);

typedef struct {
  Draw draw;
  Value value;
} Drawn;

// Passes draws on to another tape, and lists them in the interpreter's store.
typedef struct {
  Tape inner;
  VECTOR(Drawn) cells;
} Recording;

Tape tape_recording(Recording *recording);

#endif
