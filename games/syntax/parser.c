#include "games/syntax/parser.h"

#include "games/tree/limits.h"

#include <string.h>

static bool declares_exists(Tokens tokens) {
  static const char *const words[] = {"fun", "proc", "oracle", "var"};
  for (size_t i = 1; i < tokens.count; i++) {
    const Token *word = &tokens.items[i - 1], *name = &tokens.items[i];
    if (word->kind != TOKEN_NAME || name->kind != TOKEN_NAME || strcmp(name->text, "exists") != 0)
      continue;
    for (size_t j = 0; j < sizeof words / sizeof *words; j++)
      if (!strcmp(word->text, words[j])) return true;
  }
  return false;
}

Parser parser_start(Arena *arena, const Source *source, Diagnostics *diagnostics) {
  Tokens tokens = tokenize(arena, source, diagnostics);
  return (Parser){.arena = arena,
                  .diagnostics = diagnostics,
                  .tokens = tokens,
                  .own_exists = declares_exists(tokens)};
}

const Token *parser_peek(const Parser *parser, size_t ahead) {
  size_t last = parser->tokens.count - 1, at = parser->at + ahead;
  return &parser->tokens.items[parser->lost || at > last ? last : at];
}

static const Token *previous(const Parser *parser) {
  return &parser->tokens.items[parser->at ? parser->at - 1 : 0];
}

const Token *parser_advance(Parser *parser) {
  const Token *token = parser_peek(parser, 0);
  if (token->kind != TOKEN_END) parser->at++;
  parser->braces += (token->kind == TOKEN_OPEN_BRACE) - (token->kind == TOKEN_CLOSE_BRACE);
  return token;
}

bool parser_at(const Parser *parser, TokenKind kind) {
  return parser_peek(parser, 0)->kind == kind;
}

bool parser_at_word(const Parser *parser, const char *word) {
  return parser_at(parser, TOKEN_NAME) && !strcmp(parser_peek(parser, 0)->text, word);
}

bool parser_accept(Parser *parser, TokenKind kind) {
  return parser_at(parser, kind) && parser_advance(parser);
}

bool parser_accept_word(Parser *parser, const char *word) {
  return parser_at_word(parser, word) && parser_advance(parser);
}

void parser_fail(Parser *parser, Span span, const char *message, const char *fix) {
  if (parser->lost) return;
  const char *habit = habit_fix(parser);
  if (habit) fix = habit;
  if (!parser_at(parser, TOKEN_INVALID))
    diagnostics_add(parser->diagnostics, (Diagnostic){SEVERITY_ERROR, span, message, fix});
  parser->errors++;
  parser->lost = true;
}

static Span after_previous(const Parser *parser) {
  Span span = previous(parser)->span;
  return (Span){span.source, span.offset + span.length, 0};
}

static void fail_expecting(Parser *parser, bool look_back, const char *what, const char *fix) {
  enum { SHOWN_BYTES = 60 };
  if (parser->lost) return;
  const Token *token = parser_peek(parser, 0);
  const char *found = token->kind == TOKEN_END ? "the end of the text" : "a long word";
  if (token->kind != TOKEN_END && token->span.length <= SHOWN_BYTES)
    found = arena_format(parser->arena, "`%.*s`", (int)token->span.length,
                         token->span.source->text + token->span.offset);
  parser_fail(parser, look_back || token->kind == TOKEN_END ? after_previous(parser) : token->span,
              arena_format(parser->arena, "expected %s, but found %s", what, found), fix);
}

void parser_expected(Parser *parser, const char *what, const char *fix) {
  fail_expecting(parser, false, what, fix);
}

void parser_expect(Parser *parser, TokenKind kind) {
  if (parser_accept(parser, kind) || parser->lost) return;
  const char *what = arena_format(parser->arena, "`%s`", token_spelling(kind)), *fix = NULL;
  // What closes a line is missing from that line, not from the next.
  bool look_back = parser_peek(parser, 0)->starts_line && kind != TOKEN_CLOSE_BRACE;
  if (parser_at(parser, TOKEN_ASSIGN))
    fix = "to compare, write `==`";
  else if (parser_at(parser, TOKEN_SAMPLE))
    fix = "sampling is a statement of its own: `x <$ T;`";
  else if (parser_at(parser, TOKEN_THEN) && kind == TOKEN_OPEN_BRACE)
    fix = "as a statement, write `if c { ... } else { ... }`";
  else if (kind == TOKEN_THEN || kind == TOKEN_ELSE)
    fix = "as an expression, write `if c then a else b`";
  else if (parser_at_word(parser, "mod"))
    fix = "the remainder is `%`; arithmetic in `Z[q]` needs none";
  else if (look_back || parser_at(parser, TOKEN_CLOSE_BRACE))
    fix = arena_format(parser->arena, "add %s", what);
  fail_expecting(parser, look_back, what, fix ? fix : closing_fix(parser, kind));
}

void parser_expect_word(Parser *parser, const char *word) {
  if (!parser_accept_word(parser, word))
    parser_expected(parser, arena_format(parser->arena, "`%s`", word), NULL);
}

void parser_name(Parser *parser, Node *node, const char *what) {
  const Token *token = parser_peek(parser, 0);
  bool reserved = token->kind >= TOKEN_IF && token->kind <= TOKEN_AS;
  node->mark = token->span;
  node->name = token->kind == TOKEN_NAME ? token->text : "";
  if (!parser_accept(parser, TOKEN_NAME))
    parser_expected(parser, what, reserved ? "this word is reserved: choose another name" : NULL);
}

void parser_nest(Parser *parser) {
  if (++parser->nesting > LIMIT_NESTING && !parser->lost)
    parser_fail(
        parser, parser_peek(parser, 0)->span,
        arena_format(parser->arena, "this is nested past the limit of %d levels", LIMIT_NESTING),
        "name some of the parts");
}

static bool at_opening(const Parser *parser, const char *const *words) {
  TokenKind next = parser_peek(parser, 1)->kind;
  for (; *words; words++)
    if (parser_at_word(parser, *words)) return next == TOKEN_NAME || next == TOKEN_STRING;
  return false;
}

bool parser_at_declaration(const Parser *parser) {
  static const char *const words[] = {"param",  "group",    "type",   "fun",   "proc",
                                      "game",   "axiom",    "assume", "lemma", "theorem",
                                      "import", "exercise", "answer", NULL};
  if (parser_at_word(parser, "ghost") && parser_peek(parser, 2)->kind == TOKEN_NAME)
    return parser_peek(parser, 1)->kind == TOKEN_NAME &&
           !strcmp(parser_peek(parser, 1)->text, "fun");
  return at_opening(parser, words);
}

bool parser_at_member(const Parser *parser) {
  static const char *const words[] = {"var", "oracle", "proc", NULL};
  return at_opening(parser, words);
}

// Skips the rest of a faulty item. If the list seems to have ended, the parser stays lost.
static void recover(Parser *parser, long braces, size_t start) {
  parser->lost = false;
  for (;; parser_advance(parser)) {
    bool level = parser->braces == braces, moved = parser->at > start;
    TokenKind last = previous(parser)->kind;
    bool ended = last == TOKEN_SEMICOLON ||
                 (last == TOKEN_CLOSE_BRACE && parser_peek(parser, 0)->starts_line);
    if (level && parser_at(parser, TOKEN_CLOSE_BRACE)) return;
    if (level && moved && ended && !parser_at(parser, TOKEN_ELSE) && !parser_at(parser, TOKEN_END))
      return;
    if (parser_at(parser, TOKEN_END) || parser->braces < braces || parser_at_declaration(parser) ||
        parser_at_word(parser, "oracle"))
      break;
  }
  parser->lost = true;
}

Node *parse_braced(Parser *parser, NodeKind kind, Node *(*item)(Parser *)) {
  Node *list = node_start(parser, kind);
  parser_nest(parser);
  parser_expect(parser, TOKEN_OPEN_BRACE);
  long braces = parser->braces;
  while (!parser_at(parser, TOKEN_CLOSE_BRACE) && !parser_at(parser, TOKEN_END)) {
    size_t start = parser->item = parser->at;
    Node *child = item(parser);
    if (parser->lost)
      recover(parser, braces, start);
    else
      node_add(parser, list, child);
  }
  parser_expect(parser, TOKEN_CLOSE_BRACE);
  parser->nesting--;
  return node_end(parser, list);
}

Node *node_start(Parser *parser, NodeKind kind) {
  Node *node = NEW(parser->arena, Node);
  const Token *token = parser_peek(parser, 0);
  *node = (Node){
      .kind = kind, .token = token->kind, .span = token->span, .mark = token->span, .depth = 1};
  return node;
}

Node *node_around(Parser *parser, NodeKind kind, Node *first) {
  Node *node = node_start(parser, kind);
  node->span = first->span;
  node_add(parser, node, first);
  return node;
}

void node_add(Parser *parser, Node *node, Node *child) {
  PUSH(parser->arena, *node, child);
  if (child && child->depth >= node->depth) node->depth = child->depth + 1;
}

Node *node_end(Parser *parser, Node *node) {
  uint32_t end = after_previous(parser).offset;
  if (end > node->span.offset) node->span.length = end - node->span.offset;
  if (node->depth > LIMIT_EXPR_DEPTH && !parser->lost)
    parser_fail(
        parser, node->mark,
        arena_format(parser->arena, "this chain is past the limit of %d levels", LIMIT_EXPR_DEPTH),
        "split it into several statements, or use a loop");
  return node;
}
