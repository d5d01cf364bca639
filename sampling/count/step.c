#include "sampling/count/step.h"

#include "sampling/count/alike.h"
#include "sampling/count/compiled.h"
#include "sampling/count/walk.h"
#include "sampling/run/domain.h"

enum {
  WIDE_CHOICE = 16,
  LEAST_RUN_WORK = 10,
  MANY_DRAWN = 256,
  MANY_STATES = 1 << 21,
  FEW_HOLDERS = 4
};

typedef struct {
  Enumerator *enumerator;
  const Action *action;
  Value *values; // the product's fixed slots, and those of the state at hand
  size_t world;
  Factors inputs;
  const Alike *alike; // of a draw, or NULL
  VECTOR(size_t) written, columns;
  bool loses_input; // some slot of an input is dead or overwritten, so states may merge
  Value *before, *row;
  Table *table;
} Stepper;

static bool run_once(Stepper *stepper) {
  const Action *action = stepper->action;
  Interpreter *interpreter = &stepper->enumerator->interpreter;
  Environment scope = action->job->scope;
  scope.locals = stepper->values;
  bool stateful = slots_have(action->line->reads, stepper->world);
  world_load(interpreter, stateful ? stepper->values[stepper->world] : VALUE_EMPTY);
  Value result = NO_VALUE;
  if (action->expr) {
    if (!interpreter_spend(interpreter, 1)) return false;
    result = action->line->stmt->kind == STMT_RETURN
                 ? interpreter_pass(interpreter, action->expr, &scope)
                 : interpreter_evaluate(interpreter, action->expr, &scope);
    if (!result) return false;
    stepper->values[action->slot] = result;
  } else if (interpreter_execute(interpreter, &action->line->stmt, 1, &scope, &result) ==
             CONTROL_HALT) {
    return false;
  }
  if (stateful && slots_have(action->live, stepper->world))
    stepper->values[stepper->world] = world_save(&stepper->enumerator->keep);
  return true;
}

static void choose_columns(Stepper *stepper, size_t slot_count) {
  const Action *action = stepper->action;
  ValueStore *store = &stepper->enumerator->interpreter.store;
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
  // A slot that is not live may hold a value whose memory is gone.
  EACH (i, stepper->written)
    if (slots_have(action->line->before, stepper->written.items[i]))
      stepper->before[i] = stepper->values[stepper->written.items[i]];
}

static void restore_written(Stepper *stepper) {
  EACH (i, stepper->written) stepper->values[stepper->written.items[i]] = stepper->before[i];
}

// Every way to run from the cursor's state. `states` is the number to estimate the work for, or 0.
static bool run_state(Stepper *stepper, const Cursor *cursor, Walk *walk, double states) {
  Interpreter *interpreter = &stepper->enumerator->interpreter;
  ValueStore *store = &interpreter->store;
  ArenaMark mark = arena_mark(&store->arena);
  do {
    restore_written(stepper);
    Value top = cursor_load(cursor, stepper->values);
    if (top && run_once(stepper)) {
      EACH (i, stepper->columns) stepper->row[i] = stepper->values[stepper->columns.items[i]];
      table_add(stepper->table, stepper->row,
                (Ratio){number_multiply(store, top, walk->mass.top), walk->mass.bottom});
    } else if (interpreter->halt != HALT_FAILED) {
      return false;
    }
    interpreter->halt = HALT_NONE;
    arena_rewind(&store->arena, mark);
    if (states > 0 &&
        !interpreter_affords(interpreter,
                             LEAST_RUN_WORK * (states * walk_estimate(walk, WIDE_CHOICE) - 1)))
      return false;
    states = 0;
  } while (walk_next(walk));
  return true;
}

static Table *stand_ins(void *context, const Draw *draw, Range range) {
  Stepper *stepper = context;
  return alike_values(&stepper->enumerator->keep, stepper->alike, stepper->action->job,
                      stepper->values, draw, range);
}

static bool run_states(Stepper *stepper) {
  Interpreter *interpreter = &stepper->enumerator->interpreter;
  Cursor cursor = cursor_start(interpreter, stepper->inputs);
  stepper->table = table_new(&stepper->enumerator->keep, stepper->columns.count, cursor.bottom);
  if (!interpreter_affords(interpreter, LEAST_RUN_WORK * cursor.count)) return false;
  double row_bytes = (double)((stepper->columns.count + 2) * sizeof(Value));
  // An `assert` may leave few of the states.
  if (!stepper->loses_input && stepper->action->line->stmt->kind != STMT_ASSERT &&
      !interpreter_has_room(interpreter, cursor.count * row_bytes))
    return false;
  Walk walk;
  walk_begin(&walk, stepper->enumerator, true);
  walk.stand_ins = stepper->alike ? stand_ins : NULL;
  walk.context = stepper;
  bool running = run_state(stepper, &cursor, &walk, cursor.count);
  for (uint64_t states = 1; running && cursor_next(&cursor); states++) {
    // If so many states have not merged, the rest are not likely to.
    if (states == MANY_STATES && stepper->table->count >= MANY_STATES)
      running = interpreter_has_room(interpreter, cursor.count * row_bytes);
    running = running && run_state(stepper, &cursor, &walk, 0);
  }
  walk_end(&walk);
  return running;
}

// The factors that were just drawn become cells, and the statement is compiled for each state of
// the others. Returns the table; or NULL, with no halt, if the statement is better interpreted.
static Table *run_in_lanes(Stepper *stepper) {
  Enumerator *enumerator = stepper->enumerator;
  Interpreter *interpreter = &enumerator->interpreter;
  const Action *action = stepper->action;
  OpenSlot *open = NEW_ARRAY(&interpreter->store.arena, OpenSlot, stepper->inputs.count);
  Factors listed = {NEW_ARRAY(&interpreter->store.arena, Factor *, stepper->inputs.count), 0};
  size_t open_count = 0;
  double drawn = 1;
  EACH (i, stepper->inputs) {
    Factor *factor = stepper->inputs.items[i];
    if (factor->table) {
      listed.items[listed.count++] = factor;
      continue;
    }
    open[open_count++] = (OpenSlot){factor->slots[0], &factor->draw, factor->range};
    if (drawn < 1e100) drawn *= number_approximate(factor->range.count);
  }
  bool pinned = enumerator->method == METHOD_LANES;
  if (!open_count || interpreter->precision.used ||
      (!pinned && (drawn < MANY_DRAWN || enumerator->method != METHOD_CHEAPEST)))
    return NULL;

  // The slots that the line does not read may hold anything.
  Value *locals = NEW_ARRAY(&interpreter->store.arena, Value, stepper->world + EXTRA_SLOTS);
  Block body = {(const Stmt **)&action->line->stmt, !action->expr, 1};
  Job job = {action->job->frame,
             body,
             action->expr,
             action->job->scope,
             slots_have(action->line->reads, stepper->world),
             false,
             false};
  job.scope.locals = locals;
  LaneRequest request = {&job,
                         VALUE_EMPTY,
                         open,
                         open_count,
                         stepper->columns.items,
                         stepper->columns.count,
                         action->expr ? action->slot : SIZE_MAX};
  for (size_t slot = 0; slot < stepper->world + EXTRA_SLOTS; slot++)
    if (slots_have(action->line->reads, slot)) locals[slot] = stepper->values[slot];
  Cursor cursor = cursor_start(interpreter, listed);
  Table *table = table_new(&enumerator->keep, stepper->columns.count, cursor.bottom);
  Arena arena = {0};
  ArenaMark mark = arena_mark(&interpreter->store.arena);
  bool counted = true;
  double states = cursor.count;
  do {
    Value top = cursor_load(&cursor, locals);
    request.world = locals[stepper->world];
    const LanePlan *plan = top ? lanes_plan(&arena, enumerator, &request) : NULL;
    counted = plan &&
              (pinned || action->line->draws || lanes_work(plan) < 2 * LEAST_RUN_WORK * drawn) &&
              interpreter_affords(interpreter, states * lanes_work(plan)) &&
              lanes_run(&arena, plan, top, table);
    states = 1;
    arena_rewind(&arena, (ArenaMark){0});
    arena_rewind(&interpreter->store.arena, mark);
  } while (counted && cursor_next(&cursor));
  arena_free(&arena);
  if (counted) return table;
  table_release(table);
  return NULL;
}

static bool is_plain_draw(const Stepper *stepper) {
  const Line *line = stepper->action->line;
  return line->stmt->kind == STMT_SAMPLE && line->stmt->target->kind == EXPR_VARIABLE &&
         !line->stmt->target->variable->is_field && !line->draws && !stepper->inputs.count &&
         stepper->written.count == 1;
}

// A draw that depends on no factor becomes one by itself, however many values it has.
static bool draw_lazily(Stepper *stepper, Factored *product) {
  Interpreter *interpreter = &stepper->enumerator->interpreter;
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
  if (drawn || interpreter->halt != HALT_FAILED) return drawn;
  interpreter->halt = HALT_NONE;
  product_clear(product);
  return true;
}

// About how many values the line draws from, if it draws one number, bit string or element.
static double values_drawn(const Stepper *stepper) {
  Interpreter *interpreter = &stepper->enumerator->interpreter;
  const Line *line = stepper->action->line;
  const Stmt *stmt = line->stmt;
  if (stmt->kind != STMT_SAMPLE || stmt->target->type->parts.count ||
      stmt->target->type->kind == TYPE_TUPLE || line->draws ||
      expr_may_draw(&stepper->enumerator->analysis, stmt->target) ||
      slots_have(line->reads, stepper->world))
    return 0;
  if (stmt->low && stepper->inputs.count) return 1e300;
  Environment scope = stepper->action->job->scope;
  scope.locals = stepper->values;
  Value low = stmt->low ? interpreter_evaluate(interpreter, stmt->low, &scope) : VALUE_ZERO;
  Value high = !low        ? NO_VALUE
               : stmt->low ? interpreter_evaluate(interpreter, stmt->high, &scope)
                           : domain_count(interpreter, stmt->target->type);
  // The draw itself meets the same halt.
  interpreter->halt = HALT_NONE;
  return high ? number_approximate(number_subtract(&interpreter->store, high, low)) : 0;
}

// Takes the further factors that decide which values of a wide draw are alike.
static void look_for_alike(Stepper *stepper, Factored *product) {
  Enumerator *enumerator = stepper->enumerator;
  const Action *action = stepper->action;
  double values = values_drawn(stepper);
  // Tests that pin merging have narrow draws.
  if (values <= (enumerator->method == METHOD_MERGE ? 1 : WIDE_CHOICE)) return;
  const Alike *alike = alike_of(&enumerator->analysis, action->job, action->line);
  if (!alike) return;
  Factors more = product_take(product, alike->reads, alike->reads);
  // Many variables that are compared only in pairs are better kept apart.
  if ((alike->cuts_in_state || alike->holder_count > FEW_HOLDERS) &&
      cursor_start(&enumerator->interpreter, more).count > values) {
    EACH (i, more) product->factors.items[product->factors.count++] = more.items[i];
    return;
  }
  Factor **all =
      NEW_ARRAY(&enumerator->interpreter.store.arena, Factor *, stepper->inputs.count + more.count);
  EACH (i, stepper->inputs) all[i] = stepper->inputs.items[i];
  EACH (i, more) all[stepper->inputs.count + i] = more.items[i];
  stepper->inputs = (Factors){all, stepper->inputs.count + more.count};
  stepper->alike = alike;
}

bool product_step(Enumerator *enumerator, Factored *product, const Action *action) {
  if (product_is_empty(product)) return true;
  Stepper stepper = {.enumerator = enumerator,
                     .action = action,
                     .values = product->fixed,
                     .world = action->job->frame->variables.count + SLOT_WORLD,
                     .inputs = product_take(product, action->line->reads, action->line->writes)};
  look_for_alike(&stepper, product);
  choose_columns(&stepper, product->slot_count);
  if (!stepper.alike && is_plain_draw(&stepper))
    return draw_lazily(&stepper, product) && product_prune(product, action->live);
  stepper.table = stepper.alike ? NULL : run_in_lanes(&stepper);
  bool stepped = stepper.table || (!enumerator->interpreter.halt && run_states(&stepper));
  factors_release(product->keep, stepper.inputs);
  if (!stepped) {
    table_release(stepper.table);
    return false;
  }
  product_attach(product, stepper.table, stepper.columns.items);
  return product_prune(product, action->live);
}
