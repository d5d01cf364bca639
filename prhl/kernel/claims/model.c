// The variables take their values one by one, in several orders. Each starts where an equation or
// a bound puts it, and counts upwards. A model is known by evaluation alone.
#define INSIDE_KERNEL
#include "prhl/kernel/claims/model.h"

#include "base/prime.h"

enum { ORDERS = 8, WIDEST_SCAN = 1 << 18, STEPS = 4000000, VALUE_BITS = 1 << 17 };

// Primes longer than this are only sieved until all else holds. No search finds a safe prime of
// 2,048 bits in time, so linear conditions also pass with that many models which survive the sieve.
enum { LONG_PRIME_BITS = 320, SIEVE = 4096, NEAR_MISSES = 12 };

typedef struct {
  const Signature *signature;
  Term formula;
  Terms variables, tests; // the tests are the equations and inequalities in the formula
  const Number *hints;
  mpz_t *values, small_primes;
  bool *assigned, linear;
  size_t *order, scan;
  size_t retreat; // the depth of a long composite to go back to, or SIZE_MAX
  long steps, near_misses;
} Finder;

static void gather(Map *seen, Term term, Terms *found) {
  Arena *arena = &term_store(term)->arena;
  void **slot = map_slot(arena, seen, &term, sizeof term);
  if (*slot) return;
  *slot = found;
  if (term->sort->kind == SORT_MODULAR) gather(seen, term->sort->size, found);
  EACH (i, *term) gather(seen, term->args[i], found);
  PUSH(arena, *found, term);
}

static Terms nodes_of(Term formula) {
  Terms nodes = {0};
  gather(&(Map){0}, formula, &nodes);
  store_spend(term_store(formula), nodes.count);
  return nodes;
}

static bool can_evaluate(Term node) {
  SortKind kind = node->sort->kind;
  if (kind != SORT_BOOL && kind != SORT_INT && kind != SORT_MODULAR) return false;
  if (node->op == OP_VARIABLE) return kind != SORT_MODULAR;
  if (node->op == OP_POWER) return kind == SORT_INT;
  return node->op <= OP_NONNEGATIVE || node->op == OP_CAST || node->op == OP_QUOTIENT;
}

bool is_arithmetic(Term formula) {
  Terms nodes = nodes_of(formula);
  EACH (i, nodes)
    if (!can_evaluate(nodes.items[i])) return false;
  return true;
}

Terms arithmetic_variables(Term formula) {
  Terms nodes = nodes_of(formula), variables = {0};
  EACH (i, nodes)
    if (nodes.items[i]->op == OP_VARIABLE)
      PUSH(&term_store(formula)->arena, variables, nodes.items[i]);
  return variables;
}

bool is_prime_param(const Signature *signature, Term term) {
  EACH (i, signature->program->params)
    if (signature->params[i] == term && signature->program->params.items[i]->prime) return true;
  return false;
}

static bool raise_to(mpz_ptr base, mpz_srcptr exponent) {
  if (mpz_cmp_ui(exponent, VALUE_BITS / mpz_sizeinbase(base, 2)) > 0) return false;
  mpz_pow_ui(base, base, mpz_sgn(exponent) < 0 ? 0 : mpz_get_ui(exponent));
  return true;
}

static bool evaluate(Finder *finder, Term term, mpz_ptr value);

static bool apply(Finder *finder, Term term, mpz_ptr value, mpz_ptr other) {
  if (term->op == OP_VARIABLE) {
    size_t at = 0;
    while (finder->variables.items[at] != term) at++;
    mpz_set(value, finder->values[at]);
    return finder->assigned[at];
  }
  if (term->op == OP_SUM || term->op == OP_PRODUCT || term->op == OP_AND) {
    mpz_set_ui(value, 1);
    if (term->op == OP_SUM) mpz_set(value, mpq_numref(term->constant->value));
    EACH (i, *term) {
      if (!evaluate(finder, term->args[i], other)) return false;
      if (term->op == OP_PRODUCT && !raise_to(other, mpq_numref(term->weights[i]->value)))
        return false;
      if (term->op == OP_SUM)
        mpz_addmul(value, other, mpq_numref(term->weights[i]->value));
      else
        mpz_mul(value, value, other);
    }
    return true;
  }
  if (!evaluate(finder, term->args[0], value)) return false;
  if (term->op == OP_IF) return evaluate(finder, term->args[mpz_sgn(value) ? 1 : 2], value);
  if (term->op == OP_ZERO) mpz_set_ui(value, !mpz_sgn(value));
  if (term->op == OP_NONNEGATIVE) mpz_set_ui(value, mpz_sgn(value) >= 0);
  if (term->count == 1) return true;
  if (!evaluate(finder, term->args[1], other)) return false;
  if (term->op == OP_POWER) return raise_to(value, other);
  if (mpz_sgn(other))
    mpz_fdiv_q(value, value, other);
  else
    mpz_set_ui(value, 0);
  return true;
}

// False if a variable has no value yet, or a number grows too long.
static bool evaluate(Finder *finder, Term term, mpz_ptr value) {
  if (finder->steps < 0) return false;
  mpz_t other;
  mpz_init(other);
  bool known = apply(finder, term, value, other) && mpz_sizeinbase(value, 2) <= VALUE_BITS;
  finder->steps -= 1 + (long)mpz_size(value) / 16;
  if (term->sort->kind == SORT_BOOL) mpz_fdiv_r_2exp(value, value, 1);
  if (known && term->sort->kind == SORT_MODULAR) {
    known = evaluate(finder, term->sort->size, other) && mpz_sgn(other) > 0;
    if (known) mpz_fdiv_r(value, value, other);
  }
  mpz_clear(other);
  return known;
}

// Until the last variable has its value, a conjunct that has none passes.
static bool holds(Finder *finder, bool complete) {
  mpz_t truth;
  mpz_init(truth);
  bool all = true;
  for (size_t i = 0; all && i < conjunct_count(finder->formula); i++)
    all = evaluate(finder, conjunct_at(finder->formula, i), truth) ? mpz_sgn(truth) : !complete;
  mpz_clear(truth);
  return all;
}

static bool is_long(mpz_srcptr value) { return mpz_sizeinbase(value, 2) > LONG_PRIME_BITS; }

static bool passes_test(Finder *finder, mpz_srcptr value) {
  long limbs = (long)mpz_size(value);
  finder->steps -= 4 + limbs * limbs * (2 + limbs / 8);
  return finder->steps >= 0 && integer_is_prime(value);
}

static bool has_tiny_factor(mpz_srcptr value) {
  return mpz_cmp_ui(value, 23) > 0 &&
         mpz_gcd_ui(NULL, value, 2UL * 3 * 5 * 7 * 11 * 13 * 17 * 19 * 23) != 1;
}

static bool may_be_prime(Finder *finder, mpz_srcptr value) {
  if (!is_long(value)) return passes_test(finder, value);
  mpz_t common;
  mpz_init(common);
  mpz_gcd(common, value, finder->small_primes);
  bool coprime = !mpz_cmp_ui(common, 1);
  mpz_clear(common);
  finder->steps -= 100;
  return coprime;
}

static bool long_primes_pass(Finder *finder) {
  EACH (depth, finder->variables) {
    size_t at = finder->order[depth];
    if (!is_prime_param(finder->signature, finder->variables.items[at]) ||
        !is_long(finder->values[at]) || passes_test(finder, finder->values[at]))
      continue;
    finder->retreat = depth;
    return finder->linear && finder->steps >= 0 && ++finder->near_misses == NEAR_MISSES;
  }
  return true;
}

// Where the test's operand would be 0, were it linear in the variable. Modulo m, `*stride` is m.
static bool find_root(Finder *finder, size_t at, Term test, mpz_ptr root, mpz_ptr stride) {
  Term operand = test->args[0];
  mpz_t slope;
  mpz_init(slope);
  mpz_set_ui(finder->values[at], 0);
  bool found = evaluate(finder, operand, root);
  mpz_set_ui(finder->values[at], 1);
  found = found && evaluate(finder, operand, slope);
  mpz_sub(slope, root, slope);
  mpz_set_ui(stride, 1);
  if (!found || !mpz_sgn(slope)) {
    found = false;
  } else if (operand->sort->kind == SORT_MODULAR) {
    found = evaluate(finder, operand->sort->size, stride) && mpz_invert(slope, slope, stride);
    mpz_mul(root, root, slope);
    if (found) mpz_fdiv_r(root, root, stride);
  } else {
    mpz_fdiv_q(root, root, slope);
  }
  mpz_clear(slope);
  return found;
}

static bool assign_from(Finder *finder, size_t depth);

// Tries the first values of `start + k * stride` that are at least `least`.
static bool scan(Finder *finder, size_t depth, mpz_srcptr start, mpz_srcptr stride,
                 mpz_srcptr least) {
  size_t at = finder->order[depth];
  Term variable = finder->variables.items[at];
  mpz_ptr value = finder->values[at];
  mpz_sub(value, start, least);
  if (mpz_sgn(value) < 0) mpz_fdiv_r(value, value, stride);
  mpz_add(value, value, least);
  bool prime = is_prime_param(finder->signature, variable);
  if (finder->retreat < depth) return false;
  size_t count = variable->sort->kind == SORT_BOOL ? 2 : finder->scan, misfits = 0;
  for (size_t k = 0; k < count && finder->steps >= 0; k++, mpz_add(value, value, stride)) {
    finder->steps--;
    if (prime && has_tiny_factor(value)) continue;
    if ((variable->floor && mpz_cmp(value, mpq_numref(variable->floor->value)) < 0) ||
        !holds(finder, false)) {
      // What an equation pins down has no second value.
      if (++misfits > (finder->scan == 8 ? 2 : 8)) return false;
      continue;
    }
    misfits = 0;
    if ((!prime || may_be_prime(finder, value)) && assign_from(finder, depth + 1)) return true;
    if (finder->retreat < depth) return false;
    finder->retreat = SIZE_MAX;
  }
  return false;
}

static bool assign_from(Finder *finder, size_t depth) {
  if (depth == finder->variables.count) return holds(finder, true) && long_primes_pass(finder);
  size_t at = finder->order[depth];
  Number floor = finder->variables.items[at]->floor;
  mpz_t start, stride, least, one;
  mpz_inits(start, stride, least, NULL);
  mpz_init_set_ui(one, 1);
  if (floor) mpz_set(least, mpq_numref(floor->value));
  finder->assigned[at] = true;
  if (finder->hints) mpz_set(start, mpq_numref(finder->hints[at]->value));
  bool found = (finder->hints && scan(finder, depth, start, one, start)) ||
               scan(finder, depth, least, one, least);
  // Bounds come first, so that a congruence can start from the last of them.
  for (int modular = 0; modular < 2; modular++)
    for (size_t i = 0; !found && i < finder->tests.count; i++) {
      Term test = finder->tests.items[i];
      if ((test->args[0]->sort->kind == SORT_MODULAR) != modular ||
          !find_root(finder, at, test, start, stride))
        continue;
      if (!modular) mpz_sub_ui(start, start, test->op == OP_NONNEGATIVE);
      found = scan(finder, depth, start, stride, modular ? least : start);
      if (modular || test->op != OP_NONNEGATIVE || mpz_cmp(start, least) <= 0) continue;
      mpz_add_ui(finder->values[at], start, 2);
      if (evaluate(finder, test, stride) && mpz_sgn(stride)) mpz_set(least, start);
    }
  finder->assigned[at] = false;
  mpz_clears(start, stride, least, one, NULL);
  return found;
}

// What an equation `x == e` passes on from x to the variables of e, so that they can go first;
// and the congruence behind an equation of remainders.
static Term with_consequences(Term formula, Terms variables) {
  Term all = formula;
  for (size_t i = 0; i < conjunct_count(formula); i++) {
    Term equation = conjunct_at(formula, i), coefficient = NULL, rest = NULL;
    if (equation->op != OP_ZERO || equation->args[0]->sort->kind != SORT_INT) continue;
    for (size_t j = 0; j < summand_count(equation->args[0]); j++) {
      Term part = summand_at(equation->args[0], j).term;
      if (part->op == OP_CAST)
        all = term_and(all, term_vanishes(term_cast(part->args[0]->sort, equation->args[0])));
    }
    EACH (j, variables) {
      Term x = variables.items[j];
      if (x->sort->kind != SORT_INT || !term_linear(equation->args[0], x, &coefficient, &rest) ||
          !term_is_true(term_is_unit(coefficient)))
        continue;
      Term value = term_negate(term_multiply(coefficient, rest));
      all = term_and(all, term_substitute(formula, x, value));
      if (x->floor) all = term_and(all, term_at_most(term_constant(x->sort, x->floor), value));
    }
  }
  return all;
}

// Exponents go first, then primes, and last what an equation gives.
static int rank_of(const Finder *finder, Terms nodes, Term variable) {
  int rank = is_prime_param(finder->signature, variable) ? 1 : 2;
  EACH (i, nodes) {
    Term node = nodes.items[i], coefficient = NULL, rest = NULL;
    if (node->op == OP_POWER && term_mentions(node->args[1], variable)) return 0;
    if (node->op == OP_ZERO && node->args[0]->sort == variable->sort &&
        term_linear(node->args[0], variable, &coefficient, &rest) &&
        term_is_true(term_is_unit(coefficient)))
      rank = 3;
  }
  return rank;
}

// The first order is by rank, the second as written, and the others are shuffled.
static void choose_order(Finder *finder, const int *ranks, size_t round) {
  size_t *order = finder->order;
  EACH (i, finder->variables) {
    size_t place = round < 2 ? i : hash_mix(round, i) % (i + 1);
    for (; !round && place && ranks[order[place - 1]] > ranks[i]; place--)
      order[place] = order[place - 1];
    if (round) order[i] = order[place];
    order[place] = i;
  }
}

bool has_model(const Signature *signature, Term formula, const Number *hints, Effort effort) {
  Arena *arena = &signature->store->arena;
  Finder finder = {signature, .variables = arithmetic_variables(formula), .hints = hints,
                   .linear = true};
  // Or normal forms would take the consequences for granted.
  Terms granted = signature->store->nonnegative;
  signature->store->nonnegative = (Terms){0};
  finder.formula = with_consequences(formula, finder.variables);
  signature->store->nonnegative = granted;
  Terms nodes = nodes_of(finder.formula);
  EACH (i, nodes) {
    Term node = nodes.items[i];
    if (!can_evaluate(node)) return false;
    if (node->op == OP_ZERO || node->op == OP_NONNEGATIVE) PUSH(arena, finder.tests, node);
    if (node->op == OP_PRODUCT) finder.linear = false;
  }
  size_t count = finder.variables.count, orders = count < 2 ? 1 : ORDERS;
  int *ranks = NEW_ARRAY(arena, int, count);
  EACH (i, finder.variables) ranks[i] = rank_of(&finder, nodes, finder.variables.items[i]);
  finder.values = NEW_ARRAY(arena, mpz_t, count);
  finder.assigned = NEW_ARRAY(arena, bool, count);
  finder.order = NEW_ARRAY(arena, size_t, count);
  for (size_t i = 0; i < count; i++) mpz_init(finder.values[i]);
  mpz_init(finder.small_primes);
  mpz_primorial_ui(finder.small_primes, SIEVE);
  bool found = false;
  size_t widest = effort == EFFORT_FULL ? WIDEST_SCAN : 8;
  for (finder.scan = 8; !found && finder.scan <= widest; finder.scan *= 32)
    for (size_t round = 0; !found && round < orders; round++) {
      finder.steps = finder.scan == 8                       ? STEPS / 1000
                     : finder.scan == WIDEST_SCAN && !round ? STEPS
                                                            : STEPS / 64;
      finder.retreat = SIZE_MAX;
      finder.near_misses = 0;
      choose_order(&finder, ranks, round);
      found = assign_from(&finder, 0);
    }
  for (size_t i = 0; i < count; i++) mpz_clear(finder.values[i]);
  mpz_clear(finder.small_primes);
  return found;
}
