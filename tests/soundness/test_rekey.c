// The side conditions of rekey.c and restate.c. Each test gives the rule a good proposal and a bad
// one, and the comment above it says what the bad one would prove.
#define INSIDE_KERNEL
#include "prhl/kernel/games/rekey.h"
#include "prhl/kernel/games/restate.h"
#include "tests/soundness/fixture.h"

static const char GAMES[] =
    "type B = bits[2];\n"
    "fun F(x: B) -> B;\n"
    "game One { var H <$ B -> B; oracle f(x: B, y: B) -> B { return H(x); } }\n"
    "game Two { var H <$ B -> B; var K <$ B -> B;\n"
    "  oracle f(x: B, y: B) -> B { return if x == 0 then H(x) else K(x); } }\n"
    "game Tweak { var H <$ B -> B; var t: B = 0;\n"
    "  oracle f(x: B, y: B) -> B { t = t xor y; return H(x); } }\n"
    "game Twice { var H <$ B -> B; oracle f(x: B, y: B) -> B { return H(H(x)); } }\n"
    "game Gate { var H <$ B -> B;\n"
    "  oracle f(x: B, y: B) -> B { return if H(x) == 0 then H(y) else 0; } }\n"
    "game Known { var H <$ B -> B; oracle f(x: B, y: B) -> B { return H(x) xor F(x); } }\n"
    "game Shun { var H <$ B -> B; oracle f(x: B, y: B) -> B { z <$ B \\ {H(0)}; return z xor H(x); "
    "} }\n";

static Signature *signature;
static const Machine *machine;
static Terms lookups;

static const Procedure *oracle(void) { return &machine_view(machine)->procedures.items[1]; }
static Term input(size_t index) { return oracle()->inputs->args[index]; }
static Term tables(void) { return TUPLE_OF(store, machine_view(machine)->world.tables); }

static void start(const char *game) {
  machine = machine_new(signature, nothing(), game_called(game), NULL, true);
  lookups = (Terms){0};
  term_collect(&store->arena, oracle()->outcome.value, OP_SELECT, &lookups);
}

static Term lookup_in(size_t table) { return term_select(tables()->args[table], input(0)); }

static const Machine *rekey(Term replaced, size_t count, Redirection *ways) {
  Redirections lists[] = {{0}, {ways, count, count}};
  return machine_rekey(machine, replaced, sort_table(ways[0].key->sort, bits(2)), "U", lists);
}

static const Machine *rekey_to(Term key) {
  return rekey(tables(), 1, &(Redirection){lookup_in(0), store->yes, key});
}

// A random function is constant; or gives independent values for one input, by another argument
// or by the state.
static void new_keys_meet_exactly_when_old_ones_do(void) {
  signature = load_program(GAMES);
  start("One");
  assert_non_null(rekey_to(term_add(input(0), term_one(bits(2)))));
  assert_null(rekey_to(term_zero(bits(2))));
  assert_null(rekey_to(term_pair(input(0), input(1))));
  start("Tweak");
  assert_null(rekey_to(term_add(input(0), machine_view(machine)->state->args[0])));
}

// H(0) is K(0); or H(0) is K(1), since H is said never to matter.
static void tables_are_merged_where_they_are_not_both_read(void) {
  signature = load_program(GAMES);
  start("Two");
  Term x = input(0), zero = term_vanishes(x), one = term_one(bits(2));
  Redirection ways[] = {{lookup_in(0), zero, x}, {lookup_in(1), term_not(zero), x}};
  assert_non_null(rekey(tables(), 2, ways));
  ways[0].key = term_add(x, one);
  assert_null(rekey(tables(), 2, ways));
  ways[0].when = store->no;
  assert_null(rekey(tables(), 2, ways));
}

// A table that is gone would still be read, as a constant that the other game may not have.
static void every_use_is_redirected(void) {
  signature = load_program(GAMES);
  start("Two");
  assert_null(rekey_to(input(0)));
  start("Shun");
  assert_null(rekey_to(input(0)));
}

// A call would read the cells or inputs of another, as if they were constants; and which entries
// correspond would depend on what they hold.
static void keys_are_local_and_read_no_table(void) {
  signature = load_program(GAMES);
  start("One");
  assert_null(rekey_to(term_add(input(0), any(bits(2)))));
  start("Twice");
  Term inner = lookups.items[0], outer = lookups.items[1];
  assert_null(rekey(tables(), 2,
                    (Redirection[]){{inner, store->yes, input(0)}, {outer, store->yes, inner}}));
  start("Gate");
  Term open = term_vanishes(lookup_in(0)), y = input(1);
  assert_null(rekey(tables(), 2,
                    (Redirection[]){{lookup_in(0), store->yes, input(0)},
                                    {term_select(tables()->args[0], y), open, y}}));
}

// An abstract function is random.
static void only_random_functions_are_replaced(void) {
  signature = load_program(GAMES);
  start("Known");
  Term call = lookups.items[lookups.items[0] == lookup_in(0)];
  Redirection ways[] = {{call, store->yes, term_pair(store->yes, input(0))},
                        {lookup_in(0), store->yes, term_pair(store->no, input(0))}};
  assert_non_null(rekey(tables(), 1, ways + 1));
  assert_null(rekey(tables(), 2, ways));
  assert_null(rekey(LIST(call->args[0]), 1, ways));
}

// Echo always returns 0; or a call would read the cells or inputs of another, as constants.
static void a_restated_oracle_does_the_same_with_its_own_variables(void) {
  load_program("type B = bits[2];\n"
               "game Echo { oracle f(x: B, y: B) -> B { return if x == y then x else 0; } }\n");
  machine = machine_called(nothing(), "Echo", NULL);
  Term x = input(0), y = input(1), zero = term_zero(x->sort);
  Term answer = oracle()->outcome.value, other = term_if(term_equal(x, y), y, zero);
  assert_non_null(machine_restate(machine, 1, answer, other, true));
  assert_non_null(machine_restate(machine, 1, answer, other, false));
  assert_null(machine_restate(machine, 1, answer, zero, true));
  assert_null(machine_restate(machine, 1, answer, zero, false));
  assert_null(
      machine_restate(machine, 1, answer, term_if(any(store->boolean), answer, other), true));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      RULE(new_keys_meet_exactly_when_old_ones_do),
      RULE(tables_are_merged_where_they_are_not_both_read),
      RULE(every_use_is_redirected),
      RULE(keys_are_local_and_read_no_table),
      RULE(only_random_functions_are_replaced),
      RULE(a_restated_oracle_does_the_same_with_its_own_variables),
  };
  return RUN_RULES(tests);
}
