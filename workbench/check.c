// The prover has one thread, and goes through the claims in order. Every question to the concrete
// engine is a task of its own. Those that need more text loaded wait for a second round, because
// nothing may read the program while it grows; so do longer searches for what the first round left
// open. A claim that leaves nothing open gets only a brief proof at first, and the rounds are
// repeated for those that enumeration does not settle. Then come trials at real sizes, and last
// the attacks on computational claims.
#include "workbench/check.h"

#include "workbench/breach.h"
#include "workbench/real.h"
#include "workbench/steps.h"
#include "workbench/verdict.h"

#include <string.h>

enum {
  TASK_UNITS = 1000,  // of progress
  BRIEF_WORK = 50000, // of the prover, on a claim that enumeration may settle
};

typedef enum {
  TURN_WAITING,
  TURN_PUT_OFF, // a brief proof was not enough, and enumeration goes first
  TURN_AGAIN,   // which did not settle it
  TURN_DONE,
} Turn;

typedef struct {
  Session *session;
  const Program *program;
  CheckOptions options;
  Pool pool;
  size_t waiting;   // tasks added since the pool last ran
  Result **results; // by Claim.index
  size_t claim_count;
  VECTOR(Result *) queue;
  Prover *prover;
  Turn *turns;    // by Claim.index, as is the next
  bool *followed; // its second round has been started
  const Stand *stand;
} Schedule;

typedef struct Enumeration Enumeration;

struct Enumeration {
  Task task;
  void (*work)(Enumeration *job);
  Schedule *checker;
  Program program; // as it was at the start: the prover adds the games of the proofs that it finds
  Result *result;
  Arena arena;
  bool in_doubt; // it looks for a counterexample that may well exist, and is no mere cross-check
  uint64_t reported;
  HopResult *hop;
  HopQuery hop_query;
  TrialRequest trial;
};

static void report(void *context, uint64_t done, uint64_t total) {
  Enumeration *job = context;
  uint64_t units =
      done < total ? (uint64_t)((double)done / (double)total * TASK_UNITS) : TASK_UNITS;
  if (units <= job->reported) return;
  job->checker->session->monitor->done += units - job->reported;
  job->reported = units;
}

static void run_job(void *data) {
  Enumeration *job = data;
  job->work(job);
  report(job, 1, 1);
}

static void free_arena(void *arena) { arena_free(arena); }

static void start_job(Schedule *checker, Enumeration wanted) {
  Enumeration *job = arena_copy(checker->session->arena, &wanted, 1, sizeof wanted);
  job->checker = checker;
  job->program = *checker->program;
  job->task = (Task){.run = run_job, .data = job};
  arena_defer(checker->session->arena, free_arena, &job->arena);
  checker->session->monitor->total += TASK_UNITS;
  checker->waiting++;
  pool_add(&checker->pool, &job->task);
}

static Budget budget_of(Enumeration *job) {
  const Schedule *checker = job->checker;
  Depth effort = checker->options.effort;
  Budget budget = session_budget(checker->session, job->in_doubt ? effort_work_unproved(effort)
                                                                 : effort_work(effort));
  budget.progress = report;
  budget.context = job;
  // Short tasks fill the cores by their number.
  if (effort < DEPTH_DEEP && !job->in_doubt) budget.jobs = 1;
  return budget;
}

static void enumerate_claim(Enumeration *job) {
  const Schedule *checker = job->checker;
  job->result->finding = check_claim(&job->arena, &job->program, checker->session->settings,
                                     job->result->claim, budget_of(job));
}

static const Claim *claim_of_hops(const Result *result) {
  return result->attempt->completed ? result->attempt->completed : result->claim;
}

static void enumerate_hop(Enumeration *job) {
  const Schedule *checker = job->checker;
  job->hop->finding = check_hop(&job->arena, &job->program, checker->session->settings,
                                claim_of_hops(job->result), &job->hop_query, budget_of(job));
}

static void enumerate_bijection(Enumeration *job) {
  const Schedule *checker = job->checker;
  Result *result = job->result;
  result->fault = check_bijection(&job->arena, &job->program, checker->session->settings,
                                  result->claim, result->attempt->cells, budget_of(job))
                      ->fault;
}

static void enumerate_states(Enumeration *job) {
  const Schedule *checker = job->checker;
  const Hop *hop = job->hop->hop;
  Written written = written_for(job->result->claim, hop);
  const Finding *finding =
      check_states(&job->arena, &job->program, checker->session->settings, job->result->claim,
                   &(HopQuery){hop->from, hop->to, .hybrids = hop->hybrids}, written.invariant,
                   written.flag, budget_of(job));
  job->result->misfit = finding->misfit;
  if (finding->witness) job->hop->finding = finding;
}

static void sample_claim(Enumeration *job) {
  job->result->trial = stand_try(&job->arena, job->checker->stand, job->trial);
}

static Bindings fixed_params(const Session *session, const Claim *claim) {
  Bindings fixed = {0};
  if (!session->settings.values) return fixed;
  EACH (i, claim->uses.params) {
    const Param *param = claim->uses.params.items[i];
    if (!session->settings.values[param->index]) continue;
    Text value = {.arena = session->arena};
    text_integer(&value, session->settings.values[param->index]);
    PUSH(session->arena, fixed, (Binding){param->name, text_string(&value)});
  }
  return fixed;
}

static void want(Schedule *checker, const Claim *claim, bool asked) {
  Arena *arena = checker->session->arena;
  if (!claim_needs_proof(claim) || checker->results[claim->index]) return;
  Result *result = checker->results[claim->index] = NEW(arena, Result);
  *result = (Result){.claim = claim,
                     .asked = asked,
                     .ground = GROUND_OPEN,
                     .fixed = fixed_params(checker->session, claim)};
  PUSH(arena, checker->queue, result);
  if (checker->options.engine != ENGINE_EXHAUSTIVE) checker->session->monitor->total += TASK_UNITS;
  if (checker->options.engine != ENGINE_SYMBOLIC && !claim_is_asymptotic(claim))
    start_job(checker, (Enumeration){.work = enumerate_claim, .result = result});
}

static bool has_cells(const Attempt *attempt) {
  return attempt->cells[SIDE_LEFT].count || attempt->cells[SIDE_RIGHT].count;
}

static bool is_perfect(const Hop *hop) {
  return hop->kind == HOP_PERFECT || hop->kind == HOP_GUESS ||
         (hop->bound && !strcmp(hop->bound, "0"));
}

static void start_hop(Schedule *checker, Result *result, HopResult *hop, const Query *bound) {
  HopQuery query = {hop->hop->from,
                    hop->hop->to,
                    hop->hop->hybrids,
                    bound ? bound->expr : NULL,
                    bound ? &bound->frame : NULL,
                    {hop->hop->prizes[0], hop->hop->prizes[1]},
                    NULL};
  if (hop->hop->kind == HOP_GUESS) query.cases = query.hybrids.items[--query.hybrids.count];
  start_job(checker, (Enumeration){.work = enumerate_hop,
                                   .result = result,
                                   .hop = hop,
                                   .hop_query = query,
                                   .in_doubt = !hop->hop->proved});
}

static void follow_up(Schedule *checker, Result *result) {
  const Attempt *attempt = result->attempt;
  const Claim *claim = result->claim;
  result->found = attempt->found;
  EACH (i, attempt->rests_on) want(checker, attempt->rests_on.items[i], false);
  Claims cited = cited_claims(checker->session->arena, claim);
  EACH (i, cited) want(checker, cited.items[i], false);
  EACH (i, attempt->hops)
    PUSH(checker->session->arena, result->hops, (HopResult){.hop = &attempt->hops.items[i]});
  if (checker->options.engine == ENGINE_SYMBOLIC) return;
  if (!attempt->proved && claim->proof.kind == PROOF_BIJECTION && has_cells(attempt))
    start_job(checker,
              (Enumeration){.work = enumerate_bijection, .result = result, .in_doubt = true});
  EACH (i, result->hops) {
    const Hop *hop = result->hops.items[i].hop;
    bool is_the_claim = claim->kind == CLAIM_PERFECT && hop->from == claim->sides[SIDE_LEFT] &&
                        hop->to == claim->sides[SIDE_RIGHT];
    if (is_perfect(hop) && !is_the_claim) start_hop(checker, result, &result->hops.items[i], NULL);
    Written written = written_for(claim, hop);
    if (!hop->proved && !hop->prizes[0].flag && (written.invariant || written.flag))
      start_job(checker, (Enumeration){.work = enumerate_states,
                                       .result = result,
                                       .hop = &result->hops.items[i],
                                       .in_doubt = true});
  }
}

static void free_prover(void *prover) { prover_free(prover); }

static bool may_be_enumerated(const Schedule *checker, const Result *result) {
  const CheckOptions *options = &checker->options;
  const Claim *claim = result->claim;
  return options->engine == ENGINE_BOTH && !options->explain && !options->keep_queries &&
         (claim->kind == CLAIM_HOLDS || claim->kind == CLAIM_EQUIVALENT) &&
         claim->proof.kind == PROOF_SEARCH && result->fixed.count == claim->uses.params.count &&
         !claim->uses.abstract_types.count && !claim->uses.abstract_routines.count;
}

static Prover *prover_for(const Schedule *checker) {
  Session *session = checker->session;
  const CheckOptions *options = &checker->options;
  // An exercise asks for a proof, and no lemma beside it is to have one for nothing.
  bool exercised = module_exercises(session->module).count;
  Prover *prover = prover_new(checker->program, (ProverOptions){
                                                    .settings = session->settings,
                                                    .explain = options->explain || options->sample,
                                                    .keep_queries = options->keep_queries,
                                                    .stop = &session->monitor->stop,
                                                    .module = exercised ? NULL : session->module,
                                                });
  arena_defer(session->arena, free_prover, prover);
  return prover;
}

static void prove_all(void *data) {
  Schedule *checker = data;
  Session *session = checker->session;
  if (!checker->prover) checker->prover = prover_for(checker);
  EACH (i, checker->queue) {
    Result *result = checker->queue.items[i];
    Turn *turn = &checker->turns[result->claim->index];
    if (*turn != TURN_WAITING && *turn != TURN_AGAIN) continue;
    result->attempt = *turn == TURN_WAITING && may_be_enumerated(checker, result)
                          ? prover_check_within(checker->prover, result->claim, BRIEF_WORK)
                          : prover_check(checker->prover, result->claim);
    if (*turn == TURN_WAITING) session->monitor->done += TASK_UNITS;
    *turn = result->attempt ? TURN_DONE : TURN_PUT_OFF;
    if (session_stopped(session)) result->ground = GROUND_INTERRUPTED;
    if (result->attempt) follow_up(checker, result);
  }
}

static void search_deeper(Schedule *checker, Result *result) {
  const Finding *finding = result->finding;
  const Attempt *attempt = result->attempt;
  if (!finding || finding->defect || finding->stopped) return;
  bool open =
      finding->kind == FINDING_HELD || (finding->kind == FINDING_VACUOUS && !finding->certain);
  bool settled = attempt && (attempt->vacuous ||
                             (attempt->proved && result->claim->proof.kind != PROOF_ENUMERATION));
  // A proof that nothing has cross-checked yet is worth the longer search too.
  bool unchecked =
      attempt && attempt->proved && !finding_is_counted(finding) && !result->fixed.count;
  if (open && (!settled || unchecked))
    start_job(checker, (Enumeration){.work = enumerate_claim, .result = result, .in_doubt = true});
}

static void start_bounded_hops(Schedule *checker, Result *result) {
  Session *session = checker->session;
  EACH (i, result->hops) {
    HopResult *hop = &result->hops.items[i];
    if (!hop->hop->proved || !hop->hop->bound || is_perfect(hop->hop)) continue;
    Diagnostics problems = {.arena = session->arena};
    const Query *bound = load_bound(session->module, claim_of_hops(result), hop->hop->hybrids,
                                    "<bound>", hop->hop->bound, &problems);
    if (bound)
      start_hop(checker, result, hop, bound);
    else
      hop->untried = problems.items[0].message;
  }
}

// The bijection that was written, or else the one that search found; or NULL.
static const Proof *coupling_of(Schedule *checker, const Result *result) {
  const Attempt *attempt = result->attempt;
  const Claim *claim = result->claim;
  if (!attempt || !has_cells(attempt)) return NULL;
  if (claim->proof.kind == PROOF_SEARCH && attempt->proved && attempt->coupling)
    claim = load_proof(checker->session->module, claim, "<coupling>", attempt->coupling,
                       &(Diagnostics){.arena = checker->session->arena});
  return claim && claim->proof.kind == PROOF_BIJECTION ? &claim->proof : NULL;
}

static void start_trial(Schedule *checker, Result *result) {
  if (result->finding && result->finding->kind == FINDING_REFUTED) return;
  TrialRequest request = {.claim = result->claim,
                          .runs = checker->options.sample,
                          .coupling = coupling_of(checker, result),
                          .cells = result->attempt ? result->attempt->cells : NULL,
                          .stop = &checker->session->monitor->stop};
  start_job(checker, (Enumeration){.work = sample_claim, .result = result, .trial = request});
}

static bool run_round(Schedule *checker, size_t first_stack) {
  Session *session = checker->session;
  unsigned threads = checker->waiting < session->jobs ? (unsigned)checker->waiting : session->jobs;
  bool ran = pool_run(&checker->pool, threads, first_stack);
  checker->waiting = 0;
  return ran || session_error(session, (Span){0}, "the system would not start a thread",
                              "the prover reserves 512 MiB of addresses; raise `ulimit -v`");
}

static bool is_settled(const Finding *finding) {
  return finding->kind == FINDING_COMPLETE || finding->kind == FINDING_REFUTED || finding->stopped;
}

// The second round. Sets `*again` if the prover is to go on with what it put off.
static bool run_second_round(Schedule *checker, bool *again) {
  EACH (i, checker->queue) {
    Result *result = checker->queue.items[i];
    size_t index = result->claim->index;
    // The longer search spends all its work on inputs that are too many, where a proof may be
    // quick.
    if (checker->followed[index] ||
        (checker->turns[index] == TURN_PUT_OFF && result->claim->frame.input_count))
      continue;
    checker->followed[index] = true;
    search_deeper(checker, result);
    if (checker->options.engine != ENGINE_SYMBOLIC) start_bounded_hops(checker, result);
  }
  if (!run_round(checker, 0)) return false;
  *again = false;
  EACH (i, checker->queue) {
    Turn *turn = &checker->turns[checker->queue.items[i]->claim->index];
    if (*turn != TURN_PUT_OFF || is_settled(checker->queue.items[i]->finding)) continue;
    *turn = TURN_AGAIN;
    *again = true;
  }
  return true;
}

static bool want_named(Schedule *checker, const char *name) {
  Session *session = checker->session;
  const Claim *claim = module_claim(session->module, name);
  if (!claim || !claim_needs_proof(claim))
    return session_error(session, claim ? claim->span : (Span){0},
                         arena_format(session->arena,
                                      claim ? "%s is taken as given, so there is nothing to check"
                                            : "the file has no claim named '%s'",
                                      name),
                         NULL);
  want(checker, claim, true);
  return true;
}

static bool want_asked(Schedule *checker) {
  Strings only = checker->options.only;
  EACH (i, only)
    if (!want_named(checker, only.items[i])) return false;
  for (size_t i = 0; !only.count && i < checker->program->claims.count; i++) {
    const Claim *claim = checker->program->claims.items[i];
    if (!claim->imported || claim->role == ROLE_OBLIGATION) want(checker, claim, true);
  }
  return true;
}

static void attack_all(void *data) {
  Schedule *checker = data;
  find_breaches(checker->session, checker->options, checker->results, checker->claim_count);
}

// An attack would be the answer to an exercise, so a file that has one gets none.
static bool run_attacks(Schedule *checker) {
  bool any = false;
  for (size_t i = 0; i < checker->claim_count; i++)
    any = any || claim_is_asymptotic(checker->program->claims.items[i]);
  if (!any || checker->options.engine != ENGINE_BOTH ||
      module_exercises(checker->session->module).count)
    return true;
  Task attacking = {.run = attack_all, .data = checker};
  pool_add(&checker->pool, &attacking);
  checker->waiting = 1;
  return run_round(checker, PROVER_STACK_BYTES);
}

static const Review *sum_up(Schedule *checker, size_t count) {
  Session *session = checker->session;
  give_verdicts(session->arena, checker->results, count);
  if (!run_attacks(checker)) return NULL;
  Review *review = NEW(session->arena, Review);
  for (size_t i = 0; i < count; i++) {
    const Result *result = checker->results[i];
    if (!result) continue;
    PUSH(session->arena, review->results, result);
    review->counts[result->verdict] += result_is_shown(result);
    if (result->verdict != VERDICT_PROVED) session_raise(session, STATUS_NOT_PROVED);
    if (result->disagreement) session_raise(session, STATUS_DISAGREEMENT);
  }
  if (session_stopped(session)) session_raise(session, STATUS_INTERRUPTED);
  return review;
}

const Review *check_session(Session *session, CheckOptions options) {
  const Program *program = module_program(session->module);
  size_t count = program->claims.count;
  Schedule checker = {.session = session,
                      .program = program,
                      .options = options,
                      .pool = POOL_EMPTY,
                      .results = NEW_ARRAY(session->arena, Result *, count),
                      .claim_count = count,
                      .turns = NEW_ARRAY(session->arena, Turn, count),
                      .followed = NEW_ARRAY(session->arena, bool, count)};
  Task proving = {.run = prove_all, .data = &checker};
  bool proves = options.engine != ENGINE_EXHAUSTIVE;
  if (proves) pool_add(&checker.pool, &proving);
  // The prover's hops are further tasks, so they are worth a thread or two from the start.
  checker.waiting = options.engine == ENGINE_BOTH ? 4 : 1;
  if (!want_asked(&checker)) return NULL;
  if (options.sample) {
    checker.stand = stand_for_claims(session, options.bind, options.seed);
    if (!checker.stand) return NULL;
  }
  for (bool again = false;;) {
    if (!run_round(&checker, proves ? PROVER_STACK_BYTES : 0) ||
        !run_second_round(&checker, &again))
      return NULL;
    if (!again) break;
    proving = (Task){.run = prove_all, .data = &checker};
    pool_add(&checker.pool, &proving);
    checker.waiting = 2;
  }

  if (options.sample)
    EACH (i, checker.queue) start_trial(&checker, checker.queue.items[i]);
  return run_round(&checker, 0) ? sum_up(&checker, count) : NULL;
}
