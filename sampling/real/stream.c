#include "sampling/real/stream.h"

#include "base/system.h"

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

const char *seed_lacks(void) {
  EVP_MD *digest = EVP_MD_fetch(NULL, "SHA256", NULL);
  const char *lacking = digest ? NULL : "SHA256";
  EVP_MD_free(digest);
  return lacking;
}

const char *stream_lacks(bool seeded) {
  unsigned char byte = 0;
  if (seed_lacks()) return seed_lacks();
  if (!seeded) return RAND_bytes(&byte, 1) == 1 ? NULL : "a random generator";
  EVP_CIPHER *cipher = EVP_CIPHER_fetch(NULL, "AES-256-CTR", NULL);
  const char *lacking = cipher ? NULL : "AES-256-CTR";
  EVP_CIPHER_free(cipher);
  return lacking;
}

Seed seed_derive(const char *purpose, const char *text) {
  Seed seed = {0};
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

static bool fill(void *stream, uint64_t *words, size_t count) {
  stream_bytes(stream, (unsigned char *)words, count * sizeof *words);
  for (size_t i = 0; i < count; i++) words[i] = little_endian(words[i]);
  return true;
}

RandomSource stream_source(Stream *stream) { return (RandomSource){fill, stream}; }
