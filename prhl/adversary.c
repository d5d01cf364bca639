// The kernel's rule for reductions, put to an adversary.
#include "prhl/prover.h"

#include "prhl/kernel/claims/suppose.h"
#include "prhl/kernel/decide/solver.h"

enum { AUDIT_WORK = 100000000 };

typedef struct {
  Store *store;
  const Program *program;
  const Claim *claim;
  const Routine *adversary;
  Exprs games;
  Refusal refusal;
} Inquiry;

static void inquire(void *data) {
  Inquiry *job = data;
  job->refusal =
      claim_adversary_refusal(job->store, job->program, job->claim, job->adversary, job->games);
}

const char *prover_inefficiency(Arena *arena, const Program *program, const Claim *claim,
                                const Routine *adversary, Exprs games, Span *where) {
  Solver *solver = solver_new(NULL, NULL);
  Inquiry job = {store_new(solver, NULL), program, claim, adversary, .games = games};
  if (!store_try(job.store, AUDIT_WORK, inquire, &job)) job.refusal.reason = job.store->trouble;
  const char *reason = job.refusal.reason ? arena_format(arena, "%s", job.refusal.reason) : NULL;
  *where = job.refusal.where.source ? job.refusal.where : adversary->span;
  store_free(job.store);
  solver_free(solver);
  return reason;
}
