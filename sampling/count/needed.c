#include "sampling/count/needed.h"

#include "sampling/run/operators.h"

enum { MOST_PASSES = 32 };

static bool block_is_total(Analysis *analysis, Block block);

static bool routine_is_total(Analysis *analysis, const Routine *routine) {
  if (routine->abstract || routine->measure || routine_is_stateful(routine)) return false;
  const bool *known = map_get(&analysis->needed, &routine, sizeof routine);
  if (known) return *known;
  bool total = block_is_total(analysis, routine->body);
  *map_slot(&analysis->arena, &analysis->needed, &routine, sizeof routine) =
      arena_copy(&analysis->arena, &total, 1, sizeof total);
  return total;
}

// Whether it surely gives a value, and changes no field.
static bool is_total(Analysis *analysis, const Expr *expr) {
  if (!expr) return true;
  const Expr *second = expr->operands.count == 2 ? expr->operands.items[1] : NULL;
  bool by_number = second && second->kind == EXPR_NUMBER, total = false;
  switch (expr->kind) {
  case EXPR_NUMBER:
  case EXPR_BOOL:
  case EXPR_PARAM:
  case EXPR_VARIABLE:
  case EXPR_GENERATOR:
  case EXPR_ZEROS:
  case EXPR_ONES:
  case EXPR_NONE:
  case EXPR_SOME:
  case EXPR_TUPLE:
  case EXPR_ARRAY:
  case EXPR_SET:
  case EXPR_PART:
  case EXPR_LENGTH:
  case EXPR_IF:
  case EXPR_NOT:
  case EXPR_AND:
  case EXPR_OR:
  case EXPR_IMPLIES:
  case EXPR_IN:
  case EXPR_CONCAT:
  case EXPR_BIT_OR:
  case EXPR_XOR:
  case EXPR_BIT_AND:
  case EXPR_ADD:
  case EXPR_SUBTRACT:
  case EXPR_MULTIPLY:
  case EXPR_NEGATE:
  case EXPR_CAST:
  case EXPR_ABS:
  case EXPR_CARD: total = true; break;
  case EXPR_DIVIDE:
  case EXPR_REMAINDER:
    total = expr->type->kind == TYPE_INT && by_number && mpz_sgn(second->number);
    break;
  case EXPR_POWER: total = by_number || expr->type->kind == TYPE_GROUP; break;
  case EXPR_CALL: total = routine_is_total(analysis, expr->routine); break;
  default: total = is_comparison(expr->kind);
  }
  EACH (i, expr->operands) total = total && is_total(analysis, expr->operands.items[i]);
  return total;
}

// Whether it is made of whole locals, none of which is read. With NULL, none counts as read.
static bool is_unread(const Expr *target, const bool *read) {
  if (target->kind == EXPR_VARIABLE)
    return !target->variable->is_field && !(read && read[target->variable->slot]);
  EACH (i, target->operands)
    if (target->kind != EXPR_TUPLE || !is_unread(target->operands.items[i], read)) return false;
  return true;
}

// Apart from the blocks inside it.
static bool is_idle(Analysis *analysis, const Stmt *stmt, const bool *read) {
  const Expr *low = stmt->low, *high = stmt->high;
  switch (stmt->kind) {
  case STMT_SAMPLE:
    return is_unread(stmt->target, read) && !stmt->excluded && !stmt->value &&
           (!low || (low->kind == EXPR_NUMBER && high->kind == EXPR_NUMBER &&
                     mpz_cmp(low->number, high->number) < 0));
  case STMT_ASSIGN: return is_unread(stmt->target, read) && is_total(analysis, stmt->value);
  case STMT_RETURN: return !read && is_total(analysis, stmt->value);
  case STMT_EVALUATE:
  case STMT_IF: return is_total(analysis, stmt->value);
  case STMT_FOR: return is_total(analysis, low) && is_total(analysis, high);
  default: return false;
  }
}

static bool block_is_total(Analysis *analysis, Block block) {
  EACH (i, block) {
    const Stmt *stmt = block.items[i];
    if (!is_idle(analysis, stmt, NULL) || !block_is_total(analysis, stmt->body) ||
        !block_is_total(analysis, stmt->otherwise))
      return false;
  }
  return true;
}

typedef struct {
  Analysis *analysis;
  bool *read; // by slot: by a statement that is needed
  bool grew, idle;
} Slicer;

static bool note_read(void *context, const Expr *expr) {
  Slicer *slicer = context;
  if (expr->kind != EXPR_VARIABLE || expr->variable->is_field) return true;
  slicer->grew = slicer->grew || !slicer->read[expr->variable->slot];
  slicer->read[expr->variable->slot] = true;
  return true;
}

// Returns whether any of it is needed.
static bool note_needs(Slicer *slicer, Block block) {
  bool any = false;
  for (size_t i = block.count; i--;) {
    const Stmt *stmt = block.items[i];
    bool inside = note_needs(slicer, stmt->body);
    inside = note_needs(slicer, stmt->otherwise) || inside;
    if (!inside && is_idle(slicer->analysis, stmt, slicer->read)) {
      slicer->idle = true;
      continue;
    }
    any = true;
    const Expr *target = stmt->target && !is_unread(stmt->target, NULL) ? stmt->target : NULL;
    const Expr *parts[] = {target, stmt->value, stmt->excluded, stmt->low, stmt->high};
    for (size_t j = 0; j < sizeof parts / sizeof *parts; j++)
      visit_expr(&(Tour){.expr = note_read, .context = slicer}, parts[j]);
  }
  return any;
}

static Block without_idle(const Slicer *slicer, Block block) {
  Arena *arena = &slicer->analysis->arena;
  Block kept = {0};
  EACH (i, block) {
    Stmt stmt = *block.items[i];
    stmt.body = without_idle(slicer, stmt.body);
    stmt.otherwise = without_idle(slicer, stmt.otherwise);
    if (stmt.body.count || stmt.otherwise.count || !is_idle(slicer->analysis, &stmt, slicer->read))
      PUSH(arena, kept, arena_copy(arena, &stmt, 1, sizeof stmt));
  }
  return kept;
}

Block needed_part(Analysis *analysis, const Frame *frame, Block body, const Expr *tail) {
  if (!body.count) return body;
  const void *key[] = {frame, body.items, tail};
  const Block *known = map_get(&analysis->needed, key, sizeof key);
  if (known) return *known;
  Slicer slicer = {analysis, NEW_ARRAY(&analysis->arena, bool, frame->variables.count), true,
                   false};
  visit_expr(&(Tour){.expr = note_read, .context = &slicer}, tail);
  for (size_t pass = 0; slicer.grew && pass < MOST_PASSES; pass++) {
    slicer.grew = slicer.idle = false;
    note_needs(&slicer, body);
  }
  if (slicer.idle && !slicer.grew) body = without_idle(&slicer, body);
  *map_slot(&analysis->arena, &analysis->needed, key, sizeof key) =
      arena_copy(&analysis->arena, &body, 1, sizeof body);
  return body;
}
