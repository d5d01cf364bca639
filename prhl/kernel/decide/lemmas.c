// The table of lemmas, and those about the operators that Z3 sees as unknown functions.
#define INSIDE_KERNEL
#include "prhl/kernel/decide/lemmas.h"

static void about_power(Lemmas *lemmas, Term power) {
  Term base = power->args[0], exponent = power->args[1], one = int_like(power, 1);
  if (power->sort->kind != SORT_INT || !surely_nonnegative(term_subtract(base, int_like(power, 2))))
    return;
  lemma_always(lemmas, term_below(exponent, power));
  lemma_always(lemmas, term_implies(term_below(exponent, one), term_equal(power, one)));
  lemma_always(lemmas, term_implies(term_equal(exponent, one), term_equal(power, base)));
  lemma_always(lemmas, term_implies(term_at_most(one, exponent), term_at_most(base, power)));
  EACH (i, *lemmas->others) {
    Term other = lemmas->others->items[i];
    if (other->op != OP_POWER || other == power || other->args[0] != base) continue;
    Term larger = term_and(term_nonnegative(exponent), term_below(exponent, other->args[1]));
    Term next = term_multiply(base, power),
         adjacent = term_equal(term_add(exponent, one), other->args[1]);
    lemma_always(lemmas, term_implies(larger, term_at_most(next, other)));
    lemma_always(lemmas, term_implies(term_and(larger, adjacent), term_equal(next, other)));
  }
}

static void about_quotient(Lemmas *lemmas, Term quotient) {
  Term divisor = quotient->args[1], zero = int_like(quotient, 0);
  Term rest = term_subtract(quotient->args[0], term_multiply(divisor, quotient));
  Term above = term_and(term_at_most(zero, rest), term_below(rest, divisor));
  Term below = term_and(term_below(divisor, rest), term_at_most(rest, zero));
  lemma_always(lemmas, term_implies(term_below(zero, divisor), above));
  lemma_always(lemmas, term_implies(term_below(divisor, zero), below));
}

static void about_card(Lemmas *lemmas, Term card) {
  Term set = card->args[0], most = sort_card(set->sort->parts[0]);
  if (most) lemma_always(lemmas, term_at_most(card, most));
  if (set->op == OP_UNION || set->op == OP_MINUS) {
    Term a = term_card(set->args[0]), b = term_card(set->args[1]);
    bool joins = set->op == OP_UNION;
    lemma_always(lemmas, term_at_most(card, joins ? term_add(a, b) : a));
    lemma_always(lemmas, term_at_most(joins ? a : term_subtract(a, b), card));
    if (joins) lemma_always(lemmas, term_at_most(b, card));
  }
  EACH (i, *lemmas->others) {
    Term member = lemmas->others->items[i];
    if (member->op != OP_SELECT || member->args[0] != set) continue;
    lemma_always(lemmas, term_implies(member, term_below(int_like(card, 0), card)));
    if (most) lemma_always(lemmas, term_or(member, term_below(card, most)));
  }
}

// Constructors would fold these facts away, so the nodes are made directly.
static void about_bits(Lemmas *lemmas, Term term) {
  Store *store = term_store(term);
  bool exact = term->sort->kind == SORT_BITS && term_is_constant(term->sort->size);
  if (exact || (term->sort->kind != SORT_BITS && term->sort->kind != SORT_GALOIS) ||
      !term_is_constant(term) || !term->constant->sign)
    return;
  lemma_always(lemmas, term_equal(TERM_NODE(OP_ZERO, store->boolean, term), term_vanishes(term)));
}

static void about_cast(Lemmas *lemmas, Term cast) {
  if (!cast_is_bijective(cast)) return;
  Term inner = cast->args[0];
  Term vanishes = TERM_NODE(OP_ZERO, term_store(cast)->boolean, cast);
  lemma_always(lemmas, term_equal(vanishes, term_vanishes(inner)));
  EACH (i, *lemmas->others) {
    Term other = lemmas->others->items[i];
    if (other->op != OP_CAST || other->id >= cast->id || !cast_is_bijective(other)) continue;
    if (other->sort == cast->sort && other->args[0]->sort == inner->sort)
      lemma_always(lemmas,
                   term_implies(term_equal(cast, other), term_equal(inner, other->args[0])));
    if (other->sort == inner->sort && other->args[0]->sort == cast->sort)
      lemma_always(lemmas, term_equal(term_equal(cast, other->args[0]), term_equal(inner, other)));
  }
}

static void about_natural(Lemmas *lemmas, Term natural) {
  Term a = natural->args[0];
  lemma_always(lemmas, term_equal(natural, term_if(term_nonnegative(a), a, int_like(a, 0))));
}

static void about_inverse(Lemmas *lemmas, Term inverse) {
  if (!inverse->sort->field) return;
  Term inverts = term_equal(term_multiply(inverse, inverse->args[0]), term_one(inverse->sort));
  lemma_always(lemmas, term_or(term_vanishes(inverse->args[0]), inverts));
}

static void about_prime(Lemmas *lemmas, Term term) {
  if (term->sort->kind != SORT_INT || (term->has & HAS_VARIABLE) ||
      !sort_modular(term, false)->field)
    return;
  Term half = term_quotient(term, int_like(term, 2));
  Term odd = term_equal(term, term_add(term_add(half, half), int_like(term, 1)));
  lemma_always(lemmas, term_or(term_equal(term, int_like(term, 2)), odd));
}

const Lemma LEMMAS[] = {
    {"powers of 2 or more grow", IN_EVERY_QUERY, OP_POWER, about_power},
    {"a remainder is below the divisor", IN_EVERY_QUERY, OP_QUOTIENT, about_quotient},
    {"the quotient of a residue", IN_EVERY_QUERY, OP_QUOTIENT, lemma_residue_digits},
    {"bounds on the size of a set", IN_EVERY_QUERY, OP_CARD, about_card},
    {"what `natural` is", IN_EVERY_QUERY, OP_NATURAL, about_natural},
    {"casts of strings are one-to-one", IN_EVERY_QUERY, OP_CAST, about_cast},
    {"when a constant is 0", IN_EVERY_QUERY, OP_SUM, about_bits},
    {"inverses in a field", IN_EVERY_QUERY, OP_INVERSE, about_inverse},
    {"a prime is 2 or odd", IN_EVERY_QUERY, OP_VARIABLE, about_prime},
    {"the laws of powers", WHEN_STUCK, OP_POWER, lemma_power_laws},
    {"the sign and size of a power", AT_FULL_EFFORT, OP_POWER, lemma_power_values},
    {"neighbouring powers", WHEN_STUCK, OP_POWER, lemma_power_steps},
    {"the residue of a power", AT_FULL_EFFORT, OP_CAST, lemma_power_cast},
    {"Fermat and Euler, for a power", WHEN_STUCK, OP_POWER, lemma_fermat},
    {"Fermat and Euler, for a product", WHEN_STUCK, OP_PRODUCT, lemma_fermat},
    {"Chinese remainders", WHEN_STUCK, OP_ZERO, lemma_remainders},
    {"units modulo any number", WHEN_STUCK, OP_ZERO, lemma_units},
    {"the laws of division", AT_FULL_EFFORT, OP_QUOTIENT, lemma_division},
    {"polynomials that start alike", WHEN_STUCK, OP_POLY, lemma_polynomials},
    {"xor with a small constant or all ones", WHEN_STUCK, OP_SUM, lemma_carries},
    {"the last bits of a number", WHEN_STUCK, OP_SLICE, lemma_low_bits},
    {"the number that a concatenation spells", AT_FULL_EFFORT, OP_CAST, lemma_digits},
    {"the number of a string that is sliced", AT_FULL_EFFORT, OP_SLICE, lemma_slice_digits},
    {"a string is its bits", WHEN_STUCK, OP_ZERO, lemma_bitwise},
    {"slices at a variable position", AT_FULL_EFFORT, OP_WINDOW, lemma_positions},
    {"sizes of subsets and unions", AT_FULL_EFFORT, OP_CARD, lemma_subsets},
    {"distinct values of an abstract type", AT_FULL_EFFORT, OP_VARIABLE, lemma_pigeonholes},
};

const size_t LEMMA_COUNT = sizeof LEMMAS / sizeof *LEMMAS;

void term_lemmas(Lemmas *lemmas, Term term, LemmaStage stage) {
  for (size_t i = 0; i < LEMMA_COUNT; i++)
    if (LEMMAS[i].op == term->op && LEMMAS[i].stage == stage) LEMMAS[i].state(lemmas, term);
}
