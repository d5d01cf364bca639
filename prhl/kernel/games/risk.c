// The chance that a flag is ever set, as the sum of what each call risks.
#include "prhl/kernel/games/machine.h"

#include <string.h>

struct Risk {
  const MachineView *view;
  Term bound;
};

static const Context *context_of(const MachineView *view, size_t index) {
  return index ? view->running : view->context;
}

static bool always(const MachineView *view, size_t index, Term formula, Effort effort) {
  Term within = tape_within(view->context->store, view->procedures.items[index].outcome.tape);
  return context_proves(context_assume(context_of(view, index), within), formula, effort);
}

const Machine *machine_assume(const Machine *machine, Term invariant) {
  MachineView view = machine_copy(machine);
  if (term_mentions(invariant, term_pair(machine_transient(&view), view.counters))) return NULL;
  view.running = context_assume(view.running, invariant);
  EACH (i, view.procedures)
    if (!always(&view, i, term_substitute(invariant, view.state, view.procedures.items[i].next),
                EFFORT_QUICK))
      return NULL;
  return machine_make(view);
}

const Mass *risk_mass(const Machine *machine, size_t index) {
  const MachineView *view = machine_view(machine);
  const Procedure *procedure = &view->procedures.items[index];
  return mass_define(context_of(view, index), procedure->chance, procedure->outcome.tape,
                     term_indicator(view->context->store->real, procedure->sets_flag));
}

// Whether `before` pays for the call and for the potential `after` it, on every tape.
static bool pays(const MachineView *view, size_t index, const Mass *mass, Term before, Term after) {
  const Procedure *procedure = &view->procedures.items[index];
  const MassView *chance = mass_view(mass);
  if (chance->subject != procedure->chance || chance->context != context_of(view, index) ||
      chance->relation == AT_LEAST || chance->tape.count)
    return false;
  Term cost = term_add(term_add(chance->weight, procedure->guess_chance),
                       term_substitute(after, view->state, procedure->next));
  return always(view, index, term_at_most(cost, before), EFFORT_FULL);
}

const Risk *risk_new(const Machine *machine, const Mass *const *chances, Term potential,
                     Term bound) {
  const MachineView *view = machine_view(machine);
  Store *store = view->context->store;
  Term transient = machine_transient(view), counters = view->counters;
  if (term_mentions(potential, transient) ||
      term_mentions(bound, TUPLE(store, transient, machine_lasting(view), counters)))
    return NULL;
  Term spent = term_substitute(potential, counters, term_zero(counters->sort));
  if (!context_proves(view->running, term_nonnegative(spent), EFFORT_FULL) ||
      !pays(view, 0, chances[0], bound, term_substitute(potential, counters, view->budgets)))
    return NULL;
  EACH (i, *counters) {
    Term more = term_add(counters->args[i], term_one(store->integer));
    if (!pays(view, i + 1, chances[i + 1], term_substitute(potential, counters->args[i], more),
              potential))
      return NULL;
  }
  return arena_copy(&store->arena, &(Risk){view, bound}, 1, sizeof(Risk));
}

Term risk_bound(const Risk *risk, const Machine *machine) {
  const MachineView *ours = risk->view, *theirs = machine_view(machine);
  bool same = ours->context == theirs->context && ours->game == theirs->game && ours->flag &&
              theirs->flag && !strcmp(ours->flag, theirs->flag);
  return same ? risk->bound : NULL;
}
