// What a block of the source assigns, also through the procs of its game.
#include "prhl/search/reductions/code.h"

static void survey_target(BlockSurvey *survey, const Expr *target) {
  if (target->kind == EXPR_TUPLE)
    EACH (i, target->operands) survey_target(survey, target->operands.items[i]);
  else
    *map_slot(survey->arena, &survey->seen, &target_root(target)->variable, sizeof(void *)) =
        survey;
}

static void survey_stmt(void *data, const Stmt *stmt) {
  BlockSurvey *survey = data;
  survey->returns |= stmt->kind == STMT_RETURN;
  if (stmt->target) survey_target(survey, stmt->target);
}

static void survey_expr(void *data, const Expr *expr) {
  BlockSurvey *survey = data;
  if (expr->kind != EXPR_CALL || !expr->routine->game ||
      map_get(&survey->seen, &expr->routine, sizeof(void *)))
    return;
  *map_slot(survey->arena, &survey->seen, &expr->routine, sizeof(void *)) = survey;
  bool returns = survey->returns;
  survey_block(survey, expr->routine->body);
  survey->returns = returns;
}

void survey_block(BlockSurvey *survey, Block block) {
  walk_block(&(Visitor){survey_expr, survey_stmt, survey}, block);
}

bool survey_assigns(const BlockSurvey *survey, const Variable *variable) {
  return map_get(&survey->seen, &variable, sizeof variable);
}
