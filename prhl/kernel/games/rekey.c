// Random functions that are merged, or looked up by other keys.
#define INSIDE_KERNEL
#include "prhl/kernel/games/rekey.h"

// The old key, the condition and the new key.
static Term place_of(Redirection way) {
  return TUPLE(term_store(way.key), way.lookup->args[1], way.when, way.key);
}

// Whether the lookups are all that the procedure does with the tables, and are made from its own.
static bool covers(const MachineView *view, const Procedure *procedure, Term tables, Term table,
                   Redirections ways, Term *redirected) {
  Store *store = view->context->store;
  Term effects = procedure_effects(procedure);
  Terms scope = {0}, from = {0}, unseen = {0}, to = {0};
  EACH (i, view->procedures)
    PUSH(&store->arena, scope, procedure_effects(&view->procedures.items[i]));
  Term own = term_pair(procedure->inputs, tape_values(store, procedure->outcome.tape));
  Term others = term_substitute(machine_transient(view), own, term_variable(own->sort, "own"));
  if (!procedure->oracle) others = term_pair(others, view->state);
  EACH (i, ways) {
    Redirection way = ways.items[i];
    if (way.lookup->op != OP_SELECT || way.lookup->args[0]->op != OP_VARIABLE ||
        !SIDE_CONDITION(rekey_lookups_are_of_the_tables,
                        term_mentions(tables, way.lookup->args[0])) ||
        !SIDE_CONDITION(rekey_keys_are_blind, !term_mentions(place_of(way), tables)) ||
        !SIDE_CONDITION(
            rekey_keys_are_local,
            term_reads_only(place_of(way), TUPLE(store, own, view->game, TUPLE_OF(store, scope))) &&
                !term_mentions(place_of(way), others)))
      return false;
    PUSH(&store->arena, from, way.lookup);
    PUSH(&store->arena, unseen,
         term_if(way.when, way.lookup, term_variable(way.lookup->sort, "anything")));
    PUSH(&store->arena, to, term_select(table, way.key));
  }
  *redirected = term_substitute(effects, TUPLE_OF(store, from), TUPLE_OF(store, to));
  Term blind = term_substitute(effects, TUPLE_OF(store, from), TUPLE_OF(store, unseen));
  return SIDE_CONDITION(
             rekey_covers_every_use,
             !term_mentions(term_pair(*redirected, tape_domains(store, procedure->outcome.tape)),
                            tables)) &&
         SIDE_CONDITION(rekey_is_faithful,
                        context_proves(view->context, term_equal(effects, blind), EFFORT_QUICK));
}

// For any two calls, in any two states.
static bool is_one_to_one(const MachineView *view, Redirections ways) {
  Term varying = term_pair(view->state, machine_transient(view));
  Term twin = term_variable(varying->sort, "twin");
  EACH (i, ways)
    for (size_t j = 0; j <= i; j++) {
      const Term *a = place_of(ways.items[i])->args,
                 *b = term_substitute(place_of(ways.items[j]), varying, twin)->args;
      Term met = ways.items[i].lookup->args[0] == ways.items[j].lookup->args[0]
                     ? term_equal(a[0], b[0])
                     : view->context->store->no;
      Term both = term_and(a[1], b[1]), meet = term_equal(a[2], b[2]);
      if (!SIDE_CONDITION(rekey_joins_no_entries,
                          context_proves(view->context, term_implies(term_and(both, meet), met),
                                         EFFORT_QUICK)) ||
          !SIDE_CONDITION(
              rekey_splits_no_entry,
              context_proves(view->context, term_implies(term_and(both, met), meet), EFFORT_QUICK)))
        return false;
    }
  return true;
}

// Rekey.
//   the tables are uniform     M reads them only by these lookups, whose keys read none of them
//   two lookups have the same new key exactly when they have the same table and key
//   -------------------------------------------------------------------------------------------
//   M is the same as M with each lookup made in one new table, at its new key
const Machine *machine_rekey(const Machine *machine, Term tables, Sort sort, const char *name,
                             const Redirections *lookups) {
  MachineView view = machine_copy(machine);
  Store *store = view.context->store;
  if (sort->kind != SORT_TABLE && sort->kind != SORT_SET) return NULL;
  Term table = term_variable(sort, name);
  Terms kept = {0};
  EACH (i, view.world.tables)
    if (!term_mentions(tables, view.world.tables.items[i]))
      PUSH(&store->arena, kept, view.world.tables.items[i]);
  if (!SIDE_CONDITION(rekey_tables_are_uniform,
                      term_reads_only(tables, TUPLE_OF(store, view.world.tables))))
    return NULL;
  Redirections all = {0};
  EACH (i, view.procedures) {
    Term effects = NULL;
    if (!covers(machine_view(machine), &view.procedures.items[i], tables, table, lookups[i],
                &effects))
      return NULL;
    procedure_set_effects(&view.procedures.items[i], effects->args, effects->args[4]);
    EACH (j, lookups[i]) PUSH(&store->arena, all, lookups[i].items[j]);
  }
  if (!is_one_to_one(&view, all)) return NULL;
  PUSH(&store->arena, kept, table);
  view.world.tables = kept;
  view.running = NULL;
  return machine_make(view);
}
