// What is to hold after a loop often holds after each round, of the positions passed so far.
#include "prhl/search/couplings/summary.h"

typedef struct {
  Arena *arena;
  Term state, hidden;
  Terms counters, found;
} Carrying;

static void carry(Carrying *carrying, Term premise, Term formula);

static void carry_quantifier(Carrying *carrying, Term premise, Term quantifier) {
  Opened opened = term_open(quantifier, NULL);
  Terms bound = leaves_in(opened.variables);
  for (size_t i = 0; bound.count == 1 && i < carrying->counters.count; i++) {
    Term counter = carrying->counters.items[i];
    if (bound.items[0]->sort != counter->sort) return;
    Term passed = term_for_those(bound.items[0], term_below(bound.items[0], counter), opened.body);
    terms_add(carrying->arena, &carrying->found, term_implies(premise, passed));
  }
}

static void carry(Carrying *carrying, Term premise, Term formula) {
  Store *store = term_store(formula);
  Term clause = term_negated(formula);
  if (!term_mentions(formula, carrying->state)) return;
  if (formula->op == OP_AND) {
    EACH (i, *formula) carry(carrying, premise, formula->args[i]);
    return;
  }
  // Of a clause, the one part that speaks of the state, with the others as its premise.
  Term rest = store->yes, own = store->yes;
  for (size_t i = 0; clause && clause->op == OP_AND && i < clause->count; i++) {
    Term part = clause->args[i], *side = term_mentions(part, carrying->state) ? &own : &rest;
    if (side == &own || !term_mentions(part, carrying->hidden)) *side = term_and(*side, part);
  }
  if (clause && clause->op == OP_AND && own != clause) {
    carry(carrying, term_and(premise, rest), term_not(own));
  } else if (!term_mentions(formula, carrying->hidden)) {
    terms_add(carrying->arena, &carrying->found, term_implies(premise, formula));
    if (formula->op == OP_FORALL) carry_quantifier(carrying, premise, formula);
  }
}

// The loop ends in its present state, with its flag not set.
static Term ending_now(Term formula, Cell cell) {
  Store *store = term_store(formula);

  Terms leaves = subterms(cell.loop->flag, OP_VARIABLE);
  Term flags = TUPLE_OF(store, leaves), state = cell.loop->state;
  return term_substitute(
      formula, cell.value,
      term_pair(store->yes, term_substitute(state, flags, term_zero(flags->sort))));
}

Terms carried_into_loops(const GoalView *goal, const Term cells[2]) {
  Store *store = context_store(goal->context);
  Carrying carrying = {&store->arena, term_tuple(store, 0, NULL),
                       .hidden = term_tuple(store, 0, NULL)};
  Term post = goal->post;
  for (Side side = 0; side < 2; side++)
    for (size_t i = goal->tapes[side].count; i-- > 0;) {
      Cell cell = goal->tapes[side].items[i];
      if (!cell.loop)
        carrying.hidden = term_pair(carrying.hidden, cell.value);
      else if (cell.value != cells[side])
        post = term_substitute(post, cell.value, term_pair(store->yes, loop_entry(cell).state));
    }
  for (Side side = 0; side < 2; side++)
    EACH (i, goal->tapes[side]) {
      Cell cell = goal->tapes[side].items[i];
      if (cell.value != cells[side]) continue;
      post = ending_now(post, cell);
      carrying.state = term_pair(carrying.state, cell.loop->state);
      if (cell.loop->index) PUSH(carrying.arena, carrying.counters, cell.loop->index);
    }
  carry(&carrying, store->yes, context_simplify(goal->context, post));
  return carrying.found;
}
