#include "sampling/count/walk.h"

#include "sampling/run/domain.h"

#include <string.h>

Range prefix_take(Prefix *prefix, Value count) {
  return prefix->used < prefix->count ? prefix->ranges[prefix->used++] : (Range){VALUE_ZERO, count};
}

static void push(Walk *walk, Choice choice) {
  if (walk->count == walk->capacity) {
    bool inline_before = walk->choices == walk->few;
    size_t bytes = walk->capacity * sizeof choice;
    walk->choices =
        heap_resize(&walk->enumerator->interpreter, inline_before ? NULL : walk->choices,
                    inline_before ? 0 : bytes, 2 * bytes);
    if (inline_before) memcpy(walk->choices, walk->few, bytes);
    walk->capacity *= 2;
  }
  walk->choices[walk->count++] = choice;
}

static Value choose_cell(void *context, Interpreter *interpreter, const Draw *draw) {
  Walk *walk = context;
  ValueStore *store = &interpreter->store;
  if (walk->depth == walk->count) {
    Range range = prefix_take(&walk->enumerator->prefix, draw->count);
    range.count = keep_value(&walk->enumerator->keep, range.count);
    Table *table = walk->stand_ins ? walk->stand_ins(walk->context, draw, range) : NULL;
    if (table) range.count = value_small((int64_t)table->count);
    // No budget reaches the end of a range that is not small.
    push(walk, (Choice){0, is_small(range.count) ? (uint64_t)small_of(range.count) : UINT64_MAX,
                        table, range});
  }
  const Choice *choice = &walk->choices[walk->depth++];
  if (choice->table) {
    walk->mass = ratio_multiply(store, walk->mass, table_mass(choice->table, choice->index));
    return *table_row(choice->table, choice->index);
  }
  walk->mass.bottom = number_multiply(store, walk->mass.bottom, choice->range.count);
  if (walk->most > 0 && number_approximate(walk->mass.bottom) > walk->most) {
    walk->abandoned = true;
    return interpreter_halt(interpreter, HALT_UNDECIDED, "there are too many tapes to walk");
  }
  walk->last = *draw;
  store->work += 2;
  return draw_at(interpreter, draw,
                 number_add(store, choice->range.first, value_small((int64_t)choice->index)));
}

static Value choose_outcome(Walk *walk, const Job *job) {
  Interpreter *interpreter = &walk->enumerator->interpreter;
  if (walk->depth == walk->count) {
    Table *table = enumerate_call(walk->enumerator, job);
    if (!table) return NO_VALUE;
    push(walk, (Choice){0, table->count, table, {VALUE_ZERO, value_small((int64_t)table->count)}});
  }
  const Choice *choice = &walk->choices[walk->depth++];
  if (!choice->count)
    return interpreter_halt(interpreter, HALT_FAILED, "a call fails on every tape");
  const Value *row = table_row(choice->table, choice->index);
  walk->mass =
      ratio_multiply(&interpreter->store, walk->mass, table_mass(choice->table, choice->index));
  interpreter->store.work += 3;
  interpreter->draws++;
  if (job->stateful) world_load(interpreter, row[COLUMN_WORLD]);
  return row[COLUMN_RESULT];
}

static Value take_call(void *context, const Routine *routine, const Environment *callee) {
  Walk *walk = context;
  if (routine->abstract || !routine_may_draw(&walk->enumerator->analysis, routine))
    return interpreter_call(&walk->enumerator->interpreter, routine, callee);
  Job job = job_of_call(routine, callee);
  return choose_outcome(walk, &job);
}

static Value take_start(void *context, const Game *game, const Environment *setup) {
  if (!game->setup.count) return VALUE_EMPTY;
  return choose_outcome(context,
                        &(Job){&game->setup_frame, game->setup, NULL, *setup, true, false, false});
}

void walk_begin(Walk *walk, Enumerator *enumerator, bool whole_calls) {
  Interpreter *interpreter = &enumerator->interpreter;
  walk->enumerator = enumerator;
  walk->choices = walk->few;
  walk->count = walk->depth = 0;
  walk->most = 0;
  walk->stand_ins = NULL;
  walk->abandoned = false;
  walk->capacity = FEW_CHOICES;
  walk->mass = RATIO_ONE;
  walk->outer_tape = interpreter->tape;
  walk->outer_shortcut = interpreter->shortcut;
  interpreter->tape = (Tape){choose_cell, walk};
  interpreter->shortcut = whole_calls ? (Shortcut){take_call, take_start, walk} : (Shortcut){0};
}

void walk_end(Walk *walk) {
  Interpreter *interpreter = &walk->enumerator->interpreter;
  EACH (i, *walk) table_release(walk->choices[i].table);
  if (walk->choices != walk->few)
    heap_resize(interpreter, walk->choices, walk->capacity * sizeof *walk->choices, 0);
  interpreter->tape = walk->outer_tape;
  interpreter->shortcut = walk->outer_shortcut;
}

bool walk_next(Walk *walk) {
  walk->depth = 0;
  walk->mass = RATIO_ONE;
  for (; walk->count; walk->count--) {
    Choice *choice = &walk->choices[walk->count - 1];
    if (++choice->index < choice->count) return true;
    table_release(choice->table);
  }
  return false;
}

double walk_estimate(const Walk *walk, uint64_t least) {
  double runs = 1;
  for (size_t i = 0; i < walk->count && runs < 1e300; i++)
    if (walk->choices[i].count >= least) runs *= number_approximate(walk->choices[i].range.count);
  return runs < 1e300 ? runs : 1e300;
}

Value job_run(Interpreter *interpreter, const Job *job, Value world) {
  Environment scope = job->scope;
  size_t slots = job->frame->variables.count;
  if (!interpreter_spend(interpreter, 3 + slots / 8)) return NO_VALUE;
  scope.locals = arena_copy(&interpreter->store.arena, scope.locals, slots, sizeof(Value));
  world_load(interpreter, world);
  Value result = VALUE_EMPTY;
  Control flow =
      interpreter_execute(interpreter, job->body.items, job->body.count, &scope, &result);
  if (flow == CONTROL_HALT) return NO_VALUE;
  return flow == CONTROL_NEXT && job->tail ? interpreter_pass(interpreter, job->tail, &scope)
                                           : result;
}
