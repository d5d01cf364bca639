// The real ciphers, hashes and groups that --bind names, over bytes.
#ifndef SAMPLING_REAL_PRIMITIVES_H
#define SAMPLING_REAL_PRIMITIVES_H

#include "base/text.h"

#include <stdbool.h>

enum { LARGEST_KEY = 32, LARGEST_ELEMENT = 256 }; // in bytes

typedef enum {
  PRIMITIVE_CIPHER,
  PRIMITIVE_HASH,
  PRIMITIVE_MAC,
  PRIMITIVE_STRETCH, // gives any number of bytes
  PRIMITIVE_CURVE,
  PRIMITIVE_RESIDUES,
} PrimitiveKind;

typedef struct {
  const char *name;
  const char *algorithm; // libcrypto's name for it
  PrimitiveKind kind;
  bool inverse;
  size_t key_bytes;    // of a cipher
  size_t output_bytes; // for a group, of an encoded element; 0 where any length will do
} Primitive;

typedef struct {
  const unsigned char *data;
  size_t length;
} Bytes;

// Ends with an entry whose name is NULL.
extern const Primitive primitives[];

const Primitive *primitive_named(const char *name);
bool primitive_is_group(const Primitive *primitive);

// A primitive with its libcrypto contexts, for one thread.
typedef struct Device Device;

// NULL if libcrypto lacks the algorithm.
Device *device_new(Arena *arena, const Primitive *primitive);

bool primitive_is_available(const Primitive *primitive);

// Runs a cipher on one block, or a hash or MAC on any input. Only ciphers and MACs read the key.
void device_apply(Device *device, Bytes key, Bytes input, unsigned char *out, size_t length);

void device_order(const Device *device, mpz_ptr order);

// Group elements are `output_bytes` long: compressed SEC 1 points, with zeros for the point at
// infinity, or big-endian residues. An exponent is as long, and below the order. A NULL base is the
// generator.
void device_power(Device *device, const unsigned char *base, const unsigned char *exponent,
                  unsigned char *out);
void device_multiply(Device *device, const unsigned char *a, const unsigned char *b,
                     unsigned char *out);

#endif
