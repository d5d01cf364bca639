// What `efficient` and `negligible` mean.
//
// No enumeration can check these rules, so each lists what it allows and refuses the rest. All of
// them speak of the store's newest statement, since its hypotheses say how the parameters may grow.
#ifndef PRHL_KERNEL_COST_COST_H
#define PRHL_KERNEL_COST_COST_H

#include "prhl/kernel/reify/signature.h"

// The way to a game inside another: which argument, from 1, at each level.
typedef VECTOR(SEALED size_t) Hole;

typedef VECTOR(const char *) Names;

// What an efficient program rests on, by name.
typedef struct {
  Names given;     // the claim's variables that it is handed
  Names efficient; // abstract funs and procs, and the orders of sets and maps
} Reliance;

// Why something is not known to be efficient. Without a reason, it is efficient.
typedef struct {
  const char *reason;
  Span where; // in the code, if that is where the fault is
} Refusal;

// Of all code and arguments around the hole. Both add to `*reliance`.
Refusal reduction_refusal(Signature *signature, Term around, Hole hole, Reliance *reliance);
// Of an adversary that plays the game.
Refusal adversary_refusal(Signature *signature, const Routine *adversary, Term game,
                          Reliance *reliance);

// Whether an int or real is within a polynomial in the sizes and in the adversary's budgets, whose
// constants have at most 32 bits.
bool term_is_polynomial(Signature *signature, Term term);

// The first summand that is not known to be negligible, or NULL.
Term first_noticeable(Signature *signature, Term slack);
// A parameter of the term that the hypotheses are not known to let grow, or NULL.
const Param *first_held_back(Signature *signature, Term term);

#ifdef INSIDE_KERNEL

// What a claim supposes beside `where`.
typedef struct {
  const Claim *claim; // or NULL
  const Term *inputs;
  Term requires;
  Term (*read_axiom)(Signature *signature, const Claim *axiom); // NULL if it is no formula
} Supposition;

void cost_suppose(Signature *signature, Supposition supposed);

// Of the values at which a computational claim is cited, a tuple.
Refusal citation_refusal(Signature *signature, const Claim *cited, Term inputs);
// Gives up, with the reason and the line, if there is a reason. `what` is as "the reduction".
void require_efficient(Signature *signature, const char *what, Refusal refusal);

// A variable for an int from `low` to `high - 1`. It has ORIGIN_HYBRID, and so may be handed to a
// reduction, if both ends are polynomial and are computed efficiently.
Term cost_index(Signature *signature, const char *name, Term low, Term high);

#endif
#endif
