#include "sampling/count/chain.h"

size_t chain_add_node(Chain *chain, bool absorbing) {
  PUSH(&chain->arena, chain->nodes, (ChainNode){.absorbing = absorbing});
  return chain->nodes.count - 1;
}

static Ratio keep_ratio(Keep *keep, Ratio ratio) {
  ratio = ratio_reduce(&keep->interpreter->store, ratio);
  return (Ratio){keep_value(keep, ratio.top), keep_value(keep, ratio.bottom)};
}

static void add_new_arc(Chain *chain, size_t source, size_t target, Ratio mass) {
  PUSH(&chain->arena, chain->nodes.items[source].arcs,
       (Arc){target, keep_ratio(chain->keep, mass)});
  PUSH(&chain->arena, chain->nodes.items[target].sources, source);
  chain->keep->interpreter->store.work += 6;
}

// Its mass, or 0 if there was none.
static Ratio remove_arc(Chain *chain, ChainNode *node, size_t target) {
  chain->keep->interpreter->store.work += node->arcs.count / 8;
  EACH (i, node->arcs) {
    Arc arc = node->arcs.items[i];
    if (arc.target != target) continue;
    node->arcs.items[i] = node->arcs.items[--node->arcs.count];
    return arc.mass;
  }
  return RATIO_ZERO;
}

void chain_add_arc(Chain *chain, size_t source, size_t target, Ratio mass) {
  const ChainNode *node = &chain->nodes.items[target];
  // A node and its layers take turns, so the source may be either of the last two.
  for (size_t i = node->sources.count; i-- && i + 2 >= node->sources.count;)
    if (node->sources.items[i] == source)
      mass = ratio_add(&chain->keep->interpreter->store, mass,
                       remove_arc(chain, &chain->nodes.items[source], target));
  add_new_arc(chain, source, target, mass);
}

// Gives the source the arcs of another node, times a factor.
static void redirect(Chain *chain, size_t source, const ChainNode *through, Ratio factor) {
  ValueStore *store = &chain->keep->interpreter->store;
  ChainNode *nodes = chain->nodes.items, *node = &nodes[source];
  size_t count = node->arcs.count;
  for (size_t i = 0; i < count; i++) nodes[node->arcs.items[i].target].mark = i + 1;
  EACH (i, through->arcs) {
    Arc arc = through->arcs.items[i];
    Ratio mass = ratio_multiply(store, factor, arc.mass);
    Arc *known = nodes[arc.target].mark ? &node->arcs.items[nodes[arc.target].mark - 1] : NULL;
    if (known)
      known->mass = keep_ratio(chain->keep, ratio_add(store, known->mass, mass));
    else
      add_new_arc(chain, source, arc.target, mass);
  }
  for (size_t i = 0; i < count; i++) nodes[node->arcs.items[i].target].mark = 0;
  store->work += count / 4 + 8 * through->arcs.count;
}

// Mass that enters a node leaves by its other arcs, however often it first comes back.
static bool eliminate(Chain *chain, size_t index) {
  Interpreter *interpreter = chain->keep->interpreter;
  ValueStore *store = &interpreter->store;
  ChainNode *node = &chain->nodes.items[index];
  node->eliminated = true;
  Ratio leaving =
      keep_ratio(chain->keep, ratio_subtract(store, RATIO_ONE, remove_arc(chain, node, index)));
  ArenaMark mark = arena_mark(&store->arena);
  EACH (i, node->sources) {
    size_t source = node->sources.items[i];
    if (chain->nodes.items[source].eliminated) continue;
    Ratio entering = remove_arc(chain, &chain->nodes.items[source], index);
    if (entering.top != VALUE_ZERO && leaving.top != VALUE_ZERO)
      redirect(chain, source, node,
               ratio_multiply(store, entering, (Ratio){leaving.bottom, leaving.top}));
    arena_rewind(&store->arena, mark);
    if (!interpreter_spend(interpreter, 2) ||
        !interpreter_has_room(interpreter, (double)chain->arena.bytes))
      return false;
  }
  return true;
}

bool chain_absorb(Chain *chain) {
  for (size_t i = 1; i < chain->nodes.count; i++)
    if (!chain->nodes.items[i].absorbing && !eliminate(chain, i)) return false;
  return true;
}

// Rows of masses, one for each node, over one denominator.
typedef struct {
  size_t rows;
  Value *tops, bottom;
} Matrix;

// The arcs of so many nodes. Mass stays in an absorbing one.
static Matrix matrix_of(Chain *chain, size_t rows) {
  ValueStore *store = &chain->keep->interpreter->store;
  size_t size = chain->nodes.count;
  Matrix matrix = {rows, NEW_ARRAY(&store->arena, Value, rows * size), VALUE_ONE};
  for (size_t i = 0; i < rows * size; i++) matrix.tops[i] = VALUE_ZERO;
  for (size_t i = rows > 1; i < rows; i++)
    EACH (j, chain->nodes.items[i].arcs)
      matrix.bottom =
          common_bottom(store, matrix.bottom, chain->nodes.items[i].arcs.items[j].mass.bottom);
  for (size_t i = rows > 1; i < rows; i++) {
    const ChainNode *node = &chain->nodes.items[i];
    if (node->absorbing) matrix.tops[i * size + i] = matrix.bottom;
    EACH (j, node->arcs)
      matrix.tops[i * size + node->arcs.items[j].target] =
          ratio_over(store, node->arcs.items[j].mass, matrix.bottom);
  }
  return matrix;
}

// Replaces the first by its product with a square one. Returns false if the interpreter halts.
static bool multiply(Interpreter *interpreter, Matrix *a, Matrix b) {
  ValueStore *store = &interpreter->store;
  if (number_bits(a->bottom) + number_bits(b.bottom) > INTERPRETER_MAX_BITS)
    return interpreter_halt(interpreter, HALT_TOO_LARGE, "a mass has more than 2^24 bits");
  size_t size = b.rows;
  Matrix product = {a->rows, NEW_ARRAY(&store->arena, Value, a->rows * size),
                    number_multiply(store, a->bottom, b.bottom)};
  // Masses that do not grow in digits stay short, however many the rounds.
  Value divisor = number_bits(product.bottom) < 1024 ? product.bottom : VALUE_ONE;
  for (size_t i = 0; i < a->rows * size; i++) {
    Value sum = VALUE_ZERO;
    for (size_t k = 0; k < size; k++) {
      Value x = a->tops[i / size * size + k], y = b.tops[k * size + i % size];
      if (x != VALUE_ZERO && y != VALUE_ZERO)
        sum = number_add(store, sum, number_multiply(store, x, y));
    }
    product.tops[i] = sum;
    if (divisor != VALUE_ONE) divisor = number_common_divisor(store, divisor, sum);
    if (!interpreter_spend(interpreter, size)) return false;
  }
  for (size_t i = 0; i < a->rows * size && divisor != VALUE_ONE; i++)
    product.tops[i] = number_divide(store, product.tops[i], divisor);
  product.bottom = number_divide(store, product.bottom, divisor);
  *a = product;
  return true;
}

bool chain_advance(Chain *chain, Value steps) {
  Keep *keep = chain->keep;
  Matrix masses = matrix_of(chain, 1), power = matrix_of(chain, chain->nodes.count);
  for (size_t bit = 0; bit < number_bits(steps); bit++)
    if ((bit && !multiply(keep->interpreter, &power, power)) ||
        (number_bit(steps, bit) && !multiply(keep->interpreter, &masses, power)))
      return false;
  ChainNode *start = chain->nodes.items;
  start->arcs.count = 0;
  EACH (i, chain->nodes)
    if (masses.tops[i] != VALUE_ZERO)
      PUSH(&chain->arena, start->arcs,
           (Arc){i, {keep_value(keep, masses.tops[i]), keep_value(keep, masses.bottom)}});
  return true;
}
