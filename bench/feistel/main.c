// usage: feistel RUNS
// The two-round Feistel attack of tests/cases/games/attacks.tp on AES-128, written by hand on
// libcrypto: what `sample` is measured against. Prints the share of the runs that it wins.
#include <openssl/evp.h>
#include <openssl/rand.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK = 16, RUNS_AT_ONCE = 128 };

static void require(int succeeded) {
  if (!succeeded) abort();
}

// half ^= F(key, other)
static void mix(EVP_CIPHER_CTX *cipher, unsigned char *half, const unsigned char *other) {
  unsigned char mask[BLOCK];
  int written = 0;
  require(EVP_EncryptUpdate(cipher, mask, &written, other, BLOCK));
  for (size_t i = 0; i < BLOCK; i++) half[i] ^= mask[i];
}

static int attack(EVP_CIPHER_CTX *const *ciphers) {
  unsigned char left[2][BLOCK], right[2][BLOCK] = {{0}}, all = 0xff;
  for (size_t call = 0; call < 2; call++) {
    memset(left[call], call ? 0xff : 0, BLOCK);
    mix(ciphers[0], left[call], right[call]);
    mix(ciphers[1], right[call], left[call]);
  }
  for (size_t i = 0; i < BLOCK; i++) all &= left[0][i] ^ left[1][i];
  return all == 0xff;
}

int main(int count, char **words) {
  long runs = count > 1 ? strtol(words[1], NULL, 10) : 1, wins = 0;
  EVP_CIPHER *aes = EVP_CIPHER_fetch(NULL, "AES-128-ECB", NULL);
  EVP_CIPHER_CTX *ciphers[2] = {EVP_CIPHER_CTX_new(), EVP_CIPHER_CTX_new()};
  for (size_t i = 0; i < 2; i++)
    require(aes && ciphers[i] && EVP_EncryptInit_ex2(ciphers[i], aes, NULL, NULL, NULL));
  unsigned char keys[RUNS_AT_ONCE][2][BLOCK];
  for (long run = 0; run < runs; run++) {
    if (run % RUNS_AT_ONCE == 0) require(RAND_bytes(**keys, sizeof keys) == 1);
    for (size_t i = 0; i < 2; i++)
      require(EVP_EncryptInit_ex2(ciphers[i], NULL, keys[run % RUNS_AT_ONCE][i], NULL, NULL));
    wins += attack(ciphers);
  }
  printf("%g \n", (double)wins / (double)runs);
  for (size_t i = 0; i < 2; i++) EVP_CIPHER_CTX_free(ciphers[i]);
  EVP_CIPHER_free(aes);
  return 0;
}
