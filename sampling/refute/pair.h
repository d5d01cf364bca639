// Two games in one situation: what games.c and random.c share.
#ifndef SAMPLING_REFUTE_PAIR_H
#define SAMPLING_REFUTE_PAIR_H

#include "sampling/adversary/worth.h"
#include "sampling/refute/search.h"

typedef struct {
  Refuter *search;
  const HopQuery *hop;
  const Expr *games[2];
  Value *locals;
  Contest contest;
  bool *counted; // by oracle: its calls are mentioned
  size_t counted_count;
  bool games_vary;  // with the calls or the hybrids
  unsigned *limits; // by oracle, and then by toll of the contest
  Exprs totals;     // that are mentioned, each once
  unsigned total;
  Opening opening;
} GamePair;

static inline Interpreter *interpreter_of(const GamePair *duel) {
  return &duel->search->enumerator.interpreter;
}

// At the present limits and hybrids. NO_VALUE and false mean that the interpreter has halted.
Value pair_evaluate(GamePair *duel, const Expr *expr);
bool pair_open(GamePair *duel);

// Makes a witness of a strategy that beats the bound.
Answer pair_report(GamePair *duel, const Strategy *strategy, Ratio bound);

// Random adversaries of three calls or more, until the work is spent. The contest has no moves yet.
Answer pair_try_random(GamePair *duel);

#endif
