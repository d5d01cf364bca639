#include "prhl/search/couplings/runs.h"

#include "prhl/kernel/reify/loop.h"
#include "prhl/search/couplings/couple.h"
#include "prhl/search/words/show.h"

enum { BLAMED_PARTS = 16 };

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
  const Trace *trace =
      written ? follow_bijection(search, stated, stated->goal, outcomes)
              : find_coupling(search,
                              (CouplingTask){stated->goal, .outcomes = {outcomes[0], outcomes[1]}});
  if (!trace && (tape_has_loop(outcomes[0]->tape) || tape_has_loop(outcomes[1]->tape)))
    search_fail(search, "what is known after the loops does not give the claim");
  else if (!trace && !written)
    blame(search, stated);
  if (!trace) return NULL;
  note_trace(search, trace);
  if (search->explain) *coupling = trace_source(search, trace, outcomes);
  return theorem_by_coupling(arena, statement);
}
