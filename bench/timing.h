// The wall time and peak memory of a whole process.
#ifndef BENCH_TIMING_H
#define BENCH_TIMING_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
  double seconds;           // the median of the runs
  double processor_seconds; // of the last run, on all threads
  double mebibytes;         // the most of any run
  int status;               // the worst of any run; 128 and the signal, if one ended it
  char output[256];         // how the last run's output starts
} Timing;

// `words` ends with NULL. A quick command runs more often than a slow one.
Timing time_command(const char *const *words);

Timing time_once(const char *const *words);

#define TIME_ONCE(...) time_once((const char *const[]){__VA_ARGS__, NULL})
#define TIME(...) time_command((const char *const[]){__VA_ARGS__, NULL})

// Sorts them.
double median(double *numbers, size_t count);

#endif
