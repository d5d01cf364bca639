// A computational verdict says what its reductions are given, and what they take to be efficient.
#include "tests/support/process.h"

static const char source[] =
    "param n: size;\ntype B = bits[n];\n"
    "fun F(k, x: B) -> B;\nfun H(x: B) -> B;\nproc salt() -> B;\n"
    "game Real { var k <$ B; oracle f(x: B) -> B { return F(k, x); } }\n"
    "game Random { var R <$ B -> B; oracle f(x: B) -> B { return R(x); } }\n"
    "assume prf: Real ~~ Random;\n"
    "game Each(s: B, O: Real) { oracle f(S: set[B]) { for x in S { O.f(x xor s xor salt()); } } }\n"
    "lemma each(t, _u: B): Each(H(t), Real) ~~ Each(H(t), Random) by hops { prf via Each(H(t)); }\n"
    "lemma cited(v: B): Each(H(v), Real) ~~ Each(H(v), Random)\n"
    "by hops { Each(H(v), Random) by each(v, 0); }\n"
    "lemma plain: Real ~~ Random by hops { Random by prf; }\n";

static void the_verdict_names_what_reductions_rest_on(void **state) {
  (void)state;
  const char *path = write_file(NULL, "a.tp", source);
  assert_contains(expect_status(0, TAPEPROOF("check", path, "--engine", "symbolic")).out,
                  "The reduction is given t.\n"
                  "    Takes H, the order of set[bits[n]] and salt to be efficient.\n");
  json_t *answer = answer_of(TAPEPROOF("check", path, "--engine", "symbolic", "--json"));
  json_t *cited = claim_named(answer, "cited");
  assert_string_equal(string_at(cited, "given.0"), "v");
  assert_null(json_at(cited, "given.1"));
  assert_string_equal(string_at(cited, "efficient.2"), "salt");
  assert_null(json_at(cited, "efficient.3"));
  assert_null(json_at(claim_named(answer, "plain"), "efficient"));
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(the_verdict_names_what_reductions_rest_on)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
