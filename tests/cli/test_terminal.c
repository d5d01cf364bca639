// What depends on who is watching: colour, the progress bar, Ctrl-C and --watch.
#include "cli/terminal.h"
#include "tests/support/process.h"

#include <signal.h>

#define ON_TERMINAL(no_colour, ...)                                                                \
  process_start((Launch){.terminal = true},                                                        \
                WORDS("env", "TERM=xterm", no_colour, program_path(), __VA_ARGS__))

static void colour_is_for_terminals_without_no_color(void **state) {
  (void)state;
  const char *const paths[] = {"examples/two_time_pad.tp", "tests/cases/errors/misspelt.tp"};
  for (size_t i = 0; i < 2; i++) {
    assert_contains(process_finish(ON_TERMINAL("NO_COLOR=", "check", paths[i])).out, "\033[31m");
    assert_lacks(process_finish(ON_TERMINAL("NO_COLOR=1", "check", paths[i])).out, "\033[0m");
    Outcome piped = RUN("env", "TERM=xterm", "NO_COLOR=", program_path(), "check", paths[i]);
    assert_lacks(piped.out, "\033");
    assert_lacks(piped.err, "\033");
  }
}

static void the_bar_tells_the_time_left(void **state) {
  (void)state;
  char line[80];
  describe_progress(line, sizeof line, 0.2, 10);
  assert_string_equal(line, "[######........................]  20%  40 s left");
  describe_progress(line, sizeof line, 0.5, 600);
  assert_contains(line, "10 min left");
}

static void expect_clean_stop(Process process) {
  process_await(process, " left");
  kill(process.id, SIGINT);
  Outcome outcome = expect_status(130, process_finish(process));
  // Death by the signal has the same status, but says nothing.
  assert_contains(outcome.out, "interrupted");
}

static void long_work_shows_a_bar_and_stops_on_ctrl_c(void **state) {
  (void)state;
  const char *counting = "tests/cases/speed/counting.tp", *event = "Pr[differential()]";
  expect_clean_stop(
      ON_TERMINAL("NO_COLOR=1", "exact", counting, event, "--set=n=15", "--limit=2^50"));
  expect_clean_stop(
      ON_TERMINAL("NO_COLOR=1", "sample", counting, event, "--set=n=64", "--runs=1e12"));
  expect_clean_stop(
      ON_TERMINAL("NO_COLOR=1", "check", "tests/cases/core/otp.tp", "--effort=extreme"));
}

static void watch_checks_again_when_the_file_or_an_import_changes(void **state) {
  (void)state;
  const char *folder = temporary_folder();
  write_file(folder, "two.tp", "fun two() -> int = 2;");
  const char *path = write_file(folder, "main.tp", "import \"two.tp\";\nlemma sum: two() == 2;");
  Process process = ON_TERMINAL("NO_COLOR=1", "check", path, "--watch");
  process_await(process, "proved   sum");
  write_file(folder, "two.tp", "fun two() -> int = 1 + 2;");
  process_await(process, "refuted  sum");
  write_file(folder, "main.tp", "lemma sum: 2 = 2;");
  process_await(process, "error:");
  write_file(folder, "main.tp", "lemma mended: 2 == 2;");
  process_await(process, "proved   mended");
  kill(process.id, SIGINT);
  expect_status(130, process_finish(process));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(colour_is_for_terminals_without_no_color),
      TEST(the_bar_tells_the_time_left),
      TEST(long_work_shows_a_bar_and_stops_on_ctrl_c),
      TEST(watch_checks_again_when_the_file_or_an_import_changes),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
