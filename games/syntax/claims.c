// Claims and their proofs.
#include "games/syntax/parser.h"

#include <string.h>

static Node *step(Parser *parser);

// The last item before a closing brace needs no semicolon.
static void end_item(Parser *parser) {
  if (!parser_at(parser, TOKEN_CLOSE_BRACE)) parser_expect(parser, TOKEN_SEMICOLON);
}

// expression "=" expression ";"
static Node *mapping(Parser *parser) {
  Node *node = node_around(parser, NODE_ASSIGN, parse_expression(parser));
  node_add(parser, node, NULL);
  if (!parser_accept(parser, TOKEN_ASSIGN))
    parser_expected(parser, "`=`", "a bijection lists cells as `right.k = left.k xor m;`");
  node_add(parser, node, parse_expression(parser));
  node_end(parser, node);
  end_item(parser);
  return node;
}

// (word expression)?
static Node *clause(Parser *parser, const char *word) {
  return parser_accept_word(parser, word) ? parse_expression(parser) : NULL;
}

// ("upto" name ("using" expression)?)? ("invariant" expression)? ("rounds" expression)?
//   ("unless" expression)?, but not none of them
static Node *relation(Parser *parser) {
  Node *node = node_start(parser, NODE_INVARIANT), *cited = NULL;
  if (parser_accept_word(parser, "upto")) {
    node->kind = NODE_UPTO;
    parser_name(parser, node, "the name of a bool field");
    if (parser_at(parser, TOKEN_DOT))
      parser_fail(parser, node->mark, "a flag is named without its path", "write `by upto bad`");
    cited = clause(parser, "using");
  }
  node_add(parser, node, clause(parser, "invariant"));
  node_add(parser, node, clause(parser, "rounds"));
  node_add(parser, node, clause(parser, "unless"));
  node_add(parser, node, cited);
  return node_end(parser, node);
}

// A step may also cite a claim of that name, whose arguments have no sides.
static bool at_clause(const Parser *parser, const char *word) {
  if (!parser_at_word(parser, word)) return false;
  TokenKind next = parser_peek(parser, 1)->kind;
  if (next != TOKEN_OPEN_PAREN)
    return next != TOKEN_SEMICOLON && next != TOKEN_CLOSE_BRACE && next != TOKEN_DOT;
  for (size_t at = 2;; at++) {
    const Token *token = parser_peek(parser, at);
    if (token->kind == TOKEN_END || token->kind == TOKEN_SEMICOLON) return false;
    if (token->kind != TOKEN_NAME) continue;
    if (!strcmp(token->text, "by")) return false;
    if (parser_peek(parser, at + 1)->kind == TOKEN_DOT &&
        (!strcmp(token->text, "left") || !strcmp(token->text, "right")))
      return true;
  }
}

static bool at_relation(const Parser *parser) {
  return at_clause(parser, "rounds") || at_clause(parser, "unless") ||
         parser_at_word(parser, "invariant") || parser_at_word(parser, "upto");
}

// ("by" relation)?, on the way to a game that another kind of step names
static Node *approach(Parser *parser) {
  if (!parser_accept_word(parser, "by")) return NULL;
  if (!at_relation(parser) || parser_at_word(parser, "upto"))
    parser_expected(parser, "`invariant` or `unless`", NULL);
  return relation(parser);
}

static bool at_indexed(const Parser *parser) {
  const Token *next = parser_peek(parser, 1);
  return (parser_at_word(parser, "hybrid") || parser_at_word(parser, "guess")) &&
         next->kind == TOKEN_NAME && strcmp(next->text, "via") != 0 &&
         strcmp(next->text, "by") != 0;
}

// ("hybrid" | "guess") expression "for" name "in" expression ".." expression "{" step* "}", and in
// a guess an approach before the brace
static Node *indexed(Parser *parser) {
  bool guess = parser_at_word(parser, "guess");
  Node *node = node_start(parser, guess ? NODE_GUESS : NODE_HYBRID);
  parser_advance(parser);
  node_add(parser, node, parse_expression(parser));
  parser_expect(parser, TOKEN_FOR);
  parser_name(parser, node,
              guess ? "the name of the index to guess" : "the name of the hybrid's index");
  parser_expect(parser, TOKEN_IN);
  node_add(parser, node, parse_expression(parser));
  parser_expect(parser, TOKEN_RANGE);
  node_add(parser, node, parse_expression(parser));
  Node *way = guess ? approach(parser) : NULL;
  node_add(parser, node, parse_braced(parser, NODE_HOPS, step));
  if (guess) node_add(parser, node, way);
  node_end(parser, node);
  parser_accept(parser, TOKEN_SEMICOLON);
  return node;
}

// indexed | name "via" expression approach ";" | expression ("by" (relation | name))? ";"
static Node *step(Parser *parser) {
  if (at_indexed(parser)) return indexed(parser);
  Node *node = node_around(parser, NODE_STEP, parse_expression(parser));
  if (parser_accept_word(parser, "via")) {
    node->kind = NODE_VIA;
    node_add(parser, node, parse_expression(parser));
    node_add(parser, node, approach(parser));
  } else if (parser_accept_word(parser, "by")) {
    node_add(parser, node, at_relation(parser) ? relation(parser) : parse_expression(parser));
  } else {
    node_add(parser, node, NULL);
  }
  node_end(parser, node);
  end_item(parser);
  return node;
}

// "lemmas" block | "induction" "on" expression block?
static Node *lemmas(Parser *parser) {
  Node *node = node_start(parser, NODE_LEMMAS);
  bool induction = !parser_accept_word(parser, "lemmas") && parser_accept_word(parser, "induction");
  if (induction) parser_expect_word(parser, "on");
  node_add(parser, node, induction ? parse_expression(parser) : NULL);
  parser->in_proof = true;
  node_add(parser, node,
           induction && !parser_at(parser, TOKEN_OPEN_BRACE) ? NULL : parse_block(parser));
  parser->in_proof = false;
  return node;
}

// "by" ("bijection" "{" mapping* "}" | "hops" "{" step* "}" | indexed | relation | lemmas
//   | "typing" | "enumeration"), and a ";" unless it ends with a brace
Node *parse_proof(Parser *parser) {
  Span start = parser_peek(parser, 0)->span;
  parser_expect_word(parser, "by");
  Node *node = node_start(parser, NODE_ENUMERATION);
  if (parser_accept_word(parser, "bijection"))
    node = parse_braced(parser, NODE_BIJECTION, mapping);
  else if (parser_accept_word(parser, "hops"))
    node = parse_braced(parser, NODE_HOPS, step);
  else if (at_indexed(parser))
    node = node_around(parser, NODE_HOPS, indexed(parser));
  else if (at_relation(parser))
    node = relation(parser);
  else if (parser_at_word(parser, "lemmas") || parser_at_word(parser, "induction"))
    node = lemmas(parser);
  else if (parser_accept_word(parser, "typing"))
    node->kind = NODE_TYPING;
  else if (!parser_accept_word(parser, "enumeration"))
    parser_expected(parser,
                    "`bijection`, `invariant`, `upto`, `hops`, `hybrid`, "
                    "`induction`, `lemmas`, `typing` or `enumeration`",
                    "an assumption or lemma is cited in a step: `by hops { Game by name; }`");
  node->span = start;
  node_end(parser, node);
  if (node->kind == NODE_BIJECTION || node->kind == NODE_HOPS ||
      (node->kind == NODE_LEMMAS && node->items[1]))
    parser_accept(parser, TOKEN_SEMICOLON);
  else
    parser_expect(parser, TOKEN_SEMICOLON);
  return node;
}

// expression (("~" | "~~") expression ("when" "both" "return")?)? ("ensures" expression)?
void parse_statement_of(Parser *parser, Node *node) {
  node_add(parser, node, parse_expression(parser));
  node->token = parser_peek(parser, 0)->kind;
  bool related = parser_accept(parser, TOKEN_TILDE) || parser_accept(parser, TOKEN_DOUBLE_TILDE);
  node_add(parser, node, related ? parse_expression(parser) : NULL);
  node->partial = related && parser_accept_word(parser, "when");
  if (node->partial) {
    parser_expect_word(parser, "both");
    parser_expect(parser, TOKEN_RETURN);
  }
  node_add(parser, node, parser_accept_word(parser, "ensures") ? parse_expression(parser) : NULL);
}

// inputs? ("requires" expression)?
void parse_hypotheses(Parser *parser, Node *node) {
  node_add(parser, node,
           parser_at(parser, TOKEN_OPEN_PAREN) ? parse_inputs(parser)
                                               : node_start(parser, NODE_LIST));
  node_add(parser, node, parser_accept_word(parser, "requires") ? parse_expression(parser) : NULL);
}

// word name hypotheses ":" statement (proof | ";")
Node *parse_claim(Parser *parser, NodeKind kind) {
  Node *node = node_start(parser, kind);
  parser_advance(parser);
  parser_name(parser, node, "the name of the claim");
  parse_hypotheses(parser, node);
  if (parser_at_word(parser, "where"))
    parser_expected(parser, "`:`", "the precondition of a claim is `requires e`");
  parser_expect(parser, TOKEN_COLON);
  parse_statement_of(parser, node);
  if (parser_at_word(parser, "requires"))
    parser_expected(parser, "`;`", "`requires` goes before the `:`");
  bool proved = parser_at_word(parser, "by");
  node_add(parser, node, proved ? parse_proof(parser) : NULL);
  if (!proved) parser_expect(parser, TOKEN_SEMICOLON);
  return node_end(parser, node);
}

const Node *parse_lone_proof(Arena *arena, const Source *source, Diagnostics *diagnostics) {
  Parser parser = parser_start(arena, source, diagnostics);
  const Node *node = parse_proof(&parser);
  if (!parser_at(&parser, TOKEN_END)) parser_expected(&parser, "the end of the proof", NULL);
  return parser.errors ? NULL : node;
}
