// What a claim asks for, and the only ways to a theorem.
#ifndef PRHL_KERNEL_CLAIMS_STATEMENT_H
#define PRHL_KERNEL_CLAIMS_STATEMENT_H

#include "prhl/kernel/games/distance.h"

typedef struct Statement Statement;
typedef struct Theorem Theorem;

typedef struct {
  const Claim *claim;
  Signature *signature;
  Term *frame;
  Term inputs;               // a tuple of the claim's variables
  const Context *background; // `where` and axioms
  Term requires;
  LemmaUses uses;         // of the proof
  Term measure;           // of its induction, or NULL
  const Context *context; // all of that, and the equations of recursive routines
  Term formula;           // that must hold, or the bound on an advantage
  Means means;            // that the formula mentions
  Outcome outcomes[2];    // of `~` between runs; the first also of a formula
  Goal *goal;             // of either
  Term games[2];
} StatementView;

// `theorems` are by Claim.index, NULL where there is none. A store has one open statement at a
// time.
const Statement *statement_new(Signature *signature, const Claim *claim,
                               const Theorem *const *theorems);
const StatementView *statement_view(const Statement *statement);
// The definition of one of its means.
const Mass *statement_mass(const Statement *statement, size_t index);

// Each gives a theorem in `arena`, or NULL.
const Theorem *theorem_by_facts(Arena *arena, const Statement *statement, Facts facts,
                                Effort effort);
const Theorem *theorem_by_coupling(Arena *arena, const Statement *statement);
const Theorem *theorem_by_distance(Arena *arena, const Statement *statement,
                                   const Distance *distance);

const Claim *theorem_claim(const Theorem *theorem);
Claims theorem_rests_on(const Theorem *theorem);
// What a theorem about games says, over `*variables`. NULL if it was proved for another signature.
const DistanceView *theorem_distance(const Theorem *theorem, const Signature *signature,
                                     Term *variables);

// cite.c
// Puts the cited claim's two games in the hole. `theorem` is NULL for an assumption, and `inputs`
// a tuple of values for the claim's variables.
const Distance *distance_cite(Signature *signature, const Context *context, const Claim *cited,
                              const Theorem *theorem, Term inputs, Term around, Hole hole);

#endif
