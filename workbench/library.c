// include/tapeproof.h, on top of the workbench.
#include "include/tapeproof.h"

#include "workbench/json.h"
#include "workbench/remarks.h"

#include <stdlib.h>

_Static_assert((int)TAPEPROOF_UNPROVED == (int)VERDICT_UNPROVED &&
                   (int)TAPEPROOF_REFUTED == (int)VERDICT_REFUTED &&
                   (int)TAPEPROOF_ENGINES_DISAGREE == (int)STATUS_DISAGREEMENT,
               "the public enumerations are cast from the workbench's");

// Holds copies, so that the program and the prover need not live as long as it does.
struct TapeproofReport {
  Arena arena;
  TapeproofStatus status;
  VECTOR(TapeproofClaim) claims;
  const char *messages, *json;
};

typedef struct {
  const char *path, *text;
  size_t length;
  TapeproofOptions options;
  Session *session;
  TapeproofReport *report;
  json_t *claims;
} Request;

static void keep_result(Request *request, const Result *result) {
  Arena *arena = &request->report->arena;
  const Claim *claim = result->claim;
  Text remarks = {.arena = arena};
  describe_result(&remarks, result);
  PUSH(arena, request->report->claims,
       (TapeproofClaim){arena_format(arena, "%s", claim->name),
                        arena_format(arena, "%s", claim->span.source->path),
                        span_position(claim->span).line, (TapeproofVerdict)result->verdict,
                        text_string(&remarks)});
  json_array_append_new(request->claims, json_result(result, false));
}

static bool read_items(Session *session, const char *list, Strings *items) {
  return !list || !*list || split_list(session->arena, list, items) ||
         session_error(session, (Span){0},
                       arena_format(session->arena, "the list '%s' has an empty item", list), NULL);
}

static void check(void *data) {
  Request *request = data;
  Session *session = request->session;
  LoadOptions load = {.forbid_files = request->options.forbid_files};
  CheckOptions options = CHECK_DEFAULTS;
  Strings set = {0};
  bool ready = read_items(session, request->options.set, &set) &&
               read_items(session, request->options.only, &options.only) &&
               (request->text ? session_load_text(session, request->path, request->text,
                                                  request->length, load)
                              : session_load_file(session, request->path, load)) &&
               session_set(session, set);
  const Review *review = ready ? check_session(session, options) : NULL;
  if (review)
    EACH (i, review->results) keep_result(request, review->results.items[i]);
}

static TapeproofReport *answer(Request request, const TapeproofOptions *options) {
  TapeproofReport *report = request.report = calloc(1, sizeof *report);
  if (!report) abort();
  Arena arena = {0};
  if (options) request.options = *options;
  Session *session = request.session = session_new(&arena, NULL, request.options.jobs);
  json_t *json = json_pack("{s[] s[] s[]}", "claims", "errors", "warnings");
  request.claims = json_object_get(json, "claims");
  if (!pool_run_one(check, &request, POOL_STACK_BYTES))
    session_error(session, (Span){0}, "the system would not start a thread", NULL);

  Text messages = {.arena = &report->arena};
  session_render(&messages, session, false);
  json_diagnostics(&session->diagnostics, json_object_get(json, "errors"),
                   json_object_get(json, "warnings"));
  report->status = (TapeproofStatus)session->status;
  report->messages = text_string(&messages);
  report->json = json_source(&report->arena, json, JSON_FOR_PEOPLE);
  json_decref(json);
  arena_free(&arena);
  return report;
}

TapeproofReport *tapeproof_check_file(const char *path, const TapeproofOptions *options) {
  return answer((Request){.path = path}, options);
}

TapeproofReport *tapeproof_check_text(const char *path, const char *text, size_t length,
                                      const TapeproofOptions *options) {
  return answer((Request){.path = path, .text = length ? text : "", .length = length}, options);
}

TapeproofStatus tapeproof_status(const TapeproofReport *report) { return report->status; }

const TapeproofClaim *tapeproof_claim(const TapeproofReport *report, size_t index) {
  return index < report->claims.count ? &report->claims.items[index] : NULL;
}

const char *tapeproof_messages(const TapeproofReport *report) { return report->messages; }
const char *tapeproof_json(const TapeproofReport *report) { return report->json; }
const char *tapeproof_version(void) { return WORKBENCH_VERSION; }

void tapeproof_free(TapeproofReport *report) {
  if (report) arena_free(&report->arena);
  free(report);
}
