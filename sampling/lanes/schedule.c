#include "sampling/lanes/schedule.h"

#include <stdlib.h>

// A gate of the circuit, or one that scheduling adds.
typedef struct {
  Gate gate;
  bool live, in_lanes, pinned, is_input;
  size_t level;       // how many digits it follows
  uint64_t cells;     // that it depends on
  Wire broadcast;     // of it, or 0
  Wire before, after; // as in Instruction, or 0
  size_t uses;
  Wire last_use;
  uint32_t target;
} Operation;

typedef struct {
  Wire wire;
  uint64_t count;
  size_t dependents;
} Axis;

typedef struct {
  Arena *arena;
  Schedule *schedule;
  VECTOR(Operation) nodes;
  VECTOR(Wire) order; // operands first
  VECTOR(Axis) cells; // the least influential first
} Planner;

static Wire add_node(Planner *planner, Operation node) {
  PUSH(planner->arena, planner->nodes, node);
  Wire wire = (Wire)planner->nodes.count - 1;
  PUSH(planner->arena, planner->order, wire);
  return wire;
}

static int by_influence(const void *a, const void *b) {
  const Axis *x = a, *y = b;
  if (x->dependents != y->dependents) return x->dependents < y->dependents ? -1 : 1;
  return (x->wire < y->wire) - (x->wire > y->wire);
}

static void find_cells(Planner *planner, Wire root) {
  Operation *nodes = planner->nodes.items;
  uint64_t bound = planner->schedule->compared;
  nodes[root].live = true;
  for (Wire wire = root + 1; wire--;)
    for (size_t i = 0; nodes[wire].live && i < gate_arity(nodes[wire].gate.kind); i++)
      nodes[nodes[wire].gate.operands[i]].live = true;
  for (Wire wire = 0; wire <= root; wire++) {
    Operation *node = &nodes[wire];
    if (!node->live) continue;
    bound |= node->gate.bound;
    if (node->gate.kind == GATE_CELL) {
      node->cells = (uint64_t)1 << planner->cells.count;
      PUSH(planner->arena, planner->cells, (Axis){wire, node->gate.bound + 1, 0});
    }
    for (size_t i = 0; i < gate_arity(node->gate.kind); i++)
      node->cells |= nodes[node->gate.operands[i]].cells;
    EACH (i, planner->cells) planner->cells.items[i].dependents += node->cells >> i & 1;
  }
  if (planner->cells.count)
    qsort(planner->cells.items, planner->cells.count, sizeof(Axis), by_influence);
  planner->schedule->lane_bytes = bound >> 32 ? 8 : bound >> 16 ? 4 : bound >> 8 ? 2 : 1;
}

// Until registers are given out, a digit's target is its node.
static void add_digit(Planner *planner, Wire wire, uint64_t count, bool in_lanes) {
  Schedule *schedule = planner->schedule;
  if (in_lanes) {
    PUSH(planner->arena, schedule->lanes, (Digit){count, wire, 0});
    schedule->lane_count *= count;
  } else {
    PUSH(planner->arena, schedule->digits, (Digit){count, wire, 0});
    schedule->batches *= count;
  }
  Operation *node = &planner->nodes.items[wire];
  node->is_input = true;
  node->in_lanes = in_lanes;
  node->level = in_lanes ? 0 : schedule->digits.count;
}

// The cell becomes `low + high * width`, with the low part in the lanes.
static void split_cell(Planner *planner, Axis cell, uint64_t room) {
  Schedule *schedule = planner->schedule;
  uint64_t pieces = (cell.count + room - 1) / room, width = (cell.count + pieces - 1) / pieces;
  pieces = (cell.count + width - 1) / width;
  schedule->last_lane_count = schedule->lane_count * (cell.count - (pieces - 1) * width);
  Wire low = add_node(planner, (Operation){.gate = {.kind = GATE_CELL}});
  Wire high = add_node(planner, (Operation){.gate = {.kind = GATE_CELL}});
  Wire factor = add_node(planner, (Operation){.gate = {.kind = GATE_CONSTANT, .mask = width}});
  Wire start = add_node(
      planner,
      (Operation){.gate = {.kind = GATE_MULTIPLY, .operands = {high, factor}, .mask = EXACT},
                  .level = 1});
  add_digit(planner, low, width, true);
  add_digit(planner, high, pieces, false);
  planner->nodes.items[cell.wire].gate =
      (Gate){.kind = GATE_ADD, .operands = {low, start}, .mask = EXACT};
}

static void arrange_cells(Planner *planner) {
  Schedule *schedule = planner->schedule;
  uint64_t room = REGISTER_BYTES / schedule->lane_bytes;
  size_t next = 0;
  for (; next < planner->cells.count && planner->cells.items[next].count <= room; next++) {
    add_digit(planner, planner->cells.items[next].wire, planner->cells.items[next].count, true);
    room /= planner->cells.items[next].count;
  }
  schedule->last_lane_count = schedule->lane_count;
  if (next < planner->cells.count && room > 1)
    split_cell(planner, planner->cells.items[next++], room);
  for (size_t i = planner->cells.count; i-- > next;)
    add_digit(planner, planner->cells.items[i].wire, planner->cells.items[i].count, false);
}

static Wire in_lanes(Planner *planner, Wire wire) {
  Operation node = planner->nodes.items[wire];
  if (node.in_lanes) return wire;
  if (node.broadcast) return node.broadcast;
  Wire broadcast =
      add_node(planner, (Operation){.gate = {.kind = GATE_BROADCAST, .operands = {wire}},
                                    .in_lanes = true,
                                    .level = node.level});
  return planner->nodes.items[wire].broadcast = broadcast;
}

static bool takes_scalar(GateKind kind) { return kind >= GATE_ADD && kind <= GATE_LESS; }

static bool is_linear(Gate gate) {
  return gate.kind == GATE_SHIFT_LEFT || gate.kind == GATE_SHIFT_RIGHT ||
         (gate.kind == GATE_FUNNEL && gate.operands[0] == gate.operands[1] &&
          !(gate.mask & gate.low_mask));
}

// Shifting `lanes xor scalar` is shifting each, and the lanes may change less often than the
// scalar.
static void distribute(Planner *planner, Wire wire) {
  Gate gate = planner->nodes.items[wire].gate;
  if (!is_linear(gate)) return;
  Operation sum = planner->nodes.items[gate.operands[0]];
  if (sum.gate.kind != GATE_XOR || !sum.in_lanes ||
      planner->nodes.items[sum.gate.operands[1]].in_lanes ||
      planner->nodes.items[sum.gate.operands[0]].level == sum.level)
    return;
  for (size_t i = 0; i < 2; i++) {
    Operation term = planner->nodes.items[sum.gate.operands[i]];
    gate.operands[0] = gate.operands[1] = sum.gate.operands[i];
    sum.gate.operands[i] =
        add_node(planner, (Operation){gate, .in_lanes = term.in_lanes, .level = term.level});
  }
  planner->nodes.items[wire].gate = sum.gate;
}

static void place_node(Planner *planner, Wire wire) {
  distribute(planner, wire);
  Operation node = planner->nodes.items[wire];
  GateKind kind = node.gate.kind;
  Wire *operands = node.gate.operands;
  for (size_t i = 0; i < gate_arity(kind); i++) {
    const Operation *operand = &planner->nodes.items[operands[i]];
    node.in_lanes = node.in_lanes || operand->in_lanes;
    if (operand->level > node.level) node.level = operand->level;
  }
  if (takes_scalar(kind) && kind != GATE_SUBTRACT && kind != GATE_LESS &&
      !planner->nodes.items[operands[0]].in_lanes) {
    Wire first = operands[0];
    operands[0] = operands[1];
    operands[1] = first;
  }
  for (size_t i = 0; node.in_lanes && i < (takes_scalar(kind) ? 1 : gate_arity(kind)); i++)
    operands[i] = in_lanes(planner, operands[i]);
  planner->nodes.items[wire] = node;
  PUSH(planner->arena, planner->order, wire);
}

enum { MAX_INPUTS = 4 };

static size_t inputs_of(const Operation *node, Wire inputs[MAX_INPUTS]) {
  size_t count = 0;
  for (; count < gate_arity(node->gate.kind); count++) inputs[count] = node->gate.operands[count];
  if (node->before) inputs[count++] = node->before;
  if (node->after) inputs[count++] = node->after;
  return count;
}

// A register that is read at a deeper level than it is written must keep its value.
static void note_uses(Planner *planner, Wire key) {
  Operation *nodes = planner->nodes.items;
  EACH (i, planner->nodes) nodes[i].uses = nodes[i].pinned = nodes[i].is_input || i == key;
  for (size_t at = planner->order.count; at--;) {
    const Operation *node = &nodes[planner->order.items[at]];
    Wire inputs[MAX_INPUTS];
    for (size_t i = node->uses ? inputs_of(node, inputs) : 0; i--;) {
      Operation *input = &nodes[inputs[i]];
      input->pinned = input->pinned || input->level != node->level;
      if (!input->uses++) input->last_use = planner->order.items[at];
    }
  }
}

static bool is_private(const Operation *node) {
  return node->in_lanes && node->uses == 1 && !node->pinned;
}

// Storing a register costs more than an xor, so one that only feeds an xor, or comes from one,
// goes.
static void fuse(Operation *nodes, Operation *node) {
  Wire *operands = node->gate.operands;
  if (!node->uses || !node->in_lanes || !takes_scalar(node->gate.kind)) return;
  for (size_t i = 0; i < 2 && node->gate.kind == GATE_XOR && nodes[operands[1]].in_lanes; i++) {
    const Operation *inner = &nodes[operands[i]];
    if (!is_private(inner) || inner->after ||
        (inner->gate.kind != GATE_ADD && inner->gate.kind != GATE_AND))
      continue;
    node->after = operands[!i];
    node->before = inner->before;
    node->gate = inner->gate;
    return;
  }
  const Operation *first = &nodes[operands[0]];
  if (!is_private(first) || first->gate.kind != GATE_XOR || first->before ||
      nodes[first->gate.operands[1]].in_lanes)
    return;
  node->before = first->gate.operands[1];
  operands[0] = first->gate.operands[0];
}

typedef VECTOR(uint32_t) Registers;

static void emit(Planner *planner, Wire wire, Registers *spare, double runs) {
  Schedule *schedule = planner->schedule;
  Operation *nodes = planner->nodes.items, *node = &nodes[wire];
  if (!node->uses) return;
  Instruction instruction = {.gate = node->gate,
                             .in_lanes = node->in_lanes,
                             .scalar_second = node->in_lanes && takes_scalar(node->gate.kind) &&
                                              !nodes[node->gate.operands[1]].in_lanes,
                             .mixes_before = node->before != 0,
                             .mixes_after = node->after != 0,
                             .before = nodes[node->before].target,
                             .after = node->after ? nodes[node->after].target : 0};
  for (size_t i = 0; i < 3; i++)
    instruction.gate.operands[i] =
        i < gate_arity(node->gate.kind) ? nodes[node->gate.operands[i]].target : 0;
  Wire inputs[MAX_INPUTS];
  for (size_t i = inputs_of(node, inputs); i--;) {
    Operation *input = &nodes[inputs[i]];
    if (!input->in_lanes || input->pinned || input->last_use != wire) continue;
    input->pinned = true; // it may be several of the inputs
    PUSH(planner->arena, *spare, input->target);
  }
  if (!node->in_lanes)
    node->target = (uint32_t)schedule->scalar_count++;
  else if (spare->count && !node->is_input)
    node->target = spare->items[--spare->count];
  else
    node->target = (uint32_t)schedule->register_count++;
  if (node->is_input) return;
  instruction.target = node->target;
  PUSH(planner->arena, schedule->instructions, instruction);
  bool one_by_one = node->gate.kind == GATE_LOOKUP || node->gate.kind == GATE_DIVIDE;
  double lanes = node->in_lanes ? (double)schedule->lane_count : 0;
  schedule->work +=
      runs * (0.5 + (one_by_one ? lanes / 8 : lanes * (double)schedule->lane_bytes / 512));
}

static void emit_all(Planner *planner) {
  Schedule *schedule = planner->schedule;
  Registers spare = {0};
  double runs = 1;
  for (size_t level = 0; level <= schedule->digits.count; level++) {
    if (level) {
      schedule->digits.items[level - 1].first = schedule->instructions.count;
      runs *= (double)schedule->digits.items[level - 1].count;
    }
    EACH (at, planner->order)
      if (planner->nodes.items[planner->order.items[at]].level == level)
        emit(planner, planner->order.items[at], &spare, runs);
  }
  EACH (i, schedule->lanes)
    schedule->lanes.items[i].target = planner->nodes.items[schedule->lanes.items[i].target].target;
  EACH (i, schedule->digits)
    schedule->digits.items[i].target =
        planner->nodes.items[schedule->digits.items[i].target].target;
  double lanes = (double)schedule->lane_count, keys = (double)schedule->key_count;
  schedule->work +=
      runs *
      (2 + (keys > FEW_KEYS ? lanes / 6
                            : (keys - 1) * (1 + lanes * (double)schedule->lane_bytes / 512)));
  schedule->work += 60 + keys / 8 + lanes * (double)schedule->lanes.count / 8;
}

const Schedule *schedule_new(const Circuit *circuit, Wire key) {
  Schedule *schedule = NEW(circuit->arena, Schedule);
  *schedule = (Schedule){
      .batches = 1, .tapes = 1, .lane_count = 1, .key_count = wire_bound(circuit, key) + 1};
  Gate last = circuit->gates.items[key];
  schedule->compares = last.kind == GATE_EQUAL && wire_is_constant(circuit, last.operands[1]);
  if (schedule->compares) {
    schedule->compared = wire_bound(circuit, last.operands[1]);
    key = last.operands[0];
  }
  Planner planner = {.arena = circuit->arena, .schedule = schedule};
  for (Wire wire = 0; wire <= key; wire++)
    PUSH(planner.arena, planner.nodes, (Operation){.gate = circuit->gates.items[wire]});
  find_cells(&planner, key);
  EACH (i, planner.cells)
    if (__builtin_mul_overflow(schedule->tapes, planner.cells.items[i].count, &schedule->tapes) ||
        schedule->tapes >> 62)
      return NULL;
  arrange_cells(&planner);
  for (Wire wire = 0; wire <= key; wire++)
    if (planner.nodes.items[wire].live) place_node(&planner, wire);
  key = in_lanes(&planner, key);
  note_uses(&planner, key);
  EACH (at, planner.order) fuse(planner.nodes.items, &planner.nodes.items[planner.order.items[at]]);
  note_uses(&planner, key);
  emit_all(&planner);
  schedule->key = planner.nodes.items[key].target;
  return schedule;
}
