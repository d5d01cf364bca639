// What reification gives: a run as terms over its inputs and the cells of its tape.
#ifndef PRHL_KERNEL_REIFY_OUTCOME_H
#define PRHL_KERNEL_REIFY_OUTCOME_H

#include "prhl/kernel/reify/signature.h"
#include "prhl/kernel/reify/tape.h"

// What one sampling gave, under the name that proofs know it by.
typedef struct {
  NamedCell label;
  Term value;
  Term domain; // a tuple of what decides its distribution
  Term guard;  // when it is read
} Draw;

typedef VECTOR(Draw) Draws;

typedef struct {
  const Game *game;
  size_t first; // the place of its first field in the heap
  // By oracle: at most how often this run has called it from outside, or NULL if nothing is known.
  SEALED Term *calls;
} RunningGame;

// The running games. A value of game type is the number of an instance.
typedef struct {
  VECTOR(SEALED RunningGame) games;
  SealedTerms heap;
  SealedTerms tables; // the random functions that were drawn whole
  size_t root;        // the instance that the adversary talks to
} World;

#ifdef INSIDE_KERNEL
// Makes its games a copy, in which no call is counted yet.
void world_forget_calls(Store *store, World *world);
#endif

// A value that a variable held: a hint for the search.
typedef struct {
  const char *name;
  Term value;
} Assigned;

// A finished run.
typedef struct {
  Tape tape;
  Draws draws;
  Term ok, value;
  VECTOR(Assigned) assigned;
} Outcome;

// A Pr or Mean: `atom` stands for the mean of `outcome.value`, a real that is 0 on failure.
typedef struct {
  const Expr *expr;
  Term atom;
  Outcome outcome;
} Mean;

typedef VECTOR(SEALED Mean) Means;

// What `left.` and `right.` refer to in a proof or an `ensures`.
typedef struct {
  const Outcome *outcomes[2];
  const World *worlds[2];
  const Loop *loops[2];
  size_t ordinal; // that a cell name without one has, if it names several cells
} Sides;

// A lemma that a proof calls.
typedef struct {
  const Stmt *stmt;
  Term reached;
  const Term *arguments; // or NULL
} Use;

typedef VECTOR(Use) LemmaUses;

// Where an expression of a claim or a proof is read.
typedef struct {
  Signature *signature;
  const Term *frame; // by slot; or NULL, if no variable has a value
  size_t frame_size;
  const Sides *sides; // or NULL
} Reader;

Outcome read_expr(Reader reader, const Expr *expr);
// Of an expression that draws nothing: true where it gives true, false where it fails.
Term read_condition(Reader reader, const Expr *expr);
Outcome read_call(Signature *signature, const Routine *proc, const Term *arguments);

// Both fail, or both return; with a type, the same value of it.
Term outcomes_agree(Signature *signature, const Type *type, const Outcome *a, const Outcome *b);
// Whether `draw` is one of those that the name stands for, its ordinal aside.
bool draw_is_named(const Draw *draw, CellName name);

#endif
