// Normal forms of sizes: polynomials over atoms, and back to expressions.
#include "games/sizes/state.h"

#include "games/tree/limits.h"
#include "games/tree/walk.h"

enum { WORK_BUDGET = 20 * 1000 * 1000, SCRATCH_BYTES = 128 << 20 };

static const Polynomial too_large = {.overflow = true};

static void release(void *sizes) { arena_free(&((Sizes *)sizes)->scratch); }

Sizes *sizes_new(Arena *arena, const Type *integer) {
  Sizes *sizes = NEW(arena, Sizes);
  *sizes = (Sizes){.arena = arena, .integer = integer};
  arena_defer(arena, release, sizes);
  return sizes;
}

bool sizes_exhausted(const Sizes *sizes) {
  return sizes->work > WORK_BUDGET || sizes->scratch.bytes > SCRATCH_BYTES;
}

static Expr *make(Sizes *sizes, ExprKind kind, const Expr *a, const Expr *b) {
  Expr *expr = NEW(sizes->arena, Expr);
  *expr = (Expr){.kind = kind, .type = sizes->integer};
  sizes->work += 16;
  if (a) expr->span = a->span.source || !b ? a->span : b->span;
  if (a) PUSH(sizes->arena, expr->operands, a);
  if (b) PUSH(sizes->arena, expr->operands, b);
  return expr;
}

static const Expr *magnitude(Sizes *sizes, mpz_srcptr value) {
  Expr *expr = make(sizes, EXPR_NUMBER, NULL, NULL);
  expr->number = constant_apply(sizes->arena, mpz_gcd, value, constant_of(&sizes->scratch, 0));
  return expr;
}

static uint32_t add_atom(Sizes *sizes, const Expr *expr, SizeClass class) {
  SizeAtom *atom = NEW(sizes->arena, SizeAtom);
  *atom = (SizeAtom){.expr = expr, .class = class};
  PUSH(sizes->arena, sizes->atoms, atom);
  return (uint32_t)sizes->atoms.count - 1;
}

void sizes_add_param(Sizes *sizes, const Param *param) {
  ArenaMark mark = arena_mark(&sizes->scratch);
  Expr *expr = make(sizes, EXPR_PARAM, NULL, NULL);
  expr->param = param;
  expr->span = param->span;
  uint32_t atom = add_atom(sizes, expr, SIZE_LINEAR);
  sizes->atoms.items[atom]->positive = true;
  PUSH(sizes->arena, sizes->param_atoms, atom);
  size_add_fact(sizes, polynomial_offset(&sizes->scratch, polynomial_atom(&sizes->scratch, atom),
                                         param->prime ? -2 : -1));
  arena_rewind(&sizes->scratch, mark);
}

// Colliding hashes take the next free key.
static uint32_t find_atom(Sizes *sizes, const Expr *expr, SizeClass class) {
  for (uint64_t key = expr_hash(expr);; key++) {
    void **slot = map_slot(sizes->arena, &sizes->atom_numbers, &key, sizeof key);
    if (!*slot) {
      uint32_t number = add_atom(sizes, expr, class);
      *slot = arena_copy(sizes->arena, &number, 1, sizeof number);
    }
    uint32_t number = *(uint32_t *)*slot;
    if (expr_equal(sizes->atoms.items[number]->expr, expr)) return number;
  }
}

SizeClass size_class(const Sizes *sizes, Polynomial polynomial) {
  if (polynomial.overflow) return SIZE_TOO_LARGE;
  SizeClass class = SIZE_LINEAR;
  EACH (i, polynomial) {
    const Product *product = &polynomial.items[i].product;
    if (product->degree > 1 && class == SIZE_LINEAR) class = SIZE_NONLINEAR;
    for (size_t j = 0; j < product->degree; j++)
      if (sizes->atoms.items[product->atoms[j]]->class > class)
        class = sizes->atoms.items[product->atoms[j]]->class;
  }
  return class;
}

// Without its sign.
static const Expr *monomial_expr(Sizes *sizes, const Monomial *monomial) {
  const Product *product = &monomial->product;
  const Expr *expr = product->degree && !mpz_cmpabs_ui(monomial->factor, 1)
                         ? NULL
                         : magnitude(sizes, monomial->factor);
  for (size_t i = 0, end = 0; i < product->degree; i = end) {
    while (end < product->degree && product->atoms[end] == product->atoms[i]) end++;
    SizeAtom *atom = sizes->atoms.items[product->atoms[i]];
    atom->used = true;
    const Expr *factor = atom->expr;
    if (end - i > 1)
      factor = make(sizes, EXPR_POWER, factor,
                    magnitude(sizes, constant_of(&sizes->scratch, (long)(end - i))));
    expr = expr ? make(sizes, EXPR_MULTIPLY, expr, factor) : factor;
  }
  return expr;
}

static const Expr *sum_expr(Sizes *sizes, Polynomial polynomial) {
  const Expr *sum = NULL;
  for (int sign = 1; sign >= -1; sign -= 2) {
    EACH (i, polynomial) {
      if (mpz_sgn(polynomial.items[i].factor) != sign) continue;
      const Expr *term = monomial_expr(sizes, &polynomial.items[i]);
      if (sum)
        sum = make(sizes, sign > 0 ? EXPR_ADD : EXPR_SUBTRACT, sum, term);
      else
        sum = sign > 0 ? term : make(sizes, EXPR_NEGATE, term, NULL);
    }
  }
  return sum ? sum : magnitude(sizes, constant_of(&sizes->scratch, 0));
}

const Expr *size_expr(Sizes *sizes, Polynomial polynomial) {
  Text key = {.arena = &sizes->scratch};
  EACH (i, polynomial) {
    text_append(&key, (const char *)&polynomial.items[i].product, sizeof(Product));
    text_integer(&key, polynomial.items[i].factor);
    text_add(&key, ";");
  }
  sizes->work += key.length / 32;
  void **slot = map_slot(sizes->arena, &sizes->normal_forms, text_string(&key), key.length);
  if (!*slot) *slot = (void *)sum_expr(sizes, polynomial);
  return *slot;
}

static Polynomial power(Sizes *sizes, Polynomial base, mpz_srcptr exponent) {
  Arena *scratch = &sizes->scratch;
  Polynomial result = polynomial_small(scratch, 1);
  for (size_t bit = constant_bits(exponent); bit-- > 0 && !result.overflow;) {
    if (sizes_exhausted(sizes)) return too_large;
    sizes->work += 1 + result.count * result.count;
    result = polynomial_multiply(scratch, result, result);
    if (mpz_tstbit(exponent, bit)) result = polynomial_multiply(scratch, result, base);
  }
  return result;
}

// A power, quotient or remainder.
static Polynomial nonpolynomial(Sizes *sizes, const Expr *expr, Polynomial a, Polynomial b) {
  Arena *scratch = &sizes->scratch;
  if (a.overflow || b.overflow) return too_large;
  bool is_power = expr->kind == EXPR_POWER;
  mpz_srcptr first = polynomial_value(scratch, a), second = polynomial_value(scratch, b);
  if (is_power && second && mpz_sgn(second) >= 0 &&
      (first || mpz_cmp_ui(second, POLYNOMIAL_DEGREE) <= 0))
    return power(sizes, a, second);
  if (!is_power && first && second && mpz_sgn(second))
    return polynomial_constant(
        scratch, constant_apply(scratch, expr->kind == EXPR_DIVIDE ? mpz_fdiv_q : mpz_fdiv_r, first,
                                second));
  if (expr->kind == EXPR_DIVIDE && second && mpz_sgn(second)) {
    Polynomial quotient = polynomial_copy(scratch, a);
    bool exact = true;
    EACH (i, quotient) {
      exact = exact && mpz_divisible_p(a.items[i].factor, second);
      quotient.items[i].factor = constant_apply(scratch, mpz_fdiv_q, a.items[i].factor, second);
    }
    if (exact) return quotient;
  }
  SizeClass class =
      size_class(sizes, a) > size_class(sizes, b) ? size_class(sizes, a) : size_class(sizes, b);
  if (class <= SIZE_NONLINEAR)
    class = size_nonnegative(sizes, polynomial_offset(scratch, b, is_power ? 0 : -1))
                ? SIZE_NONLINEAR
                : SIZE_UNDEFINED;
  size_t known = sizes->atoms.count;
  uint32_t atom =
      find_atom(sizes, make(sizes, expr->kind, size_expr(sizes, a), size_expr(sizes, b)), class);
  if (class == SIZE_NONLINEAR && (atom == known || sizes->atoms.items[atom]->class != class)) {
    sizes->atoms.items[atom]->class = class;
    size_describe_atom(sizes, atom, a, b);
  }
  return polynomial_atom(scratch, atom);
}

static Polynomial combine(Sizes *sizes, const Expr *expr, Polynomial a, Polynomial b) {
  sizes->work += expr->kind == EXPR_MULTIPLY ? a.count * b.count : a.count + b.count;
  switch (expr->kind) {
  case EXPR_ADD: return polynomial_add(&sizes->scratch, a, b);
  case EXPR_SUBTRACT: return polynomial_subtract(&sizes->scratch, a, b);
  case EXPR_MULTIPLY: return polynomial_multiply(&sizes->scratch, a, b);
  default: return nonpolynomial(sizes, expr, a, b);
  }
}

static Polynomial expand(Sizes *sizes, const Expr *expr);

static Polynomial expand_node(Sizes *sizes, const Expr *expr) {
  Arena *scratch = &sizes->scratch;
  switch (expr->kind) {
  case EXPR_NUMBER: return polynomial_constant(scratch, expr->number);
  case EXPR_PARAM: {
    uint32_t atom = sizes->param_atoms.items[expr->param->index];
    const Expr *replacement = sizes->atoms.items[atom]->replacement;
    return replacement ? expand(sizes, replacement) : polynomial_atom(scratch, atom);
  }
  case EXPR_NEGATE:
    return polynomial_scale(scratch, expand(sizes, expr->operands.items[0]),
                            constant_of(scratch, -1));
  case EXPR_ADD:
  case EXPR_SUBTRACT:
  case EXPR_MULTIPLY:
  case EXPR_DIVIDE:
  case EXPR_REMAINDER:
  case EXPR_POWER: {
    Polynomial first = expand(sizes, expr->operands.items[0]);
    return combine(sizes, expr, first, expand(sizes, expr->operands.items[1]));
  }
  default: return polynomial_atom(scratch, find_atom(sizes, expr, SIZE_VARIES));
  }
}

static Polynomial expand(Sizes *sizes, const Expr *expr) {
  if (!expr) return (Polynomial){0};
  if (sizes_exhausted(sizes) || sizes->depth > LIMIT_EXPR_DEPTH) return too_large;
  sizes->work++;
  sizes->depth++;
  Polynomial result = expand_node(sizes, expr);
  sizes->depth--;
  return result;
}

Polynomial size_difference(Sizes *sizes, const Expr *a, const Expr *b, long gap) {
  Polynomial first = expand(sizes, a);
  return polynomial_offset(&sizes->scratch,
                           polynomial_subtract(&sizes->scratch, first, expand(sizes, b)), -gap);
}

const Expr *size_normal(Sizes *sizes, const Expr *a, const Expr *b, SizeClass *class) {
  ArenaMark mark = arena_mark(&sizes->scratch);
  Polynomial polynomial = size_difference(sizes, a, b, 0);
  *class = size_class(sizes, polynomial);
  const Expr *normal = *class <= SIZE_NONLINEAR ? size_expr(sizes, polynomial) : NULL;
  arena_rewind(&sizes->scratch, mark);
  return normal;
}
