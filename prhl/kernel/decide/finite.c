// Lemmas about strings of bits, and about counting.
#define INSIDE_KERNEL
#include "prhl/kernel/decide/lemmas.h"

enum { LOW_BITS = 3, LISTED_WIDTH = 64, COUNTED_LIMIT = 5, CARDS_LIMIT = 4 };

static Term number_of(Term bits) { return term_cast(sort_numbers(bits->sort), bits); }

static bool is_among(const Terms *terms, Term term) {
  EACH (i, *terms)
    if (terms->items[i] == term) return true;
  return false;
}

// Flipping the bit of weight w takes w away if it is set, and else adds it.
static Term flipped(Term bits, long mask) {
  Term number = number_of(bits), total = number;
  if (mask == -1) return term_subtract(term_number(number->sort, -1), number);
  for (long weight = 1; weight <= mask; weight *= 2) {
    if (!(mask & weight)) continue;
    Term low =
        term_remainder(term_cast(term_store(bits)->integer, bits), int_like(bits, 2 * weight));
    Term step = term_number(number->sort, weight);
    total =
        term_add(total, term_if(term_below(low, int_like(bits, weight)), step, term_negate(step)));
  }
  return total;
}

void lemma_carries(Lemmas *lemmas, Term sum) {
  long mask = sum->constant->small;
  if (sum->sort->kind != SORT_BITS || term_is_constant(sum->sort->size) || !sum->constant->fits ||
      !mask || mask < -1 || mask >> LOW_BITS > 0)
    return;
  for (size_t i = 0; i < sum->count + (sum->count > 1); i++) {
    Term bits =
        i < sum->count ? sum->args[i] : term_add(sum, term_constant(sum->sort, sum->constant));
    if (bits->op != OP_CAST && !is_among(lemmas->others, number_of(bits))) continue;
    Term changed = term_add(bits, term_constant(sum->sort, sum->constant));
    lemma_always(lemmas, term_equal(changed, term_cast(sum->sort, flipped(bits, mask))));
  }
}

// The last bits of a number are its residue, and so depend only on those of the operands.
void lemma_low_bits(Lemmas *lemmas, Term slice) {
  Term whole = slice->args[0], width = slice->sort->size;
  if (whole->op != OP_CAST || whole->args[0]->sort->kind != SORT_MODULAR ||
      !SIDE_CONDITION(low_bits_are_last, term_add(slice->args[1], width) == whole->sort->size))
    return;
  lemma_always(lemmas, term_equal(slice, term_cast(slice->sort, term_cast(sort_numbers(slice->sort),
                                                                          whole->args[0]))));
}

static Term spelled_by(size_t count, const Term *pieces) {
  Term value = int_like(pieces[0], 0);
  for (size_t i = 0; i < count; i++)
    value = term_add(term_multiply(value, sort_card(pieces[i]->sort)),
                     term_cast(value->sort, pieces[i]));
  return value;
}

void lemma_digits(Lemmas *lemmas, Term cast) {
  Term bits = cast->args[0];
  if (bits->op != OP_CONCAT || cast->sort->kind != SORT_MODULAR ||
      term_is_constant(bits->sort->size))
    return;
  Term value = spelled_by(bits->count, bits->args);
  lemma_always(lemmas, term_equal(term_cast(value->sort, cast), value));
}

void lemma_slice_digits(Lemmas *lemmas, Term slice) {
  Term whole = slice->args[0], first = slice->args[1], halves[2];
  if (term_is_constant(whole->sort->size) || !is_among(lemmas->others, number_of(whole)) ||
      !term_halves(whole, term_is_zero(first) ? slice->sort->size : first, halves))
    return;
  lemma_always(lemmas, term_equal(term_cast(first->sort, whole), spelled_by(2, halves)));
}

// A string is zero when each of its bits is.
void lemma_bitwise(Lemmas *lemmas, Term test) {
  Term bits = test->args[0], one = int_like(test, 1);
  bool indexed = false;
  EACH (i, *lemmas->others) indexed |= lemmas->others->items[i]->has & HAS_WINDOW;
  if (!indexed || bits->sort->kind != SORT_BITS || bits->sort->size == one) return;
  Term at = term_variable(one->sort, "position");
  Term each = term_for_those(at, term_in_domain(at, bits->sort->size),
                             term_vanishes(term_slice(bits, at, one)));
  lemma_add(lemmas, each, test);
  lemma_add(lemmas, test, each);
}

void lemma_positions(Lemmas *lemmas, Term window) {
  Term bits = window->args[0], first = window->args[1], width = window->sort->size;
  long count = 0;
  lemma_always(lemmas, term_or(window_is_within(bits, first, width), term_vanishes(window)));
  if (!term_to_long(bits->sort->size, &count) || count > LISTED_WIDTH) return;
  for (long i = 0; i < count; i++)
    lemma_add(lemmas, term_equal(first, int_like(window, i)),
              term_equal(window, term_slice(bits, int_like(window, i), width)));
}

static void count_known_keys(Lemmas *lemmas, Term card) {
  Term set = card->args[0], most = sort_card(set->sort->parts[0]);
  Term inside = term_zero(set->sort), outside = inside;
  size_t keys = 0;
  EACH (i, *lemmas->others) {
    Term member = lemmas->others->items[i];
    if (member->op != OP_SELECT || member->args[0] != set || ++keys > COUNTED_LIMIT) continue;
    inside = term_update(inside, member->args[1], member);
    outside = term_update(outside, member->args[1], term_not(member));
  }
  if (keys > 1) lemma_always(lemmas, term_at_most(term_card(inside), card));
  if (keys > 1 && most)
    lemma_always(lemmas, term_at_most(term_add(card, term_card(outside)), most));
}

void lemma_subsets(Lemmas *lemmas, Term card) {
  Term set = card->args[0], key = term_variable(set->sort->parts[0], "key");
  Term member = term_select(set, key);
  size_t cards = 0;
  count_known_keys(lemmas, card);
  lemma_add(lemmas, term_forall(key, term_not(member)), term_vanishes(card));
  if (sort_card(key->sort))
    lemma_add(lemmas, term_forall(key, member), term_equal(card, sort_card(key->sort)));
  if (set->op == OP_MINUS)
    lemma_add(lemmas,
              term_for_those(key, term_select(set->args[1], key), term_select(set->args[0], key)),
              term_equal(term_add(card, term_card(set->args[1])), term_card(set->args[0])));
  for (size_t i = 0; i < 2 && (set->op == OP_UNION || set->op == OP_MINUS); i++) {
    Term a = set->args[i], b = set->args[1 - i];
    lemma_always(lemmas, term_equal(term_card(term_union(set->args[0], set->args[1])),
                                    term_add(term_card(a), term_card(term_minus(b, a)))));
    lemma_add(lemmas, term_for_those(key, term_select(b, key), term_not(term_select(a, key))),
              term_equal(term_card(term_minus(b, a)), term_card(b)));
  }
  EACH (i, *lemmas->others) {
    Term other = lemmas->others->items[i];
    if (other->op != OP_CARD || other == card || other->args[0]->sort != set->sort ||
        ++cards > CARDS_LIMIT)
      continue;
    Term theirs = term_select(other->args[0], key), within = term_for_those(key, member, theirs);
    lemma_add(lemmas, within, term_at_most(card, other));
    lemma_add(lemmas, term_and(within, term_equal(card, other)),
              term_for_those(key, theirs, member));
  }
}

// An abstract type has at least the values that are named.
void lemma_pigeonholes(Lemmas *lemmas, Term size) {
  Term named = NULL;
  size_t count = 0;
  EACH (i, *lemmas->others) {
    Term value = lemmas->others->items[i];
    if (value->sort->kind != SORT_ABSTRACT || value->sort->size != size || ++count > COUNTED_LIMIT)
      continue;
    named =
        term_update(named ? named : term_zero(sort_set(value->sort)), value, term_store(size)->yes);
  }
  if (count > 1) lemma_always(lemmas, term_at_most(term_card(named), size));
}
