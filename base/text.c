#include "base/text.h"

#include <string.h>

// Makes room for `length` more bytes and a terminator, and returns where they go.
static char *reserve(Text *text, size_t length) {
  if (text->length + length >= text->capacity) {
    text->capacity = 2 * text->length + length + 32;
    char *larger = arena_alloc(text->arena, text->capacity, 1);
    if (text->length) memcpy(larger, text->data, text->length);
    text->data = larger;
  }
  return text->data + text->length;
}

void text_append(Text *text, const char *data, size_t length) {
  char *end = reserve(text, length);
  if (length) memcpy(end, data, length);
  end[length] = '\0';
  text->length += length;
}

void text_add(Text *text, const char *string) { text_append(text, string, strlen(string)); }

void text_vformat(Text *text, const char *format, va_list arguments) {
  va_list again;
  va_copy(again, arguments);
  int length = vsnprintf(NULL, 0, format, again);
  va_end(again);
  if (length <= 0) return;
  char *end = reserve(text, (size_t)length);
  text->length += (size_t)vsnprintf(end, (size_t)length + 1, format, arguments);
}

void text_format(Text *text, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  text_vformat(text, format, arguments);
  va_end(arguments);
}

void text_integer(Text *text, mpz_srcptr value) {
  char *end = reserve(text, mpz_sizeinbase(value, 10) + 1);
  text->length += strlen(mpz_get_str(end, 10, value));
}

void text_rational(Text *text, mpq_srcptr value) {
  text_integer(text, mpq_numref(value));
  if (mpz_cmp_ui(mpq_denref(value), 1) == 0) return;
  text_add(text, "/");
  text_integer(text, mpq_denref(value));
}

const char *text_string(const Text *text) { return text->data ? text->data : ""; }

const char *arena_format(Arena *arena, const char *format, ...) {
  Text text = {.arena = arena};
  va_list arguments;
  va_start(arguments, format);
  text_vformat(&text, format, arguments);
  va_end(arguments);
  return text_string(&text);
}

const char *file_name(const char *path) {
  const char *slash = strrchr(path, '/');
  return slash ? slash + 1 : path;
}

const char *last_byte(const char *text, char byte, size_t length) {
  while (length--)
    if (text[length] == byte) return text + length;
  return NULL;
}
