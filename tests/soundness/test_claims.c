// The files in claims/, through the symbolic engine alone. A claim named `false_...` must stay
// unproved, and the concrete engine must refute it; one named `unearned_...`, which no small
// instance can refute, must only stay unproved. Every other claim must be proved, to show that the
// false ones miss by no more than the condition that they are named after.
#include "games/load.h"
#include "prhl/prover.h"
#include "sampling/refute/check.h"
#include "tests/support/testing.h"

#include <glob.h>
#include <stdbool.h>

static bool starts_with(const char *text, const char *start) {
  return !strncmp(text, start, strlen(start));
}

static void release_prover(void *prover) { prover_free(prover); }

static const char *fault_of(Prover *prover, const Program *program, const Claim *claim) {
  bool refutable = starts_with(claim->name, "false_");
  const Attempt *attempt = prover_check(prover, claim);
  if (!refutable && !starts_with(claim->name, "unearned_"))
    return attempt->proved ? NULL : attempt->reason;
  if (attempt->proved) return "it is proved";
  if (!refutable) return NULL;
  Budget budget = {.work = effort_work(DEPTH_NORMAL)};
  const Finding *finding = check_claim(&scratch, program, (Settings){0}, claim, budget);
  return finding->kind == FINDING_REFUTED ? NULL : "it has no counterexample";
}

static void check_file(void **state) {
  Diagnostics diagnostics = {.arena = &scratch};
  Text faults = {.arena = &scratch};
  const Module *module = load_file(&scratch, *state, (LoadOptions){0}, &diagnostics);
  if (!module) {
    diagnostics_render(&faults, &diagnostics, false);
    fail_msg("%s", text_string(&faults));
  }
  const Program *program = module_program(module);
  Prover *prover = prover_new(program, (ProverOptions){0});
  arena_defer(&scratch, release_prover, prover);
  EACH (i, program->claims) {
    const Claim *claim = program->claims.items[i];
    const char *fault = claim->role == ROLE_LEMMA ? fault_of(prover, program, claim) : NULL;
    if (fault) text_format(&faults, "\n%s: %s", claim->name, fault);
  }
  if (faults.length) fail_msg("%s", text_string(&faults));
}

int main(void) {
  glob_t paths;
  if (glob("tests/soundness/claims/*.tp", 0, NULL, &paths)) return 1;
  Arena arena = {0};
  struct CMUnitTest *tests = NEW_ARRAY(&arena, struct CMUnitTest, paths.gl_pathc);
  for (size_t i = 0; i < paths.gl_pathc; i++)
    tests[i] = (struct CMUnitTest){paths.gl_pathv[i], check_file, NULL, release_scratch,
                                   paths.gl_pathv[i]};
  int failed = _cmocka_run_group_tests("claims", tests, paths.gl_pathc, NULL, NULL);
  arena_free(&arena);
  globfree(&paths);
  return failed;
}
