// Machines that stand for a game until it is won.
#define INSIDE_KERNEL
#include "prhl/kernel/games/win.h"

#include <string.h>

bool targets_equal(Target a, Target b) {
  if (!a.flag || !b.flag) return a.flag == b.flag;
  bool same = !strcmp(a.flag, b.flag) && a.cases == b.cases && a.owner.count == b.owner.count;
  for (size_t i = 0; same && i < a.owner.count; i++) same = a.owner.items[i] == b.owner.items[i];
  return same;
}

// What the field holds between two calls.
static Term field_of(const MachineView *view, Target target) {
  const Game *game = game_declared(game_at(view->game, target.owner));
  size_t first = view->world.games.items[world_game_at(&view->world, target.owner)].first;
  EACH (i, game->fields)
    if (game->fields.items[i]->type->kind == TYPE_BOOL &&
        !strcmp(game->fields.items[i]->name, target.flag))
      return view->world.heap.items[first + i];
  store_give_up(view->context->store, false, "%s has no bool field %s", game->name, target.flag);
}

// A field that never changes is won by the set-up or not at all.
static Term wins(const MachineView *view, size_t index, Term field) {
  const Procedure *procedure = &view->procedures.items[index];
  if (index && !term_mentions(field, view->state)) return view->context->store->no;
  return term_substitute(field, view->state, procedure->next);
}

// Until it is won, the field is false whenever a call starts.
static void freeze(MachineView *view, Term field) {
  Term no = view->context->store->no;
  EACH (leaf, *view->state)
    for (size_t i = 0; view->state->args[leaf] == field && i < view->procedures.count; i++) {
      Procedure *procedure = &view->procedures.items[i];
      procedure->outcome.tape = tape_substitute(procedure->outcome.tape, field, no);
      procedure_set_effects(procedure,
                            term_substitute(procedure_effects(procedure), field, no)->args,
                            term_with_part(term_substitute(procedure->next, field, no), leaf, no));
    }
}

const Machine *machine_watch(Signature *signature, const Context *context, Term game, Watch watch,
                             bool eager) {
  const char *raised = watch.raises.flag;
  const Machine *plain = machine_new(signature, context, game, raised ? NULL : watch.flag, eager);
  if (!raised && !watch.shows.flag) return plain;
  MachineView view = machine_copy(plain);
  view.flag = raised ? raised : watch.flag;
  view.raises = (Target){raised, watch.raises.owner, NULL};
  view.shows = (Target){watch.shows.flag, watch.shows.owner, NULL};
  Term raises = raised ? field_of(&view, view.raises) : NULL;
  Term shows = view.shows.flag ? field_of(&view, view.shows) : NULL;
  EACH (i, view.procedures) {
    Procedure *procedure = &view.procedures.items[i];
    Outcome *outcome = &procedure->outcome;
    if (raises) procedure->sets_flag = term_and(outcome->ok, wins(&view, i, raises));
    if (shows) outcome->value = term_pair(outcome->value, wins(&view, i, shows));
  }
  freeze(&view, raises);
  freeze(&view, shows);
  return machine_make(view);
}

const Machine *machine_again(const MachineView *view, bool eager) {
  return machine_watch(view->signature, view->context, view->game,
                       (Watch){view->flag, view->raises, view->shows}, eager);
}

// Abandon.
//   from a state in L, each call that returns stays in L and does not win
//   ---------------------------------------------------------------------------------
//   M is won as often as M that fails on coming to L, unless the same call has won it
const Machine *machine_abandon(const Machine *machine, Term lost) {
  MachineView view = machine_copy(machine);
  Store *store = view.context->store;
  if (!view.shows.flag ||
      !SIDE_CONDITION(abandon_reads_only_state,
                      !term_mentions(lost, term_pair(machine_transient(&view), view.counters))))
    return NULL;
  const Context *after = context_assume(view.running, lost);
  EACH (i, view.procedures) {
    Outcome *outcome = &view.procedures.items[i].outcome;
    Term stays = term_and(term_substitute(lost, view.state, view.procedures.items[i].next),
                          term_not(outcome->value->args[1]));
    Term returns = term_and(tape_within(store, outcome->tape), outcome->ok);
    if (i && !SIDE_CONDITION(abandon_is_for_good,
                             context_proves(after, term_implies(returns, stays), EFFORT_QUICK)))
      return NULL;
    outcome->ok = term_and(outcome->ok, term_not(stays));
  }
  return machine_make(view);
}

static Term wins_at(Term won, Term cases, Term index) {
  return term_and(term_and(term_at_most(cases->args[1], index), term_below(index, cases->args[2])),
                  term_substitute(won, cases->args[0], index));
}

// Any case.
//   for lo <= i < hi, M(i) is M(lo) but for whether a call wins
//   ---------------------------------------------------------------------------------
//   all M(i) are one machine, and it is won only if M(i) is for some i with lo <= i < hi
const Machine *machine_any_case(const Machine *machine, const Hybrid *range,
                                const Term *witnesses) {
  MachineView view = machine_copy(machine);
  Store *store = view.context->store;
  if (!view.shows.flag || view.shows.cases || view.flag) return NULL;
  Term cases = view.shows.cases = hybrid_range(range), index = hybrid_index(range);
  Term any = term_variable(store->integer, index->name);
  const Context *inside = context_assume(view.context, wins_at(store->yes, cases, index));
  view.running = NULL;
  EACH (i, view.procedures) {
    Procedure *procedure = &view.procedures.items[i];
    Term won = procedure->outcome.value->args[1], some = store->no;
    procedure->outcome.value = term_with_part(procedure->outcome.value, 1, store->no);
    Term rest = procedure_effects(procedure), first = term_substitute(rest, index, cases->args[1]);
    if (!SIDE_CONDITION(cases_draw_alike,
                        !term_mentions(tape_domains(store, procedure->outcome.tape), index)) ||
        !SIDE_CONDITION(cases_differ_only_in_winning,
                        context_proves(inside, term_equal(rest, first), EFFORT_QUICK)))
      return NULL;
    EACH (j, *witnesses[i]) some = term_or(some, wins_at(won, cases, witnesses[i]->args[j]));
    if (!witnesses[i]->count) some = term_not(term_forall(any, term_not(wins_at(won, cases, any))));
    procedure_set_effects(procedure, first->args, first->args[4]);
    procedure->outcome.value = term_with_part(procedure->outcome.value, 1, some);
  }
  return machine_make(view);
}
