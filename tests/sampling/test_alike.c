// Draws whose values are only compared, and code that the event cannot depend on.
#include "sampling/count/enumerator.h"
#include "sampling/run/tape.h"
#include "tests/sampling/harness.h"

static const char *cheaply(Module *module, const char *text) {
  const Exact *exact = exact_of(module, (Settings){0}, text, (Budget){.work = 2000000});
  if (exact->halt) fail_msg("%s: %s", text, exact->reason);
  return fraction(exact->value);
}

static void intervals_stand_for_their_values(void **state) {
  (void)state;
  Module *module = loaded(
      "proc flip(a, b: int) -> bool { r <$ 0..b; return r < a; }"
      "proc urn(n: int) -> int { red = 10^9; for _i in 0..n {"
      "  r <$ 0..3 * 10^9; if r < red { red = red + 10^8; } } return red; }"
      "proc retry() -> bool { r <$ 0..10^20; while r >= 10^10 { r <$ 0..10^20; } return r == 7; }");
  assert_string_equal(cheaply(module, "Pr[flip(1, 10^12)]"), "1/1000000000000");
  assert_string_equal(cheaply(module, "Pr[r <$ -10^30..10^30: -5 < r and r <= 5 and r != 2]"),
                      "9/2000000000000000000000000000000");
  assert_string_equal(cheaply(module, "Pr[urn(2) == 12 * 10^8]"), "11/90");
  assert_string_equal(cheaply(module, "Pr[retry()] * 10^10"), "1");
  assert_string_equal(cheaply(module, "Pr[k <$ bits[128]: k == ones(128)] * 2^128"), "1");
}

static void birthdays_are_counted_by_symmetry(void **state) {
  (void)state;
  Module *module =
      loaded("proc in_set(n, days: int) -> bool { seen: set[int] = {}; for _i in 0..n {"
             "  x <$ 0..days; if x in seen { return true; } seen = seen + {x}; } return false; }"
             "proc by_card() -> bool { seen: set[Z[365]] = {};"
             "  for _i in 0..23 { x <$ Z[365]; seen = seen + {x}; } return card(seen) < 23; }"
             "proc in_list() -> bool { xs: list[int] = []; for i in 0..23 { x <$ 1..366;"
             "  for j in 0..i { if xs[j] == x { return true; } } xs = xs || [x]; } return false; }"
             "fun falling(a, n: int) -> int decreases n = if n == 0 then 1 else a * falling(a - 1, "
             "n - 1);");
  const char *expected = cheaply(module, "Pr[true] - falling(365, 23) / 365^23");
  assert_string_equal(cheaply(module, "Pr[in_set(23, 365)]"), expected);
  assert_string_equal(cheaply(module, "Pr[by_card()]"), expected);
  assert_string_equal(cheaply(module, "Pr[in_list()]"), expected);
  assert_string_equal(cheaply(module, "Pr[in_set(46, 2^64)]"),
                      cheaply(module, "Pr[true] - falling(2^64, 46) / 2^(64 * 46)"));
}

static void what_the_event_cannot_depend_on_is_not_counted(void **state) {
  (void)state;
  Module *module =
      loaded("fun mix(a, b: bits[64]) -> bits[64] = a * b + a;"
             "proc noisy() -> bool { noise <$ bits[64]; b = true; for _i in 0..9 { r <$ bits[64];"
             "  if r == noise { noise = mix(noise, r); } c <$ bool; b = b and c; } return b; }"
             "proc risky() -> bool { r <$ 0..4; _x = 8 / r; return true; }");
  assert_string_equal(cheaply(module, "Pr[noisy()]"), "1/512");
  assert_string_equal(cheaply(module, "Pr[risky()]"), "3/4");
}

static const char *pick(uint64_t *seed, const char *const *choices, size_t count) {
  return choices[random_next(seed) % count];
}

#define PICK(...)                                                                                  \
  pick(seed, (const char *const[]){__VA_ARGS__},                                                   \
       sizeof(const char *const[]){__VA_ARGS__} / sizeof(const char *))

// Mostly what keeps the symmetry, and now and then what breaks it.
static const char *random_statement(uint64_t *seed, int *draws) {
  const char *a = PICK("x", "y", "z"), *b = PICK("x", "y", "z", "x", "y", "k", "2", "k + 1");
  const char *order = PICK("==", "!=", "==", "==", "!=", "<", ">=");
  const char *range = PICK("0..5", "0..5", "1..4", "k..6", "-1..k", "0..n + 2");
  switch (random_next(seed) % 16) {
  case 0: return arena_format(&scratch, "%s = %s;", a, b);
  case 1: return arena_format(&scratch, "s = s + {%s};", b);
  case 2: return arena_format(&scratch, "s = s - {%s}; n = n + card(s);", b);
  case 3: return arena_format(&scratch, "if %s in s { n = n + 1; }", a);
  case 4:
    return arena_format(&scratch, "if %s in m { %s = m[%s]; } else { m[%s] = %s; }", a, a, a, a, b);
  case 5: return arena_format(&scratch, "t[n %% 2] = (%s, %s %s %s);", a, a, order, b);
  case 6: return arena_format(&scratch, "if t[0] == t[1] { n = n + 1; } %s = t[1].0;", a);
  case 7: return arena_format(&scratch, "assert %s != %s;", a, b);
  case 8: return arena_format(&scratch, "n = n + card(s - {%s, %s});", a, b);
  case 9:
    return PICK("n = n + x % 2;", "if x == n { n = 0; }", "for e in s { n = n + (e == y) as int; }",
                "if n == 1 { return z; }", "for i in 0..2 { if i == z { n = n + 1; } }");
  case 10:
  case 11: return arena_format(&scratch, "if %s %s %s { n = 2 * n + 1; }", a, order, b);
  case 12:
    return --*draws < 0
               ? ""
               : arena_format(&scratch, "if n < 9 { r%d <$ %s; if r%d %s %s { n = n + 2; } }",
                              *draws, range, *draws, order, PICK("n", "x", "k"));
  default: return --*draws < 0 ? "" : arena_format(&scratch, "%s <$ %s;", a, range);
  }
}

static void expect_merging_agrees(const char *text, const char *call) {
  Module *module = loaded(text);
  const Query *query = query_of(module, call);
  Meter meter = meter_start(AMPLE);
  Enumerator enumerator;
  enumerator_init(&enumerator, module_program(module), (Settings){0}, &meter);
  Table *tables[2];
  for (size_t i = 0; i < 2; i++) {
    enumerator.method = i ? METHOD_MERGE : METHOD_WALK;
    tables[i] = enumerate_expr(&enumerator, &query->frame, query->expr,
                               interpreter_locals(&enumerator.interpreter, &query->frame));
    assert_non_null(tables[i]);
  }
  bool same = tables[0]->count == tables[1]->count;
  for (size_t i = 0; same && i < tables[0]->count; i++) {
    size_t at = table_find(tables[1], table_row(tables[0], i));
    same = at < tables[1]->count &&
           !ratio_compare(&enumerator.interpreter.store, table_mass(tables[0], i),
                          table_mass(tables[1], at));
  }
  table_release(tables[0]);
  table_release(tables[1]);
  enumerator_free(&enumerator);
  if (!same) fail_msg("merging differs on\n%s", text);
}

static void stand_ins_give_what_every_tape_does(void **state) {
  (void)state;
  for (uint64_t program = 0; program < 600; program++) {
    uint64_t start = program, *seed = &start;
    Text text = {.arena = &scratch};
    text_add(&text, "proc p(k: int) -> int { x <$ 0..5; y = 2; z = k; n = 0; s: set[int] = {};"
                    " m: map[int, int] = {}; t = [(k, true), (0, true)];\n");
    int draws = 3;
    for (int i = 0; i < 9; i++) text_format(&text, "%s\n", random_statement(seed, &draws));
    text_format(&text, "return %s; }", PICK("n", "n", "n", "2 * n + (x == y) as int", "n + z"));
    expect_merging_agrees(text_string(&text), "p(3)");
    arena_free(&scratch);
  }
  expect_merging_agrees("proc p() -> int { s: set[Z[6]] = {4}; n = 0; for _i in 0..3 {"
                        "  x <$ Z[6]; if x in s { n = n + 1; x <$ Z[6] \\ s + {1}; } s = s + {x}; }"
                        "  return n; }",
                        "p()");
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(intervals_stand_for_their_values),
                                     TEST(birthdays_are_counted_by_symmetry),
                                     TEST(what_the_event_cannot_depend_on_is_not_counted),
                                     TEST(stand_ins_give_what_every_tape_does)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
