// Simplifying a flat game in ways that a perfect hop can follow.
#include "prhl/search/reductions/code.h"

enum { MOST_ROUNDS = 12 };

typedef struct {
  Forge *forge;
  Nodes live; // nodes
} Liveness;

static bool target_is_live(const Liveness *liveness, const Expr *target) {
  for (size_t i = 0; target->kind == EXPR_TUPLE && i < target->operands.count; i++)
    if (target_is_live(liveness, target->operands.items[i])) return true;
  const Expr *root = target_root(target);
  return root->variable && (pedigree(root->variable)->prize || nodes_have(liveness->live, root));
}

// The statements that what is live so far depends on. What they read becomes live.
static Block keep_live(Liveness *liveness, Block block) {
  Forge *forge = liveness->forge;
  Block kept = {0};
  EACH (i, block) {
    Stmt stmt = *block.items[i];
    stmt.body = keep_live(liveness, stmt.body);
    stmt.otherwise = keep_live(liveness, stmt.otherwise);
    if (stmt.target ? !target_is_live(liveness, stmt.target)
                    : stmt.kind != STMT_RETURN && stmt.kind != STMT_ASSERT && !stmt.body.count &&
                          !stmt.otherwise.count)
      continue;
    size_t known = liveness->live.count;
    for (size_t j = 0; j < STMT_EXPRS; j++)
      list_nodes(forge, *stmt_expr(&stmt, j), &liveness->live);
    for (size_t j = known; j < liveness->live.count; j++)
      if (liveness->live.items[j]->kind == EXPR_APPLY)
        nodes_add(forge, &liveness->live, make_read(forge, liveness->live.items[j]->variable));
    if (stmt.kind == STMT_IF)
      add_if(forge, &kept, stmt.value, stmt.body, stmt.otherwise);
    else
      PUSH(forge->arena, kept,
           stmt.body.count ? arena_copy(forge->arena, &stmt, 1, sizeof stmt) : block.items[i]);
  }
  return kept;
}

static const Game *without_dead_code(Forge *forge, const Game *flat) {
  Liveness liveness = {.forge = forge};
  Game *kept = game_copy(forge, flat);
  for (size_t known = SIZE_MAX; known != liveness.live.count;) {
    known = liveness.live.count;
    for (size_t home = flat->oracles.count + 1; home-- > 0;)
      game_set_part(forge, kept, home, keep_live(&liveness, game_part(flat, home)));
  }
  return kept;
}

static bool used_whole(Block block, const Expr *drawn) {
  EACH (i, block)
    if (block.items[i]->value == drawn || used_whole(block.items[i]->body, drawn) ||
        used_whole(block.items[i]->otherwise, drawn))
      return true;
  return false;
}

// The nodes that have it as an operand; none if a statement uses it as it is.
static Nodes users_of(Forge *forge, const Game *flat, Nodes nodes, const Expr *drawn) {
  Nodes users = {0};
  for (size_t home = 0; home <= flat->oracles.count; home++)
    if (used_whole(game_part(flat, home), drawn)) return users;
  forge->work += nodes.count / 8;
  EACH (i, nodes)
    EACH (j, nodes.items[i]->operands)
      if (nodes.items[i]->operands.items[j] == drawn) nodes_add(forge, &users, nodes.items[i]);
  return users;
}

bool is_called_once(const Routine *oracle) {
  EACH (i, oracle->body) {
    const Expr *test = oracle->body.items[i]->value;
    if (oracle->body.items[i]->kind == STMT_ASSERT &&
        (test->kind == EXPR_NOT || test->kind == EXPR_EQUAL) &&
        test->operands.items[0]->kind == EXPR_VARIABLE && !is_steady(test->operands.items[0]))
      return true;
  }
  return false;
}

// Whether the value is uniform because of the drawn operand, and is one value as long as that is.
static bool is_masked(Forge *forge, const Game *flat, const Expr *value, const Expr *drawn) {
  const Expr *first = value->operands.items[0];
  if (value->kind == EXPR_POWER)
    return first->kind == EXPR_GENERATOR && drawn->type->kind == TYPE_MODULAR;
  bool group = value->type->kind == TYPE_GROUP;
  if (group ? value->kind != EXPR_MULTIPLY && value->kind != EXPR_DIVIDE
            : value->kind != EXPR_XOR && value->kind != EXPR_ADD && value->kind != EXPR_SUBTRACT)
    return false;
  Nodes others = variables_in(forge, value->operands.items[first == drawn]);
  const Pedigree *ours = pedigree(drawn->variable);
  EACH (i, others) {
    const Pedigree *theirs = pedigree(others.items[i]->variable);
    if (others.items[i] == drawn || (theirs->looped && !ours->looped)) return false;
    if (!ours->home &&
        (theirs->home ? !is_called_once(flat->oracles.items[theirs->home - 1]) : theirs->changes))
      return false;
  }
  return true;
}

static bool is_fixed_slice(Forge *forge, const Expr *expr) {
  return expr->kind == EXPR_SLICE && !variables_in(forge, expr->operands.items[1]).count;
}

// Draws the slices of a value that is only sliced, or what a pad that is used once has masked.
static const Game *redrawn(Forge *forge, const Game *flat) {
  Nodes nodes = list_game(forge, flat);
  EACH (i, nodes) {
    const Expr *drawn = nodes.items[i];
    Nodes users = is_uniform(drawn) ? users_of(forge, flat, nodes, drawn) : (Nodes){0};
    bool sliced = users.count;
    EACH (j, users) sliced &= is_fixed_slice(forge, users.items[j]);
    if (!sliced && (users.count != 1 || !is_masked(forge, flat, users.items[0], drawn))) continue;
    Block draws = {0};
    Exchanges exchanges = {0};
    EACH (j, users)
      PUSH(forge->arena, exchanges,
           (Exchange){users.items[j], add_draw(forge, &draws, drawn->variable->name,
                                               users.items[j]->type, (Pedigree){.home = 0})});
    Rewriter rewriter = exchanging(forge, exchanges);
    Game *draft = rewrite_game(&rewriter, flat);
    size_t home = pedigree(drawn->variable)->home;
    game_set_part(forge, draft, home, replace_stmt(forge, game_part(draft, home), drawn, draws));
    return draft;
  }
  return NULL;
}

// The map of `if x not in T { y <$ Y; T[x] = y; }`, or NULL.
static const Expr *filled_lazily(const Stmt *stmt) {
  if (stmt->kind != STMT_IF || stmt->otherwise.count || stmt->value->kind != EXPR_NOT ||
      !stmt->body.count)
    return NULL;
  const Expr *test = stmt->value->operands.items[0];
  const Stmt *last = stmt->body.items[stmt->body.count - 1];
  if (test->kind != EXPR_IN || last->kind != STMT_ASSIGN || last->target->kind != EXPR_INDEX ||
      last->target->operands.items[0] != test->operands.items[1] ||
      last->target->operands.items[1] != test->operands.items[0])
    return NULL;
  Exprs parts = last->value->kind == EXPR_TUPLE ? last->value->operands
                                                : (Exprs){(const Expr *[]){last->value}, 1, 1};
  EACH (i, parts)
    if (parts.count + 1 != stmt->body.count || parts.items[i] != stmt->body.items[i]->target ||
        !is_uniform(parts.items[i]))
      return NULL;
  return test->operands.items[1];
}

// Sets `*plain` to false if anything else writes the map.
static Block without_filling(Forge *forge, Block block, const Expr *map, bool *plain) {
  Block out = {0};
  EACH (i, block) {
    Stmt stmt = *block.items[i];
    if (filled_lazily(&stmt) == map) continue;
    *plain &= !stmt.target || target_root(stmt.target) != map;
    stmt.body = without_filling(forge, stmt.body, map, plain);
    stmt.otherwise = without_filling(forge, stmt.otherwise, map, plain);
    add_stmt(forge, &out, stmt);
  }
  return out;
}

// A random function for a map that is only filled lazily and read.
static const Game *with_function(Forge *forge, const Game *flat) {
  EACH (i, flat->setup) {
    const Expr *map = flat->setup.items[i]->target;
    if (map->type->kind != TYPE_MAP || is_steady(map)) continue;
    Game *draft = game_copy(forge, flat);
    bool plain = true;
    for (size_t home = 1; home <= flat->oracles.count; home++)
      game_set_part(forge, draft, home, without_filling(forge, game_part(flat, home), map, &plain));
    const Type *type =
        new_type(forge, TYPE_FUNCTION, map->type->parts.items[0], map->type->parts.items[1]);
    const Expr *function =
        add_draw(forge, &draft->setup, map->variable->name, type, (Pedigree){.home = 0});
    Nodes users = users_of(forge, draft, list_game(forge, draft), map);
    Exchanges exchanges = {0};
    EACH (j, users) {
      plain &= users.items[j]->kind == EXPR_INDEX;
      if (plain)
        PUSH(forge->arena, exchanges,
             (Exchange){users.items[j],
                        make_apply(forge, function->variable, users.items[j]->operands.items[1])});
    }
    Rewriter rewriter = exchanging(forge, exchanges);
    if (plain && users.count) return rewrite_game(&rewriter, draft);
  }
  return NULL;
}

const Game *simplest(Forge *forge, const Expr *game, const char *won) {
  const Game *flat = flatten(forge, game, won);
  for (size_t round = 0; flat; round++) {
    flat = without_dead_code(forge, flat);
    const Game *draft = round < MOST_ROUNDS ? redrawn(forge, flat) : NULL;
    if (!draft && round < MOST_ROUNDS) draft = with_function(forge, flat);
    // A second round finds the fields that no longer change.
    if (!draft && round) return flat;
    flat = flatten(forge, make_game(forge, draft ? draft : flat, NULL), won);
  }
  return NULL;
}
