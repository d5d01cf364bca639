#include "games/tree/constants.h"

#include "base/prime.h"

mpz_srcptr constant_copy(Arena *arena, mpz_srcptr value) {
  size_t size = mpz_size(value);
  mp_limb_t *limbs = NEW_ARRAY(arena, mp_limb_t, size ? size : 1);
  for (size_t i = 0; i < size; i++) limbs[i] = mpz_getlimbn(value, (mp_size_t)i);
  return mpz_roinit_n(arena_alloc(arena, 1, sizeof(mpz_t)), limbs,
                      (mp_size_t)size * mpz_sgn(value));
}

mpz_srcptr constant_of(Arena *arena, long value) {
  mpz_t number;
  mpz_init_set_si(number, value);
  mpz_srcptr copy = constant_copy(arena, number);
  mpz_clear(number);
  return copy;
}

mpz_srcptr constant_apply(Arena *arena, NumberOperation *operation, mpz_srcptr a, mpz_srcptr b) {
  mpz_t result;
  mpz_init(result);
  operation(result, a, b);
  mpz_srcptr copy = constant_copy(arena, result);
  mpz_clear(result);
  return copy;
}

size_t constant_bits(mpz_srcptr value) { return mpz_sgn(value) ? mpz_sizeinbase(value, 2) : 0; }

bool constant_is_prime(mpz_srcptr value) { return integer_is_prime(value); }
