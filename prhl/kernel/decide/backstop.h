// A thread that interrupts Z3, whether it parses or solves, when the check is stopped or a query
// takes too much time or memory.
#ifndef PRHL_KERNEL_DECIDE_BACKSTOP_H
#define PRHL_KERNEL_DECIDE_BACKSTOP_H

#ifdef INSIDE_KERNEL

#include <stdatomic.h>
#include <stdbool.h>
#include <z3.h>

typedef struct Backstop Backstop;

// Whether there is memory enough to ask Z3 at all.
bool backstop_has_room(void);

// NULL if the system has no thread to give. `stop` may be NULL.
Backstop *backstop_begin(Z3_context z3, const atomic_bool *stop);
// Whether it interrupted. The context is then of no more use.
bool backstop_end(Backstop *backstop);

#endif
#endif
