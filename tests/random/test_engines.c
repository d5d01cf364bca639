// The two engines against each other. `make soak` does the same at length.
#include "tests/random/judge.h"
#include "tests/support/testing.h"

enum { PAIRS = 312, SEED = 1 };

static void engines_agree_and_equal_pairs_are_proved(void **state) {
  (void)state;
  Tally tally = {0};
  for (uint64_t number = 0; number < PAIRS; number++) {
    Pair pair = generate_pair(&scratch, SEED, number);
    if (!is_in_share(pair.text)) continue;
    Judgement judgement = judge_pair(&scratch, pair);
    if (judgement.offence) fail_msg("pair %d: %s\n%s", (int)number, judgement.offence, pair.text);
    tally_add(&tally, pair, judgement);
    arena_free(&scratch);
  }
  Text table = {.arena = &scratch};
  tally_print(&table, &tally);
  if (!tally_is_complete_enough(&tally))
    fail_msg("too few equal pairs are proved:\n%s", text_string(&table));
  // Otherwise a false proof would have little chance to show.
  Count mutated = tally_total(&tally, false);
  if (4 * mutated.refuted < mutated.pairs)
    fail_msg("too few mutants are refuted:\n%s", text_string(&table));
}

static void a_false_pair_that_is_called_equal_is_an_offence(void **state) {
  (void)state;
  Pair pair = {.equal = true, .text = "lemma pair(b: bool): b;"};
  assert_contains(judge_pair(&scratch, pair).offence, "but refuted");
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(engines_agree_and_equal_pairs_are_proved),
                                     TEST(a_false_pair_that_is_called_equal_is_an_offence)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
