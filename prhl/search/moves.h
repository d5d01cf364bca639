// The steps of the coupling search. Each applies kernel rules to a node and gives the next, or
// NULL.
#ifndef PRHL_SEARCH_MOVES_H
#define PRHL_SEARCH_MOVES_H

#include "prhl/search/couple.h"
#include "prhl/search/rows.h"

typedef struct Node {
  Goal *goal;
  Term wishes; // the needs and then each wish, as a tuple; NULL if the postcondition is all
  Term hints;  // a tuple of values that the programs computed, and of sets that they avoided
  const struct Node *parent;
  Trace step; // from the parent
} Node;

const Node *node_after(const Node *node, Goal *goal, Trace step);
// What is known on every tape.
const Context *node_context(const Node *node);

const Node *move_change(const Node *node, Side side, Bijection map);
const Node *move_fix(const Node *node, Side side, Term values);
// Makes a cell of each side of the row, and pairs them.
const Node *move_match(const Node *node, const Context *context, Row row, Term *pivot);
// The same for all the rows at once.
const Node *move_match_all(const Node *node, const Context *context, Rows rows);
// Solves the row for a cell of the target side, as a function of one cell of the other.
const Node *move_solve(const Node *node, const Context *context, Row row, Side target,
                       Effort effort);
// Pairs cells that have the same name, and then those left over in order.
const Node *move_by_name(const Node *node);

#endif
