// Exercises that ask for a forgery, or for a proof that there is none.
#include "tests/course/grading.h"

static json_t *graded(const char *text) {
  const char *answers = write_file(NULL, "answers.tp", text);
  return json_at(answer_of(TAPEPROOF("grade", "tests/course/forgeries.tp", answers, "--json")),
                 "submissions.0");
}

static void a_forgery_earns_its_points(void **state) {
  (void)state;
  expect_mark(graded("proc Flip(O: Forge) { O.forge(ones(n), O.tag(zeros(n)) xor ones(n)); }\n"
                     "answer masked by attack Flip;"),
              "masked", "correct", "reaches the advantage");
}

static void a_replay_or_a_blind_guess_falls_short(void **state) {
  (void)state;
  expect_mark(graded("proc Replay(O: Forge) { O.forge(0, O.tag(0)); }\n"
                     "answer masked by attack Replay;"),
              "masked", "wrong", "falls short");
  expect_mark(graded("proc Blind(O: Forge) -> bool { O.forge(0, 0); return true; }\n"
                     "answer masked by attack Blind;"),
              "masked", "wrong", "falls short");
}

static void an_adversary_cannot_ask_whether_it_has_won(void **state) {
  (void)state;
  expect_mark(
      graded("proc Ask(O: Forge) -> bool { return O.won(); }\nanswer masked by attack Ask;"),
      "masked", "invalid", "no oracle `won`");
}

static void trying_every_tag_is_no_forgery(void **state) {
  (void)state;
  expect_mark(graded("proc All(O: Forge) { for t in 0..2^n { O.forge(0, t as Block); } }\n"
                     "answer keyed by attack All;"),
              "keyed", "invalid", "not efficient");
}

static void a_reduction_shows_that_there_is_none(void **state) {
  (void)state;
  json_t *sheet = graded("answer keyed by hops { Forge(PRF.Random) by prf; }");
  expect_mark(sheet, "keyed", "correct", "Adv[prf]");
  expect_mark(graded("answer keyed by hops { Forge(PRF.Random); }"), "keyed", "unproved",
              "wins the first game more often");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(a_forgery_earns_its_points), TEST(a_replay_or_a_blind_guess_falls_short),
      TEST(an_adversary_cannot_ask_whether_it_has_won), TEST(trying_every_tag_is_no_forgery),
      TEST(a_reduction_shows_that_there_is_none)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
