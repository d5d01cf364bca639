// The one test of primality that the loader, the kernel and --set share.
#ifndef BASE_PRIME_H
#define BASE_PRIME_H

#include "base/text.h"

#include <stdbool.h>

// GMP's Baillie-PSW test, which no composite is known to pass; then 16 Miller-Rabin rounds up to
// 4,096 bits, and one beyond.
bool integer_is_prime(mpz_srcptr value);

#endif
