// Information flow by the labels `high` and `low`: the rules of Volpano and Smith, with a label on
// the program counter. They ignore whether a run returns.
#ifndef GAMES_TREE_LABELS_H
#define GAMES_TREE_LABELS_H

#include "games/tree/tree.h"

typedef struct {
  const Stmt *stmt;
  Span span;
  const char *cause;
} Flow;

typedef VECTOR(Flow) Flows;

// At most one for each statement, of the routine and then of the labelled routines that it calls.
Flows illegal_flows(Arena *arena, const Routine *routine);

// That of the statement itself, leaving aside the blocks in it. Its cause is NULL if there is none.
Flow statement_flow(Arena *arena, const Routine *routine, const Stmt *stmt, bool high_counter);

// Whether a high value decides if the statement's blocks run.
bool guard_is_high(const Stmt *stmt);

#endif
