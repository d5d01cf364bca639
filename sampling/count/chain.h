// A Markov chain, and the exact mass that it leaves in each absorbing node. Mass that circles for
// ever, or that a node does not pass on, is lost.
#ifndef SAMPLING_COUNT_CHAIN_H
#define SAMPLING_COUNT_CHAIN_H

#include "sampling/count/table.h"

typedef struct {
  size_t target;
  Ratio mass; // kept
} Arc;

typedef struct {
  bool absorbing, eliminated;
  VECTOR(Arc) arcs;
  VECTOR(size_t) sources; // may repeat
  size_t mark;            // while another node's arcs are changed: 1 + the position of that to here
} ChainNode;

// Start one as `Chain chain = {.keep = keep}`. Node 0 is the start, and no arc leads to it.
typedef struct {
  Keep *keep;
  Arena arena;
  VECTOR(ChainNode) nodes;
} Chain;

size_t chain_add_node(Chain *chain, bool absorbing);
// Adds to an arc that is there, if at most one other has been added to its target since.
void chain_add_arc(Chain *chain, size_t source, size_t target, Ratio mass);

// Leaves the start with arcs to absorbing nodes only. Returns false if the interpreter halts.
bool chain_absorb(Chain *chain);

// Leaves the start with arcs to where its mass is so many steps after the first.
bool chain_advance(Chain *chain, Value steps);

#endif
