#include "prhl/search/events/uses.h"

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

Terms lookups_in(Term subject, Term secret) {
  Store *store = term_store(secret);
  Terms selects = subterms(subject, OP_SELECT), lookups = {0};
  if (!sort_is_table(secret->sort) && term_mentions(subject, secret))
    PUSH(&store->arena, lookups, secret);
  EACH (i, selects)
    if (selects.items[i]->args[0] == secret) PUSH(&store->arena, lookups, selects.items[i]);
  return lookups;
}

Term key_of_lookup(Term lookup, Term secret) {
  return lookup == secret ? term_tuple(term_store(secret), 0, NULL) : lookup->args[1];
}

Accesses find_accesses(Term effects, Term secret) {
  Store *store = term_store(secret);
  Terms lookups = lookups_in(effects, secret);
  Accesses accesses = {NEW_ARRAY(&store->arena, Access, lookups.count), lookups.count,
                       lookups.count};
  Term all = TUPLE_OF(store, lookups), finds = term_variable(all->sort, "found");
  Term subject = term_substitute(effects, all, finds);
  for (size_t i = accesses.count; i-- > 0;) {
    Term key = key_of_lookup(lookups.items[i], secret), place = term_substitute(key, all, finds);
    Term when = use_condition(subject, finds->args[i],
                              term_tuple(store, accesses.count - i, finds->args + i));
    subject = term_pair(subject, term_if(when, place, term_zero(place->sort)));
    accesses.items[i] = (Access){key, term_substitute(when, finds, all)};
  }
  return accesses;
}

const Machine *defer_secret(const Machine *machine, Term secret) {
  const MachineView *view = machine_view(machine);
  Accesses *accesses = NEW_ARRAY(&term_store(secret)->arena, Accesses, view->procedures.count);
  EACH (i, view->procedures)
    accesses[i] = find_accesses(procedure_conduct(&view->procedures.items[i]), secret);
  const Machine *later = machine_defer(machine, secret, accesses);
  Store *store = term_store(secret);
  if (later || !term_mentions(tape_values(store, view->procedures.items[0].outcome.tape), secret) ||
      !sort_is_table(secret->sort))
    return later;
  // A drawn array that is read whole is drawn late as one value.
  EACH (i, view->procedures) {
    Term conduct = procedure_conduct(&view->procedures.items[i]);
    accesses[i] = (Accesses){0};
    if (term_mentions(conduct, secret))
      PUSH(&store->arena, accesses[i],
           (Access){term_tuple(store, 0, NULL), use_condition(conduct, secret, secret)});
  }
  return machine_defer(machine, secret, accesses);
}
