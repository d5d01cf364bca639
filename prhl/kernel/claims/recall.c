#define INSIDE_KERNEL
#include "prhl/kernel/claims/recall.h"

#include "prhl/kernel/claims/hypothesis.h"
#include "prhl/kernel/reify/loop.h"
#include "prhl/kernel/reify/reify.h"

struct KnownMean {
  KnownMeanView is;
};

const KnownMeanView *known_mean_view(const KnownMean *estimate) { return &estimate->is; }

const KnownMean *known_mean_new(Signature *signature, const Claim *claim) {
  Store *store = signature->store;
  if (claim->kind != CLAIM_HOLDS) return NULL;
  Term *frame = claim_frame(signature, claim);
  KnownMeanView view = {claim, .variables = term_tuple(store, claim->frame.input_count, frame)};
  Run run = run_begin(signature, frame, claim->frame.variables.count);
  run.scope = &claim->frame;
  view.premise = claim->requires ? reify_condition(&run, claim->requires) : store->yes;
  EACH (i, *view.variables)
    view.premise = term_and(
        view.premise, value_is_proper(signature, claim->frame.variables.items[i]->type, frame[i]));
  Means means = {0};
  run.means = &means;
  view.formula = reify(&run, claim->formula);
  if (means.count != 1 || run.outcome.tape.count || tape_has_loop(means.items[0].outcome.tape))
    return NULL;
  view.mean = means.items[0];
  return arena_copy(&store->arena, &(KnownMean){view}, 1, sizeof(KnownMean));
}

// Whether the mass may draw these cells last, and draws them as the estimate does.
static bool draws_alike(const MassView *view, Tape theirs, Term cells) {
  Store *store = view->context->store;
  Tape ours = {0}, others = {0};
  if (!tape_choose(view->tape, cells, &ours, &others)) return false;
  bool alike =
      SIDE_CONDITION(recall_cells_are_last, !term_mentions(tape_domains(store, others), cells));
  EACH (i, ours)
    alike = alike && !ours.items[i].loop &&
            SIDE_CONDITION(recall_same_domains, ours.items[i].within == theirs.items[i].within &&
                                                    ours.items[i].size == theirs.items[i].size);
  return alike;
}

// Recall.
//   H |- r R E[rest + g * w(a, x)]     a claim gives E[w(a, x)] R b     g >= 0     x is drawn last
//   ----------------------------------------------------------------------------------------------
//   H |- r R E[rest + g * b]
const Mass *mass_recall(const Mass *mass, const KnownMean *estimate, Recall recall) {
  MassView next = *mass_view(mass);
  const KnownMeanView *known = &estimate->is;
  Store *store = next.context->store;
  Term mean = term_variable(store->real, "mean");
  Term from = TUPLE(store, known->variables, tape_values(store, known->mean.outcome.tape),
                    known->mean.atom);
  Term to = TUPLE(store, recall.inputs, recall.cells, mean);
  if (from->sort != to->sort || !relation_chain(&next.relation, recall.relation) ||
      !draws_alike(&next, tape_substitute(known->mean.outcome.tape, from, to), recall.cells) ||
      !SIDE_CONDITION(
          recall_operands_are_free,
          !term_mentions(TUPLE(store, recall.inputs, recall.gain, recall.bound), recall.cells)))
    return NULL;
  const Term *parts =
      term_substitute(TUPLE(store, known->premise, known->formula, known->mean.outcome.value), from,
                      to)
          ->args;
  Term bounded =
      term_and(recall.relation == AT_LEAST ? store->yes : term_at_most(mean, recall.bound),
               recall.relation == AT_MOST ? store->yes : term_at_most(recall.bound, mean));
  const Context *counts = context_assume(
      next.context, term_and(tape_within(store, next.tape), term_not(term_vanishes(recall.gain))));
  if (!SIDE_CONDITION(recall_premise_holds, context_proves(counts, parts[0], EFFORT_QUICK)) ||
      !SIDE_CONDITION(recall_gain_nonnegative,
                      recall.relation == EXACTLY ||
                          context_proves(counts, term_nonnegative(recall.gain), EFFORT_QUICK)) ||
      !SIDE_CONDITION(recall_bound_follows,
                      context_proves(counts, term_implies(parts[1], bounded), EFFORT_QUICK)) ||
      !SIDE_CONDITION(recall_claim_is_known, statement_use(store, known->claim)))
    return NULL;
  next.weight =
      term_add(next.weight, term_multiply(recall.gain, term_subtract(recall.bound, parts[2])));
  return mass_make(next);
}
