// Decides a formula on all its inputs at once, by letting them vary across vector lanes.
#ifndef SAMPLING_REFUTE_BULK_H
#define SAMPLING_REFUTE_BULK_H

#include "sampling/refute/decide.h"
#include "sampling/run/inputs.h"

// On ANSWER_TRUE, `*satisfying` counts the inputs that satisfy `requires`. On
// ANSWER_FALSE, `locals` holds the first on which the formula is not true. ANSWER_UNKNOWN, with no
// halt, means that the claim does not compile, is too costly, or has too few inputs to gain.
Answer decide_in_bulk(Enumerator *enumerator, const Claim *claim, const InputWalk *walk,
                      Value *locals, uint64_t *satisfying);

#endif
