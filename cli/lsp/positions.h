// Between offsets in a loaded source and the editor's positions, which count UTF-16 units in the
// text as the editor has it; and between paths and URIs.
#ifndef CLI_LSP_POSITIONS_H
#define CLI_LSP_POSITIONS_H

#include "base/source.h"
#include "base/text.h"
#include "base/vector.h"

#include <jansson.h>

typedef struct {
  size_t written, loaded; // offsets in the editor's text, and in the source
} TextPlace;

typedef struct {
  const char *text;
  size_t length;
  VECTOR(TextPlace) starts;
} LineIndex;

// Keeps the text, which is UTF-8.
LineIndex index_lines(Arena *arena, const char *text, size_t length);

json_t *range_of(const LineIndex *index, Span span);
bool is_position(const json_t *json);
size_t offset_of(const LineIndex *index, const json_t *position);

// NULL if the URI names no file of this machine.
const char *path_of_uri(Arena *arena, const char *uri);
const char *uri_of_path(Arena *arena, const char *path);

#endif
