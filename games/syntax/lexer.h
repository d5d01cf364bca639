// From text to tokens. Most words of the language are plain names here: the parser knows them by
// their position.
#ifndef GAMES_SYNTAX_LEXER_H
#define GAMES_SYNTAX_LEXER_H

#include "base/diagnostics.h"

typedef enum {
  TOKEN_END,
  TOKEN_INVALID, // already reported
  TOKEN_NAME,
  TOKEN_NUMBER,
  TOKEN_STRING,
  // Reserved words.
  TOKEN_IF,
  TOKEN_THEN,
  TOKEN_ELSE,
  TOKEN_FOR,
  TOKEN_FORALL,
  TOKEN_RETURN,
  TOKEN_ASSERT,
  TOKEN_TRUE,
  TOKEN_FALSE,
  TOKEN_AND,
  TOKEN_OR,
  TOKEN_NOT,
  TOKEN_XOR,
  TOKEN_IN,
  TOKEN_AS,
  // Symbols.
  TOKEN_NOT_IN,
  TOKEN_IMPLIES,
  TOKEN_EQUAL,
  TOKEN_NOT_EQUAL,
  TOKEN_LESS,
  TOKEN_LESS_EQUAL,
  TOKEN_GREATER,
  TOKEN_GREATER_EQUAL,
  TOKEN_CONCAT,
  TOKEN_BAR,
  TOKEN_AMPERSAND,
  TOKEN_PLUS,
  TOKEN_MINUS,
  TOKEN_STAR,
  TOKEN_SLASH,
  TOKEN_PERCENT,
  TOKEN_CARET,
  TOKEN_ASSIGN,
  TOKEN_SAMPLE,
  TOKEN_ARROW,
  TOKEN_TILDE,
  TOKEN_DOUBLE_TILDE,
  TOKEN_BACKSLASH,
  TOKEN_HASH,
  TOKEN_DOT,
  TOKEN_RANGE,
  TOKEN_COMMA,
  TOKEN_COLON,
  TOKEN_SEMICOLON,
  TOKEN_OPEN_PAREN,
  TOKEN_CLOSE_PAREN,
  TOKEN_OPEN_BRACKET,
  TOKEN_CLOSE_BRACKET,
  TOKEN_OPEN_BRACE,
  TOKEN_CLOSE_BRACE,
} TokenKind;

typedef struct {
  TokenKind kind;
  bool starts_line;
  Span span;
  union {
    const char *text; // of a name, or of a string without its quotes
    mpz_srcptr number;
  };
} Token;

typedef VECTOR(Token) Tokens;

// The last token is TOKEN_END. The source is valid UTF-8.
Tokens tokenize(Arena *arena, const Source *source, Diagnostics *diagnostics);

// The ASCII of a reserved word or a symbol.
const char *token_spelling(TokenKind kind);

#endif
