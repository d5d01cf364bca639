// Leaves out the statements that the outcome of a job cannot depend on: those that cannot fail, and
// write only locals that nothing else which is kept reads.
#ifndef SAMPLING_COUNT_NEEDED_H
#define SAMPLING_COUNT_NEEDED_H

#include "sampling/count/analysis.h"

// It has the same distribution, on other tapes. It lives as long as the analysis.
Block needed_part(Analysis *analysis, const Frame *frame, Block body, const Expr *tail);

#endif
