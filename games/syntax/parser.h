// What the parts of the parser share. After an error the parser is `lost`: it sees only TOKEN_END,
// so that every rule winds up, until a list of statements or declarations finds its place again.
#ifndef GAMES_SYNTAX_PARSER_H
#define GAMES_SYNTAX_PARSER_H

#include "games/syntax/syntax.h"

typedef struct {
  Arena *arena;
  Diagnostics *diagnostics;
  Tokens tokens;
  size_t at;
  size_t item; // the first token of the statement or declaration at hand
  long braces; // open at this token
  unsigned nesting;
  size_t errors;
  bool lost;
  bool own_exists; // the text declares something of that name
  bool in_proof;   // where a call is the use of a claim
} Parser;

Parser parser_start(Arena *arena, const Source *source, Diagnostics *diagnostics);

const Token *parser_peek(const Parser *parser, size_t ahead);
const Token *parser_advance(Parser *parser);
bool parser_at(const Parser *parser, TokenKind kind);
bool parser_at_word(const Parser *parser, const char *word);
bool parser_accept(Parser *parser, TokenKind kind);
bool parser_accept_word(Parser *parser, const char *word);
void parser_expect(Parser *parser, TokenKind kind);
void parser_expect_word(Parser *parser, const char *word);

// Reads a name into the node.
void parser_name(Parser *parser, Node *node, const char *what);

void parser_fail(Parser *parser, Span span, const char *message, const char *fix);
void parser_expected(Parser *parser, const char *what, const char *fix);

// habits.c: what was probably meant where the parser fails, or where it misses a token; or NULL.
const char *habit_fix(const Parser *parser);
const char *closing_fix(const Parser *parser, TokenKind wanted);

// Counts one level of nesting. The caller takes it off again.
void parser_nest(Parser *parser);

bool parser_at_declaration(const Parser *parser);
bool parser_at_member(const Parser *parser);

// Items up to the closing brace, each read by `item`, going on after errors.
Node *parse_braced(Parser *parser, NodeKind kind, Node *(*item)(Parser *));

// A node starts at the next token, or at its first child, and ends at the last token read.
Node *node_start(Parser *parser, NodeKind kind);
Node *node_around(Parser *parser, NodeKind kind, Node *first);
void node_add(Parser *parser, Node *node, Node *child);
Node *node_end(Parser *parser, Node *node);

Node *parse_expression(Parser *parser);
Node *parse_conditional_rest(Parser *parser, Node *node, Node *condition);
Node *parse_type(Parser *parser);
Node *parse_inputs(Parser *parser);
void parse_binding(Parser *parser, Node *node, const char *what);
Node *parse_measure(Parser *parser); // NULL if there is no `decreases`

// Reads `ghost`, `high` or `low` into the node, where the start of a name or a type follows.
void parse_marks(Parser *parser, Node *node, bool before_type);

Node *parse_mass(Parser *parser);
Node *parse_block(Parser *parser);
Node *parse_field(Parser *parser);
void parse_hypotheses(Parser *parser, Node *node);
Node *parse_claim(Parser *parser, NodeKind kind);
void parse_statement_of(Parser *parser, Node *node); // of a claim or an exercise
Node *parse_proof(Parser *parser);
Node *parse_exercise(Parser *parser);
Node *parse_answer(Parser *parser);
Node *parse_declarations(Parser *parser);

#endif
