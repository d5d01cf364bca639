#include "prhl/kernel/statement.h"

enum { AXIOM_WORK = 20000000, AXIOM_BITS = 64 };

struct Statement {
  Reading is;
  Claims hypotheses;
  Theorems known;
  uint64_t assumed; // the bits of hypotheses that count as used from the start
};

struct Theorem {
  const Claim *claim;
  Settings settings;
  Claims rests_on;
  Term variables;
  Gap gap;
};

const Reading *statement_reading(const Statement *statement) { return &statement->is; }
const Claim *theorem_claim(const Theorem *theorem) { return theorem->claim; }
Claims theorem_rests_on(const Theorem *theorem) { return theorem->rests_on; }

const Gap *theorem_gap(const Theorem *theorem, const Signature *signature, Term *variables) {
  *variables = theorem->variables;
  return theorem->gap.signature == signature ? &theorem->gap : NULL;
}

static uint64_t bit_of(size_t index) {
  return (uint64_t)1 << (index < AXIOM_BITS ? index : AXIOM_BITS - 1);
}

static Run begin(Reading *reading) {
  return run_begin(reading->signature, reading->frame, reading->claim->frame.variables.count);
}

static void read_inputs(Reading *reading) {
  Store *store = reading->signature->store;
  const Claim *claim = reading->claim;
  reading->frame = NEW_ARRAY(&store->arena, Term, claim->frame.variables.count);
  for (size_t i = 0; i < claim->frame.input_count; i++) {
    const Variable *input = claim->frame.variables.items[i];
    if (input->type->kind == TYPE_GAME) store_give_up(store, false, "a variable is a game");
    reading->frame[i] =
        term_variable(signature_sort(reading->signature, input->type), input->name, NULL);
  }
  reading->inputs = term_tuple(store, claim->frame.input_count, reading->frame);
  Run run = begin(reading);
  run.means = &reading->means;
  reading->requires = claim->requires ? reify_condition(&run, claim->requires) : store->yes;
}

// Returns the cells that the formula draws.
static Term read_formula(Reading *reading) {
  Store *store = reading->signature->store;
  Run run = begin(reading);
  run.means = &reading->means;
  Term value = reify(&run, reading->claim->formula);
  reading->formula =
      term_implies(tape_within(store, run.outcome.tape), term_and(run.outcome.ok, value));
  return tape_values(store, run.outcome.tape);
}

// A hypothesis as one closed formula, left in `formula`; NULL if it has no such form.
static void read_hypothesis(void *data) {
  Reading *reading = data;
  Store *store = reading->signature->store;
  read_inputs(reading);
  Term cells = read_formula(reading), body = reading->formula;
  reading->formula = NULL;
  if (reading->means.count) { // every tape has some mass, so Pr[e] == 1 says that e always holds
    const Mean *mean = &reading->means.items[0];
    if (reading->means.count > 1 || mean->expr->kind != EXPR_PR ||
        body != term_equal(mean->atom, term_one(store->real)))
      return;
    cells = tape_values(store, mean->outcome.tape);
    body = term_implies(tape_within(store, mean->outcome.tape),
                        term_equal(mean->outcome.value, term_one(store->real)));
  }
  reading->formula =
      term_forall(term_pair(reading->inputs, cells), term_implies(reading->requires, body));
}

static void assume(Statement *statement, const Claim *claim) {
  Store *store = statement->is.signature->store;
  Reading reading = {claim, .signature = statement->is.signature};
  if (claim->kind != CLAIM_HOLDS || !store_try(store, AXIOM_WORK, read_hypothesis, &reading) ||
      !reading.formula)
    return;
  Rule rule = {reading.formula, store->yes, .axiom = bit_of(statement->hypotheses.count)};
  PUSH(&store->arena, statement->hypotheses, claim);
  if (reading.formula->op != OP_FORALL) statement->assumed |= rule.axiom;
  statement->is.background = context_extend(&store->arena, statement->is.background, rule);
}

static void read_runs(Reading *reading) {
  const Claim *claim = reading->claim;
  Outcome *outcomes = reading->outcomes;
  for (size_t i = 0; i < 2; i++) {
    Run run = begin(reading);
    Term value = reify(&run, claim->sides[i]);
    outcomes[i] = run.outcome;
    outcomes[i].value = value;
  }
  Term post = outcomes_agree(reading->signature, claim->formula ? NULL : claim->sides[0]->type,
                             &outcomes[0], &outcomes[1]);
  Run run = begin(reading);
  run.sides = &(Sides){.outcomes = {&outcomes[0], &outcomes[1]}};
  if (claim->formula)
    post = term_and(post, term_implies(outcomes[0].ok, reify_condition(&run, claim->formula)));
  reading->goal =
      goal_new((Coupling){reading->context, {outcomes[0].tape, outcomes[1].tape}, post});
}

static void read_games(Reading *reading) {
  Store *store = reading->signature->store;
  Run run = begin(reading);
  for (size_t i = 0; i < 2; i++)
    reading->games[i] = game_reify(&run, reading->context, reading->claim->sides[i]);
  Terms variables = {0};
  term_collect(&store->arena, TUPLE(store, reading->games[0], reading->games[1], reading->requires),
               OP_VARIABLE, &variables);
  EACH (i, variables)
    if (variables.items[i]->origin == ORIGIN_CALLS)
      store_give_up(store, false, "only a bound or a step may depend on the number of calls");
  if (reading->claim->kind != CLAIM_ADVANTAGE) return;
  reading->formula = reify(&run, reading->claim->formula);
  if (run.outcome.draws.count || !context_proves(reading->context, run.outcome.ok, EFFORT_FULL))
    store_give_up(store, false, "the bound may have no value, as by a division by zero");
}

const Statement *statement_new(Signature *signature, const Claim *claim, Theorems known) {
  Store *store = signature->store;
  Statement *statement = NEW(&store->arena, Statement);
  Reading *reading = &statement->is;
  *statement = (Statement){{claim, .signature = signature}, .known = known};
  reading->background = context_assume(context_empty(store), signature->conditions);
  EACH (i, claim->uses.axioms)
    if (claim->uses.axioms.items[i]->role == ROLE_AXIOM)
      assume(statement, claim->uses.axioms.items[i]);
  EACH (i, known)
    if (known.items[i]->settings.values == signature->settings.values)
      assume(statement, known.items[i]->claim);
  store->axioms_used = 0;
  read_inputs(reading);
  reading->context = context_assume(reading->background, reading->requires);
  if (claim->kind == CLAIM_HOLDS)
    read_formula(reading);
  else if (claim->kind == CLAIM_EQUIVALENT)
    read_runs(reading);
  else
    read_games(reading);
  return statement;
}

const Mass *statement_mass(const Statement *statement, size_t index) {
  const Mean *mean = &statement->is.means.items[index];
  return mass_define(statement->is.context, mean->atom, mean->outcome.tape, mean->outcome.value);
}

static Theorem *conclude(Arena *arena, const Statement *statement) {
  const Signature *signature = statement->is.signature;
  Theorem *theorem = NEW(arena, Theorem);
  *theorem = (Theorem){statement->is.claim, .settings = signature->settings};
  EACH (i, statement->hypotheses) {
    if (!(bit_of(i) & (statement->assumed | signature->store->axioms_used))) continue;
    claims_add(arena, &theorem->rests_on, statement->hypotheses.items[i]);
    EACH (j, statement->known) {
      const Theorem *known = statement->known.items[j];
      if (known->claim == statement->hypotheses.items[i])
        EACH (k, known->rests_on) claims_add(arena, &theorem->rests_on, known->rests_on.items[k]);
    }
  }
  return theorem;
}

const Theorem *theorem_by_facts(Arena *arena, const Statement *statement, Facts facts,
                                Effort effort) {
  const Reading *reading = &statement->is;
  bool holds = reading->claim->kind == CLAIM_HOLDS &&
               facts_prove(reading->context, facts, reading->formula, effort);
  return holds ? conclude(arena, statement) : NULL;
}

const Theorem *theorem_by_coupling(Arena *arena, const Statement *statement) {
  const Goal *goal = statement->is.goal;
  return goal && goal_is_proved(goal) ? conclude(arena, statement) : NULL;
}

const Theorem *theorem_by_distance(Arena *arena, const Statement *statement,
                                   const Distance *distance) {
  const Reading *reading = &statement->is;
  Gap gap = *distance_gap(distance);
  if (!reading->games[0] || gap.context != reading->context) return NULL;
  Sort real = gap.slack->sort;
  Term holds = term_and(games_equal(gap.signature, gap.games[0], reading->games[0]),
                        games_equal(gap.signature, gap.games[1], reading->games[1]));
  if (reading->claim->kind == CLAIM_COMPUTATIONAL) {
    if (first_noticeable(gap.signature, gap.context, gap.slack)) return NULL;
  } else {
    if (gap.advantages.count) return NULL;
    Term bound = reading->claim->kind == CLAIM_ADVANTAGE ? reading->formula : term_zero(real);
    holds = term_and(holds,
                     term_or(term_at_most(gap.slack, bound), term_at_most(term_one(real), bound)));
    gap.slack = bound;
  }
  if (!context_proves(gap.context, holds, EFFORT_FULL)) return NULL;
  Theorem *theorem = conclude(arena, statement);
  theorem->gap = gap;
  theorem->variables = reading->inputs;
  EACH (i, gap.rests_on) claims_add(arena, &theorem->rests_on, gap.rests_on.items[i]);
  return theorem;
}
