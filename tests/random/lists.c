#include "tests/random/lists.h"

// A statement that changes the list m and the word s. `@` is a number that makes a name new.
typedef struct {
  const char *plain, *disguised, *mutant;
} Stage;

static const Stage list_stages[] = {
    {"m = m || [s];", "m = m || [s, k]; m = m[0..len(m) - 1];", "m = [s] || m;"},
    {"m = m || m;", "m = [m[if j@ < len(m) then j@ else j@ - len(m)] for j@ in 0..2 * len(m)];",
     "m = m || m[0..len(m) - 1];"},
    {"m = m[1..len(m)];", "assert len(m) > 0; m = [m[j@] for j@ in 1..len(m)];",
     "m = [m[j@] for j@ in 1..len(m)];"},
    {"m = [mix(y@, 0, k) for y@ in m];", "m = [mix(m[j@], 0, k) for j@ in 0..len(m)];",
     "m = [mix(m[j@], j@, k) for j@ in 0..len(m)];"},
    {"m[0] = s;", "m = [s] || m[1..len(m)];", "m = [s] || m[0..len(m) - 1];"},
    {"m = [m[len(m) - 1 - j@] for j@ in 0..len(m)];", "m = [m[-j@] for j@ in 1 - len(m)..1];",
     "m = [m[-j@] for j@ in 1 - len(m)..0];"},
    {"assert forall_are(m, s);", "assert m == [s for _j@ in 0..len(m)];",
     "assert m == [s for _j@ in 0..1];"},
    {"s = s xor tag(m);", "s = s xor tag((m || [k])[0..len(m)]);", "s = s xor tag(m || [k]);"},
    {"if m in {[s]} { s = k; }", "if len(m) == 1 and m[0] == s { s = k; }",
     "if len(m) >= 1 and m[0] == s { s = k; }"},
    {"if some(m) in {none, some([])} { s = k; }", "if len(m) == 0 { s = k; }",
     "if len(m) <= 1 { s = k; }"},
};

static const Stage loop_stages[] = {
    {"for i@ in 0..len(m) { m[i@] = mix(m[i@], i@, k); }",
     "m = [mix(m[j@], j@, k) for j@ in 0..len(m)];",
     "for i@ in 1..len(m) { m[i@] = mix(m[i@], i@, k); }"},
    {"c@: list[W] = []; for y@ in m { c@ = c@ || [mix(y@, 0, k)]; } m = c@;",
     "for i@ in 0..len(m) { m[len(m) - 1 - i@] = mix(m[len(m) - 1 - i@], 0, k); }",
     "for i@ in 0..len(m) { m[len(m) - 1 - i@] = mix(m[i@], 0, k); }"},
    {"for y@ in m { s = mix(s xor y@, 0, k); }",
     "for i@ in 1..len(m) + 1 { t@ = m[i@ - 1]; s = mix(t@ xor s, 0, k); }",
     "for i@ in 1..len(m) { s = mix(m[i@] xor s, 0, k); }"},
    {"c@: list[W] = [s]; for i@ in 0..len(m) { c@ = c@ || [mix(c@[i@] xor m[i@], i@, k)]; } "
     "m = c@[1..len(c@)];",
     "p@ = s; for i@ in 0..len(m) { p@ = mix(p@ xor m[i@], i@, k); m[i@] = p@; }",
     "p@ = s; for i@ in 0..len(m) { t@ = m[i@]; m[i@] = mix(p@ xor t@, i@, k); p@ = t@; }"},
    {"for i@ in 1..len(m) { m[i@ - 1] = m[i@]; }",
     "m = [m[if j@ + 1 < len(m) then j@ + 1 else j@] for j@ in 0..len(m)];",
     "for i@ in 1..len(m) { m[i@] = m[i@ - 1]; }"},
    {"for y@ in m { if y@ == s { return (m, k); } }",
     "b@ = false; for y@ in m { b@ = b@ or y@ == s; } if b@ { return (m, k); }",
     "b@ = false; for y@ in m { b@ = y@ == s; } if b@ { return (m, k); }"},
    {"for i@ in 0..len(m) { assert m[i@] == s; }", "assert forall_are(m, s);",
     "for i@ in 0..len(m) { assert m[i@] == s; s = k; }"},
    {"i@ = 0; while i@ < len(m) { s = mix(s, i@, m[i@]); i@ = i@ + 1; }",
     "for j@ in 0..len(m) { s = mix(s, j@, m[j@]); }",
     "for j@ in 0..len(m) { s = mix(s, j@ + 1, m[j@]); }"},
    {"for y@ in {s, k} { if y@ == 0 { return (m, k); } }", "if s == 0 or k == 0 { return (m, k); }",
     "for y@ in {s, k} { if y@ == 0 { return (m, k); } s = y@; }"},
    {"for i@ in 0..len(m) { if m[i@] == s { m[i@] = k; } }",
     "m = [if y@ == s then k else y@ for y@ in m];",
     "for i@ in 0..len(m) { if m[i@] == s { m[0] = k; } }"},
};

static const Stage drawing_stages[] = {
    {"r@ <$ list[W, len(m)]; m = [m[j@] xor r@[j@] for j@ in 0..len(m)];", "m <$ list[W, len(m)];",
     "r@ <$ list[W, len(m)]; m = [m[j@] xor r@[0] for j@ in 0..len(m)];"},
    {"for i@ in 0..len(m) { r@ <$ W; m[i@] = r@ xor mix(s, i@, k); }", "m <$ list[W, len(m)];",
     "r@ <$ W; for i@ in 0..len(m) { m[i@] = r@ xor mix(s, i@, k); }"},
    {"r@ <$ W; c@ <$ list[W, len(m)]; m = [r@] || c@;", "m <$ list[W, len(m) + 1];",
     "c@ <$ list[W, len(m) + 1]; m = [c@[len(m)]] || c@[1..len(c@)];"},
    {"r@ <$ list[W, 2]; s = r@[0] xor r@[1];", "s <$ W;", "r@ <$ list[W, 2]; s = r@[0] & r@[1];"},
    {"m = [word() for _y@ in m];",
     "r@ <$ list[W, len(m)]; m = [r@[len(m) - 1 - j@] for j@ in 0..len(m)];",
     "r@ <$ list[W, len(m)]; m = [r@[j@ / 2] for j@ in 0..len(m)];"},
};

static const char *const words[] = {"x xor k", "x + k", "(x & k) xor (i as W)", "x * k + 1",
                                    "if i == 1 then k else x"};

static const char *numbered(Writer *writer, const char *form, size_t number) {
  Text text = {.arena = writer->arena};
  for (; *form; form++) {
    if (*form == '@')
      text_format(&text, "%zu", number);
    else
      text_format(&text, "%c", *form);
  }
  return text_string(&text);
}

#define STAGE_OF(writer, stages) ((stages)[writer_pick(writer, sizeof(stages) / sizeof *(stages))])

static void write_stage(Writer *writer, Stage stage) {
  size_t number = writer->fresh++;
  const char *right = writer_mutates(writer) ? stage.mutant : stage.disguised;
  writer_add(writer, "  %\n",
             (Twin){numbered(writer, stage.plain, number), numbered(writer, right, number)});
}

static const char *write_pair(Writer *writer, bool loops) {
  text_format(&writer->left,
              "type W = bits[n];\nfun mix(x: W, i: int, k: W) -> W = %s;\n"
              "fun tag(m: list[W]) -> W;\n"
              "fun forall_are(m: list[W], s: W) -> bool = [y for y in m] == [s; len(m)];\n",
              words[writer_pick(writer, sizeof words / sizeof *words)]);
  writer_add(writer, "proc %(m: list[W], s: W, k: W) -> (list[W], W) {\n",
             (Twin){"first", "second"});
  if (writer_pick(writer, 2)) write_stage(writer, STAGE_OF(writer, list_stages));
  write_stage(writer, loops ? STAGE_OF(writer, loop_stages) : STAGE_OF(writer, list_stages));
  if (!writer_pick(writer, 3)) write_stage(writer, STAGE_OF(writer, drawing_stages));
  writer_add(writer, "  return (m, s);\n}\n", (Twin){"", ""});
  if (writer_pick(writer, 4)) return "(m: list[W], s, k: W): first(m, s, k) ~ second(m, s, k);";
  writer_add(writer, "game % {\n  var k <$ W;\n", (Twin){"First", "Second"});
  writer_add(writer, "  oracle ask(m: list[W], s: W) -> (list[W], W) { return %(m, s, k); }\n}\n",
             (Twin){"first", "second"});
  return ": First ~ Second;";
}

const char *write_lists(Writer *writer) { return write_pair(writer, false); }

const char *write_drawless_loops(Writer *writer) { return write_pair(writer, true); }
