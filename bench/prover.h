// The rows that time the prover against a baseline or a limit.
#ifndef BENCH_PROVER_H
#define BENCH_PROVER_H

#include "bench/table.h"

void prover_rows(Bench *bench);

#endif
