#include "sampling/count/chain.h"
#include "sampling/count/merger.h"

// Each round that a chain explores stays in memory.
enum { MAX_ROUNDS = 1 << 16 };

// Where a round can lead.
typedef enum { TO_HEAD, TO_EXIT, TO_RETURN, DESTINATIONS } Destination;

typedef struct {
  Destination destination;
  const Value *row;
  uint64_t rounds; // the fewest that reach it
} Station;

typedef struct {
  Merger *merger;
  const Line *line;
  VECTOR(size_t) slots[2]; // that the loop touches and that are live: at the head, and at the exit
  Value *fixed;            // the others
  Chain chain;
  VECTOR(Station) stations; // by node
  Map nodes[DESTINATIONS];  // by row
} CountedLoop;

static size_t width_at(const CountedLoop *loop, Destination destination) {
  return destination == TO_RETURN ? JOB_COLUMNS : loop->slots[destination].count;
}

static void add_arcs(CountedLoop *loop, size_t source, Destination destination, Table *table) {
  Arena *arena = &loop->chain.arena;
  size_t bytes = table->width * sizeof(Value);
  // While a shard confines the draws, a state does not go on as it would later.
  const Prefix *prefix = &loop->merger->enumerator->prefix;
  bool confined = prefix->used < prefix->count;
  table_close(table);
  EACH (i, *table) {
    void *unshared = NULL;
    void **entry = confined
                       ? &unshared
                       : map_slot(arena, &loop->nodes[destination], table_row(table, i), bytes);
    if (!*entry) {
      size_t node = chain_add_node(&loop->chain, destination != TO_HEAD);
      *entry = arena_copy(arena, &node, 1, sizeof node);
      PUSH(arena, loop->stations,
           (Station){destination, arena_copy(arena, table_row(table, i), 1, bytes),
                     loop->stations.items[source].rounds + 1});
    }
    chain_add_arc(&loop->chain, source, *(const size_t *)*entry, table_mass(table, i));
  }
}

static bool run_round(CountedLoop *loop, Merger *merger, Factored *product, Table *const *tables) {
  const Line *line = loop->line;
  size_t guard = merger->extras + SLOT_VALUE;
  bool running = merge_expr(merger, product, line, line->stmt->value, guard, line->inside);
  while (running && !product_is_empty(product)) {
    Factored part;
    running = product_split(product, guard, &part);
    Destination destination = part.fixed[guard] == VALUE_TRUE ? TO_HEAD : TO_EXIT;
    running = running &&
              (destination == TO_HEAD ? merge_lines(merger, &part, &line->body)
                                      : product_prune(&part, line->after)) &&
              product_pour(&part, loop->slots[destination].items, tables[destination]);
    product_free(&part);
  }
  return running;
}

static bool explore(CountedLoop *loop, size_t node) {
  Merger merger = *loop->merger;
  Keep *keep = &merger.enumerator->keep;
  Interpreter *interpreter = keep->interpreter;
  uint64_t rounds = loop->stations.items[node].rounds;
  if (rounds > interpreter->fuel || rounds > MAX_ROUNDS)
    return interpreter_out_of_fuel(interpreter);
  if (!interpreter_has_room(interpreter, (double)loop->chain.arena.bytes)) return false;
  Factored product = product_new(keep, merger.extras + EXTRA_SLOTS);
  for (size_t slot = 0; slot < product.slot_count; slot++) product.fixed[slot] = loop->fixed[slot];
  EACH (i, loop->slots[TO_HEAD])
    product.fixed[loop->slots[TO_HEAD].items[i]] = loop->stations.items[node].row[i];
  Table *tables[DESTINATIONS];
  for (Destination to = 0; to < DESTINATIONS; to++)
    tables[to] = table_new(keep, width_at(loop, to), VALUE_ONE);
  merger.outcomes = tables[TO_RETURN];
  ArenaMark mark = arena_mark(&interpreter->store.arena);
  bool ran = run_round(loop, &merger, &product, tables);
  for (Destination to = 0; to < DESTINATIONS; to++) {
    if (ran) add_arcs(loop, node, to, tables[to]);
    table_release(tables[to]);
  }
  arena_rewind(&interpreter->store.arena, mark);
  product_free(&product);
  return ran;
}

// A slot that shares a factor with one that the loop touches goes along with it.
static void choose_slots(CountedLoop *loop, const Factored *product, Factors touched) {
  const Line *line = loop->line;
  Arena *arena = &loop->chain.arena;
  bool *along = NEW_ARRAY(arena, bool, product->slot_count);
  EACH (i, touched)
    for (size_t j = 0; j < touched.items[i]->width; j++) along[touched.items[i]->slots[j]] = true;
  for (size_t slot = 0; slot < product->slot_count; slot++) {
    if (!along[slot] && !slots_have(line->touched, slot)) continue;
    if (slots_have(line->before, slot)) PUSH(arena, loop->slots[TO_HEAD], slot);
    if (slots_have(line->after, slot)) PUSH(arena, loop->slots[TO_EXIT], slot);
  }
}

// Starts the chain with the factors that the loop touches, and leaves the others in the product.
static bool enter(CountedLoop *loop, Factored *product) {
  Factors touched = product_take(product, loop->line->touched, loop->line->touched);
  choose_slots(loop, product, touched);
  Factored entry = {product->keep, product->slot_count, product->fixed, touched, RATIO_ONE};
  Table *table = table_new(product->keep, width_at(loop, TO_HEAD), VALUE_ONE);
  chain_add_node(&loop->chain, false);
  PUSH(&loop->chain.arena, loop->stations, (Station){TO_EXIT, NULL, 0});
  bool poured = product_pour(&entry, loop->slots[TO_HEAD].items, table);
  if (poured) add_arcs(loop, 0, TO_HEAD, table);
  table_release(table);
  factors_release(product->keep, touched);
  return poured;
}

static void leave(CountedLoop *loop, Factored *product) {
  ValueStore *store = &product->keep->interpreter->store;
  Ratio others = product->scale;
  EACH (i, product->factors)
    if (product->factors.items[i]->table)
      others = ratio_multiply(store, others, table_total(product->factors.items[i]->table));
  Table *exits = table_new(product->keep, width_at(loop, TO_EXIT), VALUE_ONE);
  EACH (i, loop->chain.nodes.items[0].arcs) {
    Arc arc = loop->chain.nodes.items[0].arcs.items[i];
    Station station = loop->stations.items[arc.target];
    if (station.destination == TO_EXIT)
      table_add(exits, (Value *)station.row, arc.mass);
    else
      table_add(loop->merger->outcomes, (Value *)station.row,
                ratio_multiply(store, arc.mass, others));
  }
  product_attach(product, exits, loop->slots[TO_EXIT].items);
}

bool merge_while(Merger *merger, Factored *product, const Line *line) {
  CountedLoop loop = {
      .merger = merger, .line = line, .fixed = product->fixed, .chain = {.keep = product->keep}};
  bool running = enter(&loop, product);
  for (size_t node = 1; running && node < loop.stations.count; node++)
    if (loop.stations.items[node].destination == TO_HEAD) running = explore(&loop, node);
  running = running && chain_absorb(&loop.chain);
  if (running) leave(&loop, product);
  arena_free(&loop.chain.arena);
  return running && product_prune(product, line->after);
}
