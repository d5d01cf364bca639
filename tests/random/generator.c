#include "tests/random/generator.h"

#include "base/map.h"
#include "tests/random/lists.h"
#include "tests/random/rounds.h"
#include "tests/random/writer.h"

#include <string.h>

// Sorts that go together; one that is repeated is likelier. Few parameters in one pair let the
// concrete engine reach larger values of each.
static const char *const themes[] = {"bww", "bwwdt", "bwwoa", "bwwsm", "bwwk",   "bwi",
                                     "bzz", "bzzi",  "bpp",   "bppgg", "bffcci", "biwdfczpgktoasm"};
enum { THEMES_WITH_WORDS = 6 };

static const Twin nothing = {"", ""};

typedef struct {
  const char *inputs, *arguments, *results;
} Signature;

// Sets and maps have too many values to be inputs.
static char small_sort(Writer *writer) {
  char sort = writer_sort(writer);
  while (strchr("sm", sort)) sort = writer_sort(writer);
  return sort;
}

static Signature declare_inputs(Writer *writer, size_t count) {
  Text inputs = {.arena = writer->arena}, arguments = {.arena = writer->arena};
  for (size_t i = 0; i < count; i++) {
    char sort = small_sort(writer);
    const char *name = writer_declare(writer, sort, true);
    text_format(&inputs, "%s%s: %s", i ? ", " : "", name, find_sort(sort)->type);
    text_format(&arguments, "%s%s", i ? ", " : "", name);
  }
  return (Signature){text_string(&inputs), text_string(&arguments), NULL};
}

// The two procs `first` and `second`. Their inputs stay in scope.
static Signature write_procs(Writer *writer, size_t most) {
  Signature signature = declare_inputs(writer, 1 + writer_pick(writer, 2));
  writer_add(writer, arena_format(writer->arena, "proc %%(%s)", signature.inputs),
             (Twin){"first", "second"});
  signature.results = writer_routine(writer, nothing, most, 1);
  return signature;
}

static const char *procs(Writer *writer) {
  Signature signature = write_procs(writer, 2 + writer_pick(writer, 4));
  return arena_format(writer->arena, "(%s): first(%s) ~ second(%s);", signature.inputs,
                      signature.arguments, signature.arguments);
}

static const char *loops(Writer *writer) {
  Signature signature = declare_inputs(writer, 1);
  writer->bound = "rounds";
  writer_add(writer, arena_format(writer->arena, "proc %%(rounds: int, %s)", signature.inputs),
             (Twin){"first", "second"});
  writer_routine(writer, nothing, 3, 1);
  return arena_format(writer->arena, "(rounds: int, %s): first(rounds, %s) ~ second(rounds, %s);",
                      signature.inputs, signature.arguments, signature.arguments);
}

static const char *masses(Writer *writer) {
  static const char *const forms[][6] = {
      {"Pr", "", "==", "<", "", ""},
      {"Pr", "", "<=", ">=", "", " or "},
      {"Mean", "if ", "==", "<", " then 3 else 1", ""},
  };
  Signature signature = write_procs(writer, 1);
  const char *sorts = signature.results;
  Twin value = writer_expression(writer, sorts[0], 0);
  const char *result = writer_declare(writer, sorts[0], false);
  Twin other = writer_expression(writer, 'b', 1);
  const char *const *form = forms[writer_pick(writer, 3)];
  const char *relation = form[2 + writer_mutates(writer)];
  const char *event = arena_format(writer->arena, "%s == %s", result, value.left);
  return arena_format(writer->arena,
                      "(%s):\n  %s[%s = first(%s): %s%s%s] %s\n  %s[%s = second(%s): %s%s%s%s%s];",
                      signature.inputs, form[0], result, signature.arguments, form[1], event,
                      form[4], relation, form[0], result, signature.arguments, form[1], event,
                      form[4], form[5], *form[5] ? other.right : "");
}

static const char *closed_form(Writer *writer) {
  Signature signature = declare_inputs(writer, 2);
  size_t inputs = writer->names.count, count = 1 + writer_pick(writer, 2);
  Text events = {.arena = writer->arena}, mass = {.arena = writer->arena};
  writer_add(writer, arena_format(writer->arena, "proc %%(%s) -> bool {\n", signature.inputs),
             (Twin){"first", "second"});
  // Each variable is compared with something that was fixed before it was drawn.
  for (size_t i = 0; i < count && writer_apply(writer, uniform_rules, 1); i++) {
    Name drawn = writer->names.items[--writer->names.count];
    bool hit = writer_pick(writer, 3);
    Twin guess = writer_expression(writer, drawn.sort, 1);
    PUSH(writer->arena, writer->names, drawn);
    text_format(&events, "%s%s %s %s", i ? " and " : "", drawn.name.left,
                hit ? "==" : "!=", guess.right);
    text_format(&mass, "%s(%s1 / card(%s))", i ? " * " : "",
                hit != writer_mutates(writer) ? "" : "1 - ", find_sort(drawn.sort)->type);
  }
  writer->names.count = inputs;
  writer_add(writer, "  return %;\n}\n", (Twin){"true", text_string(&events)});
  writer->left.length = 0;
  return arena_format(writer->arena, "(%s): Pr[second(%s)] == %s;", signature.inputs,
                      signature.arguments, text_string(&mass));
}

static const char *identity(Writer *writer) {
  Signature signature = declare_inputs(writer, 3);
  Twin sides = writer_expression(writer, writer_sort(writer), 3);
  return arena_format(writer->arena, "(%s):\n  %s ==\n  %s;", signature.inputs, sides.left,
                      sides.right);
}

// Unless a mutation lets a cell into its own mask, the map is triangular.
static const char *bijection(Writer *writer) {
  static const char *const operators[] = {"bxor", "wxor", "dxor", "f-", "c+", "z+", "p-", "g*"};
  static const Twin cells[] = {{"a", "left.a"}, {"b", "left.b"}};
  const char *masking = operators[0];
  for (size_t tries = 0; tries < 20 && masking == operators[0]; tries++) {
    const char *candidate = operators[writer_pick(writer, sizeof operators / sizeof *operators)];
    if (strchr(writer->sorts, *candidate)) masking = candidate;
  }
  const char *type = find_sort(*masking)->type;
  Signature signature = declare_inputs(writer, 1);
  Twin images[2];
  size_t mutation = writer->mutation;
  writer->mutation = 0;
  for (size_t i = 0; i < 2; i++) {
    if (mutation) PUSH(writer->arena, writer->names, (Name){cells[i], *masking, false});
    Twin mask = writer_expression(writer, *masking, 2);
    if (!mutation) PUSH(writer->arena, writer->names, (Name){cells[i], *masking, false});
    images[i].left = arena_format(writer->arena, "%s %s %s", cells[i].left, masking + 1, mask.left);
    images[i].right =
        arena_format(writer->arena, "%s %s %s", cells[i].right, masking + 1, mask.right);
  }
  writer_add(writer,
             arena_format(writer->arena, "proc %%(%s) -> (%s, %s) {\n  a <$ %s;\n  b <$ %s;\n",
                          signature.inputs, type, type, type, type),
             (Twin){"first", "second"});
  writer_add(writer, "  return (%);\n}\n",
             (Twin){arena_format(writer->arena, "%s, %s", images[0].left, images[1].left), "a, b"});
  return arena_format(
      writer->arena, "(%s): first(%s) ~ second(%s)\nby bijection { right.a = %s; right.b = %s; }",
      signature.inputs, signature.arguments, signature.arguments, images[0].right, images[1].right);
}

static void write_fields(Writer *writer) {
  writer_add(writer, "game % {\n", (Twin){"First", "Second"});
  writer->hashes = strchr(writer->sorts, 'w') && !writer_pick(writer, 3);
  if (writer->hashes) writer_add(writer, "  var H <$ bits[n] -> bits[n];\n", nothing);
  for (size_t count = 1 + writer_pick(writer, 2); count > 0; count--) {
    if (!writer_pick(writer, 3) && writer_fields(writer)) continue;
    char sort = writer_sort(writer);
    Twin value = writer_expression(writer, sort, 1);
    const char *name = writer_declare(writer, sort, true), *type = find_sort(sort)->type;
    bool drawn = !strchr("ism", sort) && writer_pick(writer, 2);
    writer_add(writer,
               drawn ? arena_format(writer->arena, "  var %s <$ %s;\n", name, type)
                     : arena_format(writer->arena, "  var %s = %%;\n", name),
               value);
  }
}

// If a fresh cell hits a guess, the oracle sets `bad`, and the two games part.
static Twin parting(Writer *writer) {
  static const char form[] = "    secret <$ bits[n];\n    if secret == %s%s {\n      bad = true;\n "
                             "     return " OTHER_RESULT ";\n    }\n";
  Twin guess = writer_expression(writer, 'w', 1);
  const char *more = writer_mutates(writer) ? " or secret == 0" : "";
  return (Twin){arena_format(writer->arena, form, guess.left, more),
                arena_format(writer->arena, form, guess.right, more)};
}

static void write_games(Writer *writer, bool parts) {
  write_fields(writer);
  if (parts) writer_add(writer, "  var bad = false;\n", nothing);
  size_t fields = writer->names.count, oracles = 1 + writer_pick(writer, 2);
  for (size_t i = 0; i < oracles; i++) {
    Signature signature = declare_inputs(writer, writer_pick(writer, 3) > 0);
    writer_add(writer, arena_format(writer->arena, "  oracle o%zu(%s)", i, signature.inputs),
               nothing);
    writer->cells = 2;
    writer_routine(writer, parts && !i ? parting(writer) : nothing, 3, 2);
    writer->names.count = fields;
  }
  writer_add(writer, "}\n", nothing);
}

static const char *games(Writer *writer) {
  write_games(writer, false);
  return ": First ~ Second;";
}

static const char *upto(Writer *writer) {
  write_games(writer, true);
  return arena_format(writer->arena, ": Adv(First, Second) <= calls(o0) / 2^%s by upto bad;",
                      writer_mutates(writer) ? "(n + 1)" : "n");
}

static const struct {
  const char *name;
  const char *(*write)(Writer *); // gives the claim from after its name
} families[FAMILY_COUNT] = {
    [FAMILY_PROCS] = {"procs", procs},
    [FAMILY_LOOPS] = {"loops", loops},
    [FAMILY_MASSES] = {"masses", masses},
    [FAMILY_CLOSED_FORM] = {"closed forms", closed_form},
    [FAMILY_IDENTITY] = {"identities", identity},
    [FAMILY_BIJECTION] = {"bijections", bijection},
    [FAMILY_GAMES] = {"games", games},
    [FAMILY_UPTO] = {"up to bad", upto},
    [FAMILY_LISTS] = {"lists", write_lists},
    [FAMILY_DRAWLESS] = {"list loops", write_drawless_loops},
    [FAMILY_ROUNDS] = {"rounds", write_chance_after_rounds},
    [FAMILY_MODES] = {"modes", write_mode},
};

const char *family_name(Family family) { return families[family].name; }

Pair generate_pair(Arena *arena, uint64_t seed, uint64_t number) {
  static const Family mix[] = {FAMILY_PROCS, FAMILY_MASSES,   FAMILY_PROCS,  FAMILY_CLOSED_FORM,
                               FAMILY_GAMES, FAMILY_IDENTITY, FAMILY_PROCS,  FAMILY_BIJECTION,
                               FAMILY_GAMES, FAMILY_PROCS,    FAMILY_UPTO,   FAMILY_LOOPS,
                               FAMILY_LISTS, FAMILY_DRAWLESS, FAMILY_ROUNDS, FAMILY_MODES};
  Pair pair = {.family = mix[number / 2 % (sizeof mix / sizeof *mix)], .equal = number % 2 == 0};
  Writer start = {.arena = arena,
                  .random = hash_mix(hash_mix(1, seed), number),
                  .left.arena = arena,
                  .right.arena = arena,
                  .cells = 4,
                  .rounds = 1};
  start.sorts = themes[writer_pick(
      &start, pair.family == FAMILY_UPTO ? THEMES_WITH_WORDS : sizeof themes / sizeof *themes)];
  Writer writer = start;
  const char *claim = families[pair.family].write(&writer);
  // The first writing has counted the places where a mutation could go.
  if (!pair.equal) {
    start.mutation = 1 + writer_pick(&writer, writer.choices ? writer.choices : 1);
    writer = start;
    claim = families[pair.family].write(&writer);
  }
  pair.text = arena_format(arena, "%s\n%.*s\n%s\nlemma pair%s\n", prelude, (int)writer.left.length,
                           text_string(&writer.left), text_string(&writer.right), claim);
  return pair;
}
