// Slices at a position that may be out of range, where they are zero. They are taken of atoms only.
#define INSIDE_KERNEL
#include "prhl/kernel/terms/term.h"

enum { MASK_BITS_LIMIT = 8 };

Term window_is_within(Term bits, Term first, Term width) {
  return term_and(term_nonnegative(first), term_at_most(term_add(first, width), bits->sort->size));
}

static Term position_of_weight(Term bits, Term exponent) {
  return term_subtract(term_subtract(bits->sort->size, term_one(exponent->sort)), exponent);
}

bool is_single_bit(Term bits) {
  if (bits->sort->kind != SORT_BITS || bits->op != OP_CAST || bits->args[0]->op != OP_CAST)
    return false;
  Term power = bits->args[0]->args[0];
  long base = 0;
  return power->op == OP_POWER && power->sort->kind == SORT_INT &&
         term_to_long(power->args[0], &base) && base == 2;
}

// The position of a single bit, which may be out of range. NULL for any other string.
static Term only_one(Term bits) {
  if (!is_single_bit(bits)) return NULL;
  return position_of_weight(bits, term_natural(bits->args[0]->args[0]->args[1]));
}

Term masked_bit(Term bits) {
  for (size_t i = 0; i < factor_count(bits); i++) {
    Term mask = factor_at(bits, i).term, position = only_one(mask), others = NULL, rest = NULL;
    if (!position) continue;
    term_split(bits, mask, &others, &rest);
    return term_slice(others, position, term_one(position->sort));
  }
  return NULL;
}

static Term window_of_mask(Term mask, Term first, Sort sort) {
  Store *store = sort->store;
  Term within = window_is_within(mask, first, sort->size), total = term_zero(sort);
  Number ones = mask->constant;
  if (ones->sign < 0) {
    total = term_indicator(sort, within);
    ones = weight_add(mask->sort, ones, store->minus_one);
  }
  mpz_srcptr value = mpq_numref(ones->value);
  if (ones->sign &&
      (sort->size != term_one(store->integer) || mpz_popcount(value) > MASK_BITS_LIMIT))
    return TERM_NODE(OP_WINDOW, sort, mask, first);
  for (mp_bitcnt_t at = mpz_scan1(value, 0); at != ~(mp_bitcnt_t)0; at = mpz_scan1(value, at + 1)) {
    Term position = position_of_weight(mask, term_number(store->integer, (long)at));
    total = term_add(total, term_indicator(sort, term_and(within, term_equal(first, position))));
  }
  return total;
}

static Term window_of_sum(Term sum, Term first, Sort sort) {
  Term total = term_zero(sort);
  for (size_t i = 0; i < summand_count(sum); i++) {
    Summand part = summand_at(sum, i);
    Term own =
        term_is_constant(part.term) ? term_one(sort) : term_slice(part.term, first, sort->size);
    if (term_is_constant(part.term) || part.weight != weight_one(sort))
      own = term_multiply(own, window_of_mask(term_constant(sum->sort, part.weight), first, sort));
    total = term_add(total, own);
  }
  return total;
}

static Term window_once(Term bits, Term first, Sort sort) {
  const Term *args = bits->args;
  Term width = sort->size, result = NULL;
  bool single = width == term_one(width->sort);
  if (bits->op == OP_SUM) return window_of_sum(bits, first, sort);
  if (bits->op == OP_IF)
    return term_if(args[0], term_slice(args[1], first, width), term_slice(args[2], first, width));
  if (bits->op == OP_SLICE)
    return term_if(window_is_within(bits, first, width),
                   term_slice(args[0], term_add(args[1], first), width), term_zero(sort));
  if (bits->op == OP_PRODUCT) {
    result = term_one(sort);
    EACH (i, *bits) result = term_multiply(result, term_slice(args[i], first, width));
  } else if (single && bits->op == OP_CONCAT) {
    result = term_zero(sort);
    EACH (i, *bits) {
      result = term_add(result, term_slice(args[i], first, width));
      first = term_subtract(first, args[i]->sort->size);
    }
  } else if (single && only_one(bits)) {
    result = term_indicator(
        sort, term_and(window_is_within(bits, first, width), term_equal(first, only_one(bits))));
  }
  return result ? result : TERM_NODE(OP_WINDOW, sort, bits, first);
}

Term term_window(Term bits, Term first, Sort sort) {
  Term result = *store_result(OP_WINDOW, bits, first, sort);
  if (!result) result = window_once(bits, first, sort);
  return *store_result(OP_WINDOW, bits, first, sort) = result;
}
