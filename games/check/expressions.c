// Expressions: literals, names, collections, and fitting a type to a place.
#include "games/check/checker.h"

#include "games/tree/constants.h"

Expr *typed_expr(Checker *checker, ExprKind kind, Span span, const Type *type) {
  if (!type) return NULL;
  Expr *expr = NEW(checker->arena, Expr);
  *expr = (Expr){.kind = kind, .span = span, .type = type};
  return expr;
}

static Expr *make_over(Checker *checker, ExprKind kind, Span span, const Type *type,
                       Exprs operands) {
  EACH (i, operands)
    if (!operands.items[i]) return NULL;
  Expr *expr = typed_expr(checker, kind, span, type);
  if (expr) expr->operands = operands;
  return expr;
}

Expr *typed_over(Checker *checker, ExprKind kind, Span span, const Type *type,
                 const Expr *const *operands, size_t count) {
  return make_over(
      checker, kind, span, type,
      (Exprs){arena_copy(checker->arena, operands, count, sizeof *operands), count, count});
}

Expr *typed_unary(Checker *checker, ExprKind kind, Span span, const Type *type, const Expr *a) {
  return typed_over(checker, kind, span, type, &a, 1);
}

Expr *typed_binary(Checker *checker, ExprKind kind, Span span, const Type *type, const Expr *a,
                   const Expr *b) {
  return typed_over(checker, kind, span, type, (const Expr *[]){a, b}, 2);
}

Expr *typed_integer(Checker *checker, Span span, long value) {
  Expr *expr = typed_expr(checker, EXPR_NUMBER, span, checker->module->integer);
  if (expr) expr->number = constant_of(checker->arena, value);
  return expr;
}

Expr *typed_variable(Checker *checker, Span span, const Variable *variable) {
  Expr *expr = typed_expr(checker, EXPR_VARIABLE, span, variable->type);
  if (expr) expr->variable = variable;
  return expr;
}

Expr *typed_tuple(Checker *checker, Span span, Exprs parts) {
  Types types = {0};
  EACH (i, parts) PUSH(checker->arena, types, parts.items[i] ? parts.items[i]->type : NULL);
  return make_over(checker, EXPR_TUPLE, span, compound_type(checker, span, TYPE_TUPLE, types, NULL),
                   parts);
}

static bool is(const Type *type, TypeKind kind) { return type && type->kind == kind; }

static const Expr *identity(Checker *checker, Span span, const Type *group) {
  Expr *zero = typed_integer(checker, span, 0);
  if (zero) zero->type = sized_type(checker, TYPE_MODULAR, group->size);
  return typed_binary(checker, EXPR_POWER, span, group,
                      typed_expr(checker, EXPR_GENERATOR, span, group), zero);
}

static const Expr *number(Checker *checker, const Node *node, const Type *hint) {
  if (is(hint, TYPE_GROUP) && !mpz_cmp_ui(node->number, 1))
    return identity(checker, node->span, hint);
  long needed = (long)constant_bits(node->number);
  bool string = is(hint, TYPE_BITS) || is(hint, TYPE_GALOIS);
  if (string && !size_at_least(checker->module->sizes, hint->size, NULL, needed)) {
    const char *when = size_failure(checker, hint->size, NULL, needed),
               *text = span_text(checker, node->span);
    const char *fix = arena_format(checker->arena, "to reduce it, write `%s as %s`", text,
                                   type_phrase(checker, hint));
    if (*when)
      fix = arena_format(checker->arena, "add `where %s >= %ld` to the parameter; or, %s",
                         expr_string(checker->arena, hint->size), needed, fix);
    return report_error(checker, node->span, fix, "%s does not fit in %s%s", text,
                        type_phrase(checker, hint), when);
  }
  bool follows = string || is(hint, TYPE_MODULAR) || is(hint, TYPE_RATIONAL);
  Expr *expr =
      typed_expr(checker, EXPR_NUMBER, node->span, follows ? hint : checker->module->integer);
  if (expr) expr->number = node->number;
  return expr;
}

static const Expr *truth(Checker *checker, const Node *node) {
  Expr *expr = typed_expr(checker, EXPR_BOOL, node->span, checker->module->boolean);
  if (expr) expr->truth = node->token == TOKEN_TRUE;
  return expr;
}

// As in `T[x] == none`.
static bool compares_entry(const Checker *checker, const Node *node) {
  const Node *whole = checker->parent;
  return node->kind == NODE_NAME && whole && whole->kind == NODE_BINARY &&
         whole->items[0]->kind == NODE_INDEX;
}

static void *untyped(Checker *checker, const Node *node, const Type *hint, const char *what,
                     const char *form) {
  if (hint)
    return report_error(checker, node->span,
                        compares_entry(checker, node) ? "for a missing key, test `x not in T`"
                                                      : NULL,
                        "expected %s, but this is %s", type_phrase(checker, hint), what);
  const char *text = span_text(checker, node->span);
  return report_error(
      checker, node->span,
      arena_format(checker->arena, "write `x: %s = %s;` or `%s as %s`", form, text, text, form),
      "nothing here says which type `%s` has", text);
}

const Expr *read_variable(Checker *checker, Declared *binding, Span span) {
  const Variable *variable = binding->original ? binding->original : &binding->variable;
  binding->read = true;
  if (binding->waiting)
    return report_error(checker, span, "fields are set up in order: move it up",
                        "the field `%s` is used before it is set up", variable->name);
  if (!variable->type) return NULL;
  if (!binding->assigned && !checker->unreachable) {
    mark_assigned(checker, binding);
    return report_error(checker, span,
                        "give it a value before the `if` or loop, or in every branch",
                        "`%s` may have no value here", variable->name);
  }
  if (variable->ghost && !checker->place.logic)
    return report_error(checker, span,
                        "only ghost assignments, ghost inputs, invariants and measures may read it",
                        "`%s` is a ghost, which code cannot read", variable->name);
  if (variable->type->kind == TYPE_FUNCTION)
    return report_error(checker, span,
                        arena_format(checker->arena, "ask it at a point: `%s(x)`", variable->name),
                        "`%s` is a random function, not a value", variable->name);
  return typed_variable(checker, span, variable);
}

static const Expr *global(Checker *checker, const Node *node) {
  const Symbol *member = node->kind == NODE_NAME && checker->game
                             ? name_get(&checker->game->members, node->name)
                             : NULL;
  const Symbol *symbol =
      member && !peek_symbol(checker, node) ? member : find_symbol(checker, node);
  if (!symbol) return NULL;
  if (symbol->kind == SYMBOL_GAME) return check_instance(checker, node, symbol, NULL);
  if (symbol->kind == SYMBOL_VALUE) {
    Expr *copy = arena_copy(checker->arena, symbol->value, 1, sizeof *copy);
    copy->span = node->span;
    return copy;
  }
  const char *fix = symbol->kind == SYMBOL_TYPE ? "to draw from a type, write `x <$ T;`" : NULL;
  if (symbol->kind == SYMBOL_ROUTINE || symbol == member)
    fix = arena_format(checker->arena, "call it: `%s(...)`", span_text(checker, node->span));
  return report_error(checker, node->span, fix, "`%s` is %s, but a value is needed here",
                      symbol->name, symbol_noun(symbol));
}

static const Expr *name(Checker *checker, const Node *node, const Type *hint) {
  Declared *binding = find_variable(checker, node->name);
  if (binding) return read_variable(checker, binding, node->span);
  if (strcmp(node->name, "none") != 0) return global(checker, node);
  return is(hint, TYPE_OPTION) ? typed_expr(checker, EXPR_NONE, node->span, hint)
                               : untyped(checker, node, hint, "an option", "option[T]");
}

static const Expr *tuple(Checker *checker, const Node *node, const Type *hint) {
  bool fits = hint && hint->kind == TYPE_TUPLE && hint->parts.count == node->count;
  Exprs parts = {0};
  EACH (i, *node)
    PUSH(checker->arena, parts,
         check_expr(checker, node->items[i], fits ? hint->parts.items[i] : NULL));
  return typed_tuple(checker, node->span, parts);
}

// The element whose type depends least on its place gives the type of the others.
static const Expr *collection(Checker *checker, const Node *node, const Type *hint) {
  bool array = node->kind == NODE_ARRAY;
  TypeKind kind = !array ? TYPE_SET : is(hint, TYPE_LIST) ? TYPE_LIST : TYPE_ARRAY;
  if (!node->count && !array && is(hint, TYPE_MAP))
    return typed_expr(checker, EXPR_SET, node->span, hint);
  const Type *element = is(hint, kind) ? hint->parts.items[0] : NULL;
  if (!node->count && !element)
    return untyped(checker, node, hint, array ? "a list or an array" : "a set",
                   array ? "list[T]" : "set[T]");
  Exprs elements = {0};
  if (node->count) {
    size_t firmest = 0;
    EACH (i, *node)
      if (node->items[i]->typing < node->items[firmest]->typing) firmest = i;
    const Expr *leader = check_expr(checker, node->items[firmest], element);
    element = leader ? leader->type : NULL;
    EACH (i, *node)
      PUSH(checker->arena, elements,
           i == firmest ? leader : expect_type(checker, node->items[i], element));
  }
  const Expr *length =
      kind == TYPE_ARRAY ? normal_size(checker, node->span, kind,
                                       typed_integer(checker, node->span, (long)node->count), NULL)
                         : NULL;
  return make_over(checker, array ? EXPR_ARRAY : EXPR_SET, node->span,
                   wrapped_type(checker, node->span, kind, element, length), elements);
}

static const Expr *conditional(Checker *checker, const Node *node, const Type *hint) {
  const Expr *condition = expect_type(checker, node->items[0], checker->module->boolean), *arms[2];
  if (!check_pair(checker, (const Node *const *)node->items + 1, hint, arms)) return NULL;
  if (arms[0]->type->kind == TYPE_GAME)
    return report_error(checker, node->span, "give one game a `bool` argument",
                        "`if` cannot choose between games");
  if (arms[0]->type != arms[1]->type)
    return report_error(checker, arms[1]->span, conversion_fix(checker, arms[1], arms[0]->type),
                        "the branches differ in type: %s and %s",
                        type_phrase(checker, arms[0]->type), type_phrase(checker, arms[1]->type));
  const Expr *all[] = {condition, arms[0], arms[1]};
  return typed_over(checker, EXPR_IF, node->span, arms[0]->type, all, 3);
}

static const Expr *dispatch(Checker *checker, const Node *node, const Type *hint) {
  if (is_side_path(checker, node)) return check_side_path(checker, node);
  switch (node->kind) {
  case NODE_NUMBER: return number(checker, node, hint);
  case NODE_BOOL: return truth(checker, node);
  case NODE_NAME: return name(checker, node, hint);
  case NODE_TUPLE: return tuple(checker, node, hint);
  case NODE_ARRAY:
  case NODE_SET: return collection(checker, node, hint);
  case NODE_MEMBER:
    return names_symbol(checker, node) ? global(checker, node) : check_member(checker, node);
  case NODE_PART: return check_part(checker, node, check_expr(checker, node->items[0], NULL));
  case NODE_INDEX:
    if (is_type(checker, node))
      return report_error(checker, node->span, "to draw from a type, write `x <$ T;`",
                          "this is a type, but a value is needed here");
    return check_index(checker, node, check_expr(checker, node->items[0], NULL));
  case NODE_SLICE: return check_slice(checker, node);
  case NODE_CALL: return check_call(checker, node, hint);
  case NODE_UNARY: return check_unary(checker, node, hint);
  case NODE_BINARY: return check_binary(checker, node, hint);
  case NODE_CAST: return check_cast(checker, node);
  case NODE_IF: return conditional(checker, node, hint);
  case NODE_REPEAT: return check_repetition(checker, node, hint);
  case NODE_COMPREHENSION: return check_comprehension(checker, node, hint);
  case NODE_MONITORED:
    return report_error(checker, node->span, "call it: `monitored p(...)`",
                        "this is a proc, but a value is needed here");
  case NODE_RANGED:
  case NODE_FORALL: return check_quantifier(checker, node);
  case NODE_MASS: return check_mass(checker, node);
  default:
    return report_error(checker, node->mark, NULL,
                        "`#` numbers the cells of a bijection, as in `left.k#2`");
  }
}

const Expr *check_expr(Checker *checker, const Node *node, const Type *hint) {
  if (!checker_enter(checker, node->span)) return NULL;
  const Node *grandparent = checker->parent;
  checker->parent = checker->node;
  checker->node = node;
  const Expr *expr = dispatch(checker, node, node->rational ? checker->module->rational : hint);
  checker->node = checker->parent;
  checker->parent = grandparent;
  checker->module->depth--;
  return expr;
}

static bool stands_for_number(const Type *type) {
  return type->kind == TYPE_BOOL || type->kind == TYPE_INT || type->kind == TYPE_BITS ||
         type->kind == TYPE_MODULAR || type->kind == TYPE_GALOIS;
}

const char *conversion_fix(Checker *checker, const Expr *expr, const Type *type) {
  const char *text = span_text(checker, expr->span);
  const Type *found = expr->type;
  const char *notation = notation_fix(checker, expr, type);
  if (notation) return notation;
  if (found->kind == TYPE_OPTION && found->parts.items[0] == type)
    return arena_format(checker->arena, "take its value: `%s.value`", text);
  if (type->kind == TYPE_OPTION && type->parts.items[0] == found)
    return arena_format(checker->arena, "write `some(%s)`", text);
  if (type->kind == TYPE_SET && type->parts.items[0] == found)
    return arena_format(checker->arena, "write `{%s}`", text);
  if (type->kind == TYPE_LIST && type->parts.items[0] == found)
    return arena_format(checker->arena, "write `[%s]`", text);
  if (type->kind == TYPE_LIST && found->kind == TYPE_ARRAY &&
      type->parts.items[0] == found->parts.items[0])
    return arena_format(checker->arena, "declare it as `%s`, or copy it with `[x for x in %s]`",
                        type_phrase(checker, type), text);
  if (type->kind == TYPE_GROUP && found->kind == TYPE_MODULAR)
    return arena_format(checker->arena, "an exponent is no element: did you mean `%s^%s`?",
                        type->generator, text);
  if (type->kind == TYPE_RATIONAL)
    return stands_for_number(found) ? "convert it with `as int`" : NULL;
  if (!stands_for_number(found) || !stands_for_number(type)) return NULL;
  if (type->kind == TYPE_BOOL) return "compare it, as in `x != 0`";
  if (found->kind == TYPE_BITS && type->kind == TYPE_BITS)
    return "take a slice with `x[lo..hi]`, or pad with `zeros(w) || x`";
  return arena_format(checker->arena, "convert it with `as %s`", type_phrase(checker, type));
}

const Expr *conform_expr(Checker *checker, const Expr *expr, const Type *type) {
  if (!expr || !type) return NULL;
  if (expr->type == type) return expr;
  if (type->kind == TYPE_RATIONAL && expr->type->kind == TYPE_INT)
    return typed_unary(checker, EXPR_CAST, expr->span, type, expr);
  if (type->kind == TYPE_GAME && expr->type->kind == TYPE_GAME)
    return game_offers(checker, expr->span, expr->type->game, type->game) ? expr : NULL;
  return report_error(
      checker, expr->span, conversion_fix(checker, expr, type), "expected %s%s, but this is %s%s",
      type->kind == TYPE_GAME ? "a game like " : "", type_phrase(checker, type),
      expr->type->kind == TYPE_GAME ? "the game " : "", type_phrase(checker, expr->type));
}

const Expr *expect_type(Checker *checker, const Node *node, const Type *type) {
  if (!type && node->typing != TYPED_ITSELF) return NULL;
  return conform_expr(checker, check_expr(checker, node, type), type);
}

// The children after the first, as one value: `H(a, b)` and `T[a, b]` take the pair.
const Expr *expect_spread(Checker *checker, const Node *node, const Type *type) {
  if (node->count == 2) return expect_type(checker, node->items[1], type);
  Node spread = {
      .kind = NODE_TUPLE, .span = node->span, .items = node->items + 1, .count = node->count - 1};
  return expect_type(checker, &spread, type);
}

static void count_nodes(const Expr *expr, size_t *count) {
  ++*count;
  for (size_t i = 0; i < expr->operands.count && *count <= LIMIT_COPIED_NODES; i++)
    count_nodes(expr->operands.items[i], count);
}

// What is put in for a name may be repeated many times over.
const Expr *small_enough_to_copy(Checker *checker, Span span, const Expr *expr) {
  size_t count = 0;
  if (expr) count_nodes(expr, &count);
  return count <= LIMIT_COPIED_NODES ? expr
                                     : report_limit(checker, span, "this value is",
                                                    LIMIT_COPIED_NODES, "operators and operands");
}
