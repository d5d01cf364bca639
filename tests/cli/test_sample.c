// `sample`, `--bind` and `check --sample`.
#include "base/text.h"
#include "tests/support/process.h"

#include <stdlib.h>

#define ATTACKS "tests/cases/games/attacks.tp"
#define ABSTRACT "tests/cases/search/abstract.tp"
#define FINITE "tests/cases/core/finite.tp"

static double number_at(json_t *json, const char *path) {
  assert_true(json_is_number(json_at(json, path)));
  return json_number_value(json_at(json, path));
}

static void the_feistel_attack_works_on_aes(void **state) {
  (void)state;
  json_t *real = answer_of(
      TAPEPROOF("sample", ATTACKS, "Pr[A(Feistel2)]", "--set=n=128", "--bind=F=aes128", "--json"));
  json_t *ideal =
      answer_of(TAPEPROOF("sample", ATTACKS, "Pr[A(Random)]", "--bind=F=aes128", "--json"));
  assert_true(number_at(real, "estimate") == 1 && number_at(real, "high") == 1);
  assert_true(number_at(real, "low") > 0.999 && number_at(real, "low") < 1);
  assert_true(number_at(ideal, "estimate") == 0 && number_at(ideal, "low") == 0);
  assert_true(number_at(ideal, "high") > 0 && number_at(ideal, "high") < 0.001);
}

static void bound_funs_give_the_known_answers(void **state) {
  (void)state;
  const char *path = write_file(NULL, "real.tp",
                                "fun E(k: bits[128], x: bits[128]) -> bits[128];\n"
                                "fun H(x: bits[24]) -> bits[256];\n"
                                "fun M(k: bits[160], x: bits[64]) -> bits[256];\n"
                                "fun L(x, y: list[bits[8]]) -> bits[256];\n"
                                "fun K(k, x: GF[2^128]) -> GF[2^128];\n"
                                "param q: prime; group G of order q generator g;\n");
  // FIPS 197 C.1, FIPS 180 on "abc", RFC 4231 case 1, and the base point of P-256.
  const char *const rows[][3] = {
      {"E=aes128", "E(0x000102030405060708090a0b0c0d0e0f, 0x00112233445566778899aabbccddeeff)",
       "69c4e0d86a7b0430d8cdb78070b4c55a"},
      {"H=sha256", "H(0x616263)", "ba7816bf8f01cfea414140de5dae2223"},
      {"M=hmac-sha256", "M(0x0b0b0b0b0b0b0b0b0b0b0b0b0b0b0b0b0b0b0b0b, 0x4869205468657265)",
       "b0344c61d8db38535ca8afceaf0bf12b"},
      // Each list follows its length, so these two differ. The digest is that of sha256sum.
      {"L=sha256", "L([0x61], [])", "6aa98e17c109dd8e2ae23a478ceb48e1"},
      {"L=sha256", "L([0x61], []) != L([], [0x61])", "true"},
      // The H of GCM's test case 2.
      {"K=aes128", "K(0, 0) * 2 / 2", "66e94bd4ef8a2c3b884cfa59ca342b2e"},
      {"G=p256", "g^5 / g^4", "6b17d1f2e12c4247f8bce6e563a440f2"},
  };
  for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
    assert_contains(expect_status(0, TAPEPROOF("run", path, rows[i][1], "--bind", rows[i][0])).out,
                    rows[i][2]);
}

static void elgamal_decrypts_in_real_groups(void **state) {
  (void)state;
  const char *path =
      write_file(NULL, "elgamal.tp", "param q: prime; group G of order q generator g;");
  const char *event = "Pr[x <$ Z[q]; r <$ Z[q]; m <$ G: m * (g^x)^r / (g^r)^x == m]";
  for (int i = 0; i < 2; i++) {
    Outcome outcome = TAPEPROOF("sample", path, event, "--runs=5", "--json", "--bind",
                                i ? "G=p256" : "G=modp2048");
    assert_true(number_at(answer_of(expect_status(0, outcome)), "estimate") == 1);
  }
}

static void a_binding_must_fit_the_type_and_the_axioms(void **state) {
  (void)state;
  const char *const rows[][3] = {{"n=64", "F=aes128", "bits[128]"},
                                 {"n=128", "F=p256", "not a group"},
                                 {"n=128", "F=des", "aes128"},
                                 {"n=128", "A=aes128", "no abstract fun"}};
  for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
    Outcome outcome =
        TAPEPROOF("sample", ATTACKS, "Pr[A(Feistel2)]", "--set", rows[i][0], "--bind", rows[i][1]);
    assert_contains(expect_status(2, outcome).err, rows[i][2]);
  }
  const char *event = "Pr[k = key(); x = block(): E(k, x) == x]";
  expect_status(0, TAPEPROOF("sample", ABSTRACT, event, "--bind=E=aes128,D=aes128-inverse"));
  expect_status(0, TAPEPROOF("sample", ABSTRACT, event, "--bind=E=aes128"));
  assert_contains(
      expect_status(2, TAPEPROOF("sample", ABSTRACT, event, "--bind=E=aes128,D=aes128")).err,
      "the axiom inverts is false");
  expect_status(2, TAPEPROOF("check", ABSTRACT, "--sample=10", "--bind=E=aes128,D=aes128"));
}

static void a_seed_fixes_the_answer_whatever_the_threads(void **state) {
  (void)state;
  const char *one =
      expect_status(0, TAPEPROOF("sample", FINITE, "dice()", "--seed=a", "--jobs=1")).out;
  assert_string_equal(one, TAPEPROOF("sample", FINITE, "dice()", "--seed=a", "--jobs=3").out);
  assert_string_not_equal(one, TAPEPROOF("sample", FINITE, "dice()", "--seed=b").out);
}

static void intervals_cover_the_exact_value_as_often_as_they_say(void **state) {
  (void)state;
  enum { SEEDS = 20 };
  const char *const exprs[] = {"Pr[reduced() == 0]", "Mean[dice() * dice()]",
                               "Pr[dice() == 7] - Pr[dice() == 2]"};
  for (size_t i = 0; i < sizeof exprs / sizeof *exprs; i++) {
    char *bottom = NULL;
    double value = strtod(
        string_at(answer_of(TAPEPROOF("exact", FINITE, exprs[i], "--json")), "value"), &bottom);
    if (*bottom) value /= strtod(bottom + 1, NULL);
    int covered = 0;
    for (int seed = 0; seed < SEEDS; seed++) {
      json_t *answer =
          answer_of(TAPEPROOF("sample", FINITE, exprs[i], "--runs=2000", "--json",
                              "--confidence=0.9", "--seed", arena_format(&scratch, "%d", seed)));
      covered += number_at(answer, "low") <= value && value <= number_at(answer, "high");
      assert_true(number_at(answer, "high") - number_at(answer, "low") < value / 2);
    }
    assert_in_range(covered, 15, SEEDS);
  }
}

static json_t *sampled(const char *engine, const char *text, int status) {
  Outcome outcome = TAPEPROOF("check", write_file(NULL, "a.tp", text), "--sample=2000", "--seed=1",
                              "--set=n=128", "--engine", engine, "--json");
  return json_at(answer_of(expect_status(status, outcome)), "claims.0");
}

static void a_proof_is_sampled_along_its_coupling(void **state) {
  (void)state;
  json_t *claim = sampled("symbolic",
                          "param n: size;\n"
                          "proc otp(m: bits[n]) -> bits[n] { k <$ bits[n]; return m xor k; }\n"
                          "lemma secret(a: bits[n], b: bits[n]): otp(a) ~ otp(b);",
                          0);
  assert_string_equal(string_at(claim, "sample.method"), "coupling");
  assert_contains(string_at(claim, "remarks"), "nothing against it in 2000 pairs of coupled tapes");
}

static void sampling_proves_nothing_and_statistics_refute_nothing(void **state) {
  (void)state;
  const char *start = "param n: size; proc x() -> bits[n] { r <$ bits[n]; return r; }\n";
  json_t *claim = sampled(
      "exhaustive", arena_format(&scratch, "%slemma rare: x() * x() != (7 as bits[n]);", start), 1);
  assert_string_equal(string_at(claim, "sample.outcome"), "agreed");
  claim =
      sampled("exhaustive", arena_format(&scratch, "%slemma biased: x() * x() ~ x();", start), 1);
  assert_string_equal(string_at(claim, "sample.outcome"), "alarm");
  assert_string_equal(string_at(claim, "verdict"), "unproved");
  assert_contains(string_at(claim, "remarks"), "false-alarm rate of 1e-09");
}

static void one_false_run_refutes(void **state) {
  (void)state;
  json_t *claim = sampled("symbolic",
                          "param n: size; proc x() -> bits[n] { r <$ bits[n]; return r; }\n"
                          "lemma even: not (x() * x() + x() * x() * x())[0];",
                          1);
  assert_string_equal(string_at(claim, "verdict"), "refuted");
  assert_non_null(json_at(claim, "witness.tape.4"));
}

static void a_lacking_algorithm_is_named(void **state) {
  (void)state;
  const char *settings =
      arena_format(&scratch, "OPENSSL_CONF=%s",
                   write_file(NULL, "openssl.cnf",
                              "openssl_conf = start\n[start]\nalg_section = algorithms\n"
                              "[algorithms]\ndefault_properties = provider=absent\n"));
  const char *program = program_path(), *part = write_file(NULL, "part", "{}");
  const char *const *commands[] = {
      WORDS("env", settings, program, "sample", ATTACKS, "Pr[A(Feistel2)]", "--bind=F=aes128"),
      WORDS("env", settings, program, "run", ATTACKS, "A(Random)", "--set=n=8", "--seed=1"),
      WORDS("env", settings, program, "check", ATTACKS, "--sample=10"),
      WORDS("env", settings, program, "exact", ATTACKS, "A(Random)", "--set=n=2", "--shard=1/2"),
      WORDS("env", settings, program, "merge", part)};
  for (size_t i = 0; i < sizeof commands / sizeof *commands; i++)
    assert_contains(expect_status(2, process_finish(process_start((Launch){0}, commands[i]))).err,
                    "libcrypto, as it is configured here, lacks SHA256");
  expect_status(0, RUN("env", settings, program, "exact", ATTACKS, "A(Random)", "--set=n=2"));
}

static void printed_intervals_are_rounded_outwards(void **state) {
  (void)state;
  for (int top = -20; top <= 20; top++) {
    const char *value = arena_format(&scratch, "Pr[true] * 0 + %d / 21", top);
    json_t *answer = answer_of(TAPEPROOF("sample", FINITE, value, "--runs=1", "--json"));
    assert_true(number_at(answer, "low") * 21.0L <= top &&
                top <= number_at(answer, "high") * 21.0L);
  }
  assert_contains(TAPEPROOF("sample", FINITE, "Pr[true] * 0 + 2 / 3", "--runs=1").out,
                  "0.666667  [0.666666, 0.666667]");
}

static void sizes_and_cells_past_the_limits_are_refused(void **state) {
  (void)state;
  const char *path = write_file(NULL, "limits.tp",
                                "param n, m, k: size; type A = array[bool, m]; type R = Z[2^k];\n"
                                "proc coins(count: int) { for _i in 0..count { _c <$ bool; } }\n"
                                "lemma same(x: bits[n]): x == x;\n");
  expect_status(0, TAPEPROOF("run", path, "coins(65536)"));
  assert_contains(expect_status(2, TAPEPROOF("run", path, "coins(65537)")).err, "65536 cells");
  expect_status(0, TAPEPROOF("check", path, "--set=n=65536,m=65536,k=65536", "--engine=symbolic"));
  const char *const rows[][2] = {{"n=65537", "bits[n] is past the limit of 65536 bits"},
                                 {"m=65537", "65536 elements"},
                                 {"k=65537", "65536 bits"},
                                 {"k=2^100", "65536 bits"}};
  for (size_t i = 0; i < sizeof rows / sizeof *rows; i++)
    assert_contains(expect_status(2, TAPEPROOF("check", path, "--set", rows[i][0])).err,
                    rows[i][1]);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(the_feistel_attack_works_on_aes),
      TEST(bound_funs_give_the_known_answers),
      TEST(elgamal_decrypts_in_real_groups),
      TEST(a_binding_must_fit_the_type_and_the_axioms),
      TEST(a_seed_fixes_the_answer_whatever_the_threads),
      TEST(intervals_cover_the_exact_value_as_often_as_they_say),
      TEST(a_proof_is_sampled_along_its_coupling),
      TEST(sampling_proves_nothing_and_statistics_refute_nothing),
      TEST(one_false_run_refutes),
      TEST(a_lacking_algorithm_is_named),
      TEST(printed_intervals_are_rounded_outwards),
      TEST(sizes_and_cells_past_the_limits_are_refused),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
