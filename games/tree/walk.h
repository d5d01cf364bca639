// Going through and comparing the trees of the typed program.
#ifndef GAMES_TREE_WALK_H
#define GAMES_TREE_WALK_H

#include "games/tree/tree.h"

#include <stdint.h>

// Visits a node before what is in it. Does not enter routines, games or the sizes of types.
typedef struct {
  void (*expr)(void *context, const Expr *expr);
  void (*stmt)(void *context, const Stmt *stmt); // or NULL
  void *context;
} Visitor;

// The expression may be NULL.
void walk_expr(const Visitor *visitor, const Expr *expr);
void walk_block(const Visitor *visitor, Block block);

// The first node that passes the test, or NULL.
const Expr *expr_find(const Expr *expr, bool (*test)(const Expr *));

// The same tree, wherever it was written. A Pr or Mean equals only itself.
bool expr_equal(const Expr *a, const Expr *b);
uint64_t expr_hash(const Expr *expr);

// A copy with `to` in place of each subtree that equals `from`, outside any Pr or Mean.
const Expr *expr_replace(Arena *arena, const Expr *expr, const Expr *from, const Expr *to);

#endif
