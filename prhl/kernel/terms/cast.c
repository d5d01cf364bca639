// Casts: the number that a value stands for, reduced to fit another sort.
#define INSIDE_KERNEL
#include "prhl/kernel/terms/term.h"

enum { SHALLOW = 3 };

Sort sort_numbers(Sort bits) { return sort_modular(sort_card(bits), false); }

bool cast_is_bijective(Term cast) {
  return cast->op == OP_CAST &&
         (cast->sort->kind == SORT_BITS || cast->args[0]->sort->kind == SORT_BITS);
}

static bool reduces_to(Sort sort, Sort from) {
  return sort->kind == SORT_MODULAR && from->kind == SORT_MODULAR &&
         surely_divides(sort->size, from->size);
}

// From int to real or Z, or from Z to a divisor of its modulus: all keep sums and products.
static Term embed(Sort sort, Term a) {
  if (a == sort->size) return term_zero(sort);
  if (a->op == OP_SUM) {
    Sum sum = sum_begin(sort);
    sum_add(&sum, weight_one(sort), term_constant(sort, a->constant));
    EACH (i, *a) sum_add(&sum, a->weights[i], term_cast(sort, a->args[i]));
    return sum_end(&sum);
  }
  if (a->op == OP_PRODUCT) {
    Term result = term_one(sort);
    EACH (i, *a)
      result = term_multiply(result, term_raise(term_cast(sort, a->args[i]), a->weights[i]));
    return result;
  }
  if (a->op == OP_CAST && a->args[0]->sort == sort) return a->args[0];
  if (a->op == OP_CAST && reduces_to(sort, a->args[0]->sort)) return term_cast(sort, a->args[0]);
  if (a->op == OP_POWER && sort->kind == SORT_REAL && term_is_constant(a->args[0]) &&
      surely_nonnegative(a->args[1])) {
    Term power = term_power(term_cast(sort, a->args[0]), a->args[1]);
    if (power->op != OP_POWER) return power;
  }
  return TERM_NODE(OP_CAST, sort, a);
}

// From Z to the int between 0 and the modulus.
static Term residue(Term a) {
  Sort integer = term_store(a)->integer;
  if (term_is_constant(a)) {
    Term value = term_constant(integer, a->constant), modulus = a->sort->size;
    if (a->constant->sign < 0) value = term_add(value, modulus);
    if (surely_nonnegative(value) && surely_positive(term_subtract(modulus, value))) return value;
  }
  return TERM_NODE(OP_CAST, integer, a);
}

// Between bits[w] and Z[2^w]. A constant is the same number in both, by two's complement.
static Term reinterpret(Sort sort, Term a) {
  if (term_is_constant(a)) return term_constant(sort, a->constant);
  if (a->op == OP_CAST && a->args[0]->sort == sort) return a->args[0];
  return TERM_NODE(OP_CAST, sort, a);
}

// Between two widths, if it is known which is larger. Else NULL.
static Term resize(Sort sort, Term a) {
  Term extra = term_subtract(a->sort->size, sort->size), missing = term_negate(extra);
  if (surely_nonnegative(extra)) return term_slice(a, extra, sort->size);
  if (!surely_nonnegative(missing)) return NULL;
  return term_concat(sort->store, 2, (Term[]){term_zero(sort_bits(missing)), a});
}

static Term cast_once(Sort sort, Term a) {
  Store *store = sort->store;
  SortKind from = a->sort->kind, to = sort->kind;
  // Between bits and their numbers a conditional stays whole, or a chain of them would double.
  bool whole = (from == SORT_BITS && sort == sort_numbers(a->sort)) ||
               (to == SORT_BITS && a->sort == sort_numbers(sort));
  if (a->op == OP_IF && (!whole || a->depth <= SHALLOW))
    return term_if(a->args[0], term_cast(sort, a->args[1]), term_cast(sort, a->args[2]));
  if (from == SORT_BOOL) return term_if(a, term_number(sort, 1), term_zero(sort));
  if (from == SORT_GALOIS)
    return term_cast(sort, galois_reinterpret(sort_bits(a->sort->degree), a));
  if (to == SORT_GALOIS) return galois_reinterpret(sort, term_cast(sort_bits(sort->degree), a));
  if (to == SORT_BOOL) {
    Sort bit = from == SORT_BITS ? sort_bits(term_one(store->integer))
                                 : sort_modular(term_number(store->integer, 2), true);
    return term_not(term_vanishes(term_cast(bit, a)));
  }
  Term resized = from == SORT_BITS && to == SORT_BITS ? resize(sort, a) : NULL;
  if (resized) return resized;
  if (from == SORT_BITS) return term_cast(sort, reinterpret(sort_numbers(a->sort), a));
  if (to == SORT_BITS) return reinterpret(sort, term_cast(sort_numbers(sort), a));
  if (reduces_to(sort, a->sort)) {
    Term reduced =
        a->op == OP_SUM || a->op == OP_PRODUCT ? embed(sort, a) : residue_reduce(sort, a);
    return reduced ? reduced : TERM_NODE(OP_CAST, sort, residue(a));
  }
  return from == SORT_MODULAR ? term_cast(sort, residue(a)) : embed(sort, a);
}

Term term_cast(Sort sort, Term a) {
  if (a->sort == sort) return a;
  if (!sort_is_ring(sort) || !sort_is_ring(a->sort) || a->sort->kind == SORT_REAL)
    store_give_up(sort->store, false, "there is no such cast");
  Term result = *store_result(OP_CAST, a, NULL, sort);
  if (result) return result;
  result = cast_once(sort, a);
  return *store_result(OP_CAST, a, NULL, sort) = result;
}
