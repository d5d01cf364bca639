// Lists, loops over collections, `exists` and `total`.
#include "tests/sampling/harness.h"

static const char *const routines =
    "fun three() -> list[int] = [5, 6, 7];\n"
    "proc stored(i: int) -> list[int] { x = three(); x[i] = 0; return x; }\n"
    "proc drawn(k: int) -> list[bool] { x <$ list[bool, k]; return x; }\n"
    "proc doubled(k: int) -> int { x: list[int] = [0]; for _i in 0..k { x = x || x; } return "
    "len(x); }\n"
    "proc grows() -> list[int] { x = three(); for y in x { x = x || [y]; } return x; }\n"
    "proc keyed() -> int { T: map[list[int], int] = {}; T[[]] = 1; T[[0]] = 2; T[[0] || []] = 3;\n"
    "  sum = 0; for key in T { sum = sum + T[key]; } return sum; }\n"
    "game Count { var c = 0; oracle next() -> int { c = c + 1; return c; } }\n"
    "proc counted(O: Count) -> list[int] { return [10 * i + O.next() for i in O.next()..O.next() + "
    "2]; }\n"
    "proc first(S: set[int]) -> int { for x in S { return x; } return 0; }\n";

static void expressions_have_their_values(void **state) {
  (void)state;
  static const char *const pairs[][2] = {
      {"three() || [8] || []", "[5, 6, 7, 8]: 1"},
      {"(len(three()), len([1, 2]), len(zeros(5)))", "(3, 2, 5): 1"},
      {"three()[2]", "7: 1"},
      {"three()[3]", "failure: 1"},
      {"three()[2 - len(three())]", "failure: 1"},
      {"(three()[1..3], three()[3..3])", "([6, 7], []): 1"},
      {"three()[2..1]", "failure: 1"},
      {"three()[4..4]", "failure: 1"},
      {"three()[-1..1]", "failure: 1"},
      {"stored(1)", "[5, 0, 7]: 1"},
      {"stored(3)", "failure: 1"},
      {"[true; len(three())]", "[true, true, true]: 1"},
      {"[true; -len(three())]", "failure: 1"},
      {"[x * x for x in three()]", "[25, 36, 49]: 1"},
      {"[i for i in 3..1]", "[]: 1"},
      {"[1 / i for i in 0..2]", "failure: 1"},
      {"counted(Count)", "[13, 24, 35]: 1"},
      {"drawn(0)", "[]: 1"},
      {"drawn(1)", "[false]: 1/2, [true]: 1/2"},
      {"drawn(-1)", "failure: 1"},
      {"[drawn(1)[0] for _i in 0..2] == [true, false]", "false: 3/4, true: 1/4"},
      {"grows()", "[5, 6, 7, 5, 6, 7]: 1"},
      {"keyed()", "4: 1"},
      {"card({three(), [5, 6, 7], []})", "2: 1"},
      {"card({some([1, 2]), none, some([1, 2])})", "2: 1"},
      {"doubled(16)", "65536: 1"},
      {"exists(x in three()): 6 / (x - 5) == 3", "true: 1"},
      {"exists(x in {5}): 6 / (x - 5) != 3", "false: 1"},
      {"forall(x in three()): 6 / (x - 5) > 0", "false: 1"},
      {"exists(x in three()[0..4]): x == 5", "failure: 1"},
      {"(exists(i in 0..0): true, exists(a, b: Z[3]): a * b == 2)", "(false, true): 1"},
      {"poly([1, 2, 3], 2 as Z[11])", "6: 1"},
      {"poly([], 2 as Z[11])", "0: 1"},
  };
  Module *module = loaded(routines);
  for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++)
    assert_string_equal(distribution_of(module, pairs[i][0]), pairs[i][1]);
}

static void long_lists_are_refused_at_once(void **state) {
  (void)state;
  static const char *const expressions[] = {"doubled(17)", "drawn(65537)", "drawn(2^80)",
                                            "[0; 2^40 + len(three())]",
                                            "[i for i in 0..2^40 + len(three())]"};
  Module *module = loaded(routines);
  for (size_t i = 0; i < sizeof expressions / sizeof *expressions; i++) {
    const Exact *exact = exact_of(module, (Settings){0}, expressions[i], (Budget){.work = 100000});
    assert_int_equal(exact->halt, HALT_TOO_LARGE);
    assert_contains(exact->reason, "65,536 elements");
  }
}

static const Finding *finding_about(const char *claim) {
  return finding_of(arena_format(&scratch, "%s%s", routines, claim));
}

static void no_claim_over_lists_is_complete(void **state) {
  (void)state;
  const Finding *finding = finding_about("lemma it(x: list[bool]): len(x) < 1000;");
  assert_int_not_equal(finding->kind, FINDING_COMPLETE);
  finding = finding_about("lemma it(x: list[bool]): len(x) >= 0;");
  assert_int_equal(finding->kind, FINDING_HELD);
  assert_true(finding->coverage.items[0].list_lengths > 4);
  assert_int_equal(finding_about("lemma it(x: list[bool]): len(x) != 17;")->kind, FINDING_REFUTED);
  assert_int_equal(finding_about("lemma it: not exists(x: list[bool]): len(x) == 99;")->kind,
                   FINDING_HELD);
  assert_int_equal(finding_about("game G { oracle f(_x: list[bool]) {} } lemma it: G ~ G;")->kind,
                   FINDING_HELD);
}

static void claims_must_hold_in_every_order(void **state) {
  (void)state;
  const Finding *finding = finding_about("lemma it: first({1, 2}) == 1;");
  assert_string_equal(finding->witness->situation.order, "descending");
  finding = finding_about("lemma it: first({1, 2, 3}) != 2 and first({4, 5, 6}) != 5;");
  assert_string_equal(finding->witness->situation.order, "shuffled");
  finding = finding_about("lemma it: first({1, 2}) == first({2, 1});");
  assert_int_equal(finding->kind, FINDING_HELD);
  assert_contains(finding->note, "order");
  assert_int_equal(finding_about("lemma it: first({7}) == 7 and grows()[3] == 5;")->kind,
                   FINDING_COMPLETE);
  assert_int_equal(finding_about("lemma it requires first({1, 2}) == 2: false;")->kind,
                   FINDING_REFUTED);
  assert_int_equal(
      finding_about(
          "game G(scans: bool) { oracle f() -> int { return if scans then first({1, 2}) else 1; } }"
          "lemma it: G(true) ~ G(false);")
          ->kind,
      FINDING_REFUTED);
}

static void an_axiom_keeps_the_order_that_satisfied_it(void **state) {
  (void)state;
  assert_int_equal(finding_about("fun c() -> bool; axiom a: c() == (first({1, 2}) == 1);"
                                 "lemma it: c() == (first({1, 2}) == 1);")
                       ->kind,
                   FINDING_HELD);
}

// Each element is a guess at a secret among 8.
static const Finding *guessing(const char *bound) {
  return finding_of(arena_format(&scratch,
                                 "game G(real: bool) { var s <$ bits[3];\n"
                                 "  oracle guess(m: list[bits[3]]) -> bool { for x in m { if x == "
                                 "s { return real; } } return false; } }\n"
                                 "lemma it: Adv(G(true), G(false)) <= %s;",
                                 bound));
}

static void the_adversary_keeps_to_each_total(void **state) {
  (void)state;
  assert_int_equal(guessing("total(guess, len(m)) / 8")->kind, FINDING_HELD);
  assert_int_equal(guessing("total(guess, 100 * len(m)) / 800")->kind, FINDING_HELD);
  assert_int_equal(guessing("(total(guess, len(m) - 1) + total(guess, 1)) / 8")->kind,
                   FINDING_HELD);
  const Witness *witness = guessing("total(guess, len(m)) / 9")->witness;
  assert_string_equal(bindings_string(witness->totals), "total(guess, len(m)) = 1");
  assert_string_equal(fraction(witness->values[0]), "1/8");
  // It takes two calls to spend 3 or more.
  witness = guessing("if total(guess, len(m)) <= 2 then 1 else 1 / 4")->witness;
  assert_string_equal(bindings_string(witness->totals), "total(guess, len(m)) = 3");
  assert_string_equal(fraction(witness->values[0]), "3/8");
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(expressions_have_their_values),
                                     TEST(long_lists_are_refused_at_once),
                                     TEST(no_claim_over_lists_is_complete),
                                     TEST(claims_must_hold_in_every_order),
                                     TEST(an_axiom_keeps_the_order_that_satisfied_it),
                                     TEST(the_adversary_keeps_to_each_total)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
