#include "sampling/real/stream.h"

#include <endian.h>
#include <openssl/evp.h>
#include <openssl/rand.h>
#include <stdlib.h>
#include <string.h>

enum { BUFFER_BYTES = 4096 };

struct Stream {
  EVP_CIPHER_CTX *cipher; // NULL without a seed
  size_t used;
  unsigned char buffer[BUFFER_BYTES];
};

void crypto_require(bool succeeded) {
  if (!succeeded) abort();
}

Seed seed_derive(const char *purpose, const char *text) {
  Seed seed;
  EVP_MD_CTX *digest = EVP_MD_CTX_new();
  crypto_require(digest && EVP_DigestInit(digest, EVP_sha256()) &&
                 EVP_DigestUpdate(digest, purpose, strlen(purpose) + 1) &&
                 EVP_DigestUpdate(digest, text, strlen(text)) &&
                 EVP_DigestFinal(digest, seed.bytes, NULL));
  EVP_MD_CTX_free(digest);
  return seed;
}

static void release(void *stream) { EVP_CIPHER_CTX_free(((Stream *)stream)->cipher); }

Stream *stream_new(Arena *arena, const Seed *seed) {
  Stream *stream = NEW(arena, Stream);
  if (seed) {
    stream->cipher = EVP_CIPHER_CTX_new();
    crypto_require(stream->cipher &&
                   EVP_EncryptInit_ex(stream->cipher, EVP_aes_256_ctr(), NULL, seed->bytes, NULL));
    arena_defer(arena, release, stream);
  }
  stream_seek(stream, 0);
  return stream;
}

void stream_seek(Stream *stream, uint64_t lane) {
  stream->used = BUFFER_BYTES;
  if (!stream->cipher) return;
  unsigned char counter[16] = {0};
  for (int i = 0; i < 8; i++) counter[i] = (unsigned char)(lane >> (56 - 8 * i));
  crypto_require(EVP_EncryptInit_ex(stream->cipher, NULL, NULL, NULL, counter));
}

static void refill(Stream *stream) {
  stream->used = 0;
  if (!stream->cipher) {
    crypto_require(RAND_bytes(stream->buffer, BUFFER_BYTES) == 1);
    return;
  }
  int written = 0;
  memset(stream->buffer, 0, BUFFER_BYTES);
  crypto_require(
      EVP_EncryptUpdate(stream->cipher, stream->buffer, &written, stream->buffer, BUFFER_BYTES));
}

void stream_bytes(Stream *stream, unsigned char *out, size_t count) {
  while (count) {
    if (stream->used == BUFFER_BYTES) refill(stream);
    size_t taken = count < BUFFER_BYTES - stream->used ? count : BUFFER_BYTES - stream->used;
    memcpy(out, stream->buffer + stream->used, taken);
    stream->used += taken;
    out += taken;
    count -= taken;
  }
}

// Little-endian on every machine, so that a seed means the same everywhere.
static uint64_t next_word(Stream *stream) {
  uint64_t word = 0;
  stream_bytes(stream, (unsigned char *)&word, sizeof word);
  return le64toh(word);
}

void stream_below(Stream *stream, mpz_ptr out, mpz_srcptr bound) {
  _Static_assert(GMP_NUMB_BITS == 64, "a limb is filled from one word");
  size_t bits = mpz_sizeinbase(bound, 2);
  if (mpz_scan1(bound, 0) == bits - 1) bits--;
  size_t limbs = bits / 64 + (bits % 64 != 0);
  if (!limbs) {
    mpz_set_ui(out, 0);
    return;
  }
  do {
    mp_limb_t *digits = mpz_limbs_write(out, (mp_size_t)limbs);
    for (size_t i = 0; i < limbs; i++) digits[i] = next_word(stream);
    if (bits % 64) digits[limbs - 1] >>= 64 - bits % 64;
    mpz_limbs_finish(out, (mp_size_t)limbs);
  } while (mpz_cmp(out, bound) >= 0);
}

uint64_t stream_index(Stream *stream, uint64_t bound) {
  if (bound == 1) return 0;
  for (;;) {
    uint64_t index = next_word(stream) >> __builtin_clzll(bound - 1);
    if (index < bound) return index;
  }
}
