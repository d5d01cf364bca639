// The characters of names.
#ifndef GAMES_SYNTAX_LETTERS_H
#define GAMES_SYNTAX_LETTERS_H

#include "base/arena.h"

#include <stdbool.h>
#include <stdint.h>

bool is_letter(uint32_t character);
bool is_apostrophe(uint32_t character);

// One spelling for names that look the same: accents are composed, and apostrophes straight. The
// text is valid UTF-8, and terminated somewhere.
const char *normal_name(Arena *arena, const char *text, size_t length);

#endif
