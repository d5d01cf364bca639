// Hidden values in the state are written as functions of the secrets, and of what the adversary
// knew when they were stored.
#include "prhl/search/events/events.h"

static Term last_leaf(const Hiding *hiding) {
  return hiding->view->state->args[hiding->view->state->count - 1];
}

// A leaf with these next values, in which `leaf` stands for it: one that the state has, or a new
// one.
static Term leaf_with(Hiding *hiding, Term leaf, const Term *nexts) {
  const MachineView *view = hiding->view;
  EACH (j, *view->state) {
    bool same = view->state->args[j]->sort == leaf->sort;
    for (size_t i = 0; same && i < view->procedures.count; i++)
      same = term_substitute(nexts[i], leaf, view->state->args[j]) ==
             view->procedures.items[i].next->args[j];
    if (same) return view->state->args[j];
  }
  if (!hiding_move(hiding, machine_extend(hiding->machine, leaf, nexts)))
    store_give_up(hiding->search->store, false, "a record of earlier calls could not be kept");
  return last_leaf(hiding);
}

// The leaf that these writes make, from 0 or empty.
static Term leaf_written(Hiding *hiding, Sort sort, const char *name, Writes writes) {
  Term leaf = term_variable(sort, name);
  Term *nexts = NEW_ARRAY(hiding->search->arena, Term, hiding->view->procedures.count);
  EACH (i, hiding->view->procedures) nexts[i] = i ? leaf : term_zero(sort);
  EACH (i, writes) {
    Write write = writes.items[i];
    Term *next = &nexts[write.procedure];
    Term written =
        write.value->sort == sort ? write.value : term_update(*next, write.key, write.value);
    *next = term_if(write.when, written, *next);
  }
  return leaf_with(hiding, leaf, nexts);
}

// The secrets and cells that no answer depends on, or that may turn out so.
static Term hidden_values(const Hiding *hiding) {
  Term unseen =
      those_in(leaves_in(randomness_of(hiding->view)), sources_of_answers(hiding->view), false);
  return term_pair(unseen, TUPLE_OF(hiding->search->store, hiding->masked));
}

static bool is_hidden(const Hiding *hiding, Term term, Term hidden) {
  return term_mentions(sources_of(hiding->view, term), hidden);
}

static Term open_conjuncts(const Hiding *hiding, Term formula, Term hidden) {
  Term kept = hiding->search->store->yes;
  for (size_t i = 0; i < conjunct_count(formula); i++)
    if (!is_hidden(hiding, conjunct_at(formula, i), hidden))
      kept = term_and(kept, conjunct_at(formula, i));
  return kept;
}

// With one branch in the place of the choice, if that makes no difference.
static Term decided(const Context *context, Term term, const void *data) {
  Term choice = data, simpler = term;
  for (size_t i = 1; i <= 2 && simpler == term && choice->op == OP_IF; i++)
    simpler = if_equal(context, term, term_substitute(term, choice, choice->args[i]));
  return simpler;
}

// The key under which a table stores the cell; or else the number of the call.
static Occasion name_for(Hiding *hiding, size_t index, Term cell, Term hidden) {
  Store *store = hiding->search->store;
  Term charged = sources_of_charges(hiding->view);
  EACH (j, *hiding->view->state) {
    Writes writes = {0};
    Term leaf = hiding->view->state->args[j];
    if (leaf->sort->kind == SORT_TABLE && term_mentions(charged, leaf))
      find_writes(hiding->view, index, j, &writes);
    EACH (k, writes) {
      Write write = writes.items[k];
      Terms tests = subterms(write.when, OP_SELECT);
      bool once = false;
      EACH (l, tests) once |= tests.items[l]->args[1] == write.key;
      if (once && term_mentions(write.value, cell) &&
          !is_hidden(hiding, term_pair(write.when, write.key), hidden))
        return (Occasion){index, write.when, write.key};
    }
  }
  Term count = term_variable(store->integer, "call");
  Term *nexts = NEW_ARRAY(&store->arena, Term, hiding->view->procedures.count);
  EACH (i, hiding->view->procedures) nexts[i] = i ? count : term_zero(count->sort);
  nexts[index] = term_add(count, term_one(count->sort));
  Term when = term_not(shown_when(&hiding->view->procedures.items[index], cell));
  return (Occasion){index, when, leaf_with(hiding, count, nexts)};
}

static bool hoist(Hiding *hiding, size_t index, Term cell, Term hidden) {
  Occasion occasion = name_for(hiding, index, cell, hidden);
  if (!hiding_move(hiding, machine_hoist(hiding->machine, cell, occasion))) return false;
  Term used = last_leaf(hiding);
  Term point = term_select(hiding->view->world.tables.items[hiding->view->world.tables.count - 1],
                           occasion.key);
  if (term_mentions(cell, TUPLE_OF(hiding->search->store, hiding->masked)))
    PUSH(hiding->search->arena, hiding->masked, point->args[0]);
  Terms candidates = {0};
  add_set_candidates(hiding->view, used, &candidates);
  learn_facts(hiding, candidates);
  Term first = term_and(occasion.when, term_not(term_select(used, occasion.key)));
  return reword(hiding, decided, term_if(first, point, cell));
}

bool hoist_cell(Hiding *hiding) {
  const MachineView *view = hiding->view;
  Term hidden = hidden_values(hiding), charged = sources_of_charges(view);
  for (size_t i = 1; i < view->procedures.count; i++) {
    const Procedure *procedure = &view->procedures.items[i];
    Term stored = hiding->search->store->no;
    EACH (j, *view->state)
      if (term_mentions(charged, view->state->args[j]))
        stored = term_pair(stored, procedure->next->args[j]);
    EACH (j, procedure->outcome.tape) {
      Term cell = procedure->outcome.tape.items[j].value;
      if (term_mentions(cell, hidden) && term_mentions(stored, cell) &&
          terms_add(hiding->search->arena, &hiding->retired, cell) &&
          hoist(hiding, i, cell, hidden))
        return true;
    }
  }
  return false;
}

// Whether a conjunct of some event asks for a member of the set: any, or only under a quantifier.
static bool asks_for_member(const MachineView *view, Term set, bool any) {
  EACH (i, view->procedures)
    EACH (j, *view->procedures.items[i].charges) {
      Term event = view->procedures.items[i].charges->args[j]->args[1];
      for (size_t k = 0; k < conjunct_count(event); k++) {
        Term part = conjunct_at(event, k), none = term_negated(part);
        if (any && part->op == OP_SELECT && part->args[0] == set) return true;
        if (!none || none->op != OP_FORALL) continue;
        Term member = term_flatten(none->args[0]), meets = term_not(none->args[1]);
        for (size_t l = 0; l < conjunct_count(meets); l++) {
          Term test = conjunct_at(meets, l);
          if (test->op == OP_SELECT && test->args[0] == set &&
              term_flatten(test->args[1]) == member)
            return true;
        }
      }
    }
  return false;
}

// Drops from each event the conjuncts that read the set, but those that ask for a member.
static void forget_absences(Hiding *hiding, Term set) {
  const MachineView *view = hiding->view;
  Store *store = hiding->search->store;
  Revision *revisions = NEW_ARRAY(&store->arena, Revision, view->procedures.count);
  EACH (i, view->procedures) {
    const Procedure *procedure = &view->procedures.items[i];
    Terms events = {0};
    EACH (j, *procedure->charges) {
      Term event = procedure->charges->args[j]->args[1], kept = store->yes;
      for (size_t k = 0; k < conjunct_count(event); k++)
        if (!term_mentions(conjunct_at(event, k), set) || conjunct_at(event, k)->op == OP_SELECT)
          kept = term_and(kept, conjunct_at(event, k));
      PUSH(&store->arena, events, TUPLE(store, kept));
    }
    revisions[i] = (Revision){procedure->outcome.ok, procedure->outcome.value, procedure->next,
                              TUPLE_OF(store, events)};
  }
  hiding_move(hiding, machine_rewrite(hiding->machine, revisions));
}

static bool sample(Hiding *hiding, size_t leaf, Term hidden) {
  Writes writes = {0};
  Occasions occasions = {0};
  EACH (i, hiding->view->procedures)
    if (!find_writes(hiding->view, i, leaf, &writes)) return false;
  EACH (i, writes) {
    Write write = writes.items[i];
    Term when = open_conjuncts(hiding, term_and(write.when, write.value), hidden);
    size_t j = 0;
    while (j < occasions.count &&
           (occasions.items[j].procedure != write.procedure || occasions.items[j].key != write.key))
      j++;
    if (j < occasions.count)
      occasions.items[j].when = term_or(occasions.items[j].when, when);
    else if (!term_is_false(when))
      PUSH(hiding->search->arena, occasions, (Occasion){write.procedure, when, write.key});
  }
  size_t next = hiding->view->state->count;
  if (!hiding_move(hiding, machine_sample(hiding->machine, leaf, occasions))) return false;
  EACH (i, occasions) {
    next += 2;
    for (size_t j = leaves_in(occasions.items[i].key).count; j > 0; j--)
      PUSH(hiding->search->arena, hiding->samples, hiding->view->state->args[next++]);
  }
  return true;
}

bool sample_set(Hiding *hiding) {
  Term hidden = hidden_values(hiding), shown = sources_of_answers(hiding->view);
  EACH (i, *hiding->view->state) {
    Term set = hiding->view->state->args[i];
    if (set->sort->kind != SORT_SET) continue;
    bool secret = !term_mentions(shown, set) && is_hidden(hiding, set, hidden);
    if (!asks_for_member(hiding->view, set, secret) ||
        !terms_add(hiding->search->arena, &hiding->retired, set))
      continue;
    if (secret) forget_absences(hiding, set);
    if (sample(hiding, i, hidden)) return true;
  }
  return false;
}

// What is kept of one write: whether it was the last at a key, and what its variables were then.
typedef struct {
  Term made;
  Term from, to; // the variables and the parts of the key, and their records at `key`
  Term key;
} Record;

static Term recalled(Record record, Term term) {
  return term_substitute(term, record.from, record.to);
}

static Record keep_record(Hiding *hiding, Writes writes, size_t site, Term key, bool table) {
  Store *store = hiding->search->store;
  Write write = writes.items[site];
  const Procedure *procedure = &hiding->view->procedures.items[write.procedure];
  Terms from = {0}, to = {0}, parts = leaves_in(write.key), variables = leaves_in(key);
  EACH (i, parts)
    if (!term_is_constant(parts.items[i]) && terms_add(&store->arena, &from, parts.items[i]))
      PUSH(&store->arena, to, variables.items[i]);
  Term arguments = term_tuple(store, procedure->oracle->frame.input_count, procedure->inputs->args);
  Term read = term_substitute(term_pair(write.value, arguments), TUPLE_OF(store, from),
                              TUPLE_OF(store, to));
  Term copied = those_in(leaves_in(term_pair(machine_transient(hiding->view), hiding->view->state)),
                         read, true);
  EACH (i, *copied) {
    Term variable = copied->args[i];
    Write copy = {write.procedure, write.when, write.key, variable};
    const char *name = arena_format(&store->arena, "earlier(%s)", variable->name);
    Term leaf = leaf_written(hiding, table ? sort_table(key->sort, variable->sort) : variable->sort,
                             name, (Writes){&copy, 1, 1});
    PUSH(&store->arena, from, variable);
    PUSH(&store->arena, to, table ? term_select(leaf, key) : leaf);
  }
  Writes marks = {0};
  EACH (i, writes) {
    Write mark = writes.items[i];
    mark.value = i == site ? store->yes : store->no;
    PUSH(&store->arena, marks, mark);
  }
  Term made = leaf_written(hiding, table ? sort_set(key->sort) : store->boolean, "written", marks);
  return (Record){made, TUPLE_OF(store, from), TUPLE_OF(store, to), key};
}

// That what else the call did or knew still stands.
static void add_record_candidates(const Hiding *hiding, size_t leaves, Write write, Record record,
                                  Terms *candidates) {
  const MachineView *view = hiding->view;
  Store *store = hiding->search->store;
  Term changing = term_pair(machine_transient(view), view->state);
  Term blank = term_variable(record.from->sort, "recorded");
  Terms follow = {0};
  for (size_t i = 0; i < conjunct_count(write.when); i++)
    if (!term_mentions(term_substitute(conjunct_at(write.when, i), record.from, blank), changing))
      PUSH(&store->arena, follow, recalled(record, conjunct_at(write.when, i)));
  for (size_t j = 0; j < leaves; j++) {
    Term leaf = view->state->args[j];
    Writes others = {0};
    if (!term_mentions(leaf, TUPLE_OF(store, hiding->retired)) &&
        !term_mentions(leaf, TUPLE_OF(store, hiding->samples)))
      find_writes(view, write.procedure, j, &others);
    EACH (k, others) {
      Term entry = term_pair(others.items[k].key, others.items[k].value);
      if (leaf->sort == store->integer && term_mentions(record.from, leaf)) {
        Term earlier = term_below(recalled(record, leaf), leaf);
        PUSH(&store->arena, follow, earlier);
        EACH (l, *record.to)
          if (record.to->args[l]->sort == store->boolean)
            PUSH(&store->arena, follow, term_implies(record.to->args[l], earlier));
      } else if (!term_mentions(term_substitute(entry, record.from, blank), changing)) {
        entry = recalled(record, entry);
        PUSH(&store->arena, follow, term_equal(secret_at(leaf, entry->args[0]), entry->args[1]));
      }
    }
  }
  EACH (i, follow)
    PUSH(
        &store->arena, *candidates,
        term_forall(record.key, term_implies(secret_at(record.made, record.key), follow.items[i])));
  add_set_candidates(view, record.made, candidates);
}

static Term replaced(const Context *context, Term term, const void *data) {
  (void)context;
  Term pair = data;
  return term_substitute(term, pair->args[0], pair->args[1]);
}

static bool record(Hiding *hiding, size_t index, Writes writes) {
  Store *store = hiding->search->store;
  Term leaf = hiding->view->state->args[index];
  size_t leaves = hiding->view->state->count;
  bool table = sort_is_table(leaf->sort);
  Term key = table ? term_variable(leaf->sort->parts[0], "key") : term_tuple(store, 0, NULL);
  Term value = secret_at(hiding->view->procedures.items[0].next->args[index], key);
  Terms candidates = {0}, marks = {0};
  EACH (i, writes) {
    Record kept = keep_record(hiding, writes, i, key, table);
    value = term_if(secret_at(kept.made, key), recalled(kept, writes.items[i].value), value);
    add_record_candidates(hiding, leaves, writes.items[i], kept, &candidates);
    PUSH(&store->arena, marks, kept.made);
  }
  if (table) value = term_lambda(key, value);
  if (!hiding_move(hiding, machine_assume(hiding->machine, term_equal(leaf, value))) ||
      !reword(hiding, replaced, term_pair(leaf, value)))
    return false;
  learn_facts(hiding, candidates);
  EACH (i, marks) settle_lookups(hiding, marks.items[i]);
  return true;
}

// Whether the leaf is written from a secret or is a sample, and reads no other that is hidden.
static bool is_ready(const Hiding *hiding, size_t leaf, Term hidden, Writes *writes) {
  const MachineView *view = hiding->view;
  Store *store = hiding->search->store;
  Term values = view->procedures.items[0].next->args[leaf], places = store->no;
  for (size_t i = 1; i < view->procedures.count; i++)
    if (!find_writes(view, i, leaf, writes)) return false;
  EACH (i, *writes) {
    values = term_pair(values, writes->items[i].value);
    places = TUPLE(store, places, writes->items[i].when, writes->items[i].key);
  }
  if (term_mentions(values, view->state->args[leaf])) return false;
  Term unseen = those_in(leaves_in(hidden), sources_of_answers(view), false);
  return (term_mentions(values, hidden) ||
          term_mentions(view->state->args[leaf], TUPLE_OF(store, hiding->samples))) &&
         !is_hidden(hiding, term_pair(places, those_in(leaves_in(view->state), values, true)),
                    unseen);
}

bool record_leaf(Hiding *hiding) {
  Term hidden = hidden_values(hiding), charged = sources_of_charges(hiding->view);
  for (size_t i = 0; i < hiding->view->state->count; i++) {
    Term leaf = hiding->view->state->args[i];
    Writes writes = {0};
    if (leaf->sort->kind != SORT_SET && term_mentions(charged, leaf) &&
        is_ready(hiding, i, hidden, &writes) &&
        terms_add(hiding->search->arena, &hiding->retired, leaf) && record(hiding, i, writes))
      return true;
  }
  return false;
}
