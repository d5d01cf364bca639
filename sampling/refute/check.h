// The search for counterexamples, from the smallest parameters up. Results lie in the caller's
// arena, and depend only on the arguments. Calls share nothing, so threads may make them at once.
#ifndef SAMPLING_REFUTE_CHECK_H
#define SAMPLING_REFUTE_CHECK_H

#include "games/program.h"
#include "sampling/run/witness.h"
#include "sampling/values/budget.h"

typedef enum { DEPTH_QUICK, DEPTH_NORMAL, DEPTH_DEEP, DEPTH_EXTREME } Depth;

// The usual Budget.work for an effort. More work reaches more sizes, instances, inputs and calls.
uint64_t effort_work(Depth effort);
// The larger budget for a second search, where the first held and there is no proof.
uint64_t effort_work_unproved(Depth effort);

// How far the claim held at one choice of parameters.
typedef struct {
  Bindings params;
  uint64_t instances;    // of the abstract declarations; 0 if there are none
  uint64_t inputs;       // that satisfied `requires`, over all instances; 1 for a claim with none
  bool every_input;      // in each of those instances
  unsigned calls;        // for games: against every adversary with this many calls
  bool any_calls;        // and with any more: no longer transcript tells an adversary anything new
  unsigned tried_calls;  // against some adversary, the best or a random one, with this many calls
  unsigned list_lengths; // the lists among inputs and arguments were shorter; 0 if there are none
} Coverage;

typedef enum {
  FINDING_HELD,     // wherever it was tried, which `coverage` lists; that may be nowhere
  FINDING_COMPLETE, // on every input and tape, with nothing left open: a proof
  FINDING_REFUTED,  // witness
  FINDING_VACUOUS,  // nothing that was tried satisfies `where`, the axioms or `requires`: see note
} FindingKind;

typedef enum {
  FAULT_RESULTS,   // on tapes[0] and its image, `results` are not related as the claim needs
  FAULT_COLLISION, // tapes[0] and tapes[1] have the same image
  FAULT_RANGE,     // on tapes[0], the map gives `cell` a `value` that it cannot be drawn as
  FAULT_UNDEFINED, // on tapes[0], the map for `cell` fails
  FAULT_SIZE,      // tapes[0] is more likely than its image: the tapes differ in size
} FaultKind;

// Where a written bijection breaks.
typedef struct {
  FaultKind kind;
  bool reversed; // the map gives left cells: `tapes` are then right tapes, and `image` a left one
  Situation situation;
  Bindings tapes[2]; // left tapes
  Bindings image;    // the right tape, as far as it was drawn
  const char *results[2];
  const char *cell, *value;
} Fault;

typedef struct Misfit Misfit;

typedef struct {
  FindingKind kind;
  const Witness *witness; // of a refuted claim or hop
  bool by_random;         // it took a random adversary to find the witness
  const Fault *fault;     // of a refuted bijection
  const Misfit *misfit;   // of a refuted invariant or flag: see states.h
  VECTOR(Coverage) coverage;
  bool certain;     // with FINDING_VACUOUS: nothing was left open, so the claim is vacuous indeed
  const char *note; // what nothing satisfied, or why the search is no proof; else NULL
  bool stopped;
  // A bug in this engine: an attack whose replay did not give its advantage. Else NULL.
  const char *defect;
  // How a random adversary beat the bound, where no witness was within reach. Else NULL.
  const char *evidence;
  uint64_t work;
} Finding;

// Whether it held anywhere against more than random adversaries.
bool finding_is_counted(const Finding *finding);

// Any claim. An asymptotic claim is not tried, and so has held nowhere.
const Finding *check_claim(Arena *arena, const Program *program, Settings settings,
                           const Claim *claim, Budget budget);

// Two games in the frame of a claim. They and the bound may mention `calls` and the variables of
// the hybrids. With no bound, the games are to be perfectly indistinguishable.
typedef struct {
  const Expr *from, *to;
  Steps hybrids;      // outermost first
  const Expr *bound;  // a rational, or NULL
  const Frame *frame; // of the bound, if it has more variables than the claim's; else NULL
  // With these the bound is on the chance to win `from`, less that to win `to` if it has a prize.
  Prize prizes[2];
  const Step *cases; // a guess, over whose index the chance to win `to` is added up; or NULL
} HopQuery;

const Finding *check_hop(Arena *arena, const Program *program, Settings settings,
                         const Claim *claim, const HopQuery *hop, Budget budget);

// Looks for a tape on which the claim's written bijection breaks. `cells` are those of both sides.
// FINDING_REFUTED then speaks of the bijection and not of the claim; it is never complete.
const Finding *check_bijection(Arena *arena, const Program *program, Settings settings,
                               const Claim *claim, const NamedCells cells[2], Budget budget);

// Runs an adversary until it has an advantage, in a situation that the claim allows. `chances` are
// over the claim's frame: a Pr, and what is taken from it, which may be NULL. The witness is a
// WITNESS_COMPARISON of the two; or, where they cannot be counted, a WITNESS_FALSE with no values,
// which says that on random tapes the first event happened and the second, if any, did not.
const Finding *check_adversary(Arena *arena, const Program *program, const Claim *claim,
                               const Expr *const chances[2], Budget budget);

#endif
