// A chain of stations as `by hops`, with the games that it needs.
#include "prhl/search/reductions/plan.h"

#include <ctype.h>

typedef struct {
  Speller speller;
  const Claim *claim;
  Text games, proof;
  Map names; // of the drafts that have been written
  Map taken;
  Stretches *stretches;
  int depth;
  const Expr *at; // the game that the chain has reached, or NULL if that is only known in effect
} Scribe;

static void add_capitalized(Text *out, const char *name) {
  for (bool start = true; *name; start = *name == '_' || *name == '.', name++)
    if (*name != '_' && *name != '.')
      text_format(out, "%c", start && *name >= 'a' && *name <= 'z' ? toupper(*name) : *name);
}

// As `IndCpaFromDdh` or `IndCpaRepeat`, so that the proofs of two claims can stand in one file.
static const char *draft_name(Scribe *scribe, const Station *station, const Game *draft) {
  Arena *arena = scribe->speller.forge->arena;
  const char *name = map_get(&scribe->names, &draft, sizeof draft);
  if (name) return name;
  Text wanted = {.arena = arena};
  add_capitalized(&wanted, scribe->claim->name);
  if (!wanted.length || isdigit((unsigned char)wanted.data[0])) wanted.length = 0;
  bool after = station->near && draft != station->near->game;
  text_add(&wanted, station->premise ? (after ? "After" : "From") : (after ? "No" : ""));
  add_capitalized(&wanted, station->premise ? station->premise->claim->name : station->purpose);
  name = unused_name(&scribe->speller, &scribe->taken, text_string(&wanted));
  take_name(arena, &scribe->taken, name);
  *map_slot(arena, &scribe->names, &draft, sizeof draft) = arena_string(arena, name, strlen(name));
  spell_game(&scribe->games, &scribe->speller, draft, name);
  return name;
}

// With `index` for the index of the station's hybrid. `open` leaves off the innermost game.
static void write_game(Scribe *scribe, const Station *station, const Expr *game, const char *index,
                       bool open) {
  Text *out = &scribe->proof;
  if (game->game->name) {
    print_expr(out, game);
    return;
  }
  const Station *maker = station;
  while (maker->kind == STRIDE_CITE) maker = maker->parent;
  text_add(out, draft_name(scribe, maker, game->game));
  Nodes arguments = draft_arguments(scribe->speller.forge, game->game);
  EACH (i, arguments) {
    const Variable *variable = arguments.items[i]->variable;
    text_format(out, "%s%s", i ? ", " : "(",
                index && variable == station->hybrid.index ? index : variable->name);
  }
  bool inner = game->operands.count && !open;
  if (inner) text_add(out, arguments.count ? ", " : "(");
  if (inner) print_expr(out, game->operands.items[0]);
  if (inner || arguments.count) text_add(out, ")");
}

static void open_line(Scribe *scribe) { text_format(&scribe->proof, "%*s", 2 * scribe->depth, ""); }

static void close_line(Scribe *scribe, const char *ending, Station *blamed) {
  text_format(&scribe->proof, "%s\n", ending);
  PUSH(scribe->speller.forge->arena, *scribe->stretches, (Stretch){scribe->proof.length, blamed});
}

// `Game;`, `Game by upto bad;` or `Game by name;`
static void write_step(Scribe *scribe, Station *station, const Expr *game, const char *index,
                       const char *reason, Station *blamed) {
  if (reason || game != scribe->at) {
    open_line(scribe);
    write_game(scribe, station, game, index, false);
    if (reason) text_format(&scribe->proof, " by %s", reason);
    close_line(scribe, ";", blamed);
  }
  scribe->at = index ? NULL : game;
}

static const char *reason_for(const Scribe *scribe, const Station *station) {
  const Claim *cited = station->premise ? station->premise->claim : NULL;
  if (!cited) return "upto bad";
  if (station->kind != STRIDE_UNWON) return cited->name;
  return arena_format(scribe->proof.arena, "upto %s using %s", cited->flag, cited->name);
}

// The game that the chain from the station's end stands at, after its move.
static Station *last_written(Station *station) {
  return station->kind == STRIDE_REWRITE ? last_written(station->parent) : station;
}

static bool has_within(const Expr *game, const Expr *inner) {
  EACH (i, game->operands)
    if (has_within(game->operands.items[i], inner)) return true;
  return expr_equal(game, inner);
}

// From one of the station's games to the other. The hop to the first is `before`'s. A `via` would
// first try the side that the chain is at.
static void write_hop(Scribe *scribe, Station *station, const char *index, Station *before) {
  bool forward = station->side == SIDE_LEFT;
  const Expr *from = forward ? station->near : station->far;
  const Expr *to = forward ? station->far : station->near;
  if (!station->near) {
    Station *parent = last_written(station->parent);
    if (!forward) write_step(scribe, station, from, NULL, NULL, before);
    write_step(scribe, forward ? station : parent, forward ? to : parent->far, NULL,
               reason_for(scribe, station), station);
    return;
  }
  if ((station->kind == STRIDE_REDUCE || station->kind == STRIDE_HYBRID) && forward &&
      !station->premise->claim->frame.input_count && station->premise->near == SIDE_LEFT &&
      !(scribe->at && has_within(scribe->at, station->premise->claim->sides[SIDE_RIGHT]) &&
        !station->premise->claim->flag)) {
    open_line(scribe);
    text_format(&scribe->proof, "%s via ", reason_for(scribe, station));
    write_game(scribe, station, to, index, true);
    close_line(scribe, ";", station);
    scribe->at = to;
    return;
  }
  if (forward && index) scribe->at = from;
  write_step(scribe, station, from, forward ? NULL : index, NULL, before);
  write_step(scribe, station, to, index, reason_for(scribe, station), station);
}

static void open_hybrid(Scribe *scribe, const Station *station, Ladder ladder, const char *index) {
  open_line(scribe);
  text_add(&scribe->proof, "hybrid ");
  write_game(scribe, station, ladder.game, index, false);
  text_format(&scribe->proof, " for %s in 0..", ladder.index->name);
  print_expr(&scribe->proof, ladder.count);
  text_add(&scribe->proof, " {\n");
  scribe->depth++;
}

static void close_hybrid(Scribe *scribe, Station *blamed) {
  scribe->depth--;
  open_line(scribe);
  close_line(scribe, "}", blamed);
  scribe->at = NULL;
}

// From the right end, a hybrid counts down.
static void write_move(Scribe *scribe, Station *station, Station *before) {
  if (station->kind == STRIDE_REWRITE) return;
  if (station->kind != STRIDE_HYBRID) {
    write_hop(scribe, station, NULL, before);
    return;
  }
  Arena *arena = scribe->speller.forge->arena;
  Ladder ladder = station->hybrid;
  ladder.game = station->near;
  const char *index = ladder.index->name;
  if (station->side == SIDE_RIGHT)
    index = arena_format(arena, "%s - %s", expr_string(arena, ladder.count), index);
  open_hybrid(scribe, station, ladder, index);
  write_hop(scribe, station,
            station->side == SIDE_LEFT ? index : arena_format(arena, "%s - 1", index), station);
  close_hybrid(scribe, station);
}

static void write_left_half(Scribe *scribe, Station *station) {
  if (!station->parent) {
    scribe->at = station->far;
    return;
  }
  write_left_half(scribe, station->parent);
  write_move(scribe, station, station);
}

// Where the game after a flag is the other end all but in name, or has loops, that end takes its
// place. The flag of a collision is bounded in that game, which therefore stays.
static void take_short_cut(Station *station, const Station *other) {
  if (other && station->kind == STRIDE_FLAG && !other->parent &&
      strcmp(station->purpose, "Collision") != 0 &&
      (station->likeness.key == other->likeness.key || station->likeness.loops))
    station->far = other->far;
}

FoundProof write_proof(Forge *forge, const Module *module, const Claim *claim, Meeting meeting,
                       Stretches *stretches) {
  Scribe scribe = {{forge, module},         claim,
                   {.arena = forge->arena}, {.arena = forge->arena},
                   .stretches = stretches,  .depth = 1};
  Station *left = meeting.ends[SIDE_LEFT], *right = meeting.ends[SIDE_RIGHT], *before = NULL;
  stretches->count = 0;
  const Expr *fars[] = {left->far, right ? right->far : NULL};
  take_short_cut(left, right);
  if (right) take_short_cut(right, left);
  text_add(&scribe.proof, "by hops {\n");
  if (left->inside) open_hybrid(&scribe, left, *left->inside, NULL);
  write_left_half(&scribe, left);
  for (; right && right->parent; right = right->parent) {
    write_move(&scribe, right, before);
    if (right->kind != STRIDE_REWRITE) before = right;
  }
  if (left->inside) close_hybrid(&scribe, before);
  text_add(&scribe.proof, "}\n");
  for (Side side = 0; side < 2; side++)
    if (meeting.ends[side]) meeting.ends[side]->far = fars[side];
  // The last hop is left out, and so stands where the proof starts.
  PUSH(forge->arena, *stretches, (Stretch){0});
  memmove(stretches->items + 1, stretches->items, (stretches->count - 1) * sizeof(Stretch));
  stretches->items[0] = (Stretch){strlen("by hops {\n  ") + (left->inside != NULL), before};
  return (FoundProof){text_string(&scribe.games), text_string(&scribe.proof)};
}
