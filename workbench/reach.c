#include "workbench/reach.h"

bool was_seen(const Reached *reach, const void *node) {
  return map_get(&reach->seen, &node, sizeof node);
}

static bool first_sight(Reached *reach, const void *node) {
  if (was_seen(reach, node)) return false;
  *map_slot(reach->arena, &reach->seen, &node, sizeof node) = reach;
  return true;
}

static void enter(void *context, const Expr *expr);

static void note_loop(void *context, const Stmt *stmt) {
  Reached *reach = context;
  reach->loops |= stmt->kind == STMT_FOR || stmt->kind == STMT_FOR_IN || stmt->kind == STMT_WHILE;
  reach->ordered |= stmt->kind == STMT_FOR_IN && !type_is_sequence(stmt->value->type);
}

static void reach_routine(Reached *reach, const Routine *routine) {
  if (!first_sight(reach, routine)) return;
  if (routine->abstract) PUSH(reach->arena, reach->abstract, routine);
  walk_block(&(Visitor){enter, note_loop, reach}, routine->body);
}

static void enter(void *context, const Expr *expr) {
  Reached *reach = context;
  reach->loops |= expr->kind == EXPR_COMPREHENSION;
  if (expr->kind == EXPR_CALL) reach_routine(reach, expr->routine);
  if (expr->kind != EXPR_GAME || !first_sight(reach, expr->game)) return;
  walk_block(&(Visitor){enter, note_loop, reach}, expr->game->setup);
  EACH (i, expr->game->oracles) reach_routine(reach, expr->game->oracles.items[i]);
}

void reach_expr(Reached *reach, const Expr *expr) {
  walk_expr(&(Visitor){enter, note_loop, reach}, expr);
}

Reached reached_by(Arena *arena, const Claim *claim) {
  Reached reach = {.arena = arena};
  const Expr *parts[] = {claim->requires, claim->sides[0], claim->sides[1], claim->formula};
  for (size_t k = 0; k < sizeof parts / sizeof *parts; k++) reach_expr(&reach, parts[k]);
  return reach;
}
