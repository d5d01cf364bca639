// Z3, started when it is first needed. Only `unsat` counts as an answer.
#ifndef PRHL_KERNEL_DECIDE_SOLVER_H
#define PRHL_KERNEL_DECIDE_SOLVER_H

#include "prhl/kernel/decide/context.h"

// Called with each script that Z3 finds unsatisfiable.
typedef void (*QueryLog)(void *data, const char *script);

// Says whether formulas seem to have a model. If so they get no script, and Z3 is not asked.
typedef bool (*Screen)(Store *store, Terms formulas);

Solver *solver_new(QueryLog log, void *data);
void solver_screen(Solver *solver, Screen screen);
void solver_free(Solver *solver);

// True only if nothing satisfies the context.
bool solver_refutes(Solver *solver, const Context *context, Effort effort);

#ifdef INSIDE_KERNEL
bool solver_expects_model(Store *store, Terms formulas); // by the screen of its solver, if any

typedef enum { UNSATISFIABLE, SATISFIABLE, SATISFIABILITY_UNKNOWN } Satisfiability;

// If its script is satisfiable, a value for each variable. That is only a guess, as the script
// forgets much; it is 0 for what is no int.
Satisfiability solver_propose(Solver *solver, const Context *context, Terms variables,
                              Number *values);
#endif

#endif
