// One loop that draws, round by round: what holds on every tape, and what holds in the mean.
#ifndef PRHL_KERNEL_RUNS_ROUNDS_H
#define PRHL_KERNEL_RUNS_ROUNDS_H

#include "prhl/kernel/reify/loop.h"
#include "prhl/kernel/runs/mass.h"

// A formula that each round of a loop keeps unless it fails, wherever the loop runs.
typedef struct LoopFact LoopFact;
typedef VECTOR(const LoopFact *) LoopFacts;

// The invariant may read the loop's `kept`, `first` and `state`. `inner` are facts about the loops
// within a round. NULL if a round may break it.
const LoopFact *loop_fact(const Loop *loop, Term invariant, LoopFacts inner);
Term loop_fact_invariant(const LoopFact *fact);

// The same tape, on which the cells of those loops say that they keep their invariants.
Tape tape_knowing(Store *store, Tape tape, LoopFacts facts);

// A term over the loop's `kept` and `first`, with the values that this cell gives them.
Term loop_entered(Cell cell, Term term);

// A mass whose weight is `rest` plus what becomes of the potential in the loop of `cell`.
typedef struct {
  Term cell;
  const LoopFact *fact;
  Relation relation;
  Term when;      // the loop matters only if this holds
  Term rest;      // it and `when` read the other cells
  Term potential; // a real, over the loop's state and the other cells
  Term position;  // over the state: how many rounds have run
  Term rounds;    // at most how many do. It reads no cell
} Telescope;

typedef struct Recurrence Recurrence;

// Each stage gives NULL if it does not apply. The loop's `count` stands for a round's position.
const Recurrence *recurrence_new(const Mass *mass, Telescope telescope);
// The definition of the mean that is wanted next: first of the potential after a round, given all
// that came before; then of the cost, over the other cells.
const Mass *recurrence_mass(const Recurrence *recurrence);
// By the facts, the first is `factor * potential + cost`. Neither reads the state, nor the factor a
// cell.
const Recurrence *recurrence_charge(const Recurrence *recurrence, Facts facts, Term factor,
                                    Term cost);
// By the facts, `mean` follows the recurrence. It reads no cell, and takes the potential's place.
const Mass *recurrence_solve(const Recurrence *recurrence, Facts facts, Term mean);

#endif
