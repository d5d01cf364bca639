#include "base/diagnostics.h"

#include <string.h>

enum { CONTEXT_BYTES = 100 }; // shown on either side of the caret

static bool same_place(const Diagnostic *a, const Diagnostic *b) {
  return a->severity == b->severity && a->span.offset == b->span.offset &&
         !strcmp(a->span.source->path, b->span.source->path) &&
         a->span.source->length == b->span.source->length;
}

void diagnostics_add(Diagnostics *diagnostics, Diagnostic diagnostic) {
  size_t *seen = diagnostic.severity == SEVERITY_ERROR ? &diagnostics->error_count
                                                       : &diagnostics->warning_count;
  if (*seen < DIAGNOSTICS_KEPT) {
    EACH (i, *diagnostics)
      if (same_place(&diagnostics->items[i], &diagnostic)) return;
    PUSH(diagnostics->arena, *diagnostics, diagnostic);
  }
  ++*seen;
}

static bool comes_before(const Diagnostic *a, const Diagnostic *b) {
  if (a->severity != b->severity) return a->severity == SEVERITY_ERROR;
  return a->span.source == b->span.source && a->span.offset < b->span.offset;
}

void diagnostics_sort(Diagnostics *diagnostics, size_t first) {
  Diagnostic *items = diagnostics->items;
  for (size_t next = first; next < diagnostics->count; next++) {
    Diagnostic moved = items[next];
    size_t place = first;
    while (place < next && !comes_before(&moved, &items[place])) place++;
    memmove(items + place + 1, items + place, (next - place) * sizeof moved);
    items[place] = moved;
  }
}

static bool continues(char byte) { return ((unsigned char)byte & 0xc0) == 0x80; }

static const char *style(bool colour, const char *escape) { return colour ? escape : ""; }

// Users' text must not drive the terminal.
static void add_printable(Text *out, const char *text, size_t length) {
  for (size_t at = 0; at < length; at++) {
    unsigned char byte = (unsigned char)text[at];
    bool wide_control = byte == 0xc2 && at + 1 < length && (unsigned char)text[at + 1] < 0xa0;
    if (byte == '\t' || byte == '\r')
      text_add(out, " ");
    else if (byte < ' ' || byte == 0x7f || wide_control)
      text_add(out, "?");
    else
      text_append(out, text + at, 1);
    if (wide_control) at++;
  }
}

void span_render(Text *out, Span span, bool colour) {
  if (!span.source || !span.source->length) return;
  const char *text = span.source->text;
  size_t at = span.offset, start = at, end = at;
  while (start > 0 && text[start - 1] != '\n' &&
         (at - start < CONTEXT_BYTES || continues(text[start])))
    start--;
  while (end < span.source->length && text[end] != '\n' &&
         (end - at < CONTEXT_BYTES || continues(text[end])))
    end++;
  bool cut_before = start > 0 && text[start - 1] != '\n';
  bool cut_after = end < span.source->length && text[end] != '\n';
  text_format(out, "%5zu | %s", span_position(span).line, cut_before ? "..." : "");
  add_printable(out, text + start, end - start);
  text_format(out, "%s\n      | %s", cut_after ? "..." : "", cut_before ? "   " : "");
  for (size_t i = start; i < at; i++)
    if (!continues(text[i])) text_add(out, " ");
  text_format(out, "%s^", style(colour, "\033[1;32m"));
  for (size_t i = at + 1; i < end && i < at + span.length; i++)
    if (!continues(text[i])) text_add(out, "~");
  text_format(out, "%s\n", style(colour, "\033[0m"));
}

void diagnostic_render(Text *out, const Diagnostic *diagnostic, bool colour) {
  bool error = diagnostic->severity == SEVERITY_ERROR;
  const char *path = diagnostic->span.source->path, *plain = style(colour, "\033[0m");
  Position position = span_position(diagnostic->span);
  text_add(out, style(colour, "\033[1m"));
  add_printable(out, path, strlen(path));
  text_format(out, ":%zu:%zu: %s%s:%s ", position.line, position.column,
              style(colour, error ? "\033[31m" : "\033[35m"), error ? "error" : "warning", plain);
  add_printable(out, diagnostic->message, strlen(diagnostic->message));
  text_add(out, "\n");
  span_render(out, diagnostic->span, colour);
  if (!diagnostic->fix) return;
  text_format(out, "      %shelp:%s ", style(colour, "\033[1;36m"), plain);
  add_printable(out, diagnostic->fix, strlen(diagnostic->fix));
  text_add(out, "\n");
}

void diagnostics_render(Text *out, const Diagnostics *diagnostics, bool colour) {
  EACH (i, *diagnostics) diagnostic_render(out, &diagnostics->items[i], colour);
  if (diagnostics->error_count > DIAGNOSTICS_KEPT)
    text_format(out, "only the first %d errors are shown\n", DIAGNOSTICS_KEPT);
}
