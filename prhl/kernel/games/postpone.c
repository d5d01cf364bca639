// A field that is filled with a fresh cell may as well be filled when it is next read.
#define INSIDE_KERNEL
#include "prhl/kernel/games/machine.h"

// Change of variables, in an oracle.
//   f is a bijection that reads only what the oracle does
//   ------------------------------------------------------
//   M is the same as M with f(u) in the place of the cells x
const Machine *machine_change(const Machine *machine, size_t index, Bijection map) {
  MachineView view = machine_copy(machine);
  if (!SIDE_CONDITION(machine_change_of_an_oracle, index) || index >= view.procedures.count)
    return NULL;
  Procedure *procedure = &view.procedures.items[index];
  Term effects = procedure_effects(procedure), nothing = term_tuple(view.context->store, 0, NULL);
  if (!map.image ||
      !SIDE_CONDITION(machine_change_is_local,
                      term_reads_only(map.image, term_pair(effects, map.from))) ||
      tape_change(view.context, &procedure->outcome.tape, &effects, map, view.watermark, nothing))
    return NULL;
  procedure_set_effects(procedure, effects->args, effects->args[4]);
  return machine_make(view);
}

// Whether the procedure does what `handling` says, whatever the field holds where it is not read.
static bool is_faithful(const MachineView *view, const Procedure *procedure, size_t leaf,
                        Handling handling) {
  Store *store = view->context->store;
  Term field = view->state->args[leaf],
       cell = handling.cell ? handling.cell : term_variable(field->sort, "unused");
  Term own = term_pair(field, cell),
       conditions = TUPLE(store, handling.reads, handling.keeps, handling.fills);
  Tape chosen = {0}, others = {0};
  bool uniform = cell->sort == field->sort &&
                 tape_choose(procedure->outcome.tape, TUPLE(store, cell), &chosen, &others) &&
                 SIDE_CONDITION(postpone_cell_is_uniform, cell_is_full(chosen.items[0]));
  if ((handling.cell
           ? !uniform
           : !SIDE_CONDITION(postpone_fills_with_a_cell, term_is_false(handling.fills))) ||
      !SIDE_CONDITION(postpone_conditions_are_local,
                      term_reads_only(conditions, procedure_effects(procedure))) ||
      !SIDE_CONDITION(
          postpone_conditions_are_blind,
          !term_mentions(term_pair(conditions, tape_domains(store, procedure->outcome.tape)), own)))
    return false;
  Term anything = term_variable(own->sort, "anything");
  Procedure blind = *procedure;
  blind.next = term_with_part(procedure->next, leaf, term_zero(field->sort));
  Term unseen = term_pair(term_if(handling.reads, field, anything->args[0]), anything->args[1]);
  Term next = procedure->next->args[leaf], effects = procedure_effects(&blind);
  Term idle = term_and(term_not(handling.reads), handling.keeps);
  Term expected =
      term_if(handling.fills, cell, term_if(idle, field, term_substitute(next, own, unseen)));
  return SIDE_CONDITION(
      postpone_is_faithful,
      context_proves(view->context,
                     term_equal(term_pair(effects, next),
                                term_pair(term_substitute(effects, own, unseen), expected)),
                     EFFORT_QUICK));
}

static void fill_late(Procedure *procedure, Term field, size_t leaf, Handling handling,
                      Term pending) {
  Store *store = term_store(field);
  Cell late = cell_over_sort(term_variable(field->sort, field->name));
  const Term *effects =
      term_substitute(procedure_effects(procedure), field, term_if(pending, late.value, field))
          ->args;
  Term waits = term_or(handling.fills,
                       term_and(pending, term_and(term_not(handling.reads), handling.keeps)));
  Terms next = {0};
  term_leaves(&store->arena,
              term_with_part(effects[4], leaf,
                             term_if(waits, procedure->oracle ? field : term_zero(field->sort),
                                     effects[4]->args[leaf])),
              &next);
  PUSH(&store->arena, next, waits);
  procedure->outcome.tape.capacity = procedure->outcome.tape.count;
  if (procedure->oracle) PUSH(&store->arena, procedure->outcome.tape, late);
  procedure_set_effects(procedure, effects, TUPLE_OF(store, next));
}

// Postpone.
//   a field is filled with a uniform cell that has no other use     `reads` covers each use of it
//   ---------------------------------------------------------------------------------------------
//   M is the same as M with the cell drawn when the field is next read
const Machine *machine_postpone(const Machine *machine, size_t leaf, const Handling *handlings) {
  MachineView view = machine_copy(machine);
  Store *store = view.context->store;
  if (leaf >= view.state->count) return NULL;
  Term field = view.state->args[leaf], first = handlings[0].cell;
  Term pending =
      term_variable(store->boolean, arena_format(&store->arena, "pending(%s)", field->name));
  EACH (i, view.procedures) {
    Procedure *procedure = &view.procedures.items[i];
    // A cell of the set-up stays in scope, so an oracle might read it some other way.
    bool exposed = i && first &&
                   term_mentions(term_pair(procedure_effects(procedure),
                                           tape_domains(store, procedure->outcome.tape)),
                                 first);
    if (!SIDE_CONDITION(postpone_first_cell_is_hidden, !exposed) ||
        !is_faithful(&view, procedure, leaf, handlings[i]))
      return NULL;
    fill_late(procedure, field, leaf, handlings[i], i ? pending : store->no);
  }
  view.state = term_flatten(term_pair(view.state, pending));
  view.running = NULL;
  return machine_make(view);
}
