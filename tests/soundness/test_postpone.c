// The side conditions of postpone.c. Each test gives a rule a good proposal and a bad one, and the
// comment above it says what the bad one would prove.
#define INSIDE_KERNEL
#include "tests/soundness/fixture.h"

// In each game the first leaf of the state is k, and the first oracle is f.
static const char GAMES[] =
    "type B = bits[2];\n"
    "game Next { var k <$ B; oracle f(b: bool) -> B { o = k; k <$ B; return o; } }\n"
    "game Hold { var k <$ B; oracle f(b: bool) -> B { return k; } oracle g() { k = 0; } }\n"
    "game Step { var k <$ B; oracle f(b: bool) { k = k + 1; } }\n"
    "game Maybe { var k <$ B; oracle f(b: bool) -> B { o = k; if b { k <$ B; } return o; } }\n"
    "game Skewed { var k <$ B; oracle f(b: bool) -> B { o = k; k <$ B \\ {0}; return o; } }\n"
    "game Given { var k <$ B; oracle f(x: B) -> B { o = k; k = x; return o; } }\n"
    "game Wide { var k <$ B; oracle f(b: bool) { x <$ bits[3]; k = x[0..2]; } }\n"
    "game Shown { var k <$ B; oracle f(b: bool) -> B { k <$ B; return k; } }\n"
    "game Stored { var k <$ B; var j: B = 0; oracle f(b: bool) { k <$ B; j = k; } }\n"
    "game Checked { var k <$ B; oracle f(b: bool) { k <$ B; assert k != 0; } }\n"
    "game Picky { var k <$ B; oracle f(b: bool) { x <$ B; if x != 0 { k = x; } } }\n"
    "game Sticky { var k <$ B; oracle f(b: bool) { x <$ B; if k != 0 { k = x; } } }\n"
    "game Shun { var k <$ B; oracle f(b: bool) -> B { k <$ B; y <$ B \\ {k}; return y; } }\n"
    "game Avoid { var k <$ B; oracle f(b: bool) -> B { o = k; k <$ B; y <$ B \\ {o}; return y; } "
    "}\n"
    "game Copy { var k <$ B; var j = k; oracle f(b: bool) -> B { k <$ B; return j; } }\n"
    "game Steer { var k <$ B; var j = k;\n"
    "  oracle f(b: bool) -> B { k <$ B; y <$ B \\ {j}; return y; } }\n"
    "game Mask { var k <$ B; oracle f(x: B) -> B { y <$ B; return x xor y xor k; } }\n";

static const Machine *machine;

static void start(const char *game) { machine = machine_called(nothing(), game, NULL); }

static const Procedure *procedure(size_t index) {
  return &machine_view(machine)->procedures.items[index];
}

static Term field(void) { return machine_view(machine)->state->args[0]; }
static Term cell(size_t index) { return procedure(index)->outcome.tape.items[0].value; }
static Term input(void) { return procedure(1)->inputs->args[0]; }

// The set-up fills k with its cell, and a second oracle overwrites it.
static const Machine *postpone(Term reads, Term keeps, Term fills, Term filling) {
  Term no = store->no;
  return machine_postpone(machine, 0,
                          (Handling[]){{no, no, store->yes, cell(0), NULL},
                                       {reads, keeps, fills, filling, NULL},
                                       {no, no, no, NULL, NULL}});
}

// The oracle may read k, and then always fills it with its first cell.
static const Machine *refill(const char *game) {
  start(game);
  return postpone(store->yes, store->no, store->yes, cell(1));
}

// A key that avoids 0 is uniform, and so is one that the adversary chooses.
static void a_filling_is_a_uniform_cell_of_the_procedure(void) {
  load_program(GAMES);
  assert_non_null(refill("Next"));
  assert_null(refill("Skewed"));
  assert_null(refill("Wide"));
  start("Given");
  assert_null(postpone(store->yes, store->no, store->yes, input()));
}

// A key that is said to be filled is drawn anew, even where no run can show otherwise.
static void nothing_is_filled_without_a_cell(void) {
  load_program(GAMES);
  machine = machine_called(given(store->no), "Hold", NULL);
  assert_non_null(postpone(store->yes, store->no, store->no, NULL));
  assert_null(postpone(store->yes, store->no, store->yes, NULL));
}

// A key stays unknown after it is returned, copied or tested.
static void a_filling_has_no_other_use(void) {
  load_program(GAMES);
  assert_null(refill("Shown"));
  assert_null(refill("Stored"));
  assert_null(refill("Checked"));
}

// A draw that avoids the new key, or the old one, may hit it.
static void no_domain_reads_the_field_or_its_filling(void) {
  load_program(GAMES);
  assert_null(refill("Shun"));
  assert_null(refill("Avoid"));
}

// A key that is only ever replaced by a nonzero one may become 0; and a key is still uniform after
// it was kept for being 0.
static void the_conditions_read_neither_the_field_nor_its_filling(void) {
  load_program(GAMES);
  start("Picky");
  assert_null(postpone(store->no, store->yes, term_not(term_vanishes(cell(1))), cell(1)));
  start("Sticky");
  assert_null(postpone(store->no, store->yes, term_not(term_vanishes(field())), cell(1)));
}

// A call would read the cells or inputs of another, as if they were constants.
static void the_conditions_read_only_what_the_procedure_does(void) {
  load_program(GAMES);
  start("Maybe");
  assert_non_null(postpone(store->yes, input(), input(), cell(1)));
  assert_null(postpone(store->yes, any(store->boolean), input(), cell(1)));
}

// Two calls of Hold give independent values.
static void the_field_is_read_whenever_it_matters(void) {
  load_program(GAMES);
  start("Hold");
  assert_non_null(postpone(store->yes, store->yes, store->no, NULL));
  assert_null(postpone(store->no, store->yes, store->no, NULL));
}

// Step counts up from 0, whatever was drawn.
static void the_field_is_read_if_its_next_value_depends_on_it(void) {
  load_program(GAMES);
  start("Step");
  assert_non_null(postpone(store->yes, store->no, store->no, NULL));
  assert_null(postpone(store->no, store->no, store->no, NULL));
}

// A key is still uniform after it is set to 0.
static void a_kept_field_does_not_change(void) {
  load_program(GAMES);
  start("Hold");
  Term no = store->no, yes = store->yes;
  Handling handlings[] = {
      {no, no, yes, cell(0), NULL}, {yes, no, no, NULL, NULL}, {no, no, no, NULL, NULL}};
  assert_non_null(machine_postpone(machine, 0, handlings));
  handlings[2].keeps = yes;
  assert_null(machine_postpone(machine, 0, handlings));
}

// Maybe has a new key after each call.
static void the_field_gets_the_cell_whenever_it_is_said_to(void) {
  load_program(GAMES);
  start("Maybe");
  assert_non_null(postpone(store->yes, store->no, input(), cell(1)));
  assert_null(refill("Maybe"));
}

// A constant copy of the first key tells nothing about it.
static void no_oracle_reads_the_cell_of_the_set_up(void) {
  load_program(GAMES);
  assert_null(refill("Copy"));
  assert_null(refill("Steer"));
}

// A key that is read is drawn again, or one that waits is never drawn.
static void a_draw_is_pending_from_the_filling_to_the_next_use(void) {
  load_program(GAMES);
  start("Maybe");
  machine = postpone(store->yes, store->yes, input(), cell(1));
  Term pending = machine_view(machine)->state->args[1];
  Tape tape = procedure(1)->outcome.tape;
  assert_ptr_equal(procedure(0)->next->args[1], store->yes);
  assert_ptr_equal(procedure(1)->next->args[1], input());
  assert_ptr_equal(procedure(1)->outcome.value,
                   term_if(pending, tape.items[tape.count - 1].value, field()));
}

// A call that leaves the key alone would draw it, or forget that it was drawn; or a key that is
// overwritten would still be drawn.
static void a_draw_stays_pending_only_while_the_field_is_left_alone(void) {
  load_program("game Clear { var k <$ bool; oracle f(b: bool) { if b { k = false; } } }\n");
  start("Clear");
  machine = postpone(store->no, term_not(input()), store->no, NULL);
  Term pending = machine_view(machine)->state->args[1];
  assert_ptr_equal(procedure(1)->next->args[1], term_and(pending, term_not(input())));
}

// A formula about the old state would be known of the new, in which a waiting key is not drawn.
static void what_was_assumed_is_forgotten(void) {
  load_program("game Same { var k <$ bool; var c = 0; oracle f() { k <$ bool; c = c + 1; } }\n");
  start("Same");
  Term formula = term_nonnegative(machine_view(machine)->state->args[1]);
  machine = machine_assume(machine, formula);
  assert_true(context_proves(machine_view(machine)->running, formula, EFFORT_FULL));
  machine = postpone(store->no, store->no, store->yes, cell(1));
  assert_false(context_proves(machine_view(machine)->running, formula, EFFORT_FULL));
}

// f writes the table, and g reads it. The second leaf of the state holds its values.
static const char TABLES[] =
    "type B = bits[2];\n"
    "game Book { var T: map[B, B];\n"
    "  oracle f(x: B) { y <$ B; T[x] = y; } oracle g(x: B) -> B { return T[x]; } }\n"
    "game Both { var T: map[B, B];\n"
    "  oracle f(x: B) { y <$ B; T[x] = y; T[0] = y; } oracle g(x: B) -> B { return T[x]; } }\n"
    "game Self { var T: map[B, B];\n"
    "  oracle f(x: B) { y <$ B; T[y] = y; } oracle g(x: B) -> B { return T[x]; } }\n"
    "game Half { var T: map[B, B];\n"
    "  oracle f(x: B) -> B { y <$ B; T[x] = y; return if x == 0 then y else 0; }\n"
    "  oracle g(x: B) -> B { return T[x]; } }\n";

static Term asked(void) { return procedure(2)->inputs->args[0]; }

static const Machine *postpone_entry(Term key, Term fills, Term read) {
  Term no = store->no, yes = store->yes;
  return machine_postpone(machine, 1,
                          (Handling[]){{0},
                                       {NO_TERMS, no, fills, cell(1), key},
                                       {LIST(term_pair(read, yes)), yes, no, NULL, asked()}});
}

// An entry is drawn anew after it was read; or two entries that are equal are independent; or an
// entry tells nothing about its key; or about the answer that it was returned as.
static void an_entry_is_postponed_as_a_field_is(void) {
  load_program(TABLES);
  start("Book");
  assert_non_null(postpone_entry(input(), store->yes, asked()));
  assert_null(postpone_entry(input(), store->yes, term_zero(bits(2))));
  assert_null(postpone_entry(term_zero(bits(2)), store->yes, asked()));
  start("Both");
  assert_null(postpone_entry(input(), store->yes, asked()));
  start("Self");
  assert_null(postpone_entry(cell(1), store->yes, asked()));
  start("Half");
  assert_non_null(postpone_entry(input(), term_not(term_vanishes(input())), asked()));
  assert_null(postpone_entry(input(), store->yes, asked()));
}

// An entry that was returned when it was written would be drawn again.
static void an_entry_waits_from_its_filling_to_its_next_use(void) {
  load_program(TABLES);
  start("Half");
  Term fills = term_not(term_vanishes(input()));
  machine = postpone_entry(input(), fills, asked());
  Term pending = machine_view(machine)->state->args[2];
  assert_ptr_equal(procedure(0)->next->args[2], term_zero(pending->sort));
  assert_ptr_equal(procedure(1)->next->args[2], term_update(pending, input(), fills));
  assert_ptr_equal(procedure(2)->next->args[2], term_update(pending, asked(), store->no));
}

// Replaces the procedure's cell by a new one, with this added.
static const Machine *shift(size_t index, Term offset) {
  Term fresh = any(offset->sort);
  return machine_change(
      machine, index,
      (Bijection){LIST(fresh), LIST(cell(index)), LIST(term_add(fresh, offset)), 0});
}

// The oracles would go on reading a cell that the set-up no longer draws; or the key would be
// drawn with the arguments of a call to come.
static void a_change_of_the_set_up_reaches_every_oracle(void) {
  load_program(GAMES);
  start("Mask");
  assert_non_null(shift(1, term_one(bits(2))));
  assert_null(shift(0, input()));
  Term old = cell(0);
  machine = shift(0, term_one(bits(2)));
  assert_false(term_mentions(procedure(1)->outcome.value, old));
  assert_true(term_mentions(procedure(1)->outcome.value, cell(0)));
}

// A call would read the cells or inputs of another, as if they were constants.
static void a_change_reads_only_what_its_oracle_does(void) {
  load_program(GAMES);
  start("Mask");
  assert_non_null(shift(1, input()));
  assert_null(shift(1, any(bits(2))));
}

// The same, by a map that is only given backwards.
static void a_change_has_an_image(void) {
  load_program(GAMES);
  start("Mask");
  Term from = LIST(any(bits(2))), to = LIST(cell(1));
  assert_non_null(machine_change(machine, 1, (Bijection){from, to, from, to}));
  assert_null(machine_change(machine, 1, (Bijection){from, to, NULL, to}));
}

// Mask hides nothing: by a cell that is always 0, or that is the input.
static void a_change_is_a_bijection_from_new_cells(void) {
  load_program(GAMES);
  start("Mask");
  Term from = LIST(any(bits(2))), to = LIST(cell(1)), old = LIST(input());
  assert_null(machine_change(machine, 1, (Bijection){from, to, term_zero(to->sort), NULL}));
  assert_null(machine_change(machine, 1, (Bijection){old, to, old, NULL}));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      RULE(a_filling_is_a_uniform_cell_of_the_procedure),
      RULE(nothing_is_filled_without_a_cell),
      RULE(a_filling_has_no_other_use),
      RULE(no_domain_reads_the_field_or_its_filling),
      RULE(the_conditions_read_neither_the_field_nor_its_filling),
      RULE(the_conditions_read_only_what_the_procedure_does),
      RULE(the_field_is_read_whenever_it_matters),
      RULE(the_field_is_read_if_its_next_value_depends_on_it),
      RULE(a_kept_field_does_not_change),
      RULE(the_field_gets_the_cell_whenever_it_is_said_to),
      RULE(no_oracle_reads_the_cell_of_the_set_up),
      RULE(a_draw_is_pending_from_the_filling_to_the_next_use),
      RULE(a_draw_stays_pending_only_while_the_field_is_left_alone),
      RULE(what_was_assumed_is_forgotten),
      RULE(an_entry_is_postponed_as_a_field_is),
      RULE(an_entry_waits_from_its_filling_to_its_next_use),
      RULE(a_change_of_the_set_up_reaches_every_oracle),
      RULE(a_change_reads_only_what_its_oracle_does),
      RULE(a_change_has_an_image),
      RULE(a_change_is_a_bijection_from_new_cells),
  };
  return RUN_RULES(tests);
}
