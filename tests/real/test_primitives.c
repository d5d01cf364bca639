// The primitives against the known answers of their standards.
#include "sampling/real/primitives.h"
#include "tests/support/testing.h"

#include <stdlib.h>

static Bytes from_hex(const char *hex) {
  size_t length = strlen(hex) / 2;
  unsigned char *data = arena_alloc(&scratch, length, 1);
  for (size_t i = 0; i < length; i++)
    data[i] = (unsigned char)strtoul((char[]){hex[2 * i], hex[2 * i + 1], 0}, NULL, 16);
  return (Bytes){data, length};
}

static Device *open_device(const char *name) { return device_new(&scratch, primitive_named(name)); }

static void expect(Device *device, const char *key, const char *input, const char *output) {
  Bytes wanted = from_hex(output);
  unsigned char seen[64];
  device_apply(device, from_hex(key), from_hex(input), seen, wanted.length);
  assert_memory_equal(seen, wanted.data, wanted.length);
}

static const char key128[] = "000102030405060708090a0b0c0d0e0f";
static const char key256[] = "000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f";
static const char plain[] = "00112233445566778899aabbccddeeff";
static const char cipher128[] = "69c4e0d86a7b0430d8cdb78070b4c55a";
static const char cipher256[] = "8ea2b7ca516745bfeafc49904b496089";

static void aes_of_fips_197(void **state) {
  (void)state;
  expect(open_device("aes128"), key128, plain, cipher128);
  expect(open_device("aes128-inverse"), key128, cipher128, plain);
  expect(open_device("aes256"), key256, plain, cipher256);
  expect(open_device("aes256-inverse"), key256, cipher256, plain);
}

static void more_keys_than_are_kept(void **state) {
  (void)state;
  const char *zeros = "00000000000000000000000000000000";
  Device *aes = open_device("aes128");
  for (int round = 0; round < 3; round++) {
    expect(aes, zeros, zeros, "66e94bd4ef8a2c3b884cfa59ca342b2e");
    expect(aes, key128, plain, cipher128);
    expect(aes, key128, plain, cipher128);
    expect(aes, "2b7e151628aed2a6abf7158809cf4f3c", "3243f6a8885a308d313198a2e0370734",
           "3925841d02dc09fbdc118597196a0b32");
  }
}

static void hashes_of_fips_180_and_202(void **state) {
  (void)state;
  Device *sha = open_device("sha256"), *shake = open_device("shake256");
  expect(sha, "", "616263", "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
  expect(sha, "", "", "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855");
  expect(shake, "", "", "46b9dd2b0ba88d13233b3feb743eeb243fcd52ea62b81b82b50c27646ed5762f");
  expect(shake, "", "", "46b9dd");
}

static void hmac_of_rfc_4231(void **state) {
  (void)state;
  Device *hmac = open_device("hmac-sha256");
  expect(hmac, "0b0b0b0b0b0b0b0b0b0b0b0b0b0b0b0b0b0b0b0b", "4869205468657265",
         "b0344c61d8db38535ca8afceaf0bf12b881dc200c9833da726e9376c2e32cff7");
  expect(hmac, "4a656665", "7768617420646f2079612077616e7420666f72206e6f7468696e673f",
         "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843");
  expect(hmac, "", "", "b613679a0814d9ec772f95d778c35fc5ff1697c493715653c6c712144292c5ad");
}

static void device_element(Device *group, mpz_srcptr exponent, unsigned char *out, size_t length) {
  unsigned char digits[LARGEST_ELEMENT] = {0};
  mpz_export(digits + length - mpz_sizeinbase(exponent, 256), NULL, 1, 1, 0, 0, exponent);
  device_power(group, NULL, digits, out);
}

static void expect_point(Device *curve, const char *exponent, const char *point) {
  mpz_t number;
  mpz_init_set_str(number, exponent, 16);
  unsigned char seen[33];
  device_element(curve, number, seen, sizeof seen);
  mpz_clear(number);
  assert_memory_equal(seen, from_hex(point).data, sizeof seen);
}

static void p256_of_fips_186_and_rfc_6979(void **state) {
  (void)state;
  Device *curve = open_device("p256");
  expect_point(curve, "1", "036b17d1f2e12c4247f8bce6e563a440f277037d812deb33a0f4a13945d898c296");
  expect_point(curve, "c9afa9d845ba75166b5c215767b1d6934e50c3db36e89b127b8a622b120f6721",
               "0360fed4ba255a9d31c961eb74c6356d68c049b8923b61fa6ce669622e60f29fb6");
  expect_point(curve, "0", "000000000000000000000000000000000000000000000000000000000000000000");

  mpz_t order;
  mpz_init(order);
  device_order(curve, order);
  char digits[80];
  assert_string_equal(mpz_get_str(digits, 16, order),
                      "ffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551");
  mpz_clear(order);
}

static void modp2048_of_rfc_3526(void **state) {
  (void)state;
  Device *group = open_device("modp2048");
  mpz_t order, prime, element;
  mpz_inits(order, prime, element, NULL);
  device_order(group, order);
  mpz_mul_2exp(prime, order, 1);
  mpz_add_ui(prime, prime, 1);
  char digits[520];
  assert_int_equal(strlen(mpz_get_str(digits, 16, prime)), 512);
  assert_memory_equal(digits, "ffffffffffffffffc90fdaa22168c234", 32);
  assert_string_equal(digits + 480, "15728e5a8aacaa68ffffffffffffffff");

  // 2 has exactly this order, so its last power is a half: order + 1.
  unsigned char bytes[256];
  mpz_sub_ui(element, order, 1);
  device_element(group, element, bytes, sizeof bytes);
  mpz_import(element, sizeof bytes, 1, 1, 0, 0, bytes);
  mpz_sub_ui(element, element, 1);
  assert_int_equal(mpz_cmp(element, order), 0);
  mpz_clears(order, prime, element, NULL);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(aes_of_fips_197),  TEST(more_keys_than_are_kept),       TEST(hashes_of_fips_180_and_202),
      TEST(hmac_of_rfc_4231), TEST(p256_of_fips_186_and_rfc_6979), TEST(modp2048_of_rfc_3526),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
