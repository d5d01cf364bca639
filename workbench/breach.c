#include "workbench/breach.h"

#include "workbench/witness.h"

#include <string.h>

enum { RUN_WORK = 2000000 };

typedef struct {
  const Routine *oracle;
  size_t count;
} CallCount;

static void count_call(void *data, const Expr *expr) {
  CallCount *calls = data;
  calls->count += expr->kind == EXPR_ORACLE && !strcmp(expr->routine->name, calls->oracle->name);
}

// A found adversary has no loop and no branch.
static Bindings calls_made(Arena *arena, const Claim *claim, const Routine *adversary) {
  Bindings made = {0};
  EACH (i, claim->sides[SIDE_LEFT]->game->oracles) {
    CallCount calls = {.oracle = claim->sides[SIDE_LEFT]->game->oracles.items[i]};
    walk_block(&(Visitor){count_call, NULL, &calls}, adversary->body);
    PUSH(arena, made, (Binding){calls.oracle->name, arena_format(arena, "%zu", calls.count)});
  }
  return made;
}

static void clear_rational(void *value) { mpq_clear(value); }

static mpq_srcptr difference(Arena *arena, mpq_srcptr a, mpq_srcptr b) {
  mpq_ptr value = arena_alloc(arena, 1, sizeof(mpq_t));
  mpq_init(value);
  arena_defer(arena, clear_rational, value);
  mpq_sub(value, a, b);
  return value;
}

// `run` is what check_adversary gave.
static const Witness *as_attack(Arena *arena, const Claim *claim, const ProvedAttack *proved,
                                const Witness *run) {
  const AttackText *text = &proved->text;
  Attack *attack = NEW(arena, Attack);
  *attack = (Attack){.prizes = {{.flag = claim->flag}},
                     .source = text->adversary,
                     .calls = calls_made(arena, claim, proved->loaded->adversary)};
  Witness *witness = NEW(arena, Witness);
  *witness = (Witness){WITNESS_ATTACK, run->situation, .attack = attack};
  EACH (i, witness->situation.inputs)
    if (text->values[i]) witness->situation.inputs.items[i].value = text->values[i];
  if (!run->values[0]) return witness;
  mpq_srcptr zero = difference(arena, run->values[0], run->values[0]);
  attack->accepts[text->side] = run->values[0];
  attack->accepts[!text->side] = claim->flag ? zero : run->values[1];
  attack->advantage = difference(arena, run->values[0], attack->accepts[!text->side]);
  witness->values[0] = attack->advantage;
  witness->values[1] = claim->flag ? run->values[1] : zero;
  return witness;
}

// NULL unless the kernel has proved an attack, and the concrete engine has run it.
static const FoundAttack *find_breach(Session *session, const Claim *claim,
                                      const char **disagreement) {
  Arena *arena = session->arena;
  const ProvedAttack *proved = prover_attack(
      arena, session->module, claim, claim->role == ROLE_ASSUMPTION, &session->monitor->stop);
  if (!proved) return NULL;
  const Program *program = module_program(session->module);
  const LoadedAttack *loaded = proved->loaded;
  Budget budget = session_budget(session, effort_work(DEPTH_QUICK));
  budget.jobs = 1;
  budget.progress = NULL;
  if (check_claim(arena, program, (Settings){0}, loaded->lemma, budget)->witness) {
    *disagreement = "the kernel proved the advantage of an attack, and a run refuted it";
    return NULL;
  }
  Claim allowed = *loaded->lemma;
  allowed.requires = loaded->requires;
  allowed.uses = claim->uses;
  const Expr *chances[] = {loaded->chances[proved->text.side], loaded->chances[!proved->text.side]};
  budget.work = RUN_WORK;
  const Witness *run = check_adversary(arena, program, &allowed, chances, budget)->witness;
  if (!run) return NULL;
  return arena_copy(arena, &(FoundAttack){claim, proved, as_attack(arena, claim, proved, run)}, 1,
                    sizeof(FoundAttack));
}

// Where a proof cites a lemma that is not proved, that lemma is what to look at.
static void refute(Session *session, Result *result) {
  if (result->ground != GROUND_OPEN || !claim_is_asymptotic(result->claim)) return;
  result->breach = find_breach(session, result->claim, &result->disagreement);
  if (result->disagreement) result->ground = GROUND_DISAGREEMENT;
  if (!result->breach) return;
  result->witness = result->breach->witness;
  result->verdict = VERDICT_REFUTED;
  result->ground = GROUND_WITNESS;
}

static bool rests_on(const Result *result, const Claim *assumption) {
  for (size_t i = 0; result && i < result->rests_on.count; i++)
    if (result->rests_on.items[i] == assumption) return true;
  return false;
}

static const char *on_one_line(Arena *arena, const char *source) {
  Text line = {.arena = arena};
  while (*source) {
    size_t length = strcspn(source, "\n");
    text_format(&line, "%s%.*s", line.length ? " " : "", (int)length, source);
    source += length + strspn(source + length, "\n ");
  }
  return text_string(&line);
}

static const char *at_least(const AttackText *text) {
  return strcmp(text->advantage, "1") ? "at least " : "";
}

static void doubt(Session *session, const Claim *assumption, bool asked, Result *const *results,
                  size_t count) {
  Arena *arena = session->arena;
  for (size_t i = 0; i < count; i++) asked = asked || rests_on(results[i], assumption);
  const char *disagreement = NULL;
  const FoundAttack *breach = asked ? find_breach(session, assumption, &disagreement) : NULL;
  if (disagreement) {
    session_error(session, assumption->span, disagreement, "this is a bug in tapeproof");
    session_raise(session, STATUS_DISAGREEMENT);
  }
  if (!breach) return;
  diagnostics_add(&session->diagnostics,
                  (Diagnostic){SEVERITY_WARNING, assumption->span,
                               arena_format(arena,
                                            "the assumption %s is false: an efficient adversary "
                                            "has advantage %s%s",
                                            assumption->name, at_least(&breach->proved->text),
                                            breach->proved->text.advantage),
                               on_one_line(arena, breach->proved->text.adversary)});
  for (size_t i = 0; i < count; i++)
    if (rests_on(results[i], assumption)) PUSH(arena, results[i]->false_assumptions, breach);
}

void find_breaches(Session *session, CheckOptions options, Result *const *results, size_t count) {
  for (size_t i = 0; i < count && !session_stopped(session); i++) {
    const Claim *claim = module_program(session->module)->claims.items[i];
    if (results[i]) refute(session, results[i]);
    if (claim->role == ROLE_ASSUMPTION && claim_is_asymptotic(claim))
      doubt(session, claim, !options.only.count && !claim->imported, results, count);
  }
}

static void describe_strength(Text *out, const FoundAttack *breach) {
  const Claim *claim = breach->claim;
  const AttackText *text = &breach->proved->text;
  Bindings values = {0};
  for (size_t i = 0; i < claim->frame.input_count; i++)
    if (text->values[i])
      PUSH(out->arena, values, (Binding){claim->frame.variables.items[i]->name, text->values[i]});
  text_add(out, values.count ? "With " : "This");
  describe_bindings(out, values);
  text_format(out, "%s efficient adversary %s %s%s", values.count ? ", this" : "",
              !claim->flag     ? "has advantage"
              : claim->formula ? "beats the bound by"
                               : "wins with probability",
              at_least(text), text->advantage);
  if (text->sizes)
    text_format(out, " wherever %s", text->sizes);
  else if (claim->uses.params.count)
    text_add(out, " at every size");
  if (claim->uses.abstract_routines.count || claim->uses.abstract_types.count)
    text_add(out, ", in every instance of what is abstract");
  text_add(out, ":\n");
}

void describe_breach(Text *out, const FoundAttack *breach) {
  const Attack *attack = breach->witness->attack;
  Bindings params = breach->witness->situation.params;
  describe_strength(out, breach);
  describe_verbatim(out, attack->source);
  text_add(out, params.count ? "The kernel proved that. Run at " : "The kernel proved that. Run");
  describe_bindings(out, params);
  if (!attack->advantage) {
    text_add(out, attack->prizes[0].flag ? " on a random tape, it won.\n"
                                         : " on random tapes, it told the games apart.\n");
    return;
  }
  text_format(out, " on every tape, it %s with probability %s",
              attack->prizes[0].flag ? "won" : "returned true",
              rational_string(out->arena, attack->accepts[SIDE_LEFT]));
  if (!attack->prizes[0].flag)
    text_format(out, " against `%s`, and %s against `%s`",
                expr_string(out->arena, breach->claim->sides[SIDE_LEFT]),
                rational_string(out->arena, attack->accepts[SIDE_RIGHT]),
                expr_string(out->arena, breach->claim->sides[SIDE_RIGHT]));
  text_add(out, ".\n");
}

void describe_false_assumptions(Text *out, const Result *result) {
  EACH (i, result->false_assumptions) {
    const FoundAttack *breach = result->false_assumptions.items[i];
    text_format(out, "Warning: the assumption %s is false, so this proof shows nothing.\n",
                breach->claim->name);
    describe_breach(out, breach);
  }
}
