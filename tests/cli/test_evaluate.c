// `exact`, `run`, `reify` and `attack`, and what the command line refuses.
#include "base/text.h"
#include "tests/support/process.h"

#define OTP "tests/cases/core/otp.tp"
#define FINITE "tests/cases/core/finite.tp"
#define STATE "tests/cases/games/state.tp"

static void a_value_is_exact_and_a_distribution_has_bars(void **state) {
  (void)state;
  assert_string_equal(TAPEPROOF("exact", FINITE, "Pr[dice() == 7]").out, "1/6  (about 0.166667)\n");
  assert_string_equal(TAPEPROOF("exact", FINITE, "respond(true)").out,
                      "false  1/4  #############\n"
                      "true   3/4  ########################################\n");
}

static void a_distribution_shows_the_mass_that_fails(void **state) {
  (void)state;
  const char *path =
      write_file(NULL, "a.tp", "proc p() -> int { x <$ 0..4; assert x > 0; return x / 2; }");
  json_t *answer = answer_of(TAPEPROOF("exact", path, "p()", "--json"));
  assert_string_equal(string_at(answer, "distribution.1.value"), "1");
  assert_string_equal(string_at(answer, "distribution.1.mass"), "1/2");
  assert_string_equal(string_at(answer, "failure"), "1/4");
  assert_contains(TAPEPROOF("exact", path, "p()").out, "failure  1/4");
}

static void a_tape_of_k_cells_gives_k_samples(void **state) {
  (void)state;
  assert_string_equal(expect_status(0, TAPEPROOF("run", FINITE, "dice()", "--tape", "2,6")).out,
                      "8\ntape: a = 2, b = 6\n");
  assert_contains(expect_status(1, TAPEPROOF("run", FINITE, "dice()", "--tape", "2")).out,
                  "the run fails");
  assert_contains(TAPEPROOF("run", FINITE, "dice()", "--tape", "2,6,1").out, "1 more cell");
  expect_status(2, TAPEPROOF("run", FINITE, "dice()", "--tape", "2,7"));
}

static void the_monitor_stops_a_run_at_an_illegal_flow(void **state) {
  (void)state;
  const char *file = write_file(
      NULL, "flow.tp", "proc p(high h: int, l: int) -> int { if h != 0 { l = 0; } return l; }");
  assert_contains(expect_status(0, TAPEPROOF("run", file, "p(1, 5)")).out, "0");
  assert_contains(expect_status(0, TAPEPROOF("run", file, "p(0, 5)", "--monitor")).out, "5");
  assert_contains(expect_status(1, TAPEPROOF("run", file, "p(1, 5)", "--monitor")).out,
                  "`l` is written under a high condition");
}

static void a_random_run_can_be_repeated(void **state) {
  (void)state;
  json_t *first = answer_of(TAPEPROOF("run", OTP, "otp(5)", "--set=n=128", "--json"));
  json_t *again = answer_of(TAPEPROOF("run", OTP, "otp(5)", "--set=n=128", "--json", "--tape",
                                      string_at(first, "tape.0.number")));
  assert_true(json_is_string(json_at(first, "result")) && json_equal(first, again));
  const char *seeded = TAPEPROOF("run", OTP, "otp(5)", "--set=n=128", "--seed=a").out;
  assert_string_equal(seeded, TAPEPROOF("run", OTP, "otp(5)", "--set=n=128", "--seed=a").out);
  assert_string_not_equal(seeded, TAPEPROOF("run", OTP, "otp(5)", "--set=n=128", "--seed=b").out);
}

static void reify_shows_the_function_of_the_tape(void **state) {
  (void)state;
  const char *text = expect_status(0, TAPEPROOF("reify", OTP, "otp")).out;
  assert_contains(text, "xor");
  assert_lacks(text, "<$");
}

static void the_printed_adversary_has_the_printed_advantage(void **state) {
  (void)state;
  json_t *answer =
      answer_of(TAPEPROOF("attack", STATE, "Reused", "Fresh", "--calls=2", "--set=n=2", "--json"));
  const char *text =
      arena_format(&scratch, "%s\n%s", read_file(STATE), string_at(answer, "adversary"));
  Outcome replay = TAPEPROOF("exact", write_file(NULL, "a.tp", text), "--set=n=2", "--json",
                             "abs(Pr[Attack(Reused)] - Pr[Attack(Fresh)])");
  assert_string_equal(string_at(answer, "advantage"), "3/4");
  assert_string_equal(string_at(answer_of(expect_status(0, replay)), "value"), "3/4");
  assert_contains(TAPEPROOF("attack", STATE, "Reused", "Fresh", "--calls=2", "--set=n=2").out,
                  "With 2 calls, the best advantage is 3/4.\n  proc Attack(");
}

static void one_game_and_its_field_give_the_best_chance_to_win(void **state) {
  (void)state;
  const char *path = "tests/cases/events/winning.tp", *game = "Forge(PRF.Random)";
  json_t *answer =
      answer_of(TAPEPROOF("attack", path, game, "won", "--calls=3", "--set=n=2", "--json"));
  assert_string_equal(string_at(answer, "advantage"), "3/4");
  assert_string_equal(string_at(answer, "wins"), "won");
  const char *text =
      arena_format(&scratch, "%s\n%s", read_file(path), string_at(answer, "adversary"));
  expect_status(0, TAPEPROOF("exact", write_file(NULL, "a.tp", text), "--set=n=2",
                             "Attack(Forge(PRF.Random))"));
  assert_contains(TAPEPROOF("attack", path, "Coin", "won", "--calls=2").out,
                  "the best chance to win is 1/2.\n  proc Attack(O: Coin) {");
}

static void work_out_of_reach_is_refused_with_its_size_and_the_flag(void **state) {
  (void)state;
  const char *path = "tests/cases/speed/counting.tp", *event = "Pr[differential()]";
  Outcome outcome = expect_status(2, TAPEPROOF("exact", path, event, "--set", "n=17"));
  assert_contains(outcome.err, "at least 2^");
  assert_contains(outcome.err, "lift the limit with --limit 2^");
  expect_status(2, TAPEPROOF("exact", path, event, "--set", "n=7", "--limit", "100"));
  outcome = TAPEPROOF("attack", STATE, "Reused", "Fresh", "--calls=2", "--set=n=128");
  assert_contains(expect_status(2, outcome).err, "--limit");
}

static void each_mistake_is_named_in_text_and_in_json(void **state) {
  (void)state;
  static const struct {
    const char *message, *words[7];
  } mistakes[] = {
      {"name a command", {NULL}},
      {"name a command, as in: check", {OTP}},
      {"there is no command 'prove'", {"prove"}},
      {"check takes FILE...", {"check"}},
      {"there is no option --fast", {"check", OTP, "--fast"}},
      {"--engine takes both|symbolic|exhaustive", {"check", OTP, "--engine", "z3"}},
      {"--jobs takes a whole number", {"check", OTP, "--jobs", "0"}},
      {"check does not take --calls", {"check", OTP, "--calls", "2"}},
      {"cannot watch standard input", {"check", "-", "--watch"}},
      {"cannot read", {"check", "tests/cases/missing.tp"}},
      {"no claim named 'otp'", {"check", OTP, "--only", "otp"}},
      {"taken as given", {"check", "tests/cases/games/prg.tp", "--only", "prg"}},
      {"no parameter named 'q'", {"check", OTP, "--set", "q=3"}},
      {"--set takes NAME=VALUE", {"check", OTP, "--set", "n"}},
      {"n is set twice", {"check", OTP, "--set", "n=1,n=2"}},
      {"n is a size", {"check", OTP, "--set", "n=0"}},
      {"n takes a whole number", {"check", OTP, "--set", "n=9^99999"}},
      {"q is a prime, and 2^8-1", {"check", "tests/cases/games/elgamal.tp", "--set", "q=2^8-1"}},
      {"`where n >= 7`", {"check", "tests/cases/speed/counting.tp", "--set", "n=6"}},
      {"--set n=3", {"exact", OTP, "otp(0)"}},
      {"does not fit", {"exact", OTP, "otp(8)", "--set", "n=3"}},
      {"`import ... with`", {"exact", "tests/cases/search/abstract.tp", "key()"}},
      {"in quotes", {"exact", OTP, "1", "+", "1"}},
      {"a game is not a value", {"exact", STATE, "Fresh", "--set", "n=1"}},
      {"--shard takes K/N", {"exact", FINITE, "dice()", "--shard", "3/2"}},
      {"cell 2 of --tape", {"run", FINITE, "dice()", "--tape", "1,x"}},
      {"no proc named 'pad'", {"reify", OTP, "pad"}},
      {"attack needs --calls", {"attack", STATE, "Reused", "Fresh"}},
      {"the same oracles", {"attack", STATE, "Reused", "OneTime", "--calls=1", "--set=n=1"}},
      {"compares games", {"attack", STATE, "Reused", "1", "--calls=1", "--set=n=1"}},
  };
  for (size_t i = 0; i < sizeof mistakes / sizeof *mistakes; i++) {
    const char *const *words = mistakes[i].words;
    Outcome text = TAPEPROOF(words[0], words[1], words[2], words[3], words[4], words[5]);
    Outcome json = TAPEPROOF("--json", words[0], words[1], words[2], words[3], words[4], words[5]);
    assert_contains(expect_status(2, text).err, mistakes[i].message);
    assert_string_equal(text.out, "");
    assert_non_null(json_at(answer_of(expect_status(2, json)), "errors.0.message"));
  }
}

// So that the manual cannot fall behind the table of options.
static void every_command_and_option_has_help_and_is_in_the_manual(void **state) {
  (void)state;
  const char *manual =
      arena_format(&scratch, "%s%s", read_file("docs/commands.md"), read_file("docs/teaching.md"));
  const char *line = strstr(expect_status(0, TAPEPROOF("--help")).out, "Commands:\n");
  size_t options = 0;
  for (; (line = strchr(line, '\n') + 1)[0] == ' ';) {
    const char *command = arena_string(&scratch, line + 2, strcspn(line + 2, " "));
    const char *help = expect_status(0, TAPEPROOF(command, "--help")).out;
    assert_contains(manual, arena_format(&scratch, "`%s", command));
    for (; (help = strstr(help + 1, "\n  --")); options++)
      assert_contains(manual, arena_string(&scratch, help + 3, strcspn(help + 3, " ")));
  }
  assert_true(options > 0);
  assert_contains(expect_status(0, TAPEPROOF("--version")).out, "tapeproof 0.");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(a_value_is_exact_and_a_distribution_has_bars),
      TEST(a_distribution_shows_the_mass_that_fails),
      TEST(a_tape_of_k_cells_gives_k_samples),
      TEST(the_monitor_stops_a_run_at_an_illegal_flow),
      TEST(a_random_run_can_be_repeated),
      TEST(reify_shows_the_function_of_the_tape),
      TEST(the_printed_adversary_has_the_printed_advantage),
      TEST(one_game_and_its_field_give_the_best_chance_to_win),
      TEST(work_out_of_reach_is_refused_with_its_size_and_the_flag),
      TEST(each_mistake_is_named_in_text_and_in_json),
      TEST(every_command_and_option_has_help_and_is_in_the_manual),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
