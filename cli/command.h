// What the commands share: their arguments, their answer, and the files that they read.
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include "cli/options.h"
#include "cli/terminal.h"
#include "games/program.h"
#include "workbench/json.h"

// The loader has the real limit, which applies after decoding.
enum { MOST_SOURCE_BYTES = 4 * LIMIT_SOURCE_BYTES };

typedef struct {
  Arena *arena;
  Arguments arguments;
  Monitor monitor;
  Page out, err;
  json_t *answer; // with --json, printed when the command ends; else NULL
  Status status;
} Invocation;

// Runs the program on these words, and returns its exit status. What it leaves in the arena need
// not be freed by a process that then ends.
int cli_main(Arena *arena, int count, char **words);

void command_check(Invocation *invocation);
void command_exact(Invocation *invocation);
void command_run(Invocation *invocation);
void command_reify(Invocation *invocation);
void command_attack(Invocation *invocation);
void command_sample(Invocation *invocation);
void command_merge(Invocation *invocation);
void command_lsp(Invocation *invocation);
void command_report(Invocation *invocation);
void command_grade(Invocation *invocation);

Session *new_session(Invocation *invocation, Arena *arena);

// A file, or with NULL standard input. Returns NULL, or why it could not be read.
const char *read_whole(Text *out, const char *path, size_t limit);

// The folder and those above it. If false, errno says why.
bool make_folders(Arena *arena, const char *path);

// The path "-" is standard input.
bool load_operand(Session *session, const char *path, LoadOptions options);
bool read_operand(Session *session, const char *path, size_t limit, Source *source);

// Shows the session's errors and warnings, forgets them, and takes over its status.
void report_session(Invocation *invocation, Session *session);

// Writes out both pages, or the JSON answer, and starts afresh.
void finish_answer(Invocation *invocation);

// For a command that has written all the JSON that it means to.
void drop_answer(Invocation *invocation);

#endif
