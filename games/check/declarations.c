// The declarations of a file: their names first, then each in its turn.
#include "games/check/checker.h"

#include "games/tree/constants.h"
#include "games/tree/walk.h"

static Symbol *own_symbol(Checker *checker, const Declaration *declaration, const char *name) {
  Symbol *symbol =
      name_get(checker->game ? &checker->game->members : &checker->scope->symbols, name);
  if (symbol && symbol->declaration == declaration) return symbol;
  // The name was taken. The declaration is still checked, for nobody's use.
  symbol = NEW(checker->arena, Symbol);
  *symbol = (Symbol){.name = name, .declaration = (Declaration *)declaration};
  return symbol;
}

static void fill_param(Checker *checker, Symbol *symbol, bool prime) {
  Sizes *sizes = checker->module->sizes;
  const Expr *value = symbol->value;
  if (!value) return;
  bool is_prime = value->kind == EXPR_PARAM
                      ? value->param->prime
                      : value->kind == EXPR_NUMBER && constant_is_prime(value->number);
  if (prime && !is_prime)
    report_error(checker, symbol->fill, "give a prime number, or a `prime` parameter",
                 "`%s` must be prime, but %s need not be", symbol->name,
                 expr_string(checker->arena, value));
  else if (!size_at_least(sizes, value, NULL, 1))
    report_error(checker, symbol->fill, NULL, "`%s` must be at least 1, but %s is not%s",
                 symbol->name, expr_string(checker->arena, value),
                 size_failure(checker, value, NULL, 1));
  else
    symbol->kind = SYMBOL_VALUE;
}

static void add_param(Checker *checker, Symbol *symbol, Span span, bool prime) {
  Module *module = checker->module;
  Param *param = NEW(checker->arena, Param);
  *param = (Param){full_name(checker, symbol->name), span, module->program.params.count, prime};
  PUSH(checker->arena, module->program.params, param);
  sizes_add_param(module->sizes, param);
  Expr *value = typed_expr(checker, EXPR_PARAM, span, module->integer);
  if (value) value->param = param;
  symbol->value = value;
  symbol->kind = SYMBOL_VALUE;
}

static bool is_beyond_params(const Expr *expr) {
  return expr->kind == EXPR_CALL || expr->kind == EXPR_TYPE_CARD ||
         expr->kind == EXPR_COMPREHENSION || expr->kind == EXPR_GENERATOR;
}

static bool mentions_param_from(const Expr *expr, size_t first) {
  EACH (i, expr->operands)
    if (mentions_param_from(expr->operands.items[i], first)) return true;
  return expr->kind == EXPR_PARAM && expr->param->index >= first;
}

// A condition on nothing but what `with` filled in restricts nothing: it has to be proved.
static void add_condition(Checker *checker, const Expr *condition, const char *param) {
  Module *module = checker->module;
  const Scope *scope = checker->scope;
  if (scope->has_fills && condition->kind == EXPR_AND) {
    EACH (i, condition->operands) add_condition(checker, condition->operands.items[i], param);
  } else if (!scope->has_fills || mentions_param_from(condition, scope->first_param)) {
    PUSH(checker->arena, module->program.conditions, condition);
    bool possible = !sizes_contradictory(module->sizes);
    sizes_assume(module->sizes, condition);
    if (possible && sizes_contradictory(module->sizes))
      report_warning(checker, condition->span, "no claim about them will be proved",
                     "no parameters meet this condition");
  } else if (!sizes_entail(module->sizes, condition)) {
    Claim *claim = NEW(checker->arena, Claim);
    *claim = (Claim){.kind = CLAIM_HOLDS,
                     .role = ROLE_OBLIGATION,
                     .span = condition->span,
                     .formula = condition};
    const char *name = arena_format(checker->arena, "where_%s", param);
    for (size_t i = 2; scope_claim(scope, name); i++)
      name = arena_format(checker->arena, "where_%s_%zu", param, i);
    add_claim(checker, claim, name);
  }
}

static void check_param(Checker *checker, const Declaration *declaration) {
  const Node *node = declaration->node, *names = node->items[0];
  bool prime = !strcmp(node->name, "prime");
  EACH (i, *names) {
    Symbol *symbol = own_symbol(checker, declaration, names->items[i]->name);
    if (symbol->filled)
      fill_param(checker, symbol, prime);
    else
      add_param(checker, symbol, names->items[i]->mark, prime);
    if (symbol->kind == SYMBOL_PENDING) return;
  }
  checker->place.pure = "`where`";
  const Expr *condition =
      node->items[1] ? expect_type(checker, node->items[1], checker->module->boolean) : NULL;
  const Expr *beyond = condition ? expr_find(condition, is_beyond_params) : NULL;
  if (beyond)
    report_error(checker, beyond->span, "state it as an `axiom`",
                 "`where` speaks of numbers and parameters only");
  else if (condition)
    add_condition(checker, condition, names->items[0]->name);
}

static void check_group(Checker *checker, const Declaration *declaration) {
  const Node *node = declaration->node;
  const Expr *order = check_size(checker, node->items[0], TYPE_GROUP);
  Symbol *group = own_symbol(checker, declaration, node->name),
         *generator = own_symbol(checker, declaration, node->items[1]->name);
  if (!order || group == generator) return;
  if (!group->filled)
    group->type = named_type(checker->module, TYPE_GROUP, full_name(checker, group->name), order,
                             full_name(checker, generator->name));
  if (!group->type) return;
  if (group->type->kind != TYPE_GROUP || group->type->size != order) {
    report_error(checker, group->fill, "fill in its order too", "`%s` must be a group of order %s",
                 group->name, expr_string(checker->arena, order));
  } else if (generator->filled &&
             !(group->filled && generator->value && generator->value->kind == EXPR_GENERATOR &&
               generator->value->type == group->type)) {
    report_error(checker, generator->fill, "fill in the group, and its generator follows",
                 "`%s` must be the generator of `%s`", generator->name, group->name);
  } else {
    group->kind = SYMBOL_TYPE;
    generator->kind = SYMBOL_VALUE;
    generator->filled = group->filled;
    generator->value = typed_expr(checker, EXPR_GENERATOR, node->span, group->type);
  }
}

static void check_type_declaration(Checker *checker, const Node *node, Symbol *symbol) {
  if (node->items[0])
    symbol->type = check_value_type(checker, node->items[0]);
  else if (!symbol->filled)
    symbol->type =
        named_type(checker->module, TYPE_ABSTRACT, full_name(checker, node->name), NULL, NULL);
  else if (symbol->type && !type_is_finite(symbol->type))
    symbol->type = report_error(checker, symbol->fill, NULL, "`%s` must be finite, but %s is not",
                                symbol->name, type_phrase(checker, symbol->type));
  if (symbol->type) symbol->kind = SYMBOL_TYPE;
}

static void dispatch(Checker *checker, const Declaration *declaration) {
  const Node *node = declaration->node;
  switch (node->kind) {
  case NODE_PARAM: check_param(checker, declaration); break;
  case NODE_GROUP: check_group(checker, declaration); break;
  case NODE_TYPE:
    check_type_declaration(checker, node, own_symbol(checker, declaration, node->name));
    break;
  case NODE_FUN:
  case NODE_PROC:
  case NODE_ORACLE:
    check_routine(checker, node, own_symbol(checker, declaration, node->name));
    break;
  case NODE_GAME: check_game(checker, node, own_symbol(checker, declaration, node->name)); break;
  case NODE_IMPORT:
    check_import(checker, node, node->name ? own_symbol(checker, declaration, node->name) : NULL);
    break;
  case NODE_EXERCISE: check_exercise(checker, node); break;
  case NODE_ANSWER: check_answer(checker, node); break;
  default: check_claim_declaration(checker, node);
  }
}

void check_declaration(Module *module, Declaration *declaration) {
  if (declaration->state != WAITING || module->stopped) return;
  Frame unused = {0};
  Checker checker = checker_start(module, declaration->scope, &unused);
  checker.game = declaration->game;
  declaration->state = CHECKING;
  if (!declaration->node->broken) dispatch(&checker, declaration);
  declaration->state = CHECKED;
}

static void declare_symbol(Checker *checker, Declaration *declaration, const Node *name) {
  Scope *scope = checker->scope;
  if (!name->name || !*name->name) return;
  const Symbol *taken = name_get(&scope->symbols, name->name);
  if (taken) {
    report_error(checker, name->mark, "choose another name", "`%s` is already %s, on line %zu",
                 name->name, symbol_noun(taken), span_position(taken->span).line);
  } else if (!strcmp(name->name, "none") || !strcmp(name->name, "bool") ||
             !strcmp(name->name, "int")) {
    report_error(checker, name->mark, "choose another name", "`%s` is built in", name->name);
  } else {
    Symbol *symbol = NEW(checker->arena, Symbol);
    *symbol = (Symbol){.name = name->name, .span = name->mark, .declaration = declaration};
    name_set(checker->arena, &scope->symbols, symbol->name, symbol);
    PUSH(checker->arena, scope->listed, symbol);
  }
}

void declare_file(Module *module, Scope *scope, const Node *file) {
  Checker checker = checker_start(module, scope, NULL);
  module->errors += file->broken;
  scope->incomplete = file->broken;
  for (size_t i = 0; i < file->count && !module->stopped; i++) {
    const Node *node = file->items[i];
    Declaration *declaration = NEW(module->arena, Declaration);
    *declaration = (Declaration){.node = node, .scope = scope};
    PUSH(module->arena, scope->declarations, declaration);
    module->declarations += node->kind == NODE_PARAM ? node->items[0]->count : 1;
    if (module->declarations > LIMIT_DECLARATIONS)
      report_limit(&checker, node->mark, "this is", LIMIT_DECLARATIONS, "declarations");
    for (size_t j = 0; node->kind == NODE_PARAM && j < node->items[0]->count && !module->stopped;
         j++)
      declare_symbol(&checker, declaration, node->items[0]->items[j]);
    if (node->kind != NODE_PARAM && node->kind < NODE_LEMMA)
      declare_symbol(&checker, declaration, node);
    if (node->kind == NODE_GROUP) declare_symbol(&checker, declaration, node->items[1]);
  }
}

void check_file(Module *module, Scope *scope) {
  EACH (i, scope->declarations) check_declaration(module, scope->declarations.items[i]);
}
