#include "cli/lsp/positions.h"

#include "games/load.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool at_line_end(const LineIndex *index, TextPlace place) {
  return place.written == index->length || index->text[place.written] == '\n' ||
         index->text[place.written] == '\r';
}

// Steps over one character as source_decode does, and returns its UTF-16 units.
static size_t advance(const LineIndex *index, TextPlace *place) {
  const char *text = index->text + place->written;
  size_t left = index->length - place->written;
  uint32_t character = 0;
  size_t size = utf8_decode(text, left, &character);
  if (!size) size = 1;
  bool becomes_a_break = character == 0x85 || character == 0x2028 || character == 0x2029;
  if (character != 0xfeff || place->loaded) place->loaded += becomes_a_break ? 1 : size;
  place->written += size + (character == '\r' && left > 1 && text[1] == '\n');
  return character > 0xffff ? 2 : 1;
}

LineIndex index_lines(Arena *arena, const char *text, size_t length) {
  LineIndex index = {.text = text, .length = length};
  TextPlace place = {0};
  PUSH(arena, index.starts, place);
  while (place.written < length) {
    bool ends = at_line_end(&index, place);
    advance(&index, &place);
    if (ends) PUSH(arena, index.starts, place);
  }
  return index;
}

static json_t *position_of(const LineIndex *index, size_t offset) {
  size_t line = 0, units = 0;
  for (size_t past = index->starts.count; past - line > 1;) {
    size_t middle = (line + past) / 2;
    *(index->starts.items[middle].loaded <= offset ? &line : &past) = middle;
  }
  TextPlace place = index->starts.items[line];
  while (!at_line_end(index, place)) {
    size_t step = advance(index, &place);
    if (place.loaded > offset) break;
    units += step;
  }
  return json_pack("{sI sI}", "line", (json_int_t)line, "character", (json_int_t)units);
}

json_t *range_of(const LineIndex *index, Span span) {
  return json_pack("{so so}", "start", position_of(index, span.offset), "end",
                   position_of(index, (size_t)span.offset + span.length));
}

bool is_position(const json_t *json) {
  const json_t *line = json_object_get(json, "line"), *units = json_object_get(json, "character");
  return json_is_integer(line) && json_integer_value(line) >= 0 && json_is_integer(units) &&
         json_integer_value(units) >= 0;
}

size_t offset_of(const LineIndex *index, const json_t *position) {
  size_t line = (size_t)json_integer_value(json_object_get(position, "line"));
  size_t wanted = (size_t)json_integer_value(json_object_get(position, "character"));
  if (line >= index->starts.count) return index->length;
  TextPlace place = index->starts.items[line];
  for (size_t units = 0; units < wanted && !at_line_end(index, place);)
    units += advance(index, &place);
  return place.loaded;
}

const char *path_of_uri(Arena *arena, const char *uri) {
  if (strncasecmp(uri, "file:", strlen("file:")) != 0) return NULL;
  const char *at = uri + strlen("file:");
  if (!strncmp(at, "//", 2)) {
    at += 2;
    if (!strncasecmp(at, "localhost/", strlen("localhost/"))) at += strlen("localhost");
  }
  if (*at != '/') return NULL;
  Text path = {.arena = arena};
  for (; *at && *at != '?' && *at != '#'; at++) {
    char byte = *at;
    if (byte == '%' && isxdigit((unsigned char)at[1]) && isxdigit((unsigned char)at[2])) {
      byte = (char)strtol((char[]){at[1], at[2], 0}, NULL, 16);
      at += 2;
    }
    if (!byte) return NULL;
    text_append(&path, &byte, 1);
  }
  return text_string(&path);
}

const char *uri_of_path(Arena *arena, const char *path) {
  Text uri = {.arena = arena};
  text_add(&uri, "file://");
  for (; *path; path++) {
    unsigned char byte = (unsigned char)*path;
    text_format(&uri, isalnum(byte) || strchr("/-._~", byte) ? "%c" : "%%%02X", byte);
  }
  return text_string(&uri);
}
