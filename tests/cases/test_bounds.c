// A bound keeps its value when it is printed and read back. Random bounds are given as axioms and
// cited, and the concrete engine compares the text of the hop's bound with the axiom's.
#include "base/map.h"
#include "games/load.h"
#include "prhl/prover.h"
#include "sampling/refute/check.h"
#include "tests/support/testing.h"

enum { BOUNDS = 150 };

static uint64_t seed;

static size_t choose(size_t count) { return (seed = hash_mix(seed, 1)) % count; }

// In a form, I is an int, P a positive int, R a rational and C a condition. None can fail.
static const char *const INTS[] = {"k",
                                   "n",
                                   "3",
                                   "(k - n)",
                                   "(I + I)",
                                   "(I - I)",
                                   "(I * I)",
                                   "(-I)",
                                   "(I / P)",
                                   "(I / (-P))",
                                   "(I % P)",
                                   "(5 % P)",
                                   "abs(I)",
                                   "(I ^ 2)",
                                   "(I ^ n)",
                                   "(2 * (I / P))",
                                   "(if C then I else I)"};
static const char *const POSITIVES[] = {"2",   "n",           "3",          "(n + 1)",
                                        "2^n", "(n / 2 + 1)", "(k * k + 1)"};
static const char *const CONDITIONS[] = {"k < n", "k == 1", "n > 1", "k < 0", "I < I", "I == I"};
static const char *const RATIONALS[] = {"k",
                                        "n",
                                        "(1 / 2)",
                                        "(I as int)",
                                        "(R + R)",
                                        "(R - R)",
                                        "(R * R)",
                                        "(R / P)",
                                        "(R / (P as int))",
                                        "(R / (abs(R) + 1))",
                                        "abs(R)",
                                        "(R ^ 2)",
                                        "((2 / 3) ^ k)",
                                        "(R / 2^(n / 2))",
                                        "((I as int) ^ n)",
                                        "(R / (P * P))",
                                        "(if C then R else R)"};

#define FORM(forms) (forms)[choose(depth ? sizeof(forms) / sizeof *(forms) : 4)]

static void expand(Text *text, const char *form, int depth) {
  for (; *form; form++) {
    const char *inner = *form == 'I'   ? FORM(INTS)
                        : *form == 'P' ? POSITIVES[choose(sizeof POSITIVES / sizeof *POSITIVES)]
                        : *form == 'C' ? FORM(CONDITIONS)
                        : *form == 'R' ? FORM(RATIONALS)
                                       : NULL;
    if (inner)
      expand(text, inner, depth ? depth - 1 : 0);
    else
      text_append(text, form, 1);
  }
}

static Module *load(const char *source) {
  Diagnostics diagnostics = {.arena = &scratch};
  Module *module =
      load_text(&scratch, "bound.tp", source, strlen(source), (LoadOptions){0}, &diagnostics);
  if (!module) fail_msg("%s:\n%s", diagnostics.items[0].message, source);
  return module;
}

static void release_prover(void *prover) { prover_free(prover); }

static const char *printed(const char *bound) {
  Module *module = load(arena_format(
      &scratch,
      "param n: size; game G(k: int, b: bool) { oracle f() -> bool { return b and k > 0; } }\n"
      "axiom given(k: int): Adv(G(k, true), G(k, false)) <= %s;\n"
      "lemma cites(k: int): Adv(G(k, true), G(k, false)) <= 1 by hops { G(k, false) by given; }",
      bound));
  Prover *prover = prover_new(module_program(module), (ProverOptions){0});
  arena_defer(&scratch, release_prover, prover);
  const Claim *claim = module_claim(module, "cites");
  const Attempt *attempt = prover_check(prover, claim);
  if (!attempt->hops.count || !attempt->hops.items[0].bound)
    fail_msg("%s: %s", bound, attempt->reason);
  const char *text = attempt->hops.items[0].bound;
  if (!load_bound(module, claim, (Steps){0}, "bound", text, &(Diagnostics){.arena = &scratch}))
    fail_msg("%s\nis printed as what does not load:\n%s", bound, text);
  return text;
}

static void a_printed_bound_keeps_its_value(void **state) {
  for (size_t i = 0; i < BOUNDS; i++) {
    Text bound = {.arena = &scratch};
    seed = i;
    expand(&bound, i % 2 ? "R + R" : "(I as int) * R", 2);
    const char *text = printed(text_string(&bound));
    Module *module = load(
        arena_format(&scratch,
                     "param n: size where n <= 4;\n"
                     "lemma same(k: int) requires -3 <= k and k <= 4: Pr[true] * (%s) == (%s);",
                     text_string(&bound), text));
    const Finding *finding =
        check_claim(&scratch, module_program(module), (Settings){0}, module_claim(module, "same"),
                    (Budget){.work = effort_work(DEPTH_NORMAL)});
    if (finding->kind == FINDING_REFUTED || !finding->coverage.count)
      fail_msg("%s\nis printed as\n%s", text_string(&bound), text);
    release_scratch(state);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test_teardown(a_printed_bound_keeps_its_value, release_scratch)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
