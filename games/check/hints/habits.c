// Hints for names and methods that people bring from other languages and from textbooks, and for
// what they forget to declare.
#include "games/check/checker.h"

#include <ctype.h>

static const char drawing[] = "randomness is a statement: `k <$ bits[n];` or `i <$ lo..hi;`";
static const char no_value[] = "the empty option is `none`; for a missing key, test `x not in T`";
static const char strings[] = "the strings of n bits are `bits[n]`";
static const char residues[] = "the type is `Z[q]`";
static const char choice[] = "write `if c then a else b`";
static const char maps[] = "the type is `map[K, V]`, and the empty map is `{}`";
static const char lists[] = "the type is `list[T]`, and the empty list is `[]`";
static const char fields[] = "a field is read by its name alone";

static const char *const foreign_names[][2] = {
    {"left", "`left.x` belongs in `ensures`, a bijection or an invariant"},
    {"right", "`right.x` belongs in `ensures`, a bijection or an invariant"},
    {"result", "in `ensures`, write `left.result` or `right.result`"},
    {"null", no_value},
    {"nil", no_value},
    {"None", no_value},
    {"undefined", no_value},
    {"bot", no_value},
    {"Pr", "write `Pr[...]`, with square brackets"},
    {"Prob", "write `Pr[...]`"},
    {"Mean", "write `Mean[...]`, with square brackets"},
    {"Adv", "an advantage is claimed as `Adv(G0, G1) <= bound`"},
    {"Win", "a chance to win is claimed as `Win(G, won) <= bound`, and stands alone on its side"},
    {"negligible",
     "claim `G0 ~~ G1`, `Win(G, won) <= negligible` or `Win(G, won) <= b + negligible`"},
    {"bits", "the type is `bits[n]`"},
    {"str", strings},
    {"string", strings},
    {"bytes", strings},
    {"bitstring", strings},
    {"Z", residues},
    {"Zq", residues},
    {"Z_q", residues},
    {"Zp", residues},
    {"Z_p", residues},
    {"GF", "the type is `GF[2^n]`"},
    {"set", "the type is `set[T]`, and the empty set is `{}`"},
    {"Set", "the type is `set[T]`"},
    {"map", maps},
    {"Map", maps},
    {"dict", maps},
    {"Dict", maps},
    {"list", lists},
    {"List", lists},
    {"tuple", "pairs have the type `(T, U)`"},
    {"Tuple", "pairs have the type `(T, U)`"},
    {"Optional", "the type is `option[T]`"},
    {"void", "a proc that returns nothing leaves out `-> T`"},
    {"int", "convert with `e as int`"},
    {"bool", "compare it, as in `x != 0`"},
    {"random", drawing},
    {"rand", drawing},
    {"randint", drawing},
    {"uniform", drawing},
    {"secrets", drawing},
    {"boolean", "the type is `bool`"},
    {"integer", "the type is `int`"},
    {"nat", "the type is `int`; a claim can say `requires x >= 0`"},
    {"negl", "that an advantage is negligible is claimed as `G0 ~~ G1`"},
    {"pow", "a power is `^`"},
    {"max", choice},
    {"min", choice},
    {"length", "write `len(x)`"},
    {"enumerate", "write `for i in 0..len(xs) { x = xs[i]; }`"},
    {"zip", "write `[(a[i], b[i]) for i in 0..len(a)]`"},
    {"any", "in a claim, write `exists(x in xs): e`; in code, a loop"},
    {"all", "in a claim, write `forall(x in xs): e`; in code, a loop"},
    {"sum", "add them up in a loop"},
    {"print", "a program prints nothing: `tapeproof run` shows what it returns"},
    {"self", fields},
    {"this", fields},
};

// The expression that starts with the name, such as its call; or NULL.
static const Node *opened_by(const Checker *checker, const Node *name) {
  const Node *whole = checker->node == name ? checker->parent : checker->node;
  if (whole && whole->kind == NODE_CALL && whole->items[0]->kind == NODE_MEMBER &&
      whole->items[0]->items[0] == name)
    return whole->items[0];
  return whole && whole->count && whole->items[0] == name ? whole : NULL;
}

const char *foreign_name_fix(Checker *checker, const Node *name) {
  const Node *whole = opened_by(checker, name);
  NodeKind kind = whole ? whole->kind : NODE_NAME;
  if (kind == NODE_CALL && !strcmp(name->name, "range") && whole->count > 1)
    return arena_format(checker->arena, "write `%s..%s`",
                        whole->count > 2 ? span_text(checker, whole->items[1]->span) : "0",
                        span_text(checker, whole->items[whole->count > 2 ? 2 : 1]->span));
  if (kind == NODE_INDEX && !strcmp(name->name, "P")) return "write `Pr[...]`";
  if (kind == NODE_CALL && name->name[1] == '_' &&
      scope_symbol(checker->scope, (char[]){name->name[0], 0}))
    return arena_format(checker->arena, "a key is an argument: `%c(%s, x)`", name->name[0],
                        name->name + 2);
  for (size_t i = 0; i < sizeof foreign_names / sizeof *foreign_names; i++)
    if (!strcmp(name->name, foreign_names[i][0])) return foreign_names[i][1];
  return NULL;
}

static const char *prefix_fix(Checker *checker, const char *name) {
  char *path = arena_copy(checker->arena, name, strlen(name) + 1, 1);
  for (char *letter = path; *letter; letter++) *letter = (char)tolower((unsigned char)*letter);
  return arena_format(checker->arena,
                      "a prefix comes from an import: `import \"std/%s.tp\" as %s;`", path, name);
}

// A game that has an oracle of this name, or NULL.
static const Game *game_offering(const Checker *checker, const char *oracle) {
  EACH (i, checker->module->program.games)
    if (game_oracle(checker->module->program.games.items[i], oracle))
      return checker->module->program.games.items[i];
  return NULL;
}

static const char *callee_fix(Checker *checker, const char *name, const Node *whole) {
  const char *called = whole->kind == NODE_CALL ? name : whole->name;
  const Game *game = game_offering(checker, called);
  if (game)
    return arena_format(checker->arena, "take the game as an input `O: %s`, and call `O.%s(...)`",
                        game->name, called);
  if (whole->kind == NODE_MEMBER)
    return isupper((unsigned char)*name) && name[1] ? prefix_fix(checker, name) : NULL;
  return arena_format(checker->arena,
                      "declare it: `fun %s(x: T) -> U;`, or `proc %s(x: T) -> U;` if it draws",
                      name, name);
}

static const char *variable_fix(Checker *checker, const char *name) {
  Arena *arena = checker->arena;
  const Game *budget = checker->place.budget;
  if (checker->place.view == SIDES_RESULTS)
    return "`ensures` sees `left.result` and `right.result`";
  if (checker->place.view != SIDES_NONE)
    return arena_format(arena, "say on which side: `left.%s` or `right.%s`", name, name);
  if (budget && budget->oracles.count && tolower((unsigned char)*name) == 'q')
    return arena_format(arena, "the number of queries is `calls(%s)`",
                        budget->oracles.items[0]->name);
  if (checker->game)
    return arena_format(arena,
                        "declare a field: `var %s <$ U;`, `var %s = e;` or `var %s: map[K, V];`",
                        name, name, name);
  if (checker->routine)
    return arena_format(
        arena, "make it an input, or give it a value first: `%s = e;` or `%s <$ T;`", name, name);
  return checker->claim_name
             ? arena_format(arena, "list the variables of a claim: `lemma %s(%s: T): ...`",
                            checker->claim_name, name)
             : NULL;
}

const char *declaration_fix(Checker *checker, const Node *name) {
  Arena *arena = checker->arena;
  const char *word = name->name;
  const Node *whole = opened_by(checker, name);
  if (checker->wanted == WANTS_MODULUS && (*word == 'p' || *word == 'q'))
    return arena_format(arena, "declare it: `param %s: prime;`", word);
  if (checker->wanted == WANTS_MODULUS || checker->wanted == WANTS_SIZE)
    return arena_format(arena, "declare it: `param %s: size;`", word);
  if (checker->wanted == WANTS_GAME)
    return arena_format(arena, "declare it: `game %s { ... }`", word);
  if (whole && (whole->kind == NODE_CALL || whole->kind == NODE_MEMBER))
    return callee_fix(checker, word, whole);
  if (checker->wanted == WANTS_TYPE)
    return arena_format(arena, "declare it: `type %s;`, or `type %s = bits[n];`", word, word);
  if (whole && whole->token == TOKEN_CARET && !strcmp(word, "g"))
    return "declare it: `group G of order q generator g;`";
  return variable_fix(checker, word);
}

const char *missing_game_fix(Checker *checker, const Node *name) {
  if (name->kind == NODE_MEMBER && name->items[0]->kind == NODE_NAME &&
      names_symbol(checker, name->items[0]) && !peek_symbol(checker, name->items[0]))
    return prefix_fix(checker, name->items[0]->name);
  return NULL;
}

// In a fix, `@` stands for the owner and `#` for the first argument.
static const char *filled_in(Checker *checker, const char *fix, const Node *member,
                             const Node *argument) {
  Text text = {.arena = checker->arena};
  for (; *fix; fix++) {
    if (*fix == '@' || *fix == '#')
      text_add(&text, *fix == '@' ? span_text(checker, member->items[0]->span)
                      : argument  ? span_text(checker, argument->span)
                                  : "x");
    else
      text_append(&text, fix, 1);
  }
  return text_string(&text);
}

const char *method_fix(Checker *checker, const Type *owner, const Node *member,
                       const Node *argument) {
  static const struct {
    TypeKind owner;
    const char *names, *fix;
  } methods[] = {
      {TYPE_SET, " add insert ", "write `@ = @ + {#};`"},
      {TYPE_SET, " remove discard delete ", "write `@ = @ - {#};`"},
      {TYPE_SET, " union ", "write `@ + #`"},
      {TYPE_SET, " contains has ", "write `# in @`"},
      {TYPE_SET, " size len length count ", "write `card(@)`"},
      {TYPE_MAP, " get lookup ", "write `@[#]`, after testing `# in @`"},
      {TYPE_MAP, " put set add insert ", "write `@[#] = v;`"},
      {TYPE_MAP, " contains has has_key containsKey ", "write `# in @`"},
      {TYPE_MAP, " keys values items ", "go through its keys with `for k in @ { }`"},
      {TYPE_MAP, " size len length count ", "write `card(@)`"},
      {TYPE_LIST, " append push add ", "write `@ = @ || [#];`"},
      {TYPE_LIST, " extend concat ", "write `@ = @ || #;`"},
      {TYPE_LIST, " pop ", "write `@ = @[0..len(@) - 1];`"},
      {TYPE_LIST, " size len length ", "write `len(@)`"},
      {TYPE_ARRAY, " append push add ",
       "an array has one length: declare `@: list[T]`, and write `@ = @ || [#];`"},
      {TYPE_ARRAY, " size len length ", "write `len(@)`"},
      {TYPE_BITS, " size len length ", "write `len(@)`"},
  };
  const char *name = arena_format(checker->arena, " %s ", member->name);
  for (size_t i = 0; i < sizeof methods / sizeof *methods; i++)
    if (methods[i].owner == owner->kind && strstr(methods[i].names, name))
      return filled_in(checker, methods[i].fix, member, argument);
  return NULL;
}

const char *domain_fix(Checker *checker, const Node *node) {
  Arena *arena = checker->arena;
  const Node *first = node->count ? node->items[0] : NULL;
  if (node->kind == NODE_ARRAY) return "a range of ints is `lo..hi`, which leaves hi out";
  if (!first) return NULL;
  if (node->kind == NODE_CALL && first->kind == NODE_NAME && !strcmp(first->name, "range"))
    return "a range of ints is `lo..hi`, which leaves hi out";
  if (node->count != 2) return NULL;
  const char *second = span_text(checker, node->items[1]->span);
  if (node->kind == NODE_CALL && first->kind == NODE_NAME &&
      !scope_symbol(checker->scope, first->name) &&
      strstr(" bits Z GF ", arena_format(arena, " %s ", first->name)))
    return arena_format(arena, "write `%s[%s]`, with square brackets", first->name, second);
  if (node->kind != NODE_BINARY || node->token != TOKEN_CARET) return NULL;
  if (*second == '(' && node->items[1]->kind == NODE_BINARY && strcmp(second, "(...)") != 0 &&
      second[strlen(second) - 1] == ')' && !strchr(second + 1, '('))
    second = arena_string(arena, second + 1, strlen(second) - 2);
  if (first->kind == NODE_SET) return arena_format(arena, "write `bits[%s]`", second);
  return is_type(checker, first)
             ? arena_format(arena, "write `array[%s, %s]`", span_text(checker, first->span), second)
             : NULL;
}

const char *notation_fix(Checker *checker, const Expr *expr, const Type *type) {
  const Expr *base = expr->kind == EXPR_POWER ? expr->operands.items[0] : expr;
  bool digit = base->kind == EXPR_NUMBER && mpz_cmp_ui(base->number, 1) <= 0;
  if (digit && base != expr && type->kind == TYPE_BITS)
    return arena_format(checker->arena, "write `%s(%s)`", mpz_sgn(base->number) ? "ones" : "zeros",
                        expr_string(checker->arena, expr->operands.items[1]));
  if (type->kind != TYPE_BOOL) return NULL;
  if (digit && base == expr) return "a bool is `false` or `true`";
  const char *text = span_text(checker, expr->span);
  switch (expr->type->kind) {
  case TYPE_SET:
  case TYPE_MAP: return arena_format(checker->arena, "write `card(%s) > 0`", text);
  case TYPE_LIST: return arena_format(checker->arena, "write `len(%s) > 0`", text);
  case TYPE_OPTION:
    return expr->type->parts.items[0] == type
               ? NULL
               : arena_format(checker->arena, "write `%s != none`", text);
  default: return NULL;
  }
}
