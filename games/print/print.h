// The typed program as source text, which loads again with the same meaning where the same names
// are in scope.
#ifndef GAMES_PRINT_PRINT_H
#define GAMES_PRINT_PRINT_H

#include "games/tree/tree.h"

void print_type(Text *out, const Type *type);
void print_expr(Text *out, const Expr *expr);

// Whole lines, indented by two spaces for each level of `depth`.
void print_block(Text *out, Block block, size_t depth);
void print_routine(Text *out, const Routine *routine);
void print_game(Text *out, const Game *game);
void print_claim(Text *out, const Claim *claim);

// Every declaration. Loads again if the program imports nothing under a prefix.
void print_program(Text *out, const Program *program);

const char *type_string(Arena *arena, const Type *type);
const char *expr_string(Arena *arena, const Expr *expr);

#endif
