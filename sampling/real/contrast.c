#include "sampling/real/contrast.h"

#include "sampling/real/interval.h"
#include "sampling/run/domain.h"

#include <math.h>

enum { MOST_PARTS = 12, HASH_BITS = 8, ARRAY_PARTS = 4 };
enum { PART_ZERO, PART_LOW, PART_HIGH, PART_HASH, PART_FEATURES };

// Where each kind of feature starts among the counters.
enum {
  FEATURE_FAILURE,
  FEATURE_WHOLE,
  FEATURE_PARTS = FEATURE_WHOLE + HASH_BITS,
  FEATURE_PAIRS = FEATURE_PARTS + MOST_PARTS * PART_FEATURES,
  FEATURE_COUNT = FEATURE_PAIRS + MOST_PARTS * MOST_PARTS,
};

_Static_assert((int)FEATURE_COUNT <= (int)TALLY_COUNTERS, "each feature has a counter");

typedef struct {
  uint64_t hash; // of everything, also of what is past the last part
  size_t count;
  struct {
    uint64_t hash;
    bool features[PART_FEATURES];
  } parts[MOST_PARTS];
} Reply;

static void add_parts(Interpreter *interpreter, Reply *result, const Type *type, Value value) {
  if (type->kind == TYPE_TUPLE || type_is_sequence(type) || type->kind == TYPE_OPTION) {
    for (size_t i = 0; i < list_count(value) && (type->kind == TYPE_TUPLE || i < ARRAY_PARTS); i++)
      add_parts(interpreter, result, type->parts.items[type->kind == TYPE_TUPLE ? i : 0],
                list_at(value, i));
    return;
  }
  if (result->count == MOST_PARTS) return;
  uint64_t hash = result->parts[result->count].hash = value_hash(value);
  bool *features = result->parts[result->count++].features;
  features[PART_ZERO] = value == VALUE_ZERO || value == VALUE_EMPTY;
  features[PART_HASH] = scramble(hash) & 1;
  if (type->kind == TYPE_SET || type->kind == TYPE_MAP) return;
  features[PART_LOW] = number_bit(value, 0);
  const Shape *shape =
      type->kind == TYPE_BITS || type->kind == TYPE_GALOIS || type->kind == TYPE_MODULAR
          ? shape_of(interpreter, type)
          : NULL;
  if (shape)
    features[PART_HIGH] =
        number_bits(value) >=
        (type->kind != TYPE_MODULAR ? shape->width : number_bits(shape->size) - 1);
}

static bool add_answer(Interpreter *interpreter, Reply *result, const Type *type, Value value) {
  if (!value) return false;
  result->hash = scramble(result->hash ^ value_hash(value));
  add_parts(interpreter, result, type, value);
  return true;
}

static bool play(Runner *runner, const TwoSamples *samples, const Expr *side, Reply *result) {
  Interpreter *interpreter = &runner->interpreter;
  Value value = runner_run(runner, samples->frame, side, samples->inputs);
  if (!value || side->type->kind != TYPE_GAME)
    return add_answer(interpreter, result, side->type, value);
  size_t self = (size_t)small_of(value);
  EACH (i, samples->script) {
    const ScriptedCall *call = &samples->script.items[i];
    const Routine *oracle = oracle_named(interpreter_game(interpreter, self), call->oracle->name);
    Environment scope = {runner_begin(runner, &oracle->frame, call->arguments), self, .site = i};
    if (!add_answer(interpreter, result, oracle->result,
                    interpreter_call(interpreter, oracle, &scope)))
      return false;
  }
  return true;
}

typedef struct {
  const TwoSamples *samples;
  Side side;
} Contestant;

static bool count_features(const void *context, Runner *runner, Tally *tally) {
  const Contestant *contestant = context;
  uint64_t *counters = tally->counters;
  Reply result = {0};
  if (!play(runner, contestant->samples, contestant->samples->sides[contestant->side], &result)) {
    counters[FEATURE_FAILURE]++;
    return runner->interpreter.halt == HALT_FAILED;
  }
  for (size_t bit = 0; bit < HASH_BITS; bit++)
    counters[FEATURE_WHOLE + bit] += result.hash >> bit & 1;
  EACH (i, result) {
    const bool *features = result.parts[i].features;
    for (size_t k = 0; k < PART_FEATURES; k++)
      counters[FEATURE_PARTS + i * PART_FEATURES + k] += features[k];
    for (size_t j = 0; j < i; j++) {
      counters[FEATURE_PAIRS + j * MOST_PARTS + i] += result.parts[i].hash == result.parts[j].hash;
      counters[FEATURE_PAIRS + i * MOST_PARTS + j] +=
          features[PART_LOW] == result.parts[j].features[PART_LOW];
    }
  }
  return true;
}

static const char *feature_name(Arena *arena, size_t feature) {
  static const char *const names[PART_FEATURES] = {"is zero", "is odd", "is large",
                                                   "has an odd hash"};
  if (feature == FEATURE_FAILURE) return "the run fails";
  if (feature < FEATURE_PARTS) return "a bit in a hash of the result is set";
  if (feature < FEATURE_PAIRS)
    return arena_format(arena, "part %zu of the result %s",
                        (feature - FEATURE_PARTS) / PART_FEATURES + 1,
                        names[(feature - FEATURE_PARTS) % PART_FEATURES]);
  size_t row = (feature - FEATURE_PAIRS) / MOST_PARTS + 1;
  size_t column = (feature - FEATURE_PAIRS) % MOST_PARTS + 1;
  return arena_format(arena, "parts %zu and %zu of the result %s", row < column ? row : column,
                      row < column ? column : row,
                      row < column ? "are equal" : "end in the same bit");
}

Disparity contrast_sides(Sampler *sampler, const TwoSamples *samples, uint64_t runs, double risk) {
  const Tally *left =
      sampler_tally(sampler, runs, count_features, &(Contestant){samples, SIDE_LEFT});
  const Tally *right =
      sampler_tally(sampler, runs, count_features, &(Contestant){samples, SIDE_RIGHT});
  if (!left || !right) return (Disparity){0};

  // Only the likeliest feature is tested, at the risk that would cover them all.
  size_t best = 0;
  double best_score = 0;
  for (size_t feature = 0; feature < FEATURE_COUNT; feature++) {
    double a = (double)left->counters[feature], b = (double)right->counters[feature];
    double score = (a - b) * (a - b) / ((a + b + 1) * (2 * (double)runs - a - b + 1));
    if (score > best_score) {
      best = feature;
      best_score = score;
    }
  }
  Interval a = interval_of_share(left->counters[best], runs, risk / (2 * FEATURE_COUNT));
  Interval b = interval_of_share(right->counters[best], runs, risk / (2 * FEATURE_COUNT));
  return (Disparity){
      fmax(a.low - b.high, b.low - a.high),
      arena_format(sampler->arena, "%s in %.3g%% of runs on the left and %.3g%% on the right",
                   feature_name(sampler->arena, best), 100 * a.estimate, 100 * b.estimate)};
}
