#include "prhl/prover.h"

#include <stdlib.h>

struct Prover {
  Arena arena;
};

Prover *prover_new(const Program *program, ProverOptions options) {
  (void)program;
  (void)options;
  return calloc(1, sizeof(Prover));
}

void prover_free(Prover *prover) {
  arena_free(&prover->arena);
  free(prover);
}

const Attempt *prover_check(Prover *prover, const Claim *claim) {
  Attempt *attempt = NEW(&prover->arena, Attempt);
  attempt->reason = "the kernel has no rule for this claim";
  attempt->where = claim->span;
  return attempt;
}

bool prover_reify(Prover *prover, const Routine *proc, Text *out) {
  (void)prover;
  text_format(out, "the kernel cannot reify %s", proc->name);
  return false;
}
