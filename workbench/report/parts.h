// What both kinds of report show of a claim.
#ifndef WORKBENCH_REPORT_PARTS_H
#define WORKBENCH_REPORT_PARTS_H

#include "workbench/check.h"

// The games that these expressions name, outermost first, and the defined funs and procs that they
// reach. Each is listed once.
typedef struct {
  Exprs instances;
  Routines routines;
  Map seen;
} Cast;

// The expression may be NULL.
void cast_add(Arena *arena, Cast *cast, const Expr *expr);

// The claim as source, on one line, without its proof.
const char *statement_string(Arena *arena, const Claim *claim);

// Why the hop holds, in a few words.
const char *hop_reason(Arena *arena, const Hop *hop);

Strings split_lines(Arena *arena, const char *text);
// Whether it bounds the chance to win a game, and leads to no other.
bool hop_ends_proof(const Hop *hop);

#endif
