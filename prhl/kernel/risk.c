// The chance that a flag is ever set, as the sum of what each call risks.
#include "prhl/kernel/machine.h"

#include <string.h>

struct Risk {
  const Layout *layout;
  Term bound;
};

static const Context *context_of(const Layout *layout, size_t index) {
  return index ? layout->running : layout->context;
}

static bool always(const Layout *layout, size_t index, Term formula, Effort effort) {
  Term within = tape_within(layout->context->store, layout->procedures.items[index].outcome.tape);
  return context_proves(context_assume(context_of(layout, index), within), formula, effort);
}

const Machine *machine_assume(const Machine *machine, Term invariant) {
  Layout layout = layout_copy(machine);
  if (term_mentions(invariant, term_pair(layout_transient(&layout), layout.counters))) return NULL;
  layout.running = context_assume(layout.running, invariant);
  EACH (i, layout.procedures)
    if (!always(&layout, i,
                term_substitute(invariant, layout.state, layout.procedures.items[i].next),
                EFFORT_QUICK))
      return NULL;
  return machine_make(layout);
}

const Mass *risk_mass(const Machine *machine, size_t index) {
  const Layout *layout = machine_layout(machine);
  const Procedure *procedure = &layout->procedures.items[index];
  return mass_define(context_of(layout, index), procedure->chance, procedure->outcome.tape,
                     term_indicator(layout->context->store->real, procedure->alarm));
}

// Whether `before` pays for the call and for the potential `after` it, on every tape.
static bool pays(const Layout *layout, size_t index, const Mass *mass, Term before, Term after) {
  const Procedure *procedure = &layout->procedures.items[index];
  const Measure *chance = mass_measure(mass);
  if (chance->subject != procedure->chance || chance->context != context_of(layout, index) ||
      chance->relation == AT_LEAST || chance->tape.count)
    return false;
  Term cost = term_add(term_add(chance->weight, procedure->hazard),
                       term_substitute(after, layout->state, procedure->next));
  return always(layout, index, term_at_most(cost, before), EFFORT_FULL);
}

const Risk *risk_new(const Machine *machine, const Mass *const *chances, Term potential,
                     Term bound) {
  const Layout *layout = machine_layout(machine);
  Store *store = layout->context->store;
  Term transient = layout_transient(layout), counters = layout->counters;
  if (term_mentions(potential, transient) ||
      term_mentions(bound, TUPLE(store, transient, layout_lasting(layout), counters)))
    return NULL;
  Term spent = term_substitute(potential, counters, term_zero(counters->sort));
  if (!context_proves(layout->running, term_nonnegative(spent), EFFORT_FULL) ||
      !pays(layout, 0, chances[0], bound, term_substitute(potential, counters, layout->budgets)))
    return NULL;
  EACH (i, *counters) {
    Term more = term_add(counters->args[i], term_one(store->integer));
    if (!pays(layout, i + 1, chances[i + 1], term_substitute(potential, counters->args[i], more),
              potential))
      return NULL;
  }
  return arena_copy(&store->arena, &(Risk){layout, bound}, 1, sizeof(Risk));
}

Term risk_bound(const Risk *risk, const Machine *machine) {
  const Layout *ours = risk->layout, *theirs = machine_layout(machine);
  bool same = ours->context == theirs->context && ours->game == theirs->game && ours->flag &&
              theirs->flag && !strcmp(ours->flag, theirs->flag);
  return same ? risk->bound : NULL;
}
