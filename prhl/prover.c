#include "prhl/prover.h"

#include "prhl/kernel/claims/vacuity.h"
#include "prhl/kernel/decide/solver.h"
#include "prhl/search/couplings/advice.h"
#include "prhl/search/couplings/runs.h"
#include "prhl/search/games/games.h"
#include "prhl/search/masses/masses.h"
#include "prhl/search/reductions/reductions.h"
#include "prhl/search/screen.h"
#include "prhl/search/words/show.h"

#include <stdlib.h>
#include <string.h>

// A unit of work is about 20 ns.
enum {
  CLAIM_WORK = 75000000,    // for all tries of a claim together
  TRY_WORK = 62000000,      // for one of them
  GLANCE_WORK = 1000000,    // for a single hop, before proofs are proposed
  PROPOSAL_WORK = 30000000, // for each of those
  LOOPS_WORK = 150000000,   // or if the games have loops
  FINDING_WORK = 25000000,  // after which no more are tried
  MOST_PROPOSALS = 8,
};

// Each claim gets a store and a solver of its own, so that its verdict does not depend on its
// neighbours.
struct Prover {
  Arena arena;
  const Program *program;
  ProverOptions options;
  Attempt **attempts; // by Claim.index, as is the next
  const Theorem **theorems;
  Attempt *current;
  const Claim *hurried; // or NULL. It gets only `hurried_work`
  uint64_t hurried_work;
  bool ran_out;    // of that
  Prover *unfixed; // for `~~`, which is about growing parameters and so ignores the settings
};

typedef struct {
  Prover *prover;
  const Claim *claim;
  const Claim *completed; // a copy of it with a proof to follow, or NULL
  Search search;
  const Theorem *theorem;
  bool loop_cells; // no loop becomes a term
  const Routine *proc;
  Text *out;
} Request;

static const char *keep(Prover *prover, const char *text) {
  return text ? arena_format(&prover->arena, "%s", text) : NULL;
}

static void keep_query(void *data, const char *script) {
  Prover *prover = data;
  if (prover->current) PUSH(&prover->arena, prover->current->queries, keep(prover, script));
}

Prover *prover_new(const Program *program, ProverOptions options) {
  Prover *prover = calloc(1, sizeof *prover);
  if (!prover) abort();
  prover->program = program;
  prover->options = options;
  prover->attempts = NEW_ARRAY(&prover->arena, Attempt *, program->claims.count);
  prover->theorems = NEW_ARRAY(&prover->arena, const Theorem *, program->claims.count);
  return prover;
}

void prover_free(Prover *prover) {
  if (!prover) return;
  prover_free(prover->unfixed);
  arena_free(&prover->arena);
  free(prover);
}

static Solver *open_solver(Prover *prover) {
  Solver *solver = solver_new(prover->options.keep_queries ? keep_query : NULL, prover);
  solver_screen(solver, screen_satisfies);
  return solver;
}

static Search open_search(Prover *prover, Solver *solver) {
  Store *store = store_new(solver, prover->options.stop);
  return (Search){store, &store->arena, prover->program, .explain = prover->options.explain};
}

static void open_signature(Request *request, Exprs conditions) {
  const Prover *prover = request->prover;
  request->search.signature =
      signature_new(request->search.store, prover->program, prover->options.settings, conditions);
  signature_keep_loop_cells(request->search.signature, request->loop_cells);
  advise_on_loops(&request->search);
}

static const Theorem *find_theorem(void *data, const Claim *claim) {
  const Request *request = data;
  bool provable = claim->role == ROLE_LEMMA || claim->role == ROLE_OBLIGATION;
  if (!provable || claim->index >= request->claim->index) return NULL;
  prover_check(request->prover, claim);
  return request->prover->theorems[claim->index];
}

static void keep_cells(Prover *prover, const Outcome *outcome, NamedCells *cells) {
  EACH (i, outcome->draws) {
    NamedCell cell = outcome->draws.items[i].label;
    cell.sites.items = arena_copy(&prover->arena, cell.sites.items, cell.sites.count, sizeof(Site));
    cell.sites.capacity = cell.sites.count;
    PUSH(&prover->arena, *cells, cell);
  }
}

// The statement stays that of the claim. Only search sees the other proof and its variables.
static const StatementView *with_proof(Arena *arena, const StatementView *stated,
                                       const Claim *completed) {
  StatementView *view = arena_copy(arena, stated, 1, sizeof *stated);
  Term *frame = NEW_ARRAY(arena, Term, completed->frame.variables.count);
  EACH (i, stated->claim->frame.variables) frame[i] = stated->frame[i];
  view->claim = completed;
  view->frame = frame;
  return view;
}

// What the derivation gives to paste in, or NULL.
static const char *noted_source(const Search *search) {
  EACH (i, search->lines) {
    const char *line = search->lines.items[i] + strspn(search->lines.items[i], " ");
    if (!strncmp(line, AS_SOURCE, strlen(AS_SOURCE))) return line + strlen(AS_SOURCE);
  }
  return NULL;
}

static void attempt_claim(void *data) {
  Request *request = data;
  Prover *prover = request->prover;
  Search *search = &request->search;
  const Claim *claim = request->claim;
  Attempt *attempt = prover->current;
  Theorems theorems = {find_theorem, request};
  open_signature(request, claim->uses.conditions);
  const Statement *statement = statement_new(search->signature, claim, theorems);
  const StatementView *stated = statement_view(statement);
  for (Side side = 0; side < 2; side++)
    keep_cells(prover,
               claim->kind == CLAIM_HOLDS && stated->means.count == 2
                   ? &stated->means.items[side].outcome
                   : &stated->outcomes[side],
               &attempt->cells[side]);
  search->reason = stated->contradiction;
  attempt->vacuous = statement_is_vacuous(stated);
  if (search->reason) return;
  search->proposed = request->completed;
  search->stated =
      request->completed ? with_proof(search->arena, stated, request->completed) : stated;
  name_inputs(search, &claim->frame, stated->frame);
  name_functions(search);
  if (claim->proof.kind != PROOF_SEARCH) attempt->where = claim->proof.span;
  const char *coupling = NULL;
  const Theorem **theorem = &request->theorem;
  if (claim->proof.kind == PROOF_ENUMERATION)
    search_fail(search, "the proof is by enumeration");
  else if (claim->proof.kind == PROOF_TYPING && blame_flow(search, attempt))
    return;
  else if (claim->kind == CLAIM_HOLDS)
    *theorem = prove_formula(search, &prover->arena, statement, &coupling);
  else if (claim->kind == CLAIM_EQUIVALENT)
    *theorem = prove_runs(search, &prover->arena, statement, &coupling);
  else
    *theorem = prove_games(search, &prover->arena, statement, theorems, attempt);
  const Distance *distance = *theorem ? theorem_distance(*theorem, statement) : NULL;
  if (distance && claim->kind != CLAIM_PERFECT)
    attempt->bound = keep(prover, show_distance(search, distance_view(distance)));
  if (*theorem && claim->proof.kind == PROOF_SEARCH && attempt->hops.count == 1 &&
      !request->completed)
    coupling = noted_source(search);
  if (*theorem)
    attempt->coupling = keep(prover, coupling);
  else if (!blame_flow(search, attempt) && !blame_call(search, attempt))
    blame_loop(search, attempt);
}

static bool fixes_anything(const Prover *prover) {
  for (size_t i = 0; prover->options.settings.values && i < prover->program->params.count; i++)
    if (prover->options.settings.values[i]) return true;
  return false;
}

static const Attempt *check_unfixed(Prover *prover, const Claim *claim) {
  ProverOptions options = prover->options;
  options.settings = (Settings){0};
  if (!prover->unfixed) prover->unfixed = prover_new(prover->program, options);

  return prover_check(prover->unfixed, claim);
}

typedef struct {
  bool terms;  // some loop became one
  bool blamed; // the reason names a loop
} LoopsMet;

// What the tries of one claim share.
typedef struct {
  Solver *solver;
  uint64_t work; // that is left
} Purse;

typedef struct {
  Purse *purse;
  const Claim *claim, *completed;
  uint64_t work, spent; // the first is for each try
} Errand;

static Attempt *try_claim(Prover *prover, Errand *errand, bool loop_cells, LoopsMet *loops) {
  const Claim *claim = errand->claim;
  Attempt *outer = prover->current;
  Attempt *attempt = prover->current = NEW(&prover->arena, Attempt);
  attempt->where = claim->span;
  Request request = {prover, claim, errand->completed, open_search(prover, errand->purse->solver),
                     .loop_cells = loop_cells};
  Store *store = request.search.store;
  uint64_t work = claim == prover->hurried ? prover->hurried_work : errand->work;
  if (work > errand->purse->work) work = errand->purse->work;
  bool finished = store_try(store, work, attempt_claim, &request);
  if (claim == prover->hurried && store->work > work) prover->ran_out = true;
  errand->spent += store->work;
  errand->purse->work -= store->work < errand->purse->work ? store->work : errand->purse->work;
  const Theorem *theorem = request.theorem;
  if (theorem && !theorem_proves(theorem, prover->program, prover->options.settings, claim))
    theorem = NULL;
  prover->theorems[claim->index] = theorem;
  attempt->proved = theorem;
  attempt->used_invariant = request.search.used_invariant;
  attempt->refused = !theorem && !finished && store->past_limit;
  if (theorem) attempt->rests_on = theorem_rests_on(&prover->arena, theorem);
  if (!theorem)
    attempt->reason = keep(prover, !finished               ? store->trouble
                                   : request.search.reason ? request.search.reason
                                                           : "no proof was found");
  EACH (i, request.search.lines)
    PUSH(&prover->arena, attempt->derivation, keep(prover, request.search.lines.items[i]));
  const Search *search = &request.search;
  *loops = (LoopsMet){search->signature && signature_loops(search->signature).count,
                      search->loop_reason};
  store_free(store);
  prover->current = outer;
  return attempt;
}

// The proofs that speak of the rounds of two loops, which only cells have.
static bool is_about_rounds(const Claim *claim) {
  return claim->kind <= CLAIM_EQUIVALENT &&
         (claim->proof.kind == PROOF_INVARIANT || claim->proof.kind == PROOF_TYPING);
}

// A loop that is a term cannot go in step with one that is a cell, so both ways are tried.
static Attempt *run_errand(Prover *prover, Errand *errand) {
  bool cells_first = is_about_rounds(errand->claim);
  LoopsMet loops;
  Attempt *attempt = try_claim(prover, errand, cells_first, &loops);
  if (!attempt->proved && !attempt->vacuous && (cells_first || loops.terms)) {
    Attempt *second = try_claim(prover, errand, !cells_first, &loops);
    if (second->proved || (!cells_first && loops.blamed)) attempt = second;
  }
  return attempt;
}

// Loads the proposal and checks it as if it had been written. Tells the finder of a failure.
static Attempt *try_proposal(Prover *prover, Errand *errand, Finder *finder, FoundProof proposal,
                             Arena *scratch) {
  Diagnostics problems = {.arena = scratch};
  const Claim *claim = errand->claim;
  errand->completed = load_proof_with(prover->options.module, claim, "<found proof>",
                                      proposal.games, proposal.proof, &problems);
  Attempt *attempt = errand->completed ? run_errand(prover, errand) : NULL;
  if (!attempt || !attempt->proved) {
    bool in_step = attempt && attempt->where.source == errand->completed->proof.span.source;
    finder_reject(finder, in_step ? attempt->where.offset : SIZE_MAX);
    return NULL;
  }
  proposal = (FoundProof){keep(prover, proposal.games), keep(prover, proposal.proof)};
  attempt->found = arena_copy(&prover->arena, &proposal, 1, sizeof proposal);
  attempt->completed = errand->completed;
  attempt->where = claim->span;
  EACH (i, attempt->hops) attempt->hops.items[i].span = claim->span;
  return attempt;
}

static bool may_be_cited(void *prover, const Claim *claim) {
  return claim->role == ROLE_AXIOM || claim->role == ROLE_ASSUMPTION ||
         prover_check(prover, claim)->proved;
}

// NULL unless a proof is found. A claim that one easy hop proves is given no longer proof.
static Attempt *find_proof(Prover *prover, Purse *purse, const Claim *claim) {
  Arena scratch = {0};
  Finder *finder =
      finder_new(&scratch, prover->options.module, claim, (Librarian){may_be_cited, prover});
  Attempt *attempt = NULL;
  Errand errand = {purse, claim, .work = GLANCE_WORK};
  FoundProof proposal;
  for (size_t i = 0;
       !attempt && i < MOST_PROPOSALS && errand.spent < FINDING_WORK &&
       !(prover->options.stop && *prover->options.stop) && finder_propose(finder, &proposal);
       i++) {
    Attempt *direct = !i && claim_is_asymptotic(claim) && !finder_needs_moves(finder)
                          ? run_errand(prover, &errand)
                          : NULL;
    if (direct && direct->vacuous) break;
    errand.work = finder_proposed_loops(finder) ? LOOPS_WORK : PROPOSAL_WORK;
    attempt = direct && direct->proved ? direct
                                       : try_proposal(prover, &errand, finder, proposal, &scratch);
  }
  arena_free(&scratch);
  return attempt;
}

const Attempt *prover_check(Prover *prover, const Claim *claim) {
  if (claim_is_asymptotic(claim) && fixes_anything(prover)) return check_unfixed(prover, claim);
  if (prover->attempts[claim->index]) return prover->attempts[claim->index];
  bool open =
      prover->options.module && claim->kind > CLAIM_PERFECT && claim->proof.kind == PROOF_SEARCH;
  Purse purse = {open_solver(prover), CLAIM_WORK};
  // What is computational seldom takes a single hop, and failing at one is what takes long.
  Attempt *attempt = open && claim_is_asymptotic(claim) ? find_proof(prover, &purse, claim) : NULL;
  if (!attempt) attempt = run_errand(prover, &(Errand){&purse, claim, .work = TRY_WORK});
  if (open && !claim_is_asymptotic(claim) && !attempt->proved && !attempt->vacuous) {
    Attempt *found = find_proof(prover, &purse, claim);
    if (found) attempt = found;
  }
  solver_free(purse.solver);
  return prover->attempts[claim->index] = attempt;
}

const Attempt *prover_check_within(Prover *prover, const Claim *claim, uint64_t work) {
  prover->hurried = claim;
  prover->hurried_work = work;
  prover->ran_out = false;
  const Attempt *attempt = prover_check(prover, claim);
  prover->hurried = NULL;
  if (!prover->ran_out || attempt->proved) return attempt;
  return prover->attempts[claim->index] = NULL;
}

static void attempt_listing(void *data) {
  Request *request = data;
  open_signature(request, request->prover->program->conditions);
  list_reified(&request->search, request->proc, request->out);
}

bool prover_reify(Prover *prover, const Routine *proc, Text *out) {
  Solver *solver = open_solver(prover);
  Search search = open_search(prover, solver);
  Store *store = search.store;
  Text listing = {.arena = &store->arena};
  Request request = {prover, .search = search, .proc = proc, .out = &listing};
  bool finished = store_try(store, CLAIM_WORK, attempt_listing, &request);
  text_add(out, finished ? text_string(&listing) : store->trouble);
  store_free(store);
  solver_free(solver);
  return finished;
}
