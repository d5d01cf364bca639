// Machines that no adversary can tell from a given one: with less state, or with later draws.
#define INSIDE_KERNEL
#include "prhl/kernel/games/machine.h"

// Forget.
//   no answer, failure, flag, charge or domain depends on the field, through any number of calls
//   --------------------------------------------------------------------------------------------
//   M is the same as M with the field frozen
const Machine *machine_keep(const Machine *machine, Term kept) {
  MachineView view = machine_copy(machine);
  Store *store = view.context->store;
  view.running = NULL;
  Terms needed = {0};
  PUSH(&store->arena, needed, kept);
  EACH (i, view.procedures) {
    const Procedure *procedure = &view.procedures.items[i];
    PUSH(&store->arena, needed, term_tuple(store, 4, procedure_effects(procedure)->args));
    PUSH(&store->arena, needed, tape_domains(store, procedure->outcome.tape));
  }
  bool *live = NEW_ARRAY(&store->arena, bool, view.state->count);
  for (size_t seen = 0; seen < needed.count;) {
    Term news = term_tuple(store, needed.count - seen, needed.items + seen);
    seen = needed.count;
    EACH (j, *view.state) {
      if (live[j] || !term_mentions(news, view.state->args[j])) continue;
      live[j] = true;
      EACH (i, view.procedures) PUSH(&store->arena, needed, view.procedures.items[i].next->args[j]);
    }
  }
  EACH (i, view.procedures) {
    Term *next = &view.procedures.items[i].next;
    Term *parts = arena_copy(&store->arena, (*next)->args, (*next)->count, sizeof(Term));
    EACH (j, *view.state)
      if (!live[j]) parts[j] = i ? view.state->args[j] : term_zero(parts[j]->sort);
    *next = term_tuple(store, view.state->count, parts);
  }
  return machine_make(view);
}

const Machine *machine_forget(const Machine *machine) {
  return machine_keep(machine, machine_view(machine)->context->store->no);
}

Term procedure_conduct(const Procedure *procedure) {
  return term_with_part(procedure_effects(procedure), 3,
                        term_tuple(term_store(procedure->next), 0, NULL));
}

static bool is_whole(Term secret, Term key) {
  return !sort_is_table(secret->sort) ||
         (key->op == OP_TUPLE && !key->count && key->sort != secret->sort->parts[0]);
}

Term secret_at(Term secret, Term key) {
  return is_whole(secret, key) ? secret : term_select(secret, key);
}

static Term put(Term table, Term key, Term value) {
  return is_whole(table, key) ? value : term_update(table, key, value);
}

// The effects and accesses of a procedure, with a variable for what each access finds.
typedef struct {
  Term finds, effects, accesses;
} Template;

static bool make_template(const Procedure *procedure, Term secret, Accesses accesses,
                          Template *template) {
  Store *store = term_store(secret);
  Terms atoms = {0}, places = {0};
  EACH (i, accesses) {
    Access access = accesses.items[i];
    PUSH(&store->arena, atoms, secret_at(secret, access.key));
    PUSH(&store->arena, places, term_pair(access.key, access.when));
  }
  Term from = TUPLE_OF(store, atoms);
  template->finds = term_variable(from->sort, "found");
  template->effects = term_substitute(procedure_conduct(procedure), from, template->finds);
  template->accesses = term_substitute(TUPLE_OF(store, places), from, template->finds);
  EACH (i, accesses)
    if (!SIDE_CONDITION(
            defer_accesses_in_order,
            !term_mentions(template->accesses->args[i],
                           term_tuple(store, accesses.count - i, template->finds->args + i))))
      return false;
  return SIDE_CONDITION(defer_covers_every_use,
                        !term_mentions(TUPLE(store, template->effects, template->accesses,
                                             tape_domains(store, procedure->outcome.tape)),
                                       secret));
}

static Access access_at(const Template *template, size_t index) {
  const Term *parts = template->accesses->args[index]->args;
  return (Access){parts[0], parts[1]};
}

static void fill(Template *template, size_t index, Term value) {
  Term find = template->finds->args[index];
  template->effects = term_substitute(template->effects, find, value);
  template->accesses = term_substitute(template->accesses, find, value);
}

// Whether the effects are the real ones, whatever an access finds when it is said not to matter.
static bool is_faithful(const Context *context, const Procedure *procedure, Term secret,
                        Accesses accesses, Template template) {
  EACH (i, accesses) {
    Access access = access_at(&template, i);
    Term atom = secret_at(secret, access.key);
    fill(&template, i, term_if(access.when, atom, term_variable(atom->sort, "anything")));
  }
  return context_proves(context, term_equal(template.effects, procedure_conduct(procedure)),
                        EFFORT_QUICK);
}

// The points of a secret that have been drawn, and their values.
typedef struct {
  Term drawn, values;
  const Cell *domain; // of a secret that is not over its whole sort, or NULL
} Points;

static Term draw_point(Procedure *procedure, Term secret, Access access, Points *points) {
  Store *store = term_store(secret);
  Term old = secret_at(points->values, access.key);
  Term fresh = term_variable(old->sort, secret->name);
  const Cell *domain = points->domain;
  Cell cell =
      domain ? (Cell){fresh, term_substitute(domain->within, secret, fresh), domain->size, NULL}
             : cell_over_sort(fresh);
  PUSH(&store->arena, procedure->outcome.tape, cell);
  Term value = term_if(secret_at(points->drawn, access.key), old, cell.value);
  points->drawn = term_if(access.when, put(points->drawn, access.key, store->yes), points->drawn);
  points->values = term_if(access.when, put(points->values, access.key, value), points->values);
  return value;
}

// The charge, on a copy of the points that is completed for it alone.
static Term draw_last(Procedure *procedure, Term secret, Term charge, Points points) {
  Store *store = term_store(secret);
  Access access = {term_tuple(store, 0, NULL), store->yes};
  if (!sort_is_table(points.drawn->sort) && term_mentions(charge, secret))
    return term_substitute(charge, secret, draw_point(procedure, secret, access, &points));
  for (;;) {
    Terms lookups = {0};
    term_collect(&store->arena, charge, OP_SELECT, &lookups);
    size_t i = 0;
    while (i < lookups.count && lookups.items[i]->args[0] != secret) i++;
    if (i == lookups.count) return charge;
    access.key = lookups.items[i]->args[1];
    if (term_mentions(access.key, secret)) return charge;
    charge =
        term_substitute(charge, lookups.items[i], draw_point(procedure, secret, access, &points));
  }
}

static void draw_late(Procedure *procedure, Term secret, Template template, Points points) {
  Store *store = term_store(secret);
  Term charges = procedure->charges;
  procedure->outcome.tape.capacity = procedure->outcome.tape.count;
  EACH (i, *template.finds)
    fill(&template, i, draw_point(procedure, secret, access_at(&template, i), &points));
  EACH (i, *charges)
    charges = term_with_part(charges, i, draw_last(procedure, secret, charges->args[i], points));
  const Term *effects = term_with_part(template.effects, 3, charges)->args;
  procedure_set_effects(procedure, effects,
                        term_flatten(TUPLE(store, effects[4], points.drawn, points.values)));
}

// Takes the secret out of the set-up. False if it is not uniform there.
static bool withdraw(MachineView *view, Term secret, const Cell **domain) {
  Store *store = term_store(secret);
  Terms tables = {0};
  EACH (i, view->world.tables)
    if (view->world.tables.items[i] != secret)
      PUSH(&store->arena, tables, view->world.tables.items[i]);
  bool table = tables.count < view->world.tables.count;
  view->world.tables = tables;
  Tape chosen = {0}, *setup = &view->procedures.items[0].outcome.tape;
  if (table) return true;
  if (secret->op != OP_VARIABLE || !tape_choose(*setup, TUPLE(store, secret), &chosen, setup))
    return false;
  if (!cell_is_full(chosen.items[0]) && !cell_is_table(chosen.items[0])) *domain = chosen.items;
  return !chosen.items[0].loop;
}

// Defer, and Draw last.
//   the secret is uniform     but for its charges, M reads it only by accesses chosen in order
//   ------------------------------------------------------------------------------------------
//   M is the same as M with each point drawn at its first access, and the others anew for each
//   charge
const Machine *machine_defer(const Machine *machine, Term secret, const Accesses *accesses) {
  MachineView view = machine_copy(machine);
  Store *store = view.context->store;
  view.running = NULL;
  const Cell *domain = NULL;
  if (!withdraw(&view, secret, &domain)) return NULL;
  bool whole = !sort_is_table(secret->sort), pointwise = false;
  EACH (i, view.procedures)
    EACH (j, accesses[i])
      *(is_whole(secret, accesses[i].items[j].key) ? &whole : &pointwise) = true;
  if (!SIDE_CONDITION(defer_whole_or_by_points, !whole || !pointwise)) return NULL;
  Sort marks = whole ? store->boolean : sort_set(secret->sort->parts[0]);
  Term drawn = term_variable(marks, arena_format(&store->arena, "drawn(%s)", secret->name));
  Term values = term_variable(secret->sort, secret->name);
  bool read = false;
  EACH (i, view.procedures) read |= accesses[i].count > 0;
  EACH (i, view.procedures) {
    Procedure *procedure = &view.procedures.items[i];
    Template template;
    if (!make_template(procedure, secret, accesses[i], &template) ||
        !SIDE_CONDITION(defer_accesses_are_local,
                        term_reads_only(template.accesses,
                                        term_pair(procedure_effects(procedure), template.finds))) ||
        !SIDE_CONDITION(defer_is_faithful,
                        is_faithful(view.context, procedure, secret, accesses[i], template)))
      return NULL;
    draw_late(procedure, secret, template,
              i && read ? (Points){drawn, values, domain}
                        : (Points){term_zero(marks), term_zero(secret->sort), domain});
    if (!SIDE_CONDITION(defer_covers_every_charge, !term_mentions(procedure->charges, secret)))
      return NULL;
  }
  view.state = term_flatten(TUPLE(store, view.state, drawn, values));
  return machine_make(view);
}
