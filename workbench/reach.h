// The routines and games that something can run, apart from what axioms tie to them.
#ifndef WORKBENCH_REACH_H
#define WORKBENCH_REACH_H

#include "base/map.h"
#include "games/program.h"

// It starts with only its arena set.
typedef struct {
  Arena *arena;
  Map seen;
  Routines abstract; // in the order of their first calls
  bool loops;
  bool ordered; // some loop goes through a set or a map
} Reached;

// The expression may be NULL.
void reach_expr(Reached *reach, const Expr *expr);
// By the claim's statement.
Reached reached_by(Arena *arena, const Claim *claim);
// Of a routine or a game.
bool was_seen(const Reached *reach, const void *node);

#endif
