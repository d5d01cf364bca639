#include "cli/command.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

Session *new_session(Invocation *invocation, Arena *arena) {
  return session_new(arena, &invocation->monitor, (unsigned)invocation->arguments.jobs);
}

const char *read_whole(Text *out, const char *path, size_t limit) {
  FILE *file = path ? fopen(path, "rb") : stdin;
  if (!file) return strerror(errno);
  char block[1 << 14];
  while (out->length <= limit && !feof(file) && !ferror(file))
    text_append(out, block, fread(block, 1, sizeof block, file));
  const char *problem = ferror(file) ? strerror(errno) : NULL;
  if (path) fclose(file);
  return out->length > limit ? arena_format(out->arena, "it is larger than %zu MiB", limit >> 20)
                             : problem;
}

bool read_operand(Session *session, const char *path, size_t limit, Source *source) {
  bool piped = !strcmp(path, "-");
  Text text = {.arena = session->arena};
  const char *problem = read_whole(&text, piped ? NULL : path, limit);
  *source = (Source){piped ? "<stdin>" : path, text_string(&text), text.length};
  if (!problem) return true;
  return session_halted(session, session_stopped(session) ? HALT_STOPPED : HALT_FAILED,
                        arena_format(session->arena, "cannot read %s: %s", source->path, problem),
                        (Span){0}, NULL);
}

bool load_operand(Session *session, const char *path, LoadOptions options) {
  if (strcmp(path, "-") != 0) return session_load_file(session, path, options);
  Source source;
  return read_operand(session, path, MOST_SOURCE_BYTES, &source) &&
         session_load_text(session, source.path, source.text, source.length, options);
}

void report_session(Invocation *invocation, Session *session) {
  const Diagnostics *diagnostics = &session->diagnostics;
  if (session->status > invocation->status) invocation->status = session->status;
  if (invocation->answer) {
    json_diagnostics(diagnostics, json_object_get(invocation->answer, "errors"),
                     json_object_get(invocation->answer, "warnings"));
  } else {
    session_render(&invocation->err.text, session, invocation->err.colour);
    page_flush(&invocation->err);
  }
  session->diagnostics = (Diagnostics){.arena = session->arena};
}

static json_t *empty_answer(const Arguments *arguments) {
  if (!arguments->json) return NULL;
  if (arguments->command == COMMAND_CHECK)
    return json_pack("{s[] s[] s[]}", "claims", "errors", "warnings");
  return json_pack("{s[] s[]}", "errors", "warnings");
}

void finish_answer(Invocation *invocation) {
  Page *out = &invocation->out;
  if (invocation->answer) {
    text_add(&out->text, json_source(invocation->arena, invocation->answer, JSON_FOR_PEOPLE));
    text_add(&out->text, "\n");
    json_decref(invocation->answer);
    invocation->answer = empty_answer(&invocation->arguments);
  }
  if (!page_flush(out)) {
    text_add(&invocation->err.text, "tapeproof: error: the answer could not be written\n");
    if (invocation->status < STATUS_BAD_INPUT) invocation->status = STATUS_BAD_INPUT;
  }
  page_flush(&invocation->err);
}

void drop_answer(Invocation *invocation) {
  json_decref(invocation->answer);
  invocation->answer = NULL;
}

static void run_command(void *data) {
  static void (*const commands[COMMAND_NONE])(Invocation *) = {
      [COMMAND_CHECK] = command_check,   [COMMAND_EXACT] = command_exact,
      [COMMAND_RUN] = command_run,       [COMMAND_REIFY] = command_reify,
      [COMMAND_ATTACK] = command_attack, [COMMAND_SAMPLE] = command_sample,
      [COMMAND_MERGE] = command_merge,   [COMMAND_LSP] = command_lsp,
      [COMMAND_REPORT] = command_report, [COMMAND_GRADE] = command_grade,
  };
  Invocation *invocation = data;
  watch_accept_interrupt();
  commands[invocation->arguments.command](invocation);
}

static void refuse(Invocation *invocation, const char *problem, const char *fix) {
  Session *session = new_session(invocation, invocation->arena);
  session_error(session, (Span){0}, problem, fix);
  report_session(invocation, session);
}

static void inform(Invocation *invocation) {
  const Arguments *arguments = &invocation->arguments;
  Text text = {.arena = invocation->arena};
  if (arguments->help)
    describe_usage(&text, arguments->command);
  else
    text_add(&text, arguments->json ? WORKBENCH_VERSION : "tapeproof " WORKBENCH_VERSION "\n");
  if (invocation->answer)
    json_object_set_new(invocation->answer, arguments->help ? "help" : "version",
                        json_string(text_string(&text)));
  else
    text_add(&invocation->out.text, text_string(&text));
}

int cli_main(Arena *arena, int count, char **words) {
  Invocation invocation = {
      .arena = arena, .out = page_for(arena, stdout), .err = page_for(arena, stderr)};
  const Arguments *arguments = &invocation.arguments;
  const char *problem = parse_arguments(arena, count, words, &invocation.arguments);
  invocation.answer = empty_answer(arguments);
  if (problem) {
    const char *name = command_name(arguments->command);
    refuse(&invocation, problem,
           arena_format(arena, "see `tapeproof %s%s--help`", name ? name : "", name ? " " : ""));
  } else if (arguments->help || arguments->version) {
    inform(&invocation);
  } else {
    watch_begin(&invocation.monitor);
    bool ran = pool_run_one(run_command, &invocation, POOL_STACK_BYTES);
    watch_end();
    if (!ran) refuse(&invocation, "the system would not start a thread", NULL);
  }
  finish_answer(&invocation);
  drop_answer(&invocation);
  return (int)invocation.status;
}
