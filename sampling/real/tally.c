#include "sampling/real/tally.h"

// The runs that share a lane of the stream, and that a thread takes at once.
enum { CHUNK_RUNS = 256 };

typedef struct {
  const Sampler *sampler;
  uint64_t runs, chunks;
  Experiment *experiment;
  const void *context;
  _Atomic uint64_t next;
  atomic_bool halted;
} Series;

typedef struct {
  Series *series;
  Task task;
  Arena arena;
  Runner *runner;
  Tally *tally;
  uint64_t last_chunk;
  Ending ending;
} Counter;

static void clear_tally(void *data) {
  Tally *tally = data;
  mpz_clears(tally->sum, tally->squares, tally->least, tally->most, NULL);
}

static Tally *new_tally(Arena *arena) {
  Tally *tally = NEW(arena, Tally);
  mpz_inits(tally->sum, tally->squares, tally->least, tally->most, NULL);
  arena_defer(arena, clear_tally, tally);
  return tally;
}

static void widen(Tally *tally, mpz_srcptr weight) {
  if (mpz_cmp(weight, tally->least) < 0) mpz_set(tally->least, weight);
  if (mpz_cmp(weight, tally->most) > 0) mpz_set(tally->most, weight);
}

void tally_weigh(Tally *tally, Value weight) {
  NumberView view;
  mpz_srcptr number = number_view(&view, weight);
  mpz_add(tally->sum, tally->sum, number);
  mpz_addmul(tally->squares, number, number);
  widen(tally, number);
}

static void add_tally(Tally *total, const Tally *part) {
  for (size_t i = 0; i < TALLY_COUNTERS; i++) total->counters[i] += part->counters[i];
  mpz_add(total->sum, total->sum, part->sum);
  mpz_add(total->squares, total->squares, part->squares);
  widen(total, part->least);
  widen(total, part->most);
}

static bool run_chunk(Counter *worker, uint64_t chunk) {
  const Series *series = worker->series;
  Runner *runner = worker->runner;
  Arena *values = &runner->interpreter.store.arena;
  uint64_t left = series->runs - chunk * CHUNK_RUNS, runs = left < CHUNK_RUNS ? left : CHUNK_RUNS;
  stream_seek(runner->stream, series->sampler->lane + chunk);
  for (uint64_t run = 0; run < runs; run++) {
    ArenaMark mark = arena_mark(values);
    if (meter_stopped(&runner->meter))
      interpreter_halt(&runner->interpreter, HALT_STOPPED, "interrupted");
    if (meter_stopped(&runner->meter) ||
        !series->experiment(series->context, runner, worker->tally)) {
      worker->ending = runner_ending(&worker->arena, runner);
      return false;
    }
    arena_rewind(values, mark);
  }
  if (series->sampler->progress) series->sampler->progress->done += runs;
  return true;
}

static void work(void *data) {
  Counter *worker = data;
  Series *series = worker->series;
  const Runner *model = series->sampler->runner;
  if (!worker->runner)
    worker->runner = runner_new(&worker->arena, model->realization, model->meter.budget.stop);
  worker->tally = new_tally(&worker->arena);
  while (!series->halted && (worker->last_chunk = series->next++) < series->chunks)
    if (!run_chunk(worker, worker->last_chunk)) series->halted = true;
}

void sampler_skip(Sampler *sampler) { stream_seek(sampler->runner->stream, sampler->lane++); }

bool sampler_give_up(Sampler *sampler) {
  if (!sampler->ending.halt) sampler->ending = runner_ending(sampler->arena, sampler->runner);
  return false;
}

const Tally *sampler_tally(Sampler *sampler, uint64_t runs, Experiment *experiment,
                           const void *context) {
  if (sampler->ending.halt) return NULL;
  Series series = {sampler, runs, (runs + CHUNK_RUNS - 1) / CHUNK_RUNS, experiment, context,
                   0,       false};
  unsigned count = series.chunks < sampler->jobs ? (unsigned)series.chunks : sampler->jobs;
  if (!count) count = 1;
  Counter *workers = NEW_ARRAY(sampler->arena, Counter, count);
  Pool pool = POOL_EMPTY;
  for (unsigned i = 0; i < count; i++) {
    workers[i] = (Counter){.series = &series, .task = {.run = work, .data = &workers[i]}};
    pool_add(&pool, &workers[i].task);
  }
  if (count == 1 || !pool_run(&pool, count, POOL_STACK_BYTES)) {
    count = 1;
    workers->runner = sampler->runner;
    work(workers);
  }
  sampler->lane += series.chunks;

  Tally *total = new_tally(sampler->arena);
  uint64_t earliest = UINT64_MAX;
  for (Counter *worker = workers; worker < workers + count; worker++) {
    add_tally(total, worker->tally);
    if (worker->ending.halt && worker->last_chunk < earliest) {
      earliest = worker->last_chunk;
      sampler->ending = worker->ending;
      sampler->ending.reason = arena_format(sampler->arena, "%s", worker->ending.reason);
    }
    arena_free(&worker->arena);
  }
  return sampler->ending.halt ? NULL : total;
}
