// GF[2^n]. A weight is a polynomial over bits, as the number with the coefficient of x^i at 2^i. At
// a symbolic degree the modulus is unknown, so the only weights are 0 and 1, and any other constant
// is a cast from bits.
#define INSIDE_KERNEL
#include "prhl/kernel/terms/term.h"

static size_t length_of(mpz_srcptr a) { return mpz_sgn(a) ? mpz_sizeinbase(a, 2) : 0; }

// a += b * x^places
static void add_shifted(mpz_ptr a, mpz_srcptr b, size_t places, mpz_ptr spare) {
  mpz_mul_2exp(spare, b, places);
  mpz_xor(a, a, spare);
}

// The product may be one of the operands.
static void multiply_modulo(mpz_ptr product, mpz_srcptr a, mpz_srcptr b, mpz_srcptr modulus) {
  mpz_t sum;
  mpz_init(sum);
  for (size_t i = length_of(a); i-- > 0;) {
    mpz_mul_2exp(sum, sum, 1);
    if (mpz_tstbit(a, i)) mpz_xor(sum, sum, b);
    if (length_of(sum) == length_of(modulus)) mpz_xor(sum, sum, modulus);
  }
  mpz_swap(product, sum);
  mpz_clear(sum);
}

// Euclid's algorithm. False if the two have a factor in common.
static bool invert_modulo(mpz_ptr inverse, mpz_srcptr a, mpz_srcptr modulus) {
  mpz_t u, v, for_u, for_v, spare; // u = for_u * a and v = for_v * a
  mpz_init_set(u, a);
  mpz_init_set(v, modulus);
  mpz_init_set_ui(for_u, 1);
  mpz_inits(for_v, spare, NULL);
  while (length_of(u) > 1) {
    if (length_of(u) < length_of(v)) {
      mpz_swap(u, v);
      mpz_swap(for_u, for_v);
    }
    size_t places = length_of(u) - length_of(v);
    add_shifted(u, v, places, spare);
    add_shifted(for_u, for_v, places, spare);
  }
  bool coprime = mpz_sgn(u);
  mpz_swap(inverse, for_u);
  mpz_clears(u, v, for_u, for_v, spare, NULL);
  return coprime;
}

// Every irreducible polynomial of degree i divides x^(2^i) + x.
static bool is_irreducible(mpz_srcptr modulus) {
  mpz_t power, other;
  mpz_init_set_ui(power, 2);
  mpz_init(other);
  bool coprime = true;
  for (size_t i = 1; coprime && 2 * i < length_of(modulus); i++) {
    multiply_modulo(power, power, power, modulus);
    mpz_set(other, power);
    mpz_combit(other, 1);
    coprime = invert_modulo(other, other, modulus);
  }
  mpz_clears(power, other, NULL);
  return coprime;
}

static Number settle_whole(Store *store) {
  return number_from_integer(store, mpq_numref(store->temporary));
}

static mpz_srcptr modulus_of(Sort field) {
  Store *store = field->store;
  Term modulus = *store_result(OP_POLY, field->degree, NULL, field);
  if (modulus) return mpq_numref(modulus->constant->value);
  mpz_ptr candidate = mpq_numref(store->temporary);
  mpz_set(candidate, mpq_numref(field->size->constant->value));
  while (!is_irreducible(candidate)) mpz_add_ui(candidate, candidate, 1);
  modulus = term_constant(store->integer, settle_whole(store));
  *store_result(OP_POLY, field->degree, NULL, field) = modulus;
  return mpq_numref(modulus->constant->value);
}

Number galois_reduce(Sort field, Number a) {
  Store *store = field->store;
  if (!a->sign || a == store->one) return a;
  if (!term_is_constant(field->degree) || !a->whole)
    store_give_up(store, false, "a weight is no element of its field");
  unsigned long degree = (unsigned long)field->degree->constant->small;
  if (a->sign > 0 && length_of(mpq_numref(a->value)) <= degree) return a;
  mpz_fdiv_r_2exp(mpq_numref(store->temporary), mpq_numref(a->value), degree);
  return settle_whole(store);
}

Number galois_product(Sort field, Number a, Number b) {
  Store *store = field->store;
  a = galois_reduce(field, a);
  b = galois_reduce(field, b);
  if (!a->sign || b == store->one) return a;
  if (!b->sign || a == store->one) return b;
  mpz_srcptr modulus = modulus_of(field);
  store_spend(store, length_of(modulus));
  multiply_modulo(mpq_numref(store->temporary), mpq_numref(a->value), mpq_numref(b->value),
                  modulus);
  return settle_whole(store);
}

Number galois_invert(Sort field, Number a) {
  a = galois_reduce(field, a);
  if (!a->sign || a == field->store->one) return a;
  mpz_srcptr modulus = modulus_of(field);
  store_spend(field->store, 2 * length_of(modulus));
  invert_modulo(mpq_numref(field->store->temporary), mpq_numref(a->value), modulus);
  return settle_whole(field->store);
}

Term galois_constant(Sort field, Number value) {
  Store *store = field->store;
  if (term_is_constant(field->degree) || !value->sign || value == store->one)
    return term_intern(OP_SUM, field, 0, NULL, NULL, galois_reduce(field, value));
  Term bits = term_constant(sort_bits(field->degree), value);
  if (!mpz_odd_p(mpq_numref(value->value))) return TERM_NODE(OP_CAST, field, bits);
  Number even = weight_add(bits->sort, value, store->one);
  return term_add(galois_constant(field, even), term_one(field));
}

// The cast keeps sums, so it is taken of each summand.
Term galois_reinterpret(Sort sort, Term a) {
  if (term_is_constant(a)) return term_constant(sort, a->constant);
  if (a->op == OP_CAST && a->args[0]->sort == sort) return a->args[0];
  if (summand_count(a) == 1) return TERM_NODE(OP_CAST, sort, a);
  Sum sum = sum_begin(sort);
  for (size_t i = 0; i < summand_count(a); i++) {
    Summand part = summand_at(a, i);
    sum_add(&sum, weight_one(sort), term_cast(sort, term_scale(part.weight, part.term)));
  }
  return sum_end(&sum);
}

Term galois_equation(Term a) {
  Sort field = NULL;
  bool only_strings = a->sort->kind == SORT_GALOIS;
  for (size_t i = 0; i < summand_count(a); i++) {
    Summand part = summand_at(a, i);
    bool cast = part.term->op == OP_CAST && part.weight == weight_one(a->sort);
    if (cast && part.term->args[0]->sort->kind == SORT_GALOIS) field = part.term->args[0]->sort;
    only_strings &= cast || term_is_constant(part.term);
  }
  if (only_strings) return term_cast(sort_bits(a->sort->degree), a);
  return field ? term_cast(field, a) : a;
}
