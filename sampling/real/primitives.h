// The real ciphers, hashes and groups that --bind names, over bytes.
#ifndef SAMPLING_REAL_PRIMITIVES_H
#define SAMPLING_REAL_PRIMITIVES_H

#include "base/text.h"

#include <stdbool.h>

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

Device *device_new(Arena *arena, const Primitive *primitive);

// Runs a cipher on one block, or a hash or MAC on any input. Only ciphers and MACs read the key.
void device_apply(Device *device, Bytes key, Bytes input, unsigned char *out, size_t length);

void device_order(const Device *device, mpz_ptr order);

// The generator to this power, from 0 to the order - 1: a compressed SEC 1 point, with zeros for
// the point at infinity, or a big-endian residue.
void device_element(Device *device, mpz_srcptr exponent, unsigned char *out);

// Big-endian, with zeros in front. The number is not negative, and fits.
void number_to_bytes(mpz_srcptr number, unsigned char *out, size_t length);

#endif
