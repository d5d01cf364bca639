// Events that come before the one that sets the flag, and without which it cannot.
#include "prhl/search/couplings/change.h"
#include "prhl/search/events/events.h"
#include "prhl/search/masses/masses.h"

// Whether the test says that the lookup has one certain value.
static bool is_guess(const Context *context, Term test, Term lookup) {
  Term guess = NULL;
  if (test->op == OP_SAME && (test->args[0] == lookup || test->args[1] == lookup))
    guess = test->args[test->args[0] == lookup];
  if (test->op == OP_ZERO)
    guess = solve_for(context, test->args[0], lookup, term_zero(test->args[0]->sort), NULL);
  return guess && term_equal(lookup, guess) == test;
}

// The procedure's guesses at the secret, but none in `taken`, and the key of each.
static Terms guesses_in(const MachineView *view, size_t index, Term secret, Term taken,
                        Terms *keys) {
  Store *store = term_store(secret);
  Term effects = procedure_effects(&view->procedures.items[index]);
  Terms tests = subterms(effects, OP_ZERO), lookups = lookups_in(effects, secret), guesses = {0};
  term_collect(&store->arena, effects, OP_SAME, &tests);
  EACH (i, tests)
    EACH (j, lookups)
      if (term_mentions(tests.items[i], lookups.items[j]) &&
          !term_mentions(taken, tests.items[i]) &&
          is_guess(view->context, tests.items[i], lookups.items[j]) &&
          terms_add(&store->arena, &guesses, tests.items[i]))
        PUSH(&store->arena, *keys, key_of_lookup(lookups.items[j], secret));
  return guesses;
}

// The points at which the secret has been read other than by a guess, after each procedure. Or
// NULL.
static const Term *track_reads(Hiding *hiding, Term secret, const Terms *guesses) {
  const MachineView *view = hiding->view;
  Store *store = hiding->search->store;
  bool table = sort_is_table(secret->sort);
  Term read = term_variable(table ? sort_set(secret->sort->parts[0]) : store->boolean, "read");
  Term *nexts = NEW_ARRAY(&store->arena, Term, view->procedures.count);
  EACH (i, view->procedures) {
    Term tests = TUPLE_OF(store, guesses[i]), hits = term_variable(tests->sort, "hit");
    Accesses accesses = find_accesses(
        term_substitute(procedure_effects(&view->procedures.items[i]), tests, hits), secret);
    nexts[i] = i ? read : term_zero(read->sort);
    EACH (j, accesses) {
      Term marked = table ? term_update(nexts[i], accesses.items[j].key, store->yes) : store->yes;
      nexts[i] = term_if(accesses.items[j].when, marked, nexts[i]);
    }
    nexts[i] = term_substitute(nexts[i], hits, term_zero(hits->sort));
  }
  bool never = true;
  EACH (i, view->procedures) never &= nexts[i] == (i ? read : term_zero(read->sort));
  if (!never && !hiding_move(hiding, machine_extend(hiding->machine, read, nexts))) return NULL;
  EACH (i, view->procedures)
    nexts[i] = never ? term_zero(read->sort)
                     : hiding->view->procedures.items[i].next->args[view->state->count];
  return nexts;
}

static void blame_secret(Hiding *hiding, Term secret, Terms *added, Terms *tests, Terms *answers) {
  Store *store = hiding->search->store;
  size_t count = hiding->view->procedures.count;
  Terms *guesses = NEW_ARRAY(&store->arena, Terms, count),
        *keys = NEW_ARRAY(&store->arena, Terms, count);
  for (size_t i = 0; i < count; i++)
    guesses[i] = guesses_in(hiding->view, i, secret, TUPLE_OF(store, *tests), &keys[i]);
  Terms secrets = secrets_of(hiding->view);
  const Term *read = track_reads(hiding, secret, guesses);
  for (size_t i = 0; read && i < count; i++) {
    const Procedure *procedure = &hiding->view->procedures.items[i];

    EACH (j, guesses[i]) {
      Term test = guesses[i].items[j];
      Term known = secret_at(read[i], keys[i].items[j]);
      Term matters = use_condition(procedure_effects(procedure), test, TUPLE_OF(store, secrets));
      PUSH(&store->arena, added[i], term_and(term_and(matters, test), term_not(known)));
      PUSH(&store->arena, *tests, test);
      PUSH(&store->arena, *answers, term_and(test, known));
    }
  }
}

bool blame_guesses(Hiding *hiding, Terms *events, Term *read) {
  Store *store = hiding->search->store;
  size_t count = hiding->view->procedures.count;
  Terms secrets = secrets_of(hiding->view), tests = {0}, answers = {0};
  Terms *added = NEW_ARRAY(&store->arena, Terms, count);
  Term all = store->no;
  for (size_t i = 0; i < count; i++) all = term_pair(all, TUPLE_OF(store, events[i]));
  all = sources_of(hiding->view, all);
  EACH (i, secrets)
    if (term_mentions(all, secrets.items[i]))
      blame_secret(hiding, secrets.items[i], added, &tests, &answers);
  *read = term_pair(TUPLE_OF(store, tests), TUPLE_OF(store, answers));
  for (size_t i = 0; i < count; i++) {
    EACH (j, events[i])
      events[i].items[j] = term_substitute(events[i].items[j], (*read)->args[0], (*read)->args[1]);
    EACH (j, added[i]) PUSH(&store->arena, events[i], added[i].items[j]);
  }
  return tests.count;
}

bool blame_start(const Hiding *hiding, Terms *events, Term *invariant) {
  const MachineView *view = hiding->view;
  Store *store = hiding->search->store;
  Terms secrets = secrets_of(view);
  Term changing = term_pair(view->state, machine_transient(view)), before = *invariant;
  for (size_t i = 1; i < view->procedures.count; i++) {
    size_t kept = 0;
    EACH (j, events[i]) {
      Term fixed = event_guard(events[i].items[j], changing);
      if (term_is_true(lucky_part(fixed, TUPLE_OF(store, secrets), true))) {
        events[i].items[kept++] = events[i].items[j];
        continue;
      }
      terms_add(&store->arena, &events[0], fixed);
      *invariant = term_and(*invariant, term_not(fixed));
    }
    events[i].count = kept;
  }
  return *invariant != before;
}

// A condition on one or two entries of the state's tables.
typedef struct {
  size_t count;
  size_t sets[2]; // the leaves that hold their keys
  Term keys[2];   // variables
  Term condition;
} Clash;

// Whether a call stores a cell at the keys that it adds to the set.
static bool is_drawn_lazily(const MachineView *view, size_t index, size_t leaf, Term key) {
  Term cells = tape_values(term_store(key), view->procedures.items[index].outcome.tape);
  Writes own = {0}, stored = {0};
  bool added = false, drawn = false;
  find_writes(view, index, leaf, &own);
  EACH (i, *view->state) find_writes(view, index, i, &stored);
  EACH (i, own) added |= own.items[i].key == key;
  EACH (i, stored)
    drawn |= stored.items[i].key == key && term_mentions(stored.items[i].value, cells);
  return added && drawn;
}

static bool add_entry(const MachineView *view, size_t index, Term lookup, Clash *clash,
                      Term *asked) {
  EACH (leaf, *view->state) {
    if (view->state->args[leaf] != lookup->args[0] || lookup->args[0]->sort->kind != SORT_SET ||
        !is_drawn_lazily(view, index, leaf, lookup->args[1]))
      continue;
    if (clash->count == 2) return false;
    clash->sets[clash->count] = leaf;
    clash->keys[clash->count] = term_variable(lookup->args[1]->sort, "key");
    asked[clash->count++] = lookup->args[1];
    clash->condition = term_given(clash->condition, lookup, true);
  }
  return true;
}

// What the event says if all that it looks up is on record, whatever the arguments of the call.
static bool find_clash(const MachineView *view, size_t index, Term event, Clash *clash) {
  Store *store = term_store(event);
  Terms lookups = subterms(event, OP_SELECT);
  Term asked[2];
  *clash = (Clash){.condition = event};
  EACH (i, lookups)
    if (!add_entry(view, index, lookups.items[i], clash, asked)) return false;
  Term condition = clash->condition, kept = store->yes;
  if (clash->count == 2 && asked[0]->sort == asked[1]->sort) {
    Term same = term_equal(asked[0], asked[1]);
    if (context_proves(view->context, term_not(term_and(same, event)), EFFORT_QUICK))
      kept = term_not(term_equal(clash->keys[0], clash->keys[1]));
    if (!term_is_true(kept)) condition = term_given(condition, same, false);
  }
  // A key that is a tuple is replaced part by part, and so would be every other constant.
  for (size_t i = 0; i < clash->count; i++) {
    Terms parts = leaves_in(asked[i]), variables = leaves_in(clash->keys[i]);
    EACH (j, parts)
      if (!term_is_constant(parts.items[j]))
        condition = term_substitute(condition, parts.items[j], variables.items[j]);
  }
  bool reads_entry = false;
  for (size_t i = 0; i < conjunct_count(condition); i++) {
    Term part = conjunct_at(condition, i);
    if (term_mentions(part, machine_transient(view))) continue;
    kept = term_and(kept, part);
    Terms reads = subterms(part, OP_SELECT);
    EACH (j, reads)
      reads_entry |= reads.items[j]->sort != store->boolean &&
                     term_mentions(reads.items[j]->args[0], view->state);
  }
  clash->condition = kept;
  return clash->count && reads_entry;
}

// Appends the ways in which the procedure completes the clash. `keys` has the first `chosen`; one
// that is NULL stands for an older entry.
static void add_completions(const MachineView *view, size_t index, const Clash *clash, Term *keys,
                            size_t chosen, Term when, Terms *events) {
  Store *store = term_store(when);
  if (chosen < clash->count) {
    Term set = index ? view->state->args[clash->sets[chosen]]
                     : term_zero(view->state->args[clash->sets[chosen]]->sort);
    Writes writes = {0};
    find_writes(view, index, clash->sets[chosen], &writes);
    EACH (i, writes) {
      keys[chosen] = writes.items[i].key;
      Term news = term_and(writes.items[i].when, term_not(term_select(set, keys[chosen])));
      add_completions(view, index, clash, keys, chosen + 1, term_and(when, news), events);
    }
    keys[chosen] = NULL;
    if (index && clash->count == 2 && (!chosen || keys[0]))
      add_completions(view, index, clash, keys, chosen + 1, when, events);
    return;
  }
  Term condition =
      term_substitute(clash->condition, view->state, view->procedures.items[index].next);
  for (size_t i = 0; i < clash->count; i++)
    if (keys[i]) condition = term_substitute(condition, clash->keys[i], keys[i]);
  for (size_t i = 0; i < conjunct_count(when); i++)
    condition = term_given(condition, conjunct_at(when, i), true);
  for (size_t i = 0; i < clash->count; i++) {
    if (keys[i]) continue;
    Term older = term_select(view->state->args[clash->sets[i]], clash->keys[i]);
    condition = term_and(older, term_given(condition, older, true));
    condition = term_not(term_forall(clash->keys[i], term_not(condition)));
  }
  if (!term_is_false(condition)) terms_add(&store->arena, events, term_and(when, condition));
}

bool blame_entries(const Hiding *hiding, Terms *events, Term *invariant) {
  const MachineView *view = hiding->view;
  Store *store = hiding->search->store;
  VECTOR(Clash) clashes = {0};
  for (size_t i = 1; i < view->procedures.count; i++) {
    size_t kept = 0;
    EACH (j, events[i]) {
      Clash clash;
      if (!find_clash(view, i, events[i].items[j], &clash)) {
        events[i].items[kept++] = events[i].items[j];
        continue;
      }
      Term recorded = clash.condition;
      for (size_t k = 0; k < clash.count; k++)
        recorded = term_and(recorded, term_select(view->state->args[clash.sets[k]], clash.keys[k]));
      Term never = term_forall(term_tuple(store, clash.count, clash.keys), term_not(recorded));
      if (term_and(*invariant, never) != *invariant) PUSH(&store->arena, clashes, clash);
      *invariant = term_and(*invariant, never);
    }
    events[i].count = kept;
  }
  EACH (i, view->procedures)
    EACH (j, clashes)
      add_completions(view, i, &clashes.items[j], (Term[2]){NULL, NULL}, 0, store->yes, &events[i]);
  return clashes.count;
}
