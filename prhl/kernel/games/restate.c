#define INSIDE_KERNEL
#include "prhl/kernel/games/restate.h"

// Restate.
//   whatever the set-up drew, an oracle's effects e and e' are equal     e' reads only what e does
//   ----------------------------------------------------------------------------------------------
//   M is the same as M with e' for e
const Machine *machine_restate(const Machine *machine, size_t index, Term from, Term to,
                               bool equal) {
  MachineView view = machine_copy(machine);
  if (!index || index >= view.procedures.count) return NULL;
  Procedure *procedure = &view.procedures.items[index];
  Term effects = procedure_effects(procedure), restated = term_substitute(effects, from, to);
  const Context *context = context_assume(
      view.context, tape_within(view.context->store, view.procedures.items[0].outcome.tape));
  if (!SIDE_CONDITION(restate_is_local, term_reads_only(to, effects)) ||
      !SIDE_CONDITION(restate_changes_nothing,
                      context_proves(context,
                                     equal ? term_equal(from, to) : term_equal(effects, restated),
                                     EFFORT_QUICK)))
    return NULL;
  procedure_set_effects(procedure, restated->args, restated->args[4]);
  return machine_make(view);
}
