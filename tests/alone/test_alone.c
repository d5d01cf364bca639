// Each claim of proofs/ and tests/cases/ gets the same verdict, on the same ground, alone as in its
// file. It costs about two checks of each file, so it is left out under the sanitizers.
#include "base/text.h"
#include "tests/support/process.h"

static size_t count_differences(const char *path, size_t *compared) {
  json_t *claims = json_at(answer_of(TAPEPROOF("check", path, "--json")), "claims");
  size_t differences = 0, count = json_array_size(claims);
  for (size_t i = 0; i < count && count > 1; i++) {
    json_t *together = json_array_get(claims, i);
    if (json_is_true(json_at(together, "imported"))) continue;
    const char *name = string_at(together, "name");
    json_t *alone =
        claim_named(answer_of(TAPEPROOF("check", path, "--json", "--only", name)), name);
    ++*compared;
    for (const char *const *field = WORDS("verdict", "ground", "bound"); *field; field++) {
      if (!strcmp(string_at(together, *field), string_at(alone, *field))) continue;
      fprintf(stderr, "%s: %s: %s in its file, %s alone\n", path, name, string_at(together, *field),
              string_at(alone, *field));
      differences++;
    }
  }
  return differences;
}

static void a_claim_does_not_depend_on_its_neighbours(void **state) {
  (void)state;
  const char *list =
      expect_status(0, RUN("find", "proofs", "tests/cases", "tests/alone", "-name", "*.tp")).out;
  size_t differences = 0, compared = 0;
  for (const char *end = NULL; (end = strchr(list, '\n')); list = end + 1) {
    const char *path = arena_string(&scratch, list, (size_t)(end - list));
    if (is_in_share(path) || strstr(path, "tests/alone/"))
      differences += count_differences(path, &compared);
  }
  assert_int_equal(differences, 0);
  assert_true(compared > 20);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test_teardown(a_claim_does_not_depend_on_its_neighbours, release_scratch)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
