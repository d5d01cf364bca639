// include/tapeproof.h.
#include "include/tapeproof.h"

#include "tests/support/process.h"

#include <pthread.h>

#define OTP "tests/cases/core/otp.tp"

static void *check_the_pad(void *unused) {
  (void)unused;
  return tapeproof_check_file(OTP,
                              &(TapeproofOptions){.set = "n=2", .only = "decrypts, wrong_map"});
}

static void threads_get_what_the_command_prints(void **state) {
  (void)state;
  json_t *wanted =
      answer_of(TAPEPROOF("check", OTP, "--set=n=2", "--only=decrypts,wrong_map", "--json"));
  pthread_t threads[3];
  for (int i = 0; i < 3; i++) assert_false(pthread_create(&threads[i], NULL, check_the_pad, NULL));
  for (int i = 0; i < 3; i++) {
    void *report = NULL;
    pthread_join(threads[i], &report);
    assert_int_equal(tapeproof_status(report), TAPEPROOF_NOT_ALL_PROVED);
    assert_int_equal(tapeproof_claim(report, 0)->verdict, TAPEPROOF_PROVED);
    assert_int_equal(tapeproof_claim(report, 1)->verdict, TAPEPROOF_UNPROVED);
    assert_int_equal(tapeproof_claim(report, 1)->line, 22);
    assert_null(tapeproof_claim(report, 2));
    assert_true(json_equal(answer_of((Outcome){.out = tapeproof_json(report)}), wanted));
    tapeproof_free(report);
  }
}

static void files_can_be_forbidden(void **state) {
  (void)state;
  const char *text = "import \"tests/cases/core/finite.tp\";";
  for (int forbid = 0; forbid < 2; forbid++) {
    TapeproofReport *report = tapeproof_check_text("a.tp", text, strlen(text),
                                                   &(TapeproofOptions){.forbid_files = forbid});
    assert_int_equal(tapeproof_status(report), forbid ? TAPEPROOF_BAD_INPUT : TAPEPROOF_ALL_PROVED);
    if (forbid) assert_contains(tapeproof_messages(report), "a.tp:1:");
    tapeproof_free(report);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(threads_get_what_the_command_prints),
      TEST(files_can_be_forbidden),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
