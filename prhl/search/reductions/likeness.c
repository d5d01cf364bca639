// Guessing from their text whether two flat games are the same.
#include "prhl/search/reductions/code.h"

#include <string.h>

enum { MOST_LIGHT = UNLIKE_HEAVY - 1 };

typedef struct {
  Forge *forge;
  Likeness likeness;
  Map numbers; // of the variables, in the order of their first use
  Map routines;
  Map shapes;      // of the nodes met in this oracle
  uint64_t oracle; // the hash of its name
  const Routine *routine;
} Portrait;

static uint64_t hash_name(const char *name) { return hash_bytes(name, strlen(name)); }

static void note(Portrait *portrait, Map *features, uint64_t feature) {
  feature = hash_mix(portrait->oracle, feature);
  *map_slot(portrait->forge->arena, features, &feature, sizeof feature) = portrait;
}

static uint64_t shape_of(Portrait *portrait, const Expr *expr);

static uint64_t shape_of_variable(Portrait *portrait, const Variable *variable) {
  const Pedigree *facts = pedigree(variable);
  uint64_t shape = is_ours(variable) ? variable->type->kind : hash_name(variable->name);
  for (size_t i = 0; facts->input && i < portrait->routine->frame.input_count; i++)
    if (portrait->routine->frame.variables.items[i] == variable) shape = hash_mix(shape, i + 1);
  if (facts->input || variable->type->kind == TYPE_FUNCTION)
    note(portrait, &portrait->likeness.heavy, shape);
  if (!facts->origin) return shape;
  Stmt origin = *facts->origin;
  shape = hash_mix(shape, 2U * !facts->home + facts->changes);
  for (size_t i = 0; i + 1 < STMT_EXPRS; i++)
    shape = hash_mix(shape, shape_of(portrait, *stmt_expr(&origin, i)));
  if (origin.excluded) {
    note(portrait, &portrait->likeness.heavy, STMT_SAMPLE);
    *map_slot(portrait->forge->arena, &portrait->routines, &variable, sizeof variable) = portrait;
  }
  EACH (i, origin.target->operands)
    if (origin.target->operands.items[i]->variable == variable) shape = hash_mix(shape, i);
  return shape;
}

// A hash that tells no two variables of one kind apart. The key does, by their numbers.
static uint64_t shape_of(Portrait *portrait, const Expr *expr) {
  if (!expr) return 0;
  Arena *arena = portrait->forge->arena;
  Likeness *likeness = &portrait->likeness;
  portrait->forge->work++;
  uint64_t shape = hash_mix(expr->kind + 1, expr->index + expr->truth);
  if (expr->number) shape = hash_mix(shape, mpz_get_ui(expr->number));
  if (expr->param) shape = hash_mix(shape, expr->param->index);
  if (expr->routine) shape = hash_mix(shape, hash_name(expr->routine->name));
  if (expr->routine) note(portrait, &likeness->heavy, shape);
  if (expr->routine)
    *map_slot(arena, &portrait->routines, &expr->routine, sizeof(void *)) = portrait;
  likeness->routines = portrait->routines.count;
  if (expr->variable) {
    size_t *number = map_get(&portrait->numbers, &expr->variable, sizeof(void *));
    if (!number) number = arena_copy(arena, &portrait->numbers.count, 1, sizeof *number);
    *map_slot(arena, &portrait->numbers, &expr->variable, sizeof(void *)) = number;
    likeness->key = hash_mix(likeness->key, *number);
    uint64_t *known = map_get(&portrait->shapes, &expr->variable, sizeof(void *));
    if (!known) {
      known = NEW(arena, uint64_t);
      *known = shape_of_variable(portrait, expr->variable);
      *map_slot(arena, &portrait->shapes, &expr->variable, sizeof(void *)) = known;
    }
    shape = hash_mix(shape, *known);
  }
  EACH (i, expr->operands) shape = hash_mix(shape, shape_of(portrait, expr->operands.items[i]));
  if (expr->kind == EXPR_POWER && expr->operands.items[1]->kind == EXPR_MULTIPLY)
    note(portrait, &likeness->heavy, EXPR_POWER);
  note(portrait, &likeness->light, shape);
  likeness->key = hash_mix(likeness->key, shape);
  return shape;
}

static void portray(Portrait *portrait, Block block) {
  EACH (i, block) {
    Stmt stmt = *block.items[i];
    const Expr *first = stmt.target;
    while (first && first->kind == EXPR_TUPLE && first->operands.count)
      first = first->operands.items[0];
    if (first && is_random(first)) continue;
    for (size_t j = 0; j < STMT_EXPRS; j++) shape_of(portrait, *stmt_expr(&stmt, j));
    portrait->likeness.loops |= stmt.body.count && stmt.kind != STMT_IF;
    portray(portrait, stmt.body);
    portrait->likeness.key = hash_mix(portrait->likeness.key, stmt.kind);
    portray(portrait, stmt.otherwise);
  }
}

Likeness likeness_of(Forge *forge, const Game *flat) {
  Portrait portrait = {.forge = forge};
  for (const char *last = "";; last = portrait.routine->name) {
    portrait.routine = NULL;
    EACH (i, flat->oracles) {
      const Routine *oracle = flat->oracles.items[i];
      if (strcmp(oracle->name, last) > 0 &&
          (!portrait.routine || strcmp(oracle->name, portrait.routine->name) < 0))
        portrait.routine = oracle;
    }
    if (!portrait.routine) return portrait.likeness;
    portrait.oracle = hash_name(portrait.routine->name);
    portrait.shapes = (Map){0};
    portray(&portrait, portrait.routine->body);
  }
}

static size_t difference(const Map *a, const Map *b) {
  size_t common = 0;
  for (size_t i = 0; i < a->capacity; i++)
    common += a->entries[i].key && map_get(b, a->entries[i].key, a->entries[i].length);
  return a->count + b->count - 2 * common;
}

size_t unlikeness(const Likeness *a, const Likeness *b) {
  if (a->key == b->key) return 0;
  size_t light =
      1 + MOST_LIGHT * difference(&a->light, &b->light) / (1 + a->light.count + b->light.count);
  return UNLIKE_HEAVY * difference(&a->heavy, &b->heavy) + light;
}
