#include "games/tree/walk.h"

#include "base/map.h"

#include <string.h>

void walk_expr(const Visitor *visitor, const Expr *expr) {
  if (!expr) return;
  visitor->expr(visitor->context, expr);
  walk_block(visitor, expr->body);
  EACH (i, expr->operands) walk_expr(visitor, expr->operands.items[i]);
}

void walk_block(const Visitor *visitor, Block block) {
  EACH (i, block) {
    const Stmt *stmt = block.items[i];
    if (visitor->stmt) visitor->stmt(visitor->context, stmt);
    walk_expr(visitor, stmt->target);
    walk_expr(visitor, stmt->value);
    walk_expr(visitor, stmt->low);
    walk_expr(visitor, stmt->high);
    walk_expr(visitor, stmt->excluded);
    walk_expr(visitor, stmt->invariant);
    walk_expr(visitor, stmt->measure);
    EACH (j, stmt->arguments) walk_expr(visitor, stmt->arguments.items[j]);
    walk_block(visitor, stmt->body);
    walk_block(visitor, stmt->otherwise);
  }
}

const Expr *expr_find(const Expr *expr, bool (*test)(const Expr *)) {
  if (test(expr)) return expr;
  const Expr *found = NULL;
  for (size_t i = 0; !found && i < expr->operands.count; i++)
    found = expr_find(expr->operands.items[i], test);
  return found;
}

static bool same_text(const char *a, const char *b) { return a && b ? !strcmp(a, b) : a == b; }

static bool same_members(const Expr *a, const Expr *b) {
  if (a->kind != b->kind || a->type != b->type || a->path.count != b->path.count) return false;
  EACH (i, a->path)
    if (a->path.items[i] != b->path.items[i]) return false;
  if (a->kind == EXPR_NUMBER) return !mpz_cmp(a->number, b->number);
  return a->kind != EXPR_PR && a->kind != EXPR_MEAN && a->truth == b->truth &&
         a->index == b->index && a->param == b->param && a->variable == b->variable &&
         a->routine == b->routine && a->summand == b->summand && a->game == b->game &&
         a->counted == b->counted && a->side == b->side && a->cell.ordinal == b->cell.ordinal &&
         same_text(a->cell.name, b->cell.name) && same_text(a->cell.routine, b->cell.routine);
}

bool expr_equal(const Expr *a, const Expr *b) {
  if (a == b) return true;
  if (a->operands.count != b->operands.count || !same_members(a, b)) return false;
  EACH (i, a->operands)
    if (!expr_equal(a->operands.items[i], b->operands.items[i])) return false;
  return true;
}

uint64_t expr_hash(const Expr *expr) {
  uint64_t hash = hash_mix(
      expr->kind, expr->kind == EXPR_NUMBER ? mpz_fdiv_ui(expr->number, 0xfffffffbU) : expr->index);
  hash =
      hash_mix(hash, (uintptr_t)expr->param ^ (uintptr_t)expr->variable ^ (uintptr_t)expr->routine);
  EACH (i, expr->operands) hash = hash_mix(hash, expr_hash(expr->operands.items[i]));
  return hash;
}

const Expr *expr_replace(Arena *arena, const Expr *expr, const Expr *from, const Expr *to) {
  if (expr_equal(expr, from)) return to;
  if (!expr->operands.count || expr->kind == EXPR_PR || expr->kind == EXPR_MEAN) return expr;
  Expr *copy = arena_copy(arena, expr, 1, sizeof *expr);
  copy->operands = (Exprs){0};
  EACH (i, expr->operands)
    PUSH(arena, copy->operands, expr_replace(arena, expr->operands.items[i], from, to));
  return copy;
}
