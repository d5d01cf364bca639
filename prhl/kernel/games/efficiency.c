// Whether each loop of a reduction is bounded by a polynomial.
//
// Each variable gets a rank, above that of all that is ever assigned to it. Adding to a variable
// needs no rank above its own, but one above the loops around the addition. A value of finite rank
// is bounded by a polynomial; feedback, as in `x = x + x`, drives the rank up to WILD.
#define INSIDE_KERNEL
#include "prhl/kernel/games/distance.h"

#include "games/program.h"

enum { WILD = 64, SMALL_BITS = 32, SMALL_EXPONENT = 16 };

typedef struct {
  Store *store;
  Map ranks; // by variable, by routine for its result, and by body for the loops around its calls
  VECTOR(const Routine *) routines;
  VECTOR(const Game *) games;
  const Routine *routine;
  int loops; // the rank of those around the code at hand
  bool changed;
  const Stmt *unbounded;
} Ranking;

static int larger(int a, int b) { return a > b ? a : b; }

// -1 at first.
static int *rank_of(Ranking *ranking, const void *key) {
  int **slot = (int **)map_slot(&ranking->store->arena, &ranking->ranks, &key, sizeof key);
  if (!*slot) *slot = arena_copy(&ranking->store->arena, &(int){-1}, 1, sizeof(int));
  return *slot;
}

static void lift(Ranking *ranking, const void *key, int rank) {
  int *known = rank_of(ranking, key);
  if (rank > WILD) rank = WILD;
  ranking->changed |= rank > *known;
  *known = larger(*known, rank);
}

static void reach_routine(Ranking *ranking, const Routine *routine) {
  if (routine->measure)
    store_give_up(ranking->store, false,
                  "the reduction is not known to be efficient: %s is recursive", routine->name);
  if (*rank_of(ranking, &routine->body) < 0)
    PUSH(&ranking->store->arena, ranking->routines, routine);
  lift(ranking, &routine->body, ranking->loops);
}

static void reach_game(Ranking *ranking, const Game *game) {
  if (*rank_of(ranking, game) >= 0) return;
  lift(ranking, game, 0);
  PUSH(&ranking->store->arena, ranking->games, game);
  EACH (i, game->oracles) {
    const Routine *oracle = game->oracles.items[i];
    reach_routine(ranking, oracle);
    for (size_t j = 0; j < oracle->frame.input_count; j++)
      lift(ranking, oracle->frame.variables.items[j], WILD);
  }
}

static bool is_small(const Expr *expr, unsigned long most) {
  return expr->kind == EXPR_NUMBER && mpz_cmp_ui(expr->number, most) <= 0;
}

static bool has_magnitude(const Type *type) {
  return type_contains(type, TYPE_INT) || type_contains(type, TYPE_SET) ||
         type_contains(type, TYPE_MAP);
}

static int rank_expr(Ranking *ranking, const Expr *expr);

static int rank_values(Ranking *ranking, const Type *type) {
  if (type->kind == TYPE_BOOL) return 0;
  if (type->kind == TYPE_BITS) return is_small(type->size, SMALL_BITS) ? 0 : WILD;
  return type->kind == TYPE_MODULAR ? rank_expr(ranking, type->size) : WILD;
}

static int rank_operator(Ranking *ranking, const Expr *expr, int operands) {
  const Expr **parts = expr->operands.items;
  switch (expr->kind) {
  case EXPR_NUMBER: return mpz_sizeinbase(expr->number, 2) <= SMALL_BITS ? 0 : WILD;
  case EXPR_PARAM: return expr->param->prime ? WILD : 0;
  case EXPR_VARIABLE: return *rank_of(ranking, expr->variable);
  case EXPR_CALL: return expr->routine->abstract ? WILD : *rank_of(ranking, expr->routine);
  case EXPR_POWER: return is_small(parts[1], SMALL_EXPONENT) ? operands : WILD;
  case EXPR_CAST:
    return parts[0]->type == expr->type ? operands : rank_values(ranking, parts[0]->type);
  case EXPR_TYPE_CARD: return rank_values(ranking, expr->counted);
  case EXPR_ORACLE:
  case EXPR_APPLY: return WILD;
  default: return operands;
  }
}

static int rank_expr(Ranking *ranking, const Expr *expr) {
  if (!expr) return 0;
  store_spend(ranking->store, 1);
  if (type_contains(expr->type, TYPE_LIST) || expr->kind == EXPR_COMPREHENSION ||
      expr->kind == EXPR_EXISTS)
    store_give_up(ranking->store, false,
                  "the reduction is not known to be efficient: it has a list or a comprehension");
  int most = 0;
  if (expr->kind == EXPR_CALL) reach_routine(ranking, expr->routine);
  if (expr->kind == EXPR_GAME) reach_game(ranking, expr->game);
  EACH (i, expr->operands) {
    int rank = rank_expr(ranking, expr->operands.items[i]);
    if (expr->kind == EXPR_CALL) lift(ranking, expr->routine->frame.variables.items[i], rank + 1);
    if (expr->kind == EXPR_GAME) lift(ranking, expr->game->fields.items[i], rank + 1);
    most = expr->kind == EXPR_REMAINDER ? rank : larger(most, rank);
  }
  return has_magnitude(expr->type) ? larger(0, rank_operator(ranking, expr, most)) : 0;
}

static void assign(Ranking *ranking, const Expr *target, int rank) {
  if (target->kind == EXPR_VARIABLE) lift(ranking, target->variable, rank + 1);
  if (target->kind == EXPR_INDEX) { // a store adds a key
    rank_expr(ranking, target->operands.items[1]);
    rank = larger(rank, ranking->loops);
  }
  EACH (i, target->operands)
    if (!i || target->kind == EXPR_TUPLE) assign(ranking, target->operands.items[i], rank);
}

// For `variable + more`, the part `more`. Else NULL.
static const Expr *addition(const Expr *variable, const Expr *sum) {
  if (variable->kind != EXPR_VARIABLE || (sum->kind != EXPR_ADD && sum->kind != EXPR_SUBTRACT))
    return NULL;
  const Expr *first = sum->operands.items[0];
  bool same = first->kind == EXPR_VARIABLE && first->variable == variable->variable;
  return same ? sum->operands.items[1] : NULL;
}

static void rank_block(Ranking *ranking, Block block) {
  EACH (i, block) {
    const Stmt *stmt = block.items[i];
    int loops = ranking->loops, value = rank_expr(ranking, stmt->value);
    int range = larger(rank_expr(ranking, stmt->low), rank_expr(ranking, stmt->high));
    rank_expr(ranking, stmt->excluded);
    if (stmt->kind == STMT_ASSIGN) {
      const Expr *more = addition(stmt->target, stmt->value);
      assign(ranking, stmt->target, more ? larger(rank_expr(ranking, more), loops) : value);
    }
    if (stmt->kind == STMT_SAMPLE)
      assign(ranking, stmt->target, stmt->low || !has_magnitude(stmt->target->type) ? range : WILD);
    if (stmt->kind == STMT_RETURN && ranking->routine) lift(ranking, ranking->routine, value + 1);
    if ((stmt->kind == STMT_WHILE || stmt->kind == STMT_FOR_IN) && !ranking->unbounded)
      ranking->unbounded = stmt;
    if (stmt->kind == STMT_FOR) {
      lift(ranking, stmt->variable, range + 1);
      if (addition(stmt->low, stmt->high))
        range = rank_expr(ranking, addition(stmt->low, stmt->high));
      if (range >= WILD && !ranking->unbounded) ranking->unbounded = stmt;
      ranking->loops = larger(loops, range);
    }
    rank_block(ranking, stmt->body);
    rank_block(ranking, stmt->otherwise);
    ranking->loops = loops;
  }
}

static void reach_around(Ranking *ranking, Term game, const Hole *hole) {
  if (hole && !hole->count) return;
  reach_game(ranking, game_declared(game));
  for (size_t i = 1; i < game->count; i++) {
    const Variable *field = game_declared(game)->fields.items[i - 1];
    Hole rest = hole ? (Hole){hole->items + 1, hole->count - 1, 0} : (Hole){0};
    Term value = game->args[i];
    bool huge = term_is_constant(value) && !value->constant->fits;
    if (field->type->kind == TYPE_GAME)
      reach_around(ranking, value, hole && hole->items[0] == i ? &rest : NULL);
    else
      lift(ranking, field, !huge && term_is_polynomial(value) ? 0 : WILD);
  }
}

static void settle(Ranking *ranking) {
  while (ranking->changed && !ranking->unbounded) {
    ranking->changed = false;
    ranking->routine = NULL;
    ranking->loops = 0;
    EACH (i, ranking->games) rank_block(ranking, ranking->games.items[i]->setup);
    EACH (i, ranking->routines) {
      ranking->routine = ranking->routines.items[i];
      ranking->loops = *rank_of(ranking, &ranking->routine->body);
      rank_block(ranking, ranking->routine->body);
    }
  }
}

const Stmt *unbounded_loop(Store *store, const Routine *adversary) {
  Ranking ranking = {.store = store};
  reach_routine(&ranking, adversary);
  settle(&ranking);
  return ranking.unbounded;
}

void require_efficient(Term around, Hole hole) {
  Ranking ranking = {.store = term_store(around)};
  reach_around(&ranking, around, &hole);
  settle(&ranking);
  if (ranking.unbounded)
    store_give_up(
        ranking.store, false,
        "the reduction is not efficient: the loop on line %zu is not a `for` bounded by a "
        "polynomial in sizes and call counts",
        span_position(ranking.unbounded->span).line);
}
