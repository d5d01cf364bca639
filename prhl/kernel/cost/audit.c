// Whether a reduction or an adversary is efficient.
#define INSIDE_KERNEL
#include "prhl/kernel/cost/audit.h"

#include <string.h>

static Audit *audit_begin(Signature *signature, Reliance *reliance) {
  Store *store = signature->store;
  Audit *audit = NEW(&store->arena, Audit);
  *audit = (Audit){growth_of(signature),
                   store,
                   reliance,
                   .one = quantity_known(store, CEILING_CONSTANT(1)),
                   .linear = quantity_known(store, CEILING_LINEAR),
                   .none = quantity_known(store, CEILING_NONE),
                   .visit = NEW(&store->arena, Visit)};
  audit->runs = audit->one;
  return audit;
}

// Efficient.
//   every loop's rounds, and every value's bits, have a ceiling with a factor of at most 2^32
//   -----------------------------------------------------------------------------------------
//   the program is efficient
static Refusal audit_end(const Audit *audit) {
  EACH (i, audit->demands)
    if (!ceiling_is_feasible(quantity_solve(audit->demands.items[i].quantity)))
      return audit->demands.items[i].refusal;
  return (Refusal){0};
}

void audit_demand(Audit *audit, Quantity *quantity, Span where, const char *reason) {
  if (!audit->challenger)
    PUSH(&audit->store->arena, audit->demands, (Demand){quantity, {reason, where}});
}

void audit_hold(Audit *audit, const Type *type, const Extent *extent, Span where) {
  if (SIDE_CONDITION(cost_value_is_short, type->kind == TYPE_GAME)) return;
  audit_demand(audit, extent_bits(audit, type, extent), where,
               "this value is not known to have polynomially many bits");
}

void audit_rely(Audit *audit, bool given, const char *name) {
  Names *names = given ? &audit->reliance->given : &audit->reliance->efficient;
  EACH (i, *names)
    if (!strcmp(names->items[i], name)) return;
  if (!audit->challenger) PUSH(&audit->store->arena, *names, name);
}

// The game in the hole may be handed anything, but then it may also answer with that.
static Extent *hand_to_challenger(Audit *audit, const Type *type, Term term) {
  Audit *apart = audit_begin(audit->growth->signature, &(Reliance){0});
  Extent *extent = audit_argument(apart, type, term, "");
  bool small = SIDE_CONDITION(cost_challenger_holds_no_table, !audit_end(apart).reason);
  return small ? extent : extent_within(audit, type, audit->none);
}

// Starts the game. `hole` is NULL off the way to the hole.
static Extent *start(Audit *audit, Term term, const Hole *hole) {
  const Game *game = term->args[0]->origin;
  Extent **arguments = NEW_ARRAY(&audit->store->arena, Extent *, term->count);
  bool outer = audit->challenger, challenger = audit->challenger = outer || (hole && !hole->count);
  for (size_t i = 1; i < term->count; i++) {
    const Variable *field = game->fields.items[i - 1];
    bool on_the_way = !challenger && hole && hole->items[0] == i;
    if (field->type->kind == TYPE_GAME)
      arguments[i - 1] = start(audit, term->args[i],
                               on_the_way ? &(Hole){hole->items + 1, hole->count - 1, 0} : NULL);
    else if (challenger)
      arguments[i - 1] = hand_to_challenger(audit, field->type, term->args[i]);
    else
      arguments[i - 1] = audit_argument(
          audit, field->type, term->args[i],
          arena_format(&audit->store->arena, "the argument %s of %s", field->name, game->name));
  }
  Extent *running = audit_start(audit, game, arguments, challenger);
  audit->challenger = outer;
  return running;
}

Refusal reduction_refusal(Signature *signature, Term around, Hole hole, Reliance *reliance) {
  if (!hole.count) return (Refusal){0};
  Audit *audit = audit_begin(signature, reliance);
  Extent *root = start(audit, around, &hole);
  audit->runs = audit->linear;
  EACH (i, root->game->oracles) {
    const Routine *oracle = root->game->oracles.items[i];
    Extent **inputs = NEW_ARRAY(&audit->store->arena, Extent *, oracle->frame.input_count);
    for (size_t j = 0; j < oracle->frame.input_count; j++)
      inputs[j] = extent_within(audit, oracle->frame.variables.items[j]->type, audit->linear);
    audit_call(audit, oracle, root, inputs, oracle->span);
  }
  return audit_end(audit);
}

Refusal adversary_refusal(Signature *signature, const Routine *adversary, Term game,
                          Reliance *reliance) {
  Audit *audit = audit_begin(signature, reliance);
  Extent *challenger = start(audit, game, &(Hole){0});
  audit_call(audit, adversary, NULL, &challenger, adversary->span);
  return audit_end(audit);
}

// A term does not show whether it is a group element or its logarithm, but the type does.
static bool is_input(const Growth *growth, const Type *type, Term term) {
  const Claim *claim = growth->supposed.claim;
  for (size_t i = 0; claim && i < claim->frame.input_count; i++)
    if (growth->supposed.inputs[i] == term)
      return SIDE_CONDITION(cost_input_keeps_its_type,
                            claim->frame.variables.items[i]->type == type);
  return false;
}

// A variable that is passed on as it is needs no computing, however large it is.
Refusal citation_refusal(Signature *signature, const Claim *cited, Term inputs) {
  Audit *audit = audit_begin(signature, &(Reliance){0});
  EACH (i, *inputs) {
    const Variable *input = cited->frame.variables.items[i];
    if (!is_input(audit->growth, input->type, inputs->args[i]))
      audit_argument(audit, input->type, inputs->args[i],
                     arena_format(&audit->store->arena, "the value of %s", input->name));
  }
  return audit_end(audit);
}

void require_efficient(Signature *signature, const char *what, Refusal refusal) {
  if (!refusal.reason) return;
  if (!refusal.where.source)
    store_give_up(signature->store, false, "%s is not efficient: %s", what, refusal.reason);
  Position at = span_position(refusal.where);
  store_give_up(signature->store, false, "%s is not efficient: at line %zu, column %zu of %s, %s",
                what, at.line, at.column, refusal.where.source->path, refusal.reason);
}

Term cost_index(Signature *signature, const char *name, Term low, Term high) {
  Store *store = signature->store;
  Audit *audit = audit_begin(signature, &(Reliance){0});
  const Type integer = {.kind = TYPE_INT};
  audit_argument(audit, &integer, low, name);
  audit_argument(audit, &integer, high, name);
  IntCeiling *ceiling = NEW(&store->arena, IntCeiling);
  IntCeiling ends[] = {term_ceiling(audit->growth, low), term_ceiling(audit->growth, high)};
  *ceiling = (IntCeiling){ceiling_max(ends[0].magnitude, ends[1].magnitude),
                          ceiling_max(ends[0].width, ends[1].width)};
  bool counts = SIDE_CONDITION(cost_index_is_short, ceiling_is_feasible(ceiling->magnitude)) &&
                SIDE_CONDITION(cost_index_is_computed, !audit_end(audit).reason);
  Term index = term_bounded(store->integer, name, counts ? ORIGIN_HYBRID : NULL, low->floor, false);
  if (counts) *map_slot(&store->arena, &audit->growth->indices, &index, sizeof(Term)) = ceiling;
  return index;
}
