#include "bench/timing.h"

#include <math.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { FEWEST_RUNS = 3, MOST_RUNS = 11, ENOUGH_SECONDS = 2, PATIENCE_SECONDS = 120 };

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

static int by_size(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

double median(double *numbers, size_t count) {
  qsort(numbers, count, sizeof *numbers, by_size);
  return (numbers[(count - 1) / 2] + numbers[count / 2]) / 2;
}

static double run_once(const char *const *words, Timing *timing) {
  int output = memfd_create("output", MFD_CLOEXEC), status = 0;
  struct rusage usage = {0};
  double start = now();
  pid_t child = fork();
  if (!child) {
    dup2(output, STDOUT_FILENO);
    dup2(output, STDERR_FILENO);
    alarm(PATIENCE_SECONDS);
    execvp(words[0], (char *const *)words);
    _exit(127);
  }
  if (child < 0 || wait4(child, &status, 0, &usage) < 0) abort();
  double seconds = now() - start;
  status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  if (status > timing->status) timing->status = status;
  timing->processor_seconds = (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
                              (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
  timing->mebibytes = fmax(timing->mebibytes, (double)usage.ru_maxrss / 1024);
  ssize_t length = pread(output, timing->output, sizeof timing->output - 1, 0);
  timing->output[length > 0 ? length : 0] = 0;
  close(output);
  return seconds;
}

Timing time_once(const char *const *words) {
  Timing timing = {0};
  double seconds = run_once(words, &timing);
  timing.seconds = seconds;
  return timing;
}

Timing time_command(const char *const *words) {
  Timing timing = {0};
  double times[MOST_RUNS], total = 0;
  size_t runs = 0;
  while (runs < MOST_RUNS && (runs < FEWEST_RUNS || total < ENOUGH_SECONDS) && timing.status < 2)
    total += times[runs++] = run_once(words, &timing);
  timing.seconds = median(times, runs);
  return timing;
}
