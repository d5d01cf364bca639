// Polynomials with integer coefficients over numbered atoms. They never change once made.
#ifndef GAMES_SIZES_POLYNOMIAL_H
#define GAMES_SIZES_POLYNOMIAL_H

#include "base/vector.h"
#include "games/tree/constants.h"

#include <stdint.h>

enum { POLYNOMIAL_DEGREE = 15 };

// The atoms ascend, and unused places are zero, so that equal products have equal bytes.
typedef struct {
  uint32_t degree, atoms[POLYNOMIAL_DEGREE];
} Product;

typedef struct {
  Product product;
  mpz_srcptr factor; // not zero
} Monomial;

// Higher degrees come first, so the constant is last. `overflow` marks a result past the limits on
// terms, degree or digits, and spreads to all that is made from it.
typedef struct {
  Monomial *items;
  size_t count, capacity;
  bool overflow;
} Polynomial;

Polynomial polynomial_constant(Arena *arena, mpz_srcptr value);
Polynomial polynomial_small(Arena *arena, long value);
Polynomial polynomial_product(Arena *arena, Product product);
Polynomial polynomial_atom(Arena *arena, uint32_t atom);
Polynomial polynomial_copy(Arena *arena, Polynomial a);
Polynomial polynomial_add(Arena *arena, Polynomial a, Polynomial b);
Polynomial polynomial_subtract(Arena *arena, Polynomial a, Polynomial b);
Polynomial polynomial_offset(Arena *arena, Polynomial a, long offset);
Polynomial polynomial_scale(Arena *arena, Polynomial a, mpz_srcptr factor);
Polynomial polynomial_multiply(Arena *arena, Polynomial a, Polynomial b);

// Its value if it is a constant, else NULL.
mpz_srcptr polynomial_value(Arena *arena, Polynomial a);

// The factor of this product, or NULL.
mpz_srcptr polynomial_factor(Polynomial a, const Product *product);

typedef VECTOR(Polynomial) Polynomials;

// True only if no integers, one for each product, make all of them at least 0. Gives up on large
// systems. Adds the steps taken to `work`.
bool polynomials_contradict(Arena *arena, Polynomials system, size_t *work);

#endif
