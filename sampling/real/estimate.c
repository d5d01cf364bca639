#include "sampling/real/estimate.h"

#include "base/map.h"
#include "sampling/real/measure.h"
#include "sampling/run/print.h"

#include <math.h>
#include <stdlib.h>

enum { PILOT_RUNS = 4096, PILOT_BYTES = 64 << 20, MOST_LISTED = 256 };
enum { COUNTER_FAILURE = MOST_LISTED, COUNTER_OTHERS };

typedef struct {
  Value value;
  uint64_t hits;
  size_t counter;
} Observation;

typedef struct {
  const Frame *frame;
  const Expr *expr;
  VECTOR(Observation *) outcomes;
  Map by_hash;
} Histogram;

static Observation *find_outcome(const Histogram *listing, Value value) {
  uint64_t hash = value_hash(value);
  Observation *outcome = map_get(&listing->by_hash, &hash, sizeof hash);
  return outcome && value_equal(outcome->value, value) ? outcome : NULL;
}

static Observation *add_outcome(Arena *arena, Histogram *listing, Value value) {
  Observation *outcome = NEW(arena, Observation);
  *outcome = (Observation){.value = value, .counter = COUNTER_OTHERS};
  uint64_t hash = value_hash(value);
  *map_slot(arena, &listing->by_hash, &hash, sizeof hash) = outcome;
  PUSH(arena, listing->outcomes, outcome);
  return outcome;
}

static int by_value(const void *a, const void *b) {
  return value_compare((*(Observation *const *)a)->value, (*(Observation *const *)b)->value);
}

static int by_hits(const void *a, const void *b) {
  uint64_t first = (*(Observation *const *)a)->hits, second = (*(Observation *const *)b)->hits;
  return first == second ? by_value(a, b) : first > second ? -1 : 1;
}

// Chooses the values to count apart. Memory then stays small where no two runs agree.
static bool run_pilot(Sampler *sampler, Histogram *listing, uint64_t runs) {
  Interpreter *interpreter = &sampler->runner->interpreter;
  sampler_skip(sampler);
  for (uint64_t run = 0; run < runs && interpreter->lasting.arena.bytes < PILOT_BYTES; run++) {
    ArenaMark mark = arena_mark(&interpreter->store.arena);
    Value value = runner_run(sampler->runner, listing->frame, listing->expr, NULL);
    if (!value && interpreter->halt != HALT_FAILED) return sampler_give_up(sampler);
    Observation *outcome = value ? find_outcome(listing, value) : NULL;
    if (value && !outcome)
      outcome = add_outcome(sampler->arena, listing, value_copy(&interpreter->lasting, value));
    if (outcome) outcome->hits++;
    arena_rewind(&interpreter->store.arena, mark);
    sampler->progress->done++;
  }
  return true;
}

static void choose_listed(Histogram *listing) {
  if (!listing->outcomes.count) return;
  qsort(listing->outcomes.items, listing->outcomes.count, sizeof(Observation *), by_hits);
  if (listing->outcomes.count > MOST_LISTED) listing->outcomes.count = MOST_LISTED;
  qsort(listing->outcomes.items, listing->outcomes.count, sizeof(Observation *), by_value);
  EACH (i, listing->outcomes) listing->outcomes.items[i]->counter = i;
}

static bool count_outcome(const void *context, Runner *runner, Tally *tally) {
  const Histogram *listing = context;
  Value value = runner_repeat(runner, listing->frame, listing->expr, NULL);
  const Observation *outcome = value ? find_outcome(listing, value) : NULL;
  tally->counters[!value ? COUNTER_FAILURE : outcome ? outcome->counter : COUNTER_OTHERS]++;
  return value || runner->interpreter.halt == HALT_FAILED;
}

static Frequency frequency(const char *value, uint64_t hits, Sampling survey) {
  return (Frequency){value, hits, interval_of_share(hits, survey.runs, survey.risk)};
}

static void estimate_distribution(Estimate *estimate, Sampler *sampler, Histogram listing,
                                  Sampling survey) {
  const Type *type = listing.expr->type;
  uint64_t pilot = type->kind == TYPE_BOOL    ? 0
                   : survey.runs < PILOT_RUNS ? survey.runs
                                              : PILOT_RUNS;
  survey.monitor->total += pilot + survey.runs;
  if (!run_pilot(sampler, &listing, pilot)) return;
  if (type->kind == TYPE_BOOL) {
    add_outcome(sampler->arena, &listing, VALUE_FALSE);
    add_outcome(sampler->arena, &listing, VALUE_TRUE);
  }
  choose_listed(&listing);
  const Tally *tally = sampler_tally(sampler, survey.runs, count_outcome, &listing);
  if (!tally) return;

  estimate->is_distribution = true;
  survey.risk /= (double)listing.outcomes.count + 2;
  EACH (i, listing.outcomes) {
    if (!tally->counters[i]) continue;
    const char *value = value_string(sampler->arena, &sampler->runner->interpreter, type,
                                     listing.outcomes.items[i]->value);
    PUSH(sampler->arena, estimate->frequencies, frequency(value, tally->counters[i], survey));
  }
  estimate->failure = frequency("failure", tally->counters[COUNTER_FAILURE], survey);
  estimate->others = frequency("others", tally->counters[COUNTER_OTHERS], survey);
  estimate->numeric = type->kind == TYPE_BOOL;
  if (estimate->numeric) estimate->interval = frequency("true", tally->counters[1], survey).share;
}

static void estimate_number(Estimate *estimate, Sampler *sampler, const Frame *frame,
                            const Expr *expr, Sampling survey) {
  size_t count = count_measures(expr);
  survey.monitor->total += count * survey.runs;
  Measurer measurer = {.sampler = sampler,
                       .frame = frame,
                       .runs = survey.runs,
                       .risk = survey.risk / (double)(count ? count : 1),
                       .trust_range = true};
  estimate->numeric = true;
  estimate->interval = measure(&measurer, expr);
  estimate->trusts_range = measurer.trusted_range;
  Interval interval = estimate->interval;
  if (!sampler->ending.halt && !isfinite(interval.estimate + interval.low + interval.high))
    sampler->ending = (Ending){HALT_FAILED,
                               "these runs do not bound the value: it divides by what may be 0, "
                               "or is too large for a floating-point number",
                               expr->span};
}

const Estimate *estimate_expression(Arena *arena, const Realization *realization,
                                    const Frame *frame, const Expr *expr, Sampling survey) {
  Estimate *estimate = NEW(arena, Estimate);
  Sampler sampler = {.arena = arena,
                     .runner = runner_new(arena, realization, &survey.monitor->stop),
                     .jobs = survey.jobs,
                     .progress = survey.monitor};
  if (expr->type->kind == TYPE_RATIONAL)
    estimate_number(estimate, &sampler, frame, expr, survey);
  else if (count_measures(expr))
    sampler.ending = (Ending){HALT_FAILED,
                              "sampling cannot decide a comparison of Pr or Mean; sample the "
                              "difference of its sides",
                              expr->span};
  else
    estimate_distribution(estimate, &sampler, (Histogram){.frame = frame, .expr = expr}, survey);
  estimate->ending = sampler.ending;
  const Realization *on_exponents = realization_with_log(arena, realization, sampler.ending.halt);
  if (!on_exponents) return estimate;
  survey.monitor->done = survey.monitor->total = 0;
  return estimate_expression(arena, on_exponents, frame, expr, survey);
}
