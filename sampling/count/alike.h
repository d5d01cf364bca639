// Values of a draw that the rest of a job treats alike, so that one can stand for all. Either:
//
// - up to the end of its block the variable is only compared with bounds that are known at the
//   draw, and all values between two bounds are alike; or
// - in the whole job, the values go only to stores, sets, keys and tests of equality, and to
//   comparisons with constants. Then all that lie between two constants, and that no live variable
//   holds, are alike.
#ifndef SAMPLING_COUNT_ALIKE_H
#define SAMPLING_COUNT_ALIKE_H

#include "sampling/count/enumerator.h"

typedef struct ValueClass ValueClass;

typedef struct {
  Exprs cuts;
  bool cuts_in_state; // they are evaluated at the draw, and not on the job's inputs
  Slots reads;        // that the choice depends on, with those of the line
  size_t holder_count;
  const ValueClass *own;   // or NULL if it does not matter which values are held
  ValueClass *const *held; // by slot
} Alike;

// Of a line that draws one number, bit string or element. NULL if nothing is known.
const Alike *alike_of(Analysis *analysis, const Job *job, const Line *line);

// One value for each set of alike ones, with the mass of the set. NULL if the draw is to be gone
// through in full, or the interpreter halts. `locals` is the state.
Table *alike_values(Keep *keep, const Alike *alike, const Job *job, Value *locals, const Draw *draw,
                    Range range);

#endif
