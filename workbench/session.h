// One loaded file, with the parameters that the user fixed: what every command starts from.
// A session belongs to one thread at a time, whose stack should be POOL_STACK_BYTES.
#ifndef WORKBENCH_SESSION_H
#define WORKBENCH_SESSION_H

#include "base/pool.h"
#include "games/load.h"
#include "sampling/values/budget.h"

#define WORKBENCH_VERSION "0.1.0"

enum { WORKBENCH_MOST_JOBS = 1024 };

// Exit statuses. Where several apply, the largest counts.
typedef enum {
  STATUS_PROVED,
  STATUS_NOT_PROVED,
  STATUS_BAD_INPUT,
  STATUS_DISAGREEMENT,
  STATUS_INTERRUPTED = 130,
} Status;

typedef VECTOR(const char *) Strings;

// A function below that returns NULL or false has added an error to `diagnostics`, and raised
// `status`. Results lie in the arena.
typedef struct {
  Arena *arena;
  Monitor *monitor;
  unsigned jobs;
  Diagnostics diagnostics;
  Status status;
  Module *module;
  Settings settings;
} Session;

// `monitor` may be NULL. With 0 jobs, there is one for each core.
Session *session_new(Arena *arena, Monitor *monitor, unsigned jobs);

bool session_load_file(Session *session, const char *path, LoadOptions options);
bool session_load_text(Session *session, const char *path, const char *text, size_t length,
                       LoadOptions options);

// Each assignment is `n=3`. A value may be written as 0xff, 2^128 or 2^255-19.
bool session_set(Session *session, Strings assignments);

const Query *session_query(Session *session, const char *text);

// An error whose span has no source is about the request, and not about a place in a file.
bool session_error(Session *session, Span where, const char *message, const char *fix);
bool diagnostic_has_place(const Diagnostic *diagnostic);

// The errors and warnings so far, as a compiler prints them.
void session_render(Text *out, const Session *session, bool colour);

// Reports why an engine gave no answer about something that depends on `uses`.
bool session_halted(Session *session, Halt halt, const char *reason, Span where, const Uses *uses);

// Reports the algorithm that libcrypto lacks, unless that is NULL.
bool session_has_algorithm(Session *session, const char *lacking);

void session_raise(Session *session, Status status);
bool session_stopped(const Session *session);

// All the session's threads, with progress going to its monitor.
Budget session_budget(Session *session, uint64_t work);

// Appends the items between commas, without their outer spaces. False if one is empty.
bool split_list(Arena *arena, const char *text, Strings *list);

// The part of `name=value` before the sign, without spaces; `*value` is the rest, or NULL.
const char *split_assignment(Arena *arena, const char *assignment, const char **value);

// A decimal, 0x or 0b integer, perhaps negative or as a^b+c; or NULL.
mpz_srcptr read_integer(Arena *arena, const char *text);

#endif
