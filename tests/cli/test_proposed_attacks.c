// Whatever search proposes, only an efficient adversary that works at large sizes is an attack.
#include "prhl/prover.h"
#include "prhl/search/attacks/attacks.h"
#include "tests/support/testing.h"

static const char GAMES[] = "param n: size;\n"
                            "game Leak(real: bool) { oracle f() -> bool { return real; } }\n"
                            "game Guess(real: bool) { var k <$ bits[n];\n"
                            "  oracle f(x: bits[n]) -> bool { return real and x == k; } }\n";

static const char ASKS[] = "proc A(O: Leak) -> bool { return O.f(); }";

static AttackText proposal;

// NOLINTNEXTLINE(bugprone-reserved-identifier): the linker's name for it
void __wrap_propose_attacks(const Module *module, const Claim *claim, bool brief,
                            const atomic_bool *stop, Examiner examiner) {
  (void)module, (void)claim, (void)brief, (void)stop;
  examiner.ends(examiner.data, proposal);
}

static bool is_attack(const char *claim, const char *adversary, const char *value) {
  const char *text = arena_format(&scratch, "%s%s\n", GAMES, claim);
  Module *module = load_text(&scratch, "games.tp", text, strlen(text), (LoadOptions){0},
                             &(Diagnostics){.arena = &scratch});
  assert_non_null(module);
  const char **values = arena_copy(&scratch, &value, 1, sizeof value);
  proposal = (AttackText){adversary, "A", values, .side = SIDE_LEFT};
  return prover_attack(&scratch, module, module_claim(module, "it"), false, NULL);
}

static void the_advantage_must_be_proved(void **state) {
  (void)state;
  assert_true(is_attack("theorem it: Leak(true) ~~ Leak(false);", ASKS, NULL));
  assert_false(is_attack("theorem it: Leak(true) ~~ Leak(true);", ASKS, NULL));
  assert_false(is_attack("theorem it: Leak(n <= 100) ~~ Leak(false);", ASKS, NULL));
  assert_false(is_attack("theorem it: Guess(true) ~~ Guess(false);",
                         "proc A(O: Guess) -> bool { return O.f(0); }", NULL));
}

static void the_adversary_must_be_efficient(void **state) {
  (void)state;
  const char *claim = "theorem it: Leak(n >= 1) ~~ Leak(false);";
  const char *form = "proc A(O: Leak) -> bool { x = 0; for i in 0..%s { x = i; } return O.f(); }";
  assert_true(is_attack(claim, arena_format(&scratch, form, "n"), NULL));
  assert_false(is_attack(claim, arena_format(&scratch, form, "2^n"), NULL));
}

static void the_sizes_must_grow(void **state) {
  (void)state;
  const char *form = "param m: size where m %s 20;\ntheorem it: Leak(m >= 1) ~~ Leak(false);";
  assert_true(is_attack(arena_format(&scratch, form, ">="), ASKS, NULL));
  assert_false(is_attack(arena_format(&scratch, form, "<="), ASKS, NULL));
  assert_false(is_attack(arena_format(&scratch, form, "=="), ASKS, NULL));
}

static void the_values_must_meet_the_precondition(void **state) {
  (void)state;
  const char *claim = "theorem it(x: int) requires x != 3: Leak(x > 0) ~~ Leak(false);";
  assert_true(is_attack(claim, ASKS, "2"));
  assert_false(is_attack(claim, ASKS, "3"));
  assert_false(is_attack(claim, ASKS, NULL));
  assert_false(is_attack("theorem it requires n <= 100: Leak(true) ~~ Leak(false);", ASKS, NULL));
}

static void a_win_must_beat_the_bound(void **state) {
  (void)state;
  const char *form = "game G { var won = false; oracle f() { won = true; } }\n"
                     "theorem it: Win(G, won) <= %s + negligible;";
  const char *wins = "proc A(O: G) { O.f(); }";
  assert_true(is_attack(arena_format(&scratch, form, "1/2"), wins, NULL));
  assert_false(is_attack(arena_format(&scratch, form, "1"), wins, NULL));
  assert_false(is_attack(arena_format(&scratch, form, "calls(f)"), wins, NULL));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(the_advantage_must_be_proved), TEST(the_adversary_must_be_efficient),
      TEST(the_sizes_must_grow),          TEST(the_values_must_meet_the_precondition),
      TEST(a_win_must_beat_the_bound),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
