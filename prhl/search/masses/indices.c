// An event that happens at some index is no likelier than the sum over the indices.
#include "prhl/kernel/runs/union.h"
#include "prhl/search/masses/masses.h"

enum { DEGREE_LIMIT = 6 };

Term sum_below(Term polynomial, Term count) {
  Sort real = polynomial->sort;
  Term sum = term_zero(real), choices = term_cast(real, count),
       next = term_add(count, term_one(count->sort));
  for (long degree = 0; degree <= DEGREE_LIMIT && !term_is_zero(polynomial); degree++) {
    sum = term_add(
        sum, term_multiply(choices, term_substitute(polynomial, count, term_zero(count->sort))));
    polynomial = term_subtract(term_substitute(polynomial, count, next), polynomial);
    choices = term_multiply(term_multiply(choices, term_subtract(term_cast(real, count),
                                                                 term_number(real, degree + 1))),
                            term_inverse(term_number(real, degree + 2)));
  }
  return term_is_zero(polynomial) ? sum : NULL;
}

// Reads the range off the conjuncts of the event. False unless it has both ends.
static bool find_range(Events *events) {
  Term high = NULL, one = term_one(events->variable->sort), coefficient = NULL, rest = NULL;
  for (size_t i = 0; i < conjunct_count(events->event); i++) {
    Term test = conjunct_at(events->event, i), atom = term_positive(test);
    Term room = kept_nonnegative(atom, atom == test);
    if (!room || !term_linear(room, events->variable, &coefficient, &rest)) continue;
    if (coefficient == one && !events->low) events->low = term_negate(rest);
    if (coefficient == term_negate(one) && !high) high = term_add(rest, one);
  }
  if (high && events->low) events->count = term_natural(term_subtract(high, events->low));
  return events->count;
}

// The chance with each test of the index taken to pass.
static Term at_any_index(Term chance, Term index) {
  Terms choices = subterms(chance, OP_IF);
  EACH (i, choices)
    if (term_mentions(choices.items[i]->args[0], index))
      chance = term_given(chance, choices.items[i]->args[0], true);
  return chance;
}

static const Mass *sum_over(Search *search, const Mass *mass, Events events, Term quantifier) {
  Opened opened = term_open(quantifier, mass_view(mass)->weight);
  Terms variables = leaves_in(opened.variables);
  events.variable = variables.items[0];
  events.event = term_exists(term_tuple(search->store, variables.count - 1, variables.items + 1),
                             term_not(opened.body));
  if (events.variable->sort != search->store->integer || !find_range(&events)) return NULL;
  events.count = context_simplify(mass_view(mass)->context, events.count);
  const Union *all = union_new(mass, events);
  const Mass *each = all ? integrate(search, union_mass(all), ROUND_FIRST) : NULL;
  Term sum =
      each ? sum_below(at_any_index(mass_view(each)->weight, union_index(all)), union_index(all))
           : NULL;
  return sum ? union_close(all, each, sum) : NULL;
}

const Mass *relax_over_indices(Search *search, const Mass *mass) {
  Term weight = mass_view(mass)->weight, cells = tape_values(search->store, mass_view(mass)->tape);
  Terms quantifiers = subterms(weight, OP_FORALL);
  EACH (i, quantifiers) {
    Term quantifier = quantifiers.items[i];
    if (!term_mentions(quantifier, cells)) continue;
    Term rest = term_given(weight, quantifier, true);
    Events events = {
        rest, .gain = at_worst(term_subtract(term_given(weight, quantifier, false), rest), cells)};
    const Mass *next =
        term_is_zero(events.gain) ? NULL : sum_over(search, mass, events, quantifier);
    if (next) return next;
  }
  return NULL;
}
