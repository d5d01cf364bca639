// A string that grows in an arena. Start one as `Text text = {.arena = arena}`.
#ifndef BASE_TEXT_H
#define BASE_TEXT_H

#include "base/arena.h"

#include <stdarg.h>
#include <stdio.h> // before gmp.h, which then declares its formatting functions

#include <gmp.h>
#include <stdbool.h>

typedef struct {
  Arena *arena;
  char *data;
  size_t length, capacity;
  bool for_digest; // printers keep to the forms from which the digests in stored files were made
} Text;

void text_append(Text *text, const char *data, size_t length);
void text_add(Text *text, const char *string);
void text_format(Text *text, const char *format, ...) __attribute__((format(printf, 2, 3)));
void text_vformat(Text *text, const char *format, va_list arguments)
    __attribute__((format(printf, 2, 0)));
void text_integer(Text *text, mpz_srcptr value);
void text_rational(Text *text, mpq_srcptr value);

// The text so far, terminated; never NULL.
const char *text_string(const Text *text);

const char *arena_format(Arena *arena, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

// What follows the last slash.
const char *file_name(const char *path);

// The last place of the byte among the first `length`, or NULL.
const char *last_byte(const char *text, char byte, size_t length);

#endif
