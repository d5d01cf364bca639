// Distances that bound the chance to win.
#define INSIDE_KERNEL
#include "prhl/kernel/games/win.h"

Term noticeable_part(Signature *signature, Term slack) {
  Term rest = slack;
  for (Term part; (part = first_noticeable(signature, rest));) rest = term_subtract(rest, part);
  return term_subtract(slack, rest);
}

// Keep the field.
//   R(A) and R(B) are at most b apart, by steps inside R     f is a field of R
//   --------------------------------------------------------------------------
//   Win(R(A), f) <= Win(R(B), f) + b
const Distance *distance_keeping(const Distance *distance, const char *flag) {
  DistanceView apart = *distance_view(distance);
  if (!SIDE_CONDITION(kept_field_is_outside, apart.inside)) return NULL;
  apart.inside = false;
  apart.targets[0] = apart.targets[1] = (Target){.flag = flag};
  return distance_make(apart);
}

// Win by a risk.
//   the machine's flag is that a call wins     it is set with probability at most b
//   -------------------------------------------------------------------------------
//   Win(G, f) <= b
const Distance *distance_by_risk(const Machine *machine, const Risk *risk) {
  const MachineView *view = machine_view(machine);
  Term bound = risk ? risk_bound(risk, machine) : term_one(view->context->store->real);
  if (!bound || !view->raises.flag) return NULL;
  return distance_make((DistanceView){view->signature, view->context,
                                      .games = {view->game, view->game}, .slack = bound,
                                      .targets = {view->raises}});
}
