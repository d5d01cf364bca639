#include "games/sizes/polynomial.h"

#include "games/tree/limits.h"

enum { SYSTEM_SIZE = 256 };

static const Polynomial overflowed = {.overflow = true};

static int compare_products(const Product *a, const Product *b) {
  if (a->degree != b->degree) return a->degree > b->degree ? -1 : 1;
  for (size_t i = 0; i < a->degree; i++)
    if (a->atoms[i] != b->atoms[i]) return a->atoms[i] < b->atoms[i] ? -1 : 1;
  return 0;
}

static Polynomial with_room(Arena *arena, size_t count) {
  return (Polynomial){.items = NEW_ARRAY(arena, Monomial, count), .capacity = count};
}

static void append(Polynomial *sum, Product product, mpz_srcptr factor) {
  if (mpz_sgn(factor)) sum->items[sum->count++] = (Monomial){product, factor};
  if (sum->count > LIMIT_SIZE_TERMS || constant_bits(factor) > LIMIT_LITERAL_BITS)
    sum->overflow = true;
}

static Polynomial single(Arena *arena, Product product, mpz_srcptr factor) {
  Polynomial result = with_room(arena, 1);
  append(&result, product, factor);
  return result;
}

Polynomial polynomial_constant(Arena *arena, mpz_srcptr value) {
  return single(arena, (Product){0}, value);
}

Polynomial polynomial_small(Arena *arena, long value) {
  return polynomial_constant(arena, constant_of(arena, value));
}

Polynomial polynomial_product(Arena *arena, Product product) {
  return single(arena, product, constant_of(arena, 1));
}

Polynomial polynomial_atom(Arena *arena, uint32_t atom) {
  return polynomial_product(arena, (Product){1, {atom}});
}

Polynomial polynomial_copy(Arena *arena, Polynomial a) {
  return polynomial_scale(arena, a, constant_of(arena, 1));
}

Polynomial polynomial_add(Arena *arena, Polynomial a, Polynomial b) {
  if (a.overflow || b.overflow) return overflowed;
  Polynomial sum = with_room(arena, a.count + b.count);
  for (size_t i = 0, j = 0; i < a.count || j < b.count;) {
    int order = i == a.count   ? 1
                : j == b.count ? -1
                               : compare_products(&a.items[i].product, &b.items[j].product);
    Monomial next = order <= 0 ? a.items[i++] : b.items[j++];
    if (!order) next.factor = constant_apply(arena, mpz_add, next.factor, b.items[j++].factor);
    append(&sum, next.product, next.factor);
  }
  return sum;
}

Polynomial polynomial_scale(Arena *arena, Polynomial a, mpz_srcptr factor) {
  if (a.overflow) return overflowed;
  Polynomial scaled = with_room(arena, a.count);
  EACH (i, a)
    append(&scaled, a.items[i].product, constant_apply(arena, mpz_mul, a.items[i].factor, factor));
  return scaled;
}

Polynomial polynomial_subtract(Arena *arena, Polynomial a, Polynomial b) {
  return polynomial_add(arena, a, polynomial_scale(arena, b, constant_of(arena, -1)));
}

Polynomial polynomial_offset(Arena *arena, Polynomial a, long offset) {
  return polynomial_add(arena, a, polynomial_small(arena, offset));
}

static Product merge(const Product *a, const Product *b) {
  Product merged = {0};
  for (size_t i = 0, j = 0; i < a->degree || j < b->degree;) {
    bool first = j == b->degree || (i < a->degree && a->atoms[i] < b->atoms[j]);
    merged.atoms[merged.degree++] = first ? a->atoms[i++] : b->atoms[j++];
  }
  return merged;
}

Polynomial polynomial_multiply(Arena *arena, Polynomial a, Polynomial b) {
  Polynomial sum = {.overflow = a.overflow || b.overflow};
  for (size_t i = 0; i < a.count && !sum.overflow; i++) {
    // Multiplying by one product keeps the order of the terms.
    Polynomial row = polynomial_scale(arena, b, a.items[i].factor);
    EACH (j, row) {
      if (a.items[i].product.degree + row.items[j].product.degree > POLYNOMIAL_DEGREE)
        return overflowed;
      row.items[j].product = merge(&a.items[i].product, &row.items[j].product);
    }
    sum = polynomial_add(arena, sum, row);
  }
  return sum;
}

mpz_srcptr polynomial_value(Arena *arena, Polynomial a) {
  if (a.overflow || (a.count && a.items[0].product.degree)) return NULL;
  return a.count ? a.items[0].factor : constant_of(arena, 0);
}

mpz_srcptr polynomial_factor(Polynomial a, const Product *product) {
  EACH (i, a)
    if (!compare_products(&a.items[i].product, product)) return a.items[i].factor;
  return NULL;
}

// Over the integers, 2x - 1 >= 0 is x - 1 >= 0.
static Polynomial tighten(Arena *arena, Polynomial a) {
  mpz_srcptr divisor = constant_of(arena, 0);
  EACH (i, a)
    if (a.items[i].product.degree)
      divisor = constant_apply(arena, mpz_gcd, divisor, a.items[i].factor);
  if (mpz_cmp_ui(divisor, 1) <= 0) return a;
  Polynomial tight = with_room(arena, a.count);
  EACH (i, a)
    append(&tight, a.items[i].product,
           constant_apply(arena, mpz_fdiv_q, a.items[i].factor, divisor));
  return tight;
}

// One step of Fourier-Motzkin elimination. Dropping an inequality is always safe.
static Polynomials eliminate(Arena *arena, Polynomials system, const Product *product,
                             size_t *work) {
  Polynomials rest = {0};
  EACH (i, system)
    if (!polynomial_factor(system.items[i], product)) PUSH(arena, rest, system.items[i]);
  *work += system.count;
  EACH (i, system) {
    mpz_srcptr lower = polynomial_factor(system.items[i], product);
    if (!lower || mpz_sgn(lower) < 0) continue;
    for (size_t j = 0; j < system.count && rest.count < SYSTEM_SIZE; j++) {
      mpz_srcptr upper = polynomial_factor(system.items[j], product);
      if (!upper || mpz_sgn(upper) > 0) continue;
      *work +=
          (system.items[i].count + system.items[j].count) * (mpz_size(lower) + mpz_size(upper));
      PUSH(arena, rest,
           polynomial_subtract(arena, polynomial_scale(arena, system.items[j], lower),
                               polynomial_scale(arena, system.items[i], upper)));
    }
  }
  return rest;
}

bool polynomials_contradict(Arena *arena, Polynomials system, size_t *work) {
  enum { STEPS = 20000 };
  for (size_t start = *work; *work - start < STEPS;) {
    Polynomials open = {0};
    EACH (i, system) {
      mpz_srcptr value = polynomial_value(arena, system.items[i]);
      if (value && mpz_sgn(value) < 0) return true;
      if (!value && !system.items[i].overflow) PUSH(arena, open, tighten(arena, system.items[i]));
    }
    if (!open.count) break;
    system = eliminate(arena, open, &open.items[0].items[0].product, work);
  }
  return false;
}
