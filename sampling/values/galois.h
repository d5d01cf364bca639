// Arithmetic in GF[2^n]. An element is the number that has the coefficient of x^i at 2^i.
#ifndef SAMPLING_VALUES_GALOIS_H
#define SAMPLING_VALUES_GALOIS_H

#include "sampling/values/number.h"

enum { GALOIS_MAX_DEGREE = 1 << 10 };

// The modulus is x^degree + tail.
typedef struct {
  size_t degree;
  uint64_t tail;
} Galois;

// The field whose modulus is the least irreducible polynomial of a degree from 1 to the limit.
Galois galois_of_degree(ValueStore *store, size_t degree);

Value galois_multiply(ValueStore *store, Galois field, Value a, Value b);

// To any int. 0^0 is 1, and 0 to a negative power is NO_VALUE.
Value galois_power(ValueStore *store, Galois field, Value base, Value exponent);

#endif
