// The chance that a flag is ever set, as the sum of what each call risks.
#define INSIDE_KERNEL
#include "prhl/kernel/games/win.h"

#include "prhl/kernel/reify/total.h"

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

const Machine *machine_knowing(const Machine *machine, LoopFacts facts) {
  MachineView view = machine_copy(machine);
  EACH (i, view.procedures) {
    Tape *tape = &view.procedures.items[i].outcome.tape;
    *tape = tape_knowing(view.context->store, *tape, facts);
  }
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

// What remains of each budget that the potential may read, and how much a call spends of it.
typedef struct {
  Term counters, budgets;
  Term *spent; // by procedure
} Spending;

static Spending spending_of(const MachineView *view, Term potential) {
  Store *store = view->context->store;
  Terms counters = leaves_in(view->counters), budgets = leaves_in(view->budgets);
  VECTOR(Total) totals = {0};
  EACH (i, signature_totals(view->signature)) {
    Total total = signature_totals(view->signature).items[i];
    if (!term_mentions(potential, total.counter)) continue;
    PUSH(&store->arena, totals, total);
    PUSH(&store->arena, counters, total.counter);
    PUSH(&store->arena, budgets, total.budget);
  }
  Spending spending = {TUPLE_OF(store, counters), TUPLE_OF(store, budgets),
                       NEW_ARRAY(&store->arena, Term, view->procedures.count)};
  for (size_t i = 1; i < view->procedures.count; i++) {
    Terms amounts = {0};
    EACH (j, *view->counters) PUSH(&store->arena, amounts, term_number(store->integer, j + 1 == i));
    EACH (j, totals)
      PUSH(&store->arena, amounts,
           total_is_of(view->signature, totals.items[j], view->procedures.items[i].oracle)
               ? totals.items[j].amount
               : term_zero(store->integer));
    spending.spent[i] = TUPLE_OF(store, amounts);
  }
  return spending;
}

static Term before_call(Term potential, Term counters, Term spent) {
  Terms more = {0};
  EACH (i, *counters)
    PUSH(&term_store(spent)->arena, more, term_add(counters->args[i], spent->args[i]));
  return term_substitute(potential, counters, TUPLE_OF(term_store(spent), more));
}

// An adversary that stops early may as well go on, but may be unable to use up a total.
static bool grows_with_totals(const MachineView *view, Term potential, Term counters) {
  for (size_t i = 0; counters->count > view->counters->count && i < counters->count; i++) {
    Term counter = counters->args[i], more = term_add(counter, term_one(counter->sort));
    if (!context_proves(view->running,
                        term_at_most(potential, term_substitute(potential, counter, more)),
                        EFFORT_FULL))
      return false;
  }
  return true;
}

static bool reads(const MachineView *view, Term variables) {
  EACH (i, view->procedures)
    if (term_mentions(procedure_effects(&view->procedures.items[i]), variables)) return true;
  return false;
}

// Only a mean is a real variable. That of a call changes with the state, which the term hides.
static bool reads_a_mean(Term term) {
  Terms variables = {0};
  term_collect(&term_store(term)->arena, term, OP_VARIABLE, &variables);
  EACH (i, variables)
    if (variables.items[i]->sort->kind == SORT_REAL) return true;
  return false;
}

// Risk. P is a potential of the state and of the calls k that remain, and likewise of totals.
//   P(s, 0) >= 0     a call's chance + P(s', k) <= P(s, k + 1)     the set-up's + P(s, calls) <= b
//   ----------------------------------------------------------------------------------------------
//   the flag is set with probability at most b
const Risk *risk_new(const Machine *machine, const Mass *const *chances, Term potential,
                     Term bound) {
  const MachineView *view = machine_view(machine);
  Store *store = view->context->store;
  Spending spending = spending_of(view, potential);
  Term transient = machine_transient(view), counters = spending.counters;
  if (!SIDE_CONDITION(risk_potential_reads_state, !term_mentions(potential, transient)) ||
      !SIDE_CONDITION(
          risk_bound_is_constant,
          !term_mentions(bound, TUPLE(store, transient, machine_lasting(view), counters))))
    return NULL;
  if (!SIDE_CONDITION(risk_counters_are_arbitrary, !context_mentions(view->running, counters) &&
                                                       !term_mentions(view->game, counters)) ||
      !SIDE_CONDITION(risk_machine_reads_no_counter, !reads(view, counters)) ||
      !SIDE_CONDITION(risk_potential_reads_no_chance, !reads_a_mean(potential)) ||
      !SIDE_CONDITION(risk_grows_with_totals, grows_with_totals(view, potential, counters)))
    return NULL;
  Term spent = term_substitute(potential, counters, term_zero(counters->sort));
  if (!SIDE_CONDITION(risk_ends_nonnegative,
                      context_proves(view->running, term_nonnegative(spent), EFFORT_FULL)) ||
      !pays(view, 0, chances[0], bound, term_substitute(potential, counters, spending.budgets)))
    return NULL;
  for (size_t i = 1; i < view->procedures.count; i++)
    if (!pays(view, i, chances[i], before_call(potential, counters, spending.spent[i]), potential))
      return NULL;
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
