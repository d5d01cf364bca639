// From a flag to charges, and from charges to others that cover them.
#define INSIDE_KERNEL
#include "prhl/kernel/games/charge.h"

bool is_local(const MachineView *view, size_t index, Term term) {
  Store *store = view->context->store;
  Term foreign = index ? view->counters : term_pair(view->counters, view->state);
  for (size_t i = 1; i < view->procedures.count; i++) {
    const Procedure *other = &view->procedures.items[i];
    if (i != index)
      foreign = TUPLE(store, foreign, other->inputs, tape_values(store, other->outcome.tape));
  }
  return !term_mentions(term, foreign);
}

const Context *within_call(const MachineView *view, size_t index) {
  return context_assume(
      index ? view->running : view->context,
      tape_within(view->context->store, view->procedures.items[index].outcome.tape));
}

// NULL unless it is a tuple of formulas.
static Term any_of(Term events) {
  Term any = events->op == OP_TUPLE ? term_store(events)->no : NULL;
  for (size_t i = 0; any && i < events->count; i++)
    any = events->args[i]->sort == any->sort ? term_or(any, events->args[i]) : NULL;
  return any;
}

static Term all_of(Revision revision) {
  return TUPLE(term_store(revision.ok), revision.ok, revision.value, revision.next,
               revision.events);
}

static Term same_results(const Procedure *procedure, Revision revision) {
  return term_equal(term_pair(procedure->outcome.value, procedure->next),
                    term_pair(revision.value, revision.next));
}

static void add_charges(Terms *charges, Term times, Term events) {
  EACH (i, *events)
    if (!term_is_false(events->args[i]))
      PUSH(&term_store(times)->arena, *charges, term_pair(times, events->args[i]));
}

static void revise(Procedure *procedure, Revision revision, Terms charges) {
  Store *store = term_store(revision.ok);
  procedure_set_effects(procedure,
                        (Term[]){revision.ok, revision.value, store->no, TUPLE_OF(store, charges)},
                        revision.next);
}

// Charge.
//   I, and no event of M' |- the flag is not set, M and M' agree, and I holds afterwards
//   ------------------------------------------------------------------------------------
//   M sets the flag with probability at most the mean number of events in M'
const Machine *machine_charge(const Machine *machine, Term invariant, const Revision *revisions) {
  MachineView view = machine_copy(machine);
  Store *store = view.context->store;
  if (!SIDE_CONDITION(charge_only_once, !view.charged) ||
      !SIDE_CONDITION(
          charge_invariant_reads_state,
          !term_mentions(invariant, term_pair(machine_transient(&view), view.counters))))
    return NULL;
  EACH (i, view.procedures) {
    Procedure *procedure = &view.procedures.items[i];
    Revision revision = revisions[i];
    Term happens = any_of(revision.events);
    if (!happens || !SIDE_CONDITION(charge_is_local, is_local(&view, i, all_of(revision))))
      return NULL;
    const Context *quiet = context_assume(within_call(&view, i),
                                          term_and(i ? invariant : store->yes, term_not(happens)));
    const Context *returns = context_assume(quiet, revision.ok);
    if (!SIDE_CONDITION(charge_covers_flag,
                        context_proves(quiet, term_not(procedure->sets_flag), EFFORT_FULL)) ||
        !SIDE_CONDITION(
            charge_fails_alike,
            context_proves(quiet, term_equal(procedure->outcome.ok, revision.ok), EFFORT_FULL)) ||
        !SIDE_CONDITION(charge_returns_alike,
                        context_proves(returns, same_results(procedure, revision), EFFORT_FULL)) ||
        !SIDE_CONDITION(charge_keeps_invariant,
                        context_proves(returns,
                                       term_substitute(invariant, view.state, revision.next),
                                       EFFORT_FULL)))
      return NULL;
    Terms charges = {0};
    add_charges(&charges, term_one(store->real), revision.events);
    revise(procedure, revision, charges);
  }
  view.charged = true;
  view.running = NULL;
  return machine_make(view);
}

// Rewrite.
//   M and M' agree on every tape     each event of M implies one of those that M' has in its place
//   ----------------------------------------------------------------------------------------------
//   M is charged no more than M'
const Machine *machine_rewrite(const Machine *machine, const Revision *revisions) {
  MachineView view = machine_copy(machine);
  if (!SIDE_CONDITION(rewrite_only_charged, view.charged)) return NULL;
  EACH (i, view.procedures) {
    Procedure *procedure = &view.procedures.items[i];
    Revision revision = revisions[i];
    const Context *context = within_call(&view, i);
    Term agree =
        term_and(term_equal(procedure->outcome.ok, revision.ok), same_results(procedure, revision));
    if (revision.events->op != OP_TUPLE || revision.events->count != procedure->charges->count ||
        !SIDE_CONDITION(rewrite_is_local, is_local(&view, i, all_of(revision))) ||
        !SIDE_CONDITION(rewrite_agrees, context_proves(context, agree, EFFORT_FULL)))
      return NULL;
    Terms charges = {0};
    EACH (j, *procedure->charges) {
      const Term *charge = procedure->charges->args[j]->args;
      Term covered = any_of(revision.events->args[j]);
      if (!covered ||
          !SIDE_CONDITION(rewrite_covers_event,
                          context_proves(context, term_implies(charge[1], covered), EFFORT_FULL)))
        return NULL;
      add_charges(&charges, charge[0], revision.events->args[j]);
    }
    revise(procedure, revision, charges);
  }
  return machine_make(view);
}
