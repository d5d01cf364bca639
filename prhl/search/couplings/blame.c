// The place in the source that most likely keeps a claim from being proved.
#include "games/program.h"
#include "prhl/search/couplings/runs.h"
#include "prhl/search/words/show.h"

bool blame_flow(Search *search, Attempt *attempt) {
  const Routine *secured = search->stated->claim->secured;
  Flows flows = secured ? illegal_flows(search->arena, secured) : (Flows){0};
  if (!flows.count) return false;
  attempt->where = flows.items[0].span;
  search_fail(search, "line %zu is ill-typed: %s", span_position(attempt->where).line,
              flows.items[0].cause);
  return true;
}

// What keeps a call of a lemma from saying anything, or NULL.
static const char *fault_of(Search *search, const Use *use) {
  const StatementView *stated = search->stated;
  const Claim *cited = use->stmt->cited;
  Term *frame = NEW_ARRAY(search->arena, Term, cited->frame.variables.count);
  for (size_t i = 0; i < cited->frame.input_count; i++) frame[i] = use->arguments[i];
  Reader reader = claim_reader(search, cited, frame);
  const Context *context = context_assume(stated->context, use->reached);
  if (cited == stated->claim) {
    Term measure = read_expr(reader, cited->proof.measure).value;
    Term lower = term_and(term_nonnegative(measure), term_below(measure, stated->measure));
    if (!context_proves(context, lower, EFFORT_FULL))
      return arena_format(
          search->arena,
          "the induction is not well founded: %s is not known to be at least 0 and below %s",
          show(search, measure, NULL), show(search, stated->measure, NULL));
  }
  if (!cited->requires ||
      context_proves(context, read_condition(reader, cited->requires), EFFORT_FULL))
    return NULL;
  return arena_format(search->arena, "what %s requires is not known to hold at this call",
                      cited->name);
}

bool blame_call(Search *search, Attempt *attempt) {
  EACH (i, search->stated->uses) {
    const Use *use = &search->stated->uses.items[i];
    const char *fault =
        use->arguments || !use->stmt->cited->frame.input_count ? fault_of(search, use) : NULL;
    if (!fault) continue;
    attempt->where = use->stmt->span;
    search->reason = fault;
    return true;
  }
  return false;
}

bool blame_loop(Search *search, Attempt *attempt) {
  if (!search->loop_reason) return false;
  attempt->where = search->loop_span;
  search->reason = search->loop_reason;
  return true;
}
