// Operators and casts.
#include "games/check/checker.h"

#include "games/tree/walk.h"

#define KIND(name) (1U << TYPE_##name)

enum {
  ORDERED = KIND(INT) | KIND(RATIONAL),
  RING = ORDERED | KIND(BITS) | KIND(MODULAR) | KIND(GALOIS),
  LOGICAL = KIND(BOOL) | KIND(BITS),
  CASTABLE = KIND(BOOL) | KIND(INT) | KIND(BITS) | KIND(MODULAR) | KIND(GALOIS),
  COMPARABLE = (KIND(GAME) - 1) & ~KIND(FUNCTION),
};

// Those whose operands have one type.
typedef struct {
  TokenKind token;
  ExprKind kind;
  unsigned accepted;
  bool compares;
} Operator;

static const Operator operators[] = {
    {TOKEN_EQUAL, EXPR_EQUAL, COMPARABLE, true},
    {TOKEN_NOT_EQUAL, EXPR_NOT_EQUAL, COMPARABLE, true},
    {TOKEN_LESS, EXPR_LESS, ORDERED, true},
    {TOKEN_LESS_EQUAL, EXPR_LESS_EQUAL, ORDERED, true},
    {TOKEN_GREATER, EXPR_GREATER, ORDERED, true},
    {TOKEN_GREATER_EQUAL, EXPR_GREATER_EQUAL, ORDERED, true},
    {TOKEN_BAR, EXPR_BIT_OR, LOGICAL, false},
    {TOKEN_XOR, EXPR_XOR, LOGICAL, false},
    {TOKEN_AMPERSAND, EXPR_BIT_AND, LOGICAL, false},
    {TOKEN_PLUS, EXPR_ADD, RING | KIND(SET), false},
    {TOKEN_MINUS, EXPR_SUBTRACT, RING | KIND(SET), false},
    {TOKEN_STAR, EXPR_MULTIPLY, RING | KIND(GROUP), false},
    {TOKEN_SLASH, EXPR_DIVIDE, ORDERED | KIND(MODULAR) | KIND(GALOIS) | KIND(GROUP), false},
    {TOKEN_PERCENT, EXPR_REMAINDER, KIND(INT), false},
};

static bool among(const Type *type, unsigned kinds) { return type && (kinds >> type->kind & 1); }

bool check_pair(Checker *checker, const Node *const nodes[2], const Type *hint,
                const Expr *pair[2]) {
  if (among(hint, KIND(RATIONAL))) {
    for (size_t i = 0; i < 2; i++) pair[i] = expect_type(checker, nodes[i], hint);
    return pair[0] && pair[1];
  }
  size_t leader = nodes[1]->typing < nodes[0]->typing;
  const Node *follower = nodes[!leader];
  pair[leader] = check_expr(checker, nodes[leader], hint);
  pair[!leader] = pair[leader] ? check_expr(checker, follower, pair[leader]->type)
                               : expect_type(checker, follower, NULL);
  return pair[0] && pair[1];
}

static const char *operator_fix(TokenKind token, const Type *type) {
  bool additive = token == TOKEN_PLUS || token == TOKEN_MINUS;
  bool bitwise = token == TOKEN_XOR || token == TOKEN_BAR || token == TOKEN_AMPERSAND;
  switch (type->kind) {
  case TYPE_GROUP: return "a group has `*`, `/` and `^`";
  case TYPE_GAME: return "games are related by `~` or `~~`";
  case TYPE_SET:
    return token == TOKEN_CARET ? "to draw n bits, write `x <$ bits[n];`"
                                : "sets have `+`, `-`, `in` and `card`";
  case TYPE_ARRAY:
  case TYPE_LIST:
    if (token == TOKEN_STAR) return "k copies of e are `[e; k]`";
    return additive ? "lists are joined by `||`" : "work on its elements: `[e for x in xs]`";
  case TYPE_GALOIS: return bitwise ? "in this field, `+` is xor" : "convert it with `as int`";
  case TYPE_MAP: return "store with `T[k] = v;`";
  case TYPE_OPTION: return "take its value with `.value`";
  case TYPE_BOOL:
    return additive ? "join bools with `xor`, or count them with `as int`"
                    : "convert it with `as int`";
  case TYPE_INT:
    return "convert it with `as bits[n]`; a local that starts from a literal needs its type, as in "
           "`x: bits[n] = 0;`";
  case TYPE_MODULAR: return bitwise ? "mask an element of Z with `+`" : "convert it with `as int`";
  case TYPE_BITS: return "convert it with `as int`";
  default: return NULL;
  }
}

static void *misapplied(Checker *checker, const Node *node, const Type *type) {
  return report_error(checker, node->mark, operator_fix(node->token, type),
                      "`%s` does not apply to %s", token_spelling(node->token),
                      type_phrase(checker, type));
}

static bool is_variable(const Expr *expr) { return expr->kind == EXPR_VARIABLE; }

// `1 / 2^n` is 0 in a comparison that holds no probability, which is rarely what its author meant.
static void warn_rounding(Checker *checker, const Node *node, const Expr *const pair[2]) {
  if (checker->place.masses && pair[0]->kind == EXPR_NUMBER && !mpz_cmp_ui(pair[0]->number, 1) &&
      !expr_find(pair[1], is_variable))
    report_warning(checker, node->mark, "multiply the fractions out",
                   "this `/` rounds down: only a comparison that holds `Pr` or `Mean` is rational");
}

static const Expr *uniform(Checker *checker, const Node *node, const Operator *form,
                           const Type *hint) {
  const Module *module = checker->module;
  if (form->compares)
    hint = node->items[0]->rational || node->items[1]->rational ? module->rational : NULL;
  if (!among(hint, form->accepted)) hint = NULL;
  const Expr *pair[2];
  if (!check_pair(checker, (const Node *const *)node->items, hint, pair)) return NULL;
  const Type *a = pair[0]->type, *b = pair[1]->type;
  if (!among(a, form->accepted)) return misapplied(checker, node, a);
  if (a == b && a->kind == TYPE_INT && form->kind == EXPR_DIVIDE)
    warn_rounding(checker, node, pair);
  if (a == b)
    return typed_binary(checker, form->kind, node->span, form->compares ? module->boolean : a,
                        pair[0], pair[1]);
  size_t odd = a->kind != TYPE_INT && b->kind != TYPE_OPTION ? 1 : 0;
  bool widths = a->kind == TYPE_BITS && b->kind == TYPE_BITS;
  return report_error(checker, node->mark, conversion_fix(checker, pair[odd], pair[!odd]->type),
                      "`%s` needs operands of one %s, but these are %s and %s",
                      token_spelling(node->token), widths ? "width" : "type",
                      type_phrase(checker, a), type_phrase(checker, b));
}

static const Expr *connective(Checker *checker, const Node *node, ExprKind kind) {
  const Type *boolean = checker->module->boolean;
  const Expr *pair[2];
  checker->branches++;
  for (size_t i = 0; i < 2; i++) pair[i] = check_expr(checker, node->items[i], boolean);
  checker->branches--;
  if (pair[0] && pair[0]->type->kind == TYPE_BITS)
    return report_error(checker, node->mark, "on bits, write `&` or `|`",
                        "`%s` joins bools, but this is %s", token_spelling(node->token),
                        type_phrase(checker, pair[0]->type));
  const Expr *first = conform_expr(checker, pair[0], boolean);
  return typed_binary(checker, kind, node->span, boolean, first,
                      conform_expr(checker, pair[1], boolean));
}

static const Expr *membership(Checker *checker, const Node *node) {
  const Node *left = node->items[0], *right = node->items[1];
  if (is_type(checker, right))
    return report_error(checker, right->span, "to draw from a type, write `x <$ T;`",
                        "`in` needs a set or a map, but this is a type");
  const Expr *element = NULL, *container = NULL;
  if (left->typing < right->typing) {
    element = check_expr(checker, left, NULL);
    container = expect_type(
        checker, right,
        element ? wrapped_type(checker, left->span, TYPE_SET, element->type, NULL) : NULL);
  } else {
    container = check_expr(checker, right, NULL);
    if (container && !among(container->type, KIND(SET) | KIND(MAP)))
      return report_error(
          checker, right->span,
          type_is_sequence(container->type)
              ? "search it with a loop, or in a claim with `exists(y in xs): y == x`"
              : NULL,
          "`in` needs a set or a map, but this is %s", type_phrase(checker, container->type));
    element = expect_type(checker, left, container ? container->type->parts.items[0] : NULL);
  }
  const Type *boolean = checker->module->boolean;
  const Expr *inside = typed_binary(checker, EXPR_IN, node->span, boolean, element, container);
  return node->token == TOKEN_IN ? inside
                                 : typed_unary(checker, EXPR_NOT, node->span, boolean, inside);
}

static const Expr *concat_operand(Checker *checker, const Node *node, const Type *hint) {
  const Expr *operand = literal_as_list(checker, check_expr(checker, node, hint));
  if (!operand || among(operand->type, KIND(BITS) | KIND(LIST))) return operand;
  const char *fix = among(operand->type, CASTABLE)
                        ? "give it a width, as in `1 as bits[1]` or `zeros(n)`"
                        : "to pair values, write `(a, b)`";
  if (operand->type->kind == TYPE_BOOL)
    fix = "conditions are joined by `or`; a single bit is `b as bits[1]`";
  const char *notation = operand->kind == EXPR_POWER
                             ? notation_fix(checker, operand, &(Type){.kind = TYPE_BITS})
                             : NULL;
  if (notation) fix = notation;
  if (operand->type->kind == TYPE_ARRAY) fix = "an array has one length: declare it as `list[T]`";
  return report_error(checker, node->span, fix, "`||` concatenates bits or lists, but this is %s",
                      type_phrase(checker, operand->type));
}

// A literal takes the width that the other operand leaves.
static const Expr *concatenation(Checker *checker, const Node *node, const Type *hint) {
  const Module *module = checker->module;
  size_t leader = node->items[1]->typing < node->items[0]->typing;
  const Expr *pair[2];
  pair[leader] =
      concat_operand(checker, node->items[leader], among(hint, KIND(LIST)) ? hint : NULL);
  if (!pair[leader]) return NULL;
  const Type *type = pair[leader]->type;
  if (type->kind == TYPE_LIST) {
    pair[!leader] = expect_type(checker, node->items[!leader], type);
    return typed_binary(checker, EXPR_CONCAT, node->span, type, pair[0], pair[1]);
  }
  const Expr *width = pair[leader]->type->size;
  const Type *rest = NULL;
  if (among(hint, KIND(BITS)) && size_at_least(module->sizes, hint->size, width, 0))
    rest = sized_type(checker, TYPE_BITS,
                      normal_size(checker, node->span, TYPE_BITS, hint->size, width));
  pair[!leader] = concat_operand(checker, node->items[!leader], rest);
  if (!pair[!leader]) return NULL;
  if (pair[!leader]->type->kind == TYPE_LIST)
    return conform_expr(checker, pair[leader], pair[!leader]->type);
  const Expr *sum = typed_binary(checker, EXPR_ADD, node->span, module->integer, width,
                                 pair[!leader]->type->size);
  return typed_binary(
      checker, EXPR_CONCAT, node->span,
      sized_type(checker, TYPE_BITS, normal_size(checker, node->span, TYPE_BITS, sum, NULL)),
      pair[0], pair[1]);
}

static const Expr *group_exponent(Checker *checker, const Node *node, const Type *group) {
  const Type *residues = sized_type(checker, TYPE_MODULAR, group->size);
  const Expr *exponent = check_expr(checker, node, residues);
  if (!exponent || exponent->type == residues || exponent->type->kind == TYPE_INT) return exponent;
  return report_error(
      checker, node->span,
      among(exponent->type, CASTABLE) ? "if its number is meant, convert it with `as int`" : NULL,
      "an exponent lives modulo the order of the group: %s needs %s or int, but this is %s",
      group->name, type_phrase(checker, residues), type_phrase(checker, exponent->type));
}

static const Expr *power(Checker *checker, const Node *node, const Type *hint) {
  const unsigned bases = ORDERED | KIND(MODULAR) | KIND(GALOIS) | KIND(GROUP);
  const Node *first = node->items[0];
  const Expr *base = among(hint, KIND(RATIONAL))
                         ? expect_type(checker, first, hint)
                         : check_expr(checker, first, among(hint, bases) ? hint : NULL);
  if (!base) return NULL;
  const Type *type = base->type;
  if (among(type, LOGICAL))
    return report_error(checker, node->mark, "for exclusive or, write `xor`",
                        "`^` is a power, and does not apply to %s", type_phrase(checker, type));
  if (!among(type, bases)) return misapplied(checker, node, type);
  const Expr *exponent = type->kind == TYPE_GROUP
                             ? group_exponent(checker, node->items[1], type)
                             : expect_type(checker, node->items[1], checker->module->integer);
  return typed_binary(checker, EXPR_POWER, node->span, type, base, exponent);
}

const Expr *check_binary(Checker *checker, const Node *node, const Type *hint) {
  for (size_t i = 0; i < sizeof operators / sizeof *operators; i++)
    if (operators[i].token == node->token) return uniform(checker, node, &operators[i], hint);
  switch (node->token) {
  case TOKEN_AND: return connective(checker, node, EXPR_AND);
  case TOKEN_OR: return connective(checker, node, EXPR_OR);
  case TOKEN_IMPLIES: return connective(checker, node, EXPR_IMPLIES);
  case TOKEN_CONCAT: return concatenation(checker, node, hint);
  case TOKEN_CARET: return power(checker, node, hint);
  default: return membership(checker, node);
  }
}

const Expr *check_unary(Checker *checker, const Node *node, const Type *hint) {
  const Node *inner = node->items[0];
  if (node->token == TOKEN_NOT) {
    const Expr *operand = check_expr(checker, inner, NULL);
    if (operand && operand->type->kind == TYPE_BITS)
      return report_error(checker, node->mark, "to flip every bit, write `x xor ones(n)`",
                          "`not` applies to bool, but this is %s",
                          type_phrase(checker, operand->type));
    return typed_unary(checker, EXPR_NOT, node->span, checker->module->boolean,
                       conform_expr(checker, operand, checker->module->boolean));
  }
  const Expr *operand = among(hint, KIND(RATIONAL))
                            ? expect_type(checker, inner, hint)
                            : check_expr(checker, inner, among(hint, RING) ? hint : NULL);
  if (!operand) return NULL;
  return among(operand->type, RING)
             ? typed_unary(checker, EXPR_NEGATE, node->span, operand->type, operand)
             : misapplied(checker, node, operand->type);
}

const Expr *check_cast(Checker *checker, const Node *node) {
  const Type *type = check_value_type(checker, node->items[1]);
  if (!type) return NULL;
  const Expr *operand = check_expr(checker, node->items[0], among(type, CASTABLE) ? NULL : type);
  if (!operand) return NULL;
  if (operand->type == type) {
    Expr *copy = arena_copy(checker->arena, operand, 1, sizeof *copy);
    // Among rationals, `as int` also keeps a division rounding.
    copy->ascribed |= node->items[0]->typing != TYPED_ITSELF || type->kind == TYPE_INT;
    return copy;
  }
  if (among(type, CASTABLE) && among(operand->type, CASTABLE))
    return typed_unary(checker, EXPR_CAST, node->span, type, operand);
  bool group = type->kind == TYPE_GROUP || operand->type->kind == TYPE_GROUP;
  return report_error(
      checker, node->mark,
      group ? "map exponents into a group with `g^x`, and elements out of it with a `fun`"
            : "`as` converts between bool, int, bits, Z and GF",
      "%s cannot be converted to %s", type_phrase(checker, operand->type),
      type_phrase(checker, type));
}
