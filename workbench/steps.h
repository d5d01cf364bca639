// A hop as the user wrote it, and what is wrong with its invariant or flag.
#ifndef WORKBENCH_STEPS_H
#define WORKBENCH_STEPS_H

#include "base/text.h"
#include "prhl/prover.h"
#include "sampling/refute/states.h"

typedef struct {
  size_t number; // of the step that the hop is in, from 1; or 0, if no step was written for it
  const Expr *invariant;
  const char *flag;
} Written;

Written written_for(const Claim *claim, const Hop *hop);

// As "In step 2, the hop from `A` to `B`".
const char *hop_title(Arena *arena, const Claim *claim, const Hop *hop);

void describe_misfit(Text *out, const Misfit *misfit, const Claim *claim, const Hop *hop);

#endif
