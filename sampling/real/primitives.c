#include "sampling/real/primitives.h"

#include "sampling/real/stream.h"

#include <openssl/bn.h>
#include <openssl/core_names.h>
#include <openssl/ec.h>
#include <openssl/evp.h>
#include <string.h>

enum { LARGEST_KEY = 32, LARGEST_ELEMENT = 256, KEYS_KEPT = 2 };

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
  EC_POINT *point;
  BN_CTX *scratch;
  BIGNUM *prime, *order, *exponent, *element;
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
  EC_POINT_free(device->point);
  EC_GROUP_free(device->curve);
  BN_CTX_free(device->scratch);
  BN_free(device->prime);
  BN_free(device->order);
  BN_free(device->exponent);
  BN_free(device->element);
}

static void open_cipher(Device *device) {
  EVP_CIPHER *algorithm = EVP_CIPHER_fetch(NULL, device->primitive->algorithm, NULL);
  for (size_t i = 0; i < KEYS_KEPT; i++) {
    KeyedCipher *cipher = &device->ciphers[i];
    cipher->context = EVP_CIPHER_CTX_new();
    crypto_require(algorithm && cipher->context &&
                   EVP_CipherInit_ex2(cipher->context, algorithm, cipher->key, NULL,
                                      !device->primitive->inverse, NULL));
  }
  EVP_CIPHER_free(algorithm);
}

static void open_mac(Device *device) {
  EVP_MAC *algorithm = EVP_MAC_fetch(NULL, "HMAC", NULL);
  device->mac = algorithm ? EVP_MAC_CTX_new(algorithm) : NULL;
  OSSL_PARAM digest[] = {
      OSSL_PARAM_construct_utf8_string(OSSL_MAC_PARAM_DIGEST, (char *)device->primitive->algorithm,
                                       0),
      OSSL_PARAM_construct_end(),
  };
  crypto_require(device->mac && EVP_MAC_CTX_set_params(device->mac, digest));
  EVP_MAC_free(algorithm);
}

static void open_group(Device *device) {
  device->scratch = BN_CTX_new();
  device->order = BN_new();
  device->exponent = BN_new();
  device->element = BN_new();
  crypto_require(device->scratch && device->order && device->exponent && device->element);
  if (device->primitive->kind == PRIMITIVE_RESIDUES) {
    // A safe prime, in which 2 generates the squares.
    device->prime = BN_get_rfc3526_prime_2048(NULL);
    crypto_require(device->prime && BN_rshift1(device->order, device->prime));
    return;
  }
  device->curve = EC_GROUP_new_by_curve_name(EC_curve_nist2nid(device->primitive->algorithm));
  device->point = device->curve ? EC_POINT_new(device->curve) : NULL;
  crypto_require(device->point && EC_GROUP_get_order(device->curve, device->order, NULL));
}

Device *device_new(Arena *arena, const Primitive *primitive) {
  Device *device = NEW(arena, Device);
  device->primitive = primitive;
  arena_defer(arena, release, device);
  switch (primitive->kind) {
  case PRIMITIVE_CIPHER: open_cipher(device); break;
  case PRIMITIVE_MAC: open_mac(device); break;
  case PRIMITIVE_CURVE:
  case PRIMITIVE_RESIDUES: open_group(device); break;
  case PRIMITIVE_HASH:
  case PRIMITIVE_STRETCH:
    device->algorithm = EVP_MD_fetch(NULL, primitive->algorithm, NULL);
    device->digest = EVP_MD_CTX_new();
    crypto_require(device->algorithm && device->digest);
  }
  return device;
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
    crypto_require(EVP_Cipher(keyed_cipher(device, key), out, input.data, input.length) > 0);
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

void device_element(Device *device, mpz_srcptr exponent, unsigned char *out) {
  unsigned char bytes[LARGEST_ELEMENT];
  size_t length = device->primitive->output_bytes;
  number_to_bytes(exponent, bytes, length);
  crypto_require(BN_bin2bn(bytes, (int)length, device->exponent));
  if (device->prime) {
    crypto_require(BN_mod_exp_mont_word(device->element, 2, device->exponent, device->prime,
                                        device->scratch, NULL) &&
                   BN_bn2binpad(device->element, out, (int)length) >= 0);
    return;
  }
  memset(out, 0, length);
  crypto_require(
      EC_POINT_mul(device->curve, device->point, device->exponent, NULL, NULL, device->scratch) &&
      EC_POINT_point2oct(device->curve, device->point, POINT_CONVERSION_COMPRESSED, out, length,
                         device->scratch));
}

void number_to_bytes(mpz_srcptr number, unsigned char *out, size_t length) {
  const mp_limb_t *limbs = mpz_limbs_read(number);
  size_t count = mpz_size(number);
  for (size_t i = 0; i < length; i++) {
    size_t limb = i / sizeof(mp_limb_t);
    out[length - 1 - i] =
        limb < count ? (unsigned char)(limbs[limb] >> (8 * (i % sizeof(mp_limb_t)))) : 0;
  }
}
