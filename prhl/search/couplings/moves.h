// The steps of the coupling search. Each applies kernel rules to a node and gives the next, or
// NULL.
#ifndef PRHL_SEARCH_COUPLINGS_MOVES_H
#define PRHL_SEARCH_COUPLINGS_MOVES_H

#include "prhl/search/couplings/couple.h"
#include "prhl/search/couplings/rows.h"

typedef struct ProofNode {
  Goal *goal;
  Term optional; // the needs and then each wish, as a tuple; NULL if the postcondition is all
  Term hints;    // a tuple of values that the programs computed, and of sets that they avoided
  const struct ProofNode *parent;
  Trace step; // from the parent
} ProofNode;

const ProofNode *node_after(const ProofNode *node, Goal *goal, Trace step);
// What is known on every tape.
const Context *node_context(const ProofNode *node);

const ProofNode *move_change(const ProofNode *node, Side side, Bijection map);
const ProofNode *move_fix(const ProofNode *node, Side side, Term values);
// Makes a cell of each side of the row, and pairs them.
const ProofNode *move_match(const ProofNode *node, const Context *context, Row row, Term *pivot);
// The same for all the rows at once.
const ProofNode *move_match_all(const ProofNode *node, const Context *context, Rows rows);
// Solves the row for a cell of the target side, as a function of one cell of the other.
const ProofNode *move_solve(const ProofNode *node, const Context *context, Row row, Side target,
                            Effort effort);
// Pairs cells that have the same name, and then those left over in order.
const ProofNode *move_by_name(const ProofNode *node);

#endif
