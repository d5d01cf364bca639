#include "bench/table.h"

#include <string.h>

void row(Bench *bench, const char *name, Timing timing, Target target, bool right) {
  Text wanted = {.arena = &bench->arena};
  if (target.seconds > 0) text_format(&wanted, "%.3g s", target.seconds);
  if (target.mebibytes > 0)
    text_format(&wanted, "%s%.0f MiB", wanted.length ? ", " : "", target.mebibytes);
  bool missed = (target.seconds > 0 && timing.seconds > target.seconds) ||
                (target.mebibytes > 0 && timing.mebibytes > target.mebibytes);
  if (wanted.length) text_add(&wanted, missed ? ": missed" : ": met");
  printf("| %-62s | %7.3f s | %4.0f MiB | %-26s |\n", name, timing.seconds, timing.mebibytes,
         right ? text_string(&wanted) : "WRONG ANSWER");
  fflush(stdout);
  if (!right) fprintf(stderr, "status %d: %s\n", timing.status, timing.output);
  bench->wrong += !right;
}

bool starts_with(Timing timing, const char *start) {
  return !timing.status && !strncmp(timing.output, start, strlen(start));
}

bool gave_verdicts(Timing timing) { return timing.status < 2; }
