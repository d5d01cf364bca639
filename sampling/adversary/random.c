#include "sampling/adversary/random.h"

#include "sampling/run/domain.h"
#include "sampling/run/operators.h"
#include "sampling/run/tape.h"

#include <limits.h>
#include <string.h>

enum { MOST_DEPTH = 2, MOST_ITEMS = 8 };

void adversary_plan(RandomAdversary *adversary, uint64_t seed) {
  Routines oracles = adversary->oracles;
  adversary->seed = seed = scramble(seed + 1);
  adversary->seen_count = 0;
  adversary->calls =
      RANDOM_LEAST_CALLS + random_next(&seed) % (RANDOM_MOST_CALLS - RANDOM_LEAST_CALLS + 1);
  if (!oracles.count) adversary->calls = 0;
  // An oracle without arguments mostly hands out what the others need, and is worth one call.
  size_t giving = 0;
  for (unsigned call = 0; call < adversary->calls; call++) {
    while (giving < oracles.count && oracles.items[giving]->frame.input_count) giving++;
    size_t oracle = random_next(&seed) % oracles.count;
    if (!oracles.items[oracle]->frame.input_count) oracle = random_next(&seed) % oracles.count;
    if (call < 2 && giving < oracles.count && random_next(&seed) % (call ? 2 : 8))
      oracle = giving++;
    adversary->plan[call] = oracle;
  }
}

static const Type *part_type(const Type *type, size_t index) {
  return type->parts.items[type->kind == TYPE_TUPLE ? index : 0];
}

static bool has_items(const Type *type) {
  return type->parts.count && type->kind != TYPE_SET && type->kind != TYPE_MAP;
}

static void see(RandomAdversary *adversary, const Type *type, Value value) {
  if (adversary->seen_count == RANDOM_MEMORY) return;
  adversary->seen[adversary->seen_count++] = (Seen){type, value};
  for (size_t i = 0; has_items(type) && i < list_count(value) && i < MOST_ITEMS; i++)
    see(adversary, part_type(type, i), list_at(value, i));
}

void adversary_see(RandomAdversary *adversary, const Routine *oracle, const Value *arguments,
                   Value answer) {
  for (size_t i = 0; i < oracle->frame.input_count; i++)
    see(adversary, oracle->frame.variables.items[i]->type, arguments[i]);
  see(adversary, oracle->result, answer);
}

typedef struct {
  const RandomAdversary *adversary;
  Interpreter *interpreter;
  uint64_t seed;
} Chooser;

static uint64_t below(Chooser *chooser, uint64_t count) {
  return random_next(&chooser->seed) % count;
}

// One that was seen of this type, or with `any_size` of this kind; or NULL.
static const Seen *recall(Chooser *chooser, const Type *type, bool any_size) {
  const Seen *matches[RANDOM_MEMORY];
  size_t count = 0;
  for (size_t i = 0; i < chooser->adversary->seen_count; i++) {
    const Seen *seen = &chooser->adversary->seen[i];
    if (any_size ? seen->type->kind == type->kind : seen->type == type) matches[count++] = seen;
  }
  uint64_t choice = random_next(&chooser->seed);
  return count ? matches[choice % count] : NULL;
}

static Value fresh(Chooser *chooser, const Type *type) {
  // A seed of its own keeps the later choices alike after every transcript.
  uint64_t seed = random_next(&chooser->seed);
  return input_random(chooser->interpreter, type, chooser->adversary->ints, &seed);
}

static Value choose(Chooser *chooser, const Type *type, unsigned depth);

// Part by part, or a whole that was seen with one part changed.
static Value assemble(Chooser *chooser, const Type *type, unsigned depth) {
  const Seen *seen = recall(chooser, type, false);
  bool one_part = below(chooser, 2) && seen;
  Value whole = one_part ? seen->value : fresh(chooser, type);
  size_t count = list_count(whole), first = count && one_part ? below(chooser, count) : 0;
  for (size_t i = first; i < count && i < first + (one_part ? 1 : MOST_ITEMS); i++) {
    Value part = choose(chooser, part_type(type, i), depth);
    if (!part) return NO_VALUE;
    whole = list_with(&chooser->interpreter->store, whole, i, part);
  }
  return whole;
}

// An abstract fun or proc on chosen arguments, or the part of its result that has the type.
static Value apply_abstract(Chooser *chooser, const Routine *routine, const Type *type,
                            unsigned depth) {
  Interpreter *interpreter = chooser->interpreter;
  Value *arguments = interpreter_locals(interpreter, &routine->frame), coins = NO_VALUE;
  for (size_t i = 0; i < routine->frame.input_count; i++) {
    arguments[i] = choose(chooser, routine->frame.variables.items[i]->type, depth);
    if (!arguments[i]) return NO_VALUE;
  }
  if (routine->kind != ROUTINE_FUN) coins = fresh(chooser, routine->coins);
  if (interpreter->halt) return NO_VALUE;
  Value result = interpreter->meaning.apply(interpreter->meaning.context, interpreter, routine,
                                            arguments, coins);
  if (!result || routine->result == type) return result;
  size_t part = 0;
  while (routine->result->parts.items[part] != type) part++;
  return list_at(result, part);
}

static bool gives(const Routine *routine, const Type *type) {
  for (size_t i = 0; routine->result->kind == TYPE_TUPLE && i < routine->result->parts.count; i++)
    if (routine->result->parts.items[i] == type) return true;
  return routine->result == type;
}

// A slice of longer bits that were seen, or shorter ones with more behind them.
static Value refit_bits(Chooser *chooser, const Type *type) {
  ValueStore *store = &chooser->interpreter->store;
  const Seen *seen = recall(chooser, type, true);
  bool leading = below(chooser, 2);
  Value rest = fresh(chooser, type);
  if (!seen || !rest) return rest;
  const Shape *from = shape_of(chooser->interpreter, seen->type);
  const Shape *to = from ? shape_of(chooser->interpreter, type) : NULL;
  if (!to) return NO_VALUE;
  if (from->width >= to->width)
    return leading ? number_high_bits(store, seen->value, from->width - to->width)
                   : number_low_bits(store, seen->value, to->width);
  size_t spare = to->width - from->width;
  rest = number_low_bits(store, rest, spare);
  return leading ? number_or(store, number_shift_left(store, seen->value, spare), rest)
                 : number_or(store, number_shift_left(store, rest, from->width), seen->value);
}

static Value compute(Chooser *chooser, const Type *type, unsigned depth) {
  Routines abstract = chooser->adversary->abstract;
  uint64_t way = below(chooser, 6), first = random_next(&chooser->seed) >> 1;
  for (size_t i = 0; i < abstract.count && (way < 2 || type->kind == TYPE_ABSTRACT); i++) {
    const Routine *routine = abstract.items[(first + i) % abstract.count];
    if (gives(routine, type)) return apply_abstract(chooser, routine, type, depth);
  }
  static const ExprKind arithmetic[] = {EXPR_ADD, EXPR_SUBTRACT, EXPR_MULTIPLY};
  Expr operation = {.type = type};
  switch (type->kind) {
  case TYPE_BITS:
    if (way == 2) return refit_bits(chooser, type);
    operation.kind = way == 3 ? EXPR_ADD : EXPR_XOR;
    break;
  case TYPE_GROUP: operation.kind = way % 2 ? EXPR_MULTIPLY : EXPR_DIVIDE; break;
  case TYPE_MODULAR: operation.kind = arithmetic[way % 3]; break;
  case TYPE_INT: operation.kind = arithmetic[way % 2]; break;
  default: return fresh(chooser, type);
  }
  Value a = choose(chooser, type, depth), b = a ? choose(chooser, type, depth) : NO_VALUE;
  return b ? operator_apply(chooser->interpreter, &operation, a, b) : NO_VALUE;
}

static Value choose(Chooser *chooser, const Type *type, unsigned depth) {
  if (!interpreter_spend(chooser->interpreter, 3 + chooser->adversary->seen_count / 8))
    return NO_VALUE;
  uint64_t way = below(chooser, 8);
  const Seen *seen = recall(chooser, type, false);
  if (seen && way < (has_items(type) ? 2U : depth ? 5U : 3U)) return seen->value;
  if (has_items(type)) return assemble(chooser, type, depth);
  return way < 6 && depth < MOST_DEPTH ? compute(chooser, type, depth + 1) : fresh(chooser, type);
}

static bool pay(RandomAdversary *adversary, unsigned call, const Value *arguments) {
  Interpreter *interpreter = adversary->interpreter;
  const Routine *oracle = adversary->oracles.items[adversary->plan[call]];
  EACH (i, adversary->totals) {
    const Expr *total = adversary->totals.items[i];
    Value cost = strcmp(oracle->name, total->routine->name) != 0
                     ? VALUE_ZERO
                     : interpreter_summand(interpreter, total, arguments);
    if (interpreter->halt == HALT_FAILED) interpreter->halt = HALT_NONE;
    if (!cost || !is_position(cost, adversary->left[call][i] + 1)) return false;
    adversary->left[call + 1][i] = adversary->left[call][i] - (uint64_t)small_of(cost);
  }
  return true;
}

bool adversary_budget(RandomAdversary *adversary) {
  adversary->seen_count = 0;
  EACH (i, adversary->totals) adversary->left[0][i] = INT_MAX;
  for (unsigned call = 0; adversary->totals.count && call < adversary->calls; call++)
    if (!adversary_arguments(adversary, call)) return false;
  EACH (i, adversary->totals) adversary->left[0][i] -= adversary->left[adversary->calls][i];
  return true;
}

const Value *adversary_arguments(RandomAdversary *adversary, unsigned call) {
  const Frame *frame = &adversary->oracles.items[adversary->plan[call]]->frame;
  Value *arguments = interpreter_locals(adversary->interpreter, frame);
  for (size_t i = 0; i < frame->input_count; i++) {
    Chooser chooser = {adversary, adversary->interpreter,
                       scramble(adversary->seed + scramble((uint64_t)call << 32 | (i + 1)))};
    arguments[i] = choose(&chooser, frame->variables.items[i]->type, 0);
    if (!arguments[i]) return NULL;
  }
  return pay(adversary, call, arguments) ? arguments : NULL;
}
