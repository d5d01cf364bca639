// Walks over the typed program.
#ifndef SAMPLING_RUN_VISIT_H
#define SAMPLING_RUN_VISIT_H

#include "base/map.h"
#include "games/program.h"

typedef struct {
  // Either may be NULL. Returning false skips what the node contains.
  bool (*expr)(void *context, const Expr *expr);
  bool (*stmt)(void *context, const Stmt *stmt);
  void *context;
  // If given, the walk also enters each routine and game that it meets, once.
  Arena *arena;
  Map entered;
} Tour;

void visit_expr(Tour *tour, const Expr *expr); // of NULL too
void visit_block(Tour *tour, Block block);

// The claim's `requires`, sides and formula.
void visit_claim(Tour *tour, const Claim *claim);

// Whether the expression itself, without what it calls, holds a node of this kind.
bool expr_mentions(const Expr *expr, ExprKind kind);

// Whether it is plain arithmetic on numbers, and on parameters if they are allowed.
bool expr_is_arithmetic(const Expr *expr, bool with_params);

#endif
