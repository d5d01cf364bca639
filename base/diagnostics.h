// Errors and warnings about source text.
#ifndef BASE_DIAGNOSTICS_H
#define BASE_DIAGNOSTICS_H

#include "base/source.h"
#include "base/text.h"
#include "base/vector.h"

#include <stdbool.h>

enum { DIAGNOSTICS_KEPT = 50 }; // of each severity

typedef enum { SEVERITY_ERROR, SEVERITY_WARNING } Severity;

typedef struct {
  Severity severity;
  Span span;           // has a source; its text is empty if the file could not be read
  const char *message; // the cause, on one line
  const char *fix;     // the likely fix, or NULL
} Diagnostic;

// Start one as `Diagnostics diagnostics = {.arena = arena}`.
typedef struct {
  Arena *arena;
  Diagnostic *items;
  size_t count, capacity;
  size_t error_count, warning_count; // also those that were not kept
} Diagnostics;

// The strings and the source must live as long as the list. A repeat at one place is dropped.
void diagnostics_add(Diagnostics *diagnostics, Diagnostic diagnostic);

// From position `first` on, puts errors before warnings, and those of one file in source order.
void diagnostics_sort(Diagnostics *diagnostics, size_t first);

// `file:line:column: error: cause`, the source line with a caret, and the fix.
void diagnostic_render(Text *out, const Diagnostic *diagnostic, bool colour);
void diagnostics_render(Text *out, const Diagnostics *diagnostics, bool colour);

// Only the source line and the caret. Long lines are cut, and control characters replaced.
void span_render(Text *out, Span span, bool colour);

#endif
