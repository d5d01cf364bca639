// Hypotheses that nothing satisfies. The arithmetic of `where` must have a model, as must that of
// the axioms and `requires` where it bears on a prime. The rest passes unless it is refuted.
#define INSIDE_KERNEL
#include "prhl/kernel/claims/vacuity.h"

#include "base/prime.h"
#include "prhl/kernel/claims/model.h"
#include "prhl/kernel/decide/solver.h"

enum { CUTS = 24, LARGEST_FACTOR = 1000, CUT_BITS = 256 };

static const char NO_PARAMETERS_FOUND[] =
    "no parameters were found that satisfy the `where` conditions";
static const char NO_PRIMES_FOUND[] = "no primes were found that satisfy the hypotheses";

typedef enum { MODEL_FOUND, MODEL_UNKNOWN, MODEL_NONE } Existence;

static bool is_prime(Number number) {
  return number->sign > 0 && integer_is_prime(mpq_numref(number->value));
}

// What holds of every prime and not of this composite: it has no such factor, and is not in this
// gap between two primes.
static Term cut_away(Term prime, Number composite) {
  Store *store = term_store(prime);
  mpz_srcptr value = mpq_numref(composite->value);
  Term here = term_constant(prime->sort, composite), one = term_one(prime->sort), next = here;
  Term cut = term_not(term_equal(prime, here));
  if (mpz_sizeinbase(value, 2) <= CUT_BITS) {
    while (!is_prime(next->constant)) next = term_add(next, one);
    cut = term_or(term_below(prime, here), term_at_most(next, prime));
  }
  for (long factor = 2; factor <= LARGEST_FACTOR; factor++) {
    if (!mpz_divisible_ui_p(value, (unsigned long)factor)) continue;
    Term divisor = term_number(store->integer, factor);
    Term divides = term_vanishes(term_remainder(prime, divisor));
    return term_and(cut, term_implies(divides, term_equal(prime, divisor)));
  }
  return cut;
}

// Z3 proposes values, and those that are no primes are cut away. With `formula`, the arithmetic
// that the context holds, each proposal is also a start for the search.
static Existence ask_for_primes(const Signature *signature, const Context *context, Terms variables,
                                Term formula) {
  Store *store = signature->store;
  Number *values = NEW_ARRAY(&store->arena, Number, variables.count);
  for (int round = 0; round < CUTS; round++) {
    if (context_is_absurd(context)) return MODEL_NONE;
    Satisfiability answer = solver_propose(store->solver, context, variables, values);
    if (answer != SATISFIABLE) return answer == UNSATISFIABLE ? MODEL_NONE : MODEL_UNKNOWN;
    if (formula && has_model(signature, formula, values, EFFORT_QUICK)) return MODEL_FOUND;
    const Context *before = context;
    EACH (i, variables)
      if (is_prime_param(signature, variables.items[i]) && values[i]->sign > 0 &&
          !is_prime(values[i]))
        context = context_assume(context, cut_away(variables.items[i], values[i]));
    if (context == before) break;
  }
  return MODEL_UNKNOWN;
}

static Existence find_model(const Signature *signature, Term formula) {
  if (term_is_true(formula) || has_model(signature, formula, NULL, EFFORT_QUICK))
    return MODEL_FOUND;
  const Context *nothing = context_empty(signature->store);
  if (context_proves(nothing, term_not(formula), EFFORT_FULL)) return MODEL_NONE;
  Existence model = ask_for_primes(signature, context_witnessed(context_assume(nothing, formula)),
                                   arithmetic_variables(formula), formula);
  return model == MODEL_UNKNOWN && has_model(signature, formula, NULL, EFFORT_FULL) ? MODEL_FOUND
                                                                                    : model;
}

static Terms primes_of(const Signature *signature) {
  Terms primes = {0};
  EACH (i, signature->program->params)
    if (signature->program->params.items[i]->prime && !term_is_constant(signature->params[i]))
      PUSH(&signature->store->arena, primes, signature->params[i]);
  return primes;
}

// Whether nothing satisfies the context and the formula, if need be because primes are primes.
static bool is_refuted(const Signature *signature, const Context *context, Term formula,
                       Effort effort) {
  if (context_proves(context, term_not(formula), effort)) return true;
  Terms primes = primes_of(signature);
  context = context_witnessed(context_assume(context, formula));
  return context_mentions(context, TUPLE_OF(signature->store, primes)) &&
         ask_for_primes(signature, context, primes, NULL) == MODEL_NONE;
}

static Term arithmetic_part(Term formula) {
  Term part = term_store(formula)->yes;
  for (size_t i = 0; i < conjunct_count(formula); i++)
    if (is_arithmetic(conjunct_at(formula, i))) part = term_and(part, conjunct_at(formula, i));
  return part;
}

// The conjuncts that mention a prime, or share a variable with one that is among them.
static Term bearing_on_primes(const Signature *signature, Term formula) {
  Store *store = signature->store;
  Terms primes = primes_of(signature);
  Term reached = TUPLE_OF(store, primes), part = store->yes, before = NULL;
  while (part != before) {
    before = part;
    for (size_t i = 0; i < conjunct_count(formula); i++) {
      Terms own = arithmetic_variables(conjunct_at(formula, i));
      if (!term_mentions(TUPLE_OF(store, own), reached)) continue;
      part = term_and(part, conjunct_at(formula, i));
      reached = term_pair(reached, TUPLE_OF(store, own));
    }
  }
  return part;
}

static const char *judge_conditions(const StatementView *stated) {
  const Signature *signature = stated->signature;
  Term conditions = signature->conditions, arithmetic = arithmetic_part(conditions);
  Existence model = find_model(signature, arithmetic);
  EACH (i, stated->claim->uses.params) {
    const Param *param = stated->claim->uses.params.items[i];
    Term value = signature->params[param->index];
    if (param->prime && term_is_constant(value) &&
        !SIDE_CONDITION(setting_is_prime, is_prime(value->constant)))
      model = MODEL_NONE;
  }
  if (arithmetic != conditions &&
      is_refuted(signature, context_empty(signature->store), conditions, EFFORT_FULL))
    model = MODEL_NONE;
  if (SIDE_CONDITION(where_has_a_model, model == MODEL_FOUND)) return NULL;
  return model == MODEL_NONE ? "no parameters satisfy the `where` conditions" : NO_PARAMETERS_FOUND;
}

// What `where` and the axioms say of numbers alone.
static Term known_arithmetic(const StatementView *stated) {
  Term known = stated->signature->conditions;
  EACH (i, stated->background->rules) {
    const Rule *rule = &stated->background->rules.items[i];
    if (rule->axiom && is_arithmetic(rule->atom) && is_arithmetic(rule->value))
      known = term_and(known, term_equal(rule->atom, rule->value));
  }
  return known;
}

// Of the axioms, with `premise` true, or of the precondition.
static const char *judge_premise(const StatementView *stated, Term known, Term premise,
                                 const char *empty) {
  const Signature *signature = stated->signature;
  Term both = term_and(known, premise), arithmetic = arithmetic_part(both);
  bool found =
      both == signature->conditions || has_model(signature, arithmetic, NULL, EFFORT_QUICK);
  if (found && arithmetic == both && !term_is_true(premise)) return NULL;
  if (!SIDE_CONDITION(premise_is_not_refuted,
                      !is_refuted(signature, stated->background, premise, EFFORT_QUICK)))
    return empty;
  Existence model =
      found ? MODEL_FOUND : find_model(signature, bearing_on_primes(signature, arithmetic));
  if (SIDE_CONDITION(premise_has_a_model, model == MODEL_FOUND)) return NULL;
  return model == MODEL_NONE ? empty : NO_PRIMES_FOUND;
}

const char *find_contradiction(const StatementView *stated) {
  const char *const axioms = "the axioms contradict each other";
  const char *const precondition = "nothing satisfies the precondition";
  const char *reason = judge_conditions(stated);
  if (reason) return reason;
  if (context_is_absurd(stated->background)) return axioms;
  Term known = known_arithmetic(stated);
  if (stated->claim->uses.axioms.count)
    reason = judge_premise(stated, known, stated->signature->store->yes, axioms);
  if (reason) return reason;
  if (context_is_absurd(stated->context)) return precondition;
  return term_is_true(stated->requires)
             ? NULL
             : judge_premise(stated, known, stated->requires, precondition);
}

bool statement_is_vacuous(const StatementView *stated) {
  const char *reason = stated->contradiction;
  return reason && reason != NO_PARAMETERS_FOUND && reason != NO_PRIMES_FOUND;
}
