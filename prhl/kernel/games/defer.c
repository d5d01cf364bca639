// Machines that no adversary can tell from a given one: with less state, or with later draws.
#define INSIDE_KERNEL
#include "prhl/kernel/games/machine.h"

// Forget.
//   no answer, failure, flag or domain of M depends on the field, through any number of calls
//   -----------------------------------------------------------------------------------------
//   M is the same as M with the field frozen
const Machine *machine_forget(const Machine *machine) {
  MachineView view = machine_copy(machine);
  Store *store = view.context->store;
  view.running = NULL;
  Terms needed = {0};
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

Term secret_at(Term secret, Term key) {
  return sort_is_table(secret->sort) ? term_select(secret, key) : secret;
}

static Term put(Term table, Term key, Term value) {
  return sort_is_table(table->sort) ? term_update(table, key, value) : value;
}

static Term atom_of(Term secret, Access access) {
  Term value = secret_at(secret, access.key);
  return access.guess ? term_equal(value, access.guess) : value;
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
    PUSH(&store->arena, atoms, atom_of(secret, access));
    PUSH(&store->arena, places,
         TUPLE(store, access.key, access.when, access.guess ? access.guess : store->no));
  }
  Term from = TUPLE_OF(store, atoms);
  template->finds = term_variable(from->sort, "found");
  template->effects = term_substitute(procedure_effects(procedure), from, template->finds);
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

static Access access_at(const Template *template, size_t index, bool guesses) {
  const Term *parts = template->accesses->args[index]->args;
  return (Access){parts[0], parts[1], guesses ? parts[2] : NULL};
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
    Access access = access_at(&template, i, accesses.items[i].guess);
    Term atom = atom_of(secret, access);
    fill(&template, i, term_if(access.when, atom, term_variable(atom->sort, "anything")));
  }
  return context_proves(context, term_equal(template.effects, procedure_effects(procedure)),
                        EFFORT_QUICK);
}

static void draw_late(Procedure *procedure, Term secret, Accesses accesses, Template template,
                      Term drawn, Term values) {
  Store *store = term_store(secret);
  Term guess_chance = term_zero(store->real);
  procedure->outcome.tape.capacity = procedure->outcome.tape.count;
  EACH (i, accesses) {
    Access access = access_at(&template, i, accesses.items[i].guess);
    Term known = secret_at(drawn, access.key), old = secret_at(values, access.key);
    Cell cell = cell_over_sort(term_variable(old->sort, secret->name));
    if (access.guess) {
      Term chance = term_inverse(term_cast(store->real, cell.size));
      guess_chance =
          term_add(guess_chance, term_multiply(term_indicator(store->real, access.when), chance));
      fill(&template, i, term_and(known, term_equal(old, access.guess)));
      continue;
    }
    PUSH(&store->arena, procedure->outcome.tape, cell);
    Term value = term_if(known, old, cell.value);
    drawn = term_if(access.when, put(drawn, access.key, store->yes), drawn);
    values = term_if(access.when, put(values, access.key, value), values);
    fill(&template, i, value);
  }
  const Term *effects = template.effects->args;
  procedure_set_effects(procedure, effects, term_flatten(TUPLE(store, effects[4], drawn, values)));
  procedure->guess_chance = term_add(procedure->guess_chance, guess_chance);
}

// Takes the secret out of the set-up. False if it is not uniform there.
static bool withdraw(MachineView *view, Term secret) {
  Store *store = term_store(secret);
  Terms tables = {0};
  EACH (i, view->world.tables)
    if (view->world.tables.items[i] != secret)
      PUSH(&store->arena, tables, view->world.tables.items[i]);
  bool table = tables.count < view->world.tables.count;
  view->world.tables = tables;
  Tape chosen = {0}, *setup = &view->procedures.items[0].outcome.tape;
  return table ||
         (secret->op == OP_VARIABLE && tape_choose(*setup, TUPLE(store, secret), &chosen, setup) &&
          SIDE_CONDITION(defer_secret_is_uniform, cell_is_full(chosen.items[0])));
}

// Defer.
//   the secret is uniform     M reads it only by these accesses, each chosen from earlier ones
//   ------------------------------------------------------------------------------------------
//   M is the same as M with each point drawn at its first access
const Machine *machine_defer(const Machine *machine, Term secret, const Accesses *accesses) {
  MachineView view = machine_copy(machine);
  Store *store = view.context->store;
  view.running = NULL;
  if (!withdraw(&view, secret)) return NULL;
  Sort marks = sort_is_table(secret->sort) ? sort_set(secret->sort->parts[0]) : store->boolean;
  Term drawn = term_variable(marks, arena_format(&store->arena, "drawn(%s)", secret->name));
  Term values = term_variable(secret->sort, secret->name);
  bool read = false;
  EACH (i, view.procedures)
    EACH (j, accesses[i]) read |= !accesses[i].items[j].guess;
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
    draw_late(procedure, secret, accesses[i], template, i && read ? drawn : term_zero(marks),
              i && read ? values : term_zero(secret->sort));
  }
  view.state = term_flatten(TUPLE(store, view.state, drawn, values));
  return machine_make(view);
}
