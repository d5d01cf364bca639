// A written bijection is a set of equations between cells. The kernel shows that they give the
// claim, and that two tapes can be drawn so that they hold.
#include "prhl/search/couplings/couple.h"
#include "prhl/search/words/show.h"

#include <string.h>

typedef struct {
  Search *search;
  const StatementView *stated;
  const Outcome *const *outcomes;
  Term *images[2]; // by draw
  Term total;      // no expression of the map fails
} Written;

static bool read_mapping(Written *written, Mapping mapping) {
  Side side = mapping.cell->side;
  CellName name = mapping.cell->cell;
  const Draws *draws = &written->outcomes[side]->draws;
  size_t ordinal = 0;
  bool used = false;
  EACH (i, *draws) {
    if (!draw_is_named(&draws->items[i], name) || (++ordinal != name.ordinal && name.ordinal))
      continue;
    Reader reader = claim_reader(written->search, written->stated->claim, written->stated->frame);
    reader.sides =
        &(Sides){.outcomes = {written->outcomes[0], written->outcomes[1]}, .ordinal = ordinal};
    Outcome image = read_expr(reader, mapping.value);
    if (written->images[side][i] || image.draws.count ||
        draws->items[i].label.type != mapping.value->type)
      return search_fail(written->search,
                         "the map gives %s two values, a random one, or one of another type",
                         name.name);
    written->images[side][i] = image.value;
    written->total = term_and(written->total, image.ok);
    used = true;
  }
  return used ||
         search_fail(written->search, "there is no cell %s on the %s; `reify` lists the cells",
                     name.name, side == SIDE_LEFT ? "left" : "right");
}

// The nth right cell of a name goes with the nth left one.
static void pair_by_name(Written *written) {
  const Draws *left = &written->outcomes[0]->draws, *right = &written->outcomes[1]->draws;
  bool *passed = NEW_ARRAY(written->search->arena, bool, left->count);
  size_t first = 0;
  EACH (i, *right) {
    const NamedCell *label = &right->items[i].label;
    while (first < left->count && passed[first]) first++;
    for (size_t j = first; j < left->count; j++) {
      store_spend(written->search->store, 1);
      if (passed[j] || strcmp(left->items[j].label.name, label->name) != 0) continue;
      passed[j] = true;
      if (!written->images[1][i] && !written->images[0][j] &&
          left->items[j].label.type == label->type)
        written->images[1][i] = left->items[j].value;
      break;
    }
  }
}

static Term equations_of(const Written *written) {
  Terms equations = {0};
  for (Side side = 0; side < 2; side++)
    EACH (i, written->outcomes[side]->draws) {
      const Draw *draw = &written->outcomes[side]->draws.items[i];
      Term image = written->images[side][i];
      if (image) PUSH(written->search->arena, equations, term_equal(draw->value, image));
    }
  return term_all(written->search->store, equations.count, equations.items);
}

// R-Rand on the whole map at once, for one that has no shape that elimination knows.
static const Trace *couple_whole(Written *written, Goal *goal) {
  Search *search = written->search;
  Terms to = {0}, image = {0}, from = {0};
  const GoalView *coupling = goal_view(goal);
  EACH (i, written->outcomes[1]->draws) {
    const Draw *draw = &written->outcomes[1]->draws.items[i];
    if (!written->images[1][i] || !term_mentions(coupling->post, draw->value)) continue;
    Term low = draw->label.type->kind == TYPE_INT ? draw->domain->args[0] : NULL;
    PUSH(search->arena, to, low ? term_subtract(draw->value, low) : draw->value);
    PUSH(search->arena, image,
         low ? term_subtract(written->images[1][i], low) : written->images[1][i]);
  }
  Terms targets = {0}, values = {0};
  EACH (i, to) { // a tuple that is drawn from a whole type is a cell for each part
    Tape chosen = {0}, others = {0};
    bool whole =
        tape_choose(coupling->tapes[1], TUPLE(search->store, to.items[i]), &chosen, &others);
    if (whole) PUSH(search->arena, targets, to.items[i]);
    if (whole) PUSH(search->arena, values, image.items[i]);
    if (!whole) term_leaves(search->arena, to.items[i], &targets);
    if (!whole) term_leaves(search->arena, image.items[i], &values);
  }
  Bijection map = {.to = TUPLE_OF(search->store, targets),
                   .image = TUPLE_OF(search->store, values)};
  EACH (i, coupling->tapes[0])
    if (term_mentions(map.image, coupling->tapes[0].items[i].value))
      PUSH(search->arena, from, coupling->tapes[0].items[i].value);
  map.from = TUPLE_OF(search->store, from);
  Goal *next = goal_couple(goal, SIDE_LEFT, map, EFFORT_FULL);
  if (!next)
    return search_fail(search, "the map is not known to be a bijection: %s", goal_refusal(goal));
  if (!goal_close(next, EFFORT_FULL))
    return search_fail(search, "the map is not known to be a bijection");
  Trace *steps = NEW_ARRAY(search->arena, Trace, 2);
  steps[0] = (Trace){TRACE_COUPLE, SIDE_LEFT, map, .next = {&steps[1]}};
  steps[1] = (Trace){TRACE_CLOSE, .context = goal_view(next)->context};
  return steps;
}

const Trace *follow_bijection(Search *search, const StatementView *stated, Goal *goal,
                              const Outcome *const outcomes[2]) {
  Store *store = search->store;
  Written written = {search, stated, outcomes, .total = store->yes};
  for (Side side = 0; side < 2; side++)
    written.images[side] = NEW_ARRAY(search->arena, Term, outcomes[side]->draws.count);
  EACH (i, stated->claim->proof.mappings)
    if (!read_mapping(&written, stated->claim->proof.mappings.items[i])) return NULL;
  pair_by_name(&written);
  Term equations = equations_of(&written);
  Term within =
      term_and(tape_within(store, outcomes[0]->tape), tape_within(store, outcomes[1]->tape));
  if (!context_proves(stated->context, term_implies(within, written.total), EFFORT_FULL))
    return search_fail(search, "the map may have no value on some tapes");
  // A mass drops the cells that its event does not read, but a map may still name them.
  Goal *next = goal_strengthen(goal, equations);
  if (!next) return search_fail(search, "the map is not known to make the two sides agree");
  NOTE(search,
       "the written map makes the two sides agree; it remains to see that it is a bijection");
  const Trace *trace = find_coupling(
      search, (CouplingTask){next, {outcomes[0], outcomes[1]}, .patience = PATIENCE_HASTY});
  return trace ? trace : couple_whole(&written, next);
}
