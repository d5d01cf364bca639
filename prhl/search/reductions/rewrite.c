// Going through the programs that search writes, and changing them.
#include "prhl/search/reductions/code.h"

const Expr **stmt_expr(Stmt *stmt, size_t index) {
  const Expr **places[STMT_EXPRS] = {&stmt->value, &stmt->excluded, &stmt->low, &stmt->high,
                                     &stmt->target};
  return places[index];
}

const Expr *rewrite_operands(const Rewriter *rewriter, const Expr *expr) {
  Exprs operands = {0};
  bool changed = false;
  EACH (i, expr->operands) {
    PUSH(rewriter->forge->arena, operands, rewrite_expr(rewriter, expr->operands.items[i]));
    changed |= operands.items[i] != expr->operands.items[i];
  }
  return changed ? make_over(rewriter->forge, expr, operands) : expr;
}

const Expr *rewrite_expr(const Rewriter *rewriter, const Expr *expr) {
  if (!expr) return NULL;
  rewriter->forge->work++;
  const Expr *replaced = rewriter->replace(rewriter->data, expr);
  return replaced ? replaced : rewrite_operands(rewriter, expr);
}

Block rewrite_block(const Rewriter *rewriter, Block block) {
  Block out = {0};
  EACH (i, block) {
    Stmt stmt = *block.items[i];
    for (size_t j = 0; j < STMT_EXPRS; j++)
      *stmt_expr(&stmt, j) = rewrite_expr(rewriter, *stmt_expr(&stmt, j));
    stmt.body = rewrite_block(rewriter, stmt.body);
    stmt.otherwise = rewrite_block(rewriter, stmt.otherwise);
    add_stmt(rewriter->forge, &out, stmt);
  }
  return out;
}

Block game_part(const Game *game, size_t home) {
  return home ? game->oracles.items[home - 1]->body : game->setup;
}

Game *game_copy(Forge *forge, const Game *game) {
  return arena_copy(forge->arena, game, 1, sizeof *game);
}

void game_set_part(Forge *forge, Game *game, size_t home, Block block) {
  if (!home) {
    game->setup = block;
    return;
  }
  Routine *oracle = arena_copy(forge->arena, game->oracles.items[home - 1], 1, sizeof *oracle);
  oracle->body = block;
  const Routine **oracles =
      arena_copy(forge->arena, game->oracles.items, game->oracles.count, sizeof oracle);
  oracles[home - 1] = oracle;
  game->oracles = (Routines){oracles, game->oracles.count, game->oracles.count};
}

Game *rewrite_game(const Rewriter *rewriter, const Game *game) {
  Game *copy = game_copy(rewriter->forge, game);
  for (size_t home = 0; home <= game->oracles.count; home++)
    game_set_part(rewriter->forge, copy, home, rewrite_block(rewriter, game_part(game, home)));
  return copy;
}

const Expr *exchanged(Exchanges exchanges, const Expr *from) {
  for (size_t i = exchanges.count; i-- > 0;)
    if (exchanges.items[i].from == from) return exchanges.items[i].to;
  return NULL;
}

typedef struct {
  Rewriter rewriter;
  Exchanges exchanges;
} Exchanging;

static const Expr *exchange(void *data, const Expr *expr) {
  const Exchanging *job = data;
  Forge *forge = job->rewriter.forge;
  const Expr *to = exchanged(job->exchanges, expr);
  if (to || expr->kind != EXPR_APPLY) return to;
  to = exchanged(job->exchanges, make_read(forge, expr->variable));
  return to ? make_apply(forge, to->variable, rewrite_expr(&job->rewriter, expr->operands.items[0]))
            : NULL;
}

Rewriter exchanging(Forge *forge, Exchanges exchanges) {
  Exchanging *job = NEW(forge->arena, Exchanging);
  *job = (Exchanging){{forge, exchange, job}, exchanges};
  return job->rewriter;
}

const Expr *exchange_one(Forge *forge, const Expr *expr, const Expr *from, const Expr *to) {
  Exchanging job = {{forge, exchange, &job}, {&(Exchange){from, to}, 1, 1}};
  return rewrite_expr(&job.rewriter, expr);
}

bool nodes_have(Nodes nodes, const Expr *expr) {
  EACH (i, nodes)
    if (nodes.items[i] == expr) return true;
  return false;
}

void nodes_add(Forge *forge, Nodes *nodes, const Expr *expr) {
  if (!nodes_have(*nodes, expr)) PUSH(forge->arena, *nodes, expr);
}

void list_nodes(Forge *forge, const Expr *expr, Nodes *nodes) {
  forge->work += 1 + nodes->count / 64;
  if (!expr || nodes_have(*nodes, expr)) return;
  EACH (i, expr->operands) list_nodes(forge, expr->operands.items[i], nodes);
  PUSH(forge->arena, *nodes, expr);
}

void list_block(Forge *forge, Block block, Nodes *nodes) {
  EACH (i, block) {
    Stmt stmt = *block.items[i];
    for (size_t j = 0; j < STMT_EXPRS; j++) list_nodes(forge, *stmt_expr(&stmt, j), nodes);
    list_block(forge, stmt.body, nodes);
    list_block(forge, stmt.otherwise, nodes);
  }
}

Nodes list_game(Forge *forge, const Game *game) {
  Nodes nodes = {0};
  for (size_t home = 0; home <= game->oracles.count; home++)
    list_block(forge, game_part(game, home), &nodes);
  return nodes;
}

Nodes variables_in(Forge *forge, const Expr *expr) {
  Nodes nodes = {0}, variables = {0};
  list_nodes(forge, expr, &nodes);
  EACH (i, nodes)
    if (nodes.items[i]->variable)
      nodes_add(forge, &variables, make_read(forge, nodes.items[i]->variable));
  return variables;
}

void list_chain(Forge *forge, const Expr *expr, ExprKind kind, Nodes *links) {
  if (expr->kind != kind) PUSH(forge->arena, *links, expr);
  for (size_t i = 0; expr->kind == kind && i < expr->operands.count; i++)
    list_chain(forge, expr->operands.items[i], kind, links);
}

Nodes shorter_chains(Forge *forge, const Expr *expr, Nodes *links) {
  enum { LONGEST = 5 };
  Nodes chains = {0};
  if (expr->kind == EXPR_XOR || expr->kind == EXPR_ADD || expr->kind == EXPR_MULTIPLY)
    list_chain(forge, expr, expr->kind, links);
  for (size_t i = 0; links->count > 2 && links->count <= LONGEST && i < links->count; i++) {
    const Expr *rest = NULL;
    EACH (j, *links)
      if (j != i)
        rest =
            rest ? make_op(forge, expr->kind, expr->type, rest, links->items[j]) : links->items[j];
    PUSH(forge->arena, chains, rest);
  }
  return chains;
}

const Expr *target_root(const Expr *target) {
  while (target->kind == EXPR_PART || target->kind == EXPR_INDEX)
    target = target->operands.items[0];
  return target;
}

const char *prize_of_game(const Game *flat) {
  EACH (i, flat->setup) {
    const Variable *field = flat->setup.items[i]->target->variable;
    if (field && pedigree(field)->prize) return field->name;
  }
  return NULL;
}

const Expr *make_game(Forge *forge, const Game *draft, const Expr *inner) {
  Expr *game = NEW(forge->arena, Expr);
  *game = (Expr){EXPR_GAME, .game = draft};
  if (inner) PUSH(forge->arena, game->operands, inner);
  return game;
}
