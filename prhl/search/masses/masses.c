// Gathers facts about a claim's means, the cheapest first, until the claim follows.
#include "prhl/search/masses/masses.h"

#include "prhl/kernel/reify/loop.h"
#include "prhl/search/couplings/couple.h"
#include "prhl/search/words/show.h"

enum { COMPARED_LIMIT = 4 };

static const char *const RELATIONS[] = {"==", "<=", ">="};

typedef struct {
  Search *search;
  Arena *arena;
  const Statement *statement;
  const StatementView *stated;
  Facts facts;
  Term values;         // of the means' atoms, where they are known exactly
  const Mass **closed; // the last closed form of each mean, or NULL
  const char **coupling;
  const Theorem *theorem;
} Gathering;

static Term atoms_of(const Gathering *gathering) {
  Terms atoms = {0};
  EACH (i, gathering->stated->means)
    PUSH(gathering->search->arena, atoms, gathering->stated->means.items[i].atom);
  return TUPLE_OF(gathering->search->store, atoms);
}

static bool conclude(Gathering *gathering, Effort effort) {
  gathering->theorem =
      theorem_by_facts(gathering->arena, gathering->statement, gathering->facts, effort);
  return gathering->theorem;
}

static bool add_mass(Gathering *gathering, const Mass *mass) {
  const Fact *fact = mass ? mass_value(mass) : NULL;
  if (!fact) return false;
  Search *search = gathering->search;
  const MassView *view = mass_view(mass);
  PUSH(search->arena, gathering->facts, fact);
  NOTE(search, "%s %s %s, by summing over one cell after another",
       show(search, view->subject, NULL), RELATIONS[view->relation],
       show_bound(search, view->weight));
  return true;
}

static bool compare(Gathering *gathering, size_t left, Relation relation, size_t right) {
  Search *search = gathering->search;
  const Mean *means = gathering->stated->means.items;
  const Outcome *outcomes[] = {&means[left].outcome, &means[right].outcome};
  const Comparison *comparison = mass_compare(statement_mass(gathering->statement, left), relation,
                                              statement_mass(gathering->statement, right));
  if (!comparison) return false;
  name_draws(search, "left.", outcomes[0]->draws);
  name_draws(search, "right.", outcomes[1]->draws);
  Goal *goal = comparison_goal(comparison);
  const Trace *trace = gathering->stated->claim->proof.kind == PROOF_BIJECTION
                           ? follow_bijection(search, gathering->stated, goal, outcomes)
                           : find_coupling(search, (CouplingTask){goal,
                                                                  {outcomes[0], outcomes[1]},
                                                                  .patience = gathering->facts.count
                                                                                  ? PATIENCE_HASTY
                                                                                  : PATIENCE_FULL});
  if (!trace || !mass_leq(comparison)) return false;
  PUSH(search->arena, gathering->facts, mass_leq(comparison));
  note_trace(search, trace);
  NOTE(search, "mass_leq: %s %s %s", means[left].atom->name, RELATIONS[relation],
       means[right].atom->name);
  if (search->explain && gathering->facts.count == 1 && gathering->stated->means.count == 2)
    *gathering->coupling = trace_source(search, trace, outcomes);
  return true;
}

// The weakest relation between the two means that gives the claim, if there is one.
static bool suffices(const Gathering *gathering, Relation *relation) {
  const StatementView *stated = gathering->stated;
  if (stated->means.count != 2) return false;
  Term a = stated->means.items[0].atom, b = stated->means.items[1].atom;
  Term facts[] = {term_equal(a, b), term_at_most(a, b), term_at_most(b, a)};
  for (*relation = EXACTLY; *relation <= AT_LEAST; ++*relation)
    if (facts[*relation] == stated->formula) return true;
  *relation = EXACTLY;
  return term_is_true(context_simplify(stated->context, term_substitute(stated->formula, b, a)));
}

static bool by_closed_forms(Gathering *gathering, Rounding rounding, bool *exact) {
  size_t before = gathering->facts.count;
  EACH (i, gathering->stated->means) {
    if (exact[i]) continue;
    const Mass *mass =
        integrate(gathering->search, statement_mass(gathering->statement, i), rounding);
    if (mass) gathering->closed[i] = mass;
    exact[i] = add_mass(gathering, mass) && mass_view(mass)->relation == EXACTLY;
    if (exact[i])
      gathering->values =
          term_substitute(gathering->values, mass_view(mass)->subject, mass_view(mass)->weight);
  }
  return gathering->facts.count > before && conclude(gathering, EFFORT_QUICK);
}

// What is left for an attack: that it always or never accepts, and a constant for each bound.
static bool by_constants(Gathering *gathering, bool *exact) {
  size_t before = gathering->facts.count;
  EACH (i, gathering->stated->means) {
    const Mass *mass = statement_mass(gathering->statement, i);
    if (tape_has_loop(mass_view(mass)->tape)) continue;
    const Mass *closed = gathering->closed[i], *bound = at_least_sizes(closed, AT_MOST);
    add_mass(gathering, bound ? bound : at_least_sizes(closed, AT_LEAST));
    if (!exact[i] && !bound) exact[i] = add_mass(gathering, as_certain(mass));
  }
  return gathering->facts.count > before && conclude(gathering, EFFORT_QUICK);
}

// What a lemma or an axiom says of a mean from below.
static bool by_lower_estimates(Gathering *gathering, const bool *exact) {
  size_t before = gathering->facts.count;
  EACH (i, gathering->stated->means) {
    const Mass *mass =
        exact[i]
            ? NULL
            : recall_estimate(gathering->search, statement_mass(gathering->statement, i), AT_LEAST);
    if (mass) add_mass(gathering, integrate(gathering->search, mass, ROUND_NEVER));
  }
  return gathering->facts.count > before && conclude(gathering, EFFORT_QUICK);
}

// A union bound on the chance that an event does not happen.
static bool by_complement(Gathering *gathering) {
  const Mass *mass = statement_mass(gathering->statement, 0);
  Term one = term_one(gathering->search->store->real),
       none = term_tuple(gathering->search->store, 0, NULL);
  mass = mass_add(mass_scale(mass, term_negate(one)),
                  mass_constant(gathering->stated->context, one), none, none);
  return mass && add_mass(gathering, integrate(gathering->search, mass, ROUND_FIRST)) &&
         conclude(gathering, EFFORT_QUICK);
}

static bool by_sums(Gathering *gathering) {
  Terms tests = subterms(gathering->stated->formula, OP_ZERO);
  term_collect(gathering->search->arena, gathering->stated->formula, OP_NONNEGATIVE, &tests);
  EACH (i, tests) {
    const Fact *fact = find_by_algebra(gathering->search, gathering->statement, tests.items[i]);
    if (fact) PUSH(gathering->search->arena, gathering->facts, fact);
    if (fact && conclude(gathering, EFFORT_QUICK)) return true;
  }
  return false;
}

static bool by_comparisons(Gathering *gathering, const bool *exact) {
  size_t count = gathering->stated->means.count;
  for (size_t i = 0; i < count && count <= COMPARED_LIMIT; i++)
    for (size_t j = i + 1; j < count; j++) {
      if (exact[i] && exact[j]) continue;
      bool related = compare(gathering, i, EXACTLY, j) || compare(gathering, i, AT_MOST, j) ||
                     compare(gathering, i, AT_LEAST, j);
      if (related && conclude(gathering, EFFORT_QUICK)) return true;
    }
  return false;
}

// A probability with a loop is 0 or 1 if the event fails or holds on every tape.
static bool by_certainty(Gathering *gathering, size_t index) {
  Search *search = gathering->search;
  const Mean *mean = &gathering->stated->means.items[index];
  for (long value = 1; value >= 0 && tape_has_loop(mean->outcome.tape); value--) {
    const Comparison *comparison = mass_compare(
        statement_mass(gathering->statement, index), EXACTLY,
        mass_constant(gathering->stated->context, term_number(search->store->real, value)));
    const Trace *trace =
        comparison
            ? find_coupling(search,
                            (CouplingTask){comparison_goal(comparison),
                                           .outcomes = {&mean->outcome, &(Outcome){.ok = NULL}}})
            : NULL;
    if (!trace || !mass_leq(comparison)) continue;
    note_trace(search, trace);
    PUSH(search->arena, gathering->facts, mass_leq(comparison));
    return conclude(gathering, EFFORT_QUICK);
  }
  return false;
}

static void past_loops(Gathering *gathering) {
  const StatementView *stated = gathering->stated;
  Search *search = gathering->search;
  const Trace *trace = find_coupling(
      search,
      (CouplingTask){stated->goal, .outcomes = {&stated->outcomes[0], &stated->outcomes[1]}});
  if (trace) note_trace(search, trace);
  gathering->theorem = theorem_by_coupling(gathering->arena, gathering->statement);
  search_fail(search, "what is known after the loops does not give the claim");
}

static void gather(Gathering *gathering) {
  Search *search = gathering->search;
  const StatementView *stated = gathering->stated;
  bool *exact = NEW_ARRAY(search->arena, bool, stated->means.count), all_exact = true;
  Relation relation = EXACTLY;
  bool direct = suffices(gathering, &relation);
  if (stated->claim->proof.kind == PROOF_BIJECTION) {
    if (!direct)
      search_fail(search, "a bijection shows only that one Pr or Mean equals or bounds another");
    else if (compare(gathering, 0, relation, 1))
      conclude(gathering, EFFORT_FULL);
    return;
  }
  if (direct && compare(gathering, 0, relation, 1) && conclude(gathering, EFFORT_FULL)) return;
  *gathering->coupling = NULL;
  EACH (i, stated->means)
    if (by_certainty(gathering, i)) return;
  // The comparison of a union bound with the claim is easier than that of an exact value.
  bool inequality =
      term_positive(stated->formula)->op == OP_NONNEGATIVE && stated->means.count == 1;
  if (inequality && by_closed_forms(gathering, ROUND_FIRST, exact)) return;
  if (by_closed_forms(gathering, ROUND_NEVER, exact)) return;
  if (inequality && stated->means.items[0].expr->kind == EXPR_PR && by_complement(gathering))
    return;
  EACH (i, stated->means) all_exact &= exact[i];
  if (!all_exact) {
    if (by_sums(gathering) || (!inequality && by_closed_forms(gathering, ROUND_FIRST, exact)) ||
        by_closed_forms(gathering, ROUND_LAST, exact) || by_lower_estimates(gathering, exact))
      return;
    EACH (i, stated->means)
      if (!exact[i] && stated->means.items[i].expr->kind == EXPR_PR)
        add_mass(gathering, mass_replace(statement_mass(gathering->statement, i), AT_MOST,
                                         term_one(search->store->real)));
    if (!direct && by_comparisons(gathering, exact)) return;
  }
  *gathering->coupling = NULL;
  if (by_constants(gathering, exact) || conclude(gathering, EFFORT_FULL)) return;
  EACH (i, stated->means)
    if (!exact[i]) {
      search_fail(
          search,
          "no closed form was found for the %s of `%s` on line %zu, nor a bound or coupling that "
          "gives the claim",
          stated->means.items[i].expr->kind == EXPR_PR ? "probability" : "mean",
          expr_string(search->arena, stated->means.items[i].expr->operands.items[0]),
          span_position(stated->means.items[i].expr->span).line);
      return;
    }
  if (stated->means.count == 1)
    search_fail(search, "the exact value is %s, and the claim is not known to follow",
                show_bound(search, gathering->values->args[0]));
  else
    search_fail(search, "it is not known that %s",
                show(search,
                     term_substitute(stated->formula, atoms_of(gathering), gathering->values),
                     NULL));
}

const Theorem *prove_formula(Search *search, Arena *arena, const Statement *statement,
                             const char **coupling) {
  const StatementView *stated = statement_view(statement);
  Gathering gathering = {search, arena, statement, stated, .coupling = coupling};
  gathering.values = atoms_of(&gathering);
  gathering.closed = NEW_ARRAY(search->arena, const Mass *, stated->means.count);
  EACH (i, stated->means) {
    const Mean *mean = &stated->means.items[i];
    name_value(search, mean->atom->name, NULL, mean->atom);
    name_draws(search, "", mean->outcome.draws);
    NOTE(search, "%s is the mean of %s", mean->atom->name, show(search, mean->outcome.value, NULL));
  }
  if (tape_has_loop(stated->outcomes[0].tape))
    past_loops(&gathering);
  else
    gather(&gathering);
  if (gathering.theorem) NOTE(search, "the claim follows: %s", show(search, stated->formula, NULL));
  return gathering.theorem;
}
