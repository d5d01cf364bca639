// Proofs that search writes: they are source that checks as it stands, and nobody else gets them.
#include "base/text.h"
#include "tests/support/process.h"

#include <glob.h>

#define GENERATOR                                                                                  \
  "param n: size;\n"                                                                               \
  "fun G(s: bits[n]) -> bits[2 * n];\n"                                                            \
  "import \"std/prg.tp\" as PRG with { Seed = bits[n], Output = bits[2 * n], G = G };\n"           \
  "assume prg: PRG.Real ~~ PRG.Random;\n"                                                          \
  "game Pad(b: bool) {\n"                                                                          \
  "  oracle send(m0, m1: bits[2 * n]) -> bits[2 * n] {\n"                                          \
  "    s <$ bits[n];\n"                                                                            \
  "    return G(s) xor (if b then m1 else m0);\n"                                                  \
  "  }\n"                                                                                          \
  "}\n"

#define HIDES "theorem hides: Pad(false) ~~ Pad(true)"

static const char *file_of(const char *text) { return write_file(NULL, "found.tp", text); }

// The text with the games above the claim, and the proof in the place of its `;`.
static const char *pasted(const char *text, json_t *claim) {
  const char *start = text;
  for (json_int_t line = 1; line < json_integer_value(json_at(claim, "line")); line++)
    start = strchr(start, '\n') + 1;
  const char *end = strchr(start, ';');
  return arena_format(&scratch, "%.*s%s%.*s\n%s%s", (int)(start - text), text,
                      string_at(claim, "found_proof.games"), (int)(end - start), start,
                      string_at(claim, "found_proof.proof"), end + 1);
}

static size_t paste_all(const char *path) {
  json_t *claims =
      json_at(answer_of(TAPEPROOF("check", path, "--json", "--engine", "symbolic")), "claims");
  const char *text = read_file(path);
  size_t count = 0;
  for (size_t i = json_array_size(claims); i-- > 0;) {
    if (!json_at(json_array_get(claims, i), "found_proof")) continue;
    text = pasted(text, json_array_get(claims, i));
    count++;
  }
  json_t *again = answer_of(TAPEPROOF("check", file_of(text), "--json", "--engine", "symbolic"));
  if (json_array_size(json_at(again, "errors"))) fail_msg("%s does not load as:\n%s", path, text);
  for (size_t i = 0; i < json_array_size(claims); i++) {
    json_t *found = json_array_get(claims, i),
           *written = claim_named(again, string_at(found, "name"));
    assert_string_equal(string_at(written, "verdict"), string_at(found, "verdict"));
    assert_string_equal(string_at(written, "bound"), string_at(found, "bound"));
    assert_null(json_at(written, "found_proof"));
  }
  return count;
}

static void each_found_proof_checks_when_it_is_pasted_in(void **state) {
  (void)state;
  glob_t files;
  assert_int_equal(glob("tests/cases/unaided/*.tp", 0, NULL, &files), 0);
  size_t count = 0;
  for (size_t i = 0; i < files.gl_pathc; i++) count += paste_all(files.gl_pathv[i]);
  globfree(&files);
  assert_true(count >= 40);
}

static void it_is_explained_and_reported(void **state) {
  (void)state;
  const char *path = file_of(GENERATOR HIDES ";\n");
  const char *explained = expect_status(0, TAPEPROOF("check", path, "--explain")).out;
  assert_contains(explained, "game HidesFromPrg(O: PRG.Real) {");
  assert_contains(explained, "prg via HidesFromPrg;");
  assert_contains(expect_status(0, TAPEPROOF("report", path)).out, "prg via HidesFromPrg;");
}

static void its_hops_are_enumerated(void **state) {
  (void)state;
  json_t *claim =
      claim_named(answer_of(TAPEPROOF("check", file_of(GENERATOR HIDES ";\n"), "--json")), "hides");
  assert_string_equal(string_at(claim, "hops.0.to"), "HidesFromPrg(PRG.Real)");
  assert_non_null(json_at(claim, "hops.0.coverage.0.params.n"));
}

static void it_takes_no_name_that_the_file_has(void **state) {
  (void)state;
  const char *text = GENERATOR "type HidesFromPrg;\ntype answer;\ntype O;\n" HIDES ";\n";
  assert_int_equal(paste_all(file_of(text)), 1);
}

static void a_later_proof_may_cite_it_even_alone(void **state) {
  (void)state;
  const char *path = file_of(
      GENERATOR HIDES ";\n"
                      "theorem back: Pad(true) ~~ Pad(false) by hops { Pad(false) by hides; }\n");
  expect_status(0, TAPEPROOF("check", path, "--only", "back"));
}

static void it_cites_only_what_stands_above_and_holds(void **state) {
  (void)state;
  const char *path =
      file_of("param n: size;\n"
              "fun G(s: bits[n]) -> bits[2 * n];\n"
              "import \"std/prg.tp\" as PRG with { Seed = bits[n], Output = bits[2 * n], G = G };\n"
              "game Half(O: PRG.Real) { oracle next() -> bits[n] { return O.next()[0..n]; } }\n"
              "lemma wished: PRG.Real ~~ PRG.Random;\n"
              "theorem half: Half(PRG.Real) ~~ Half(PRG.Random);\n"
              "assume prg: PRG.Real ~~ PRG.Random;\n");
  json_t *answer = answer_of(expect_status(1, TAPEPROOF("check", path, "--json")));
  assert_string_equal(string_at(claim_named(answer, "half"), "verdict"), "unproved");
}

static void a_written_proof_is_not_rescued(void **state) {
  (void)state;
  expect_status(1, TAPEPROOF("check", file_of(GENERATOR HIDES " by hops { }\n")));
}

static void an_exercise_asks_for_a_proof(void **state) {
  (void)state;
  const char *folder = temporary_folder();
  const char *assignment = write_file(
      folder, "assignment.tp", GENERATOR "exercise task worth 1: prove Pad(false) ~~ Pad(true);\n");
  const char *submission = write_file(folder, "answers.tp",
                                      "import \"assignment.tp\";\n" HIDES
                                      ";\nanswer task by hops { Pad(true) by hides; }\n");
  json_t *graded = answer_of(TAPEPROOF("grade", assignment, submission, "--json"));
  assert_true(json_number_value(json_at(graded, "submissions.0.max_score")) == 1);
  assert_true(json_number_value(json_at(graded, "submissions.0.score")) == 0);
  expect_status(1, TAPEPROOF("check", submission));
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(each_found_proof_checks_when_it_is_pasted_in),
                                     TEST(it_is_explained_and_reported),
                                     TEST(its_hops_are_enumerated),
                                     TEST(it_takes_no_name_that_the_file_has),
                                     TEST(a_later_proof_may_cite_it_even_alone),
                                     TEST(it_cites_only_what_stands_above_and_holds),
                                     TEST(a_written_proof_is_not_rescued),
                                     TEST(an_exercise_asks_for_a_proof)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
