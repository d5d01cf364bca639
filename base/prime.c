#include "base/prime.h"

// From 6.2 on, GMP runs Baillie-PSW in place of the first 24 rounds that it is asked for.
enum { REPLACED_ROUNDS = 24 };

bool integer_is_prime(mpz_srcptr value) {
  int rounds = mpz_sizeinbase(value, 2) <= 4096 ? 16 : 1;
  return mpz_sgn(value) > 0 && mpz_probab_prime_p(value, REPLACED_ROUNDS + rounds);
}
