// Machines that no adversary can tell from a given one: with earlier draws.
#define INSIDE_KERNEL
#include "prhl/kernel/games/machine.h"

static Term add_to_setup(MachineView *view, Sort sort, const char *name) {
  Tape *tape = &view->procedures.items[0].outcome.tape;
  Cell cell = cell_over_sort(term_variable(sort, name));
  tape->capacity = tape->count;
  PUSH(&sort->store->arena, *tape, cell);
  view->running = NULL;
  return cell.value;
}

static void rewrite(Procedure *procedure, Term from, Term to) {
  procedure->outcome.tape = tape_substitute(procedure->outcome.tape, from, to);
  procedure_set_effects(procedure, term_substitute(procedure_effects(procedure), from, to)->args,
                        term_substitute(procedure->next, from, to));
}

// Prefetch.
//   the cell is uniform     unless `when` holds, which does not read it, it makes no difference
//   -------------------------------------------------------------------------------------------
//   M is the same as M with the cell drawn in the set-up, and again after each use
const Machine *machine_prefetch(const Machine *machine, size_t index, Term cell, Term when) {
  MachineView view = machine_copy(machine);
  Store *store = view.context->store;
  if (!SIDE_CONDITION(prefetch_from_an_oracle, index) || index >= view.procedures.count)
    return NULL;
  Procedure *user = &view.procedures.items[index];
  Tape chosen = {0}, others = {0};
  if (!tape_choose(user->outcome.tape, TUPLE(store, cell), &chosen, &others) ||
      !SIDE_CONDITION(prefetch_cell_is_uniform, cell_is_full(chosen.items[0])))
    return NULL;
  Term effects = procedure_effects(user), other = term_variable(cell->sort, "anything");
  Term unseen = term_substitute(effects, cell, term_if(when, cell, other));
  if (!SIDE_CONDITION(prefetch_condition_is_local, term_reads_only(when, effects)) ||
      !SIDE_CONDITION(prefetch_condition_is_blind, !term_mentions(when, cell)) ||
      !SIDE_CONDITION(prefetch_cell_is_in_no_domain,
                      !term_mentions(tape_domains(store, others), cell)) ||
      !SIDE_CONDITION(prefetch_is_faithful,
                      context_proves(view.context, term_equal(effects, unseen), EFFORT_QUICK)))
    return NULL;
  Term first = add_to_setup(&view, cell->sort, cell->name);
  Term field = term_variable(cell->sort, arena_format(&store->arena, "next(%s)", cell->name));
  rewrite(user, cell, field);
  EACH (i, view.procedures) {
    Term *next = &view.procedures.items[i].next;
    *next = term_flatten(
        term_pair(*next, !i ? first : term_if(i == index ? when : store->no, cell, field)));
  }
  view.state = term_flatten(term_pair(view.state, field));
  return machine_make(view);
}

// Reprogram.
//   the table is uniform     the key reads only constants, and those do not depend on the table
//   -------------------------------------------------------------------------------------------
//   M is the same as M with a new cell of the set-up at that key
const Machine *machine_reprogram(const Machine *machine, Term table, Term key) {
  MachineView view = machine_copy(machine);
  Store *store = view.context->store;
  Tape setup = view.procedures.items[0].outcome.tape;
  Term tables = TUPLE_OF(store, view.world.tables);
  if (table->op != OP_VARIABLE || !sort_is_table(table->sort) ||
      key->sort != table->sort->parts[0] ||
      !SIDE_CONDITION(reprogram_table_is_uniform, term_mentions(tables, table)))
    return NULL;
  Terms scope = {0};
  EACH (i, view.procedures)
    PUSH(&store->arena, scope, procedure_effects(&view.procedures.items[i]));
  if (!SIDE_CONDITION(reprogram_key_is_local,
                      term_reads_only(key, term_pair(view.game, TUPLE_OF(store, scope)))) ||
      !SIDE_CONDITION(reprogram_key_is_constant,
                      !term_mentions(key, term_pair(view.state, machine_transient(&view)))) ||
      !SIDE_CONDITION(reprogram_key_is_blind,
                      !term_mentions(term_pair(key, tape_domains(store, setup)), table)))
    return NULL;
  Term value = add_to_setup(&view, table->sort->parts[1], table->name);
  EACH (i, view.procedures)
    rewrite(&view.procedures.items[i], table, term_update(table, key, value));
  return machine_make(view);
}
