// Why a `while` ends: its guard keeps a sum from falling below 0, and every round lowers it by
// moving a local int. A `decreases` clause is only a hint, so it is not read.
#define INSIDE_KERNEL
#include "prhl/kernel/cost/audit.h"

typedef enum { MOVE_UP, MOVE_DOWN, MOVE_HALVE } Move;

static bool is_variable(const Expr *expr, const Variable *variable) {
  return expr->kind == EXPR_VARIABLE && expr->variable == variable;
}

static bool is_at_least(const Expr *expr, unsigned long least) {
  if (expr->kind == EXPR_PARAM) return least <= 1;
  return expr->kind == EXPR_NUMBER && mpz_cmp_ui(expr->number, least) >= 0;
}

static bool is_move(const Stmt *stmt, const Variable *counter, Move move) {
  static const ExprKind kinds[] = {EXPR_ADD, EXPR_SUBTRACT, EXPR_DIVIDE};
  if (stmt->kind != STMT_ASSIGN || !is_variable(stmt->target, counter) ||
      !SIDE_CONDITION(cost_counter_moves_to_limit, stmt->value->kind == kinds[move]) ||
      stmt->value->operands.count != 2)
    return false;
  const Expr *const *operands = stmt->value->operands.items;
  bool swapped = move == MOVE_UP && is_variable(operands[1], counter);
  return is_variable(operands[swapped], counter) &&
         SIDE_CONDITION(cost_step_is_positive,
                        is_at_least(operands[!swapped], move == MOVE_HALVE ? 2 : 1));
}

static bool writes(const Expr *target, const Variable *counter) {
  for (size_t i = 0; target->kind == EXPR_TUPLE && i < target->operands.count; i++)
    if (writes(target->operands.items[i], counter)) return true;
  return is_variable(target, counter);
}

// Whether nothing in the block writes the counter but such moves.
static bool only_moves(Block block, const Variable *counter, Move move) {
  EACH (i, block) {
    const Stmt *stmt = block.items[i];
    if ((stmt->target && writes(stmt->target, counter) && !is_move(stmt, counter, move)) ||
        !only_moves(stmt->body, counter, move) || !only_moves(stmt->otherwise, counter, move))
      return false;
  }
  return true;
}

static bool is_counter(const Expr *expr, Block body, Move move) {
  return expr->kind == EXPR_VARIABLE &&
         SIDE_CONDITION(cost_counter_is_local, !expr->variable->is_field) &&
         SIDE_CONDITION(cost_counter_only_moves, only_moves(body, expr->variable, move));
}

// Whether every path through the block writes a counter, and so moves it, or returns.
static bool always_moves(Block block, Exprs counters) {
  EACH (i, block) {
    const Stmt *stmt = block.items[i];
    for (size_t j = 0; stmt->target && j < counters.count; j++)
      if (writes(stmt->target, counters.items[j]->variable)) return true;
    if (stmt->kind == STMT_RETURN ||
        (always_moves(stmt->body, counters) && always_moves(stmt->otherwise, counters)))
      return true;
  }
  return false;
}

// Sorts the summands of one side of the guard, which must move in this direction.
static void split(Arena *arena, const Expr *side, Block body, Move move, Progress *progress) {
  if (side->kind == EXPR_ADD || side->kind == EXPR_SUBTRACT) {
    Move opposite = move == MOVE_UP ? MOVE_DOWN : MOVE_UP;
    split(arena, side->operands.items[0], body, move, progress);
    split(arena, side->operands.items[1], body, side->kind == EXPR_ADD ? move : opposite, progress);
  } else if (is_counter(side, body, move)) {
    PUSH(arena, progress->counters, side);
  } else {
    PUSH(arena, progress->limits, side);
  }
}

static Progress find(Arena *arena, const Expr *guard, Block body) {
  const Expr *const *operands = guard->operands.items;
  if (guard->kind == EXPR_AND) {
    Progress first = find(arena, operands[0], body);
    return first.counters.count ? first : find(arena, operands[1], body);
  }
  if (guard->kind < EXPR_LESS || guard->kind > EXPR_GREATER_EQUAL) return (Progress){0};
  bool greater = guard->kind >= EXPR_GREATER;
  bool strict = guard->kind == EXPR_LESS || guard->kind == EXPR_GREATER;
  const Expr *low = operands[greater], *high = operands[!greater];
  Progress progress = {0};
  split(arena, low, body, MOVE_UP, &progress);
  split(arena, high, body, MOVE_DOWN, &progress);
  if (!progress.counters.count && is_counter(high, body, MOVE_HALVE) &&
      SIDE_CONDITION(cost_halving_stays_positive, is_at_least(low, !strict))) {
    progress = (Progress){.halves = true};
    PUSH(arena, progress.counters, high);
  }
  bool ends = SIDE_CONDITION(cost_every_round_moves, always_moves(body, progress.counters));
  return ends ? progress : (Progress){0};
}

Progress while_progress(Arena *arena, const Stmt *loop) {
  return find(arena, loop->value, loop->body);
}
