// The plain interpreter in a realization, on real tapes. A runner belongs to one thread.
#ifndef SAMPLING_REAL_RUNNER_H
#define SAMPLING_REAL_RUNNER_H

#include "sampling/real/realization.h"

// A run that takes more work is out of reach of sampling.
#define RUN_WORK ((uint64_t)1 << 26)

typedef struct Runner Runner;
typedef struct Code Code;

// What stands behind one of the realization's bounds.
typedef struct {
  const Primitive *primitive;
  Device *device;
  GroupMeaning group;
  unsigned char generator[LARGEST_ELEMENT];
} Fitting;

struct Runner {
  const Realization *realization;
  Arena *arena;
  Interpreter interpreter;
  Meter meter;
  Stream *stream;
  RandomSource source;
  Fitting *fittings;    // as Realization.bounds
  Device *pseudorandom; // made at first use
  Map codes;            // by expression
  const Expr *repeated; // last, and its code if it compiles
  Code *code;
};

// It is freed with the arena. `stop` may be NULL.
Runner *runner_new(Arena *arena, const Realization *realization, const atomic_bool *stop);

// Allows the work of one run, and gives locals that start with the frame's inputs.
Value *runner_begin(Runner *runner, const Frame *frame, const Value *inputs);

// One run, as interpreter_run.
Value runner_run(Runner *runner, const Frame *frame, const Expr *expr, const Value *inputs);

// The same for one of many runs on the runner's own tape, compiled if it can be (code.h).
Value runner_repeat(Runner *runner, const Frame *frame, const Expr *expr, const Value *inputs);

// What is bound to the routine or the group, whichever is not NULL; or NULL.
Fitting *runner_fitting(Runner *runner, const Routine *routine, const Type *group);

// How a computation ended, for those that give no value.
typedef struct {
  Halt halt;
  const char *reason;
  Span where;
} Ending;

// The interpreter's last halt, with its reason copied.
Ending runner_ending(Arena *arena, const Runner *runner);

// If what ended with this halt may only have lacked a `log`, the same realization on exponents;
// else NULL.
const Realization *realization_with_log(Arena *arena, const Realization *realization, Halt halt);

#endif
