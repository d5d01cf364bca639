// Compiled runs give what the interpreter gives, on the same tapes.
#include "sampling/real/code.h"
#include "sampling/real/estimate.h"
#include "tests/sampling/harness.h"
#include "tests/sampling/programs.h"
#include "tests/support/process.h"

#define WIDE "tests/sampling/compiled.tp"
#define PLAY "play(Around(G(true)))"

// Returns whether it compiled.
static bool expect_same_runs(const Realization *realization, const Query *query, const char *text) {
  Runner *plain = runner_new(&scratch, realization, NULL);
  Runner *compiled = runner_new(&scratch, realization, NULL);
  for (int run = 0; run < 40; run++) {
    Value expected = runner_run(plain, &query->frame, query->expr, NULL);
    Value value = runner_repeat(compiled, &query->frame, query->expr, NULL);
    if (!value_equal(value, expected) || plain->interpreter.halt != compiled->interpreter.halt)
      fail_msg("run %d differs on\n%s", run, text);
  }
  return compiled->code;
}

static void on_random_programs(void **state) {
  (void)state;
  int compiled = 0;
  for (uint64_t seed = 0; seed < 150; seed++) {
    const char *text = random_program(&scratch, seed);
    Module *module = loaded(text);
    const Query *query = query_of(module, "main(State)");
    compiled += expect_same_runs(
        realization_new(&scratch, module_program(module), (Settings){0}, "seed"), query, text);
    arena_free(&scratch);
  }
  assert_true(compiled > 50);
}

static Realization *on_aes(Module *module, unsigned width) {
  Realization *realization =
      realization_new(&scratch, module_program(module), all_params(module, width), "s");
  assert_null(realization_bind(&scratch, realization, "E", "aes128"));
  return realization;
}

static void on_wide_values(void **state) {
  (void)state;
  Module *module = loaded(read_file(WIDE));
  const Query *query = query_of(module, PLAY);
  static const unsigned widths[] = {2, 62, 63, 64, 65, 128, 130, 4096, 4097};
  for (size_t i = 0; i < sizeof widths / sizeof *widths; i++)
    assert_true(expect_same_runs(on_aes(module, widths[i]), query, WIDE));
}

// The sums are those of version 0.1.0, which had only the interpreter.
static void a_seed_keeps_its_results(void **state) {
  (void)state;
  Module *module = loaded(read_file(WIDE));
  const Query *query = query_of(module, "Mean[" PLAY "]");
  static const int rows[][2] = {{8, 68252}, {64, 68366}, {130, 74585}};
  for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
    const Estimate *estimate =
        estimate_expression(&scratch, on_aes(module, (unsigned)rows[i][0]), &query->frame,
                            query->expr, (Sampling){500, 0.01, 2, &(Monitor){0}});
    assert_float_equal(500 * estimate->interval.estimate, rows[i][1], 0.01);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(on_random_programs), TEST(on_wide_values),
                                     TEST(a_seed_keeps_its_results)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
