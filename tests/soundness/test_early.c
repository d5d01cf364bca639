// The side conditions of early.c. Each test gives a rule a good proposal and a bad one, and the
// comment above it says what the bad one would prove.
#define INSIDE_KERNEL
#include "tests/soundness/fixture.h"

static const char GAMES[] =
    "type B = bits[2];\n"
    "fun F(x: B) -> B;\n"
    "game Coin { var k <$ B; oracle f(b: bool) -> B { y <$ B; return if b then y else k; } }\n"
    "game Skewed { oracle f(b: bool) -> B { y <$ B \\ {0}; return y; } }\n"
    "game Rare { oracle f(b: bool) -> B { y <$ B; return if b then y else 0; } }\n"
    "game Shun { oracle f(b: bool) -> B { y <$ B; z <$ B \\ {y}; return z; } }\n"
    "game Hash { var H <$ B -> B; var k <$ B; var last: B = 0;\n"
    "  oracle f(x: B) -> B { last = x; return H(x) xor F(k); } }\n"
    "game Avoid { var H <$ B -> B; var k <$ B \\ {H(0)};\n"
    "  oracle f(x: B) -> B { return H(x) xor k; } }\n";

static Signature *signature;
static const Machine *machine;

static void start(const char *game) {
  machine = machine_new(signature, nothing(), game_called(game), NULL, true);
}

static const Procedure *procedure(size_t index) {
  return &machine_view(machine)->procedures.items[index];
}

static Term cell(size_t index) { return procedure(index)->outcome.tape.items[0].value; }
static Term input(void) { return procedure(1)->inputs->args[0]; }
static Term table(void) { return machine_view(machine)->world.tables.items[0]; }

static const Machine *prefetch(Term when) { return machine_prefetch(machine, 1, cell(1), when); }

// The set-up would read a field that it has yet to fill.
static void only_an_oracles_cell_is_prefetched(void) {
  signature = load_program(GAMES);
  start("Coin");
  assert_non_null(prefetch(input()));
  assert_null(machine_prefetch(machine, 0, cell(0), store->yes));
}

// A draw that avoids 0 is uniform.
static void a_prefetched_cell_is_uniform(void) {
  signature = load_program(GAMES);
  start("Skewed");
  assert_null(prefetch(store->yes));
}

// Coin gives the same answer twice; a call would read the inputs of another; a call of Rare
// makes 0 less likely in the next; and Shun never gives some value.
static void a_prefetched_cell_is_drawn_again_after_each_use(void) {
  signature = load_program(GAMES);
  start("Coin");
  assert_null(prefetch(store->no));
  assert_null(prefetch(term_or(input(), any(store->boolean))));
  Term old = cell(1);
  machine = prefetch(input());
  Term field = machine_view(machine)->state->args[0];
  assert_ptr_equal(procedure(1)->next->args[0], term_if(input(), old, field));
  assert_ptr_equal(procedure(1)->outcome.value, term_if(input(), field, cell(0)));
  start("Rare");
  assert_non_null(prefetch(store->yes));
  assert_null(prefetch(term_or(input(), term_vanishes(cell(1)))));
  start("Shun");
  assert_null(prefetch(store->no));
}

// An abstract function has a random value at 0.
static void only_a_random_function_is_reprogrammed(void) {
  signature = load_program(GAMES);
  start("Hash");
  Terms selects = {0};
  term_collect(&store->arena, procedure(1)->outcome.value, OP_SELECT, &selects);
  Term call = selects.items[selects.items[0]->args[0] == table()];
  assert_non_null(machine_reprogram(machine, table(), cell(0)));
  assert_null(machine_reprogram(machine, call->args[0], call->args[1]));
}

// H is constant; or changes from call to call; or H(H(0)) is independent of H(0), even if that
// is 0; or k may be H(0).
static void a_reprogrammed_key_is_fixed_without_the_table(void) {
  signature = load_program(GAMES);
  start("Hash");
  Term zero = term_zero(bits(2));
  assert_null(machine_reprogram(machine, table(), input()));
  assert_null(machine_reprogram(machine, table(), machine_view(machine)->state->args[0]));
  assert_null(machine_reprogram(machine, table(), any(bits(2))));
  assert_null(machine_reprogram(machine, table(), term_select(table(), zero)));
  start("Avoid");
  assert_null(machine_reprogram(machine, table(), cell(0)));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      RULE(only_an_oracles_cell_is_prefetched),
      RULE(a_prefetched_cell_is_uniform),
      RULE(a_prefetched_cell_is_drawn_again_after_each_use),
      RULE(only_a_random_function_is_reprogrammed),
      RULE(a_reprogrammed_key_is_fixed_without_the_table),
  };
  return RUN_RULES(tests);
}
