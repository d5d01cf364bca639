// A program with its parameters fixed and its control flow gone: gates over natural numbers, from
// the cells of a tape to a result. Every gate is total and knows a bound on its value, so the
// circuit can run in any lanes that hold the largest bound.
#ifndef SAMPLING_LANES_CIRCUIT_H
#define SAMPLING_LANES_CIRCUIT_H

#include "base/map.h"
#include "base/vector.h"

#include <stdbool.h>

typedef uint32_t Wire; // a gate, by its position

enum { WIRE_ZERO, WIRE_ONE };
enum { CIRCUIT_MAX_GATES = 1 << 14, CIRCUIT_MAX_BITS = 60, CIRCUIT_MAX_CELLS = 64 };

#define EXACT UINT64_MAX // as a mask

// Truth values are 0 and 1. The operands are a, b and c.
typedef enum {
  GATE_CONSTANT, // mask
  GATE_CELL,     // number `mask`: any value up to the bound
  GATE_ADD,      // (a + b) & mask, as are the next two
  GATE_SUBTRACT,
  GATE_MULTIPLY,
  GATE_AND,
  GATE_OR,
  GATE_XOR,
  GATE_EQUAL,
  GATE_LESS,
  GATE_DIVIDE,      // a / b, or 0
  GATE_SHIFT_LEFT,  // a << left & mask
  GATE_SHIFT_RIGHT, // a >> right & mask
  GATE_FUNNEL,      // (a << left & mask) | (b >> right & low_mask)
  GATE_REDUCE,      // a - mask, unless that is negative
  GATE_SELECT,      // a ? b : c
  GATE_LOOKUP,      // table[a], where a is at most `mask`
  GATE_BROADCAST,   // a, in every lane: only in a schedule
} GateKind;

typedef struct {
  uint64_t mask, low_mask;
  const uint64_t *table;
  Wire operands[3];
  uint8_t kind, left, right, unused;
  uint64_t bound;
} Gate;

// Equal gates are one. Each comes after its operands.
typedef struct {
  Arena *arena;
  VECTOR(Gate) gates;
  Map known;
  size_t cell_count;
  bool overflowed; // past one of the limits: the gates mean nothing
} Circuit;

Circuit circuit_new(Arena *arena);

static inline uint64_t wire_bound(const Circuit *circuit, Wire wire) {
  return circuit->gates.items[wire].bound;
}

static inline bool wire_is_constant(const Circuit *circuit, Wire wire) {
  return circuit->gates.items[wire].kind == GATE_CONSTANT;
}

size_t gate_arity(GateKind kind);
uint64_t gate_apply(const Gate *gate, uint64_t a, uint64_t b, uint64_t c);

Wire wire_constant(Circuit *circuit, uint64_t value);
Wire wire_cell(Circuit *circuit, uint64_t count);

// A mask is EXACT or one less than a power of 2. An exact difference must never be negative.
Wire wire_add(Circuit *circuit, Wire a, Wire b, uint64_t mask);
Wire wire_subtract(Circuit *circuit, Wire a, Wire b, uint64_t mask);
Wire wire_multiply(Circuit *circuit, Wire a, Wire b, uint64_t mask);

Wire wire_and(Circuit *circuit, Wire a, Wire b);
Wire wire_or(Circuit *circuit, Wire a, Wire b);
Wire wire_xor(Circuit *circuit, Wire a, Wire b);
Wire wire_not(Circuit *circuit, Wire truth);
Wire wire_equal(Circuit *circuit, Wire a, Wire b);
Wire wire_less(Circuit *circuit, Wire a, Wire b);
Wire wire_select(Circuit *circuit, Wire truth, Wire a, Wire b);

// To the left, or to the right by a negative distance; then any mask.
Wire wire_shift(Circuit *circuit, Wire a, int distance, uint64_t mask);

// Both give 0 for a divisor of 0.
Wire wire_divide(Circuit *circuit, Wire a, Wire divisor);
Wire wire_remainder(Circuit *circuit, Wire a, Wire divisor);

// The table has an entry for every value up to the index's bound, and must outlive the circuit.
Wire wire_lookup(Circuit *circuit, Wire index, const uint64_t *table);

#endif
