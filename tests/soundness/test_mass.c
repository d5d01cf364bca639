// The side conditions of mass.c. Each test gives a rule a good proposal and a bad one, and the
// comment above it says what the bad one would prove.
#define INSIDE_KERNEL
#include "tests/soundness/fixture.h"

static const Mass *mean_in(const Context *context, Tape tape, Term weight) {
  return mass_define(context, any(store->real), tape, weight);
}

static const Mass *mean_of(Tape tape, Term weight) { return mean_in(nothing(), tape, weight); }

static Term zero(void) { return term_zero(store->real); }
static Term one(void) { return term_one(store->real); }
static Term real_of(Term value) { return event_weight(EVENT_VALUE, value, NO_TERMS); }

static void assert_mean(const Mass *mass, Relation relation, Term value) {
  assert_non_null(mass);
  assert_non_null(mass_value(mass));
  assert_int_equal(mass_view(mass)->relation, relation);
  assert_true(valid(term_equal(mass_view(mass)->weight, value)));
}

static const Mass *point(const Mass *mass, Term value, Term operand) {
  return mass_integrate(mass, value, EVENT_POINT, operand, zero(), one());
}

// Pr[x] is 1 and also 0.
static void a_value_reads_no_cell(void) {
  Term x = any(store->boolean);
  const Mass *mass = mean_of(TAPE(FULL(x)), chance_of(x));
  assert_mean(mass_average(mass, x), EXACTLY, fraction(1, 2));
  assert_null(mass_value(mass));
}

static const Mass *roots(const Mass *mass, Term cell, Term polynomial) {
  return mass_roots(mass, cell, polynomial, zero(), one());
}

// x avoids w, and Pr[x] is 1 where w is false, as if w were an input.
static void a_cell_stays_while_a_domain_reads_it(void) {
  Term w = any(store->boolean), x = any(store->boolean), unread = any(store->boolean);
  Tape tape = TAPE(FULL(w), cell_outside(x, set_of(w)), FULL(unread));
  const Mass *mass = mass_replace(mean_of(tape, chance_of(x)), EXACTLY, chance_of(x));
  assert_int_equal(mass_view(mass)->tape.count, 2);
  assert_mean(mass_average(mass_average(mass, x), w), EXACTLY, fraction(1, 2));
}

// Pr[x] <= 0.
static void a_new_weight_is_in_the_relation_on_every_tape(void) {
  Term x = any(store->boolean);
  const Mass *mass = mean_of(TAPE(FULL(x)), chance_of(x));
  assert_mean(mass_replace(mass, AT_MOST, one()), AT_MOST, one());
  assert_null(mass_replace(mass, AT_MOST, zero()));
  assert_null(mass_replace(mass, AT_LEAST, one()));
  assert_null(mass_replace(mass, EXACTLY, one()));
}

// Pr[x] <= 1 >= 0, so Pr[x] <= 0.
static void relations_chain_in_one_direction(void) {
  Term x = any(store->boolean);
  const Mass *upper = mass_replace(mean_of(TAPE(FULL(x)), chance_of(x)), AT_MOST, one());
  assert_mean(mass_replace(upper, EXACTLY, one()), AT_MOST, one());
  assert_null(mass_replace(upper, AT_LEAST, zero()));
}

// Pr[x == input] is 1.
static void a_change_of_a_mass_takes_new_cells(void) {
  Term x = any(bits(2)), input = any(bits(2));
  const Mass *mass = mean_of(TAPE(FULL(x)), chance_of(term_equal(x, input)));
  Term u = any(bits(2));
  assert_non_null(mass_change(mass, (Bijection){LIST(u), LIST(x), LIST(u), NULL}));
  assert_null(mass_change(mass, (Bijection){LIST(input), LIST(x), LIST(input), NULL}));
}

// x avoids w, and still Pr[w == x] is 1/5.
static void no_domain_reads_an_integrated_cell(void) {
  Term w = any(modulo(5)), x = any(modulo(5)), same = chance_of(term_equal(w, x));
  Term line = term_subtract(w, x);
  const Mass *free = mean_of(TAPE(FULL(w), FULL(x)), same);
  const Mass *bound = mean_of(TAPE(FULL(w), cell_outside(x, set_of(w))), same);
  assert_mean(point(free, w, x), EXACTLY, fraction(1, 5));
  assert_mean(point(bound, x, w), EXACTLY, zero());
  assert_null(point(bound, w, x));
  assert_null(mass_average(bound, w));
  assert_non_null(mass_hits(free, w, w, set_of(x), zero(), one()));
  assert_null(mass_hits(bound, w, w, set_of(x), zero(), one()));
  assert_non_null(roots(free, w, line));
  assert_null(roots(bound, w, line));
}

// Pr[x == x] is 1/4.
static void an_operand_is_free_of_the_cell(void) {
  Term x = any(bits(2)), input = any(bits(2));
  assert_mean(point(mean_of(TAPE(FULL(x)), chance_of(term_equal(x, input))), x, input), EXACTLY,
              fraction(1, 4));
  assert_null(point(mean_of(TAPE(FULL(x)), one()), x, x));
}

// The mean of x * x is the square of the mean of x.
static void a_gain_is_free_of_the_cell(void) {
  Term x = any(modulo(3)), y = any(modulo(3));
  for (int own = 0; own < 2; own++) {
    Term gain = real_of(own ? x : y);
    const Mass *mass = mean_of(TAPE(FULL(x), FULL(y)), term_multiply(gain, real_of(x)));
    assert_int_equal(!mass_integrate(mass, x, EVENT_VALUE, NO_TERMS, zero(), gain), own);
  }
}

// Pr[x == 0] is 1/2, Pr[true] is 1/4, and the mean of x is 3.
static void the_weight_is_the_rest_plus_the_gain(void) {
  Term x = any(modulo(4)), origin = term_zero(x->sort), two = fraction(2, 1);
  const Mass *hit = mean_of(TAPE(FULL(x)), chance_of(term_vanishes(x)));
  const Mass *number = mean_of(TAPE(FULL(x)), real_of(x));
  assert_mean(point(hit, x, origin), EXACTLY, fraction(1, 4));
  assert_null(mass_integrate(hit, x, EVENT_POINT, origin, zero(), two));
  assert_null(point(mean_of(TAPE(FULL(x)), one()), x, origin));
  assert_mean(mass_integrate(number, x, EVENT_VALUE, NO_TERMS, zero(), one()), EXACTLY,
              fraction(3, 2));
  assert_null(mass_integrate(number, x, EVENT_VALUE, NO_TERMS, zero(), two));
}

// A cell from 0..3 is 7 a third of the time, and below 7 more often than always.
static void an_event_is_counted_within_the_domain(void) {
  Term x = any(store->integer);
  const long operands[] = {-2, 2, 7}, points[] = {0, 1, 0}, lower[] = {0, 2, 3};
  for (size_t i = 0; i < 3; i++)
    for (Event event = EVENT_POINT; event <= EVENT_BELOW; event++) {
      Term operand = integer(operands[i]);
      const Mass *mass = mean_of(TAPE(cell_below(x, integer(3))), event_weight(event, x, operand));
      assert_mean(mass_integrate(mass, x, event, operand, zero(), one()), EXACTLY,
                  fraction(event == EVENT_POINT ? points[i] : lower[i], 3));
    }
}

// A cell that avoids 0 is in {0}, or below 1, a third of the time, and its mean is 1.
static void a_cell_with_gaps_is_counted_only_by_points(void) {
  Term x = any(modulo(4)), origin = set_of(term_zero(x->sort));
  const Term operands[] = {[EVENT_BELOW] = integer(1), origin, NO_TERMS};
  for (Event event = EVENT_BELOW; event <= EVENT_VALUE; event++) {
    Term operand = operands[event], weight = event_weight(event, x, operand);
    const Mass *gaps = mean_of(TAPE(cell_outside(x, origin)), weight);
    assert_mean(mass_integrate(mean_of(TAPE(FULL(x)), weight), x, event, operand, zero(), one()),
                EXACTLY, event == EVENT_VALUE ? fraction(3, 2) : fraction(1, 4));
    assert_null(mass_integrate(gaps, x, event, operand, zero(), one()));
  }
}

// A cell that avoids 1 has the mean 2; and a string of any width has two values.
static void an_average_leaves_out_the_gaps(void) {
  Term x = any(modulo(4));
  Tape tape = TAPE(cell_outside(x, set_of(term_one(x->sort))));
  assert_mean(mass_average(mean_of(tape, real_of(x)), x), EXACTLY, fraction(5, 3));
  Term wide = any(sort_bits(parameter("n", 1)));
  assert_null(mass_average(mean_of(TAPE(FULL(wide)), chance_of(term_vanishes(wide))), wide));
}

static const Mass *hits(Term x, Term key, Term set, Term gain) {
  Term weight = term_multiply(gain, chance_of(term_select(set, key)));
  return mass_hits(mean_of(TAPE(FULL(x)), weight), x, key, set, zero(), gain);
}

// Pr[2 * x == 0] <= 1/4 modulo 4.
static void a_key_is_one_to_one(void) {
  Term x = any(modulo(4)), origin = set_of(term_zero(x->sort));
  assert_mean(hits(x, term_negate(x), origin, one()), AT_MOST, fraction(1, 4));
  assert_null(hits(x, term_add(x, x), origin, one()));
}

// Pr[x in {x}] <= 1/4; and the mean of x * [x == 3] is at most that of x / 4.
static void the_set_and_gain_of_hits_are_free_of_the_cell(void) {
  Term x = any(modulo(4)), input = any(modulo(4)), last = set_of(term_number(x->sort, 3));
  assert_non_null(hits(x, x, set_of(input), real_of(input)));
  assert_null(hits(x, x, set_of(x), one()));
  assert_null(hits(x, x, last, real_of(x)));
}

// No bool is 7, and yet Pr[b == 7] >= 1/2.
static void the_gain_of_hits_is_not_negative(void) {
  Term b = any(store->boolean), key = term_cast(store->integer, b), set = set_of(integer(7));
  assert_mean(hits(b, key, set, one()), AT_MOST, fraction(1, 2));
  assert_null(hits(b, key, set, fraction(-1, 1)));
}

// Pr[true] <= 1/5, by either rule.
static void hits_and_roots_cover_the_weight(void) {
  Term x = any(modulo(5)), origin = term_zero(x->sort);
  const Mass *rare = mean_of(TAPE(FULL(x)), chance_of(term_vanishes(x)));
  const Mass *certain = mean_of(TAPE(FULL(x)), one());
  assert_mean(mass_hits(rare, x, x, set_of(origin), zero(), one()), AT_MOST, fraction(1, 5));
  assert_mean(roots(rare, x, x), AT_MOST, fraction(1, 5));
  assert_null(mass_hits(certain, x, x, set_of(origin), zero(), one()));
  assert_null(roots(certain, x, x));
}

// Each count would be a lower bound too, which it is not where a key or root is missing.
static void hits_and_roots_extend_only_upper_bounds(void) {
  Term x = any(modulo(5)), origin = term_zero(x->sort), rare = chance_of(term_vanishes(x));
  for (Relation relation = AT_MOST; relation <= AT_LEAST; relation++) {
    const Mass *mass = mass_replace(mean_of(TAPE(FULL(x)), rare), relation, rare);
    assert_int_equal(!mass_hits(mass, x, x, set_of(origin), zero(), one()), relation == AT_LEAST);
    assert_int_equal(!roots(mass, x, x), relation == AT_LEAST);
  }
}

// Pr[2 * x == 0] <= 1/4 modulo 4.
static void roots_are_counted_in_a_field(void) {
  for (long modulus = 4; modulus <= 5; modulus++) {
    Term x = any(modulo(modulus));
    const Mass *mass = mean_of(TAPE(FULL(x)), chance_of(term_vanishes(term_add(x, x))));
    assert_int_equal(!roots(mass, x, term_add(x, x)), modulus == 4);
  }
}

static const Mass *own_roots(Term cell, Term polynomial) {
  return roots(mean_of(TAPE(FULL(cell)), chance_of(term_vanishes(polynomial))), cell, polynomial);
}

// None of those refused has the degree that its shape suggests.
static void a_polynomial_reads_the_cell_only_as_its_point(void) {
  Term x = any(modulo(5)), unit = term_one(x->sort), length = parameter("l", 1);
  Term poly = term_poly(any(sort_table(store->integer, x->sort)), length, x);
  Term own = term_select(any(sort_table(x->sort, sort_table(store->integer, x->sort))), x);
  assert_mean(own_roots(x, term_subtract(term_multiply(x, x), unit)), AT_MOST, fraction(2, 5));
  assert_non_null(own_roots(x, poly));
  assert_null(own_roots(x, term_poly(own, length, x)));
  assert_null(own_roots(x, term_subtract(term_multiply(poly, poly), unit)));
  assert_null(own_roots(x, term_subtract(term_power(x, term_cast(store->integer, x)), unit)));
}

// With no root, -[p = 0] is 0; and [x = 0] * [x = 0] has the mean 1/5.
static void the_gain_of_roots_is_free_and_not_negative(void) {
  Term x = any(modulo(5)), none = term_subtract(term_multiply(x, x), term_number(x->sort, 2));
  Term minus = fraction(-1, 1), rare = chance_of(term_vanishes(x));
  Term weight = term_multiply(minus, chance_of(term_vanishes(none)));
  assert_null(mass_roots(mean_of(TAPE(FULL(x)), weight), x, none, zero(), minus));
  assert_null(mass_roots(mean_of(TAPE(FULL(x)), rare), x, x, zero(), rare));
}

// Pr[a * x == 0] <= 1/5 also where a is 0.
static void the_zero_polynomial_has_every_root(void) {
  Term x = any(modulo(5)), a = any(modulo(5));
  const Mass *mass = mean_of(TAPE(FULL(x)), chance_of(term_vanishes(term_multiply(a, x))));
  assert_mean(roots(mass, x, term_multiply(a, x)), AT_MOST,
              term_if(term_vanishes(a), one(), fraction(1, 5)));
}

// From Pr[x] <= 1, that -Pr[x] <= -1; and that [x] * Pr[x] is Pr[x].
static void only_an_exact_mass_is_scaled_and_by_no_cell(void) {
  Term x = any(store->boolean), minus = fraction(-1, 1);
  const Mass *mass = mean_of(TAPE(FULL(x)), chance_of(x));
  assert_mean(mass_average(mass_scale(mass, minus), x), EXACTLY, fraction(-1, 2));
  assert_null(mass_scale(mass_replace(mass, AT_MOST, one()), minus));
  assert_null(mass_scale(mass, chance_of(x)));
}

// What one mass reads as an input would be averaged as the other's cell.
static void added_and_compared_masses_are_apart(void) {
  const Context *context = nothing();
  Term x = any(store->boolean), y = any(store->boolean);
  const Mass *a = mean_in(context, TAPE(FULL(x)), chance_of(x));
  const Mass *b = mean_in(context, TAPE(FULL(y)), chance_of(y));
  const Mass *reader = mean_in(context, TAPE(FULL(y)), chance_of(term_and(x, y)));
  assert_mean(mass_average(mass_add(a, b, LIST(x), LIST(y)), x), EXACTLY, one());
  assert_null(mass_add(a, reader, NO_TERMS, NO_TERMS));
  assert_null(mass_add(reader, a, NO_TERMS, NO_TERMS));
  assert_non_null(mass_compare(a, EXACTLY, b));
  assert_null(mass_compare(a, EXACTLY, reader));
  assert_null(mass_compare(reader, EXACTLY, a));
}

// Pr[x] * Pr[x] is Pr[x]; and from -1 <= 1, that -1 * -1 <= 1 * -1.
static void multiplied_masses_are_exact_and_apart(void) {
  const Context *context = nothing();
  Term x = any(store->boolean), y = any(store->boolean);
  const Mass *a = mean_in(context, TAPE(FULL(x)), chance_of(x));
  const Mass *b = mean_in(context, TAPE(FULL(y)), chance_of(y));
  const Mass *minus = mass_constant(context, fraction(-1, 1));
  assert_mean(mass_average(mass_average(mass_multiply(a, b), x), y), EXACTLY, fraction(1, 4));
  const Mass *reader = mass_constant(context, chance_of(x));
  assert_null(mass_multiply(a, a));
  assert_null(mass_multiply(a, reader));
  assert_null(mass_multiply(reader, a));
  assert_null(mass_multiply(minus, mass_replace(minus, AT_MOST, one())));
  assert_null(mass_multiply(mass_replace(minus, AT_MOST, one()), minus));
}

// What holds under a hypothesis would hold without it.
static void masses_and_facts_keep_their_context(void) {
  Term p = any(store->boolean);
  const Context *open = nothing(), *narrow = given(p);
  const Mass *free = mean_in(open, NO_TAPE, one());
  const Mass *assumed = mass_replace(mean_in(narrow, NO_TAPE, chance_of(p)), EXACTLY, one());
  assert_null(mass_add(free, assumed, NO_TERMS, NO_TERMS));
  assert_null(mass_multiply(free, assumed));
  assert_null(mass_compare(assumed, EXACTLY, free));
  const Fact *fact = mass_value(assumed);
  assert_true(facts_prove(narrow, (Facts){&fact, 1, 1}, fact_formula(fact), EFFORT_FULL));
  assert_false(facts_prove(open, (Facts){&fact, 1, 1}, fact_formula(fact), EFFORT_FULL));
}

// An upper bound plus a lower bound is an upper bound.
static void added_bounds_point_the_same_way(void) {
  const Context *context = nothing();
  const Mass *a = mass_replace(mean_in(context, NO_TAPE, one()), AT_MOST, one());
  const Mass *b = mean_in(context, NO_TAPE, one());
  assert_mean(mass_add(b, a, NO_TERMS, NO_TERMS), AT_MOST, fraction(2, 1));
  assert_null(mass_add(a, mass_replace(b, AT_LEAST, zero()), NO_TERMS, NO_TERMS));
}

// A cell that avoids 1 is 0 as rarely as one that avoids 0.
static void shared_cells_have_one_domain(void) {
  const Context *context = nothing();
  Term x = any(bits(2)), y = any(bits(2)), origin = set_of(term_zero(x->sort));
  const Mass *a = mean_in(context, TAPE(cell_outside(x, origin)), chance_of(term_vanishes(x)));
  for (long avoided = 0; avoided < 2; avoided++) {
    Tape tape = TAPE(cell_outside(y, set_of(term_number(y->sort, avoided))));
    const Mass *b = mean_in(context, tape, chance_of(term_vanishes(y)));
    assert_int_equal(!mass_add(a, b, LIST(x), LIST(y)), avoided);
  }
}

// z avoids y. Once y is x, Pr[z == x] would be 1/2 if z did not avoid x.
static void a_sum_rewrites_the_other_domains(void) {
  const Context *context = nothing();
  Term x = any(store->boolean), y = any(store->boolean), z = any(store->boolean);
  const Mass *a = mean_in(context, TAPE(FULL(x)), zero());
  const Mass *b =
      mean_in(context, TAPE(FULL(y), cell_outside(z, set_of(y))), chance_of(term_equal(y, z)));
  assert_mean(mass_replace(mass_add(a, b, LIST(x), LIST(y)), EXACTLY, zero()), EXACTLY, zero());
}

// Two probabilities are equal because both are at most 1.
static void only_exact_masses_are_compared(void) {
  const Context *context = nothing();
  const Mass *a = mean_in(context, NO_TAPE, zero()), *b = mean_in(context, NO_TAPE, one());
  assert_non_null(mass_compare(a, AT_MOST, b));
  assert_null(mass_compare(mass_replace(a, AT_MOST, one()), EXACTLY, b));
  assert_null(mass_compare(b, EXACTLY, mass_replace(a, AT_MOST, one())));
}

// Pr[x] <= Pr[y and z].
static void a_comparison_needs_its_coupling(void) {
  const Context *context = nothing();
  Term x = any(store->boolean), y = any(store->boolean), z = any(store->boolean);
  const Mass *half = mean_in(context, TAPE(FULL(x)), chance_of(x));
  const Mass *quarter = mean_in(context, TAPE(FULL(y), FULL(z)), chance_of(term_and(y, z)));
  for (Relation relation = EXACTLY; relation <= AT_LEAST; relation++) {
    const Comparison *comparison = mass_compare(half, relation, quarter);
    Bijection map = {LIST(x), LIST(y), LIST(x), NULL};
    goal_close(goal_couple(comparison_goal(comparison), SIDE_LEFT, map, EFFORT_FULL), EFFORT_FULL);
    assert_int_equal(mass_leq(comparison) != NULL, relation == AT_LEAST);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      RULE(a_value_reads_no_cell),
      RULE(a_cell_stays_while_a_domain_reads_it),
      RULE(a_new_weight_is_in_the_relation_on_every_tape),
      RULE(relations_chain_in_one_direction),
      RULE(a_change_of_a_mass_takes_new_cells),
      RULE(no_domain_reads_an_integrated_cell),
      RULE(an_operand_is_free_of_the_cell),
      RULE(a_gain_is_free_of_the_cell),
      RULE(the_weight_is_the_rest_plus_the_gain),
      RULE(an_event_is_counted_within_the_domain),
      RULE(a_cell_with_gaps_is_counted_only_by_points),
      RULE(an_average_leaves_out_the_gaps),
      RULE(a_key_is_one_to_one),
      RULE(the_set_and_gain_of_hits_are_free_of_the_cell),
      RULE(the_gain_of_hits_is_not_negative),
      RULE(hits_and_roots_cover_the_weight),
      RULE(hits_and_roots_extend_only_upper_bounds),
      RULE(roots_are_counted_in_a_field),
      RULE(a_polynomial_reads_the_cell_only_as_its_point),
      RULE(the_gain_of_roots_is_free_and_not_negative),
      RULE(the_zero_polynomial_has_every_root),
      RULE(only_an_exact_mass_is_scaled_and_by_no_cell),
      RULE(added_and_compared_masses_are_apart),
      RULE(multiplied_masses_are_exact_and_apart),
      RULE(masses_and_facts_keep_their_context),
      RULE(added_bounds_point_the_same_way),
      RULE(shared_cells_have_one_domain),
      RULE(a_sum_rewrites_the_other_domains),
      RULE(only_exact_masses_are_compared),
      RULE(a_comparison_needs_its_coupling),
  };
  return RUN_RULES(tests);
}
