// What a claim asks for, and the only ways to a theorem.
#ifndef PRHL_KERNEL_CLAIMS_STATEMENT_H
#define PRHL_KERNEL_CLAIMS_STATEMENT_H

#include "prhl/kernel/games/distance.h"

typedef struct Statement Statement;
typedef struct Theorem Theorem;

// Gives the theorem of an earlier claim, or NULL. It may prove the claim first, in another store.
typedef struct {
  const Theorem *(*find)(void *data, const Claim *claim);
  void *data;
} Theorems;

typedef struct {
  const Claim *claim;
  Signature *signature;
  SEALED Term *frame;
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
  const char *contradiction; // what makes the claim empty, or NULL. An empty claim has no theorem
} StatementView;

// Only a store's newest statement leads to a theorem.
const Statement *statement_new(Signature *signature, const Claim *claim, Theorems theorems);
const StatementView *statement_view(const Statement *statement);
// The definition of one of its means.
const Mass *statement_mass(const Statement *statement, size_t index);

// Each gives a theorem in `arena`, or NULL.
const Theorem *theorem_by_facts(Arena *arena, const Statement *statement, Facts facts,
                                Effort effort);
const Theorem *theorem_by_coupling(Arena *arena, const Statement *statement);
const Theorem *theorem_by_distance(Arena *arena, const Statement *statement,
                                   const Distance *distance);

// Whether it is a theorem of this very claim, at these settings and under no more than its
// conditions.
bool theorem_proves(const Theorem *theorem, const Program *program, Settings settings,
                    const Claim *claim);
// The axioms, assumptions and lemmas that it was proved from.
Claims theorem_rests_on(Arena *arena, const Theorem *theorem);

// The distance that this statement's theorem was concluded from, or NULL.
const Distance *theorem_distance(const Theorem *theorem, const Statement *statement);

// cite.c
// Puts the cited claim's two games in the hole. `theorem` is NULL for an assumption, and `inputs`
// a tuple of values for the claim's variables.
const Distance *distance_cite(Signature *signature, const Context *context, const Claim *cited,
                              const Theorem *theorem, Term inputs, Term around, Hole hole);

#ifdef INSIDE_KERNEL

struct Theorem {
  const Claim *claim;
  const Program *program;
  Settings settings;
  Exprs conditions;
  Claims rests_on;
  // Of one about games, in a small store of its own: the distance, over the claim's variables.
  DistanceView apart;
  Term variables;
  // These two live only as long as the store that it was proved in.
  const Statement *statement;
  const Distance *derived;
};

// vacuity.c: what contradicts itself in the claim's hypotheses, or NULL if nothing is found to.
const char *find_contradiction(const StatementView *stated);

// Whether the store's newest statement may use the claim. If so, its theorem will rest on that.
bool statement_use(Store *store, const Claim *claim);
// Whether the claim may be used under this signature: it is given, or this is its theorem.
bool claim_is_known(const Signature *signature, const Claim *claim, const Theorem *theorem);
// The same distance and variables in another signature. It has no context and no games.
DistanceView distance_translate(const DistanceView *apart, Term *variables, Signature *to);

#endif
#endif
