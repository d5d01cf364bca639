#include "prhl/kernel/claims/statement.h"

#include "prhl/kernel/claims/hypothesis.h"

enum { AXIOM_WORK = 20000000, AXIOM_BITS = 64 };

struct Statement {
  StatementView is;
  Claims hypotheses;
  const Theorem *const *theorems;
  uint64_t assumed; // the bits of hypotheses that count as used from the start
};

struct Theorem {
  const Claim *claim;
  Settings settings;
  Claims rests_on;
  Term variables;
  DistanceView apart;
};

const StatementView *statement_view(const Statement *statement) { return &statement->is; }
const Claim *theorem_claim(const Theorem *theorem) { return theorem->claim; }
Claims theorem_rests_on(const Theorem *theorem) { return theorem->rests_on; }

const DistanceView *theorem_distance(const Theorem *theorem, const Signature *signature,
                                     Term *variables) {
  *variables = theorem->variables;
  return theorem->apart.signature == signature ? &theorem->apart : NULL;
}

static uint64_t bit_of(size_t index) {
  return (uint64_t)1 << (index < AXIOM_BITS ? index : AXIOM_BITS - 1);
}

static Run begin(const StatementView *stated) {
  Run run = run_begin(stated->signature, stated->frame, stated->claim->frame.variables.count);
  run.scope = &stated->claim->frame;
  return run;
}

static bool is_known(const Statement *statement, const Claim *claim) {
  const Theorem *theorem = statement->theorems[claim->index];
  return claim->role == ROLE_AXIOM ||
         (theorem && theorem->claim == claim &&
          theorem->settings.values == statement->is.signature->settings.values);
}

// The rule's use will count as a use of the claim.
static Rule rule_from(Statement *statement, const Claim *claim, Term formula) {
  Store *store = term_store(formula);
  Rule rule = {formula, store->yes, .axiom = bit_of(statement->hypotheses.count)};
  PUSH(&store->arena, statement->hypotheses, claim);
  if (formula->op != OP_FORALL) statement->assumed |= rule.axiom;
  return rule;
}

typedef struct {
  Statement *statement;
  const Claim *claim;
  Rules *rules;
} Assuming;

static void read_axiom(void *data) {
  Assuming *job = data;
  Term formula = claim_formula(job->statement->is.signature, job->claim, NULL, NULL);
  PUSH(&term_store(formula)->arena, *job->rules, rule_from(job->statement, job->claim, formula));
}

// An axiom that the kernel cannot read is left out. What an import's axioms became stands in for
// them.
static Rules read_axioms(Statement *statement) {
  const StatementView *stated = &statement->is;
  const Claims *axioms = &stated->claim->uses.axioms, *all = &stated->signature->program->claims;
  Rules rules = {0};
  for (size_t i = 0; i < axioms->count + stated->claim->index; i++) {
    const Claim *claim = i < axioms->count ? axioms->items[i] : all->items[i - axioms->count];
    if (claim->role == (i < axioms->count ? ROLE_AXIOM : ROLE_OBLIGATION) &&
        is_known(statement, claim))
      store_try(stated->signature->store, AXIOM_WORK, read_axiom,
                &(Assuming){statement, claim, &rules});
  }
  return rules;
}

// What the lemmas that the proof calls say. The claim itself is known where its measure is lower.
static Rules read_calls(Statement *statement) {
  StatementView *stated = &statement->is;
  Store *store = stated->signature->store;
  const Claim *claim = stated->claim;
  Rules rules = {0};
  if (claim->proof.kind != PROOF_LEMMAS) return rules;
  Run run = begin(stated);
  run.uses = &stated->uses;
  stated->measure = claim->proof.measure ? reify(&run, claim->proof.measure) : NULL;
  // What a run gives after it has failed depends on how it was reified.
  if (stated->measure)
    stated->measure = term_if(run.outcome.ok, stated->measure, term_zero(store->integer));
  run_block(&run, claim->proof.body);
  if (run.outcome.tape.count) store_give_up(store, false, "the proof draws cells, or has a loop");
  if (stated->measure && !claim->proof.body.count)
    PUSH(&store->arena, rules,
         (Rule){claim_formula(stated->signature, claim, NULL, stated->measure),
                .value = store->yes});
  EACH (i, stated->uses) {
    const Use *use = &stated->uses.items[i];
    const Claim *cited = use->stmt->cited;
    if (cited == claim ? !stated->measure : !is_known(statement, cited))
      store_give_up(store, false, "the proof calls %s, which the kernel has not proved",
                    cited->name);
    Term fact = term_implies(use->reached, claim_formula(stated->signature, cited, use->arguments,
                                                         cited == claim ? stated->measure : NULL));
    PUSH(&store->arena, rules,
         cited == claim ? (Rule){fact, .value = store->yes} : rule_from(statement, cited, fact));
  }
  return rules;
}

static GoalView read_formula(StatementView *stated) {
  Run run = begin(stated);
  run.means = &stated->means;
  Term value = reify(&run, stated->claim->formula), post = term_and(run.outcome.ok, value);
  stated->outcomes[0] = run.outcome;
  stated->formula = term_implies(tape_within(stated->signature->store, run.outcome.tape), post);
  return (GoalView){.tapes[0] = run.outcome.tape, .post = post};
}

static GoalView read_runs(StatementView *stated) {
  const Claim *claim = stated->claim;
  Outcome *outcomes = stated->outcomes;
  for (size_t i = 0; i < 2; i++) {
    Run run = begin(stated);
    Term value = reify(&run, claim->sides[i]);
    outcomes[i] = run.outcome;
    outcomes[i].value = value;
  }
  Run run = begin(stated);
  run.sides = &(Sides){.outcomes = {&outcomes[0], &outcomes[1]}};
  Term related = claim->formula ? reify_condition(&run, claim->formula)
                                : values_equal(stated->signature, claim->sides[0]->type,
                                               outcomes[0].value, outcomes[1].value);
  Term post = claim->partial ? term_implies(term_and(outcomes[0].ok, outcomes[1].ok), related)
                             : term_and(term_equal(outcomes[0].ok, outcomes[1].ok),
                                        term_implies(outcomes[0].ok, related));
  return (GoalView){NULL, {outcomes[0].tape, outcomes[1].tape}, post};
}

static void read_games(StatementView *stated) {
  Store *store = stated->signature->store;
  Run run = begin(stated);
  for (size_t i = 0; i < 2; i++)
    stated->games[i] = game_reify(&run, stated->context, stated->claim->sides[i]);
  Terms variables = {0};
  term_collect(&store->arena, TUPLE(store, stated->games[0], stated->games[1], stated->requires),
               OP_VARIABLE, &variables);
  EACH (i, variables)
    if (variables.items[i]->origin == ORIGIN_CALLS)
      store_give_up(store, false, "only a bound or a step may depend on the number of calls");
  if (stated->claim->kind != CLAIM_ADVANTAGE) return;
  stated->formula = reify(&run, stated->claim->formula);
  if (run.outcome.tape.count || !context_proves(stated->context, run.outcome.ok, EFFORT_FULL))
    store_give_up(store, false, "the bound may have no value, as by a division by zero");
}

static const Context *extended(const Context *context, Rules rules) {
  EACH (i, rules) context = context_extend(&context->store->arena, context, rules.items[i]);
  return context;
}

const Statement *statement_new(Signature *signature, const Claim *claim,
                               const Theorem *const *theorems) {
  Store *store = signature->store;
  Statement *statement = NEW(&store->arena, Statement);
  StatementView *stated = &statement->is;
  *statement =
      (Statement){{claim, signature, .frame = claim_frame(signature, claim)}, .theorems = theorems};
  stated->inputs = term_tuple(store, claim->frame.input_count, stated->frame);
  Rules axioms = read_axioms(statement);
  Run run = begin(stated);
  run.means = &stated->means;
  stated->requires = claim->requires ? reify_condition(&run, claim->requires) : store->yes;
  Rules calls = read_calls(statement);
  GoalView coupling = claim->kind == CLAIM_HOLDS        ? read_formula(stated)
                      : claim->kind == CLAIM_EQUIVALENT ? read_runs(stated)
                                                        : (GoalView){0};
  EACH (i, signature->definitions)
    PUSH(&store->arena, calls,
         (Rule){signature->definitions.items[i], store->yes, .defines = true});
  store->axioms_used = 0;
  stated->background =
      extended(context_assume(context_empty(store), signature->conditions), axioms);
  coupling.context = stated->context =
      extended(context_assume(stated->background, stated->requires), calls);
  if (coupling.post)
    stated->goal = goal_new(coupling);
  else
    read_games(stated);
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
    const Theorem *known = statement->theorems[statement->hypotheses.items[i]->index];
    if (known)
      EACH (j, known->rests_on) claims_add(arena, &theorem->rests_on, known->rests_on.items[j]);
  }
  return theorem;
}

const Theorem *theorem_by_facts(Arena *arena, const Statement *statement, Facts facts,
                                Effort effort) {
  const StatementView *stated = &statement->is;
  bool holds = stated->claim->kind == CLAIM_HOLDS &&
               facts_prove(stated->context, facts, stated->formula, effort);
  return holds ? conclude(arena, statement) : NULL;
}

const Theorem *theorem_by_coupling(Arena *arena, const Statement *statement) {
  const Goal *goal = statement->is.goal;
  return goal && goal_is_proved(goal) ? conclude(arena, statement) : NULL;
}

const Theorem *theorem_by_distance(Arena *arena, const Statement *statement,
                                   const Distance *distance) {
  const StatementView *stated = &statement->is;
  DistanceView apart = *distance_view(distance);
  if (!stated->games[0] || apart.context != stated->context) return NULL;
  Sort real = apart.slack->sort;
  Term holds = term_and(games_equal(apart.signature, apart.games[0], stated->games[0]),
                        games_equal(apart.signature, apart.games[1], stated->games[1]));
  if (stated->claim->kind == CLAIM_COMPUTATIONAL) {
    if (!sizes_stay_small(apart.signature, apart.context))
      store_give_up(real->store, false,
                    "a hypothesis lets a size keep up with a prime or a power, so that `efficient` "
                    "and `negligible` lose their meaning");
    if (first_noticeable(apart.signature, apart.context, apart.slack)) return NULL;
  } else {
    if (apart.advantages.count) return NULL;
    Term bound = stated->claim->kind == CLAIM_ADVANTAGE ? stated->formula : term_zero(real);
    holds = term_and(
        holds, term_or(term_at_most(apart.slack, bound), term_at_most(term_one(real), bound)));
    apart.slack = bound;
  }
  if (!context_proves(apart.context, holds, EFFORT_FULL)) return NULL;
  Theorem *theorem = conclude(arena, statement);
  theorem->apart = apart;
  theorem->variables = stated->inputs;
  EACH (i, apart.rests_on) claims_add(arena, &theorem->rests_on, apart.rests_on.items[i]);
  return theorem;
}
