// Whether two distributions can be coupled within a relation, by maximum flow.
#ifndef SAMPLING_REFUTE_FLOW_H
#define SAMPLING_REFUTE_FLOW_H

#include "sampling/run/interpreter.h"

typedef struct {
  size_t ends[2]; // by side
  Value flow;     // starts as VALUE_ZERO
} Edge;

// Masses are integers over one denominator, and are used up.
typedef struct {
  size_t counts[2];
  Value *masses[2];
  VECTOR(Edge) edges;
  bool *crowded[2]; // set by network_saturate
} Network;

// Whether all the left mass can flow to the right. If not, `crowded` marks left outcomes that
// together outweigh all their neighbours, and those neighbours. Also false if the interpreter
// halts.
bool network_saturate(Interpreter *interpreter, Network *network);

#endif
