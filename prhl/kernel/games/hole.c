// A game inside another.
#define INSIDE_KERNEL
#include "prhl/kernel/games/distance.h"

Hole hole_deeper(Store *store, Hole hole, size_t place) {
  hole.capacity = hole.count;
  PUSH(&store->arena, hole, place);
  return hole;
}

static Hole rest_of(Hole hole) { return (Hole){hole.items + 1, hole.count - 1, 0}; }

static size_t first_place(Term game, Hole hole) {
  size_t place = hole.items[0];
  if (!place || place >= game->count ||
      game_declared(game)->fields.items[place - 1]->type->kind != TYPE_GAME)
    store_give_up(term_store(game), false, "there is no game in that place");
  return place;
}

Term game_at(Term game, Hole hole) {
  return hole.count ? game_at(game->args[first_place(game, hole)], rest_of(hole)) : game;
}

size_t world_game_at(const World *world, Hole hole) {
  size_t number = world->root;
  EACH (i, hole) {
    Term field = world->heap.items[world->games.items[number].first + hole.items[i] - 1];
    number = (size_t)field->constant->small;
  }
  return number;
}

Term game_replace(Term game, Hole hole, Term inner) {
  if (!hole.count) return inner;
  size_t place = first_place(game, hole);
  return term_with_part(game, place, game_replace(game->args[place], rest_of(hole), inner));
}
