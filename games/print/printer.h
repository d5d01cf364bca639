// What the two halves of games/print/print.h share.
#ifndef GAMES_PRINT_PRINTER_H
#define GAMES_PRINT_PRINTER_H

#include "games/tree/tree.h"

// On one line, and without the `;` that ends it.
void print_inline(Text *out, const Stmt *stmt);

#endif
