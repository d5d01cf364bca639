// What each procedure does with a field that gets fresh cells, as Postpone needs it said.
#include "prhl/search/couplings/change.h"
#include "prhl/search/games/games.h"

typedef struct {
  Store *store;
  const Procedure *procedure;
  Term field;
  Handling handling;
  Term stores; // the condition on which the field gets the cell
  Term other;  // all else that the procedure computes
} Sorting;

static bool is_cell(const Sorting *sorting, Term value) {
  EACH (i, sorting->procedure->outcome.tape)
    if (sorting->procedure->outcome.tape.items[i].value == value) return true;
  return false;
}

static void keep_other(Sorting *sorting, Term value, Term path) {
  sorting->other = term_pair(sorting->other, term_if(path, value, term_zero(value->sort)));
}

// Follows the branches of the field's next value. `same` is what leaves it as it is.
static void sort_branches(Sorting *sorting, Term value, Term same, Term path) {
  Handling *handling = &sorting->handling;
  const Term *args = value->args;
  if (value->op == OP_IF && !term_mentions(args[0], sorting->field)) {
    sorting->other = term_pair(sorting->other, term_and(path, args[0]));
    sort_branches(sorting, args[1], same, term_and(path, args[0]));
    sort_branches(sorting, args[2], same, term_and(path, term_not(args[0])));
  } else if (value == same) {
    handling->keeps = term_or(handling->keeps, path);
  } else if (value->op == OP_STORE && args[0] == same &&
             (!handling->key || handling->key == args[1])) {
    handling->key = args[1];
    sort_branches(sorting, args[2], term_select(same, args[1]), path);
  } else if (is_cell(sorting, value) && (!handling->cell || handling->cell == value)) {
    handling->cell = value;
    sorting->stores = term_or(sorting->stores, path);
  } else {
    keep_other(sorting, value, path);
  }
}

static Term reads_of(const Sorting *sorting, Term hidden) {
  if (!sort_is_table(sorting->field->sort))
    return use_condition(sorting->other, sorting->field, hidden);
  Terms selects = subterms(sorting->other, OP_SELECT), reads = {0};
  EACH (i, selects)
    if (selects.items[i]->args[0] == sorting->field)
      PUSH(&sorting->store->arena, reads,
           term_pair(selects.items[i]->args[1], use_condition(sorting->other, selects.items[i],
                                                              term_pair(sorting->field, hidden))));
  return TUPLE_OF(sorting->store, reads);
}

static Handling handling_of(const Procedure *procedure, Term field, size_t leaf) {
  Store *store = term_store(field);
  Procedure blind = *procedure;
  blind.next = term_with_part(procedure->next, leaf, term_zero(field->sort));
  Sorting sorting = {store,     procedure,
                     field,     {.keeps = store->no, .fills = store->no},
                     store->no, procedure_effects(&blind)};
  Handling *handling = &sorting.handling;
  sort_branches(&sorting, procedure->next->args[leaf], field, store->yes);
  if (handling->cell)
    handling->fills =
        term_and(sorting.stores, term_not(use_condition(sorting.other, handling->cell, field)));
  if (term_is_false(handling->fills) || term_mentions(handling->fills, handling->cell)) {
    handling->fills = store->no;
    handling->cell = NULL;
  }
  handling->reads = reads_of(&sorting, handling->cell ? handling->cell : field);
  if (sort_is_table(field->sort) && !handling->key)
    handling->key = term_zero(field->sort->parts[0]);
  return *handling;
}

// So that a field which gets a slice of a cell gets a cell.
static const Machine *cut_cells(const Machine *machine) {
  for (size_t i = 1; i < machine_view(machine)->procedures.count;) {
    const Procedure *procedure = &machine_view(machine)->procedures.items[i];
    Bijection map;
    const Machine *cut = change_at_slice(procedure->outcome.tape, procedure->next, &map)
                             ? machine_change(machine, i, map)
                             : NULL;
    machine = cut ? cut : machine;
    i += !cut;
  }
  return machine;
}

const Machine *postpone_field(const Machine *machine, Term field) {
  if (!sort_card(field->sort->kind == SORT_TABLE ? field->sort->parts[1] : field->sort))
    return NULL;
  machine = cut_cells(machine);
  const MachineView *view = machine_view(machine);
  size_t leaf = 0;
  while (leaf < view->state->count && view->state->args[leaf] != field) leaf++;
  if (leaf == view->state->count) return NULL;
  Handling *handlings = NEW_ARRAY(&term_store(field)->arena, Handling, view->procedures.count);
  bool filled = false;
  EACH (i, view->procedures) {
    handlings[i] = handling_of(&view->procedures.items[i], field, leaf);
    filled |= handlings[i].cell != NULL;
  }
  return filled ? machine_postpone(machine, leaf, handlings) : NULL;
}
