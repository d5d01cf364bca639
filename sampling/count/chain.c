#include "sampling/count/chain.h"

size_t chain_add_node(Chain *chain, bool absorbing) {
  PUSH(&chain->arena, chain->nodes, (ChainNode){.absorbing = absorbing});
  return chain->nodes.count - 1;
}

static Ratio keep_ratio(Keep *keep, Ratio ratio) {
  ratio = ratio_reduce(&keep->interpreter->store, ratio);
  return (Ratio){keep_value(keep, ratio.top), keep_value(keep, ratio.bottom)};
}

void chain_add_arc(Chain *chain, size_t source, size_t target, Ratio mass) {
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
      chain_add_arc(chain, source, arc.target, mass);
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
