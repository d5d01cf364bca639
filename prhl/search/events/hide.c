// The order of the steps, up to the machine in which each charge draws the secrets anew.
#include "prhl/search/events/events.h"

enum { STEPS_LIMIT = 48 };

// Freezes what still holds a secret. The other leaves stay, since facts may rest on them.
static void drop_retired(Hiding *hiding) {
  const MachineView *view = hiding->view;
  Store *store = hiding->search->store;
  Term unseen = those_in(leaves_in(randomness_of(view)), sources_of_answers(view), false);
  Term live = term_pair(sources_of_answers(view), sources_of_charges(view));
  unseen = term_pair(unseen, those_in(hiding->retired, live, false));
  Terms kept = {0}, facts = {0};
  EACH (i, *view->state)
    if (!term_mentions(sources_of(view, view->state->args[i]), unseen))
      PUSH(&store->arena, kept, view->state->args[i]);
  Term dropped = term_pair(unseen, those_in(leaves_in(view->state), TUPLE_OF(store, kept), false));
  EACH (i, hiding->facts)
    if (!term_mentions(hiding->facts.items[i], dropped))
      PUSH(&store->arena, facts, hiding->facts.items[i]);
  hiding->facts = facts;
  hiding_move(hiding, machine_keep(hiding->machine, TUPLE_OF(store, kept)));
}

// False if `shown` is asked for and makes no difference.
static bool draw_last(Hiding *hiding, bool shown) {
  Term secrets = those_in(secrets_of(hiding->view), sources_of_charges(hiding->view), true);
  Term seen = sources_of_answers(hiding->view);
  Terms candidates = hiding->facts, marks = {0};
  bool differs = hiding->masked.count;
  EACH (i, *secrets) {
    Term secret = secrets->args[i];
    size_t leaves = hiding->view->state->count;
    bool read = term_mentions(seen, secret), optional = read && !sort_is_table(secret->sort);
    if ((optional && !shown) || !hiding_move(hiding, defer_secret(hiding->machine, secret)))
      continue;
    differs |= optional;
    if (read) PUSH(hiding->search->arena, marks, hiding->view->state->args[leaves]);
  }
  if (shown && !differs) return false;
  EACH (i, marks) add_set_candidates(hiding->view, marks.items[i], &candidates);
  learn_facts(hiding, candidates);
  return true;
}

// A cell that a field holds may be hidden on some paths, or for a while.
static void hope_for_fields(Hiding *hiding) {
  const MachineView *view = hiding->view;
  Term charged = sources_of_charges(view),
       unseen = those_in(leaves_in(view->state), sources_of_answers(view), false);
  for (size_t i = 1; i < view->procedures.count; i++) {
    const Procedure *procedure = &view->procedures.items[i];
    Terms cells = leaves_in(tape_values(hiding->search->store, procedure->outcome.tape));
    EACH (j, *view->state) {
      Term leaf = view->state->args[j], held = those_in(cells, procedure->next->args[j], true);
      if (!term_mentions(charged, leaf) ||
          (leaf->sort->kind == SORT_SET && !term_mentions(leaf, unseen)))
        continue;
      EACH (k, *held)
        if (!term_is_true(shown_when(procedure, held->args[k])))
          terms_add(hiding->search->arena, &hiding->masked, held->args[k]);
    }
  }
}

// The points that the flag reads in every call are drawn at the start, and the others at first use.
static bool fix_points(Hiding *hiding) {
  const MachineView *view = hiding->view;
  Term changing = term_pair(view->state, machine_transient(view));
  bool fixed = false;
  EACH (i, view->world.tables) {
    Term table = view->world.tables.items[i], flags = table;
    EACH (j, view->procedures) flags = term_pair(flags, view->procedures.items[j].sets_flag);
    Terms lookups = lookups_in(flags, table);
    EACH (j, lookups)
      if (!term_mentions(lookups.items[j], changing))
        fixed |= hiding_move(hiding,
                             machine_reprogram(hiding->machine, table, lookups.items[j]->args[1]));
    if (fixed) hiding_move(hiding, defer_secret(hiding->machine, table));
  }
  return fixed;
}

const Machine *hide_secrets(Search *search, const Machine *machine, Blame blame, bool shown) {
  Hiding hiding = {search, .machine = NULL};
  hiding_move(&hiding, machine_forget(machine));
  if (blame == BLAME_ENTRIES && shown && !fix_points(&hiding)) return NULL;
  if (!silence(&hiding, blame)) return NULL;
  if (blame != BLAME_GUESSES) hiding_move(&hiding, machine_forget(hiding.machine));
  if (blame != BLAME_ENTRIES) split_secrets(&hiding);
  shown = shown && blame != BLAME_ENTRIES;
  if (shown) hope_for_fields(&hiding);
  for (size_t steps = 0; steps < STEPS_LIMIT; steps++)
    if (!hoist_cell(&hiding) && !sample_set(&hiding) && !record_leaf(&hiding)) break;
  drop_idle_secrets(&hiding, TUPLE_OF(search->store, hiding.masked));
  drop_retired(&hiding);
  return draw_last(&hiding, shown) ? hiding.machine : NULL;
}
