#include "base/system.h"

#include <time.h>
#include <unistd.h>

static struct timespec from_now(clockid_t clock, int milliseconds) {
  enum { BILLION = 1000 * 1000 * 1000 };
  struct timespec now;
  clock_gettime(clock, &now);
  int64_t nanoseconds = now.tv_nsec + (int64_t)milliseconds * (BILLION / 1000);
  return (struct timespec){.tv_sec = now.tv_sec + nanoseconds / BILLION,
                           .tv_nsec = (long)(nanoseconds % BILLION)};
}

#ifdef __linux__

#include <sched.h>
#include <signal.h>
#include <sys/prctl.h>

unsigned system_cores(void) {
  cpu_set_t cores;
  return sched_getaffinity(0, sizeof cores, &cores) ? 1 : (unsigned)CPU_COUNT(&cores);
}

void system_wait(pthread_cond_t *condition, pthread_mutex_t *lock, int milliseconds) {
  struct timespec end = from_now(CLOCK_MONOTONIC, milliseconds);
  pthread_cond_clockwait(condition, lock, CLOCK_MONOTONIC, &end);
}

void system_end_with_parent(void) { prctl(PR_SET_PDEATHSIG, SIGKILL); }

#else

unsigned system_cores(void) {
  long cores = sysconf(_SC_NPROCESSORS_ONLN);
  return cores < 1 ? 1 : (unsigned)cores;
}

void system_wait(pthread_cond_t *condition, pthread_mutex_t *lock, int milliseconds) {
  struct timespec end = from_now(CLOCK_REALTIME, milliseconds);
  pthread_cond_timedwait(condition, lock, &end);
}

void system_end_with_parent(void) {}

#endif

struct timespec system_change_time(const struct stat *state) {
#ifdef __APPLE__
  return state->st_ctimespec;
#else
  return state->st_ctim;
#endif
}
