// Finding a coupling by elimination: make a cell of each side of an equation, and pair the two.
#ifndef PRHL_SEARCH_COUPLINGS_COUPLE_H
#define PRHL_SEARCH_COUPLINGS_COUPLE_H

#include "prhl/search/search.h"

typedef enum {
  TRACE_CHANGE,
  TRACE_COUPLE,
  TRACE_FIX,
  TRACE_CASES,
  TRACE_RESTRICT,
  TRACE_UNROLL,
  TRACE_LOOP,
  TRACE_CLOSE
} TraceKind;

// The rules of a proof, first to last.
typedef struct Trace {
  TraceKind kind;
  Side side;
  Bijection map;
  Term condition; // or the invariant of loops; at the close, the needs and wishes as they now read
  const Loop *loops[2];
  const Context *context; // at the close
  const struct Trace *next[2], *round;
} Trace;

typedef enum {
  PATIENCE_FULL,  // makes detours, and ends with Z3 at its full effort
  PATIENCE_HASTY, // tries only the likeliest choices
  PATIENCE_NONE,  // makes those choices and proves nothing, to show what would be left to prove
} Patience;

typedef struct {
  Goal *goal;
  const Outcome *outcomes[2]; // for hints
  // If `required` is given, the goal's postcondition is that and all the wishes. It is enough to
  // meet the needs: each wish that is not met gets its mark in `unmet`, and the goal stays open.
  Term required;
  Terms optional;
  bool *unmet;
  Patience patience;
} CouplingTask;

// NULL if none is found.
const Trace *find_coupling(Search *search, CouplingTask task);

// explain.c

void note_trace(Search *search, const Trace *trace);
// The coupling as a proof that users can paste, or NULL if the language cannot say it.
const char *trace_source(Search *search, const Trace *trace, const Outcome *const outcomes[2]);

// written.c

// Proves the goal by the claim's `by bijection`. If it cannot, sets the reason.
const Trace *follow_bijection(Search *search, const StatementView *stated, Goal *goal,
                              const Outcome *const outcomes[2]);

#endif
