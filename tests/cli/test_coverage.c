// What the cross-check reaches on large proofs, and what it says that it left out.
#include "base/text.h"
#include "tests/support/process.h"

#include <glob.h>

static json_int_t most_tried_calls(const json_t *coverage) {
  json_int_t most = 0;
  for (size_t i = 0; i < json_array_size(coverage); i++) {
    json_int_t calls = json_integer_value(json_at(json_array_get(coverage, i), "tried_calls"));
    if (calls > most) most = calls;
  }
  return most;
}

static void every_hop_of_a_large_proof_meets_three_calls(void **state) {
  (void)state;
  glob_t files;
  const char *large = "{tests/cases/kept/*,proofs/research/{br93,hybrid_kem,kem_*,strong_*}}.tp";
  assert_int_equal(glob(large, GLOB_BRACE, NULL, &files), 0);
  size_t count = 0;
  for (size_t i = 0; i < files.gl_pathc; i++) {
    if (strstr(files.gl_pathv[i], "false_")) continue;
    const json_t *claims = json_at(
        answer_of(expect_status(0, TAPEPROOF("check", files.gl_pathv[i], "--json"))), "claims");
    for (size_t j = 0; j < json_array_size(claims); j++) {
      const json_t *hops = json_at(json_array_get(claims, j), "hops");
      for (size_t k = 0; k < json_array_size(hops); k++) {
        json_t *hop = json_array_get(hops, k);
        if (!json_at(hop, "bound")) continue;
        count++;
        if (most_tried_calls(json_at(hop, "coverage")) < 3)
          fail_msg("%s: hop %zu of %s", files.gl_pathv[i], k + 1,
                   string_at(json_array_get(claims, j), "name"));
      }
    }
  }
  globfree(&files);
  assert_true(count >= 45);
}

static void what_held_says_what_was_left_out(void **state) {
  (void)state;
  const char *path = write_file(NULL, "held.tp",
                                "param n: size; fun F(x: bits[n]) -> bits[n];\n"
                                "game G { oracle ask(x: int) -> bits[n] { return F(zeros(n)); } }\n"
                                "lemma ints(x: int): x + 1 > x;\n"
                                "lemma games: G ~ G;\n");
  const char *out = TAPEPROOF("check", path, "--engine=exhaustive", "--effort=quick").out;
  assert_contains(out, "That leaves out all other inputs.");
  assert_contains(out, "That leaves out all other sizes, instances and adversaries.");
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(every_hop_of_a_large_proof_meets_three_calls),
                                     TEST(what_held_says_what_was_left_out)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
