#include "games/encoding.h"

#include <string.h>

size_t utf8_decode(const char *text, size_t length, uint32_t *character) {
  static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
  unsigned char lead = (unsigned char)text[0];
  *character = lead;
  if (lead < 0x80) return 1;
  size_t size = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
  if (lead < 0xc0 || lead > 0xf4 || size > length) return 0;
  uint32_t value = lead & (0x7fU >> size);
  for (size_t i = 1; i < size; i++) {
    if (((unsigned char)text[i] & 0xc0) != 0x80) return 0;
    value = value << 6 | ((unsigned char)text[i] & 0x3fU);
  }
  if (value < smallest[size] || value > 0x10ffff || (value >= 0xd800 && value < 0xe000)) return 0;
  *character = value;
  return size;
}

static bool starts_with(const char *bytes, size_t length, const char *mark) {
  return length >= strlen(mark) && !memcmp(bytes, mark, strlen(mark));
}

static const char *cause(Arena *arena, const char *bytes, size_t length, size_t at) {
  if (starts_with(bytes, length, "\xff\xfe") || starts_with(bytes, length, "\xfe\xff"))
    return "this text is UTF-16, not UTF-8";
  if (!bytes[at]) return "a zero byte: this is not UTF-8 text";
  return arena_format(arena, "the byte 0x%02x is not valid UTF-8", (unsigned char)bytes[at]);
}

const Source *source_decode(Arena *arena, const char *path, const char *bytes, size_t length,
                            Diagnostics *diagnostics) {
  char *text = arena_alloc(arena, length + 1, 1);
  Source *source = NEW(arena, Source);
  *source = (Source){arena_string(arena, path, strlen(path)), text, 0};
  Diagnostic invalid = {.fix = "save the file as UTF-8"};
  for (size_t at = starts_with(bytes, length, "\xef\xbb\xbf") ? 3 : 0; at < length;) {
    uint32_t character = 0;
    size_t size = utf8_decode(bytes + at, length - at, &character);
    if (!size || !character) {
      if (!invalid.message) {
        invalid.message = cause(arena, bytes, length, at);
        invalid.span = (Span){source, (uint32_t)source->length, 1};
      }
      text[source->length++] = '?';
      at++;
    } else if (character == '\r') {
      text[source->length++] = '\n';
      at += starts_with(bytes + at, length - at, "\r\n") ? 2 : 1;
    } else {
      memcpy(text + source->length, bytes + at, size);
      source->length += size;
      at += size;
    }
  }
  if (!invalid.message) return source;
  diagnostics_add(diagnostics, invalid);
  return NULL;
}
