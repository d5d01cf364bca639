// The games that have been reached from the two ends of a claim: what plan.c and source.c share.
#ifndef PRHL_SEARCH_REDUCTIONS_PLAN_H
#define PRHL_SEARCH_REDUCTIONS_PLAN_H

#include "prhl/search/reductions/moves.h"
#include "prhl/search/reductions/reductions.h"

typedef enum {
  STRIDE_START,
  STRIDE_REWRITE, // perfect, and left to the next step
  STRIDE_CITE,    // of a claim about a game that is written there
  STRIDE_REDUCE,
  STRIDE_HYBRID,
  STRIDE_FLAG,
  STRIDE_UNWON, // up to winning the game of a premise. It may have no `near`
} StrideKind;

// `hybrid game for index in 0..count`
typedef struct {
  const Variable *index;
  const Expr *game, *count;
} Ladder;

typedef struct Station Station;

// A game, and the move that leads to it from its parent: perfectly to `near`, and on to `far`.
struct Station {
  StrideKind kind;
  Station *parent;
  const Premise *premise; // with no flat game, if it is only cited
  const Expr *near, *far;
  Ladder hybrid;        // of STRIDE_HYBRID, whose `near` and `far` are at its index
  const char *purpose;  // a word for the names of its games
  const char *subject;  // of an idealization
  size_t cost;          // of all moves so far
  Side side;            // the end that it was reached from
  const Ladder *inside; // the hybrid that both ends are steps of, or NULL
  const Game *flat;     // NULL if the move ends the proof of a `Win` claim
  Likeness likeness;
  bool doubtful; // it takes a branch to be dead
  bool expanded, failed;
};

// The steps up to this offset of the proof are there for this station; or, if that is NULL, to
// join the two halves.
typedef struct {
  size_t end;
  Station *station;
} Stretch;

typedef VECTOR(Stretch) Stretches;

// Where the halves meet. A `Win` claim has no right half.
typedef struct {
  Station *ends[2];
} Meeting;

// source.c

FoundProof write_proof(Forge *forge, const Module *module, const Claim *claim, Meeting meeting,
                       Stretches *stretches);

// spell.c

typedef struct {
  Forge *forge;
  const Module *module;
} Speller;

// The variables of the claim, and indices of hybrids, that the draft reads.
Nodes draft_arguments(Forge *forge, const Game *draft);
void spell_game(Text *out, const Speller *speller, const Game *draft, const char *name);
// The name, or the name and a number, which neither the module nor `taken` has.
const char *unused_name(const Speller *speller, const Map *taken, const char *name);
void take_name(Arena *arena, Map *taken, const char *name);

#endif
