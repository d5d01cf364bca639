// What holds between the calls of one machine, and what that lets it be reworded to.
#include "prhl/search/events/events.h"

bool hiding_move(Hiding *hiding, const Machine *machine) {
  if (!machine) return false;
  hiding->machine = machine;
  hiding->view = machine_view(machine);
  return true;
}

const Context *call_context(const MachineView *view, size_t index) {
  Term within =
      tape_within(context_store(view->context), view->procedures.items[index].outcome.tape);
  return context_assume(index ? view->running : view->context, within);
}

// Those of the candidates that hold after the procedure, if `known` does before.
static Terms kept_by(const MachineView *view, size_t index, Term known, Terms candidates,
                     Term unless) {
  const Context *context = NULL;
  Terms kept = {0};
  EACH (i, candidates) {
    Term before = term_or(unless, candidates.items[i]);
    Term after = term_substitute(before, view->state, view->procedures.items[index].next);
    bool holds = term_is_true(after) || (index && after == before);
    if (!holds && !context) context = context_assume(call_context(view, index), known);
    if (holds || context_proves(context, after, EFFORT_QUICK))
      PUSH(&term_store(known)->arena, kept, candidates.items[i]);
  }
  return kept;
}

Terms inductive_part(const MachineView *view, Terms candidates, Term unless) {
  Store *store = term_store(unless);
  size_t oracles = view->procedures.count - 1;
  candidates = kept_by(view, 0, store->yes, candidates, unless);
  for (size_t turn = 0, stable = 0; stable < oracles; turn++) {
    Term known = term_or(unless, term_all(store, candidates.count, candidates.items));
    Terms kept = kept_by(view, 1 + turn % oracles, known, candidates, unless);
    stable = kept.count == candidates.count ? stable + 1 : 0;
    candidates = kept;
  }
  return candidates;
}

void learn_facts(Hiding *hiding, Terms candidates) {
  Store *store = hiding->search->store;
  Terms distinct = {0};
  EACH (i, candidates)
    if (!term_is_constant(context_simplify(hiding->view->running, candidates.items[i])))
      terms_add(&store->arena, &distinct, candidates.items[i]);
  Terms kept = inductive_part(hiding->view, distinct, store->no);
  if (kept.count &&
      hiding_move(hiding, machine_assume(hiding->machine, term_all(store, kept.count, kept.items))))
    EACH (i, kept) terms_add(&store->arena, &hiding->facts, kept.items[i]);
}

static bool changes(const MachineView *view, size_t index, size_t leaf) {
  return view->procedures.items[index].next->args[leaf] != view->state->args[leaf];
}

// Whether some oracle changes both leaves.
static bool change_together(const MachineView *view, size_t leaf, size_t other) {
  for (size_t i = 1; i < view->procedures.count && leaf != other; i++)
    if (changes(view, i, leaf) && changes(view, i, other)) return true;
  return false;
}

static void relate_marks(Term set, Term other, Terms *candidates) {
  Store *store = term_store(set);
  bool table = sort_is_table(set->sort);
  Term key = table ? term_variable(set->sort->parts[0], "key") : term_tuple(store, 0, NULL);
  Term marked = secret_at(set, key);
  Terms parts = leaves_in(key), follow = {0};
  if (other->sort == set->sort) PUSH(&store->arena, follow, secret_at(other, key));
  if (other->sort == store->boolean) {
    PUSH(&store->arena, follow, other);
    PUSH(&store->arena, follow, term_not(other));
  }
  EACH (i, parts) {
    Term part = parts.items[i];
    if (part != key && other->sort == sort_set(part->sort))
      PUSH(&store->arena, follow, term_select(other, part));
    if (part->sort != store->integer || other->sort != store->integer) continue;
    PUSH(&store->arena, follow, term_below(part, other));
    PUSH(&store->arena, follow, term_at_most(part, other));
  }
  EACH (i, follow)
    PUSH(&store->arena, *candidates, term_forall(key, term_implies(marked, follow.items[i])));
}

void add_set_candidates(const MachineView *view, Term set, Terms *candidates) {
  size_t leaf = 0;
  while (view->state->args[leaf] != set) leaf++;
  EACH (i, *view->state) {
    Term other = view->state->args[i];
    if (!change_together(view, leaf, i)) continue;
    relate_marks(set, other, candidates);
    if (other->sort == set->sort) relate_marks(other, set, candidates);
  }
}

Term if_equal(const Context *context, Term term, Term other) {
  return other == term || context_proves(context, term_equal(term, other), EFFORT_QUICK) ? other
                                                                                         : term;
}

// Each conjunct as it is where the others hold.
static Term under_itself(Term event) {
  for (size_t i = 0; event->op == OP_AND && i < event->count; i++) {
    Term part = event->args[i], rest = part;
    EACH (j, *event)
      if (j != i) rest = term_and(rest, term_given(event->args[j], part, true));
    if (term_size(rest) < term_size(event)) return under_itself(rest);
  }
  return event;
}

static bool reword_parts(Hiding *hiding, Rewording rewording, const void *data, bool charges) {
  const MachineView *view = hiding->view;
  Store *store = hiding->search->store;
  Term live = term_pair(sources_of_answers(view), charges ? sources_of_charges(view) : store->no);
  Revision *revisions = NEW_ARRAY(&store->arena, Revision, view->procedures.count);
  EACH (i, view->procedures) {
    const Procedure *procedure = &view->procedures.items[i];
    const Context *context = call_context(view, i);
    Terms next = leaves_in(procedure->next), events = {0};
    EACH (j, next)
      if (next.items[j] != view->state->args[j] && term_mentions(live, view->state->args[j]))
        next.items[j] = rewording(context, next.items[j], data);
    EACH (j, *procedure->charges) {
      Term event = procedure->charges->args[j]->args[1];
      PUSH(&store->arena, events,
           TUPLE(store, charges ? rewording(context, under_itself(event), data) : event));
    }
    revisions[i] = (Revision){rewording(context, procedure->outcome.ok, data),
                              rewording(context, procedure->outcome.value, data),
                              TUPLE_OF(store, next), TUPLE_OF(store, events)};
  }
  return hiding_move(hiding, machine_rewrite(hiding->machine, revisions));
}

bool reword(Hiding *hiding, Rewording rewording, const void *data) {
  return reword_parts(hiding, rewording, data, true);
}

bool reword_answers(Hiding *hiding, Rewording rewording, const void *data) {
  return reword_parts(hiding, rewording, data, false);
}

static Term without_lookups(const Context *context, Term term, const void *data) {
  Term leaf = data;
  if (!term_mentions(term, leaf)) return term;
  if (sort_is_table(term->sort) && term->sort == leaf->sort &&
      if_equal(context, term, leaf) == leaf)
    return leaf;
  Terms lookups = lookups_in(term, leaf);
  // Outermost first, so that the others stay as they are.
  for (size_t i = lookups.count; i-- > 0;) {
    Term lookup = lookups.items[i], simpler = term;
    bool needed = term->sort == lookup->sort && term_and(term, lookup) == term;
    for (int truth = !needed; truth >= 0 && simpler == term; truth--)
      simpler = if_equal(context, term, term_given(term, lookup, truth));
    term = simpler;
  }
  return term;
}

void settle_lookups(Hiding *hiding, Term leaf) { reword(hiding, without_lookups, leaf); }
