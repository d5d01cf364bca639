// Random bytes for real tapes. A stream belongs to one thread.
#ifndef SAMPLING_REAL_STREAM_H
#define SAMPLING_REAL_STREAM_H

#include "sampling/run/tape.h"

typedef struct Stream Stream;

typedef struct {
  unsigned char bytes[32];
} Seed;

// The name of an algorithm that libcrypto lacks, as its configuration may have it; or NULL. The
// first is for seed_derive, and the second for a stream too.
const char *seed_lacks(void);
const char *stream_lacks(bool seeded);

// SHA-256 of the purpose, a zero byte and the text, so that each purpose has a key of its own.
Seed seed_derive(const char *purpose, const char *text);

// With a seed, the key stream of AES-256-CTR. With NULL, libcrypto's generator.
Stream *stream_new(Arena *arena, const Seed *seed);

// Starts a seeded stream again at counter `lane * 2^64`. Work that takes one lane for each of its
// pieces draws the same tapes however the pieces are shared among threads.
void stream_seek(Stream *stream, uint64_t lane);

void stream_bytes(Stream *stream, unsigned char *out, size_t count);

// Its bytes as little-endian words, so that a seed means the same on every machine.
RandomSource stream_source(Stream *stream);

// With the algorithm at hand, libcrypto fails only for want of memory or entropy, which ends the
// process as in an arena.
void crypto_require(bool succeeded);

#endif
