#include "tests/course/grading.h"

#include <glob.h>
#include <sys/stat.h>

#define ANSWERS "tests/course/answers.tp"

enum { HONEST_SCORE = 31 };

static const char *replaced(const char *text, const char *old, const char *new) {
  const char *at = strstr(text, old);
  assert_non_null(at);
  return arena_format(&scratch, "%.*s%s%s", (int)(at - text), text, new, at + strlen(old));
}

static const char *inside(const char *folder, const char *name) {
  return arena_format(&scratch, "%s/%s", folder, name);
}

static void solutions_earn_all_points_and_starters_none(void **state) {
  (void)state;
  glob_t folders;
  assert_int_equal(glob("proofs/course/[0-9]*", 0, NULL, &folders), 0);
  assert_int_equal(folders.gl_pathc, 8);
  for (size_t i = 0; i < folders.gl_pathc; i++) {
    const char *folder = folders.gl_pathv[i], *assignment = inside(folder, "assignment.tp");
    Outcome solved =
        expect_status(0, TAPEPROOF("grade", assignment, inside(folder, "solution.tp")));
    assert_contains(solved.out, "solution.tp: 10 of 10 points\n\n");
    assert_string_equal(solved.err, "");
    Outcome blank = expect_status(1, TAPEPROOF("grade", assignment, inside(folder, "starter.tp")));
    assert_contains(blank.out, "starter.tp: 0 of 10 points\n\n");
  }
  globfree(&folders);
}

static void wrong_answers_get_their_witnesses(void **state) {
  (void)state;
  json_t *sheet = grade_text("answer pad by bijection { right.k = left.k xor m0; }\n"
                             "proc Once(O: Reused) -> bool { return O.enc(0) == 0; }\n"
                             "answer reuse by attack Once;\n"
                             "game Drop(O: PRG.Real) { oracle next() -> Block { return 0; } }\n"
                             "answer half by hops { prg via Drop; }\n"
                             "answer zero = 1 / n;\n");
  expect_mark(sheet, "pad", "unproved", "maps to the right tape");
  expect_mark(sheet, "reuse", "wrong", "Pr[Once(Reused)]");
  expect_mark(sheet, "half", "unproved", "proc Attack(");
  expect_mark(sheet, "zero", "wrong", "is 1/2, but `1 / n` is 1");
  expect_mark(sheet, "tiny", "missing", "answer tiny");
  expect_mark(grade_text("proc A(O: Noise) -> bool { return O.next() == O.next(); }\n"
                         "answer half by attack A;"),
              "half", "wrong", "falls short");
}

static void an_attack_may_lean_either_way(void **state) {
  (void)state;
  expect_mark(grade_text("answer reuse by attack A;\n"
                         "proc A(O: Fresh) -> bool { return O.enc(0) != O.enc(0); }"),
              "reuse", "correct", "");
}

static void a_broken_answer_costs_only_itself(void **state) {
  (void)state;
  const struct {
    const char *right, *wrong;
    int cost;
  } faults[] = {
      {"m1; }\nproc", "m1;\nproc", 1},
      {"m0 xor m1; }\nproc", "((m0 }}} ;\nproc", 1},
      {"O.enc(0); }", "O.enc(0);", 2},
      {"O.enc(0); }", "O.dec(0); }", 2},
      {"O.enc(0); }", "\"O.enc(0); }", 2},
      {"O.enc(0); }", "O.enc(0) ? 1 : 0; }", 2},
      {"attack Twice;", "attack", 2},
      {"{ prg via Half; }", "{ prg via", 4},
      {"= 1 / 2^n;", "=", 8},
      {"proc Twice", "game Open {\n  var x = 1;\nproc Twice", 0},
      {"{ prg via Half; }",
       "{ prg via Flat; }\ngame Flat(O: PRG.Real) {\nproc cut() -> Block { return O.next()[0..n]; "
       "}\noracle next() -> Block { return cut(); }\n}",
       0},
      {"= 1 / 2^n;", "= ...;", 8},
      {"answer zero", "anser zero", 8},
      {"answer zero", "proc otp2( {{{ \nlemma no: false;\nfun pad(x: Nothing) -> int;\nanswer zero",
       0},
      {"import \"assignment.tp\";", "Name: A. Student", 0},
  };
  const char *answers = read_file(ANSWERS);
  assert_int_equal(score_of(grade_text(answers)), HONEST_SCORE);
  for (size_t i = 0; i < sizeof faults / sizeof *faults; i++) {
    json_t *sheet = grade_text(replaced(answers, faults[i].right, faults[i].wrong));
    if (score_of(sheet) != HONEST_SCORE - faults[i].cost)
      fail_msg("%s left %d points", faults[i].wrong, (int)score_of(sheet));
  }
}

static void scores_and_feedback_repeat(void **state) {
  (void)state;
  const char *wrong = write_file(NULL, "w.tp", replaced(read_file(ANSWERS), "1 / 2^n", "1 / n"));
  Outcome first = expect_status(1, TAPEPROOF("grade", ASSIGNMENT, ANSWERS, wrong, "--jobs", "1"));
  assert_contains(first.out, "w.tp: 23 of 431 points");
  assert_string_equal(first.out, TAPEPROOF("grade", ASSIGNMENT, ANSWERS, wrong, "--jobs", "5").out);
}

static void unreadable_submissions_do_not_stop_the_class(void **state) {
  (void)state;
  const char *folder = temporary_folder(), *pipe = inside(folder, "pipe.tp");
  assert_int_equal(mkfifo(pipe, 0600), 0);
  Outcome outcome =
      TAPEPROOF("grade", ASSIGNMENT, inside(folder, "absent.tp"), pipe, temporary_folder(),
                write_file(folder, "a.tp", "%PDF\x01\xff\xc3\xa9"), ANSWERS, "--json");
  json_t *answer = answer_of(expect_status(2, outcome));
  assert_contains(string_at(answer, "submissions.0.remarks"), "No such file");
  assert_contains(string_at(answer, "submissions.1.remarks"), "not an ordinary file");
  assert_contains(string_at(answer, "submissions.2.remarks"), "holds no .tp file");
  assert_contains(string_at(answer, "submissions.3.remarks"), "error");
  assert_int_equal(score_of(json_at(answer, "submissions.4")), HONEST_SCORE);
}

static void faulty_assignments_are_refused(void **state) {
  (void)state;
  const char *const cases[][2] = {
      {"", "has no exercise"},
      {"exercise e: compute Pr[true];", "expected the points"},
      {"exercise e worth 1.5: compute Pr[true];", "points are whole numbers"},
      {"exercise e worth 99999999999999999999: compute Pr[true];", "at most 10000 points"},
      {"exercise e worth 1: show true;", "`prove`, `break`, `decide` or `compute`"},
      {"exercise e worth 1: compute 3;", "takes a `Pr` or a `Mean`"},
      {"exercise e worth 1: prove Pr[true] == 1;", "takes no written proof"},
      {"exercise e worth 1: break true ~ true with advantage 1;", "takes two games"},
      {"game A {}\nexercise e worth 1: decide A ~ A;", "needs an advantage"},
      {"exercise e worth 1: compute Pr[true];\nexercise e worth 1: compute Pr[true];", "already"},
      {"exercise e worth 1: compute Pr[true];\nanswer e = 1;", "holds no answers"},
  };
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
    assert_contains(
        expect_status(2, TAPEPROOF("grade", write_file(NULL, "a.tp", cases[i][0]), ANSWERS)).err,
        cases[i][1]);
  const char *fixed = "game A {}\nexercise e worth 1: break A ~ A with advantage 1;";
  assert_contains(TAPEPROOF("grade", write_file(NULL, "a.tp", fixed), ANSWERS).err,
                  "trying every key");
  expect_status(2, TAPEPROOF("grade", ASSIGNMENT));
}

static void the_table_is_safe_in_a_spreadsheet(void **state) {
  (void)state;
  const char *folder = temporary_folder();
  const char *const names[] = {"=1+1.tp", "@a\",b.tp", " +x;-y.tp", "\tnew\nline\xff.tp", "Zoë.tp"};
  write_file(folder, "assignment.tp", "exercise e worth 3: compute Pr[x <$ bool: x];");
  for (size_t i = 0; i < 5; i++) write_file(folder, names[i], i ? "answer e = 1/2;" : "");
  expect_status(1,
                RUN("env", "-C", folder, program_path(), "grade", "assignment.tp", names[0],
                    names[1], names[2], names[3], names[4], "--csv", "t.csv", "--feedback", "f/g"));
  assert_string_equal(read_file(inside(folder, "t.csv")),
                      "\xef\xbb\xbfsubmission,score,max_score,\"e\",review\r\n"
                      "\"'=1+1.tp\",0,3,0,\"\"\r\n"
                      "\"'@a\"\",b.tp\",3,3,3,\"\"\r\n"
                      "\" '+x;'-y.tp\",3,3,3,\"\"\r\n"
                      "\"?new?line?.tp\",3,3,3,\"\"\r\n"
                      "\"Zoë.tp\",3,3,3,\"\"\r\n");
  assert_contains(read_file(inside(folder, "f/g/Zoë.tp.txt")), "e: correct, 3 of 3");
}

static void expect_keys(json_t *object, const char *allowed) {
  for (void *at = json_object_iter(object); at; at = json_object_iter_next(object, at))
    assert_contains(allowed, arena_format(&scratch, " %s ", json_object_iter_key(at)));
}

// The folders and fields are those of Gradescope's "Autograder Specifications".
static json_t *run_autograder(const char *name, const char *text) {
  const char *root = temporary_folder(), *nested = inside(root, "submission/homework 1");
  expect_status(0, RUN("mkdir", "-p", nested, inside(root, "source/tapeproof/build")));
  expect_status(0,
                RUN("ln", "-s", program_path(), inside(root, "source/tapeproof/build/tapeproof")));
  write_file(root, "source/assignment.tp", read_file(ASSIGNMENT));
  write_file(nested, name, text);
  expect_status(0, RUN("env", arena_format(&scratch, "AUTOGRADER=%s", root),
                       "proofs/course/gradescope/run_autograder"));
  json_t *results = answer_of((Outcome){0, read_file(inside(root, "results/results.json")), ""});
  expect_keys(results, " score execution_time output output_format visibility stdout_visibility "
                       "extra_data tests leaderboard ");
  json_int_t sum = 0;
  assert_int_equal(json_array_size(json_at(results, "tests")), 9);
  for (size_t i = 0; i < 9; i++) {
    json_t *test = json_array_get(json_at(results, "tests"), i);
    expect_keys(test, " score max_score status name number output output_format tags visibility "
                      "extra_data ");
    assert_string_equal(string_at(test, "number"), arena_format(&scratch, "%zu", i + 1));
    assert_string_equal(string_at(test, "status"), score_of(test) ? "passed" : "failed");
    assert_string_equal(string_at(test, "output_format"), "text");
    assert_true(json_is_number(json_at(test, "max_score")) &&
                json_is_string(json_at(test, "output")));
    sum += score_of(test);
  }
  assert_int_equal(sum, score_of(results));
  return results;
}

static void gradescope_gets_its_results(void **state) {
  (void)state;
  assert_int_equal(score_of(run_autograder("mine.tp", read_file(ANSWERS))), HONEST_SCORE);
  assert_contains(string_at(run_autograder("mine.pdf", ""), "output"), "holds no .tp file");
  expect_status(2, TAPEPROOF("grade", ASSIGNMENT, ANSWERS, ANSWERS, "--gradescope", "r.json"));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(solutions_earn_all_points_and_starters_none),
      TEST(wrong_answers_get_their_witnesses),
      TEST(an_attack_may_lean_either_way),
      TEST(a_broken_answer_costs_only_itself),
      TEST(scores_and_feedback_repeat),
      TEST(unreadable_submissions_do_not_stop_the_class),
      TEST(faulty_assignments_are_refused),
      TEST(the_table_is_safe_in_a_spreadsheet),
      TEST(gradescope_gets_its_results),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
