// Exact means: each step finds a cell that the weight tests in a way whose chance is known.
#include "prhl/search/couplings/change.h"
#include "prhl/search/masses/masses.h"

enum { STEPS = 400, STEPS_FOR_CELL = 6, INTEGRATION_WORK = 40000000 };

typedef struct {
  const Mass *mass;
  const Context *context;
  Store *store;
  Term weight;
  Tape tape;
} Integrand;

static Term given_zero(const Integrand *at, Term atom, Term coefficient, Term rest) {
  return term_substitute(at->weight, atom,
                         term_and(term_vanishes(coefficient), term_vanishes(rest)));
}

// `coefficient * cell + rest == 0` has one root, unless the coefficient is 0.
static const Mass *at_root(const Integrand *at, Term cell, Term atom) {
  Term coefficient = NULL, rest = NULL;
  if (!term_linear(atom->args[0], cell, &coefficient, &rest)) return NULL;
  bool unit = coefficient == term_one(cell->sort) ||
              (!sort_is_bitwise(cell->sort) && context_knows_unit(at->context, coefficient));
  if (!unit && !cell->sort->field) return NULL;
  Term root = term_negate(rest);
  if (!sort_is_bitwise(cell->sort)) root = term_multiply(root, term_inverse(coefficient));
  Term elsewhere =
      unit ? term_given(at->weight, atom, false) : given_zero(at, atom, coefficient, rest);
  Term gain = term_substitute(term_subtract(at->weight, elsewhere), cell, root);
  if (!unit) {
    Term nonzero = term_is_unit(coefficient);
    gain = term_multiply(term_indicator(gain->sort, nonzero),
                         context_simplify(context_assume(at->context, nonzero), gain));
  }
  return mass_integrate(at->mass, cell, EVENT_POINT, root, elsewhere, gain);
}

static const Mass *at_event(const Integrand *at, Term cell, Event event, Term operand,
                            Term formula) {
  Term elsewhere = term_given(at->weight, formula, false);
  Term gain = term_subtract(term_given(at->weight, formula, true), elsewhere);
  if (event == EVENT_POINT)
    gain = term_substitute(term_subtract(at->weight, elsewhere), cell, operand);
  // Below one threshold, the cell is also below those that are higher.
  Terms others = event == EVENT_BELOW ? subterms(gain, OP_NONNEGATIVE) : (Terms){0};
  for (size_t k = 0; k < 2 * others.count; k++) {
    Term other = k % 2 ? others.items[k / 2] : term_not(others.items[k / 2]);
    if (term_mentions(other, cell) &&
        context_proves(at->context, term_implies(formula, other), EFFORT_QUICK))
      gain = term_given(gain, other, true);
  }
  return mass_integrate(at->mass, cell, event, operand, elsewhere, gain);
}

static const Mass *at_threshold(const Integrand *at, Term cell, Term atom) {
  Term number = term_cast(at->store->integer, cell), one = term_one(number->sort);
  Term coefficient = NULL, rest = NULL;
  if (!term_linear(atom->args[0], number, &coefficient, &rest)) return NULL;
  if (coefficient == one) return at_event(at, cell, EVENT_BELOW, term_negate(rest), term_not(atom));
  return coefficient == term_negate(one)
             ? at_event(at, cell, EVENT_BELOW, term_add(rest, one), atom)
             : NULL;
}

static const Mass *at_window(const Integrand *at, Term cell, Term atom) {
  Terms windows = atom->has & HAS_WINDOW ? subterms(atom, OP_WINDOW) : (Terms){0};
  EACH (i, windows) {
    Term window = windows.items[i], coefficient = NULL, rest = NULL;
    if (window->args[0] == cell && term_linear(atom->args[0], window, &coefficient, &rest))
      return at_event(at, cell, EVENT_SLICE, term_pair(window->args[1], rest), atom);
  }
  return NULL;
}

static const Mass *at_test(const Integrand *at, Term cell, Term atom) {
  const Term *args = atom->args;
  if (atom->op == OP_ZERO) {
    const Mass *next = at_root(at, cell, atom);
    return next ? next : at_window(at, cell, atom);
  }
  if (atom->op == OP_SELECT && args[0]->op == OP_SELECT && args[0]->args[1] == cell &&
      args[0]->args[0]->origin == ORIGIN_SUBSETS)
    return at_event(at, cell, EVENT_HOLDS, term_pair(args[0]->args[0], args[1]), atom);
  if (atom->op == OP_NONNEGATIVE)
    return sort_is_ring(cell->sort) ? at_threshold(at, cell, atom) : NULL;
  if (atom->op == OP_SELECT)
    return args[1] == cell && args[0]->sort->kind == SORT_SET
               ? at_event(at, cell, EVENT_MEMBER, args[0], atom)
               : NULL;
  if (args[0] != cell && args[1] != cell) return NULL;
  return at_event(at, cell, EVENT_POINT, args[args[0] == cell], atom);
}

static Terms tests_in(Term weight) {
  static const Op kinds[] = {OP_ZERO, OP_SAME, OP_SELECT, OP_NONNEGATIVE};
  Terms tests = {0};
  for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
    term_collect(&term_store(weight)->arena, weight, kinds[i], &tests);
  return tests;
}

static const Mass *by_event(const Integrand *at) {
  Terms tests = tests_in(at->weight);
  for (size_t i = at->tape.count; i-- > 0;) {
    Term cell = at->tape.items[i].value, gain = NULL, rest = NULL;
    const Mass *next = NULL;
    for (size_t j = 0; j < tests.count && !next; j++)
      if (tests.items[j]->sort == at->store->boolean && term_mentions(tests.items[j], cell))
        next = at_test(at, cell, tests.items[j]);
    if (!next && sort_is_ring(cell->sort) && cell->sort->kind != SORT_BOOL &&
        term_linear(at->weight, event_weight(EVENT_VALUE, cell, NULL), &gain, &rest))
      next = mass_integrate(at->mass, cell, EVENT_VALUE, at->store->no, rest, gain);
    if (next) return next;
  }
  return NULL;
}

// Makes a cell of a term that is tested.
static const Mass *by_change(const Integrand *at) {
  Terms tests = tests_in(at->weight);
  Term nothing = term_tuple(at->store, 0, NULL);
  Bijection map;
  const Mass *next = NULL;
  for (size_t i = 0; i < tests.count && !next; i++) {
    Term test = tests.items[i];
    if (test->sort != at->store->boolean || test->op == OP_NONNEGATIVE) continue;
    for (size_t j = test->op == OP_SELECT; j < test->count && !next; j++)
      if (test->args[j]->count &&
          change_to_cell(at->context, at->tape, test->args[j], &map, NULL) &&
          term_size(change_apply(map, at->weight)) < term_size(at->weight))
        next = mass_change(at->mass, map);
  }
  if (!next && change_to_shrink(at->context, at->tape, at->weight, nothing, nothing, &map))
    next = mass_change(at->mass, map);
  return next;
}

static const Mass *by_absorbing(const Integrand *at) {
  Terms atoms = subterms(at->weight, OP_SELECT);
  term_collect(&at->store->arena, at->weight, OP_CAST, &atoms);
  Bijection map;
  const Mass *next = NULL;
  for (size_t i = 0; i < atoms.count && !next; i++)
    if (change_to_absorb(at->tape, at->weight, atoms.items[i], &map))
      next = mass_change(at->mass, map);
  return next;
}

static const Mass *by_average(const Integrand *at, bool only_coins) {
  const Mass *next = NULL;
  for (size_t i = at->tape.count; i-- > 0 && !next;)
    if (!only_coins || at->tape.items[i].value->sort == at->store->boolean)
      next = mass_average(at->mass, at->tape.items[i].value);
  return next;
}

// A test of `if c then a else b` becomes a test of a or of b.
static const Mass *by_branching(const Integrand *at) {
  Terms choices = subterms(at->weight, OP_IF);
  Term cells = tape_values(at->store, at->tape);
  for (size_t i = choices.count; i-- > 0;) {
    Term choice = choices.items[i], condition = choice->args[0];
    if (choice->sort == at->store->real || !term_mentions(choice, cells)) continue;
    Term then = term_substitute(at->weight, choice, choice->args[1]);
    Term otherwise = term_substitute(at->weight, choice, choice->args[2]);
    return mass_replace(at->mass, EXACTLY, term_if(condition, then, otherwise));
  }
  return NULL;
}

// Only where the domain's size is known, so that the weight stays a polynomial.
static const Mass *by_widening(const Integrand *at) {
  const Mass *next = NULL;
  for (size_t i = at->tape.count; i-- > 0 && !next;) {
    Cell cell = at->tape.items[i];
    if (!term_is_true(cell.within) && !(cell.size->has & HAS_VARIABLE))
      next = mass_widen(at->mass, cell.value, NULL);
  }
  return next;
}

static const Mass *step(Search *search, const Mass *mass, Rounding rounding) {
  const MassView *view = mass_view(mass);
  Store *store = context_store(view->context);
  Integrand at = {mass, context_assume(view->context, tape_within(store, view->tape)), store,
                  view->weight, view->tape};
  Term simple = context_simplify(at.context, at.weight);
  Bijection map;
  const Mass *next = simple != at.weight ? mass_replace(mass, EXACTLY, simple) : NULL;
  if (!next && change_at_slice(at.tape, at.weight, &map)) next = mass_change(mass, map);
  if (!next && change_at_position(at.tape, at.weight, term_tuple(store, 0, NULL), &map))
    next = mass_change(mass, map);
  if (!next) next = by_event(&at);
  if (!next) next = by_change(&at);
  if (!next) next = past_last_loop(search, mass, rounding);
  if (!next && rounding != ROUND_NEVER) next = relax_over_indices(search, mass);
  if (!next) next = by_average(&at, true);
  if (!next) next = by_branching(&at);
  if (!next) next = undo_calls(mass, at.context);
  if (!next) next = by_absorbing(&at);
  // The degree of a polynomial says more than its value at each point.
  if (!next && (rounding == ROUND_NEVER || !subterms(at.weight, OP_POLY).count))
    next = by_average(&at, false);
  if (!next && change_at_residue(at.tape, at.weight, &map)) next = mass_change(mass, map);
  if (!next) next = decide_tests(mass, at.context);
  if (!next) next = recall_estimate(search, mass, EXACTLY);
  if (!next && rounding == ROUND_NEVER) next = by_widening(&at);
  if (next || rounding == ROUND_NEVER) return next;
  next = recall_estimate(search, mass, AT_MOST);
  return next ? next : relax_further(mass);
}

typedef struct {
  Search *search;
  const Mass *mass;
  Rounding rounding;
} Integration;

static void run_steps(void *data) {
  Integration *job = data;
  const MassView *view = mass_view(job->mass);
  size_t steps = STEPS + STEPS_FOR_CELL * view->tape.count;
  const Mass *mass = job->rounding == ROUND_FIRST ? relax_to_union(job->mass) : NULL;
  if (!mass) mass = mass_replace(job->mass, EXACTLY, view->weight);
  while (mass && mass_view(mass)->tape.count)
    mass = steps-- ? step(job->search, mass, job->rounding) : NULL;
  if (mass) {
    view = mass_view(mass);
    const Mass *simple = mass_replace(mass, EXACTLY, context_simplify(view->context, view->weight));
    mass = simple ? simple : mass;
  }
  job->mass = mass;
}

const Mass *integrate(Search *search, const Mass *mass, Rounding rounding) {
  Integration job = {search, mass, rounding};
  return store_try(search->store, INTEGRATION_WORK, run_steps, &job) ? job.mass : NULL;
}
