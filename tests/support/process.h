// Programs run as a user runs them. Everything returned lies in `scratch`.
#ifndef TESTS_SUPPORT_PROCESS_H
#define TESTS_SUPPORT_PROCESS_H

#include "tests/support/testing.h"

#include <jansson.h>
#include <stdbool.h>
#include <sys/types.h>

typedef struct {
  int status; // 128 and the signal, if one ended it
  const char *out, *err;
} Outcome;

typedef struct {
  const char *input; // or NULL for none
  bool terminal;     // both outputs go to one terminal, and come back in `out`
  // If given, runs in place of the program, in a copy of this process.
  int (*entry)(int count, char **words);
} Launch;

typedef struct {
  pid_t id;
  int out, err;
} Process;

// `words` ends with NULL. A process that still runs after five minutes is ended.
Process process_start(Launch launch, const char *const *words);
Outcome process_finish(Process process);

// Reads a process on a terminal until it has written `part`, and returns what was read.
const char *process_await(Process process, const char *part);

// The program under test, from $TAPEPROOF, as an absolute path.
const char *program_path(void);

#define WORDS(...) ((const char *const[]){__VA_ARGS__, NULL})
#define RUN(...) process_finish(process_start((Launch){0}, WORDS(__VA_ARGS__)))
#define TAPEPROOF(...) RUN(program_path(), __VA_ARGS__)

// Fails, showing what the process wrote, unless it ended with this status.
#define expect_status(wanted, outcome) expect_status_at((wanted), (outcome), __FILE__, __LINE__)
Outcome expect_status_at(int wanted, Outcome outcome, const char *file, int line);

// The JSON on its standard output.
json_t *answer_of(Outcome outcome);

// Follows a path such as "claims.0.verdict"; NULL if it leads nowhere.
json_t *json_at(json_t *json, const char *path);
const char *string_at(json_t *json, const char *path); // or "(nothing)"

// The element of the answer's `claims` with this name.
json_t *claim_named(json_t *answer, const char *name);

// A new folder that is removed when the test ends, and a file in a folder or else in a new one.
const char *temporary_folder(void);
const char *write_file(const char *folder, const char *name, const char *text);
const char *read_file(const char *path);

#endif
