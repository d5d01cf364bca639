// Statements, wherever they stand: in a block, in `Pr[...]`, or as a field.
#include "games/syntax/parser.h"

// target "<$" (type ("->" type)? | expression ".." expression) ("\" expression)?
static void sampling(Parser *parser, Node *node) {
  node->kind = NODE_SAMPLE;
  node_add(parser, node, parse_expression(parser));
  node_add(parser, node, parser_accept(parser, TOKEN_RANGE) ? parse_expression(parser) : NULL);
  node_add(parser, node, parser_accept(parser, TOKEN_BACKSLASH) ? parse_expression(parser) : NULL);
  node_add(parser, node, parser_accept(parser, TOKEN_ARROW) ? parse_type(parser) : NULL);
}

// target (":" type)? ("=" expression | sampling)
static Node *assignment(Parser *parser, Node *target, bool field) {
  Node *node = node_around(parser, NODE_ASSIGN, target);
  node_add(parser, node, parser_accept(parser, TOKEN_COLON) ? parse_type(parser) : NULL);
  node->mark = parser_peek(parser, 0)->span;
  if (parser_accept(parser, TOKEN_SAMPLE))
    sampling(parser, node);
  else if (parser_accept(parser, TOKEN_ASSIGN))
    node_add(parser, node, parse_expression(parser));
  else if (field && node->items[1])
    node_add(parser, node, NULL);
  else
    parser_expected(parser, "`=` or `<$`", "a variable gets its value where it is declared");
  return node_end(parser, node);
}

// assignment | call
static Node *simple_statement(Parser *parser, Node *first) {
  if (parser_at(parser, TOKEN_ASSIGN) || parser_at(parser, TOKEN_SAMPLE) ||
      (parser_at(parser, TOKEN_COLON) && first->kind != NODE_CALL))
    return assignment(parser, first, false);
  if (parser->in_proof &&
      (first->kind == NODE_CALL || first->kind == NODE_NAME || first->kind == NODE_MEMBER))
    return node_end(parser, node_around(parser, NODE_USE, first));
  if (first->kind == NODE_NAME && parser_at(parser, TOKEN_NAME))
    parser_fail(parser, first->span,
                arena_format(parser->arena, "no statement starts with `%s`", first->name),
                "a local is declared by `x = e;` or `x: T = e;`");
  if (first->kind != NODE_CALL) {
    bool binary = first->kind == NODE_BINARY;
    const char *fix = "assign it, or return it with `return`";
    if (binary && first->token == TOKEN_EQUAL)
      fix = "to assign, write `=`; to require it, `assert`";
    if (binary && first->token == TOKEN_LESS) fix = "to sample, write `<$`; to assign, `=`";
    parser_fail(parser, first->span, "this expression is not a statement", fix);
  }
  return node_end(parser, node_around(parser, NODE_EVALUATE, first));
}

// block ("else" "if" expression block)* ("else" block)?, in a loop since chains may be long
static Node *branch_rest(Parser *parser, Node *node, Node *condition) {
  VECTOR(Node *) chain = {0};
  Node *otherwise = NULL;
  for (;;) {
    node_add(parser, node, condition);
    node_add(parser, node, parse_block(parser));
    PUSH(parser->arena, chain, node);
    if (!parser_accept(parser, TOKEN_ELSE)) break;
    node = node_start(parser, NODE_BRANCH);
    if (!parser_accept(parser, TOKEN_IF)) {
      otherwise = parse_block(parser);
      break;
    }
    condition = parse_expression(parser);
  }
  while (chain.count) {
    node = chain.items[--chain.count];
    node_add(parser, node, otherwise);
    otherwise = node_end(parser, node);
  }
  return otherwise;
}

// "if" expression branch_rest, or in `Pr[...]` also a conditional expression
static Node *branch(Parser *parser, bool or_expression) {
  Node *node = node_start(parser, NODE_BRANCH);
  parser_advance(parser);
  Node *condition = parse_expression(parser);
  if (or_expression && !parser_at(parser, TOKEN_OPEN_BRACE))
    return parse_conditional_rest(parser, node, condition);
  return branch_rest(parser, node, condition);
}

// ("invariant" expression)*, as one conjunction
static Node *invariants(Parser *parser) {
  Node *all = NULL;
  while (parser_accept_word(parser, "invariant")) {
    Node *clause = parse_expression(parser);
    if (all) {
      all = node_around(parser, NODE_BINARY, all);
      all->token = TOKEN_AND;
      all->mark = clause->span;
      node_add(parser, all, clause);
    }
    all = all ? node_end(parser, all) : clause;
  }
  return all;
}

static bool at_while(const Parser *parser) {
  TokenKind next = parser_peek(parser, 1)->kind;
  return parser_at_word(parser, "while") &&
         (next == TOKEN_OPEN_PAREN || next == TOKEN_MINUS ||
          (next >= TOKEN_NAME && next <= TOKEN_FALSE) || next == TOKEN_NOT);
}

// "while" expression invariants ("decreases" expression)? block
static Node *while_loop(Parser *parser) {
  Node *node = node_start(parser, NODE_WHILE);
  parser_advance(parser);
  node_add(parser, node, parse_expression(parser));
  Node *invariant = invariants(parser), *measure = parse_measure(parser);
  node_add(parser, node, parse_block(parser));
  node_add(parser, node, invariant);
  node_add(parser, node, measure);
  return node_end(parser, node);
}

// marks simple_statement
static Node *marked_statement(Parser *parser) {
  Node marks = {0};
  parse_marks(parser, &marks, false);
  Node *node = simple_statement(parser, parse_expression(parser));
  if ((marks.ghost || marks.label) && node->kind != NODE_ASSIGN && node->kind != NODE_SAMPLE)
    parser_fail(parser, node->span, "`ghost`, `high` and `low` stand before an assignment", NULL);
  node->ghost = marks.ghost;
  node->label = marks.label;
  return node;
}

// "for" binding invariants block
static Node *loop(Parser *parser) {
  Node *node = node_start(parser, NODE_FOR);
  parser_advance(parser);
  if (parser_at(parser, TOKEN_OPEN_PAREN) || parser_peek(parser, 1)->kind == TOKEN_ASSIGN)
    parser_fail(parser, node->span, "this is not the form of a loop",
                "write `for i in lo..hi { }`");
  parse_binding(parser, node, "the name of the loop's index");
  Node *invariant = invariants(parser);
  node_add(parser, node, parse_block(parser));
  node_add(parser, node, invariant);
  return node_end(parser, node);
}

// "return" expression? | "assert" expression
static Node *exit_statement(Parser *parser) {
  Node *node = node_start(parser, parser_at(parser, TOKEN_RETURN) ? NODE_RETURN : NODE_ASSERT);
  parser_advance(parser);
  bool bare = node->kind == NODE_RETURN && parser_at(parser, TOKEN_SEMICOLON);
  node_add(parser, node, bare ? NULL : parse_expression(parser));
  if (parser_at(parser, TOKEN_COMMA))
    parser_expected(parser, "`;`", "a tuple needs parentheses: `(a, b)`");
  return node_end(parser, node);
}

static Node *statement(Parser *parser) {
  if (parser_at_declaration(parser) || (parser_at_member(parser) && !parser_at_word(parser, "var")))
    parser_expected(parser, "a statement or `}`", "close the block above with `}`");
  if (parser_at(parser, TOKEN_IF) || parser_at(parser, TOKEN_FOR) || at_while(parser)) {
    Node *node = parser_at(parser, TOKEN_IF) ? branch(parser, false)
                 : at_while(parser)          ? while_loop(parser)
                                             : loop(parser);
    parser_accept(parser, TOKEN_SEMICOLON);
    return node;
  }
  Node *node = parser_at(parser, TOKEN_RETURN) || parser_at(parser, TOKEN_ASSERT)
                   ? exit_statement(parser)
                   : marked_statement(parser);
  parser_expect(parser, TOKEN_SEMICOLON);
  return node;
}

Node *parse_block(Parser *parser) { return parse_braced(parser, NODE_LIST, statement); }

// "var" (assignment | name ":" type) ";"
Node *parse_field(Parser *parser) {
  parser_advance(parser);
  Node *node = assignment(parser, parse_expression(parser), true);
  parser_expect(parser, TOKEN_SEMICOLON);
  return node;
}

// A statement of `Pr[...]`, or its event if it has no statements.
static Node *mass_item(Parser *parser) {
  if (parser_at(parser, TOKEN_IF)) return branch(parser, true);
  if (parser_at(parser, TOKEN_FOR)) return loop(parser);
  if (at_while(parser)) return while_loop(parser);
  if (parser_at(parser, TOKEN_ASSERT) || parser_at(parser, TOKEN_RETURN))
    return exit_statement(parser);
  Node *first = parse_expression(parser);
  bool goes_on = parser_at(parser, TOKEN_ASSIGN) || parser_at(parser, TOKEN_SAMPLE) ||
                 parser_at(parser, TOKEN_COLON) || parser_at(parser, TOKEN_SEMICOLON);
  return goes_on ? simple_statement(parser, first) : first;
}

// ("Pr" | "Mean") "[" (statement (";" statement)* ":")? expression "]"
Node *parse_mass(Parser *parser) {
  Node *node = node_start(parser, NODE_MASS), *event = NULL;
  node->name = parser_advance(parser)->text;
  node->rational = true;
  parser_advance(parser);
  Node *statements = node_start(parser, NODE_LIST);
  while (!event) {
    Node *item = mass_item(parser);
    if (item->kind < NODE_ASSIGN || parser->lost) {
      event = item;
      if (statements->count)
        parser_fail(parser, item->span, "the event follows a `:`, not a `;`",
                    "write `Pr[x <$ T: e]`");
      break;
    }
    if (item->kind == NODE_ASSIGN && parser_at(parser, TOKEN_CLOSE_BRACKET))
      parser_fail(parser, item->mark, "`=` assigns, but an event is needed here",
                  "to compare, write `==`");
    node_add(parser, statements, item);
    bool separated = parser_accept(parser, TOKEN_SEMICOLON) || item->kind == NODE_BRANCH ||
                     item->kind == NODE_FOR || item->kind == NODE_WHILE;
    if (parser_accept(parser, TOKEN_COLON))
      event = parse_expression(parser);
    else if (!separated)
      parser_expected(parser, "`;` or `:`", "write `Pr[x <$ T; y = p(x): e]`");
  }
  node_add(parser, node, statements);
  node_add(parser, node, event);
  parser_expect(parser, TOKEN_CLOSE_BRACKET);
  return node_end(parser, node);
}
