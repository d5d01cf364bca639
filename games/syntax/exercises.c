// Exercises and answers, and the careful way in which a submission is parsed.
#include "games/syntax/parser.h"

#include <string.h>

static Node *task(Parser *parser) {
  Node *node = node_start(parser, NODE_NAME);
  if (!parser_at_word(parser, "prove") && !parser_at_word(parser, "break") &&
      !parser_at_word(parser, "decide") && !parser_at_word(parser, "compute"))
    parser_expected(parser, "`prove`, `break`, `decide` or `compute`", NULL);
  parser_name(parser, node, "");
  return node;
}

// "exercise" name inputs? ("requires" expression)? "worth" number ":" task statement
//   ("with" "advantage" expression ("on" "evidence")?)? ";"
Node *parse_exercise(Parser *parser) {
  Node *node = node_start(parser, NODE_EXERCISE);
  parser_advance(parser);
  parser_name(parser, node, "the name of the exercise");
  parse_hypotheses(parser, node);
  if (!parser_accept_word(parser, "worth") || !parser_at(parser, TOKEN_NUMBER))
    parser_expected(parser, "the points", "write `exercise name worth 2: prove ...;`");
  else
    node->number = parser_advance(parser)->number;
  if (parser_at(parser, TOKEN_DOT)) parser_expected(parser, "`:`", "points are whole numbers");
  parser_expect(parser, TOKEN_COLON);
  Node *asked = task(parser);
  parse_statement_of(parser, node);
  bool bounded = parser_accept_word(parser, "with");
  if (bounded) parser_expect_word(parser, "advantage");
  node_add(parser, node, bounded ? parse_expression(parser) : NULL);
  node_add(parser, node, asked);
  Node *evidence =
      bounded && parser_accept_word(parser, "on") ? node_start(parser, NODE_NAME) : NULL;
  if (evidence) parser_expect_word(parser, "evidence");
  node_add(parser, node, evidence);
  parser_expect(parser, TOKEN_SEMICOLON);
  return node_end(parser, node);
}

static bool at_attack(const Parser *parser) {
  const Token *next = parser_peek(parser, 1);
  return parser_at_word(parser, "by") && next->kind == TOKEN_NAME && !strcmp(next->text, "attack");
}

// "by" "attack" expression
static Node *attack(Parser *parser) {
  Node *node = node_start(parser, NODE_ATTACK);
  parser_advance(parser);
  parser_advance(parser);
  node_add(parser, node, parse_expression(parser));
  return node_end(parser, node);
}

// "answer" name ("=" expression ";" | attack ";" | proof)
Node *parse_answer(Parser *parser) {
  Node *node = node_start(parser, NODE_ANSWER);
  parser_advance(parser);
  parser_name(parser, node, "the name of an exercise");
  node->token = parser_peek(parser, 0)->kind;
  if (parser_at_word(parser, "by") && !at_attack(parser)) {
    node_add(parser, node, parse_proof(parser));
    return node_end(parser, node);
  }
  if (at_attack(parser))
    node_add(parser, node, attack(parser));
  else if (parser_accept(parser, TOKEN_ASSIGN))
    node_add(parser, node, parse_expression(parser));
  else
    parser_expected(parser, "`by` or `=`",
                    "the statement is the assignment's: write only the proof, `by attack A;` or "
                    "`= value;`");
  parser_expect(parser, TOKEN_SEMICOLON);
  return node_end(parser, node);
}

static bool at_first_column(const Parser *parser) {
  Span span = parser_peek(parser, 0)->span;
  return !span.offset || span.source->text[span.offset - 1] == '\n';
}

// Inside braces, only the first column counts. In a game that is not indented, a `proc` there is
// the game's own.
static bool at_fresh_start(const Parser *parser, bool flat_game) {
  if (!parser_peek(parser, 0)->starts_line || !parser_at_declaration(parser)) return false;
  return parser->braces <= 0 ||
         (at_first_column(parser) && !(flat_game && parser_at_word(parser, "proc")));
}

// A parser of its own for the tokens up to the next fresh start.
static Parser next_piece(Parser *whole) {
  Parser piece = {.arena = whole->arena, .diagnostics = NEW(whole->arena, Diagnostics)};
  piece.diagnostics->arena = whole->arena;
  whole->braces = 0;
  bool flat_game = parser_at_word(whole, "game");
  do {
    if (parser_at_member(whole) && !at_first_column(whole)) flat_game = false;
    PUSH(whole->arena, piece.tokens, *parser_advance(whole));
  } while (!parser_at(whole, TOKEN_END) && !at_fresh_start(whole, flat_game));
  Span start = piece.tokens.items[0].span, end = parser_peek(whole, 0)->span;
  PUSH(whole->arena, piece.tokens, (Token){TOKEN_END, true, .span = {end.source, end.offset, 0}});
  EACH (i, *whole->diagnostics) {
    Diagnostic lexical = whole->diagnostics->items[i];
    if (lexical.span.offset >= start.offset && lexical.span.offset < end.offset)
      diagnostics_add(piece.diagnostics, lexical);
  }
  return piece;
}

const Node *parse_file_apart(Arena *arena, const Source *source, Diagnostics *diagnostics,
                             Diagnostics **errors) {
  Parser whole = parser_start(arena, source, diagnostics);
  Node *file = node_start(&whole, NODE_LIST);
  VECTOR(Node *) nodes = {0};
  VECTOR(Diagnostics) found = {0};
  while (!parser_at(&whole, TOKEN_END)) {
    Parser piece = next_piece(&whole);
    const Node *list = parse_declarations(&piece);
    EACH (i, *piece.diagnostics) diagnostics_add(diagnostics, piece.diagnostics->items[i]);
    EACH (i, *list) {
      PUSH(arena, nodes, list->items[i]);
      PUSH(arena, found, *piece.diagnostics);
    }
  }
  file->items = nodes.items;
  file->count = file->capacity = nodes.count;
  *errors = found.items;
  return file;
}
