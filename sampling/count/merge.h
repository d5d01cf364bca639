// Runs a job one statement at a time on a whole distribution of states. States that agree on the
// live variables become one, so the cost follows states and not tapes; and a statement only meets
// the factors that hold its variables.
#ifndef SAMPLING_COUNT_MERGE_H
#define SAMPLING_COUNT_MERGE_H

#include "sampling/count/enumerator.h"

// Adds the job's outcomes from this world to a table. Returns false if the interpreter halts.
bool merge_job(Enumerator *enumerator, const Job *job, Value world, Table *outcomes);

#endif
