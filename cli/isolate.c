#include "cli/isolate.h"

#include "base/system.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

// A job that waits uses no processor time, so a much later alarm ends it.
enum { PATIENCE = 20, POLL_MS = 200 };

#define MOST_ADDRESSES ((rlim_t)6 << 30)

typedef struct {
  pid_t id;
  size_t job;
} Child;

static void lower_limit(int resource, rlim_t soft) {
  struct rlimit limit;
  if (getrlimit(resource, &limit) || limit.rlim_cur < soft) return;
  limit.rlim_cur = soft;
  setrlimit(resource, &limit);
}

static _Noreturn void be_child(const Isolation *isolation, size_t job, int out) {
  system_end_with_parent();
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
  signal(SIGXCPU, SIG_DFL);
  signal(SIGALRM, SIG_DFL);
  signal(SIGINT, SIG_IGN); // the parent ends it
  lower_limit(RLIMIT_CORE, 0);
  lower_limit(RLIMIT_CPU, isolation->seconds);
#ifndef __SANITIZE_ADDRESS__ // which reserves terabytes
  lower_limit(RLIMIT_AS, MOST_ADDRESSES);
#endif
  alarm(PATIENCE * isolation->seconds);
  const char *reply = isolation->run(isolation->context, job);
  for (size_t left = strlen(reply); left;) {
    ssize_t written = write(out, reply, left);
    if (written <= 0) _exit(1);
    reply += written;
    left -= (size_t)written;
  }
  _exit(0);
}

static bool start_child(const Isolation *isolation, size_t job, Child *child, struct pollfd *end) {
  int ends[2];
  if (pipe(ends)) return false;
  *child = (Child){fork(), job};
  if (!child->id) be_child(isolation, job, ends[1]);
  close(ends[1]);
  if (child->id < 0) close(ends[0]);
  *end = (struct pollfd){.fd = ends[0], .events = POLLIN};
  return child->id > 0;
}

static Fate await_child(pid_t id) {
  int status = 0;
  while (waitpid(id, &status, 0) < 0)
    if (errno != EINTR) return FATE_CRASH;
  if (WIFEXITED(status)) return WEXITSTATUS(status) ? FATE_CRASH : FATE_DONE;
  return WTERMSIG(status) == SIGXCPU || WTERMSIG(status) == SIGALRM ? FATE_TIMEOUT : FATE_CRASH;
}

// False at the end of the reply.
static bool read_reply(int end, Text *reply) {
  char block[1 << 14];
  ssize_t got = read(end, block, sizeof block);
  if (got > 0) text_append(reply, block, (size_t)got);
  return got > 0 || (got < 0 && errno == EINTR);
}

Isolated *run_isolated(Arena *arena, const Isolation *isolation) {
  Isolated *jobs = NEW_ARRAY(arena, Isolated, isolation->count);
  Child *children = NEW_ARRAY(arena, Child, isolation->at_once);
  struct pollfd *ends = NEW_ARRAY(arena, struct pollfd, isolation->at_once);
  Monitor *monitor = isolation->monitor;
  signal(SIGCHLD, SIG_DFL); // if it were ignored, no status could be read
  monitor->total = isolation->count;
  size_t next = 0, running = 0;
  while (!monitor->stop) {
    while (next < isolation->count && running < isolation->at_once &&
           start_child(isolation, next, &children[running], &ends[running])) {
      jobs[next++].reply.arena = arena;
      running++;
    }
    if (!running) break;
    if (poll(ends, running, POLL_MS) <= 0) continue;
    for (size_t i = running; i--;) {
      Isolated *job = &jobs[children[i].job];
      if (!ends[i].revents || read_reply(ends[i].fd, &job->reply)) continue;
      close(ends[i].fd);
      job->fate = await_child(children[i].id);
      monitor->done++;
      children[i] = children[--running];
      ends[i] = ends[running];
    }
  }
  while (running--) {
    kill(children[running].id, SIGKILL);
    close(ends[running].fd);
    await_child(children[running].id);
  }
  return jobs;
}
