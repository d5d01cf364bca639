// The chance that a flag is ever set, as the sum of what each call risks.
#define INSIDE_KERNEL
#include "prhl/kernel/games/win.h"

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

// Assume.
//   I holds after the set-up     each call keeps I, on every tape
//   -------------------------------------------------------------
//   I holds between any two calls
const Machine *machine_assume(const Machine *machine, Term invariant) {
  MachineView view = machine_copy(machine);
  if (!SIDE_CONDITION(
          assume_reads_only_state,
          !term_mentions(invariant, term_pair(machine_transient(&view), view.counters))))
    return NULL;
  view.running = context_assume(view.running, invariant);
  EACH (i, view.procedures)
    if (!SIDE_CONDITION(
            assume_is_kept,
            always(&view, i, term_substitute(invariant, view.state, view.procedures.items[i].next),
                   EFFORT_QUICK)))
      return NULL;
  return machine_make(view);
}

const Mass *risk_mass(const Machine *machine, size_t index) {
  const MachineView *view = machine_view(machine);
  const Procedure *procedure = &view->procedures.items[index];
  Sort real = view->context->store->real;
  Term weight = term_indicator(real, procedure->sets_flag);
  EACH (i, *procedure->charges) {
    const Term *charge = procedure->charges->args[i]->args;
    weight = term_add(weight, term_multiply(charge[0], term_indicator(real, charge[1])));
  }
  return mass_define(context_of(view, index), procedure->chance, procedure->outcome.tape, weight);
}

// Whether `before` pays for the call and for the potential `after` it, on every tape.
static bool pays(const MachineView *view, size_t index, const Mass *mass, Term before, Term after) {
  const Procedure *procedure = &view->procedures.items[index];
  const MassView *chance = mass_view(mass);
  if (!SIDE_CONDITION(risk_mass_is_the_calls, chance->subject == procedure->chance) ||
      !SIDE_CONDITION(risk_mass_in_context, chance->context == context_of(view, index)) ||
      !SIDE_CONDITION(risk_mass_from_above, chance->relation != AT_LEAST) ||
      !SIDE_CONDITION(risk_mass_is_a_number, !chance->tape.count))
    return false;
  Term cost = term_add(chance->weight, term_substitute(after, view->state, procedure->next));
  return SIDE_CONDITION(risk_pays, always(view, index, term_at_most(cost, before), EFFORT_FULL));
}

// Risk. P is a potential of the state and of the calls k that remain.
//   P(s, 0) >= 0     a call's chance + P(s', k) <= P(s, k + 1)     the set-up's + P(s, calls) <= b
//   ----------------------------------------------------------------------------------------------
//   the flag is set with probability at most b
const Risk *risk_new(const Machine *machine, const Mass *const *chances, Term potential,
                     Term bound) {
  const MachineView *view = machine_view(machine);
  Store *store = view->context->store;
  Term transient = machine_transient(view), counters = view->counters;
  if (!SIDE_CONDITION(risk_potential_reads_state, !term_mentions(potential, transient)) ||
      !SIDE_CONDITION(
          risk_bound_is_constant,
          !term_mentions(bound, TUPLE(store, transient, machine_lasting(view), counters))))
    return NULL;
  Term spent = term_substitute(potential, counters, term_zero(counters->sort));
  if (!SIDE_CONDITION(risk_ends_nonnegative,
                      context_proves(view->running, term_nonnegative(spent), EFFORT_FULL)) ||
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
  bool same = SIDE_CONDITION(risk_of_this_context, ours->context == theirs->context) &&
              SIDE_CONDITION(risk_of_this_game, ours->game == theirs->game) && ours->flag &&
              theirs->flag && SIDE_CONDITION(risk_of_this_flag, !strcmp(ours->flag, theirs->flag));
  // Such a machine tells nothing of what comes after a win, nor of a call that fails.
  same = same && SIDE_CONDITION(risk_of_the_whole_game, !ours->shows.flag) &&
         SIDE_CONDITION(risk_of_this_target,
                        !ours->raises.flag || targets_equal(ours->raises, theirs->raises));
  return same ? risk->bound : NULL;
}
