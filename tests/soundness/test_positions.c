// The side conditions on cells that are tables, and of induction on rounds. Each test gives a rule
// a good proposal and a bad one, and the comment above it says what the bad one would prove.
#define INSIDE_KERNEL
#include "tests/soundness/fixture.h"

static Term table(void) { return any(sort_table(store->integer, bits(2))); }

static bool is_uniform(Tape from, Term at, Term entry) {
  return !positions_check(nothing(), from, term_lambda(at, entry), EFFORT_FULL);
}

// A table that repeats itself is uniform.
static void no_entry_is_used_twice(void) {
  Term t = table(), i = any(store->integer), x = any(bits(2));
  Term first = term_vanishes(i), early = term_below(i, integer(2));
  assert_true(is_uniform(TAPE(FULL(t)), i, term_select(t, term_negate(i))));
  assert_false(is_uniform(TAPE(FULL(t)), i, term_select(t, term_multiply(i, i))));
  assert_true(is_uniform(TAPE(FULL(t), FULL(x)), i, term_if(first, x, term_select(t, i))));
  assert_false(is_uniform(TAPE(FULL(t), FULL(x)), i, term_if(early, x, term_select(t, i))));
}

// A table with a bit cleared in each entry is uniform.
static void each_entry_is_a_bijection(void) {
  Term t = table(), i = any(store->integer), one = term_number(bits(2), 1);
  assert_true(is_uniform(TAPE(FULL(t)), i, term_add(term_select(t, i), one)));
  assert_false(is_uniform(TAPE(FULL(t)), i, term_multiply(term_select(t, i), one)));
}

// With a mask that is a function of the whole table, such as its entry at that position.
static void an_entry_reads_the_cells_in_one_place(void) {
  Term t = table(), i = any(store->integer), other = table();
  Term f = any(sort_table(t->sort, t->sort)), entry = term_select(t, i);
  assert_true(is_uniform(TAPE(FULL(t)), i, term_add(entry, term_select(term_select(f, other), i))));
  assert_false(is_uniform(TAPE(FULL(t)), i, term_add(entry, term_select(term_select(f, t), i))));
}

// An entry that is never 0 is uniform.
static void an_entry_is_made_from_a_whole_cell(void) {
  Term t = table(), i = any(store->integer), x = any(bits(2));
  Term entry = term_if(term_vanishes(i), x, term_select(t, i));
  assert_false(is_uniform(TAPE(FULL(t), cell_outside(x, set_of(term_zero(x->sort)))), i, entry));
}

static bool is_bijection(Tape from, Tape to, Term image) {
  Bijection map = {tape_values(store, from), tape_values(store, to), image, NULL};
  return !bijection_check(nothing(), from, to, map, EFFORT_FULL);
}

// Two tables are independent though they are equal; and a shift that is one-to-one as a map of
// tables makes a uniform one with a 0 in it.
static void tables_are_not_counted(void) {
  Term t = table(), u = table(), v = table(), w = table(), i = any(store->integer);
  assert_true(is_bijection(TAPE(FULL(t), FULL(u)), TAPE(FULL(v), FULL(w)), LIST(u, t)));
  assert_false(is_bijection(TAPE(FULL(t), FULL(u)), TAPE(FULL(v), FULL(w)), LIST(t, t)));
  Term x = any(bits(2)), y = any(bits(2)), first = term_select(t, integer(0));
  assert_true(is_bijection(TAPE(FULL(t), FULL(x)), TAPE(FULL(v), FULL(y)), LIST(t, x)));
  assert_false(is_bijection(TAPE(FULL(t), FULL(x)), TAPE(FULL(v), FULL(y)), LIST(t, first)));
  Term later = term_select(t, term_if(term_nonnegative(i), term_subtract(i, integer(1)), i));
  Term shifted = term_lambda(i, term_if(term_vanishes(i), term_zero(x->sort), later));
  Term shift = term_if(term_nonnegative(i), term_add(i, integer(1)), i);
  Bijection map = {LIST(t), LIST(v), LIST(shifted), LIST(term_lambda(i, term_select(v, shift)))};
  assert_non_null(bijection_check(nothing(), TAPE(FULL(t)), TAPE(FULL(v)), map, EFFORT_FULL));
}

// One table makes two independent ones, since every table counts as one value.
static void a_table_is_not_copied(void) {
  Term t = table();
  assert_false(is_bijection(TAPE(FULL(t)), TAPE(FULL(table()), FULL(table())), LIST(t, t)));
}

// Each of two cells masks the other, and they are independent though an entry equals the second.
static void a_table_and_a_cell_do_not_mask_each_other(void) {
  Term t = table(), x = any(bits(2)), i = any(store->integer);
  Tape from = TAPE(FULL(t), FULL(x)), to = TAPE(FULL(table()), FULL(any(bits(2))));
  Term masked = term_lambda(i, term_add(term_select(t, i), x));
  assert_true(is_bijection(from, to, LIST(masked, x)));
  assert_false(is_bijection(from, to, LIST(masked, term_add(x, term_select(t, integer(0))))));
}

// A cell that avoids an entry of a table avoids that of another.
static void no_domain_reads_a_table_that_is_mapped(void) {
  Term t = table(), v = table(), x = any(bits(2)), y = any(bits(2)), i = any(store->integer);
  Term avoided = set_of(term_select(v, integer(0)));
  Term flipped = term_lambda(i, term_add(term_select(t, i), term_one(x->sort)));
  assert_false(is_bijection(TAPE(FULL(t), cell_outside(x, avoided)),
                            TAPE(FULL(v), cell_outside(y, avoided)), LIST(flipped, x)));
}

// A table equals a given one for certain.
static void a_table_is_not_integrated(void) {
  Term t = table(), u = table(), weight = chance_of(term_equal(t, u));
  const Mass *mass = mass_define(nothing(), any(store->real), TAPE(FULL(t)), weight);
  assert_null(mass_integrate(mass, t, EVENT_POINT, u, fraction(0, 1), fraction(1, 1)));
}

// A point that was drawn alone is drawn again with the whole.
static void a_table_is_deferred_whole_or_by_points(void) {
  load_program("param l: size;\n"
               "game G {\n"
               "  var K <$ array[bool, l];\n"
               "  oracle all() -> array[bool, l] { return K; }\n"
               "  oracle one() -> bool { return K[0]; }\n"
               "}\n");
  const Machine *machine = machine_called(nothing(), "G", NULL);
  Term secret = machine_view(machine)->procedures.items[0].outcome.tape.items[0].value;
  Access whole = {NO_TERMS, store->yes}, point = {integer(0), store->yes};
  Accesses accesses[] = {{0}, {&whole, 1, 1}, {&whole, 1, 1}};
  assert_non_null(machine_defer(machine, secret, accesses));
  accesses[2].items = &point;
  assert_null(machine_defer(machine, secret, accesses));
}

// A round that no run gets to sets the flag, in one machine of a game and not in another.
static void a_flag_is_as_it_was_when_a_loop_failed(void) {
  Signature *signature = load_program(
      "game Trips {\n"
      "  var bad = false;\n"
      "  oracle ask(k: int) { for i in 0..k { bad = bad or i == 1; assert i != 0; } }\n"
      "}\n");
  signature_keep_loop_cells(signature, false);
  const Procedure *plain =
      &machine_view(machine_called(nothing(), "Trips", NULL))->procedures.items[1];
  const Procedure *flagged =
      &machine_view(machine_called(nothing(), "Trips", "bad"))->procedures.items[1];
  assert_int_equal(plain->outcome.tape.count, 0);
  assert_int_equal(flagged->outcome.tape.count, 1);
}

static bool is_accepted(Term round, Term holds) {
  const Context *context = nothing();
  Advice advice = {term_lambda(round, store->yes), term_lambda(round, holds), NO_TERMS,
                   EFFORT_FULL};
  return context_induct(context, advice) != context;
}

// Every number is positive; and every number is 0.
static void induction_starts_and_goes_on(void) {
  Term j = any(store->integer);
  assert_true(is_accepted(j, term_at_most(j, term_multiply(j, j))));
  assert_false(is_accepted(j, term_below(integer(0), j)));
  assert_false(is_accepted(j, term_vanishes(j)));
}

// What is known of one key holds of all, if that key is the variable with which a binder was
// opened.
static void a_binder_captures_no_variable_of_the_context(void) {
  Term t = table(), i = any(store->integer), all = term_forall(i, term_vanishes(term_select(t, i)));
  Opened opened = term_open(all, NULL);
  assert_true(context_proves(given(all), opened.body, EFFORT_FULL));
  assert_false(context_proves(given(opened.body), all, EFFORT_FULL));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      RULE(no_entry_is_used_twice),
      RULE(each_entry_is_a_bijection),
      RULE(an_entry_reads_the_cells_in_one_place),
      RULE(an_entry_is_made_from_a_whole_cell),
      RULE(tables_are_not_counted),
      RULE(a_table_is_not_copied),
      RULE(a_table_and_a_cell_do_not_mask_each_other),
      RULE(no_domain_reads_a_table_that_is_mapped),
      RULE(a_table_is_not_integrated),
      RULE(a_table_is_deferred_whole_or_by_points),
      RULE(a_flag_is_as_it_was_when_a_loop_failed),
      RULE(induction_starts_and_goes_on),
      RULE(a_binder_captures_no_variable_of_the_context),
  };
  return RUN_RULES(tests);
}
