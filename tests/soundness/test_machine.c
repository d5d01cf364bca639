// The side conditions of machine.c, defer.c and risk.c. Each test gives a rule a good proposal and
// a bad one, and the comment above it says what the bad one would prove.
#define INSIDE_KERNEL
#include "prhl/kernel/games/charge.h"
#include "prhl/kernel/reify/total.h"
#include "tests/soundness/fixture.h"

static const char GAMES[] =
    "type B = bits[2];\n"
    "fun F(x: B) -> B;\n"
    "game Guess { var k <$ B; var bad = false; oracle f(x: B) { if x == k { bad = true; } } }\n"
    "game Skewed { var k <$ B \\ {0}; oracle f() -> B { return k; } }\n"
    "game Leak { var k <$ B; oracle f(x: B) -> B { return k; } }\n"
    "game Avoid { var k <$ B; oracle f() -> B { y <$ B \\ {k}; return y; } }\n"
    "game Twice { var H <$ B -> B; oracle f(x: B) -> B { return H(H(x)); } }\n"
    "game Known { oracle f(x: B) -> B { return F(x); } }\n"
    "game Delay { var a = false; var b = false; var idle = false; var banned: B = 0;\n"
    "  oracle f(x: B) -> (bool, B) {\n"
    "    y <$ B \\ {banned}; banned = x; out = b; b = a; a = true; idle = true;\n"
    "    return (out, y); } }\n"
    "game Coin(start: bool) { var bad = start; var other = false;\n"
    "  oracle f(x: B) { y <$ B; if y == 0 { bad = true; } } }\n"
    "game Count { var c = 0; oracle f(x: int) { c = c + 1; } }\n"
    "game Fixed(b: B) { oracle f(x: B) -> bool { return x == b; } }\n";

static const Machine *machine_of(const char *game) {
  return machine_called(nothing(), game, "bad");
}

static const Procedure *procedure(const Machine *machine, size_t index) {
  return &machine_view(machine)->procedures.items[index];
}

static Term key_of(const Machine *machine) {
  return procedure(machine, 0)->outcome.tape.items[0].value;
}

static Term input_of(const Machine *machine) { return procedure(machine, 1)->inputs->args[0]; }

// With these accesses in the first oracle, and none elsewhere.
static const Machine *defer(const Machine *machine, Term secret, size_t count, Access *accesses) {
  return machine_defer(machine, secret, (Accesses[3]){{0}, {accesses, count, count}});
}

#define DEFER(machine, secret, ...)                                                                \
  defer(machine, secret, sizeof((Access[]){__VA_ARGS__}) / sizeof(Access), (Access[]){__VA_ARGS__})

static Access stated(Term key) { return (Access){key, store->yes}; }

// A game that compares its argument with that of the call always finds them equal.
static void a_game_is_not_named_by_its_own_inputs(void) {
  Signature *signature = load_program(GAMES);
  const Machine *machine = machine_of("Fixed(0)");
  Term symbol = machine_view(machine)->game->args[0];
  assert_non_null(machine_new(signature, nothing(), LIST(symbol, any(bits(2))), NULL, false));
  expect_give_up("arguments of its own oracles");
  machine_new(signature, nothing(), LIST(symbol, input_of(machine)), NULL, false);
}

// The adversary only ever asks for 0.
static void the_context_does_not_bind_the_inputs(void) {
  load_program(GAMES);
  const Context *context = given(term_vanishes(input_of(machine_of("Fixed(0)"))));
  expect_give_up("arguments of its own oracles");
  machine_called(context, "Fixed(0)", NULL);
}

// As a table, a random function to option[Z[3]] would give none half of the time.
static void only_a_function_to_plain_values_is_a_table(void) {
  load_program("game Mixed { var H <$ bool -> Z[3]; var J <$ bool -> option[Z[3]];\n"
               "  oracle f() -> bool { return some(H(true)) == J(true); } }\n");
  const Terms *tables = &machine_view(machine_of("Mixed"))->world.tables;
  assert_int_equal(tables->count, 1);
  assert_string_equal(tables->items[0]->name, "H");
}

// Delay never answers true, or never avoids anything but 0.
static void only_state_that_never_matters_is_forgotten(void) {
  load_program(GAMES);
  const Machine *machine = machine_forget(machine_of("Delay"));
  Term state = machine_view(machine)->state;
  assert_int_equal(state->count, 4);
  EACH (i, *state)
    assert_int_equal(procedure(machine, 1)->next->args[i] == state->args[i],
                     !strcmp(state->args[i]->name, "idle"));
}

// A key that avoids 0 may be 0, and an abstract function is a random one.
static void a_deferred_secret_keeps_its_distribution(void) {
  load_program(GAMES);
  const Machine *leak = machine_of("Leak"), *skewed = machine_of("Skewed");
  const Machine *known = machine_of("Known");
  assert_non_null(DEFER(leak, key_of(leak), stated(NO_TERMS)));
  Cell late = procedure(DEFER(skewed, key_of(skewed), stated(NO_TERMS)), 1)->outcome.tape.items[0];
  assert_true(valid(term_equal(late.within, term_not(term_vanishes(late.value)))));
  assert_ptr_equal(late.size, integer(3));
  Term call = procedure(known, 1)->outcome.value;
  assert_null(DEFER(known, call->args[0], stated(call->args[1])));
}

// A key that is given away, or that steers a draw, stays unknown.
static void accesses_cover_every_use(void) {
  load_program(GAMES);
  const Machine *guess = machine_of("Guess"), *leak = machine_of("Leak");
  const Machine *avoid = machine_of("Avoid");
  assert_non_null(DEFER(guess, key_of(guess), stated(NO_TERMS)));
  assert_null(defer(guess, key_of(guess), 0, NULL));
  assert_null(defer(leak, key_of(leak), 0, NULL));
  assert_null(DEFER(avoid, key_of(avoid), stated(NO_TERMS)));
}

// Two calls of Leak give independent values.
static void an_access_happens_whenever_it_matters(void) {
  load_program(GAMES);
  const Machine *leak = machine_of("Leak");
  assert_non_null(DEFER(leak, key_of(leak), stated(NO_TERMS)));
  assert_null(DEFER(leak, key_of(leak), {NO_TERMS, store->no}));
}

// The outer point of H(H(x)) would be chosen by a value that is not yet drawn.
static void an_access_depends_only_on_earlier_ones(void) {
  load_program(GAMES);
  const Machine *twice = machine_of("Twice");
  Term table = machine_view(twice)->world.tables.items[0], x = input_of(twice);
  Access inner = stated(x), outer = stated(term_select(table, x));
  assert_non_null(DEFER(twice, table, inner, outer));
  assert_null(DEFER(twice, table, outer, inner));
  assert_null(DEFER(twice, table, outer));
}

// A call would read the cells or inputs of another, as if they were constants.
static void an_access_reads_only_what_its_procedure_does(void) {
  load_program(GAMES);
  const Machine *twice = machine_of("Twice");
  Term table = machine_view(twice)->world.tables.items[0], x = input_of(twice);
  Access inner = stated(x), outer = stated(term_select(table, x));
  assert_non_null(DEFER(twice, table, inner, outer, stated(term_zero(x->sort))));
  assert_null(DEFER(twice, table, inner, outer, stated(any(x->sort))));
}

// Count's counter is always at least 1, or always 0.
static void an_assumed_formula_holds_at_the_start_and_is_kept(void) {
  load_program(GAMES);
  const Machine *count = machine_of("Count");
  Term c = machine_view(count)->state->args[0];
  assert_non_null(machine_assume(count, term_nonnegative(c)));
  assert_null(machine_assume(count, term_at_most(integer(1), c)));
  assert_null(machine_assume(count, term_vanishes(c)));
}

// Every call has the same input as the last.
static void an_assumed_formula_reads_no_input(void) {
  load_program("game Last { var used = false; var last = 0;\n"
               "  oracle f(x: int) { used = true; last = x; } }\n");
  const Machine *last = machine_of("Last");
  const MachineView *view = machine_view(last);
  Term set = view->state->args[0], value = view->state->args[1];
  assert_non_null(machine_assume(last, term_or(set, term_vanishes(value))));
  assert_null(machine_assume(last, term_implies(set, term_equal(value, input_of(last)))));
}

// A procedure's chance, averaged over all its cells.
static const Mass *chance(const Machine *machine, size_t index) {
  const Mass *mass = risk_mass(machine, index);
  while (mass_view(mass)->tape.count)
    mass = mass_average(mass, mass_view(mass)->tape.items[0].value);
  return mass;
}

static Term times(Term count, Term price) {
  return term_multiply(term_cast(store->real, count->args[0]), price);
}

// The risk of `start + price * calls`, paid by a potential of `price` for each remaining call.
static const Risk *risk_at(const Machine *machine, const Mass *call, Term start, Term price) {
  const MachineView *view = machine_view(machine);
  return risk_new(machine, (const Mass *[]){chance(machine, 0), call}, times(view->counters, price),
                  term_add(start, times(view->budgets, price)));
}

// One call sets the flag with chance 1/8; and a flag that starts set is never set.
static void the_potential_pays_for_the_set_up_and_each_call(void) {
  load_program(GAMES);
  const Machine *coin = machine_of("Coin(false)"), *doomed = machine_of("Coin(true)");
  assert_non_null(risk_at(coin, chance(coin, 1), fraction(0, 1), fraction(1, 4)));
  assert_null(risk_at(coin, chance(coin, 1), fraction(0, 1), fraction(1, 8)));
  assert_non_null(risk_at(doomed, chance(doomed, 1), fraction(1, 1), fraction(1, 4)));
  assert_null(risk_at(doomed, chance(doomed, 1), fraction(0, 1), fraction(1, 4)));
}

// One call never sets the flag: by another procedure's chance, or by a lower bound.
static void a_chance_is_an_upper_bound_for_its_own_procedure(void) {
  load_program(GAMES);
  const Machine *coin = machine_of("Coin(false)");
  Term zero = fraction(0, 1), one = fraction(1, 1);
  assert_non_null(risk_at(coin, mass_replace(risk_mass(coin, 1), AT_MOST, one), zero, one));
  assert_null(risk_at(coin, chance(coin, 0), zero, zero));
  assert_null(risk_at(coin, mass_replace(risk_mass(coin, 1), AT_LEAST, zero), zero, zero));
}

// One call never sets the flag, by a bound that holds under a false hypothesis.
static void a_chance_is_bounded_in_the_machines_context(void) {
  load_program(GAMES);
  const Machine *coin = machine_of("Coin(false)");
  Term zero = fraction(0, 1);
  const Mass *mass = mass_constant(given(store->no), procedure(coin, 1)->chance);
  assert_non_null(risk_at(coin, chance(coin, 1), zero, fraction(1, 4)));
  assert_null(risk_at(coin, mass_replace(mass, AT_MOST, zero), zero, zero));
}

// One call never sets the flag, as the potential runs into debt.
static void the_potential_does_not_end_below_zero(void) {
  load_program(GAMES);
  const Machine *coin = machine_of("Coin(false)");
  const MachineView *view = machine_view(coin);
  const Mass *chances[] = {chance(coin, 0), chance(coin, 1)};
  Term potential = times(view->counters, fraction(1, 4));
  Term bound = times(view->budgets, fraction(1, 4));
  assert_non_null(risk_new(coin, chances, potential, bound));
  assert_null(risk_new(coin, chances, term_subtract(potential, bound), fraction(0, 1)));
}

// A potential that reads the input pays only for an adversary that never changes it. A bound that
// reads the key is no number.
static void the_potential_reads_no_input_and_the_bound_no_cell(void) {
  load_program("game Ask { var k <$ bool; var bad = false;\n"
               "  oracle f(x: bool) { if x and k { bad = true; } } }\n");
  const Machine *ask = machine_of("Ask");
  const MachineView *view = machine_view(ask);
  Term x = chance_of(input_of(ask)), k = chance_of(key_of(ask));
  const Mass *chances[] = {chance(ask, 0), chance(ask, 1)};
  Term calls = times(view->budgets, fraction(1, 1));
  assert_non_null(risk_new(ask, chances, times(view->counters, k), calls));
  assert_null(risk_new(ask, chances, times(view->counters, x), calls));
  assert_null(risk_new(ask, chances, times(view->counters, k), times(view->budgets, k)));
}

// The chance of a call is another number in each state, and a total's counter in each call. Neither
// may stand where it would be taken for a constant.
static void a_chance_or_a_counter_is_no_constant(void) {
  Signature *signature = load_program(GAMES);
  const Machine *count = machine_of("Count");
  Term zero = fraction(0, 1), mean = procedure(count, 1)->chance,
       square = term_multiply(mean, mean);
  const Mass *chances[] = {chance(count, 0), chance(count, 1)};
  assert_non_null(risk_new(count, chances, zero, zero));
  assert_null(
      risk_new(count, chances, term_indicator(store->real, term_vanishes(square)), fraction(1, 1)));
  Total total = signature_total(signature, procedure(count, 1)->oracle, integer(2));
  Term potential = term_cast(store->real, total.counter),
       bound = term_cast(store->real, total.budget);
  assert_non_null(risk_new(count, chances, potential, bound));
  const Machine *reading =
      machine_extend(count, any(store->integer), (Term[]){total.counter, total.counter});
  assert_null(risk_new(reading, (const Mass *[]){chance(reading, 0), chance(reading, 1)}, potential,
                       bound));
}

// A flag is as rare as another flag, as it is in another game, or as under a hypothesis.
static void a_risk_is_for_one_game_flag_and_context(void) {
  load_program(GAMES);
  const Context *context = nothing();
  const Machine *coin = machine_called(context, "Coin(false)", "other");
  const Risk *risk = risk_at(coin, chance(coin, 1), fraction(0, 1), fraction(0, 1));
  assert_non_null(risk_bound(risk, machine_called(context, "Coin(false)", "other")));
  assert_null(risk_bound(risk, machine_called(context, "Coin(false)", "bad")));
  assert_null(risk_bound(risk, machine_called(context, "Coin(true)", "other")));
  assert_null(risk_bound(risk, machine_called(nothing(), "Coin(false)", "other")));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      RULE(a_game_is_not_named_by_its_own_inputs),
      RULE(the_context_does_not_bind_the_inputs),
      RULE(only_a_function_to_plain_values_is_a_table),
      RULE(only_state_that_never_matters_is_forgotten),
      RULE(a_deferred_secret_keeps_its_distribution),
      RULE(accesses_cover_every_use),
      RULE(an_access_happens_whenever_it_matters),
      RULE(an_access_depends_only_on_earlier_ones),
      RULE(an_access_reads_only_what_its_procedure_does),
      RULE(an_assumed_formula_holds_at_the_start_and_is_kept),
      RULE(an_assumed_formula_reads_no_input),
      RULE(the_potential_pays_for_the_set_up_and_each_call),
      RULE(a_chance_is_an_upper_bound_for_its_own_procedure),
      RULE(a_chance_is_bounded_in_the_machines_context),
      RULE(the_potential_does_not_end_below_zero),
      RULE(the_potential_reads_no_input_and_the_bound_no_cell),
      RULE(a_chance_or_a_counter_is_no_constant),
      RULE(a_risk_is_for_one_game_flag_and_context),
  };
  return RUN_RULES(tests);
}
