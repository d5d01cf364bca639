// What keeps search from making a theorem, and what shows that each side condition is needed.
//
// A file of the kernel defines INSIDE_KERNEL before it includes anything. Every other file sees the
// kernel's data as const, and no constructor that checks nothing: it can read, and it can propose.
#ifndef PRHL_KERNEL_TERMS_SEAL_H
#define PRHL_KERNEL_TERMS_SEAL_H

#include "base/vector.h"

#include <stdbool.h>

#ifdef INSIDE_KERNEL
#define SEALED
#define SEALED_AS(Vector, Item) Vector
#else
#define SEALED const
#define SEALED_AS(Vector, Item) VECTOR(Item const)
#endif

// Every side condition of a rule is written with this. `make mutants` switches each off in turn,
// and lists those that no test misses.
#ifdef MUTANTS
bool side_condition_is_off(const char *name);
#define SIDE_CONDITION(name, holds) ((holds) || side_condition_is_off(#name))
#else
#define SIDE_CONDITION(name, holds) (holds)
#endif

#endif
