// Z3's own `timeout` does not cover parsing, and its own cap on memory may end the process.
#define INSIDE_KERNEL
#include "prhl/kernel/decide/backstop.h"

#include "base/system.h"

#include <pthread.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <time.h>

enum { BACKSTOP_MILLISECONDS = 10000, QUERY_MEBIBYTES = 1024 };
enum { GLANCE_MILLISECONDS = 10, STACK_BYTES = 256 << 10 };

// Z3 does not always survive a failed allocation, so it is asked only with this much to spare.
enum { SPARE_BYTES = 192 << 20 };

struct Backstop {
  Z3_context z3;
  const atomic_bool *stop;
  uint64_t most_bytes; // Z3 counts those of the whole process
  pthread_t thread;
  pthread_mutex_t lock;
  pthread_cond_t ending;
  bool ended, interrupted;
};

static int64_t milliseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static void *keep_watch(void *data) {
  Backstop *backstop = data;
  int64_t deadline = milliseconds() + BACKSTOP_MILLISECONDS;
  pthread_mutex_lock(&backstop->lock);
  while (!backstop->ended) {
    int64_t now = milliseconds();
    backstop->interrupted |= now > deadline || (backstop->stop && atomic_load(backstop->stop)) ||
                             Z3_get_estimated_alloc_size() > backstop->most_bytes;
    // Again at each glance, since Z3 forgets an interruption between two of its calls.
    if (backstop->interrupted) Z3_interrupt(backstop->z3);
    system_wait(&backstop->ending, &backstop->lock, GLANCE_MILLISECONDS);
  }
  pthread_mutex_unlock(&backstop->lock);
  return NULL;
}

bool backstop_has_room(void) {
  void *spare = mmap(NULL, SPARE_BYTES, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  return spare != MAP_FAILED && !munmap(spare, SPARE_BYTES);
}

Backstop *backstop_begin(Z3_context z3, const atomic_bool *stop) {
  Backstop *backstop = malloc(sizeof *backstop);
  pthread_attr_t attributes;
  if (!backstop || pthread_attr_init(&attributes)) {
    free(backstop);
    return NULL;
  }
  *backstop =
      (Backstop){z3, stop, Z3_get_estimated_alloc_size() + ((uint64_t)QUERY_MEBIBYTES << 20),
                 .lock = PTHREAD_MUTEX_INITIALIZER, .ending = PTHREAD_COND_INITIALIZER};
  pthread_attr_setstacksize(&attributes, STACK_BYTES);
  bool failed = pthread_create(&backstop->thread, &attributes, keep_watch, backstop);
  pthread_attr_destroy(&attributes);
  if (!failed) return backstop;
  free(backstop);
  return NULL;
}

bool backstop_end(Backstop *backstop) {
  pthread_mutex_lock(&backstop->lock);
  backstop->ended = true;
  pthread_cond_signal(&backstop->ending);
  pthread_mutex_unlock(&backstop->lock);
  pthread_join(backstop->thread, NULL);
  bool interrupted = backstop->interrupted;
  free(backstop);
  return interrupted;
}
