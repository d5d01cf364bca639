// Attacks that `check` finds on computational claims.
#include "base/text.h"
#include "tests/support/process.h"

static const char GAMES[] =
    "param n: size;\n"
    "type W = bits[n];\n"
    "fun F(k: W, x: W) -> W;\n"
    "fun a(x: W) -> W;\n"
    "game Sum { var k <$ W; oracle f(x: W) -> W { return F(0, x) xor k; } }\n"
    "game Random { var R <$ W -> W; oracle f(x: W) -> W { return R(x); } }\n"
    "game Forge { var k <$ W; var seen: set[W]; var won = false;\n"
    "  oracle tag(m: W) -> W { seen = seen + {m}; return F(k, 0) xor m; }\n"
    "  oracle forge(m, t: W) { won = won or m not in seen and t == F(k, 0) xor m; } }\n";

static const char *file_with(const char *rest) {
  return write_file(NULL, "games.tp", arena_format(&scratch, "%s%s\n", GAMES, rest));
}

static json_t *checked(int status, const char *rest) {
  return answer_of(expect_status(status, TAPEPROOF("check", file_with(rest), "--json")));
}

static void the_witness_is_an_attack_at_a_small_size(void **state) {
  (void)state;
  json_t *claim = claim_named(checked(1, "theorem it: Random ~~ Sum;"), "it");
  assert_string_equal(string_at(claim, "verdict"), "refuted");
  assert_string_equal(string_at(claim, "witness.kind"), "attack");
  assert_string_equal(string_at(claim, "witness.params.n"), "1");
  assert_string_equal(string_at(claim, "witness.attack.accepts.0"), "1/2");
  assert_string_equal(string_at(claim, "witness.attack.accepts.1"), "1");
  assert_string_equal(string_at(claim, "witness.attack.advantage"), "1/2");
  assert_string_equal(string_at(claim, "witness.attack.calls.f"), "2");
  assert_string_equal(string_at(claim, "found_attack.advantage"), "1/2");
  assert_string_equal(string_at(claim, "found_attack.adversary"),
                      string_at(claim, "witness.attack.adversary"));
}

static void the_adversary_earns_the_marks_of_an_exercise(void **state) {
  (void)state;
  const char *const claims[] = {"Sum ~~ Random", "Win(Forge, won) <= negligible"};
  for (size_t i = 0; i < 2; i++) {
    json_t *claim =
        claim_named(checked(1, arena_format(&scratch, "theorem it: %s;", claims[i])), "it");
    const char *folder = temporary_folder();
    const char *assignment =
        write_file(folder, "assignment.tp",
                   arena_format(&scratch, "%sexercise it worth 3: break %s with advantage %s;\n",
                                GAMES, claims[i], string_at(claim, "found_attack.advantage")));
    const char *submission = write_file(
        folder, "submission.tp",
        arena_format(&scratch, "import \"assignment.tp\";\n%sanswer it by attack Attack;\n",
                     string_at(claim, "found_attack.adversary")));
    json_t *marks = answer_of(TAPEPROOF("grade", assignment, submission, "--json"));
    assert_string_equal(string_at(marks, "submissions.0.exercises.0.mark"), "correct");
  }
}

static void a_false_assumption_warns_all_that_rests_on_it(void **state) {
  (void)state;
  json_t *answer = checked(0, "assume wrong: Sum ~~ Random;\n"
                              "theorem first: Random ~~ Sum by hops { Sum by wrong; }\n"
                              "theorem second: Sum ~~ Random by hops { Random by first; }\n"
                              "theorem apart: Sum ~~ Sum;");
  assert_contains(string_at(answer, "warnings.0.message"), "the assumption wrong is false");
  assert_contains(string_at(answer, "warnings.0.fix"), "proc Attack(O: Sum)");
  assert_string_equal(string_at(claim_named(answer, "second"), "false_assumptions.0.claim"),
                      "wrong");
  assert_contains(string_at(claim_named(answer, "first"), "remarks"), "Warning: the assumption");
  assert_null(json_at(claim_named(answer, "apart"), "false_assumptions"));
}

static void a_written_proof_that_fails_does_not_hide_the_attack(void **state) {
  (void)state;
  json_t *answer = checked(1, "theorem it: Sum ~~ Random by hops { Random; }");
  assert_string_equal(string_at(claim_named(answer, "it"), "verdict"), "refuted");
}

static void one_engine_alone_refutes_nothing(void **state) {
  (void)state;
  const char *path = file_with("theorem it: Sum ~~ Random;");
  const char *const engines[] = {"symbolic", "exhaustive"};
  for (size_t i = 0; i < 2; i++) {
    json_t *answer = answer_of(TAPEPROOF("check", path, "--engine", engines[i], "--json"));
    assert_string_equal(string_at(claim_named(answer, "it"), "verdict"), "unproved");
  }
}

static void an_exercise_is_not_given_away(void **state) {
  (void)state;
  json_t *answer = checked(1, "exercise e worth 1: break Sum ~~ Random with advantage 1/2;\n"
                              "theorem it: Sum ~~ Random;");
  assert_string_equal(string_at(claim_named(answer, "it"), "verdict"), "unproved");
}

static void an_attack_that_cannot_be_counted_is_run_and_reported(void **state) {
  (void)state;
  const char *path = file_with(
      "game Wide(real: bool) { oracle f() -> bits[256] { x <$ bits[128]; y <$ bits[128];\n"
      "  return x * x || (if real then x * x else y); } }\n"
      "theorem it: Wide(true) ~~ Wide(false);");
  json_t *claim = claim_named(answer_of(TAPEPROOF("check", path, "--json")), "it");
  assert_string_equal(string_at(claim, "verdict"), "refuted");
  assert_true(json_is_null(json_at(claim, "witness.attack.advantage")));
  assert_contains(TAPEPROOF("report", path).out, "on random tapes");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(the_witness_is_an_attack_at_a_small_size),
      TEST(the_adversary_earns_the_marks_of_an_exercise),
      TEST(a_false_assumption_warns_all_that_rests_on_it),
      TEST(a_written_proof_that_fails_does_not_hide_the_attack),
      TEST(one_engine_alone_refutes_nothing),
      TEST(an_exercise_is_not_given_away),
      TEST(an_attack_that_cannot_be_counted_is_run_and_reported),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
