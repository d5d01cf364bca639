#include "sampling/count/exact.h"

#include "sampling/count/shard.h"
#include "sampling/run/print.h"

#include <stdlib.h>
#include <string.h>

enum { SHARE_BYTES = 400 }; // about what one outcome takes as text and as a GMP rational

static int by_rank(const void *a, const void *b) {
  return strcmp(((const Share *)a)->rank, ((const Share *)b)->rank);
}

static void list_outcomes(Arena *arena, Interpreter *interpreter, const Type *type,
                          const Table *table, Exact *exact) {
  if (!interpreter_has_room(interpreter, (double)table->count * SHARE_BYTES)) return;
  EACH (i, *table) {
    Value value = table_row(table, i)[COLUMN_RESULT];
    PUSH(arena, exact->distribution,
         (Share){value_string(arena, interpreter, type, value), value_rank(arena, type, value),
                 ratio_export(arena, table_mass(table, i))});
  }
  if (table->count) qsort(exact->distribution.items, table->count, sizeof(Share), by_rank);
}

static void evaluate(Arena *arena, Enumerator *enumerator, const Frame *frame, const Expr *expr,
                     Shard shard, Exact *exact) {
  Interpreter *interpreter = &enumerator->interpreter;
  Value *locals = interpreter_locals(interpreter, frame);
  bool split = shard.count > 1, is_mass = expr->kind == EXPR_PR || expr->kind == EXPR_MEAN;
  if (split && shard.index >= shard.count) {
    interpreter_halt(interpreter, HALT_INVALID, "there is no such part");
    return;
  }
  if (split && !is_mass &&
      (expr_mentions(expr, EXPR_PR) || expr_mentions(expr, EXPR_MEAN) ||
       expr->type->kind == TYPE_RATIONAL)) {
    interpreter_halt(
        interpreter, HALT_INVALID,
        "only one Pr, one Mean or a distribution can be split, and not arithmetic on them");
    return;
  }
  if (!is_mass && expr->type->kind == TYPE_RATIONAL &&
      !expr_may_draw(&enumerator->analysis, expr)) {
    Value value = enumerator_evaluate(enumerator, frame, expr, locals);
    if (value) exact->value = ratio_export(arena, ratio_of(value));
    return;
  }
  Table *table = split ? enumerate_shard(enumerator, frame, expr, locals, shard.index, shard.count)
                       : enumerate_expr(enumerator, frame, expr, locals);
  if (!table) return;
  if (is_mass)
    exact->value = ratio_export(arena, table_mean(table));
  else
    list_outcomes(arena, interpreter, expr->type, table, exact);
  if (!is_mass && !split)
    exact->failure =
        ratio_export(arena, ratio_subtract(&interpreter->store, RATIO_ONE, table_total(table)));
  table_release(table);
}

const Exact *exact_evaluate(Arena *arena, const Program *program, Settings settings,
                            const Frame *frame, const Expr *expr, Shard shard, Budget budget) {
  Meter meter = meter_start(budget);
  Enumerator enumerator;
  enumerator_init(&enumerator, program, settings, &meter);
  Exact *exact = NEW(arena, Exact);
  evaluate(arena, &enumerator, frame, expr, shard, exact);
  const Interpreter *interpreter = &enumerator.interpreter;
  if (interpreter->halt)
    *exact = (Exact){.halt = interpreter->halt,
                     .reason = arena_format(arena, "%s", interpreter->reason),
                     .where = interpreter->where,
                     .needed = interpreter->halt == HALT_OUT_OF_WORK ? meter.needed : 0};
  exact->work = meter.used;
  exact->compiled = enumerator.compiled;
  enumerator_free(&enumerator);
  return exact;
}

InstructionSet instructions_available(InstructionSet wanted) {
  InstructionSet best = INSTRUCTIONS_PORTABLE;
#if defined(__x86_64__)
  if (__builtin_cpu_supports("avx2")) best = INSTRUCTIONS_AVX2;
  if (best == INSTRUCTIONS_AVX2 && __builtin_cpu_supports("avx512bw") &&
      __builtin_cpu_supports("avx512dq"))
    best = INSTRUCTIONS_AVX512;
#endif
  return wanted == INSTRUCTIONS_BEST || wanted > best ? best : wanted;
}

const char *instructions_name(InstructionSet instructions) {
  static const char *const names[] = {"best", "portable", "avx2", "avx512"};
  return names[instructions];
}
