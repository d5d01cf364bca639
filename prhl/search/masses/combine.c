// A polynomial in means is one mean: a product draws its factors apart, and a sum on one tape.
#include "prhl/search/couplings/couple.h"
#include "prhl/search/masses/masses.h"
#include "prhl/search/words/show.h"

enum { POWER_LIMIT = 8 };

// The same mass on new cells, as far as those are over whole sorts.
static const Mass *renamed(const Mass *mass) {
  Store *store = context_store(mass_view(mass)->context);
  Tape tape = mass_view(mass)->tape;
  Terms old = {0}, fresh = {0};
  EACH (i, tape) {
    Term cell = tape.items[i].value;
    if (!cell_is_full(tape.items[i])) continue;
    PUSH(&store->arena, old, cell);
    PUSH(&store->arena, fresh, term_variable(cell->sort, cell->name));
  }
  Term from = TUPLE_OF(store, fresh), to = TUPLE_OF(store, old);
  return mass_change(mass, (Bijection){from, to, from, to});
}

// Cells of the same name and sort are one, in order; then, if `any`, those of the same sort.
static const Mass *add_sharing(const Mass *a, const Mass *b, bool any) {
  if (!a || !b) return NULL;
  Store *store = context_store(mass_view(a)->context);
  Tape first = mass_view(a)->tape, second = mass_view(b)->tape;
  Terms ours = {0}, theirs = {0};
  for (int by_name = 1; by_name >= !any; by_name--)
    EACH (i, second)
      EACH (j, first) {
        Cell x = first.items[j], y = second.items[i];
        if (x.value->sort == y.value->sort && x.size == y.size &&
            same_name(x.value, y.value) == by_name &&
            !term_mentions(y.value, TUPLE_OF(store, theirs)) &&
            terms_add(&store->arena, &ours, x.value))
          PUSH(&store->arena, theirs, y.value);
      }
  return mass_add(a, b, TUPLE_OF(store, ours), TUPLE_OF(store, theirs));
}

// NULL if a mean is under some other operator.
static const Mass *mass_of_summand(const Statement *statement, Summand part) {
  const StatementView *stated = statement_view(statement);
  const Mass *product = mass_constant(stated->context, term_constant(part.term->sort, part.weight));
  for (size_t i = 0; product && i < factor_count(part.term); i++) {
    Summand factor = factor_at(part.term, i);
    size_t index = 0;
    while (index < stated->means.count &&
           !term_mentions(factor.term, stated->means.items[index].atom))
      index++;
    if (index == stated->means.count) {
      product = mass_scale(product, term_raise(factor.term, factor.weight));
      continue;
    }
    if (factor.term->op != OP_VARIABLE || !factor.weight->fits ||
        factor.weight->small > POWER_LIMIT)
      return NULL;
    for (long k = 0; product && k < factor.weight->small; k++) {
      const Mass *copy = renamed(statement_mass(statement, index));
      product = copy ? mass_multiply(product, copy) : NULL;
    }
  }
  return product;
}

// The summands of one sign, without it.
static const Mass *mass_of_side(const Statement *statement, Term sum, int sign) {
  const Mass *total = mass_constant(statement_view(statement)->context, term_zero(sum->sort));
  for (size_t i = 0; i < summand_count(sum); i++) {
    Summand part = summand_at(sum, i);
    if (part.weight->sign != sign) continue;
    if (sign < 0) part.weight = weight_negate(sum->sort, part.weight);
    total = add_sharing(total, mass_of_summand(statement, part), false);
  }
  return total;
}

const Fact *find_by_algebra(Search *search, const Statement *statement, Term test) {
  Term sum = test->args[0];
  Relation relation = test->op == OP_ZERO ? EXACTLY : AT_LEAST;
  if (sum->sort != search->store->real) return NULL;
  const Mass *plus = mass_of_side(statement, sum, 1), *minus = mass_of_side(statement, sum, -1);
  if (!plus || !minus) return NULL;
  for (int any = 0; any < 2; any++) {
    const Mass *total = add_sharing(plus, mass_scale(minus, term_number(sum->sort, -1)), any);
    const Mass *bound = total ? mass_replace(total, relation, term_zero(sum->sort)) : NULL;
    if (total && !bound) bound = integrate(search, total, ROUND_NEVER);
    if (!bound) continue;
    NOTE(search, "on one tape, the mean of %s is %s%s", show(search, sum, NULL),
         mass_view(bound)->relation == AT_LEAST ? "at least " : "",
         show_bound(search, mass_view(bound)->weight));
    return mass_value(bound);
  }
  const Comparison *comparison = mass_compare(plus, relation, minus);
  const Outcome none = {.ok = NULL};
  const Trace *trace = comparison
                           ? find_coupling(search, (CouplingTask){comparison_goal(comparison),
                                                                  {&none, &none},
                                                                  .patience = PATIENCE_HASTY})
                           : NULL;
  if (!trace) return NULL;
  note_trace(search, trace);
  NOTE(search, "mass_leq: %s", show(search, test, NULL));
  return mass_leq(comparison);
}
