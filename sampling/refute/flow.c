#include "sampling/refute/flow.h"

#include <string.h>

typedef VECTOR(Edge *) Edges;

typedef struct {
  Network *network;
  Edges *edges[2]; // of each outcome
  Edge **via[2];   // by which the search reached each
  size_t *queue;   // of left outcomes
} Router;

// Breadth first from a left outcome: forward along any edge, and back along one with flow. Returns
// a right outcome that has mass left, or the count of them.
static size_t find_path(Router *router, ValueStore *store, size_t source) {
  Network *network = router->network;
  for (size_t side = 0; side < 2; side++) memset(network->crowded[side], 0, network->counts[side]);
  store->work += (network->counts[0] + network->counts[1]) / 64;
  size_t queued = 0;
  router->queue[queued++] = source;
  network->crowded[SIDE_LEFT][source] = true;
  for (size_t at = 0; at < queued; at++) {
    Edges forward = router->edges[SIDE_LEFT][router->queue[at]];
    store->work += forward.count / 4;
    EACH (i, forward) {
      size_t right = forward.items[i]->ends[SIDE_RIGHT];
      if (network->crowded[SIDE_RIGHT][right]) continue;
      network->crowded[SIDE_RIGHT][right] = true;
      router->via[SIDE_RIGHT][right] = forward.items[i];
      if (network->masses[SIDE_RIGHT][right] != VALUE_ZERO) return right;
      Edges back = router->edges[SIDE_RIGHT][right];
      store->work += 1 + back.count / 4;
      EACH (j, back) {
        size_t left = back.items[j]->ends[SIDE_LEFT];
        if (back.items[j]->flow == VALUE_ZERO || network->crowded[SIDE_LEFT][left]) continue;
        network->crowded[SIDE_LEFT][left] = true;
        router->via[SIDE_LEFT][left] = back.items[j];
        router->queue[queued++] = left;
      }
    }
  }
  return network->counts[SIDE_RIGHT];
}

static Value least(Value a, Value b) { return number_order(a, b) < 0 ? a : b; }

static void augment(Router *router, ValueStore *store, size_t source, size_t sink) {
  Value *from = &router->network->masses[SIDE_LEFT][source];
  Value *to = &router->network->masses[SIDE_RIGHT][sink];
  Value amount = least(*from, *to);
  for (Edge *edge = router->via[SIDE_RIGHT][sink]; edge->ends[SIDE_LEFT] != source;) {
    Edge *back = router->via[SIDE_LEFT][edge->ends[SIDE_LEFT]];
    amount = least(amount, back->flow);
    edge = router->via[SIDE_RIGHT][back->ends[SIDE_RIGHT]];
  }
  *from = number_subtract(store, *from, amount);
  *to = number_subtract(store, *to, amount);
  for (Edge *edge = router->via[SIDE_RIGHT][sink];;) {
    edge->flow = number_add(store, edge->flow, amount);
    if (edge->ends[SIDE_LEFT] == source) return;
    Edge *back = router->via[SIDE_LEFT][edge->ends[SIDE_LEFT]];
    back->flow = number_subtract(store, back->flow, amount);
    edge = router->via[SIDE_RIGHT][back->ends[SIDE_RIGHT]];
  }
}

bool network_saturate(Interpreter *interpreter, Network *network) {
  ValueStore *store = &interpreter->store;
  Router router = {.network = network,
                   .queue = NEW_ARRAY(&store->arena, size_t, network->counts[SIDE_LEFT])};
  for (size_t side = 0; side < 2; side++) {
    router.edges[side] = NEW_ARRAY(&store->arena, Edges, network->counts[side]);
    router.via[side] = NEW_ARRAY(&store->arena, Edge *, network->counts[side]);
    network->crowded[side] = NEW_ARRAY(&store->arena, bool, network->counts[side]);
    EACH (i, network->edges) {
      Edge *edge = &network->edges.items[i];
      PUSH(&store->arena, router.edges[side][edge->ends[side]], edge);
    }
  }
  for (size_t source = 0; source < network->counts[SIDE_LEFT]; source++) {
    while (network->masses[SIDE_LEFT][source] != VALUE_ZERO) {
      size_t sink = find_path(&router, store, source);
      if (!interpreter_spend(interpreter, 4) || sink == network->counts[SIDE_RIGHT]) return false;
      augment(&router, store, source, sink);
    }
  }
  return true;
}
