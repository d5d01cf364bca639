// The names of inputs, cells, fields and abstract functions.
#include "prhl/search/words/show.h"

#include <string.h>

const Name *name_of(const Search *search, Term term) {
  return map_get(&search->names, &term, sizeof term);
}

static const Type POSITION = {.kind = TYPE_INT};

static void bind(Search *search, Name name, Term value);

static void bind_elements(Search *search, Name name, Term table) {
  name.type = name.type->parts.items[0];
  name.key = name.key ? name.key : &POSITION;
  bind(search, name, table);
}

static void bind(Search *search, Name name, Term value) {
  Arena *arena = search->arena;
  const Type *type = name.type;
  bool list = type && type->kind == TYPE_LIST;
  if (list && !name.key && !name.routine && value->args[0]->op == OP_VARIABLE)
    name_value(search, arena_format(arena, "len(%s)", name.text), NULL,
               term_natural(value->args[0]));
  if (list && (name.key || name.routine))
    bind(search, (Name){name.text, ".len", .key = name.key, .routine = name.routine},
         value->args[0]);
  if (type && type_is_sequence(type) && type_has_table(search->signature, type)) {
    bind_elements(search, name, list ? value->args[1] : value);
    return;
  }
  if (value->op != OP_TUPLE) {
    if (!term_is_constant(value))
      *map_slot(arena, &search->names, &value, sizeof value) =
          arena_copy(arena, &name, 1, sizeof name);
    return;
  }
  bool entry = name.key || name.routine;
  bool map = type && (type->kind == TYPE_MAP || type->kind == TYPE_FUNCTION);
  EACH (i, *value) {
    Name part = name;
    const char *step = arena_format(arena, type && type->kind == TYPE_ARRAY ? "[%zu]" : ".%zu", i);
    part.type = !type ? NULL : type->parts.items[type->kind == TYPE_TUPLE ? i : 0];
    if (type && type->kind == TYPE_OPTION) {
      step = i ? ".value" : " != none";
      part.type = i ? part.type : NULL;
    } else if (map) {
      step = "";
      part.key = type->parts.items[0];
      part.type = i + 1 == value->count ? type->parts.items[1] : NULL;
    }
    const char **end = entry ? &part.suffix : &part.text;
    *end = arena_format(arena, "%s%s", *end, step);
    bind(search, part, value->args[i]);
  }
}

void name_value(Search *search, const char *text, const Type *type, Term value) {
  bind(search, (Name){text, "", .type = type}, value);
}

void name_inputs(Search *search, const Frame *frame, const Term *values) {
  for (size_t i = 0; i < frame->input_count; i++)
    name_value(search, frame->variables.items[i]->name, frame->variables.items[i]->type, values[i]);
}

// `s'7[j]` is s after j rounds of the loop on line 7. Other runs of that loop get more primes.
static void name_states(Search *search) {
  LoopsHints loops = signature_loops(search->signature);
  Map taken = {0};
  EACH (i, loops)
    EACH (j, *loops.items[i].columns) {
      const Term *column = loops.items[i].columns->args[j]->args;
      const char *leaf = column[1]->name, *part = leaf + strcspn(leaf, "."), *primes = "";
      Name name = {.suffix = part, .key = &POSITION};
      for (Term *owner = NULL; !owner || *owner != column[0];) {
        primes = arena_format(search->arena, "%s'", primes);
        store_spend(search->store, strlen(primes));
        name.text = arena_format(search->arena, "%.*s%s%zu", (int)(part - leaf), leaf, primes,
                                 span_position(loops.items[i].stmt->span).line);
        const char *key = arena_format(search->arena, "%s%s", name.text, part);
        owner = (Term *)map_slot(search->arena, &taken, key, strlen(key));
        if (!*owner) *owner = column[0];
      }
      bind(search, name, column[0]);
    }
}

void name_functions(Search *search) {
  name_states(search);
  const Routines *routines = &search->program->routines;
  EACH (i, *routines) {
    const Routine *routine = routines->items[i];
    Term table = signature_called(search->signature, routine);
    if (table) bind(search, (Name){routine->name, "", routine->result, .routine = routine}, table);
  }
}

const char *draw_name(Search *search, const char *prefix, Draws draws, size_t index) {
  const char *name = draws.items[index].label.name;
  size_t total = 0, ordinal = 0;
  store_spend(search->store, draws.count / 16);
  EACH (i, draws) {
    total += !strcmp(draws.items[i].label.name, name);
    if (i == index) ordinal = total;
  }
  return arena_format(search->arena, total > 1 ? "%s%s#%zu" : "%s%s", prefix, name, ordinal);
}

void name_draws(Search *search, const char *prefix, Draws draws) {
  EACH (i, draws) {
    const Draw *draw = &draws.items[i];
    const char *text = draw_name(search, prefix, draws, i);
    Term cell = draw->value;
    if (draw->label.type->kind == TYPE_INT) { // the cell counts from the start of its range
      Term low = draw->domain->args[0];
      cell = term_subtract(cell, low);
      if (!term_is_zero(low))
        text = arena_format(search->arena, "(%s - (%s))", text, show(search, low, NULL));
    }
    if (draw->label.type->kind == TYPE_LIST) // its length has a name of its own
      bind_elements(search, (Name){text, "", .type = draw->label.type}, cell->args[1]);
    else
      name_value(search, text, draw->label.type, cell);
  }
}

static void name_fields(Search *search, const char *prefix, const World *world, size_t number) {
  const RunningGame *instance = &world->games.items[number];
  for (size_t i = instance->game->fields.count; i-- > 0;) {
    const Variable *field = instance->game->fields.items[i];
    Term value = world->heap.items[instance->first + i];
    Terms leaves = leaves_in(value);
    bool own = i >= instance->game->argument_count;
    EACH (j, leaves) own &= leaves.items[j]->op == OP_VARIABLE && leaves.items[j]->origin;
    if (field->type->kind == TYPE_GAME)
      name_fields(search, arena_format(search->arena, "%s%s.", prefix, field->name), world,
                  (size_t)value->constant->small);
    else if (own)
      name_value(search, arena_format(search->arena, "%s%s", prefix, field->name), field->type,
                 value);
  }
}

void name_machine(Search *search, const char *prefix, const MachineView *view) {
  Terms hidden = leaves_in(term_pair(view->state, machine_transient(view)));
  EACH (i, hidden)
    name_value(search, arena_format(search->arena, "%s%s", prefix, hidden.items[i]->name), NULL,
               hidden.items[i]);
  EACH (i, view->procedures) {
    const Procedure *procedure = &view->procedures.items[i];
    if (i) name_inputs(search, &procedure->oracle->frame, procedure->inputs->args);
    name_draws(search, prefix, procedure->outcome.draws);
  }
  name_fields(search, prefix, &view->world, view->world.root);
  name_functions(search);
}
