// Loops that count their rounds, and long loops whose rounds are all alike.
#include "tests/sampling/harness.h"

static const char *const loops =
    "proc failures() -> int { c = 0; r <$ 0..3; while r != 0 { c = c + 1; r <$ 0..3; } return c; }"
    "proc tries() -> int { c = 0; while true { c = c + 1; b <$ bool; if b { return 2 * c; } } }"
    "proc split() -> (int, int) { (a, b) = (0, 0); r <$ 0..4;"
    "  while r != 0 { (a, b) = (a + (r == 1) as int, 3 + b); r <$ 0..4; } return (a, b); }"
    "proc drift() -> int { x = 0; r <$ 0..4;"
    "  while r != 0 { if r == 1 { x = x - 1; } else { x = x + 2; } r <$ 0..4; } return x; }"
    "proc down() -> int { c = 100; b <$ bool; while b { c = c - 1; b <$ bool; } return c; }"
    "proc nested() -> int { t = 0; b = true; while b { t = t + failures(); b <$ bool; } return t; }"
    "proc inner() -> int { t = 0; b = true;"
    "  while b { r <$ 0..3; while r != 0 { t = t + 1; r <$ 0..3; } b <$ bool; } return t; }"
    "proc coupons(n: int) -> int { seen: set[int] = {}; c = 0;"
    "  while card(seen) < n { x <$ 0..n; seen = seen + {x}; c = c + 1; } return c; }"
    "proc several(n: int) -> int { t = 0; for _i in 0..n { t = t + failures(); } return t; }"
    "proc patient() -> int { c = 0; b = true;"
    "  while b { c = c + 1; if c > 7 { b <$ bool; } } return c; }"
    "proc lossy() -> int { c = 0; r <$ 0..3;"
    "  while r != 0 { assert r == 1; c = c + 1; r <$ 0..3; } return c; }"
    "proc trapped() -> int { c = 0; r <$ 0..3;"
    "  while r != 0 { c = c + 1; if r == 1 { r <$ 0..3; } } return c; }"
    "proc heads(n: int) -> int { i = 0; c = 0;"
    "  while i < n { b <$ bool; c = c + b as int; i = i + 1; } return c; }"
    "proc doubling() -> int { c = 1; b <$ bool; while b { c = c + c; b <$ bool; } return c; }"
    "proc copied() -> int { c = 0; d = 0; b = true;"
    "  while b { d = c; c = c + 1; b <$ bool; } return d; }";

static void masses_and_means_are_exact(void **state) {
  (void)state;
  const char *const rows[][2] = {
      {"Pr[failures() == 2]", "4/27"},
      {"Pr[failures() >= 40] == 2^40 / 3^40", NULL},
      {"Pr[failures() % 2 == 0]", "3/5"},
      {"Pr[failures() as Z[3] == 1]", "6/19"},
      {"Pr[5 - 2 * failures() < -7] == 2^7 / 3^7", NULL},
      {"Pr[failures() + failures() == 9] == 10 * 2^9 / 3^11", NULL},
      {"Mean[failures()]", "2"},
      {"Mean[7 - 3 * failures() + tries()]", "5"},
      {"Mean[c = failures(): if c > 6 then c else 0] == 9 * 2^7 / 3^7", NULL},
      {"Mean[c = failures(): if c < 9 then c else 9] == 2 - 2^10 / 3^9", NULL},
      {"Mean[c = failures(): if c % 2 == 0 then c else 0]", "24/25"},
      {"Pr[tries() == 20]", "1/1024"},
      {"Mean[(a, b) = split(): 10 * a + b]", "19"},
      {"Pr[(a, b) = split(): a == 0 and b == 18]", "1/256"},
      {"Mean[drift()]", "3"},
      {"Mean[down()]", "99"},
      {"Pr[down() == 90]", "1/2048"},
      {"Mean[nested()]", "4"},
      {"Mean[inner()]", "4"},
      {"Pr[nested() == 6] == Pr[inner() == 6]", NULL},
      {"Pr[inner() == 0]", "1/5"},
      {"Mean[coupons(5)]", "137/12"},
      {"Pr[coupons(2) > 10]", "1/512"},
      {"Mean[several(6)]", "12"},
      {"Mean[patient()]", "9"},
      {"Mean[lossy()]", "1/4"},
      {"Mean[trapped()]", "1/4"},
      {"Pr[_c = trapped(): true]", "1/2"},
      {"Mean[c = heads(12): c * c]", "39"},
      {"Pr[heads(20) == heads(20)]", "34461632205/274877906944"},
  };
  Module *module = loaded(loops);
  for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
    const char *value =
        rows[i][1] ? value_of(module, rows[i][0]) : distribution_of(module, rows[i][0]);
    if (strcmp(value, rows[i][1] ? rows[i][1] : "true: 1") != 0)
      fail_msg("%s is %s", rows[i][0], value);
  }
  assert_string_equal(distribution_of(module, "failures() < 9 and heads(7) == 7"),
                      "false: 2500253/2519424, true: 19171/2519424");
}

static void what_needs_the_very_count_is_undecided(void **state) {
  (void)state;
  const char *const queries[] = {"failures()",
                                 "Mean[c = failures(): c * c]",
                                 "Pr[failures() == failures()]",
                                 "Pr[failures() in {20}]",
                                 "Pr[(failures(), 1) == (20, 1)]",
                                 "Pr[drift() == 20]",
                                 "Mean[doubling()]",
                                 "Mean[copied()]"};
  Module *module = loaded(loops);
  for (size_t i = 0; i < sizeof queries / sizeof *queries; i++)
    assert_true(exact_of(module, (Settings){0}, queries[i], (Budget){.work = 1000000})->halt);
  assert_contains(value_of(module, "Mean[c = tries(): c * c]"), "infinitely many values");
}

static void shards_of_a_mean_add_up(void **state) {
  (void)state;
  Module *module = loaded(loops);
  const Query *query = query_of(module, "Mean[failures() + tries()]");
  mpq_t sum;
  mpq_init(sum);
  for (uint64_t part = 0; part < 5; part++)
    mpq_add(sum, sum,
            exact_evaluate(&scratch, module_program(module), (Settings){0}, &query->frame,
                           query->expr, (Shard){part, 5}, AMPLE)
                ->value);
  assert_string_equal(fraction(sum), "6");
  mpq_clear(sum);
}

// Reading the loop's variable keeps the rounds from being squared.
static void squared_rounds_give_what_single_ones_do(void **state) {
  (void)state;
  const char *const bodies[] = {
      "r <$ 0..5; if r < 2 { s = s + 1; }",
      "r <$ 0..9; assert r != 0 or s != 2; s = s * s + r as Z[4];",
      "r <$ 0..50; if r == 0 and s == k { return (s, true); } s = s + r as Z[4];",
      "r <$ Z[4]; while r == s { r <$ Z[4]; } s = r;",
      "r <$ bool; c = (c + r as int) % 20; s = c as Z[4];",
  };
  for (size_t i = 0; i < sizeof bodies / sizeof *bodies; i++) {
    const char *answers[2];
    for (size_t reads = 0; reads < 2; reads++)
      answers[reads] = distribution_of(
          loaded(arena_format(&scratch,
                              "proc p() -> (Z[4], bool) { k <$ Z[4]; b <$ Z[3]; assert b != 0;"
                              "  s = k * k; c = 0; for i in 3..142 { assert %s > 0; %s }"
                              "  return (s + k + c as Z[4], b == 1); }",
                              reads ? "i" : "1", bodies[i])),
          "p()");
    assert_contains(answers[0], "failure: ");
    assert_string_equal(answers[0], answers[1]);
  }
  assert_string_equal(
      value_of(loaded(""),
               "Pr[s = 0 as Z[3]; for _i in 0..10^30 { r <$ Z[3]; s = s + r; }: s == 1]"),
      "1/3");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(masses_and_means_are_exact), TEST(what_needs_the_very_count_is_undecided),
      TEST(shards_of_a_mean_add_up), TEST(squared_rounds_give_what_single_ones_do)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
