// One pass of the coupling search, as its parts see it.
#ifndef PRHL_SEARCH_COUPLINGS_PASS_H
#define PRHL_SEARCH_COUPLINGS_PASS_H

#include "prhl/kernel/runs/induction.h"
#include "prhl/search/couplings/moves.h"

// Which guess comes first.
typedef enum { FIRST_ROWS, FIRST_SHRINKING, FIRST_NAMES } Preference;

typedef struct {
  bool split_first;
  Preference preference;
} Policy;

typedef struct {
  CouplingTask task;
  Store *store;
  Search *search;
  Lines hint_names;
  Policy policy;
  Effort effort;
  long nodes, dead_ends; // that may still be visited
  uint64_t deadline;     // in the store's work
  size_t guesses;        // on the way to the present node
  bool *doomed;          // set once some case fails whatever the coupling is
} Pass;

// One node, looked at.
typedef struct {
  Pass *pass;
  const ProofNode *node;
  const Context *context;
  Term open; // a tuple of what is still to show
  Tape tapes[2];
  Alignment alignment;
  int detours;
  bool tried;
  const Trace *proof;
} View;

// couple.c

const Trace *solve_node(Pass *pass, const ProofNode *node, int detours);
const Trace *close_node(Pass *pass, const ProofNode *node);

// Each `try_` returns whether the search at its node is over, with a proof or without.
bool try_move(View *view, const ProofNode *next);
bool try_both(View *view, Goal *cases[2], Trace step);
bool try_cases(View *view, Term condition);

// guesses.c

const ProofNode *absorb_chain(View *view); // loses nothing
bool try_guesses(View *view);
bool try_any_pairs(View *view);
bool try_restricting(View *view);
bool try_fixing(View *view);

// loops.c

// Gets past the next loop of either side, if there is one that matters.
bool try_loops(View *view);

// rounds.c

// Finds an invariant for the loops, and proves that a round keeps it. Gives the goal that is left,
// and fills in the step; or NULL.
Goal *find_induction(Search *search, Goal *goal, Induction induction, Trace *step);

#endif
