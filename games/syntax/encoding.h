// From the bytes of a file to valid UTF-8.
#ifndef GAMES_SYNTAX_ENCODING_H
#define GAMES_SYNTAX_ENCODING_H

#include "base/diagnostics.h"

// Reads UTF-8, UTF-16, UTF-32 or, with a warning, Windows-1252. The copy has no byte-order mark,
// and "\n" for every kind of line end. Reports the first byte that is not text, and then returns
// NULL.
const Source *source_decode(Arena *arena, const char *path, const char *bytes, size_t length,
                            Diagnostics *diagnostics);

// The length of the character that starts the text, or 0 if it is not valid UTF-8.
size_t utf8_decode(const char *text, size_t length, uint32_t *character);

#endif
