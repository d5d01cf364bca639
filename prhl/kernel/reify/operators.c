// The language's operators on terms, each with the condition under which it does not fail.
#define INSIDE_KERNEL
#include "prhl/kernel/reify/reify.h"

static Term length_of(Run *run, const Type *type) { return reify(run, type->size); }

static void require_position(Run *run, Term first, Term width, Term length) {
  run_require(run, term_and(term_nonnegative(first), term_at_most(term_add(first, width), length)));
}

static bool is_listed_array(Run *run, const Type *type) {
  return term_is_constant(length_of(run, type));
}

Term reify_index(Run *run, const Type *type, Term whole, Term index) {
  Store *store = run->signature->store;
  Term one = term_one(store->integer);
  if (type->kind == TYPE_MAP || type->kind == TYPE_FUNCTION) {
    index = value_key(run->signature, type->parts.items[0], index);
    run_require(run, term_select(whole->args[0], index));
    return term_select(whole->args[1], index);
  }
  if (type->kind == TYPE_LIST) {
    require_position(run, index, one, term_natural(whole->args[0]));
    return term_select(whole->args[1], index);
  }
  require_position(run, index, one, length_of(run, type));
  if (type->kind == TYPE_BITS) return term_not(term_vanishes(term_slice(whole, index, one)));
  if (!is_listed_array(run, type)) return term_select(whole, index);
  long position = 0;
  if (term_to_long(index, &position) && position >= 0 && (size_t)position < whole->count)
    return whole->args[position];
  if (!whole->count) return term_zero(signature_sort(run->signature, type->parts.items[0]));
  Term result = whole->args[whole->count - 1];
  for (size_t i = whole->count - 1; i-- > 0;)
    result =
        term_if(term_equal(index, term_number(store->integer, (long)i)), whole->args[i], result);
  return result;
}

// The string whose only 1 is at this position.
static Term single_bit(Sort sort, Term index) {
  Term one = term_one(index->sort), after = term_subtract(term_subtract(sort->size, index), one);
  if ((index->has & HAS_VARIABLE) || !surely_nonnegative(index) || !surely_nonnegative(after))
    return term_cast(sort, term_power(term_add(one, one), after));
  Term parts[] = {term_zero(sort_bits(index)), term_one(sort_bits(one)),
                  term_zero(sort_bits(after))};
  return term_concat(sort->store, 3, parts);
}

Term reify_replace(Run *run, const Type *type, Term whole, Term index, Term part) {
  Store *store = run->signature->store;
  if (type->kind == TYPE_MAP) {
    Term key = value_key(run->signature, type->parts.items[0], index);
    return term_pair(term_update(whole->args[0], key, store->yes),
                     term_update(whole->args[1], key, part));
  }
  if (type->kind == TYPE_LIST) {
    require_position(run, index, term_one(store->integer), term_natural(whole->args[0]));
    return term_pair(whole->args[0], term_update(whole->args[1], index, part));
  }
  require_position(run, index, term_one(store->integer), length_of(run, type));
  if (type->kind == TYPE_BITS) {
    Term mask = single_bit(whole->sort, index),
         cleared = term_add(whole, term_multiply(whole, mask));
    return term_if(part, term_add(cleared, mask), cleared);
  }
  if (!is_listed_array(run, type)) return term_update(whole, index, part);
  ArenaMark mark = arena_mark(&store->scratch);
  Term *parts = arena_copy(&store->scratch, whole->args, whole->count, sizeof(Term));
  long position = 0;
  if (!term_to_long(index, &position))
    EACH (i, *whole)
      parts[i] = term_if(term_equal(index, term_number(store->integer, (long)i)), part, parts[i]);
  else if (position >= 0 && (size_t)position < whole->count)
    parts[position] = part;
  Term result = term_tuple(store, whole->count, parts);
  arena_rewind(&store->scratch, mark);
  return result;
}

static Term reify_divide(Run *run, const Expr *expr, Term a, Term b) {
  if (a->sort->kind == SORT_INT) {
    run_require(run, term_not(term_vanishes(b)));
    return expr->kind == EXPR_DIVIDE ? term_quotient(a, b) : term_remainder(a, b);
  }
  run_require(run, term_is_unit(b));
  return term_multiply(a, term_inverse(b));
}

static Term reify_power(Run *run, const Type *type, Term base, Term exponent) {
  if (type->kind == TYPE_GROUP) return term_multiply(base, term_cast(base->sort, exponent));
  Term natural = term_nonnegative(exponent);
  run_require(run, type->kind == TYPE_INT ? natural : term_or(natural, term_is_unit(base)));
  return term_power(base, exponent);
}

static Term ring_operator(Run *run, const Expr *expr, Term a, Term b) {
  switch (expr->kind) {
  case EXPR_ADD: return term_add(a, b);
  case EXPR_SUBTRACT: return term_subtract(a, b);
  case EXPR_MULTIPLY: return term_multiply(a, b);
  case EXPR_NEGATE: return term_negate(a);
  default: return reify_divide(run, expr, a, b);
  }
}

static Term reify_arithmetic(Run *run, const Expr *expr, Term a, Term b) {
  switch (expr->type->kind) {
  case TYPE_SET: return expr->kind == EXPR_ADD ? term_union(a, b) : term_minus(a, b);
  case TYPE_GROUP: return expr->kind == EXPR_MULTIPLY ? term_add(a, b) : term_subtract(a, b);
  case TYPE_BITS: {
    Sort numbers = sort_numbers(a->sort);
    return term_cast(a->sort,
                     ring_operator(run, expr, term_cast(numbers, a), term_cast(numbers, b)));
  }
  default: return ring_operator(run, expr, a, b);
  }
}

static Term reify_value(Run *run, const Expr *expr, const Term *operands) {
  Store *store = run->signature->store;
  Sort sort = signature_sort(run->signature, expr->type);
  if (expr->type->kind == TYPE_LIST) return reify_list(run, expr, operands);
  switch (expr->kind) {
  case EXPR_NUMBER: return term_constant(sort, number_from_integer(store, expr->number));
  case EXPR_BOOL: return expr->truth ? store->yes : store->no;
  case EXPR_GENERATOR:
  case EXPR_ONES: return term_one(sort);
  case EXPR_ZEROS:
  case EXPR_NONE: return term_zero(sort);
  case EXPR_SOME: return term_pair(store->yes, operands[0]);
  case EXPR_CAST: return term_cast(sort, operands[0]);
  case EXPR_SLICE:
    require_position(run, operands[1], sort->size, operands[0]->sort->size);
    return term_slice(operands[0], operands[1], sort->size);
  case EXPR_SET: {
    Term set = term_zero(sort);
    EACH (i, expr->operands)
      set = term_update(set, value_key(run->signature, expr->type->parts.items[0], operands[i]),
                        store->yes);
    return set;
  }
  case EXPR_FILL: {
    if (!is_listed_array(run, expr->type)) return term_fill(store->integer, operands[0]);
    Term *parts = NEW_ARRAY(&store->arena, Term, sort->count);
    EACH (i, *sort) parts[i] = operands[0];
    return term_tuple(store, sort->count, parts);
  }
  case EXPR_TUPLE:
  case EXPR_ARRAY: return term_tuple(store, expr->operands.count, operands);
  default: store_give_up(store, false, "the kernel does not know this expression");
  }
}

static Term keys_of(Term collection) {
  return collection->op == OP_TUPLE ? collection->args[0] : collection;
}

static Term apply_operator(Run *run, const Expr *expr, const Term *operands) {
  if (expr->kind == EXPR_TYPE_CARD) return signature_card(run->signature, expr->counted);
  if (!expr->operands.count) return reify_value(run, expr, operands);
  Term a = operands[0], b = operands[expr->operands.count > 1];
  const Type *type = expr->operands.items[0]->type;
  switch (expr->kind) {
  case EXPR_PART: return a->args[expr->index];
  case EXPR_VALUE: run_require(run, a->args[0]); return a->args[1];
  case EXPR_INDEX: return reify_index(run, type, a, b);
  case EXPR_NOT: return term_not(a);
  case EXPR_EQUAL: return values_equal(run->signature, type, a, b);
  case EXPR_NOT_EQUAL: return term_not(values_equal(run->signature, type, a, b));
  case EXPR_LESS: return term_below(a, b);
  case EXPR_LESS_EQUAL: return term_at_most(a, b);
  case EXPR_GREATER: return term_below(b, a);
  case EXPR_GREATER_EQUAL: return term_at_most(b, a);
  case EXPR_IN: return term_select(keys_of(b), value_key(run->signature, type, a));
  case EXPR_LENGTH:
    return type->kind == TYPE_LIST ? term_natural(a->args[0]) : length_of(run, type);
  case EXPR_CONCAT:
    return type->kind == TYPE_LIST ? reify_list(run, expr, operands)
                                   : term_concat(run->signature->store, 2, operands);
  case EXPR_XOR: return term_add(a, b);
  case EXPR_BIT_AND: return term_multiply(a, b);
  case EXPR_BIT_OR:
    return a->sort->kind == SORT_BOOL ? term_or(a, b)
                                      : term_add(term_add(a, b), term_multiply(a, b));
  case EXPR_ADD:
  case EXPR_SUBTRACT:
  case EXPR_MULTIPLY:
  case EXPR_DIVIDE:
  case EXPR_REMAINDER:
  case EXPR_NEGATE: return reify_arithmetic(run, expr, a, b);
  case EXPR_POWER: return reify_power(run, type, a, b);
  case EXPR_ABS: return term_if(term_nonnegative(a), a, term_negate(a));
  case EXPR_POLY: {
    Entries coefficients = value_entries(run->signature, type, a);
    return term_poly(coefficients.table, coefficients.domain, b);
  }
  case EXPR_LOG: return a;
  case EXPR_CARD: return term_card(keys_of(a));
  default: return reify_value(run, expr, operands);
  }
}

Term reify_operator(Run *run, const Expr *expr, const Term *operands) {
  Term result = apply_operator(run, expr, operands);
  Sort sort = signature_sort(run->signature, expr->type);
  // Widths that only `where` makes equal, as in a concatenation, are written as the type has them.
  if (result->sort != sort && sort->kind == SORT_BITS) result = term_cast(sort, result);
  if (result->sort != sort)
    store_give_up(sort->store, false, "the kernel cannot see that two sizes are equal");
  return result;
}
