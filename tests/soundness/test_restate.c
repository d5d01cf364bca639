// The side conditions of restate.c. Each test gives the rule a good proposal and a bad one, and the
// comment above it says what the bad one would prove.
#define INSIDE_KERNEL
#include "prhl/kernel/games/restate.h"
#include "tests/soundness/fixture.h"

static const char GAMES[] =
    "type B = bits[2];\n"
    "game Echo { oracle f(x: B, y: B) -> B { return if x == y then x else 0; } }\n";

// Echo always returns 0; or a call would read the cells or inputs of another, as constants.
static void a_restated_oracle_does_the_same_with_its_own_variables(void) {
  load_program(GAMES);
  const Machine *machine = machine_called(nothing(), "Echo", NULL);
  const Procedure *oracle = &machine_view(machine)->procedures.items[1];
  Term x = oracle->inputs->args[0], y = oracle->inputs->args[1], zero = term_zero(x->sort);
  Term answer = oracle->outcome.value, other = term_if(term_equal(x, y), y, zero);
  assert_non_null(machine_restate(machine, 1, answer, other, true));
  assert_non_null(machine_restate(machine, 1, answer, other, false));
  assert_null(machine_restate(machine, 1, answer, zero, true));
  assert_null(machine_restate(machine, 1, answer, zero, false));
  assert_null(
      machine_restate(machine, 1, answer, term_if(any(store->boolean), answer, other), true));
}

int main(void) {
  const struct CMUnitTest tests[] = {RULE(a_restated_oracle_does_the_same_with_its_own_variables)};
  return RUN_RULES(tests);
}
