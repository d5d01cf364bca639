#define INSIDE_KERNEL
#include "prhl/kernel/claims/statement.h"

#include "prhl/kernel/claims/hypothesis.h"
#include "prhl/kernel/claims/recall.h"
#include "prhl/kernel/claims/suppose.h"
#include "prhl/kernel/games/win.h"
#include "prhl/kernel/reify/reify.h"
#include "prhl/kernel/reify/total.h"

enum { AXIOM_WORK = 20000000, AXIOM_BITS = 64 };

struct Statement {
  StatementView is;
  Claims hypotheses;
  Claims *recalled; // those that a rule has used since
  Theorems theorems;
  uint64_t assumed; // the bits of hypotheses that count as used from the start
};

const StatementView *statement_view(const Statement *statement) { return &statement->is; }

static uint64_t bit_of(size_t index) {
  return (uint64_t)1 << (index < AXIOM_BITS ? index : AXIOM_BITS - 1);
}

static Run begin(const StatementView *stated) {
  Run run = run_begin(stated->signature, stated->frame, stated->claim->frame.variables.count);
  run.scope = &stated->claim->frame;
  return run;
}

static const Theorem *theorem_of(const Statement *statement, const Claim *claim) {
  return claim->role == ROLE_AXIOM ? NULL
                                   : statement->theorems.find(statement->theorems.data, claim);
}

static bool is_known(const Statement *statement, const Claim *claim) {
  return claim->role != ROLE_ASSUMPTION &&
         claim_is_known(statement->is.signature, claim, theorem_of(statement, claim));
}

bool statement_use(Store *store, const Claim *claim) {
  const Statement *statement = store->statement;
  if (!statement) return false;
  const Claims *axioms = &statement->is.claim->uses.axioms;
  bool applies = claim->role != ROLE_AXIOM;
  EACH (i, *axioms) applies |= axioms->items[i] == claim;
  if (!applies || !is_known(statement, claim)) return false;
  claims_add(&store->arena, statement->recalled, claim);
  return true;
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

static bool claim_bounds_a_mean(Signature *signature, const Claim *claim) {
  const KnownMean *estimate = known_mean_new(signature, claim);
  const KnownMeanView *view = estimate ? known_mean_view(estimate) : NULL;
  return view && (view->mean.expr->kind != EXPR_PR ||
                  view->formula != term_equal(view->mean.atom, term_one(signature->store->real)));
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
  if (!SIDE_CONDITION(proof_draws_nothing, !run.outcome.tape.count))
    store_give_up(store, false, "the proof draws cells, or has a loop");
  if (stated->measure && !claim->proof.body.count)
    PUSH(&store->arena, rules,
         (Rule){claim_formula(stated->signature, claim, NULL, stated->measure),
                .value = store->yes});
  EACH (i, stated->uses) {
    const Use *use = &stated->uses.items[i];
    const Claim *cited = use->stmt->cited;
    if (cited == claim ? !SIDE_CONDITION(induction_has_a_measure, stated->measure)
                       : !is_known(statement, cited))
      store_give_up(store, false, "the proof calls %s, which the kernel has not proved",
                    cited->name);
    // What bounds a mean is no formula: search recalls it where it meets that mean.
    if (cited != claim && claim_bounds_a_mean(stated->signature, cited)) continue;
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
    stated->games[i] =
        game_reify((Reader){stated->signature, stated->frame, .frame_size = run.frame_size},
                   stated->context, stated->claim->sides[i]);
  Terms variables = {0};
  term_collect(&store->arena, TUPLE(store, stated->games[0], stated->games[1], stated->requires),
               OP_VARIABLE, &variables);
  EACH (i, variables)
    if (!SIDE_CONDITION(claim_reads_no_calls, variables.items[i]->origin != ORIGIN_CALLS &&
                                                  variables.items[i]->origin != ORIGIN_TOTAL))
      store_give_up(store, false, "only a bound or a step may depend on the number of calls");
  if (!stated->claim->formula) return;
  stated->formula = reify(&run, stated->claim->formula);
  if (!SIDE_CONDITION(bound_has_a_value,
                      !run.outcome.tape.count &&
                          context_proves(stated->context, run.outcome.ok, EFFORT_FULL)))
    store_give_up(store, false, "the bound may have no value, as by a division by zero");
}

// Witnesses may stay here, since the variables of a claim keep their values throughout its proof.
static const Context *extended(const Context *context, Rules rules) {
  context = context_witnessed(context);
  EACH (i, rules) context = context_extend(&context->store->arena, context, rules.items[i]);
  return context;
}

const Statement *statement_new(Signature *signature, const Claim *claim, Theorems theorems) {
  Store *store = signature->store;
  Statement *statement = NEW(&store->arena, Statement);
  StatementView *stated = &statement->is;
  *statement =
      (Statement){{claim, signature, .frame = claim_frame(signature, claim)}, .theorems = theorems};
  store->statement = statement;
  statement->recalled = NEW(&store->arena, Claims);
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
  claim_suppose(signature, claim, stated->frame, stated->requires);
  stated->contradiction = find_contradiction(stated);
  return statement;
}

const Mass *statement_mass(const Statement *statement, size_t index) {
  const Mean *mean = &statement->is.means.items[index];
  return mass_define(statement->is.context, mean->atom, mean->outcome.tape, mean->outcome.value);
}

static void rest_on(Arena *arena, Theorem *theorem, const Statement *statement,
                    const Claim *claim) {
  claims_add(arena, &theorem->rests_on, claim);
  const Theorem *known = theorem_of(statement, claim);
  if (known)
    EACH (i, known->rests_on) claims_add(arena, &theorem->rests_on, known->rests_on.items[i]);
}

static Theorem *conclude(Arena *arena, const Statement *statement) {
  const Signature *signature = statement->is.signature;
  if (!SIDE_CONDITION(statement_is_newest, signature->store->statement == statement))
    store_give_up(signature->store, false, "another statement has been opened since");
  if (!SIDE_CONDITION(hypotheses_can_be_met, !statement->is.contradiction))
    store_give_up(signature->store, false, "%s", statement->is.contradiction);
  Theorem *theorem = NEW(arena, Theorem);
  *theorem = (Theorem){statement->is.claim, signature->program, signature->settings,
                       .conditions = signature->wheres};
  theorem->conditions.items =
      arena_copy(arena, signature->wheres.items, signature->wheres.count, sizeof(Expr *));
  EACH (i, statement->hypotheses)
    if (bit_of(i) & (statement->assumed | signature->store->axioms_used))
      rest_on(arena, theorem, statement, statement->hypotheses.items[i]);
  EACH (i, *statement->recalled) rest_on(arena, theorem, statement, statement->recalled->items[i]);
  return theorem;
}

// By facts.
//   H |- each fact     H and the facts imply the formula
//   ----------------------------------------------------
//   the claim
const Theorem *theorem_by_facts(Arena *arena, const Statement *statement, Facts facts,
                                Effort effort) {
  const StatementView *stated = &statement->is;
  bool holds = SIDE_CONDITION(facts_prove_a_formula, stated->claim->kind == CLAIM_HOLDS) &&
               facts_prove(stated->context, facts, stated->formula, effort);
  return holds ? conclude(arena, statement) : NULL;
}

// By a coupling.
//   H |- the left run's tape ~ the right run's : what the claim asks of them
//   ------------------------------------------------------------------------
//   the claim
const Theorem *theorem_by_coupling(Arena *arena, const Statement *statement) {
  const Goal *goal = statement->is.goal;
  return goal && SIDE_CONDITION(coupling_is_proved, goal_is_proved(goal))
             ? conclude(arena, statement)
             : NULL;
}

static void copy_distance(void *data) {
  Theorem *theorem = data;
  Store *store = theorem->apart.context->store;
  Signature *own = signature_new(store, theorem->program, theorem->settings, (Exprs){0});
  theorem->apart = distance_translate(&theorem->apart, &theorem->variables, own);
}

static void free_store(void *store) { store_free(store); }

// So that the theorem outlives the store that it was proved in.
static void keep_distance(Arena *arena, Theorem *theorem, DistanceView apart, Term variables) {
  Store *store = store_new(NULL, NULL);
  arena_defer(arena, free_store, store);
  theorem->apart = apart;
  theorem->apart.context = context_empty(store);
  theorem->variables = variables;
  if (!store_try(store, UINT64_MAX, copy_distance, theorem))
    store_give_up(apart.context->store, false, "%s", store->trouble);
}

// By a distance.
//   the claim's games are at most b apart; or its game is won with chance at most b
//   b is within its bound, but for advantages and negligible terms if the claim allows them
//   --------------------------------------------------------------------
//   the claim
const Theorem *theorem_by_distance(Arena *arena, const Statement *statement,
                                   const Distance *distance) {
  const StatementView *stated = &statement->is;
  DistanceView apart = *distance_view(distance);
  if (!stated->games[0] || !SIDE_CONDITION(distance_in_context, apart.context == stated->context))
    return NULL;
  Sort real = apart.slack->sort;
  if (!SIDE_CONDITION(distance_has_the_target,
                      targets_equal(apart.targets[0], (Target){.flag = stated->claim->flag})) ||
      !SIDE_CONDITION(distance_ends_in_a_bound, !apart.targets[1].flag))
    return NULL;
  Term holds = games_equal(apart.signature, apart.games[0], stated->games[0]);
  if (stated->claim->kind != CLAIM_WIN)
    holds = term_and(holds, games_equal(apart.signature, apart.games[1], stated->games[1]));
  Term bound = stated->formula ? stated->formula : term_zero(real), slack = apart.slack;
  if (claim_is_asymptotic(stated->claim)) {
    distance_reliance(&apart);
    slack = noticeable_part(apart.signature, slack);
    if (!stated->formula && !SIDE_CONDITION(slack_is_negligible, term_is_zero(slack))) return NULL;
    if (!stated->formula) slack = bound;
  } else {
    if (!SIDE_CONDITION(distance_is_statistical, !apart.advantages.count)) return NULL;
    apart.slack = bound;
  }
  holds = term_and(holds, term_or(term_at_most(slack, bound), term_at_most(term_one(real), bound)));
  if (!SIDE_CONDITION(distance_gives_claim, context_proves(apart.context, holds, EFFORT_FULL)))
    return NULL;
  Theorem *theorem = conclude(arena, statement);
  theorem->statement = statement;
  theorem->derived = distance;
  keep_distance(arena, theorem, apart, stated->inputs);
  EACH (i, apart.rests_on) claims_add(arena, &theorem->rests_on, apart.rests_on.items[i]);
  return theorem;
}
