#include "prhl/search/couplings/runs.h"

#include "prhl/kernel/reify/loop.h"
#include "prhl/search/couplings/couple.h"
#include "prhl/search/splits/splits.h"
#include "prhl/search/words/show.h"

enum { BLAMED_PARTS = 16 };
// For a coupling of all cases at once: before a split, and after one that has failed at a case.
enum { GLANCE_WORK = 500000, LAST_WORK = 8000000, SPLIT_WORK = 60000000 };

static bool can_couple(Search *search, const StatementView *stated, Term post) {
  const Outcome *outcomes = stated->outcomes;
  Goal *goal = goal_new((GoalView){stated->context, {outcomes[0].tape, outcomes[1].tape}, post});
  return find_coupling(
      search, (CouplingTask){goal, {&outcomes[0], &outcomes[1]}, .patience = PATIENCE_HASTY});
}

// Finds the first output that cannot be matched along with those before it.
static void blame(Search *search, const StatementView *stated) {
  const Outcome *outcomes = stated->outcomes;
  const Type *type = stated->claim->sides[0]->type;
  Term post = term_equal(outcomes[0].ok, outcomes[1].ok),
       values[] = {outcomes[0].value, outcomes[1].value};
  const char *part = "the result";
  if (stated->claim->partial) post = search->store->yes;
  if (!can_couple(search, stated, post)) {
    search_fail(search,
                "no coupling was found in which both sides fail together: the left returns if %s, "
                "the right if %s",
                show(search, outcomes[0].ok, NULL), show(search, outcomes[1].ok, NULL));
    return;
  }
  if (stated->claim->formula) {
    search_fail(search, "no coupling was found that ensures the relation of %s and %s",
                show(search, values[0], type),
                show(search, values[1], stated->claim->sides[1]->type));
    return;
  }
  bool listed = values[0]->op == OP_TUPLE && (type->kind == TYPE_TUPLE || type->kind == TYPE_ARRAY);
  for (size_t i = 0; listed && i < values[0]->count && i < BLAMED_PARTS; i++) {
    const Type *inner = type->parts.items[type->kind == TYPE_TUPLE ? i : 0];
    post = term_and(post, term_implies(term_and(outcomes[0].ok, outcomes[1].ok),
                                       values_equal(search->signature, inner, values[0]->args[i],
                                                    values[1]->args[i])));
    if (can_couple(search, stated, post)) continue;
    part = arena_format(search->arena, type->kind == TYPE_TUPLE ? "result.%zu%s" : "result[%zu]%s",
                        i, i ? " along with the outputs before it" : "");
    type = inner;
    for (Side side = 0; side < 2; side++) values[side] = values[side]->args[i];
    break;
  }
  search_fail(search,
              "no coupling was found that matches %s: it is %s on the left, and %s on the right",
              part, show(search, values[0], type), show(search, values[1], type));
}

static const Trace *couple_runs(Search *search, Goal *goal) {
  const Outcome *outcomes = search->stated->outcomes;
  return find_coupling(search, (CouplingTask){goal, .outcomes = {&outcomes[0], &outcomes[1]}});
}

static bool prove_case(Search *search, Goal *goal) { return couple_runs(search, goal); }

typedef struct {
  Search *search;
  Split split;
  const Trace *trace;
} Job;

static void couple_at_once(void *data) {
  Job *job = data;
  job->trace = couple_runs(job->search, job->search->stated->goal);
}

static void couple_by_cases(void *data) {
  Job *job = data;
  prove_by_split(job->search, job->search->stated->goal, job->split, prove_case);
}

// Whether the search is over: the goal is proved, perhaps with a trace, or the reason is a case.
static bool try_split(Job *job) {
  Search *search = job->search;
  const GoalView *goal = goal_view(search->stated->goal);
  if (!goal->tapes[0].count || !goal->tapes[1].count || tape_has_loop(goal->tapes[0]) ||
      tape_has_loop(goal->tapes[1]) || !find_split(search, goal, &job->split))
    return false;
  bool tried = store_try(search->store, GLANCE_WORK, couple_at_once, job);
  if (job->trace) return true;
  search->reason = NULL;
  store_try(search->store, SPLIT_WORK, couple_by_cases, job);
  if (goal_is_proved(search->stated->goal)) return true;
  const char *reason = search->reason;
  if (reason && !tried) store_try(search->store, LAST_WORK, couple_at_once, job);
  return (search->reason = reason);
}

const Theorem *prove_runs(Search *search, Arena *arena, const Statement *statement,
                          const char **coupling) {
  const StatementView *stated = statement_view(statement);
  const Outcome *outcomes[] = {&stated->outcomes[0], &stated->outcomes[1]};
  for (Side side = 0; side < 2; side++) {
    name_draws(search, side == SIDE_LEFT ? "left." : "right.", outcomes[side]->draws);
    NOTE(search, "the %s side returns %s%s%s", side == SIDE_LEFT ? "left" : "right",
         show(search, outcomes[side]->value, stated->claim->sides[side]->type),
         term_is_true(outcomes[side]->ok) ? "" : " if ",
         term_is_true(outcomes[side]->ok) ? "" : show(search, outcomes[side]->ok, NULL));
  }
  bool written = stated->claim->proof.kind == PROOF_BIJECTION;
  Job job = {search, .trace = NULL};
  bool over = !written && try_split(&job);
  if (over && !job.trace) return theorem_by_coupling(arena, statement);
  const Trace *trace = over      ? job.trace
                       : written ? follow_bijection(search, stated, stated->goal, outcomes)
                                 : couple_runs(search, stated->goal);
  if (!trace && (tape_has_loop(outcomes[0]->tape) || tape_has_loop(outcomes[1]->tape)))
    search_fail(search, "what is known after the loops does not give the claim");
  else if (!trace && !written)
    blame(search, stated);
  if (!trace) return NULL;
  note_trace(search, trace);
  if (search->explain) *coupling = trace_source(search, trace, outcomes);
  return theorem_by_coupling(arena, statement);
}
