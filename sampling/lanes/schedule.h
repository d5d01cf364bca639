// A circuit as nested loops over its cells.
//
// The cells that fewest gates depend on vary across the lanes of a batch. The others are the digits
// of the batch's number, the most influential first. A gate runs again only when a digit that it
// depends on changes, and on one number only unless it depends on the lanes.
#ifndef SAMPLING_LANES_SCHEDULE_H
#define SAMPLING_LANES_SCHEDULE_H

#include "sampling/lanes/circuit.h"

enum {
  REGISTER_BYTES = 2048, // so that the usual dozen registers stay in the first-level cache
  STRIDE_BYTES = 256,    // kernels work in multiples of this
  FEW_KEYS = 6,          // up to which keys are counted by comparing whole vectors
};

// Its operands and target are numbers of registers, or of scalars.
typedef struct {
  Gate gate;
  uint32_t target;
  bool in_lanes;
  bool scalar_second; // in lanes, but with a scalar as its second operand
  // A scalar to xor into the first operand, and a register to xor into a sum or a conjunction.
  bool mixes_before, mixes_after;
  uint32_t before, after;
} Instruction;

typedef struct {
  uint64_t count;
  uint32_t target; // the scalar, or the register, that holds it
  size_t first;    // of a digit: the first instruction to run when it changes
} Digit;

typedef struct {
  size_t lane_bytes, register_count, scalar_count;
  VECTOR(Digit) lanes;  // the fastest first
  VECTOR(Digit) digits; // the slowest first
  VECTOR(Instruction) instructions;
  uint64_t batches, tapes;
  // The first digit may be the high part of a cell, and its last value then fills fewer lanes.
  size_t lane_count, last_lane_count;
  uint32_t key; // the register whose values are counted
  uint64_t key_count;
  bool compares; // only this value of the register is counted, as key 1
  uint64_t compared;
  double work;
} Schedule;

// NULL if there are 2^62 tapes or more. It lies in the circuit's arena.
const Schedule *schedule_new(const Circuit *circuit, Wire key);

#endif
