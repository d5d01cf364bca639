// `monitored p` and `noninterference(p)`.
#include "games/check/checker.h"

#include "games/tree/labels.h"

typedef struct {
  Checker *checker;
  const Routine *original;
  Routine *copy;
} Watch;

static const Expr *watch_expr(Watch *watch, const Expr *expr) {
  if (!expr || (!expr->operands.count && expr->kind != EXPR_CALL)) return expr;
  Arena *arena = watch->checker->arena;
  Expr *copy = arena_copy(arena, expr, 1, sizeof *expr);
  copy->operands = (Exprs){0};
  EACH (i, expr->operands) PUSH(arena, copy->operands, watch_expr(watch, expr->operands.items[i]));
  if (expr->kind == EXPR_CALL && expr->routine == watch->original)
    copy->routine = watch->copy;
  else if (expr->kind == EXPR_CALL && expr->routine->labelled)
    copy->routine = monitored_routine(watch->checker, expr->routine);
  return copy;
}

static bool leaves(Block block) {
  const Stmt *last = block.count ? block.items[block.count - 1] : NULL;
  if (!last) return false;
  if (last->kind == STMT_IF) return leaves(last->body) && leaves(last->otherwise);
  return last->kind == STMT_RETURN ||
         (last->kind == STMT_ASSERT && last->value->kind == EXPR_BOOL && !last->value->truth);
}

// Nothing is kept after a stop, since it might read what the stopped statement would have set.
static Block watch_block(Watch *watch, Block block, bool high_counter) {
  Checker *checker = watch->checker;
  Block watched = {0};
  for (size_t i = 0; i < block.count && !leaves(watched); i++) {
    const Stmt *stmt = block.items[i];
    Stmt *copy = arena_copy(checker->arena, stmt, 1, sizeof *stmt);
    PUSH(checker->arena, watched, copy);
    const char *cause = statement_flow(checker->arena, watch->original, stmt, high_counter).cause;
    if (cause) {
      *copy = (Stmt){.kind = STMT_ASSERT,
                     .span = stmt->span,
                     .flow = cause,
                     .value = typed_expr(checker, EXPR_BOOL, stmt->span, checker->module->boolean)};
      continue;
    }
    const Expr **parts[] = {&copy->target, &copy->value, &copy->low, &copy->high, &copy->excluded};
    for (size_t j = 0; j < sizeof parts / sizeof *parts; j++)
      *parts[j] = watch_expr(watch, *parts[j]);
    bool inner = high_counter || guard_is_high(stmt);
    copy->body = watch_block(watch, stmt->body, inner);
    copy->otherwise = watch_block(watch, stmt->otherwise, inner);
  }
  return watched;
}

const Routine *monitored_routine(Checker *checker, const Routine *routine) {
  Module *module = checker->module;
  if (routine->monitors) return routine;
  const Routine *known = map_get(&module->monitored, &routine, sizeof routine);
  if (known) return known;
  Watch watch = {checker, routine, arena_copy(checker->arena, routine, 1, sizeof *routine)};
  watch.copy->name = arena_format(checker->arena, "monitored %s", routine->name);
  watch.copy->monitors = routine;
  watch.copy->body = watch_block(&watch, routine->body, false);
  watch.copy->index = module->program.routines.count;
  PUSH(checker->arena, module->program.routines, watch.copy);
  *map_slot(checker->arena, &module->monitored, &routine, sizeof routine) = watch.copy;
  return watch.copy;
}

const Symbol *find_labelled(Checker *checker, const Node *node) {
  bool monitored = node->kind == NODE_MONITORED;
  const Symbol *symbol = find_symbol(checker, monitored ? node->items[0] : node);
  if (!symbol) return NULL;
  if (symbol->kind != SYMBOL_ROUTINE || !symbol->routine->labelled)
    return report_error(checker, node->span,
                        "mark its secret inputs, as in `proc p(high h: int, l: int)`",
                        "`%s` is no proc with labels", symbol->name);
  if (!monitored) return symbol;
  Symbol *copy = arena_copy(checker->arena, symbol, 1, sizeof *symbol);
  copy->routine = monitored_routine(checker, symbol->routine);
  return copy;
}

bool is_noninterference(const Checker *checker, const Node *claim) {
  const Node *node = claim->items[CHILD_LEFT];
  return !claim->items[CHILD_RIGHT] && node->kind == NODE_CALL &&
         node->items[0]->kind == NODE_NAME && !strcmp(node->items[0]->name, "noninterference") &&
         !scope_symbol(checker->scope, "noninterference");
}

static const Expr *add_input(Checker *checker, const Variable *input, Span span) {
  const char *name = input->name;
  while (find_variable(checker, name)) name = arena_format(checker->arena, "%s'", name);
  Declared *binding = new_binding(checker, name, span, input->type);
  binding->fixed = "a variable of the claim";
  binding->assigned = true;
  binding->variable.slot = checker->frame->input_count++;
  PUSH(checker->arena, checker->frame->variables, &binding->variable);
  name_set(checker->arena, &checker->locals, name, binding);
  return typed_variable(checker, span, &binding->variable);
}

bool state_noninterference(Checker *checker, Claim *claim, const Node *node) {
  const Node *call = node->items[CHILD_LEFT];
  if (call->count != 2 || claim->frame.variables.count || node->items[CHILD_ENSURES])
    return report_error(checker, call->span, "its variables are named after the proc's inputs",
                        "this claim has the form `lemma name: noninterference(p);`");
  const Symbol *symbol = find_labelled(checker, call->items[1]);
  if (!symbol) return false;
  const Routine *routine = symbol->routine;
  if (routine->high_result)
    return report_error(checker, call->span, NULL,
                        "the result of `%s` is high, so there is nothing to observe", symbol->name);
  note_reach(checker, symbol->reach);
  Exprs arguments[2] = {{0}, {0}};
  const Variable *const *inputs = routine->frame.variables.items;
  for (size_t i = 0; i < routine->frame.input_count; i++)
    PUSH(checker->arena, arguments[SIDE_LEFT], add_input(checker, inputs[i], call->span));
  EACH (i, arguments[SIDE_LEFT])
    PUSH(checker->arena, arguments[SIDE_RIGHT],
         inputs[i]->high ? add_input(checker, inputs[i], call->span)
                         : arguments[SIDE_LEFT].items[i]);
  for (Side side = SIDE_LEFT; side <= SIDE_RIGHT; side++) {
    Expr run = {.kind = EXPR_CALL,
                .span = call->span,
                .type = routine->result,
                .operands = arguments[side],
                .routine = routine};
    claim->sides[side] = arena_copy(checker->arena, &run, 1, sizeof run);
  }
  claim->kind = CLAIM_EQUIVALENT;
  claim->partial = true;
  claim->secured = routine;
  return true;
}
