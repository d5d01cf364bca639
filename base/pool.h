// Tasks shared among threads, and what a watcher sees of them.
#ifndef BASE_POOL_H
#define BASE_POOL_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Any thread, or a signal handler, may set `stop`. `total` grows as more work turns up.
typedef struct {
  atomic_bool stop;
  _Atomic uint64_t done, total;
} Monitor;

// From 0 to 1.
double monitor_share(const Monitor *monitor);

#define POOL_STACK_BYTES ((size_t)64 << 20)

// Must not move, or be added again, until it has started.
typedef struct Task {
  void (*run)(void *data);
  void *data;
  struct Task *next;
} Task;

typedef struct {
  pthread_mutex_t lock;
  pthread_cond_t changed;
  Task *first, *last, *opening;
  size_t unfinished;
} Pool;

#define POOL_EMPTY                                                                                 \
  { .lock = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER }

// Tasks start in the order in which they were added. A running task may add more.
void pool_add(Pool *pool, Task *task);

// Returns when no task is left. The first task gets a stack of `first_stack` bytes, the others at
// least POOL_STACK_BYTES. False, with nothing run, if the system gives no thread at all.
bool pool_run(Pool *pool, unsigned threads, size_t first_stack);

// One task, on a stack of its own.
bool pool_run_one(void (*run)(void *), void *data, size_t stack);

#endif
