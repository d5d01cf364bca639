// Reasoning about widths, against plain arithmetic at small parameters.
#include "tests/games/loading.h"

#include "base/map.h"

enum { TRIALS = 400, LARGEST = 40 };

typedef struct {
  long n, m, constant;
} Linear;

static long draw(uint64_t *seed, long spread) {
  *seed = hash_mix(*seed, 1);
  return (long)((*seed >> 20) % (uint64_t)(2 * spread + 1)) - spread;
}

static Linear draw_linear(uint64_t *seed) {
  Linear linear = {.n = draw(seed, 2)};
  linear.m = draw(seed, 2);
  linear.constant = draw(seed, 5);
  return linear;
}

static const char *written(Linear a) {
  return arena_format(&scratch, "%ld * n + %ld * m + %ld", a.n, a.m, a.constant);
}

static long at(Linear a, long n, long m) { return a.n * n + a.m * m + a.constant; }

static void no_width_that_can_be_negative_is_accepted(void **state) {
  (void)state;
  uint64_t seed = 1;
  size_t valid = 0, accepted = 0;
  for (size_t trial = 0; trial < TRIALS; trial++) {
    Linear condition = draw_linear(&seed), width = draw_linear(&seed);
    bool equality = trial % 2, holds = true, possible = false;
    for (long n = 1; n <= LARGEST; n++) {
      for (long m = 1; m <= LARGEST; m++) {
        bool allowed = equality ? at(condition, n, m) == 0 : at(condition, n, m) >= 0;
        possible |= allowed;
        holds &= !allowed || at(width, n, m) >= 0;
      }
    }
    const char *text = arena_format(&scratch, "param n, m: size where %s %s 0; type T = bits[%s];",
                                    written(condition), equality ? "==" : ">=", written(width));
    bool loads =
        load_text(&scratch, "main.tp", text, strlen(text), (LoadOptions){0}, new_diagnostics());
    if (loads && !holds) fail_msg("accepted: %s", text);
    valid += possible && holds;
    accepted += possible && loads;
  }
  assert_true(valid >= TRIALS / 5);
  assert_true(10 * accepted >= 9 * valid);
}

int main(void) {
  const struct CMUnitTest tests[] = {TEST(no_width_that_can_be_negative_is_accepted)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
