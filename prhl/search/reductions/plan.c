// Makes moves from both ends of a claim, and picks the two games that are likeliest to be the same.
#include "prhl/search/reductions/plan.h"

enum {
  MOST_EXPANDED = 48,
  MOST_STATIONS = 200,
  MOST_COST = 60,

  COST_REWRITE = 1,
  COST_CITE = 2,
  COST_REDUCE = 3,
  COST_DUMMY = 2,
  COST_DOUBT = 3,
  COST_HYBRID = 3, // beside that of its reduction
  COST_FLAG = 4,
  COST_ROUTINE = 4, // for each abstract one that is left where the halves meet
};

struct Finder {
  Speller speller;
  const Claim *claim;
  Librarian librarian;
  VECTOR(const Premise *) premises;
  VECTOR(Station *) stations;
  size_t expanded;
  Map names; // of the claim's variables and the indices
  const Variable *index;
  Map gaps; // by Meeting: its unlikeness, or SIZE_MAX once it has failed
  Meeting proposed;
  Stretches stretches;
};

static Forge *forge_of(const Finder *finder) { return finder->speller.forge; }

static bool cites_same(const Station *a, const Station *b) {
  return a->premise && b->premise && a->premise->claim == b->premise->claim;
}

static void add_station(Finder *finder, Station wanted, const Expr *game) {
  Forge *forge = forge_of(finder);
  if (wanted.parent) {
    wanted.cost += wanted.parent->cost;
    wanted.side = wanted.parent->side;
    wanted.inside = wanted.parent->inside;
  }
  if (wanted.cost > MOST_COST || finder->stations.count >= MOST_STATIONS) return;
  wanted.flat = game ? simplest(forge, game, finder->claim->flag) : NULL;
  if (game && !wanted.flat) return;
  if (game) wanted.likeness = likeness_of(forge, wanted.flat);
  for (const Station *before = wanted.parent; game && before; before = before->parent)
    if (before->likeness.key == wanted.likeness.key) return;
  for (size_t i = finder->stations.count; game && wanted.premise && i-- > 0;) {
    const Station *sibling = finder->stations.items[i];
    if (sibling->parent != wanted.parent) break;
    if (cites_same(sibling, &wanted) && sibling->likeness.key == wanted.likeness.key &&
        sibling->cost <= wanted.cost && sibling->kind == wanted.kind)
      return;
  }
  PUSH(forge->arena, finder->stations, arena_copy(forge->arena, &wanted, 1, sizeof wanted));
}

static const Station *other_end(const Finder *finder, const Station *station) {
  EACH (i, finder->stations) {
    const Station *end = finder->stations.items[i];
    if (!end->parent && end->side != station->side && end->inside == station->inside) return end;
  }
  return NULL;
}

// The game with the far side for the first place, from the outside, that has the near one.
static const Expr *with_far_side(Forge *forge, const Premise *premise, const Expr *game,
                                 bool inner) {
  const Expr *const *sides = premise->claim->sides;
  if (game->kind != EXPR_GAME) return NULL;
  if (inner && expr_equal(game, sides[premise->near])) return sides[!premise->near];
  EACH (i, game->operands) {
    const Expr *far = with_far_side(forge, premise, game->operands.items[i], true);
    if (!far) continue;
    Expr *copy = arena_copy(forge->arena, game, 1, sizeof *game);
    copy->operands = (Exprs){0};
    EACH (j, game->operands)
      PUSH(forge->arena, copy->operands, j == i ? far : game->operands.items[j]);
    return copy;
  }
  return NULL;
}

static void add_citation(Finder *finder, Station *from, const Premise *premise) {
  const Claim *cited = premise->claim;
  bool won = finder->claim->flag;
  if (cited->flag || cited->frame.input_count) return;
  Station next = {STRIDE_CITE, from, premise, .near = from->far, .cost = COST_CITE};
  if (from->far && from->kind != STRIDE_HYBRID && !cites_same(from, &next))
    next.far = with_far_side(forge_of(finder), premise, from->far, !won);
  if (!next.far && !won && premise->key == from->likeness.key &&
      games_match(cited->sides[0]->game, finder->claim->sides[0]->game)) {
    next.near = cited->sides[premise->near];
    next.far = cited->sides[!premise->near];
  }
  if (next.far) add_station(finder, next, next.far);
}

static const Variable *new_index(Finder *finder, const char *name) {
  Forge *forge = forge_of(finder);
  Variable *index = NEW(forge->arena, Variable);
  *index = (Variable){unused_name(&finder->speller, &finder->names, name), .type = &forge->integer};
  take_name(forge->arena, &finder->names, index->name);
  return index;
}

// `planted` is the station's game, or else one that is as good for a single call or user.
static void add_reduction(Finder *finder, Station *from, const Game *planted, const Crowd *crowd,
                          Reduction reduction) {
  Forge *forge = forge_of(finder);
  const Premise *premise = reduction.premise;
  const Expr *sides[] = {premise_side(forge, &reduction, SIDE_LEFT),
                         premise_side(forge, &reduction, SIDE_RIGHT)};
  if (!sides[SIDE_LEFT]) return;
  Station next = {STRIDE_REDUCE, from, premise,
                  .cost = COST_REDUCE + COST_DUMMY * reduction.dummies,
                  .doubtful = reduction.doubts};
  next.cost += premise->claim->role != ROLE_ASSUMPTION; // of two as short, the plainer bound
  // It takes an earlier step to make a branch dead.
  if (next.doubtful)
    next.cost += from->parent && !cites_same(from, &next) ? COST_DOUBT : 6 * COST_DOUBT;
  const Game *after = NULL;
  if (reduction.repeated || crowd) {
    if (premise->claim->flag) return;
    CallHybrid hybrid =
        crowd ? hybrid_over_users(forge, from->flat, crowd, &reduction, finder->index)
              : hybrid_over_calls(forge, from->flat, planted, &reduction, finder->index);
    if (!hybrid.draft) return;
    reduction.draft = hybrid.draft;
    after = hybrid.after;
    next.kind = STRIDE_HYBRID;
    next.cost += COST_HYBRID;
    next.hybrid.index = finder->index;
    next.hybrid.count =
        crowd ? crowd->count
              : make_expr(forge, (Expr){EXPR_CALLS, .type = &forge->integer,
                                        .routine = planted->oracles.items[reduction.repeated - 1]});
  }
  next.near = make_game(forge, reduction.draft, sides[premise->near]);
  next.far = make_game(forge, reduction.draft, sides[!premise->near]);

  const Expr *game = after ? make_game(forge, after, NULL) : next.far;
  if (premise->claim->flag && finder->claim->flag) {
    game = NULL;
  } else if (premise->claim->flag) {
    next.kind = STRIDE_UNWON;
    if (reduction.blind) next.near = NULL;
    const Game *unwon =
        reduction.blind
            ? NULL
            : simplest(forge,
                       make_game(forge, reduction.unwon, make_game(forge, premise->judged, NULL)),
                       NULL);
    if (unwon) game = next.far = make_game(forge, unwon, NULL);
  }
  add_station(finder, next, game);
}

static void add_reductions(Finder *finder, Station *from, const Premise *premise) {
  Forge *forge = forge_of(finder);
  const Station *end = other_end(finder, from);
  const Game *goal = end ? end->flat : NULL;
  Reductions found = find_reductions(forge, from->flat, premise, goal);
  EACH (i, found) add_reduction(finder, from, from->flat, NULL, found.items[i]);
  for (size_t i = 0; !from->inside && i < from->flat->setup.count; i++) {
    Crowd crowd = crowd_of(forge, from->flat, from->flat->setup.items[i]->target);
    found = crowd.planted ? find_reductions(forge, crowd.planted, premise, goal) : (Reductions){0};
    EACH (j, found)
      if (!found.items[j].repeated &&
          !nodes_have(list_game(forge, found.items[j].draft), crowd.chosen))
        add_reduction(finder, from, crowd.planted, &crowd, found.items[j]);
  }
  EACH (i, from->flat->setup)
    for (size_t home = 1; home <= from->flat->oracles.count; home++) {
      const Expr *field = from->flat->setup.items[i]->target, *fresh = NULL;
      const Game *planted =
          field->variable ? refreshed(forge, from->flat, field, home, &fresh) : NULL;
      found = planted ? find_reductions(forge, planted, premise, goal) : (Reductions){0};
      EACH (j, found) {
        if (nodes_have(list_game(forge, found.items[j].draft), fresh)) continue;
        found.items[j].repeated = home;
        add_reduction(finder, from, planted, NULL, found.items[j]);
      }
    }
}

static void add_idealizations(Finder *finder, Station *from) {
  Forge *forge = forge_of(finder);
  const Expr *point = NULL;
  if (from->inside && from->side == SIDE_LEFT) point = make_read(forge, from->inside->index);
  Idealizations found = find_idealizations(forge, from->flat, point);
  EACH (i, found) {
    const Idealization *step = &found.items[i];
    bool taken = false;
    for (const Station *before = from; before; before = before->parent)
      taken |= step->marked && before->subject && !strcmp(before->subject, step->subject) &&
               !strcmp(before->purpose, step->purpose);
    Station next = {step->marked ? STRIDE_FLAG : STRIDE_REWRITE, from, .purpose = step->purpose,
                    .subject = step->subject, .cost = step->marked ? COST_FLAG : COST_REWRITE};
    if (step->marked) next.cost += COST_ROUTINE * from->likeness.routines;
    const Expr *game = make_game(forge, step->next, NULL);
    if (step->marked) {
      next.near = make_game(forge, step->marked, NULL);
      next.far = game;
    }
    if (!taken) add_station(finder, next, game);
  }
}

static void expand(Finder *finder, Station *station) {
  station->expanded = true;
  finder->expanded++;
  EACH (i, finder->premises) {
    add_citation(finder, station, finder->premises.items[i]);
    add_reductions(finder, station, finder->premises.items[i]);
  }
  add_idealizations(finder, station);
}

static bool is_open(const Station *station) {
  return !station || (!station->failed && is_open(station->parent));
}

static size_t *gap_of(Finder *finder, Meeting meeting) {
  Arena *arena = forge_of(finder)->arena;
  void **slot = map_slot(arena, &finder->gaps, &meeting, sizeof meeting);
  if (*slot) return *slot;
  size_t *gap = *slot = NEW(arena, size_t);
  const Station *left = meeting.ends[0], *right = meeting.ends[1];
  if (left && right)
    *gap = unlikeness(&left->likeness, &right->likeness);
  else if (left && left->flat)
    *gap = UNLIKE_HEAVY * left->likeness.routines;
  return gap;
}

// The best meeting that the station is in, among those that are worth proposing if `proper`.
static size_t best_meeting(Finder *finder, Station *station, bool proper, Meeting *best) {
  size_t least = SIZE_MAX;
  for (size_t i = 0; i < (finder->claim->flag ? 1 : finder->stations.count); i++) {
    Station *other = finder->claim->flag ? NULL : finder->stations.items[i];
    if (other &&
        (other->side == station->side || other->inside != station->inside || !is_open(other)))
      continue;
    if (proper && (station->kind == STRIDE_REWRITE || (other && other->kind == STRIDE_REWRITE) ||
                   (!station->parent && (!other || !other->parent))))
      continue;
    Meeting meeting = {{NULL}};
    meeting.ends[station->side] = station;
    meeting.ends[!station->side] = other;
    size_t gap = *gap_of(finder, meeting);
    if (gap == SIZE_MAX) continue;
    size_t score = 2 * gap + station->cost + (other ? other->cost : 0);
    if (gap && other)
      score += COST_ROUTINE * (station->likeness.routines + other->likeness.routines);
    if (score >= least) continue;
    least = score;
    *best = meeting;
  }
  return least;
}

static bool has_expanded_twin(const Finder *finder, const Station *station) {
  EACH (i, finder->stations) {
    const Station *twin = finder->stations.items[i];
    if (twin->expanded && twin->side == station->side && twin->inside == station->inside &&
        twin->likeness.key == station->likeness.key && is_open(twin))
      return true;
  }
  return false;
}

static Station *next_to_expand(Finder *finder) {
  Station *best = NULL;
  size_t least = SIZE_MAX;
  EACH (i, finder->stations) {
    Station *station = finder->stations.items[i];
    if (station->expanded || !station->flat || !is_open(station) ||
        has_expanded_twin(finder, station))
      continue;
    size_t score = best_meeting(finder, station, false, &(Meeting){{NULL}});
    if (!station->parent) score = 0;
    if (best && score >= least) continue;
    least = score;
    best = station;
  }
  return best;
}

static bool pick_any_meeting(Finder *finder) {
  size_t least = SIZE_MAX;
  EACH (i, finder->stations) {
    Station *station = finder->stations.items[i];
    Meeting meeting;
    size_t score = station->side == SIDE_LEFT && is_open(station)
                       ? best_meeting(finder, station, true, &meeting)
                       : SIZE_MAX;
    if (score >= least) continue;
    least = score;
    finder->proposed = meeting;
  }
  return least != SIZE_MAX;
}

// Whether all that the halves cite holds. A station that cites what does not has failed.
static bool is_founded(const Finder *finder) {
  for (Side side = 0; side < 2; side++)
    for (Station *station = finder->proposed.ends[side]; station; station = station->parent) {
      if (!station->premise ||
          finder->librarian.holds(finder->librarian.data, station->premise->claim))
        continue;
      station->failed = true;
      return false;
    }
  return true;
}

static bool pick_meeting(Finder *finder) {
  while (pick_any_meeting(finder))
    if (is_founded(finder)) return true;
  return false;
}

// Whether further moves are unlikely to give a better proposal.
static bool looks_certain(Finder *finder) {
  for (Side side = 0; side < 2; side++)
    for (const Station *station = finder->proposed.ends[side]; station; station = station->parent)
      if (station->doubtful || station->kind == STRIDE_FLAG) return false;
  return !*gap_of(finder, finder->proposed);
}

bool finder_propose(Finder *finder, FoundProof *proposal) {
  bool picked = pick_meeting(finder);
  while (finder->expanded < MOST_EXPANDED && forge_of(finder)->work < FORGE_WORK &&
         (!picked || !looks_certain(finder))) {
    Station *station = next_to_expand(finder);
    if (!station) break;
    expand(finder, station);
    picked = pick_meeting(finder);
  }
  if (picked)
    *proposal = write_proof(forge_of(finder), finder->speller.module, finder->claim,
                            finder->proposed, &finder->stretches);
  return picked;
}

bool finder_proposed_loops(const Finder *finder) {
  const Station *station = finder->proposed.ends[SIDE_LEFT];
  while (station->parent) station = station->parent;
  return station->likeness.loops;
}

bool finder_needs_moves(Finder *finder) {
  Meeting ends = finder->proposed;
  for (Side side = 0; side < 2; side++)
    while (ends.ends[side] && ends.ends[side]->parent) ends.ends[side] = ends.ends[side]->parent;
  return ends.ends[SIDE_RIGHT] &&
         *gap_of(finder, finder->proposed)<UNLIKE_HEAVY && * gap_of(finder, ends)> UNLIKE_HEAVY;
}

void finder_reject(Finder *finder, size_t offset) {
  Station *blamed = NULL;
  for (size_t i = finder->stretches.count; i-- > 0 && offset < finder->stretches.items[i].end;)
    blamed = finder->stretches.items[i].station;
  // Every hop holds, and the bound is too large.
  for (Side side = 0; side < 2 && offset == SIZE_MAX; side++)
    for (Station *station = finder->proposed.ends[side]; station && !blamed;
         station = station->parent)
      if (station->kind == STRIDE_FLAG) blamed = station;
  if (!blamed) *gap_of(finder, finder->proposed) = SIZE_MAX;
  for (size_t i = 0; blamed && i < finder->stations.count; i++) {
    Station *station = finder->stations.items[i];
    station->failed |= station == blamed ||
                       (station->doubtful && blamed->doubtful && cites_same(station, blamed) &&
                        station->parent->likeness.key == blamed->parent->likeness.key);
  }
}

static void add_ends(Finder *finder, const Expr *const games[2], const Ladder *inside) {
  for (Side side = 0; side < (finder->claim->flag ? 1 : 2); side++)
    add_station(finder, (Station){STRIDE_START, .far = games[side], .side = side, .inside = inside},
                games[side]);
}

// Where the two ends differ in one int argument, that may be the index of a hybrid.
static void add_ladder(Finder *finder) {
  Forge *forge = forge_of(finder);
  const Expr *const *sides = finder->claim->sides;
  size_t place = SIZE_MAX, differences = 0;
  for (size_t i = 0; sides[0]->game == sides[1]->game && i < sides[0]->operands.count; i++)
    if (!expr_equal(sides[0]->operands.items[i], sides[1]->operands.items[i])) {
      place = i;
      differences++;
    }
  if (differences != 1 || sides[0]->operands.items[place]->type->kind != TYPE_INT) return;
  const Expr *low = sides[0]->operands.items[place];
  if (low->kind != EXPR_NUMBER || mpz_sgn(low->number)) return;
  Ladder *ladder = NEW(forge->arena, Ladder);
  *ladder = (Ladder){new_index(finder, "j"), .count = sides[1]->operands.items[place]};
  const Expr *index = make_read(forge, ladder->index), *games[2];
  for (Side side = 0; side < 2; side++) {
    Expr *game = arena_copy(forge->arena, sides[0], 1, sizeof(Expr));
    game->operands = (Exprs){0};
    EACH (i, sides[0]->operands)
      PUSH(forge->arena, game->operands,
           i == place ? make_op(forge, EXPR_ADD, index->type, index, make_int(forge, side))
                      : sides[0]->operands.items[i]);
    games[side] = game;
  }
  ladder->game = games[0];
  add_ends(finder, games, ladder);
}

static bool may_cite(const Claim *claim, const Claim *cited) {
  if (cited->kind < CLAIM_PERFECT) return false;
  return claim_is_asymptotic(claim) || !claim_is_asymptotic(cited);
}

Finder *finder_new(Arena *arena, const Module *module, const Claim *claim, Librarian librarian) {
  Finder *finder = NEW(arena, Finder);
  *finder = (Finder){{forge_new(arena), module}, .claim = claim, .librarian = librarian};
  for (size_t i = 0; i < claim->frame.input_count; i++)
    take_name(arena, &finder->names, claim->frame.variables.items[i]->name);
  finder->index = new_index(finder, "i");
  const Claims *claims = &module_program(module)->claims;
  // The latest first: a lemma saves the steps that it took.
  for (size_t i = claim->index; i-- > 0 && forge_of(finder)->work < FORGE_WORK / 2;) {
    const Claim *cited = claims->items[i];
    if (!may_cite(claim, cited) || module_claim(module, cited->name) != cited) continue;
    for (Side near = 0; near < (cited->flag ? 1 : 2); near++) {
      const Premise *premise = premise_new(forge_of(finder), cited, near);
      if (premise) PUSH(arena, finder->premises, premise);
    }
  }
  add_ends(finder, claim->sides, NULL);
  if (!claim->flag) add_ladder(finder);
  return finder;
}
