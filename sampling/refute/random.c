// Where the best adversary is out of reach. A perfect hop whose states can be listed is followed
// along single transcripts with exact masses. Anything else is sampled, and what sampling finds is
// then counted exactly if that is within reach.
#include "sampling/adversary/follow.h"
#include "sampling/adversary/sampled.h"
#include "sampling/refute/pair.h"
#include "sampling/run/print.h"
#include "sampling/run/tape.h"

enum {
  MOST_ADVERSARIES = 4096,
  MOST_IDLE = 12, // adversaries in a row against which nothing is claimed
  LEAST_RUNS = 24,
  MORE_RUNS = 96,
  WORK_FOR_MORE_RUNS = 400000,
  WITNESS_SEARCH_WORK = 1 << 24,
};

typedef struct {
  GamePair *duel;
  Interpreter *interpreter;
  RandomAdversary adversary;
  Matchup matchup;
  Ratio bound;
  unsigned calls; // the most that were tried
} RandomTrial;

static bool choose_hybrids(GamePair *duel, uint64_t seed) {
  Interpreter *interpreter = interpreter_of(duel);
  RandomSource source = random_seeded(&seed);
  EACH (i, duel->hop->hybrids) {
    const Step *hybrid = duel->hop->hybrids.items[i];
    Value low = pair_evaluate(duel, hybrid->low);
    Value high = low ? pair_evaluate(duel, hybrid->high) : NO_VALUE;
    if (!high || number_order(low, high) >= 0) return false;
    Value offset =
        random_below(interpreter, &source, number_subtract(&interpreter->store, high, low));
    if (!offset) return false;
    duel->locals[hybrid->variable->slot] = number_add(&interpreter->store, low, offset);
  }
  return true;
}

// Whether the hop claims anything against the adversary, which may lose calls to that end.
static bool is_claimed(RandomTrial *trial) {
  GamePair *duel = trial->duel;
  RandomAdversary *adversary = &trial->adversary;
  for (; adversary->calls >= RANDOM_LEAST_CALLS; adversary->calls--) {
    duel->total = adversary->calls;
    EACH (i, duel->contest.oracles) duel->limits[i] = duel->counted[i] ? 0 : duel->total;
    for (unsigned call = 0; call < duel->total; call++)
      duel->limits[adversary->plan[call]] += duel->counted[adversary->plan[call]];
    if (!adversary_budget(adversary)) break;
    EACH (i, duel->totals)
      duel->limits[duel->contest.oracles.count + i] = (unsigned)adversary->left[0][i];
    if (!choose_hybrids(duel, adversary->seed)) break;
    if (!duel->hop->bound) return true;
    Value bound = pair_evaluate(duel, duel->hop->bound);
    if (!bound) break;
    trial->bound = ratio_of(bound);
    if (ratio_compare(&trial->interpreter->store, trial->bound, RATIO_ONE) < 0) return true;
  }
  if (trial->interpreter->halt == HALT_FAILED) trial->interpreter->halt = HALT_NONE;
  return false;
}

// ANSWER_FALSE if the best of the calls that were followed beats the bound.
static Answer exploit_marks(RandomTrial *trial) {
  GamePair *duel = trial->duel;
  trial->interpreter->halt = HALT_NONE;
  meter_extend(trial->interpreter->meter, WITNESS_SEARCH_WORK);
  contest_follow_marks(&duel->contest);
  Strategy strategy =
      best_strategy(&duel->contest, &duel->opening, (Allowance){duel->total, duel->limits});
  if (!strategy.advantage.top ||
      ratio_compare(&trial->interpreter->store, strategy.advantage, trial->bound) <= 0)
    return ANSWER_UNKNOWN;
  meter_extend(trial->interpreter->meter, WITNESS_SEARCH_WORK);
  return pair_report(duel, &strategy, trial->bound);
}

// The situation and the evidence, where no exact witness could be had.
static void note_evidence(RandomTrial *trial, const char *evidence) {
  static const Type number = {.kind = TYPE_INT};
  Refuter *search = trial->duel->search;
  const Uses *uses = &search->claim->uses;
  if (trial->interpreter->halt == HALT_STOPPED || search->finding->defect) return;
  Text text = {.arena = search->arena};
  EACH (i, uses->params)
    text_format(&text, "%s%s = %s, ", i ? "" : "at ", uses->params.items[i]->name,
                value_string(search->arena, trial->interpreter, &number,
                             trial->interpreter->params[uses->params.items[i]->index]));
  text_format(&text, "an adversary with %u calls %s", trial->adversary.calls, evidence);
  search->finding->evidence = text_string(&text);
}

static Answer try_exactly(RandomTrial *trial) {
  GamePair *duel = trial->duel;
  if (!pair_open(duel)) return ANSWER_UNKNOWN;
  Followed followed =
      follow_one(&duel->contest, duel->opening.belief, &trial->adversary, !duel->counted_count);
  if (followed.calls > trial->calls) trial->calls = followed.calls;
  if (!followed.differs) return trial->interpreter->halt ? ANSWER_UNKNOWN : ANSWER_TRUE;
  duel->total = followed.calls;
  if (exploit_marks(trial) == ANSWER_FALSE) return ANSWER_FALSE;
  note_evidence(trial, "has a transcript that is not as likely in one game as in the other");
  return ANSWER_UNKNOWN;
}

// Rounded up, as it is a bound.
static double approximate(ValueStore *store, Ratio bound) {
  enum { BITS = 40 };
  if (number_sign(bound.top) <= 0) return 0;
  Value scaled = number_divide(store, number_shift_left(store, bound.top, BITS), bound.bottom);
  return (number_approximate(scaled) + 1) / (double)((uint64_t)1 << BITS);
}

static Answer try_sampling(RandomTrial *trial, uint64_t runs, double listing_work) {
  GamePair *duel = trial->duel;
  double bound = approximate(&trial->interpreter->store, trial->bound);
  SampledGap gap = matchup_sample(&trial->matchup, runs, bound);
  if (gap.calls > trial->calls) trial->calls = gap.calls;
  if (!gap.beaten) return trial->interpreter->halt ? ANSWER_UNKNOWN : ANSWER_TRUE;
  meter_extend(trial->interpreter->meter, WITNESS_SEARCH_WORK);
  if (2 * listing_work < WITNESS_SEARCH_WORK && pair_open(duel)) {
    // The transcripts that were reached before a halt may be enough.
    follow_all(&duel->contest, duel->opening.belief, &trial->adversary);
    if (trial->interpreter->halt != HALT_STOPPED && exploit_marks(trial) == ANSWER_FALSE)
      return ANSWER_FALSE;
  }
  note_evidence(trial, arena_format(duel->search->arena,
                                    "%s %lu and %lu of %lu runs of each game, where the bound "
                                    "is %.3f; chance does that less than once in 2^%d",
                                    trial->matchup.prizes ? "wins" : "accepts",
                                    (unsigned long)gap.hits[0], (unsigned long)gap.hits[1],
                                    (unsigned long)gap.runs, bound, SAMPLED_ERROR_BITS));
  return ANSWER_UNKNOWN;
}

static Answer try_adversaries(RandomTrial *trial) {
  Interpreter *interpreter = trial->interpreter;
  uint64_t work = meter_left(interpreter->meter), first = interpreter->meter->used << 12;
  double listing_work = 0;
  uint64_t started = 0, enough = interpreter->meter->budget.work;
  bool exact = false;
  Answer answer = ANSWER_TRUE;
  ArenaMark mark = arena_mark(&interpreter->store.arena);
  for (uint64_t i = 0, idle = 0; i < MOST_ADVERSARIES && idle < MOST_IDLE && answer == ANSWER_TRUE;
       i++) {
    arena_rewind(&interpreter->store.arena, mark);
    adversary_plan(&trial->adversary, first + i);
    idle = is_claimed(trial) ? 0 : idle + 1;
    if (!idle && listing_work == 0) {
      listing_work = matchup_listing_work(&trial->matchup);
      exact = !trial->duel->hop->bound && !trial->matchup.prizes && listing_work < (double)work / 2;
    }
    if (interpreter->halt) return ANSWER_UNKNOWN;
    if (idle) continue;
    // A share that was large enough to list the states leaves its rest to other instances.
    if (!started && trial->calls >= RANDOM_LEAST_CALLS) started = interpreter->meter->used;
    if (started && interpreter->meter->used - started > (exact ? 1 : 8) * enough) break;
    if (!exact) {
      answer =
          try_sampling(trial, work < WORK_FOR_MORE_RUNS ? LEAST_RUNS : MORE_RUNS, listing_work);
      continue;
    }
    // Some work is held back until an adversary has made its calls.
    bool reserving = trial->calls < RANDOM_LEAST_CALLS;
    uint64_t limit = meter_narrow(interpreter->meter, reserving ? work / 8 * 7 : UINT64_MAX);
    answer = try_exactly(trial);
    if (answer == ANSWER_FALSE || trial->duel->search->finding->evidence) break;
    meter_restore(interpreter->meter, limit);
    if (!reserving || interpreter->halt != HALT_OUT_OF_WORK) continue;
    interpreter->halt = HALT_NONE;
    answer = ANSWER_TRUE;
    exact = false;
    work = meter_left(interpreter->meter);
  }
  return answer;
}

Answer pair_try_random(GamePair *duel) {
  Refuter *search = duel->search;
  RandomTrial trial = {.duel = duel, .interpreter = interpreter_of(duel), .bound = RATIO_ZERO};
  trial.adversary = (RandomAdversary){.interpreter = trial.interpreter,
                                      .oracles = duel->contest.oracles,
                                      .abstract = search->claim->uses.abstract_routines,
                                      .ints = search->ints,
                                      .totals = duel->totals};
  trial.matchup = (Matchup){duel->games, duel->locals, &trial.adversary,
                            contest_has_prizes(&duel->contest) ? duel->contest.prizes : NULL};
  search->partial = true;
  // The sum over the cases of a guess is no chance that runs could estimate.
  if (!duel->contest.oracles.count || duel->hop->cases || duel->totals.count > RANDOM_MOST_TOTALS)
    return ANSWER_TRUE;
  EACH (i, duel->totals) contest_add_toll(&duel->contest, duel->totals.items[i]);
  if (try_adversaries(&trial) == ANSWER_FALSE) return ANSWER_FALSE;
  if (search->finding->evidence || search->finding->defect ||
      trial.interpreter->halt == HALT_STOPPED || (trial.interpreter->halt && !trial.calls))
    return ANSWER_UNKNOWN;
  trial.interpreter->halt = HALT_NONE;
  search->calls = trial.calls;
  return ANSWER_TRUE;
}
