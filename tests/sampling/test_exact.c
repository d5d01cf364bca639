#include "tests/sampling/harness.h"

static const char *const workloads =
    "param n: size where n >= 7;\n"
    "fun round(x: bits[n], y: bits[n], k: bits[n]) -> bits[n] = ((x[3..n] || x[0..3]) + y) xor k;\n"
    "proc differential() -> bool {\n"
    "  x <$ bits[n]; y <$ bits[n]; k <$ bits[n];\n"
    "  return (round(round(x, y, k), x, k) xor round(round(x xor 1, y, k), x xor 1, k)) == 65;\n"
    "}\n"
    "proc dice(count: int) -> int {\n"
    "  total = 0;\n"
    "  for i in 0..count { roll <$ 1..7; total = total + roll; }\n"
    "  return total;\n"
    "}\n";

static void operators_mean_what_the_language_says(void **state) {
  (void)state;
  static const char *const cases[][2] = {
      {"(-7) / 2", "-4: 1"},
      {"(-7) % 2", "1: 1"},
      {"7 % (-2)", "-1: 1"},
      {"0^0", "1: 1"},
      {"2^70 - 2^70 + 2^62", "4611686018427387904: 1"},
      {"(3 as Z[7]) / 2", "5: 1"},
      {"(3 as Z[6]) / 2", "failure: 1"},
      {"(3 as Z[7])^(-1)", "5: 1"},
      {"(0b1011 as bits[4])[0]", "true: 1"},
      {"(0b1011 as bits[4])[1..3]", "0b01: 1"},
      {"(1 as bits[2]) || (1 as bits[3])", "0b01001: 1"},
      {"zeros(3) - 1", "0b111: 1"},
      {"(-1) as Z[5]", "4: 1"},
      {"g^7 / g^9", "g^4: 1"},
      {"{3, 1, 2} - {2}", "{1, 3}: 1"},
      {"false and 1 / (die() - die() * 0 - 1) == 0", "false: 1"},
      {"6 / (die() - 1)", "3: 1/3, 6: 1/3, failure: 1/3"},
      {"die() - die()", "-2: 1/9, -1: 2/9, 0: 1/3, 1: 2/9, 2: 1/9"},
  };
  Module *module =
      loaded("group G of order 6 generator g; proc die() -> int { x <$ 1..4; return x; }");
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++)
    assert_string_equal(distribution_of(module, cases[i][0]), cases[i][1]);
}

static void masses_count_only_runs_that_return(void **state) {
  (void)state;
  Module *module = loaded("");
  assert_string_equal(value_of(module, "Pr[x <$ 0..4; y <$ 0..x: true]"), "3/4");
  assert_string_equal(value_of(module, "Mean[x <$ -3..2: x * 6 / (x + 3)]"), "-14/5");
  assert_string_equal(value_of(module, "Pr[s <$ set[Z[3]]: card(s) == 2] + 1/8"), "1/2");
  assert_int_equal(exact_of(module, (Settings){0}, "1 / Pr[x <$ bool: false]", AMPLE)->halt,
                   HALT_FAILED);
}

static void what_is_open_is_invalid(void **state) {
  (void)state;
  Module *module = loaded("param n: size; type Key; fun F(x: bool) -> bool;");
  assert_contains(value_of(module, "Pr[x <$ bits[n]: x == 0]"), "`n` has no value");
  assert_contains(value_of(module, "Pr[x <$ Key; y <$ Key: x == y]"), "`Key` is abstract");
  assert_contains(value_of(module, "Pr[x <$ bits[12]: F(x[0])]"), "`F` is abstract");
}

static void cost_follows_states(void **state) {
  (void)state;
  Module *module = loaded(workloads);
  const Exact *exact =
      exact_of(module, (Settings){0}, "Mean[dice(100)]", (Budget){.work = 5000000});
  assert_string_equal(fraction(exact->value), "350");
}

// Together the four totals have 151^4 states.
static void independent_parts_stay_apart(void **state) {
  (void)state;
  Module *module = loaded("proc four() -> int {\n"
                          "  (a, b, c, d) = (0, 0, 0, 0);\n"
                          "  for i in 0..30 {\n"
                          "    w <$ 1..7; a = a + w; x <$ 1..7; b = b + x;\n"
                          "    y <$ 1..7; c = c + y; z <$ 1..7; if z > 0 { d = d + z; }\n"
                          "  }\n"
                          "  a = a + b; c = c + d; return a + c;\n"
                          "}");
  const Exact *exact = exact_of(module, (Settings){0}, "Mean[four()]", (Budget){.work = 20000000});
  assert_string_equal(fraction(exact->value), "420");
}

static void statements_of_a_long_loop_run_in_lanes(void **state) {
  (void)state;
  Module *module = loaded(
      "proc carries() -> int {\n"
      "  count = 0;\n"
      "  for i in 0..40 { x <$ bits[9]; y <$ bits[9]; if (x & y) == 0 { count = count + 1; } }\n"
      "  return count;\n"
      "}");
  const Exact *exact =
      exact_of(module, (Settings){0}, "Mean[carries()] / 40 / (3/4)^9", (Budget){.work = 2000000});
  assert_string_equal(fraction(exact->value), "1");
  assert_true(exact->compiled);
}

static void threads_and_instructions_change_nothing(void **state) {
  (void)state;
  Module *module = loaded(workloads);
  uint64_t work = 0;
  for (unsigned jobs = 1; jobs <= 3; jobs++) {
    Budget budget = {.work = 1U << 30, .jobs = jobs, .instructions = (InstructionSet)jobs};
    const Exact *exact = exact_of(module, all_params(module, 8), "Pr[differential()]", budget);
    assert_string_equal(fraction(exact->value), "3/16");
    assert_true(exact->compiled);
    assert_true(!work || exact->work == work);
    work = exact->work;
  }
}

static void what_is_out_of_reach_is_refused_at_once(void **state) {
  (void)state;
  Module *module = loaded(workloads);
  for (unsigned width = 14; width < 1000; width *= 2) {
    const Exact *exact = exact_of(module, all_params(module, width), "Pr[differential()]", AMPLE);
    assert_int_equal(exact->halt, HALT_OUT_OF_WORK);
    assert_true(exact->needed > (double)AMPLE.work);
    assert_true(exact->work < 100000);
  }
}

static void a_long_loop_is_refused_unless_it_can_return(void **state) {
  (void)state;
  Module *module =
      loaded("proc sum() -> int { t = 0; for i in 0..2^40 { t = t + i; } return t; }\n"
             "proc root() -> int { for i in 0..2^40 { if i * i > 50 { return i; } } return 0; }");
  const Exact *exact = exact_of(module, (Settings){0}, "sum()", AMPLE);
  assert_int_equal(exact->halt, HALT_OUT_OF_WORK);
  assert_true(exact->work < 1000);
  assert_string_equal(distribution_of(module, "root()"), "8: 1");
}

static void stop_when_told(void *stop, uint64_t done, uint64_t total) {
  assert_true(done <= total);
  if (done > 500000) atomic_store((atomic_bool *)stop, true);
}

static void long_work_reports_progress_and_stops(void **state) {
  (void)state;
  Module *module = loaded(workloads);
  for (size_t i = 0; i < 2; i++) {
    atomic_bool stop = false;
    Budget budget = {WORK_UNLIMITED, &stop, stop_when_told, &stop, .jobs = 2};
    const Exact *exact = exact_of(module, all_params(module, 15),
                                  i ? "Mean[dice(5000)]" : "Pr[differential()]", budget);
    assert_int_equal(exact->halt, HALT_STOPPED);
    assert_null(exact->value);
  }
}

static void shards_share_the_work(void **state) {
  (void)state;
  Module *module = loaded(workloads);
  Settings settings = all_params(module, 8);
  const Query *query = query_of(module, "Pr[differential()]");
  uint64_t whole = exact_of(module, settings, "Pr[differential()]", AMPLE)->work;
  mpq_t sum;
  mpq_init(sum);
  for (uint64_t part = 0; part < 5; part++) {
    const Exact *exact = exact_evaluate(&scratch, module_program(module), settings, &query->frame,
                                        query->expr, (Shard){part, 5}, AMPLE);
    assert_true(exact->work < whole / 3);
    mpq_add(sum, sum, exact->value);
  }
  assert_string_equal(fraction(sum), "3/16");
  mpq_clear(sum);
  query = query_of(module, "1 - Pr[differential()]");
  assert_int_equal(exact_evaluate(&scratch, module_program(module), settings, &query->frame,
                                  query->expr, (Shard){0, 2}, AMPLE)
                       ->halt,
                   HALT_INVALID);
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(operators_mean_what_the_language_says),
                                     TEST(masses_count_only_runs_that_return),
                                     TEST(what_is_open_is_invalid),
                                     TEST(cost_follows_states),
                                     TEST(independent_parts_stay_apart),
                                     TEST(statements_of_a_long_loop_run_in_lanes),
                                     TEST(threads_and_instructions_change_nothing),
                                     TEST(what_is_out_of_reach_is_refused_at_once),
                                     TEST(a_long_loop_is_refused_unless_it_can_return),
                                     TEST(long_work_reports_progress_and_stops),
                                     TEST(shards_share_the_work)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
