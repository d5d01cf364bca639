#include "workbench/grade/mark.h"

#include "games/program.h"
#include "workbench/remarks.h"
#include "workbench/verdict.h"
#include "workbench/witness.h"

const char *mark_name(MarkKind kind) {
  static const char *const names[MARK_COUNT] = {"correct",  "missing",      "invalid", "wrong",
                                                "unproved", "disagreement", "timeout", "crash"};
  return names[kind];
}

bool assignment_is_fit(Session *session) {
  Exercises exercises = module_exercises(session->module);
  EACH (i, exercises) {
    const Exercise *exercise = exercises.items[i];
    if (exercise->claim)
      return session_error(session, exercise->claim->span, "an assignment holds no answers",
                           "name the assignment first");
    if (exercise->games.count &&
        !module_uses(session->module, exercise->games, (Routines){0}).params.count)
      diagnostics_add(
          &session->diagnostics,
          (Diagnostic){SEVERITY_WARNING, exercise->span,
                       "these games have no parameter, so trying every key is efficient",
                       "give the key a width such as `bits[n]`"});
  }
  return exercises.count ||
         session_error(session, (Span){0}, "the assignment has no exercise",
                       "name the assignment first; it has lines like `exercise e worth 2: ...`");
}

static const char *rendered(const Diagnostics *diagnostics) {
  Text plain = {.arena = diagnostics->arena}, lines = {.arena = diagnostics->arena};
  diagnostics_render(&plain, diagnostics, false);
  describe_verbatim(&lines, text_string(&plain));
  return text_string(&lines);
}

const char *submission_remarks(Session *session, const Source *bytes) {
  Diagnostics remarks = {.arena = session->arena};
  read_submission(session->module, bytes, &remarks);
  return rendered(&remarks);
}

static void object(Diagnostics *problems, Span where, const char *message, const char *fix) {
  diagnostics_add(problems, (Diagnostic){SEVERITY_ERROR, where, message, fix});
}

static bool is_logic(const Expr *expr) {
  return expr->kind == EXPR_LOG || expr->kind == EXPR_FORALL || expr->kind == EXPR_EXISTS ||
         (expr->kind == EXPR_CALL && expr->routine->ghost);
}

// The loader keeps these out of code, but lets a proof pass them to a game as an argument.
static void refuse_advice(Diagnostics *problems, Steps steps) {
  EACH (i, steps) {
    const Step *step = steps.items[i];
    const Expr *games[] = {step->game, step->around[SIDE_LEFT]};
    for (size_t k = 0; k < 2; k++) {
      const Expr *logic = games[k] ? expr_find(games[k], is_logic) : NULL;
      if (logic)
        object(problems, logic->span, "no `log` or `forall` may be handed to a game", NULL);
    }
    refuse_advice(problems, step->steps);
  }
}

// The other kinds leave the idea of the proof to search.
static bool is_written_out(const Proof *proof) {
  return proof->kind == PROOF_BIJECTION || proof->kind == PROOF_INVARIANT ||
         proof->kind == PROOF_UPTO || proof->kind == PROOF_HOPS;
}

// The student's claims are those from `first` on.
static void apply_rules(Session *session, const Exercise *exercise, size_t first,
                        Diagnostics *problems) {
  Claims claims = module_program(session->module)->claims;
  const char *fix = "give a bijection, an invariant or hops";
  bool by_proof = !exercise->adversary && exercise->task != TASK_COMPUTE;
  for (size_t i = first; i < claims.count; i++) {
    const Claim *claim = claims.items[i];
    if (claim->imported) continue;
    if (claim->proof.kind == PROOF_ENUMERATION)
      object(problems, claim->proof.span, "trying every tape is not accepted as a proof", fix);
    else if (!is_written_out(&claim->proof) &&
             (claim->kind == CLAIM_COMPUTATIONAL || (claim == exercise->claim && by_proof)))
      object(problems, claim->span, "in a submission, this claim needs a written proof", fix);
    refuse_advice(problems, claim->proof.steps);
  }
  Span where;
  const char *why =
      exercise->adversary
          ? prover_inefficiency(session->arena, module_program(session->module), exercise->claim,
                                exercise->adversary, exercise->games, &where)
          : NULL;
  if (why)
    object(problems, where, arena_format(session->arena, "the adversary is not efficient: %s", why),
           "bound each loop, and the bits of each value, by a polynomial in the `size` parameters");
}

static const char *opening(const Exercise *exercise, const Result *result) {
  if (exercise->adversary)
    return result->verdict == VERDICT_PROVED    ? "The attack reaches the advantage.\n"
           : result->verdict == VERDICT_REFUTED ? "The attack falls short of the advantage.\n"
                                                : "The attack's advantage could not be proved.\n";
  if (exercise->task == TASK_COMPUTE)
    return result->verdict == VERDICT_PROVED    ? "The value is right.\n"
           : result->verdict == VERDICT_REFUTED ? "The value is wrong.\n"
                                                : "The value could not be proved.\n";
  return result->verdict == VERDICT_PROVED    ? "The proof is right.\n"
         : result->verdict == VERDICT_REFUTED ? "The statement is false.\n"
                                              : "The proof does not go through.\n";
}

static Mark judge_answer(Session *session, const Exercise *exercise) {
  const char *name = exercise->claim->name;
  const Review *review =
      check_session(session, (CheckOptions){.effort = DEPTH_QUICK, .only = {&name, 1, 1}});
  const Result *result = NULL;
  for (size_t i = 0; review && i < review->results.count; i++)
    if (review->results.items[i]->claim == exercise->claim) result = review->results.items[i];
  if (!result) return (Mark){MARK_CRASH, rendered(&session->diagnostics)};
  Text feedback = {.arena = session->arena};
  text_add(&feedback, opening(exercise, result));
  describe_result(&feedback, result);
  for (const Result *premise = result->premise; premise; premise = premise->premise) {
    text_format(&feedback, "About %s:\n", premise->claim->name);
    describe_result(&feedback, premise);
    if (premise->premise && premise->premise->claim->index >= premise->claim->index) break;
  }
  MarkKind kind = session->status == STATUS_DISAGREEMENT ? MARK_DISAGREEMENT
                  : result->verdict == VERDICT_PROVED    ? MARK_CORRECT
                  : result->verdict == VERDICT_REFUTED   ? MARK_WRONG
                                                         : MARK_UNPROVED;
  return (Mark){kind, text_string(&feedback)};
}

Mark mark_answer(Session *session, const Source *bytes, const Exercise *exercise) {
  Module *module = session->module;
  Diagnostics remarks = {.arena = session->arena}, problems = {.arena = session->arena};
  const Submission *submission = read_submission(module, bytes, &remarks);
  if (!submission_answers(submission, exercise))
    return (Mark){MARK_MISSING,
                  arena_format(session->arena, "There is no `answer %s`.\n", exercise->name)};
  size_t first = module_program(module)->claims.count;
  bool loaded = load_answer(module, submission, exercise, &problems);
  if (loaded) apply_rules(session, exercise, first, &problems);
  if (!loaded || problems.error_count) return (Mark){MARK_INVALID, rendered(&problems)};
  return judge_answer(session, exercise);
}
