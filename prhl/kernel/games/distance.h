// How far two games are apart.
//
// A distance says: wherever the context holds, each adversary A that keeps to `calls` tells the
// games apart with an advantage of at most `slack`, plus its advantages against assumptions.
// Rules that do not apply give up, with the reason, or return NULL where that is stated.
#ifndef PRHL_KERNEL_GAMES_DISTANCE_H
#define PRHL_KERNEL_GAMES_DISTANCE_H

#include "prhl/kernel/cost/cost.h"
#include "prhl/kernel/games/machine.h"

typedef struct Distance Distance;
typedef struct Simulation Simulation;
typedef struct Hybrid Hybrid;

// `times` the advantage against the assumption of A with the efficient reduction `around`. Where
// that mentions the index of a hybrid, the index is the worst of its range.
typedef struct {
  const Claim *assumption;
  Term around;
  Hole hole;
  Term times;  // reads no index of a hybrid that is over
  Term inputs; // a tuple of the values of the assumption's variables
  Term starts; // the sum of the sizes of the first indices of those hybrids
} Advantage;

typedef struct {
  Signature *signature;
  const Context *context;
  Term games[2];
  Target targets[2]; // see win.h
  bool inside;       // the games are one reduction, and each step was taken inside it
  Term slack;
  VECTOR(SEALED Advantage) advantages;
  SEALED_AS(Claims, const Claim *) rests_on;
} DistanceView;

// distance.c

const DistanceView *distance_view(const Distance *distance);

// 0 if the context makes the games the same, and otherwise 1.
const Distance *distance_trivial(Signature *signature, const Context *context, Term a, Term b);
// What its reductions rest on, in the store's arena. Gives up unless each is efficient, and counts
// polynomially often.
Reliance distance_reliance(const DistanceView *apart);
// Of one without targets.
const Distance *distance_flip(const Distance *distance);
// The triangle inequality.
const Distance *distance_chain(const Distance *first, const Distance *second);

// An index from `low` to `high - 1`, and the context that says so.
const Hybrid *hybrid_new(const Context *context, const char *name, Term low, Term high);
Term hybrid_index(const Hybrid *hybrid);
Term hybrid_range(const Hybrid *hybrid); // the index, low and high
const Context *hybrid_context(const Hybrid *hybrid);
// From a step between the games at the index and the next, whose slack is at most `slack` at
// every index: the distance between the games at `low` and `high`.
const Distance *distance_hybrid(const Hybrid *hybrid, const Distance *step, Term slack);
// From a bound, at most `slack` at every index, on the chance to win the game at the index: a bound
// on the chance to win it at any.
const Distance *distance_guess(const Hybrid *hybrid, const Distance *bound, Term slack);

// simulation.c

// Two machines in step until either sets its flag. The invariant may read their states, the cells
// of their set-ups, and counters of the calls so far. `tables` are two tuples of the machines'
// tables, to be drawn as one.
Simulation *simulation_new(const Machine *const machines[2], Term invariant, const Term tables[2]);
// One goal for each procedure: `flagged`, or `agreement` and the invariant afterwards.
Goal *simulation_goal(const Simulation *simulation, size_t index);
Term simulation_flagged(const Simulation *simulation, size_t index);
Term simulation_agreement(const Simulation *simulation, size_t index);
// A formula over the state, said of the state after the procedure, if that does not fail.
Term simulation_after(const Simulation *simulation, size_t index, Term formula);
// NULL unless each goal is proved, and there is a risk for each machine with a flag.
const Distance *distance_simulate(const Simulation *simulation, const Risk *const risks[2]);
// The same, where only one machine has a flag, and the target that it raises has this bound.
const Distance *distance_simulate_until(const Simulation *simulation, Side side,
                                        const Distance *bound);

// hole.c

Hole hole_deeper(Store *store, Hole hole, size_t place);
Term game_at(Term game, Hole hole);
Term game_replace(Term game, Hole hole, Term inner);

#ifdef INSIDE_KERNEL
// hole.c: the number of the running game in a hole that `game_at` accepts.
size_t world_game_at(const World *world, Hole hole);

// budgets.c: the budgets of the game in the hole that the bound reads. Sets `*outer` to what they
// come to, in both games, for an adversary that keeps to its own.
Term inner_budgets(const DistanceView *apart, Hole hole, Term bound, Term *outer);

const Distance *distance_make(DistanceView apart);
void claims_add(Arena *arena, Claims *claims, const Claim *claim);
#endif

#endif
