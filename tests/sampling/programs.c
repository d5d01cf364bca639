#include "tests/sampling/programs.h"

#include "sampling/run/tape.h"

#include <string.h>

// Each type has a letter. In a pattern, `$` and a letter is an expression of that type, `@` and a
// letter is a variable, `#` is a small number, and `each` is a new name.
typedef struct {
  char letter;
  const char *type, *start;
  const char *patterns[20];
} Kind;

static const Kind kinds[] = {
    {'t', "bool", "false", {"(not $t)",     "($t and $t)", "($t or $t)", "($t ==> $t)",
                            "($t xor $t)",  "(@b == $b)",  "(@w != $w)", "($i < $i)",
                            "($i >= $i)",   "(@z == $z)",  "(@g == $g)", "(@o == $o)",
                            "(@s == $s)",   "(@m == @m)",  "($b in @s)", "($b not in @m)",
                            "@b[($i) % 2]", "(@a == $a)",  "($i <= $i)", "($i as bool)"}},
    {'i',
     "int",
     "1",
     {"#", "(-#)", "($i + $i)", "($i - $i)", "($i * $i)", "($i / 3)", "($i % 5)", "($i / $i)",
      "($i % $i)", "(-$i)", "abs($i)", "(@b as int)", "(@z as int)", "($t as int)", "card(@s)",
      "card(@m)", "(@w as int)", "(2^(@b as int))", "($i * 1000003)"}},
    {'b',
     "B",
     "1",
     {"($i as B)", "(@b xor $b)", "(@b & $b)", "(@b | $b)", "(@b + $b)", "(@b - $b)", "(@b * $b)",
      "(-@b)", "(@w as B)", "(@b[1..NARROW] || @b[0..1])", "@w[2..NARROW + 2]", "@p.0", "(@z as B)",
      "((@b xor $b) xor (@b xor $b))"}},
    {'w',
     "W",
     "3",
     {"($i as W)", "(@w xor $w)", "(@w + $w)", "(@w - $w)", "(@w * $w)", "(@w & $w)", "(@w | $w)",
      "(@b as W)", "(@w[3..WIDE] || @w[0..3])", "(@b || @w[0..WIDE - NARROW])",
      "(@w * (0x9e3779b97f4a7c15 as W))", "ones(WIDE)"}},
    {'z',
     "R",
     "2",
     {"($i as R)", "(@z + $z)", "(@z - $z)", "(@z * $z)", "(@z / $z)", "(-@z)", "(@z^#)",
      "(@z^($i % 7))", "(@z^(-1))", "(@w as R)", "@o.value", "@a[$i % 3]", "@a[@i + $i]", "@m[$b]",
      "@p.1"}},
    {'g', "G", "gen", {"(gen^$i)", "(@g^(@z + $z))", "(@g * $g)", "(@g / $g)", "(@g^$i)"}},
    {'p', "(B, R)", "(0, 1)", {"(@b + $b, @z + $z)"}},
    {'o', "option[R]", "some(1)", {"some(@z + $z)", "(if $t then none else @o)"}},
    {'a', "array[R, 3]", "[0, 1, 2]", {"[@z + $z, @z, @z]", "[@z + $z; 3]"}},
    {'s', "set[B]", "{0}", {"(@s + {$b})", "(@s - {$b})", "(@s + $s)", "(@s - $s)", "{@b, $b}"}},
    {'m', "map[B, R]", "{}", {"@m"}},
};

static const char *const statements[] = {"@t = $t;",
                                         "@i = $i;",
                                         "@b = $b;",
                                         "@w = $w;",
                                         "@z = $z;",
                                         "@g = $g;",
                                         "@p = $p;",
                                         "@o = $o;",
                                         "@a = $a;",
                                         "@s = $s;",
                                         "@m[$b] = $z;",
                                         "@m[$b] = $z;",
                                         "@a[$i % 3] = $z;",
                                         "@b[$i % 2] = $t;",
                                         "@p.1 = $z;",
                                         "(@b, @z) = $p;",
                                         "(@a[$i % 3], @a[@z as int % 3]) = (@z, $z);",
                                         "assert $t or $t;"};

typedef struct {
  const char *pattern;
  unsigned tapes; // at most
} Drawing;

static const Drawing draws[] = {{"@t <$ bool;", 2},
                                {"@b <$ B;", 8},
                                {"@b <$ B;", 8},
                                {"@z <$ R;", 9},
                                {"@z <$ R;", 9},
                                {"@g <$ G;", 9},
                                {"@i <$ -2..3;", 5},
                                {"@i <$ 0..40;", 40},
                                {"@z <$ R \\ {0, 2};", 9},
                                {"@o <$ option[R];", 10},
                                {"@p <$ (B, R) \\ {(1, 1)};", 72},
                                {"@a[$i % 3] <$ R;", 9},
                                {"@p <$ (B, R);", 72},
                                {"@b <$ B \\ @s;", 8},
                                {"@i <$ 0..$i % 4;", 3}};

static const Drawing calls[] = {{"@z = O.step($b);", 12},
                                {"@t = $t and O.step($b) == @z;", 12},
                                {"@t = helper($b, $i);", 10},
                                {"@t = O.hash($b) == O.hash($b);", 4}};

#define COUNT(array) (sizeof(array) / sizeof *(array))

typedef struct {
  Text text;
  uint64_t seed;
  const char *prefix; // of the variables in scope
  char result;        // the letter of what is returned
  bool may_call;
  unsigned tapes; // that are left to draw
  unsigned names;
} Author;

static size_t below(Author *author, size_t count) { return random_next(&author->seed) % count; }

static const Kind *kind_of(char letter) {
  const Kind *kind = kinds;
  while (kind->letter != letter) kind++;
  return kind;
}

static void write_pattern(Author *author, const char *pattern, unsigned depth);

static void write_expr(Author *author, char letter, unsigned depth) {
  const Kind *kind = kind_of(letter);
  size_t count = 1;
  while (count < COUNT(kind->patterns) && kind->patterns[count]) count++;
  const char *pattern = kind->patterns[below(author, count)];
  if (!depth || !below(author, 4))
    pattern = arena_format(author->text.arena, "@%c", letter);
  else if (!below(author, 8))
    pattern = arena_format(author->text.arena, "(if $t then @%c else $%c)", letter, letter);
  write_pattern(author, pattern, depth ? depth - 1 : 0);
}

static void write_pattern(Author *author, const char *pattern, unsigned depth) {
  unsigned name = author->names++;
  for (const char *at = pattern; *at; at++) {
    if (*at == '$' && at[1] != ' ') {
      write_expr(author, *++at, depth);
    } else if (*at == '@') {
      text_format(&author->text, "%s%c%zu", author->prefix, *++at, below(author, 2));
    } else if (*at == '#') {
      text_format(&author->text, "%zu", below(author, 5));
    } else if (!strncmp(at, "each", 4)) {
      text_format(&author->text, "each%u", name);
      at += 3;
    } else {
      text_append(&author->text, at, 1);
    }
  }
}

static bool write_drawing(Author *author, const Drawing *drawing, unsigned rounds) {
  unsigned tapes = rounds == 1 ? drawing->tapes : drawing->tapes * drawing->tapes;
  if (rounds > 2 || tapes > author->tapes) return false;
  author->tapes /= tapes;
  write_pattern(author, drawing->pattern, 1);
  return true;
}

static void write_return(Author *author) {
  write_pattern(author, arena_format(author->text.arena, "return $%c;\n", author->result), 2);
}

// A statement in it runs at most `rounds` times.
static void write_block(Author *author, size_t length, unsigned depth, unsigned rounds) {
  for (size_t i = 0; i < length; i++) {
    size_t choice = below(author, 12);
    if (choice < 2 && depth) {
      write_pattern(author, "if $t {\n", 2);
      write_block(author, 1 + below(author, 2), depth - 1, rounds);
      if (!below(author, 3) && author->result) write_return(author);
      text_add(&author->text, "} else {\n");
      write_block(author, below(author, 3), depth - 1, rounds);
      text_add(&author->text, "}");
    } else if (choice == 2 && depth && !below(author, 3)) {
      unsigned name = author->names++;
      text_format(&author->text, "left%u = 2;\nwhile left%u > 0", name, name);
      write_pattern(author, below(author, 2) ? " and $t {\n" : " {\n", 1);
      text_format(&author->text, "left%u = left%u - 1;\n", name, name);
      write_block(author, 1 + below(author, 2), depth - 1, 2 * rounds);
      text_add(&author->text, "}");
    } else if (choice == 2 && depth) {
      write_pattern(author,
                    below(author, 5) ? "for each in 0..2 {\n@i = @i + each;\n"
                                     : "for each in $i % 2..$i % 3 {\n@i = each;\n",
                    1);
      write_block(author, 1 + below(author, 2), depth - 1, 2 * rounds);
      text_add(&author->text, "}");
    } else if (choice > 6 ||
               !write_drawing(author,
                              choice == 3 && author->may_call ? &calls[below(author, COUNT(calls))]
                                                              : &draws[below(author, COUNT(draws))],
                              rounds)) {
      write_pattern(author, statements[below(author, COUNT(statements))], 2);
    }
    text_add(&author->text, "\n");
  }
}

static void write_variables(Author *author, const char *keyword) {
  for (size_t i = 0; i < 2 * COUNT(kinds); i++)
    text_format(&author->text, "%s%s%c%zu: %s = %s;\n", keyword, author->prefix,
                kinds[i / 2].letter, i % 2, kinds[i / 2].type, kinds[i / 2].start);
}

static void write_body(Author *author, const char *start, char result, size_t length,
                       unsigned tapes) {
  author->result = result;
  author->tapes = tapes;
  write_pattern(author, start, 0);
  write_block(author, length, 2, 1);
  write_return(author);
  text_add(&author->text, "}\n");
}

static Author author_new(Arena *arena, uint64_t seed) {
  Author author = {.text = {.arena = arena}, .seed = scramble(seed), .prefix = ""};
  text_add(&author.text, "type B = bits[NARROW];\ntype W = bits[WIDE];\ntype R = Z[ORDER];\n"
                         "group G of order ORDER generator gen;\n");
  return author;
}

static const char *with_sizes(Author *author) {
  static const unsigned wide[] = {7, 8, 13, 16, 29, 32, 47, 59, 70};
  const char *const names[] = {"NARROW", "WIDE", "ORDER"};
  size_t sizes[] = {2 + below(author, 2), wide[below(author, COUNT(wide))], 1 + below(author, 9)};
  Text out = {.arena = author->text.arena};
  for (const char *at = text_string(&author->text); *at;) {
    size_t i = 0;
    while (i < COUNT(names) && strncmp(at, names[i], strlen(names[i])) != 0) i++;
    if (i < COUNT(names))
      text_format(&out, "%zu", sizes[i]);
    else
      text_append(&out, at, 1);
    at += i < COUNT(names) ? strlen(names[i]) : 1;
  }
  return text_string(&out);
}

const char *random_program(Arena *arena, uint64_t seed) {
  Author author = author_new(arena, seed);
  text_add(&author.text, "game State {\nvar H <$ B -> bool;\nvar key <$ bool;\n");
  author.prefix = "f";
  write_variables(&author, "var ");
  text_add(&author.text,
           "oracle hash(x: B) -> bool { return H(x) xor key; }\noracle step(x: B) -> R {\n");
  write_body(&author, "@b = x;\n", 'z', 3, 12);
  author.prefix = "";
  text_add(&author.text, "}\nproc helper(x: B, y: int) -> bool {\n");
  write_variables(&author, "");
  write_body(&author, "(@b, @i) = (x, y);\n", 't', 3, 10);
  const Kind *result = &kinds[below(&author, COUNT(kinds))];
  text_format(&author.text, "proc main(O: State) -> %s {\n", result->type);
  write_variables(&author, "");
  author.may_call = true;
  write_body(&author,
             "b0 <$ B;\nz0 <$ R;\n(w0, i0, m0[b0], s0) = (b0 as W, z0 as int - 2, z0, {b0});\n",
             result->letter, 8, 80);
  return with_sizes(&author);
}

const char *random_games(Arena *arena, uint64_t seed) {
  Author author = author_new(arena, seed);
  for (size_t side = 0; side < 2; side++) {
    text_format(&author.text, "game %s {\nvar key <$ B;\n", side ? "Right" : "Left");
    write_variables(&author, "var ");
    text_add(&author.text, "oracle ask(question: bool) -> bool {\n");
    write_body(
        &author,
        "t0 = question;\nt1 <$ bool;\nb0 = b1 + key;\nif $t { return b0[question as int]; }\n", 't',
        3, 9);
    text_add(&author.text, "}\n");
  }
  return with_sizes(&author);
}
