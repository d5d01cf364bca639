// Upper bounds, and systems of them in which one bound may depend on itself.
#ifndef PRHL_KERNEL_COST_QUANTITY_H
#define PRHL_KERNEL_COST_QUANTITY_H

#include "prhl/kernel/reify/signature.h"

#include <math.h>

// `factor * N^degree`, where N is the sum of the sizes, the logarithms of the primes, and the
// number and total size of the adversary's calls. An infinite factor says that no polynomial is
// known.
typedef struct {
  double factor;
  unsigned degree;
} Ceiling;

#define CEILING_CONSTANT(value) ((Ceiling){(value), 0})
#define CEILING_LINEAR ((Ceiling){1, 1})
#define CEILING_NONE ((Ceiling){INFINITY, 0})

Ceiling ceiling_max(Ceiling a, Ceiling b);
Ceiling ceiling_add(Ceiling a, Ceiling b);
Ceiling ceiling_multiply(Ceiling a, Ceiling b);
Ceiling ceiling_power(Ceiling base, Ceiling exponent);
Ceiling ceiling_of_number(Number number);
static inline bool ceiling_exists(Ceiling a) { return a.factor < INFINITY; }
// Whether it exists, with a factor of at most 2^32.
bool ceiling_is_feasible(Ceiling a);

// Of an int: its absolute value, and its number of bits.
typedef struct {
  Ceiling magnitude, width;
} IntCeiling;

// The largest value that some natural number takes in a run.
typedef struct Quantity Quantity;

Quantity *quantity_known(Store *store, Ceiling ceiling);
// The largest of all that is ever joined to it.
Quantity *quantity_open(Store *store);
void quantity_join(Quantity *open, Quantity *more);
// A sum that is formed at most `runs` times, which is known or a product.
Quantity *quantity_add(Quantity *a, Quantity *b, Quantity *runs);
Quantity *quantity_multiply(Quantity *a, Quantity *b);
Quantity *quantity_power(Quantity *base, Quantity *exponent);
// The bits of an int, by whichever of its magnitude and its width says more.
Quantity *quantity_bits(Quantity *magnitude, Quantity *width);
// Nothing may be joined to any quantity afterwards.
Ceiling quantity_solve(Quantity *quantity);

#endif
