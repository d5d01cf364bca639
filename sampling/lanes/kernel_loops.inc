// The kernel for lanes of type LANE. Lanes past the batch's last hold anything, so no gate may trap
// or read out of bounds on them.
typedef LANE NAMED(Vector) __attribute__((vector_size(VECTOR_BYTES), may_alias));
typedef LANE NAMED(Lane) __attribute__((may_alias));

#define Vector NAMED(Vector)
#define Lane NAMED(Lane)
#define REGISTER(number) ((Vector *)(bench->registers + (size_t)(number)*REGISTER_BYTES))
#define UNROLLED _Pragma("GCC unroll 4")
#define EVERY(...)                                                                                 \
  for (size_t block = 0; block < vectors; block += 4) {                                            \
    UNROLLED for (size_t step = 0; step < 4; step++) {                                             \
      size_t i = block + step;                                                                     \
      out[i] = (__VA_ARGS__);                                                                      \
    }                                                                                              \
  }                                                                                                \
  break
#define BINARY(operation)                                                                          \
  if (instruction->scalar_second) {                                                                \
    Vector same = zero + (LANE)bench->scalars[gate->operands[1]];                                  \
    EVERY(operation(a[i] ^ before, same));                                                         \
  }                                                                                                \
  EVERY(operation(a[i] ^ before, b[i]))
#define MIXING(operation)                                                                          \
  if (instruction->mixes_after) {                                                                  \
    BINARY(operation##_MIXED);                                                                     \
  }                                                                                                \
  BINARY(operation)
#define ADD_MIXED(x, y) (ADD(x, y) ^ after[i])
#define AND_MIXED(x, y) (AND(x, y) ^ after[i])
#define ADD(x, y) (((x) + (y)) & mask)
#define SUBTRACT(x, y) (((x) - (y)) & mask)
#define MULTIPLY(x, y) (((x) * (y)) & mask)
#define AND(x, y) ((x) & (y))
#define OR(x, y) ((x) | (y))
#define XOR(x, y) ((x) ^ (y))
#define EQUAL(x, y) ((Vector)((x) == (y)) & 1)
#define LESS(x, y) ((Vector)((x) < (y)) & 1)

TARGET static void NAMED(one_by_one)(const Bench *bench, const Instruction *instruction) {
  const Gate gate = instruction->gate;
  Lane *out = (Lane *)REGISTER(instruction->target);
  const Lane *a = (Lane *)REGISTER(gate.operands[0]), *b = (Lane *)REGISTER(gate.operands[1]);
  size_t lanes = bench->schedule->lane_count;
  if (gate.kind == GATE_LOOKUP)
    for (size_t i = 0; i < lanes; i++) out[i] = (LANE)gate.table[a[i] <= gate.mask ? a[i] : 0];
  else
    for (size_t i = 0; i < lanes; i++) out[i] = b[i] ? a[i] / b[i] : 0;
}

TARGET static inline void NAMED(execute)(const Bench *bench, const Instruction *instruction,
                                         size_t vectors) {
  const Gate *gate = &instruction->gate;
  const Vector zero = {0}, mask = zero + (LANE)gate->mask;
  const Vector *a = REGISTER(gate->kind == GATE_BROADCAST ? 0 : gate->operands[0]);
  const Vector *b = REGISTER(instruction->scalar_second ? 0 : gate->operands[1]);
  const Vector *after = REGISTER(instruction->after);
  const Vector before =
      zero + (LANE)(instruction->mixes_before ? bench->scalars[instruction->before] : 0);
  Vector *out = REGISTER(instruction->target);
  int left = gate->left, right = gate->right;
  switch (gate->kind) {
  case GATE_ADD: MIXING(ADD);
  case GATE_SUBTRACT: BINARY(SUBTRACT);
  case GATE_MULTIPLY: BINARY(MULTIPLY);
  case GATE_AND: MIXING(AND);
  case GATE_OR: BINARY(OR);
  case GATE_XOR: BINARY(XOR);
  case GATE_EQUAL: BINARY(EQUAL);
  case GATE_LESS: BINARY(LESS);
  case GATE_SHIFT_LEFT: EVERY((a[i] << left) & mask);
  case GATE_SHIFT_RIGHT: EVERY((a[i] >> right) & mask);
  case GATE_REDUCE: EVERY(a[i] - ((Vector)(a[i] >= mask) & mask));
  case GATE_FUNNEL: {
    const Vector low_mask = zero + (LANE)gate->low_mask;
    EVERY(((a[i] << left) & mask) | ((b[i] >> right) & low_mask));
  }
  case GATE_SELECT: {
    const Vector *c = REGISTER(gate->operands[2]);
    EVERY(c[i] ^ ((b[i] ^ c[i]) & -a[i]));
  }
  case GATE_BROADCAST: {
    const Vector same = zero + (LANE)bench->scalars[gate->operands[0]];
    EVERY(same);
  }
  default: NAMED(one_by_one)(bench, instruction);
  }
}

// A register has too few vectors for a sum to overflow its lane.
TARGET static inline uint64_t NAMED(count_equal)(const Vector *keys, size_t lanes, LANE key) {
  enum { PER_VECTOR = VECTOR_BYTES / sizeof(LANE) };
  Vector sums = {0}, others = {0};
  size_t at = 0;
  for (; at + 4 <= lanes / PER_VECTOR; at += 4) {
    sums -= (Vector)(keys[at] == key) + (Vector)(keys[at + 1] == key);
    others -= (Vector)(keys[at + 2] == key) + (Vector)(keys[at + 3] == key);
  }
  for (; at < lanes / PER_VECTOR; at++) sums -= (Vector)(keys[at] == key);
  sums += others;
  uint32_t count = 0;
  for (size_t i = 0; i < PER_VECTOR; i++) count += (uint32_t)sums[i];
  for (size_t i = at * PER_VECTOR; i < lanes; i++) count += ((const Lane *)keys)[i] == key;
  return count;
}

TARGET static inline void NAMED(tally)(const Bench *bench, size_t lanes) {
  const Schedule *schedule = bench->schedule;
  const Vector *keys = REGISTER(schedule->key);
  uint64_t *counts = bench->counts;
  if (schedule->key_count > FEW_KEYS) {
    for (size_t i = 0; i < lanes; i++) counts[((const Lane *)keys)[i]]++;
    return;
  }
  for (uint64_t key = 1; key < schedule->key_count; key++)
    counts[key] +=
        NAMED(count_equal)(keys, lanes, (LANE)(schedule->compares ? schedule->compared : key));
}

TARGET static void NAMED(fill_lanes)(const Bench *bench) {
  const Schedule *schedule = bench->schedule;
  size_t period = 1;
  EACH (digit, schedule->lanes) {
    Lane *lanes = (Lane *)REGISTER(schedule->lanes.items[digit].target);
    uint64_t count = schedule->lanes.items[digit].count;
    for (size_t at = 0; at < schedule->lane_count;)
      for (uint64_t value = 0; value < count; value++)
        for (size_t i = 0; i < period; i++) lanes[at++] = (LANE)value;
    period *= count;
  }
}

TARGET static void NAMED(run)(const Bench *bench, uint64_t first, uint64_t end) {
  const Schedule *schedule = bench->schedule;
  const Digit *digits = schedule->digits.items;
  uint64_t *scalars = bench->scalars;
  size_t strides = (schedule->lane_count * sizeof(LANE) + STRIDE_BYTES - 1) / STRIDE_BYTES;
  size_t vectors = strides * (STRIDE_BYTES / VECTOR_BYTES), from = 0;
  NAMED(fill_lanes)(bench);
  uint64_t rest = first;
  for (size_t i = schedule->digits.count; i--; rest /= digits[i].count)
    scalars[digits[i].target] = rest % digits[i].count;
  for (uint64_t batch = first; batch < end; batch++) {
    for (size_t at = from; at < schedule->instructions.count; at++) {
      const Instruction *instruction = &schedule->instructions.items[at];
      const Wire *operands = instruction->gate.operands;
      if (instruction->in_lanes)
        NAMED(execute)(bench, instruction, vectors);
      else
        scalars[instruction->target] = gate_apply(&instruction->gate, scalars[operands[0]],
                                                  scalars[operands[1]], scalars[operands[2]]);
    }
    bool is_last = schedule->digits.count && scalars[digits[0].target] + 1 == digits[0].count;
    NAMED(tally)(bench, is_last ? schedule->last_lane_count : schedule->lane_count);
    for (size_t i = schedule->digits.count; i--;) {
      from = digits[i].first;
      if (++scalars[digits[i].target] < digits[i].count) break;
      scalars[digits[i].target] = 0;
    }
  }
}

#undef LANE
#undef NAMED
