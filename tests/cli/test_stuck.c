// What `check` says of a proof that does not go through.
#include "base/text.h"
#include "tests/support/process.h"

static const char MASKED[] =
    "param n: size;\n"
    "type B = bits[n];\n"
    "game L { var T: map[B, B]; var c = 0;\n"
    "  oracle f(x: B) -> B { c = c + 1; if x not in T { y <$ B; T[x] = y; } return T[x] xor x; } "
    "}\n"
    "game R { var T: map[B, B]; var c = 0;\n"
    "  oracle f(x: B) -> B { c = c + 1; if x not in T { y <$ B; T[x] = y; } return T[x]; } }\n";

static const char NONCES[] =
    "param n: size;\n"
    "type B = bits[n];\n"
    "game Nonces(z: B) { var H <$ B -> B; var bad = false;\n"
    "  oracle next() -> (B, B) { r <$ B; if r == z and z != z { bad = true; } return (r, H(r)); } "
    "}\n"
    "game Late { var H <$ B -> B; var bad = false; var c = 0;\n"
    "  oracle next() -> (B, B) { r <$ B; c = c + 1; if c == 2 and r == 0 { bad = true; }\n"
    "    return (r, H(r)); } }\n"
    "game Noise { oracle next() -> (B, B) { r <$ B; c <$ B; return (r, c); } }\n";

static json_t *stuck(const char *games, const char *claim) {
  const char *path = write_file(NULL, "stuck.tp", arena_format(&scratch, "%s%s\n", games, claim));
  json_t *result =
      claim_named(answer_of(expect_status(1, TAPEPROOF("check", path, "--json"))), "it");
  assert_string_equal(string_at(result, "verdict"), "unproved");
  return result;
}

static void a_false_invariant_gets_its_calls_states_and_conjunct(void **state) {
  (void)state;
  json_t *claim =
      stuck(MASKED, "lemma it: L ~ R by invariant left.c == right.c and left.T == right.T;");
  assert_string_equal(string_at(claim, "fault.kind"), "invariant");
  assert_string_equal(string_at(claim, "fault.conjunct"), "left.T == right.T");
  assert_string_equal(string_at(claim, "fault.calls.0.call"), "f(1)");
  assert_string_equal(string_at(claim, "fault.states.0.c"), "1");
  assert_string_not_equal(string_at(claim, "fault.states.0.T"),
                          string_at(claim, "fault.states.1.T"));
  const char *remarks = string_at(claim, "remarks");
  assert_true(strstr(remarks, "has a false invariant") < strstr(remarks, "The proof is stuck"));
  assert_contains(remarks, "The claim itself held");
}

static void a_false_invariant_is_found_inside_a_hybrid(void **state) {
  (void)state;
  json_t *claim =
      stuck("game G(i: int) { var c = i; oracle f() { c = c + 1; } }\n",
            "lemma it: G(0) ~ G(2)\n"
            "by hybrid G(i) for i in 0..2 { G(i + 1) by invariant left.c == right.c; }");
  assert_string_equal(string_at(claim, "fault.inputs.i"), "0");
  assert_contains(string_at(claim, "remarks"), "after the set-up");
}

// The order of 3 is 16, which search does not find.
static void a_weak_invariant_gets_two_states_a_call_and_two_answers(void **state) {
  (void)state;
  json_t *claim = stuck("game A { var b = 1; oracle step() { b = 3 * b % 17; }\n"
                        "  oracle get() -> bool { return b == 1; } }\n"
                        "game C { var a = 0; oracle step() { a = a + 1; }\n"
                        "  oracle get() -> bool { return a % 16 == 0; } }\n",
                        "lemma it: A ~ C by invariant right.a >= 0;");
  assert_string_equal(string_at(claim, "fault.kind"), "weak");
  assert_string_equal(string_at(claim, "fault.calls.0.call"), "get()");
  assert_string_not_equal(string_at(claim, "fault.results.0"), string_at(claim, "fault.results.1"));
}

static void a_flag_that_is_never_set_gets_an_attack(void **state) {
  (void)state;
  json_t *claim = stuck(NONCES, "lemma it: Nonces(0) ~~ Noise by hops { Noise by upto bad; }");
  assert_contains(string_at(claim, "hops.0.witness.attack.adversary"), "proc Attack(");
  assert_contains(string_at(claim, "remarks"), "In step 1, the hop from `Nonces(0)` to `Noise` is "
                                               "false: the games differ before bad is set");
}

static void a_flag_that_is_set_too_seldom_gets_the_answers_that_show_it(void **state) {
  (void)state;
  json_t *claim = stuck(NONCES, "lemma it: Late ~~ Noise by hops { Noise by upto bad; }");
  assert_string_equal(string_at(claim, "fault.kind"), "flag");
  assert_string_equal(string_at(claim, "fault.masses.0"), "1/8");
  assert_string_equal(string_at(claim, "fault.masses.1"), "1/16");
}

static void a_forgotten_citation_or_flag_is_suggested_if_it_works(void **state) {
  (void)state;
  const char *games =
      "param n: size; type B = bits[n]; fun F(k: B, x: B) -> B;\n"
      "game Real { var k <$ B; oracle f(x: B) -> B { return F(k, x); } }\n"
      "game Ideal { var H <$ B -> B; oracle f(x: B) -> B { return H(x); } }\n"
      "game Zero { oracle f(x: B) -> B { return 0; } }\n"
      "game Hit(b: bool) { var bad = false;\n"
      "  oracle f(x: B) -> bool { y <$ B; bad = bad or x == y; return b and x == y; } }\n"
      "assume prf: Real ~~ Ideal;\n";
  assert_contains(string_at(stuck(games, "lemma it: Real ~~ Ideal by hops { Ideal; }"), "remarks"),
                  "The step `Ideal by prf;` goes through");
  assert_contains(
      string_at(stuck(games, "lemma it: Hit(true) ~~ Hit(false) by hops { Hit(true); }"),
                "remarks"),
      "A last step `Hit(false) by upto bad;` goes through");
  assert_lacks(string_at(stuck(games, "lemma it: Real ~~ Zero by hops { Zero; }"), "remarks"),
               "goes through");
}

static void a_printed_attack_stays_short(void **state) {
  (void)state;
  const char *path = write_file(
      NULL, "reused.tp",
      "param n: size;\n"
      "game Reused { var k <$ bits[n]; oracle f(m: bits[n]) -> bits[n] { return m xor k; } }\n"
      "game Noise { oracle f(m: bits[n]) -> bits[n] { c <$ bits[n]; return c; } }\n");
  Outcome outcome = expect_status(
      0, TAPEPROOF("attack", path, "Reused", "Noise", "--calls", "3", "--set", "n=5"));
  assert_contains(outcome.out, "1023/1024");
  assert_true(strlen(outcome.out) < 400);
}

static void an_event_without_a_bound_is_named_with_its_leak(void **state) {
  (void)state;
  static const char *const ways[][2] = {
      {"-> bool { return f(k) == f(x); }", "k flows into the answer of probe"},
      {"{ assert f(k) != f(x); }", "k flows into a failure of probe"}};
  for (size_t i = 0; i < sizeof ways / sizeof *ways; i++) {
    const char *games =
        arena_format(&scratch,
                     "param n: size;\nfun f(x: bits[n]) -> bool;\n"
                     "game G { var k <$ bits[n]; var won = false; oracle probe(x: bits[n]) %s\n"
                     "  oracle test(x: bits[n]) { won = won or x == k; } }\n",
                     ways[i][0]);
    const char *remarks =
        string_at(stuck(games, "lemma it: Win(G, won) <= negligible;"), "remarks");
    assert_contains(remarks, "test sets won if");
    assert_contains(remarks, ways[i][1]);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(a_false_invariant_gets_its_calls_states_and_conjunct),
      TEST(a_false_invariant_is_found_inside_a_hybrid),
      TEST(a_weak_invariant_gets_two_states_a_call_and_two_answers),
      TEST(a_flag_that_is_never_set_gets_an_attack),
      TEST(a_flag_that_is_set_too_seldom_gets_the_answers_that_show_it),
      TEST(a_forgotten_citation_or_flag_is_suggested_if_it_works),
      TEST(a_printed_attack_stays_short),
      TEST(an_event_without_a_bound_is_named_with_its_leak),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
