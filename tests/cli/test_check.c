// `check`: verdicts, what they say, and the options that steer them.
#include "base/text.h"
#include "tests/support/process.h"

#define OTP "tests/cases/core/otp.tp"

static const char pad[] = "param n: size;\n"
                          "proc otp(m: bits[n]) -> bits[n] { k <$ bits[n]; return m xor k; }\n";

static const char *with_pad(const char *claims) {
  return write_file(NULL, "pad.tp", arena_format(&scratch, "%s%s\n", pad, claims));
}

static json_t *verdict_on(const char *path, const char *name, int status) {
  Outcome outcome = TAPEPROOF("check", path, "--only", name, "--json");
  return claim_named(answer_of(expect_status(status, outcome)), name);
}

static void a_proof_says_its_scope_and_its_cross_check(void **state) {
  (void)state;
  Outcome outcome = expect_status(0, TAPEPROOF("check", OTP, "--only", "otp_secure"));
  assert_contains(outcome.out, "proved   otp_secure  (" OTP ":10)\n");
  assert_contains(outcome.out, "Holds for every n, by the written bijection.");
  assert_contains(outcome.out, "Cross-checked by enumeration at n = 1");
  assert_contains(outcome.out, "\n1 proved\n");
  assert_lacks(outcome.out, "two_time_pad");
  assert_string_equal(outcome.err, "");
}

static void a_refutation_gives_parameters_inputs_and_both_masses(void **state) {
  (void)state;
  json_t *claim = verdict_on(OTP, "two_time_pad", 1);
  assert_string_equal(string_at(claim, "witness.params.n"), "1");
  assert_int_equal(json_object_size(json_at(claim, "witness.inputs")), 4);
  assert_string_not_equal(string_at(claim, "witness.values.0"),
                          string_at(claim, "witness.values.1"));
  assert_contains(string_at(claim, "remarks"), "Take n = 1 and a = ");
  assert_contains(string_at(claim, "remarks"), "with probability 1/2");
}

static void a_wrong_bijection_shows_its_tapes(void **state) {
  (void)state;
  json_t *claim = verdict_on(OTP, "wrong_map", 1);
  assert_string_equal(string_at(claim, "fault.kind"), "results");
  assert_contains(string_at(claim, "remarks"), "maps to the right tape [k = ");
  claim = verdict_on(OTP, "and_is_no_pad", 1);
  assert_string_equal(string_at(claim, "fault.kind"), "collision");
  assert_contains(string_at(claim, "remarks"), "not one-to-one");
  claim = verdict_on(with_pad("lemma back(a: bits[n], b: bits[n]): otp(a) ~ otp(b)\n"
                              "by bijection { left.k = right.k xor a; }"),
                     "back", 1);
  assert_contains(string_at(claim, "remarks"), "The right tape [k = 0] maps to the left tape");
}

static void enumeration_does_not_rescue_a_written_proof(void **state) {
  (void)state;
  Outcome outcome = TAPEPROOF("check", OTP, "--only", "wrong_map", "--set", "n=2");
  assert_contains(expect_status(1, outcome).out, "unproved wrong_map");
  assert_contains(outcome.out, "The claim itself is true");
}

static void each_engine_alone_proves_only_what_it_can(void **state) {
  (void)state;
  const char *path = with_pad("lemma secret(a: bits[n], b: bits[n]): otp(a) ~ otp(b);");
  expect_status(1, TAPEPROOF("check", path, "--engine", "exhaustive"));
  assert_contains(
      expect_status(0, TAPEPROOF("check", path, "--engine=exhaustive", "--set=n=2")).out,
      "Holds at n = 2, by enumeration");
  assert_lacks(expect_status(0, TAPEPROOF("check", path, "--engine", "symbolic")).out,
               "Cross-checked");
  path = with_pad("lemma secret(a: bits[n], b: bits[n]): otp(a) ~ otp(b) by enumeration;");
  expect_status(1, TAPEPROOF("check", path));
  expect_status(0, TAPEPROOF("check", path, "--set", "n=2"));
}

static void contradictory_conditions_prove_nothing(void **state) {
  (void)state;
  json_t *claim = verdict_on(with_pad("lemma empty(b: bool) requires b and not b: b;"), "empty", 1);
  assert_string_equal(string_at(claim, "verdict"), "unproved");
  assert_string_equal(string_at(claim, "ground"), "vacuous");
}

static void a_computational_proof_names_its_bound_and_assumptions(void **state) {
  (void)state;
  json_t *claim = verdict_on("tests/cases/games/elgamal.tp", "ind_cpa", 0);
  assert_string_equal(string_at(claim, "rests_on.0.name"), "ddh");
  assert_contains(string_at(claim, "bound"), "ddh");
  assert_contains(string_at(claim, "remarks"), "Rests on the assumption ddh.");
  assert_non_null(json_at(claim, "hops.0.coverage.0"));
}

static void a_false_hop_gets_its_distinguisher(void **state) {
  (void)state;
  json_t *claim = verdict_on("tests/cases/games/elgamal.tp", "missing_hop", 1);
  assert_string_equal(string_at(claim, "verdict"), "unproved");
  assert_contains(string_at(claim, "remarks"),
                  "After the last step, the hop from `R(false, DHRandom)` to `CPA(true)` is false");
  assert_contains(string_at(claim, "hops.2.witness.attack.adversary"), "proc Attack(");
}

static void a_leak_shows_its_two_runs_and_its_line(void **state) {
  (void)state;
  const char *path = write_file(NULL, "leak.tp",
                                "proc p(high h: bool) -> int {\n"
                                "  l = 0;\n"
                                "  if h { l = 1; }\n"
                                "  return l;\n"
                                "}\n"
                                "lemma ni: noninterference(p);\n");
  json_t *claim = verdict_on(path, "ni", 1);
  assert_string_not_equal(string_at(claim, "witness.results.0"),
                          string_at(claim, "witness.results.1"));
  assert_contains(string_at(claim, "remarks"), "Then `p(h)` gives ");
  assert_contains(string_at(claim, "remarks"), "3 |   if h { l = 1; }");
}

static const char coins[] = "game Heads { oracle toss() -> bool { return true; } }\n"
                            "game Tails { oracle toss() -> bool { return false; } }\n"
                            "lemma same: Heads ~ Tails;\n";

static void an_imported_lemma_is_not_taken_on_trust(void **state) {
  (void)state;
  const char *folder = temporary_folder();
  write_file(folder, "coins.tp", coins);
  const char *path = write_file(folder, "main.tp",
                                "import \"coins.tp\" as C;\n"
                                "theorem cites: C.Heads ~~ C.Tails by hops { C.Tails by C.same; }");
  json_t *answer = answer_of(expect_status(1, TAPEPROOF("check", path, "--json")));
  assert_string_equal(string_at(claim_named(answer, "C.same"), "verdict"), "refuted");
  assert_string_equal(string_at(claim_named(answer, "cites"), "verdict"), "unproved");
  assert_contains(string_at(claim_named(answer, "cites"), "remarks"), "C.same");
}

static void what_fills_an_import_must_meet_its_axioms(void **state) {
  (void)state;
  const char *folder = temporary_folder();
  write_file(folder, "twice.tp", "fun f(x: bool) -> bool;\naxiom undoes(x: bool): f(f(x)) == x;\n");
  for (int holds = 0; holds < 2; holds++) {
    const char *text = arena_format(
        &scratch, "fun g(x: bool) -> bool = %s;\nimport \"twice.tp\" with { f = g };\n",
        holds ? "not x" : "true");
    expect_status(!holds, TAPEPROOF("check", write_file(folder, "main.tp", text)));
  }
}

static void more_effort_goes_further(void **state) {
  (void)state;
  size_t sizes[2];
  for (int i = 0; i < 2; i++) {
    Outcome outcome = TAPEPROOF("check", OTP, "--only", "same_distribution", "--json", "--effort",
                                i ? "deep" : "quick");
    sizes[i] = json_array_size(json_at(answer_of(outcome), "claims.0.coverage"));
  }
  assert_in_range(sizes[0], 1, sizes[1] - 1);
}

static void the_answer_does_not_depend_on_the_threads(void **state) {
  (void)state;
  const char *path = "tests/cases/games/elgamal.tp";
  assert_string_equal(expect_status(1, TAPEPROOF("check", path, "--json", "--jobs", "1")).out,
                      TAPEPROOF("check", path, "--json", "--jobs", "7").out);
}

static json_t *checked(const char *file, const char *claim, int status) {
  return claim_named(
      answer_of(expect_status(status, TAPEPROOF("check", file, "--only", claim, "--json"))), claim);
}

static void bounds_name_their_factors_and_no_idle_axiom(void **state) {
  (void)state;
  assert_string_equal(string_at(checked("proofs/textbook/elgamal.tp", "pseudorandom", 0), "bound"),
                      "calls(encrypt) * Adv[ddh](A via Plant(i, _), worst i)");
  json_t *switching = checked("proofs/textbook/switching.tp", "switching", 0);
  assert_string_equal(string_at(switching, "bound"), "calls(eval) * (calls(eval) - 1) / 2^(n + 1)");
  assert_null(json_at(switching, "rests_on.0"));
  assert_string_equal(
      string_at(checked("proofs/textbook/attack_ecb.tp", "broken", 0), "rests_on.0.name"),
      "PRP.inverts");
}

static void a_stuck_proof_names_its_place(void **state) {
  (void)state;
  assert_contains(string_at(checked("tests/cases/loops/flows.tp", "types_alone", 1), "reason"),
                  "line 23 is ill-typed");
  assert_contains(string_at(checked("tests/cases/loops/unsound.tp", "circular", 1), "reason"),
                  "not well founded");
  Outcome alone = TAPEPROOF("check", "tests/cases/search/bits.tp", "--only", "overlapping",
                            "--engine", "symbolic");
  assert_contains(alone.out, "no coupling was found that matches result.1");
}

static void several_files_share_the_options_and_the_worst_status(void **state) {
  (void)state;
  const char *finite = "tests/cases/core/finite.tp";
  assert_contains(
      expect_status(0, TAPEPROOF("check", OTP, finite, "--only=seven,decrypts", "--set=n=2")).out,
      "2 proved");
  assert_contains(expect_status(2, TAPEPROOF("check", OTP, finite, "--only=seven,eight")).err,
                  "--only eight");
  Outcome outcome = expect_status(2, TAPEPROOF("check", "tests/cases/errors/widths.tp", finite));
  assert_contains(outcome.err, "widths.tp:");
  assert_contains(outcome.out, "proved   seven");
}

static void standard_input_is_a_file(void **state) {
  (void)state;
  Launch launch = {.input = "\xef\xbb\xbflemma sum: 1 + 1 == 2;\r\n"};
  Outcome outcome = process_finish(process_start(launch, WORDS(program_path(), "check", "-")));
  assert_contains(expect_status(0, outcome).out, "sum  (<stdin>:1)");
}

static void a_path_stays_text(void **state) {
  (void)state;
  const char *path = write_file(NULL, "a \"b\"\x1b[2J\xff.tp", "lemma sum: 1 + 1 == 2;");
  assert_lacks(expect_status(0, TAPEPROOF("check", path)).out, "\x1b");
  assert_contains(string_at(answer_of(TAPEPROOF("check", path, "--json")), "claims.0.file"),
                  "a \"b\"");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(a_proof_says_its_scope_and_its_cross_check),
      TEST(a_refutation_gives_parameters_inputs_and_both_masses),
      TEST(a_wrong_bijection_shows_its_tapes),
      TEST(enumeration_does_not_rescue_a_written_proof),
      TEST(each_engine_alone_proves_only_what_it_can),
      TEST(contradictory_conditions_prove_nothing),
      TEST(a_computational_proof_names_its_bound_and_assumptions),
      TEST(a_false_hop_gets_its_distinguisher),
      TEST(a_leak_shows_its_two_runs_and_its_line),
      TEST(an_imported_lemma_is_not_taken_on_trust),
      TEST(what_fills_an_import_must_meet_its_axioms),
      TEST(more_effort_goes_further),
      TEST(the_answer_does_not_depend_on_the_threads),
      TEST(bounds_name_their_factors_and_no_idle_axiom),
      TEST(a_stuck_proof_names_its_place),
      TEST(several_files_share_the_options_and_the_worst_status),
      TEST(standard_input_is_a_file),
      TEST(a_path_stays_text),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
