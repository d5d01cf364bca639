// Polls by path, which unlike inotify also follows editors that save by renaming, and network
// file systems.
#include "cli/watch.h"

#include "base/system.h"
#include "cli/command.h"

#include <string.h>
#include <time.h>

enum { POLL_NANOSECONDS = 100 * 1000 * 1000 };

static struct stat state_of(const char *path) {
  struct stat state;
  return stat(path, &state) ? (struct stat){0} : state;
}

void watchlist_add(Watchlist *list, const char *path) {
  PUSH(list->arena, list->files,
       (WatchedFile){arena_string(list->arena, path, strlen(path)), state_of(path)});
}

static bool read_import(void *list, Arena *arena, const char *path, const char **text,
                        size_t *length) {
  watchlist_add(list, path);
  Text bytes = {.arena = arena};
  struct stat state = state_of(path);
  const char *problem = state.st_mode && !S_ISREG(state.st_mode)
                            ? "it is not a regular file"
                            : read_whole(&bytes, path, MOST_SOURCE_BYTES);
  *text = problem ? problem : text_string(&bytes);
  *length = bytes.length;
  return !problem;
}

LoadOptions watchlist_imports(Watchlist *list) {
  return (LoadOptions){.read = read_import, .context = list};
}

static bool has_changed(const Watchlist *list) {
  EACH (i, list->files) {
    const struct stat *then = &list->files.items[i].state;
    struct stat now = state_of(list->files.items[i].path);
    struct timespec before = system_change_time(then), after = system_change_time(&now);
    if (now.st_ino != then->st_ino || now.st_size != then->st_size ||
        after.tv_sec != before.tv_sec || after.tv_nsec != before.tv_nsec)
      return true;
  }
  return false;
}

bool watchlist_wait(const Watchlist *list, const Monitor *monitor) {
  // One more pause follows the change, in which the editor can finish writing.
  for (bool changed = false; !changed && !monitor->stop;) {
    changed = has_changed(list);
    nanosleep(&(struct timespec){.tv_nsec = POLL_NANOSECONDS}, NULL);
  }
  return !monitor->stop;
}
