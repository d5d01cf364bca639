// What claims depend on: a graph of declarations, and searches through it.
#include "games/check/checker.h"

#include "games/tree/walk.h"

#include <stdlib.h>

typedef enum {
  VERTEX_PARAM,
  VERTEX_TYPE,
  VERTEX_ROUTINE,
  VERTEX_GAME,
  VERTEX_CLAIM,
  VERTEX_CONDITION,
  VERTEX_QUERY
} VertexKind;

typedef struct Vertex Vertex;
typedef VECTOR(Vertex *) Vertices;

struct Vertex {
  VertexKind kind;
  const void *thing;
  size_t order; // among its kind, in the program
  bool expanded;
  Vertices mentions;
  Vertices restrictions; // the axioms and conditions that speak of it
  const Vertex *mentioned_by;
  size_t search;
};

struct Graph {
  Arena *arena;
  Map vertices;
  Vertex *current;
  Vertices found;
  size_t searches, work;
};

static Graph *module_graph(Module *module) {
  if (!module->graph)
    module->graph = arena_copy(module->arena, &(Graph){.arena = module->arena}, 1, sizeof(Graph));
  return module->graph;
}

static Vertex *new_vertex(Graph *graph, VertexKind kind, const void *thing, size_t order) {
  return arena_copy(graph->arena, &(Vertex){.kind = kind, .thing = thing, .order = order}, 1,
                    sizeof(Vertex));
}

static Vertex *find_vertex(Graph *graph, VertexKind kind, const void *thing, size_t order) {
  void **slot = map_slot(graph->arena, &graph->vertices, &thing, sizeof thing);
  if (!*slot) *slot = new_vertex(graph, kind, thing, order);
  return *slot;
}

static void mention(Graph *graph, VertexKind kind, const void *thing, size_t order) {
  Vertex *vertex = find_vertex(graph, kind, thing, order);
  if (vertex->mentioned_by != graph->current) PUSH(graph->arena, graph->current->mentions, vertex);
  vertex->mentioned_by = graph->current;
}

static void mention_type(Graph *graph, const Type *type) {
  if (type) mention(graph, VERTEX_TYPE, type, type->index);
}

static void mention_node(void *graph, const Expr *expr) {
  mention_type(graph, expr->type);
  mention_type(graph, expr->counted);
  if (expr->param) mention(graph, VERTEX_PARAM, expr->param, expr->param->index);
  if (expr->kind == EXPR_CALL) mention(graph, VERTEX_ROUTINE, expr->routine, expr->routine->index);
  if (expr->summand) mention(graph, VERTEX_ROUTINE, expr->summand, expr->summand->index);
  if (expr->game) mention(graph, VERTEX_GAME, expr->game, 0);
}

static void mention_expr(Graph *graph, const Expr *expr) {
  walk_expr(&(Visitor){mention_node, NULL, graph}, expr);
}

static void mention_cited(void *graph, const Stmt *stmt) {
  if (stmt->cited) mention(graph, VERTEX_CLAIM, stmt->cited, stmt->cited->index);
}

static void mention_code(Graph *graph, Variables variables, Block block) {
  EACH (i, variables) mention_type(graph, variables.items[i]->type);
  walk_block(&(Visitor){mention_node, mention_cited, graph}, block);
}

static void mention_steps(Graph *graph, Steps steps) {
  EACH (i, steps) {
    const Step *step = steps.items[i];
    const Expr *parts[] = {step->game, step->invariant, step->around[0], step->around[1],
                           step->low,  step->high,      step->rounds,    step->unless};
    for (size_t j = 0; j < sizeof parts / sizeof *parts; j++) mention_expr(graph, parts[j]);
    EACH (j, step->arguments) mention_expr(graph, step->arguments.items[j]);
    if (step->cited) mention(graph, VERTEX_CLAIM, step->cited, step->cited->index);
    mention_steps(graph, step->steps);
  }
}

static void mention_claim(Graph *graph, const Claim *claim) {
  const Expr *parts[] = {claim->requires,    claim->sides[0],        claim->sides[1],
                         claim->formula,     claim->proof.invariant, claim->proof.measure,
                         claim->proof.rounds};
  for (size_t i = 0; i < sizeof parts / sizeof *parts; i++) mention_expr(graph, parts[i]);
  EACH (i, claim->proof.mappings) mention_expr(graph, claim->proof.mappings.items[i].value);
  mention_code(graph, claim->frame.variables, claim->proof.body);
  mention_steps(graph, claim->proof.steps);
}

static void expand(Graph *graph, Vertex *vertex) {
  graph->current = vertex;
  vertex->expanded = true;
  if (vertex->kind == VERTEX_TYPE) {
    const Type *type = vertex->thing;
    mention_expr(graph, type->size);
    EACH (i, type->parts) mention_type(graph, type->parts.items[i]);
  } else if (vertex->kind == VERTEX_ROUTINE) {
    const Routine *routine = vertex->thing;
    mention_type(graph, routine->result);
    mention_expr(graph, routine->measure);
    mention_code(graph, routine->frame.variables, routine->body);
  } else if (vertex->kind == VERTEX_GAME) {
    const Game *game = vertex->thing;
    mention_code(graph, game->fields, game->setup);
    EACH (i, game->oracles)
      mention(graph, VERTEX_ROUTINE, game->oracles.items[i], game->oracles.items[i]->index);
  } else if (vertex->kind == VERTEX_CLAIM) {
    mention_claim(graph, vertex->thing);
  } else if (vertex->kind == VERTEX_CONDITION) {
    mention_expr(graph, vertex->thing);
  }
}

static void reach(Graph *graph, Vertices vertices) {
  graph->work += vertices.count;
  EACH (i, vertices) {
    if (vertices.items[i]->search != graph->searches)
      PUSH(graph->arena, graph->found, vertices.items[i]);
    vertices.items[i]->search = graph->searches;
  }
}

// Valid until the next search.
static Vertices search(Graph *graph, Vertex *start, bool restrictions) {
  graph->searches++;
  graph->found.count = 0;
  reach(graph, (Vertices){&start, 1, 1});
  EACH (i, graph->found) {
    Vertex *vertex = graph->found.items[i];
    if (!vertex->expanded) expand(graph, vertex);
    reach(graph, vertex->mentions);
    if (restrictions) reach(graph, vertex->restrictions);
  }
  return graph->found;
}

// Whether instances of the program may differ in it.
static bool is_open(const Vertex *vertex) {
  const Type *type = vertex->thing;
  if (vertex->kind == VERTEX_TYPE) return type->kind == TYPE_ABSTRACT && !type_is_coins(type);
  return vertex->kind == VERTEX_PARAM ||
         (vertex->kind == VERTEX_ROUTINE && ((const Routine *)vertex->thing)->abstract);
}

bool uses_exhausted(const Module *module) {
  return module->graph && module->graph->work > LIMIT_DEPENDENCIES;
}

static void add_restriction(Module *module, VertexKind kind, const void *thing, size_t order) {
  Graph *graph = module_graph(module);
  if (uses_exhausted(module)) return;
  Vertex *restriction = find_vertex(graph, kind, thing, order);
  Vertices found = search(graph, restriction, false);
  EACH (i, found)
    if (is_open(found.items[i])) PUSH(graph->arena, found.items[i]->restrictions, restriction);
}

void uses_restrict(Module *module) {
  const Program *program = &module->program;
  EACH (i, program->conditions)
    add_restriction(module, VERTEX_CONDITION, program->conditions.items[i], i);
  EACH (i, program->claims)
    if (program->claims.items[i]->role == ROLE_AXIOM)
      add_restriction(module, VERTEX_CLAIM, program->claims.items[i], i);
}

static int by_order(const void *a, const void *b) {
  size_t first = (*(Vertex *const *)a)->order, second = (*(Vertex *const *)b)->order;
  return (first > second) - (first < second);
}

static Vertex *query(Graph *graph, Mentions mentions) {
  graph->current = new_vertex(graph, VERTEX_QUERY, NULL, 0);
  EACH (i, mentions.exprs) mention_expr(graph, mentions.exprs.items[i]);
  EACH (i, mentions.routines)
    mention(graph, VERTEX_ROUTINE, mentions.routines.items[i], mentions.routines.items[i]->index);
  if (mentions.claim) mention_claim(graph, mentions.claim);
  return graph->current;
}

Uses uses_of(Module *module, Mentions mentions) {
  Graph *graph = module_graph(module);
  Arena *arena = module->arena;
  Vertices found = search(graph, query(graph, mentions), true);
  size_t kept = 0;
  EACH (i, found) {
    Vertex *vertex = found.items[i];
    bool axiom = vertex->kind == VERTEX_CLAIM && ((const Claim *)vertex->thing)->role == ROLE_AXIOM;
    if (axiom || vertex->kind == VERTEX_CONDITION || is_open(vertex)) found.items[kept++] = vertex;
  }
  qsort(found.items, kept, sizeof *found.items, by_order);
  Uses uses = {0};
  for (size_t i = 0; i < kept; i++) {
    const void *thing = found.items[i]->thing;
    switch (found.items[i]->kind) {
    case VERTEX_PARAM: PUSH(arena, uses.params, thing); break;
    case VERTEX_TYPE: PUSH(arena, uses.abstract_types, thing); break;
    case VERTEX_ROUTINE: PUSH(arena, uses.abstract_routines, thing); break;
    case VERTEX_CLAIM: PUSH(arena, uses.axioms, thing); break;
    default: PUSH(arena, uses.conditions, thing);
    }
  }
  return uses;
}

// An axiom stays one only if it restricts something that is still abstract, and calls nothing that
// was filled in.
bool axiom_is_obligation(Module *module, const Scope *scope, const Claim *axiom) {
  if (!scope->has_fills || uses_exhausted(module)) return false;
  Graph *graph = module_graph(module);
  Vertices found = search(graph, query(graph, (Mentions){.claim = axiom}), false);
  EACH (i, scope->filled_routines) {
    const Routine *filled = scope->filled_routines.items[i];
    if (find_vertex(graph, VERTEX_ROUTINE, filled, filled->index)->search == graph->searches)
      return true;
  }
  EACH (i, found) {
    const Vertex *vertex = found.items[i];
    if (is_open(vertex) && vertex->kind != VERTEX_PARAM &&
        vertex->order >= (vertex->kind == VERTEX_TYPE ? scope->first_type : scope->first_routine))
      return false;
  }
  return true;
}
