// Equations and inequalities in normal form.
#define INSIDE_KERNEL
#include "prhl/kernel/terms/term.h"

enum { FACTORED_LIMIT = 1 << 24 };

static bool floor_is_nonnegative(Term a) { return a->floor && a->floor->sign >= 0; }

bool surely_nonnegative(Term a) {
  if (floor_is_nonnegative(a)) return true;
  if (a->sort->kind != SORT_INT || (a->has & HAS_VARIABLE)) return false;
  const Terms *known = &term_store(a)->nonnegative;
  EACH (i, *known)
    if (floor_is_nonnegative(term_subtract(a, known->items[i]))) return true;
  return false;
}

bool surely_positive(Term a) {
  if (!sort_is_ordered(a->sort)) return false;
  if (a->floor && a->floor->sign > 0) return true;
  if (a->sort->kind == SORT_INT)
    return !(a->has & HAS_VARIABLE) && surely_nonnegative(term_subtract(a, term_one(a->sort)));
  return a->op == OP_INVERSE && surely_positive(a->args[0]);
}

// A real as an int, if all its atoms are ints and its weights whole. Else NULL.
static Term as_integer(Term a) {
  Sort integer = term_store(a)->integer;
  if (a->op == OP_CAST) return a->args[0];
  if (a->op == OP_IF) return term_indicator(integer, a->args[0]);
  if (a->op != OP_SUM && a->op != OP_PRODUCT) return NULL;
  if (a->op == OP_SUM && !a->constant->whole) return NULL;
  Term result = a->op == OP_SUM ? term_constant(integer, a->constant) : term_one(integer);
  EACH (i, *a) {
    Term part = a->weights[i]->whole ? as_integer(a->args[i]) : NULL;
    if (!part) return NULL;
    result = a->op == OP_SUM ? term_add(result, term_scale(a->weights[i], part))
                             : term_multiply(result, term_raise(part, a->weights[i]));
  }
  return result;
}

// The greatest common divisor of the weights, with or without the constant.
static Number content(Term a, bool with_constant) {
  Store *store = term_store(a);
  if (a->op != OP_SUM || a->sort->kind == SORT_GALOIS) return store->one;
  Number divisor = with_constant ? number_gcd(store, a->constant, store->zero) : store->zero;
  EACH (i, *a) divisor = number_gcd(store, divisor, a->weights[i]);
  return divisor->sign ? divisor : store->one;
}

// Divides each weight as a rational, which the divisor must leave whole except on the reals.
static Term divide_weights(Term a, Number divisor) {
  if (divisor == term_store(a)->one) return a;
  Sum sum = sum_begin(a->sort);
  for (size_t i = 0; i < summand_count(a); i++) {
    Summand part = summand_at(a, i);
    sum_add(&sum, weight_divide(term_store(a)->real, part.weight, divisor), part.term);
  }
  return sum_end(&sum);
}

// A term with the sign of the real `a`, without positive denominators, and an int if it can be.
static Term same_sign(Term a) {
  Store *store = term_store(a);
  ArenaMark mark = arena_mark(&store->scratch);
  Terms atoms = {0};
  if (a->has & HAS_INVERSE) term_atoms(&store->scratch, a, &atoms);
  EACH (i, atoms)
    if (atoms.items[i]->op == OP_INVERSE && surely_positive(atoms.items[i]))
      a = term_clear_inverse(a, atoms.items[i]);
  arena_rewind(&store->scratch, mark);
  a = divide_weights(a, content(a, true));
  Term whole = as_integer(a);
  return whole ? whole : a;
}

static bool leads_negative(Term a) {
  return a->op == OP_SUM && (a->count ? a->weights[a->count - 1] : a->constant)->sign < 0;
}

// A positive number is 0 modulo a prime when the prime is one of its factors.
static Term prime_divides(Term prime, long number) {
  Term result = term_store(prime)->no;
  for (long factor = 2; number > 1; factor++) {
    if (factor * factor > number) factor = number;
    if (number % factor) continue;
    result = term_or(result, term_equal(prime, term_number(prime->sort, factor)));
    while (number % factor == 0) number /= factor;
  }
  return result;
}

static Term constant_vanishes(Term a) {
  Sort sort = a->sort;
  Store *store = sort->store;
  if (!a->constant->sign) return store->yes;
  if (!sort->size || term_is_constant(sort->size) || sort->kind == SORT_GALOIS) return store->no;
  if (sort->kind == SORT_BITS) {
    long zeros = (long)mpz_scan1(mpq_numref(a->constant->value), 0);
    return term_at_most(sort->size, term_number(store->integer, zeros));
  }
  if (leads_negative(a)) a = term_negate(a);
  if (surely_positive(term_subtract(sort->size, term_constant(store->integer, a->constant))))
    return store->no;
  if (a->constant == store->one) return term_equal(sort->size, term_one(store->integer));
  if (sort->field && a->constant->fits && a->constant->small < FACTORED_LIMIT)
    return prime_divides(sort->size, a->constant->small);
  return TERM_NODE(OP_ZERO, store->boolean, a);
}

// Where there are no zero divisors: pulls out one factor that all monomials share, or gives NULL.
static Term factor_out(Term a) {
  Store *store = term_store(a);
  if (a->op == OP_INVERSE) return term_vanishes(a->args[0]);
  if (a->op != OP_SUM && a->op != OP_PRODUCT) return NULL;
  Number divisor = content(a, true);
  if (divisor != store->one)
    return term_or(term_vanishes(term_constant(a->sort, divisor)),
                   term_vanishes(divide_weights(a, divisor)));
  Term last = summand_at(a, summand_count(a) - 1).term;
  for (size_t i = 0; i < factor_count(last); i++) {
    Summand factor = factor_at(last, i);
    Term coefficient = NULL, rest = NULL;
    if (a->op == OP_PRODUCT && a->count == 1) return term_vanishes(factor.term);
    term_split(a, factor.term, &coefficient, &rest);
    if (term_is_zero(rest)) return term_or(term_vanishes(factor.term), term_vanishes(coefficient));
  }
  return NULL;
}

// A test of `w * (if c then 3 else 5) + k` is a test of c. NULL for any other term.
static Term test_branches(Term (*test)(Term), Term a) {
  Term choice = a->op == OP_SUM && a->count == 1 ? a->args[0] : a;
  if (choice->op != OP_IF || !term_is_constant(choice->args[1]) ||
      !term_is_constant(choice->args[2]))
    return NULL;
  Term then = a == choice ? choice->args[1] : term_rebuild(a, &choice->args[1]);
  Term otherwise = a == choice ? choice->args[2] : term_rebuild(a, &choice->args[2]);
  return term_if(choice->args[0], test(then), test(otherwise));
}

Term term_vanishes(Term a) {
  Store *store = term_store(a);
  if (a->sort->kind == SORT_BOOL) return term_not(a);
  if (term_is_constant(a)) return constant_vanishes(a);
  if (a->op == OP_CONCAT) {
    Term result = store->yes;
    EACH (i, *a) result = term_and(result, term_vanishes(a->args[i]));
    return result;
  }
  Term moved = a->sort->size && (a->has & HAS_MODULAR) ? galois_equation(a) : a;
  if (moved != a) return term_vanishes(moved);
  if (a->sort->kind == SORT_REAL) a = same_sign(a);
  if (term_is_constant(a)) return constant_vanishes(a);
  Sort sort = a->sort;
  Term tested = test_branches(term_vanishes, a);
  if (tested) return tested;
  if (sort_is_ordered(sort) && (surely_positive(a) || surely_positive(term_negate(a))))
    return store->no;
  if (!sort_is_bitwise(sort) && leads_negative(a)) a = term_negate(a);
  if (a->op == OP_CAST && sort->kind != SORT_REAL && a->args[0]->sort->kind != SORT_INT)
    return term_vanishes(a->args[0]);
  Term less = sort->kind == SORT_MODULAR ? residue_without_factor(a)
              : sort->kind == SORT_BITS  ? masked_bit(a)
                                         : NULL;
  if (less) return term_vanishes(less);
  Term factored = sort->field || sort->kind == SORT_INT ? factor_out(a) : NULL;
  return factored ? factored : TERM_NODE(OP_ZERO, store->boolean, a);
}

Term term_equal(Term a, Term b) {
  Store *store = term_store(a);
  if (a->sort != b->sort) store_give_up(store, false, "an equation mixes two sorts");
  if (a == b) return store->yes;
  if (a->op == OP_CAST && b->op == OP_CAST && a->args[0]->sort == b->args[0]->sort &&
      a->sort->kind == SORT_INT)
    return term_equal(a->args[0], b->args[0]);
  if (sort_is_ring(a->sort)) return term_vanishes(term_subtract(a, b));
  if (a->op != OP_TUPLE)
    return TERM_NODE(OP_SAME, store->boolean, a->id < b->id ? a : b, a->id < b->id ? b : a);
  ArenaMark mark = arena_mark(&store->scratch);
  Term *parts = NEW_ARRAY(&store->scratch, Term, a->count);
  EACH (i, *a) parts[i] = term_equal(a->args[i], b->args[i]);
  Term result = term_all(store, a->count, parts);
  arena_rewind(&store->scratch, mark);
  return result;
}

Term term_nonnegative(Term a) {
  Store *store = term_store(a);
  if (a->sort->kind == SORT_REAL) a = same_sign(a);
  if (surely_nonnegative(a)) return store->yes;
  if (surely_positive(term_negate(a))) return store->no;
  Term tested = test_branches(term_nonnegative, a);
  if (tested) return tested;
  if (a->sort->kind == SORT_REAL) return TERM_NODE(OP_NONNEGATIVE, store->boolean, a);
  // On ints, a >= 0 and -a - 1 >= 0 are one atom, and the constant rounds down.
  if (leads_negative(a))
    return term_not(term_nonnegative(term_subtract(term_negate(a), term_one(a->sort))));
  Number divisor = content(a, false);
  if (divisor != store->one) {
    Term constant = term_constant(a->sort, a->constant);
    a = term_add(divide_weights(term_subtract(a, constant), divisor),
                 term_quotient(constant, term_constant(a->sort, divisor)));
  }
  return TERM_NODE(OP_NONNEGATIVE, store->boolean, a);
}

Term term_at_most(Term a, Term b) { return term_nonnegative(term_subtract(b, a)); }

Term term_below(Term a, Term b) { return term_not(term_at_most(b, a)); }
