// The best adaptive adversary against two games, or at winning one.
#ifndef SAMPLING_ADVERSARY_ATTACK_H
#define SAMPLING_ADVERSARY_ATTACK_H

#include "sampling/run/witness.h"
#include "sampling/values/budget.h"

enum { ATTACK_MAX_CALLS = 1024 };

typedef struct {
  const Expr *games[2];   // with the same oracles
  const Frame *frames[2]; // that they live in, with no inputs
  unsigned calls;         // in all
  const unsigned *limits; // for each oracle of the first game, in order; or NULL
  const char *flag;       // the field to win in the first game; or NULL, to tell them apart
} AttackQuery;

typedef struct {
  Halt halt; // HALT_NONE if there is an attack, which has then been replayed
  const char *reason;
  Span where;    // its source may be NULL
  double needed; // with HALT_OUT_OF_WORK: an estimate of the least work it takes, or 0
  bool defect;   // the halt is a bug in this engine: the replay gave another advantage
  const Attack *attack;
  uint64_t work;
} AttackResult;

// Invalid if the games reach an abstract declaration, or a parameter that is not set.
const AttackResult *attack_best(Arena *arena, const Program *program, Settings settings,
                                const AttackQuery *query, Budget budget);

#endif
