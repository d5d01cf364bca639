// Where, and on what condition, a procedure uses a secret.
#include "prhl/search/couplings/change.h"
#include "prhl/search/games/games.h"

typedef struct {
  Store *store;
  Term atom, hidden;
  Map conditions;
} Using;

static Term use_of(Using *using, Term term);

static Term visible(const Using *using, Term condition) {
  Term kept = using->store->yes;
  for (size_t i = 0; i < conjunct_count(condition); i++)
    if (!term_mentions(conjunct_at(condition, i), using->hidden))
      kept = term_and(kept, conjunct_at(condition, i));
  return kept;
}

static Term use_in_parts(Using *using, Term term) {
  const Term *args = term->args;
  if (term->op == OP_IF) {
    Term then = term_and(visible(using, args[0]), use_of(using, args[1]));
    Term otherwise = term_and(visible(using, term_not(args[0])), use_of(using, args[2]));
    return term_or(use_of(using, args[0]), term_or(then, otherwise));
  }
  Term any = using->store->no;
  EACH (i, *term) any = term_or(any, use_of(using, args[i]));
  if (term_is_binder(term) && !term_is_false(any)) return using->store->yes;
  return term->op == OP_AND && !term_is_false(any) ? term_and(any, visible(using, term)) : any;
}

static Term use_of(Using *using, Term term) {
  if (term == using->atom) return using->store->yes;
  if (term->id < using->atom->id) return using->store->no;
  Term known = map_get(&using->conditions, &term, sizeof term);
  if (known) return known;
  known = use_in_parts(using, term);
  return *(Term *)map_slot(&using->store->arena, &using->conditions, &term, sizeof term) = known;
}

Term use_condition(Term subject, Term atom, Term hidden) {
  return use_of(&(Using){term_store(atom), atom, .hidden = term_pair(atom, hidden)}, subject);
}

static Terms lookups_in(Term subject, Term secret) {
  Store *store = term_store(secret);
  Terms selects = subterms(subject, OP_SELECT), lookups = {0};
  if (!sort_is_table(secret->sort) && term_mentions(subject, secret))
    PUSH(&store->arena, lookups, secret);
  EACH (i, selects)
    if (selects.items[i]->args[0] == secret) PUSH(&store->arena, lookups, selects.items[i]);
  return lookups;
}

// What the test compares the lookup with, or NULL.
static Term guess_in(const Context *context, Term test, Term lookup) {
  Term guess = NULL;
  if (test->op == OP_SAME && (test->args[0] == lookup || test->args[1] == lookup))
    guess = test->args[test->args[0] == lookup];
  if (test->op == OP_ZERO)
    guess = solve_for(context, test->args[0], lookup, term_zero(test->args[0]->sort), NULL);
  return guess && term_equal(lookup, guess) == test ? guess : NULL;
}

// The accesses without their conditions, and the atom of each.
static Accesses list_accesses(const Context *context, Term effects, Term secret, bool guessing,
                              Terms *atoms) {
  Store *store = context_store(context);
  Accesses accesses = {0};
  Terms lookups = lookups_in(effects, secret), tests = {0};
  if (guessing) term_collect(&store->arena, effects, OP_ZERO, &tests);
  if (guessing) term_collect(&store->arena, effects, OP_SAME, &tests);
  EACH (i, lookups) {
    Term lookup = lookups.items[i], rest = effects;
    Term key = lookup == secret ? term_tuple(store, 0, NULL) : lookup->args[1];
    EACH (j, tests) {
      Term guess =
          term_mentions(tests.items[j], lookup) ? guess_in(context, tests.items[j], lookup) : NULL;
      if (!guess || !terms_add(&store->arena, atoms, tests.items[j])) continue;
      PUSH(&store->arena, accesses, (Access){key, NULL, guess});
      rest = term_substitute(rest, tests.items[j], term_variable(store->boolean, "hit"));
    }
    if (!term_mentions(rest, lookup)) continue;
    PUSH(&store->arena, accesses, (Access){key, NULL, NULL});
    PUSH(&store->arena, *atoms, lookup);
  }
  return accesses;
}

static Accesses find_accesses(const Context *context, const Procedure *procedure, Term secret,
                              bool guessing) {
  Store *store = context_store(context);
  Terms atoms = {0};
  Term effects = procedure_effects(procedure);
  Accesses accesses = list_accesses(context, effects, secret, guessing, &atoms);
  Term all = TUPLE_OF(store, atoms), finds = term_variable(all->sort, "found");
  Term subject = term_substitute(effects, all, finds);
  for (size_t i = accesses.count; i-- > 0;) {
    Access *access = &accesses.items[i];
    Term when = use_condition(subject, finds->args[i],
                              term_tuple(store, accesses.count - i, finds->args + i));
    Term place = term_substitute(term_pair(access->key, access->guess ? access->guess : store->no),
                                 all, finds);
    subject = term_pair(subject, term_if(when, place, term_zero(place->sort)));
    access->when = term_substitute(when, finds, all);
  }
  return accesses;
}

const Machine *defer_secret(const Machine *machine, Term secret, bool guessing) {
  const MachineView *view = machine_view(machine);
  Accesses *accesses = NEW_ARRAY(&term_store(secret)->arena, Accesses, view->procedures.count);
  EACH (i, view->procedures)
    accesses[i] = find_accesses(view->context, &view->procedures.items[i], secret, guessing);
  return machine_defer(machine, secret, accesses);
}
