// Slices and concatenations. A concatenation is never inside a sum or product, and a slice is taken
// of atoms only, unless the parameters leave open where it falls.
#define INSIDE_KERNEL
#include "prhl/kernel/terms/term.h"

static Term width_of(Term bits) { return bits->sort->size; }

static bool surely_at_most(Term a, Term b) { return surely_nonnegative(term_subtract(b, a)); }

static Term slice_within(Term bits, Term first, Term width);

static Term slice_mask(Term bits, Number mask, Term first, Sort sort) {
  Store *store = sort->store;
  Term after = term_subtract(width_of(bits), term_add(first, sort->size));
  Term length = term_number(store->integer, (long)mpz_sizeinbase(mpq_numref(mask->value), 2));
  long places = 0;
  if (term_to_long(after, &places) && places >= 0)
    return term_constant(sort, number_shift_right(store, mask, (unsigned long)places));
  if (!mask->sign || mask == store->minus_one || surely_at_most(length, after))
    return term_number(sort, mask->sign < 0 ? -1 : 0);
  return TERM_NODE(OP_SLICE, sort, term_constant(bits->sort, mask), first);
}

static Term slice_segments(Term bits, Term first, Sort sort) {
  Store *store = sort->store;
  Terms kept = {0};
  Term last = term_add(first, sort->size), start = term_zero(store->integer);
  EACH (i, *bits) {
    Term end = term_add(start, width_of(bits->args[i]));
    if (!surely_at_most(end, first) && !surely_at_most(last, start)) {
      Term from = surely_at_most(first, start)   ? start
                  : surely_at_most(start, first) ? first
                                                 : NULL;
      Term to = surely_at_most(end, last) ? end : surely_at_most(last, end) ? last : NULL;
      if (!from || !to || !surely_at_most(from, to)) return TERM_NODE(OP_SLICE, sort, bits, first);
      PUSH(&store->scratch, kept,
           slice_within(bits->args[i], term_subtract(from, start), term_subtract(to, from)));
    }
    start = end;
  }
  Term result = term_concat(store, kept.count, kept.items);
  return result->sort == sort ? result : TERM_NODE(OP_SLICE, sort, bits, first);
}

static Term slice_polynomial(Term bits, Term first, Sort sort) {
  if (bits->op == OP_PRODUCT) {
    Term result = term_one(sort);
    EACH (i, *bits) result = term_multiply(result, slice_within(bits->args[i], first, sort->size));
    return result;
  }
  Sum sum = sum_begin(sort);
  sum_add(&sum, weight_one(sort), slice_mask(bits, bits->constant, first, sort));
  EACH (i, *bits) {
    Term mask = slice_mask(bits, bits->weights[i], first, sort);
    sum_add(&sum, weight_one(sort),
            term_multiply(mask, slice_within(bits->args[i], first, sort->size)));
  }
  return sum_end(&sum);
}

static Term slice_once(Term bits, Term first, Sort sort) {
  const Term *args = bits->args;
  switch (bits->op) {
  case OP_SUM:
  case OP_PRODUCT: return slice_polynomial(bits, first, sort);
  case OP_CONCAT: return slice_segments(bits, first, sort);
  case OP_SLICE: return slice_within(args[0], term_add(args[1], first), sort->size);
  case OP_IF:
    return term_if(args[0], slice_within(args[1], first, sort->size),
                   slice_within(args[2], first, sort->size));
  default: return TERM_NODE(OP_SLICE, sort, bits, first);
  }
}

static Term slice_within(Term bits, Term first, Term width) {
  Sort sort = sort_bits(width);
  if (sort == bits->sort) return bits;
  if (term_is_zero(width)) return term_zero(sort);
  Term result = *store_result(OP_SLICE, bits, first, sort);
  if (result) return result;
  ArenaMark mark = arena_mark(&sort->store->scratch);
  result = slice_once(bits, first, sort);
  arena_rewind(&sort->store->scratch, mark);
  return *store_result(OP_SLICE, bits, first, sort) = result;
}

static bool surely_within(Term bits, Term first, Term width) {
  return !(first->has & HAS_VARIABLE) && surely_nonnegative(first) &&
         surely_at_most(term_add(first, width), width_of(bits));
}

Term term_slice(Term bits, Term first, Term width) {
  if (surely_within(bits, first, width)) return slice_within(bits, first, width);
  return term_window(bits, first, sort_bits(width));
}

Term term_bit(Term bits, Term position) {
  Sort integer = term_store(bits)->integer;
  if (bits->sort->kind != SORT_BITS || position->sort != integer)
    store_give_up(integer->store, false, "a term is ill-sorted");
  return term_slice(bits, position, term_one(integer));
}

bool term_halves(Term bits, Term cut, Term halves[2]) {
  if (bits->sort->kind != SORT_BITS) return false;
  Term start = term_zero(term_store(bits)->integer), rest = term_subtract(width_of(bits), cut);
  if (!SIDE_CONDITION(halves_within, surely_within(bits, cut, start))) return false;
  halves[0] = slice_within(bits, start, cut);
  halves[1] = slice_within(bits, cut, rest);
  return true;
}

// One term that is `a` followed by `b`, or NULL. The guess is checked by slicing it again.
static Term merge(Term a, Term b) {
  Store *store = term_store(a);
  Sort sort = sort_bits(term_add(width_of(a), width_of(b)));
  if (term_is_constant(a) && term_is_constant(b) && term_is_constant(width_of(b))) {
    Term scale = sort_card(b->sort), low = term_cast(store->integer, b);
    Term high = term_multiply(term_constant(store->integer, a->constant), scale);
    return term_constant(sort, term_add(high, low)->constant);
  }
  Term guess = term_zero(sort);
  for (size_t i = 0; i < summand_count(a); i++) {
    Summand part = summand_at(a, i);
    Term atom = part.term;
    if (part.weight != store->minus_one) return NULL;
    if (term_is_constant(atom))
      guess = term_add(guess, term_one(sort));
    else if (atom->op == OP_SLICE && atom->args[0]->op != OP_CONCAT &&
             surely_within(atom->args[0], atom->args[1], sort->size))
      guess = term_add(guess, slice_within(atom->args[0], atom->args[1], sort->size));
    else
      return NULL;
  }
  bool right = guess->op != OP_CONCAT && slice_within(guess, width_of(a), width_of(b)) == b &&
               slice_within(guess, term_zero(store->integer), width_of(a)) == a;
  return right ? guess : NULL;
}

Term term_concat(Store *store, size_t count, const Term *segments) {
  ArenaMark mark = arena_mark(&store->scratch);
  Terms flat = {0};
  Term width = term_zero(store->integer);
  for (size_t i = 0; i < count; i++) {
    bool nested = segments[i]->op == OP_CONCAT;
    width = term_add(width, width_of(segments[i]));
    for (size_t j = 0; j < (nested ? segments[i]->count : 1); j++) {
      Term segment = nested ? segments[i]->args[j] : segments[i];
      if (term_is_zero(width_of(segment))) continue;
      for (Term both; flat.count && (both = merge(flat.items[flat.count - 1], segment));) {
        segment = both;
        flat.count--;
      }
      PUSH(&store->scratch, flat, segment);
    }
  }
  Sort sort = sort_bits(width);
  Term result = !flat.count ? term_zero(sort)
                : flat.count == 1
                    ? flat.items[0]
                    : term_intern(OP_CONCAT, sort, flat.count, flat.items, NULL, NULL);
  arena_rewind(&store->scratch, mark);
  return result;
}

Term term_by_segments(Term (*operation)(Term, Term), Term segmented, Term other) {
  Store *store = term_store(other);
  if (other->sort != segmented->sort) store_give_up(store, false, "two widths differ");
  ArenaMark mark = arena_mark(&store->scratch);
  Term *parts = NEW_ARRAY(&store->scratch, Term, segmented->count);
  Term at = term_zero(store->integer);
  EACH (i, *segmented) {
    Term segment = segmented->args[i];
    parts[i] = operation(segment, slice_within(other, at, width_of(segment)));
    at = term_add(at, width_of(segment));
  }
  Term result = term_concat(store, segmented->count, parts);
  arena_rewind(&store->scratch, mark);
  return result;
}
