// Integers of any size, as values.
#ifndef SAMPLING_VALUES_NUMBER_H
#define SAMPLING_VALUES_NUMBER_H

#include "sampling/values/value.h"

// Room for GMP to read a number in place.
typedef struct {
  mpz_t integer;
  mp_limb_t limb;
} NumberView;

// Read-only, and valid while the view and the number are.
mpz_srcptr number_view(NumberView *view, Value number);

Value number_from_mpz(ValueStore *store, mpz_srcptr integer);
Value number_from_word(ValueStore *store, uint64_t word);
// Least significant first.
Value number_from_limbs(ValueStore *store, const uint64_t *limbs, size_t count);

// Most significant first. Writing keeps the low `length` bytes of a number that is not negative.
Value number_from_bytes(ValueStore *store, const uint8_t *bytes, size_t length);
void number_to_bytes(Value number, uint8_t *bytes, size_t length);

int number_sign(Value number);
int number_order(Value a, Value b);
size_t number_bits(Value number); // of its magnitude; 0 for 0
bool number_bit(Value number, size_t position);
double number_approximate(Value number); // for estimates only

Value number_add(ValueStore *store, Value a, Value b);
Value number_subtract(ValueStore *store, Value a, Value b);
Value number_multiply(ValueStore *store, Value a, Value b);
Value number_negate(ValueStore *store, Value a);
Value number_abs(ValueStore *store, Value a);
Value number_common_divisor(ValueStore *store, Value a, Value b);
Value number_power(ValueStore *store, Value base, uint64_t exponent);

// Both round down; the divisor is not 0.
Value number_divide(ValueStore *store, Value a, Value divisor);
Value number_remainder(ValueStore *store, Value a, Value divisor);

Value number_and(ValueStore *store, Value a, Value b);
Value number_or(ValueStore *store, Value a, Value b);
Value number_xor(ValueStore *store, Value a, Value b);
Value number_shift_left(ValueStore *store, Value a, size_t bits);
Value number_high_bits(ValueStore *store, Value a, size_t bits);
Value number_low_bits(ValueStore *store, Value a, size_t bits); // a modulo 2^bits

// NO_VALUE where an inverse is needed and there is none.
Value number_invert(ValueStore *store, Value a, Value modulus);
Value number_power_modulo(ValueStore *store, Value base, Value exponent, Value modulus);

#endif
