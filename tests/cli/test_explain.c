// Proofs can be rechecked: couplings by pasting them back in, and queries by another solver.
#include "base/text.h"
#include "tests/support/process.h"

#include <glob.h>

// The file with the coupling of each searched proof written after its claim, which then ends at
// the first line that ends in a semicolon.
static const char *paste_couplings(const char *path, size_t *pasted) {
  json_t *claims = json_at(answer_of(TAPEPROOF("check", path, "--json", "--explain")), "claims");
  const char *rest = read_file(path);
  Text text = {.arena = &scratch};
  json_int_t line = 1;
  for (size_t i = 0; i < json_array_size(claims); i++) {
    json_t *claim = json_array_get(claims, i);
    if (!strstr(string_at(claim, "remarks"), "that search found") || !json_at(claim, "coupling"))
      continue;
    assert_non_null(json_at(claim, "derivation.0"));
    const char *end = rest;
    for (; line < json_integer_value(json_at(claim, "line")) || strncmp(end, ";\n", 2) != 0; end++)
      line += *end == '\n';
    text_format(&text, "%.*s %s", (int)(end - rest), rest, string_at(claim, "coupling"));
    rest = end + 1;
    ++*pasted;
  }
  text_add(&text, rest);
  return write_file(NULL, "pasted.tp", text_string(&text));
}

static size_t count_parts(const char *text, const char *part) {
  size_t count = 0;
  for (; (text = strstr(text, part)); text++) count++;
  return count;
}

static void a_coupling_that_search_found_checks_as_written(void **state) {
  (void)state;
  const char *const paths[] = {"tests/cases/search/bits.tp", "tests/cases/search/algebra.tp",
                               "tests/cases/search/abstract.tp"};
  for (size_t i = 0; i < sizeof paths / sizeof *paths; i++) {
    size_t pasted = 0;
    const char *path = paste_couplings(paths[i], &pasted), *written = "by the written ";
    Outcome before = TAPEPROOF("check", paths[i], "--engine", "symbolic");
    Outcome after = expect_status(1, TAPEPROOF("check", path, "--engine", "symbolic"));
    assert_true(pasted > 0);
    if (count_parts(after.out, written) != count_parts(before.out, written) + pasted)
      fail_msg("not all %zu pasted couplings of %s check:\n%s", pasted, paths[i], after.out);
  }
}

// The claim with what `--explain` gave in the place of its semicolon.
static const char *pasted_invariant(const char *programs, const char *claim) {
  const char *path = write_file(NULL, "found.tp", arena_format(&scratch, "%s%s;", programs, claim));
  Outcome outcome = expect_status(0, TAPEPROOF("check", path, "--explain", "--engine", "symbolic"));
  const char *source = strstr(outcome.out, "by invariant ");
  if (!source) source = strstr(outcome.out, "by upto ");
  assert_non_null(source);
  source = arena_format(&scratch, "%.*s", (int)strcspn(source, "\n"), source);
  path = write_file(NULL, "pasted.tp", arena_format(&scratch, "%s%s %s", programs, claim, source));
  expect_status(0, TAPEPROOF("check", path, "--engine", "symbolic"));
  return source;
}

static void an_invariant_that_search_found_checks_as_written(void **state) {
  (void)state;
  const char *programs =
      "param n: size; param q: prime; group G of order q generator g; type D;\n"
      "game One { var T: map[D, G];\n"
      "  oracle f(x: D, b: bool) -> G { if x not in T { y <$ G; T[x] = y; } return T[x]; } }\n"
      "game Two { var A: map[D, G]; var B: map[D, Z[q]];\n"
      "  oracle f(x: D, b: bool) -> G { if x in A { return A[x]; } if x in B { return g^B[x]; }\n"
      "    y <$ Z[q]; if b { A[x] = g^y; } else { B[x] = y; } return g^y; } }\n"
      "game Seen(real: bool) { var S: set[bits[n]]; var last: option[bits[n]]; var bad = false;\n"
      "  oracle f() -> bool { y <$ bits[n]; bad = bad or y in S; S = S + {y}; last = some(y);\n"
      "    return real and bad; }\n"
      "  oracle get() -> option[bits[n]] { return last; } }\n"
      "proc up(k: int) -> bits[n] { s = zeros(n);\n"
      "  for i in 0..k { r <$ bits[n]; s = (s + s) xor r; } return s; }\n"
      "proc on(k: int) -> bits[n] { t = zeros(n);\n"
      "  for j in 1..k + 1 { r <$ bits[n]; t = r xor (t + t); } return t; }\n";
  assert_contains(pasted_invariant(programs, "lemma it: One ~ Two"), "forall(");
  assert_contains(
      pasted_invariant(programs, "lemma it: Adv(Seen(true), Seen(false)) <= calls(f)^2 / 2^n"),
      "by upto bad invariant left.S == right.S");
  assert_contains(pasted_invariant(programs, "lemma it(k: int): up(k) ~ on(k)"), "left.s");
}

static void the_text_shows_the_derivation_and_the_coupling(void **state) {
  (void)state;
  Outcome outcome =
      TAPEPROOF("check", "tests/cases/search/abstract.tp", "--only", "reordered", "--explain");
  assert_contains(expect_status(0, outcome).out, "The derivation:\n");
  assert_contains(outcome.out, "The coupling, as source:\n      by bijection {");
}

static void cvc5_agrees_with_every_query(void **state) {
  (void)state;
  const char *folder = arena_format(&scratch, "%s/new/queries", temporary_folder());
  const char *casts = write_file(
      NULL, "casts.tp",
      "lemma up(x, y: bits[4]) requires (x as int) < (y as int): (x as int) < 15 and x != y;\n"
      "lemma down(k: int) requires 16 < k and k < 19: (k as bits[4]) & 12 == 0;\n"
      "lemma three(a, b, c: bits[2]) requires a == 0 or a == 1: ((a || b || c) as int) < 32;\n");
  expect_status(1, TAPEPROOF("check", casts, "tests/cases/core/every_size.tp",
                             "tests/cases/core/mass.tp", "tests/cases/search/abstract.tp",
                             "tests/cases/search/bits.tp", "tests/cases/games/state.tp",
                             "tests/cases/games/switching.tp", "--engine", "symbolic", "--emit-smt",
                             folder));
  glob_t found;
  assert_int_equal(glob(arena_format(&scratch, "%s/*.smt2", folder), 0, NULL, &found), 0);
  bool converts = false, joins = false;
  for (size_t i = 0; i < found.gl_pathc; i++) {
    const char *script = read_file(found.gl_pathv[i]);
    assert_false(strstr(script, "int2bv") || strstr(script, "bv2nat"));
    converts |= strstr(script, "#b1") != NULL;
    joins |= strstr(script, "(concat (concat ") != NULL;
    Outcome outcome = RUN("cvc5", "--strict-parsing", found.gl_pathv[i]);
    if (strcmp(outcome.out, "unsat\n") != 0)
      fail_msg("cvc5 says %s%s to:\n%s", outcome.out, outcome.err, read_file(found.gl_pathv[i]));
  }
  globfree(&found);
  assert_true(converts && joins);
}

static void a_folder_that_cannot_be_made_is_an_error(void **state) {
  (void)state;
  const char *file = write_file(NULL, "a.tp", "lemma sum: 1 + 1 == 2;");
  Outcome outcome = TAPEPROOF("check", file, "--emit-smt", arena_format(&scratch, "%s/x", file));
  assert_contains(expect_status(2, outcome).err, "cannot make the folder");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(a_coupling_that_search_found_checks_as_written),
      TEST(an_invariant_that_search_found_checks_as_written),
      TEST(the_text_shows_the_derivation_and_the_coupling),
      TEST(cvc5_agrees_with_every_query),
      TEST(a_folder_that_cannot_be_made_is_an_error),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
