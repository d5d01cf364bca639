// Goes through parameters, instances and inputs, and shares a budget of work among them.
//
// It makes passes with growing budgets, so that a counterexample which is cheap to find is found
// cheaply. In each pass the smallest parameters come first, and leave what they do not spend to the
// next.
#ifndef SAMPLING_REFUTE_SEARCH_H
#define SAMPLING_REFUTE_SEARCH_H

#include "sampling/refute/check.h"
#include "sampling/refute/instance.h"

typedef struct Refuter Refuter;

// What is tried in each situation that satisfies `where`, the axioms and `requires`.
typedef struct {
  // On ANSWER_FALSE it has set the finding's witness or fault, and `situation`. On ANSWER_TRUE it
  // has set `calls` and `settled`, if they apply.
  Answer (*run)(Refuter *search, Value *locals);
  void *context;
  const Frame *frame; // extends the claim's
  Exprs exprs;        // further expressions, whose constants are worth trying
  bool in_bulk;       // it only decides the claim, which lanes may then do for all inputs at once
  bool endless;       // it spends whatever it is given, and has random adversaries to try last
} Experiment;

struct Refuter {
  Arena *arena;
  const Claim *claim;
  Experiment experiment;
  Meter meter;
  Enumerator enumerator;
  Instance instance;
  Values ints;
  Finding *finding;
  bool at_random; // the last pass has begun, and the trial is to use random adversaries

  // Of the last trial.
  Situation *situation; // to be completed. Its inputs come after the claim's
  unsigned calls;
  bool any_calls;
  unsigned list_lengths; // as in Coverage
  bool settled;          // more work would try nothing further
  bool partial;          // it held, but not against everything that the claim covers
};

const Finding *search_run(Arena *arena, const Program *program, Settings settings,
                          const Claim *claim, Experiment experiment, Budget budget);

#endif
