// A claim tried at real sizes, on random inputs and tapes. No trial proves anything.
#ifndef SAMPLING_REAL_TRIAL_H
#define SAMPLING_REAL_TRIAL_H

#include "sampling/real/realization.h"
#include "sampling/refute/check.h"

// The chance, at most, that the trial of a true claim raises an alarm.
#define FALSE_ALARM_RATE 1e-9
// And that of a false claim is confirmed, which must also withstand a search for a lucky seed.
#define FALSE_CONFIRMATION_RATE 1e-18

typedef enum {
  TRIAL_SKIPPED,  // note: why
  TRIAL_AGREED,   //
  TRIAL_ALARM,    // the statistics speak against the claim: situation, note
  TRIAL_FALSE,    // a run on which the formula is false or fails: witness, which has no mass
  TRIAL_BAD_TAPE, // the coupling breaks: fault
} TrialKind;

typedef enum { TRIAL_BY_RUNS, TRIAL_BY_COUPLING, TRIAL_BY_STATISTICS } TrialMethod;

typedef struct {
  TrialKind kind;
  TrialMethod method;
  uint64_t runs;
  Situation situation; // the parameters, and the inputs that were tried last
  const char *note;
  const Witness *witness;
  const Fault *fault;
  bool stopped;
  bool confirmed; // only on request: the statistics rule out that it is false at the inputs tried
} Trial;

typedef struct {
  const Claim *claim;
  uint64_t runs;
  const Proof *coupling;   // a bijection in the claim's frame, or NULL
  const NamedCells *cells; // of both sides, with a coupling
  const atomic_bool *stop;
  bool confirm; // of a claim about Pr
} TrialRequest;

// Every parameter that the claim uses is set. That the realization meets the axioms is not checked.
const Trial *trial_claim(Arena *arena, const Realization *realization, TrialRequest request);

#endif
