#include "cli/lsp/document.h"

#include "games/load.h"
#include "games/program.h"
#include "workbench/editing/completion.h"
#include "workbench/editing/mentions.h"
#include "workbench/json.h"
#include "workbench/remarks.h"
#include "workbench/steps.h"
#include "workbench/witness.h"

#include <stdlib.h>
#include <string.h>

enum { LEVEL_ERROR = 1, LEVEL_WARNING, LEVEL_INFORMATION };

Document *document_new(const char *uri, json_int_t version, const char *text, size_t length) {
  Document *document = calloc(1, sizeof *document);
  if (!document) abort();
  Arena *arena = &document->arena;
  document->uri = arena_string(arena, uri, strlen(uri));
  const char *path = path_of_uri(arena, uri);
  document->path = path ? path : document->uri;
  document->options.forbid_files = !path;
  document->version = version;
  document->index = index_lines(arena, arena_string(arena, text, length), length);
  return document;
}

void document_load(Document *document, Monitor *monitor, unsigned jobs) {
  Arena *arena = &document->arena;
  const char *path = document->path, *text = document->index.text;
  size_t length = document->index.length;
  document->session = session_new(arena, monitor, jobs);
  session_load_text(document->session, path, text, length, document->options);
  if (length <= LIMIT_SOURCE_BYTES)
    document->source = source_decode(arena, path, text, length, &(Diagnostics){.arena = arena});
  if (document->source) document->outline = outline_of(arena, document->source);
}

void document_free(Document *document) {
  if (document) arena_free(&document->arena);
  free(document);
}

Shelf *document_shelf(Document *document) {
  return document->source ? shelf_new(&document->arena, document->source, document->options) : NULL;
}

bool document_holds(const Document *document, Span span) {
  return !document->source || !strcmp(span.source->path, document->source->path);
}

// The import that names the span's file, or else the first: some import led there.
static Span import_of(const Document *document, Span span) {
  Span found = {0};
  const char *path = span.source->path;
  EACH (i, document->outline) {
    const Heading *heading = document->outline.items[i];
    if (heading->kind != HEADING_IMPORT) continue;
    if (!strcmp(file_name(path), file_name(heading->name))) return heading->mark;
    if (!found.source) found = heading->mark;
  }
  return found;
}

static json_t *diagnostic_at(Document *document, Span span, int level, const char *message) {
  if (!document_holds(document, span)) {
    message = arena_format(&document->arena, "%s:%zu: %s", span.source->path,
                           span_position(span).line, message);
    span = import_of(document, span);
  }
  return json_pack("{so si ss so}", "range", range_of(&document->index, span), "severity", level,
                   "source", "tapeproof", "message", json_text(message));
}

// A claim is marked at its name, and not all through its proof.
static Span narrowed(const Document *document, Span span) {
  if (!span.source || !document_holds(document, span)) return span;
  EACH (i, document->outline) {
    const Heading *heading = document->outline.items[i];
    if (heading->kind == HEADING_CLAIM && heading->span.offset == span.offset) return heading->mark;
  }
  return span;
}

json_t *document_verdict(Document *document, const Result *result) {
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

// At each written step that is false, or else at the one where the proof is stuck.
static void mark_steps(Document *document, const Result *result, json_t *list) {
  const Claim *claim = result->claim;
  bool shown = false;
  for (size_t i = 0; result->verdict != VERDICT_PROVED && i < result->hops.count; i++) {
    const Hop *hop = result->hops.items[i].hop;
    const Finding *finding = result->hops.items[i].finding;
    if (!written_for(claim, hop).number || !document_holds(document, hop->span)) continue;
    Text message = {.arena = &document->arena};
    const char *title = hop_title(message.arena, claim, hop);
    int level = LEVEL_ERROR;
    if (finding && finding->kind == FINDING_REFUTED) {
      text_format(&message, "%s is false.\n", title);
      describe_witness(&message, finding->witness, (const Expr *[]){hop->from, hop->to});
    } else if (shown || hop->proved) {
      continue;
    } else if (result->misfit) {
      describe_misfit(&message, result->misfit, claim, hop);
    } else {
      level = LEVEL_WARNING;
      text_format(&message, "%s is not proved.\n", title);
    }
    shown = true;
    json_array_append_new(
        list, diagnostic_at(document, hop->span, level,
                            arena_string(message.arena, message.data, message.length - 1)));
  }
}

json_t *document_diagnostic(Document *document, const Diagnostic *diagnostic) {
  const char *message = diagnostic->message;
  if (diagnostic->fix)
    message = arena_format(&document->arena, "%s\nhelp: %s", message, diagnostic->fix);
  return diagnostic_at(document, diagnostic->span,
                       diagnostic->severity == SEVERITY_ERROR ? LEVEL_ERROR : LEVEL_WARNING,
                       message);
}

json_t *document_diagnostics(Document *document, const Review *review) {
  json_t *list = json_array();
  EACH (i, document->session->diagnostics) {
    const Diagnostic *found = &document->session->diagnostics.items[i];
    if (found->severity == SEVERITY_ERROR || document_holds(document, found->span))
      json_array_append_new(list, document_diagnostic(document, found));
  }
  for (size_t i = 0; review && i < review->results.count; i++) {
    if (!result_is_shown(review->results.items[i])) continue;
    json_array_append_new(list, document_verdict(document, review->results.items[i]));
    mark_steps(document, review->results.items[i], list);
  }
  return list;
}

static int symbol_kind(Client client, HeadingKind kind) {
  enum { MODULE = 2, CLASS = 5, METHOD, PROPERTY, FIELD, INTERFACE = 11, FUNCTION, CONSTANT = 14 };
  enum { STRUCT = 23, EVENT };
  static const int kinds[][2] = {
      [HEADING_IMPORT] = {MODULE, MODULE},  [HEADING_PARAM] = {CONSTANT, CONSTANT},
      [HEADING_TYPE] = {INTERFACE, STRUCT}, [HEADING_ROUTINE] = {FUNCTION, FUNCTION},
      [HEADING_GAME] = {CLASS, CLASS},      [HEADING_FIELD] = {FIELD, FIELD},
      [HEADING_ORACLE] = {METHOD, METHOD},  [HEADING_CLAIM] = {PROPERTY, EVENT}};
  return kinds[kind][client.later_symbol_kinds];
}

static json_t *add_symbols(json_t *list, const Document *document, Client client, Outline outline,
                           const char *container) {
  EACH (i, outline) {
    const Heading *heading = outline.items[i];
    json_t *range = range_of(&document->index, heading->span);
    json_t *symbol = json_pack("{so si}", "name", json_text(heading->name), "kind",
                               symbol_kind(client, heading->kind));
    json_array_append_new(list, symbol);
    if (client.nested_symbols) {
      json_object_update_new(
          symbol, json_pack("{so so so}", "range", range, "selectionRange",
                            range_of(&document->index, heading->mark), "children",
                            add_symbols(json_array(), document, client, heading->members, NULL)));
    } else {
      json_object_update_new(symbol, json_pack("{s{ss so} ss*}", "location", "uri", document->uri,
                                               "range", range, "containerName", container));
      add_symbols(list, document, client, heading->members, heading->name);
    }
  }
  return list;
}

json_t *document_symbols(const Document *document, Client client) {
  return add_symbols(json_array(), document, client, document->outline, NULL);
}

json_t *document_completions(Document *document, const json_t *position) {
  // All are kinds of the protocol's first version, which every editor knows.
  enum { METHOD = 2, FUNCTION, FIELD = 5, VARIABLE, CLASS, INTERFACE, MODULE, VALUE = 12 };
  enum { KEYWORD = 14, FILE_NAME = 17, REFERENCE };
  static const int kinds[] = {
      [HEADING_IMPORT] = MODULE,    [HEADING_PARAM] = VALUE,     [HEADING_TYPE] = INTERFACE,
      [HEADING_ROUTINE] = FUNCTION, [HEADING_GAME] = CLASS,      [HEADING_FIELD] = FIELD,
      [HEADING_ORACLE] = METHOD,    [HEADING_CLAIM] = REFERENCE, [SUGGEST_VARIABLE] = VARIABLE,
      [SUGGEST_WORD] = KEYWORD,     [SUGGEST_FILE] = FILE_NAME};
  json_t *list = json_array();
  if (!document->source) return list;
  Suggestions found =
      suggestions_at(document_shelf(document), offset_of(&document->index, position));
  json_t *range = range_of(&document->index, found.typed);
  EACH (i, found) {
    const Suggestion *item = &found.items[i];
    json_array_append_new(list, json_pack("{so si so* ss s{sO so}}", "label", json_text(item->text),
                                          "kind", kinds[item->kind], "detail",
                                          item->detail ? json_text(item->detail) : NULL, "sortText",
                                          arena_format(&document->arena, "%06zu", i), "textEdit",
                                          "range", range, "newText", json_text(item->text)));
  }
  json_decref(range);
  return list;
}

static Sense sense_of(Document *document, size_t offset) {
  if (!document->source) return (Sense){0};
  Sense sense = sense_at(&document->arena, document->session->module, document->source, offset);
  sense.definition = narrowed(document, sense.definition);
  return sense;
}

// A fence longer than any run of backticks inside keeps users' text from being read as Markdown.
static void add_fenced(Text *out, Client client, const char *language, const char *text) {
  if (!client.markdown) {
    text_format(out, "%s\n", text);
    return;
  }
  Text fence = {.arena = out->arena};
  text_add(&fence, "```");
  while (strstr(text, text_string(&fence))) text_add(&fence, text_string(&fence));
  text_format(out, "%s%s\n%s\n%s\n", text_string(&fence), language, text, text_string(&fence));
}

json_t *document_hover(Document *document, Client client, const json_t *position,
                       const json_t *diagnostics) {
  Sense sense = sense_of(document, offset_of(&document->index, position));
  if (!sense.span.source) return NULL;
  Text text = {.arena = &document->arena};
  add_fenced(&text, client, "tapeproof", sense.description);
  bool declared_here = sense.definition.source && document_holds(document, sense.definition);
  json_t *declaration = declared_here ? range_of(&document->index, sense.definition) : NULL;
  for (size_t i = 0; i < json_array_size(diagnostics); i++) {
    const json_t *verdict = json_array_get(diagnostics, i);
    if (json_object_get(verdict, "code") &&
        json_equal(json_object_get(verdict, "range"), declaration))
      add_fenced(&text, client, "text", json_string_value(json_object_get(verdict, "message")));
  }
  json_decref(declaration);
  return json_pack("{s{ss so} so}", "contents", "kind", client.markdown ? "markdown" : "plaintext",
                   "value", json_text(text_string(&text)), "range",
                   range_of(&document->index, sense.span));
}

Span document_definition(Document *document, const json_t *position) {
  size_t offset = offset_of(&document->index, position);
  Shelf *shelf = document_shelf(document);
  if (!shelf) return (Span){0};
  Span found = shelf_import_at(shelf, offset);
  if (found.source) return found;
  Occurrences places = occurrences_at(shelf, document->session->module, offset);
  size_t declarations = 0;
  EACH (i, places)
    if (places.items[i].declares && !declarations++) found = places.items[i].span;
  // Of several oracles of one name, only the types tell which is called.
  Span typed = declarations == 1 ? (Span){0} : sense_of(document, offset).definition;
  return typed.source ? typed : found;
}

json_t *document_location(const Document *document, Span span, const char *path) {
  Arena arena = {0};
  bool here = document_holds(document, span);
  LineIndex index =
      here ? document->index : index_lines(&arena, span.source->text, span.source->length);
  json_t *location = json_pack("{ss so}", "uri", here ? document->uri : uri_of_path(&arena, path),
                               "range", range_of(&index, span));
  arena_free(&arena);
  return location;
}
