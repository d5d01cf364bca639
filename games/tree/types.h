// Questions about types.
#ifndef GAMES_TREE_TYPES_H
#define GAMES_TREE_TYPES_H

#include "games/tree/tree.h"

// Whether it has finitely many values, so that it can be sampled and counted.
bool type_is_finite(const Type *type);

// Whether it is an array or a list.
bool type_is_sequence(const Type *type);

// Whether it is the empty tuple.
bool type_is_unit(const Type *type);

// Whether it is the type of an abstract proc's coins.
bool type_is_coins(const Type *type);

// Whether it, or any part of it, is of this kind.
bool type_contains(const Type *type, TypeKind kind);

// The game's oracle of this name, or NULL.
const Routine *game_oracle(const Game *game, const char *name);

#endif
