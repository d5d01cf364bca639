#include "sampling/lanes/run.h"

#include "sampling/lanes/kernel.h"

#include <pthread.h>

enum {
  CHUNK_WORK = 1 << 17, // about a millisecond
  MAX_THREADS = 256,
  MAX_COUNT_BYTES = 256 << 20, // of all threads together
  CACHE_LINE = 64,
};

typedef struct {
  Kernel *kernel;
  uint64_t batches, chunk; // batches in all, and at a time
  atomic_uint_fast64_t next;
  atomic_bool abandoned;
} Queue;

typedef struct {
  Queue *queue;
  Bench bench;
  pthread_t thread;
} Worker;

// Returns where the chunk that it ran ends, or 0 if there was none.
static uint64_t run_chunk(const Worker *worker) {
  Queue *queue = worker->queue;
  uint64_t first = atomic_fetch_add(&queue->next, queue->chunk);
  if (first >= queue->batches || atomic_load(&queue->abandoned)) return 0;
  uint64_t end = queue->batches - first < queue->chunk ? queue->batches : first + queue->chunk;
  queue->kernel(&worker->bench, first, end);
  return end;
}

static void *help(void *worker) {
  while (run_chunk(worker)) continue;
  return NULL;
}

static Kernel *kernel_for(InstructionSet wanted, size_t lane_bytes) {
  Kernel *const *kernels = portable_kernels;
  InstructionSet instructions = instructions_available(wanted);
#if defined(__x86_64__)
  if (instructions == INSTRUCTIONS_AVX2) kernels = avx2_kernels;
  if (instructions == INSTRUCTIONS_AVX512) kernels = avx512_kernels;
#endif
  (void)instructions;
  return kernels[__builtin_ctzll(lane_bytes)];
}

// With room around it, so that no two threads write to one cache line.
static void *allocate_apart(Arena *arena, size_t bytes) {
  char *memory = arena_alloc(arena, 1, bytes + (size_t)2 * CACHE_LINE);
  return memory + (CACHE_LINE - (uintptr_t)memory % CACHE_LINE);
}

static Worker worker_new(Arena *arena, Queue *queue, const Schedule *schedule) {
  return (Worker){.queue = queue,
                  .bench = {schedule,
                            allocate_apart(arena, schedule->register_count * REGISTER_BYTES),
                            allocate_apart(arena, (schedule->scalar_count + 1) * sizeof(uint64_t)),
                            allocate_apart(arena, schedule->key_count * sizeof(uint64_t))}};
}

static size_t thread_count(const Meter *meter, const Schedule *schedule) {
  double bytes =
      (double)(schedule->key_count * sizeof(uint64_t) + schedule->register_count * REGISTER_BYTES);
  size_t threads = meter->budget.jobs < MAX_THREADS ? meter->budget.jobs : MAX_THREADS;
  while (threads > 1 && ((double)threads * 2 * CHUNK_WORK > schedule->work ||
                         (double)threads * bytes > MAX_COUNT_BYTES))
    threads--;
  return threads ? threads : 1;
}

// The calling thread works too, and reports for all. The work is the same however it is shared.
static void lead(Interpreter *interpreter, Worker *worker, uint64_t work) {
  Meter *meter = interpreter->meter;
  uint64_t start = meter->used, outer = meter->expected;
  meter->expected = start + work;
  for (uint64_t end; (end = run_chunk(worker));) {
    meter->used =
        start + (uint64_t)((double)end / (double)worker->queue->batches * 0.999 * (double)work);
    if (meter->used >= meter->checkpoint && meter_check(meter))
      atomic_store(&worker->queue->abandoned, true);
  }
  meter->used = start + work;
  meter->expected = outer;
  meter->checkpoint = 0;
}

const uint64_t *schedule_run(Arena *arena, Interpreter *interpreter, const Schedule *schedule) {
  if (!interpreter_spend(interpreter, 0) || !interpreter_affords(interpreter, schedule->work))
    return NULL;
  // Each chunk starts from the outermost level, which this keeps a small part of it.
  double chunk = (double)schedule->batches * CHUNK_WORK / schedule->work;
  Queue queue = {.kernel =
                     kernel_for(interpreter->meter->budget.instructions, schedule->lane_bytes),
                 .batches = schedule->batches,
                 .chunk = chunk < 16 ? 16 : (uint64_t)chunk};
  size_t wanted = thread_count(interpreter->meter, schedule), threads = 1;
  Worker *workers = NEW_ARRAY(arena, Worker, wanted);
  for (size_t i = 0; i < wanted; i++) workers[i] = worker_new(arena, &queue, schedule);
  while (threads < wanted &&
         !pthread_create(&workers[threads].thread, NULL, help, &workers[threads]))
    threads++;
  lead(interpreter, &workers[0], (uint64_t)schedule->work);
  uint64_t *counts = workers[0].bench.counts;
  for (size_t i = 1; i < threads; i++) {
    pthread_join(workers[i].thread, NULL);
    for (uint64_t key = 0; key < schedule->key_count; key++)
      counts[key] += workers[i].bench.counts[key];
  }
  if (atomic_load(&queue.abandoned)) {
    interpreter_halt(interpreter, HALT_STOPPED, "it was stopped");
    return NULL;
  }
  counts[0] = schedule->tapes;
  for (uint64_t key = 1; key < schedule->key_count; key++) counts[0] -= counts[key];
  return counts;
}
