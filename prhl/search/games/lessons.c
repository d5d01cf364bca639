// Learning from a goal that failed. What is left to show after a coupling is its weakest
// precondition. Each way to make that false is a breach, and a lesson says that no arguments and
// cells make it happen. Bolder forms of a lesson are tried as guesses.
#include "prhl/search/couplings/change.h"
#include "prhl/search/games/conjecture.h"

enum { DEPTH_LIMIT = 3, STEPS_LIMIT = 4000, LESSONS_LIMIT = 24, LESSONS_FOR_ORACLE = 12 };

typedef struct {
  Conjecture *conjecture;
  Store *store;
  size_t index;
  Term transient, state;
  const Context *known; // at the end of the coupling
  const Lesson *cause;
  long steps;
  bool hopeless, waits; // waits: the cause has bolder forms that are still to be tried
} Learning;

static Terms with(Store *store, Terms terms, Term more) {
  terms.capacity = terms.count;
  PUSH(&store->arena, terms, more);
  return terms;
}

static Terms without(Store *store, Terms terms, size_t index) {
  Terms rest = {0};
  EACH (i, terms)
    if (i != index) PUSH(&store->arena, rest, terms.items[i]);
  return rest;
}

static Terms substituted(Store *store, Terms literals, Term from, Term to) {
  Terms result = {0};
  EACH (i, literals) {
    Term literal = term_substitute(literals.items[i], from, to);
    for (size_t j = 0; j < conjunct_count(literal) && !term_is_true(literal); j++)
      terms_add(&store->arena, &result, conjunct_at(literal, j));
  }
  return result;
}

static Terms variables_of_call(const Learning *learning, Terms literals) {
  Terms variables = subterms(TUPLE_OF(learning->store, literals), OP_VARIABLE), own = {0};
  EACH (i, variables)
    if (variables.items[i]->id > learning->conjecture->watermark ||
        term_mentions(learning->transient, variables.items[i]))
      PUSH(&learning->store->arena, own, variables.items[i]);
  return own;
}

Term solve_equation(const Context *context, Term atom, Term variable) {
  Term value = atom == variable ? term_store(atom)->yes : NULL;
  if (atom->op == OP_SAME && (atom->args[0] == variable || atom->args[1] == variable))
    value = atom->args[atom->args[0] == variable];
  if (atom->op == OP_ZERO)
    value = solve_for(context, atom->args[0], variable, term_zero(atom->args[0]->sort), NULL);
  return value && !term_mentions(value, variable) ? value : NULL;
}

// The two sides of an equation between atoms.
static bool sides_of(Term atom, Term sides[2]) {
  Term pair = atom->op == OP_ZERO ? atom->args[0] : atom;
  if ((pair->op != OP_SAME && pair->op != OP_SUM) || pair->count != 2) return false;
  sides[0] = pair->args[0];
  sides[1] = pair->args[1];
  return atom == term_equal(sides[0], sides[1]);
}

// Whether some value of the variable is likely to make the atom false.
static bool can_differ(const Learning *learning, Term atom, Term variable) {
  Term sides[2];
  return solve_equation(learning->conjecture->link->context, atom, variable) ||
         (sides_of(atom, sides) &&
          term_mentions(sides[0], variable) != term_mentions(sides[1], variable));
}

// The keys at which the literals look into the state.
static Term keys_of(const Learning *learning, Terms literals) {
  Terms selects = subterms(TUPLE_OF(learning->store, literals), OP_SELECT), keys = {0};
  EACH (i, selects)
    if (term_mentions(selects.items[i]->args[0], learning->state))
      PUSH(&learning->store->arena, keys, selects.items[i]->args[1]);
  return TUPLE_OF(learning->store, keys);
}

// Takes one variable of the call out of one literal: an equation gives its value, and it can
// differ from anything unless it is a key.
static bool eliminate_one(const Learning *learning, Terms *literals) {
  Store *store = learning->store;
  Terms variables = variables_of_call(learning, *literals);
  Term keys = keys_of(learning, *literals);
  for (size_t k = 0; k < 4 * literals->count; k++) {
    size_t i = k % literals->count, pass = k / literals->count;
    Term literal = literals->items[i], atom = term_positive(literal);
    for (size_t j = 0; j < variables.count && (atom == literal) == (pass < 2); j++) {
      Term variable = variables.items[j];
      bool key = term_mentions(keys, variable);
      if (key != pass % 2) continue;
      Term value = atom == literal
                       ? solve_equation(learning->conjecture->link->context, atom, variable)
                   : atom == variable ? store->no
                                      : NULL;
      // A key stays a variable, so that the lesson applies wherever its table is looked up.
      if (value ? key && value->count && term_mentions(value, TUPLE_OF(store, variables))
                : key || atom == literal || !can_differ(learning, atom, variable))
        continue;
      *literals = without(store, *literals, i);
      if (value) *literals = substituted(store, *literals, variable, value);
      return true;
    }
  }
  return false;
}

static Terms eliminated(const Learning *learning, Terms literals) {
  while (eliminate_one(learning, &literals)) continue;
  return literals;
}

static Term ruling_out(const Learning *learning, Terms literals) {
  Terms variables = variables_of_call(learning, literals);
  Term body = term_not(term_all(learning->store, literals.count, literals.items));
  Terms read = {0};
  EACH (i, variables)
    if (term_mentions(body, variables.items[i]))
      PUSH(&learning->store->arena, read, variables.items[i]);
  return term_forall(TUPLE_OF(learning->store, read), body);
}

// Whether some coupling of the set-ups makes it true.
static bool may_start(const Learning *learning, Term formula) {
  const Conjecture *conjecture = learning->conjecture;
  GoalView start = *goal_view(simulation_goal(conjecture->simulation, 0));
  start.post = term_or(simulation_flagged(conjecture->simulation, 0),
                       simulation_after(conjecture->simulation, 0, formula));
  if (term_is_true(start.post)) return true;
  CouplingTask task = {goal_new(start),
                       {&conjecture->sides[0]->procedures.items[0].outcome,
                        &conjecture->sides[1]->procedures.items[0].outcome},
                       .patience = PATIENCE_HASTY};
  return find_coupling(conjecture->search, task);
}

static bool offer_guess(Learning *learning, Terms literals) {
  Conjecture *conjecture = learning->conjecture;
  Term formula = ruling_out(learning, literals);
  if (term_is_constant(formula) ||
      !terms_add(&learning->store->arena, &conjecture->offered, formula) ||
      !may_start(learning, formula))
    return false;
  PUSH(&learning->store->arena, conjecture->guesses, formula);
  learning->known = context_assume(learning->known, formula);
  return true;
}

// With the left one of each two of the variables that are guessed to be equal.
static Term unified(const Conjecture *conjecture, Term term, const Term among[2], bool namesakes) {
  Store *store = term_store(term);
  Terms from = {0}, to = {0};
  EACH (i, conjecture->guesses) {
    Term pair[2];
    if (!sides_of(conjecture->guesses.items[i], pair) || pair[0]->count || pair[1]->count ||
        (namesakes ? !same_name(pair[0], pair[1]) : pair[0]->sort != store->integer))
      continue;
    size_t right = term_mentions(among[0], pair[0]);
    if (term_mentions(among[0], pair[!right]) && term_mentions(among[1], pair[right]) &&
        terms_add(&store->arena, &from, pair[right]))
      PUSH(&store->arena, to, pair[!right]);
  }
  return term_substitute(term, TUPLE_OF(store, from), TUPLE_OF(store, to));
}

Term in_left_names(const Conjecture *conjecture, Term term) {
  Term cells[] = {machine_lasting(conjecture->sides[0])->args[1],
                  machine_lasting(conjecture->sides[1])->args[1]};
  return unified(conjecture, term, cells, true);
}

// What must hold when a counter gets somewhere may well hold all the way there.
static bool widen(Learning *learning, Terms literals) {
  Store *store = learning->store;
  literals = leaves_in(
      unified(learning->conjecture, TUPLE_OF(store, literals), learning->state->args, false));
  Term exact = keys_of(learning, literals);
  EACH (i, literals)
    if (literals.items[i]->op == OP_ZERO) exact = term_pair(exact, literals.items[i]);
  Terms leaves = leaves_in(learning->state);
  bool offered = false;
  for (size_t k = 0; k < 2 * leaves.count; k++) {
    Term now = leaves.items[k / 2];
    if (now->sort != store->integer || !term_mentions(exact, now)) continue;
    Term later = term_variable(now->sort, "later");
    Terms ahead = with(store, substituted(store, literals, now, later),
                       k % 2 ? term_at_most(later, now) : term_at_most(now, later));
    offered |= offer_guess(learning, eliminated(learning, ahead));
  }
  return offered;
}

// What makes two calls of one function equal, whichever it is.
static Term congruence(Term a, Term b) {
  if (a == b || a->op != b->op ||
      (a->op != OP_TUPLE && (a->op != OP_SELECT || a->args[0] != b->args[0])))
    return term_equal(a, b);
  Term all = term_store(a)->yes;
  EACH (i, *a) all = term_and(all, congruence(a->args[i], b->args[i]));
  return all;
}

static Terms by_congruence(const Learning *learning, Terms literals) {
  Terms weaker = {0};
  EACH (i, literals) {
    Term atom = term_positive(literals.items[i]), sides[2];
    PUSH(&learning->store->arena, weaker,
         atom != literals.items[i] && sides_of(atom, sides)
             ? term_not(congruence(sides[0], sides[1]))
             : literals.items[i]);
  }
  return weaker;
}

// Without the literals about arguments and cells that select nothing from the state.
static Terms core_of(const Learning *learning, Terms literals) {
  Terms variables = variables_of_call(learning, literals), idle = {0}, core = {0};
  Term keys = keys_of(learning, literals);
  EACH (i, variables)
    if (!term_mentions(keys, variables.items[i]))
      PUSH(&learning->store->arena, idle, variables.items[i]);
  EACH (i, literals)
    if (!term_mentions(literals.items[i], TUPLE_OF(learning->store, idle)))
      PUSH(&learning->store->arena, core, literals.items[i]);
  return core;
}

static size_t depth_of(const Lesson *lesson) { return lesson ? 1 + depth_of(lesson->cause) : 0; }

// A bolder guess stands in for it. If that is dropped, it will be learnt again.
static void retire(Conjecture *conjecture, const Lesson *lesson) {
  Store *store = conjecture->search->store;
  EACH (i, conjecture->lessons)
    if (conjecture->lessons.items[i] == lesson)
      conjecture->lessons.items[i] = arena_copy(
          &store->arena, &(Lesson){store->yes, lesson->breach, lesson->cause}, 1, sizeof *lesson);
}

static void rule_out(Learning *learning, Terms breach) {
  Conjecture *conjecture = learning->conjecture;
  Store *store = learning->store;
  Term safe = term_not(term_all(store, breach.count, breach.items));
  // Z3 is asked only about arithmetic that is in the goal, and the case in hand may have taken it.
  const Context *whole =
      goal_view(simulation_goal(conjecture->simulation, learning->index))->context;
  if (context_proves(learning->known, safe, EFFORT_QUICK) ||
      (subterms(safe, OP_CARD).count && context_proves(whole, safe, EFFORT_QUICK)))
    return;
  learning->waits =
      learning->cause && widen(learning, eliminated(learning, learning->cause->breach.literals));
  if (learning->waits) {
    retire(conjecture, learning->cause);
    return;
  }
  Terms literals = eliminated(learning, breach);
  Terms core = core_of(learning, by_congruence(learning, literals));
  if (TUPLE_OF(store, core) != TUPLE_OF(store, literals) && offer_guess(learning, core)) return;
  Lesson lesson = {ruling_out(learning, literals), {learning->index, breach}, learning->cause};
  size_t most = LESSONS_LIMIT + LESSONS_FOR_ORACLE * conjecture->sides[0]->procedures.count;
  learning->hopeless = depth_of(&lesson) > DEPTH_LIMIT || conjecture->lessons.count >= most ||
                       !may_start(learning, lesson.formula);
  if (learning->hopeless || !conjecture->lacked.formula) conjecture->lacked = lesson;
  if (learning->hopeless || term_is_true(lesson.formula)) return;
  EACH (i, conjecture->lessons)
    if (conjecture->lessons.items[i]->formula == lesson.formula) return;
  PUSH(&store->arena, conjecture->offered, lesson.formula);
  PUSH(&store->arena, conjecture->lessons, arena_copy(&store->arena, &lesson, 1, sizeof lesson));
  learning->known = context_assume(learning->known, lesson.formula);
}

// The first condition that a formula branches on, or NULL if it is a literal.
static Term branching(Term formula) {
  Term atom = term_positive(formula);
  if (atom->op == OP_SUM) return atom->args[0];
  if (!(atom->has & HAS_IF)) return NULL;
  while (atom->op != OP_IF) {
    size_t i = 0;
    while (!(atom->args[i]->has & HAS_IF)) i++;
    atom = atom->args[i];
  }
  return atom->args[0];
}

// A formula over arguments and constants has no cases that would teach different lessons.
static bool is_plain(const Learning *learning, Term formula) {
  Terms variables = variables_of_call(learning, with(learning->store, (Terms){0}, formula));
  return !term_mentions(formula, learning->state) &&
         term_reads_only(TUPLE_OF(learning->store, variables),
                         learning->conjecture->sides[0]->procedures.items[learning->index].inputs);
}

static bool is_disjunction(Term formula) {
  return term_negated(formula) && term_negated(formula)->op == OP_AND;
}

static void breach_by(Learning *learning, const Context *context, Terms literals, Terms open);

// A disjunct that holds already is the only one worth following.
static void breach_by_any(Learning *learning, const Context *context, Terms literals, Terms open,
                          Term denied) {
  size_t first = 0, end = denied->count;
  for (size_t i = 0; i < denied->count && end - first > 1; i++)
    if (term_is_false(context_simplify(context, denied->args[i]))) end = (first = i) + 1;
  for (size_t i = first; i < end; i++)
    breach_by(learning, context, literals, with(learning->store, open, term_not(denied->args[i])));
}

// Rules out each way to make all of `open` true, beside the literals, which `context` knows.
static void breach_by(Learning *learning, const Context *context, Terms literals, Terms open) {
  Store *store = learning->store;
  if (learning->hopeless || learning->waits || learning->steps-- < 0 || context_is_absurd(context))
    return;
  if (!open.count) {
    rule_out(learning, literals);
    return;
  }
  size_t next = open.count - 1;
  EACH (i, open) {
    if (term_is_false(context_simplify(context, open.items[i]))) return;
    if (!is_disjunction(open.items[i]) &&
        (is_disjunction(open.items[next]) || !branching(open.items[i])))
      next = i;
  }
  Term formula = open.items[next], atom = term_positive(formula);
  open = without(store, open, next);
  if (formula->op == OP_AND) {
    EACH (i, *formula) PUSH(&store->arena, open, formula->args[i]);
    breach_by(learning, context, literals, open);
  } else if (is_disjunction(formula) && !is_plain(learning, formula)) {
    breach_by_any(learning, context, literals, open, atom);
  } else if (term_is_true(formula) || formula->op == OP_FORALL) {
    breach_by(learning, context, literals, open);
  } else if (atom->op == OP_FORALL) {
    Term witness = term_variable(atom->args[0]->sort, "key");
    breach_by(learning, context, literals,
              with(store, open, term_not(term_substitute(atom->args[1], atom->args[0], witness))));
  } else if (!is_disjunction(formula) && branching(formula)) {
    Term condition = branching(formula);
    for (int truth = 1; truth >= 0; truth--)
      breach_by(learning, context, literals,
                with(store, with(store, open, term_given(formula, condition, truth)),
                     truth ? condition : term_not(condition)));
  } else {
    literals.capacity = literals.count;
    terms_add(&store->arena, &literals, formula);
    breach_by(learning, context_assume(context, formula), literals, open);
  }
}

static void learn_at_ends(Learning *learning, const Trace *trace) {
  if (trace->kind != TRACE_CLOSE) {
    for (size_t i = 0; i < 2 && trace->next[i]; i++) learn_at_ends(learning, trace->next[i]);
    return;
  }
  learning->known = trace->context;
  Term left = in_left_names(learning->conjecture, trace->condition);
  for (size_t i = 1; i < left->count; i++) {
    learning->cause = i > 1 ? learning->conjecture->lessons.items[i - 2] : NULL;
    learning->waits = false;
    breach_by(learning, trace->context, (Terms){0},
              with(learning->store, (Terms){0}, term_not(left->args[i])));
  }
}

bool learn_lessons(Conjecture *conjecture, size_t index, const Trace *trace) {
  const MachineView *const *sides = conjecture->sides;
  Learning learning = {conjecture,
                       conjecture->search->store,
                       index,
                       term_pair(machine_transient(sides[0]), machine_transient(sides[1])),
                       term_pair(sides[0]->state, sides[1]->state),
                       .steps = STEPS_LIMIT};
  learn_at_ends(&learning, trace);
  return !learning.hopeless;
}
