// Interned rationals, and their arithmetic as the weights of each ring.
#define INSIDE_KERNEL
#include "prhl/kernel/terms/term.h"

#include <limits.h>
#include <string.h>

enum { SMALL_BITS = 30 };

// Callers add and multiply two small numbers unchecked, and GMP takes and gives a long.
_Static_assert(2 * SMALL_BITS + 1 < 63, "a product of two small numbers fits 64 bits");
_Static_assert(LONG_MAX >= INT64_MAX && LONG_MIN <= INT64_MIN, "a long holds an int64_t");

static void copy_integer(Store *store, mpz_ptr to, mpz_srcptr from) {
  mp_size_t size = (mp_size_t)mpz_size(from);
  mp_limb_t *limbs = NEW_ARRAY(&store->arena, mp_limb_t, (size_t)size + 1);
  if (size) memcpy(limbs, mpz_limbs_read(from), (size_t)size * sizeof *limbs);
  mpz_roinit_n(to, limbs, mpz_sgn(from) < 0 ? -size : size);
}

static uint64_t hash_integer(mpz_srcptr value) {
  return hash_mix(hash_bytes(mpz_limbs_read(value), mpz_size(value) * sizeof(mp_limb_t)),
                  (uint64_t)mpz_sgn(value));
}

// Interns store->temporary.
static Number settle(Store *store) {
  mpq_srcptr value = store->temporary;
  size_t bits = mpz_sizeinbase(mpq_numref(value), 2);
  if (bits + mpz_sizeinbase(mpq_denref(value), 2) > NUMBER_BITS_LIMIT)
    store_give_up(store, true, "a number has more than %d bits", NUMBER_BITS_LIMIT);
  // GMP takes more than linear time over long numbers, and most over fractions.
  size_t limbs = mpz_size(mpq_numref(value)) + mpz_size(mpq_denref(value));
  store_spend(store, 2 + limbs + limbs * mpz_size(mpq_denref(value)) / 64);
  uint64_t key = hash_mix(hash_integer(mpq_numref(value)), hash_integer(mpq_denref(value)));
  for (;; key++) {
    void **slot = map_slot(&store->arena, &store->numbers, &key, sizeof key);
    struct NumberNode *number = *slot;
    if (number && mpq_equal(number->value, value)) return number;
    if (number) continue;
    *slot = number = NEW(&store->arena, struct NumberNode);
    copy_integer(store, mpq_numref(number->value), mpq_numref(value));
    copy_integer(store, mpq_denref(number->value), mpq_denref(value));
    number->sign = mpq_sgn(value);
    number->whole = mpz_cmp_ui(mpq_denref(value), 1) == 0;
    number->fits = number->whole && bits <= SMALL_BITS;
    number->small = number->fits ? mpz_get_si(mpq_numref(value)) : 0;
    return number;
  }
}

// The numerator of store->temporary, to be filled in.
static mpz_ptr whole_temporary(Store *store) {
  mpz_set_ui(mpq_denref(store->temporary), 1);
  return mpq_numref(store->temporary);
}

Number number_from_long(Store *store, long value) {
  Number known = value == 0 ? store->zero : value == 1 ? store->one : NULL;
  if (value == -1) known = store->minus_one;
  if (known) return known;
  bool small = value >= -SMALL_NUMBERS / 2 && value < SMALL_NUMBERS / 2;
  if (small && (known = store->small_numbers[value + SMALL_NUMBERS / 2])) return known;
  mpq_set_si(store->temporary, value, 1);
  known = settle(store);
  if (small) store->small_numbers[value + SMALL_NUMBERS / 2] = known;
  return known;
}

Number number_from_integer(Store *store, mpz_srcptr value) {
  mpq_set_z(store->temporary, value);
  return settle(store);
}

int number_compare(Number a, Number b) { return mpq_cmp(a->value, b->value); }

Number number_shift_right(Store *store, Number a, unsigned long places) {
  mpz_fdiv_q_2exp(whole_temporary(store), mpq_numref(a->value), places);
  return settle(store);
}

Number number_gcd(Store *store, Number a, Number b) {
  if (a == store->one && b->whole) return a;
  mpz_gcd(mpq_numref(store->temporary), mpq_numref(a->value), mpq_numref(b->value));
  mpz_lcm(mpq_denref(store->temporary), mpq_denref(a->value), mpq_denref(b->value));
  return settle(store);
}

// The low bits, with the highest of them as the sign.
static Number reduce_mask(Store *store, Number a, unsigned long width) {
  if (!width) return store->zero;
  if (a == store->minus_one || mpz_sizeinbase(mpq_numref(a->value), 2) < width) return a;
  if (mpz_tstbit(mpq_numref(a->value), width - 1))
    mpz_cdiv_r_2exp(whole_temporary(store), mpq_numref(a->value), width);
  else
    mpz_fdiv_r_2exp(whole_temporary(store), mpq_numref(a->value), width);
  return settle(store);
}

// The residue nearest to 0, so that -1 is the same weight at every modulus above 2.
static Number reduce_residue(Store *store, Number a, Number modulus) {
  mpz_ptr residue = whole_temporary(store);
  mpz_srcptr size = mpq_numref(modulus->value);
  mpz_fdiv_r(residue, mpq_numref(a->value), size);
  mpz_mul_2exp(residue, residue, 1);
  bool high = mpz_cmp(residue, size) > 0;
  mpz_fdiv_q_2exp(residue, residue, 1);
  if (high) mpz_sub(residue, residue, size);
  return settle(store);
}

Number weight_reduce(Sort sort, Number a) {
  if (!a->sign) return a;
  if (sort->kind == SORT_BOOL && a == sort->store->minus_one) return a;
  if (sort->kind == SORT_BOOL) return reduce_mask(sort->store, a, 1);
  if (sort->kind == SORT_GALOIS) return galois_reduce(sort, a);
  if (!sort->size || !term_is_constant(sort->size)) return a;
  Number size = sort->size->constant;
  if (sort->kind == SORT_MODULAR) return reduce_residue(sort->store, a, size);
  return reduce_mask(sort->store, a, (unsigned long)size->small);
}

Number weight_one(Sort sort) {
  return sort_is_bitwise(sort) ? sort->store->minus_one : sort->store->one;
}

static bool adds_by_xor(Sort sort) { return sort_is_bitwise(sort) || sort->kind == SORT_GALOIS; }

Number weight_add(Sort sort, Number a, Number b) {
  Store *store = sort->store;
  if (!a->sign || !b->sign) return a->sign ? a : b;
  if (adds_by_xor(sort)) {
    if (a == b) return store->zero;
    mpz_xor(whole_temporary(store), mpq_numref(a->value), mpq_numref(b->value));
    return settle(store);
  }
  int64_t sum = 0;
  if (a->fits && b->fits && !__builtin_add_overflow(a->small, b->small, &sum))
    return weight_reduce(sort, number_from_long(store, sum));
  mpq_add(store->temporary, a->value, b->value);
  return weight_reduce(sort, settle(store));
}

Number weight_multiply(Sort sort, Number a, Number b) {
  Store *store = sort->store;
  if (a == weight_one(sort)) return b;
  if (b == weight_one(sort)) return a;
  if (sort->kind == SORT_GALOIS) return galois_product(sort, a, b);
  if (sort_is_bitwise(sort)) {
    mpz_and(whole_temporary(store), mpq_numref(a->value), mpq_numref(b->value));
    return settle(store);
  }
  int64_t product = 0;
  if (a->fits && b->fits && !__builtin_mul_overflow(a->small, b->small, &product))
    return weight_reduce(sort, number_from_long(store, product));
  mpq_mul(store->temporary, a->value, b->value);
  return weight_reduce(sort, settle(store));
}

Number weight_negate(Sort sort, Number a) {
  if (adds_by_xor(sort)) return a;
  return weight_reduce(sort, weight_multiply(sort, sort->store->minus_one, a));
}

Number weight_divide(Sort sort, Number a, Number b) {
  Store *store = sort->store;
  if (b == weight_one(sort)) return a;
  if (!b->sign || sort_is_bitwise(sort)) return NULL;
  if (sort->kind == SORT_GALOIS) return galois_product(sort, a, galois_invert(sort, b));
  if (sort->kind == SORT_MODULAR && term_is_constant(sort->size) &&
      mpz_invert(whole_temporary(store), mpq_numref(b->value),
                 mpq_numref(sort->size->constant->value)))
    return weight_reduce(sort, weight_multiply(sort, a, settle(store)));
  mpq_div(store->temporary, a->value, b->value);
  Number quotient = settle(store);
  return quotient->whole || sort->kind == SORT_REAL ? quotient : NULL;
}
