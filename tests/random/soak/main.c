// The random test at length. Workers are processes, so that a crash or a hang costs one pair, whose
// source is printed.
#include "tests/random/judge.h"

#include <getopt.h>
#include <inttypes.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { MOST_WORKERS = 256, SLOW_SECONDS = 2, SECONDS_FOR_A_PAIR = 120 };

static const char usage[] = "usage: soak [-u] [-j WORKERS] COUNT SEED   try COUNT pairs; -u prints "
                            "the unproved equal ones\n"
                            "       soak -p NUMBER SEED                 print one pair\n";

typedef struct {
  pid_t id;
  uint64_t number; // of the pair at hand
  Tally tally;
} Worker;

// Shared among the processes.
typedef struct {
  uint64_t count, seed;
  bool show_unproved;
  _Atomic uint64_t next;
  Worker workers[MOST_WORKERS];
} Soak;

// In one write, so that the workers' reports do not mix.
static void show(Arena *arena, const Soak *soak, uint64_t number, const char *what,
                 const char *why) {
  const char *text = arena_format(arena, "// %s, pair %" PRIu64 " of seed %" PRIu64 ": %.*s\n%s\n",
                                  what, number, soak->seed, (int)strcspn(why, "\n"), why,
                                  generate_pair(arena, soak->seed, number).text);
  if (write(STDOUT_FILENO, text, strlen(text)) < 0) exit(2);
}

static void work(Soak *soak, Worker *worker) {
  while ((worker->number = soak->next++) < soak->count) {
    Arena arena = {0};
    alarm(SECONDS_FOR_A_PAIR);
    Pair pair = generate_pair(&arena, soak->seed, worker->number);
    clock_t started = clock();
    Judgement judgement = judge_pair(&arena, pair);
    long seconds = (clock() - started) / CLOCKS_PER_SEC;
    tally_add(&worker->tally, pair, judgement);
    if (judgement.offence)
      show(&arena, soak, worker->number, "OFFENCE", judgement.offence);
    else if (soak->show_unproved && pair.equal && !judgement.proved)
      show(&arena, soak, worker->number, "UNPROVED", judgement.reason ? judgement.reason : "");
    else if (soak->show_unproved && seconds >= SLOW_SECONDS)
      show(&arena, soak, worker->number, "SLOW", arena_format(&arena, "%ld s", seconds));
    arena_free(&arena);
  }
}

static void start(Soak *soak, Worker *worker) {
  pid_t id = fork();
  if (id < 0) {
    perror("soak");
    exit(2);
  }
  if (!id) {
    work(soak, worker);
    _exit(0);
  }
  worker->id = id;
}

static void supervise(Soak *soak, Arena *arena) {
  int status = 0;
  for (pid_t id = wait(&status); id > 0; id = wait(&status)) {
    Worker *worker = soak->workers;
    while (worker->id != id) worker++;
    if (!status) continue;
    const char *offence = WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "the worker exited";
    tally_add(&worker->tally, generate_pair(arena, soak->seed, worker->number),
              (Judgement){.offence = offence});
    show(arena, soak, worker->number, "OFFENCE", offence);
    start(soak, worker);
  }
}

static uint64_t read_number(const char *text) {
  char *end = NULL;
  uint64_t number = strtoull(text, &end, 10);
  if (*text >= '0' && *text <= '9' && !*end) return number;
  fputs(usage, stderr);
  exit(2);
}

static int run(Soak *soak, uint64_t workers, Arena *arena) {
  for (size_t i = 0; i < workers; i++) start(soak, &soak->workers[i]);
  supervise(soak, arena);
  Tally tally = {0};
  for (size_t i = 0; i < workers; i++) tally_join(&tally, &soak->workers[i].tally);
  Text table = {.arena = arena};
  tally_print(&table, &tally);
  fputs(text_string(&table), stdout);
  return tally.offences || !tally_is_complete_enough(&tally);
}

int main(int count, char **words) {
  Soak *soak = mmap(NULL, sizeof *soak, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  if (soak == MAP_FAILED) return 2;
  uint64_t workers = (uint64_t)sysconf(_SC_NPROCESSORS_ONLN);
  bool print = false, misused = false;
  for (int option = 0; (option = getopt(count, words, "upj:")) != -1;) {
    soak->show_unproved |= option == 'u';
    print |= option == 'p';
    misused |= option == '?';
    if (option == 'j') workers = read_number(optarg);
  }
  if (misused || count - optind != 2 || !workers) {
    fputs(usage, stderr);
    return 2;
  }
  soak->count = read_number(words[optind]);
  soak->seed = read_number(words[optind + 1]);
  Arena arena = {0};
  int status = 0;
  if (print)
    fputs(generate_pair(&arena, soak->seed, soak->count).text, stdout);
  else
    status = run(soak, workers < MOST_WORKERS ? workers : MOST_WORKERS, &arena);
  arena_free(&arena);
  return status;
}
