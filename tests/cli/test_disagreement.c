// With a prover that is broken on purpose, the concrete engine must catch it.
#include "cli/command.h"
#include "tests/support/process.h"

// NOLINTBEGIN(bugprone-reserved-identifier): the linker's names
const Attempt *__real_prover_check(Prover *prover, const Claim *claim);

// Its last rule closes whatever is still open.
const Attempt *__wrap_prover_check(Prover *prover, const Claim *claim) {
  Attempt *attempt = (Attempt *)__real_prover_check(prover, claim);
  attempt->proved = true;
  EACH (i, attempt->hops) attempt->hops.items[i].proved = true;
  return attempt;
}
// NOLINTEND(bugprone-reserved-identifier)

static int broken_main(int count, char **words) { return cli_main(&scratch, count, words); }

#define BROKEN(...)                                                                                \
  process_finish(process_start((Launch){.entry = broken_main}, WORDS("tapeproof", __VA_ARGS__)))

static void a_false_proof_exits_with_3_and_the_witness(void **state) {
  (void)state;
  Outcome outcome = expect_status(3, BROKEN("check", "examples/two_time_pad.tp"));
  assert_contains(outcome.out, "refuted  two_time_pad");
  assert_contains(outcome.out, "This is a bug in tapeproof.");
  assert_contains(outcome.out, "Take n = 1");
  // Only the cross-check stood in the way.
  expect_status(0, BROKEN("check", "examples/two_time_pad.tp", "--engine", "symbolic"));
}

static void a_false_hop_exits_with_3_and_the_distinguisher(void **state) {
  (void)state;
  Outcome outcome =
      BROKEN("check", "tests/cases/games/elgamal.tp", "--only", "missing_hop", "--json");
  json_t *claim = claim_named(answer_of(expect_status(3, outcome)), "missing_hop");
  assert_string_equal(string_at(claim, "verdict"), "unproved");
  assert_contains(string_at(claim, "disagreement"), "hop 3");
  assert_contains(string_at(claim, "remarks"), "proc Attack(");
}

static void a_coupling_that_breaks_at_a_real_size_exits_with_3(void **state) {
  (void)state;
  Outcome outcome = BROKEN("check", "tests/cases/core/otp.tp", "--only", "wrong_map", "--engine",
                           "symbolic", "--sample", "100", "--seed", "1");
  assert_contains(expect_status(3, outcome).out, "Sampled at n = 128: the coupling breaks.");
}

static void what_cites_a_refuted_lemma_is_not_proved(void **state) {
  (void)state;
  const char *path = write_file(NULL, "coins.tp",
                                "game Coin(b: bool) { oracle toss() -> bool { return b; } }\n"
                                "game Hide(O: Coin) { oracle toss() -> bool { return true; } }\n"
                                "lemma same: Coin(true) ~ Coin(false);\n"
                                "lemma cites: Hide(Coin(true)) ~ Hide(Coin(false))\n"
                                "by hops { Hide(Coin(false)) by same; }\n");
  json_t *claim =
      claim_named(answer_of(expect_status(3, BROKEN("check", path, "--json"))), "cites");
  assert_string_equal(string_at(claim, "verdict"), "unproved");
  assert_contains(string_at(claim, "remarks"), "It rests on the lemma same, which is refuted.");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(a_false_proof_exits_with_3_and_the_witness),
      TEST(a_false_hop_exits_with_3_and_the_distinguisher),
      TEST(a_coupling_that_breaks_at_a_real_size_exits_with_3),
      TEST(what_cites_a_refuted_lemma_is_not_proved),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
