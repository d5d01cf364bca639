#include "tests/random/rules.h"

#define RULES(name, ...)                                                                           \
  static const Rule name##_table[] = {__VA_ARGS__};                                                \
  const Rules name = {name##_table, sizeof name##_table / sizeof(Rule)}

const char prelude[] = "param n, q: size;\n"
                       "param p: prime;\n"
                       "group G of order p generator g;\n"
                       "type Key;\n"
                       "fun key() -> Key;\n"
                       "fun F(x: bits[n]) -> bits[n];\n"
                       "fun E(k: Key, x: bits[n]) -> bits[n];\n"
                       "proc keygen() -> Key;\n"
                       "proc word() -> bits[n] { drawn <$ bits[n]; return drawn; }\n";

static const Sort sorts[] = {
    {'b', "bool", {"true", "false", "true"}},
    {'i', "int", {"0", "1", "3"}},
    {'w', "bits[n]", {"zeros(n)", "ones(n)", "(1 as bits[n])"}},
    {'d', "bits[2 * n]", {"zeros(2 * n)", "ones(2 * n)", "(ones(n) || zeros(n))"}},
    {'f', "bits[2]", {"zeros(2)", "(1 as bits[2])", "(2 as bits[2])"}},
    {'c', "Z[3]", {"(0 as Z[3])", "(1 as Z[3])", "(2 as Z[3])"}},
    {'z', "Z[q]", {"(0 as Z[q])", "(1 as Z[q])", "(2 as Z[q])"}},
    {'p', "Z[p]", {"(0 as Z[p])", "(1 as Z[p])", "(3 as Z[p])"}},
    {'g', "G", {"g", "(g^0)", "(g^2)"}},
    {'k', "Key", {"key()", "key()", "key()"}},
    {'t', "(bits[n], bool)", {"(zeros(n), true)", "(ones(n), false)", "(ones(n), true)"}},
    {'o', "option[bits[n]]", {"(none as option[bits[n]])", "some(zeros(n))", "some(ones(n))"}},
    {'a',
     "array[bits[n], 2]",
     {"[zeros(n), ones(n)]", "[ones(n), ones(n)]", "[ones(n), zeros(n)]"}},
    {'s', "set[bits[n]]", {"({} as set[bits[n]])", "{zeros(n)}", "{ones(n)}"}},
    {'m', "map[bits[n], bool]", {"({} as map[bits[n], bool])"}},
};

const Sort *find_sort(char letter) {
  const Sort *sort = sorts;
  while (sort->letter != letter) sort++;
  return sort;
}

// clang-format off
#define CHOICE(s) \
  {s, "b" s s, "(if $0 then $1 else $2)", "(if not $0 then $2 else $1)", "(if $0 then $2 else $1)", 0}, \
  {"b", s s, "($0 == $1)", "(not ($1 != $0))", "($0 != $1)", 0}

#define BITWISE(s) \
  {s, s s, "($0 xor $1)", "($1 xor $0)", "($0 | $1)", 0}, \
  {s, s s, "($0 & $1)", "(($0 | $1) xor $0 xor $1)", "($0 | $1)", 0}, \
  {s, s s, "($0 | $1)", "($1 | $0)", "($0 xor $1)", 0}

#define RING(s) \
  {s, s s, "($0 + $1)", "($1 + $0)", "($0 - $1)", 0}, \
  {s, s s, "($0 - $1)", "(-($1 - $0))", "($1 - $0)", 0}, \
  {s, s s, "($0 * $1)", "($0 * ($1 + 1) - $0)", "($0 * $0 * $1)", 0}

RULES(expression_rules,
  CHOICE("b"), CHOICE("i"), CHOICE("w"), CHOICE("d"), CHOICE("f"), CHOICE("c"), CHOICE("z"),
  CHOICE("p"), CHOICE("g"), CHOICE("k"), CHOICE("t"), CHOICE("o"), CHOICE("a"), CHOICE("s"),
  CHOICE("m"), BITWISE("b"), BITWISE("w"), BITWISE("d"), BITWISE("f"),
  RING("i"), RING("f"), RING("c"), RING("z"), RING("p"),
  {"b", "bb", "($0 and $1)", "(not (not $0 or not $1))", "($0 or $1)", 0},
  {"b", "bb", "($0 ==> $1)", "(not $0 or $1)", "($1 ==> $0)", 0},
  {"b", "ii", "($0 < $1)", "($1 >= $0 + 1)", "($0 <= $1)", 0},
  {"b", "w", "$0[0]", NULL, "$0[n - 1]", 0},
  {"b", "f", "$0[1]", "($0 as bool)", "$0[0]", 0},
  {"b", "t", "$0.1", NULL, "(not $0.1)", 0},
  {"b", "ws", "($0 in $1)", "(not ($0 not in $1))", "($0 in $1 + {0})", 0},
  {"b", "wm", "($0 in $1)", NULL, "($0 in $1 and $1[$0])", 0},
  {"i", "b", "($0 as int)", "(if $0 then 1 else 0)", "(2 * ($0 as int))", 0},
  {"i", "f", "($0 as int)", NULL, "($0 as Z[3] as int)", 0},
  {"i", "z", "($0 as int)", NULL, "((-$0) as int)", 0},
  {"i", "w", "($0 as int)", NULL, "($0 as bool as int)", 0},
  {"i", "i", "($0 % 2)", "($0 - 2 * ($0 / 2))", "($0 % -2)", 0},
  {"i", "i", "($0 / 2)", NULL, "(-(-$0 / 2))", 0},
  {"i", "i", "abs($0)", "abs(-$0)", "$0", 0},
  {"i", "s", "card($0)", NULL, "card($0 + {0})", 0},
  {"w", "ww", "($0 + $1)", "($1 + $0)", "($0 xor $1)", 0},
  {"w", "w", "F($0)", NULL, "F(F($0))", 0},
  {"w", "kw", "E($0, $1)", NULL, "E(key(), $1)", 0},
  {"w", "d", "$0[0..n]", NULL, "$0[n - 1..2 * n - 1]", 0},
  {"w", "d", "$0[n..2 * n]", NULL, "$0[1..n + 1]", 0},
  {"w", "t", "$0.0", NULL, "($0.0 xor 1)", 0},
  {"w", "a", "$0[1]", NULL, "$0[0]", 0},
  {"w", "i", "($0 as bits[n])", NULL, "($0 as bool as bits[n])", 0},
  {"w", "ow", "(if $0 == none then $1 else $0.value)", NULL, "$1", 0},
  {"d", "ww", "($0 || $1)", "(($0 || zeros(n)) xor (zeros(n) || $1))", "($1 || $0)", 0},
  {"f", "c", "($0 as bits[2])", NULL, "(($0 + 1) as bits[2])", 0},
  {"f", "f", "($0[1..2] || $0[0..1])", NULL, "($0[1..2] || $0[1..2])", 0},
  {"c", "f", "($0 as Z[3])", NULL, "($0[1] as Z[3])", 0},
  {"c", "c", "($0^3)", "$0", "($0^2)", 0},
  {"z", "i", "($0 as Z[q])", NULL, "(abs($0) as Z[q])", 0},
  {"z", "z", "($0^2)", "($0 * $0)", "$0", 0},
  {"p", "pp", "(if $1 == 0 then $0 else $0 / $1)", NULL, "(if $1 == 0 then $0 else $0 * $1)", 0},
  {"g", "p", "(g^$0)", "(1 / g^(-$0))", "(g^(-$0))", 0},
  {"g", "gp", "($0^$1)", NULL, "(g^$1)", 0},
  {"g", "gg", "($0 * $1)", "($1 * $0)", "($0 / $1)", 0},
  {"t", "wb", "($0, $1)", NULL, "($0, not $1)", 0},
  {"o", "w", "some($0)", NULL, "some($0 & 1)", 0},
  {"a", "ww", "[$0, $1]", NULL, "[$1, $0]", 0},
  {"s", "ww", "{$0, $1}", "{$1, $0}", "{$0}", 0},
  {"s", "sw", "($0 + {$1})", "({$1} + $0)", "($0 - {$1})", 0},
  {"s", "sw", "($0 - {$1})", NULL, "$0", 0});

#define MASK(s, T, good, bad) \
  {s, s "b", "@0 <$ " T ";", "@t <$ " T "; @0 = " good ";", "@t <$ " T "; @0 = " bad ";", 1}

#define XOR_MASKS(s, T) \
  MASK(s, T, "@t xor $0", "@t & $0"), \
  MASK(s, T, "if $1 then @t xor $0 else @t", "if @t == $0 then @t xor $0 else @t")

#define SUM_MASKS(s, T) \
  MASK(s, T, "@t + $0", "@t + @t + $0"), \
  MASK(s, T, "$0 - @t", "$0 * @t"), \
  MASK(s, T, "if $1 then -@t else @t + 1", "if $1 then @t * @t else @t + 1")

RULES(uniform_rules,
  XOR_MASKS("b", "bool"), XOR_MASKS("w", "bits[n]"), XOR_MASKS("d", "bits[2 * n]"),
  XOR_MASKS("f", "bits[2]"), SUM_MASKS("c", "Z[3]"), SUM_MASKS("z", "Z[q]"), SUM_MASKS("p", "Z[p]"),
  MASK("w", "bits[n]", "@t + $0", "@t * $0"),
  MASK("f", "bits[2]", "$0 - @t", "@t + @t"),
  MASK("c", "Z[3]", "2 * @t + $0", "3 * @t + $0"),
  MASK("p", "Z[p]", "if $0 == 0 then @t else $0 * @t", "if $0 == 0 then @t else 3 * @t"),
  MASK("g", "G", "@t * $0", "@t * @t * $0"),
  MASK("g", "G", "$0 / @t", "$0 / @t^3"),
  MASK("k", "Key", "@t", "if $1 then @t else $0"),
  {"g", "g", "@0 <$ G;", "@t <$ Z[p]; @0 = g^@t * $0;", "@t <$ Z[p]; @0 = $0^@t;", 1},
  {"w", "w", "@0 <$ bits[n];", "@0 = word() xor $0;", "@0 = F(word());", 1},
  {"w", "", "@0 <$ bits[n];", "@0 = word() xor word();", "@0 = word() | word();", 2},
  {"w", "", "@0 <$ bits[n];", "@t <$ bits[2 * n]; @0 = @t[n..2 * n];",
   "@t <$ bits[n]; @0 = (@t || zeros(n))[1..n + 1];", 2},
  {"d", "w", "@0 <$ bits[2 * n];", "@0 = (word() xor $0) || word();", "@t = word(); @0 = @t || @t;", 2},
  {"f", "", "@0 <$ bits[2];", "@t <$ bits[1]; @u <$ bits[1]; @0 = @u || (@t xor @u);",
   "@t <$ Z[3]; @0 = @t as bits[2];", 1},
  {"t", "b", "@0 <$ (bits[n], bool);", "@t <$ bool; @u <$ bits[n]; @0 = (@u, @t xor $0);",
   "@u <$ bits[n]; @0 = (@u, @u[0]);", 2},
  {"a", "w", "@0 <$ array[bits[n], 2];", "@0 = [word(), word() xor $0];", "@0 = [word(), $0];", 2});

#define SWAP(s, T) \
  {s "b", "", "@0 <$ " T "; @1 <$ bool;", "@1 <$ bool; @0 <$ " T ";", \
   "@0 <$ " T "; @t <$ " T "; @1 = @0 == @t;", 2}, \
  {s, "b" s, "@0 = $1; if $0 { @0 <$ " T "; }", "@t <$ " T "; @0 = if $0 then @t else $1;", \
   "@0 <$ " T ";", 1}

RULES(drawing_rules,
  SWAP("w", "bits[n]"), SWAP("f", "bits[2]"), SWAP("z", "Z[q]"), SWAP("g", "G"), SWAP("k", "Key"),
  {"i", "", "@0 <$ 0..3;", "@t <$ 1..4; @0 = @t - 1;", "@0 <$ 0..4;", 1},
  {"i", "", "@0 <$ 0..2;", "@t <$ 0..2; @0 = 1 - @t;", "@t <$ 0..3; @0 = @t % 2;", 1},
  {"iz", "", "@0 <$ 0..q; @1 = @0 as Z[q];", NULL, "@0 <$ 1..q; @1 = @0 as Z[q];", 1},
  {"o", "", "@0 <$ option[bits[n]];", NULL, "@t <$ bool; @0 = if @t then some(word()) else none;", 1},
  {"w", "w", "@0 <$ bits[n] \\ {$0};", "@t <$ bits[n] \\ {0}; @0 = @t xor $0;",
   "@0 <$ bits[n]; assert @0 != $0;", 1},
  {"w", "s", "@0 <$ bits[n] \\ $0;", NULL, "@0 <$ bits[n];", 1},
  {"z", "z", "@0 <$ Z[q] \\ {$0};", "@t <$ Z[q] \\ {0}; @0 = @t + $0;", "@0 <$ Z[q] \\ {0};", 1},
  {"p", "p", "assert $0 != 0; @0 <$ Z[p] \\ {0};", "assert $0 != 0; @t <$ Z[p] \\ {0}; @0 = @t * $0;",
   "assert $0 != 0; @t <$ Z[p] \\ {0}; @0 = @t + $0;", 1},
  {"ww", "", "@0 <$ bits[n]; @1 <$ bits[n];", "@1 <$ bits[n]; @t <$ bits[n]; @0 = @t xor F(@1);",
   "@1 <$ bits[n]; @t <$ bits[n]; @0 = @1 xor F(@t);", 2},
  {"ww", "", "@0 <$ bits[n]; @1 <$ bits[n];", "@t <$ bits[2 * n]; (@0, @1) = (@t[n..2 * n], @t[0..n]);",
   "@t <$ bits[2 * n]; (@0, @1) = (@t[n - 1..2 * n - 1], @t[0..n]);", 2},
  {"zz", "z", "@0 <$ Z[q]; @1 <$ Z[q];", "@t <$ Z[q]; @u <$ Z[q]; @0 = @t + $0 * @u; @1 = @u + @0;",
   "@t <$ Z[q]; @u <$ Z[q]; @0 = @t + @u; @1 = @t - @u;", 2},
  {"pp", "p", "@0 <$ Z[p]; @1 <$ Z[p];", "@t <$ Z[p]; @u <$ Z[p]; @0 = @t + @u * @u; @1 = $0 - @u;",
   "@t <$ Z[p]; @u <$ Z[p]; @0 = @t * @u; @1 = @u;", 2},
  {"kk", "", "@0 = keygen(); @1 = keygen();", "@1 = keygen(); @0 = keygen();",
   "@0 = keygen(); @1 <$ Key;", 2});

RULES(statement_rules,
  {"", "b", "assert $0;", "if not $0 { assert false; }", "assert $0 or true;", 0},
  {"", "bb", "assert $0 or $1;", "if not $0 { assert $1; }", "assert $1;", 0},
  {"w", "o", "@0 = $0.value;", "assert $0 != none; @0 = $0.value;",
   "@0 = if $0 == none then 0 as bits[n] else $0.value;", 0},
  {"w", "ai", "@0 = $0[abs($1)];", NULL, "@0 = $0[$1 % 2];", 0},
  {"b", "mw", "@0 = $0[$1];", "assert $1 in $0; @0 = $0[$1];", "@0 = $1 in $0 and $0[$1];", 0},
  {"m", "mwb", "@0 = $0; @0[$1] = $2;", "@0 = $0; @0[$1] = true; @0[$1] = $2;",
   "@0 = $0; if $1 not in @0 { @0[$1] = $2; }", 0},
  {"a", "abw", "@0 = $0; @0[$1 as int] = $2;", "@0 = $0; if $1 { @0[1] = $2; } else { @0[0] = $2; }",
   "@0 = $0; @0[0] = $2;", 0},
  {"t", "tw", "@0 = $0; @0.0 = $1;", "@0 = ($1, $0.1);", "@0 = ($1, true);", 0},
  {"f", "fb", "@0 = $0; @0[0] = $1;", "@0 = ($1 as bits[1]) || $0[1..2];", "@0 = $0; @0[1] = $1;", 0},
  {"i", "ii", "@0 = $0 / $1;", NULL, "@0 = $0 / abs($1);", 0},
  {"z", "zz", "@0 = $0 / $1;", NULL, "assert $1 != 0; @0 = $0 * $1;", 0},
  {"p", "pp", "@0 = $0 / $1;", "@0 = $0 * (1 / $1);", "@0 = if $1 == 0 then $1 else $0 / $1;", 0});
// clang-format on
