#include "tests/cases/files.h"

#include "base/text.h"
#include "base/vector.h"
#include "tests/support/process.h"

#include <stdlib.h>

static const char marker[] = "// expect: ", rejection[] = "// expect: error on line ",
                  naming[] = "// expect: error naming ";

static bool starts_with(const char *text, const char *start) {
  return !strncmp(text, start, strlen(start));
}

static const char *line_of(const char *text, json_int_t number) {
  for (; number > 1 && strchr(text, '\n'); number--) text = strchr(text, '\n') + 1;
  return text;
}

static size_t count_markers(const char *text) {
  size_t count = starts_with(text, marker);
  for (; (text = strchr(text, '\n')); text++) count += starts_with(text + 1, marker);
  return count;
}

// What the line above the claim asks for, or NULL.
static const char *expectation(const char *text, json_t *claim) {
  static const char *const words[] = {"proved", "refuted", "unproved", "not proved"};
  const char *above = line_of(text, json_integer_value(json_at(claim, "line")) - 1);
  if (json_is_true(json_at(claim, "imported")) || !starts_with(above, marker)) return NULL;
  for (size_t i = 0; i < sizeof words / sizeof *words; i++)
    if (starts_with(above + strlen(marker), words[i])) return words[i];
  return NULL;
}

static bool meets(json_t *claim, const char *wanted, const char *engines) {
  const char *seen = string_at(claim, "verdict");
  if (!strcmp(wanted, "not proved") ? strcmp(seen, "proved") != 0 : !strcmp(seen, wanted))
    return true;
  fprintf(stderr, "%s: expected %s, got %s from %s\n%s", string_at(claim, "name"), wanted, seen,
          engines, string_at(claim, "remarks"));
  return false;
}

static void check_verdicts(const char *path, const char *text, Outcome outcome) {
  json_t *answer = answer_of(outcome), *claims = json_at(answer, "claims"), *symbolic = NULL;
  if (json_at(answer, "errors.0")) expect_status(0, outcome);
  size_t wrong = 0, marked = 0;
  for (size_t i = 0; i < json_array_size(claims); i++) {
    json_t *claim = json_array_get(claims, i);
    const char *wanted = expectation(text, claim);
    marked += wanted != NULL;
    // An import's `where` has no line to be marked on. If it fails alone, the exit status shows it.
    if (json_is_true(json_at(claim, "imported")) && strstr(string_at(claim, "name"), ".where_"))
      continue;
    wrong += !meets(claim, wanted ? wanted : "proved", "both engines");
    if (!wanted || !strcmp(wanted, "proved")) continue;
    // A counterexample must not be what hides a wrong proof.
    if (!symbolic) symbolic = answer_of(TAPEPROOF("check", path, "--json", "--engine", "symbolic"));
    wrong += !meets(claim_named(symbolic, string_at(claim, "name")), "not proved", "the prover");
  }
  assert_int_equal(wrong, 0);
  assert_int_equal(marked, count_markers(text));
  expect_status(symbolic != NULL, outcome);
}

static void check_file(void **state) {
  const char *path = *state, *text = read_file(path);
  Outcome outcome = TAPEPROOF("check", path, "--json");
  if (starts_with(text, naming)) {
    json_t *error = json_at(answer_of(expect_status(2, outcome)), "errors.0");
    const char *wanted = text + strlen(naming);
    assert_contains(
        arena_format(&scratch, "%s; %s", string_at(error, "message"), string_at(error, "fix")),
        arena_string(&scratch, wanted, strcspn(wanted, "\n")));
    return;
  }
  if (!starts_with(text, rejection)) {
    check_verdicts(path, text, outcome);
    return;
  }
  json_t *answer = answer_of(expect_status(2, outcome));
  assert_int_equal(json_integer_value(json_at(answer, "errors.0.line")),
                   strtol(text + strlen(rejection), NULL, 10));
}

static int by_name(const void *a, const void *b) {
  return strcmp(((const struct CMUnitTest *)a)->name, ((const struct CMUnitTest *)b)->name);
}

int test_files_under(const char *const *folders) {
  Arena arena = {0};
  VECTOR(struct CMUnitTest) tests = {0};
  for (; *folders; folders++) {
    const char *list = expect_status(0, RUN("find", *folders, "-name", "*.tp")).out;
    for (const char *end = NULL; (end = strchr(list, '\n')); list = end + 1) {
      char *path = arena_string(&arena, list, (size_t)(end - list));
      if (!is_in_share(path)) continue;
      PUSH(&arena, tests, (struct CMUnitTest){path, check_file, NULL, release_scratch, path});
    }
  }
  int failed = 1;
  if (tests.count) {
    qsort(tests.items, tests.count, sizeof *tests.items, by_name);
    failed = _cmocka_run_group_tests("files", tests.items, tests.count, NULL, NULL);
  }
  arena_free(&arena);
  return failed;
}
