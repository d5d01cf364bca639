// Claims that two runs have the same distribution, or can be coupled within a relation.
#include "sampling/refute/decide.h"
#include "sampling/refute/flow.h"
#include "sampling/run/print.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_CONTRASTS = 64, MAX_LISTED = 8 };

typedef struct {
  const Question *question;
  Interpreter *interpreter;
  Table *tables[2];
  Value results[2]; // that `ensures` is being asked about
} Pair;

static const Type *type_of(const Pair *pair, size_t side) {
  return pair->question->claim->sides[side]->type;
}

// Of a result, or of failure for NO_VALUE.
static Ratio mass_of(const Pair *pair, size_t side, Value result) {
  const Table *table = pair->tables[side];
  if (!result) return ratio_subtract(&pair->interpreter->store, RATIO_ONE, table_total(table));
  size_t at = table_find(table, (Value[]){result, VALUE_EMPTY});
  return at < table->count ? table_mass(table, at) : RATIO_ZERO;
}

static Ratio gap_at(const Pair *pair, Value result) {
  ValueStore *store = &pair->interpreter->store;
  Ratio gap =
      ratio_subtract(store, mass_of(pair, SIDE_LEFT, result), mass_of(pair, SIDE_RIGHT, result));
  return (Ratio){number_abs(store, gap.top), gap.bottom};
}

typedef struct {
  const char *rank;
  Value value;
} Ranked;

static int by_rank(const void *a, const void *b) {
  return strcmp(((const Ranked *)a)->rank, ((const Ranked *)b)->rank);
}

static void add_contrast(const Pair *pair, Value result) {
  Arena *arena = pair->question->arena;
  PUSH(arena, pair->question->witness->distributions,
       (Contrast){value_string(arena, pair->interpreter, type_of(pair, SIDE_LEFT), result),
                  {ratio_export(arena, mass_of(pair, SIDE_LEFT, result)),
                   ratio_export(arena, mass_of(pair, SIDE_RIGHT, result))}});
}

static void show_results(const Pair *pair) {
  for (size_t side = 0; side < 2; side++)
    if (pair->tables[side]->count > (mass_of(pair, side, NO_VALUE).top == VALUE_ZERO)) return;
  for (size_t side = 0; side < 2; side++)
    pair->question->witness->results[side] = value_string(
        pair->question->arena, pair->interpreter, type_of(pair, side),
        pair->tables[side]->count ? table_row(pair->tables[side], 0)[COLUMN_RESULT] : NO_VALUE);
}

static void show_distributions(const Pair *pair) {
  show_results(pair);
  if (type_of(pair, SIDE_LEFT) != type_of(pair, SIDE_RIGHT)) return;
  Ranked results[MAX_CONTRASTS];
  size_t count = 0;
  for (size_t side = 0; side < 2; side++) {
    EACH (i, *pair->tables[side]) {
      Value result = table_row(pair->tables[side], i)[COLUMN_RESULT];
      if (side == SIDE_RIGHT && mass_of(pair, SIDE_LEFT, result).top != VALUE_ZERO) continue;
      if (count == MAX_CONTRASTS) return;
      results[count++] = (Ranked){
          value_rank(&pair->interpreter->store.arena, type_of(pair, side), result), result};
    }
  }
  qsort(results, count, sizeof *results, by_rank);
  for (size_t i = 0; i < count; i++) add_contrast(pair, results[i].value);
  if (mass_of(pair, SIDE_LEFT, NO_VALUE).top != VALUE_ZERO ||
      mass_of(pair, SIDE_RIGHT, NO_VALUE).top != VALUE_ZERO)
    add_contrast(pair, NO_VALUE);
}

static Answer differ_at(const Pair *pair, Value result) {
  Witness *witness = pair->question->witness;
  Arena *arena = pair->question->arena;
  if (!witness) return ANSWER_FALSE;
  witness->kind = WITNESS_DISTRIBUTION;
  witness->outcome = value_string(arena, pair->interpreter, type_of(pair, SIDE_LEFT), result);
  for (size_t side = 0; side < 2; side++)
    witness->values[side] = ratio_export(arena, mass_of(pair, side, result));
  show_distributions(pair);
  return ANSWER_FALSE;
}

static bool are_equal(const Pair *pair) {
  const Table *left = pair->tables[SIDE_LEFT];
  ValueStore *store = &pair->interpreter->store;
  store->work += 3 * left->count;
  if (left->count != pair->tables[SIDE_RIGHT]->count) return false;
  EACH (i, *left)
    if (ratio_compare(store, table_mass(left, i),
                      mass_of(pair, SIDE_RIGHT, table_row(left, i)[COLUMN_RESULT])))
      return false;
  return true;
}

// The witness is the outcome with the widest gap; failure wins a tie, then the least value.
static Answer compare(const Pair *pair) {
  if (are_equal(pair)) return ANSWER_TRUE;
  if (!pair->question->witness) return ANSWER_FALSE;
  Value widest = NO_VALUE;
  Ratio widest_gap = gap_at(pair, NO_VALUE);
  for (size_t side = 0; side < 2; side++) {
    EACH (i, *pair->tables[side]) {
      Value result = table_row(pair->tables[side], i)[COLUMN_RESULT];
      Ratio gap = gap_at(pair, result);
      int order = ratio_compare(&pair->interpreter->store, gap, widest_gap);
      if (order < 0 || (!order && (!widest || value_compare(result, widest) >= 0))) continue;
      widest = result;
      widest_gap = gap;
    }
  }
  return differ_at(pair, widest);
}

static Value observe_result(void *context, Interpreter *interpreter, const Expr *expr,
                            const Environment *scope) {
  (void)scope;
  if (expr->kind == EXPR_RESULT) return ((const Pair *)context)->results[expr->side];
  return interpreter_halt(interpreter, HALT_INVALID, "`ensures` may only speak of the results");
}

static bool find_edges(Pair *pair, Network *network) {
  const Question *question = pair->question;
  Interpreter *interpreter = pair->interpreter;
  if (!interpreter_affords(interpreter,
                           5 * (double)network->counts[0] * (double)network->counts[1]))
    return false;
  Observer outer = interpreter->observer;
  interpreter->observer = (Observer){observe_result, pair};
  Answer answer = ANSWER_TRUE;
  for (size_t i = 0; i < pair->tables[SIDE_LEFT]->count && answer != ANSWER_UNKNOWN; i++) {
    for (size_t j = 0; j < pair->tables[SIDE_RIGHT]->count && answer != ANSWER_UNKNOWN; j++) {
      pair->results[SIDE_LEFT] = table_row(pair->tables[SIDE_LEFT], i)[COLUMN_RESULT];
      pair->results[SIDE_RIGHT] = table_row(pair->tables[SIDE_RIGHT], j)[COLUMN_RESULT];
      ArenaMark mark = arena_mark(&interpreter->store.arena);
      answer = decide_condition(question->enumerator, &question->claim->frame,
                                question->claim->formula, question->locals);
      arena_rewind(&interpreter->store.arena, mark);
      if (answer == ANSWER_TRUE)
        PUSH(&interpreter->store.arena, network->edges, (Edge){{i, j}, VALUE_ZERO});
    }
  }
  interpreter->observer = outer;
  return answer != ANSWER_UNKNOWN;
}

static void show_crowd(const Pair *pair, const Network *network) {
  Witness *witness = pair->question->witness;
  Text outcomes = {.arena = pair->question->arena};
  size_t listed = 0;
  for (size_t side = 0; side < 2; side++) {
    const Table *table = pair->tables[side];
    Ratio mass = network->counts[side] > table->count && side == SIDE_RIGHT
                     ? mass_of(pair, side, NO_VALUE)
                     : RATIO_ZERO;
    EACH (i, *table) {
      if (!network->crowded[side][i]) continue;
      mass = ratio_add(&pair->interpreter->store, mass, table_mass(table, i));
      if (side == SIDE_RIGHT || listed++ >= MAX_LISTED) continue;
      if (listed > 1) text_add(&outcomes, ", ");
      value_print(&outcomes, pair->interpreter, type_of(pair, side),
                  table_row(table, i)[COLUMN_RESULT]);
    }
    witness->values[side] = ratio_export(outcomes.arena, mass);
  }
  if (listed > MAX_LISTED) text_format(&outcomes, " and %zu more", listed - MAX_LISTED);
  witness->kind = WITNESS_COUPLING;
  witness->outcome = listed > 1 ? arena_format(outcomes.arena, "{%s}", text_string(&outcomes))
                                : text_string(&outcomes);
  show_distributions(pair);
}

static void find_equal_edges(const Pair *pair, Network *network) {
  const Table *left = pair->tables[SIDE_LEFT], *right = pair->tables[SIDE_RIGHT];
  EACH (i, *left) {
    size_t j = table_find(right, table_row(left, i));
    if (j < right->count)
      PUSH(&pair->interpreter->store.arena, network->edges, (Edge){{i, j}, VALUE_ZERO});
  }
}

// Failure is one more outcome on each side, which goes with anything.
static void add_failures(const Pair *pair, Network *network, Value bottom) {
  ValueStore *store = &pair->interpreter->store;
  size_t last[2] = {network->counts[SIDE_LEFT]++, network->counts[SIDE_RIGHT]++};
  for (size_t side = 0; side < 2; side++)
    network->masses[side][last[side]] = ratio_over(store, mass_of(pair, side, NO_VALUE), bottom);
  for (size_t i = 0; i < last[SIDE_LEFT]; i++)
    PUSH(&store->arena, network->edges, (Edge){{i, last[SIDE_RIGHT]}, VALUE_ZERO});
  for (size_t j = 0; j <= last[SIDE_RIGHT]; j++)
    PUSH(&store->arena, network->edges, (Edge){{last[SIDE_LEFT], j}, VALUE_ZERO});
}

static Answer couple(Pair *pair) {
  Interpreter *interpreter = pair->interpreter;
  ValueStore *store = &interpreter->store;
  const Claim *claim = pair->question->claim;
  if (!claim->partial && gap_at(pair, NO_VALUE).top != VALUE_ZERO) return differ_at(pair, NO_VALUE);
  if (!claim->formula && are_equal(pair)) return ANSWER_TRUE;
  Value bottom =
      common_bottom(store, pair->tables[SIDE_LEFT]->base, pair->tables[SIDE_RIGHT]->base);
  Network network = {0};
  for (size_t side = 0; side < 2; side++) {
    const Table *table = pair->tables[side];
    network.counts[side] = table->count;
    network.masses[side] = NEW_ARRAY(&store->arena, Value, table->count + 1);
    EACH (i, *table) network.masses[side][i] = ratio_over(store, table_mass(table, i), bottom);
  }
  if (!claim->formula)
    find_equal_edges(pair, &network);
  else if (!find_edges(pair, &network))
    return ANSWER_UNKNOWN;
  if (claim->partial) add_failures(pair, &network, bottom);
  if (network_saturate(interpreter, &network)) return ANSWER_TRUE;
  if (interpreter->halt) return ANSWER_UNKNOWN;
  if (pair->question->witness) show_crowd(pair, &network);
  return ANSWER_FALSE;
}

Answer decide_equivalence(const Question *question) {
  const Claim *claim = question->claim;
  Pair pair = {.question = question, .interpreter = &question->enumerator->interpreter};
  bool counted = true;
  for (size_t side = 0; side < 2 && counted; side++) {
    pair.tables[side] =
        enumerate_value(question->enumerator, &claim->frame, claim->sides[side], question->locals);
    counted = pair.tables[side] != NULL;
  }
  Answer answer = !counted                           ? ANSWER_UNKNOWN
                  : claim->formula || claim->partial ? couple(&pair)
                                                     : compare(&pair);
  table_release(pair.tables[SIDE_LEFT]);
  table_release(pair.tables[SIDE_RIGHT]);
  return answer;
}
