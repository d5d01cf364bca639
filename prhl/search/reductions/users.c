// Using a premise once for each entry of a table of secrets.
#include "prhl/search/reductions/moves.h"

// The n of `assert user < n`, or NULL.
static const Expr *asserted_count(Forge *forge, Block body, const Expr *user) {
  Nodes tests = {0};
  EACH (i, body)
    if (body.items[i]->kind == STMT_ASSERT)
      list_chain(forge, body.items[i]->value, EXPR_AND, &tests);
  EACH (i, tests) {
    if (tests.items[i]->kind != EXPR_LESS || tests.items[i]->operands.items[0] != user) continue;
    const Expr *count = tests.items[i]->operands.items[1];
    if (!variables_in(forge, count).count) return count;
  }
  return NULL;
}

static void set_origins(Forge *forge, Block block, Nodes copies) {
  EACH (i, block) {
    const Stmt *stmt = block.items[i];
    Nodes given = stmt->target ? variables_in(forge, target_root(stmt->target)) : (Nodes){0};
    EACH (j, given)
      if (nodes_have(copies, given.items[j])) ((Pedigree *)given.items[j]->variable)->origin = stmt;
    set_origins(forge, stmt->body, copies);
    set_origins(forge, stmt->otherwise, copies);
  }
}

// The body with `to` for `from`, and so with new variables for what it draws.
static Block exchanged_body(Forge *forge, Block body, const Expr *from, const Expr *to) {
  Nodes nodes = {0}, copies = {0};
  list_block(forge, body, &nodes);
  Exchanges exchanges = {0};
  PUSH(forge->arena, exchanges, (Exchange){from, to});
  EACH (i, nodes) {
    const Expr *node = nodes.items[i];
    if (!is_random(node) || !pedigree(node->variable)->home) continue;
    PUSH(forge->arena, copies,
         new_variable(forge, node->variable->name, node->type, *pedigree(node->variable)));
    PUSH(forge->arena, exchanges, (Exchange){node, copies.items[copies.count - 1]});
  }
  Rewriter rewriter = exchanging(forge, exchanges);
  Block copy = rewrite_block(&rewriter, body);
  set_origins(forge, copy, copies);
  return copy;
}

Crowd crowd_of(Forge *forge, const Game *flat, const Expr *field) {
  if (field->type->kind != TYPE_FUNCTION || field->type->parts.items[0]->kind != TYPE_INT)
    return (Crowd){0};
  Game *planted = game_copy(forge, flat);
  Crowd crowd = {field, NULL, NEW_ARRAY(forge->arena, const Expr *, flat->oracles.count + 1),
                 add_draw(forge, &planted->setup, "chosen", field->type->parts.items[1],
                          (Pedigree){.once = true}),
                 planted};
  for (size_t home = 0; home <= flat->oracles.count; home++) {
    Block body = game_part(flat, home);
    Nodes nodes = {0};
    list_block(forge, body, &nodes);
    EACH (i, nodes) {
      if (nodes.items[i]->kind != EXPR_APPLY || nodes.items[i]->variable != field->variable)
        continue;
      const Expr *user = nodes.items[i]->operands.items[0];
      crowd.count = asserted_count(forge, body, user);
      if (crowd.users[home] || !crowd.count || user->kind != EXPR_VARIABLE ||
          !pedigree(user->variable)->input)
        return (Crowd){0};
      crowd.users[home] = user;
      game_set_part(forge, planted, home,
                    exchanged_body(forge, body, nodes.items[i], crowd.chosen));
    }
  }
  return crowd.count ? crowd : (Crowd){0};
}

typedef struct {
  Rewriter rewriter;
  const Expr *user;
  Exchanges tables; // for each secret of the far side, all users'
} Spreading;

static const Expr *spread(void *data, const Expr *expr) {
  const Spreading *job = data;
  Forge *forge = job->rewriter.forge;
  const Expr *table =
      expr->variable ? exchanged(job->tables, make_read(forge, expr->variable)) : NULL;
  if (!table) return NULL;
  Exprs point = {0};
  PUSH(forge->arena, point, job->user);
  EACH (i, expr->operands)
    PUSH(forge->arena, point, rewrite_expr(&job->rewriter, expr->operands.items[i]));
  return make_apply(forge, table->variable, make_tuple(forge, point));
}

// The far side for one user, whose arguments are the user and tables. Adds those to the set-up.
static const Game *far_side_for_user(Forge *forge, const Crowd *crowd, const Reduction *reduction,
                                     Block *setup) {
  const Game *far =
      simplest(forge, premise_side(forge, reduction, !reduction->premise->near), NULL);
  if (!far) return NULL;
  const Type *integer = &forge->integer;
  Spreading job = {{forge, spread, &job},
                   .user = new_variable(forge, "user", integer, (Pedigree){.home = 0})};
  Variables arguments = {0};
  PUSH(forge->arena, arguments, job.user->variable);
  EACH (i, far->setup) {
    const Expr *secret = far->setup.items[i]->target, *table = NULL;
    if (!is_uniform(secret)) return NULL;
    const Type *type = secret->type;
    if (type->kind == TYPE_FUNCTION)
      type =
          new_type(forge, TYPE_FUNCTION, new_type(forge, TYPE_TUPLE, integer, type->parts.items[0]),
                   type->parts.items[1]);
    else
      type = new_type(forge, TYPE_FUNCTION, integer, type);
    EACH (j, reduction->secrets)
      if (same_type(type, crowd->table->type) && reduction->secrets.items[j].to == crowd->chosen &&
          !strcmp(reduction->secrets.items[j].from->variable->name, secret->variable->name))
        table = crowd->table;
    if (!table) table = add_draw(forge, setup, secret->variable->name, type, (Pedigree){.home = 0});
    PUSH(forge->arena, job.tables, (Exchange){secret, table});
    PUSH(forge->arena, arguments, table->variable);
  }
  Game *draft = rewrite_game(&job.rewriter, far);
  draft->setup = (Block){0};
  draft->fields = arguments;
  return draft;
}

CallHybrid hybrid_over_users(Forge *forge, const Game *flat, const Crowd *crowd,
                             const Reduction *reduction, const Variable *index) {
  Game *after = game_copy(forge, crowd->planted);
  const Game *far = far_side_for_user(forge, crowd, reduction, &after->setup),
             *around = reduction->draft;
  if (!far) return (CallHybrid){0};
  Game *hybrid = game_copy(forge, after);
  for (size_t home = 1; home <= flat->oracles.count; home++) {
    const Expr *user = crowd->users[home], *before = make_read(forge, index);
    if (!user) continue;
    Expr *game = NEW(forge->arena, Expr);
    *game = (Expr){EXPR_GAME, .game = far};
    EACH (i, far->fields)
      PUSH(forge->arena, game->operands, i ? make_read(forge, far->fields.items[i]) : user);
    Block ideal = {0}, later = {0}, body = {0};
    add_assign(forge, &ideal, make_read(forge, around->fields.items[0]), game);
    add_all(forge, &ideal, (Block){around->setup.items, reduction->prologue, 0});
    add_all(forge, &ideal, game_part(around, home));
    add_if(forge, &later, make_test(forge, EXPR_EQUAL, user, before),
           game_part(crowd->planted, home), game_part(flat, home));
    add_if(forge, &body, make_test(forge, EXPR_LESS, user, before), ideal, later);
    game_set_part(forge, after, home, ideal);
    game_set_part(forge, hybrid, home, body);
  }
  return plant_in_hybrid(forge, after, hybrid, reduction);
}
