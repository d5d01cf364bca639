// Hypotheses that nothing satisfies.
#include "prhl/search/runs.h"

enum { GUESSES = 40 };

// Whether small numbers for the ints satisfy the formula, which saves starting the solver.
static bool has_easy_model(Term formula) {
  Store *store = term_store(formula);
  Terms variables = subterms(formula, OP_VARIABLE), from = {0};
  EACH (i, variables)
    if (variables.items[i]->sort->kind == SORT_INT) PUSH(&store->arena, from, variables.items[i]);
  for (uint64_t guess = 0; guess < GUESSES && !subterms(formula, OP_FORALL).count; guess++) {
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

const char *find_contradiction(const Reading *reading) {
  Store *store = reading->signature->store;
  Term conditions = reading->signature->conditions;
  bool easy = has_easy_model(term_and(conditions, reading->requires));
  if (!easy && !has_easy_model(conditions) &&
      context_proves(context_empty(store), term_not(conditions), EFFORT_FULL))
    return "no parameters satisfy the `where` conditions";
  if (reading->background->absurd || (reading->claim->uses.axioms.count &&
                                      context_proves(reading->background, store->no, EFFORT_QUICK)))
    return "the axioms contradict each other";
  if (reading->context->absurd ||
      (!easy && !term_is_true(reading->requires) &&
       context_proves(reading->background, term_not(reading->requires), EFFORT_QUICK)))
    return "nothing satisfies the precondition";
  return NULL;
}
