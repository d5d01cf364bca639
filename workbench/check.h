// Both engines on the claims of a file, and the verdicts that follow. All of it is data:
// workbench/remarks.h puts it into words, and workbench/json.h into JSON.
#ifndef WORKBENCH_CHECK_H
#define WORKBENCH_CHECK_H

#include "prhl/prover.h"
#include "sampling/real/trial.h"
#include "sampling/refute/check.h"
#include "workbench/session.h"

typedef enum { ENGINE_BOTH, ENGINE_SYMBOLIC, ENGINE_EXHAUSTIVE } Engine;

#define CHECK_DEFAULTS ((CheckOptions){.effort = DEPTH_NORMAL})

typedef struct {
  Engine engine;
  Depth effort;
  Strings only;      // the claims to check. With none: the file's own lemmas, and all obligations
  bool explain;      // keep derivations and couplings
  bool keep_queries; // keep what Z3 closed
  uint64_t sample;   // runs of each claim at real sizes, or 0
  Strings bind;      // for those runs, each as `F=aes128`
  const char *seed;  // for those runs, or NULL
} CheckOptions;

typedef enum { VERDICT_PROVED, VERDICT_REFUTED, VERDICT_UNPROVED, VERDICT_COUNT } Verdict;

// What decided the verdict.
typedef enum {
  GROUND_KERNEL,      // proved
  GROUND_ENUMERATION, // proved
  GROUND_WITNESS,     // refuted
  GROUND_OPEN,        // unproved, as are the rest
  GROUND_VACUOUS,
  GROUND_PREMISE, // it rests on a claim that is not proved
  GROUND_DISAGREEMENT,
  GROUND_INTERRUPTED,
} Ground;

typedef struct {
  const Hop *hop;
  const Finding *finding; // or NULL if it was not tried. Its witness shows the hop to be false
  const char *untried;    // why not, if it has a bound and should have been
} HopResult;

// An attack on an asymptotic claim: the kernel has proved it, and the concrete engine has run it.
typedef struct {
  const Claim *claim;
  const ProvedAttack *proved;
  const Witness *witness; // of that run. It has no masses if they could not be counted
} FoundAttack;

typedef struct Result Result;

struct Result {
  const Claim *claim;
  bool asked; // false if it is here only because another rests on it
  Verdict verdict;
  Ground ground;
  const Witness *witness;    // exactly if refuted
  const Result *premise;     // with GROUND_PREMISE
  const char *disagreement;  // how the engines contradict each other, or NULL
  Claims rests_on;           // if proved: axioms, assumptions and lemmas, also through lemmas
  Bindings fixed;            // those of its parameters that were set
  const FoundProof *found;   // the proof that search wrote and the kernel accepted, or NULL
  const FoundAttack *breach; // whose witness refutes it, or NULL
  VECTOR(const FoundAttack *) false_assumptions; // among those that it rests on

  // What each engine said; NULL where it was not asked.
  const Attempt *attempt;
  const Finding *finding;
  const Fault *fault;   // where the written bijection breaks
  const Misfit *misfit; // where the invariant or the flag of the last hop does
  VECTOR(HopResult) hops;
  const Trial *trial;
};

typedef struct {
  VECTOR(const Result *) results; // in the order of the program
  size_t counts[VERDICT_COUNT];   // of the results that `result_is_shown`
} Review;

// Raises the session's status to that of the verdicts. NULL if the options do not fit the file.
const Review *check_session(Session *session, CheckOptions options);

// False for what was imported and is proved, which a reader need not see.
bool result_is_shown(const Result *result);

const char *verdict_name(Verdict verdict);

#endif
