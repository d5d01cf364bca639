// Calls: of routines, oracles, random functions and built-in functions; and fresh instances.
#include "games/check/checker.h"

static size_t argument_count(const Node *node) {
  return node->kind == NODE_CALL ? node->count - 1 : 0;
}

void note_reach(Checker *checker, Reach reach) {
  if (reach.calls > checker->reach.calls) checker->reach.calls = reach.calls;
  if (reach.depth > checker->reach.depth) checker->reach.depth = reach.depth;
  checker->reach.draws |= reach.draws;
  checker->reach.logical |= reach.logical;
}

static bool may_draw(Checker *checker, Span span, const char *name) {
  checker->reach.draws = true;
  if (!checker->place.pure) return true;
  bool fun = checker->routine && checker->routine->kind == ROUTINE_FUN;
  return report_error(checker, span, fun ? "declare a `proc` instead" : NULL,
                      "`%s` may draw or change state, which is not allowed in %s", name,
                      checker->place.pure);
}

static void *miscounted(Checker *checker, const Node *node, const char *name,
                        const Variable *const *inputs, size_t count) {
  Text form = {.arena = checker->arena};
  text_format(&form, "it is `%s(", name);
  for (size_t i = 0; i < count; i++)
    text_format(&form, "%s%s: %s", i ? ", " : "", inputs[i]->name,
                inputs[i]->type ? type_phrase(checker, inputs[i]->type) : "?");
  text_add(&form, ")`");
  return report_error(checker, node->span, text_string(&form),
                      "`%s` takes %zu argument%s, but gets %zu", name, count, count == 1 ? "" : "s",
                      argument_count(node));
}

static Expr *with_arguments(Checker *checker, Expr *call, const Node *node,
                            const Variable *const *inputs, size_t count) {
  bool sound = call;
  for (size_t i = 0; i < count; i++) {
    const Node *given = node->items[i + 1];
    const Expr *argument = inputs[i]->ghost && !checker->place.logic
                               ? expect_ghost(checker, given, inputs[i]->type, "a ghost input")
                               : expect_type(checker, given, inputs[i]->type);
    sound = sound && argument;
    if (sound) PUSH(checker->arena, call->operands, argument);
  }
  return sound ? call : NULL;
}

static const Expr *call_routine(Checker *checker, const Node *node, const Routine *routine,
                                const Expr *instance) {
  const Frame *frame = &routine->frame;
  Expr *call = typed_expr(checker, instance ? EXPR_ORACLE : EXPR_CALL, node->span, routine->result);
  if (!call) return NULL;
  call->routine = routine;
  if (instance) PUSH(checker->arena, call->operands, instance);
  if (argument_count(node) == frame->input_count)
    return with_arguments(checker, call, node, frame->variables.items, frame->input_count);
  const Type *only = frame->input_count == 1 ? frame->variables.items[0]->type : NULL;
  if (!only || only->kind != TYPE_TUPLE || only->parts.count != argument_count(node))
    return miscounted(checker, node, routine->name, frame->variables.items, frame->input_count);
  const Expr *spread = expect_spread(checker, node, only);
  PUSH(checker->arena, call->operands, spread);
  return spread ? call : NULL;
}

bool same_signature(const Routine *a, const Routine *b) {
  if (a->result != b->result || a->frame.input_count != b->frame.input_count) return false;
  for (size_t i = 0; i < a->frame.input_count; i++)
    if (a->frame.variables.items[i]->type != b->frame.variables.items[i]->type) return false;
  return true;
}

const char *signature_string(Checker *checker, const Routine *routine) {
  Text text = {.arena = checker->arena};
  text_add(&text, "(");
  for (size_t i = 0; i < routine->frame.input_count; i++)
    text_format(&text, "%s%s", i ? ", " : "",
                type_phrase(checker, routine->frame.variables.items[i]->type));
  text_format(&text, ") -> %s", type_phrase(checker, routine->result));
  return text_string(&text);
}

// The first oracle of `wanted` that the game lacks, or has with other types.
static const Routine *missing_oracle(const Game *game, const Game *wanted) {
  for (size_t i = 0; game != wanted && i < wanted->oracles.count; i++) {
    const Routine *oracle = wanted->oracles.items[i], *offered = game_oracle(game, oracle->name);
    if (!offered || !same_signature(oracle, offered)) return oracle;
  }
  return NULL;
}

bool games_match(const Game *a, const Game *b) {
  return a->oracles.count == b->oracles.count && !missing_oracle(a, b);
}

bool game_offers(Checker *checker, Span span, const Game *game, const Game *wanted) {
  if (game != wanted) checker->module->work += game->oracles.count * wanted->oracles.count;
  const Routine *oracle = missing_oracle(game, wanted);
  if (!oracle) return true;
  const Routine *offered = game_oracle(game, oracle->name);
  if (!offered)
    return report_error(checker, span, NULL, "`%s` has no oracle `%s`, which `%s` has", game->name,
                        oracle->name, wanted->name);
  return report_error(checker, span, NULL, "the oracle `%s` is %s in `%s`, but %s in `%s`",
                      oracle->name, signature_string(checker, offered), game->name,
                      signature_string(checker, oracle), wanted->name);
}

const Expr *check_instance(Checker *checker, const Node *node, const Symbol *symbol,
                           const Expr *hole) {
  const Game *game = symbol->game;
  size_t count = game->argument_count, given = argument_count(node);
  const Type *last = count ? game->fields.items[count - 1]->type : NULL;
  bool fills = hole && last && last->kind == TYPE_GAME;
  if (given != count && !(fills && given + 1 == count))
    return miscounted(checker, node, game->name, game->fields.items, count);
  // In a chain of games, naming one draws nothing yet.
  if (!checker->place.names_games && !may_draw(checker, node->span, game->name)) return NULL;
  note_reach(checker, symbol->reach);
  Expr *instance =
      with_arguments(checker, typed_expr(checker, EXPR_GAME, node->span, game_type(checker, game)),
                     node, game->fields.items, count - fills);
  if (!instance) return NULL;
  instance->game = game;
  if (!fills) return instance;
  Expr placed = *hole;
  placed.span = node->span;
  const Expr *inner = given == count ? check_game_expr(checker, node->items[count], hole)
                                     : arena_copy(checker->arena, &placed, 1, sizeof placed);
  PUSH(checker->arena, instance->operands, inner);
  return conform_expr(checker, inner, last) ? instance : NULL;
}

const Routine *find_oracle(Checker *checker, const Game *game, const Node *name) {
  checker->module->work += game->oracles.count;
  const Routine *oracle = game_oracle(game, name->name);
  if (oracle) return oracle;
  Spelling spelling = {.wanted = name->name};
  EACH (i, game->oracles) spelling_offer(&spelling, game->oracles.items[i]->name);
  return report_error(checker, name->mark, spelling_fix(checker, &spelling, NULL),
                      "`%s` has no oracle `%s`", game->name, name->name);
}

static const Expr *call_oracle(Checker *checker, const Node *node) {
  const Node *callee = node->items[0];
  const Symbol *named = peek_symbol(checker, callee->items[0]);
  const char *fix = "take the game as an input, as in `proc A(O: Game)`, and call `O.f(x)`";
  if (named && named->declaration->node->kind == NODE_GAME)
    return report_error(checker, callee->span, fix,
                        "an oracle is called on an instance, not on the game's name");
  const Expr *instance = check_expr(checker, callee->items[0], NULL);
  if (!instance) return NULL;
  if (instance->type->kind != TYPE_GAME)
    return report_error(
        checker, callee->mark,
        method_fix(checker, instance->type, callee, node->count > 1 ? node->items[1] : NULL),
        "%s is no game, and has no oracle `%s`", type_phrase(checker, instance->type),
        callee->name);
  if (instance->kind != EXPR_VARIABLE)
    return report_error(checker, callee->span, fix, "an oracle is called on a variable");
  const Routine *oracle = find_oracle(checker, instance->type->game, callee);
  return oracle && may_draw(checker, callee->span, oracle->name)
             ? call_routine(checker, node, oracle, instance)
             : NULL;
}

static const Expr *apply(Checker *checker, const Node *node, const Variable *function) {
  if (!may_draw(checker, node->span, function->name)) return NULL;
  Expr *point = typed_unary(checker, EXPR_APPLY, node->span, function->type->parts.items[1],
                            expect_spread(checker, node, function->type->parts.items[0]));
  if (point) point->variable = function;
  return point;
}

static const Expr *built_some(Checker *checker, const Node *node, const Type *hint) {
  const Expr *value = check_expr(checker, node->items[1],
                                 hint && hint->kind == TYPE_OPTION ? hint->parts.items[0] : NULL);
  return value
             ? typed_unary(checker, EXPR_SOME, node->span,
                           wrapped_type(checker, node->span, TYPE_OPTION, value->type, NULL), value)
             : NULL;
}

static const Expr *built_card(Checker *checker, const Node *node) {
  const Type *integer = checker->module->integer;
  if (is_type(checker, node->items[1])) {
    const Type *counted = check_value_type(checker, node->items[1]);
    if (counted && !type_is_finite(counted))
      return report_error(checker, node->span, NULL, "%s is not finite",
                          type_phrase(checker, counted));
    Expr *card = counted ? typed_expr(checker, EXPR_TYPE_CARD, node->span, integer) : NULL;
    if (card) card->counted = counted;
    return card;
  }
  const Expr *operand = check_expr(checker, node->items[1], NULL);
  if (operand && operand->type->kind != TYPE_SET && operand->type->kind != TYPE_MAP)
    return report_error(checker, operand->span,
                        type_is_sequence(operand->type) ? "write `len`" : NULL,
                        "`card` counts a set, a map or a type, but this is a value of %s",
                        type_phrase(checker, operand->type));
  return typed_unary(checker, EXPR_CARD, node->span, integer, operand);
}

static const Expr *built_log(Checker *checker, const Node *node) {
  if (!checker->place.logic)
    return report_error(
        checker, node->span,
        "a program cannot compute a discrete logarithm: keep the exponent in a variable",
        "`log` is for claims and proofs only, never for code");
  checker->reach.logical = true;
  const Expr *element = check_expr(checker, node->items[1], NULL);
  if (!element) return NULL;
  if (element->type->kind != TYPE_GROUP)
    return report_error(checker, element->span, NULL,
                        "`log` takes an element of a group, but this is %s",
                        type_phrase(checker, element->type));
  return typed_unary(checker, EXPR_LOG, node->span,
                     sized_type(checker, TYPE_MODULAR, element->type->size), element);
}

static const Expr *built_in(Checker *checker, const Node *node, const Type *hint) {
  enum { SOME, ZEROS, ONES, CARD, LOG, ABS, CALLS, LEN, TOTAL, POLY, UNKNOWN };
  static const char *const names[] = {"some", "zeros", "ones", "card",  "log",
                                      "abs",  "calls", "len",  "total", "poly"};
  const Node *callee = node->items[0];
  size_t which = 0;
  while (which < UNKNOWN && strcmp(names[which], callee->name) != 0) which++;
  const Declared *binding = find_variable(checker, callee->name);
  if (which == UNKNOWN && binding && !binding->variable.type) return NULL;
  if (which == UNKNOWN && binding)
    return report_error(checker, callee->span, "index with `x[i]`, and multiply with `*`",
                        "`%s` is %s, and cannot be called", callee->name,
                        type_phrase(checker, binding->variable.type));
  if (which == UNKNOWN) return report_unknown(checker, callee, NULL);
  bool two = which == TOTAL || which == POLY;
  if (argument_count(node) != (two ? 2 : 1))
    return report_error(checker, node->span, NULL, "`%s` takes %s, but gets %zu", callee->name,
                        two ? "2 arguments" : "1 argument", argument_count(node));
  const Type *number = hint == checker->module->rational ? hint : checker->module->integer;
  switch (which) {
  case SOME: return built_some(checker, node, hint);
  case CARD: return built_card(checker, node);
  case LOG: return built_log(checker, node);
  case CALLS: return check_calls(checker, node);
  case TOTAL: return check_total(checker, node);
  case LEN: return check_length(checker, node);
  case POLY: return check_poly(checker, node);
  case ABS:
    return typed_unary(checker, EXPR_ABS, node->span, number,
                       expect_type(checker, node->items[1], number));
  default:
    return typed_expr(
        checker, which == ZEROS ? EXPR_ZEROS : EXPR_ONES, node->span,
        sized_type(checker, TYPE_BITS, check_size(checker, node->items[1], TYPE_BITS)));
  }
}

static const Expr *call_symbol(Checker *checker, const Node *node, const Symbol *symbol) {
  if (!symbol) return NULL;
  if (symbol->kind == SYMBOL_GAME) return check_instance(checker, node, symbol, NULL);
  if (symbol->kind != SYMBOL_ROUTINE)
    return report_error(checker, node->items[0]->span,
                        symbol->kind == SYMBOL_TYPE ? "convert with `e as T`" : NULL,
                        "`%s` is %s, and cannot be called", symbol->name, symbol_noun(symbol));
  const Routine *routine = symbol->routine;
  if (routine->ghost && !checker->place.logic)
    return report_error(checker, node->items[0]->span,
                        "only claims, proofs and what is ghost may call it",
                        "`%s` is a ghost fun, which code cannot call", symbol->name);
  if (routine->labelled && checker->module->options.monitor)
    routine = monitored_routine(checker, routine);
  bool in_fun =
      checker->routine && checker->routine->kind == ROUTINE_FUN && !checker->routine->ghost;
  bool effects = symbol->reach.draws || routine->game || (in_fun && routine->kind != ROUTINE_FUN);
  if (effects && !may_draw(checker, node->items[0]->span, routine->name)) return NULL;
  note_reach(checker, symbol->reach);
  return call_routine(checker, node, routine, NULL);
}

// Whether a proc draws is not known until its end.
static const Expr *call_self(Checker *checker, const Node *node) {
  const Routine *routine = checker->routine;
  if (routine->kind == ROUTINE_PROC && checker->place.pure)
    return report_error(checker, node->span, NULL, "`%s` cannot call itself in %s", checker->self,
                        checker->place.pure);
  return call_routine(checker, node, routine, NULL);
}

const Expr *check_call(Checker *checker, const Node *node, const Type *hint) {
  const Node *callee = node->items[0];
  if (callee->kind == NODE_MONITORED)
    return call_symbol(checker, node, find_labelled(checker, callee));
  if (callee->kind == NODE_NAME && checker->self && !strcmp(callee->name, checker->self))
    return call_self(checker, node);
  if (is_side_path(checker, callee)) {
    const Expr *table = check_side_path(checker, callee);
    if (table && table->type->kind != TYPE_MAP)
      return report_error(checker, callee->span, NULL, "this is %s, and cannot be called",
                          type_phrase(checker, table->type));
    return check_index(checker, node, table);
  }
  if (callee->kind == NODE_MEMBER)
    return names_symbol(checker, callee) ? call_symbol(checker, node, find_symbol(checker, callee))
                                         : call_oracle(checker, node);
  Declared *binding = find_variable(checker, callee->name);
  if (binding && binding->waiting) return read_variable(checker, binding, callee->span);
  if (binding && binding->variable.type && binding->variable.type->kind == TYPE_FUNCTION)
    return apply(checker, node, &binding->variable);
  // An oracle may be named after the global routine that it calls.
  Symbol *symbol = scope_symbol(checker->scope, callee->name);
  Symbol *member = checker->game ? name_get(&checker->game->members, callee->name) : NULL;
  NodeKind global = symbol ? symbol->declaration->node->kind : NODE_LIST;
  if (member &&
      (member->declaration->node->kind == NODE_PROC || (global != NODE_FUN && global != NODE_PROC)))
    symbol = member;
  return symbol ? call_symbol(checker, node, symbol_ready(checker, symbol, callee->span))
                : built_in(checker, node, hint);
}
