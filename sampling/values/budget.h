// Work is bounded by a count, so that no answer depends on the machine or its load.
#ifndef SAMPLING_VALUES_BUDGET_H
#define SAMPLING_VALUES_BUDGET_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

// Why a computation gave no value.
typedef enum {
  HALT_NONE,
  HALT_FAILED,      // the run failed, in the sense of the language
  HALT_UNDECIDED,   // fuel ran out, or a `forall` over all ints held on those that were tried
  HALT_OUT_OF_WORK, // the budget is spent, or would be
  HALT_TOO_LARGE,   // past the limit on memory, width or depth
  HALT_STOPPED,     // by the stop flag
  HALT_INVALID,     // the request makes no sense: a parameter with no value, a cell out of range
} Halt;

typedef enum {
  INSTRUCTIONS_BEST,
  INSTRUCTIONS_PORTABLE,
  INSTRUCTIONS_AVX2,
  INSTRUCTIONS_AVX512,
} InstructionSet;

// A unit of work is about one operator in the interpreter, or 256 in vector lanes.
#define WORK_UNLIMITED (UINT64_MAX / 4)

typedef struct {
  uint64_t work;
  const atomic_bool *stop; // or NULL
  // Or NULL. Called often, on the calling thread. `total` is the work expected where that is known
  // beforehand, and the budget otherwise.
  void (*progress)(void *context, uint64_t done, uint64_t total);
  void *context;
  unsigned jobs;               // threads of the compiled enumerator; 0 counts as 1
  InstructionSet instructions; // one that the processor lacks counts as the best that it has
} Budget;

// A budget being spent.
typedef struct {
  Budget budget;
  uint64_t used;
  uint64_t limit;      // at most budget.work: the end of the present share
  uint64_t checkpoint; // when to look at the limit and the stop flag next
  uint64_t expected;   // what `used` will be when the present piece of work ends, or 0
  double needed;       // the estimate on which work was last refused beforehand, or 0
} Meter;

Meter meter_start(Budget budget);

// Allows `work` more from now on, within the budget.
void meter_share(Meter *meter, uint64_t work);
// The same within the present share, whose end it returns so that it can be restored.
uint64_t meter_narrow(Meter *meter, uint64_t work);
void meter_restore(Meter *meter, uint64_t limit);
// Allows at least `work` more, past the budget if need be: for showing what has been found.
void meter_extend(Meter *meter, uint64_t work);
uint64_t meter_left(const Meter *meter);

// Reports progress, and says whether to go on: HALT_NONE, HALT_OUT_OF_WORK or HALT_STOPPED.
Halt meter_check(Meter *meter);
bool meter_stopped(const Meter *meter);

// The instruction set that a request for `wanted` gets on this processor, and its name.
InstructionSet instructions_available(InstructionSet wanted);
const char *instructions_name(InstructionSet instructions);

#endif
