#include "cli/command.h"
#include "cli/watch.h"
#include "workbench/remarks.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

// One pass over the files.
typedef struct {
  Invocation *invocation;
  size_t counts[VERDICT_COUNT], hidden, queries;
  bool checked;
  Map used; // the items of --set, --only and --bind that some file had a use for
} Round;

bool make_folders(Arena *arena, const char *path) {
  for (const char *end = path + 1;; end++) {
    if (*end && *end != '/') continue;
    if (mkdir(arena_string(arena, path, (size_t)(end - path)), 0777) && errno != EEXIST)
      return false;
    if (!*end) return true;
  }
}

static bool write_query(Round *pass, Session *session, const Claim *claim, const char *query) {
  char *name = arena_string(session->arena, claim->name, strnlen(claim->name, 100));
  for (char *at = name; *at; at++)
    if (strchr("/ '`", *at)) *at = '_';
  const char *path = arena_format(session->arena, "%s/%04zu-%s.smt2",
                                  pass->invocation->arguments.emit_smt, ++pass->queries, name);
  FILE *file = fopen(path, "w");
  bool written = file && fputs(query, file) >= 0;
  if (file && fclose(file)) written = false;
  return written ||
         session_error(session, (Span){0},
                       arena_format(session->arena, "cannot write %s: %s", path, strerror(errno)),
                       NULL);
}

static void write_queries(Round *pass, Session *session, const Review *review) {
  EACH (i, review->results) {
    const Result *result = review->results.items[i];
    for (size_t k = 0; result->attempt && k < result->attempt->queries.count; k++)
      if (!write_query(pass, session, result->claim, result->attempt->queries.items[k])) return;
  }
}

static void show_result(Invocation *invocation, Arena *arena, const Result *result) {
  static const Style styles[VERDICT_COUNT] = {STYLE_GREEN, STYLE_RED, STYLE_YELLOW};
  Page *out = &invocation->out;
  const Claim *claim = result->claim;
  page_styled(out, styles[result->verdict],
              arena_format(arena, "%-9s", verdict_name(result->verdict)));
  page_styled(out, STYLE_BOLD, claim->name);
  page_styled(
      out, STYLE_DIM,
      arena_format(arena, "  (%s:%zu)", claim->span.source->path, span_position(claim->span).line));
  text_add(&out->text, "\n");
  Text remarks = {.arena = arena};
  describe_result(&remarks, result);
  if (invocation->arguments.explain) describe_derivation(&remarks, result);
  page_lines(out, 4, text_string(&remarks));
  text_add(&out->text, "\n");
}

static void show_review(Round *pass, Arena *arena, const Review *review) {
  Invocation *invocation = pass->invocation;
  bool explain = invocation->arguments.explain;
  pass->checked = true;
  for (Verdict verdict = 0; verdict < VERDICT_COUNT; verdict++)
    pass->counts[verdict] += review->counts[verdict];
  EACH (i, review->results) {
    const Result *result = review->results.items[i];
    pass->hidden += !result_is_shown(result);
    if (invocation->answer)
      json_array_append_new(json_object_get(invocation->answer, "claims"),
                            json_result(result, explain));
    else if (explain || result_is_shown(result))
      show_result(invocation, arena, result);
  }
  page_flush(&invocation->out);
}

static bool names_a_param(const Module *module, const char *name) {
  return module_param(module, name);
}

static bool names_a_claim(const Module *module, const char *name) {
  return module_claim(module, name);
}

static bool names_a_bindable(const Module *module, const char *name) {
  Bound bound = realization_bindable(module_program(module), name);
  return bound.routine || bound.group;
}

// With several files, each takes the items whose names it declares.
static Strings items_for(Round *pass, Session *session, Strings items,
                         bool (*declares)(const Module *, const char *)) {
  Invocation *invocation = pass->invocation;
  Strings kept = {0};
  EACH (i, items) {
    const char *value = NULL, *item = items.items[i];
    if (invocation->arguments.operands.count > 1 &&
        !declares(session->module, split_assignment(session->arena, item, &value)))
      continue;
    *map_slot(invocation->arena, &pass->used, &item, sizeof item) = pass;
    PUSH(session->arena, kept, item);
  }
  return kept;
}

static void refuse_unused(const Round *pass, Session *session, const char *option, Strings items) {
  EACH (i, items)
    if (!map_get(&pass->used, &items.items[i], sizeof(const char *)))
      session_error(session, (Span){0},
                    arena_format(session->arena, "none of the files has a use for --%s %s", option,
                                 items.items[i]),
                    NULL);
}

static void check_loaded(Round *pass, Session *session) {
  const Arguments *arguments = &pass->invocation->arguments;
  CheckOptions options = {.engine = (Engine)arguments->engine,
                          .effort = (Depth)arguments->effort,
                          .only = items_for(pass, session, arguments->only, names_a_claim),
                          .explain = arguments->explain,
                          .keep_queries = arguments->emit_smt,
                          .sample = arguments->sample,
                          .bind = items_for(pass, session, arguments->bind, names_a_bindable),
                          .seed = arguments->seed};
  if (!session_set(session, items_for(pass, session, arguments->set, names_a_param))) return;
  if (arguments->only.count && !options.only.count) return;
  report_session(pass->invocation, session);
  session->monitor->done = session->monitor->total = 0;
  const Review *review = check_session(session, options);
  if (!review) return;
  show_review(pass, session->arena, review);
  if (arguments->emit_smt) write_queries(pass, session, review);
}

static void show_summary(const Round *pass) {
  Text *out = &pass->invocation->out.text;
  const char *folder = pass->invocation->arguments.emit_smt;
  if (pass->invocation->answer || !pass->checked) return;
  bool any = false;
  for (Verdict verdict = 0; verdict < VERDICT_COUNT; verdict++) {
    if (!pass->counts[verdict]) continue;
    text_format(out, "%s%zu %s", any ? ", " : "", pass->counts[verdict], verdict_name(verdict));
    any = true;
  }
  if (!any) text_add(out, "no claims to check");
  if (pass->hidden) text_format(out, "; %zu more proved for the imports", pass->hidden);
  text_add(out, "\n");
  if (folder)
    page_line(&pass->invocation->out,
              arena_format(out->arena, "%zu quer%s written to %s", pass->queries,
                           pass->queries == 1 ? "y" : "ies", folder));
}

static void free_arena(void *arena) { arena_free(arena); }

static void check_files(Invocation *invocation, LoadOptions options) {
  const Arguments *arguments = &invocation->arguments;
  Round pass = {.invocation = invocation};
  Session *request = new_session(invocation, invocation->arena);
  Arena *arena = NEW(invocation->arena, Arena);
  arena_defer(invocation->arena, free_arena, arena);
  if (arguments->emit_smt && !make_folders(invocation->arena, arguments->emit_smt))
    session_error(request, (Span){0},
                  arena_format(invocation->arena, "cannot make the folder %s: %s",
                               arguments->emit_smt, strerror(errno)),
                  NULL);
  for (size_t i = 0; i < arguments->operands.count && !request->status; i++) {
    arena_free(arena);
    Session *session = new_session(invocation, arena);
    if (load_operand(session, arguments->operands.items[i], options)) check_loaded(&pass, session);
    report_session(invocation, session);
    if (session_stopped(session)) session_raise(request, STATUS_INTERRUPTED);
  }
  if (!request->status && invocation->status != STATUS_BAD_INPUT) {
    refuse_unused(&pass, request, "set", arguments->set);
    refuse_unused(&pass, request, "only", arguments->only);
    refuse_unused(&pass, request, "bind", arguments->bind);
  }
  report_session(invocation, request);
  show_summary(&pass);
}

static void keep_checking(Invocation *invocation) {
  Strings paths = invocation->arguments.operands;
  for (bool again = true; again;) {
    ArenaMark mark = arena_mark(invocation->arena);
    Watchlist list = {.arena = invocation->arena};
    EACH (i, paths) watchlist_add(&list, paths.items[i]);
    if (!invocation->answer) page_clear(&invocation->out);
    invocation->status = STATUS_PROVED;
    check_files(invocation, watchlist_imports(&list));
    if (!invocation->answer) text_add(&invocation->out.text, "waiting for a change; Ctrl-C ends\n");
    invocation->monitor.total = 0;
    finish_answer(invocation);
    again = watchlist_wait(&list, &invocation->monitor);
    arena_rewind(invocation->arena, mark);
  }
  drop_answer(invocation);
  invocation->status = STATUS_INTERRUPTED;
}

void command_check(Invocation *invocation) {
  if (invocation->arguments.watch)
    keep_checking(invocation);
  else
    check_files(invocation, (LoadOptions){0});
}
