// Hypotheses that nothing satisfies.
#define INSIDE_KERNEL
#include "prhl/kernel/claims/statement.h"

enum { GUESSES = 40 };

// Whether small numbers for the ints satisfy the formula, which saves starting the solver.
static bool has_easy_model(Term formula) {
  Store *store = term_store(formula);
  Terms variables = {0}, from = {0};
  term_collect(&store->arena, formula, OP_VARIABLE, &variables);
  EACH (i, variables)
    if (variables.items[i]->sort->kind == SORT_INT) PUSH(&store->arena, from, variables.items[i]);
  for (uint64_t guess = 0; guess < GUESSES && !(formula->has & HAS_FORALL); guess++) {
    Terms to = {0};
    EACH (i, from) {
      Term offset = term_number(store->integer, (long)(hash_mix(guess, i) % (guess / 4 + 1)));
      Number floor = from.items[i]->floor;
      PUSH(&store->arena, to,
           floor ? term_add(offset, term_constant(store->integer, floor)) : offset);
    }
    if (term_is_true(term_substitute(formula, TUPLE_OF(store, from), TUPLE_OF(store, to))))
      return true;
  }
  return false;
}

const char *find_contradiction(const StatementView *stated) {
  Store *store = stated->signature->store;
  Term conditions = stated->signature->conditions;
  bool easy = has_easy_model(term_and(conditions, stated->requires));
  if (!easy && !has_easy_model(conditions) &&
      context_proves(context_empty(store), term_not(conditions), EFFORT_FULL))
    return "no parameters satisfy the `where` conditions";
  if (context_is_absurd(stated->background) ||
      (stated->claim->uses.axioms.count &&
       context_proves(stated->background, store->no, EFFORT_QUICK)))
    return "the axioms contradict each other";
  if (context_is_absurd(stated->context) ||
      (!easy && !term_is_true(stated->requires) &&
       context_proves(stated->background, term_not(stated->requires), EFFORT_QUICK)))
    return "nothing satisfies the precondition";
  return NULL;
}
