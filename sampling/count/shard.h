// Cuts the tapes of a job into parts. Tapes in their natural order fill the interval from 0 to 1,
// each with its mass, and a part is about its share of that interval. The cuts depend only on the
// program, and so not on how each part is then counted.
#ifndef SAMPLING_COUNT_SHARD_H
#define SAMPLING_COUNT_SHARD_H

#include "sampling/count/enumerator.h"

// The outcomes of the tapes of part `index` of `count`, as enumerate_expr gives those of all.
Table *enumerate_shard(Enumerator *enumerator, const Frame *frame, const Expr *expr, Value *locals,
                       uint64_t index, uint64_t count);

#endif
