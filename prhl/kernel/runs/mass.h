// The rules for probabilities. A mass says: wherever the context holds, the real `subject` is equal
// to, at most, or at least the mean of `weight` over the tape. Each rule gives another such mass,
// or NULL, until the weight reads no cell and the mass is a fact about numbers.
#ifndef PRHL_KERNEL_RUNS_MASS_H
#define PRHL_KERNEL_RUNS_MASS_H

#include "prhl/kernel/reify/outcome.h"
#include "prhl/kernel/runs/coupling.h"

typedef struct Mass Mass;
typedef struct Fact Fact;
typedef struct Comparison Comparison;
typedef VECTOR(const Fact *) Facts;

typedef enum { EXACTLY, AT_MOST, AT_LEAST } Relation;

typedef struct {
  const Context *context;
  Term subject;
  Relation relation;
  Tape tape; // each rule drops the cells that the weight does not depend on
  Term weight;
} MassView;

const MassView *mass_view(const Mass *mass);

// A real that is its own mean.
const Mass *mass_constant(const Context *context, Term value);

// A change of variables, as `tape_change` describes. The new variables must be newer than the mass.
const Mass *mass_change(const Mass *mass, Bijection map);

// Another weight, that on every tape stands in this relation to the old one.
const Mass *mass_replace(const Mass *mass, Relation relation, Term weight);

// The weight with a subterm replaced by one that is equal to it on every tape.
const Mass *mass_rewrite(const Mass *mass, Term subterm, Term equal);
// A weight that is equal to the old one on every tape, which is shown with full effort.
const Mass *mass_settle(const Mass *mass, Term weight);

// What is known of one cell x, given all others. The operand is free of x.
typedef enum {
  EVENT_POINT,  // x == operand
  EVENT_BELOW,  // x < operand, as a number
  EVENT_MEMBER, // x in operand
  EVENT_VALUE,  // no event, but x itself, as a number
  EVENT_SLICE,  // for the operand (i, v): the bits of x from position i on start with v
  EVENT_HOLDS,  // for the operand (d, k): k is in d[x], where d is the decoder of a type of sets
} Event;

// The event's indicator, or the number, as a real.
Term event_weight(Event event, Term value, Term operand);

// For a weight that is `rest + gain * event_weight`, with `gain` free of the cell: puts the event's
// mean in its place.
const Mass *mass_integrate(const Mass *mass, Term value, Event event, Term operand, Term rest,
                           Term gain);

// For a weight that is at most `rest + gain * [key in set]`, where the key is one-to-one in the
// cell, and the set and the gain are free of it: no more values hit the set than it has members.
const Mass *mass_hits(const Mass *mass, Term value, Term key, Term set, Term rest, Term gain);

// For a weight that is at most `rest + gain * [polynomial == 0]`, with the gain free of the cell:
// over a field, a polynomial in the cell has no more roots than its degree.
const Mass *mass_roots(const Mass *mass, Term value, Term polynomial, Term rest, Term gain);

// Draws a restricted cell from its whole sort, leaf by leaf. Exact, or with `least`, a lower bound
// on the size of its domain, an upper bound on a weight that is not negative.
const Mass *mass_widen(const Mass *mass, Term value, Term least);

// For a weight that is at most `rest + gain * [not forall]`, over finite sorts: the union bound.
const Mass *mass_union(const Mass *mass, Term forall, Term rest, Term gain);

// The mean over each value of a cell, if it has a small constant number of them.
const Mass *mass_average(const Mass *mass, Term value);

// The subject and weight times a real that reads no cell.
const Mass *mass_scale(const Mass *mass, Term factor);

// The sum of two masses. The cells `theirs` of b become the cells `ours` of a, one by one.
const Mass *mass_add(const Mass *a, const Mass *b, Term ours, Term theirs);

// The product of two exact masses that share no cell.
const Mass *mass_multiply(const Mass *a, const Mass *b);

const Fact *mass_value(const Mass *mass);

// mass_leq: if some coupling puts the weights in this relation, so are the subjects.
const Comparison *mass_compare(const Mass *left, Relation relation, const Mass *right);
Goal *comparison_goal(const Comparison *comparison);
const Fact *mass_leq(const Comparison *comparison); // once its goal is proved

Term fact_formula(const Fact *fact);
// Whether the goal follows from the context and these facts, which must be about that context.
bool facts_prove(const Context *context, Facts facts, Term goal, Effort effort);

#ifdef INSIDE_KERNEL
// The definition of a mean's atom.
const Mass *mass_define(const Context *context, Term atom, Tape tape, Term weight);
const Mass *mass_make(MassView view);
// Chains `*relation` with another. False if they point in opposite directions.
bool relation_chain(Relation *relation, Relation next);
#endif

#endif
