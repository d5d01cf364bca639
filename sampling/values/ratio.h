// Exact fractions. They are not kept in lowest terms: masses mostly share their denominators, and
// then a sum needs no division.
#ifndef SAMPLING_VALUES_RATIO_H
#define SAMPLING_VALUES_RATIO_H

#include "sampling/values/number.h"

typedef struct {
  Value top, bottom; // bottom is positive
} Ratio;

#define RATIO_ZERO ((Ratio){VALUE_ZERO, VALUE_ONE})
#define RATIO_ONE ((Ratio){VALUE_ONE, VALUE_ONE})

Ratio ratio_add(ValueStore *store, Ratio a, Ratio b);
Ratio ratio_subtract(ValueStore *store, Ratio a, Ratio b);
Ratio ratio_multiply(ValueStore *store, Ratio a, Ratio b);
Ratio ratio_reduce(ValueStore *store, Ratio a);
int ratio_compare(ValueStore *store, Ratio a, Ratio b);

// The least common multiple of two denominators, and a numerator over a multiple of its own.
Value common_bottom(ValueStore *store, Value a, Value b);
Value ratio_over(ValueStore *store, Ratio a, Value bottom);

// To and from a value of the rational type.
Value ratio_value(ValueStore *store, Ratio a);
Ratio ratio_of(Value rational);

// In lowest terms, and living as long as the arena.
mpq_srcptr ratio_export(Arena *arena, Ratio a);

#endif
