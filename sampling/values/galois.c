#include "sampling/values/galois.h"

enum { WORDS = GALOIS_MAX_DEGREE / 64 + 1, STEPS_PER_WORK = 16 };

// Over bits, least significant word first. There is room for a modulus.
typedef struct {
  uint64_t words[WORDS];
} BitPolynomial;

static size_t words_of(Galois field) { return field.degree / 64 + 1; }

static bool coefficient(const BitPolynomial *a, size_t power) {
  return a->words[power / 64] >> power % 64 & 1;
}

static void flip(BitPolynomial *a, size_t power) {
  a->words[power / 64] ^= (uint64_t)1 << power % 64;
}

// One more than the degree; 0 for 0.
static size_t length_of(const BitPolynomial *a, size_t words) {
  while (words && !a->words[words - 1]) words--;
  return words ? 64 * words - (size_t)__builtin_clzll(a->words[words - 1]) : 0;
}

static BitPolynomial from_number(Value number) {
  BitPolynomial a = {{0}};
  NumberView view;
  mpz_export(a.words, NULL, -1, sizeof *a.words, 0, 0, number_view(&view, number));
  return a;
}

// By Horner's rule over the coefficients of b.
static BitPolynomial product(ValueStore *store, Galois field, const BitPolynomial *a,
                             const BitPolynomial *b) {
  size_t words = words_of(field), length = length_of(b, words);
  BitPolynomial sum = {{0}};
  store->work += 1 + length * words / STEPS_PER_WORK;
  while (length--) {
    for (size_t i = words; i--;)
      sum.words[i] = sum.words[i] << 1 | (i ? sum.words[i - 1] >> 63 : 0);
    if (coefficient(&sum, field.degree)) {
      flip(&sum, field.degree);
      sum.words[0] ^= field.tail;
    }
    if (coefficient(b, length))
      for (size_t i = 0; i < words; i++) sum.words[i] ^= a->words[i];
  }
  return sum;
}

// a += b * x^shift, which fits.
static void add_shifted(BitPolynomial *a, const BitPolynomial *b, size_t shift, size_t words) {
  size_t whole = shift / 64, bits = shift % 64;
  for (size_t i = whole; i < words; i++) {
    a->words[i] ^= b->words[i - whole] << bits;
    if (bits && i > whole) a->words[i] ^= b->words[i - whole - 1] >> (64 - bits);
  }
}

static bool is_prime_to_modulus(ValueStore *store, Galois field, BitPolynomial a) {
  size_t words = words_of(field);
  BitPolynomial b = {{field.tail}};
  flip(&b, field.degree);
  store->work += field.degree * words / STEPS_PER_WORK;
  for (;;) {
    size_t first = length_of(&a, words), second = length_of(&b, words);
    if (!first || !second) return first + second == 1;
    if (first >= second)
      add_shifted(&a, &b, first - second, words);
    else
      add_shifted(&b, &a, second - first, words);
  }
}

// Ben-Or's test: x^(2^i) - x is the product of the irreducible polynomials whose degree divides i.
static bool is_irreducible(ValueStore *store, Galois field) {
  BitPolynomial power = {{2}};
  for (size_t i = 1; 2 * i <= field.degree; i++) {
    power = product(store, field, &power, &power);
    BitPolynomial difference = power;
    flip(&difference, 1);
    if (!is_prime_to_modulus(store, field, difference)) return false;
  }
  return true;
}

Galois galois_of_degree(ValueStore *store, size_t degree) {
  Galois field = {degree, 0};
  if (degree == 1) return field;
  // Any other has the root 0 or 1.
  for (field.tail = 3; __builtin_parityll(field.tail) || !is_irreducible(store, field);)
    field.tail += 2;
  return field;
}

Value galois_multiply(ValueStore *store, Galois field, Value a, Value b) {
  BitPolynomial first = from_number(a), second = from_number(b);
  return number_from_limbs(store, product(store, field, &first, &second).words, words_of(field));
}

Value galois_power(ValueStore *store, Galois field, Value base, Value exponent) {
  if (base == VALUE_ZERO)
    return number_sign(exponent) < 0 ? NO_VALUE : value_bool(exponent == VALUE_ZERO);
  Value units =
      number_subtract(store, number_shift_left(store, VALUE_ONE, field.degree), VALUE_ONE);
  exponent = number_remainder(store, exponent, units);
  BitPolynomial factor = from_number(base), result = {{1}};
  for (size_t bit = number_bits(exponent); bit--;) {
    result = product(store, field, &result, &result);
    if (number_bit(exponent, bit)) result = product(store, field, &result, &factor);
  }
  return number_from_limbs(store, result.words, words_of(field));
}
