// Laws of algebra over random rings and operands, half of them mutated, given to both engines.
// ALGEBRA_FILES=N writes more.
#include "tests/random/judge.h"
#include "tests/random/writer.h"
#include "tests/support/testing.h"

#include <stdlib.h>
#include <string.h>

enum { FILES = 132, FORMS = 8 };

// In a law, @X is one form of that part, the same each time, and `a`b` is a or, mutated, b.
static const struct {
  char symbol;
  const char *forms[FORMS];
} parts[] = {
    {'R', {"Z[m]", "Z[q]", "Z[p * q]", "GF[2^n]", "Z[12]", "GF[2^3]", "int"}},
    {'F', {"Z[q]", "GF[2^n]", "Z[5]", "GF[2^2]"}},
    {'X', {"x", "(x * y)", "(x + y)", "(-x)", "(x * x + x)"}},
    {'Y', {"y", "(y * y)", "(x - y)"}},
    {'E', {"a", "m", "(a + 1)", "(2 * a)", "(a * b)"}},
    {'S', {"x", "(x xor y)", "(x & y)", "(x | y)", "(x xor ones(n))", "(x + y)"}},
    {'K', {"2", "3", "m"}},
};

#define POWERS "lemma pair(x, y: @R, a, b: int) requires a >= 0 and b >= 0: "
#define STRINGS "lemma pair(x, y: bits[n], i: int) requires 0 <= i and i < n: "
#define TWO_POLYS "lemma pair(a, b: array[`@F`Z[4]`, m], t: `@F`Z[4]`) "

static const char *const laws[] = {
    POWERS "@X^(@E + b) == @X^@E `*`+` @X^b;",
    POWERS "(x * @Y)^@E == x^@E * @Y^`@E`b`;",
    POWERS "(@X^@E)^b == @X^(@E `*`+` b);",
    "lemma pair(x, y: @F) requires `@X != 0`true`: @X^(m * (card(@F) `- 1`- 0`)) == 1;",
    "lemma pair(x, y: Z[p * q]) requires `p != q`true`: @X^((p - 1) * `(q - 1)`q` + 1) == @X;",
    "lemma pair(x, y: int) requires y `>`>=` 0: (@X + @K * y) / y == @X / y + `@K`1`;",
    "lemma pair(x, y: GF[2^n]): ((@X + @Y) as bits[n]) == "
    "((@X as bits[n]) `xor`+` (@Y as bits[n]));",
    "lemma pair(x, y: GF[2^3]): (@X * 3) * 6 == @X * `1`2` and @Y / 2 == @Y * `5`4`;",
    "lemma pair(x, y, d: @F) requires `x != 0`true`: Pr[k <$ @F: k * x + @Y == d] == 1 / card(@F);",
    TWO_POLYS "requires `a != b`true`: Pr[k <$ `@F`Z[4]`: k * poly(a, k) == k * poly(b, k) + t]"
              " <= `m`(m - 1)` / card(@F);",
    "lemma pair(c: list[@F], x, y: @F): poly([y] || c, @X) == y + `@X`y` * poly(c, @X);",
    "proc one(s: @F, xs: array[@F, m]) -> array[@F, m] {\n"
    "  a <$ array[@F, m]; return [s + x * poly(a, `x`s`) for x in xs]; }\n"
    "lemma pair(s, t: @F, xs: array[@F, m]) requires forall(i in `0`1`..m):\n"
    "  `xs[i] != 0`true` and forall(j in `0`1`..i): xs[i] != xs[j]: one(s, xs) ~ one(t, xs);",
    STRINGS "(@S xor y)[i] == (@S[i] `xor`or` y[`i`0`]);",
    STRINGS "(y || @S)[`n + i`i`] == @S[i];",
    STRINGS "@S + (@S xor `ones(n)`1`) == ones(n);",
    STRINGS "(x xor 1) == x + 1 or (x xor 1) == x `-`+` 1;",
    STRINGS "Pr[r <$ bits[n]: (r `xor`&` @S)[i]] == 1 / 2;",
    "lemma pair: Pr[x <$ Z[@K * q`` + 1`]: (x as int) % @K == 0] == 1 / `@K`q`;",
    "lemma pair(S, T: set[Z[m]]) requires forall(x in S): x `in`not in` T: card(S) `<=`<` card(T);",
    "lemma pair(S, T: set[Z[m]]): card(S + T) == card(`S`T`) + card(T - S);",
    "fun G(s: bits[n]) -> bits[n + m];\n"
    "lemma pair: Pr[y <$ bits[n + m]: exists(s: bits[n]): G(s) == y] <= 1 / 2^`m`(m + 1)`;",
    "lemma pair(a, b: bits[n]): Pr[x <$ (bits[n], bits[n]) \\ {(a, b)}: x.0 == a] == "
    "`(2^n - 1)`2^n` / (2^n * 2^n - 1);",
};

enum { PARTS = sizeof parts / sizeof *parts, LAWS = sizeof laws / sizeof *laws };

static void expand(Text *out, const char *from, const char *to, const size_t *chosen) {
  for (; from < to; from++) {
    size_t i = 0;
    while (*from == '@' && parts[i].symbol != from[1]) i++;
    if (*from == '@')
      text_add(out, parts[i].forms[chosen[i]]);
    else
      text_append(out, from, 1);
    from += *from == '@';
  }
}

static Pair write_pair(uint64_t number, bool mutated) {
  Writer writer = {.random = number + 1, .left.arena = &scratch};
  const char *law = laws[number % LAWS], *wrong = NULL;
  size_t chosen[PARTS], places = 0;
  for (size_t i = 0; i < PARTS; i++) {
    size_t count = 0;
    while (parts[i].forms[count]) count++;
    chosen[i] = writer_pick(&writer, count);
  }
  for (const char *at = law; *at; at++) places += *at == '`';
  size_t mutation = mutated ? 3 * writer_pick(&writer, places / 3) + 1 : 0;
  for (const char *at = law; *at && mutation; at++)
    if (*at == '`' && !--mutation) wrong = at;
  text_add(&writer.left, "param n, m: size;\nparam p, q: prime;\n");
  for (const char *at = NULL; (at = strchr(law, '`'));) {
    const char *middle = strchr(at + 1, '`'), *end = strchr(middle + 1, '`');
    // Places that read the same are mutated together.
    bool differs = wrong && !strncmp(wrong, at, (size_t)(end - at + 1));
    expand(&writer.left, law, at, chosen);
    expand(&writer.left, (differs ? middle : at) + 1, differs ? end : middle, chosen);
    law = end + 1;
  }
  expand(&writer.left, law, law + strlen(law), chosen);
  return (Pair){FAMILY_IDENTITY, !mutated, text_string(&writer.left)};
}

static void no_law_is_both_proved_and_refuted(void **state) {
  (void)state;
  const char *wanted = getenv("ALGEBRA_FILES");
  uint64_t files = wanted ? strtoull(wanted, NULL, 10) : FILES;
  Tally tally = {0};
  for (uint64_t number = 0; number < files; number++) {
    Pair pair = write_pair(number, number / LAWS % 2);
    Judgement judgement = judge_pair(&scratch, pair);
    if (judgement.offence) fail_msg("%s:\n%s", judgement.offence, pair.text);
    if (wanted && pair.equal && !judgement.proved) print_message("unproved:\n%s\n", pair.text);
    tally_add(&tally, pair, judgement);
    arena_free(&scratch);
  }
  Count right = tally_total(&tally, true), mutated = tally_total(&tally, false);
  print_message("right: %lu of %lu proved; mutated: %lu proved and %lu refuted of %lu\n",
                (unsigned long)right.proved, (unsigned long)right.pairs,
                (unsigned long)mutated.proved, (unsigned long)mutated.refuted,
                (unsigned long)mutated.pairs);
  assert_true(tally_is_complete_enough(&tally));
  assert_true(2 * mutated.refuted >= mutated.pairs);
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(no_law_is_both_proved_and_refuted)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
