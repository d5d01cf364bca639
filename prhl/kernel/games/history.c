// State that records what earlier calls did, so that a charge can speak of them.
#define INSIDE_KERNEL
#include "prhl/kernel/games/charge.h"

static Term append(Term tuple, Term last) {
  Store *store = term_store(tuple);
  Terms parts = {0};
  EACH (i, *tuple) PUSH(&store->arena, parts, tuple->args[i]);
  PUSH(&store->arena, parts, last);
  return TUPLE_OF(store, parts);
}

// A leaf that starts as 0, false or empty, and takes the value on that one occasion.
static void add_leaf(MachineView *view, Term leaf, size_t index, Term when, Term value) {
  Term start = term_zero(leaf->sort), next = term_if(when, value, leaf);
  view->state = append(view->state, leaf);
  EACH (i, view->procedures) {
    Term own = i == index ? next : leaf, *all = &view->procedures.items[i].next;
    *all = append(*all, i ? own : term_substitute(own, leaf, start));
  }
}

static bool is_occasion(const MachineView *view, Occasion occasion) {
  return occasion.procedure < view->procedures.count &&
         occasion.when->sort == view->context->store->boolean &&
         SIDE_CONDITION(occasion_is_local,
                        is_local(view, occasion.procedure, term_pair(occasion.when, occasion.key)));
}

// Extend.
//   the leaf is new     its next values read only what each procedure can
//   ---------------------------------------------------------------------
//   M is the same as M with that leaf
const Machine *machine_extend(const Machine *machine, Term leaf, const Term *nexts) {
  MachineView view = machine_copy(machine);
  if (leaf->op != OP_VARIABLE) return NULL;
  Term own = term_variable(leaf->sort, leaf->name);
  view.state = append(view.state, own);
  EACH (i, view.procedures) {
    Term next = term_substitute(nexts[i], leaf, own);
    if (next->sort != own->sort || !SIDE_CONDITION(extend_is_local, is_local(&view, i, next)))
      return NULL;
    view.procedures.items[i].next = append(view.procedures.items[i].next, next);
  }
  return machine_make(view);
}

// Hoist.
//   the cell is uniform     no domain reads it, nor does the choice of the key
//   --------------------------------------------------------------------------
//   M is the same as M with T[key] for the cell at each key's first use, for a random function T
const Machine *machine_hoist(const Machine *machine, Term cell, Occasion occasion) {
  MachineView view = machine_copy(machine);
  Store *store = view.context->store;
  if (!occasion.procedure || !is_occasion(&view, occasion) || cell->op != OP_VARIABLE) return NULL;
  Procedure *procedure = &view.procedures.items[occasion.procedure];
  Tape chosen = {0}, others = {0};
  if (!tape_choose(procedure->outcome.tape, TUPLE(store, cell), &chosen, &others) ||
      !SIDE_CONDITION(hoist_cell_is_uniform, cell_is_full(chosen.items[0])) ||
      !SIDE_CONDITION(hoist_cell_is_last, !term_mentions(tape_domains(store, others), cell)) ||
      !SIDE_CONDITION(hoist_key_is_blind,
                      !term_mentions(term_pair(occasion.when, occasion.key), cell)))
    return NULL;
  Term table = term_variable(sort_table(occasion.key->sort, cell->sort), cell->name);
  Term used = term_variable(sort_set(occasion.key->sort), "used");
  Term first = term_and(occasion.when, term_not(term_select(used, occasion.key)));
  const Term *effects = term_substitute(procedure_effects(procedure), cell,
                                        term_if(first, term_select(table, occasion.key), cell))
                            ->args;
  procedure_set_effects(procedure, effects, effects[4]);
  add_leaf(&view, used, occasion.procedure, occasion.when,
           term_update(used, occasion.key, store->yes));
  view.world.tables.capacity = view.world.tables.count;
  PUSH(&store->arena, view.world.tables, table);
  return machine_make(view);
}

static bool covers_members(const MachineView *view, size_t leaf, Occasions occasions,
                           size_t index) {
  Term set = view->state->args[leaf], key = term_variable(set->sort->parts[0], "key");
  Term member = index ? term_select(set, key) : view->context->store->no;
  EACH (i, occasions) {
    Occasion occasion = occasions.items[i];
    if (occasion.procedure == index)
      member = term_or(member, term_and(occasion.when, term_equal(occasion.key, key)));
  }
  Term after = term_select(view->procedures.items[index].next->args[leaf], key);
  return context_proves(within_call(view, index), term_implies(after, member), EFFORT_FULL);
}

// The adversary is told of the occasion, and says whether its key becomes the sample. So it can
// keep the sample uniform over all that have come, without knowing any secret.
static void add_sample(MachineView *view, Occasion occasion) {
  Store *store = view->context->store;
  Procedure *procedure = &view->procedures.items[occasion.procedure];
  Term taken = occasion.when;
  procedure->outcome.value = term_pair(procedure->outcome.value, occasion.when);
  if (occasion.procedure) {
    Term pick = term_variable(store->boolean, "pick");
    procedure->inputs = append(procedure->inputs, pick);
    taken = term_and(taken, pick);
  }
  Term count = term_bounded(store->integer, "insertions", NULL, store->zero, false);
  add_leaf(view, count, occasion.procedure, occasion.when, term_add(count, term_one(count->sort)));
  add_leaf(view, term_variable(store->boolean, "sampled"), occasion.procedure, taken, store->yes);
  Terms parts = leaves_in(occasion.key);
  EACH (i, parts)
    add_leaf(view, term_variable(parts.items[i]->sort, "earlier"), occasion.procedure, taken,
             parts.items[i]);
}

// For a formula that says that some member of the set meets a condition: that this key does. Else
// NULL.
static Term met_by(const Context *context, Term formula, Term set, Term key) {
  if (formula->op == OP_SELECT && formula->args[0] == set) return term_equal(formula->args[1], key);
  Term none = term_negated(formula);
  if (!none || none->op != OP_FORALL) return NULL;
  Term bound = term_flatten(none->args[0]), any = term_variable(key->sort, "key");
  if (bound->sort != term_flatten(key)->sort) return NULL;
  Term meets = term_not(term_substitute(none->args[1], bound, term_flatten(any)));
  return SIDE_CONDITION(
             sample_witness_is_a_member,
             context_proves(context, term_implies(meets, term_select(set, any)), EFFORT_QUICK))
             ? term_substitute(meets, any, key)
             : NULL;
}

// Appends the charge for each sample, or the charge as it is if it asks nothing of the set.
static void charge_samples(const Context *context, Term charge, Term set, Term samples,
                           Terms *charges) {
  Store *store = context->store;
  Term event = charge->args[1], key = term_variable(set->sort->parts[0], "key");
  Term met = NULL, rest = store->yes;
  for (size_t i = 0; i < conjunct_count(event); i++) {
    Term found = met ? NULL : met_by(context, conjunct_at(event, i), set, key);
    if (found)
      met = found;
    else
      rest = term_and(rest, conjunct_at(event, i));
  }
  if (!met) PUSH(&store->arena, *charges, charge);
  for (const Term *next = samples->args; met && next < samples->args + samples->count;) {
    Term times = term_multiply(charge->args[0], term_cast(store->real, next[0])), sampled = next[1];
    next += 2;
    Term sample = term_with_leaves(key, &next);
    PUSH(&store->arena, *charges,
         term_pair(times, term_and(term_and(rest, sampled), term_substitute(met, key, sample))));
  }
}

// Sample.
//   S gets members only on these occasions     x is a uniform one of the n keys from an occasion
//   --------------------------------------------------------------------------------------------
//   "some member of S meets e" is charged no more than n times "x meets e", for each occasion
const Machine *machine_sample(const Machine *machine, size_t leaf, Occasions occasions) {
  MachineView view = machine_copy(machine);
  Store *store = view.context->store;
  size_t before = view.state->count;
  if (!SIDE_CONDITION(sample_only_charged, view.charged) || leaf >= before) return NULL;
  Term set = view.state->args[leaf];
  if (set->sort->kind != SORT_SET) return NULL;
  EACH (i, occasions)
    if (!is_occasion(&view, occasions.items[i]) ||
        occasions.items[i].key->sort != set->sort->parts[0])
      return NULL;
  EACH (i, view.procedures)
    if (!SIDE_CONDITION(sample_covers_members, covers_members(&view, leaf, occasions, i)))
      return NULL;
  EACH (i, occasions) add_sample(&view, occasions.items[i]);
  Term samples = term_tuple(store, view.state->count - before, view.state->args + before);
  for (size_t i = 1; i < view.procedures.count; i++) {
    Term *old = &view.procedures.items[i].charges;
    Terms charges = {0};
    EACH (j, **old) charge_samples(view.context, (*old)->args[j], set, samples, &charges);
    *old = TUPLE_OF(store, charges);
  }
  return machine_make(view);
}
