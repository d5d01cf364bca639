// The chance of an event, case by case: what the cells do not decide is supposed, one way and the
// other.
#include "prhl/kernel/runs/part.h"
#include "prhl/search/masses/masses.h"

enum { CASES_DEPTH = 12 };

Term term_larger(Term a, Term b) {
  if (term_is_zero(a) || term_is_zero(b))
    return surely_positive(term_negate(term_add(a, b))) ? term_zero(a->sort) : term_add(a, b);
  if (term_is_true(term_at_most(b, a))) return a;
  if (term_is_true(term_at_most(a, b))) return b;
  Term difference = term_subtract(b, a);
  for (size_t i = 0; i < summand_count(difference); i++) {
    Summand part = summand_at(difference, i);
    if (part.weight->sign > 0) a = term_add(a, term_scale(part.weight, part.term));
  }
  return a;
}

static Term cells_of(const Mass *mass) {
  return tape_values(context_store(mass_view(mass)->context), mass_view(mass)->tape);
}

static const Context *on_tape(const Mass *mass) {
  const MassView *view = mass_view(mass);
  return context_assume(view->context, tape_within(context_store(view->context), view->tape));
}

const Mass *without_impossible(const Mass *mass) {
  if (!mass) return NULL;
  const MassView *view = mass_view(mass);
  Term weight = view->weight, kept = term_zero(weight->sort);
  for (size_t i = 0; i < summand_count(weight); i++) {
    Summand part = summand_at(weight, i);
    Term together = term_store(weight)->yes;
    for (size_t j = 0; j < factor_count(part.term); j++)
      if (factor_at(part.term, j).term->op == OP_IF)
        together = term_and(together, factor_at(part.term, j).term->args[0]);
    if (term_is_true(together) || !context_proves(view->context, term_not(together), EFFORT_QUICK))
      kept = term_add(kept, term_scale(part.weight, part.term));
  }
  const Mass *simpler = kept == weight ? NULL : mass_replace(mass, EXACTLY, kept);
  return simpler ? simpler : mass;
}

// Without conditions, if that costs little: each is taken at its worst.
static const Mass *flattened(const Mass *mass) {
  Term weight = mass_view(mass)->weight;
  Terms choices = {0}, atoms = {0};
  term_atoms(&term_store(weight)->arena, weight, &atoms);
  EACH (i, atoms)
    if (atoms.items[i]->op == OP_IF && (atoms.items[i]->has & HAS_VARIABLE))
      PUSH(&term_store(weight)->arena, choices, atoms.items[i]);
  if (!choices.count || choices.count > CASES_DEPTH / 2) return mass;
  Term all = TUPLE_OF(term_store(weight), choices), worst = term_zero(weight->sort);
  for (size_t k = 0; k < (size_t)1 << choices.count; k++) {
    Term values = all;
    EACH (i, choices) values = term_with_part(values, i, choices.items[i]->args[1 + (k >> i & 1)]);
    worst = term_larger(worst, term_substitute(weight, all, values));
  }
  const Mass *flat = mass_replace(mass, AT_MOST, worst);
  return flat ? flat : mass;
}

static bool has_constant(const Mass *mass) {
  Term weight = mass_view(mass)->weight;
  return weight->op == OP_SUM && weight->constant->sign;
}

// An event with no case left to tell apart.
static const Mass *bound_plainly(Search *search, const Mass *mass, Term event) {
  Sort real = search->store->real;
  const Mass *best = NULL;
  for (Rounding rounding = ROUND_FIRST; rounding <= ROUND_LAST && (!best || has_constant(best));
       rounding++) {
    const Mass *next = integrate(search, mass, rounding);
    best = next ? flattened(at_stated_bounds(without_impossible(next))) : best;
  }
  if (best && !has_constant(best)) return best;
  if (context_proves(on_tape(mass), term_not(event), EFFORT_QUICK))
    return mass_replace(mass, EXACTLY, term_zero(real));
  return best ? best : mass_replace(mass, AT_MOST, term_one(real));
}

// A test that reads no cell, and that picks a value or a way for the event to happen. Or NULL.
static Term next_case(Term event, Term cells) {
  Terms choices = subterms(event, OP_IF);
  EACH (i, choices) {
    Term condition = choices.items[i]->args[0];
    for (size_t j = 0; j < conjunct_count(condition); j++)
      if (!term_mentions(conjunct_at(condition, j), cells))
        return term_positive(conjunct_at(condition, j));
  }
  return NULL;
}

static const Mass *bound_case(Search *search, const Mass *whole, Term gain, Term condition,
                              Term event, size_t depth);

// The mass is that of the event's indicator.
static const Mass *bound_by_cases(Search *search, const Mass *mass, Term event, size_t depth) {
  Store *store = search->store;
  Term one = term_one(store->real), simple = context_simplify(mass_view(mass)->context, event);
  Term cells = cells_of(mass), guard = event_guard(simple, cells);
  Term test = !term_is_true(guard) ? guard : next_case(simple, cells);
  if (!test || term_is_constant(test) || depth > CASES_DEPTH) {
    mass = mass_replace(mass, EXACTLY, term_indicator(store->real, simple));
    return mass ? bound_plainly(search, mass, simple) : NULL;
  }
  Term weight = term_indicator(store->real, simple);
  mass = mass_replace(mass, EXACTLY,
                      test == guard ? term_multiply(term_indicator(store->real, guard), weight)
                                    : weight);
  if (mass) mass = bound_case(search, mass, one, test, simple, depth + 1);
  if (mass && test != guard)
    mass = bound_case(search, mass, one, term_not(test), simple, depth + 1);
  return mass ? flattened(mass) : NULL;
}

static const Mass *bound_case(Search *search, const Mass *whole, Term gain, Term condition,
                              Term event, size_t depth) {
  const Part *part = part_new(whole, gain, condition, term_indicator(gain->sort, event));
  if (!part) return NULL;
  const Mass *mass = part_mass(part);
  bool impossible = context_is_absurd(mass_view(mass)->context) ||
                    (!depth && context_proves(on_tape(mass), term_not(event), EFFORT_QUICK));
  mass = impossible ? mass_replace(mass, EXACTLY, term_zero(gain->sort))
                    : bound_by_cases(search, mass, event, depth);
  return mass ? part_close(part, mass) : NULL;
}

Term event_guard(Term event, Term cells) {
  Term guard = term_store(event)->yes;
  for (size_t i = 0; i < conjunct_count(event); i++)
    if (!term_mentions(conjunct_at(event, i), cells))
      guard = term_and(guard, conjunct_at(event, i));
  return guard;
}

const Mass *bound_event(Search *search, const Mass *mass, Term gain, Term event, Term guard) {
  if (!term_is_true(guard)) {
    const Part *part = part_new(mass, gain, term_not(guard), term_indicator(gain->sort, event));
    const Mass *never = part ? mass_replace(part_mass(part), EXACTLY, term_zero(gain->sort)) : NULL;
    mass = never ? part_close(part, never) : NULL;
  }
  return mass ? bound_case(search, mass, gain, guard, event, 0) : NULL;
}
