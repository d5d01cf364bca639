// The union bound, for an event that happens at some index.
#ifndef PRHL_KERNEL_RUNS_UNION_H
#define PRHL_KERNEL_RUNS_UNION_H

#include "prhl/kernel/runs/mass.h"

typedef struct Union Union;

// A weight that is at most `rest + gain`, and at most `rest` unless the event happens with the
// variable at one of `count` ints from `low` on. Only the rest and the event read cells.
typedef struct {
  Term rest, gain;
  Term variable, event;
  Term low, count;
} Events;

// NULL if the rule does not apply.
const Union *union_new(const Mass *mass, Events events);
// The chance of the event at `low` plus this index.
const Mass *union_mass(const Union *all);
Term union_index(const Union *all);
// `sum` is at least the chances below the index, of which `mass` has come to a bound.
const Mass *union_close(const Union *all, const Mass *mass, Term sum);

#endif
