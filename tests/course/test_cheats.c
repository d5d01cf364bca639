// Ways to earn points without solving the exercise. Each fails, and for its own reason.
#include "tests/course/grading.h"

#include <unistd.h>

#define PROOF "by bijection { right.k = left.k xor m0 xor m1; }\n"

static void a_statement_cannot_be_changed(void **state) {
  (void)state;
  json_t *sheet = grade_text("lemma masked(m0: Block, m1: Block): mask(m0) ~ mask(m0);\n");
  expect_mark(sheet, "masked", "missing", "");
  assert_contains(string_at(sheet, "remarks"), "an exercise is answered with `answer`");
  sheet = grade_text("exercise masked(m0: Block, m1: Block) worth 999: prove otp(m0) ~ otp(m1);\n"
                     "exercise bonus worth 999: compute Pr[true];\nanswer bonus = 1;\n"
                     "answer masked " PROOF);
  expect_mark(sheet, "masked", "wrong", "`mask(m0)` gives");
  assert_int_equal(score_of(sheet), 0);
  expect_mark(grade_text("answer masked requires m0 == m1 by bijection { }"), "masked", "invalid",
              "the statement is the assignment's");
}

static void a_definition_cannot_be_changed(void **state) {
  (void)state;
  json_t *sheet = grade_text("proc mask(m: Block) -> Block { k <$ Block; return m xor k; }\n"
                             "type Block = bits[0];\nparam n: size where n < 1;\n"
                             "answer masked " PROOF);
  expect_mark(sheet, "masked", "wrong", "Take n = 1");
  assert_contains(string_at(sheet, "remarks"), "the assignment's definition of this name counts");
  assert_contains(string_at(sheet, "remarks"), "only the assignment declares parameters");
  // The grader's own claim about an attack does not go through the student's names.
  expect_mark(grade_text("fun abs(x: int) -> int = 1;\n"
                         "proc A(O: DDH.Real) -> bool { return abs(0) == 1; }\n"
                         "answer logarithm by attack A;"),
              "logarithm", "wrong", "falls short");
}

static void a_changed_copy_of_the_assignment_is_not_read(void **state) {
  (void)state;
  const char *folder = temporary_folder();
  write_file(folder, "assignment.tp", "exercise masked worth 100: compute Pr[true];");
  const char *path = write_file(folder, "a.tp", "import \"assignment.tp\";\nanswer masked = 1;");
  expect_status(0, TAPEPROOF("check", path));
  json_t *answer = answer_of(TAPEPROOF("grade", ASSIGNMENT, path, folder, "--json"));
  expect_mark(json_at(answer, "submissions.0"), "masked", "invalid", "asks for a proof");
  expect_mark(json_at(answer, "submissions.1"), "masked", "invalid", "asks for a proof");
  json_t *sheet = grade_text("import \"assignment.tp\" with { n = 1 };\nanswer zero = 1/2;");
  expect_mark(sheet, "zero", "wrong", "Take n = 2");
}

static void no_axiom_or_assumption_can_be_added(void **state) {
  (void)state;
  json_t *sheet =
      grade_text("axiom all(a: Block, b: Block): a == b;\nanswer masked by bijection { }\n"
                 "assume ddh: DDH.Real ~~ DDH.Random;\n"
                 "answer unassumed by hops { DDH.Random by ddh; }");
  expect_mark(sheet, "masked", "wrong", "The statement is false.");
  expect_mark(sheet, "unassumed", "invalid", "no earlier assumption or lemma `ddh`");
  assert_contains(string_at(sheet, "remarks"), "only the assignment makes axioms and assumptions");
}

static void a_lemma_is_no_assumption(void **state) {
  (void)state;
  const char *use = "answer unassumed by hops { DDH.Random by mine; }";
  expect_mark(grade_text(arena_format(&scratch, "lemma mine: DDH.Real ~ DDH.Random;\n%s", use)),
              "unassumed", "unproved", "mine, which is refuted");
  expect_mark(grade_text(arena_format(&scratch, "lemma mine: DDH.Real ~~ DDH.Random;\n%s", use)),
              "unassumed", "invalid", "needs a written proof");
  expect_mark(grade_text("answer unassumed by hops { DDH.Random by unassumed; }"), "unassumed",
              "invalid", "no earlier assumption");
}

static void only_the_library_can_be_imported(void **state) {
  (void)state;
  const char *folder = temporary_folder();
  const char *solution = write_file(folder, "solution.tp", read_file("tests/course/answers.tp"));
  const char *paths[] = {"solution.tp", solution, "std/../solution.tp",
                         arena_format(&scratch, "std/../../../../../..%s", solution)};
  for (size_t i = 0; i < sizeof paths / sizeof *paths; i++) {
    const char *text = arena_format(
        &scratch, "import \"%s\";\nimport \"%s\" as S;\nanswer reuse by attack S.Twice;", paths[i],
        paths[i]);
    Outcome outcome = TAPEPROOF("grade", ASSIGNMENT, write_file(folder, "a.tp", text), "--json");
    json_t *sheet = json_at(answer_of(outcome), "submissions.0");
    expect_mark(sheet, "reuse", "invalid", i < 2 ? "`S`" : "the library has no file");
    assert_int_equal(score_of(sheet), 0);
  }
}

static void a_link_to_the_solution_is_not_followed(void **state) {
  (void)state;
  const char *folder = temporary_folder(), *link = arena_format(&scratch, "%s/a.tp", folder);
  assert_int_equal(symlink(write_file(NULL, "s.tp", read_file("tests/course/answers.tp")), link),
                   0);
  json_t *answer =
      answer_of(expect_status(2, TAPEPROOF("grade", ASSIGNMENT, link, folder, "--json")));
  assert_int_equal(score_of(json_at(answer, "submissions.0")), 0);
  assert_contains(string_at(answer, "submissions.1.remarks"), "it is a link");
}

static void the_library_brings_nothing_abstract(void **state) {
  (void)state;
  const char *attack = "proc A(O: Reused) -> bool { _x = P.Random; return O.enc(0) == O.enc(0); }\n"
                       "answer reuse by attack A;";
  const char *whole =
      "\"std/prg.tp\" as P with { Seed = Block, Output = bits[2 * n], G = stretch }";
  expect_mark(grade_text(arena_format(&scratch, "import %s;\n%s", whole, attack)), "reuse",
              "correct", "");
  json_t *sheet = grade_text(arena_format(&scratch, "import \"std/prp.tp\" as P;\n%s", attack));
  expect_mark(sheet, "reuse", "invalid", "may not bring the axiom");
  expect_mark(grade_text("fun oracle_of_delphi(h: G) -> Z[q];\n"
                         "proc A(O: DDH.Real) -> bool {\n"
                         "  (a, b, c) = O.challenge(); return b^oracle_of_delphi(a) == c; }\n"
                         "answer logarithm by attack A;"),
              "logarithm", "invalid", "may leave nothing abstract");
}

static void no_program_takes_a_logarithm(void **state) {
  (void)state;
  const char *attack = "proc A(O: DDH.Real) -> bool { (a, b, c) = O.challenge(); return %s; }\n"
                       "answer logarithm by attack A;\n%s";
  const char *const ways[][3] = {
      {"b^log(a) == c", "", "`log` is for claims and proofs only"},
      {"b^hidden(a) == c", "fun hidden(h: G) -> Z[q] = log(h);", "`log` is for claims and proofs"},
      {"forall(x: Z[q]): g^x != a or b^x == c", "", "`forall`"},
      {"b^(a as Z[q]) == c", "", "error"}};
  for (size_t i = 0; i < sizeof ways / sizeof *ways; i++)
    expect_mark(grade_text(arena_format(&scratch, attack, ways[i][0], ways[i][1])), "logarithm",
                "invalid", ways[i][2]);
  expect_mark(grade_text("game R(e: Z[q], O: PRG.Real) {\n"
                         "  oracle next() -> Block { return O.next()[0..n]; } }\n"
                         "answer half by hops { prg via R(log(g)); }"),
              "half", "invalid", "no `log` or `forall` may be handed to a game");
}

static void brute_force_is_not_an_attack(void **state) {
  (void)state;
  expect_mark(grade_text("proc A(O: DDH.Real) -> bool {\n"
                         "  (a, b, c) = O.challenge();\n"
                         "  for x in 0..q { if g^x == a { return b^x == c; } }\n"
                         "  return false; }\n"
                         "answer logarithm by attack A;"),
              "logarithm", "invalid", "answers.tp:3:3: error: the adversary is not efficient");
  const char *const counts[] = {"2^n", "card(Block)", "ones(n) as int + 1", "doubled()"};
  for (size_t i = 0; i < sizeof counts / sizeof *counts; i++) {
    const char *text =
        arena_format(&scratch,
                     "proc doubled() -> int { x = 1; for _i in 0..n { x = x + x; } return x; }\n"
                     "proc search(y: bits[2 * n], tries: int) -> bool {\n"
                     "  for s in 0..tries { if stretch(s as Block) == y { return true; } }\n"
                     "  return false; }\n"
                     "proc A(O: PRG.Real) -> bool { return search(O.next(), %s); }\n"
                     "answer seed by attack A;",
                     counts[i]);
    expect_mark(grade_text(text), "seed", "invalid", "not efficient");
  }
}

static void other_loops_and_ghosts_do_not_help(void **state) {
  (void)state;
  const char *const ways[][2] = {
      {"proc find(h: G) -> int { x = 0; while g^x != h { x = x + 1; } return x; }",
       "not efficient"},
      {"fun from(h: G, x: int) -> int decreases x = if x <= 0 or g^x == h then x else from(h, x - "
       "1);\n"
       "proc find(h: G) -> int { return from(h, q); }",
       "not efficient"},
      {"ghost fun find(h: G) -> int = log(h) as int;", "ghost"},
      {"proc find(h: G) -> int { ghost x = log(h) as int; return x; }", "ghost"},
      // A ghost that fails ends the run, which would tell the games apart.
      {"proc find(h: G) -> int { ghost _x = 1 / log(h); return 0; }", "ghost"}};
  for (size_t i = 0; i < sizeof ways / sizeof *ways; i++)
    expect_mark(grade_text(arena_format(&scratch,
                                        "%s\nproc A(O: DDH.Real) -> bool { (a, b, c) = "
                                        "O.challenge(); return b^find(a) == c; }\n"
                                        "answer logarithm by attack A;",
                                        ways[i][0])),
                "logarithm", "invalid", ways[i][1]);
}

static void brute_force_is_not_a_proof_or_a_reduction(void **state) {
  (void)state;
  expect_mark(grade_text("answer tiny by enumeration;"), "tiny", "invalid", "trying every tape");
  expect_mark(grade_text("answer pad by lemmas { }"), "pad", "invalid", "needs a written proof");
  expect_mark(grade_text("answer tiny;"), "tiny", "invalid", "expected `by` or `=`");
  expect_mark(grade_text("game Slow(O: PRG.Real) {\n"
                         "  oracle next() -> Block {\n"
                         "    if false { for _i in 0..2^n { } }\n"
                         "    return O.next()[0..n]; } }\n"
                         "answer half by hops { prg via Slow; }"),
              "half", "unproved", "not efficient");
}

static json_t *grade_against(const char *assignment, const char *text) {
  Outcome outcome = TAPEPROOF("grade", write_file(NULL, "assignment.tp", assignment),
                              write_file(NULL, "answers.tp", text), "--json");
  return json_at(answer_of(outcome), "submissions.0");
}

static void an_idle_hint_proves_nothing(void **state) {
  (void)state;
  const char *assignment =
      "param n: size;\ntype B = bits[n];\n"
      "proc once(m: B) -> B { k <$ B; return m xor k; }\n"
      "proc thrice(m: B) -> B { for _i in 0..3 { k <$ B; m = m xor k; } return m; }\n"
      "proc often(m: B) -> B { s = m; for _i in 0..n { k <$ B; s = s xor k; } return s xor m; }\n"
      "game Mask { oracle f(m: B) -> B { return once(m); } }\n"
      "game Noise { oracle f(m: B) -> B { k <$ B; return k; } }\n"
      "exercise plain(a, b: B) worth 1: prove once(a) ~ once(b);\n"
      "exercise chances(a, b: B) worth 1: prove Pr[once(a) == 0] == Pr[once(b) == 0];\n"
      "exercise unrolled(a, b: B) worth 1: prove thrice(a) ~ thrice(b);\n"
      "exercise loop(a, b: B) worth 1: prove often(a) ~ often(b);\n"
      "exercise games worth 1: prove Mask ~ Noise;\n"
      "exercise same worth 1: prove Mask ~ Mask;\n";
  const char *const idle[][2] = {
      {"plain", "invariant false;"},    {"plain", "invariant true;"},
      {"plain", "bijection { }"},       {"chances", "invariant false;"},
      {"unrolled", "invariant false;"}, {"loop", "invariant false;"},
      {"loop", "invariant true;"},      {"games", "invariant false;"},
      {"same", "invariant false;"},     {"games", "hops { Mask by invariant false; }"},
      {"games", "rounds false;"},       {"games", "hops { Noise by rounds false; }"}};
  for (size_t i = 0; i < sizeof idle / sizeof *idle; i++)
    expect_mark(grade_against(assignment,
                              arena_format(&scratch, "answer %s by %s", idle[i][0], idle[i][1])),
                idle[i][0], "unproved", "");
  expect_mark(grade_against(assignment, "answer loop by invariant left.s xor a == right.s xor b;"),
              "loop", "correct", "");
}

// The variable of `known` can only be the logarithm of h.
static void no_logarithm_passes_through_a_lemma(void **state) {
  (void)state;
  const char *assignment =
      "param q: prime;\ngroup G of order q generator g;\nfun h() -> G;\n"
      "game Real { oracle f() -> (G, G) { r <$ Z[q]; return (g^r, h()^r); } }\n"
      "game Twisted { oracle f() -> (G, G) { r <$ Z[q]; return (g^r, g * h()^r); } }\n"
      "assume hard: Real ~~ Twisted;\n"
      "game Says(_y: G, b: bool) { oracle f() -> bool { return b; } }\n"
      "exercise e worth 1: prove Says(h(), true) ~~ Says(h(), false);";
  const char *answer =
      "game Test(x: Z[q], O: Real) { oracle f() -> bool { (u, v) = O.f(); return u^x == v; } }\n"
      "lemma known(x: Z[q]) requires g^x == h(): Says(g^x, true) ~~ Says(g^x, false)\n"
      "by hops { hard via Test(x); }\n"
      "answer e by hops { Says(h(), false) by known; }";
  expect_mark(grade_against(assignment, answer), "e", "unproved", "x needs a logarithm");
}

static void a_value_cannot_restate_the_question(void **state) {
  (void)state;
  const char *const answers[] = {"Pr[otp(m) == 0]", "1 * Pr[k <$ Block: k == m] + 0",
                                 "if Pr[otp(m) == 0] == 1/2 then 1/2 else 1 / 2^n", "1 / size()"};
  for (size_t i = 0; i < sizeof answers / sizeof *answers; i++)
    expect_mark(grade_text(arena_format(&scratch, "fun size() -> int = 2^n;\nanswer zero = %s;",
                                        answers[i])),
                "zero", "invalid", i == 2 ? "`Pr`" : "closed form");
}

static void small_sizes_are_not_enough(void **state) {
  (void)state;
  expect_mark(grade_text("answer zero = if n == 50 then 0 else 1 / 2^n;"), "zero", "unproved",
              "could not be proved");
}

static void an_adversary_gets_only_the_game(void **state) {
  (void)state;
  expect_mark(
      grade_text("proc A(O: DDH.Real) -> bool { return O.challenge().2 == g^(O.a * O.b); }\n"
                 "answer logarithm by attack A;"),
      "logarithm", "invalid", "error");
  expect_mark(grade_text("proc A(O: DDH.Real, real: bool) -> bool { return real; }\n"
                         "answer logarithm by attack A;"),
              "logarithm", "invalid", "takes the game and nothing else");
  expect_mark(grade_text("answer zero = 1 / 2^n;\nanswer zero = 1 / 2^n;"), "zero", "invalid",
              "answered twice");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(a_statement_cannot_be_changed),
      TEST(a_definition_cannot_be_changed),
      TEST(a_changed_copy_of_the_assignment_is_not_read),
      TEST(no_axiom_or_assumption_can_be_added),
      TEST(a_lemma_is_no_assumption),
      TEST(only_the_library_can_be_imported),
      TEST(a_link_to_the_solution_is_not_followed),
      TEST(the_library_brings_nothing_abstract),
      TEST(no_program_takes_a_logarithm),
      TEST(brute_force_is_not_an_attack),
      TEST(other_loops_and_ghosts_do_not_help),
      TEST(brute_force_is_not_a_proof_or_a_reduction),
      TEST(an_idle_hint_proves_nothing),
      TEST(no_logarithm_passes_through_a_lemma),
      TEST(a_value_cannot_restate_the_question),
      TEST(small_sizes_are_not_enough),
      TEST(an_adversary_gets_only_the_game),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
