// Works on tokens, since the prover's bounds are text. Only exponents, projections, widths and
// advantages need more than a table.
#include "workbench/report/formula.h"

#include "games/load.h"

#include <ctype.h>
#include <string.h>

enum { MOST_GROUPS = 32 }; // TeX allows 255 levels

// From U+03B1 and U+0391 on. A capital that looks Latin has no command.
static const char *const greek[][2] = {
    {"\\alpha", "A"},       {"\\beta", "B"},          {"\\gamma", "\\Gamma"},
    {"\\delta", "\\Delta"}, {"\\varepsilon", "E"},    {"\\zeta", "Z"},
    {"\\eta", "H"},         {"\\theta", "\\Theta"},   {"\\iota", "I"},
    {"\\kappa", "K"},       {"\\lambda", "\\Lambda"}, {"\\mu", "M"},
    {"\\nu", "N"},          {"\\xi", "\\Xi"},         {"o", "O"},
    {"\\pi", "\\Pi"},       {"\\rho", "P"},           {"\\varsigma", "\\Sigma"},
    {"\\sigma", "\\Sigma"}, {"\\tau", "T"},           {"\\upsilon", "\\Upsilon"},
    {"\\varphi", "\\Phi"},  {"\\chi", "X"},           {"\\psi", "\\Psi"},
    {"\\omega", "\\Omega"}};

// From U+00C0 on: an accent and its letter, or two spaces.
static const char accented[] =
    "`A'A^A~A\"ArA  cC`E'E^E\"E`I'I^I\"I  ~N`O'O^O~O\"O    `U'U^U\"U'Y    "
    "`a'a^a~a\"ara  cc`e'e^e\"e`i'i^i\"i  ~n`o'o^o~o\"o    `u'u^u\"u'y  \"y";

static void add_character(Text *out, uint32_t character) {
  enum { SMALL = 0x3b1, CAPITAL = 0x391, LETTERS = sizeof greek / sizeof *greek, LATIN = 0xc0 };
  const char *accent =
      character - LATIN < sizeof accented / 2 ? &accented[(size_t)2 * (character - LATIN)] : "  ";
  if (character - SMALL < LETTERS || character - CAPITAL < LETTERS)
    text_format(out, "\\ensuremath{%s}",
                character >= SMALL ? greek[character - SMALL][0] : greek[character - CAPITAL][1]);
  else if (*accent != ' ')
    text_format(out, "\\%c{%c}", accent[0], accent[1]);
  else if (character >= 0x7f || character < ' ')
    text_format(out, "{[U+%04X]}", (unsigned)character);
  else if (strchr("#$%&_{}", (int)character))
    text_format(out, "\\%c", (int)character);
  else if (strchr("\\^~<>|\"`", (int)character))
    text_format(out, "\\texttt{\\char%u}", (unsigned)character);
  else
    text_format(out, "%c", (int)character);
}

void latex_text(Text *out, const char *text) {
  for (size_t left = strlen(text), size = 0; left; text += size, left -= size) {
    uint32_t character = 0;
    size = utf8_decode(text, left, &character);
    add_character(out, size ? character : '?');
    size += !size;
  }
}

typedef struct {
  Text *out;
  const Token *tokens; // the last is TOKEN_END
  unsigned groups;
} Typesetter;

static const char *const symbols[TOKEN_CLOSE_BRACE + 1] = {
    [TOKEN_IF] = "\\mathbf{if}\\ ",
    [TOKEN_THEN] = "\\ \\mathbf{then}\\ ",
    [TOKEN_ELSE] = "\\ \\mathbf{else}\\ ",
    [TOKEN_FOR] = "\\ \\mathbf{for}\\ ",
    [TOKEN_FORALL] = "\\forall ",
    [TOKEN_RETURN] = "\\pcreturn ",
    [TOKEN_ASSERT] = "\\mathbf{assert}\\ ",
    [TOKEN_TRUE] = "\\mathsf{true}",
    [TOKEN_FALSE] = "\\mathsf{false}",
    [TOKEN_AND] = " \\land ",
    [TOKEN_OR] = " \\lor ",
    [TOKEN_NOT] = "\\lnot ",
    [TOKEN_XOR] = " \\oplus ",
    [TOKEN_IN] = " \\in ",
    [TOKEN_AS] = "\\ \\mathbf{as}\\ ",
    [TOKEN_NOT_IN] = " \\notin ",
    [TOKEN_IMPLIES] = " \\Rightarrow ",
    [TOKEN_EQUAL] = " = ",
    [TOKEN_NOT_EQUAL] = " \\neq ",
    [TOKEN_LESS] = " < ",
    [TOKEN_LESS_EQUAL] = " \\leq ",
    [TOKEN_GREATER] = " > ",
    [TOKEN_GREATER_EQUAL] = " \\geq ",
    [TOKEN_CONCAT] = " \\mathbin{\\|} ",
    [TOKEN_BAR] = " \\mathbin{\\mathsf{or}} ",
    [TOKEN_AMPERSAND] = " \\mathbin{\\mathsf{and}} ",
    [TOKEN_PLUS] = " + ",
    [TOKEN_MINUS] = " - ",
    [TOKEN_STAR] = " \\cdot ",
    [TOKEN_SLASH] = " / ",
    [TOKEN_PERCENT] = " \\bmod ",
    [TOKEN_CARET] = " \\uparrow ",
    [TOKEN_ASSIGN] = " \\gets ",
    [TOKEN_SAMPLE] = " \\sample ",
    [TOKEN_ARROW] = " \\to ",
    [TOKEN_TILDE] = " \\equiv ",
    [TOKEN_DOUBLE_TILDE] = " \\approx ",
    [TOKEN_BACKSLASH] = " \\setminus ",
    [TOKEN_HASH] = "\\#",
    [TOKEN_DOT] = ".",
    [TOKEN_RANGE] = " \\mathbin{..} ",
    [TOKEN_COMMA] = ", ",
    [TOKEN_COLON] = " : ",
    [TOKEN_SEMICOLON] = ";\\ ",
    [TOKEN_OPEN_PAREN] = "(",
    [TOKEN_CLOSE_PAREN] = ")",
    [TOKEN_OPEN_BRACKET] = "[",
    [TOKEN_CLOSE_BRACKET] = "]",
    [TOKEN_OPEN_BRACE] = "\\{",
    [TOKEN_CLOSE_BRACE] = "\\}",
};

static bool opens(const Token *token) {
  return token->kind == TOKEN_OPEN_PAREN || token->kind == TOKEN_OPEN_BRACKET;
}

static bool is_word(const Token *token, const char *word) {
  return token->kind == TOKEN_NAME && !strcmp(token->text, word);
}

// Just after the bracket that closes this one.
static const Token *after_brackets(const Token *token, const Token *end) {
  long depth = 0;
  do {
    depth +=
        opens(token) - (token->kind == TOKEN_CLOSE_PAREN || token->kind == TOKEN_CLOSE_BRACKET);
  } while (++token < end && depth > 0);
  return token;
}

static const Token *after_exponent(const Token *token, const Token *end) {
  while (token < end && token->kind == TOKEN_MINUS) token++;
  if (token < end) token = after_brackets(token, end);
  while (token + 1 < end &&
         (opens(token) || token->kind == TOKEN_DOT || token->kind == TOKEN_CARET))
    token = after_brackets(token + !opens(token), end);
  return token;
}

static void add_name(Text *out, const Token *token) {
  const char *name = token->text;
  bool letter = isalpha((unsigned char)*name);
  size_t digits = letter ? strspn(name + 1, "0123456789") : 0;
  if (letter && !name[1 + digits]) {
    text_format(out, digits ? "{%c_{%s}}" : "%c%s", *name, name + 1);
    return;
  }
  bool upright = token[1].kind == TOKEN_OPEN_PAREN || isupper((unsigned char)*name);
  text_add(out, upright ? "\\textsf{\\upshape " : "\\textit{");
  latex_text(out, name);
  text_add(out, "}");
}

static void add_tokens(Typesetter *writer, const Token *token, const Token *end);

static void add_group(Typesetter *writer, const char *opening, const Token *token,
                      const Token *end) {
  text_format(writer->out, "%s{", opening);
  writer->groups++;
  add_tokens(writer, token, end);
  writer->groups--;
  text_add(writer->out, "}");
}

static bool is_projection(const Token *token, const Token *end) {
  return token + 1 < end && token->kind == TOKEN_DOT && token[1].kind == TOKEN_NUMBER;
}

// `c.0.1` has the subscript [0, 1]. The brackets keep `c.0` apart from the name `c0`.
static const Token *add_projections(Text *out, const Token *token, const Token *end) {
  for (const char *before = "{}_{["; is_projection(token, end); token += 2, before = ", ") {
    text_add(out, before);
    text_integer(out, token[1].number);
  }
  text_add(out, "]}");
  return token;
}

// Returns the token after those that it wrote, or NULL if these have no notation of their own.
static const Token *add_notation(Typesetter *writer, const Token *token, const Token *end) {
  if (token + 1 >= end || writer->groups >= MOST_GROUPS) return NULL;
  const Token *next = token + 1, *closed = after_brackets(next, end);
  if (is_projection(token, end)) return add_projections(writer->out, token, end);
  if (token->kind == TOKEN_CARET) {
    const Token *after = after_exponent(next, end);
    bool wrapped = next->kind == TOKEN_OPEN_PAREN && after == closed;
    // The empty base keeps two exponents in a row apart.
    bool raised = writer->out->length && writer->out->data[writer->out->length - 1] == '}';
    add_group(writer, raised ? "{}^" : "^", next + wrapped, after - wrapped);
    return after;
  }
  if (token->kind == TOKEN_NOT && next->kind == TOKEN_IN) {
    text_add(writer->out, symbols[TOKEN_NOT_IN]);
    return next + 1;
  }
  const char *opening = !opens(next)                     ? NULL
                        : is_word(token, "zeros")        ? "0^"
                        : is_word(token, "ones")         ? "1^"
                        : next->kind == TOKEN_OPEN_PAREN ? NULL
                        : is_word(token, "bits")         ? "\\{0, 1\\}^"
                        : is_word(token, "Z")            ? "\\mathbb{Z}_"
                        : is_word(token, "GF")           ? "\\mathbb{F}_"
                        : is_word(token, "Adv")          ? "\\mathsf{Adv}_"
                                                         : NULL;
  if (!opening) return NULL;
  add_group(writer, opening, next + 1, closed - 1);
  return closed;
}

// `exists(x: ` or `exists(x in `. The tokens end with TOKEN_END.
static bool is_quantifier(const Token *token) {
  return is_word(token, "exists") && token[1].kind == TOKEN_OPEN_PAREN &&
         token[2].kind == TOKEN_NAME && (token[3].kind == TOKEN_COLON || token[3].kind == TOKEN_IN);
}

static void add_token(Typesetter *writer, const Token *token) {
  Text *out = writer->out;
  bool after_operand = token > writer->tokens &&
                       (token[-1].kind == TOKEN_NAME || token[-1].kind == TOKEN_CLOSE_PAREN);
  if (token->kind == TOKEN_NUMBER) {
    text_integer(out, token->number);
  } else if (token->kind != TOKEN_NAME) {
    text_add(out, symbols[token->kind] ? symbols[token->kind] : "?");
  } else if (is_word(token, "Pr") && opens(token + 1)) {
    text_add(out, "\\Pr");
  } else if (is_quantifier(token)) {
    text_add(out, "\\exists ");
  } else if (is_word(token, "_")) {
    text_add(out, "\\cdot ");
  } else if (after_operand && (is_word(token, "via") || is_word(token, "ensures"))) {
    text_add(out, is_word(token, "via") ? " \\circ " : "\\ \\mathbf{ensures}\\ ");
  } else {
    if (after_operand && !is_word(token - 1, "via")) text_add(out, "\\ ");
    add_name(out, token);
  }
}

static void add_tokens(Typesetter *writer, const Token *token, const Token *end) {
  while (token < end) {
    const Token *after = add_notation(writer, token, end);
    if (!after) add_token(writer, token);
    token = after ? after : token + 1;
  }
}

void latex_formula(Text *out, const char *source) {
  Source text = {"", source, strlen(source)};
  Tokens tokens = tokenize(out->arena, &text, &(Diagnostics){.arena = out->arena});
  add_tokens(&(Typesetter){out, tokens.items, 0}, tokens.items, tokens.items + tokens.count - 1);
}
