// What the rules on cost accept, against arithmetic done here. No enumeration of tapes can do this.
#include "games/load.h"
#include "prhl/prover.h"
#include "tests/support/testing.h"

enum { SAMPLES = 150 };

static uint64_t state = 1;

static int below(int count) { return (int)((state = hash_mix(state, 1)) >> 16 & 0xffff) % count; }

static bool is_proved(const char *source) {
  Diagnostics diagnostics = {.arena = &scratch};
  const Module *module =
      load_text(&scratch, "random.tp", source, strlen(source), (LoadOptions){0}, &diagnostics);
  if (!module) fail_msg("this does not load:\n%s", source);
  const Program *program = module_program(module);
  Prover *prover = prover_new(program, (ProverOptions){0});
  bool proved = prover_check(prover, program->claims.items[program->claims.count - 1])->proved;
  prover_free(prover);
  return proved;
}

enum { VARIABLES = 3, STATEMENTS = 4, ROUNDS = 200, POLYNOMIAL_BITS = 1 << 28 };

// `target = first OP second`, where an operand past the variables is 3.
typedef struct {
  int target, operands[2];
  bool multiplies;
} Assignment;

// Follows logarithms, so that nothing overflows. Each variable starts as 2. The result is in bits.
static double bits_after(const Assignment *body) {
  double bits[VARIABLES + 1] = {1, 1, 1, 1.6}, most = 0;
  for (int step = 0; step < ROUNDS * STATEMENTS; step++) {
    const Assignment *at = &body[step % STATEMENTS];
    double a = bits[at->operands[0]], b = bits[at->operands[1]];
    bits[at->target] = at->multiplies ? a + b : a > b ? a : b;
    if (bits[at->target] > most) most = bits[at->target];
  }
  return most;
}

// With three variables, the bits grow as a polynomial of degree at most 3, or else exponentially.
static void an_efficient_loop_holds_short_ints(void **unused) {
  (void)unused;
  static const char *const names[] = {"a", "b", "c", "3"};
  int accepted = 0, exploded = 0;
  for (int sample = 0; sample < SAMPLES; sample++) {
    Assignment body[STATEMENTS];
    Text code = {.arena = &scratch};
    for (int i = 0; i < STATEMENTS; i++) {
      body[i].target = below(VARIABLES);
      for (int k = 0; k < 2; k++) body[i].operands[k] = below(VARIABLES + 1);
      body[i].multiplies = below(2);
      text_format(&code, "%s = %s %c %s; ", names[body[i].target], names[body[i].operands[0]],
                  body[i].multiplies ? '*' : '+', names[body[i].operands[1]]);
    }
    const char *source = arena_format(
        &scratch,
        "param n: size;\ngame A(_b: bool) { oracle f() { } }\nassume hard: A(true) ~~ A(false);\n"
        "game R(O: A) { oracle f() { (a, b, c) = (2, 2, 2); for _i in 0..n { %s} } }\n"
        "lemma l: R(A(true)) ~~ R(A(false)) by hops { hard via R; }",
        text_string(&code));
    bool proved = is_proved(source), explodes = bits_after(body) > POLYNOMIAL_BITS;
    if (proved && explodes) fail_msg("this holds exponentially many bits:\n%s", source);
    accepted += proved;
    exploded += explodes;
  }
  assert_in_range(accepted, SAMPLES / 5, SAMPLES);
  assert_in_range(exploded, SAMPLES / 5, SAMPLES);
}

enum { HYPOTHESES = 3, NEAR = 30, FAR = 300, FARTHEST = 2400 };

// `of_n * n + of_m * m + constant` is at least 0, or is 0.
typedef struct {
  int of_n, of_m, constant;
  bool equation;
} Linear;

static bool has_solution(const Linear *all, int least, int most, int most_m) {
  for (int n = least; n <= most; n++)
    for (int m = 1; m <= most_m; m++) {
      bool holds = true;
      for (const Linear *at = all; holds && at < all + HYPOTHESES; at++) {
        int value = at->of_n * n + at->of_m * m + at->constant;
        holds = at->equation ? !value : value >= 0;
      }
      if (holds) return true;
    }
  return false;
}

// With such small numbers, a region that is bounded in n ends well before FAR.
static void a_size_grows_exactly_if_there_are_large_solutions(void **unused) {
  (void)unused;
  int seen[2] = {0, 0};
  while (seen[0] + seen[1] < SAMPLES / 2) {
    Linear all[HYPOTHESES];
    Text hypotheses = {.arena = &scratch};
    for (int i = 0; i < HYPOTHESES; i++) {
      all[i].of_n = below(7) - 3;
      all[i].of_m = below(7) - 3;
      all[i].constant = below(41) - 20;
      all[i].equation = !below(6);
      text_format(&hypotheses, "%s%d * n + %d * m + %d %s 0", i ? " and " : "", all[i].of_n,
                  all[i].of_m, all[i].constant, all[i].equation ? "==" : ">=");
    }
    if (!has_solution(all, 1, NEAR, NEAR)) continue;
    const char *source = arena_format(&scratch,
                                      "param n, m: size;\ngame One(b: bool) { var bad = false;\n"
                                      "  oracle f() -> bool { x <$ bits[n]; if x == 0 { bad = "
                                      "true; return b; } return false; } }\n"
                                      "lemma l requires %s: One(true) ~~ One(false) by upto bad;",
                                      text_string(&hypotheses));
    bool grows = has_solution(all, FAR, FAR + NEAR, FARTHEST);
    if (is_proved(source) != grows) fail_msg("n does %sgrow:\n%s", grows ? "" : "not ", source);
    seen[grows]++;
  }
  assert_true(seen[0] > SAMPLES / 10 && seen[1] > SAMPLES / 10);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      TEST(an_efficient_loop_holds_short_ints),
      TEST(a_size_grows_exactly_if_there_are_large_solutions),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
