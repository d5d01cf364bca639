#include "sampling/real/primitives.h"

#include "sampling/real/stream.h"

#include <openssl/bn.h>
#include <openssl/core_names.h>
#include <openssl/ec.h>
#include <openssl/evp.h>
#include <string.h>

enum { KEYS_KEPT = 2 };

const Primitive primitives[] = {
    {"aes128", "AES-128-ECB", PRIMITIVE_CIPHER, false, 16, 16},
    {"aes128-inverse", "AES-128-ECB", PRIMITIVE_CIPHER, true, 16, 16},
    {"aes256", "AES-256-ECB", PRIMITIVE_CIPHER, false, 32, 16},
    {"aes256-inverse", "AES-256-ECB", PRIMITIVE_CIPHER, true, 32, 16},
    {"sha256", "SHA256", PRIMITIVE_HASH, false, 0, 32},
    {"hmac-sha256", "SHA256", PRIMITIVE_MAC, false, 0, 32},
    {"shake256", "SHAKE256", PRIMITIVE_STRETCH, false, 0, 0},
    {"p256", "P-256", PRIMITIVE_CURVE, false, 0, 33},
    {"modp2048", NULL, PRIMITIVE_RESIDUES, false, 0, 256},
    {0},
};

// Setting a key costs several blocks, and programs alternate between few keys.
typedef struct {
  EVP_CIPHER_CTX *context;
  unsigned char key[LARGEST_KEY];
} KeyedCipher;

struct Device {
  const Primitive *primitive;
  KeyedCipher ciphers[KEYS_KEPT];
  size_t oldest;
  EVP_MD *algorithm;
  EVP_MD_CTX *digest;
  EVP_MAC_CTX *mac;
  EC_GROUP *curve;
  EC_POINT *points[3];
  BN_CTX *scratch;
  BIGNUM *prime, *order, *operands[2];
};

const Primitive *primitive_named(const char *name) {
  for (const Primitive *primitive = primitives; primitive->name; primitive++)
    if (!strcmp(primitive->name, name)) return primitive;
  return NULL;
}

bool primitive_is_group(const Primitive *primitive) {
  return primitive->kind == PRIMITIVE_CURVE || primitive->kind == PRIMITIVE_RESIDUES;
}

static void release(void *data) {
  Device *device = data;
  for (size_t i = 0; i < KEYS_KEPT; i++) EVP_CIPHER_CTX_free(device->ciphers[i].context);
  EVP_MD_CTX_free(device->digest);
  EVP_MD_free(device->algorithm);
  EVP_MAC_CTX_free(device->mac);
  for (size_t i = 0; i < 3; i++) EC_POINT_free(device->points[i]);
  EC_GROUP_free(device->curve);
  BN_CTX_free(device->scratch);
  BN_free(device->prime);
  BN_free(device->order);
  BN_free(device->operands[0]);
  BN_free(device->operands[1]);
}

// With padding, decryption would hold a block back. Without, every new key costs a further call.
static bool open_cipher(Device *device) {
  EVP_CIPHER *algorithm = EVP_CIPHER_fetch(NULL, device->primitive->algorithm, NULL);
  bool opened = algorithm, inverse = device->primitive->inverse;
  for (size_t i = 0; i < KEYS_KEPT && opened; i++) {
    KeyedCipher *cipher = &device->ciphers[i];
    cipher->context = EVP_CIPHER_CTX_new();
    opened = cipher->context &&
             EVP_CipherInit_ex2(cipher->context, algorithm, cipher->key, NULL, !inverse, NULL) &&
             (!inverse || EVP_CIPHER_CTX_set_padding(cipher->context, 0));
  }
  EVP_CIPHER_free(algorithm);
  return opened;
}

static bool open_mac(Device *device) {
  EVP_MAC *algorithm = EVP_MAC_fetch(NULL, "HMAC", NULL);
  device->mac = algorithm ? EVP_MAC_CTX_new(algorithm) : NULL;
  EVP_MAC_free(algorithm);
  OSSL_PARAM digest[] = {
      OSSL_PARAM_construct_utf8_string(OSSL_MAC_PARAM_DIGEST, (char *)device->primitive->algorithm,
                                       0),
      OSSL_PARAM_construct_end(),
  };
  return device->mac && EVP_MAC_CTX_set_params(device->mac, digest);
}

static bool open_digest(Device *device) {
  device->algorithm = EVP_MD_fetch(NULL, device->primitive->algorithm, NULL);
  device->digest = EVP_MD_CTX_new();
  return device->algorithm && device->digest;
}

static bool open_group(Device *device) {
  device->scratch = BN_CTX_new();
  device->order = BN_new();
  device->operands[0] = BN_new();
  device->operands[1] = BN_new();
  crypto_require(device->scratch && device->order && device->operands[0] && device->operands[1]);
  if (device->primitive->kind == PRIMITIVE_RESIDUES) {
    // A safe prime, in which 2 generates the squares.
    device->prime = BN_get_rfc3526_prime_2048(NULL);
    return device->prime && BN_rshift1(device->order, device->prime);
  }
  device->curve = EC_GROUP_new_by_curve_name(EC_curve_nist2nid(device->primitive->algorithm));
  if (!device->curve) return false;
  for (size_t i = 0; i < 3; i++) {
    device->points[i] = EC_POINT_new(device->curve);
    crypto_require(device->points[i]);
  }
  return EC_GROUP_get_order(device->curve, device->order, NULL);
}

Device *device_new(Arena *arena, const Primitive *primitive) {
  Device *device = NEW(arena, Device);
  device->primitive = primitive;
  arena_defer(arena, release, device);
  bool opened = primitive->kind == PRIMITIVE_CIPHER ? open_cipher(device)
                : primitive->kind == PRIMITIVE_MAC  ? open_mac(device)
                : primitive_is_group(primitive)     ? open_group(device)
                                                    : open_digest(device);
  return opened ? device : NULL;
}

bool primitive_is_available(const Primitive *primitive) {
  Arena arena = {0};
  bool available = device_new(&arena, primitive);
  arena_free(&arena);
  return available;
}

static EVP_CIPHER_CTX *keyed_cipher(Device *device, Bytes key) {
  for (size_t i = 0; i < KEYS_KEPT; i++)
    if (!memcmp(device->ciphers[i].key, key.data, key.length)) return device->ciphers[i].context;
  KeyedCipher *cipher = &device->ciphers[device->oldest++ % KEYS_KEPT];
  memcpy(cipher->key, key.data, key.length);
  crypto_require(EVP_CipherInit_ex2(cipher->context, NULL, key.data, NULL, -1, NULL));
  return cipher->context;
}

void device_apply(Device *device, Bytes key, Bytes input, unsigned char *out, size_t length) {
  PrimitiveKind kind = device->primitive->kind;
  if (kind == PRIMITIVE_CIPHER) {
    int written = 0;
    crypto_require(
        EVP_CipherUpdate(keyed_cipher(device, key), out, &written, input.data, (int)input.length) &&
        (size_t)written == length);
  } else if (kind == PRIMITIVE_MAC) {
    // A NULL key would mean the previous one.
    const unsigned char *secret = key.length ? key.data : (const unsigned char *)"";
    size_t written = 0;
    crypto_require(EVP_MAC_init(device->mac, secret, key.length, NULL) &&
                   EVP_MAC_update(device->mac, input.data, input.length) &&
                   EVP_MAC_final(device->mac, out, &written, length));
  } else if (length) {
    crypto_require(EVP_DigestInit_ex2(device->digest, device->algorithm, NULL) &&
                   EVP_DigestUpdate(device->digest, input.data, input.length) &&
                   (kind == PRIMITIVE_HASH ? EVP_DigestFinal_ex(device->digest, out, NULL)
                                           : EVP_DigestFinalXOF(device->digest, out, length)));
  }
}

void device_order(const Device *device, mpz_ptr order) {
  unsigned char bytes[LARGEST_ELEMENT];
  mpz_import(order, (size_t)BN_bn2bin(device->order, bytes), 1, 1, 0, 0, bytes);
}

static BIGNUM *read_number(Device *device, size_t operand, const unsigned char *bytes) {
  crypto_require(BN_bin2bn(bytes, (int)device->primitive->output_bytes, device->operands[operand]));
  return device->operands[operand];
}

static EC_POINT *read_point(Device *device, size_t operand, const unsigned char *bytes) {
  size_t length = bytes[0] ? device->primitive->output_bytes : 1;
  crypto_require(
      EC_POINT_oct2point(device->curve, device->points[operand], bytes, length, device->scratch));
  return device->points[operand];
}

// The result is the last point, or the first number.
static void write_result(Device *device, unsigned char *out) {
  size_t length = device->primitive->output_bytes;
  memset(out, 0, length);
  if (device->prime)
    crypto_require(BN_bn2binpad(device->operands[0], out, (int)length) >= 0);
  else
    crypto_require(EC_POINT_point2oct(device->curve, device->points[2], POINT_CONVERSION_COMPRESSED,
                                      out, length, device->scratch));
}

void device_power(Device *device, const unsigned char *base, const unsigned char *exponent,
                  unsigned char *out) {
  BIGNUM *power = read_number(device, 1, exponent), *result = device->operands[0];
  if (device->prime)
    crypto_require((base ? read_number(device, 0, base) != NULL : BN_set_word(result, 2)) &&
                   BN_mod_exp(result, result, power, device->prime, device->scratch));
  else
    crypto_require(EC_POINT_mul(device->curve, device->points[2], base ? NULL : power,
                                base ? read_point(device, 0, base) : NULL, base ? power : NULL,
                                device->scratch));
  write_result(device, out);
}

void device_multiply(Device *device, const unsigned char *a, const unsigned char *b,
                     unsigned char *out) {
  if (device->prime)
    crypto_require(BN_mod_mul(device->operands[0], read_number(device, 0, a),
                              read_number(device, 1, b), device->prime, device->scratch));
  else
    crypto_require(EC_POINT_add(device->curve, device->points[2], read_point(device, 0, a),
                                read_point(device, 1, b), device->scratch));
  write_result(device, out);
}
