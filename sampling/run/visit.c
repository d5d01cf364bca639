#include "sampling/run/visit.h"

static bool enters(Tour *tour, const void *declaration) {
  if (!tour->arena || !declaration) return false;
  void **seen = map_slot(tour->arena, &tour->entered, &declaration, sizeof declaration);
  if (*seen) return false;
  *seen = tour;
  return true;
}

static void visit_routine(Tour *tour, const Routine *routine) {
  if (enters(tour, routine)) visit_block(tour, routine->body);
}

void visit_expr(Tour *tour, const Expr *expr) {
  if (!expr || (tour->expr && !tour->expr(tour->context, expr))) return;
  visit_block(tour, expr->body);
  EACH (i, expr->operands) visit_expr(tour, expr->operands.items[i]);
  if (expr->kind == EXPR_CALL) visit_routine(tour, expr->routine);
  if (expr->kind == EXPR_TOTAL) visit_routine(tour, expr->summand);
  if (expr->kind != EXPR_GAME || !enters(tour, expr->game)) return;
  visit_block(tour, expr->game->setup);
  EACH (i, expr->game->oracles) visit_routine(tour, expr->game->oracles.items[i]);
}

void visit_block(Tour *tour, Block block) {
  EACH (i, block) {
    const Stmt *stmt = block.items[i];
    if (tour->stmt && !tour->stmt(tour->context, stmt)) continue;
    const Expr *parts[] = {stmt->target, stmt->value, stmt->excluded, stmt->low, stmt->high};
    for (size_t j = 0; j < sizeof parts / sizeof *parts; j++) visit_expr(tour, parts[j]);
    visit_block(tour, stmt->body);
    visit_block(tour, stmt->otherwise);
  }
}

void visit_claim(Tour *tour, const Claim *claim) {
  visit_expr(tour, claim->requires);
  visit_expr(tour, claim->formula);
  if (claim->kind == CLAIM_HOLDS) return;
  visit_expr(tour, claim->sides[SIDE_LEFT]);
  visit_expr(tour, claim->sides[SIDE_RIGHT]);
}

typedef struct {
  ExprKind kind;
  bool found;
} Mention;

static bool look(void *context, const Expr *expr) {
  Mention *mention = context;
  mention->found = mention->found || expr->kind == mention->kind;
  return !mention->found;
}

bool expr_mentions(const Expr *expr, ExprKind kind) {
  Mention mention = {kind, false};
  visit_expr(&(Tour){.expr = look, .context = &mention}, expr);
  return mention.found;
}

bool expr_is_arithmetic(const Expr *expr, bool with_params) {
  if (expr->kind == EXPR_PARAM) return with_params;
  if (expr->type->kind != TYPE_INT ||
      (expr->kind != EXPR_NUMBER && (expr->kind < EXPR_ADD || expr->kind > EXPR_POWER)))
    return false;
  EACH (i, expr->operands)
    if (!expr_is_arithmetic(expr->operands.items[i], with_params)) return false;
  return true;
}
