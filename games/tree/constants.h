// Integers that never change and live in an arena, so that nothing has to clear them.
#ifndef GAMES_TREE_CONSTANTS_H
#define GAMES_TREE_CONSTANTS_H

#include "base/text.h"

#include <stdbool.h>

typedef void NumberOperation(mpz_ptr result, mpz_srcptr a, mpz_srcptr b);

mpz_srcptr constant_copy(Arena *arena, mpz_srcptr value);
mpz_srcptr constant_of(Arena *arena, long value);
mpz_srcptr constant_apply(Arena *arena, NumberOperation *operation, mpz_srcptr a, mpz_srcptr b);

// Of the absolute value; 0 has none.
size_t constant_bits(mpz_srcptr value);
bool constant_is_prime(mpz_srcptr value);

#endif
