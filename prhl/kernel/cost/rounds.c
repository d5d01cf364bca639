// Why a `while` ends: its guard keeps a local int on one side of a limit, and every round moves
// that int towards it. A `decreases` clause is only a hint, so it is not read.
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

// Whether every path through the block moves the counter or returns. Sets `*spoilt` if anything
// else writes it.
static bool always_moves(Block block, const Variable *counter, Move move, bool *spoilt) {
  bool moved = false;
  EACH (i, block) {
    const Stmt *stmt = block.items[i];
    bool own = is_move(stmt, counter, move);
    bool then = always_moves(stmt->body, counter, move, spoilt);
    bool otherwise = always_moves(stmt->otherwise, counter, move, spoilt);
    *spoilt |= !own && stmt->target && writes(stmt->target, counter);
    moved |= own || stmt->kind == STMT_RETURN || (then && otherwise);
  }
  return moved;
}

static bool makes_progress(Block body, const Expr *counter, Move move) {
  bool spoilt = false;
  return counter->kind == EXPR_VARIABLE &&
         SIDE_CONDITION(cost_counter_is_local, !counter->variable->is_field) &&
         SIDE_CONDITION(cost_every_round_moves,
                        always_moves(body, counter->variable, move, &spoilt)) &&
         SIDE_CONDITION(cost_counter_only_moves, !spoilt);
}

static Progress find(const Expr *guard, Block body) {
  const Expr *const *operands = guard->operands.items;
  if (guard->kind == EXPR_AND) {
    Progress first = find(operands[0], body);
    return first.counter ? first : find(operands[1], body);
  }
  if (guard->kind < EXPR_LESS || guard->kind > EXPR_GREATER_EQUAL) return (Progress){0};
  bool greater = guard->kind >= EXPR_GREATER;
  bool strict = guard->kind == EXPR_LESS || guard->kind == EXPR_GREATER;
  const Expr *low = operands[greater], *high = operands[!greater];
  if (makes_progress(body, low, MOVE_UP)) return (Progress){low->variable, .limit = high};
  if (makes_progress(body, high, MOVE_DOWN)) return (Progress){high->variable, .limit = low};
  bool halves = SIDE_CONDITION(cost_halving_stays_positive, is_at_least(low, !strict)) &&
                makes_progress(body, high, MOVE_HALVE);
  return (Progress){halves ? high->variable : NULL, low, halves};
}

Progress while_progress(const Stmt *loop) { return find(loop->value, loop->body); }
