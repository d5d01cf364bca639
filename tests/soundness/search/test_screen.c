// The screen costs no soundness, but a model that is none would lose a proof. Z3 is its judge.
#define INSIDE_KERNEL
#include "prhl/kernel/decide/solver.h"
#include "prhl/search/screen.h"
#include "tests/soundness/fixture.h"

enum { SYSTEMS = 240, VARIABLES = 2, FORMULAS = 6 };

typedef struct {
  uint64_t random;
  Term variables[VARIABLES], function;
} Writer;

static long pick(Writer *writer, long count) {
  writer->random = hash_mix(writer->random, 7);
  return (long)((writer->random >> 20) % (uint64_t)count);
}

static Term value(Writer *writer, int depth) {
  Sort sort = writer->variables[0]->sort;
  long kind = pick(writer, depth ? 9 : 3);
  if (kind < VARIABLES) return writer->variables[kind];
  if (kind == VARIABLES) return term_number(sort, pick(writer, 3));
  Term a = value(writer, depth - 1), b = value(writer, depth - 1);
  switch (kind) {
  case 3: return term_add(a, b);
  case 4: return term_subtract(a, b);
  case 5: return term_multiply(a, b);
  case 6: return term_if(term_vanishes(a), b, writer->variables[0]);
  case 7: return sort->kind == SORT_INT ? term_quotient(a, integer(2)) : a;
  default: return term_select(writer->function, a);
  }
}

static Term formula(Writer *writer) {
  Term a = value(writer, 2), b = value(writer, 1);
  Term test = a->sort->kind == SORT_INT && pick(writer, 3) ? term_below(a, b) : term_equal(a, b);
  return pick(writer, 2) ? test : term_not(test);
}

static void what_passes_the_screen_is_not_refuted(void) {
  const Sort sorts[] = {store->integer, store->integer, modulo(3), modulo(4), bits(1), bits(2)};
  size_t passed = 0, refuted = 0, open = 0;
  for (size_t number = 0; number < SYSTEMS; number++) {
    Sort sort = sorts[number % (sizeof sorts / sizeof *sorts)];
    Writer writer = {.random = number, .function = any(sort_table(sort, sort))};
    for (size_t i = 0; i < VARIABLES; i++) writer.variables[i] = any(sort);
    Terms formulas = {0};
    for (size_t i = 0; i < 2 + number % FORMULAS; i++)
      PUSH(&store->arena, formulas, formula(&writer));
    const Context *context = given(term_all(store, formulas.count, formulas.items));
    bool passes = screen_satisfies(store, formulas);
    bool absurd = context->absurd || solver_refutes(store->solver, context, EFFORT_QUICK);
    if (passes && absurd) fail_msg("system %zu has no model", number);
    passed += passes;
    refuted += absurd;
    open += !passes && !absurd;
  }
  assert_true(4 * refuted >= SYSTEMS);
  assert_true(passed >= 4 * open);
}

int main(void) {
  const struct CMUnitTest tests[] = {RULE(what_passes_the_screen_is_not_refuted)};
  return RUN_RULES(tests);
}
