#include "sampling/refute/bulk.h"

#include "sampling/count/compiled.h"
#include "sampling/run/domain.h"

enum { LEAST_INPUTS = 256 };

typedef struct {
  Enumerator *enumerator;
  const Claim *claim;
  Value *locals;
  OpenSlot *inputs;
  Ratio required; // the share of the present ranges that satisfies `requires`
} Bulk;

// The mass on which the expression is true. Its top is NO_VALUE if lanes cannot tell.
static Ratio mass_of(const Bulk *bulk, const Expr *expr) {
  Interpreter *interpreter = &bulk->enumerator->interpreter;
  const Frame *frame = &bulk->claim->frame;
  size_t column = frame->variables.count + SLOT_VALUE;
  Job job = {.frame = frame, .tail = expr, .scope = {.locals = bulk->locals}};
  Arena arena = {0};
  const LanePlan *plan = lanes_plan(
      &arena, bulk->enumerator,
      &(LaneRequest){&job, VALUE_EMPTY, bulk->inputs, frame->input_count, &column, 1, column});
  Table *table = table_new(&bulk->enumerator->keep, 1, VALUE_ONE);
  Ratio mass = {0};
  if (plan && lanes_work(plan) < (double)meter_left(interpreter->meter) &&
      lanes_run(&arena, plan, VALUE_ONE, table)) {
    table_close(table);
    mass = table_mean(table);
  }
  table_release(table);
  arena_free(&arena);
  return mass;
}

static Answer decide_ranges(Bulk *bulk) {
  const Claim *claim = bulk->claim;
  const Expr *parts[] = {claim->requires, claim->formula};
  Expr both = {.kind = EXPR_AND, .type = claim->formula->type, .operands = {parts, 2, 2}};
  Ratio holding = mass_of(bulk, claim->requires ? &both : claim->formula);
  bulk->required = claim->requires && holding.top ? mass_of(bulk, claim->requires) : RATIO_ONE;
  if (!holding.top || !bulk->required.top) return ANSWER_UNKNOWN;
  return ratio_compare(&bulk->enumerator->interpreter.store, holding, bulk->required) ? ANSWER_FALSE
                                                                                      : ANSWER_TRUE;
}

// Halves the range of each input in turn, keeping a counterexample inside.
static Answer narrow(Bulk *bulk) {
  Interpreter *interpreter = &bulk->enumerator->interpreter;
  ValueStore *store = &interpreter->store;
  for (size_t i = 0; i < bulk->claim->frame.input_count; i++) {
    Range *range = &bulk->inputs[i].range;
    while (range->count != VALUE_ONE) {
      Value count = range->count, half = number_high_bits(store, count, 1);
      range->count = half;
      Answer answer = decide_ranges(bulk);
      if (answer == ANSWER_UNKNOWN) return answer;
      if (answer == ANSWER_TRUE)
        *range =
            (Range){number_add(store, range->first, half), number_subtract(store, count, half)};
    }
    bulk->locals[i] = draw_at(interpreter, bulk->inputs[i].draw, range->first);
    if (!bulk->locals[i]) return ANSWER_UNKNOWN;
  }
  return ANSWER_FALSE;
}

// The count of all inputs, or NO_VALUE if they are not finitely many.
static Value open_inputs(Bulk *bulk, const InputWalk *walk) {
  Interpreter *interpreter = &bulk->enumerator->interpreter;
  ValueStore *store = &interpreter->store;
  Value all = VALUE_ONE;
  for (size_t i = 0; i < bulk->claim->frame.input_count; i++) {
    Draw *draw = NEW(&store->arena, Draw);
    *draw = (Draw){.type = bulk->claim->frame.variables.items[i]->type, .excluded = VALUE_EMPTY};
    Value low = walk->bounds[2 * i], high = walk->bounds[2 * i + 1];
    if (low && high && number_order(low, high) <= 0) {
      draw->low = low;
      draw->count = number_add(store, number_subtract(store, high, low), VALUE_ONE);
    } else if (type_is_finite(draw->type)) {
      draw->count = domain_count(interpreter, draw->type);
    }
    if (!draw->count || !is_small(draw->count)) return NO_VALUE;
    bulk->inputs[i] = (OpenSlot){i, draw, {VALUE_ZERO, draw->count}};
    all = number_multiply(store, all, draw->count);
  }
  return all;
}

Answer decide_in_bulk(Enumerator *enumerator, const Claim *claim, const InputWalk *walk,
                      Value *locals, uint64_t *satisfying) {
  Interpreter *interpreter = &enumerator->interpreter;
  ValueStore *store = &interpreter->store;
  if (claim->kind != CLAIM_HOLDS || expr_mentions(claim->formula, EXPR_PR) ||
      expr_mentions(claim->formula, EXPR_MEAN))
    return ANSWER_UNKNOWN;
  Bulk bulk = {
      enumerator, claim, NULL, NEW_ARRAY(&store->arena, OpenSlot, claim->frame.input_count), {0}};
  bulk.locals = locals;
  Value all = open_inputs(&bulk, walk);
  uint64_t used = interpreter->meter->used;
  Answer answer =
      all && is_small(all) && small_of(all) >= LEAST_INPUTS ? decide_ranges(&bulk) : ANSWER_UNKNOWN;
  if (answer == ANSWER_TRUE)
    *satisfying = (uint64_t)small_of(
        number_divide(store, number_multiply(store, all, bulk.required.top), bulk.required.bottom));
  if (answer == ANSWER_FALSE) {
    meter_extend(interpreter->meter, 8 * (interpreter->meter->used - used) + WITNESS_WORK);
    answer = narrow(&bulk);
  }
  interpreter->halt = HALT_NONE;
  return answer;
}
