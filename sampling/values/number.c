#include "sampling/values/number.h"

#include "base/system.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

// On macOS they are two types all the same, hence the casts.
_Static_assert(sizeof(mp_limb_t) == sizeof(uint64_t), "limbs are 64 bits wide");

#define SMALL_LIMIT ((int64_t)1 << SMALL_BITS)

static bool fits(int64_t number) { return number >= -SMALL_LIMIT && number < SMALL_LIMIT; }
static bool both_small(Value a, Value b) { return is_small(a & b); }

mpz_srcptr number_view(NumberView *view, Value number) {
  if (is_small(number)) {
    int64_t small = small_of(number);
    view->limb = (mp_limb_t)llabs(small);
    return mpz_roinit_n(view->integer, &view->limb, small < 0 ? -1 : 1);
  }
  const Object *object = object_of(number);
  mp_size_t size = object->count;
  return mpz_roinit_n(view->integer, (mp_srcptr)object->words, object->negative ? -size : size);
}

static Value from_magnitude(ValueStore *store, const uint64_t *limbs, size_t count, bool negative) {
  while (count && !limbs[count - 1]) count--;
  if (!count) return VALUE_ZERO;
  if (count == 1 && limbs[0] < (uint64_t)SMALL_LIMIT + negative)
    return value_small(negative ? -(int64_t)limbs[0] : (int64_t)limbs[0]);
  Object *object = object_new(store, OBJECT_NUMBER, count);
  object->negative = negative;
  memcpy(object->words, limbs, count * sizeof *limbs);
  return object_seal(object);
}

Value number_from_limbs(ValueStore *store, const uint64_t *limbs, size_t count) {
  return from_magnitude(store, limbs, count, false);
}

Value number_from_word(ValueStore *store, uint64_t word) {
  return number_from_limbs(store, &word, 1);
}

Value number_from_mpz(ValueStore *store, mpz_srcptr integer) {
  if (!mpz_sgn(integer)) return VALUE_ZERO;
  return from_magnitude(store, (const uint64_t *)mpz_limbs_read(integer), mpz_size(integer),
                        mpz_sgn(integer) < 0);
}

Value number_from_bytes(ValueStore *store, const uint8_t *bytes, size_t length) {
  size_t count = length / 8 + 1;
  uint64_t *limbs = (uint64_t *)mpz_limbs_write(store->scratch, (mp_size_t)count);
  memset(limbs, 0, count * sizeof *limbs);
  for (size_t i = 0; i < length / 8; i++) {
    memcpy(&limbs[i], bytes + length - 8 * (i + 1), 8);
    limbs[i] = big_endian(limbs[i]);
  }
  for (size_t i = length - length % 8; i < length; i++)
    limbs[i / 8] |= (uint64_t)bytes[length - 1 - i] << i % 8 * 8;
  Value number = number_from_limbs(store, limbs, count);
  mpz_limbs_finish(store->scratch, 0);
  return number;
}

void number_to_bytes(Value number, uint8_t *bytes, size_t length) {
  uint64_t small = (uint64_t)small_of(number);
  const uint64_t *limbs = is_small(number) ? &small : object_of(number)->words;
  size_t count = is_small(number) ? 1 : object_of(number)->count;
  for (size_t i = 0; i < length / 8; i++)
    memcpy(bytes + length - 8 * (i + 1), &(uint64_t){i < count ? big_endian(limbs[i]) : 0}, 8);
  for (size_t i = length - length % 8; i < length; i++)
    bytes[length - 1 - i] = i / 8 < count ? (uint8_t)(limbs[i / 8] >> i % 8 * 8) : 0;
}

int number_sign(Value number) {
  if (is_small(number)) return (small_of(number) > 0) - (small_of(number) < 0);
  return object_of(number)->negative ? -1 : 1;
}

int number_order(Value a, Value b) {
  if (both_small(a, b)) return (small_of(a) > small_of(b)) - (small_of(a) < small_of(b));
  NumberView x, y;
  return mpz_cmp(number_view(&x, a), number_view(&y, b));
}

size_t number_bits(Value number) {
  if (number == VALUE_ZERO) return 0;
  if (is_small(number)) return 64 - (size_t)__builtin_clzll((uint64_t)llabs(small_of(number)));
  const Object *object = object_of(number);
  return (size_t)64 * object->count - (size_t)__builtin_clzll(object->words[object->count - 1]);
}

bool number_bit(Value number, size_t position) {
  if (is_small(number)) return small_of(number) >> (position < 63 ? position : 63) & 1;
  NumberView view;
  return mpz_tstbit(number_view(&view, number), position);
}

double number_approximate(Value number) {
  if (is_small(number)) return (double)small_of(number);
  if (number_bits(number) > 1000) return number_sign(number) * ldexp(1, 1000);
  NumberView view;
  return mpz_get_d(number_view(&view, number));
}

static Value through_gmp(ValueStore *store, void (*operation)(mpz_ptr, mpz_srcptr, mpz_srcptr),
                         Value a, Value b) {
  NumberView x, y;
  operation(store->scratch, number_view(&x, a), number_view(&y, b));
  return number_from_mpz(store, store->scratch);
}

// About the cost of multiplying or dividing: quadratic, until faster methods take over.
static uint64_t product_work(Value a, Value b) {
  uint64_t x = number_bits(a) / 64 + 1, y = number_bits(b) / 64 + 1;
  uint64_t shorter = x < y ? x : y;
  return 2 + (x + y) * (shorter < 256 ? shorter : 256) / 16;
}

// The same where only the digits of `a` beyond those of `common` are worked through.
static uint64_t quotient_work(Value a, Value divisor, Value common) {
  uint64_t x = number_bits(a) / 64 + 1, y = number_bits(divisor) / 64 + 1;
  uint64_t shared = number_bits(common) / 64, rest = x > shared ? x - shared : 1;
  uint64_t shorter = rest < y ? rest : y;
  return 2 + (rest + y) * (shorter < 256 ? shorter : 256) / 16;
}

Value number_add(ValueStore *store, Value a, Value b) {
  if (both_small(a, b) && fits(small_of(a) + small_of(b)))
    return value_small(small_of(a) + small_of(b));
  return through_gmp(store, mpz_add, a, b);
}

Value number_subtract(ValueStore *store, Value a, Value b) {
  if (both_small(a, b) && fits(small_of(a) - small_of(b)))
    return value_small(small_of(a) - small_of(b));
  return through_gmp(store, mpz_sub, a, b);
}

Value number_multiply(ValueStore *store, Value a, Value b) {
  int64_t product = 0;
  if (both_small(a, b) && !__builtin_mul_overflow(small_of(a), small_of(b), &product) &&
      fits(product))
    return value_small(product);
  if (a == VALUE_ONE || b == VALUE_ONE) return a == VALUE_ONE ? b : a;
  store->work += product_work(a, b);
  return through_gmp(store, mpz_mul, a, b);
}

Value number_negate(ValueStore *store, Value a) { return number_subtract(store, VALUE_ZERO, a); }

Value number_abs(ValueStore *store, Value a) {
  return number_sign(a) < 0 ? number_negate(store, a) : a;
}

Value number_common_divisor(ValueStore *store, Value a, Value b) {
  if (both_small(a, b) && small_of(a) > 0 && small_of(b) > 0) {
    mp_limb_t limb = (mp_limb_t)small_of(a);
    return value_small((int64_t)mpn_gcd_1(&limb, 1, (mp_limb_t)small_of(b)));
  }
  Value divisor = through_gmp(store, mpz_gcd, a, b);
  store->work += 8 * quotient_work(a, b, divisor);
  return divisor;
}

Value number_power(ValueStore *store, Value base, uint64_t exponent) {
  NumberView view;
  mpz_pow_ui(store->scratch, number_view(&view, base), exponent);
  Value power = number_from_mpz(store, store->scratch);
  store->work += product_work(power, base);
  return power;
}

Value number_divide(ValueStore *store, Value a, Value divisor) {
  if (both_small(a, divisor) && small_of(a) >= 0 && small_of(divisor) > 0)
    return value_small(small_of(a) / small_of(divisor));
  store->work += quotient_work(a, divisor, divisor);
  return through_gmp(store, mpz_fdiv_q, a, divisor);
}

Value number_remainder(ValueStore *store, Value a, Value divisor) {
  if (both_small(a, divisor) && small_of(divisor) > 0) {
    int64_t rest = small_of(a) % small_of(divisor);
    return value_small(rest < 0 ? rest + small_of(divisor) : rest);
  }
  store->work += quotient_work(a, divisor, divisor);
  return through_gmp(store, mpz_fdiv_r, a, divisor);
}

Value number_and(ValueStore *store, Value a, Value b) {
  return both_small(a, b) ? a & b : through_gmp(store, mpz_and, a, b);
}

Value number_or(ValueStore *store, Value a, Value b) {
  return both_small(a, b) ? a | b : through_gmp(store, mpz_ior, a, b);
}

Value number_xor(ValueStore *store, Value a, Value b) {
  return both_small(a, b) ? (a ^ b) | 1 : through_gmp(store, mpz_xor, a, b);
}

static Value shifted(ValueStore *store, void (*operation)(mpz_ptr, mpz_srcptr, mp_bitcnt_t),
                     Value a, size_t bits) {
  NumberView view;
  operation(store->scratch, number_view(&view, a), bits);
  return number_from_mpz(store, store->scratch);
}

Value number_shift_left(ValueStore *store, Value a, size_t bits) {
  if (is_small(a) && number_bits(a) + bits < SMALL_BITS)
    return value_small(small_of(a) * ((int64_t)1 << bits));
  return shifted(store, mpz_mul_2exp, a, bits);
}

Value number_high_bits(ValueStore *store, Value a, size_t bits) {
  if (is_small(a)) return value_small(small_of(a) >> (bits < 63 ? bits : 63));
  return shifted(store, mpz_fdiv_q_2exp, a, bits);
}

Value number_low_bits(ValueStore *store, Value a, size_t bits) {
  if (is_small(a) && bits <= SMALL_BITS)
    return value_small(small_of(a) & (((int64_t)1 << bits) - 1));
  if (number_sign(a) >= 0 && number_bits(a) <= bits) return a;
  return shifted(store, mpz_fdiv_r_2exp, a, bits);
}

Value number_invert(ValueStore *store, Value a, Value modulus) {
  if (modulus == VALUE_ONE) return VALUE_ZERO;
  NumberView x, m;
  store->work += 8 * product_work(modulus, modulus);
  if (!mpz_invert(store->scratch, number_view(&x, a), number_view(&m, modulus))) return NO_VALUE;
  return number_from_mpz(store, store->scratch);
}

Value number_power_modulo(ValueStore *store, Value base, Value exponent, Value modulus) {
  if (number_sign(exponent) < 0) {
    base = number_invert(store, base, modulus);
    if (!base) return NO_VALUE;
    exponent = number_negate(store, exponent);
  }
  store->work += number_bits(exponent) * product_work(modulus, modulus);
  if (both_small(exponent, modulus) && number_bits(modulus) <= 32) {
    uint64_t m = (uint64_t)small_of(modulus), power = 1 % m;
    uint64_t square = (uint64_t)small_of(number_remainder(store, base, modulus));
    for (int64_t rest = small_of(exponent); rest; rest >>= 1, square = square * square % m)
      if (rest & 1) power = power * square % m;
    return value_small((int64_t)power);
  }
  NumberView x, e, m;
  mpz_powm(store->scratch, number_view(&x, base), number_view(&e, exponent),
           number_view(&m, modulus));
  return number_from_mpz(store, store->scratch);
}
