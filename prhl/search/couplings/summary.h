// What one loop does on every tape: how often it runs, and how far it lets sets and counters grow.
#ifndef PRHL_SEARCH_COUPLINGS_SUMMARY_H
#define PRHL_SEARCH_COUPLINGS_SUMMARY_H

#include "prhl/kernel/runs/rounds.h"
#include "prhl/search/search.h"

// Its terms are over the loop's `kept`, `first` and `state`.
typedef struct {
  const Loop *loop;
  Term position, rounds; // as in a Telescope; NULL unless some counter goes by steps of 1
  Term counter, reading; // that leaf of the state, and its value after the loop's `count` rounds
  Term sizes, limits;    // tuples: sizes of sets and ints, and the most that each is by then
  Term invariant;        // holds on entry, wherever the loop runs
  Term exact;            // so does this, which ties sizes to the position
  Terms options;         // each is kept too, if it holds on entry
  LoopFacts inner, facts;
} LoopSummary;

// summary.c

const LoopSummary *summarise_loop(Search *search, const Loop *loop);
// The facts about each loop of the tape.
LoopFacts facts_about_loops(Search *search, Tape tape);
// The term with the most that each size can be in the place of that size at a loop's exit.
Term limit_exits(Search *search, Tape tape, Term term);

// carried.c

// Guesses at an invariant for the loops of these cells, one of which may be NULL, from what the
// goal asks after them.
Terms carried_into_loops(const GoalView *goal, const Term cells[2]);

#endif
