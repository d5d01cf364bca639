#include "sampling/count/step.h"

#include "sampling/count/walk.h"

enum { WIDE_CHOICE = 16, LEAST_RUN_WORK = 10 };

typedef struct {
  Enumerator *enumerator;
  const Action *action;
  Value *values; // the product's fixed slots, and those of the state at hand
  size_t world;
  Factors inputs;
  VECTOR(size_t) written, columns;
  bool loses_input; // some slot of an input is dead or overwritten, so states may merge
  Value *before, *row;
  Table *table;
} Stepper;

static bool run_once(Stepper *stepper) {
  const Action *action = stepper->action;
  Machine *machine = &stepper->enumerator->machine;
  Scope scope = {stepper->values, action->job->scope.self, 0};
  bool stateful = slots_have(action->line->reads, stepper->world);
  if (stateful) world_load(machine, stepper->values[stepper->world]);
  Value result = NO_VALUE;
  if (action->expr) {
    result = machine_spend(machine, 1) ? machine_evaluate(machine, action->expr, &scope) : NO_VALUE;
    if (!result) return false;
    stepper->values[action->slot] = result;
  } else if (machine_execute(machine, &action->line->stmt, 1, &scope, &result) == FLOW_HALT) {
    return false;
  }
  if (stateful && slots_have(action->live, stepper->world))
    stepper->values[stepper->world] = world_save(&stepper->enumerator->keep);
  return true;
}

static void choose_columns(Stepper *stepper, size_t slot_count) {
  const Action *action = stepper->action;
  Store *store = &stepper->enumerator->machine.store;
  Slots writes = action->line->writes;
  store->work += 8 + slot_count / 64;
  for (size_t word = 0; 64 * word < slot_count; word++)
    for (uint64_t bits = writes[word]; bits; bits &= bits - 1)
      PUSH(&store->arena, stepper->written, 64 * word + (size_t)__builtin_ctzll(bits));
  if (action->expr) PUSH(&store->arena, stepper->written, action->slot);
  EACH (i, stepper->written)
    if (slots_have(action->live, stepper->written.items[i]))
      PUSH(&store->arena, stepper->columns, stepper->written.items[i]);
  EACH (i, stepper->inputs) {
    const Factor *factor = stepper->inputs.items[i];
    for (size_t j = 0; j < factor->width; j++) {
      size_t slot = factor->slots[j];
      if (slots_have(action->live, slot) && !slots_have(writes, slot))
        PUSH(&store->arena, stepper->columns, slot);
      else
        stepper->loses_input = true;
    }
  }
  stepper->before = NEW_ARRAY(&store->arena, Value, stepper->written.count);
  stepper->row = NEW_ARRAY(&store->arena, Value, stepper->columns.count);
  EACH (i, stepper->written) stepper->before[i] = stepper->values[stepper->written.items[i]];
}

static void restore_written(Stepper *stepper) {
  EACH (i, stepper->written) stepper->values[stepper->written.items[i]] = stepper->before[i];
}

// Every way to run from the cursor's state. `states` is the number to estimate the work for, or 0.
static bool run_state(Stepper *stepper, const Cursor *cursor, Walk *walk, double states) {
  Machine *machine = &stepper->enumerator->machine;
  Store *store = &machine->store;
  ArenaMark mark = arena_mark(&store->arena);
  do {
    restore_written(stepper);
    Value top = cursor_load(cursor, stepper->values);
    if (top && run_once(stepper)) {
      EACH (i, stepper->columns) stepper->row[i] = stepper->values[stepper->columns.items[i]];
      table_add(stepper->table, stepper->row,
                (Ratio){number_multiply(store, top, walk->mass.top), walk->mass.bottom});
    } else if (machine->halt != HALT_FAILED) {
      return false;
    }
    machine->halt = HALT_NONE;
    arena_rewind(&store->arena, mark);
    if (states > 0 &&
        !machine_affords(machine, LEAST_RUN_WORK * (states * walk_estimate(walk, WIDE_CHOICE) - 1)))
      return false;
    states = 0;
  } while (walk_next(walk));
  return true;
}

static bool run_states(Stepper *stepper) {
  Machine *machine = &stepper->enumerator->machine;
  Cursor cursor = cursor_start(machine, stepper->inputs);
  stepper->table = table_new(&stepper->enumerator->keep, stepper->columns.count, cursor.bottom);
  if (!machine_affords(machine, LEAST_RUN_WORK * cursor.count)) return false;
  // An `assert` may leave few of the states.
  if (!stepper->loses_input && stepper->action->line->stmt->kind != STMT_ASSERT &&
      !machine_has_room(machine,
                        cursor.count * (double)((stepper->columns.count + 2) * sizeof(Value))))
    return false;
  Walk walk;
  walk_begin(&walk, stepper->enumerator, true);
  bool running = run_state(stepper, &cursor, &walk, cursor.count);
  while (running && cursor_next(&cursor)) running = run_state(stepper, &cursor, &walk, 0);
  walk_end(&walk);
  return running;
}

static bool is_plain_draw(const Stepper *stepper) {
  const Line *line = stepper->action->line;
  return line->stmt->kind == STMT_SAMPLE && line->stmt->target->kind == EXPR_VARIABLE &&
         !line->stmt->target->variable->is_field && !line->draws && !stepper->inputs.count &&
         stepper->written.count == 1;
}

// A draw that depends on no factor becomes one by itself, however many values it has.
static bool draw_lazily(Stepper *stepper, Product *product) {
  Machine *machine = &stepper->enumerator->machine;
  size_t slot = stepper->written.items[0];
  Walk walk;
  walk_begin(&walk, stepper->enumerator, false);
  bool drawn = run_once(stepper);
  if (drawn && slots_have(stepper->action->live, slot)) {
    if (walk.choices[0].count == 1)
      product->fixed[slot] = keep_value(product->keep, product->fixed[slot]);
    else
      product_attach_draw(product, slot, &walk.last, walk.choices[0].range);
  }
  walk_end(&walk);
  if (drawn || machine->halt != HALT_FAILED) return drawn;
  machine->halt = HALT_NONE;
  product_clear(product);
  return true;
}

bool product_step(Enumerator *enumerator, Product *product, const Action *action) {
  if (product_is_empty(product)) return true;
  Stepper stepper = {.enumerator = enumerator,
                     .action = action,
                     .values = product->fixed,
                     .world = action->job->frame->variables.count + SLOT_WORLD,
                     .inputs = product_take(product, action->line->reads, action->line->writes)};
  choose_columns(&stepper, product->slot_count);
  if (is_plain_draw(&stepper))
    return draw_lazily(&stepper, product) && product_prune(product, action->live);
  bool stepped = run_states(&stepper);
  factors_release(product->keep, stepper.inputs);
  if (!stepped) {
    table_release(stepper.table);
    return false;
  }
  product_attach(product, stepper.table, stepper.columns.items);
  return product_prune(product, action->live);
}
