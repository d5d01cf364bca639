#include "games/syntax/encoding.h"

#include <iconv.h>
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

typedef struct {
  const char *data;
  size_t length;
} RawText;

static bool starts_with(RawText bytes, const char *mark, size_t length) {
  return bytes.length >= length && !memcmp(bytes.data, mark, length);
}

// By its byte-order mark, or else by the zeros around a first character from ASCII.
static const char *wide_encoding(RawText bytes) {
  if (starts_with(bytes, "\xff\xfe\0\0", 4)) return "UTF-32LE";
  if (starts_with(bytes, "\0\0\xfe\xff", 4)) return "UTF-32BE";
  if (starts_with(bytes, "\xff\xfe", 2)) return "UTF-16LE";
  if (starts_with(bytes, "\xfe\xff", 2)) return "UTF-16BE";
  if (bytes.length < 4 || !bytes.data[0] == !bytes.data[1]) return NULL;
  if (bytes.data[0]) return bytes.data[2] || bytes.data[3] ? "UTF-16LE" : "UTF-32LE";
  return "UTF-16BE";
}

// Converts as far as it can, and says whether that was to the end.
static bool convert(Arena *arena, const char *encoding, RawText *bytes) {
  size_t room = 3 * bytes->length, left = bytes->length;
  char *from = (char *)bytes->data, *start = arena_alloc(arena, room + 1, 1), *to = start;
  iconv_t converter = iconv_open("UTF-8", encoding);
  if ((intptr_t)converter != -1) {
    iconv(converter, &from, &left, &to, &room);
    iconv_close(converter);
  }
  *bytes = (RawText){start, (size_t)(to - start)};
  return !left;
}

typedef struct {
  size_t valid; // the length of the UTF-8 that starts it
  size_t ascii;
  bool multibyte; // anywhere
} Census;

static Census take_census(RawText bytes) {
  Census census = {bytes.length, bytes.length, false};
  for (size_t at = 0; at < bytes.length;) {
    uint32_t character = 0;
    size_t size = utf8_decode(bytes.data + at, bytes.length - at, &character);
    if (size != 1 && at < census.ascii) census.ascii = at;
    if (!size && at < census.valid) census.valid = at;
    census.multibyte |= size > 1;
    at += size ? size : 1;
  }
  return census;
}

// Stops at a zero, and then returns false.
static bool copy_lines(Arena *arena, RawText bytes, Source *source) {
  enum { END_OF_FILE = 0x1a, NEXT_LINE = 0x85, LINE = 0x2028, PARAGRAPH = 0x2029, MARK = 0xfeff };
  char *text = arena_alloc(arena, bytes.length + 1, 1);
  source->text = text;
  for (size_t at = 0, size = 0; at < bytes.length; at += size) {
    uint32_t character = 0;
    size = utf8_decode(bytes.data + at, bytes.length - at, &character);
    if (!character || !size) return false;
    bool last = at + size == bytes.length;
    if ((character == MARK && !source->length) || (character == END_OF_FILE && last)) continue;
    if (character == '\r' || character == NEXT_LINE || character == LINE ||
        character == PARAGRAPH) {
      if (character != '\r' || last || bytes.data[at + 1] != '\n') text[source->length++] = '\n';
    } else {
      memcpy(text + source->length, bytes.data + at, size);
      source->length += size;
    }
  }
  return true;
}

const Source *source_decode(Arena *arena, const char *path, const char *bytes, size_t length,
                            Diagnostics *diagnostics) {
  const char *fix = "save the file as UTF-8", *fault = NULL;
  RawText text = {bytes, length};
  const char *encoding = wide_encoding(text);
  Census census = take_census(text);
  bool legacy = !encoding && census.valid < length && !census.multibyte;
  if (encoding || legacy) {
    if (!convert(arena, legacy ? "WINDOWS-1252" : encoding, &text))
      fault = arena_format(arena, "the text is not valid %s from here on",
                           legacy ? "UTF-8 or Windows-1252" : encoding);
  } else if (census.valid < length) {
    text.length = census.valid;
    fault = arena_format(
        arena, "this file mixes encodings: parts are UTF-8, but the byte 0x%02x here is not",
        (unsigned char)bytes[census.valid]);
    fix = "type this character again, and save the file as UTF-8";
  }
  Source *source = NEW(arena, Source);
  source->path = arena_string(arena, path, strlen(path));
  if (!copy_lines(arena, text, source)) fault = "a zero byte: this is not a text file";
  if (fault) {
    diagnostics_add(
        diagnostics,
        (Diagnostic){SEVERITY_ERROR, {source, (uint32_t)source->length, 0}, fault, fix});
    return NULL;
  }
  if (legacy) {
    size_t first = take_census((RawText){source->text, source->length}).ascii;
    diagnostics_add(diagnostics, (Diagnostic){SEVERITY_WARNING,
                                              {source, (uint32_t)first, 1},
                                              "this file is not UTF-8, and is read as Windows-1252",
                                              fix});
  }
  return source;
}
