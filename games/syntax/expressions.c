// Expressions and types.
#include "games/syntax/parser.h"

#include <string.h>

typedef enum {
  LEVEL_NONE,
  LEVEL_OR,
  LEVEL_AND,
  LEVEL_COMPARISON,
  LEVEL_CONCAT,
  LEVEL_BIT_OR,
  LEVEL_XOR,
  LEVEL_BIT_AND,
  LEVEL_SUM,
  LEVEL_PRODUCT,
} Level;

static Node *unary(Parser *parser);
static Node *binary(Parser *parser, Level loosest);

static Typing firmer(Typing a, Typing b) { return a < b ? a : b; }

static Node *name(Parser *parser, const char *what) {
  Node *node = node_start(parser, NODE_NAME);
  parser_name(parser, node, what);
  if (!strcmp(node->name, "none")) node->typing = TYPED_BY_PLACE;
  return node;
}

// item ("," item)* ","? close
static Node *items(Parser *parser, Node *node, Node *(*item)(Parser *), TokenKind close) {
  while (!parser_at(parser, close) && !parser->lost) {
    node_add(parser, node, item(parser));
    if (!parser_accept(parser, TOKEN_COMMA)) break;
  }
  parser_expect(parser, close);
  return node_end(parser, node);
}

// "(" item ")" | "(" items ")"
static Node *parenthesized(Parser *parser, Node *(*item)(Parser *)) {
  Node *node = node_start(parser, NODE_TUPLE);
  parser_advance(parser);
  items(parser, node, item, TOKEN_CLOSE_PAREN);
  if (node->count == 1) {
    node->items[0]->span = node->span;
    return node->items[0];
  }
  EACH (i, *node)
    if (node->items[i]->typing > node->typing) node->typing = node->items[i]->typing;
  return node;
}

// name "in" expression (".." expression)?
void parse_binding(Parser *parser, Node *node, const char *what) {
  parser_name(parser, node, what);
  parser_expect(parser, TOKEN_IN);
  node_add(parser, node, parse_expression(parser));
  node_add(parser, node, parser_accept(parser, TOKEN_RANGE) ? parse_expression(parser) : NULL);
}

static Typing sequence_typing(Typing element) {
  return element == TYPED_ITSELF ? TYPED_BY_ELEMENTS : element;
}

// What follows `[e for`.
static Node *comprehension(Parser *parser, Node *node) {
  Node *body = node->items[--node->count];
  node->kind = NODE_COMPREHENSION;
  node->typing = sequence_typing(body->typing);
  parse_binding(parser, node, "a name");
  node_add(parser, node, body);
  if (parser_at(parser, TOKEN_IF))
    parser_expected(parser, "`]`", "to leave elements out, write a loop that appends with `||`");
  parser_expect(parser, TOKEN_CLOSE_BRACKET);
  return node_end(parser, node);
}

// What follows `[e;`.
static Node *repetition(Parser *parser, Node *node) {
  node->kind = NODE_REPEAT;
  node->typing = sequence_typing(node->items[0]->typing);
  node_add(parser, node, parse_expression(parser));
  parser_expect(parser, TOKEN_CLOSE_BRACKET);
  return node_end(parser, node);
}

// "[" items "]" | "[" expression (";" expression | "for" binding) "]" | "{" items "}"
static Node *collection(Parser *parser, NodeKind kind, TokenKind close) {
  Node *node = node_start(parser, kind);
  parser_advance(parser);
  if (kind == NODE_ARRAY && !parser_at(parser, close)) {
    node_add(parser, node, parse_expression(parser));
    if (parser_accept(parser, TOKEN_SEMICOLON)) return repetition(parser, node);
    if (parser_accept(parser, TOKEN_FOR)) return comprehension(parser, node);
    if (!parser_at(parser, close) && !parser_accept(parser, TOKEN_COMMA))
      parser_expect(parser, close);
  }
  items(parser, node, parse_expression, close);
  node->typing = TYPED_BY_PLACE;
  EACH (i, *node) node->typing = firmer(node->typing, node->items[i]->typing);
  if (kind == NODE_ARRAY) node->typing = sequence_typing(node->typing);
  return node;
}

// owner "." (name | number) | owner "#" number
static Node *member(Parser *parser, Node *owner) {
  Node *node =
      node_around(parser, parser_at(parser, TOKEN_HASH) ? NODE_ORDINAL : NODE_MEMBER, owner);
  parser_advance(parser);
  if (parser_at(parser, TOKEN_NUMBER)) {
    if (node->kind == NODE_MEMBER) node->kind = NODE_PART;
    node->number = parser_advance(parser)->number;
    if (owner->kind == NODE_NUMBER)
      parser_fail(parser, owner->span, "there are no decimal fractions",
                  "write a quotient, such as `1/2`");
  } else if (node->kind == NODE_ORDINAL) {
    parser_expected(parser, "the number of a cell", "comments start with `//`");
  } else {
    parser_name(parser, node, "a name or a number after `.`");
  }
  return node_end(parser, node);
}

// owner "[" expression ".." expression "]" | owner "[" items "]"
static Node *subscript(Parser *parser, Node *owner) {
  Node *node = node_around(parser, NODE_INDEX, owner);
  parser_advance(parser);
  node_add(parser, node, parse_expression(parser));
  if (parser_accept(parser, TOKEN_COMMA))
    return items(parser, node, parse_expression, TOKEN_CLOSE_BRACKET);
  if (parser_accept(parser, TOKEN_RANGE)) {
    node->kind = NODE_SLICE;
    node_add(parser, node, parse_expression(parser));
  }
  if (parser_at(parser, TOKEN_COLON)) parser_expected(parser, "`]`", "a slice is `x[lo..hi]`");
  parser_expect(parser, TOKEN_CLOSE_BRACKET);
  return node_end(parser, node);
}

// callee "(" items ")"
static Node *call(Parser *parser, Node *callee) {
  Node *node = node_around(parser, NODE_CALL, callee);
  parser_advance(parser);
  items(parser, node, parse_expression, TOKEN_CLOSE_PAREN);
  if (callee->kind == NODE_NAME && node->count == 2) {
    if (!strcmp(callee->name, "some")) node->typing = node->items[1]->typing;
    node->rational = !strcmp(callee->name, "abs") && node->items[1]->rational;
  }
  return node;
}

// "(" types ")" | name ("." name)* ("[" items "]")?
Node *parse_type(Parser *parser) {
  parser_nest(parser);
  Node *node = NULL;
  if (parser_at(parser, TOKEN_OPEN_PAREN)) {
    node = parenthesized(parser, parse_type);
  } else {
    if (parser_at(parser, TOKEN_OPEN_BRACE))
      parser_expected(parser, "a type", "the strings of n bits are `bits[n]`");
    node = name(parser, "a type");
    while (parser_at(parser, TOKEN_DOT)) node = member(parser, node);
    if (parser_at(parser, TOKEN_OPEN_BRACKET)) node = subscript(parser, node);
  }
  parser->nesting--;
  return node;
}

void parse_marks(Parser *parser, Node *node, bool before_type) {
  for (size_t marks = 0; marks < 2; marks++) {
    TokenKind next = parser_peek(parser, 1)->kind;
    if (next != TOKEN_NAME && !(before_type && next == TOKEN_OPEN_PAREN)) return;
    if (parser_accept_word(parser, "high"))
      node->label = LABEL_HIGH;
    else if (parser_accept_word(parser, "low"))
      node->label = LABEL_LOW;
    else if (!before_type && parser_accept_word(parser, "ghost"))
      node->ghost = true;
  }
}

Node *parse_measure(Parser *parser) {
  return parser_accept_word(parser, "decreases") ? parse_expression(parser) : NULL;
}

// "(" (marks name ("," marks name)* ":" type),* ")". Names that share a type inherit marks.
Node *parse_inputs(Parser *parser) {
  Node *list = node_start(parser, NODE_LIST);
  parser_expect(parser, TOKEN_OPEN_PAREN);
  while (!parser_at(parser, TOKEN_CLOSE_PAREN) && !parser->lost) {
    size_t first = list->count;
    do {
      Node *input = node_start(parser, NODE_INPUT);
      if (list->count > first) {
        input->label = list->items[list->count - 1]->label;
        input->ghost = list->items[list->count - 1]->ghost;
      }
      parse_marks(parser, input, false);
      parser_name(parser, input, "the name of an input");
      node_add(parser, list, input);
    } while (parser_accept(parser, TOKEN_COMMA));
    if (!parser_accept(parser, TOKEN_COLON))
      parser_expected(parser, "`:` and a type", "an input is written `x: T`");
    Node *type = parse_type(parser);
    for (size_t i = first; i < list->count; i++) node_add(parser, list->items[i], type);
    if (!parser_accept(parser, TOKEN_COMMA)) break;
  }
  parser_expect(parser, TOKEN_CLOSE_PAREN);
  return node_end(parser, list);
}

// "then" expression "else" expression
Node *parse_conditional_rest(Parser *parser, Node *node, Node *condition) {
  node->kind = NODE_IF;
  node_add(parser, node, condition);
  parser_expect(parser, TOKEN_THEN);
  node_add(parser, node, parse_expression(parser));
  parser_expect(parser, TOKEN_ELSE);
  node_add(parser, node, parse_expression(parser));
  node->typing = firmer(node->items[1]->typing, node->items[2]->typing);
  node->rational = node->items[1]->rational || node->items[2]->rational;
  return node_end(parser, node);
}

// "if" expression "then" expression "else" expression
static Node *conditional(Parser *parser) {
  Node *node = node_start(parser, NODE_IF);
  parser_advance(parser);
  return parse_conditional_rest(parser, node, parse_expression(parser));
}

// `exists(x in S)` is also a call of a user's own `exists`, which then goes first.
static bool at_exists(const Parser *parser) {
  if (!parser_at_word(parser, "exists") || parser_peek(parser, 1)->kind != TOKEN_OPEN_PAREN ||
      parser_peek(parser, 2)->kind != TOKEN_NAME)
    return false;
  size_t at = 3;
  if (parser_peek(parser, at)->kind != TOKEN_IN) {
    while (parser_peek(parser, at)->kind == TOKEN_COMMA) at += 2;
    return parser_peek(parser, at)->kind == TOKEN_COLON;
  }
  for (long open = 1; open; at++) {
    TokenKind kind = parser_peek(parser, at)->kind;
    if (kind == TOKEN_END || (kind == TOKEN_RANGE && open == 1)) return true;
    open += (kind == TOKEN_OPEN_PAREN || kind == TOKEN_OPEN_BRACKET) -
            (kind == TOKEN_CLOSE_PAREN || kind == TOKEN_CLOSE_BRACKET);
  }
  return !parser->own_exists && parser_peek(parser, at)->kind == TOKEN_COLON;
}

// ("forall" | "exists") (inputs | "(" binding ")") ":" expression
static Node *quantifier(Parser *parser) {
  Node *node = node_start(parser, NODE_FORALL);
  parser_advance(parser);
  if (parser_peek(parser, 2)->kind == TOKEN_IN) {
    node->kind = NODE_RANGED;
    parser_expect(parser, TOKEN_OPEN_PAREN);
    parse_binding(parser, node, "a name");
    parser_expect(parser, TOKEN_CLOSE_PAREN);
  } else {
    node_add(parser, node, parse_inputs(parser));
    node->depth += (unsigned)node->items[0]->count;
  }
  parser_expect(parser, TOKEN_COLON);
  node_add(parser, node, parse_expression(parser));
  return node_end(parser, node);
}

// "not" comparison | "-" unary
static Node *prefixed(Parser *parser) {
  Node *node = node_start(parser, NODE_UNARY);
  parser_advance(parser);
  parser_nest(parser);
  node_add(parser, node,
           node->token == TOKEN_NOT ? binary(parser, LEVEL_COMPARISON) : unary(parser));
  parser->nesting--;
  if (node->token == TOKEN_MINUS) {
    node->typing = node->items[0]->typing;
    node->rational = node->items[0]->rational;
  }
  return node_end(parser, node);
}

static Node *literal(Parser *parser) {
  Node *node = node_start(parser, parser_at(parser, TOKEN_NUMBER) ? NODE_NUMBER : NODE_BOOL);
  const Token *token = parser_advance(parser);
  if (node->kind == NODE_NUMBER) {
    node->number = token->number;
    node->typing = TYPED_BY_DEFAULT;
  }
  return node;
}

// "monitored" name ("." name)*
static Node *monitored(Parser *parser) {
  Node *node = node_start(parser, NODE_MONITORED);
  parser_advance(parser);
  Node *path = name(parser, "the name of a proc");
  while (parser_at(parser, TOKEN_DOT)) path = member(parser, path);
  node_add(parser, node, path);
  return node_end(parser, node);
}

static Node *primary(Parser *parser) {
  switch (parser_peek(parser, 0)->kind) {
  case TOKEN_NUMBER:
  case TOKEN_TRUE:
  case TOKEN_FALSE: return literal(parser);
  case TOKEN_OPEN_PAREN: return parenthesized(parser, parse_expression);
  case TOKEN_OPEN_BRACKET: return collection(parser, NODE_ARRAY, TOKEN_CLOSE_BRACKET);
  case TOKEN_OPEN_BRACE: return collection(parser, NODE_SET, TOKEN_CLOSE_BRACE);
  case TOKEN_NAME: break;
  case TOKEN_HASH: parser_expected(parser, "an expression", "comments start with `//`"); break;
  case TOKEN_BAR:
    parser_expected(parser, "an expression", "write `abs(e)`, `len(x)` or `card(S)`");
    break;
  case TOKEN_TILDE:
    parser_expected(parser, "an expression", "to flip every bit, write `x xor ones(n)`");
    break;
  default: parser_expected(parser, "an expression", NULL);
  }
  if ((parser_at_word(parser, "Pr") || parser_at_word(parser, "Mean")) &&
      parser_peek(parser, 1)->kind == TOKEN_OPEN_BRACKET)
    return parse_mass(parser);
  if (parser_at_word(parser, "monitored") && parser_peek(parser, 1)->kind == TOKEN_NAME)
    return monitored(parser);
  return name(parser, "an expression");
}

// primary (call | member | subscript)*
static Node *postfix(Parser *parser) {
  for (Node *node = primary(parser);;) {
    bool callable =
        node->kind == NODE_NAME || node->kind == NODE_MEMBER || node->kind == NODE_MONITORED;
    if (parser_at(parser, TOKEN_OPEN_PAREN) && callable)
      node = call(parser, node);
    else if (parser_at(parser, TOKEN_DOT) || parser_at(parser, TOKEN_HASH))
      node = member(parser, node);
    else if (parser_at(parser, TOKEN_OPEN_BRACKET))
      node = subscript(parser, node);
    else
      return node;
  }
}

// postfix ("^" unary)?
static Node *power(Parser *parser) {
  Node *base = postfix(parser);
  if (!parser_at(parser, TOKEN_CARET)) return base;
  Node *node = node_around(parser, NODE_BINARY, base);
  parser_advance(parser);
  parser_nest(parser);
  node_add(parser, node, unary(parser));
  parser->nesting--;
  node->typing = base->typing;
  node->rational = base->rational;
  return node_end(parser, node);
}

// The forms that open with a word may stand as any operand, and reach as far as they can.
static Node *unary(Parser *parser) {
  switch (parser_peek(parser, 0)->kind) {
  case TOKEN_IF: return conditional(parser);
  case TOKEN_FORALL: return quantifier(parser);
  case TOKEN_NOT:
  case TOKEN_MINUS: return prefixed(parser);
  default: return at_exists(parser) ? quantifier(parser) : power(parser);
  }
}

// unary ("as" type)*
static Node *cast(Parser *parser) {
  Node *node = unary(parser);
  while (parser_at(parser, TOKEN_AS)) {
    node = node_around(parser, NODE_CAST, node);
    parser_advance(parser);
    node_add(parser, node, parse_type(parser));
    node_end(parser, node);
  }
  return node;
}

static Level operator_level(const Parser *parser) {
  switch (parser_peek(parser, 0)->kind) {
  case TOKEN_OR: return LEVEL_OR;
  case TOKEN_AND: return LEVEL_AND;
  case TOKEN_NOT: return parser_peek(parser, 1)->kind == TOKEN_IN ? LEVEL_COMPARISON : LEVEL_NONE;
  case TOKEN_EQUAL:
  case TOKEN_NOT_EQUAL:
  case TOKEN_LESS:
  case TOKEN_LESS_EQUAL:
  case TOKEN_GREATER:
  case TOKEN_GREATER_EQUAL:
  case TOKEN_IN:
  case TOKEN_NOT_IN: return LEVEL_COMPARISON;
  case TOKEN_CONCAT: return LEVEL_CONCAT;
  case TOKEN_BAR: return LEVEL_BIT_OR;
  case TOKEN_XOR: return LEVEL_XOR;
  case TOKEN_AMPERSAND: return LEVEL_BIT_AND;
  case TOKEN_PLUS:
  case TOKEN_MINUS: return LEVEL_SUM;
  case TOKEN_STAR:
  case TOKEN_SLASH:
  case TOKEN_PERCENT: return LEVEL_PRODUCT;
  default: return LEVEL_NONE;
  }
}

// cast (operator cast)*, grouped by the operators' levels and then from the left
static Node *binary(Parser *parser, Level loosest) {
  Node *node = cast(parser);
  for (Level level = operator_level(parser); level >= loosest; level = operator_level(parser)) {
    node = node_around(parser, NODE_BINARY, node);
    if (parser_accept(parser, TOKEN_NOT)) node->token = TOKEN_NOT_IN;
    parser_advance(parser);
    node_add(parser, node, binary(parser, level + 1));
    if (level > LEVEL_CONCAT && node->token != TOKEN_PERCENT) {
      node->typing = firmer(node->items[0]->typing, node->items[1]->typing);
      node->rational = node->items[0]->rational || node->items[1]->rational;
    }
    node_end(parser, node);
    if (level == LEVEL_COMPARISON && operator_level(parser) == LEVEL_COMPARISON)
      parser_fail(parser, parser_peek(parser, 0)->span, "comparisons do not chain",
                  "write `a < b and b < c`, or add parentheses; `||` concatenates, and `or` joins "
                  "conditions");
  }
  return node;
}

// binary ("==>" expression)?
Node *parse_expression(Parser *parser) {
  parser_nest(parser);
  Node *node = binary(parser, LEVEL_OR);
  if (parser_at(parser, TOKEN_IMPLIES)) {
    node = node_around(parser, NODE_BINARY, node);
    parser_advance(parser);
    node_add(parser, node, parse_expression(parser));
    node_end(parser, node);
  }
  parser->nesting--;
  return node;
}

const Node *parse_lone_expression(Arena *arena, const Source *source, Diagnostics *diagnostics) {
  Parser parser = parser_start(arena, source, diagnostics);
  const Node *node = parse_expression(&parser);
  if (!parser_at(&parser, TOKEN_END))
    parser_expected(&parser, "the end of the expression",
                    parser_at(&parser, TOKEN_ASSIGN) ? "to compare, write `==`" : NULL);
  return parser.errors ? NULL : node;
}
