#include "games/tree/labels.h"

#include "base/map.h"
#include "games/tree/walk.h"

static bool is_high(const Expr *expr) {
  if (!expr) return false;
  if (expr->kind == EXPR_VARIABLE) return expr->variable->high;
  if (expr->kind == EXPR_CALL && expr->routine->labelled) return expr->routine->high_result;
  EACH (i, expr->operands)
    if (is_high(expr->operands.items[i])) return true;
  return false;
}

bool guard_is_high(const Stmt *stmt) {
  return is_high(stmt->value) || is_high(stmt->low) || is_high(stmt->high);
}

static Flow argument_flow(Arena *arena, const Expr *expr) {
  for (size_t i = 0; expr && i < expr->operands.count; i++) {
    const Expr *operand = expr->operands.items[i];
    const Variable *input = expr->kind == EXPR_CALL && expr->routine->labelled
                                ? expr->routine->frame.variables.items[i]
                                : NULL;
    if (input && !input->high && !input->ghost && is_high(operand))
      return (Flow){.span = operand->span,
                    .cause =
                        arena_format(arena, "a high value is passed for the low input `%s` of `%s`",
                                     input->name, expr->routine->name)};
    Flow inner = argument_flow(arena, operand);
    if (inner.cause) return inner;
  }
  return (Flow){0};
}

// `value` is NULL where it cannot be taken apart, and `high` then speaks for it.
static Flow store_flow(Arena *arena, const Expr *target, const Expr *value, bool high,
                       bool high_counter) {
  if (value && (value->kind != EXPR_TUPLE || target->kind != EXPR_TUPLE))
    return store_flow(arena, target, NULL, is_high(value), high_counter);
  if (target->kind == EXPR_TUPLE) {
    Flow flow = {0};
    for (size_t i = 0; !flow.cause && i < target->operands.count; i++)
      flow = store_flow(arena, target->operands.items[i], value ? value->operands.items[i] : NULL,
                        high, high_counter);
    return flow;
  }
  const Expr *root = target;
  while (root->kind != EXPR_VARIABLE) root = root->operands.items[0];
  const Variable *variable = root->variable;
  const char *how = high              ? "gets a high value"
                    : is_high(target) ? "is written at a high position"
                    : high_counter    ? "is written under a high condition"
                                      : NULL;
  if (variable->high || variable->ghost || !how) return (Flow){0};
  return (Flow){.span = target->span,
                .cause = arena_format(arena, "the low variable `%s` %s", variable->name, how)};
}

static Flow result_flow(Arena *arena, const Routine *routine, const Stmt *stmt, bool high_counter) {
  const char *how = is_high(stmt->value) ? "returns a high value"
                    : high_counter       ? "returns under a high condition"
                                         : NULL;
  if (routine->high_result || !how) return (Flow){0};
  return (Flow){.span = stmt->span,
                .cause = arena_format(arena, "`%s` has a low result, but %s", routine->name, how)};
}

Flow statement_flow(Arena *arena, const Routine *routine, const Stmt *stmt, bool high_counter) {
  const Expr *parts[] = {stmt->target, stmt->value, stmt->low, stmt->high, stmt->excluded};
  Flow flow = {0};
  for (size_t i = 0; !flow.cause && i < sizeof parts / sizeof *parts; i++)
    flow = argument_flow(arena, parts[i]);
  if (!flow.cause && stmt->target)
    flow = store_flow(arena, stmt->target, stmt->value,
                      is_high(stmt->low) || is_high(stmt->high) || is_high(stmt->excluded),
                      high_counter);
  if (!flow.cause && stmt->kind == STMT_RETURN)
    flow = result_flow(arena, routine, stmt, high_counter);
  flow.stmt = stmt;
  return flow;
}

typedef struct {
  Arena *arena;
  Flows flows;
  Routines routines;
  Map seen;
} FlowSearch;

static void add_routine(FlowSearch *search, const Routine *routine) {
  void **slot = map_slot(search->arena, &search->seen, &routine, sizeof routine);
  if (!*slot) PUSH(search->arena, search->routines, routine);
  *slot = search;
}

static void note_call(void *search, const Expr *expr) {
  if (expr->kind == EXPR_CALL && expr->routine->labelled) add_routine(search, expr->routine);
}

static void search_block(FlowSearch *search, const Routine *routine, Block block,
                         bool high_counter) {
  EACH (i, block) {
    const Stmt *stmt = block.items[i];
    Flow flow = statement_flow(search->arena, routine, stmt, high_counter);
    if (flow.cause) PUSH(search->arena, search->flows, flow);
    bool inner = high_counter || guard_is_high(stmt);
    search_block(search, routine, stmt->body, inner);
    search_block(search, routine, stmt->otherwise, inner);
  }
}

Flows illegal_flows(Arena *arena, const Routine *routine) {
  FlowSearch search = {.arena = arena};
  add_routine(&search, routine);
  EACH (i, search.routines) {
    const Routine *next = search.routines.items[i];
    search_block(&search, next, next->body, false);
    walk_block(&(Visitor){note_call, NULL, &search}, next->body);
  }
  return search.flows;
}
