#include "tests/support/process.h"

#include "base/text.h"

#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

enum { PATIENCE_SECONDS = 300 };

const char *program_path(void) {
  const char *given = getenv("TAPEPROOF");
  char *path = arena_alloc(&scratch, PATH_MAX, 1);
  assert_non_null(realpath(given ? given : "build/tapeproof", path));
  return path;
}

static int memory_file(const char *text) {
  int file = memfd_create("test", MFD_CLOEXEC);
  assert_true(file >= 0);
  assert_int_equal(pwrite(file, text, strlen(text), 0), strlen(text));
  return file;
}

static void become(Launch launch, const char *const *words, const int streams[3]) {
  for (int i = 0; i < 3; i++) dup2(streams[i], i);
  alarm(PATIENCE_SECONDS);
  signal(SIGINT, SIG_DFL);
  int count = 0;
  while (words[count]) count++;
  char **copy = arena_copy(&scratch, words, (size_t)count + 1, sizeof *words);
  if (launch.entry) _exit(launch.entry(count, copy));
  execvp(copy[0], copy);
  _exit(127);
}

Process process_start(Launch launch, const char *const *words) {
  Process process = {.err = -1};
  int streams[3] = {memory_file(launch.input ? launch.input : "")};
  if (launch.terminal) {
    process.out = posix_openpt(O_RDWR | O_NOCTTY | O_CLOEXEC);
    assert_false(process.out < 0 || grantpt(process.out) || unlockpt(process.out));
    streams[1] = streams[2] = open(ptsname(process.out), O_RDWR | O_NOCTTY | O_CLOEXEC);
  } else {
    streams[1] = process.out = memory_file("");
    streams[2] = process.err = memory_file("");
  }
  fflush(NULL);
  process.id = fork();
  assert_true(process.id >= 0);
  if (!process.id) become(launch, words, streams);
  close(streams[0]);
  if (launch.terminal) close(streams[1]);
  return process;
}

static const char *read_until(int file, const char *part) {
  Text text = {.arena = &scratch};
  char block[4096];
  ssize_t got = 0;
  while (!(part && strstr(text_string(&text), part)) && (got = read(file, block, sizeof block)) > 0)
    text_append(&text, block, (size_t)got);
  return text_string(&text);
}

static const char *drain(int file) {
  lseek(file, 0, SEEK_SET);
  const char *text = read_until(file, NULL);
  close(file);
  return text;
}

const char *process_await(Process process, const char *part) {
  const char *text = read_until(process.out, part);
  assert_contains(text, part);
  return text;
}

Outcome process_finish(Process process) {
  bool terminal = process.err < 0;
  Outcome outcome = {.out = terminal ? drain(process.out) : "", .err = ""};
  int status = 0;
  assert_int_equal(waitpid(process.id, &status, 0), process.id);
  outcome.status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
  if (!terminal) {
    outcome.out = drain(process.out);
    outcome.err = drain(process.err);
  }
  // The sanitizers end a process with status 1, which is also a verdict.
  assert_lacks(terminal ? outcome.out : outcome.err, "Sanitizer");
  assert_lacks(terminal ? outcome.out : outcome.err, "runtime error:");
  return outcome;
}

Outcome expect_status_at(int wanted, Outcome outcome, const char *file, int line) {
  if (outcome.status == wanted) return outcome;
  fprintf(stderr, "expected status %d, got %d:\n%s%s\n", wanted, outcome.status, outcome.out,
          outcome.err);
  _fail(file, line);
  return outcome;
}

static void release_json(void *json) { json_decref(json); }

json_t *answer_of(Outcome outcome) {
  json_t *json = json_loads(outcome.out, 0, NULL);
  if (!json) fail_msg("status %d, and no JSON:\n%s%s", outcome.status, outcome.out, outcome.err);
  arena_defer(&scratch, release_json, json);
  return json;
}

json_t *json_at(json_t *json, const char *path) {
  while (json && *path) {
    size_t length = strcspn(path, ".");
    json = json_is_array(json) ? json_array_get(json, strtoul(path, NULL, 10))
                               : json_object_getn(json, path, length);
    path += length + (path[length] != 0);
  }
  return json;
}

const char *string_at(json_t *json, const char *path) {
  const char *string = json_string_value(json_at(json, path));
  return string ? string : "(nothing)";
}

json_t *claim_named(json_t *answer, const char *name) {
  json_t *claims = json_object_get(answer, "claims");
  for (size_t i = 0; i < json_array_size(claims); i++)
    if (!strcmp(string_at(json_array_get(claims, i), "name"), name))
      return json_array_get(claims, i);
  fail_msg("no verdict on %s; the first error is: %s", name, string_at(answer, "errors.0.message"));
  return NULL;
}

static int remove_entry(const char *path, const struct stat *state, int kind, struct FTW *place) {
  (void)state, (void)kind, (void)place;
  return remove(path);
}

static void remove_folder(void *path) { nftw(path, remove_entry, 16, FTW_DEPTH | FTW_PHYS); }

const char *temporary_folder(void) {
  const char *parent = getenv("TMPDIR");
  const char *pattern = arena_format(&scratch, "%s/tapeproof-XXXXXX", parent ? parent : "/tmp");
  char *path = mkdtemp(arena_string(&scratch, pattern, strlen(pattern)));
  assert_non_null(path);
  arena_defer(&scratch, remove_folder, path);
  return path;
}

const char *write_file(const char *folder, const char *name, const char *text) {
  const char *path = arena_format(&scratch, "%s/%s", folder ? folder : temporary_folder(), name);
  FILE *file = fopen(path, "w");
  assert_non_null(file);
  fputs(text, file);
  assert_int_equal(fclose(file), 0);
  return path;
}

const char *read_file(const char *path) {
  int file = open(path, O_RDONLY | O_CLOEXEC);
  if (file < 0) fail_msg("cannot read %s", path);
  return drain(file);
}
