#include "workbench/grade/mark.h"

#include "games/program.h"
#include "workbench/grade/evidence.h"
#include "workbench/reach.h"
#include "workbench/remarks.h"
#include "workbench/verdict.h"
#include "workbench/witness.h"

const char *mark_name(MarkKind kind) {
  static const char *const names[MARK_COUNT] = {"correct", "missing",  "invalid",
                                                "wrong",   "unproved", "disagreement",
                                                "timeout", "crash",    "evidence"};
  return names[kind];
}

bool mark_earns_points(MarkKind kind) { return kind == MARK_CORRECT || kind == MARK_EVIDENCE; }

bool mark_needs_review(MarkKind kind) {
  return kind != MARK_CORRECT && kind != MARK_MISSING && kind != MARK_WRONG;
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

Mark submission_remarks(Session *session, Sources files) {
  Diagnostics remarks = {.arena = session->arena};
  bool whole = submission_is_whole(read_submission(session->module, files, &remarks));
  return (Mark){whole ? MARK_CORRECT : MARK_INVALID, rendered(&remarks)};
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
             (claim_is_asymptotic(claim) || (claim == exercise->claim && by_proof)))
      object(problems, claim->span, "in a submission, this claim needs a written proof", fix);
    refuse_advice(problems, claim->proof.steps);
  }
  Span where;
  const char *why =
      exercise->adversary
          ? prover_inefficiency(session->arena, module_program(session->module), exercise->claim,
                                exercise->adversary, exercise->games, &where)
          : NULL;
  if (why && where.source != exercise->adversary->span.source) {
    why = arena_format(session->arena, "in what it calls, on line %zu of %s, %s",
                       span_position(where).line, where.source->path, why);
    where = exercise->adversary->span;
  }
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

// All that the student wrote.
static const char *seed_of(Arena *arena, Sources files) {
  Text seed = {.arena = arena};
  EACH (i, files)
    for (size_t at = 0; at < files.items[i].length; at++)
      text_format(&seed, "%02x", (unsigned char)files.items[i].text[at]);
  return text_string(&seed);
}

// Whether some step has a `rounds` hint. Reaches the games of all.
static bool reach_steps(Reached *reach, Steps steps) {
  bool hinted = false;
  EACH (i, steps) {
    reach_expr(reach, steps.items[i]->game);
    reach_expr(reach, steps.items[i]->around[SIDE_LEFT]);
    hinted |= reach_steps(reach, steps.items[i]->steps) || steps.items[i]->rounds;
  }
  return hinted;
}

// The statement is true, but a hint about loops played no part in showing it.
static bool hint_is_idle(Arena *arena, const Result *result) {
  const Claim *claim = result->claim;
  if (result->ground != GROUND_KERNEL) return false;
  if (claim->kind == CLAIM_HOLDS || claim->kind == CLAIM_EQUIVALENT)
    return claim->proof.kind == PROOF_INVARIANT && !result->attempt->used_invariant;
  Reached reach = reached_by(arena, claim);
  return (reach_steps(&reach, claim->proof.steps) || claim->proof.rounds) && !reach.loops;
}

static Mark idle_mark(Arena *arena, const Claim *claim) {
  Diagnostics problems = {.arena = arena};
  object(&problems, claim->proof.span,
         "no loop of symbolic length is proved with this hint, so it proves nothing",
         "leave it out, and give a bijection or a relation between fields where one is needed");
  return (Mark){MARK_UNPROVED, rendered(&problems)};
}

static MarkKind kind_of(const Session *session, const Result *result) {
  if (session->status == STATUS_DISAGREEMENT) return MARK_DISAGREEMENT;
  if (result->verdict == VERDICT_PROVED) return MARK_CORRECT;
  return result->verdict == VERDICT_REFUTED ? MARK_WRONG : MARK_UNPROVED;
}

static Mark judge_answer(Session *session, Sources files, const Exercise *exercise, Basis basis) {
  const char *name = exercise->claim->name;
  const Review *review = check_session(
      session, (CheckOptions){basis == BASIS_EVIDENCE ? ENGINE_EXHAUSTIVE : ENGINE_BOTH,
                              .effort = DEPTH_QUICK, .only = {&name, 1, 1}});
  const Result *result = NULL;
  for (size_t i = 0; review && i < review->results.count; i++)
    if (review->results.items[i]->claim == exercise->claim) result = review->results.items[i];
  if (!result) return (Mark){MARK_CRASH, rendered(&session->diagnostics)};
  Text feedback = {.arena = session->arena};
  Text sampled = {.arena = session->arena};
  MarkKind kind = kind_of(session, result);
  if (kind == MARK_CORRECT && hint_is_idle(session->arena, result))
    return idle_mark(session->arena, result->claim);
  if (kind == MARK_UNPROVED && basis != BASIS_PROOF && exercise->adversary &&
      attack_has_evidence(session, result, seed_of(session->arena, files), &sampled))
    kind = MARK_EVIDENCE;
  text_add(&feedback, kind == MARK_EVIDENCE
                          ? "The attack's advantage could not be proved, but runs bear it out.\n"
                          : opening(exercise, result));
  Span answer = exercise->claim->span;
  if (!mark_earns_points(kind))
    text_format(&feedback, "The answer is on line %zu of %s.\n", span_position(answer).line,
                answer.source->path);
  text_add(&feedback, text_string(&sampled));
  if (basis != BASIS_EVIDENCE) describe_result(&feedback, result);
  for (const Result *premise = result->premise; premise; premise = premise->premise) {
    text_format(&feedback, "About %s:\n", premise->claim->name);
    describe_result(&feedback, premise);
    if (premise->premise && premise->premise->claim->index >= premise->claim->index) break;
  }
  return (Mark){kind, text_string(&feedback)};
}

Mark mark_answer(Session *session, Sources files, const Exercise *exercise, Basis basis) {
  Module *module = session->module;
  Diagnostics remarks = {.arena = session->arena}, problems = {.arena = session->arena};
  const Submission *submission = read_submission(module, files, &remarks);
  if (!submission_answers(submission, exercise))
    return (Mark){MARK_MISSING,
                  arena_format(session->arena, "There is no `answer %s`.\n", exercise->name)};
  size_t first = module_program(module)->claims.count;
  bool loaded = load_answer(module, submission, exercise, &problems);
  if (loaded) apply_rules(session, exercise, first, &problems);
  if (!loaded || problems.error_count) return (Mark){MARK_INVALID, rendered(&problems)};
  if (basis == BASIS_EVIDENCE && !exercise->adversary) return (Mark){MARK_UNPROVED, ""};
  return judge_answer(session, files, exercise, basis);
}
