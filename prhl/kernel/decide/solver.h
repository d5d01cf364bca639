// Z3, started when it is first needed. Only `unsat` counts as an answer.
#ifndef PRHL_KERNEL_DECIDE_SOLVER_H
#define PRHL_KERNEL_DECIDE_SOLVER_H

#include "prhl/kernel/decide/context.h"

// Called with each script that Z3 finds unsatisfiable.
typedef void (*QueryLog)(void *data, const char *script);

Solver *solver_new(QueryLog log, void *data);
void solver_free(Solver *solver);

// True only if nothing satisfies the context.
bool solver_refutes(Solver *solver, const Context *context, Effort effort);

#ifdef INSIDE_KERNEL
typedef enum { UNSATISFIABLE, SATISFIABLE, SATISFIABILITY_UNKNOWN } Satisfiability;

// If its script is satisfiable, a value for each variable. That is only a guess, as the script
// forgets much; it is 0 for what is no int.
Satisfiability solver_propose(Solver *solver, const Context *context, Terms variables,
                              Number *values);
#endif

#endif
