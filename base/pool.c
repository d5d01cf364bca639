#include "base/pool.h"

enum { MOST_THREADS = 1024 };

double monitor_share(const Monitor *monitor) {
  uint64_t done = monitor->done, total = monitor->total;
  return !total ? 0 : done < total ? (double)done / (double)total : 1;
}

void pool_add(Pool *pool, Task *task) {
  task->next = NULL;
  pthread_mutex_lock(&pool->lock);
  *(pool->first ? &pool->last->next : &pool->first) = task;
  pool->last = task;
  pool->unfinished++;
  pthread_cond_signal(&pool->changed);
  pthread_mutex_unlock(&pool->lock);
}

static Task *take(Pool *pool, bool finished_one) {
  pthread_mutex_lock(&pool->lock);
  if (finished_one && !--pool->unfinished) pthread_cond_broadcast(&pool->changed);
  while (!pool->first && pool->unfinished) pthread_cond_wait(&pool->changed, &pool->lock);
  Task *task = pool->first;
  if (task) pool->first = task->next;
  pthread_mutex_unlock(&pool->lock);
  return task;
}

static void *work_from(Pool *pool, Task *task) {
  for (; task; task = take(pool, true)) task->run(task->data);
  return NULL;
}

static void *work_first(void *pool) { return work_from(pool, ((Pool *)pool)->opening); }
static void *work(void *pool) { return work_from(pool, take(pool, false)); }

static bool start(pthread_t *thread, size_t stack, void *(*body)(void *), Pool *pool) {
  pthread_attr_t attributes;
  if (pthread_attr_init(&attributes)) return false;
  bool started = !pthread_attr_setstacksize(&attributes, stack) &&
                 !pthread_create(thread, &attributes, body, pool);
  pthread_attr_destroy(&attributes);
  return started;
}

bool pool_run(Pool *pool, unsigned threads, size_t first_stack) {
  pool->opening = take(pool, false);
  if (!pool->opening) return true;
#ifdef __EMSCRIPTEN__ // a browser's worker is one thread, which takes the tasks in turn
  work_first(pool);
  return true;
#endif
  pthread_t started[MOST_THREADS];
  if (first_stack < POOL_STACK_BYTES) first_stack = POOL_STACK_BYTES;
  if (!start(started, first_stack, work_first, pool)) return false;
  unsigned count = 1;
  while (count < threads && count < MOST_THREADS &&
         start(&started[count], POOL_STACK_BYTES, work, pool))
    count++;
  while (count) pthread_join(started[--count], NULL);
  return true;
}

bool pool_run_one(void (*run)(void *), void *data, size_t stack) {
  Pool pool = POOL_EMPTY;
  Task task = {.run = run, .data = data};
  pool_add(&pool, &task);
  return pool_run(&pool, 1, stack);
}
