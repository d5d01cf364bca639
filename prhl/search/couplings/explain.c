// A coupling's rules as lines to read, and as one map to paste.
#include "prhl/kernel/reify/loop.h"
#include "prhl/search/couplings/change.h"
#include "prhl/search/couplings/couple.h"
#include "prhl/search/words/show.h"

#include <string.h>

static const char *const PREFIXES[] = {"left.", "right."};

static const char *show_cells(Search *search, Term tuple) {
  return show(search, tuple->count == 1 ? tuple->args[0] : tuple, NULL);
}

static void note_from(Search *search, const Trace *trace, size_t *made);

static void note_loop(Search *search, const Trace *step, size_t *made) {
  const Loop *const *loops = step->loops;
  for (Side side = 0; side < 2; side++)
    for (size_t i = 0; loops[side] && loops[side]->scope && i < loops[side]->scope->variables.count;
         i++) {
      const Variable *local = loops[side]->scope->variables.items[i];
      Term value = loops[side]->frame[i];
      if (value && term_mentions(value, term_pair(loops[side]->kept, loops[side]->state)))
        name_value(search, arena_format(search->arena, "%s%s", PREFIXES[side], local->name),
                   local->type, value);
    }
  const Loop *own = loops[0] && loops[0]->stmt   ? loops[0]
                    : loops[1] && loops[1]->stmt ? loops[1]
                                                 : NULL;
  size_t first = own ? span_position(own->stmt->span).line : 0;
  if (!own)
    NOTE(search, "the positions are drawn one by one");
  else if (loops[0] && loops[1] && (!loops[0]->stmt || !loops[1]->stmt))
    NOTE(search, "each round of the loop on line %zu goes with one position", first);
  else if (loops[0] && loops[1])
    NOTE(search, "the loops on lines %zu and %zu run in step", first,
         span_position(loops[1]->stmt->span).line);
  else
    NOTE(search, "the loop on line %zu runs on the %s alone", first, loops[0] ? "left" : "right");
  search->depth++;
  for (size_t i = 0; i < conjunct_count(step->condition); i++)
    NOTE(search, "invariant: %s", show(search, conjunct_at(step->condition, i), NULL));
  note_from(search, step->round, made);
  search->depth--;
}

static void note_step(Search *search, const Trace *step, size_t *made) {
  const char *side = step->side == SIDE_LEFT ? "left" : "right";
  const Bijection *map = &step->map;
  if (step->kind == TRACE_CHANGE) {
    EACH (i, *map->from)
      name_value(search, arena_format(search->arena, "u%zu", ++*made), NULL, map->from->args[i]);
    NOTE(search, "change of variables on the %s: %s = %s is drawn in place of %s", side,
         show_cells(search, map->from), show_cells(search, map->preimage),
         show_cells(search, map->to));
  } else if (step->kind == TRACE_COUPLE && map->to->count) {
    NOTE(search, "R-Rand: %s = %s", show_cells(search, map->to), show_cells(search, map->image));
  } else if (step->kind == TRACE_LOOP) {
    note_loop(search, step, made);
  } else if (step->kind == TRACE_UNROLL) {
    NOTE(search, "%s is drawn position by position", show_cells(search, map->to));
  } else if (step->kind == TRACE_FIX) {
    NOTE(search, "%s is drawn on the %s alone", show_cells(search, step->condition), side);
  } else if (step->kind == TRACE_CLOSE) {
    NOTE(search, context_is_absurd(step->context) ? "this case cannot happen"
                                                  : "the two sides now agree on every tape");
  }
}

static void note_from(Search *search, const Trace *trace, size_t *made) {
  for (; trace && !trace->next[1]; trace = trace->next[0]) note_step(search, trace, made);
  for (size_t i = 0; trace && i < 2; i++) {
    NOTE(search, "case %s:", show(search, i ? term_not(trace->condition) : trace->condition, NULL));
    search->depth++;
    note_from(search, trace->next[i], made);
    search->depth--;
  }
}

void note_trace(Search *search, const Trace *trace) {
  size_t made = 0;
  if (search->explain) note_from(search, trace, &made);
}

// `values` after these rules, with each new cell put back in terms of those that it replaced.
// NULL if an equation cannot be solved for a cell. `absorbed` are new cells that have no inverse.
static Term compose(const Trace *trace, Term values, Term absorbed) {
  if (trace->kind == TRACE_RESTRICT || trace->kind == TRACE_UNROLL || trace->kind == TRACE_LOOP)
    return NULL;
  if (trace->kind == TRACE_CLOSE) return values;
  if (trace->kind == TRACE_CASES) {
    Term then = compose(trace->next[0], values, absorbed);
    Term otherwise = compose(trace->next[1], values, absorbed);
    return then && otherwise ? term_if(trace->condition, then, otherwise) : NULL;
  }
  Bijection map = trace->map;
  if (trace->kind == TRACE_FIX) return compose(trace->next[0], values, absorbed);
  if (trace->kind == TRACE_COUPLE) {
    if (!term_mentions(map.to, absorbed))
      return compose(trace->next[0], change_apply(map, values), absorbed);
    Term after = map.image == map.from && !term_mentions(map.from, absorbed)
                     ? compose(trace->next[0], values, absorbed)
                     : NULL;
    return after ? term_substitute(after, map.from, map.to) : NULL;
  }
  Term after = map.image ? compose(trace->next[0], change_apply(map, values), absorbed)
                         : compose(trace->next[0], values, term_pair(absorbed, map.from));
  return after ? term_substitute(after, map.from, map.preimage) : NULL;
}

static bool has_namesake(const Draw *draw, Draws others) {
  EACH (i, others)
    if (!strcmp(others.items[i].label.name, draw->label.name)) return true;
  return false;
}

static const Context *root_context(const Trace *trace) {
  while (trace->next[0] && !trace->next[1]) trace = trace->next[0];
  return trace->context;
}

typedef VECTOR(const Trace *) Traces;

static void list_loops(Arena *arena, const Trace *trace, Traces *steps) {
  for (; trace; trace = trace->next[0]) {
    if (trace->kind == TRACE_LOOP) PUSH(arena, *steps, trace);
    list_loops(arena, trace->next[1], steps);
  }
}

// What the rounds keep. A written invariant holds at every loop that has its variables, so there is
// none for two loops of one routine.
static const char *invariant_source(Search *search, Traces steps) {
  Text text = {.arena = search->arena};
  EACH (k, steps) {
    const Loop *const *loops = steps.items[k]->loops;
    Holders holders = {0};
    Terms parts = {0};
    for (size_t i = 0; i < k; i++)
      for (Side side = 0; side < 2; side++)
        if (loops[side] && steps.items[i]->loops[side] &&
            loops[side] != steps.items[i]->loops[side] &&
            loops[side]->scope == steps.items[i]->loops[side]->scope)
          return NULL;
    for (Side side = 0; side < 2; side++)
      for (size_t i = 0;
           loops[side] && loops[side]->scope && i < loops[side]->scope->variables.count; i++)
        if (loops[side]->frame[i])
          PUSH(search->arena, holders,
               (Holder){loops[side]->scope->variables.items[i]->type, loops[side]->frame[i]});
    for (size_t i = 0; i < conjunct_count(steps.items[k]->condition); i++)
      PUSH(search->arena, parts, conjunct_at(steps.items[k]->condition, i));
    const char *source = show_relation(search, parts, holders, term_tuple(search->store, 0, NULL));
    if (source) text_format(&text, "%s%s", text.length ? " and " : "by invariant ", source);
  }
  return text.length ? arena_format(search->arena, "%s;", text_string(&text)) : NULL;
}

const char *trace_source(Search *search, const Trace *trace, const Outcome *const outcomes[2]) {
  Traces loops = {0};
  list_loops(search->arena, trace, &loops);
  if (loops.count) return invariant_source(search, loops);
  Terms draws = {0};
  for (Side side = 0; side < 2; side++)
    EACH (i, outcomes[side]->draws)
      PUSH(search->arena, draws, outcomes[side]->draws.items[i].value);
  // What a loop draws has no name in a proof.
  for (Side side = 0; side < 2; side++)
    EACH (i, outcomes[side]->tape)
      if (cell_is_table(outcomes[side]->tape.items[i]) &&
          !term_mentions(TUPLE_OF(search->store, draws), outcomes[side]->tape.items[i].value))
        return NULL;
  Term values = compose(trace, TUPLE_OF(search->store, draws), term_tuple(search->store, 0, NULL));
  if (!values) return NULL;
  const Context *context = root_context(trace);
  Text text = {.arena = search->arena};
  text_add(&text, "by bijection {");
  for (size_t at = 0; at < draws.count; at++) {
    Side side = at >= outcomes[0]->draws.count;
    size_t index = side ? at - outcomes[0]->draws.count : at;
    const Draw *draw = &outcomes[side]->draws.items[index];
    Term value = values->args[at];
    bool same = side ? !term_mentions(value, tape_values(search->store, outcomes[0]->tape))
                     : !term_mentions(value, tape_values(search->store, outcomes[1]->tape));
    if (same && (!context || context_proves(context, term_equal(value, draw->value), EFFORT_QUICK)))
      value = draw->value;
    // A right cell that is left free must say so, or it would pair up by name.
    if (value == draw->value && (!side || !has_namesake(draw, outcomes[0]->draws))) continue;
    const char *source = show_source(search, value, draw->label.type);
    if (!source) return NULL;
    text_format(&text, "\n  %s = %s;",
                draw_name(search, PREFIXES[side], outcomes[side]->draws, index), source);
  }
  text_add(&text, "\n}");
  return text_string(&text);
}
