// Questions about one expression, proc or pair of games. Each returns NULL as workbench/session.h
// describes.
#ifndef WORKBENCH_EVALUATE_H
#define WORKBENCH_EVALUATE_H

#include "sampling/adversary/attack.h"
#include "sampling/count/exact.h"
#include "sampling/real/estimate.h"
#include "workbench/session.h"

// The work allowed where the limit is given as 0: some minutes of one core.
#define DEFAULT_LIMIT ((uint64_t)1 << 34)

const Exact *evaluate_exact(Session *session, const Query *query, Shard shard, uint64_t limit);

// Where the randomness and the abstract funs come from.
typedef struct {
  const char *seed; // or NULL
  Strings bind;     // each as `F=aes128`
} Sizing;

typedef struct {
  const char *name, *value;
  const char *number; // as a given tape would hold it; NULL for an element of a real group
} GivenCell;

typedef struct {
  const char *result;     // NULL if the run failed
  const char *failure;    // and then, why
  Span where;             // of the failure; its source may be NULL
  VECTOR(GivenCell) tape; // as far as it was read
  size_t unread;          // cells of a given tape
} Execution;

// `tape` is `1,2,3`, or NULL for a random one. A run that fails raises the status to 1.
const Execution *evaluate_run(Session *session, const Query *query, const char *tape,
                              Sizing instance);

const char *evaluate_reify(Session *session, const char *name);

typedef struct {
  const Expr *games[2];
  const Attack *attack;
} Match;

// The second may instead name a bool field of the first, which the attack is then to win.
const Match *evaluate_attack(Session *session, const char *const games[2], unsigned calls,
                             uint64_t limit);

const Estimate *evaluate_sample(Session *session, const Query *query, uint64_t runs,
                                double confidence, Sizing instance);

#endif
