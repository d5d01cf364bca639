// What the two halves of games/print.h share.
#ifndef GAMES_PRINTER_H
#define GAMES_PRINTER_H

#include "games/program.h"

// On one line, and without the `;` that ends it.
void print_inline(Text *out, const Stmt *stmt);

#endif
