// `exact --shard` and `merge`.
#include "base/text.h"
#include "tests/support/process.h"

#define COUNTING "tests/cases/speed/counting.tp"

static Outcome merge(const char *parts) {
  return process_finish(
      process_start((Launch){.input = parts}, WORDS(program_path(), "merge", "-")));
}

static const char *part(const char *expr, const char *set, const char *shard) {
  return expect_status(0, TAPEPROOF("exact", COUNTING, expr, "--set", set, "--shard", shard)).out;
}

static void parts_from_gnu_parallel_add_up_to_the_whole(void **state) {
  (void)state;
  const char *const exprs[] = {"Pr[differential()]", "Mean[dice(3) - 11]", "dice(3)",
                               "6 / (dice(2) - 7)"};
  for (size_t i = 0; i < sizeof exprs / sizeof *exprs; i++) {
    const char *home = arena_format(&scratch, "PARALLEL_HOME=%s", temporary_folder());
    Outcome parts = RUN("env", home, "parallel", "--quote", program_path(), "exact", COUNTING,
                        exprs[i], "--set=n=7", "--shard={}/5", ":::", "4", "2", "5", "1", "3");
    assert_string_equal(expect_status(0, merge(expect_status(0, parts).out)).out,
                        TAPEPROOF("exact", COUNTING, exprs[i], "--set=n=7").out);
  }
}

static void parts_may_be_files_from_another_copy_of_the_program(void **state) {
  (void)state;
  const char *folder = temporary_folder(), *event = "Pr[differential()]";
  const char *copy =
      write_file(folder, "copy.tp", arena_format(&scratch, "// a note\n%s", read_file(COUNTING)));
  const char *first = write_file(folder, "1.json", part(event, "n=7", "1/2"));
  const char *second = write_file(
      folder, "2.json", TAPEPROOF("exact", copy, event, "--set=n=7", "--shard=2/2", "--json").out);
  assert_string_equal(string_at(answer_of(TAPEPROOF("merge", second, first, "--json")), "value"),
                      "1/4");
}

static void expect_refusal(const char *first, const char *second, const char *message) {
  Outcome outcome = expect_status(2, merge(arena_format(&scratch, "%s%s", first, second)));
  assert_contains(outcome.err, message);
  assert_string_equal(outcome.out, "");
}

static void a_missing_repeated_foreign_or_damaged_part_is_refused(void **state) {
  (void)state;
  const char *event = "Pr[dice(2) == 7]";
  const char *first = part(event, "n=7", "1/2"), *second = part(event, "n=7", "2/2");
  expect_refusal("", "", "no part");
  expect_refusal(first, "", "1 of 2 parts is missing: 2");
  expect_refusal(first, first, "part 1 is repeated");
  expect_refusal(first, part(event, "n=8", "2/2"), "another job");
  expect_refusal(first, part(event, "n=7", "2/3"), "another job");
  expect_refusal(first, part("Pr[dice(2) == 6]", "n=7", "2/2"), "another job");
  expect_refusal(first, arena_string(&scratch, second, strlen(second) / 2), "cut short");
  expect_refusal(first, "{\"value\": \"1/2\"}", "not a part");
  char *damaged = arena_string(&scratch, second, strlen(second));
  strstr(damaged, "\"value\":\"")[strlen("\"value\":\"")] = '9';
  expect_refusal(first, damaged, "damaged");
}

static void arithmetic_over_masses_cannot_be_split(void **state) {
  (void)state;
  expect_status(2, TAPEPROOF("exact", COUNTING, "Pr[dice(1) == 1] * Pr[dice(1) == 2]", "--set=n=7",
                             "--shard=1/2"));
}

static void a_part_from_the_first_release_merges_with_a_new_one(void **state) {
  (void)state;
  const char *old =
      "{\"job\":\"6462f289b916beabc9ea23e4e89db261efae20c415c622a7971c307813c262"
      "51\",\"shard\":1,\"shards\":2,\"partial\":{\"value\":\"8282527/241864704\"},\"chec"
      "ksum\":\"7071d360614ae291955b4fa4ba76ce3865c0313323fcc6dd40ea7a7258a8429"
      "8\"}\n";
  Outcome part = TAPEPROOF("exact", COUNTING, "Pr[dice(12) == 40]", "--set=n=7", "--shard=2/2");
  assert_contains(expect_status(0, merge(arena_format(&scratch, "%s%s", old, part.out))).out,
                  "45731543/725594112");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(parts_from_gnu_parallel_add_up_to_the_whole),
      TEST(parts_may_be_files_from_another_copy_of_the_program),
      TEST(a_missing_repeated_foreign_or_damaged_part_is_refused),
      TEST(a_part_from_the_first_release_merges_with_a_new_one),
      TEST(arithmetic_over_masses_cannot_be_split),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
