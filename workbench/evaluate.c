#include "workbench/evaluate.h"

#include "games/program.h"
#include "prhl/prover.h"
#include "sampling/run/domain.h"
#include "sampling/run/print.h"
#include "workbench/real.h"

#include <math.h>
#include <string.h>

static const char *power_of_two(Arena *arena, double number) {
  return arena_format(arena, "2^%.*f", exp2(round(log2(number))) != number, log2(number));
}

static void refuse_work(Session *session, double needed, uint64_t limit, const char *otherwise) {
  Arena *arena = session->arena;
  const char *allowed = power_of_two(arena, (double)limit);
  bool known = needed > (double)limit;
  const char *message =
      !known ? arena_format(arena, "this takes more than the limit of %s units of work", allowed)
      : isfinite(needed)
          ? arena_format(arena, "this takes at least %s units of work, and the limit is %s",
                         power_of_two(arena, needed), allowed)
          : arena_format(arena, "this takes more than 2^1000 units of work, and the limit is %s",
                         allowed);
  double enough = ceil(log2(known ? needed : (double)limit)) + 2;
  const char *fix =
      exp2(enough) < (double)WORK_UNLIMITED
          ? arena_format(arena, "lift the limit with --limit 2^%.0f, or %s", enough, otherwise)
          : arena_format(arena, "no --limit reaches that far; %s", otherwise);
  session_error(session, (Span){0}, message, fix);
}

static bool is_a_value(Session *session, const Query *query) {
  return query->expr->type->kind != TYPE_GAME ||
         session_error(session, query->expr->span, "a game is not a value",
                       "pass it to an adversary, or compare two games with `attack`");
}

const Exact *evaluate_exact(Session *session, const Query *query, Shard shard, uint64_t limit) {
  if (!is_a_value(session, query)) return NULL;
  if (!limit) limit = DEFAULT_LIMIT;
  const Exact *exact =
      exact_evaluate(session->arena, module_program(session->module), session->settings,
                     &query->frame, query->expr, shard, session_budget(session, limit));
  if (!exact->halt) return exact;
  if (exact->halt == HALT_OUT_OF_WORK)
    refuse_work(session, exact->needed, limit,
                "take smaller parameters, or estimate it with `sample`");
  else
    session_halted(session, exact->halt, exact->reason, exact->where, &query->uses);
  return NULL;
}

static bool read_tape(Session *session, const char *text, GivenCells *given) {
  Arena *arena = session->arena;
  VECTOR(mpz_srcptr) cells = {0};
  for (bool more = text[strspn(text, " ")]; more; text++) {
    text += strspn(text, " ");
    size_t length = strcspn(text, ",");
    const char *word = arena_string(arena, text, length);
    mpz_srcptr cell = read_integer(arena, !strcmp(word, "true")    ? "1"
                                          : !strcmp(word, "false") ? "0"
                                                                   : word);
    if (!cell)
      return session_error(session, (Span){0},
                           arena_format(arena, "cell %zu of --tape, '%.60s', is not a number",
                                        cells.count + 1, word),
                           NULL);
    PUSH(arena, cells, cell);
    text += length;
    more = *text;
  }
  *given = (GivenCells){.cells = cells.items, .count = cells.count};
  return true;
}

static GivenCell cell_of(Arena *arena, Interpreter *interpreter, const Drawn *drawn) {
  const Type *type = drawn->draw.type;
  GivenCell cell = {drawn->draw.name, value_string(arena, interpreter, type, drawn->value), NULL};
  Value number = drawn->draw.low ? drawn->value : domain_rank(interpreter, type, drawn->value);
  if (!number) return cell;
  Text text = {.arena = arena};
  text_integer(&text, number_view(&(NumberView){0}, number));
  cell.number = text_string(&text);
  return cell;
}

static const Type *type_of_one_run(const Expr *expr) {
  bool measures = expr->kind == EXPR_PR || expr->kind == EXPR_MEAN;
  return measures ? expr->operands.items[0]->type : expr->type;
}

static Value draw_within_limit(void *recording, Interpreter *interpreter, const Draw *draw) {
  if (((Recording *)recording)->cells.count < LIMIT_CELLS)
    return tape_recording(recording).draw(recording, interpreter, draw);
  return interpreter_halt(interpreter, HALT_TOO_LARGE,
                          arena_format(&interpreter->lasting.arena,
                                       "the run is past the limit of %d cells", LIMIT_CELLS));
}

static const Execution *run_in(Session *session, const Realization *realization, const Query *query,
                               const GivenCells *tape) {
  Arena *arena = session->arena;
  Runner *runner = runner_new(arena, realization, &session->monitor->stop);
  Interpreter *interpreter = &runner->interpreter;
  GivenCells given = tape ? *tape : (GivenCells){0};
  Recording recording = {.inner = tape ? tape_given(&given) : interpreter->tape};
  interpreter->tape = (Tape){draw_within_limit, &recording};
  Value value = runner_run(runner, &query->frame, query->expr, NULL);
  Ending ending = value ? (Ending){0} : runner_ending(arena, runner);
  const Realization *on_exponents = realization_with_log(arena, realization, ending.halt);
  if (on_exponents) return run_in(session, on_exponents, query, tape);
  if (!value && ending.halt != HALT_FAILED) {
    session_halted(session, ending.halt, ending.reason, ending.where, &query->uses);
    return NULL;
  }
  Execution *run = NEW(arena, Execution);
  *run = (Execution){
      .failure = ending.reason, .where = ending.where, .unread = given.count - given.used};
  if (value)
    run->result = value_string(arena, interpreter, type_of_one_run(query->expr), value);
  else
    session_raise(session, STATUS_NOT_PROVED);
  EACH (i, recording.cells)
    PUSH(arena, run->tape, cell_of(arena, interpreter, &recording.cells.items[i]));
  return run;
}

const Execution *evaluate_run(Session *session, const Query *query, const char *tape,
                              Sizing instance) {
  GivenCells given = {0};
  if (!is_a_value(session, query) || (tape && !read_tape(session, tape, &given))) return NULL;
  const Realization *realization =
      realization_for_query(session, query, instance.bind, instance.seed);
  return realization ? run_in(session, realization, query, tape ? &given : NULL) : NULL;
}

typedef struct {
  Session *session;
  const Routine *proc;
  Text text;
  bool done;
} Reification;

static void reify(void *data) {
  Reification *job = data;
  Session *session = job->session;
  ProverOptions options = {.settings = session->settings, .stop = &session->monitor->stop};
  Prover *prover = prover_new(module_program(session->module), options);
  job->done = prover_reify(prover, job->proc, &job->text);
  prover_free(prover);
}

const char *evaluate_reify(Session *session, const char *name) {
  Arena *arena = session->arena;
  Reification job = {session, module_routine(session->module, name), {.arena = arena}, false};
  if (!job.proc)
    session_error(session, (Span){0}, arena_format(arena, "the file has no proc named '%s'", name),
                  strchr(name, '(') ? "give its name alone, without arguments" : NULL);
  else if (!pool_run_one(reify, &job, PROVER_STACK_BYTES))
    session_error(session, (Span){0}, "the system would not start a thread", NULL);
  else if (!job.done)
    session_halted(session, session_stopped(session) ? HALT_STOPPED : HALT_TOO_LARGE,
                   text_string(&job.text), job.proc->span, NULL);
  return job.done ? text_string(&job.text) : NULL;
}

static const Query *load_game(Session *session, const char *text) {
  const Query *query = session_query(session, text);
  if (!query || query->expr->type->kind == TYPE_GAME) return query;
  session_error(session, query->expr->span,
                arena_format(session->arena, "`attack` compares games, and this is of type %s",
                             type_string(session->arena, query->expr->type)),
                NULL);
  return NULL;
}

// Whether the word names a bool field of the game, and no game.
static bool names_flag(const Session *session, const Game *game, const char *word) {
  const Program *program = module_program(session->module);
  EACH (i, program->games)
    if (!strcmp(program->games.items[i]->name, word)) return false;
  EACH (i, game->fields)
    if (!strcmp(game->fields.items[i]->name, word))
      return game->fields.items[i]->type->kind == TYPE_BOOL;
  return false;
}

const Match *evaluate_attack(Session *session, const char *const games[2], unsigned calls,
                             uint64_t limit) {
  const Query *left = load_game(session, games[0]);
  const char *flag =
      left && names_flag(session, left->expr->type->game, games[1]) ? games[1] : NULL;
  const Query *right = flag ? left : load_game(session, games[1]);
  if (!left || !right) return NULL;
  if (!games_match(left->expr->type->game, right->expr->type->game)) {
    session_error(session, right->expr->span,
                  arena_format(session->arena, "%s and %s do not have the same oracles",
                               left->expr->type->game->name, right->expr->type->game->name),
                  NULL);
    return NULL;
  }
  if (!limit) limit = DEFAULT_LIMIT;
  AttackQuery query = {
      {left->expr, right->expr}, {&left->frame, &right->frame}, calls, .flag = flag};
  Uses uses = module_uses(session->module, (Exprs){query.games, 2, 2}, (Routines){0});
  const AttackResult *result =
      attack_best(session->arena, module_program(session->module), session->settings, &query,
                  session_budget(session, limit));
  if (!result->halt)
    return arena_copy(session->arena, &(Match){{left->expr, right->expr}, result->attack}, 1,
                      sizeof(Match));
  if (result->defect) session_raise(session, STATUS_DISAGREEMENT);
  if (result->halt == HALT_OUT_OF_WORK)
    refuse_work(session, result->needed, limit, "take smaller parameters or fewer calls");
  else
    session_halted(session, result->halt, result->reason, result->where, &uses);
  return NULL;
}

const Estimate *evaluate_sample(Session *session, const Query *query, uint64_t runs,
                                double confidence, Sizing instance) {
  if (!is_a_value(session, query)) return NULL;
  const Realization *realization =
      realization_for_query(session, query, instance.bind, instance.seed);
  if (!realization) return NULL;
  Sampling survey = {runs, 1 - confidence, session->jobs, session->monitor};
  const Estimate *estimate =
      estimate_expression(session->arena, realization, &query->frame, query->expr, survey);
  Ending ending = estimate->ending;
  if (!ending.halt) return estimate;
  session_halted(session, ending.halt, ending.reason, ending.where, &query->uses);
  return NULL;
}
