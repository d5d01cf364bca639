// One version of a text in the editor, loaded, and what the protocol can say about it.
#ifndef CLI_LSP_DOCUMENT_H
#define CLI_LSP_DOCUMENT_H

#include "cli/lsp/client.h"
#include "cli/lsp/positions.h"
#include "workbench/check.h"
#include "workbench/editing/shelf.h"

typedef struct {
  Arena arena;
  const char *uri;
  const char *path;    // the URI, if that names no file
  LoadOptions options; // without a file, there is no folder to import from
  json_int_t version;
  LineIndex index;
  // After `document_load`.
  Session *session;
  const Source *source; // NULL if it is not text
  Outline outline;
} Document;

// Copies the strings.
Document *document_new(const char *uri, json_int_t version, const char *text, size_t length);
void document_load(Document *document, Monitor *monitor, unsigned jobs);
void document_free(Document *document);

// NULL if it is not text. It lies in the document's arena.
Shelf *document_shelf(Document *document);
bool document_holds(const Document *document, Span span);

json_t *document_diagnostic(Document *document, const Diagnostic *diagnostic);
json_t *document_verdict(Document *document, const Result *result);

// Errors, warnings and, if there is a review, verdicts.
json_t *document_diagnostics(Document *document, const Review *review);

json_t *document_symbols(const Document *document, Client client);

// `diagnostics` are the last that were published. NULL if there is nothing to say.
json_t *document_hover(Document *document, Client client, const json_t *position,
                       const json_t *diagnostics);

json_t *document_completions(Document *document, const json_t *position);

// The span's source is NULL if there is none.
Span document_definition(Document *document, const json_t *position);

// `path` is where the span's source can be opened, if it is not the document.
json_t *document_location(const Document *document, Span span, const char *path);

#endif
