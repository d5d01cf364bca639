// Z3 with little memory.
#include "base/text.h"
#include "tests/support/process.h"

static const char NEEDS_Z3[] = "lemma sum(x, y: int) requires 2 * x > y and y > 3 * x: x < 0;";

// Every limit ends in a verdict or a message. AddressSanitizer itself does not start under one.
static void a_tight_address_space_is_no_crash(void **state) {
  (void)state;
#ifdef __SANITIZE_ADDRESS__
  skip();
#endif
  const char *path = write_file(NULL, "sum.tp", NEEDS_Z3);
  bool starved = false, proved = false;
  for (int mebibytes = 540; !proved && mebibytes < 2000; mebibytes += 20) {
    Outcome outcome =
        RUN("sh", "-c", "ulimit -v \"$1\" && exec \"$2\" check \"$3\" --engine symbolic", "sh",
            arena_format(&scratch, "%d", mebibytes * 1024), program_path(), path);
    assert_in_range(outcome.status, 0, 2);
    proved = !outcome.status;
    starved |= strstr(outcome.out, "too little memory left for Z3") != NULL;
  }
  assert_true(starved && proved);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test_teardown(a_tight_address_space_is_no_crash, release_scratch)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
