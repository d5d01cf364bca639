#include "sampling/adversary/sampled.h"

#include "sampling/adversary/prize.h"
#include "sampling/run/tape.h"

enum {
  EVENT_SLOTS = 1 << 10,
  MOST_RUNS = 1 << 14,
  RUN_GROWTH = 4, // so that there are at most 8 rounds
};

// Something that an adversary can tell from the calls that have returned.
typedef enum {
  EVENT_RETURNS = 1, // so many calls do
  EVENT_TRANSCRIPT,  // the answers so far are these
  EVENT_VALUE,       // this part of this answer has this value
  EVENT_ANSWER,      // some call of this oracle has this answer
  EVENT_EQUAL,       // these two values are equal
  EVENT_REPEATS,     // so many parts of answers were seen before
} EventKind;

typedef struct {
  uint64_t key; // a hash, and not 0. Events with the same key count as their union
  uint64_t last_run;
  uint64_t hits[2];
} Event;

typedef struct {
  const Matchup *matchup;
  Interpreter *interpreter;
  uint64_t seed, run;
  size_t side;
  unsigned calls;
  double tapes; // of the present run so far
  Event *events;
  size_t event_count;
  bool only_one; // events[0] is all that is counted
} Sampler;

static void note(Sampler *sampler, EventKind kind, uint64_t a, uint64_t b) {
  if (sampler->matchup->prizes) return;
  uint64_t key = scramble(scramble(a * 8 + kind) + b) | 1;
  size_t at = sampler->only_one ? 0 : key >> 1;
  Event *event = &sampler->events[at % EVENT_SLOTS];
  while (!sampler->only_one && event->key && event->key != key)
    event = &sampler->events[++at % EVENT_SLOTS];
  if (!event->key && sampler->event_count < EVENT_SLOTS * 3 / 4) {
    event->key = key;
    sampler->event_count++;
  }
  if (event->key != key || event->last_run == sampler->run) return;
  event->last_run = sampler->run;
  event->hits[sampler->side]++;
}

// Of what the adversary has seen from `first` on. Returns how many of those are repeats.
static uint64_t note_values(Sampler *sampler, size_t first) {
  const RandomAdversary *adversary = sampler->matchup->adversary;
  uint64_t repeats = 0;
  for (size_t i = first; i < adversary->seen_count; i++) {
    Seen seen = adversary->seen[i];
    bool repeat = false;
    note(sampler, EVENT_VALUE, i, value_hash(seen.value));
    for (size_t j = 0; j < i; j++) {
      if (adversary->seen[j].type != seen.type ||
          !value_equal(adversary->seen[j].value, seen.value))
        continue;
      note(sampler, EVENT_EQUAL, i, j);
      repeat = true;
    }
    repeats += repeat;
    sampler->interpreter->store.work += 1 + i / 8;
  }
  return repeats;
}

static Value call_oracle(Interpreter *interpreter, size_t self, const Routine *named,
                         const Value *arguments) {
  const Routine *oracle = oracle_named(interpreter_game(interpreter, self), named->name);
  Environment callee = {.locals = interpreter_locals(interpreter, &oracle->frame), .self = self};
  for (size_t i = 0; i < oracle->frame.input_count; i++) callee.locals[i] = arguments[i];
  size_t fields = interpreter->fields.count;
  Value answer = interpreter_enter(interpreter, oracle, &(Environment){0}, &callee)
                     ? interpreter_call(interpreter, oracle, &callee)
                     : NO_VALUE;
  interpreter->fields.count = fields;
  return answer;
}

static bool has_won(Sampler *sampler, Value self) {
  Interpreter *interpreter = sampler->interpreter;
  if (!sampler->matchup->prizes) return false;
  Value world = list_of(&interpreter->store, interpreter->fields.items, interpreter->fields.count);
  bool won = prize_is_won(sampler->matchup->prizes[sampler->side], world, (size_t)small_of(self));
  sampler->events->hits[sampler->side] += won;
  return won;
}

static void play(Sampler *sampler, unsigned calls) {
  Interpreter *interpreter = sampler->interpreter;
  RandomAdversary *adversary = sampler->matchup->adversary;
  if (sampler->matchup->prizes && !sampler->matchup->prizes[sampler->side].flag) return;
  Value self = interpreter_evaluate(interpreter, sampler->matchup->games[sampler->side],
                                    &(Environment){.locals = sampler->matchup->locals});
  if (!self || has_won(sampler, self)) return;
  note(sampler, EVENT_RETURNS, 0, 0);
  uint64_t transcript = 0, repeats = 0;
  for (unsigned call = 0; call < calls; call++) {
    const Routine *oracle = adversary->oracles.items[adversary->plan[call]];
    const Value *arguments = adversary_arguments(adversary, call);
    if (!arguments) return;
    if (call >= sampler->calls) sampler->calls = call + 1;
    Value answer = call_oracle(interpreter, (size_t)small_of(self), oracle, arguments);
    if (!answer || has_won(sampler, self)) return;
    size_t first = adversary->seen_count;
    adversary_see(adversary, oracle, arguments, answer);
    transcript = scramble(transcript + value_hash(answer));
    note(sampler, EVENT_RETURNS, call + 1, 0);
    note(sampler, EVENT_TRANSCRIPT, call, transcript);
    note(sampler, EVENT_ANSWER, adversary->plan[call], value_hash(answer));
    for (uint64_t more = note_values(sampler, first); more; more--)
      note(sampler, EVENT_REPEATS, ++repeats, 0);
  }
}

static Value draw_cell(void *context, Interpreter *interpreter, const Draw *draw) {
  Sampler *sampler = context;
  RandomSource source = random_seeded(&sampler->seed);
  Tape tape = tape_random(&source);
  if (sampler->tapes < 1e100) sampler->tapes *= number_approximate(draw->count);
  return tape.draw(tape.context, interpreter, draw);
}

// Returns false if the interpreter halts, other than by the failure of the run.
static bool run_once(Sampler *sampler, size_t side, unsigned calls) {
  Interpreter *interpreter = sampler->interpreter;
  ArenaMark mark = arena_mark(&interpreter->store.arena);
  Tape outer = interpreter->tape;
  interpreter->tape = (Tape){draw_cell, sampler};
  interpreter->fields.count = sampler->matchup->adversary->seen_count = 0;
  sampler->side = side;
  sampler->run++;
  sampler->tapes = 1;
  play(sampler, calls);
  interpreter->fields.count = sampler->matchup->adversary->seen_count = 0;
  interpreter->tape = outer;
  arena_rewind(&interpreter->store.arena, mark);
  if (interpreter->halt == HALT_FAILED) interpreter->halt = HALT_NONE;
  return !interpreter->halt && interpreter_spend(interpreter, 4);
}

static Sampler sampler_start(const Matchup *matchup) {
  Interpreter *interpreter = matchup->adversary->interpreter;
  interpreter->store.work += EVENT_SLOTS / 8;
  return (Sampler){.matchup = matchup,
                   .interpreter = interpreter,
                   .seed = scramble(matchup->adversary->seed),
                   .events = NEW_ARRAY(&interpreter->store.arena, Event, EVENT_SLOTS)};
}

double matchup_listing_work(const Matchup *matchup) {
  Sampler sampler = sampler_start(matchup);
  const Meter *meter = sampler.interpreter->meter;
  double work = 0;
  for (size_t side = 0; side < 2; side++) {
    if (!interpreter_spend(sampler.interpreter, 0)) return -1;
    uint64_t used = meter->used;
    if (!run_once(&sampler, side, 1)) return -1;
    work += sampler.tapes * (double)(meter->used - used);
  }
  return work;
}

static bool run_both(Sampler *sampler, uint64_t runs) {
  for (uint64_t i = 0; i < 2 * runs; i++)
    if (!run_once(sampler, i % 2, sampler->matchup->adversary->calls)) return false;
  return true;
}

// By how many runs the gap is wider than the bound allows.
static double excess(const Event *event, uint64_t runs, double bound) {
  double gap = (double)event->hits[0] - (double)event->hits[1];
  return (gap < 0 ? -gap : gap) - bound * (double)runs;
}

// The square of the excess, in standard deviations.
static double surprise(const Event *event, uint64_t runs, double bound) {
  double variance = 1, over = excess(event, runs, bound);
  for (size_t side = 0; side < 2; side++)
    variance += (double)event->hits[side] * (1 - (double)event->hits[side] / (double)runs);
  return over > 0 ? over * over / variance : 0;
}

// Hoeffding: in n runs of each game, a gap exceeds its mean by t with a chance of at most
// exp(-t^2 / n). Two signs and 8 rounds cost 4 more bits, and ln 2 < 0.7.
static bool is_certain(const Event *event, uint64_t runs, double bound) {
  double over = excess(event, runs, bound);
  return over > 0 && over * over > 0.7 * (SAMPLED_ERROR_BITS + 4) * (double)runs;
}

SampledGap matchup_sample(const Matchup *matchup, uint64_t runs, double bound) {
  enum { SUSPECT = 8, STILL_SUSPECT = 5 };
  Sampler sampler = sampler_start(matchup);
  Meter *meter = sampler.interpreter->meter;
  uint64_t used = meter->used;
  if (!run_both(&sampler, runs)) return (SampledGap){0};
  uint64_t work_of_run = (meter->used - used) / runs + 1;
  Event *event = sampler.events;
  for (size_t i = 1; i < EVENT_SLOTS; i++)
    if (sampler.events[i].key &&
        surprise(&sampler.events[i], runs, bound) > surprise(event, runs, bound))
      *event = sampler.events[i];
  sampler.only_one = true;
  // The event is now fixed, and each round has fresh tapes.
  for (double least = SUSPECT; runs <= MOST_RUNS && surprise(event, runs, bound) >= least;) {
    if (matchup->prizes && event->hits[0] < event->hits[1]) break;
    if (least == STILL_SUSPECT) runs *= RUN_GROWTH;
    least = STILL_SUSPECT;
    event->hits[0] = event->hits[1] = 0;
    meter_extend(meter, 2 * runs * work_of_run);
    if (!run_both(&sampler, runs)) break;
    if (is_certain(event, runs, bound) && (!matchup->prizes || event->hits[0] > event->hits[1]))
      return (SampledGap){sampler.calls, true, runs, {event->hits[0], event->hits[1]}};
  }
  return (SampledGap){.calls = sampler.calls};
}
