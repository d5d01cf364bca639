// Jobs that each run in a copy of this process, so that none can harm another.
#ifndef CLI_ISOLATE_H
#define CLI_ISOLATE_H

#include "base/pool.h"
#include "base/text.h"

typedef enum { FATE_NOT_RUN, FATE_DONE, FATE_TIMEOUT, FATE_CRASH } Fate;

typedef struct {
  Fate fate;
  Text reply; // whole only with FATE_DONE
} Isolated;

typedef struct {
  size_t count;
  const char *(*run)(void *context, size_t index); // in the copy; returns the reply
  void *context;
  unsigned at_once;
  unsigned seconds; // of processor time for each job, which the machine's load does not use up
  Monitor *monitor;
} Isolation;

// By job. Some are not run if the monitor stops the work, or the system gives no process.
Isolated *run_isolated(Arena *arena, const Isolation *isolation);

#endif
