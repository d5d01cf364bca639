// A loop as a Markov chain on the states at its head.
//
// Beyond its window a counter is vague, which leaves finitely many states. Its mean comes from a
// further layer of the chain: an arc into the layer has its mass times what it adds to the counter,
// and inside the layer arcs have their masses. So what a node of the layer absorbs is the sum, over
// all paths, of the mass times the count.
#include "sampling/count/chain.h"
#include "sampling/count/counters.h"
#include "sampling/count/merger.h"

enum {
  MAX_ROUNDS = 1 << 16, // each round that a chain explores stays in memory
  LEAST_SQUARED_ROUNDS = 128,
  MOST_SQUARED_STATES = 16,
};

// Where a round can lead. After these come the `return`s that read a counter.
enum { TO_HEAD, TO_EXIT, TO_RETURN, DESTINATIONS };

// A state at a destination. It has one node for each layer, from `node` on.
typedef struct {
  size_t destination, node;
  Value *row;
  uint64_t rounds; // the fewest that reach it
} Station;

typedef struct {
  size_t slot;
  Window window;
} LoopCounter;

typedef struct {
  Merger *merger;
  const Line *line;
  VECTOR(Destination) destinations;
  VECTOR(LoopCounter) counters;
  Value *fixed;    // the slots that the loop does not touch
  Factors touched; // taken from the product
  Chain chain;
  VECTOR(Station) stations; // the first is the start
} CountedLoop;

static Interpreter *interpreter_of(const CountedLoop *loop) {
  return loop->chain.keep->interpreter;
}

static size_t layers_of(const CountedLoop *loop) { return 1 + loop->counters.count; }

// The counter's place in a row, or NULL.
static Value *counter_in(const CountedLoop *loop, size_t destination, Value *row, size_t counter) {
  const Destination *own = &loop->destinations.items[destination];
  for (size_t i = 0; row && i < own->slots.count; i++)
    if (own->slots.items[i] == loop->counters.items[counter].slot) return &row[i];
  return NULL;
}

static Value counter_at(const CountedLoop *loop, Station station, size_t counter) {
  const Value *place = counter_in(loop, station.destination, station.row, counter);
  return place ? *place : NO_VALUE;
}

static size_t add_station(CountedLoop *loop, Station station) {
  station.node = loop->chain.nodes.count;
  for (size_t i = 0; i < layers_of(loop); i++)
    chain_add_node(&loop->chain, station.destination != TO_HEAD);
  PUSH(&loop->chain.arena, loop->stations, station);
  return station.node;
}

static size_t node_of(CountedLoop *loop, Station source, size_t destination, const Value *row,
                      size_t width) {
  Arena *arena = &loop->chain.arena;
  // While a shard confines the draws, a state does not go on as it would later.
  const Prefix *prefix = &loop->merger->enumerator->prefix;
  void *unshared = NULL;
  void **entry =
      prefix->used < prefix->count
          ? &unshared
          : map_slot(arena, &loop->destinations.items[destination].nodes, row, width * sizeof *row);
  if (!*entry) {
    Station station = {destination, 0, arena_copy(arena, row, width, sizeof *row),
                       source.rounds + 1};
    *entry = arena_copy(arena, &(size_t){add_station(loop, station)}, 1, sizeof(size_t));
  }
  return *(const size_t *)*entry;
}

static void add_arcs(CountedLoop *loop, Station source, size_t destination, Table *table) {
  Interpreter *interpreter = interpreter_of(loop);
  ValueStore *store = &interpreter->store;
  Ratio *added = NEW_ARRAY(&store->arena, Ratio, loop->counters.count);
  table_close(table);
  EACH (i, *table) {
    Value *row = arena_copy(&store->arena, table_row(table, i), table->width, sizeof *row);
    EACH (j, loop->counters) {
      Value *place = counter_in(loop, destination, row, j);
      added[j] = (Ratio){0};
      if (!place) continue;
      Value class = window_class(interpreter, loop->counters.items[j].window,
                                 counter_at(loop, source, j), *place);
      if (is_vague(class)) added[j] = vague_of(interpreter, *place).mean;
      *place = keep_value(table->keep, class);
    }
    size_t target = node_of(loop, source, destination, row, table->width);
    Ratio mass = table_mass(table, i);
    chain_add_arc(&loop->chain, source.node, target, mass);
    EACH (j, loop->counters) {
      if (!added[j].top) continue;
      chain_add_arc(&loop->chain, source.node, target + 1 + j,
                    ratio_multiply(store, mass, added[j]));
      if (is_vague(counter_at(loop, source, j)))
        chain_add_arc(&loop->chain, source.node + 1 + j, target + 1 + j, mass);
    }
  }
}

static bool pour_into(Factored *product, const Destination *destination) {
  return product_pour(product, destination->slots.items, destination->table);
}

static bool run_round(CountedLoop *loop, Merger *merger, Factored *product) {
  const Line *line = loop->line;
  const Destination *destinations = loop->destinations.items;
  if (line->stmt->kind == STMT_FOR)
    return merge_lines(merger, product, &line->body) && pour_into(product, &destinations[TO_HEAD]);
  size_t guard = merger->extras + SLOT_VALUE;
  bool running = merge_expr(merger, product, line, line->stmt->value, guard, line->inside);
  while (running && !product_is_empty(product)) {
    Factored part;
    running = product_split(product, guard, &part);
    size_t to = part.fixed[guard] == VALUE_TRUE ? TO_HEAD : TO_EXIT;
    running = running &&
              (to == TO_HEAD ? merge_lines(merger, &part, &line->body)
                             : product_prune(&part, line->after)) &&
              pour_into(&part, &destinations[to]);
    product_free(&part);
  }
  return running;
}

static Factored product_at(const CountedLoop *loop, Station station) {
  Factored product = product_new(loop->chain.keep, loop->merger->extras + EXTRA_SLOTS);
  const Destination *destination = &loop->destinations.items[station.destination];
  for (size_t slot = 0; slot < product.slot_count; slot++) product.fixed[slot] = loop->fixed[slot];
  EACH (i, destination->slots) product.fixed[destination->slots.items[i]] = station.row[i];
  return product;
}

static bool explore(CountedLoop *loop, Station station) {
  Interpreter *interpreter = interpreter_of(loop);
  if (station.rounds > interpreter->fuel || station.rounds > MAX_ROUNDS)
    return interpreter_out_of_fuel(interpreter);
  if (!interpreter_has_room(interpreter, (double)loop->chain.arena.bytes)) return false;
  Factored product = product_at(loop, station);
  Destination *destinations = loop->destinations.items;
  EACH (to, loop->destinations)
    destinations[to].table = table_new(
        product.keep, to == TO_RETURN ? JOB_COLUMNS : destinations[to].slots.count, VALUE_ONE);
  Merger merger = *loop->merger;
  merger.outcomes = destinations[TO_RETURN].table;
  merger.deferred = destinations + DESTINATIONS;
  merger.deferred_count = loop->destinations.count - DESTINATIONS;
  ArenaMark mark = arena_mark(&interpreter->store.arena);
  bool ran = run_round(loop, &merger, &product);
  EACH (to, loop->destinations) {
    if (ran) add_arcs(loop, station, to, destinations[to].table);
    table_release(destinations[to].table);
  }
  arena_rewind(&interpreter->store.arena, mark);
  product_free(&product);
  return ran;
}

static void defer_returns(CountedLoop *loop, Liveness lines) {
  EACH (i, lines) {
    const Line *line = &lines.items[i];
    defer_returns(loop, line->body);
    defer_returns(loop, line->otherwise);
    bool counts = false;
    EACH (j, loop->counters)
      counts = counts || slots_have(line->reads, loop->counters.items[j].slot);
    if (line->stmt->kind != STMT_RETURN || !counts) continue;
    Destination destination = {.line = line};
    for (size_t slot = 0; slot < loop->merger->extras + EXTRA_SLOTS; slot++)
      if (slots_have(line->before, slot)) PUSH(&loop->chain.arena, destination.slots, slot);
    PUSH(&loop->chain.arena, loop->destinations, destination);
  }
}

// Takes the factors that the loop touches. A slot that shares one of them goes along with it.
static void choose_slots(CountedLoop *loop, Factored *product) {
  const Line *line = loop->line;
  Arena *arena = &loop->chain.arena;
  bool is_while = line->stmt->kind == STMT_WHILE;
  Factors touched = loop->touched = product_take(product, line->touched, line->touched);
  bool *along = NEW_ARRAY(arena, bool, product->slot_count);
  EACH (i, touched)
    for (size_t j = 0; j < touched.items[i]->width; j++) along[touched.items[i]->slots[j]] = true;
  for (size_t to = 0; to < DESTINATIONS; to++) PUSH(arena, loop->destinations, (Destination){0});
  Destination *destinations = loop->destinations.items;
  for (size_t slot = 0; slot < product->slot_count; slot++) {
    if (!along[slot] && !slots_have(line->touched, slot)) continue;
    if (slots_have(line->after, slot)) PUSH(arena, destinations[TO_EXIT].slots, slot);
    if (!slots_have(is_while ? line->before : line->inside, slot)) continue;
    PUSH(arena, destinations[TO_HEAD].slots, slot);
    if (is_while && interpreter_of(loop)->precision.window && slot < loop->merger->extras &&
        is_counter(line, loop->merger->job->frame->variables.items[slot]))
      PUSH(arena, loop->counters, (LoopCounter){.slot = slot});
  }
  defer_returns(loop, line->body);
}

static bool enter(CountedLoop *loop, const Factored *product) {
  Value *values =
      arena_copy(&loop->chain.arena, product->fixed, product->slot_count, sizeof(Value));
  Factored entry = {product->keep, product->slot_count, values, loop->touched, RATIO_ONE};
  Destination *head = &loop->destinations.items[TO_HEAD];
  head->table = table_new(product->keep, head->slots.count, VALUE_ONE);
  add_station(loop, (Station){.destination = TO_HEAD});
  bool poured = pour_into(&entry, head);
  EACH (j, loop->counters)
    EACH (i, *head->table)
      window_cover(interpreter_of(loop), &loop->counters.items[j].window,
                   *counter_in(loop, TO_HEAD, (Value *)table_row(head->table, i), j));
  if (poured) add_arcs(loop, loop->stations.items[0], TO_HEAD, head->table);
  table_release(head->table);
  return poured;
}

// `masses` are those of the station's nodes.
static void restore_means(CountedLoop *loop, Station station, const Ratio *masses) {
  Interpreter *interpreter = interpreter_of(loop);
  EACH (j, loop->counters) {
    Value *place = counter_in(loop, station.destination, station.row, j);
    if (!place || !is_vague(*place) || !masses[1 + j].top) continue;
    VagueInt vague = vague_of(interpreter, *place);
    vague.mean =
        ratio_multiply(&interpreter->store, masses[1 + j], (Ratio){masses->bottom, masses->top});
    *place = keep_value(loop->chain.keep, vague_value(interpreter, vague));
  }
}

static bool finish_return(CountedLoop *loop, Station station, Ratio mass) {
  Keep *keep = loop->chain.keep;
  if (station.destination == TO_RETURN) {
    table_add(loop->merger->outcomes, station.row, mass);
    return true;
  }
  Line *line = (Line *)loop->destinations.items[station.destination].line;
  Factored product = product_at(loop, station);
  product.scale = (Ratio){keep_value(keep, mass.top), keep_value(keep, mass.bottom)};
  bool returned = merge_lines(loop->merger, &product, &(Liveness){line, 1, line->before});
  product_free(&product);
  return returned;
}

// The start has arcs to where the loop ends. Its states at `last` go back into the product.
static bool leave(CountedLoop *loop, Factored *product, size_t last) {
  ValueStore *store = &interpreter_of(loop)->store;
  Ratio others = product->scale;
  EACH (i, product->factors)
    if (product->factors.items[i]->table)
      others = ratio_multiply(store, others, table_total(product->factors.items[i]->table));
  const ChainNode *start = &loop->chain.nodes.items[0];
  Ratio *masses = NEW_ARRAY(&loop->chain.arena, Ratio, loop->chain.nodes.count);
  EACH (i, start->arcs) masses[start->arcs.items[i].target] = start->arcs.items[i].mass;
  const Destination *exit = &loop->destinations.items[last];
  Table *exits = table_new(product->keep, exit->slots.count, VALUE_ONE);
  bool running = true;
  for (size_t i = 0; i < start->arcs.count && running; i++) {
    Arc arc = start->arcs.items[i];
    if (arc.target % layers_of(loop)) continue;
    Station station = loop->stations.items[arc.target / layers_of(loop)];
    restore_means(loop, station, &masses[arc.target]);
    if (station.destination == last)
      table_add(exits, station.row, arc.mass);
    else
      running = finish_return(loop, station, ratio_multiply(store, arc.mass, others));
  }
  product_attach(product, exits, exit->slots.items);
  return running && product_prune(product, loop->line->after);
}

// As long as there are at most so many stations.
static bool explore_all(CountedLoop *loop, size_t most) {
  for (size_t i = 1; i < loop->stations.count && loop->stations.count <= most; i++)
    if (loop->stations.items[i].destination == TO_HEAD && !explore(loop, loop->stations.items[i]))
      return false;
  return true;
}

bool merge_while(Merger *merger, Factored *product, const Line *line) {
  CountedLoop loop = {
      .merger = merger, .line = line, .fixed = product->fixed, .chain = {.keep = product->keep}};
  choose_slots(&loop, product);
  bool running = enter(&loop, product);
  factors_release(product->keep, loop.touched);
  running = running && explore_all(&loop, SIZE_MAX) && chain_absorb(&loop.chain) &&
            leave(&loop, product, TO_EXIT);
  arena_free(&loop.chain.arena);
  return running;
}

bool merge_by_squaring(Merger *merger, Factored *product, const Line *line, Value rounds,
                       bool *done) {
  const Prefix *prefix = &merger->enumerator->prefix;
  if (number_order(rounds, value_small(LEAST_SQUARED_ROUNDS)) < 0 || prefix->used < prefix->count ||
      slots_have(line->body.live, line->stmt->variable->slot))
    return true;
  CountedLoop loop = {
      .merger = merger, .line = line, .fixed = product->fixed, .chain = {.keep = product->keep}};
  choose_slots(&loop, product);
  bool few = cursor_start(interpreter_of(&loop), loop.touched).count < MOST_SQUARED_STATES;
  bool running = !few || (enter(&loop, product) && explore_all(&loop, MOST_SQUARED_STATES));
  *done = few && running && loop.stations.count <= MOST_SQUARED_STATES;
  if (*done) {
    factors_release(product->keep, loop.touched);
    running = chain_advance(&loop.chain, rounds) && leave(&loop, product, TO_HEAD);
  } else {
    EACH (i, loop.touched) product->factors.items[product->factors.count++] = loop.touched.items[i];
  }
  arena_free(&loop.chain.arena);
  return running;
}
