// Each row of values.tsv: command, file, parameters, value, arguments.
#include "base/text.h"
#include "base/vector.h"
#include "tests/support/process.h"

static void check_row(void **state) {
  char *rest = arena_string(&scratch, *state, strlen(*state));
  const char *command = strsep(&rest, "\t"), *file = strsep(&rest, "\t");
  const char *params = strsep(&rest, "\t"), *wanted = strsep(&rest, "\t");
  VECTOR(const char *) words = {0};
  PUSH(&scratch, words, program_path());
  PUSH(&scratch, words, command);
  PUSH(&scratch, words, arena_format(&scratch, "tests/cases/%s", file));
  while (rest) PUSH(&scratch, words, strsep(&rest, "\t"));
  if (strcmp(params, "-") != 0) PUSH(&scratch, words, arena_format(&scratch, "--set=%s", params));
  PUSH(&scratch, words, "--json");
  PUSH(&scratch, words, NULL);
  json_t *answer =
      answer_of(expect_status(0, process_finish(process_start((Launch){0}, words.items))));
  assert_string_equal(string_at(answer, strcmp(command, "exact") ? "advantage" : "value"), wanted);
}

int main(void) {
  Arena arena = {0};
  const char *table = read_file("tests/cases/values.tsv");
  VECTOR(struct CMUnitTest) tests = {0};
  for (char *rest = arena_string(&arena, table, strlen(table)); rest;) {
    char *row = strsep(&rest, "\n");
    if (*row && *row != '#')
      PUSH(&arena, tests, (struct CMUnitTest){row, check_row, NULL, release_scratch, row});
  }
  int failed =
      !tests.count || _cmocka_run_group_tests("values", tests.items, tests.count, NULL, NULL);
  arena_free(&arena);
  return failed;
}
