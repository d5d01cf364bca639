// Games that draw the same secrets at other times or under other keys, alone and two at once, and
// mutants of them: the moves on machines against enumeration.
#include "tests/random/judge.h"
#include "tests/support/testing.h"

#include <string.h>

enum { MIXED_PAIRS = 24, MIXED_MUTANTS = 12 };

// Members of two games. `@` makes a name new. The mutant has `from` of the second replaced by `to`.
typedef struct {
  const char *first, *second, *from, *to;
} Part;

static const Part parts[] = {
    // Prefetch: a point that steers one game from the start.
    {"var H@ <$ B -> B; var d@ = false;"
     "oracle s@() -> (B, B) { assert not d@; d@ = true; r <$ B; return (r, H@(r)); }"
     "oracle h@(x: B) -> B { return H@(x); }",
     "var H@ <$ B -> B; var r@ <$ B; var y@ <$ B; var d@ = false;"
     "oracle s@() -> (B, B) { assert not d@; d@ = true; return (r@, y@); }"
     "oracle h@(x: B) -> B { return if x == r@ then y@ else H@(x); }",
     "x == r@ then", "d@ and x == r@ then"},
    // A value that is drawn one call ahead.
    {"oracle n@() -> B { r <$ B; return r; }",
     "var k@ <$ B; oracle n@() -> B { r = k@; k@ <$ B; return r; }", "return r;", "return r & k@;"},
    // Reprogram: one user's key is kept apart.
    {"var K@ <$ bool -> B; var t@ = F(K@(true), 0);"
     "oracle e@(u: bool, x: B) -> (B, B) { return (t@, F(K@(u), x)); }",
     "var K@ <$ bool -> B; var k@ <$ B;"
     "oracle e@(u: bool, x: B) -> (B, B) { return (F(k@, 0), F(if u then k@ else K@(u), x)); }",
     "else K@(u)", "else k@"},
    // Rekey: domain separation.
    {"var H@ <$ (bool, B) -> B; oracle a@(x: B) -> B { return H@(true, x); }"
     "oracle b@(x: B) -> B { return H@(false, x); }",
     "var P@ <$ B -> B; var Q@ <$ B -> B; oracle a@(x: B) -> B { return P@(x); }"
     "oracle b@(x: B) -> B { return Q@(x); }",
     "Q@(x)", "P@(x xor ones(n))"},
    // Rekey: a table of pairs against a table on longer keys.
    {"var H@ <$ B -> (B, B); oracle c@(x: B, b: bool) -> B { return if b then H@(x).1 else "
     "H@(x).0; }",
     "var H@ <$ (B, bool) -> B; oracle c@(x: B, b: bool) -> B { return H@(x, b); }", "H@(x, b)",
     "H@(x, b and x != 0)"},
    // Rekey: by a secret mask.
    {"var H@ <$ B -> B; oracle w@(x: B) -> B { return H@(x); }",
     "var H@ <$ B -> B; var m@ <$ B; oracle w@(x: B) -> B { return H@(x xor m@); }", "x xor m@",
     "x & m@"},
    // Postpone: the half of a pair that was not shown.
    {"var T@: map[B, (B, B)]; oracle p@(x: B, b: bool) -> B {"
     "if x not in T@ { l <$ B; r <$ B; T@[x] = (l, r); } return if b then T@[x].1 else T@[x].0; }",
     "var H@ <$ (B, bool) -> B; oracle p@(x: B, b: bool) -> B { return H@(x, b); }", "H@(x, b)",
     "H@(x, true)"},
    // Postpone: session keys that are drawn when they are revealed.
    {"var T@: map[B, B]; var S@: set[B]; oracle o@(x: B) { assert x not in T@; k <$ B; T@[x] = k; }"
     "oracle v@(x: B) -> B { assert x not in S@; S@ = S@ + {x}; return T@[x]; }",
     "var O@: set[B]; var S@: set[B]; oracle o@(x: B) { assert x not in O@; O@ = O@ + {x}; }"
     "oracle v@(x: B) -> B { assert x not in S@ and x in O@; S@ = S@ + {x}; k <$ B; return k; }",
     "x not in S@ and ", ""},
    // A table that holds F(s) against one that holds s.
    {"var T@: map[B, B]; oracle g@(x: B) -> B { if x not in T@ { s <$ B; T@[x] = F(s, x); } return "
     "T@[x]; }",
     "var H@ <$ B -> B; oracle g@(x: B) -> B { return F(H@(x), x); }", "F(H@(x), x)",
     "F(H@(0), x)"},
    // A pad for each slot, and the message kept in its place.
    {"var P@ <$ B -> B; var C@: map[B, B];"
     "oracle u@(i: B, m: B) -> B { assert i not in C@; C@[i] = m xor P@(i); return C@[i]; }"
     "oracle r@(i: B) -> B { return C@[i] xor P@(i); }",
     "var M@: map[B, B]; oracle u@(i: B, m: B) -> B { assert i not in M@; M@[i] = m; c <$ B; "
     "return c; }"
     "oracle r@(i: B) -> B { return M@[i]; }",
     "M@[i] = m; c <$ B;", "c <$ B; M@[i] = c;"},
    // Restate: a table that is scanned for the entry under another key.
    {"var H@ <$ B -> B; oracle i@(x: B) -> B { return H@(x); }",
     "var T@: map[B, B]; var m@ <$ B; oracle i@(x: B) -> B {"
     "for z in T@ { if z xor m@ == x { return T@[z]; } } y <$ B; T@[x xor m@] = y; return y; }",
     "z xor m@ == x", "z == x"},
    // A counter as a nonce.
    {"var H@ <$ int -> B; var c@ = 0; oracle t@(m: B) -> B { c@ = c@ + 2; return m xor H@(c@); }",
     "var c@ = 0; var l@: B = 0; oracle t@(m: B) -> B { c@ = c@ + 1; l@ <$ B; return l@; }",
     "l@ <$ B;", "if c@ < 2 { l@ <$ B; }"},
    // A key that is made at first use, of which half is used.
    {"var k@ <$ bits[2 * n]; oracle l@(x: B) -> B { return F(k@[0..n], x); }"
     "oracle m@() -> B { return k@[n..2 * n]; }",
     "var a@: option[B]; var b@ <$ B; oracle l@(x: B) -> B { if a@ == none { k <$ B; a@ = some(k); "
     "}"
     "return F(a@.value, x); } oracle m@() -> B { return b@; }",
     "a@ = some(k)", "a@ = some(k & b@)"},
};

enum { PARTS = sizeof parts / sizeof *parts };

static void add_members(Text *text, const char *members, size_t number) {
  for (; *members; members++)
    *members == '@' ? text_format(text, "%zu", number) : text_format(text, "%c", *members);
}

static const char *mutant_of(Part part) {
  const char *at = strstr(part.second, part.from);
  return arena_format(&scratch, "%.*s%s%s", (int)(at - part.second), part.second, part.to,
                      at + strlen(part.from));
}

// The first part is mutated, if any is. With `flipped`, the last has its games exchanged.
static Judgement judge(const size_t *chosen, size_t count, bool mutated, bool flipped) {
  Text text = {.arena = &scratch};
  text_add(&text, "param n: size;\ntype B = bits[n];\nfun F(k: B, x: B) -> B;\n");
  for (size_t side = 0; side < 2; side++) {
    text_add(&text, side ? "game Second {\n" : "game First {\n");
    for (size_t i = 0; i < count; i++) {
      Part part = parts[chosen[i]];
      bool second = side != (flipped && i + 1 == count);
      add_members(&text, !second ? part.first : mutated && !i ? mutant_of(part) : part.second, i);
      text_add(&text, "\n");
    }
    text_add(&text, "}\n");
  }
  text_add(&text, "lemma pair: First ~ Second;\n");
  Judgement judgement = judge_pair(&scratch, (Pair){FAMILY_GAMES, !mutated, text_string(&text)});
  if (judgement.offence) fail_msg("%s\n%s", judgement.offence, text_string(&text));
  if (judgement.proved == mutated)
    fail_msg("this is %sproved:\n%s", mutated ? "" : "not ", text_string(&text));
  return judgement;
}

static void each_part_is_proved_and_its_mutant_refuted(void **state) {
  (void)state;
  for (size_t i = 0; i < PARTS; i++) {
    judge(&i, 1, false, false);
    judge(&i, 1, false, true);
    if (!judge(&i, 1, true, i % 2).refuted) fail_msg("the mutant of part %zu is not refuted", i);
  }
}

static void the_moves_compose(void **state) {
  (void)state;
  for (size_t k = 0; k < MIXED_PAIRS + MIXED_MUTANTS; k++)
    judge((size_t[]){k % PARTS, (5 * k + 3 * (k / PARTS) + 1) % PARTS}, 2, k >= MIXED_PAIRS,
          k / PARTS % 2);
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(each_part_is_proved_and_its_mutant_refuted),
                                     TEST(the_moves_compose)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
