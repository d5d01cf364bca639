#include "sampling/count/shard.h"

#include "sampling/count/walk.h"
#include "sampling/run/domain.h"

enum {
  MAX_PREFIX = 128,
  GRAINS = 16, // of a part: a narrower stretch of tapes is not cut
};

typedef struct {
  Enumerator *enumerator;
  const Frame *frame;
  const Expr *expr;
  Value *locals;
  Ratio low, high, grain;
  Range ranges[MAX_PREFIX];
  size_t depth, probed;
  Value next_count;
  Table *outcomes;
} Cutter;

static Value probe_cell(void *context, Interpreter *interpreter, const Draw *draw) {
  Cutter *cutter = context;
  if (cutter->probed < cutter->depth)
    return draw_at(interpreter, draw, cutter->ranges[cutter->probed++].first);
  cutter->next_count = draw->count;
  return interpreter_halt(interpreter, HALT_FAILED, "the tape runs out");
}

// Sets the count of the draw after the prefix, or NO_VALUE if the run ends before one.
static bool probe(Cutter *cutter) {
  Interpreter *interpreter = &cutter->enumerator->interpreter;
  Job job = job_of_expr(cutter->frame, cutter->expr, cutter->locals);
  Tape outer = interpreter->tape;
  interpreter->tape = (Tape){probe_cell, cutter};
  cutter->probed = 0;
  cutter->next_count = NO_VALUE;
  bool ran = job_run(interpreter, &job, VALUE_EMPTY) || interpreter->halt == HALT_FAILED;
  interpreter->tape = outer;
  interpreter->fields.count = 0;
  return ran;
}

static bool count_stretch(Cutter *cutter, size_t depth, Ratio mass) {
  Enumerator *enumerator = cutter->enumerator;
  enumerator->prefix = (Prefix){cutter->ranges, depth, 0};
  Table *table = enumerate_expr(enumerator, cutter->frame, cutter->expr, cutter->locals);
  enumerator->prefix = (Prefix){0};
  if (!table) return false;
  EACH (i, *table) {
    Value row[JOB_COLUMNS] = {table_row(table, i)[COLUMN_RESULT], VALUE_EMPTY};
    table_add(cutter->outcomes, row,
              ratio_multiply(&enumerator->interpreter.store, mass, table_mass(table, i)));
  }
  table_release(table);
  return true;
}

// The choice in which a point of the interval lies, clamped; and whether it lies past its start.
static Value choice_at(ValueStore *store, Ratio point, Ratio start, Ratio step, Value count,
                       bool *inside) {
  Ratio steps =
      ratio_multiply(store, ratio_subtract(store, point, start), (Ratio){step.bottom, step.top});
  Value choice = number_divide(store, steps.top, steps.bottom);
  *inside = false;
  if (number_sign(choice) < 0) return VALUE_ZERO;
  if (number_order(choice, count) >= 0) return count;
  *inside = number_remainder(store, steps.top, steps.bottom) != VALUE_ZERO;
  return choice;
}

// Counts the part's share of the tapes that have the first `depth` ranges as their prefix.
static bool cut(Cutter *cutter, size_t depth, Ratio start, Ratio mass) {
  ValueStore *store = &cutter->enumerator->interpreter.store;
  cutter->depth = depth;
  if (!probe(cutter)) return false;
  Value count = cutter->next_count;
  if (!count || depth == MAX_PREFIX || ratio_compare(store, mass, cutter->grain) <= 0)
    return ratio_compare(store, start, cutter->low) < 0 ||
           ratio_compare(store, start, cutter->high) >= 0 || count_stretch(cutter, depth, mass);

  Ratio step = {mass.top, number_multiply(store, mass.bottom, count)};
  bool straddles[2];
  Value edges[2] = {choice_at(store, cutter->low, start, step, count, &straddles[0]),
                    choice_at(store, cutter->high, start, step, count, &straddles[1])};
  Value first = number_add(store, edges[0], value_bool(straddles[0]));
  Value whole = number_subtract(store, edges[1], first);
  cutter->ranges[depth] = (Range){first, whole};
  if (number_sign(whole) > 0 &&
      !count_stretch(cutter, depth + 1, ratio_multiply(store, step, (Ratio){whole, VALUE_ONE})))
    return false;
  if (straddles[0] && value_equal(edges[0], edges[1])) straddles[1] = false;
  for (size_t i = 0; i < 2; i++) {
    cutter->ranges[depth] = (Range){edges[i], VALUE_ONE};
    Ratio offset = ratio_multiply(store, step, (Ratio){edges[i], VALUE_ONE});
    if (straddles[i] && !cut(cutter, depth + 1, ratio_add(store, start, offset), step))
      return false;
  }
  return true;
}

Table *enumerate_shard(Enumerator *enumerator, const Frame *frame, const Expr *expr, Value *locals,
                       uint64_t index, uint64_t count) {
  ValueStore *store = &enumerator->interpreter.store;
  Value parts = number_from_word(store, count);
  Cutter cutter = {.enumerator = enumerator,
                   .frame = frame,
                   .expr = expr,
                   .low = {number_from_word(store, index), parts},
                   .high = {number_from_word(store, index + 1), parts},
                   .grain = {VALUE_ONE, number_multiply(store, parts, value_small(GRAINS))},
                   .outcomes = table_new(&enumerator->keep, JOB_COLUMNS, VALUE_ONE)};
  cutter.locals = locals;
  if (cut(&cutter, 0, RATIO_ZERO, RATIO_ONE)) {
    enumerator->interpreter.halt = HALT_NONE;
    table_close(cutter.outcomes);
    return cutter.outcomes;
  }
  table_release(cutter.outcomes);
  return NULL;
}
