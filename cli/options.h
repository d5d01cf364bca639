// The command line. One table of commands and one of options yield the parser and the help.
#ifndef CLI_OPTIONS_H
#define CLI_OPTIONS_H

#include "base/text.h"
#include "workbench/shard.h"

typedef enum {
  COMMAND_CHECK,
  COMMAND_EXACT,
  COMMAND_RUN,
  COMMAND_REIFY,
  COMMAND_ATTACK,
  COMMAND_SAMPLE,
  COMMAND_MERGE,
  COMMAND_LSP,
  COMMAND_REPORT,
  COMMAND_GRADE,
  COMMAND_NONE,
} Command;

// An option that was not given has its default, or is zero.
typedef struct {
  Command command;
  Strings operands;
  bool help, version, json, explain, watch, stdio, latex, monitor, evidence;
  Strings set, only, bind;
  const char *emit_smt, *tape, *seed, *csv, *gradescope, *feedback;
  int engine, effort;
  uint64_t jobs, limit, calls, runs, sample, timeout;
  double confidence;
  Shard shard;
} Arguments;

// Returns NULL, or what is wrong. Even then, `json` and `command` are set as far as they were
// given.
const char *parse_arguments(Arena *arena, int count, char **words, Arguments *arguments);

// For one command, or with COMMAND_NONE for the program.
void describe_usage(Text *out, Command command);

// NULL for COMMAND_NONE.
const char *command_name(Command command);

#endif
