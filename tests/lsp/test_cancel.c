// A newer edit cancels an older check. The prover here never ends on `slow` unless it is stopped.
#include "cli/lsp/desk.h"
#include "tests/support/process.h"

#include <unistd.h>

static Desk desk = DESK_EMPTY;
static atomic_bool stuck;

// NOLINTBEGIN(bugprone-reserved-identifier): the linker's names
const Attempt *__real_prover_check(Prover *prover, const Claim *claim);

const Attempt *__wrap_prover_check(Prover *prover, const Claim *claim) {
  stuck = !strcmp(claim->name, "slow");
  while (stuck && !desk.monitor.stop) usleep(1000);
  return __real_prover_check(prover, claim);
}
// NOLINTEND(bugprone-reserved-identifier)

static void put(json_int_t version, const char *text) {
  desk_put(&desk, document_new("file:///a.tp", version, text, strlen(text)));
}

static void edit_twice(void *unused) {
  (void)unused;
  put(1, "param n: size; lemma slow: n == n;");
  while (!stuck) usleep(1000);
  put(2, "lemma quick: 1 == 1;");
  for (bool judged = false; !judged; usleep(1000)) {
    json_t *diagnostics = desk_diagnostics(&desk, desk.sheets);
    judged = json_array_size(diagnostics);
    json_decref(diagnostics);
  }
  desk_close(&desk);
}

static int editor(int count, char **words) {
  (void)count, (void)words;
  Pool pool = POOL_EMPTY;
  pool_add(&pool, &(Task){.run = edit_twice});
  pool_add(&pool, &(Task){.run = desk_work, .data = &desk});
  return !pool_run(&pool, 2, 0);
}

static void only_the_newer_version_gets_verdicts(void **state) {
  (void)state;
  Outcome outcome = process_finish(process_start((Launch){.entry = editor}, WORDS("editor")));
  assert_contains(expect_status(0, outcome).out, "\"proved: quick");
  assert_lacks(outcome.out, "slow");
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(only_the_newer_version_gets_verdicts)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
