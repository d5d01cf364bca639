#include "sampling/run/divergence.h"

#include "sampling/run/visit.h"

enum { FIRST_LOOK = 4 };

// What decides whether a loop is left. Failure need not count: it is no more a result than
// divergence is.
typedef struct {
  Arena *arena;
  VECTOR(size_t) slots;
  bool fields;
  bool draws; // only false if none of it can depend on a draw
  bool grew;
} Slice;

static bool has_slot(const Slice *slice, size_t slot) {
  EACH (i, slice->slots)
    if (slice->slots.items[i] == slot) return true;
  return false;
}

// Whether the node itself may read or write the fields of an instance.
static bool reaches_fields(const Expr *expr) {
  if (expr->kind == EXPR_VARIABLE) return expr->variable->is_field || expr->type->kind == TYPE_GAME;
  return expr->kind == EXPR_APPLY || (expr->kind == EXPR_CALL && expr->routine->game);
}

static bool include(void *context, const Expr *expr) {
  Slice *slice = context;
  if (reaches_fields(expr)) {
    slice->grew = slice->grew || !slice->fields;
    slice->fields = true;
  } else if (expr->kind == EXPR_VARIABLE && !has_slot(slice, expr->variable->slot)) {
    PUSH(slice->arena, slice->slots, expr->variable->slot);
    slice->grew = true;
  }
  if (expr->kind == EXPR_ORACLE || expr->kind == EXPR_APPLY || expr->kind == EXPR_GAME ||
      (expr->kind == EXPR_CALL && expr->routine->kind != ROUTINE_FUN))
    slice->draws = true;
  return true;
}

static bool writes_slice(const Slice *slice, const Expr *target) {
  if (target->kind == EXPR_VARIABLE)
    return !target->variable->is_field && has_slot(slice, target->variable->slot);
  for (size_t i = 0; i < (target->kind == EXPR_TUPLE ? target->operands.count : 1); i++)
    if (writes_slice(slice, target->operands.items[i])) return true;
  return false;
}

static bool note_fields(void *found, const Expr *expr) {
  *(bool *)found = *(bool *)found || reaches_fields(expr);
  return true;
}

static bool slice_block(Slice *slice, Block block);

// Returns whether the statement matters.
static bool slice_stmt(Slice *slice, const Stmt *stmt) {
  const Expr *parts[] = {stmt->target, stmt->value, stmt->excluded, stmt->low, stmt->high};
  bool touches_fields = false, matters = slice_block(slice, stmt->body);
  matters = slice_block(slice, stmt->otherwise) || matters;
  for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
    visit_expr(&(Tour){.expr = note_fields, .context = &touches_fields}, parts[i]);
  matters = matters || (touches_fields && slice->fields) ||
            (stmt->target && writes_slice(slice, stmt->target)) ||
            (stmt->variable && has_slot(slice, stmt->variable->slot));
  if (!matters) return stmt->kind == STMT_RETURN;
  for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
    visit_expr(&(Tour){.expr = include, .context = slice}, parts[i]);
  slice->draws = slice->draws || stmt->kind == STMT_SAMPLE;
  return true;
}

static bool slice_block(Slice *slice, Block block) {
  bool matters = false;
  EACH (i, block) matters = slice_stmt(slice, block.items[i]) || matters;
  return matters;
}

static bool count_node(void *interpreter, const Expr *expr) {
  (void)expr;
  ((Interpreter *)interpreter)->store.work++;
  return true;
}

// NULL if the interpreter halts.
static const Slice *slice_of(Interpreter *interpreter, const Stmt *loop) {
  Arena *arena = &interpreter->lasting.arena;
  Slice *slice = map_get(&interpreter->notes, &loop, sizeof loop);
  if (slice) return slice;
  slice = arena_copy(arena, &(Slice){.arena = arena, .grew = true}, 1, sizeof *slice);
  visit_expr(&(Tour){.expr = include, .context = slice}, loop->value);
  while (slice->grew) {
    slice->grew = false;
    slice_block(slice, loop->body);
    visit_block(&(Tour){.expr = count_node, .context = interpreter}, loop->body);
    if (!interpreter_spend(interpreter, slice->slots.count)) return NULL;
  }
  return *map_slot(arena, &interpreter->notes, &loop, sizeof loop) = slice;
}

static Value watched(const Interpreter *interpreter, const Slice *slice, const Environment *scope,
                     size_t index) {
  return index < slice->slots.count ? scope->locals[slice->slots.items[index]]
                                    : interpreter->fields.items[index - slice->slots.count];
}

bool loop_repeats(Interpreter *interpreter, const Stmt *loop, const Environment *scope,
                  uint64_t round, Lookout *lookout) {
  const Slice *slice = round >= FIRST_LOOK ? slice_of(interpreter, loop) : NULL;
  if (!slice) return false;
  size_t count = slice->slots.count + (slice->fields ? interpreter->fields.count : 0);
  interpreter->store.work += 2 + count / 2;
  bool same = lookout->values && lookout->count == count &&
              (!slice->draws || lookout->draws == interpreter->draws);
  for (size_t i = 0; same && i < count; i++)
    same = value_equal(lookout->values[i], watched(interpreter, slice, scope, i));
  if (same || round & (round - 1)) return same;
  *lookout =
      (Lookout){NEW_ARRAY(&interpreter->store.arena, Value, count + 1), count, interpreter->draws};
  for (size_t i = 0; i < count; i++) lookout->values[i] = watched(interpreter, slice, scope, i);
  return false;
}
