// What depends on what, in a machine.
#include "prhl/search/events/events.h"
#include "prhl/search/words/show.h"

Terms secrets_of(const MachineView *view) {
  return leaves_in(term_tuple(context_store(view->context), 2, machine_lasting(view)->args + 1));
}

Term randomness_of(const MachineView *view) {
  Store *store = context_store(view->context);
  Terms all = secrets_of(view);
  for (size_t i = 1; i < view->procedures.count; i++)
    term_leaves(&store->arena, tape_values(store, view->procedures.items[i].outcome.tape), &all);
  return TUPLE_OF(store, all);
}

Term sources_of(const MachineView *view, Term term) {
  Store *store = term_store(term);
  Terms sources = {0};
  bool *reached = NEW_ARRAY(&store->arena, bool, view->state->count);
  PUSH(&store->arena, sources, term);
  for (size_t seen = 0; seen < sources.count;) {
    Term news = term_tuple(store, sources.count - seen, sources.items + seen);
    seen = sources.count;
    EACH (j, *view->state) {
      if (reached[j] || !term_mentions(news, view->state->args[j])) continue;
      reached[j] = true;
      EACH (i, view->procedures)
        PUSH(&store->arena, sources, view->procedures.items[i].next->args[j]);
    }
  }
  return TUPLE_OF(store, sources);
}

Term sources_of_answers(const MachineView *view) {
  Store *store = context_store(view->context);
  Term seen = store->no;
  EACH (i, view->procedures) {
    const Outcome *outcome = &view->procedures.items[i].outcome;
    seen = TUPLE(store, seen, outcome->ok, outcome->value, tape_domains(store, outcome->tape));
  }
  return sources_of(view, seen);
}

Term sources_of_charges(const MachineView *view) {
  Term charges = context_store(view->context)->no;
  EACH (i, view->procedures) charges = term_pair(charges, view->procedures.items[i].charges);
  return sources_of(view, charges);
}

Term shown_when(const Procedure *procedure, Term cell) {
  return use_condition(term_pair(procedure->outcome.ok, procedure->outcome.value), cell, cell);
}

Term those_in(Terms terms, Term scope, bool mentioned) {
  Store *store = term_store(scope);
  Terms kept = {0};
  EACH (i, terms)
    if (term_mentions(scope, terms.items[i]) == mentioned)
      PUSH(&store->arena, kept, terms.items[i]);
  return TUPLE_OF(store, kept);
}

// One write for each branch of the value, but those that leave the old one.
static void add_write(Write write, Term old, Writes *writes) {
  Term value = write.value;
  if (value == old || term_is_false(write.when)) return;
  Term choice = value->op == OP_CONCAT ? value->args[0] : value;
  if (choice->op != OP_IF || !term_mentions(value, old)) {
    PUSH(&term_store(old)->arena, *writes, write);
    return;
  }
  for (size_t i = 1; i <= 2; i++) {
    Term taken = i == 1 ? choice->args[0] : term_not(choice->args[0]);
    Term branch = choice == value ? value->args[i] : term_given(value, taken, true);
    add_write((Write){write.procedure, term_and(write.when, taken), write.key, branch}, old,
              writes);
  }
}

static bool same_write(Write a, Write b) {
  return a.when == b.when && a.key == b.key && a.value == b.value;
}

static bool table_writes(size_t index, Term table, Term start, Writes *writes) {
  Store *store = term_store(table);
  if (table == start) return true;
  if (table->op == OP_STORE) {
    if (!table_writes(index, table->args[0], start, writes)) return false;
    add_write((Write){index, store->yes, table->args[1], table->args[2]},
              term_select(table->args[0], table->args[1]), writes);
    return true;
  }
  Writes branches[2] = {{0}, {0}};
  if (table->op != OP_IF || !table_writes(index, table->args[1], start, &branches[0]) ||
      !table_writes(index, table->args[2], start, &branches[1]))
    return false;
  size_t shared = 0;
  for (; shared < branches[0].count && shared < branches[1].count &&
         same_write(branches[0].items[shared], branches[1].items[shared]);
       shared++)
    PUSH(&store->arena, *writes, branches[0].items[shared]);
  for (size_t side = 0; side < 2; side++)
    for (size_t i = shared; i < branches[side].count; i++) {
      Write write = branches[side].items[i];
      write.when = term_and(write.when, side ? term_not(table->args[0]) : table->args[0]);
      PUSH(&store->arena, *writes, write);
    }
  return true;
}

bool find_writes(const MachineView *view, size_t index, size_t leaf, Writes *writes) {
  Store *store = context_store(view->context);
  Term now = view->state->args[leaf], next = view->procedures.items[index].next->args[leaf];
  if (sort_is_table(now->sort))
    return table_writes(index, next, index ? now : term_zero(now->sort), writes);
  add_write((Write){index, store->yes, term_tuple(store, 0, NULL), next}, now, writes);
  return true;
}

// ", and k flows into the answer of peek", or NULL.
static const char *describe_flow(Search *search, const MachineView *view, Term secret) {
  for (size_t i = 1; i < view->procedures.count; i++) {
    const Outcome *outcome = &view->procedures.items[i].outcome;
    const char *way = term_mentions(sources_of(view, outcome->value), secret) ? "the answer"
                      : term_mentions(sources_of(view, outcome->ok), secret)  ? "a failure"
                                                                              : NULL;
    if (way)
      return arena_format(search->arena, "%s flows into %s of %s", show(search, secret, NULL), way,
                          view->procedures.items[i].oracle->name);
  }
  return NULL;
}

const char *describe_event(Search *search, const MachineView *view, size_t index, Term event) {
  enum { FLOWS_SHOWN = 3 };
  Text text = {.arena = search->arena};
  name_machine(search, "", view);
  text_format(&text, "%s sets %s if %s",
              index ? view->procedures.items[index].oracle->name : "the set-up", view->flag,
              show(search, event, NULL));
  Term own = tape_values(search->store, view->procedures.items[index].outcome.tape);
  Term secrets = those_in(leaves_in(randomness_of(view)), sources_of(view, event), true);
  for (size_t i = 0, shown = 0; i < secrets->count && shown < FLOWS_SHOWN; i++) {
    bool fresh = index && term_mentions(own, secrets->args[i]);
    const char *flow = fresh ? NULL : describe_flow(search, view, secrets->args[i]);
    if (flow) text_format(&text, shown++ ? ", and %s" : "; %s", flow);
  }
  return text_string(&text);
}
