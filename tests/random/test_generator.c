// The random pairs as input to the loader and the printer.
#include "games/load.h"
#include "games/program.h"
#include "tests/random/generator.h"
#include "tests/support/testing.h"

enum { PAIRS = 600, SEED = 2 };

static const Program *load(const char *text) {
  Diagnostics diagnostics = {.arena = &scratch};
  const Module *module =
      load_text(&scratch, "pair.tp", text, strlen(text), (LoadOptions){0}, &diagnostics);
  if (!module) fail_msg("%s in:\n%s", diagnostics.items[0].message, text);
  return module_program(module);
}

static const char *printed(const Program *program) {
  Text text = {.arena = &scratch};
  print_program(&text, program);
  return text_string(&text);
}

static void describe_node(void *text, const Expr *expr) {
  text_format(text, " %d:", expr->kind);
  print_type(text, expr->type);
}

static const char *shape(const Program *program) {
  Text text = {.arena = &scratch};
  Visitor visitor = {describe_node, NULL, &text};
  EACH (i, program->routines) walk_block(&visitor, program->routines.items[i]->body);
  walk_expr(&visitor, program->claims.items[0]->formula);
  return text_string(&text);
}

static void pairs_load_and_survive_printing(void **state) {
  (void)state;
  for (uint64_t number = 0; number < PAIRS; number++) {
    const Program *program = load(generate_pair(&scratch, SEED, number).text),
                  *again = load(printed(program));
    assert_string_equal(printed(again), printed(program));
    assert_string_equal(shape(again), shape(program));
    arena_free(&scratch);
  }
}

static void the_seed_decides_the_pair(void **state) {
  (void)state;
  assert_string_equal(generate_pair(&scratch, 7, 1).text, generate_pair(&scratch, 7, 1).text);
  assert_string_not_equal(generate_pair(&scratch, 7, 1).text, generate_pair(&scratch, 8, 1).text);
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(pairs_load_and_survive_printing),
                                     TEST(the_seed_decides_the_pair)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
