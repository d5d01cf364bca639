#include "sampling/count/enumerator.h"

#include "sampling/count/compiled.h"
#include "sampling/count/merge.h"
#include "sampling/count/needed.h"
#include "sampling/count/walk.h"
#include "sampling/run/vague.h"

enum {
  FEW_TAPES = 32,     // up to which a walk costs less than the tables of merging
  MANY_TAPES = 128,   // from which compiling pays
  MERGING_SHARE = 16, // of the work of the lanes, for trying whether merging is much cheaper
  LEAST_MERGING_WORK = 1000,
  MERGING_BYTES = 32 << 20,
  MAX_MEMO_BYTES = 96 << 20,
  FIRST_WINDOW = 4,
  MAX_CLASSES = 1 << 15, // of one counter
  MAX_REFINEMENTS = 12,
};

// Outside a walk there is no tape, and running out of it must not pass for a failure.
static Value refuse_draw(void *context, Interpreter *interpreter, const Draw *draw) {
  (void)context, (void)draw;
  return interpreter_halt(interpreter, HALT_INVALID, "this may not sample");
}

void enumerator_init(Enumerator *enumerator, const Program *program, Settings settings,
                     Meter *meter) {
  *enumerator = (Enumerator){.keep = {.interpreter = &enumerator->interpreter}};
  interpreter_init(&enumerator->interpreter, program, settings, meter);
  enumerator->interpreter.tape = (Tape){refuse_draw, NULL};
}

void enumerator_forget(Enumerator *enumerator) {
  if (!enumerator->memo.capacity) return;
  for (size_t i = 0; i < enumerator->memo.capacity; i++)
    table_release(enumerator->memo.entries[i].value);
  arena_rewind(&enumerator->memo_arena, (ArenaMark){0});
  enumerator->memo = (Map){0};
  enumerator->memo_bytes = 0;
}

void enumerator_reset(Enumerator *enumerator) {
  enumerator_forget(enumerator);
  keep_clear(&enumerator->keep);
  enumerator->interpreter.fields.count = 0;
}

void enumerator_free(Enumerator *enumerator) {
  enumerator_reset(enumerator);
  arena_free(&enumerator->memo_arena);
  arena_free(&enumerator->analysis.arena);
  interpreter_free(&enumerator->interpreter);
}

typedef enum { TRY_DONE, TRY_HALTED, TRY_DECLINED } Try;

// Declines as soon as there seem to be more than `most` tapes, and then estimates them.
static Try walk_job(Enumerator *enumerator, const Job *job, Value world, double most, Table *table,
                    double *tapes) {
  Interpreter *interpreter = &enumerator->interpreter;
  ArenaMark mark = arena_mark(&interpreter->store.arena);
  Try outcome = TRY_DONE;
  Walk walk;
  walk_begin(&walk, enumerator, false);
  walk.most = most > MANY_TAPES ? most : MANY_TAPES;
  do {
    Value row[JOB_COLUMNS] = {job_run(interpreter, job, world), VALUE_EMPTY};
    if (row[COLUMN_RESULT]) {
      if (job_gives_world(job)) row[COLUMN_WORLD] = world_save(&enumerator->keep);
      table_add(table, row, walk.mass);
    } else if (interpreter->halt == HALT_FAILED || walk.abandoned) {
      interpreter->halt = HALT_NONE;
    } else {
      outcome = TRY_HALTED;
    }
    arena_rewind(&interpreter->store.arena, mark);
    *tapes = walk_estimate(&walk, 2);
    if (outcome == TRY_DONE && *tapes > most) outcome = TRY_DECLINED;
  } while (outcome == TRY_DONE && walk_next(&walk));
  walk_end(&walk);
  return outcome;
}

static Table *by_merging(Enumerator *enumerator, const Job *job, Value world) {
  Table *table = table_new(&enumerator->keep, JOB_COLUMNS, VALUE_ONE);
  if (merge_job(enumerator, job, world, table)) return table;
  table_release(table);
  return NULL;
}

// NULL with no halt if it takes more than its share.
static Table *by_merging_briefly(Enumerator *enumerator, const Job *job, Value world, double work) {
  Interpreter *interpreter = &enumerator->interpreter;
  size_t max_bytes = interpreter->max_bytes;
  size_t allowed = interpreter->store.arena.bytes + interpreter->outside_bytes + MERGING_BYTES;
  uint64_t limit = meter_narrow(interpreter->meter, (uint64_t)work);
  if (allowed < max_bytes) interpreter->max_bytes = allowed;
  Table *table = by_merging(enumerator, job, world);
  interpreter->max_bytes = max_bytes;
  meter_restore(interpreter->meter, limit);
  if (table || (interpreter->halt != HALT_OUT_OF_WORK && interpreter->halt != HALT_TOO_LARGE))
    return table;
  interpreter->halt = HALT_NONE;
  interpreter->meter->needed = 0;
  return NULL;
}

// The work of lanes is known beforehand, and that of merging is not.
static Table *by_lanes_or_merging(Enumerator *enumerator, const Job *job, Value world,
                                  const LanePlan *plan, Arena *arena) {
  Interpreter *interpreter = &enumerator->interpreter;
  double work = lanes_work(plan), spare = (double)meter_left(interpreter->meter) - work;
  double share = work / MERGING_SHARE < spare / 2 ? work / MERGING_SHARE : spare / 2;
  Table *table = NULL;
  if (spare < 0) {
    table = by_merging(enumerator, job, world);
    if (!table && (interpreter->halt == HALT_OUT_OF_WORK || interpreter->halt == HALT_TOO_LARGE))
      interpreter_affords(interpreter, work);
    return table;
  }
  if (share > LEAST_MERGING_WORK && enumerator->method != METHOD_LANES)
    table = by_merging_briefly(enumerator, job, world, share);
  if (table || interpreter->halt) return table;
  table = table_new(&enumerator->keep, JOB_COLUMNS, VALUE_ONE);
  if (lanes_run(arena, plan, VALUE_ONE, table)) return table;
  table_release(table);
  return NULL;
}

static Table *by_compiling(Enumerator *enumerator, const Job *job, Value world) {
  size_t extras = job->frame->variables.count, prefix_used = enumerator->prefix.used;
  size_t columns[JOB_COLUMNS] = {extras + SLOT_VALUE, extras + SLOT_WORLD};
  Arena arena = {0};
  const LanePlan *plan = lanes_plan(
      &arena, enumerator, &(LaneRequest){job, world, NULL, 0, columns, JOB_COLUMNS, columns[0]});
  size_t prefix_compiled = enumerator->prefix.used;
  enumerator->prefix.used = prefix_used;
  if (!plan) arena_free(&arena);
  Table *table = plan ? by_lanes_or_merging(enumerator, job, world, plan, &arena)
                 : enumerator->interpreter.halt ? NULL
                                                : by_merging(enumerator, job, world);
  if (plan) enumerator->prefix.used = prefix_compiled;
  arena_free(&arena);
  return table;
}

static Table *by_cheapest(Enumerator *enumerator, const Job *job, Value world) {
  size_t prefix_used = enumerator->prefix.used;
  double tapes = 0;
  if (enumerator->method == METHOD_CHEAPEST || enumerator->method == METHOD_WALK) {
    Table *table = table_new(&enumerator->keep, JOB_COLUMNS, VALUE_ONE);
    Try walked = walk_job(enumerator, job, world,
                          enumerator->method == METHOD_WALK ? 1e301 : FEW_TAPES, table, &tapes);
    if (walked == TRY_DONE) return table;
    table_release(table);
    // A loop that is refused beforehand may be one whose rounds can be squared.
    Interpreter *interpreter = &enumerator->interpreter;
    if (walked == TRY_HALTED &&
        (interpreter->halt != HALT_OUT_OF_WORK || !meter_left(interpreter->meter)))
      return NULL;
    if (walked == TRY_HALTED) tapes = 0;
    interpreter->halt = HALT_NONE;
    enumerator->prefix.used = prefix_used;
  }
  return (tapes >= MANY_TAPES || enumerator->method == METHOD_LANES) &&
                 !enumerator->interpreter.precision.used
             ? by_compiling(enumerator, job, world)
             : by_merging(enumerator, job, world);
}

static Table *enumerate_from(Enumerator *enumerator, const Job *job, Value outer) {
  Interpreter *interpreter = &enumerator->interpreter;
  ArenaMark mark = arena_mark(&interpreter->store.arena);
  Job needed = *job;
  // A shard is a set of tapes, so it counts the code as it is written.
  if (!enumerator->prefix.count && enumerator->method != METHOD_WALK)
    needed.body = needed_part(&enumerator->analysis, job->frame, job->body, job->tail);
  Table *table = by_cheapest(enumerator, &needed, job->stateful ? outer : VALUE_EMPTY);
  if (table) {
    interpreter->halt = HALT_NONE;
    table_close(table);
  }
  arena_rewind(&interpreter->store.arena, mark);
  world_load(interpreter, outer);
  return table;
}

// NULL if vague ints are among the outcomes and may not be.
static Table *enumerate_plainly(Enumerator *enumerator, const Job *job, Value outer) {
  Table *table = enumerate_from(enumerator, job, outer);
  if (!enumerator->interpreter.precision.used) return table;
  enumerator_forget(enumerator);
  for (size_t i = 0; table && !job->weighs && i < table->count; i++) {
    const Value *row = table_row(table, i);
    if (!is_vague(row[COLUMN_RESULT]) && !is_vague(row[COLUMN_WORLD])) continue;
    table_release(table);
    table = NULL;
    vague_refuse(&enumerator->interpreter);
  }
  return table;
}

// What the last try lacked; a window of 0 if that is too much, or not known.
static Precision refined(ValueStore *store, Precision last) {
  Precision next = {.window = last.window, .modulus = last.modulus};
  if (last.lacking_window)
    next.window += last.lacking_window > last.window / 2 ? last.lacking_window : last.window / 2;
  if (last.lacking_period) next.modulus = common_bottom(store, last.modulus, last.lacking_period);
  bool helps = (last.lacking_window || last.lacking_period) &&
               next.window + (uint64_t)small_of(next.modulus) <= MAX_CLASSES;
  return helps ? next : (Precision){0};
}

// Counters start out vague a few steps from their initial values, and get the precision that the
// job turns out to need. The last resort is to treat them like any other int.
Table *enumerate(Enumerator *enumerator, const Job *job) {
  Interpreter *interpreter = &enumerator->interpreter;
  Precision outer = interpreter->precision,
            precision = {.window = FIRST_WINDOW, .modulus = VALUE_ONE};
  Value world = world_save(&enumerator->keep);
  size_t prefix_used = enumerator->prefix.used;
  const char *reason = NULL;
  Span where = {0};
  Table *table = NULL;
  if (outer.used) enumerator_forget(enumerator);
  for (unsigned tries = 1;; tries++) {
    interpreter->precision = precision;
    table = enumerate_plainly(enumerator, job, world);
    if (table || !interpreter->precision.used || interpreter->halt == HALT_STOPPED) break;
    reason = interpreter->halt == HALT_UNDECIDED ? interpreter->reason : NULL;
    where = interpreter->where;
    precision = tries < MAX_REFINEMENTS ? refined(&interpreter->store, interpreter->precision)
                                        : (Precision){0};
    enumerator->prefix.used = prefix_used;
    interpreter->halt = HALT_NONE;
  }
  if (!table && reason && !precision.window &&
      (interpreter->halt == HALT_UNDECIDED || interpreter->halt == HALT_TOO_LARGE)) {
    interpreter_halt(interpreter, HALT_UNDECIDED, reason);
    interpreter->where = where;
  }
  interpreter->precision = outer;
  return table;
}

Table *enumerate_call(Enumerator *enumerator, const Job *job) {
  ValueStore *store = &enumerator->interpreter.store;
  Value outer = world_save(&enumerator->keep);
  if (enumerator->prefix.used < enumerator->prefix.count)
    return enumerate_from(enumerator, job, outer);
  size_t inputs = job->frame->input_count, length = (inputs + 3) * sizeof(Value);
  Value *key = arena_alloc(&store->arena, 1, length);
  for (size_t i = 0; i < inputs; i++) key[i] = keep_value(&enumerator->keep, job->scope.locals[i]);
  key[inputs] = (uintptr_t)job->frame;
  key[inputs + 1] = job->stateful ? outer : VALUE_EMPTY;
  key[inputs + 2] = job->stateful ? job->scope.self : 0;
  store->work += 8 + inputs;
  Table *table = map_get(&enumerator->memo, key, length);
  if (table) return table_share(table);
  table = enumerate_from(enumerator, job, outer);
  if (!table) return NULL;
  if (enumerator->memo_bytes > MAX_MEMO_BYTES) enumerator_forget(enumerator);
  *map_slot(&enumerator->memo_arena, &enumerator->memo, key, length) = table_share(table);
  enumerator->memo_bytes += 256 + table->capacity * (JOB_COLUMNS + 1 + table->limbs) * 8;
  store->work += 12;
  return table;
}

Job job_of_call(const Routine *routine, const Environment *callee) {
  return (Job){&routine->frame, routine->body, NULL, *callee, routine_is_stateful(routine),
               false,           false};
}

Job job_of_expr(const Frame *frame, const Expr *expr, Value *locals) {
  Job job = {.frame = frame, .tail = expr};
  job.scope.locals = locals;
  if (expr->kind != EXPR_PR && expr->kind != EXPR_MEAN) return job;
  job.weighs = expr->kind == EXPR_MEAN;
  job.body = expr->body;
  job.tail = expr->operands.items[0];
  return job;
}

Ratio table_mean(const Table *table) {
  ValueStore *store = &table->keep->interpreter->store;
  Ratio sum = RATIO_ZERO;
  store->work += table->count;
  EACH (i, *table) {
    Value result = table_row(table, i)[COLUMN_RESULT];
    Ratio weight = is_vague(result) ? vague_of(table->keep->interpreter, result).mean
                                    : (Ratio){result, VALUE_ONE};
    weight.top = number_multiply(store, weight.top, table_top(table, i));
    sum = ratio_add(store, sum, weight);
  }
  return (Ratio){sum.top, number_multiply(store, sum.bottom, table->base)};
}

// The frame of the Pr and Mean in the expression at hand.
typedef struct {
  Enumerator *enumerator;
  const Frame *frame;
} Measuring;

static Value measure(void *context, Interpreter *interpreter, const Expr *expr,
                     const Environment *scope) {
  const Measuring *measuring = context;
  Job job = job_of_expr(measuring->frame, expr, scope->locals);
  Table *table = enumerate(measuring->enumerator, &job);
  if (!table) return NO_VALUE;
  Value mean = ratio_value(&interpreter->store, table_mean(table));
  table_release(table);
  return mean;
}

static Table *enumerate_measuring(Enumerator *enumerator, Job job) {
  Interpreter *interpreter = &enumerator->interpreter;
  Observer outer = interpreter->measurer;
  interpreter->measurer = (Observer){measure, &(Measuring){enumerator, job.frame}};
  interpreter->halt = HALT_NONE;
  interpreter->fields.count = 0;
  Table *table = enumerate(enumerator, &job);
  interpreter->measurer = outer;
  return table;
}

Table *enumerate_value(Enumerator *enumerator, const Frame *frame, const Expr *expr,
                       Value *locals) {
  Job job = {.frame = frame, .tail = expr};
  job.scope.locals = locals;
  return enumerate_measuring(enumerator, job);
}

Table *enumerate_expr(Enumerator *enumerator, const Frame *frame, const Expr *expr, Value *locals) {
  return enumerate_measuring(enumerator, job_of_expr(frame, expr, locals));
}

Value enumerator_evaluate(Enumerator *enumerator, const Frame *frame, const Expr *expr,
                          Value *locals) {
  Interpreter *interpreter = &enumerator->interpreter;
  Observer outer = interpreter->measurer;
  interpreter->measurer = (Observer){measure, &(Measuring){enumerator, frame}};
  interpreter->halt = HALT_NONE;
  interpreter->fields.count = 0;
  Environment scope = {0};
  scope.locals =
      arena_copy(&interpreter->store.arena, locals, frame->variables.count, sizeof(Value));
  Value value = interpreter_spend(interpreter, 2) ? interpreter_evaluate(interpreter, expr, &scope)
                                                  : NO_VALUE;
  interpreter->measurer = outer;
  return value;
}
