#include "sampling/lanes/circuit.h"

#include <stddef.h>

#define MAX_VALUE (((uint64_t)1 << CIRCUIT_MAX_BITS) - 1)

size_t gate_arity(GateKind kind) {
  switch (kind) {
  case GATE_CONSTANT:
  case GATE_CELL: return 0;
  case GATE_SHIFT_LEFT:
  case GATE_SHIFT_RIGHT:
  case GATE_REDUCE:
  case GATE_LOOKUP:
  case GATE_BROADCAST: return 1;
  case GATE_SELECT: return 3;
  default: return 2;
  }
}

uint64_t gate_apply(const Gate *gate, uint64_t a, uint64_t b, uint64_t c) {
  switch (gate->kind) {
  case GATE_ADD: return (a + b) & gate->mask;
  case GATE_SUBTRACT: return (a - b) & gate->mask;
  case GATE_MULTIPLY: return a * b & gate->mask;
  case GATE_AND: return a & b;
  case GATE_OR: return a | b;
  case GATE_XOR: return a ^ b;
  case GATE_EQUAL: return a == b;
  case GATE_LESS: return a < b;
  case GATE_DIVIDE: return b ? a / b : 0;
  case GATE_SHIFT_LEFT: return a << gate->left & gate->mask;
  case GATE_SHIFT_RIGHT: return a >> gate->right & gate->mask;
  case GATE_FUNNEL: return (a << gate->left & gate->mask) | (b >> gate->right & gate->low_mask);
  case GATE_REDUCE: return a >= gate->mask ? a - gate->mask : a;
  case GATE_SELECT: return a ? b : c;
  case GATE_LOOKUP: return gate->table[a <= gate->mask ? a : 0];
  default: return gate->mask;
  }
}

static Gate gate_at(const Circuit *circuit, Wire wire) { return circuit->gates.items[wire]; }

static Wire add_gate(Circuit *circuit, Gate gate) {
  if (gate.bound > MAX_VALUE || circuit->gates.count == CIRCUIT_MAX_GATES) {
    circuit->overflowed = true;
    return WIRE_ZERO;
  }
  void **entry = map_slot(circuit->arena, &circuit->known, &gate, offsetof(Gate, bound));
  if (!*entry) {
    Wire wire = (Wire)circuit->gates.count;
    *entry = arena_copy(circuit->arena, &wire, 1, sizeof wire);
    PUSH(circuit->arena, circuit->gates, gate);
  }
  return *(const Wire *)*entry;
}

Wire wire_constant(Circuit *circuit, uint64_t value) {
  if (value <= WIRE_ONE && value < circuit->gates.count) return (Wire)value;
  return add_gate(circuit, (Gate){.kind = GATE_CONSTANT, .mask = value, .bound = value});
}

// Folds what is constant.
static Wire make(Circuit *circuit, Gate gate) {
  uint64_t values[3] = {0};
  for (size_t i = 0; i < gate_arity(gate.kind); i++) {
    if (!wire_is_constant(circuit, gate.operands[i]))
      return gate.bound ? add_gate(circuit, gate) : WIRE_ZERO;
    values[i] = wire_bound(circuit, gate.operands[i]);
  }
  if (gate.bound > MAX_VALUE) circuit->overflowed = true;
  return wire_constant(circuit, gate_apply(&gate, values[0], values[1], values[2]));
}

static Wire binary(Circuit *circuit, GateKind kind, Wire a, Wire b, uint64_t mask, uint64_t bound) {
  return make(circuit, (Gate){.kind = kind, .operands = {a, b}, .mask = mask, .bound = bound});
}

Circuit circuit_new(Arena *arena) {
  Circuit circuit = {.arena = arena};
  wire_constant(&circuit, 0);
  wire_constant(&circuit, 1);
  return circuit;
}

Wire wire_cell(Circuit *circuit, uint64_t count) {
  if (circuit->cell_count == CIRCUIT_MAX_CELLS) circuit->overflowed = true;
  if (count <= 1 || circuit->overflowed) return WIRE_ZERO;
  return add_gate(circuit,
                  (Gate){.kind = GATE_CELL, .mask = circuit->cell_count++, .bound = count - 1});
}

// The least number of the form 2^k - 1 that is not below it.
static uint64_t filled(uint64_t number) {
  return number ? UINT64_MAX >> __builtin_clzll(number) : 0;
}

static uint64_t least(uint64_t a, uint64_t b) { return a < b ? a : b; }
static uint64_t greatest(uint64_t a, uint64_t b) { return a > b ? a : b; }

// Puts a constant second, and other operands in a fixed order.
static void commute(const Circuit *circuit, Wire *a, Wire *b) {
  bool a_constant = wire_is_constant(circuit, *a), b_constant = wire_is_constant(circuit, *b);
  if (a_constant != b_constant ? b_constant : *a <= *b) return;
  Wire first = *a;
  *a = *b;
  *b = first;
}

Wire wire_add(Circuit *circuit, Wire a, Wire b, uint64_t mask) {
  commute(circuit, &a, &b);
  if (b == WIRE_ZERO) return wire_shift(circuit, a, 0, mask);
  uint64_t bound = wire_bound(circuit, a) + wire_bound(circuit, b);
  return binary(circuit, GATE_ADD, a, b, bound <= mask ? EXACT : mask, least(bound, mask));
}

Wire wire_subtract(Circuit *circuit, Wire a, Wire b, uint64_t mask) {
  if (a == b) return WIRE_ZERO;
  if (b == WIRE_ZERO) return wire_shift(circuit, a, 0, mask);
  return binary(circuit, GATE_SUBTRACT, a, b, mask, mask == EXACT ? wire_bound(circuit, a) : mask);
}

Wire wire_multiply(Circuit *circuit, Wire a, Wire b, uint64_t mask) {
  commute(circuit, &a, &b);
  uint64_t factor = wire_bound(circuit, b), bound = 0;
  if (wire_is_constant(circuit, b) && factor && !(factor & (factor - 1)))
    return wire_shift(circuit, a, __builtin_ctzll(factor), mask);
  if (__builtin_mul_overflow(wire_bound(circuit, a), factor, &bound)) bound = UINT64_MAX;
  return binary(circuit, GATE_MULTIPLY, a, b, mask, least(bound, mask));
}

static uint64_t shifted(uint64_t number, int distance) {
  if (distance <= -64 || distance >= 64) return 0;
  return distance < 0 ? number >> -distance : number << distance;
}

static bool is_shift(Gate gate) {
  return gate.kind == GATE_SHIFT_LEFT || gate.kind == GATE_SHIFT_RIGHT;
}

// A shift's mask holds only bits that can be set, which is what lets two shifts become one.
Wire wire_shift(Circuit *circuit, Wire a, int distance, uint64_t mask) {
  Gate inner = gate_at(circuit, a);
  uint64_t present = is_shift(inner) ? inner.mask : filled(inner.bound);
  bool loses_bits = distance > 0 && shifted(shifted(present, distance), -distance) != present;
  if (loses_bits && mask > MAX_VALUE) circuit->overflowed = true;
  mask &= shifted(present, distance);
  if (!mask) return WIRE_ZERO;
  if (!distance && mask == present) return a;
  if (is_shift(inner))
    return wire_shift(circuit, inner.operands[0], distance + inner.left - inner.right, mask);
  return make(circuit,
              (Gate){.kind = distance < 0 ? GATE_SHIFT_RIGHT : GATE_SHIFT_LEFT,
                     .operands = {a},
                     .left = (uint8_t)(distance > 0 ? distance : 0),
                     .right = (uint8_t)(distance < 0 ? -distance : 0),
                     .mask = mask,
                     .bound = loses_bits ? mask : least(mask, shifted(inner.bound, distance))});
}

Wire wire_and(Circuit *circuit, Wire a, Wire b) {
  commute(circuit, &a, &b);
  if (a == b) return a;
  if (wire_is_constant(circuit, b)) return wire_shift(circuit, a, 0, wire_bound(circuit, b));
  return binary(circuit, GATE_AND, a, b, 0, least(wire_bound(circuit, a), wire_bound(circuit, b)));
}

static uint64_t joint_bound(const Circuit *circuit, Wire a, Wire b) {
  uint64_t x = wire_bound(circuit, a), y = wire_bound(circuit, b);
  return least(filled(x | y), x + y);
}

Wire wire_or(Circuit *circuit, Wire a, Wire b) {
  commute(circuit, &a, &b);
  if (a == b || b == WIRE_ZERO) return a;
  if (b == WIRE_ONE && wire_bound(circuit, a) <= 1) return b;
  Gate high = gate_at(circuit, a), low = gate_at(circuit, b);
  if (high.kind != GATE_SHIFT_LEFT) {
    high = low;
    low = gate_at(circuit, a);
  }
  if (high.kind != GATE_SHIFT_LEFT || low.kind != GATE_SHIFT_RIGHT)
    return binary(circuit, GATE_OR, a, b, 0, joint_bound(circuit, a, b));
  return make(circuit, (Gate){.kind = GATE_FUNNEL,
                              .operands = {high.operands[0], low.operands[0]},
                              .left = high.left,
                              .right = low.right,
                              .mask = high.mask,
                              .low_mask = low.mask,
                              .bound = joint_bound(circuit, a, b)});
}

Wire wire_xor(Circuit *circuit, Wire a, Wire b) {
  commute(circuit, &a, &b);
  if (a == b) return WIRE_ZERO;
  if (b == WIRE_ZERO) return a;
  Gate x = gate_at(circuit, a), y = gate_at(circuit, b);
  uint64_t bound = joint_bound(circuit, a, b);
  // Cancelling must not loosen the bound, which stands for the type of the result.
  for (size_t i = 0; i < 2; i++) {
    Wire rest = b;
    if (x.kind == GATE_XOR && x.operands[i] == b) rest = x.operands[!i];
    if (y.kind == GATE_XOR && y.operands[i] == a) rest = y.operands[!i];
    if (rest != b && wire_bound(circuit, rest) <= bound) return rest;
    for (size_t j = 0; j < 2 && x.kind == GATE_XOR && y.kind == GATE_XOR; j++)
      if (x.operands[i] == y.operands[j] &&
          joint_bound(circuit, x.operands[!i], y.operands[!j]) <= bound)
        return wire_xor(circuit, x.operands[!i], y.operands[!j]);
  }
  return binary(circuit, GATE_XOR, a, b, 0, bound);
}

Wire wire_not(Circuit *circuit, Wire truth) { return wire_xor(circuit, truth, WIRE_ONE); }

Wire wire_equal(Circuit *circuit, Wire a, Wire b) {
  commute(circuit, &a, &b);
  if (a == b) return WIRE_ONE;
  if (wire_is_constant(circuit, b) && wire_bound(circuit, b) > wire_bound(circuit, a))
    return WIRE_ZERO;
  if (b == WIRE_ONE && wire_bound(circuit, a) == 1) return a;
  return binary(circuit, GATE_EQUAL, a, b, 0, 1);
}

Wire wire_less(Circuit *circuit, Wire a, Wire b) {
  if (a == b) return WIRE_ZERO;
  uint64_t x = wire_bound(circuit, a), y = wire_bound(circuit, b);
  if (wire_is_constant(circuit, b) && x < y) return WIRE_ONE;
  if (!y || (wire_is_constant(circuit, a) && x >= y)) return WIRE_ZERO;
  return binary(circuit, GATE_LESS, a, b, 0, 1);
}

Wire wire_select(Circuit *circuit, Wire truth, Wire a, Wire b) {
  if (a == b || truth == WIRE_ONE) return a;
  if (truth == WIRE_ZERO) return b;
  uint64_t bound = greatest(wire_bound(circuit, a), wire_bound(circuit, b));
  if (bound == 1 && b == WIRE_ZERO) return wire_and(circuit, truth, a);
  if (bound == 1 && a == WIRE_ONE) return wire_or(circuit, truth, b);
  return make(circuit, (Gate){.kind = GATE_SELECT, .operands = {truth, a, b}, .bound = bound});
}

// By a constant, it multiplies by the shortest reciprocal that is exact up to the bound.
Wire wire_divide(Circuit *circuit, Wire a, Wire divisor) {
  uint64_t bound = wire_bound(circuit, a), by = wire_bound(circuit, divisor);
  if (!wire_is_constant(circuit, divisor))
    return binary(circuit, GATE_DIVIDE, a, divisor, 0, bound);
  if (!by || bound < by) return WIRE_ZERO;
  for (int shift = 0; shift < CIRCUIT_MAX_BITS; shift++) {
    uint64_t unit = (uint64_t)1 << shift, reciprocal = (unit + by - 1) / by;
    if (reciprocal > MAX_VALUE / bound) break;
    if (reciprocal * by - unit <= (unit - 1) / bound)
      return wire_shift(circuit,
                        wire_multiply(circuit, a, wire_constant(circuit, reciprocal), EXACT),
                        -shift, EXACT);
  }
  return binary(circuit, GATE_DIVIDE, a, divisor, 0, bound / by);
}

Wire wire_remainder(Circuit *circuit, Wire a, Wire divisor) {
  uint64_t bound = wire_bound(circuit, a), by = wire_bound(circuit, divisor);
  if (!by) return WIRE_ZERO;
  if (wire_is_constant(circuit, divisor)) {
    if (bound < by) return a;
    if (!(by & (by - 1))) return wire_shift(circuit, a, 0, by - 1);
    if (bound < 2 * by)
      return make(circuit,
                  (Gate){.kind = GATE_REDUCE, .operands = {a}, .mask = by, .bound = by - 1});
  } else {
    a = wire_select(circuit, wire_equal(circuit, divisor, WIRE_ZERO), WIRE_ZERO, a);
  }
  // The product is at most `a`, which its mask says. The idle `low_mask` keeps the difference apart
  // from an equal gate whose bound is looser.
  Wire whole = wire_multiply(circuit, wire_divide(circuit, a, divisor), divisor, filled(bound));
  return make(circuit, (Gate){.kind = GATE_SUBTRACT,
                              .operands = {a, whole},
                              .mask = EXACT,
                              .low_mask = by,
                              .bound = least(bound, by - 1)});
}

Wire wire_lookup(Circuit *circuit, Wire index, const uint64_t *table) {
  uint64_t last = wire_bound(circuit, index), bound = 0, low = UINT64_MAX;
  for (uint64_t i = 0; i <= last; i++) {
    bound = greatest(bound, table[i]);
    low = least(low, table[i]);
  }
  if (low == bound) return wire_constant(circuit, bound);
  return make(
      circuit,
      (Gate){
          .kind = GATE_LOOKUP, .operands = {index}, .mask = last, .table = table, .bound = bound});
}
