// The kernel's rule for reductions, put to an adversary.
#include "prhl/prover.h"

#include "prhl/kernel/games/distance.h"

enum { RANKING_WORK = 100000000 };

typedef struct {
  Store *store;
  const Routine *adversary;
  const Stmt *loop;
} Audit;

static void find_loop(void *data) {
  Audit *audit = data;
  audit->loop = unbounded_loop(audit->store, audit->adversary);
}

bool prover_finds_efficient(const Routine *adversary, Span *where) {
  Audit audit = {store_new(NULL, NULL), adversary, NULL};
  bool finished = store_try(audit.store, RANKING_WORK, find_loop, &audit);
  store_free(audit.store);
  *where = audit.loop ? audit.loop->span : adversary->span;
  return finished && !audit.loop;
}
