// Files whose changes call for another check.
#ifndef CLI_WATCH_H
#define CLI_WATCH_H

#include "workbench/session.h"

#include <sys/stat.h>

typedef struct {
  const char *path;
  struct stat state; // zeroed if there was no such file
} WatchedFile;

// Start one as `Watchlist list = {.arena = arena}`.
typedef struct {
  Arena *arena;
  VECTOR(WatchedFile) files;
} Watchlist;

// Call it before the file is read, so that no change is missed.
void watchlist_add(Watchlist *list, const char *path);

// Options under which the loader adds each import to the list.
LoadOptions watchlist_imports(Watchlist *list);

// Returns true once a file has changed, or false once the monitor is stopped.
bool watchlist_wait(const Watchlist *list, const Monitor *monitor);

#endif
