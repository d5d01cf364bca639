#include "prhl/kernel/machine.h"

#include <stdlib.h>
#include <string.h>

struct Machine {
  Layout is;
};

const Layout *machine_layout(const Machine *machine) { return &machine->is; }

Term game_reify(Run *run, const Context *context, const Expr *expr) {
  Store *store = context->store;
  if (expr->kind != EXPR_GAME) store_give_up(store, false, "a game is not written out");
  Terms parts = {0};
  PUSH(&store->arena, parts, signature_game(run->signature, expr->game));
  EACH (i, expr->operands) {
    const Expr *operand = expr->operands.items[i];
    PUSH(&store->arena, parts,
         operand->type->kind == TYPE_GAME ? game_reify(run, context, operand)
                                          : reify(run, operand));
  }
  if (run->outcome.tape.count || !context_proves(context, run->outcome.ok, EFFORT_FULL))
    store_give_up(store, false, "an argument of %s may fail or draw", expr->game->name);
  return TUPLE_OF(store, parts);
}

Term games_equal(Signature *signature, Term a, Term b) {
  Term equal = a->args[0] == b->args[0] ? signature->store->yes : signature->store->no;
  for (size_t i = 1; i < a->count && !term_is_false(equal); i++) {
    const Type *type = game_declared(a)->fields.items[i - 1]->type;
    equal = term_and(equal, type->kind == TYPE_GAME
                                ? games_equal(signature, a->args[i], b->args[i])
                                : values_equal(signature, type, a->args[i], b->args[i]));
  }
  return equal;
}

static Term start(Run *run, Term game) {
  Term *arguments = NEW_ARRAY(&term_store(game)->arena, Term, game->count);
  for (size_t i = 1; i < game->count; i++) {
    bool nested = game_declared(game)->fields.items[i - 1]->type->kind == TYPE_GAME;
    arguments[i - 1] = nested ? start(run, game->args[i]) : game->args[i];
  }
  return run_start(run, game_declared(game), arguments);
}

// Whether a bool field of that name is set.
static Term flag_in(const Layout *layout, const Term *heap) {
  Term set = layout->signature->store->no;
  for (size_t i = 0; layout->flag && i < layout->world.instances.count; i++) {
    const Instance *instance = &layout->world.instances.items[i];
    EACH (j, instance->game->fields) {
      const Variable *field = instance->game->fields.items[j];
      if (field->type->kind == TYPE_BOOL && !strcmp(field->name, layout->flag))
        set = term_or(set, heap[instance->first + j]);
    }
  }
  return set;
}

// Its `next` is the whole heap.
static Procedure call(const Layout *layout, const Routine *oracle) {
  Store *store = layout->signature->store;
  const World *world = &layout->world;
  Run run = run_begin(layout->signature, NULL, 0);
  run.flag = layout->flag;
  EACH (i, world->heap) PUSH(&store->arena, run.world.heap, world->heap.items[i]);
  EACH (i, world->instances) {
    Instance instance = world->instances.items[i];
    instance.calls = NEW_ARRAY(&store->arena, long, instance.game->oracles.count);
    PUSH(&store->arena, run.world.instances, instance);
  }
  Term inputs = signature_inputs(layout->signature, oracle);
  run.outcome.value =
      value_canonical(oracle->result, run_oracle(&run, world->root, oracle->name, inputs->args));
  return (Procedure){oracle, inputs, run.outcome,
                     term_tuple(store, world->heap.count, run.world.heap.items),
                     .instances = run.world.instances.items};
}

static int by_name(const void *a, const void *b) {
  return strcmp(((const Procedure *)a)->oracle->name, ((const Procedure *)b)->oracle->name);
}

// A variable for each leaf of the heap, named after its field.
static Terms heap_variables(Store *store, const World *world) {
  Terms variables = {0};
  EACH (i, world->instances) {
    const Instance *instance = &world->instances.items[i];
    EACH (j, instance->game->fields) {
      const Variable *field = instance->game->fields.items[j];
      Sort sort = world->heap.items[instance->first + j]->sort;
      term_leaves(&store->arena, term_variable(sort, field->name, field), &variables);
    }
  }
  return variables;
}

// Supposes that no leaf changes, and makes a variable of each that does, until that is true.
static Terms find_state(Layout *layout, Terms variables) {
  Term heap = layout->procedures.items[0].next;
  Terms current = leaves_in(heap);
  for (bool changed = true; changed;) {
    changed = false;
    const Term *next = current.items;
    Term between = term_with_leaves(heap, &next);
    EACH (i, *between) layout->world.heap.items[i] = between->args[i];
    Terms before = leaves_in(between);
    for (size_t i = 1; i < layout->procedures.count; i++) {
      layout->procedures.items[i] = call(layout, layout->procedures.items[i].oracle);
      Terms after = leaves_in(layout->procedures.items[i].next);
      EACH (j, variables) {
        if (after.items[j] == before.items[j] || current.items[j] == variables.items[j]) continue;
        current.items[j] = variables.items[j];
        changed = true;
      }
    }
  }
  return current;
}

static Term changing_part(Term heap, Terms current, Terms variables) {
  Terms leaves = leaves_in(heap), kept = {0};
  EACH (i, variables)
    if (current.items[i] == variables.items[i])
      PUSH(&term_store(heap)->arena, kept, leaves.items[i]);
  return TUPLE_OF(term_store(heap), kept);
}

const Machine *machine_new(Signature *signature, const Context *context, Term game,
                           const char *flag, bool eager) {
  Store *store = context->store;
  Run run = run_begin(signature, NULL, 0);
  run.eager = eager;
  run.flag = flag;
  run.world.root = (size_t)start(&run, game)->constant->small;
  run.outcome.value = term_tuple(store, 0, NULL);
  Layout layout = {signature, context, .game = game, .flag = flag, .world = run.world};
  PUSH(&store->arena, layout.procedures,
       (Procedure){NULL, run.outcome.value, run.outcome, TUPLE_OF(store, run.world.heap),
                   .instances = run.world.instances.items});
  const Routines *oracles = &game_declared(game)->oracles;
  EACH (i, *oracles)
    PUSH(&store->arena, layout.procedures, (Procedure){.oracle = oracles->items[i]});
  qsort(layout.procedures.items + 1, oracles->count, sizeof(Procedure), by_name);
  Terms variables = heap_variables(store, &layout.world), counters = {0}, budgets = {0};
  Terms current = find_state(&layout, variables);
  layout.state = changing_part(TUPLE_OF(store, layout.world.heap), current, variables);
  EACH (i, layout.procedures) {
    Procedure *procedure = &layout.procedures.items[i];
    Term before = i ? flag_in(&layout, layout.world.heap.items) : store->no;
    Term after = flag_in(&layout, procedure->next->args);
    if (!context_proves(context, term_implies(before, after), EFFORT_QUICK))
      store_give_up(store, false, "%s may clear %s again", procedure->oracle->name, flag);
    procedure->alarm = term_and(after, term_not(before));
    procedure->hazard = term_zero(store->real);
    procedure->next = changing_part(procedure->next, current, variables);
    if (i) PUSH(&store->arena, counters, signature_counter(signature, procedure->oracle->name));
    if (i) PUSH(&store->arena, budgets, signature_budget(signature, procedure->oracle->name));
  }
  layout.counters = TUPLE_OF(store, counters);
  layout.budgets = TUPLE_OF(store, budgets);
  Term own = term_pair(layout_transient(&layout), layout.counters);
  if (term_mentions(game, own) || context_mentions(context, own))
    store_give_up(store, false, "a game is named by the arguments of its own oracles");
  return machine_make(layout);
}

const Machine *machine_make(Layout layout) {
  Store *store = layout.context->store;
  if (!layout.running)
    layout.running =
        context_assume(layout.context, tape_within(store, layout.procedures.items[0].outcome.tape));
  EACH (i, layout.procedures)
    layout.procedures.items[i].chance = term_variable(store->real, "chance", NULL);
  layout.watermark = store->next_id;
  return arena_copy(&store->arena, &(Machine){layout}, 1, sizeof(Machine));
}

Layout layout_copy(const Machine *machine) {
  Layout layout = *machine_layout(machine);
  layout.procedures.capacity = layout.procedures.count;
  layout.procedures.items = arena_copy(&layout.context->store->arena, layout.procedures.items,
                                       layout.procedures.count, sizeof(Procedure));
  return layout;
}

Term layout_transient(const Layout *layout) {
  Store *store = layout->context->store;
  Terms all = {0};
  for (size_t i = 1; i < layout->procedures.count; i++) {
    PUSH(&store->arena, all, layout->procedures.items[i].inputs);
    PUSH(&store->arena, all, tape_values(store, layout->procedures.items[i].outcome.tape));
  }
  return TUPLE_OF(store, all);
}

Term layout_lasting(const Layout *layout) {
  Store *store = layout->context->store;
  return TUPLE(store, layout->state, tape_values(store, layout->procedures.items[0].outcome.tape),
               TUPLE_OF(store, layout->world.tables));
}

Term procedure_effects(const Procedure *procedure) {
  return TUPLE(term_store(procedure->next), procedure->outcome.ok, procedure->outcome.value,
               procedure->alarm, procedure->hazard, procedure->next);
}

void procedure_set_effects(Procedure *procedure, const Term *effects, Term next) {
  procedure->outcome.ok = effects[0];
  procedure->outcome.value = effects[1];
  procedure->alarm = effects[2];
  procedure->hazard = effects[3];
  procedure->next = next;
}
