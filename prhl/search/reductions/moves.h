// The ways from a flat game to the next one of a proof.
#ifndef PRHL_SEARCH_REDUCTIONS_MOVES_H
#define PRHL_SEARCH_REDUCTIONS_MOVES_H

#include "prhl/search/reductions/code.h"

// offers.c: what the oracles of a cited game can compute.

typedef struct {
  const Routine *oracle;
  const Expr *answer; // stands for what it returns
  bool draws;         // so each call has secrets of its own
  bool constant;      // in both games: one call in the set-up is enough
  bool single;        // it may be called once only
} Service;

// A part of an oracle's answer.
typedef struct {
  const Service *service;
  const Expr *pattern;  // over the game's variables and the oracle's inputs
  const Expr *access;   // how it is read from the answer; NULL if the pattern wins the game
  const Expr *guard;    // under which the answer holds it, or it wins
  const Routine *judge; // of one that wins: an oracle of `Premise.judged` that returns the guard
} Offer;

typedef VECTOR(Offer) Offers;

// A claim about games, as a step from its near side to its far side.
typedef struct {
  const Claim *claim;
  Side near;
  const Game *flat, *judged;
  uint64_t key;
  Offers offers, far_offers;
} Premise;

// NULL if the near side cannot be flattened.
const Premise *premise_new(Forge *forge, const Claim *claim, Side near);
// Whether finding it in a game is a reason to try the premise there.
bool is_telling(Forge *forge, const Offer *offer);

// match.c

typedef struct {
  Forge *forge;
  Exchanges bound; // from the variables of the pattern
  bool open;       // more secrets may be bound
  bool loose;      // a secret matches anything of its type
  bool backwards;  // operands that commute are tried from the last
  bool touched;    // it met a secret that was bound before
} Matching;

// After a failure, `bound` is as it was.
bool match(Matching *matching, const Expr *pattern, const Expr *subject);
// A matching that can grow and leave these as they are.
Matching matching_from(Forge *forge, Exchanges bound, bool open);
const Expr *join_chain(Forge *forge, ExprKind kind, const Type *type, Nodes links);

// fit.c: which values of a game the premise's secrets are.

// One call of an oracle that draws.
typedef struct {
  const Service *service;
  Exchanges bound;
  const Expr *name; // a variable that stands for it
} OwnCall;

typedef struct {
  const Premise *premise;
  const Game *flat;
  const Game *goal;  // suggests inputs that the near side ignores; if NULL, they are drawn
  Exchanges secrets; // of the premise's set-up
  VECTOR(OwnCall) uses;
  bool unwinnable; // a test that would win the premise is to be false
} Fit;

typedef struct {
  const Premise *premise;
  const Game *draft; // around the premise's game, which is its last field
  size_t prologue;   // so many statements of its set-up are calls of constant oracles
  // Of a `Win` premise in a game that has nothing to win: the draft passes on each test that may
  // win. `blind` says that it takes them to be false, as it cannot compute them. Otherwise `unwon`
  // is a draft around `Premise.judged` in which none is true that would win.
  bool blind;
  const Game *unwon;
  Exchanges secrets;
  size_t repeated; // the oracle for each call of which it needs the premise anew, or 0
  uint64_t site;   // the same for the same place in a copy of the game
  size_t doubts;   // branches taken to be dead
  size_t dummies;  // inputs that the near side ignores, and that are drawn
  bool suggested;  // or that the goal suggested
} Reduction;

typedef VECTOR(Reduction) Reductions;

// A game of the premise, with the reduction's values for its variables. NULL if it lacks one.
const Expr *premise_side(Forge *forge, const Reduction *reduction, Side side);

Reductions find_reductions(Forge *forge, const Game *flat, const Premise *premise,
                           const Game *goal);

// simulate.c

// The game with calls in the place of the secrets. Without a draft, `*blamed` is a secret that it
// cannot do without, or NULL.
Reduction simulate_around(Forge *forge, const Fit *fit, const Expr **blamed);

// hybrids.c

typedef struct {
  const Game *after; // a draft: the game with the far side in every call
  const Game *draft; // the reduction that puts the premise in the place after the first `index`
} CallHybrid;

// Finds the reduction again in the draft of a hybrid, where it has one place.
CallHybrid plant_in_hybrid(Forge *forge, const Game *after, const Game *hybrid,
                           const Reduction *reduction);

// `planted` is the game that the reduction was found for: `flat`, or one that `refreshed` gave.
// Without a draft if there is no such hybrid.
CallHybrid hybrid_over_calls(Forge *forge, const Game *flat, const Game *planted,
                             const Reduction *reduction, const Variable *index);

// The game as if the field, which is drawn at first and assigned by that oracle, were drawn anew
// for each call. Sets `*fresh` to the new variable. NULL if it is no such field.
const Game *refreshed(Forge *forge, const Game *flat, const Expr *field, size_t home,
                      const Expr **fresh);

// users.c

// A table of secrets, which the oracles look up at an input below `count`.
typedef struct {
  const Expr *table, *count;
  const Expr **users;  // by home: that input, or NULL
  const Expr *chosen;  // one secret
  const Game *planted; // the game with that one for all
} Crowd;

// With no `planted` if the field is no such table.
Crowd crowd_of(Forge *forge, const Game *flat, const Expr *field);
// The reduction is for `planted`. The hybrid puts the premise at the user `index`.
CallHybrid hybrid_over_users(Forge *forge, const Game *flat, const Crowd *crowd,
                             const Reduction *reduction, const Variable *index);

// flags.c

// Two drafts that are the same until `bad` is set. The first is the same as the game. Without a
// first, the second is.
typedef struct {
  const Game *marked, *next;
  const char *purpose; // a word for the name of the first
  const char *subject; // the variable that it is about
} Idealization;

typedef VECTOR(Idealization) Idealizations;

// `point`, if given, is an int at which a table of secrets may be singled out.
Idealizations find_idealizations(Forge *forge, const Game *flat, const Expr *point);

#endif
