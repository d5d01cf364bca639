// GF[2^n], against the known answers of AES and GCM and against trial division.
#include "sampling/values/galois.h"
#include "tests/sampling/harness.h"

static void expect_true(Module *module, const char *formula) {
  if (strcmp(distribution_of(module, formula), "true: 1") != 0) fail_msg("%s", formula);
}

static void aes_of_fips_197(void **state) {
  (void)state;
  Module *module = loaded("fun byte(x: GF[2^8]) -> GF[256] = x;\n"
                          "fun turned(x: bits[8]) -> bits[8] = x[1..8] || x[0..1];\n"
                          "proc sbox(x: GF[2^8]) -> bits[8] {\n"
                          "  y = x^254 as bits[8]; sum = y xor 0x63;\n"
                          "  for _i in 0..4 { y = turned(y); sum = sum xor y; } return sum;\n"
                          "}\n");
  expect_true(module, "byte(0x57) + 0x83 == 0xd4 and byte(0x57) - 0x83 == 0xd4 and -byte(9) == 9");
  expect_true(module, "byte(0x57) * 0x83 == 0xc1 and byte(0x57) * 0x13 == 0xfe");
  expect_true(module, "1 / byte(0x53) == 0xca and byte(0x53)^-1 == 0xca");
  expect_true(module, "sbox(0) == 0x63 and sbox(1) == 0x7c and sbox(0x53) == 0xed");
  expect_true(module, "byte(0)^0 == 1 and byte(0)^255 == 0 and byte(3)^255 == 1");
  assert_string_equal(distribution_of(module, "byte(1) / 0"), "failure: 1");
  assert_string_equal(distribution_of(module, "byte(0)^-255"), "failure: 1");
}

// GCM writes the coefficient of x^0 first. This is its test case 2.
static void ghash_of_gcm(void **state) {
  (void)state;
  Module *module =
      loaded("proc block(x: bits[128]) -> GF[2^128] {\n"
             "  y = x; for i in 0..128 { y[i] = x[127 - i]; } return y as GF[2^128];\n"
             "}\n"
             "proc h() -> GF[2^128] { return block(0x66e94bd4ef8a2c3b884cfa59ca342b2e); }\n"
             "proc c() -> GF[2^128] { return block(0x0388dace60b6a392f328c2b971b2fe78); }\n");
  expect_true(module, "c() * h() == block(0x5e2ec746917062882c85b0685353deb7)");
  expect_true(module,
              "h() * poly([block(128), c()], h()) == block(0xf38cbb1ad69223dcc3457ae5b6b0f885)");
}

static bool has_factor(uint64_t polynomial) {
  for (uint64_t divisor = 2;
       2 * (63 - __builtin_clzll(divisor)) <= 63 - __builtin_clzll(polynomial); divisor++) {
    uint64_t rest = polynomial;
    while (rest && __builtin_clzll(rest) <= __builtin_clzll(divisor))
      rest ^= divisor << (__builtin_clzll(divisor) - __builtin_clzll(rest));
    if (!rest) return true;
  }
  return false;
}

static void each_modulus_is_the_least_irreducible(void **state) {
  (void)state;
  ValueStore store;
  store_init(&store);
  for (size_t degree = 1; degree <= 32; degree++) {
    uint64_t tail = 0;
    while (has_factor((uint64_t)1 << degree | tail)) tail++;
    assert_int_equal(galois_of_degree(&store, degree).tail, tail);
  }
  assert_int_equal(galois_of_degree(&store, 128).tail, 0x87);
  store_release(&store);
}

static void the_laws_hold_around_each_word_boundary(void **state) {
  (void)state;
  static const unsigned degrees[] = {1, 2, 61, 62, 63, 64, 65, 127, 128, 129, 256, 1024};
  Module *module = loaded("param n: size; type F = GF[2^n];\n"
                          "proc laws(a, b, c: F) -> bool {\n"
                          "  square = a; for _i in 0..n { square = square * square; }\n"
                          "  return square == a and a * (b + c) == b * a + c * a and (a * b) * c "
                          "== a * (b * c) and b / a * a == b;\n"
                          "}\n");
  for (size_t i = 0; i < sizeof degrees / sizeof *degrees; i++) {
    const Exact *exact = exact_of(module, all_params(module, degrees[i]),
                                  "Pr[laws(3^700 as F, 5^700 as F, ones(n) as F)]", AMPLE);
    assert_string_equal(fraction(exact->value), "1");
  }
  const Exact *exact = exact_of(module, all_params(module, 1025), "laws(1, 1, 1)", AMPLE);
  assert_int_equal(exact->halt, HALT_TOO_LARGE);
  assert_contains(exact->reason, "1,024");
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(aes_of_fips_197), TEST(ghash_of_gcm),
                                     TEST(each_modulus_is_the_least_irreducible),
                                     TEST(the_laws_hold_around_each_word_boundary)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
