// What the `where` conditions say about sizes. Products are treated as unknowns of their own.
#include "games/sizes/state.h"

enum { RELEVANT_FACTS = 64 };

bool sizes_contradictory(const Sizes *sizes) { return sizes->contradictory; }

void size_add_fact(Sizes *sizes, Polynomial nonnegative) {
  if (nonnegative.overflow) return;
  EACH (i, nonnegative) {
    const Product *product = &nonnegative.items[i].product;
    for (size_t j = 0; j < product->degree; j++)
      PUSH(sizes->arena, sizes->atoms.items[product->atoms[j]]->facts, sizes->facts.count);
  }
  PUSH(sizes->arena, sizes->facts, polynomial_copy(sizes->arena, nonnegative));
}

static bool is_new(Sizes *sizes, Map *seen, const void *key, size_t length) {
  void **slot = map_slot(&sizes->scratch, seen, key, length);
  bool fresh = !*slot;
  *slot = seen;
  sizes->work++;
  return fresh;
}

// With x >= 1 and a positive r, x * r >= r; and twice that if x is prime.
static void add_product_facts(Sizes *sizes, Polynomials *system, const Product *product) {
  Arena *scratch = &sizes->scratch;
  for (size_t i = 0; i < product->degree; i++)
    if (!sizes->atoms.items[product->atoms[i]]->positive) return;
  for (size_t i = 0; i < product->degree; i++) {
    Product rest = {0};
    for (size_t j = 0; j < product->degree; j++)
      if (j != i) rest.atoms[rest.degree++] = product->atoms[j];
    const Param *param = sizes->atoms.items[product->atoms[i]]->expr->param;
    Polynomial least = polynomial_scale(scratch, polynomial_product(scratch, rest),
                                        constant_of(scratch, param && param->prime ? 2 : 1));
    PUSH(scratch, *system,
         polynomial_subtract(scratch, polynomial_product(scratch, *product), least));
  }
}

// The goal, then the facts that are linked to it, nearest first.
static Polynomials linked_facts(Sizes *sizes, Polynomial goal) {
  Polynomials system = {0};
  Map seen = {0};
  PUSH(&sizes->scratch, system, goal);
  for (size_t next = 0; next < system.count; next++) {
    Polynomial current = system.items[next];
    for (size_t i = 0; i < current.count && system.count < RELEVANT_FACTS; i++) {
      const Product *product = &current.items[i].product;
      if (!is_new(sizes, &seen, product, sizeof *product)) continue;
      if (product->degree > 1) add_product_facts(sizes, &system, product);
      for (size_t j = 0; j < product->degree; j++) {
        const SizeAtom *atom = sizes->atoms.items[product->atoms[j]];
        for (size_t k = 0; k < atom->facts.count && system.count < RELEVANT_FACTS; k++)
          if (is_new(sizes, &seen, &atom->facts.items[k], sizeof(size_t)))
            PUSH(&sizes->scratch, system, sizes->facts.items[atom->facts.items[k]]);
      }
    }
  }
  return system;
}

// Taking 1 for each positive atom gives the least value, if no term but the constant is negative.
static bool plainly_nonnegative(Sizes *sizes, Polynomial polynomial) {
  mpz_srcptr least = constant_of(&sizes->scratch, 0);
  EACH (i, polynomial) {
    const Monomial *term = &polynomial.items[i];
    for (size_t j = 0; j < term->product.degree; j++)
      if (mpz_sgn(term->factor) < 0 || !sizes->atoms.items[term->product.atoms[j]]->positive)
        return false;
    least = constant_apply(&sizes->scratch, mpz_add, least, term->factor);
  }
  return mpz_sgn(least) >= 0;
}

static Polynomial negation(Sizes *sizes, Polynomial nonnegative) {
  return polynomial_subtract(&sizes->scratch, polynomial_small(&sizes->scratch, -1), nonnegative);
}

bool size_nonnegative(Sizes *sizes, Polynomial polynomial) {
  if (polynomial.overflow) return false;
  if (plainly_nonnegative(sizes, polynomial)) return true;
  if (sizes_exhausted(sizes) || polynomial_value(&sizes->scratch, polynomial)) return false;
  ArenaMark mark = arena_mark(&sizes->scratch);
  bool holds = polynomials_contradict(
      &sizes->scratch, linked_facts(sizes, negation(sizes, polynomial)), &sizes->work);
  arena_rewind(&sizes->scratch, mark);
  return holds;
}

void size_describe_atom(Sizes *sizes, uint32_t atom, Polynomial a, Polynomial b) {
  Arena *scratch = &sizes->scratch;
  SizeAtom *described = sizes->atoms.items[atom];
  Polynomial self = polynomial_atom(scratch, atom);
  if (described->expr->kind != EXPR_POWER) {
    bool quotient = described->expr->kind == EXPR_DIVIDE;
    Polynomial remainder =
        quotient ? polynomial_subtract(scratch, a, polynomial_multiply(scratch, self, b)) : self;
    if (quotient && size_nonnegative(sizes, a)) size_add_fact(sizes, self);
    size_add_fact(sizes, remainder);
    size_add_fact(sizes,
                  polynomial_offset(scratch, polynomial_subtract(scratch, b, remainder), -1));
  } else if (size_nonnegative(sizes, polynomial_offset(scratch, a, -1))) {
    described->positive = true;
    bool grows = size_nonnegative(sizes, polynomial_offset(scratch, a, -2));
    bool reaches_base = size_nonnegative(sizes, polynomial_offset(scratch, b, -1));
    size_add_fact(sizes, polynomial_offset(scratch, self, -1));
    if (reaches_base) size_add_fact(sizes, polynomial_subtract(scratch, self, a));
    if (grows)
      size_add_fact(sizes, polynomial_subtract(scratch, self, polynomial_add(scratch, b, b)));
  }
}

bool size_at_least(Sizes *sizes, const Expr *a, const Expr *b, long gap) {
  ArenaMark mark = arena_mark(&sizes->scratch);
  bool holds = size_nonnegative(sizes, size_difference(sizes, a, b, gap));
  arena_rewind(&sizes->scratch, mark);
  return holds;
}

static void assume_at_least(Sizes *sizes, const Expr *a, const Expr *b, long gap) {
  Polynomial fact = size_difference(sizes, a, b, gap);
  if (size_nonnegative(sizes, negation(sizes, fact))) sizes->contradictory = true;
  if (size_class(sizes, fact) <= SIZE_NONLINEAR) size_add_fact(sizes, fact);
}

// A prime gives way only to another prime, or the engines would no longer see a field.
static bool may_replace(Sizes *sizes, const Param *param, Polynomial value) {
  if (!param->prime) return true;
  mpz_srcptr number = polynomial_value(&sizes->scratch, value);
  if (number) return constant_is_prime(number);
  return value.count == 1 && !mpz_cmp_ui(value.items[0].factor, 1) &&
         sizes->atoms.items[value.items[0].product.atoms[0]]->expr->param->prime;
}

// Solves a linear equation for its latest parameter, or rather for one that no type holds yet.
static void solve(Sizes *sizes, Polynomial zero) {
  Arena *scratch = &sizes->scratch;
  if (size_class(sizes, zero) != SIZE_LINEAR) return;
  SizeAtom *best = NULL;
  Polynomial best_value = {0};
  EACH (i, zero) {
    const Monomial *term = &zero.items[i];
    if (!term->product.degree || mpz_cmpabs_ui(term->factor, 1)) continue;
    SizeAtom *atom = sizes->atoms.items[term->product.atoms[0]];
    Polynomial value = polynomial_subtract(scratch, polynomial_product(scratch, term->product),
                                           polynomial_scale(scratch, zero, term->factor));
    if (!may_replace(sizes, atom->expr->param, value) || (best && atom->used && !best->used))
      continue;
    best = atom;
    best_value = value;
  }
  if (best) best->replacement = size_expr(sizes, best_value);
}

// A comparison of two ints as `a - b >= gap`, `a == b` or `a != b`.
typedef struct {
  ExprKind kind; // EXPR_GREATER_EQUAL, EXPR_EQUAL, EXPR_NOT_EQUAL, or EXPR_BOOL for anything else
  const Expr *a, *b;
  long gap;
} SizeTest;

static SizeTest comparison(const Expr *condition) {
  SizeTest other = {.kind = EXPR_BOOL};
  if (condition->kind == EXPR_NOT) {
    SizeTest inner = comparison(condition->operands.items[0]);
    if (inner.kind == EXPR_GREATER_EQUAL)
      return (SizeTest){inner.kind, inner.b, inner.a, 1 - inner.gap};
    if (inner.kind != EXPR_BOOL)
      inner.kind = inner.kind == EXPR_EQUAL ? EXPR_NOT_EQUAL : EXPR_EQUAL;
    return inner;
  }
  if (condition->operands.count != 2 || condition->operands.items[0]->type->kind != TYPE_INT)
    return other;
  const Expr *a = condition->operands.items[0], *b = condition->operands.items[1];
  switch (condition->kind) {
  case EXPR_EQUAL:
  case EXPR_NOT_EQUAL: return (SizeTest){condition->kind, a, b, 0};
  case EXPR_GREATER:
  case EXPR_GREATER_EQUAL:
    return (SizeTest){EXPR_GREATER_EQUAL, a, b, condition->kind == EXPR_GREATER};
  case EXPR_LESS:
  case EXPR_LESS_EQUAL: return (SizeTest){EXPR_GREATER_EQUAL, b, a, condition->kind == EXPR_LESS};
  default: return other;
  }
}

static bool is_constant(Sizes *sizes, const Expr *expr) {
  return polynomial_value(&sizes->scratch, size_difference(sizes, expr, NULL, 0));
}

void sizes_assume(Sizes *sizes, const Expr *condition) {
  if (condition->kind == EXPR_AND) {
    EACH (i, condition->operands) sizes_assume(sizes, condition->operands.items[i]);
    return;
  }
  ArenaMark mark = arena_mark(&sizes->scratch);
  SizeTest fact = comparison(condition);
  if (fact.kind == EXPR_GREATER_EQUAL) {
    assume_at_least(sizes, fact.a, fact.b, fact.gap);
  } else if (fact.kind == EXPR_EQUAL) {
    assume_at_least(sizes, fact.a, fact.b, 0);
    assume_at_least(sizes, fact.b, fact.a, 0);
    if (!sizes->contradictory && !(is_constant(sizes, fact.a) && is_constant(sizes, fact.b)))
      solve(sizes, size_difference(sizes, fact.a, fact.b, 0));
  } else if (fact.kind == EXPR_NOT_EQUAL) {
    if (size_at_least(sizes, fact.a, fact.b, 0))
      assume_at_least(sizes, fact.a, fact.b, 1);
    else if (size_at_least(sizes, fact.b, fact.a, 0))
      assume_at_least(sizes, fact.b, fact.a, 1);
  }
  arena_rewind(&sizes->scratch, mark);
}

static bool defined(Sizes *sizes, const Expr *expr) {
  SizeClass class = SIZE_LINEAR;
  return size_normal(sizes, expr, NULL, &class);
}

bool sizes_entail(Sizes *sizes, const Expr *condition) {
  const Expr *const *operands = condition->operands.items;
  if (condition->kind == EXPR_BOOL) return condition->truth;
  if (condition->kind == EXPR_AND)
    return sizes_entail(sizes, operands[0]) && sizes_entail(sizes, operands[1]);
  SizeTest goal = comparison(condition);
  if (goal.kind == EXPR_BOOL || !defined(sizes, goal.a) || !defined(sizes, goal.b)) return false;
  if (goal.kind == EXPR_NOT_EQUAL)
    return size_at_least(sizes, goal.a, goal.b, 1) || size_at_least(sizes, goal.b, goal.a, 1);
  return size_at_least(sizes, goal.a, goal.b, goal.gap) &&
         (goal.kind != EXPR_EQUAL || size_at_least(sizes, goal.b, goal.a, 0));
}

// The least value of the parameter that the facts do not rule out, among the small ones.
static long least_value(Sizes *sizes, const Expr *param) {
  enum { SMALL = 300 };
  long value = 1;
  while (value < SMALL &&
         (size_at_least(sizes, param, NULL, value + 1) ||
          (param->param->prime && !constant_is_prime(constant_of(&sizes->scratch, value)))))
    value++;
  return value;
}

const char *size_counterexample(Sizes *sizes, const Expr *a, const Expr *b, long gap) {
  Arena *scratch = &sizes->scratch;
  ArenaMark mark = arena_mark(scratch);
  Polynomial goal = size_difference(sizes, a, b, gap);
  Text text = {.arena = sizes->arena};
  if (size_class(sizes, goal) == SIZE_LINEAR) {
    Polynomials system = linked_facts(sizes, negation(sizes, goal));
    EACH (i, goal) {
      if (!goal.items[i].product.degree) continue;
      const Expr *param = sizes->atoms.items[goal.items[i].product.atoms[0]]->expr;
      long value = least_value(sizes, param);
      Polynomial above = size_difference(sizes, param, NULL, value);
      PUSH(scratch, system, above);
      PUSH(scratch, system, polynomial_scale(scratch, above, constant_of(scratch, -1)));
      text_format(&text, "%s%s = %ld", text.length ? ", " : "", param->param->name, value);
    }
    if (polynomials_contradict(scratch, system, &sizes->work)) text.length = 0;
  }
  arena_rewind(scratch, mark);
  return text.length ? text.data : NULL;
}
