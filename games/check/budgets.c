// What an adversary may spend: `calls(o)` and `total(o, e)`.
#include "games/check/checker.h"

static Expr *budget_of(Checker *checker, ExprKind kind, const Node *node) {
  const char *word = node->items[0]->name;
  if (!checker->place.budget)
    return report_error(checker, node->span, "to count calls in a game, keep a field",
                        "`%s` belongs in the bound of `Adv`, or in the steps of a proof", word);
  if (node->items[1]->kind != NODE_NAME)
    return report_error(checker, node->items[1]->span, NULL, "`%s` takes the name of an oracle",
                        word);
  const Routine *oracle = find_oracle(checker, checker->place.budget, node->items[1]);
  Expr *budget = oracle ? typed_expr(checker, kind, node->span, checker->module->integer) : NULL;
  if (budget) budget->routine = oracle;
  return budget;
}

const Expr *check_calls(Checker *checker, const Node *node) {
  return budget_of(checker, EXPR_CALLS, node);
}

// Checks `e` as the body of a fun that has the oracle's inputs.
static const Expr *check_summand(Checker *outer, const Node *node, const Routine *oracle,
                                 Frame *frame) {
  Checker checker = checker_start(outer->module, outer->scope, frame);
  checker.place = (Place){.pure = "`total`"};
  for (; frame->input_count < oracle->frame.input_count; frame->input_count++) {
    const Variable *input = oracle->frame.variables.items[frame->input_count];
    Declared *binding = new_binding(&checker, input->name, input->span, input->type);
    binding->variable.slot = input->slot;
    binding->assigned = true;
    PUSH(checker.arena, frame->variables, &binding->variable);
    PUSH(checker.arena, checker.declared, binding);
    name_set(checker.arena, &checker.locals, input->name, binding);
  }
  const Expr *value = expect_type(&checker, node, checker.module->integer);
  note_reach(outer, checker.reach);
  return value;
}

const Expr *check_total(Checker *checker, const Node *node) {
  Module *module = checker->module;
  Expr *total = budget_of(checker, EXPR_TOTAL, node);
  if (!total) return NULL;
  const Routine *oracle = total->routine;
  Routine *summand = NEW(checker->arena, Routine);
  *summand = (Routine){
      .kind = ROUTINE_FUN, .span = node->span, .result = module->integer, .game = oracle->game};
  Stmt body = {.kind = STMT_RETURN,
               .span = node->items[2]->span,
               .value = check_summand(checker, node->items[2], oracle, &summand->frame)};
  if (!body.value) return NULL;
  PUSH(checker->arena, summand->body, arena_copy(checker->arena, &body, 1, sizeof body));
  summand->name = arena_format(checker->arena, "total(%s, %s)", oracle->name,
                               expr_string(checker->arena, body.value));
  // Two imports may print different declarations alike, so the scope is part of the key.
  const char *key = arena_format(checker->arena, "%zu %p %s", oracle->index, (void *)checker->scope,
                                 summand->name);
  total->summand = name_get(&module->summands, key);
  if (total->summand) return total;
  summand->index = module->program.routines.count;
  PUSH(checker->arena, module->program.routines, summand);
  name_set(checker->arena, &module->summands, key, summand);
  total->summand = summand;
  return total;
}
