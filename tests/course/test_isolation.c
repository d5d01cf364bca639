// With a prover that is broken on purpose, only the answer that trips it suffers.
#include "cli/command.h"
#include "tests/course/grading.h"

#include <signal.h>

// NOLINTBEGIN(bugprone-reserved-identifier): the linker's names
const Attempt *__real_prover_check(Prover *prover, const Claim *claim);

// What goes wrong depends on a comment in the claim's file.
const Attempt *__wrap_prover_check(Prover *prover, const Claim *claim) {
  const char *text = claim->span.source->text;
  Attempt *attempt = (Attempt *)__real_prover_check(prover, claim);
  if (strcmp(claim->name, "zero") != 0) return attempt;
  if (strstr(text, "// crash")) raise(SIGKILL);
  for (volatile bool spin = strstr(text, "// spin"); spin;) continue;
  attempt->proved |= strstr(text, "// lie") != NULL;
  return attempt;
}
// NOLINTEND(bugprone-reserved-identifier)

static int broken_main(int count, char **words) { return cli_main(&scratch, count, words); }

#define BROKEN(...)                                                                                \
  process_finish(process_start((Launch){.entry = broken_main}, WORDS("tapeproof", __VA_ARGS__)))

static const char *submission(const char *comment, const char *value) {
  return write_file(NULL, "a.tp",
                    arena_format(&scratch,
                                 "// %s\nanswer zero = %s;\n"
                                 "answer tiny by bijection { right.k = left.k xor m0 xor m1; }",
                                 comment, value));
}

static void a_crash_or_a_long_run_costs_one_answer(void **state) {
  (void)state;
  const char *table = write_file(NULL, "t.csv", "");
  Outcome outcome =
      BROKEN("grade", ASSIGNMENT, submission("crash", "1 / 2^n"), submission("spin", "1 / 2^n"),
             submission("fine", "1 / 2^n"), "--timeout", "1", "--json", "--csv", table);
  json_t *sheets = json_at(answer_of(expect_status(1, outcome)), "submissions");
  expect_mark(json_at(sheets, "0"), "zero", "crash", "crashed");
  expect_mark(json_at(sheets, "1"), "zero", "timeout", "more than 1 s");
  expect_mark(json_at(sheets, "2"), "zero", "correct", "");
  for (size_t i = 0; i < 3; i++) expect_mark(json_array_get(sheets, i), "tiny", "correct", "");
  assert_contains(read_file(table), "\"zero (timeout)\"\r\n");
}

static void a_false_proof_earns_nothing(void **state) {
  (void)state;
  Outcome outcome = expect_status(3, BROKEN("grade", ASSIGNMENT, submission("lie", "1"), "--json"));
  expect_mark(json_at(answer_of(outcome), "submissions.0"), "zero", "disagreement", "bug");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(a_crash_or_a_long_run_costs_one_answer),
      TEST(a_false_proof_earns_nothing),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
