// `while`, recursion, and claims that ignore runs which do not return.
#include "tests/sampling/harness.h"

static const char *const loops =
    "proc below(bound: int) -> int { x <$ 0..8; while x >= bound { x <$ 0..8; } return x; }\n"
    "proc fair() -> bool { while true { a <$ Z[3]; b <$ Z[3]; if (a == 0) != (b == 0) { return a "
    "== 0; } } }\n"
    "proc ruin(start: int) -> int {\n"
    "  side <$ Z[4]; assert side != 0; x = start;\n"
    "  while 0 < x and x < 5 { up <$ Z[3]; x = if up == 0 then x + 1 else x - 1; }\n"
    "  return x + 0 * (side as int);\n"
    "}\n"
    "proc trapped() -> bool { x <$ Z[4]; while x != 0 { if x != 1 { x <$ Z[4]; } } return true; }\n"
    "proc tries() -> int { count = 1; b <$ bool; while b { count = count + 1; b <$ bool; } return "
    "count; }\n"
    "proc stuck(x: int) -> int { count = 0; while x > 0 { count = count + 1; } return count; }\n"
    "proc climb(x: int) -> int { while x > 0 { x = x + 1; } return x; }\n"
    "proc late(goal: int) -> int { a = 0; b = 0; while true { if b == goal { return a; } b = a / "
    "50; a = a + 1; } }\n"
    "fun fib(x: int) -> int decreases x = if x < 2 then x else fib(x - 1) + fib(x - 2);\n"
    "fun wrong(x: int) -> int decreases x = if x == 3 then 0 else wrong(x - 2);\n"
    "proc heads(count: int) -> int decreases count {\n"
    "  if count == 0 { return 0; } b <$ bool; count = count - 1; return heads(count) + (b as "
    "int);\n"
    "}\n";

static void loops_that_draw_have_exact_masses(void **state) {
  (void)state;
  Module *module = loaded(loops);
  assert_string_equal(distribution_of(module, "below(3)"), "0: 1/3, 1: 1/3, 2: 1/3");
  assert_string_equal(distribution_of(module, "fair()"), "false: 1/2, true: 1/2");
  // The gambler reaches 5 with probability (2^2 - 1) / (2^5 - 1).
  assert_string_equal(distribution_of(module, "ruin(2)"), "0: 21/31, 5: 9/124, failure: 1/4");
}

static void divergence_is_no_result(void **state) {
  (void)state;
  Module *module = loaded(loops);
  assert_string_equal(distribution_of(module, "below(0)"), "failure: 1");
  assert_string_equal(distribution_of(module, "trapped()"), "true: 1/2, failure: 1/2");
  assert_string_equal(distribution_of(module, "stuck(1)"), "failure: 1");
  assert_string_equal(distribution_of(module, "late(2)"), "101: 1");
}

static void running_out_of_fuel_decides_nothing(void **state) {
  (void)state;
  const Exact *exact = exact_of(loaded(loops), (Settings){0}, "climb(1)", AMPLE);
  assert_int_equal(exact->halt, HALT_UNDECIDED);
  assert_contains(exact->reason, "fuel");
  static const char *const claims[] = {
      "lemma it: climb(1) ~ 0;", "lemma it(x: bool): climb(x as int) ~ stuck(x as int);",
      "lemma it(x: bool): Pr[tries() * tries() > (x as int)] < 2;"};
  for (size_t i = 0; i < sizeof claims / sizeof *claims; i++)
    assert_int_equal(finding_of(arena_format(&scratch, "%s%s", loops, claims[i]))->kind,
                     FINDING_HELD);
}

static void shards_of_a_loop_add_up(void **state) {
  (void)state;
  Module *module = loaded(loops);
  const Query *query = query_of(module, "Pr[fair() and below(3) == 1]");
  mpq_t sum;
  mpq_init(sum);
  for (uint64_t part = 0; part < 7; part++)
    mpq_add(sum, sum,
            exact_evaluate(&scratch, module_program(module), (Settings){0}, &query->frame,
                           query->expr, (Shard){part, 7}, AMPLE)
                ->value);
  assert_string_equal(fraction(sum), "1/6");
  mpq_clear(sum);
}

static void recursion_must_decrease_its_measure(void **state) {
  (void)state;
  Module *module = loaded(loops);
  assert_string_equal(distribution_of(module, "fib(15)"), "610: 1");
  assert_string_equal(distribution_of(module, "wrong(7)"), "0: 1");
  assert_string_equal(distribution_of(module, "wrong(6)"), "failure: 1");
  assert_string_equal(value_of(module, "Pr[heads(10) == 5]"), "63/256");
  assert_string_equal(value_of(module, "Mean[heads(80)]"), "40");
  assert_string_equal(value_of(module, "Pr[x = heads(-1): true]"), "0");
  assert_contains(distribution_of(module, "wrong(100001)"), "fuel");
  assert_contains(distribution_of(module, "heads(100000)"), "fuel");
}

static void partial_claims_ignore_runs_that_do_not_return(void **state) {
  (void)state;
  static const struct {
    const char *claim;
    FindingKind kind;
  } cases[] = {
      {"(x: bool): stuck(x as int) ~ 0", FINDING_REFUTED},
      {"(x: bool): stuck(x as int) ~ 0 when both return", FINDING_COMPLETE},
      {": trapped() ~ fair() when both return", FINDING_COMPLETE},
      {": trapped() ~ (below(3) == 0) when both return", FINDING_REFUTED},
      {": (below(3) == 0) ~ trapped() when both return", FINDING_REFUTED},
      {": ruin(2) ~ below(4) when both return ensures left.result != right.result",
       FINDING_COMPLETE},
      {": ruin(2) ~ below(4) when both return ensures left.result >= right.result",
       FINDING_REFUTED},
  };
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    const Finding *finding =
        finding_of(arena_format(&scratch, "%slemma it%s;", loops, cases[i].claim));
    if (finding->kind != cases[i].kind) fail_msg("finding %d: %s", finding->kind, cases[i].claim);
    assert_true(!finding->witness ||
                mpq_cmp(finding->witness->values[0], finding->witness->values[1]) != 0);
  }
}

static void a_leak_shows_its_two_runs(void **state) {
  (void)state;
  const Witness *witness = witness_of(
      "proc leak(high h: int, l: int) -> int { while h > 2 { h = h - 1; l = l + 1; } return l; }\n"
      "lemma it: noninterference(leak);");
  assert_int_equal(witness->situation.inputs.count, 3);
  assert_string_not_equal(witness->results[0], witness->results[1]);
}

static void well_formed_arrays_and_maps_are_found(void **state) {
  (void)state;
  assert_string_equal(
      bindings_string(
          witness_of("param n: size where n <= 3;\n"
                     "ghost fun forest(parent: array[int, n], rank: array[int, n]) -> bool =\n"
                     "  forall(i in 0..n): 0 <= parent[i] and parent[i] < n and (parent[i] == i or "
                     "rank[i] < rank[parent[i]]);\n"
                     "lemma it(parent: array[int, n], rank: array[int, n], x: int) requires "
                     "forest(parent, rank) and 0 <= x and x < n:\n"
                     "  parent[parent[x]] == parent[x];")
              ->situation.params),
      "n = 3");
  assert_non_null(witness_of("lemma it(T: map[int, int]) requires forall(i in 0..4): 0 <= T[i] and "
                             "T[i] < 4: T[T[T[0]]] != 3;"));
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(loops_that_draw_have_exact_masses),
                                     TEST(divergence_is_no_result),
                                     TEST(running_out_of_fuel_decides_nothing),
                                     TEST(shards_of_a_loop_add_up),
                                     TEST(recursion_must_decrease_its_measure),
                                     TEST(partial_claims_ignore_runs_that_do_not_return),
                                     TEST(a_leak_shows_its_two_runs),
                                     TEST(well_formed_arrays_and_maps_are_found)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
