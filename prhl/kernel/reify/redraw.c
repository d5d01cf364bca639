// Rejection sampling: a loop that draws afresh until a condition holds.
#define INSIDE_KERNEL
#include "prhl/kernel/reify/loop.h"

#include "prhl/kernel/reify/reify.h"

enum { ROUND_CELLS_LIMIT = 64 };

// The values of a cell that are accepted, as a cell of their own.
typedef struct {
  Cell cell;
  Term value;    // of the old cell, from the new one
  Term accepted; // over the old cell
  Term any;      // there is such a value
} Acceptance;

// Each conjunct that keeps the cell from a set or a point adds to the set.
static Acceptance outside_a_set(Cell old, Term accepted) {
  Term set = term_zero(sort_set(old.value->sort)), coefficient = NULL, rest = NULL;
  for (size_t i = 0; i < conjunct_count(accepted); i++) {
    Term test = term_negated(conjunct_at(accepted, i)), point = NULL;
    if (test && test->op == OP_SELECT && test->args[0]->sort == set->sort)
      set = term_union(set, test->args[0]);
    if (test && test->op == OP_SAME) point = test->args[test->args[0] == old.value];
    if (test && test->op == OP_ZERO && term_linear(test->args[0], old.value, &coefficient, &rest))
      point = coefficient == term_one(rest->sort) ? term_negate(rest) : rest;
    if (point && point->sort == old.value->sort)
      set = term_update(set, point, term_store(set)->yes);
  }
  Term value = term_variable(old.value->sort, old.value->name);
  return (Acceptance){cell_outside(value, set), value, term_not(term_select(set, old.value)),
                      term_below(term_card(set), old.size)};
}

// Each conjunct that compares the cell with a number narrows the range.
static Acceptance within_a_range(Cell old, Term accepted) {
  Term number = term_cast(old.size->sort, old.value), one = term_one(number->sort);
  Term low = term_zero(one->sort), high = old.size, coefficient = NULL, rest = NULL;
  for (size_t i = 0; i < conjunct_count(accepted); i++) {
    Term test = conjunct_at(accepted, i), denied = term_negated(test);
    Term room = kept_nonnegative(denied ? denied : test, !denied);
    if (test == term_not(term_vanishes(number))) room = term_subtract(number, one);
    if (!room || !term_linear(room, number, &coefficient, &rest)) continue;
    Term end = coefficient == one ? term_negate(rest) : term_add(rest, one);
    if (coefficient == one)
      low = term_if(term_at_most(low, end), end, low);
    else
      high = term_if(term_at_most(end, high), end, high);
  }
  Term offset = term_variable(one->sort, old.value->name);
  return (Acceptance){cell_below(offset, term_subtract(high, low)),
                      term_cast(old.value->sort, term_add(low, offset)),
                      term_and(term_at_most(low, number), term_below(number, high)),
                      term_below(low, high)};
}

static bool is_right(Cell old, Term accepted, Acceptance guess) {
  const Context *drawn = context_assume(context_empty(term_store(accepted)), old.within);
  return SIDE_CONDITION(redraw_domain_is_free,
                        !term_mentions(TUPLE(term_store(accepted), guess.cell.within,
                                             guess.cell.size, guess.value),
                                       old.value)) &&
         SIDE_CONDITION(redraw_accepts_the_same,
                        context_proves(drawn, term_equal(accepted, guess.accepted), EFFORT_QUICK));
}

static bool find_acceptance(Cell old, Term accepted, Acceptance *found) {
  bool full = cell_is_full(old);
  if (full && is_right(old, accepted, *found = outside_a_set(old, accepted))) return true;
  bool numbered = old.value->sort->kind == SORT_INT || (full && sort_is_ring(old.value->sort));
  return numbered && is_right(old, accepted, *found = within_a_range(old, accepted));
}

static bool are_independent(Tape tape) {
  EACH (i, tape)
    EACH (j, tape)
      if (i != j &&
          term_mentions(term_pair(tape.items[i].within, tape.items[i].size), tape.items[j].value))
        return false;
  return true;
}

// Redraw.
//   a round reads nothing of the state, and cannot fail     the guard then reads one of its cells
//   ---------------------------------------------------------------------------------------------
//   a loop that starts leaves the state of one round, whose cell is drawn from the values that
//   stop it; it never ends if there is none
Term run_redraw(Run *run, Cell cell) {
  Store *store = run->signature->store;
  const Loop *loop = cell.loop;
  LoopEntry entry = loop_entry(cell);
  Tape round = tape_substitute(loop->round.tape, loop->kept, entry.kept), rest = {0}, tested = {0};
  Term next = term_substitute(loop->next, loop->kept, entry.kept),
       guard = term_substitute(loop->guard, loop->kept, entry.kept);
  Term accepted = term_not(term_substitute(guard, loop->state, next)),
       domains = tape_domains(store, round);
  EACH (i, round) {
    Tape *part = term_mentions(accepted, round.items[i].value) ? &tested : &rest;
    PUSH(&store->arena, *part, round.items[i]);
  }
  Acceptance acceptance;
  if (round.count > ROUND_CELLS_LIMIT ||
      !SIDE_CONDITION(redraw_cannot_fail, term_is_true(loop->round.ok)) ||
      !SIDE_CONDITION(redraw_forgets_the_state,
                      !term_mentions(term_pair(next, domains), loop->state)) ||
      !SIDE_CONDITION(redraw_cells_are_independent, are_independent(round)) || !tested.count ||
      !SIDE_CONDITION(redraw_tests_one_cell, tested.count == 1) || tested.items[0].loop ||
      cell_is_table(tested.items[0]) || !find_acceptance(tested.items[0], accepted, &acceptance))
    return NULL;
  EACH (i, rest) PUSH(&store->arena, run->outcome.tape, rest.items[i]);
  PUSH(&store->arena, run->outcome.tape, acceptance.cell);
  Term starts = term_substitute(guard, loop->state, entry.state);
  return term_pair(
      term_implies(starts, acceptance.any),
      term_if(starts, term_substitute(next, tested.items[0].value, acceptance.value), entry.state));
}
