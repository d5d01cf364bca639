// Random programs with labels: no two runs that the monitor lets return may differ, and a program
// with no illegal flow needs no monitor.
#include "games/load.h"
#include "games/program.h"
#include "sampling/refute/check.h"
#include "tests/random/writer.h"
#include "tests/support/testing.h"

enum { PROGRAMS = 200 };

static const char helpers[] =
    "type T = Z[3];\n"
    "fun square(x: T) -> T = x * x;\n"
    "proc choose(high a: T, b: T) -> T { if b == 0 { return a; } return b; }\n"
    "proc blend(high a: T, b: T) -> high T { if a == 0 { return b; } return a + b; }\n";

// `V` is a variable, `E` an expression and `S` a statement. The first `leaves` forms end a branch.
typedef struct {
  const char *const *forms;
  size_t count, leaves;
} Grammar;

static const char *const variables[] = {"h", "k", "l", "m"};
static const char *const expressions[] = {"V",
                                          "V",
                                          "a[V as bool as int]",
                                          "(E + E)",
                                          "(E * E + 1)",
                                          "square(E)",
                                          "choose(E, E)",
                                          "blend(E, E)",
                                          "(if E == 0 then E else E)"};
static const char *const statements[] = {"V = E;",
                                         "k = E;",
                                         "(V, V) = (E, E);",
                                         "a[E as bool as int] = E;",
                                         "V <$ T \\ {E};",
                                         "assert E != 2;",
                                         "if E == 0 { return (E, m, a); }",
                                         "if E != 0 { S } else { S }",
                                         "if E == 1 { S S }",
                                         "for _ in 0..E as int { S }",
                                         "while k != 0 { k = k - 1; if l == 0 { V = m; k = 0; } }",
                                         "while m != 0 { m = m + 1; h = E; }"};

static Grammar grammar_of(char symbol) {
  if (symbol == 'V') return (Grammar){variables, 4, 4};
  if (symbol == 'E') return (Grammar){expressions, sizeof expressions / sizeof *expressions, 2};
  return (Grammar){statements, sizeof statements / sizeof *statements, 7};
}

static void expand(Writer *writer, const char *form, size_t depth) {
  for (; *form; form++) {
    Grammar grammar = grammar_of(*form);
    if (strchr("VES", *form))
      expand(writer, grammar.forms[writer_pick(writer, depth ? grammar.count : grammar.leaves)],
             depth ? depth - 1 : 0);
    else
      text_append(&writer->left, form, 1);
  }
}

static bool is_refuted(const Module *module, const char *name) {
  const Finding *finding =
      check_claim(&scratch, module_program(module), (Settings){0}, module_claim(module, name),
                  (Budget){.work = effort_work(DEPTH_DEEP)});
  assert_true(finding->kind == FINDING_REFUTED || finding->kind == FINDING_COMPLETE);
  return finding->kind == FINDING_REFUTED;
}

static void runs_that_the_monitor_lets_return_agree(void **state) {
  (void)state;
  size_t leaks = 0, typed = 0;
  for (uint64_t seed = 1; seed <= PROGRAMS; seed++) {
    Writer writer = {.random = seed, .left.arena = &scratch};
    text_format(&writer.left, "%sproc p(high h: T, l: T) -> (T, T, array[T, 2]) {\n", helpers);
    expand(&writer, "  high k = h + 1; m = l + 1; a = [l, m];\n  S\n  S\n  return (l, m, a);\n}\n",
           2);
    text_add(&writer.left,
             "lemma bare: noninterference(p);\nlemma watched: noninterference(monitored p);\n");
    const char *text = text_string(&writer.left);
    Diagnostics diagnostics = {.arena = &scratch};
    const Module *module =
        load_text(&scratch, "p.tp", text, strlen(text), (LoadOptions){0}, &diagnostics);
    if (!module) fail_msg("%s in:\n%s", diagnostics.items[0].message, text);
    bool legal = !illegal_flows(&scratch, module_routine(module, "p")).count,
         leaky = is_refuted(module, "bare");
    if (is_refuted(module, "watched") || (legal && leaky))
      fail_msg("a leak got through:\n%s", text);
    leaks += leaky;
    typed += legal;
    arena_free(&scratch);
  }
  assert_true(leaks >= PROGRAMS / 10 && typed >= PROGRAMS / 20);
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(runs_that_the_monitor_lets_return_agree)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
