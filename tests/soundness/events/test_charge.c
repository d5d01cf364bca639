// The side conditions of charge.c and history.c, and of drawing a secret last. Each test gives a
// rule a good proposal and a bad one, and the comment above it says what the bad one would prove.
#define INSIDE_KERNEL
#include "prhl/kernel/games/charge.h"
#include "tests/soundness/fixture.h"

// Their oracles are in the order of their names, and the flag is the last leaf of the state.
static const char GAMES[] =
    "type B = bits[2];\n"
    "game Guess { var k <$ B; var bad = false;\n"
    "  oracle f(x: B) -> B { assert x != 3; if x == k { bad = true; } return x; }\n"
    "  oracle g(z: B) { } }\n"
    "game Table { var H <$ B -> B; var bad = false;\n"
    "  oracle f(x: B) { if H(x) == 0 { bad = true; } } oracle g(z: B) { } }\n"
    "game Store { var S: set[B]; var bad = false;\n"
    "  oracle f(x: B) { if x in S { bad = true; } }\n"
    "  oracle g(z: B) { s <$ B; t <$ B \\ {0}; u <$ B; v <$ B \\ {u}; S = S + {s xor t xor v}; } "
    "}\n";

enum { PROCEDURES = 3 };

static const Machine *machine_of(const char *game) {
  return machine_called(nothing(), game, "bad");
}

static const Procedure *procedure(const Machine *machine, size_t index) {
  return &machine_view(machine)->procedures.items[index];
}

static Term input_of(const Machine *machine, size_t index) {
  return procedure(machine, index)->inputs->args[0];
}

static Term cell_of(const Machine *machine, size_t index, size_t place) {
  return procedure(machine, index)->outcome.tape.items[place].value;
}

static Term flag_of(const Machine *machine) {
  Term state = machine_view(machine)->state;
  return state->args[state->count - 1];
}

// The flag stays false, and the way to set it is the one event.
static Revision *silenced(const Machine *machine) {
  Revision *revisions = NEW_ARRAY(&store->arena, Revision, PROCEDURES);
  for (size_t i = 0; i < PROCEDURES; i++) {
    const Procedure *own = procedure(machine, i);
    revisions[i] = (Revision){own->outcome.ok, own->outcome.value,
                              term_with_part(own->next, own->next->count - 1, store->no),
                              LIST(term_substitute(own->sets_flag, flag_of(machine), store->no))};
  }
  return revisions;
}

static const Machine *charge(const Machine *machine, const Revision *revisions) {
  return machine_charge(machine, term_not(flag_of(machine)), revisions);
}

static const Machine *charged(const char *game) {
  const Machine *machine = machine_of(game);
  return charge(machine, silenced(machine));
}

static Revision *unchanged(const Machine *machine) {
  Revision *revisions = NEW_ARRAY(&store->arena, Revision, PROCEDURES);
  for (size_t i = 0; i < PROCEDURES; i++) {
    const Procedure *own = procedure(machine, i);
    Term events = own->charges->count ? LIST(LIST(own->charges->args[0]->args[1])) : NO_TERMS;
    revisions[i] = (Revision){own->outcome.ok, own->outcome.value, own->next, events};
  }
  return revisions;
}

// The key is never guessed; or the adversary learns less, or is stopped sooner, than it is.
static void a_charged_machine_agrees_until_an_event(void) {
  load_program(GAMES);
  const Machine *guess = machine_of("Guess");
  assert_non_null(charge(guess, silenced(guess)));
  Revision *free = silenced(guess), *mute = silenced(guess), *strict = silenced(guess);
  free[1].events = NO_TERMS;
  for (size_t i = 1; i < PROCEDURES; i++) free[i].next = procedure(guess, i)->next;
  mute[1].value = term_zero(mute[1].value->sort);
  strict[1].ok = store->no;
  assert_null(machine_charge(guess, store->yes, free));
  assert_null(charge(guess, mute));
  assert_null(charge(guess, strict));
}

// The flag is set already, so no call sets it; or every call has the input of the first.
static void its_invariant_is_kept_and_reads_no_input(void) {
  load_program(GAMES);
  const Machine *guess = machine_of("Guess");
  Term unset = term_not(flag_of(guess)), x = input_of(guess, 1);
  assert_null(
      machine_charge(guess, term_and(unset, term_vanishes(cell_of(guess, 0, 0))), silenced(guess)));
  Term tautology =
      term_or(term_not(term_vanishes(x)), term_not(term_equal(x, term_number(x->sort, 1))));
  assert_null(machine_charge(guess, term_and(unset, tautology), silenced(guess)));
}

// What has been charged is forgiven.
static void a_machine_is_charged_once(void) {
  load_program(GAMES);
  const Machine *guess = charged("Guess");
  Revision *revisions = unchanged(guess);
  revisions[1].events = NO_TERMS;
  assert_null(machine_charge(guess, store->yes, revisions));
}

// A call reads the input of another, as if it were a constant.
static void a_revision_reads_only_what_its_procedure_can(void) {
  load_program(GAMES);
  const Machine *guess = machine_of("Guess"), *after = charge(guess, silenced(guess));
  Term foreign = term_vanishes(input_of(guess, 2));
  Revision *first = silenced(guess), *second = unchanged(after);
  first[1].events = LIST(first[1].events->args[0], foreign);
  second[1].events = LIST(LIST(second[1].events->args[0]->args[0], foreign));
  assert_null(charge(guess, first));
  assert_null(machine_rewrite(after, second));
}

// The flag is never set, or an event never happens, or an answer says nothing.
static void a_rewritten_machine_is_charged_no_less(void) {
  load_program(GAMES);
  const Machine *plain = machine_of("Guess"), *guess = charged("Guess");
  Revision *free = unchanged(guess), *mute = unchanged(guess);
  free[1].events = LIST(NO_TERMS);
  mute[1].value = term_zero(mute[1].value->sort);
  assert_non_null(machine_rewrite(guess, unchanged(guess)));
  assert_null(machine_rewrite(plain, unchanged(plain)));
  assert_null(machine_rewrite(guess, free));
  assert_null(machine_rewrite(guess, mute));
}

// A table that is read at every key at once is no longer random.
static void each_charge_draws_all_that_it_reads(void) {
  load_program(GAMES);
  const Machine *table = charged("Table");
  Term secret = machine_view(table)->world.tables.items[0];
  const Machine *late = machine_defer(table, secret, (Accesses[PROCEDURES]){{0}});
  assert_false(term_mentions(procedure(late, 1)->charges, secret));
  assert_true(term_mentions(procedure(late, 1)->charges, cell_of(late, 1, 0)));
  Revision *whole = unchanged(table);
  whole[1].events =
      LIST(LIST(whole[1].events->args[0]->args[0], term_equal(secret, term_zero(secret->sort))));
  assert_null(machine_defer(machine_rewrite(table, whole), secret, (Accesses[PROCEDURES]){{0}}));
}

static const Machine *shifted(const Machine *machine, Term shift) {
  Term key = cell_of(machine, 0, 0), fresh = any(key->sort);
  return machine_change(machine, 0,
                        (Bijection){LIST(fresh), LIST(key), LIST(term_add(fresh, shift)), NULL});
}

// The key moves with the guess.
static void the_set_up_is_changed_by_constants(void) {
  load_program(GAMES);
  const Machine *guess = charged("Guess");
  Term x = input_of(guess, 1);
  assert_non_null(shifted(guess, term_one(x->sort)));
  assert_null(shifted(guess, x));
  assert_null(shifted(machine_of("Guess"), x));
}

// One oracle records the input of the other.
static void a_new_leaf_reads_only_what_its_procedure_can(void) {
  load_program(GAMES);
  const Machine *guess = charged("Guess");
  Term leaf = any(bits(2)), zero = term_zero(leaf->sort), x = input_of(guess, 1);
  assert_non_null(machine_extend(guess, leaf, (Term[]){zero, x, leaf}));
  assert_null(machine_extend(guess, leaf, (Term[]){zero, leaf, x}));
  assert_null(machine_extend(guess, leaf, (Term[]){leaf, x, leaf}));
}

// A cell that avoids 0 is uniform; one that another avoids is not; or T[s] = s is as likely as any.
static void a_hoisted_cell_is_uniform_and_does_not_pick_its_key(void) {
  load_program(GAMES);
  const Machine *machine = charged("Store");
  Term s = cell_of(machine, 2, 0);
  Occasion by_input = {2, store->yes, input_of(machine, 2)};
  assert_non_null(machine_hoist(machine, s, by_input));
  assert_null(machine_hoist(machine, cell_of(machine, 2, 1), by_input));
  assert_null(machine_hoist(machine, cell_of(machine, 2, 2), by_input));
  assert_null(machine_hoist(machine, s, (Occasion){2, store->yes, s}));
  assert_null(machine_hoist(machine, s, (Occasion){2, store->yes, input_of(machine, 1)}));
}

static const Machine *sampled(const Machine *machine, Term when) {
  Occasion insertion = {2, when, procedure(machine, 2)->next->args[0]->args[1]};
  return machine_sample(machine, 0, (Occasions){&insertion, 1, 1});
}

// The set stays empty, or a simulation tells the adversary more than the game does.
static void samples_cover_every_member(void) {
  load_program(GAMES);
  const Machine *machine = charged("Store"), *after = sampled(machine, store->yes);
  assert_false(term_mentions(procedure(after, 1)->charges, machine_view(machine)->state->args[0]));
  assert_null(sampled(machine, term_vanishes(input_of(machine, 2))));
  assert_null(sampled(machine_of("Store"), store->yes));
}

// Whether "some key meets this" is charged to the samples.
static bool is_charged_to_samples(const Machine *machine, Term key, Term meets) {
  Revision *revisions = unchanged(machine);
  Term some = term_not(term_forall(key, term_not(meets)));
  revisions[1].events = LIST(LIST(revisions[1].events->args[0]->args[0], some));
  const Machine *after = sampled(machine_rewrite(machine, revisions), store->yes);
  return procedure(after, 1)->charges->args[1]->args[1] != some;
}

// While the set is empty, no value is 0.
static void only_a_member_is_sampled(void) {
  load_program(GAMES);
  const Machine *machine = charged("Store");
  Term key = any(bits(2)), member = term_select(machine_view(machine)->state->args[0], key);
  assert_true(is_charged_to_samples(machine, key, term_and(member, term_vanishes(key))));
  assert_false(is_charged_to_samples(machine, key, term_or(member, term_vanishes(key))));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      RULE(a_charged_machine_agrees_until_an_event),
      RULE(its_invariant_is_kept_and_reads_no_input),
      RULE(a_machine_is_charged_once),
      RULE(a_revision_reads_only_what_its_procedure_can),
      RULE(a_rewritten_machine_is_charged_no_less),
      RULE(each_charge_draws_all_that_it_reads),
      RULE(the_set_up_is_changed_by_constants),
      RULE(a_new_leaf_reads_only_what_its_procedure_can),
      RULE(a_hoisted_cell_is_uniform_and_does_not_pick_its_key),
      RULE(samples_cover_every_member),
      RULE(only_a_member_is_sampled),
  };
  return RUN_RULES(tests);
}
