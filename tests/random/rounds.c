#include "tests/random/rounds.h"

#define ONE_OF(writer, choices)                                                                    \
  ((choices)[writer_pick(writer, sizeof(choices) / sizeof *(choices))])

static const char *perhaps(Writer *writer, const char *plain, const char *mutant) {
  return writer_mutates(writer) ? mutant : plain;
}

// Each has the chance 1 / 2^n in every round, and its mutant has another.
static const Twin hits[] = {
    {"x == s", "x == s or x == 0"},
    {"(x xor k) == s", "(x & k) == (s & k)"},
    {"x + (i as W) == k", "s + (i as W) == k"},
    {"x == last", "x == last or x == s"},
};

static const char *write_hits(Writer *writer) {
  static const Twin marks[] = {
      {"if ", " { hit = true; }"}, {"hit = hit or ", ";"}, {"if ", " { return true; }"}};
  static const Twin claims[] = {
      {"<= t / 2^n", "<= (t - 1) / 2^n"},
      {"== 1 - (1 - 1 / 2^n)^t", "== t / 2^n"},
  };
  Twin hit = ONE_OF(writer, hits), claim = ONE_OF(writer, claims);
  Text *out = &writer->left;
  text_format(out, "proc run(s, k: W) -> bool {\n  hit = false; last = s;\n  for i in %s..t {\n",
              perhaps(writer, "0", "-1"));
  Twin mark = ONE_OF(writer, marks);
  text_format(out, "    x <$ W;\n    %s%s%s", mark.left, perhaps(writer, hit.left, hit.right),
              mark.right);
  text_add(out, "\n    last = x;\n  }\n  return hit;\n}\n");
  return arena_format(writer->arena, "(s, k: W): Pr[run(s, k)] %s;",
                      perhaps(writer, claim.left, claim.right));
}

static const char *write_birthday(Writer *writer) {
  const char *start = perhaps(writer, "{}", "{s}"),
             *added = perhaps(writer, "{x xor s}", "{x xor s, x}");
  text_format(&writer->left,
              "proc run(s: W) -> bool {\n  seen: set[W] = %s; hit = false;\n"
              "  for _i in 0..t { x <$ W; hit = hit or (x xor s) in seen; seen = seen + %s; }\n"
              "  return hit;\n}\n",
              start, added);
  return arena_format(writer->arena, "(s: W): Pr[run(s)] <= t * (t - 1) / 2^(n + %s);",
                      perhaps(writer, "1", "2"));
}

static const char *write_heads(Writer *writer) {
  size_t step = 1 + writer_pick(writer, 3);
  text_format(&writer->left,
              "proc run(s: W) -> int {\n  c = 0;\n  for _i in 0..t { x <$ W; if x == s { c = %s + "
              "%zu; } }\n  return c;\n}\n",
              perhaps(writer, "c", "0"), step);
  return arena_format(writer->arena, "(s: W): Mean[run(s)] == %zu * t / 2^n;", step);
}

static const char *write_rejection(Writer *writer) {
  const char *start = perhaps(writer, "s", "k"),
             *again = perhaps(writer, "x <$ W;", "y <$ W; x = y & k;");
  text_format(&writer->left,
              "proc run(s, k: W) -> W { x = %s; while x == s { %s } return x; }\n"
              "proc other(s: W) -> W { x <$ W \\ {s}; return x; }\n",
              start, again);
  return "(s, k: W): run(s, k) ~ other(s);";
}

const char *write_chance_after_rounds(Writer *writer) {
  static const char *(*const forms[])(Writer *) = {write_hits,     write_hits,  write_hits,
                                                   write_birthday, write_heads, write_rejection};
  text_add(&writer->left, "param t: size;\ntype W = bits[n];\n");
  return ONE_OF(writer, forms)(writer);
}

// The input of each round, and what is done with its output y.
static const struct {
  Twin input;
  const char *output;
} modes[] = {
    {{"r + (i as W)", "r + (i as W) * (i as W)"}, "m[i] = m[i] xor y;"},
    {{"last xor m[i]", "r xor m[i]"}, "m[i] = y; last = y;"},
    {{"last", "last & m[i]"}, "m[i] = m[i] xor y; last = y;"},
    {{"last", "r"}, "m[i] = m[i] xor y; last = m[i];"},
};

const char *write_mode(Writer *writer) {
  bool lists = writer_pick(writer, 2);
  size_t mode = writer_pick(writer, sizeof modes / sizeof *modes);
  const char *blocks = lists ? "total(f, len(m))" : "(calls(f) * t)";
  const char *input = perhaps(writer, modes[mode].input.left, modes[mode].input.right);
  const char *start = perhaps(writer, "r <$ W;", "r <$ W; r = r & 1;");
  const char *noted = perhaps(writer, "seen = seen + {x};", "seen = {x};");
  text_format(&writer->left,
              "param t: size;\ntype W = bits[n];\ntype M = %s;\n"
              "game Mode {\n  var H <$ W -> W;\n  var seen: set[W];\n  var bad = false;\n"
              "  oracle f(m: M) -> (W, M) {\n    %s last = r;\n"
              "    for i in 0..len(m) { x = %s; if x in seen { bad = true; } %s y = H(x); %s }\n"
              "    return (r, m);\n  }\n}\n"
              "game Noise { oracle f(m: M) -> (W, M) { r <$ W; c <$ %s; return (r, c); } }\n",
              lists ? "list[W]" : "array[W, t]", start, input, noted, modes[mode].output,
              lists ? "list[W, len(m)]" : "M");
  return arena_format(writer->arena,
                      ": Adv(Mode, Noise) <= %s * (%s - 1) / 2^(n + %s) by upto bad;", blocks,
                      blocks, perhaps(writer, "1", "2"));
}
