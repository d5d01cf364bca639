#include "games/tree/types.h"

#include <string.h>

bool type_contains(const Type *type, TypeKind kind) {
  EACH (i, type->parts)
    if (type_contains(type->parts.items[i], kind)) return true;
  return type->kind == kind;
}

bool type_is_finite(const Type *type) {
  return !type_contains(type, TYPE_INT) && !type_contains(type, TYPE_RATIONAL) &&
         !type_contains(type, TYPE_LIST) && !type_contains(type, TYPE_GAME);
}

bool type_is_sequence(const Type *type) {
  return type->kind == TYPE_ARRAY || type->kind == TYPE_LIST;
}

bool type_is_unit(const Type *type) { return type->kind == TYPE_TUPLE && !type->parts.count; }

// No written name has a space.
bool type_is_coins(const Type *type) { return type->name && strchr(type->name, ' '); }

const Routine *game_oracle(const Game *game, const char *name) {
  EACH (i, game->oracles)
    if (!strcmp(game->oracles.items[i]->name, name)) return game->oracles.items[i];
  return NULL;
}
