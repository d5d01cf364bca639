#include "games/syntax/lexer.h"

#include "games/syntax/encoding.h"
#include "games/syntax/letters.h"
#include "games/tree/constants.h"
#include "games/tree/limits.h"

#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

// The first spelling of each kind is its ASCII.
static const struct {
  const char *text;
  TokenKind kind;
} spellings[] = {
    {"if", TOKEN_IF},
    {"then", TOKEN_THEN},
    {"else", TOKEN_ELSE},
    {"for", TOKEN_FOR},
    {"forall", TOKEN_FORALL},
    {"return", TOKEN_RETURN},
    {"assert", TOKEN_ASSERT},
    {"true", TOKEN_TRUE},
    {"false", TOKEN_FALSE},
    {"and", TOKEN_AND},
    {"or", TOKEN_OR},
    {"not", TOKEN_NOT},
    {"xor", TOKEN_XOR},
    {"in", TOKEN_IN},
    {"as", TOKEN_AS},
    {"not in", TOKEN_NOT_IN},
    {"==>", TOKEN_IMPLIES},
    {"==", TOKEN_EQUAL},
    {"!=", TOKEN_NOT_EQUAL},
    {"<", TOKEN_LESS},
    {"<=", TOKEN_LESS_EQUAL},
    {">", TOKEN_GREATER},
    {">=", TOKEN_GREATER_EQUAL},
    {"||", TOKEN_CONCAT},
    {"|", TOKEN_BAR},
    {"&", TOKEN_AMPERSAND},
    {"+", TOKEN_PLUS},
    {"-", TOKEN_MINUS},
    {"*", TOKEN_STAR},
    {"/", TOKEN_SLASH},
    {"%", TOKEN_PERCENT},
    {"^", TOKEN_CARET},
    {"=", TOKEN_ASSIGN},
    {"<$", TOKEN_SAMPLE},
    {"->", TOKEN_ARROW},
    {"~", TOKEN_TILDE},
    {"~~", TOKEN_DOUBLE_TILDE},
    {"\\", TOKEN_BACKSLASH},
    {"#", TOKEN_HASH},
    {".", TOKEN_DOT},
    {"..", TOKEN_RANGE},
    {",", TOKEN_COMMA},
    {":", TOKEN_COLON},
    {";", TOKEN_SEMICOLON},
    {"(", TOKEN_OPEN_PAREN},
    {")", TOKEN_CLOSE_PAREN},
    {"[", TOKEN_OPEN_BRACKET},
    {"]", TOKEN_CLOSE_BRACKET},
    {"{", TOKEN_OPEN_BRACE},
    {"}", TOKEN_CLOSE_BRACE},
    {"⊕", TOKEN_XOR},
    {"‖", TOKEN_CONCAT},
    {"∥", TOKEN_CONCAT},
    {"←$", TOKEN_SAMPLE},
    {"→", TOKEN_ARROW},
    {"≤", TOKEN_LESS_EQUAL},
    {"≥", TOKEN_GREATER_EQUAL},
    {"≠", TOKEN_NOT_EQUAL},
    {"∧", TOKEN_AND},
    {"∨", TOKEN_OR},
    {"¬", TOKEN_NOT},
    {"∈", TOKEN_IN},
    {"∉", TOKEN_NOT_IN},
    {"⟹", TOKEN_IMPLIES},
    {"⇒", TOKEN_IMPLIES},
    {"≈", TOKEN_DOUBLE_TILDE},
    {"∼", TOKEN_TILDE},
    {"·", TOKEN_STAR},
    {"⋅", TOKEN_STAR},
    {"−", TOKEN_MINUS},
    {"∖", TOKEN_BACKSLASH},
    {"∀", TOKEN_FORALL},
    {"–", TOKEN_MINUS},
    {"‐", TOKEN_MINUS},
    {"‑", TOKEN_MINUS},
    {"×", TOKEN_STAR},
    {"∗", TOKEN_STAR},
    {"⟶", TOKEN_ARROW},
    {"⟵$", TOKEN_SAMPLE},
    {"⩽", TOKEN_LESS_EQUAL},
    {"⩾", TOKEN_GREATER_EQUAL},
    {"⨁", TOKEN_XOR},
    {"⊻", TOKEN_XOR},
    {"∕", TOKEN_SLASH},
    {"=\u0338", TOKEN_NOT_EQUAL},
    {"∈\u0338", TOKEN_NOT_IN},
};

// What people bring from other languages.
static const struct {
  const char *text, *fix;
} foreign[] = {
    {"&&", "write `and`"},
    {"!", "write `not`"},
    {"===", "write `==`"},
    {":=", "assign with `=`"},
    {"←", "assign with `=`, and sample with `<$` or `←$`"},
    {"<-$", "sample with `<$`"},
    {"$", "sample with `<$`"},
    {"=>", "implication is `==>`"},
    {"**", "a power is `^`"},
    {"+=", "write `x = x + e;`"},
    {"-=", "write `x = x - e;`"},
    {"*=", "write `x = x * e;`"},
    {"^=", "write `x = x xor e;`"},
    {"++", "write `x = x + 1;`, or `||` to concatenate"},
    {"<<", "shift with a slice: `x[k..n] || zeros(k)`"},
    {">>", "shift with a slice: `zeros(k) || x[0..n - k]`"},
    {"?", "write `if c then a else b`; or was a symbol lost when the file was saved?"},
    {"—", "write `-`"},
    {"…", "a range is `lo..hi`"},
    {"²", "write `^2`"},
    {"³", "write `^3`"},
    {"ⁿ", "a power is `^n`; the strings of n bits are `bits[n]`, and n zeros `zeros(n)`"},
    {"∪", "sets are joined by `+`"},
    {"∅", "the empty set is `{}`"},
    {"≡", "write `==` between values, and `~` between programs or games"},
    {"∩", "what two sets share is `S - (S - T)`"},
    {"⊥", "for a missing key, test `x not in T`; else return `none`, or fail with `assert false;`"},
};

typedef struct {
  Arena *arena;
  const Source *source;
  Diagnostics *diagnostics;
  size_t at;
} Lexer;

const char *token_spelling(TokenKind kind) {
  for (size_t i = 0; i < COUNT(spellings); i++)
    if (spellings[i].kind == kind) return spellings[i].text;
  return "";
}

static const char *rest(const Lexer *lexer) { return lexer->source->text + lexer->at; }

static bool looking_at(const Lexer *lexer, const char *text) {
  return *rest(lexer) == *text && !strncmp(rest(lexer), text, strlen(text));
}

static size_t peek_character(const Lexer *lexer, uint32_t *character) {
  return utf8_decode(rest(lexer), lexer->source->length - lexer->at, character);
}

static bool is_digit(uint32_t character) { return character >= '0' && character <= '9'; }

static bool is_space(uint32_t character) {
  return character == ' ' || (character >= '\t' && character <= '\r') || character == 0xa0 ||
         (character >= 0x2000 && character <= 0x200f) || character == 0xad || character == 0x205f ||
         character == 0x2060 || character == 0x202f || character == 0x3000 || character == 0xfeff;
}

static Token token_from(const Lexer *lexer, size_t start, TokenKind kind) {
  return (Token){.kind = kind,
                 .span = {lexer->source, (uint32_t)start, (uint32_t)(lexer->at - start)}};
}

static Token invalid(Lexer *lexer, size_t start, const char *message, const char *fix) {
  Token token = token_from(lexer, start, TOKEN_INVALID);
  diagnostics_add(lexer->diagnostics, (Diagnostic){SEVERITY_ERROR, token.span, message, fix});
  return token;
}

// Stops at a comment that never ends. Returns whether it passed the end of a line.
static bool skip_space(Lexer *lexer) {
  size_t start = lexer->at;
  for (;;) {
    uint32_t character = 0;
    size_t size = peek_character(lexer, &character);
    const char *close = looking_at(lexer, "/*") ? strstr(rest(lexer) + 2, "*/") : NULL;
    if (is_space(character))
      lexer->at += size;
    else if (looking_at(lexer, "//"))
      lexer->at += strcspn(rest(lexer), "\n");
    else if (close)
      lexer->at = (size_t)(close + 2 - lexer->source->text);
    else
      return !start || memchr(lexer->source->text + start, '\n', lexer->at - start);
  }
}

static void skip_word(Lexer *lexer) {
  for (;;) {
    uint32_t character = 0;
    size_t size = peek_character(lexer, &character);
    if (!is_letter(character) && !is_digit(character) && !is_apostrophe(character)) return;
    lexer->at += size;
  }
}

static Token word(Lexer *lexer) {
  size_t start = lexer->at;
  skip_word(lexer);
  if (lexer->at - start > LIMIT_NAME_BYTES)
    return invalid(
        lexer, start,
        arena_format(lexer->arena, "this name is past the limit of %d bytes", LIMIT_NAME_BYTES),
        NULL);
  Token token = token_from(lexer, start, TOKEN_NAME);
  token.text = normal_name(lexer->arena, lexer->source->text + start, token.span.length);
  for (size_t i = 0; spellings[i].kind <= TOKEN_AS; i++)
    if (!strcmp(token.text, spellings[i].text)) token.kind = spellings[i].kind;
  return token;
}

static Token number(Lexer *lexer) {
  size_t start = lexer->at;
  int base = looking_at(lexer, "0x") ? 16 : looking_at(lexer, "0b") ? 2 : 10;
  size_t first = start + (base == 10 ? 0 : 2);
  skip_word(lexer);
  const char *digits = arena_string(lexer->arena, lexer->source->text + first, lexer->at - first);
  Token token = token_from(lexer, start, TOKEN_NUMBER);
  mpz_t value;
  mpz_init(value);
  if (mpz_set_str(value, digits, base))
    token = invalid(lexer, start, "this is not a number",
                    "numbers look like 42, 0x2a or 0b101; a product needs its `*`, as in `2 * n`");
  else if (constant_bits(value) > LIMIT_LITERAL_BITS)
    token = invalid(
        lexer, start,
        arena_format(lexer->arena, "this number is past the limit of %d bits", LIMIT_LITERAL_BITS),
        NULL);
  else
    token.number = constant_copy(lexer->arena, value);
  mpz_clear(value);
  return token;
}

// Word processors curl quotes, and not always in pairs.
static bool is_quote(uint32_t character) {
  return character == '"' || (character >= 0x201c && character <= 0x201e) || character == 0xab ||
         character == 0xbb;
}

static Token string(Lexer *lexer) {
  size_t start = lexer->at;
  uint32_t character = 0;
  lexer->at += peek_character(lexer, &character);
  bool straight = character == '"' && rest(lexer)[strcspn(rest(lexer), "\"\n")] == '"';
  for (size_t first = lexer->at;;) {
    size_t end = lexer->at, size = peek_character(lexer, &character);
    if (!character || character == '\n')
      return invalid(lexer, start, "this string never ends", "close it with `\"`");
    lexer->at += size;
    if (straight ? character != '"' : !is_quote(character)) continue;
    Token token = token_from(lexer, start, TOKEN_STRING);
    token.text = arena_string(lexer->arena, lexer->source->text + first, end - first);
    return token;
  }
}

static Token lost_character(Lexer *lexer, size_t size) {
  lexer->at += size;
  return invalid(lexer, lexer->at - size,
                 "a character was lost here when the file was saved in another encoding",
                 "type it again, and save the file as UTF-8");
}

static Token symbol(Lexer *lexer) {
  size_t start = lexer->at, longest = 0;
  TokenKind kind = TOKEN_INVALID;
  const char *fix = NULL;
  for (size_t i = 0; i < COUNT(spellings); i++) {
    if (!looking_at(lexer, spellings[i].text) || strlen(spellings[i].text) <= longest) continue;
    longest = strlen(spellings[i].text);
    kind = spellings[i].kind;
  }
  for (size_t i = 0; i < COUNT(foreign); i++) {
    if (!looking_at(lexer, foreign[i].text) || strlen(foreign[i].text) <= longest) continue;
    longest = strlen(foreign[i].text);
    fix = foreign[i].fix;
  }
  uint32_t character = 0;
  size_t size = peek_character(lexer, &character);
  if (character == 0xfffd) return lost_character(lexer, size);
  lexer->at += longest ? longest : size;
  if (longest && !fix) return token_from(lexer, start, kind);
  const char *text = lexer->source->text + start;
  return invalid(
      lexer, start,
      fix ? arena_format(lexer->arena, "`%.*s` is not an operator here", (int)longest, text)
          : arena_format(lexer->arena, "unexpected character U+%04X", character),
      fix);
}

static Token next_token(Lexer *lexer) {
  uint32_t character = 0;
  peek_character(lexer, &character);
  if (looking_at(lexer, "/*")) {
    size_t start = lexer->at;
    lexer->at = lexer->source->length;
    return invalid(lexer, start, "this comment never ends", "close it with `*/`");
  }
  if (looking_at(lexer, "∃")) {
    lexer->at += strlen("∃");
    Token token = token_from(lexer, lexer->at - strlen("∃"), TOKEN_NAME);
    token.text = "exists";
    return token;
  }
  if (is_letter(character)) return word(lexer);
  if (is_digit(character)) return number(lexer);
  return is_quote(character) ? string(lexer) : symbol(lexer);
}

Tokens tokenize(Arena *arena, const Source *source, Diagnostics *diagnostics) {
  Lexer lexer = {arena, source, diagnostics, 0};
  Tokens tokens = {0};
  for (;;) {
    bool starts_line = skip_space(&lexer);
    bool ended = lexer.at >= source->length;
    Token token = ended ? token_from(&lexer, lexer.at, TOKEN_END) : next_token(&lexer);
    token.starts_line = starts_line;
    PUSH(arena, tokens, token);
    if (ended) return tokens;
  }
}
