// What Z3 is told about the operators that it sees as unknown functions. Each fact holds for all
// operands, at every value of the parameters.
#define INSIDE_KERNEL
#include "prhl/kernel/decide/context.h"

static Term integer(Term like, long value) { return term_number(term_store(like)->integer, value); }

static void about_power(Arena *arena, Term power, const Terms *others, Terms *lemmas) {
  Term base = power->args[0], exponent = power->args[1], one = integer(power, 1);
  if (power->sort->kind != SORT_INT || !surely_nonnegative(term_subtract(base, integer(power, 2))))
    return;
  PUSH(arena, *lemmas, term_below(exponent, power));
  PUSH(arena, *lemmas, term_implies(term_below(exponent, one), term_equal(power, one)));
  PUSH(arena, *lemmas, term_implies(term_equal(exponent, one), term_equal(power, base)));
  PUSH(arena, *lemmas, term_implies(term_at_most(one, exponent), term_at_most(base, power)));
  EACH (i, *others) {
    Term other = others->items[i];
    if (other->op != OP_POWER || other == power || other->args[0] != base) continue;
    Term larger = term_and(term_nonnegative(exponent), term_below(exponent, other->args[1]));
    Term next = term_multiply(base, power),
         adjacent = term_equal(term_add(exponent, one), other->args[1]);
    PUSH(arena, *lemmas, term_implies(larger, term_at_most(next, other)));
    PUSH(arena, *lemmas, term_implies(term_and(larger, adjacent), term_equal(next, other)));
  }
}

static void about_quotient(Arena *arena, Term quotient, Terms *lemmas) {
  Term divisor = quotient->args[1], zero = integer(quotient, 0);
  Term rest = term_subtract(quotient->args[0], term_multiply(divisor, quotient));
  Term above = term_and(term_at_most(zero, rest), term_below(rest, divisor));
  Term below = term_and(term_below(divisor, rest), term_at_most(rest, zero));
  PUSH(arena, *lemmas, term_implies(term_below(zero, divisor), above));
  PUSH(arena, *lemmas, term_implies(term_below(divisor, zero), below));
}

static void about_card(Arena *arena, Term card, const Terms *others, Terms *lemmas) {
  Term set = card->args[0], most = sort_card(set->sort->parts[0]);
  if (most) PUSH(arena, *lemmas, term_at_most(card, most));
  if (set->op == OP_UNION || set->op == OP_MINUS) {
    Term a = term_card(set->args[0]), b = term_card(set->args[1]);
    bool joins = set->op == OP_UNION;
    PUSH(arena, *lemmas, term_at_most(card, joins ? term_add(a, b) : a));
    PUSH(arena, *lemmas, term_at_most(joins ? a : term_subtract(a, b), card));
    if (joins) PUSH(arena, *lemmas, term_at_most(b, card));
  }
  EACH (i, *others) {
    Term member = others->items[i];
    if (member->op != OP_SELECT || member->args[0] != set) continue;
    PUSH(arena, *lemmas, term_implies(member, term_below(integer(card, 0), card)));
    if (most) PUSH(arena, *lemmas, term_or(member, term_below(card, most)));
  }
}

// Constructors would fold these facts away, so the nodes are made directly.
static void about_bits(Arena *arena, Term term, Terms *lemmas) {
  Store *store = term_store(term);
  bool exact = term->sort->kind == SORT_BITS && term_is_constant(term->sort->size);
  if (exact || !term_is_constant(term) || !term->constant->sign) return;
  PUSH(arena, *lemmas, term_equal(TERM_NODE(OP_ZERO, store->boolean, term), term_vanishes(term)));
}

static void about_cast(Arena *arena, Term cast, const Terms *others, Terms *lemmas) {
  if (!cast_is_bijective(cast)) return;
  Term inner = cast->args[0];
  Term vanishes = TERM_NODE(OP_ZERO, term_store(cast)->boolean, cast);
  PUSH(arena, *lemmas, term_equal(vanishes, term_vanishes(inner)));
  EACH (i, *others) {
    Term other = others->items[i];
    if (other->op != OP_CAST || other->id >= cast->id || !cast_is_bijective(other)) continue;
    if (other->sort == cast->sort)
      PUSH(arena, *lemmas,
           term_implies(term_equal(cast, other), term_equal(inner, other->args[0])));
    if (other->sort == inner->sort)
      PUSH(arena, *lemmas, term_equal(term_equal(cast, other->args[0]), term_equal(inner, other)));
  }
}

void term_lemmas(Arena *arena, Term term, const Terms *others, Terms *lemmas) {
  if (term->op == OP_POWER) about_power(arena, term, others, lemmas);
  if (term->op == OP_QUOTIENT) about_quotient(arena, term, lemmas);
  if (term->op == OP_CARD) about_card(arena, term, others, lemmas);
  if (term->op == OP_NATURAL)
    PUSH(arena, *lemmas,
         term_equal(term,
                    term_if(term_nonnegative(term->args[0]), term->args[0], integer(term, 0))));
  if (term->op == OP_CAST) about_cast(arena, term, others, lemmas);
  if (term->sort->kind == SORT_BITS || term->sort->kind == SORT_GALOIS)
    about_bits(arena, term, lemmas);
  if (term->op == OP_INVERSE && term->sort->field) {
    Term inverts = term_equal(term_multiply(term, term->args[0]), term_one(term->sort));
    PUSH(arena, *lemmas, term_or(term_vanishes(term->args[0]), inverts));
  }
  if (term->op == OP_VARIABLE && term->sort->kind == SORT_INT && !(term->has & HAS_VARIABLE) &&
      sort_modular(term, false)->field) {
    Term half = term_quotient(term, integer(term, 2));
    Term odd = term_equal(term, term_add(term_add(half, half), integer(term, 1)));
    PUSH(arena, *lemmas, term_or(term_equal(term, integer(term, 2)), odd));
  }
}
