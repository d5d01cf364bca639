// Polynomials whose degree is a term.
#define INSIDE_KERNEL
#include "prhl/kernel/terms/term.h"

// Up to this constant length a polynomial is written out; the second is at a point that is a sum.
enum { WRITTEN_LENGTH = 64, WRITTEN_LENGTH_AT_SUM = 8, PREFIX_LIMIT = 4 };

// The polynomial with the coefficient `entry` at each position `at`. It is linear in that.
static Term poly_of_entry(Term at, Term entry, Term length, Term point) {
  if (entry->op == OP_IF && !term_mentions(entry->args[0], at))
    return term_if(entry->args[0], poly_of_entry(at, entry->args[1], length, point),
                   poly_of_entry(at, entry->args[2], length, point));
  Term total = term_zero(entry->sort);
  for (size_t i = 0; i < summand_count(entry); i++) {
    Summand part = summand_at(entry, i);
    Term fixed = term_constant(entry->sort, part.weight), varying = term_one(entry->sort);
    for (size_t j = 0; j < factor_count(part.term); j++) {
      Summand factor = factor_at(part.term, j);
      Term *into = term_mentions(factor.term, at) ? &varying : &fixed;
      *into = term_multiply(*into, term_raise(factor.term, factor.weight));
    }
    Term atom = TERM_NODE(OP_POLY, entry->sort, term_lambda(at, varying), length, point);
    total = term_add(total, term_multiply(fixed, atom));
  }
  return total;
}

// A few first coefficients are written out, if the others then need no case distinction. Or NULL.
static Term without_prefix(Term table, Term length, Term point) {
  Store *store = term_store(point);
  Term natural = term_bounded(store->integer, "position", NULL, store->zero, false);
  for (long count = 1; count <= PREFIX_LIMIT; count++) {
    Term prefix = term_number(store->integer, count), left = term_subtract(length, prefix);
    if (!surely_nonnegative(left)) break;
    Term entry = term_select(table, term_add(natural, prefix));
    if (entry->has & HAS_IF) continue;
    Term at = term_variable(store->integer, "position");
    Term rest = poly_of_entry(at, term_substitute(entry, natural, at), left, point);
    return term_add(term_poly(table, prefix, point),
                    term_multiply(term_power(point, prefix), rest));
  }
  return NULL;
}

Term term_poly(Term table, Term length, Term point) {
  Store *store = term_store(point);
  Term first = term_zero(store->integer), zero = term_zero(point->sort);
  long count = 0;
  if (table->sort != sort_table(store->integer, point->sort) || length->sort != store->integer ||
      !sort_is_finite_ring(point->sort))
    store_give_up(store, false, "a polynomial is ill-sorted");
  if (term_to_long(length, &count) &&
      count <= (summand_count(point) > 1 ? WRITTEN_LENGTH_AT_SUM : WRITTEN_LENGTH)) {
    Term total = zero;
    while (count-- > 0)
      total = term_add(term_multiply(total, point),
                       term_select(table, term_number(store->integer, count)));
    return total;
  }
  if (point == zero) return term_if(term_below(first, length), term_select(table, first), zero);
  if (table->op == OP_VARIABLE || table->op == OP_SELECT)
    return TERM_NODE(OP_POLY, point->sort, table, length, point);
  Term at = term_variable(store->integer, "position");
  Term entry = term_assuming(term_select(table, at), term_in_domain(at, length));
  Term split = entry->has & HAS_IF ? without_prefix(table, length, point) : NULL;
  return split ? split : poly_of_entry(at, entry, length, point);
}

// `factor * x^shift`, times the POLY at x if there is one.
typedef struct {
  Term factor, shift, poly;
} Piece;

static bool read_piece(Summand part, Term x, Piece *piece, Term *proper) {
  Store *store = term_store(x);
  *piece = (Piece){term_constant(x->sort, part.weight), term_zero(store->integer), NULL};
  for (size_t i = 0; i < factor_count(part.term); i++) {
    Summand factor = factor_at(part.term, i);
    Term atom = factor.term;
    if (!term_mentions(atom, x)) {
      piece->factor = term_multiply(piece->factor, term_raise(atom, factor.weight));
    } else if (atom == x) {
      piece->shift = term_add(piece->shift, term_constant(store->integer, factor.weight));
    } else if (atom->op == OP_POWER && atom->args[0] == x &&
               SIDE_CONDITION(roots_exponent_is_free, !term_mentions(atom->args[1], x))) {
      piece->shift = term_add(piece->shift, term_scale(factor.weight, atom->args[1]));
      *proper = term_and(*proper, term_nonnegative(atom->args[1]));
    } else if (atom->op == OP_POLY && atom->args[2] == x &&
               SIDE_CONDITION(roots_one_poly, !piece->poly && factor.weight == store->one) &&
               SIDE_CONDITION(roots_coefficients_are_free,
                              !term_mentions(term_pair(atom->args[0], atom->args[1]), x))) {
      piece->poly = atom;
    } else {
      return false;
    }
  }
  return true;
}

static Term coefficient_at(const Piece *pieces, size_t count, Term power) {
  Term zero = term_zero(pieces->factor->sort), total = zero;
  for (size_t i = 0; i < count; i++) {
    Term at = term_subtract(power, pieces[i].shift), poly = pieces[i].poly;
    Term own =
        poly ? term_multiply(pieces[i].factor, term_select(poly->args[0], at)) : pieces[i].factor;
    total = term_add(
        total, term_if(poly ? term_in_domain(at, poly->args[1]) : term_vanishes(at), own, zero));
  }
  return total;
}

bool term_degree(Term polynomial, Term x, Term *degree, Term *trivial) {
  Store *store = term_store(x);
  size_t count = summand_count(polynomial);
  Piece *pieces = NEW_ARRAY(&store->arena, Piece, count);
  Term proper = store->yes, vanishes = store->yes, one = term_one(store->integer);
  Term at = term_variable(store->integer, "power");
  bool listed = true;
  *degree = term_zero(store->integer);
  for (size_t i = 0; i < count; i++) {
    if (!read_piece(summand_at(polynomial, i), x, &pieces[i], &proper)) return false;
    Term poly = pieces[i].poly;
    Term top =
        poly ? term_add(pieces[i].shift, term_subtract(poly->args[1], one)) : pieces[i].shift;
    *degree = term_if(term_at_most(*degree, top), top, *degree);
    listed &= !poly;
  }
  for (size_t i = 0; listed && i < count; i++)
    vanishes = term_and(vanishes, term_vanishes(coefficient_at(pieces, count, pieces[i].shift)));
  if (!listed) vanishes = term_forall(at, term_vanishes(coefficient_at(pieces, count, at)));
  *trivial = term_implies(proper, vanishes);
  return true;
}
