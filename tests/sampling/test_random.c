// Random adversaries, on games that are past the reach of the best one.
#include "tests/sampling/harness.h"

static const Finding *finding_within(const char *text, unsigned size, uint64_t work) {
  Module *module = loaded(text);
  const Finding *finding = check_claim(&scratch, module_program(module), all_params(module, size),
                                       module_claim(module, "it"), (Budget){.work = work});
  assert_null(finding->defect);
  return finding;
}

static const Finding *finding_at(const char *text, unsigned size) {
  return finding_within(text, size, effort_work(DEPTH_NORMAL));
}

#define TOKENS                                                                                     \
  "param n: size;"                                                                                 \
  "game G(live: bool) { var a <$ bits[n]; var b <$ bits[n];"                                       \
  "  oracle first() -> bits[n] { return a; }"                                                      \
  "  oracle second() -> bits[n] { return b; }"                                                     \
  "  oracle redeem(x, y, z, w: bits[n]) -> bool { return live and x == a xor b and x != y; } }"

static void a_flaw_behind_computed_answers_gets_an_exact_witness(void **state) {
  (void)state;
  const Finding *finding =
      finding_at("param n: size;"
                 "game G(live: bool) { var a <$ bits[n]; var count = 0;"
                 "  oracle get() -> bits[n] { return a; }"
                 "  oracle put(x, y, z: bits[n]) -> bool {"
                 "    if x == a { count = count + 1; } return live and count > 2; } }"
                 "lemma it: G(true) ~ G(false);",
                 8);
  assert_int_equal(finding->kind, FINDING_REFUTED);
  assert_true(finding->by_random);
  assert_true(mpq_sgn(finding->witness->attack->advantage) > 0);
}

static void a_game_that_fails_more_often_is_told_apart_on_either_side(void **state) {
  (void)state;
  for (int side = 0; side < 2; side++) {
    const Finding *finding = finding_at(
        arena_format(&scratch,
                     "param n: size;"
                     "game G(strict: bool) { var a <$ bits[n]; var count = 0;"
                     "  oracle get() -> bits[n] { return a; }"
                     "  oracle put(x, y, z: bits[n]) {"
                     "    if x == a { count = count + 1; } assert not strict or count < 3; } }"
                     "lemma it: G(%s) ~ G(%s);",
                     side ? "true" : "false", side ? "false" : "true"),
        8);
    assert_int_equal(finding->kind, FINDING_REFUTED);
    assert_true(finding->by_random);
  }
}

static void what_only_sampling_reaches_is_evidence_and_no_witness(void **state) {
  (void)state;
  const char *const claims[] = {"G(true) ~ G(false)",
                                "Adv(G(true), G(false)) <= calls(redeem) / 2^n"};
  for (size_t i = 0; i < 2; i++) {
    const Finding *finding =
        finding_at(arena_format(&scratch, TOKENS "lemma it: %s;", claims[i]), 64);
    assert_int_equal(finding->kind, FINDING_HELD);
    assert_non_null(finding->evidence);
    assert_contains(finding->evidence, "at n = 64");
  }
}

static void what_sampling_finds_against_a_bound_is_counted_exactly(void **state) {
  (void)state;
  const Finding *finding =
      finding_within(TOKENS "lemma it: Adv(G(true), G(false)) <= calls(redeem) / 2^(n - 2);", 5,
                     effort_work_unproved(DEPTH_NORMAL));
  assert_int_equal(finding->kind, FINDING_REFUTED);
  assert_true(finding->by_random);
  assert_true(mpq_cmp(finding->witness->values[0], finding->witness->values[1]) > 0);
}

static void true_claims_meet_three_calls_and_hold(void **state) {
  (void)state;
  const char *const claims[] = {
      "game P(flip: bool) { var k <$ bits[n];"
      "  oracle pad(m: bits[n]) -> bits[n] { r <$ bits[n]; return if flip then r xor m else r xor "
      "k; } }"
      "lemma it: P(true) ~ P(false);",
      // The bound is the advantage itself, so half of all samples exceed it.
      "game C(fair: bool) { var k <$ bits[n]; var r <$ 0..4;"
      "  oracle look(x: bits[n]) -> (bits[n], bool) { return (k, r < (if fair then 2 else 1)); } }"
      "lemma it: Adv(C(true), C(false)) <= 1 / 4;"};
  for (size_t i = 0; i < 2; i++) {
    for (unsigned size = 20; size < 32; size++) {
      const Finding *finding =
          finding_at(arena_format(&scratch, "param n: size; %s", claims[i]), size);
      assert_int_equal(finding->kind, FINDING_HELD);
      assert_null(finding->evidence);
      assert_int_equal(finding->coverage.count, 1);
      assert_int_equal(finding->coverage.items[0].calls, 0);
      assert_true(finding->coverage.items[0].tried_calls >= 3);
    }
  }
}

static void they_keep_to_totals_and_play_to_win(void **state) {
  (void)state;
  const char *const games =
      "param n: size;"
      "game G(live: bool) { var a <$ bits[n]; var sent = 0; var won = false;"
      "  oracle get() -> bits[n] { return a; }"
      "  oracle put(x: bits[n], m: list[bool]) -> bool {"
      "    r <$ 0..16; sent = sent + len(m); won = x == a; return live and r < len(m); } }"
      "game Idle { var a <$ bits[n]; var won = false; oracle try(x: bits[n]) { won = x == a; } }";
  const struct {
    const char *claim;
    bool holds;
  } rows[] = {{"Adv(G(true), G(false)) <= total(put, len(m)) / 16", true},
              {"Adv(G(true), G(false)) <= total(put, len(m)) / 1000", false},
              {"Win(Idle, won) <= calls(try) / 2^n", true},
              {"Win(G(true), won) <= calls(put) / 2^n", false}};
  for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
    const Finding *finding =
        finding_at(arena_format(&scratch, "%s lemma it: %s;", games, rows[i].claim), 40);
    if (rows[i].holds == (finding->evidence != NULL)) fail_msg("%s", rows[i].claim);
    assert_true(!rows[i].holds || finding->coverage.items[0].tried_calls >= 3);
  }
  const Finding *finding = finding_within(
      "param n: size; game W { var a <$ bits[n]; var won = false;"
      "  oracle get() -> bits[n] { return a; }"
      "  oracle put(x, y, z: bits[n], m: list[bool]) { won = x == a and y == a and z == a; } }"
      "lemma it: Win(W, won) <= 1 / 2 + total(put, len(m)) / 2^n;",
      7, effort_work_unproved(DEPTH_QUICK));
  assert_int_equal(finding->kind, FINDING_REFUTED);
  assert_true(finding->by_random);
}

static void ints_bounded_through_each_other_are_tried_in_full(void **state) {
  (void)state;
  const struct {
    const char *requires;
    uint64_t inputs;
  } cases[] = {{"0 <= i and i < j and j < k and k < 14", 364},
               {"k < 14 and j < k and i < j and 0 <= i", 364},
               {"0 <= i and 0 <= j and 0 <= k and i + j + k < 10", 220},
               {"abs(i) <= 2 and 2 * j - i <= 3 and -j <= 3 * i and k == i - j", 17},
               {"0 <= i and i < 5 and abs(j - i) < 2 and -2 * 1 < 3 * k and 3 * k < 4", 30}};
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    const Finding *finding = finding_of(arena_format(
        &scratch, "lemma it(i, j, k: int) requires %s: i + j + k < 99;", cases[i].requires));
    assert_int_equal(finding->kind, FINDING_COMPLETE);
    assert_int_equal(finding->coverage.items[0].inputs, cases[i].inputs);
  }
  assert_int_equal(
      finding_of("lemma it(i, j: int) requires 0 <= i and i < j: j < 2^80 or i > j;")->kind,
      FINDING_REFUTED);
  assert_int_equal(finding_of("lemma it(i, j: int) requires 0 <= i and i < j: j > 0;")->kind,
                   FINDING_HELD);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(a_flaw_behind_computed_answers_gets_an_exact_witness),
      TEST(a_game_that_fails_more_often_is_told_apart_on_either_side),
      TEST(what_only_sampling_reaches_is_evidence_and_no_witness),
      TEST(what_sampling_finds_against_a_bound_is_counted_exactly),
      TEST(true_claims_meet_three_calls_and_hold),
      TEST(they_keep_to_totals_and_play_to_win),
      TEST(ints_bounded_through_each_other_are_tried_in_full),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
