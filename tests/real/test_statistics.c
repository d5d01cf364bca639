// Streams are uniform and repeatable, and intervals cover.
#include "sampling/real/interval.h"
#include "sampling/real/runner.h"
#include "tests/support/testing.h"

#include <math.h>

static void a_seeded_stream_is_aes_256_in_counter_mode(void **state) {
  (void)state;
  // AES-256 of the blocks 0 and 1 under the key 0, as in the test cases of GCM.
  const unsigned char wanted[] = {0xdc, 0x95, 0xc0, 0x78, 0xa2, 0x40, 0x89, 0x89, 0xad, 0x48,
                                  0xa2, 0x14, 0x92, 0x84, 0x20, 0x87, 0x53, 0x0f, 0x8a, 0xfb};
  unsigned char seen[sizeof wanted];
  Stream *stream = stream_new(&scratch, &(Seed){{0}});
  stream_bytes(stream, seen, sizeof seen);
  assert_memory_equal(seen, wanted, sizeof seen);
  stream_seek(stream, 1);
  stream_bytes(stream, seen, sizeof seen);
  assert_memory_not_equal(seen, wanted, sizeof seen);
  stream_seek(stream, 0);
  stream_bytes(stream, seen, sizeof seen);
  assert_memory_equal(seen, wanted, sizeof seen);
}

static void unseeded_streams_differ(void **state) {
  (void)state;
  unsigned char bytes[2][16];
  for (int i = 0; i < 2; i++) stream_bytes(stream_new(&scratch, NULL), bytes[i], sizeof bytes[i]);
  assert_memory_not_equal(bytes[0], bytes[1], sizeof bytes[0]);
}

// Reducing modulo three quarters of a power of two would put half of all draws in the first third.
static void draws_have_no_modulo_bias(void **state) {
  (void)state;
  Program program = {0};
  Runner *runner =
      runner_new(&scratch, realization_new(&scratch, &program, (Settings){0}, "bias"), NULL);
  ValueStore *store = &runner->interpreter.store;
  const unsigned shifts[] = {0, 6, 62, 63, 126, 200};
  for (size_t i = 0; i < sizeof shifts / sizeof *shifts; i++) {
    Value bound = number_shift_left(store, value_small(3), shifts[i]);
    unsigned thirds[3] = {0};
    for (int draw = 0; draw < 9000; draw++) {
      Value number = random_below(&runner->interpreter, &runner->source, bound);
      assert_true(number_order(number, bound) < 0);
      thirds[small_of(number_high_bits(store, number, shifts[i]))]++;
    }
    for (int third = 0; third < 3; third++) assert_in_range(thirds[third], 2800, 3200);
  }
}

static void the_ends_have_their_closed_form(void **state) {
  (void)state;
  const uint64_t counts[] = {1, 10, 1000, 1000000000};
  for (size_t i = 0; i < sizeof counts / sizeof *counts; i++) {
    double gap = -expm1(log(0.005) / (double)counts[i]);
    Interval none = interval_of_share(0, counts[i], 0.01);
    Interval all = interval_of_share(counts[i], counts[i], 0.01);
    assert_true(none.estimate == 0 && none.low == 0 && fabs(none.high / gap - 1) < 1e-6);
    assert_true(all.estimate == 1 && all.high == 1 && fabs((1 - all.low) / gap - 1) < 1e-6);
  }
}

// Summed over the binomial distribution, so there is no luck in it.
static void shares_are_covered_and_not_by_much_more(void **state) {
  (void)state;
  enum { RUNS = 60 };
  Interval intervals[RUNS + 1];
  for (int hits = 0; hits <= RUNS; hits++) intervals[hits] = interval_of_share(hits, RUNS, 0.05);
  double worst = 1;
  for (int step = 0; step <= 1000; step++) {
    double p = step / 1000.0, covered = 0, ways = 1;
    for (int hits = 0; hits <= RUNS; hits++) {
      if (intervals[hits].low <= p && p <= intervals[hits].high)
        covered += ways * pow(p, hits) * pow(1 - p, RUNS - hits);
      ways = ways * (RUNS - hits) / (hits + 1);
    }
    worst = fmin(worst, covered);
  }
  assert_true(worst >= 0.95 && worst < 0.96);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(a_seeded_stream_is_aes_256_in_counter_mode),
      TEST(unseeded_streams_differ),
      TEST(draws_have_no_modulo_bias),
      TEST(the_ends_have_their_closed_form),
      TEST(shares_are_covered_and_not_by_much_more),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
