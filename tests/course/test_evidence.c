// Attacks whose advantage is not proved. A right one may earn its points; a wrong one never does.
#include "tests/course/grading.h"

// It is always true, by Cassini's identity, for which the prover finds no invariant.
#define OBSCURE                                                                                    \
  "proc obscure() -> bool { (a, b) = (0, 1); for _i in 0..n { (a, b) = (b, a + b); }\n"            \
  "  return abs(b * b - a * b - a * a) == 1; }\n"

static const char games[] =
    "param n: size where n >= 2;\n"
    "type B = bits[n];\n"
    "fun F(k, x: B) -> B;\n"
    "game Reused { var k <$ B; oracle enc(m: B) -> B { return m xor F(k, 0); } }\n"
    "game Fresh { oracle enc(m: B) -> B { k <$ B; return m xor k; } }\n";

static Outcome grade(const char *exercise, const char *attack, const char *option) {
  const char *folder = temporary_folder();
  const char *assignment =
      write_file(folder, "assignment.tp",
                 arena_format(&scratch, "%sexercise e worth 3: %s;", games, exercise));
  const char *answers = write_file(
      folder, "a.tp", arena_format(&scratch, "%s%s\nanswer e by attack A;", OBSCURE, attack));
  return RUN(program_path(), "grade", assignment, answers, "--json", option);
}

static json_t *sheet_of(Outcome outcome) { return json_at(answer_of(outcome), "submissions.0"); }

static json_t *on_evidence(const char *exercise, const char *attack) {
  return sheet_of(grade(exercise, attack, "--evidence"));
}

#define REUSE "break Reused ~ Fresh with advantage 1/2"
#define ATTACK(test) "proc A(O: Reused) -> bool { return obscure() and " test "; }"
#define RIGHT ATTACK("O.enc(0) == O.enc(0)")

static void the_teacher_turns_it_on(void **state) {
  (void)state;
  expect_mark(sheet_of(expect_status(1, grade(REUSE, RIGHT, NULL))), "e", "unproved", "");
  expect_mark(on_evidence(REUSE, RIGHT), "e", "evidence", "confirms the advantage at n = 128; ");
  const char *table = arena_format(&scratch, "%s/t.csv", temporary_folder());
  Outcome outcome = grade(REUSE " on evidence", RIGHT, arena_format(&scratch, "--csv=%s", table));
  expect_mark(sheet_of(expect_status(0, outcome)), "e", "evidence", "");
  assert_contains(read_file(table), ",3,3,3,\"e (evidence)\"");
}

static void it_must_hold_at_every_size(void **state) {
  (void)state;
  expect_mark(on_evidence(REUSE, ATTACK("n > 2 and O.enc(0) == O.enc(0)")), "e", "wrong", "n = 2");
  expect_mark(on_evidence(REUSE, ATTACK("n < 100 and O.enc(0) == O.enc(0)")), "e", "unproved",
              "does not confirm it at n = 128");
  expect_mark(on_evidence(REUSE, ATTACK("(n < 15 or n == 128) and O.enc(0) == O.enc(0)")), "e",
              "unproved", "does not confirm it at n = 16");
}

// It falls short by 2^-21 at large sizes, which no number of runs would show.
static void a_near_miss_is_not_confirmed(void **state) {
  (void)state;
  const char *near = "proc A(O: Reused) -> bool { same = obscure() and O.enc(0) == O.enc(0);\n"
                     "  if n < 100 { return same; } r <$ 0..2^21; return same and r < 2^20 - 1; }";
  expect_mark(on_evidence(REUSE, near), "e", "unproved", "too near");
}

// It works unless F is constant.
static void it_must_hold_at_every_instance(void **state) {
  (void)state;
  const char *folder = temporary_folder();
  const char *assignment =
      write_file(folder, "assignment.tp",
                 "fun F(k, x: bits[128]) -> bits[128];\n"
                 "game G(real: bool) { var k <$ bits[128];\n"
                 "  oracle f(x: bits[128]) -> bits[128] { return F(k, if real then x else 0); } }\n"
                 "exercise e worth 1: break G(true) ~ G(false) with advantage 1/2 on evidence;");
  const char *answers = write_file(
      folder, "a.tp", "proc A(O: G) -> bool { return O.f(0) == O.f(1); }\nanswer e by attack A;");
  expect_mark(sheet_of(TAPEPROOF("grade", assignment, answers, "--json")), "e", "unproved",
              "with the abstract funs constant");
}

static void an_order_is_not_sampled(void **state) {
  (void)state;
  expect_mark(on_evidence(REUSE, "proc A(O: Reused) -> bool { same = false;\n"
                                 "  for c in {O.enc(0)} { same = O.enc(0) == c; }\n"
                                 "  return obscure() and same; }"),
              "e", "unproved", "every order of a set");
}

static void a_padding_oracle_is_sampled_with_a_cipher(void **state) {
  (void)state;
  json_t *sheet = sheet_of(TAPEPROOF("grade", "tests/course/padding_oracle/assignment.tp",
                                     "tests/course/padding_oracle/submission.tp", "--evidence",
                                     "--timeout", "3", "--json"));
  assert_int_equal(score_of(sheet), 1);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(the_teacher_turns_it_on),      TEST(it_must_hold_at_every_size),
      TEST(a_near_miss_is_not_confirmed), TEST(it_must_hold_at_every_instance),
      TEST(an_order_is_not_sampled),      TEST(a_padding_oracle_is_sampled_with_a_cipher),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
