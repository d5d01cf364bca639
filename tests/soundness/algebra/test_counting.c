// The side conditions of the rules that count values: each test gives a good proposal and a bad
// one, and the comment above it says what the bad one would prove.
#define INSIDE_KERNEL
#include "tests/soundness/fixture.h"

static const Mass *mean_of(Tape tape, Term weight) {
  return mass_define(nothing(), any(store->real), tape, weight);
}

static Term zero(void) { return term_zero(store->real); }
static Term one(void) { return term_one(store->real); }

static void assert_mean(const Mass *mass, Relation relation, Term value) {
  while (mass && mass_view(mass)->tape.count)
    mass = mass_average(mass, mass_view(mass)->tape.items[0].value);
  assert_non_null(mass);
  assert_int_equal(mass_view(mass)->relation, relation);
  assert_true(valid(term_equal(mass_view(mass)->weight, value)));
}

// Pr[x] is 1.
static void a_weight_is_rewritten_only_to_its_equal(void) {
  Term x = any(store->boolean), y = any(modulo(2));
  const Mass *mass = mean_of(TAPE(FULL(x)), chance_of(x));
  assert_null(mass_rewrite(mass, x, store->yes));
  assert_null(mass_settle(mass, one()));
  Term same = term_equal(term_multiply(y, y), y);
  assert_mean(mass_settle(mean_of(TAPE(FULL(y)), chance_of(same)), one()), EXACTLY, one());
  Term z = any(store->boolean), set = set_of(store->no);
  assert_mean(mass_rewrite(mean_of(TAPE(cell_outside(z, set)), chance_of(z)), z, store->yes),
              EXACTLY, one());
}

static const Mass *integrated(Cell cell, Event event, Term operand) {
  Tape tape = TAPE(cell);
  return mass_integrate(mean_of(tape, event_weight(event, cell.value, operand)), cell.value, event,
                        operand, zero(), one());
}

// A bit of a string that is not 0 is as often 0 as 1.
static void a_slice_is_uniform_if_the_string_is(void) {
  Term x = any(bits(2)), at = any(store->integer), operand = LIST(at, term_zero(bits(1)));
  assert_mean(integrated(FULL(x), EVENT_SLICE, operand), EXACTLY,
              term_if(term_in_domain(at, integer(2)), fraction(1, 2), one()));
  assert_null(integrated(cell_outside(x, set_of(term_zero(x->sort))), EVENT_SLICE, operand));
}

// Any function to sets gives a set that has the key half of the time.
static void only_a_drawn_set_has_each_key_by_a_coin(void) {
  Term x = any(modulo(4)), key = any(store->boolean);
  Sort table = sort_table(x->sort, sort_set(key->sort));
  Term decoder = term_symbol(table, "collection", ORIGIN_SUBSETS);
  assert_mean(integrated(FULL(x), EVENT_HOLDS, LIST(decoder, key)), EXACTLY, fraction(1, 2));
  assert_null(integrated(FULL(x), EVENT_HOLDS, LIST(any(table), key)));
}

// For x other than 0 in Z[5]: Pr[x == 1] <= 1/5, or -1; and -Pr[x == 0] <= -1/4.
static void a_widened_cell_pays_for_what_it_left_out(void) {
  Term x = any(modulo(5)), origin = term_zero(x->sort);
  Tape tape = TAPE(cell_outside(x, set_of(origin)));
  const Mass *mass = mean_of(tape, chance_of(term_equal(x, term_one(x->sort))));
  assert_mean(mass_widen(mass, x, NULL), EXACTLY, fraction(1, 4));
  assert_mean(mass_widen(mass, x, integer(3)), AT_MOST, fraction(1, 3));
  assert_null(mass_widen(mass, x, integer(5)));
  assert_null(mass_widen(mass, x, integer(-1)));
  assert_null(mass_widen(mean_of(tape, term_negate(chance_of(term_vanishes(x)))), x, integer(4)));
  assert_null(mass_widen(mass_replace(mass, AT_LEAST, mass_view(mass)->weight), x, integer(4)));
}

// Pr[true] <= 2/5; and -Pr[exists s: s or x == 0] <= -6/5.
static void a_union_covers_the_weight_with_a_gain_that_is_not_negative(void) {
  Term x = any(modulo(5)), s = any(store->boolean), minus = fraction(-1, 1);
  Term never = term_forall(s, term_not(term_equal(x, term_cast(x->sort, s))));
  Tape tape = TAPE(FULL(x));
  assert_mean(mass_union(mean_of(tape, chance_of(term_not(never))), never, zero(), one()), AT_MOST,
              fraction(2, 5));
  assert_null(mass_union(mean_of(tape, one()), never, zero(), one()));
  never = term_forall(s, term_not(term_or(s, term_vanishes(x))));
  assert_null(
      mass_union(mean_of(tape, term_negate(chance_of(term_not(never)))), never, zero(), minus));
}

typedef struct {
  Term at, length, cell, points;
} Sharing;

static Sharing sharing(long modulus) {
  Sort table = sort_table(store->integer, modulo(modulus));
  return (Sharing){any(store->integer), parameter("t", 1), any(table), any(table)};
}

// Whether the polynomial's values at the first `count` points are taken to be uniform, with its
// coefficients from `spare` on in the other positions.
static bool are_uniform(Sharing of, Term length, Term count, Term spare, bool distinct) {
  Term at = of.at, other = any(store->integer), point = term_select(of.points, at);
  Term apart =
      term_forall(LIST(at, other), term_implies(term_equal(point, term_select(of.points, other)),
                                                term_equal(at, other)));
  Term rest = term_if(term_nonnegative(at), term_select(of.cell, term_add(at, spare)),
                      term_select(of.cell, at));
  Term entry = term_if(term_in_domain(at, count), term_poly(of.cell, length, point), rest);
  return !positions_check(distinct ? given(apart) : nothing(), TAPE(FULL(of.cell)),
                          term_lambda(at, entry), EFFORT_FULL);
}

// Each of those refused has entries that depend on each other.
static void a_polynomial_has_as_many_free_values_as_coefficients(void) {
  Sharing of = sharing(5), ring = sharing(4);
  Term t = of.length, more = term_add(t, integer(1));
  assert_true(are_uniform(of, t, t, t, true));
  assert_false(are_uniform(of, t, t, t, false));
  assert_false(are_uniform(of, t, more, t, true));
  assert_false(are_uniform(of, more, t, integer(0), true));
  assert_false(are_uniform(ring, ring.length, ring.length, ring.length, true));
  // The count of points means nothing if the length varies with them.
  Term varying = term_add(t, term_natural(term_negate(of.at)));
  assert_false(are_uniform(of, varying, t, term_add(t, t), true));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      RULE(a_weight_is_rewritten_only_to_its_equal),
      RULE(a_slice_is_uniform_if_the_string_is),
      RULE(only_a_drawn_set_has_each_key_by_a_coin),
      RULE(a_widened_cell_pays_for_what_it_left_out),
      RULE(a_union_covers_the_weight_with_a_gain_that_is_not_negative),
      RULE(a_polynomial_has_as_many_free_values_as_coefficients),
  };
  return RUN_RULES(tests);
}
