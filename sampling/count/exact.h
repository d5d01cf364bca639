// Exact values and distributions.
#ifndef SAMPLING_COUNT_EXACT_H
#define SAMPLING_COUNT_EXACT_H

#include "games/program.h"
#include "sampling/values/budget.h"

// Part `index` of `count`, from 0. The values and masses of all parts add up to those of the whole,
// whatever the threads and instruction set of each. A count of 0 or 1 is the whole.
typedef struct {
  uint64_t index, count;
} Shard;

typedef struct {
  const char *value; // as source
  const char *rank;  // a key of letters and digits by which strcmp puts values in their order
  mpq_srcptr mass;   // positive
} Share;

typedef struct {
  Halt halt;          // HALT_NONE if there is an answer; HALT_FAILED if arithmetic on masses failed
  const char *reason; // of the halt
  Span where;         // of the halt; its source may be NULL
  double needed;      // with HALT_OUT_OF_WORK: an estimate of the least work it takes, or 0
  mpq_srcptr value;   // of a rational expression that draws nothing outside Pr and Mean; else NULL
  VECTOR(Share) distribution; // of any other, in the order of the values
  mpq_srcptr failure;         // with a whole distribution: the mass that is missing from it
  uint64_t work;
  bool compiled; // the compiled enumerator took part
} Exact;

// `expr` lives in `frame`, which has no inputs. It is invalid if it reaches an abstract declaration
// or a parameter that is not set, or if it is to be split and is arithmetic over Pr or Mean.
const Exact *exact_evaluate(Arena *arena, const Program *program, Settings settings,
                            const Frame *frame, const Expr *expr, Shard shard, Budget budget);

#endif
