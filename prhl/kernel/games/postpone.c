// A field or an entry that gets a fresh cell may as well get it when it is next read.
#define INSIDE_KERNEL
#include "prhl/kernel/games/machine.h"

// The cells of the set-up stay in scope, so every procedure reads the new ones.
static bool change_start(MachineView *view, Bijection map) {
  Store *store = view->context->store;
  Term effects = store->no, nothing = term_tuple(store, 0, NULL);
  EACH (i, view->procedures)
    effects = term_pair(effects, procedure_effects(&view->procedures.items[i]));
  Term changing = TUPLE(store, view->state, machine_transient(view), view->counters);
  if (!SIDE_CONDITION(machine_change_at_start_is_local,
                      term_reads_only(map.image, term_pair(effects, map.from)) &&
                          !term_mentions(map.image, changing)) ||
      tape_change(view->context, &view->procedures.items[0].outcome.tape, &effects, map,
                  view->watermark, nothing))
    return false;
  for (size_t i = view->procedures.count; i-- > 0; effects = effects->args[0]) {
    Procedure *procedure = &view->procedures.items[i];
    procedure_set_effects(procedure, effects->args[1]->args, effects->args[1]->args[4]);
    if (i) procedure->outcome.tape = tape_substitute(procedure->outcome.tape, map.to, map.image);
  }
  view->running = NULL;
  return true;
}

// Change of variables, in a procedure.
//   f is a bijection that reads only what the procedure does
//   --------------------------------------------------------
//   M is the same as M with f(u) in the place of the cells x
const Machine *machine_change(const Machine *machine, size_t index, Bijection map) {
  MachineView view = machine_copy(machine);
  if (!map.image || index >= view.procedures.count) return NULL;
  if (!index) return change_start(&view, map) ? machine_make(view) : NULL;
  Procedure *procedure = &view.procedures.items[index];
  Term effects = procedure_effects(procedure), nothing = term_tuple(view.context->store, 0, NULL);
  if (!SIDE_CONDITION(machine_change_is_local,
                      term_reads_only(map.image, term_pair(effects, map.from))) ||
      tape_change(view.context, &procedure->outcome.tape, &effects, map, view.watermark, nothing))
    return NULL;
  procedure_set_effects(procedure, effects->args, effects->args[4]);
  return machine_make(view);
}

// A field that is no table has one entry, whose key is the empty tuple.
static Term entry(Term field, Term key) {
  return sort_is_table(field->sort) ? term_select(field, key) : field;
}

static Term with_entry(Term field, Term key, Term value) {
  return sort_is_table(field->sort) ? term_update(field, key, value) : value;
}

static Handling with_keys(Handling handling, Term field) {
  if (sort_is_table(field->sort)) return handling;
  handling.key = term_tuple(term_store(field), 0, NULL);
  handling.reads = TUPLE(term_store(field), term_pair(handling.key, handling.reads));
  return handling;
}

static bool take_full_cell(Tape *tape, Term value) {
  Tape chosen = {0};
  return tape_choose(*tape, TUPLE(term_store(value), value), &chosen, tape) &&
         SIDE_CONDITION(postpone_cell_is_uniform, cell_is_full(chosen.items[0]));
}

// Whether the procedure does what `handling` says, whatever the field holds where it is not read.
static bool is_faithful(const MachineView *view, const Procedure *procedure, size_t leaf,
                        Handling handling) {
  Store *store = view->context->store;
  Term field = view->state->args[leaf], key = handling.key;
  Sort sort = entry(field, key)->sort;
  Term cell = handling.cell ? handling.cell : term_variable(sort, "unused");
  Term own = term_pair(field, cell),
       conditions = TUPLE(store, handling.reads, handling.keeps, handling.fills, key);
  Tape others = procedure->outcome.tape;
  if ((handling.cell
           ? cell->sort != sort || !take_full_cell(&others, cell)
           : !SIDE_CONDITION(postpone_fills_with_a_cell, term_is_false(handling.fills))) ||
      !SIDE_CONDITION(postpone_conditions_are_local,
                      term_reads_only(conditions, procedure_effects(procedure))) ||
      !SIDE_CONDITION(postpone_conditions_are_blind,
                      !term_mentions(term_pair(conditions, tape_domains(store, others)), own)))
    return false;
  Term seen = term_variable(field->sort, "anything");
  EACH (i, *handling.reads) {
    const Term *read = handling.reads->args[i]->args;
    seen = term_if(read[1], with_entry(seen, read[0], entry(field, read[0])), seen);
  }
  Procedure blind = *procedure;
  blind.next = term_with_part(procedure->next, leaf, term_zero(field->sort));
  Term unseen = term_pair(seen, term_if(handling.fills, term_variable(sort, "anything"), cell));
  Term next = procedure->next->args[leaf], effects = procedure_effects(&blind);
  Term written = term_if(handling.fills, cell, term_substitute(entry(next, key), own, unseen));
  Term expected = term_if(term_and(handling.keeps, term_not(handling.fills)), field,
                          with_entry(field, key, written));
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
  bool table = sort_is_table(field->sort);
  Term drawn = field, waits = pending;
  procedure->outcome.tape.capacity = procedure->outcome.tape.count;
  for (size_t i = 0; procedure->oracle && i < handling.reads->count; i++) {
    Term key = handling.reads->args[i]->args[0], when = handling.reads->args[i]->args[1];
    Cell late = cell_over_sort(term_variable(entry(field, key)->sort, field->name));
    PUSH(&store->arena, procedure->outcome.tape, late);
    Term now = table ? term_and(when, entry(waits, key)) : pending;
    drawn = term_if(now, with_entry(drawn, key, late.value), drawn);
    waits = term_if(when, with_entry(waits, key, store->no), waits);
  }
  waits = term_if(term_and(handling.keeps, term_not(handling.fills)), waits,
                  with_entry(waits, handling.key, handling.fills));
  // What a waiting entry holds is never read.
  Term idle = table ? drawn : procedure->oracle ? field : term_zero(field->sort);
  Procedure late = *procedure;
  late.next = term_substitute(procedure->next, field, drawn);
  late.next = term_with_part(late.next, leaf,
                             term_if(table ? handling.fills : waits, idle, late.next->args[leaf]));
  procedure_set_effects(procedure,
                        term_substitute(procedure_effects(procedure), field, drawn)->args,
                        term_flatten(term_pair(late.next, waits)));
}

// Postpone.
//   an entry is filled with a uniform cell that has no other use     `reads` covers each use of it
//   ----------------------------------------------------------------------------------------------
//   M is the same as M with the cell drawn when the entry is next read
const Machine *machine_postpone(const Machine *machine, size_t leaf, const Handling *handlings) {
  MachineView view = machine_copy(machine);
  Store *store = view.context->store;
  if (leaf >= view.state->count) return NULL;
  Term field = view.state->args[leaf], first = handlings[0].cell;
  bool table = sort_is_table(field->sort);
  Term pending = term_variable(table ? sort_set(field->sort->parts[0]) : store->boolean,
                               arena_format(&store->arena, "pending(%s)", field->name));
  EACH (i, view.procedures) {
    Procedure *procedure = &view.procedures.items[i];
    if (table && !i) { // whatever a table starts with is drawn already
      procedure->next = term_flatten(term_pair(procedure->next, term_zero(pending->sort)));
      continue;
    }
    // A cell of the set-up stays in scope, so an oracle might read it some other way.
    bool exposed = i && first &&
                   term_mentions(term_pair(procedure_effects(procedure),
                                           tape_domains(store, procedure->outcome.tape)),
                                 first);
    Handling handling = with_keys(handlings[i], field);
    if (!SIDE_CONDITION(postpone_first_cell_is_hidden, !exposed) ||
        !is_faithful(&view, procedure, leaf, handling))
      return NULL;
    fill_late(procedure, field, leaf, handling, i ? pending : store->no);
  }
  view.state = term_flatten(term_pair(view.state, pending));
  view.running = NULL;
  return machine_make(view);
}
