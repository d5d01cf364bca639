// Statements, loops and calls: how often each runs, and what each variable can hold.
#define INSIDE_KERNEL
#include "prhl/kernel/cost/audit.h"

static Arena *arena_of(const Audit *audit) { return &audit->store->arena; }

Extent **audit_place(const Audit *audit, const Variable *variable) {
  const Visit *visit = audit->visit;
  return &(variable->is_field ? visit->self->parts : visit->locals)[variable->slot];
}

static const Type *local_type(const Audit *audit, size_t slot) {
  return audit->visit->frame->variables.items[slot]->type;
}

static Extent **copy_locals(const Audit *audit) {
  size_t count = audit->visit->frame->variables.count;
  store_spend(audit->store, count);
  return arena_copy(arena_of(audit), audit->visit->locals, count, sizeof(Extent *));
}

Extent *audit_draw(Audit *audit, const Type *type) {
  Extent *drawn = extent_open(audit, type);
  if (!drawn) return NULL;
  EACH (i, type->parts) drawn->parts[i] = audit_draw(audit, type->parts.items[i]);
  // A drawn set or map may have every key.
  if (!SIDE_CONDITION(cost_draw_has_every_key, !drawn->length))
    drawn->length =
        extent_of_term(audit, signature_card(audit->growth->signature, type->parts.items[0]))
            ->magnitude;
  return drawn;
}

// The keys and positions of a target are evaluated before anything is stored.
static void evaluate_keys(Audit *audit, const Expr *target, Map *keys) {
  EACH (i, target->operands) {
    const Expr *operand = target->operands.items[i];
    Extent *key = i && target->kind == EXPR_INDEX ? audit_expr(audit, operand) : NULL;
    if (key) *map_slot(arena_of(audit), keys, &target, sizeof(Expr *)) = key;
    if (!i || target->kind == EXPR_TUPLE) evaluate_keys(audit, operand, keys);
  }
}

static size_t part_written(const Expr *target) {
  return target->kind == EXPR_PART ? target->index
                                   : target->operands.items[0]->type->kind == TYPE_MAP;
}

static Extent *held_at(const Audit *audit, const Expr *target) {
  if (target->kind == EXPR_VARIABLE) return *audit_place(audit, target->variable);
  return extent_part(held_at(audit, target->operands.items[0]), part_written(target));
}

static void store(Audit *audit, const Expr *target, const Map *keys, Extent *value) {
  const Expr *const *operands = target->operands.items;
  if (target->kind == EXPR_TUPLE) {
    EACH (i, target->operands) store(audit, operands[i], keys, extent_part(value, i));
  } else if (target->kind == EXPR_VARIABLE) {
    Extent **place = audit_place(audit, target->variable);
    if (target->variable->is_field && target->type->kind != TYPE_GAME)
      extent_join(target->type, *place, value);
    else
      *place = value;
  } else {
    const Type *type = operands[0]->type;
    Extent *before = held_at(audit, operands[0]), *after = extent_open(audit, type);
    if (!after) return;
    extent_join(type, after, before);
    extent_join(target->type, after->parts[part_written(target)], value);
    if (type->kind == TYPE_MAP) {
      extent_join(operands[1]->type, after->parts[0], map_get(keys, &target, sizeof(Expr *)));
      after->length = quantity_add(before->length, audit->one, audit->runs);
    }
    store(audit, operands[0], keys, after);
  }
}

static void assign(Audit *audit, const Expr *target, Extent *value) {
  Map keys = {0};
  evaluate_keys(audit, target, &keys);
  store(audit, target, &keys, value);
}

static void audit_sample(Audit *audit, const Stmt *stmt) {
  const Type *type = stmt->target->type;
  Extent *drawn = NULL;
  if (stmt->excluded) audit_expr(audit, stmt->excluded);
  if (stmt->low) {
    drawn = audit_expr(audit, stmt->low);
    drawn = extent_either(audit, type, drawn, audit_expr(audit, stmt->high));
  } else if (stmt->value) {
    drawn = extent_open(audit, type);
    drawn->length = audit_expr(audit, stmt->value)->magnitude;
    drawn->parts[0] = audit_draw(audit, type->parts.items[0]);
  } else {
    drawn = audit_draw(audit, type);
  }
  audit_hold(audit, type, drawn, stmt->span);
  assign(audit, stmt->target, drawn);
}

static void audit_branches(Audit *audit, const Stmt *stmt) {
  Visit *visit = audit->visit;
  Extent **other = copy_locals(audit);
  bool recursed = visit->recursed;
  audit_block(audit, stmt->body);
  Extent **then = visit->locals;
  bool then_recursed = visit->recursed;
  visit->locals = other;
  visit->recursed = recursed;
  audit_block(audit, stmt->otherwise);
  visit->recursed |= then_recursed;
  EACH (i, visit->frame->variables)
    visit->locals[i] = extent_either(audit, local_type(audit, i), then[i], visit->locals[i]);
}

// Loop.
//   the loop is reached at most r times, and has at most k rounds     r * k is polynomial
//   -------------------------------------------------------------------------------------
//   its body runs at most r * k times, with each local within what enters and what comes round
void audit_loop(Audit *audit, Quantity *rounds, Span where, void (*round)(Audit *, void *),
                void *data) {
  Visit *visit = audit->visit;
  Quantity *runs = audit->runs;
  bool looping = visit->looping, recursed = visit->recursed;
  audit->runs = quantity_multiply(runs, rounds);
  audit_demand(audit, SIDE_CONDITION(cost_loop_is_short, false) ? audit->one : audit->runs, where,
               "this loop is not known to have polynomially many rounds");
  EACH (i, visit->frame->variables) {
    const Type *type = local_type(audit, i);
    if (type->kind == TYPE_GAME) continue;
    Extent *entering = visit->locals[i];
    extent_join(type, visit->locals[i] = extent_open(audit, type), entering);
  }
  Extent **head = copy_locals(audit);
  visit->looping = true;
  round(audit, data);
  EACH (i, visit->frame->variables) extent_join(local_type(audit, i), head[i], visit->locals[i]);
  visit->locals = head;
  visit->looping = looping;
  // A `return` in the body ends no path that has no round.
  visit->recursed |= !SIDE_CONDITION(cost_loop_may_be_skipped, !recursed);
  audit->runs = runs;
}

// For `low + more`, the part `more`. Else NULL.
static const Expr *excess(const Expr *low, const Expr *high) {
  bool adds = high->kind == EXPR_ADD && low->kind == EXPR_VARIABLE &&
              expr_equal(high->operands.items[0], low);
  return adds ? high->operands.items[1] : NULL;
}

Quantity *audit_range(Audit *audit, const Variable *variable, const Expr *low, const Expr *high) {
  Extent *first = audit_expr(audit, low);
  if (!high) {
    if (low->type->kind == TYPE_SET || low->type->kind == TYPE_MAP)
      audit_rely(audit, false,
                 arena_format(arena_of(audit), "the order of %s",
                              type_string(arena_of(audit), low->type)));
    *audit_place(audit, variable) = extent_part(first, 0);
    return extent_length(audit, low->type, first);
  }
  Extent *last = audit_expr(audit, high);
  *audit_place(audit, variable) = extent_either(audit, low->type, first, last);
  if (excess(low, high)) return audit_expr(audit, excess(low, high))->magnitude;
  // A number is never negative.
  return low->kind == EXPR_NUMBER ? last->magnitude
                                  : quantity_add(first->magnitude, last->magnitude, audit->runs);
}

typedef struct {
  const Stmt *loop;
  Progress progress;
  Quantity **limits;
} Round;

static void run_round(Audit *audit, void *data) {
  const Round *round = data;
  if (round->loop->kind == STMT_WHILE) audit_expr(audit, round->loop->value);
  EACH (i, round->progress.limits)
    quantity_join(round->limits[i], audit_expr(audit, round->progress.limits.items[i])->magnitude);
  audit_block(audit, round->loop->body);
}

static void audit_while(Audit *audit, const Stmt *stmt) {
  Progress progress = while_progress(arena_of(audit), stmt);
  Round round = {stmt, progress, NEW_ARRAY(arena_of(audit), Quantity *, progress.limits.count)};
  Quantity *rounds = progress.counters.count ? audit->one : audit->none;
  EACH (i, progress.counters) {
    const Extent *start = *audit_place(audit, progress.counters.items[i]->variable);
    rounds = quantity_add(rounds, progress.halves ? start->width : start->magnitude, audit->runs);
  }
  EACH (i, progress.limits)
    rounds = quantity_add(rounds, round.limits[i] = quantity_open(audit->store), audit->runs);
  audit_expr(audit, stmt->value);
  audit_loop(audit, rounds, stmt->span, run_round, &round);
}

static void audit_stmt(Audit *audit, const Stmt *stmt) {
  Visit *visit = audit->visit;
  switch (stmt->kind) {
  case STMT_ASSIGN: assign(audit, stmt->target, audit_expr(audit, stmt->value)); break;
  case STMT_SAMPLE: audit_sample(audit, stmt); break;
  case STMT_EVALUATE:
  case STMT_ASSERT: audit_expr(audit, stmt->value); break;
  case STMT_RETURN:
    extent_join(stmt->value->type, visit->result, audit_expr(audit, stmt->value));
    visit->recursed = false; // no path goes on from here
    break;
  case STMT_IF:
    audit_expr(audit, stmt->value);
    audit_branches(audit, stmt);
    break;
  case STMT_FOR:
  case STMT_FOR_IN:
    audit_loop(audit,
               audit_range(audit, stmt->variable, stmt->low ? stmt->low : stmt->value, stmt->high),
               stmt->span, run_round, &(Round){.loop = stmt});
    break;
  case STMT_WHILE: audit_while(audit, stmt); break;
  default: audit_demand(audit, audit->none, stmt->span, "a program cannot run this statement");
  }
}

void audit_block(Audit *audit, Block block) {
  EACH (i, block) audit_stmt(audit, block.items[i]);
}

// An abstract routine is taken to be efficient: its result is polynomial in its arguments.
static Extent *call_abstract(Audit *audit, const Routine *routine, Extent *const *arguments) {
  audit_rely(audit, false, routine->name);
  Quantity *bits = quantity_open(audit->store);
  quantity_join(bits, audit->linear);
  for (size_t i = 0; i < routine->frame.input_count; i++)
    quantity_join(bits, extent_bits(audit, routine->frame.variables.items[i]->type, arguments[i]));
  return extent_within(audit, routine->result, quantity_multiply(bits, audit->linear));
}

// Recursion.
//   the measure on entry is at most m     no path through the body calls the routine twice
//   --------------------------------------------------------------------------------------
//   the body runs at most m + 1 times
static Extent *call_itself(Audit *audit, Extent *const *arguments) {
  Visit *visit = audit->visit;
  if (!SIDE_CONDITION(cost_recursion_is_linear, !visit->recursed) ||
      !SIDE_CONDITION(cost_recursion_is_outside_loops, !visit->looping))
    quantity_join(visit->depth, audit->none);
  visit->recursed = true;
  for (size_t i = 0; i < visit->frame->input_count; i++) {
    if (local_type(audit, i)->kind == TYPE_GAME && arguments[i] != visit->inputs[i])
      quantity_join(visit->depth, audit->none);
    extent_join(local_type(audit, i), visit->inputs[i], arguments[i]);
  }
  return visit->result;
}

static void begin_recursion(Audit *audit, Span where) {
  Visit *visit = audit->visit;
  const Expr *measure = visit->routine->measure;
  visit->depth = quantity_open(audit->store);
  quantity_join(visit->depth,
                quantity_add(audit_expr(audit, measure)->magnitude, audit->one, audit->runs));
  audit->runs = quantity_multiply(audit->runs, visit->depth);
  audit_demand(audit, SIDE_CONDITION(cost_recursion_is_short, false) ? audit->one : audit->runs,
               where, "this recursion is not known to make polynomially many calls");
  for (size_t i = 0; i < visit->frame->input_count; i++) {
    Extent *entering = visit->locals[i];
    if (local_type(audit, i)->kind == TYPE_GAME) continue;
    visit->locals[i] = extent_open(audit, local_type(audit, i));
    extent_join(local_type(audit, i), visit->locals[i], entering);
  }
  visit->inputs = copy_locals(audit);
  audit_expr(audit, measure);
}

// Runs the block in a visit of its own.
static void enter(Audit *audit, Visit visit, Extent *const *arguments, Block block, Span where) {
  Audit outer = *audit;
  visit.locals = NEW_ARRAY(arena_of(audit), Extent *, visit.frame->variables.count);
  EACH (i, visit.frame->variables)
    visit.locals[i] = arguments && i < visit.frame->input_count
                          ? arguments[i]
                          : extent_open(audit, visit.frame->variables.items[i]->type);
  audit->visit = &visit;
  audit->challenger |= visit.self && visit.self->challenger;
  if (visit.routine && visit.routine->measure) begin_recursion(audit, where);
  audit_block(audit, block);
  audit->visit = outer.visit;
  audit->runs = outer.runs;
  audit->challenger = outer.challenger;
}

Extent *audit_call(Audit *audit, const Routine *routine, Extent *self, Extent *const *arguments,
                   Span where) {
  if (routine->abstract) return call_abstract(audit, routine, arguments);
  if (routine->measure && routine == audit->visit->routine) return call_itself(audit, arguments);
  Extent *result = extent_open(audit, routine->result);
  enter(audit, (Visit){routine, &routine->frame, self, .result = result}, arguments, routine->body,
        where);
  return result;
}

Extent *audit_start(Audit *audit, const Game *game, Extent *const *arguments, bool challenger) {
  Extent *self = NEW(arena_of(audit), Extent);
  *self =
      (Extent){.parts = NEW_ARRAY(arena_of(audit), Extent *, game->fields.count), game, challenger};
  EACH (i, game->fields)
    self->parts[i] =
        i < game->argument_count ? arguments[i] : extent_open(audit, game->fields.items[i]->type);
  enter(audit, (Visit){.frame = &game->setup_frame, self}, NULL, game->setup, game->span);
  return self;
}
