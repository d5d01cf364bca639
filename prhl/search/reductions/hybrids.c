// Using a premise once for each call of an oracle.
#include "prhl/search/reductions/moves.h"

// The value of our set-up that the near side has under this name, or NULL.
static const Expr *shared_secret(const Reduction *reduction, const Expr *variable) {
  EACH (i, reduction->secrets) {
    const Exchange *pair = &reduction->secrets.items[i];
    if (is_random(pair->from) && !pedigree(pair->to->variable)->home &&
        !strcmp(pair->from->variable->name, variable->variable->name) &&
        same_type(pair->from->type, variable->type))
      return pair->to;
  }
  return NULL;
}

// The far side, with the secrets that last from call to call as its arguments.
static const Expr *far_side_for_one_call(Forge *forge, const Reduction *reduction) {
  const Premise *premise = reduction->premise;
  const Game *far = flatten(forge, premise_side(forge, reduction, !premise->near), NULL);
  if (!far) return NULL;
  Game *draft = game_copy(forge, far);
  Expr *game = NEW(forge->arena, Expr);
  *game = (Expr){EXPR_GAME, .game = draft};
  draft->setup = (Block){0};
  EACH (i, far->setup) {
    Nodes given = variables_in(forge, far->setup.items[i]->target);
    size_t shared = draft->fields.count;
    EACH (j, given) {
      const Expr *ours = shared_secret(reduction, given.items[j]);
      if (!ours) continue;
      PUSH(forge->arena, draft->fields, given.items[j]->variable);
      PUSH(forge->arena, game->operands, ours);
    }
    if (shared == draft->fields.count) PUSH(forge->arena, draft->setup, far->setup.items[i]);
  }
  return game;
}

static const Game *counting_calls(Forge *forge, const Game *flat, size_t home,
                                  const Variable *index, const Block bodies[3]) {
  Game *draft = game_copy(forge, flat);
  const Expr *count = new_variable(forge, "count", &forge->integer, (Pedigree){.changes = true});
  const Expr *one = make_int(forge, 1), *before = make_read(forge, index);
  add_assign(forge, &draft->setup, count, make_int(forge, 0));
  Block body = {0}, later = {0};
  add_assign(forge, &body, count, make_op(forge, EXPR_ADD, count->type, count, one));
  add_if(forge, &later,
         make_test(forge, EXPR_EQUAL, count, make_op(forge, EXPR_ADD, count->type, before, one)),
         bodies[1], bodies[2]);
  add_if(forge, &body, make_test(forge, EXPR_LESS_EQUAL, count, before), bodies[0], later);
  game_set_part(forge, draft, home, body);
  return draft;
}

CallHybrid plant_in_hybrid(Forge *forge, const Game *after, const Game *hybrid,
                           const Reduction *reduction) {
  const char *won = prize_of_game(after);
  const Game *goal = simplest(forge, make_game(forge, after, NULL), won);
  const Game *flat = simplest(forge, make_game(forge, hybrid, NULL), won);
  Reductions found =
      flat && goal ? find_reductions(forge, flat, reduction->premise, goal) : (Reductions){0};
  EACH (i, found)
    if (!found.items[i].repeated && found.items[i].site == reduction->site &&
        (reduction->doubts || !found.items[i].doubts))
      return (CallHybrid){after, found.items[i].draft};
  return (CallHybrid){0};
}

CallHybrid hybrid_over_calls(Forge *forge, const Game *flat, const Game *planted,
                             const Reduction *reduction, const Variable *index) {
  size_t home = reduction->repeated;
  const Game *around = reduction->draft;
  const Expr *far = far_side_for_one_call(forge, reduction);
  if (!far) return (CallHybrid){0};
  Block bodies[] = {{0}, game_part(planted, home), game_part(flat, home)};
  add_assign(forge, &bodies[0], make_read(forge, around->fields.items[0]), far);
  add_all(forge, &bodies[0], (Block){around->setup.items, reduction->prologue, 0});
  add_all(forge, &bodies[0], game_part(around, home));
  Game *after = game_copy(forge, flat);
  game_set_part(forge, after, home, bodies[0]);

  return plant_in_hybrid(forge, after, counting_calls(forge, flat, home, index, bodies), reduction);
}

// Up to the first assignment to the field, which `*assigned` tells of.
static Block read_anew(const Rewriter *rewriter, Block block, const Expr *field, bool *assigned) {
  Block out = {0};
  EACH (i, block) {
    Stmt stmt = *block.items[i];
    for (size_t j = 0; !*assigned && j + 1 < STMT_EXPRS; j++)
      *stmt_expr(&stmt, j) = rewrite_expr(rewriter, *stmt_expr(&stmt, j));
    *assigned |= stmt.target == field;
    bool otherwise = *assigned;
    stmt.body = read_anew(rewriter, stmt.body, field, assigned);
    stmt.otherwise = read_anew(rewriter, stmt.otherwise, field, &otherwise);
    *assigned |= otherwise;
    add_stmt(rewriter->forge, &out, stmt);
  }
  return out;
}

const Game *refreshed(Forge *forge, const Game *flat, const Expr *field, size_t home,
                      const Expr **fresh) {
  const Pedigree *facts = pedigree(field->variable);
  if (!facts->changes || facts->home || !is_uniform(facts->origin->value)) return NULL;
  Block body = {0};
  *fresh = add_draw(forge, &body, "fresh", field->type, (Pedigree){.home = home});
  Exchanges exchanges = {0};
  PUSH(forge->arena, exchanges, (Exchange){field, *fresh});
  Rewriter rewriter = exchanging(forge, exchanges);
  bool assigned = false;
  add_all(forge, &body, read_anew(&rewriter, game_part(flat, home), field, &assigned));
  Game *draft = game_copy(forge, flat);
  game_set_part(forge, draft, home, body);
  return assigned ? draft : NULL;
}
