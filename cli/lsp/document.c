#include "cli/lsp/document.h"

#include "games/load.h"
#include "games/program.h"
#include "workbench/json.h"
#include "workbench/remarks.h"

#include <stdlib.h>
#include <string.h>

enum { LEVEL_ERROR = 1, LEVEL_WARNING, LEVEL_INFORMATION };

Document *document_new(const char *uri, json_int_t version, const char *text, size_t length) {
  Document *document = calloc(1, sizeof *document);
  if (!document) abort();
  Arena *arena = &document->arena;
  document->uri = arena_string(arena, uri, strlen(uri));
  document->version = version;
  document->index = index_lines(arena, arena_string(arena, text, length), length);
  return document;
}

void document_load(Document *document, Monitor *monitor, unsigned jobs) {
  Arena *arena = &document->arena;
  const char *path = path_of_uri(arena, document->uri), *text = document->index.text;
  size_t length = document->index.length;
  document->session = session_new(arena, monitor, jobs);
  session_load_text(document->session, path, text, length, (LoadOptions){0});
  if (length <= LIMIT_SOURCE_BYTES)
    document->source = source_decode(arena, path, text, length, &(Diagnostics){.arena = arena});
  if (document->source) document->outline = outline_of(arena, document->source);
}

void document_free(Document *document) {
  if (document) arena_free(&document->arena);
  free(document);
}

static bool is_here(const Document *document, Span span) {
  return !document->source || !strcmp(span.source->path, document->source->path);
}

// The import that names the span's file, or else the first: some import led there.
static Span import_of(const Document *document, Span span) {
  Span found = {0};
  const char *path = span.source->path;
  EACH (i, document->outline) {
    const Heading *heading = document->outline.items[i];
    if (heading->kind != HEADING_IMPORT) continue;
    if (!strcmp(basename(path), basename(heading->name))) return heading->mark;
    if (!found.source) found = heading->mark;
  }
  return found;
}

static json_t *diagnostic_at(Document *document, Span span, int level, const char *message) {
  if (!is_here(document, span)) {
    message = arena_format(&document->arena, "%s:%zu: %s", span.source->path,
                           span_position(span).line, message);
    span = import_of(document, span);
  }
  return json_pack("{so si ss so}", "range", range_of(&document->index, span), "severity", level,
                   "source", "tapeproof", "message", json_text(message));
}

// A claim is marked at its name, and not all through its proof.
static Span narrowed(const Document *document, Span span) {
  if (!span.source || !is_here(document, span)) return span;
  EACH (i, document->outline) {
    const Heading *heading = document->outline.items[i];
    if (heading->kind == HEADING_CLAIM && heading->span.offset == span.offset) return heading->mark;
  }
  return span;
}

static json_t *verdict_of(Document *document, const Result *result) {
  static const int levels[VERDICT_COUNT] = {LEVEL_INFORMATION, LEVEL_ERROR, LEVEL_WARNING};
  Text message = {.arena = &document->arena};
  text_format(&message, "%s: %s\n", verdict_name(result->verdict), result->claim->name);
  describe_result(&message, result);
  json_t *json =
      diagnostic_at(document, narrowed(document, result->claim->span), levels[result->verdict],
                    arena_string(message.arena, message.data, message.length - 1));
  json_object_set_new(json, "code", json_string(verdict_name(result->verdict)));
  return json;
}

json_t *document_diagnostics(Document *document, const Review *review) {
  json_t *list = json_array();
  EACH (i, document->session->diagnostics) {
    const Diagnostic *found = &document->session->diagnostics.items[i];
    bool is_error = found->severity == SEVERITY_ERROR;
    if (!is_error && !is_here(document, found->span)) continue;
    const char *message =
        found->fix ? arena_format(&document->arena, "%s\nhelp: %s", found->message, found->fix)
                   : found->message;
    json_array_append_new(list, diagnostic_at(document, found->span,
                                              is_error ? LEVEL_ERROR : LEVEL_WARNING, message));
  }
  for (size_t i = 0; review && i < review->results.count; i++)
    if (result_is_shown(review->results.items[i]))
      json_array_append_new(list, verdict_of(document, review->results.items[i]));
  return list;
}

static json_t *symbols_of(const Document *document, Outline outline) {
  // The protocol's numbers for module, constant, struct, function, class, field, method and event.
  static const int kinds[] = {
      [HEADING_IMPORT] = 2, [HEADING_PARAM] = 14, [HEADING_TYPE] = 23,  [HEADING_ROUTINE] = 12,
      [HEADING_GAME] = 5,   [HEADING_FIELD] = 8,  [HEADING_ORACLE] = 6, [HEADING_CLAIM] = 24};
  json_t *list = json_array();
  EACH (i, outline) {
    const Heading *heading = outline.items[i];
    json_array_append_new(
        list, json_pack("{so si so so so}", "name", json_text(heading->name), "kind",
                        kinds[heading->kind], "range", range_of(&document->index, heading->span),
                        "selectionRange", range_of(&document->index, heading->mark), "children",
                        symbols_of(document, heading->members)));
  }
  return list;
}

json_t *document_symbols(const Document *document) {
  return symbols_of(document, document->outline);
}

static Sense sense_of(Document *document, size_t offset) {
  if (!document->source) return (Sense){0};
  Sense sense = sense_at(&document->arena, document->session->module, document->source, offset);
  sense.definition = narrowed(document, sense.definition);
  return sense;
}

// A fence longer than any run of backticks inside keeps users' text from being read as Markdown.
static void add_fenced(Text *out, const char *language, const char *text) {
  Text fence = {.arena = out->arena};
  text_add(&fence, "```");
  while (strstr(text, text_string(&fence))) text_add(&fence, text_string(&fence));
  text_format(out, "%s%s\n%s\n%s\n", text_string(&fence), language, text, text_string(&fence));
}

json_t *document_hover(Document *document, const json_t *position, const json_t *diagnostics) {
  Sense sense = sense_of(document, offset_of(&document->index, position));
  if (!sense.span.source) return NULL;
  Text text = {.arena = &document->arena};
  add_fenced(&text, "tapeproof", sense.description);
  bool declared_here = sense.definition.source && is_here(document, sense.definition);
  json_t *declaration = declared_here ? range_of(&document->index, sense.definition) : NULL;
  for (size_t i = 0; i < json_array_size(diagnostics); i++) {
    const json_t *verdict = json_array_get(diagnostics, i);
    if (json_object_get(verdict, "code") &&
        json_equal(json_object_get(verdict, "range"), declaration))
      add_fenced(&text, "text", json_string_value(json_object_get(verdict, "message")));
  }
  json_decref(declaration);
  return json_pack("{s{ss so} so}", "contents", "kind", "markdown", "value",
                   json_text(text_string(&text)), "range", range_of(&document->index, sense.span));
}

Span document_definition(Document *document, const json_t *position) {
  size_t offset = offset_of(&document->index, position);
  Span found = sense_of(document, offset).definition;
  // The cursor may stand just after the name.
  return found.source || !offset ? found : sense_of(document, offset - 1).definition;
}

json_t *document_location(const Document *document, Span span, const char *path) {
  Arena arena = {0};
  bool here = is_here(document, span);
  LineIndex index =
      here ? document->index : index_lines(&arena, span.source->text, span.source->length);
  json_t *location = json_pack("{ss so}", "uri", here ? document->uri : uri_of_path(&arena, path),
                               "range", range_of(&index, span));
  arena_free(&arena);
  return location;
}
