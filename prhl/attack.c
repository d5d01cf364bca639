// What makes a proposed adversary an attack. Search has no part in this.
#include "prhl/prover.h"

#include "prhl/kernel/claims/statement.h"
#include "prhl/kernel/decide/solver.h"
#include "prhl/search/attacks/attacks.h"

enum { MOST_ADVERSARIES = 4, BRIEF_ADVERSARIES = 2, PROOF_WORK = 3000000, GROWTH_WORK = 30000000 };

// An advantage, from some size on. Each is a positive constant, and so at least 1/p.
typedef struct {
  const char *advantage;
  unsigned least_size;
} Ambition;

static const Ambition LEAST = {"1/16", 16}, HALF_FROM_SMALL = {"1/2", 4}, HALF = {"1/2", 0},
                      CERTAIN = {"1", 0};

typedef struct {
  Arena *arena;
  Module *module;
  const Claim *claim;
  const atomic_bool *stop;
  size_t tries_left;
  const ProvedAttack *found;
} Trials;

typedef struct {
  Store *store;
  const Program *program;
  const Claim *lemma;
  bool grow;
} GrowthInquiry;

static const Theorem *no_theorem(void *data, const Claim *claim) {
  (void)data;
  (void)claim;
  return NULL;
}

static void inquire_growth(void *data) {
  GrowthInquiry *job = data;
  const Uses *uses = &job->lemma->uses;
  Signature *signature = signature_new(job->store, job->program, (Settings){0}, uses->conditions);
  statement_new(signature, job->lemma, (Theorems){no_theorem, NULL});
  EACH (i, uses->params) {
    Expr param = {EXPR_PARAM, .type = &(Type){.kind = TYPE_INT}, .param = uses->params.items[i]};
    if (first_held_back(signature, read_expr((Reader){.signature = signature}, &param).value))
      return;
  }
  job->grow = true;
}

// Whether the hypotheses are known to let each parameter grow, where the lemma speaks.
static bool sizes_grow(const Program *program, const Claim *lemma) {
  Solver *solver = solver_new(NULL, NULL);
  GrowthInquiry job = {store_new(solver, NULL), program, .lemma = lemma};
  store_try(job.store, GROWTH_WORK, inquire_growth, &job);
  store_free(job.store);
  solver_free(solver);
  return job.grow;
}

static const char *large_sizes(const Trials *trials, unsigned least) {
  Text text = {.arena = trials->arena};
  for (size_t i = 0; least && i < trials->claim->uses.params.count; i++)
    text_format(&text, "%s%s >= %u", i ? " and " : "", trials->claim->uses.params.items[i]->name,
                least);
  return text.length ? text_string(&text) : NULL;
}

// Attack.
//   the adversary is efficient against each game     the hypotheses let every parameter grow
//   from some size on, at every instance: `requires` holds, and the advantage is a constant above 0
//   -----------------------------------------------------------------------------------------------
//   the advantage is not negligible
static const ProvedAttack *prove_attack(const Trials *trials, AttackText text, Ambition ambition) {
  Arena *arena = trials->arena;
  const Program *program = module_program(trials->module);
  text.advantage = ambition.advantage;
  text.sizes = large_sizes(trials, ambition.least_size);
  const LoadedAttack *loaded = load_attack(trials->module, trials->claim, "<found attack>", text,
                                           &(Diagnostics){.arena = arena});
  if (!loaded) return NULL;
  // The lemma has the claim's index, so it needs a prover of its own.
  Prover *prover = prover_new(program, (ProverOptions){.stop = trials->stop});
  const Attempt *attempt = prover_check_within(prover, loaded->lemma, PROOF_WORK);
  bool proved = attempt && attempt->proved;
  prover_free(prover);
  Exprs games = {arena_copy(arena, loaded->games, 2, sizeof(Expr *)), 2, 2};
  if (!proved || !sizes_grow(program, loaded->lemma) ||
      prover_inefficiency(arena, program, loaded->lemma, loaded->adversary, games, &(Span){0}))
    return NULL;
  return arena_copy(arena, &(ProvedAttack){text, loaded}, 1, sizeof(ProvedAttack));
}

static AttackText keep_text(const Trials *trials, AttackText text) {
  Arena *arena = trials->arena;
  const char **values = NEW_ARRAY(arena, const char *, trials->claim->frame.input_count + 1);
  for (size_t i = 0; i < trials->claim->frame.input_count; i++)
    if (text.values[i]) values[i] = arena_format(arena, "%s", text.values[i]);
  return (AttackText){arena_format(arena, "%s", text.adversary),
                      arena_format(arena, "%s", text.name), values, .side = text.side};
}

// The least claim goes first, so that a wrong proposal costs one attempt.
static bool try_adversary(void *data, AttackText text) {
  Trials *trials = data;
  text = keep_text(trials, text);
  trials->found = prove_attack(trials, text, LEAST);
  if (!trials->found) return !--trials->tries_left;
  const ProvedAttack *half = prove_attack(trials, text, HALF);
  const ProvedAttack *best = prove_attack(trials, text, half ? CERTAIN : HALF_FROM_SMALL);
  if (best || half) trials->found = best ? best : half;
  return true;
}

const ProvedAttack *prover_attack(Arena *arena, Module *module, const Claim *claim, bool brief,
                                  const atomic_bool *stop) {
  Trials trials = {arena, module, claim, stop,
                   .tries_left = brief ? BRIEF_ADVERSARIES : MOST_ADVERSARIES};
  propose_attacks(module, claim, brief, stop, (Examiner){try_adversary, &trials});
  return trials.found;
}
