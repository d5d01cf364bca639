// Upper bounds: a union is at most the sum of its parts, and an intersection at most any of them.
#include "prhl/search/couplings/change.h"
#include "prhl/search/masses/masses.h"

enum { PARTS_LIMIT = 512, EXCLUDED_LIMIT = 8 };

// Conjunctions, one of which holds wherever the formula does. No denial in them reads a cell.
static Terms cover(Term formula, Term cells) {
  Store *store = term_store(formula);
  Terms parts = {0};
  Term denied = term_negated(formula);
  if (!term_mentions(formula, cells) || (formula->op != OP_AND && formula->op != OP_SUM)) {
    PUSH(&store->arena, parts, formula);
  } else if (denied && denied->op == OP_AND) {
    EACH (i, *denied) {
      Terms more = cover(term_not(denied->args[i]), cells);
      EACH (j, more) terms_add(&store->arena, &parts, more.items[j]);
    }
  } else {
    bool rare =
        formula->op == OP_SUM && denied &&
        (denied->op == OP_NONNEGATIVE || denied->op == OP_VARIABLE || denied->op == OP_FORALL);
    PUSH(&store->arena, parts, rare ? formula : store->yes);
    for (size_t i = 0; formula->op == OP_AND && i < formula->count; i++) {
      Terms more = cover(formula->args[i], cells), product = {0};
      if (parts.count * more.count > PARTS_LIMIT) continue;
      EACH (j, parts)
        EACH (k, more) terms_add(&store->arena, &product, term_and(parts.items[j], more.items[k]));
      parts = product;
    }
  }
  return parts;
}

static bool is_indicator(Term term) { return term->op == OP_IF && term->sort->kind == SORT_REAL; }

const Mass *relax_to_union(const Mass *mass) {
  const MassView *view = mass_view(mass);
  Store *store = context_store(view->context);
  Term weight = context_simplify(view->context, view->weight);
  Term complement = term_subtract(term_one(store->real), weight), sum = term_zero(store->real);
  if (!is_indicator(weight) && !is_indicator(complement)) return NULL;
  Terms parts = cover(is_indicator(weight) ? weight->args[0] : term_not(complement->args[0]),
                      tape_values(store, view->tape));
  EACH (i, parts) sum = term_add(sum, term_indicator(store->real, parts.items[i]));
  return mass_replace(mass, AT_MOST, sum);
}

Term at_worst(Term weight, Term cells) {
  Store *store = term_store(weight);
  Term total = term_zero(store->real);
  for (size_t i = 0; i < summand_count(weight); i++) {
    Summand part = summand_at(weight, i);
    Term monomial = term_one(store->real);
    for (size_t j = 0; j < factor_count(part.term); j++) {
      Summand factor = factor_at(part.term, j);
      Term kept = term_raise(factor.term, factor.weight);
      if (is_indicator(factor.term) && term_mentions(factor.term, cells)) {
        Term event = factor.term->args[0], rest = part.weight->sign < 0 ? store->no : store->yes;
        for (size_t k = 0; k < conjunct_count(event); k++)
          if (!term_mentions(conjunct_at(event, k), cells))
            rest = term_and(rest, conjunct_at(event, k));
        kept = term_indicator(store->real, rest);
      }
      monomial = term_multiply(monomial, kept);
    }
    total = term_add(total, term_scale(part.weight, monomial));
  }
  return total;
}

static const Mass *by_hits(const Mass *mass, Term cell) {
  Term weight = mass_view(mass)->weight;
  Terms members = subterms(weight, OP_SELECT);
  const Mass *next = NULL;
  for (size_t i = 0; i < members.count && !next; i++) {
    Term member = members.items[i];
    if (member->args[0]->sort->kind != SORT_SET || !term_mentions(member->args[1], cell)) continue;
    Term rest = term_given(weight, member, false);
    Term gain = at_worst(term_subtract(term_given(weight, member, true), rest), cell);
    next = mass_hits(mass, cell, member->args[1], member->args[0], rest, gain);
  }
  return next;
}

// An equation that at most one value of the cell can meet, such as one through a cast.
static const Mass *by_solving(const Mass *mass, Term cell) {
  const MassView *view = mass_view(mass);
  Terms tests = subterms(view->weight, OP_ZERO);
  const Mass *next = NULL;
  for (size_t i = 0; i < tests.count && !next; i++) {
    Term zero = tests.items[i]->args[0];
    Term root = solve_for(view->context, zero, cell, term_zero(zero->sort), NULL);
    Term point = root && !term_mentions(root, cell) ? term_equal(cell, root) : tests.items[i];
    if (point != tests.items[i])
      next = mass_replace(mass, AT_MOST, term_substitute(view->weight, tests.items[i], point));
  }
  return next;
}

static const Mass *by_roots(const Mass *mass, Term cell) {
  Term weight = mass_view(mass)->weight;
  Terms tests = cell->sort->field ? subterms(weight, OP_ZERO) : (Terms){0};
  const Mass *next = NULL;
  for (size_t i = 0; i < tests.count && !next; i++) {
    Term test = tests.items[i], degree = NULL, trivial = NULL;
    if (test->args[0]->sort != cell->sort || !term_mentions(test, cell) ||
        !term_degree(test->args[0], cell, &degree, &trivial))
      continue;
    Term rest = term_given(weight, test, false);
    Term gain = at_worst(term_subtract(term_given(weight, test, true), rest), cell);
    if (!term_is_zero(gain))
      next = without_impossible(mass_roots(mass, cell, test->args[0], rest, gain));
  }
  return next;
}

static const Mass *by_union(const Mass *mass, Term cells) {
  Term weight = mass_view(mass)->weight;
  Terms quantifiers = weight->has & HAS_FORALL ? subterms(weight, OP_FORALL) : (Terms){0};
  const Mass *next = NULL;
  for (size_t i = 0; i < quantifiers.count && !next; i++) {
    Term forall = quantifiers.items[i], rest = term_given(weight, forall, true);
    if (term_mentions(forall, cells))
      next = mass_union(mass, forall, rest, term_subtract(term_given(weight, forall, false), rest));
  }
  return next;
}

// A draw that avoids a few listed values is nearly uniform.
static const Mass *by_widening(const Mass *mass, Cell cell) {
  Term all = sort_card(cell.value->sort);
  if (!all || term_is_true(cell.within) || subterms(cell.size, OP_CARD).count) return NULL;
  const Context *context = mass_view(mass)->context;
  for (long excluded = 1; excluded <= EXCLUDED_LIMIT; excluded++) {
    Term least = term_subtract(all, term_number(all->sort, excluded));
    if (context_proves(context, term_at_most(least, cell.size), EFFORT_QUICK))
      return mass_widen(mass, cell.value, least);
  }
  return NULL;
}

const Mass *relax_further(const Mass *mass) {
  const MassView *view = mass_view(mass);
  const Mass *next = NULL;
  for (size_t i = view->tape.count; i-- > 0 && !next;) {
    next = by_hits(mass, view->tape.items[i].value);
    if (!next) next = by_roots(mass, view->tape.items[i].value);
    if (!next) next = by_solving(mass, view->tape.items[i].value);
  }
  for (size_t i = view->tape.count; i-- > 0 && !next;)
    next = by_widening(mass, view->tape.items[i]);
  if (!next) next = by_union(mass, tape_values(context_store(view->context), view->tape));
  Term worst = at_worst(view->weight, tape_values(context_store(view->context), view->tape));
  return next || worst == view->weight ? next : mass_replace(mass, AT_MOST, worst);
}
