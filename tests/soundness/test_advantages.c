// The advantages in a proved bound: which instance each is against, and how often it counts.
#include "games/load.h"
#include "prhl/prover.h"
#include "tests/support/testing.h"

static const char SOURCE[] =
    "param n: size;\n"
    "fun F(i: int, k: bits[n]) -> bits[2 * n];\n"
    "game G(i: int) { oracle f() -> bits[2 * n] { k <$ bits[n]; return F(i, k); } }\n"
    "assume step(i: int): G(i) ~~ G(i + 1);\n"
    "assume jump(i: int): G(0) ~~ G(i);\n"
    "theorem two: G(0) ~~ G(2) by hops { G(1) by step; G(2) by step; }\n"
    "theorem again: G(0) ~~ G(2) by hops { G(2) by two; }\n"
    "theorem back: G(1) ~~ G(2) by hops { G(0) by jump; G(2) by jump; }\n"
    "theorem rising: G(0) ~~ G(n * n) by hybrid G(i * i) for i in 0..n {\n"
    "  hybrid G(i * i + j) for j in 0..2 * i + 1 { G(i * i + j + 1) by step; } }\n"
    "theorem falling: G(0) ~~ G(n * n) by hybrid G(i * (2 * n - i)) for i in 0..n {\n"
    "  hybrid G(i * (2 * n - i) + j) for j in 0..2 * (n - i) - 1 {\n"
    "    G(i * (2 * n - i) + j + 1) by step; } }\n"
    "theorem uneven: G(0) ~~ G(n / 2) by hybrid G(i / 2) for i in 0..n {\n"
    "  hybrid G(i / 2 + j) for j in 0..(i + 1) / 2 - i / 2 { G(i / 2 + j + 1) by step; } }\n";

static const struct {
  const char *claim, *start;
} BOUNDS[] = {
    {"two", "Adv[step(0)](A) + Adv[step(1)](A)"},  {"again", "Adv[step(0)](A) + Adv[step(1)](A)"},
    {"back", "Adv[jump(1)](A) + Adv[jump(2)](A)"}, {"rising", "(2 * n^2 - n) * Adv[step("},
    {"falling", "(2 * n^2 - n) * Adv[step("},      {"uneven", "(n + 2 * n^2) * Adv[step("},
};

static void release_prover(void *prover) { prover_free(prover); }

static void instances_stay_apart_and_factors_have_no_index(void **state) {
  (void)state;
  const Module *module = load_text(&scratch, "test.tp", SOURCE, strlen(SOURCE), (LoadOptions){0},
                                   &(Diagnostics){.arena = &scratch});
  assert_non_null(module);
  Prover *prover = prover_new(module_program(module), (ProverOptions){0});
  arena_defer(&scratch, release_prover, prover);
  for (size_t i = 0; i < sizeof BOUNDS / sizeof *BOUNDS; i++) {
    const Attempt *attempt = prover_check(prover, module_claim(module, BOUNDS[i].claim));
    if (!attempt->proved || strncmp(attempt->bound, BOUNDS[i].start, strlen(BOUNDS[i].start)) != 0)
      fail_msg("%s: %s", BOUNDS[i].claim, attempt->proved ? attempt->bound : attempt->reason);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test_teardown(instances_stay_apart_and_factors_have_no_index, release_scratch)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
