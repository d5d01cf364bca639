#include "sampling/count/alike.h"

#include "sampling/count/classes.h"
#include "sampling/run/domain.h"
#include "sampling/run/inputs.h"
#include "sampling/run/operators.h"
#include "sampling/values/collection.h"

#include <stdlib.h>

static size_t words_of(const Frame *frame) {
  return (frame->variables.count + EXTRA_SLOTS + 63) / 64;
}

static bool note_read(void *reads, const Expr *expr) {
  if (expr->kind == EXPR_VARIABLE)
    ((uint64_t *)reads)[expr->variable->slot / 64] |= (uint64_t)1 << expr->variable->slot % 64;
  return true;
}

// The block that holds the line, or NULL.
static const Liveness *block_of(const Liveness *lines, const Line *line) {
  EACH (i, *lines) {
    const Line *own = &lines->items[i];
    const Liveness *block = own == line ? lines : block_of(&own->body, line);
    if (!block) block = block_of(&own->otherwise, line);
    if (block) return block;
  }
  return NULL;
}

typedef struct {
  Arena *arena;
  const Variable *variable;
  uint64_t *written; // since the draw
  size_t words;
  Exprs cuts;
  bool only_compared;
} Comparisons;

static bool note_comparison(void *context, const Expr *expr) {
  Comparisons *found = context;
  for (size_t i = 0; is_comparison(expr->kind) && i < 2; i++) {
    const Expr *side = expr->operands.items[i], *other = expr->operands.items[1 - i];
    if (side->kind != EXPR_VARIABLE || side->variable != found->variable ||
        !expr_is_steady(other, found->written))
      continue;
    PUSH(found->arena, found->cuts, other);
    return false;
  }
  if (expr->variable == found->variable) found->only_compared = false;
  return found->only_compared;
}

static void note_comparisons(Comparisons *found, const Line *lines, size_t count) {
  for (size_t i = 0; i < count && slots_have(lines[i].before, found->variable->slot); i++) {
    const Line *line = &lines[i];
    const Stmt *stmt = line->stmt;
    // A round sees what the one before has written.
    if (line->touched) note_written(found->written, found->words, line, 1);
    const Expr *parts[] = {stmt->target, stmt->value, stmt->excluded, stmt->low, stmt->high};
    for (size_t j = 0; j < sizeof parts / sizeof *parts; j++)
      visit_expr(&(Tour){.expr = note_comparison, .context = found}, parts[j]);
    note_comparisons(found, line->body.items, line->body.count);
    note_comparisons(found, line->otherwise.items, line->otherwise.count);
    note_written(found->written, found->words, line, 1);
  }
}

static const Alike *by_bounds(Arena *arena, const Frame *frame, const Liveness *lines,
                              const Line *line) {
  const Expr *target = line->stmt->target;
  if (target->kind != EXPR_VARIABLE || target->variable->is_field || line->stmt->excluded)
    return NULL;
  const Liveness *block = block_of(lines, line);
  const Line *end = block->items + block->count;
  if (slots_have(end[-1].after, target->variable->slot)) return NULL;
  uint64_t *written = NEW_ARRAY(arena, uint64_t, words_of(frame));
  note_written(written, words_of(frame), line, 1);
  Comparisons found = {arena, target->variable, written, words_of(frame), {0}, true};
  note_comparisons(&found, line + 1, (size_t)(end - line - 1));
  if (!found.only_compared) return NULL;
  uint64_t *reads = arena_copy(arena, line->reads, words_of(frame), sizeof *reads);
  EACH (i, found.cuts)
    visit_expr(&(Tour){.expr = note_read, .context = reads}, found.cuts.items[i]);
  // A comparison that no run reaches may name a variable that has no value.
  for (size_t i = 0; i < words_of(frame); i++)
    if (reads[i] & ~line->before[i]) return NULL;
  return arena_copy(arena, &(Alike){.cuts = found.cuts, .cuts_in_state = true, .reads = reads}, 1,
                    sizeof(Alike));
}

static bool holds_class(ValueClass *whole, const ValueClass *class) {
  EACH (i, whole->type->parts)
    if (holds_class(whole->parts[i], class)) return true;
  return class_root(whole) == class;
}

static const Alike *by_class(Analysis *analysis, const Frame *frame, const Liveness *lines,
                             const Line *line) {
  Arena *arena = &analysis->arena;
  const Classes *classes = map_get(&analysis->alike, &lines, sizeof lines);
  if (!classes) {
    classes = classes_of(arena, frame, lines);
    *map_slot(arena, &analysis->alike, &lines, sizeof lines) = (void *)classes;
  }
  const ValueClass *own = class_root(map_get(&classes->by_draw, &line->stmt, sizeof line->stmt));
  if (own->exposed) return NULL;
  uint64_t *reads = arena_copy(arena, line->reads, words_of(frame), sizeof *reads);
  ValueClass **held = NEW_ARRAY(arena, ValueClass *, frame->variables.count);
  Alike *alike = NEW(arena, Alike);
  *alike = (Alike){.reads = reads, .own = own->linked ? own : NULL, .held = held};
  EACH (i, classes->cuts)
    if (class_root(classes->cuts.items[i].class) == own)
      PUSH(arena, alike->cuts, classes->cuts.items[i].expr);
  for (size_t slot = 0; alike->own && slot < frame->variables.count; slot++) {
    if (!slots_have(line->before, slot) || !holds_class(classes->by_slot[slot], own)) continue;
    held[slot] = classes->by_slot[slot];
    reads[slot / 64] |= (uint64_t)1 << slot % 64;
    alike->holder_count++;
  }
  return alike;
}

const Alike *alike_of(Analysis *analysis, const Job *job, const Line *line) {
  static const Alike none;
  const void *key[] = {line, NULL};
  const Alike *alike = map_get(&analysis->alike, key, sizeof key);
  if (!alike) {
    const Liveness *lines = lines_of(analysis, job->frame, job->body, job->tail);
    alike = by_bounds(&analysis->arena, job->frame, lines, line);
    if (!alike) alike = by_class(analysis, job->frame, lines, line);
    if (!alike) alike = &none;
    *map_slot(&analysis->arena, &analysis->alike, key, sizeof key) = (void *)alike;
  }
  return alike == &none ? NULL : alike;
}

// Each gets a stretch of its own.
static void add_point(ValueStore *store, Values *cuts, Value point) {
  PUSH(&store->arena, *cuts, point);
  PUSH(&store->arena, *cuts, number_add(store, point, VALUE_ONE));
  store->work += 3;
}

static void add_held(ValueStore *store, Values *held, const ValueClass *own, ValueClass *class,
                     Value value) {
  const Type *type = class->type;
  store->work += 2;
  if (class_root(class) == own) PUSH(&store->arena, *held, value);
  if (!type->parts.count) return;
  bool keyed = type->kind == TYPE_SET || type->kind == TYPE_MAP;
  for (size_t i = 0; keyed && i < collection_count(value); i++) {
    KeyValue entry = collection_at(value, i);
    add_held(store, held, own, class->parts[0], entry.key);
    if (type->kind == TYPE_MAP) add_held(store, held, own, class->parts[1], entry.value);
  }
  for (size_t i = 0; !keyed && i < list_count(value); i++)
    add_held(store, held, own, class->parts[type->kind == TYPE_TUPLE ? i : 0], list_at(value, i));
}

static int by_size(const void *a, const void *b) {
  return number_order(*(const Value *)a, *(const Value *)b);
}

static void sort(Values *values) {
  if (values->count) qsort(values->items, values->count, sizeof(Value), by_size);
}

// Returns false if a cut cannot be told.
static bool add_cuts(Interpreter *interpreter, const Alike *alike, const Environment *scope,
                     Values *cuts) {
  EACH (i, alike->cuts) {
    Value cut = interpreter_evaluate(interpreter, alike->cuts.items[i], scope);
    if (cut) add_point(&interpreter->store, cuts, cut);
    // One that fails does so whatever is drawn.
    Halt halt = interpreter->halt;
    if (halt != HALT_STOPPED) interpreter->halt = HALT_NONE;
    if (!cut && halt != HALT_FAILED) return false;
  }
  return true;
}

static void offer(Table *table, const Draw *draw, Value value, Value count) {
  if (count != VALUE_ZERO && draw_admits(table->keep->interpreter, draw, value))
    table_put(table, &value, count);
}

// The values from `low` to below `high`. `held` is sorted, and has none below `low`.
static void offer_stretch(Table *table, const Draw *draw, Value low, Value high, Values *held) {
  ValueStore *store = &table->keep->interpreter->store;
  Value fresh = low, count = number_subtract(store, high, low), last = NO_VALUE;
  for (; held->count && number_order(*held->items, high) < 0; held->items++, held->count--) {
    if (last && value_equal(last, *held->items)) continue;
    last = *held->items;
    offer(table, draw, last, VALUE_ONE);
    count = number_subtract(store, count, VALUE_ONE);
    if (value_equal(last, fresh)) fresh = number_add(store, fresh, VALUE_ONE);
  }
  offer(table, draw, fresh, count);
}

Table *alike_values(Keep *keep, const Alike *alike, const Job *job, Value *locals, const Draw *draw,
                    Range range) {
  Interpreter *interpreter = keep->interpreter;
  ValueStore *store = &interpreter->store;
  Value low = draw->low ? number_add(store, draw->low, range.first) : range.first;
  Value high = number_add(store, low, range.count);
  if (draw->excluded != VALUE_EMPTY) {
    if (!value_equal(range.count, draw->count)) return NULL;
    high = domain_count(interpreter, draw->type);
  }
  Environment scope = job->scope;
  if (alike->cuts_in_state) scope.locals = locals;
  Values cuts = {0}, held = {0};
  if ((alike->own && interpreter->precision.used) || !add_cuts(interpreter, alike, &scope, &cuts))
    return NULL;
  for (size_t slot = 0; alike->own && slot < job->frame->variables.count; slot++)
    if (alike->held[slot]) add_held(store, &held, alike->own, alike->held[slot], locals[slot]);
  PUSH(&store->arena, cuts, high);
  sort(&cuts);
  sort(&held);
  while (held.count && number_order(*held.items, low) < 0) held.items++, held.count--;
  Table *table = table_new(keep, 1, range.count);
  for (size_t i = 0; i < cuts.count && number_order(low, high) < 0; i++) {
    if (number_order(cuts.items[i], low) <= 0) continue;
    offer_stretch(table, draw, low, cuts.items[i], &held);
    low = cuts.items[i];
  }
  table_close(table);
  return table;
}
