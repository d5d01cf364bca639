// From a game with a flag to one that answers as if no event happened, and is charged for them.
#include "prhl/search/events/events.h"

#include <string.h>

enum { EVENTS_LIMIT = 256 };

static bool is_denial(Term formula) { return formula->op == OP_SUM && formula->constant->sign; }

// Whether the formula asks for some coincidence, and not only that there be none.
static bool asks_for_luck(Term formula, Term random, bool positive) {
  if (!term_mentions(formula, random)) return false;
  Term denied = term_negated(formula);
  if (denied) return asks_for_luck(denied, random, !positive);
  if (formula->op != OP_AND)
    return positive || (formula->op != OP_ZERO && formula->op != OP_SAME &&
                        formula->op != OP_SELECT && formula->op != OP_VARIABLE);
  EACH (i, *formula)
    if (asks_for_luck(formula->args[i], random, positive)) return true;
  return false;
}

Term lucky_part(Term event, Term random, bool lucky) {
  Term part = term_store(event)->yes;
  for (size_t i = 0; i < conjunct_count(event); i++)
    if (asks_for_luck(conjunct_at(event, i), random, true) == lucky)
      part = term_and(part, conjunct_at(event, i));
  return part;
}

// Adds a conjunction to a union, unless another covers it, and drops those that it covers.
static void absorb(Terms *events, Term event) {
  if (term_is_false(event)) return;
  size_t kept = 0;
  EACH (i, *events)
    if (term_and(events->items[i], event) == event) return;
  EACH (i, *events)
    if (term_and(events->items[i], event) != events->items[i])
      events->items[kept++] = events->items[i];
  events->count = kept;
  PUSH(&term_store(event)->arena, *events, event);
}

static Terms conjunctions(Term formula, Term random) {
  Terms events = {0};
  Term denied = term_negated(formula);
  bool lucky = asks_for_luck(formula, random, true);
  if (lucky && denied && denied->op == OP_AND) {
    EACH (i, *denied) {
      Terms more = conjunctions(term_not(denied->args[i]), random);
      EACH (j, more) absorb(&events, more.items[j]);
    }
    return events;
  }
  bool product = lucky && formula->op == OP_AND;
  absorb(&events, product ? term_store(formula)->yes : formula);
  for (size_t i = 0; product && i < formula->count; i++) {
    Terms more = conjunctions(formula->args[i], random), both = {0};
    if (events.count * more.count > EVENTS_LIMIT) continue;
    EACH (j, events)
      EACH (k, more) absorb(&both, term_and(events.items[j], more.items[k]));
    events = both;
  }
  return events;
}

// Conjunctions, one of which holds just where the formula does.
static Terms split_events(Term formula, Term random) {
  Terms all = conjunctions(formula, random), events = {0};
  // One coincidence is one event, on whichever path it is met.
  EACH (i, all) {
    Term luck = lucky_part(all.items[i], random, true), guard = term_store(formula)->no;
    EACH (j, all)
      if (lucky_part(all.items[j], random, true) == luck)
        guard = term_or(guard, lucky_part(all.items[j], random, false));
    terms_add(&term_store(formula)->arena, &events, term_and(luck, guard));
  }
  return events;
}

// The term as it is where no event happens, without their tests if that can be shown.
static Term quieted(const Context *context, Term term, Terms events, Term random) {
  EACH (i, events) {
    Term luck = lucky_part(events.items[i], random, true);
    Term guard = lucky_part(events.items[i], random, false);
    for (size_t j = conjunct_count(luck); j-- > 0;) {
      Term test = conjunct_at(luck, j), atom = term_positive(test);
      if (term_is_constant(test) || !term_mentions(term, atom)) continue;
      Term simpler = if_equal(context, term, term_given(term, test, false));
      if (simpler == term && !is_denial(test))
        simpler =
            if_equal(context, term, term_substitute(term, test, term_and(test, term_not(guard))));
      term = simpler;
    }
  }
  return term;
}

static Term given_all(Term term, Term formula) {
  for (size_t i = 0; i < conjunct_count(formula); i++)
    term = term_given(term, conjunct_at(formula, i), true);
  return term;
}

typedef struct {
  const MachineView *view;
  Term flags, random, invariant;
  Term read; // see `blame_guesses`
} Silence;

static Term unflagged(const Silence *silence, Term term) {
  return term_substitute(term, silence->flags, term_zero(silence->flags->sort));
}

// After a failure nothing matters, so a call that fails is made to change nothing.
static Revision revision_of(const Silence *silence, size_t index, Terms events, Terms tests) {
  const MachineView *view = silence->view;
  Store *store = context_store(view->context);
  const Procedure *procedure = &view->procedures.items[index];
  Term known = index ? silence->invariant : store->yes;
  EACH (i, events) known = term_and(known, term_not(events.items[i]));
  const Context *context = context_assume(call_context(view, index), known);
  Term effects =
      term_substitute(procedure_effects(procedure), silence->read->args[0], silence->read->args[1]);
  const Term *parts = unflagged(silence, effects)->args;
  Term ok = quieted(context, parts[0], tests, silence->random);
  ok = if_equal(context, ok, store->yes);
  context = context_assume(context, ok);
  Term value = quieted(context, given_all(parts[1], ok), tests, silence->random);
  Terms next = leaves_in(parts[4]);
  EACH (i, next) {
    Term leaf = view->state->args[i];
    if (term_mentions(leaf, silence->flags)) {
      next.items[i] = store->no;
      continue;
    }
    next.items[i] = quieted(context, given_all(next.items[i], ok), tests, silence->random);
    if (index) next.items[i] = term_if(ok, next.items[i], leaf);
  }
  return (Revision){ok, term_if(ok, value, term_zero(value->sort)), TUPLE_OF(store, next),
                    TUPLE_OF(store, events)};
}

// The randomness, and the leaves whose values come from it.
static Term random_values(const MachineView *view, Term flags) {
  Term drawn = randomness_of(view), random = drawn;
  EACH (i, *view->state) {
    Term leaf = view->state->args[i];
    Term values = term_store(leaf)->no;
    EACH (j, view->procedures) {
      Writes writes = {0};
      if (!find_writes(view, j, i, &writes)) values = term_pair(values, leaf);
      EACH (k, writes)
        values = TUPLE(term_store(leaf), values, writes.items[k].key, writes.items[k].value);
    }
    if (!term_mentions(leaf, flags) && term_mentions(sources_of(view, values), drawn))
      random = term_pair(random, leaf);
  }
  return random;
}

static Term flags_of(const MachineView *view) {
  Store *store = context_store(view->context);
  Terms flags = {0};
  EACH (i, *view->state) {
    Term leaf = view->state->args[i];
    if (leaf->sort == store->boolean && !strcmp(leaf->name, view->flag))
      PUSH(&store->arena, flags, leaf);
  }
  return TUPLE_OF(store, flags);
}

bool silence(Hiding *hiding, Blame blame) {
  Store *store = hiding->search->store;
  const MachineView *view = hiding->view;
  Term flags = flags_of(view), nothing = term_tuple(store, 0, NULL);
  Silence silence = {view, flags, random_values(view, flags),
                     term_equal(flags, term_zero(flags->sort)), term_pair(nothing, nothing)};
  size_t count = view->procedures.count;
  Terms *tests = NEW_ARRAY(&store->arena, Terms, count),
        *events = NEW_ARRAY(&store->arena, Terms, count);
  EACH (i, view->procedures) {
    tests[i] =
        split_events(unflagged(&silence, view->procedures.items[i].sets_flag), silence.random);
    EACH (j, tests[i]) PUSH(&store->arena, events[i], tests[i].items[j]);
  }
  if (blame == BLAME_GUESSES && !blame_guesses(hiding, events, &silence.read)) return false;
  if (blame == BLAME_ENTRIES && !blame_entries(hiding, events, &silence.invariant)) return false;
  if (blame == BLAME_START && !blame_start(hiding, events, &silence.invariant)) return false;
  silence.view = hiding->view;
  Revision *revisions = NEW_ARRAY(&store->arena, Revision, count);
  for (size_t i = 0; i < count; i++)
    revisions[i] =
        revision_of(&silence, i, events[i], blame == BLAME_GUESSES ? events[i] : tests[i]);
  return hiding_move(hiding, machine_charge(hiding->machine, silence.invariant, revisions));
}

const Machine *until_first_win(const Machine *machine) {
  const MachineView *view = machine_view(machine);
  Store *store = context_store(view->context);
  Term won = term_variable(store->boolean, view->flag);
  Term *nexts = NEW_ARRAY(&store->arena, Term, view->procedures.count);
  EACH (i, view->procedures)
    nexts[i] = term_or(i ? won : store->no, view->procedures.items[i].sets_flag);
  machine = machine_extend(machine, won, nexts);
  if (!machine) return NULL;
  view = machine_view(machine);
  won = view->state->args[view->state->count - 1];
  Revision *revisions = NEW_ARRAY(&store->arena, Revision, view->procedures.count);
  EACH (i, view->procedures) {
    const Procedure *procedure = &view->procedures.items[i];
    Term first = term_and(procedure->sets_flag, i ? term_not(won) : store->yes);
    revisions[i] = (Revision){procedure->outcome.ok, procedure->outcome.value, procedure->next,
                              TUPLE(store, first)};
  }
  return machine_charge(machine, term_not(won), revisions);
}
