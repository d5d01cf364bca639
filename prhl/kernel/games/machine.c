#define INSIDE_KERNEL
#include "prhl/kernel/games/machine.h"

#include "games/load.h"
#include "prhl/kernel/reify/reify.h"

#include <stdlib.h>
#include <string.h>

struct Machine {
  MachineView is;
};

const MachineView *machine_view(const Machine *machine) { return &machine->is; }

static Term read_game(Run *run, const Expr *expr) {
  Store *store = run->signature->store;
  if (expr->kind != EXPR_GAME) store_give_up(store, false, "a game is not written out");
  Terms parts = {0};
  PUSH(&store->arena, parts, signature_game(run->signature, expr->game));
  EACH (i, expr->operands) {
    const Expr *operand = expr->operands.items[i];
    PUSH(&store->arena, parts,
         operand->type->kind == TYPE_GAME ? read_game(run, operand) : reify(run, operand));
  }
  return TUPLE_OF(store, parts);
}

Term game_reify(Reader reader, const Context *context, const Expr *expr) {
  Run run = run_for_reader(reader);
  Term game = read_game(&run, expr);
  if (!SIDE_CONDITION(game_arguments_draw_nothing, !run.outcome.tape.count) ||
      !SIDE_CONDITION(game_arguments_return, context_proves(context, run.outcome.ok, EFFORT_FULL)))
    store_give_up(context->store, false, "an argument of %s may fail or draw", expr->game->name);
  return game;
}

static bool is_game(Signature *signature, Term game) {
  if (game->op != OP_TUPLE || !game->count) return false;
  const Game *declared = game_declared(game);
  if (signature_game(signature, declared) != game->args[0] ||
      game->count != 1 + declared->argument_count)
    return false;
  for (size_t i = 1; i < game->count; i++) {
    const Type *type = declared->fields.items[i - 1]->type;
    Term argument = game->args[i];
    if (type->kind != TYPE_GAME
            ? argument->sort != signature_sort(signature, type)
            : !is_game(signature, argument) || !games_match(type->game, game_declared(argument)))
      return false;
  }
  return true;
}

void game_check(Signature *signature, Term game) {
  if (!SIDE_CONDITION(game_is_well_formed, is_game(signature, game)))
    store_give_up(signature->store, false, "there is no such game");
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
static Term flag_in(const MachineView *view, const Term *heap) {
  Term set = view->signature->store->no;
  for (size_t i = 0; view->flag && i < view->world.games.count; i++) {
    const RunningGame *instance = &view->world.games.items[i];
    EACH (j, instance->game->fields) {
      const Variable *field = instance->game->fields.items[j];
      if (field->type->kind == TYPE_BOOL && !strcmp(field->name, view->flag))
        set = term_or(set, heap[instance->first + j]);
    }
  }
  return set;
}

// Its `next` is the whole heap.
static Procedure call(const MachineView *view, const Routine *oracle) {
  Store *store = view->signature->store;
  const World *world = &view->world;
  Run run = run_begin(view->signature, NULL, 0);
  run.flag = view->flag;
  EACH (i, world->heap) PUSH(&store->arena, run.world.heap, world->heap.items[i]);
  run.world.games = world->games;
  world_forget_calls(store, &run.world);
  Term inputs = signature_inputs(view->signature, oracle);
  run.outcome.value =
      value_canonical(oracle->result, run_oracle(&run, world->root, oracle->name, inputs->args));
  return (Procedure){oracle, inputs, run.outcome,
                     term_tuple(store, world->heap.count, run.world.heap.items),
                     .games = run.world.games.items};
}

static int by_name(const void *a, const void *b) {
  return strcmp(((const Procedure *)a)->oracle->name, ((const Procedure *)b)->oracle->name);
}

// A variable for each leaf of the heap, named after its field.
static Terms heap_variables(Store *store, const World *world) {
  Terms variables = {0};
  EACH (i, world->games) {
    const RunningGame *instance = &world->games.items[i];
    EACH (j, instance->game->fields) {
      const Variable *field = instance->game->fields.items[j];
      Sort sort = world->heap.items[instance->first + j]->sort;
      term_leaves(&store->arena, term_symbol(sort, field->name, field), &variables);
    }
  }
  return variables;
}

// Supposes that no leaf changes, and makes a variable of each that does, until that is true.
static Terms find_state(MachineView *view, Terms variables) {
  Term heap = view->procedures.items[0].next;
  Terms current = leaves_in(heap);
  for (bool changed = true; changed;) {
    changed = false;
    const Term *next = current.items;
    Term between = term_with_leaves(heap, &next);
    EACH (i, *between) view->world.heap.items[i] = between->args[i];
    Terms before = leaves_in(between);
    for (size_t i = 1; i < view->procedures.count; i++) {
      view->procedures.items[i] = call(view, view->procedures.items[i].oracle);
      Terms after = leaves_in(view->procedures.items[i].next);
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
  game_check(signature, game);
  run.eager = eager;
  run.flag = flag;
  run.world.root = (size_t)start(&run, game)->constant->small;
  run.outcome.value = term_tuple(store, 0, NULL);
  MachineView view = {signature, context, .game = game, .flag = flag, .world = run.world};
  PUSH(&store->arena, view.procedures,
       (Procedure){NULL, run.outcome.value, run.outcome, TUPLE_OF(store, run.world.heap),
                   .games = run.world.games.items});
  const Routines *oracles = &game_declared(game)->oracles;
  EACH (i, *oracles) PUSH(&store->arena, view.procedures, (Procedure){.oracle = oracles->items[i]});
  qsort(view.procedures.items + 1, oracles->count, sizeof(Procedure), by_name);
  Terms variables = heap_variables(store, &view.world), counters = {0}, budgets = {0};
  Terms current = find_state(&view, variables);
  view.state = changing_part(TUPLE_OF(store, view.world.heap), current, variables);
  EACH (i, view.procedures) {
    Procedure *procedure = &view.procedures.items[i];
    Term before = i ? flag_in(&view, view.world.heap.items) : store->no;
    Term after = flag_in(&view, procedure->next->args);
    Term within = tape_within(store, procedure->outcome.tape);
    if (!SIDE_CONDITION(
            flag_stays_set,
            context_proves(context, term_implies(term_and(within, before), after), EFFORT_QUICK)))
      store_give_up(store, false, "it is not known that %s leaves %s set once it is",
                    procedure->oracle->name, flag);
    procedure->sets_flag = term_and(after, term_not(before));
    procedure->charges = term_tuple(store, 0, NULL);
    procedure->next = changing_part(procedure->next, current, variables);
    if (i) PUSH(&store->arena, counters, signature_counter(signature, procedure->oracle->name));
    if (i) PUSH(&store->arena, budgets, signature_budget(signature, procedure->oracle->name));
  }
  view.counters = TUPLE_OF(store, counters);
  view.budgets = TUPLE_OF(store, budgets);
  Term own = term_pair(machine_transient(&view), view.counters);
  if (!SIDE_CONDITION(game_reads_no_call, !term_mentions(game, own)) ||
      !SIDE_CONDITION(context_reads_no_call, !context_mentions(context, own)))
    store_give_up(store, false, "a game is named by the arguments of its own oracles");
  return machine_make(view);
}

const Machine *machine_make(MachineView view) {
  Store *store = view.context->store;
  if (!view.running)
    view.running =
        context_assume(view.context, tape_within(store, view.procedures.items[0].outcome.tape));
  EACH (i, view.procedures) view.procedures.items[i].chance = term_variable(store->real, "chance");
  view.watermark = store->next_id;
  return arena_copy(&store->arena, &(Machine){view}, 1, sizeof(Machine));
}

MachineView machine_copy(const Machine *machine) {
  MachineView view = *machine_view(machine);
  view.procedures.capacity = view.procedures.count;
  view.procedures.items = arena_copy(&view.context->store->arena, view.procedures.items,
                                     view.procedures.count, sizeof(Procedure));
  return view;
}

Term machine_transient(const MachineView *view) {
  Store *store = view->context->store;
  Terms all = {0};
  for (size_t i = 1; i < view->procedures.count; i++) {
    PUSH(&store->arena, all, view->procedures.items[i].inputs);
    PUSH(&store->arena, all, tape_values(store, view->procedures.items[i].outcome.tape));
  }
  return TUPLE_OF(store, all);
}

Term machine_lasting(const MachineView *view) {
  Store *store = view->context->store;
  return TUPLE(store, view->state, tape_values(store, view->procedures.items[0].outcome.tape),
               TUPLE_OF(store, view->world.tables));
}

Term procedure_effects(const Procedure *procedure) {
  return TUPLE(term_store(procedure->next), procedure->outcome.ok, procedure->outcome.value,
               procedure->sets_flag, procedure->charges, procedure->next);
}

void procedure_set_effects(Procedure *procedure, const Term *effects, Term next) {
  procedure->outcome.ok = effects[0];
  procedure->outcome.value = effects[1];
  procedure->sets_flag = effects[2];
  procedure->charges = effects[3];
  procedure->next = next;
}
