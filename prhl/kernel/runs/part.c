#define INSIDE_KERNEL
#include "prhl/kernel/runs/part.h"

struct Part {
  const Mass *whole, *mass;
  Term factor; // the gain, or 0 where the condition is false
};

const Mass *part_mass(const Part *part) { return part->mass; }

const Part *part_new(const Mass *whole, Term gain, Term condition, Term weight) {
  const MassView *view = mass_view(whole);
  Store *store = view->context->store;
  if (gain->sort != store->real || weight->sort != store->real ||
      condition->sort != store->boolean ||
      !SIDE_CONDITION(part_factor_reads_no_cell,
                      !term_mentions(term_pair(gain, condition), tape_values(store, view->tape))))
    return NULL;
  const Context *context = context_assume(view->context, condition);
  if (!SIDE_CONDITION(part_gain_nonnegative,
                      context_proves(context, term_nonnegative(gain), EFFORT_QUICK)))
    return NULL;
  Part part = {whole, mass_define(context, term_variable(store->real, "part"), view->tape, weight),
               term_multiply(gain, term_indicator(store->real, condition))};
  return arena_copy(&store->arena, &part, 1, sizeof part);
}

// Part.
//   H |- r R E[rest + g * [c] * w]     H, c |- E[w] R b     g >= 0     g and c read no cell
//   ---------------------------------------------------------------------------------------
//   H |- r R E[rest + g * [c] * b]
const Mass *part_close(const Part *part, const Mass *mass) {
  MassView next = *mass_view(part->whole);
  const MassView *opened = mass_view(part->mass), *closed = mass_view(mass);
  if (!SIDE_CONDITION(part_is_this_one, closed->subject == opened->subject) ||
      !SIDE_CONDITION(part_in_context, closed->context == opened->context) ||
      !SIDE_CONDITION(
          part_is_a_number,
          !closed->tape.count &&
              !term_mentions(closed->weight, tape_values(next.context->store, next.tape))) ||
      !relation_chain(&next.relation, closed->relation))
    return NULL;
  next.weight = term_add(
      next.weight, term_multiply(part->factor, term_subtract(closed->weight, opened->weight)));
  return mass_make(next);
}
