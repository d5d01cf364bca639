// Hints for syntax that people bring from other languages and from textbooks. They are looked for
// only after an error, so no word here is reserved.
#include "games/syntax/parser.h"

#include <string.h>

// A pattern is tokens as they are spelled, and `_` for any name. `@` stands before the token at
// which the parser failed; without one, the pattern opens the statement or declaration at hand.
typedef struct {
  const char *pattern, *fix;
} Habit;

static const char braces[] = "a block stands in braces, as in `if c { ... } else { ... }`";
static const char routine[] =
    "write `proc f(x: T) -> U { ... }`, or for one expression `fun f(x: T) -> U = e;`";
static const char else_if[] = "write `else if`";
static const char slice[] = "a slice gives both ends: `x[lo..hi]`";
static const char failure[] = "to end the run without a result, write `assert false;`";
static const char counting[] = "write `for i in lo..hi { }`, which leaves hi out";
static const char going_through[] = "write `for x in c { }`";

static const Habit habits[] = {
    {"@ def _ ( self", "in a game, write `oracle f(x: T) -> U { ... }`"},
    {"@ def _", routine},
    {"@ const _", "a constant is a fun: `fun c() -> T = e;`"},
    {"@ init (", "a game is set up by its fields, in order: `var k <$ T;`"},
    {"lemma @ :", "a claim has a name: `lemma name: ...`"},
    {"theorem @ :", "a claim has a name: `theorem name: ...`"},
    {"bijection @ (", "write `by bijection { right.x = e; }`, with `left.x` for the other side"},
    {"bits @ (", "write `bits[n]`, with square brackets"},
    {"Z @ (", "write `Z[q]`, with square brackets"},
    {"} * @ ;", "nothing is uniform over all lengths: write `bits[n]` or `list[T, k]`"},
    {"_ in _ ;", "to draw, write `x <$ T;`"},
    {"del _", "no entry can be deleted: store options, and write `T[k] = none;`"},
    {"do {", "write `while c { }`"},
    {"lambda @ _", "declare a `fun`"},
    {"( int ) @ _", "convert with `e as int`"},
    {". @ xor", "write `a xor b`"},
    {"for _ @ from", counting},
    {".. @ .", counting},
    {".. @ =", counting},
    {"@ function _", routine},
    {"@ func _", routine},
    {"@ fn _", routine},
    {"@ procedure _", routine},
    {"@ algorithm _", routine},
    {"@ class _", "state with oracles is a `game Name { ... }`"},
    {"@ from _", "write `import \"std/prf.tp\" as PRF;`"},
    {"@ # _", "comments start with `//`"},
    {"elif", else_if},
    {"elsif", else_if},
    {"elseif", else_if},
    {"break ;", "there is no `break`: use `while` with a condition, or `return` from a proc"},
    {"continue ;", "there is no `continue`: put the rest of the round under an `if`"},
    {"pass ;", "a block may be empty: `{ }`"},
    {"skip ;", "a block may be empty: `{ }`"},
    {"raise", failure},
    {"throw", failure},
    {"abort ;", failure},
    {"fail ;", failure},
    {"output _", "write `return`"},
    {"foreach", going_through},
    {"for each @ _", going_through},
    {"for all @ _", going_through},
    {"for _ @ ,", "a loop has one variable: write `for i in 0..len(xs) { x = xs[i]; }`"},
    {"@ to", counting},
    {"@ is none", "write `== none`"},
    {"@ is None", "write `== none`"},
    {"@ is not", "write `!=`"},
    {"< @ >", "write `!=`"},
    {"@ XOR", "write `xor`"},
    {"@ AND", "write `and`"},
    {"@ OR", "write `or`"},
    {"[ @ :", slice},
    {"[ @ ..", slice},
    {".. @ ]", slice},
    {"_ [ @ ]", "a type of any length is `list[T]`, and one of a fixed length `array[T, k]`"},
    {"] * @ ;", "to leave 0 out, write `Z[q] \\ {0}`"},
    {"forall @ _", "write `forall(x: T): e`, or `forall(i in lo..hi): e`"},
    {"exists @ _", "write `exists(x: T): e`, or `exists(i in lo..hi): e`"},
    {"fun _ @ :", "write `fun F(x: T) -> U;`"},
    {": _ @ <", "a type takes square brackets, as in `set[T]`"},
    {": _ @ *", "pairs have the type `(T, U)`"},
    {"-> _ @ *", "pairs have the type `(T, U)`"},
    {"_ , _ =", "several targets and values need parentheses: `(a, b) = (c, d);`"},
    {"_ , _ <$", "draw each by itself, or a pair as `(a, b) <$ (T, U);`"},
};

static bool is_spelled(const Token *token, const char *word, size_t length) {
  if (token->kind == TOKEN_NAME && length == 1 && *word == '_') return true;
  const char *text = token->kind == TOKEN_NAME ? token->text : token_spelling(token->kind);
  return strlen(text) == length && !strncmp(text, word, length);
}

static bool matches(const Parser *parser, const char *pattern) {
  const char *mark = strchr(pattern, '@');
  size_t at = mark ? parser->at : parser->item;
  for (const char *before = pattern; mark && before < mark; before++)
    if (*before == ' ' && !at--) return false;
  for (size_t length = 0; *pattern; pattern += length + (pattern[length] == ' ')) {
    length = strcspn(pattern, " ");
    if (pattern == mark) continue;
    if (at >= parser->tokens.count || !is_spelled(&parser->tokens.items[at++], pattern, length))
      return false;
  }
  return true;
}

const char *habit_fix(const Parser *parser) {
  if (parser_at(parser, TOKEN_STRING) && !matches(parser, "import"))
    return "there are no strings: write bits, as in `0x616263`";
  for (size_t i = 0; i < sizeof habits / sizeof *habits; i++)
    if (matches(parser, habits[i].pattern)) return habits[i].fix;
  return NULL;
}

const char *closing_fix(const Parser *parser, TokenKind wanted) {
  TokenKind found = parser_peek(parser, 0)->kind;
  if (wanted == TOKEN_OPEN_BRACE && found != TOKEN_END) return braces;
  if (wanted == TOKEN_SEMICOLON && found == TOKEN_IF && !parser_peek(parser, 0)->starts_line)
    return "write `if c then a else b`";
  if (wanted == TOKEN_CLOSE_BRACE && found == TOKEN_COLON)
    return "a map starts as `{}`, and gets its entries by `T[k] = v;`";
  if ((wanted == TOKEN_CLOSE_BRACE || wanted == TOKEN_CLOSE_BRACKET) && found == TOKEN_RANGE)
    return "a range needs no brackets, and leaves hi out: `lo..hi`";
  return wanted == TOKEN_SEMICOLON ? "is a `;` or an operator missing?" : NULL;
}
