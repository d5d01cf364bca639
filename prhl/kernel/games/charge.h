// Drawing the secret last.
//
// Until its flag is set, a game runs as one that never asks whether it is. That one is charged
// instead: each call pays for each of its events that happens, and the mean of the total bounds the
// chance of the flag. Means add up, so a charge may be judged by itself, on points of a secret that
// are drawn for it alone (`machine_defer`). The other rules here take a secret out of the state, so
// that only charges read it. Each gives NULL if it does not apply.
#ifndef PRHL_KERNEL_GAMES_CHARGE_H
#define PRHL_KERNEL_GAMES_CHARGE_H

#include "prhl/kernel/games/machine.h"

// charge.c

// Other terms for what a procedure does.
typedef struct {
  Term ok, value, next;
  Term events; // a tuple
} Revision;

// A machine that is charged 1 for each event, and agrees with this one until the first of them. The
// invariant holds until then. There is a revision for each procedure.
const Machine *machine_charge(const Machine *machine, Term invariant, const Revision *revisions);

// The same charged machine in other words. In the place of each charge's event, `events` has a
// tuple of events that cover it.
const Machine *machine_rewrite(const Machine *machine, const Revision *revisions);

// history.c

// The state gains a leaf that nothing reads, with a next value for each procedure. In those, the
// variable `leaf` stands for it.
const Machine *machine_extend(const Machine *machine, Term leaf, const Term *nexts);

// A procedure uses `key` if `when` holds.
typedef struct {
  size_t procedure;
  Term when, key;
} Occasion;

typedef VECTOR(Occasion) Occasions;

// At a key that is used for the first time, the cell is read from a new random function. That is
// the last table, and the set of the keys used is the last leaf of the state.
const Machine *machine_hoist(const Machine *machine, Term cell, Occasion occasion);

// For a set in the state that gets members only on these occasions. An event with a conjunct that
// some member must meet is charged for a sample from each occasion instead, as often as that has
// come. Each adds to the state how often that is, whether there is a sample, and its key.
const Machine *machine_sample(const Machine *machine, size_t leaf, Occasions occasions);

#ifdef INSIDE_KERNEL
// Whether the term reads nothing that changes, but what this procedure can.
bool is_local(const MachineView *view, size_t index, Term term);
// What is known on each of its tapes.
const Context *within_call(const MachineView *view, size_t index);
#endif

#endif
