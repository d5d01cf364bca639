// One request of the page: to check a text, or to mark it against an assignment.
#include "playground/checker/host.h"
#include "workbench/grade/book.h"
#include "workbench/json.h"
#include "workbench/navigate.h"
#include "workbench/report/report.h"

#include <stdlib.h>
#include <string.h>

static Source source_at(const json_t *files, const char *path) {
  const json_t *text = json_object_get(files, path);
  return (Source){path, json_string_value(text), json_string_length(text)};
}

static bool read_import(void *files, Arena *arena, const char *path, const char **text,
                        size_t *length) {
  (void)arena;
  Source source = source_at(files, path);
  *text = source.text ? source.text : "the playground has no such file; open it here first";
  *length = source.length;
  return source.text;
}

static Session *open_session(Arena *arena, json_t *files, const char *path) {
  Session *session = session_new(arena, NULL, 1);
  Source source = source_at(files, path);
  session_load_text(session, path, source.text, source.length,
                    (LoadOptions){.read = read_import, .context = files});
  return session;
}

static json_t *json_position(Span span, uint32_t offset) {
  Position position = span_position((Span){span.source, offset, 0});
  return json_pack("{sI sI}", "line", (json_int_t)position.line, "column",
                   (json_int_t)position.column);
}

static json_t *json_range(Span span) {
  return json_pack("{so so so}", "file", json_text(span.source->path), "from",
                   json_position(span, span.offset), "to",
                   json_position(span, span.offset + span.length));
}

static json_t *json_problems(const Diagnostics *diagnostics) {
  json_t *list = json_array();
  EACH (i, *diagnostics) {
    const Diagnostic *found = &diagnostics->items[i];
    json_array_append_new(
        list, json_pack("{ss so so so?}", "severity",
                        found->severity == SEVERITY_ERROR ? "error" : "warning", "message",
                        json_text(found->message), "fix", json_text(found->fix), "range",
                        diagnostic_has_place(found) ? json_range(found->span) : NULL));
  }
  return list;
}

// What search found, in a form that can take the place of the claim's `;`.
static json_t *json_found(const Result *result) {
  if (result->ground != GROUND_KERNEL || result->claim->proof.kind != PROOF_SEARCH) return NULL;
  const char *proof = result->found ? result->found->proof : result->attempt->coupling;
  return proof ? json_pack("{so so}", "games", json_text(result->found ? result->found->games : ""),
                           "proof", json_text(proof))
               : NULL;
}

// As `check --json` has it, and with the places that an editor marks.
static json_t *json_claim(const Result *result, Outline outline) {
  const Claim *claim = result->claim;
  json_t *json = json_result(result, false), *stuck = json_array();
  Span whole = claim->span, name = claim->span;
  json_t *found = NULL;
  EACH (i, outline) {
    const Heading *heading = outline.items[i];
    if (claim->imported || heading->kind != HEADING_CLAIM || heading->span.offset != whole.offset)
      continue;
    whole = heading->span;
    name = heading->mark;
    found = json_found(result);
    break;
  }
  EACH (i, result->hops) {
    const Hop *hop = result->hops.items[i].hop;
    if (!hop->proved && hop->span.source && claim->proof.kind == PROOF_HOPS)
      json_array_append_new(stuck, json_range(hop->span));
  }
  json_object_update_new(json,
                         json_pack("{sI sb so so so so?}", "index", (json_int_t)claim->index,
                                   "shown", result_is_shown(result), "range", json_range(whole),
                                   "mark", json_range(name), "stuck", stuck, "found", found));
  return json;
}

static json_t *check(Arena *arena, json_t *files, const char *path) {
  Session *session = open_session(arena, files, path);
  CheckOptions options = CHECK_DEFAULTS;
  options.explain = true;
  const Review *review = session->module ? check_session(session, options) : NULL;
  json_t *claims = json_array();
  Text report = {.arena = arena};
  if (review) {
    Outline outline = outline_of(arena, assignment_source(session->module));
    EACH (i, review->results)
      json_array_append_new(claims, json_claim(review->results.items[i], outline));
    report_html(&report, session, review, path);
  }
  Text messages = {.arena = arena};
  session_render(&messages, session, false);
  return json_pack("{ss so so so so}", "kind", "checked", "claims", claims, "problems",
                   json_problems(&session->diagnostics), "messages",
                   json_text(text_string(&messages)), "report", json_text(text_string(&report)));
}

// Marking changes the module, so each exercise gets the assignment anew.
static Mark mark_one(Arena *arena, json_t *files, const char *assignment, Sources answers,
                     size_t index) {
  Arena scratch = {0};
  Session *session = open_session(&scratch, files, assignment);
  const Exercise *exercise = module_exercises(session->module).items[index];
  Basis basis =
      exercise->games.count && exercise->on_evidence ? BASIS_PROOF_OR_EVIDENCE : BASIS_PROOF;
  Mark mark = mark_answer(session, answers, exercise, basis);
  mark.feedback = arena_format(arena, "%s", mark.feedback);
  arena_free(&scratch);
  return mark;
}

// The errors in the answers, with their places, which a mark has only in words.
static void find_problems(Session *session, json_t *files, const char *assignment, Sources answers,
                          const Mark *marks, Diagnostics *problems) {
  read_submission(session->module, answers, problems);
  EACH (i, module_exercises(session->module)) {
    if (marks[i].kind != MARK_INVALID) continue;
    Module *module = open_session(session->arena, files, assignment)->module;
    const Submission *submission =
        read_submission(module, answers, &(Diagnostics){.arena = session->arena});
    load_answer(module, submission, module_exercises(module).items[i], problems);
  }
}

static json_t *grade(Arena *arena, json_t *files, const char *path, const char *assignment) {
  Session *session = open_session(arena, files, assignment);
  if (!session->module || !assignment_is_fit(session)) return check(arena, files, assignment);
  Source source = source_at(files, path);
  Sources answers = {&source, 1, 1};
  Exercises exercises = module_exercises(session->module);
  Mark *marks = NEW_ARRAY(arena, Mark, exercises.count);
  EACH (i, exercises) marks[i] = mark_one(arena, files, assignment, answers, i);
  Diagnostics problems = {.arena = arena};
  find_problems(session, files, assignment, answers, marks, &problems);
  Mark whole = submission_remarks(open_session(arena, files, assignment), answers);
  return json_pack("{ss so so}", "kind", "marked", "sheet",
                   json_sheet(&(Sheet){path, whole.feedback, marks, NULL}, exercises), "problems",
                   json_problems(&problems));
}

void playground_serve(void) {
  json_object_seed(1); // or Jansson looks for a source of randomness
  Arena arena = {0};
  size_t length = host_length();
  char *bytes = arena_alloc(&arena, length + 1, 1);
  host_read(bytes);
  json_t *request = json_loadb(bytes, length, JSON_ALLOW_NUL, NULL);
  json_t *files = json_object_get(request, "files");
  const char *path = json_string_value(json_object_get(request, "path"));
  const char *assignment = json_string_value(json_object_get(request, "assignment"));
  if (!path || !source_at(files, path).text || (assignment && !source_at(files, assignment).text))
    abort();
  json_t *reply = assignment ? grade(&arena, files, path, assignment) : check(&arena, files, path);
  host_reply(json_source(&arena, reply, JSON_COMPACT));
  json_decref(reply);
  json_decref(request);
  arena_free(&arena);
}
