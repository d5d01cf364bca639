// The symbolic engine: finds or reads a proof, and has the kernel check it.
// A prover belongs to one thread, which needs a stack of PROVER_STACK_BYTES.
#ifndef PRHL_PROVER_H
#define PRHL_PROVER_H

#include "games/load.h"

#include <stdatomic.h>

#define PROVER_STACK_BYTES ((size_t)512 << 20)

typedef struct Prover Prover;
typedef VECTOR(const char *) Lines;

typedef struct {
  Settings settings;
  bool explain;            // fill in `derivation` and `coupling`
  bool keep_queries;       // fill in `queries`
  const atomic_bool *stop; // if given and set, attempts end soon, unproved
  // The program's, or NULL. With it, proofs about games are searched for and loaded into it, so the
  // program grows: another thread may only read a copy of its vectors, taken between two checks.
  Module *module;
} ProverOptions;

// A proof that search has written, as source.
typedef struct {
  const char *games; // declarations to put above the claim; perhaps none
  const char *proof; // `by hops { ... }`, for the place of the claim's `;`
} FoundProof;

typedef enum {
  HOP_PERFECT,
  HOP_UPTO,
  HOP_CITED,
  HOP_GUESS, // to the cases of a game; the last of its `hybrids` is the guess
  HOP_RISK,  // to the same game: search has bounded the chance to win it
} HopKind;

// One hop as it was taken. Its games live in the claim's frame, and may mention `calls`.
typedef struct {
  HopKind kind;
  Span span;
  const Expr *from, *to;
  Steps hybrids; // the hybrid steps around it, outermost first, whose variables it may mention
  const Claim *cited;
  // Under Win, what there is to win in each game. The second has no flag if the hop ends the proof.
  Prize prizes[2];
  bool proved;
  const char *bound; // source of a rational bound on its advantage; NULL if it is computational
} Hop;

// Lives as long as its prover.
typedef struct {
  bool proved;
  bool vacuous;        // `requires`, `where` or the axioms contradict each other; never with proved
  bool refused;        // the claim is past one of the limits, which `reason` names
  const char *reason;  // if not proved: which step is open and why
  bool used_invariant; // of a claim that relates two runs: a loop was proved with the written one
  Span where;          // of that step
  Claims rests_on;     // the axioms, assumptions and lemmas that were used
  const char *bound;   // of a proved `~~`, `Adv` or `Win`, for people to read
  Lines given;         // the claim's variables that its reductions are handed
  Lines efficient;     // the abstract funs and procs, and orders of sets, that they take to be so
  VECTOR(Hop) hops;    // up to and including the first that failed
  NamedCells cells[2]; // of a claim that relates two runs
  Lines derivation;    // step by step; two leading spaces for each level of nesting
  const char *coupling;    // `by bijection { ... }` or `by invariant ...;` as source, or NULL
  Lines queries;           // each that Z3 closed, as a whole SMT-LIB 2 script
  const FoundProof *found; // that proved it, or NULL
  const Claim *completed;  // the claim with that proof, in whose frame the hops live; or NULL
} Attempt;

Prover *prover_new(const Program *program, ProverOptions options);
void prover_free(Prover *prover);

// Tries a lemma or an obligation, once, after the claims that it cites.
const Attempt *prover_check(Prover *prover, const Claim *claim);

// The same with less work. NULL if that runs out, and the claim can then be tried again.
const Attempt *prover_check_within(Prover *prover, const Claim *claim, uint64_t work);

// Appends the proc as a pure function of its inputs and its tape. If it cannot be reified, appends
// the reason and returns false.
bool prover_reify(Prover *prover, const Routine *proc, Text *out);

// Why the adversary is not known to be efficient against each of the games, by the rule for
// reductions; or NULL. The games and the hypotheses are the claim's. Sets `*where` to the place.
const char *prover_inefficiency(Arena *arena, const Program *program, const Claim *claim,
                                const Routine *adversary, Exprs games, Span *where);

// An attack whose adversary is efficient, and whose advantage the kernel has proved.
typedef struct {
  AttackText text;
  const LoadedAttack *loaded;
} ProvedAttack;

// Searches for one on an asymptotic claim; `brief` tries only the shortest. NULL if none is found.
// The program grows, so no other thread may be reading it.
const ProvedAttack *prover_attack(Arena *arena, Module *module, const Claim *claim, bool brief,
                                  const atomic_bool *stop);

#endif
