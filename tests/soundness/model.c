#define INSIDE_KERNEL
#include "tests/soundness/model.h"

#include "tests/support/testing.h"

#include <stdlib.h>

enum { DIGIT_BITS = 4, DIGIT_MASK = 15, LEAST_INT = -4, INTS = 20 };

static void release_value(void *value) { mpq_clear(value); }

static mpq_ptr new_value(void) {
  mpq_ptr value = arena_alloc(&scratch, 1, sizeof(mpq_t));
  mpq_init(value);
  arena_defer(&scratch, release_value, value);
  return value;
}

Value value_from_long(long number) {
  mpq_ptr value = new_value();
  mpq_set_si(value, number, 1);
  return value;
}

long value_to_long(Value value) {
  assert_true(mpz_cmp_ui(mpq_denref(value), 1) == 0 && mpz_fits_slong_p(mpq_numref(value)));
  return mpz_get_si(mpq_numref(value));
}

static long long_of(Model *model, Term term) { return value_to_long(model_value(model, term)); }

static Value *slot_of(Model *model, Term term) {
  return (Value *)map_slot(&scratch, &model->values, &term, sizeof term);
}

void model_set(Model *model, Term variable, long number) {
  *slot_of(model, variable) = value_from_long(number);
}

Model model_with(Model *outer, Term variables, const Value *values) {
  Model inner = {outer->seed, .outer = outer};
  Terms leaves = leaves_in(variables);
  EACH (i, leaves) *slot_of(&inner, leaves.items[i]) = values[i];
  return inner;
}

long model_size(Model *model, Sort sort) { return long_of(model, sort->size); }

// The number of values, or 0 if there is no end to them.
static long count_of(Model *model, Sort sort) {
  if (sort->kind == SORT_BOOL) return 2;
  if (sort->kind == SORT_BITS) return 1L << model_size(model, sort);
  return sort->size ? model_size(model, sort) : 0;
}

Value model_constant(Model *model, Sort sort, Value number) {
  long count = count_of(model, sort);
  if (!count) return number;
  return value_from_long((long)mpz_fdiv_ui(mpq_numref(number), (unsigned long)count));
}

Value model_add(Model *model, Sort sort, Value a, Value b) {
  if (sort_is_bitwise(sort) || sort->kind == SORT_GALOIS)
    return value_from_long(value_to_long(a) ^ value_to_long(b));
  mpq_ptr sum = new_value();
  mpq_add(sum, a, b);
  return model_constant(model, sort, sum);
}

static long galois_times(long size, long a, long b) {
  static const long moduli[] = {[2] = 2, [4] = 7, [8] = 11, [16] = 19};
  long product = 0;
  for (; b; b /= 2) {
    if (b % 2) product ^= a;
    a *= 2;
    if (a >= size) a ^= moduli[size];
  }
  return product;
}

Value model_multiply(Model *model, Sort sort, Value a, Value b) {
  if (sort->kind == SORT_GALOIS)
    return value_from_long(galois_times(count_of(model, sort), value_to_long(a), value_to_long(b)));
  if (sort_is_bitwise(sort)) return value_from_long(value_to_long(a) & value_to_long(b));
  mpq_ptr product = new_value();
  mpq_mul(product, a, b);
  return model_constant(model, sort, product);
}

static Value one_of(Model *model, Sort sort) {
  return model_constant(model, sort, value_from_long(sort_is_bitwise(sort) ? -1 : 1));
}

static Value inverse_of(Model *model, Sort sort, Value a) {
  mpq_ptr inverse = new_value();
  if (sort->kind == SORT_REAL && mpq_sgn(a)) mpq_inv(inverse, a);
  for (long i = 0, count = count_of(model, sort); i < count; i++)
    if (value_to_long(model_multiply(model, sort, value_from_long(i), a)) == 1)
      mpq_set_si(inverse, i, 1);
  return inverse;
}

Value model_power(Model *model, Sort sort, Value base, long exponent) {
  Value result = one_of(model, sort);
  if (exponent < 0 && sort->kind == SORT_INT) return result;
  if (exponent < 0) base = inverse_of(model, sort, base);
  for (long i = 0; i < labs(exponent); i++) result = model_multiply(model, sort, result, base);
  return result;
}

static Value quotient_of(Value a, Value b) {
  mpq_ptr quotient = new_value();
  if (mpq_sgn(b)) mpz_fdiv_q(mpq_numref(quotient), mpq_numref(a), mpq_numref(b));
  return quotient;
}

static long window_of(Model *model, Sort sort, Term whole, long first) {
  long after = model_size(model, whole->sort) - first - model_size(model, sort);
  if (first < 0 || after < 0) return 0;
  return (long_of(model, whole) >> after) % count_of(model, sort);
}

static long digit_of(Model *model, Term table, long key) {
  return (long_of(model, table) >> (DIGIT_BITS * key)) & DIGIT_MASK;
}

static long random_value(Model *model, Sort sort, uint64_t seed);

// The entry of a variable, a FILL or a LAMBDA, whose keys may be ints.
static Value formula_at(Model *model, Term table, const Value *key) {
  if (table->op == OP_VARIABLE)
    return value_from_long(
        random_value(model, table->sort->parts[1],
                     hash_mix(hash_mix(model->seed, table->id), (uint64_t)value_to_long(*key))));
  if (table->op == OP_FILL) return model_value(model, table->args[0]);
  assert_int_equal(table->op, OP_LAMBDA);
  Model inner = model_with(model, table->args[0], key);
  return model_value(&inner, table->args[1]);
}

// Of an ITERATE with one column.
static Value state_of(Model *model, Term states, long rounds) {
  Value state = model_value(model, states->args[1]->args[0]);
  for (long round = 0; round < rounds; round++)
    state = formula_at(model, states->args[0]->args[0], (Value[]){value_from_long(round), state});
  return state;
}

// Of a limit that is at least 0.
static long first_of(Model *model, Term test, long limit) {
  long at = 0;
  while (at < limit && !mpq_sgn(formula_at(model, test, (Value[]){value_from_long(at)}))) at++;
  return at;
}

static long entry_of(Model *model, Op op, const Term *args, long key) {
  switch (op) {
  case OP_LAMBDA: {
    Model inner = model_with(model, args[0], (Value[]){value_from_long(key)});
    return long_of(&inner, args[1]);
  }
  case OP_CLIP: return digit_of(model, args[1], key) ? digit_of(model, args[0], key) : 0;
  case OP_FILL: return long_of(model, args[0]);
  case OP_STORE:
    return key == long_of(model, args[1]) ? long_of(model, args[2]) : digit_of(model, args[0], key);
  case OP_UNION: return digit_of(model, args[0], key) || digit_of(model, args[1], key);
  default: return digit_of(model, args[0], key) && !digit_of(model, args[1], key);
  }
}

static long whole_result(Model *model, Op op, Sort sort, size_t count, const Term *args) {
  long result = op == OP_AND;
  switch (op) {
  case OP_AND:
    for (size_t i = 0; i < count; i++) result &= long_of(model, args[i]);
    return result;
  case OP_ZERO: return mpq_sgn(model_value(model, args[0])) == 0;
  case OP_NONNEGATIVE: return mpq_sgn(model_value(model, args[0])) >= 0;
  case OP_SAME: return mpq_equal(model_value(model, args[0]), model_value(model, args[1])) != 0;
  case OP_CONCAT:
    for (size_t i = 0; i < count; i++)
      result = result * count_of(model, args[i]->sort) + long_of(model, args[i]);
    return result;
  case OP_SLICE:
  case OP_WINDOW: return window_of(model, sort, args[0], long_of(model, args[1]));
  case OP_SELECT: return digit_of(model, args[0], long_of(model, args[1]));
  case OP_CARD: return __builtin_popcountl((unsigned long)long_of(model, args[0]));
  default:
    assert_true(sort_is_table(sort));
    for (long key = 0; key < count_of(model, sort->parts[0]); key++)
      result |= entry_of(model, op, args, key) << (DIGIT_BITS * key);
    return result;
  }
}

// Of one variable. An int stays near 0, so its body must keep it to a range.
static bool holds_for_all(Model *model, Term variables, Term body) {
  assert_int_equal(variables->count, 1);
  long count = count_of(model, variables->args[0]->sort), least = count ? 0 : LEAST_INT;
  for (long i = 0; i < (count ? count : INTS); i++) {
    Model inner = model_with(model, variables, (Value[]){value_from_long(least + i)});
    if (!long_of(&inner, body)) return false;
  }
  return true;
}

static Value polynomial_at(Model *model, Sort sort, const Term *args) {
  Value total = value_from_long(0);
  for (long i = long_of(model, args[1]); i-- > 0;)
    total = model_add(model, sort, model_multiply(model, sort, total, model_value(model, args[2])),
                      formula_at(model, args[0], (Value[]){value_from_long(i)}));
  return total;
}

Value model_apply(Model *model, Op op, Sort sort, size_t count, const Term *args) {
  if (op == OP_FORALL) return value_from_long(holds_for_all(model, args[0], args[1]));
  if (op == OP_POLY) return polynomial_at(model, sort, args);
  if (op == OP_SELECT && args[0]->op == OP_VARIABLE && args[1]->sort->kind == SORT_INT)
    return formula_at(model, args[0], (Value[]){model_value(model, args[1])});
  if (op == OP_SELECT && args[0]->op == OP_ITERATE)
    return state_of(model, args[0], long_of(model, args[1]));
  if (op == OP_FIRST) return value_from_long(first_of(model, args[0], long_of(model, args[1])));
  Value first = model_value(model, args[0]);
  switch (op) {
  case OP_NATURAL: return mpq_sgn(first) < 0 ? value_from_long(0) : first;
  case OP_IF: return model_value(model, args[mpq_sgn(first) ? 1 : 2]);
  case OP_CAST: return model_constant(model, sort, first);
  case OP_INVERSE: return inverse_of(model, sort, first);
  case OP_QUOTIENT: return quotient_of(first, model_value(model, args[1]));
  case OP_POWER: return model_power(model, sort, first, long_of(model, args[1]));
  default: return value_from_long(whole_result(model, op, sort, count, args));
  }
}

static long random_value(Model *model, Sort sort, uint64_t seed) {
  seed = hash_mix(hash_mix(seed, 1), 2) >> 8;
  if (!sort_is_table(sort)) {
    long count = count_of(model, sort);
    return count ? (long)(seed % (uint64_t)count) : (long)(seed % 7) - 3;
  }
  long table = 0;
  for (long key = 0; key < count_of(model, sort->parts[0]); key++)
    table |= random_value(model, sort->parts[1], seed + (uint64_t)key) << (DIGIT_BITS * key);
  return table;
}

static Value evaluate(Model *model, Term term) {
  Sort sort = term->sort;
  if (term->op == OP_VARIABLE && model->outer) return model_value(model->outer, term);
  if (term->op == OP_VARIABLE)
    return value_from_long(random_value(model, sort, hash_mix(model->seed, term->id)));
  if (term->op != OP_SUM && term->op != OP_PRODUCT)
    return model_apply(model, term->op, sort, term->count, term->args);
  bool sum = term->op == OP_SUM;
  Value result = sum ? model_constant(model, sort, term->constant->value) : one_of(model, sort);
  EACH (i, *term) {
    Value part = model_value(model, term->args[i]), weight = term->weights[i]->value;
    if (sum)
      result = model_add(model, sort, result,
                         model_multiply(model, sort, model_constant(model, sort, weight), part));
    else
      result = model_multiply(model, sort, result,
                              model_power(model, sort, part, value_to_long(weight)));
  }
  return result;
}

Value model_value(Model *model, Term term) {
  Value value = map_get(&model->values, &term, sizeof term);
  if (!value) {
    value = evaluate(model, term);
    *slot_of(model, term) = value;
  }
  return value;
}
