// Reading a cited game as a list of what its oracles can compute.
#include "prhl/search/reductions/moves.h"

typedef struct {
  Forge *forge;
  const Service *service;
  Offers *offers;
} Reading;

static const Expr *both(Forge *forge, const Expr *a, const Expr *b, bool truth) {
  return make_test(forge, EXPR_AND, a, truth ? b : make_test(forge, EXPR_NOT, b, NULL));
}

static void read_answer(const Reading *reading, const Expr *value, const Expr *access,
                        const Expr *guard) {
  Forge *forge = reading->forge;
  const Expr *const *parts = value->operands.items;
  if (value->kind == EXPR_TUPLE) {
    EACH (i, value->operands) read_answer(reading, parts[i], make_part(forge, access, i), guard);
  } else if (value->kind == EXPR_SOME) {
    read_answer(reading, parts[0], make_op(forge, EXPR_VALUE, parts[0]->type, access, NULL), guard);
  } else if (value->kind == EXPR_NOT) {
    read_answer(reading, parts[0], make_test(forge, EXPR_NOT, access, NULL), guard);
  } else if (value->kind == EXPR_IF) {
    for (size_t i = 1; i < 3; i++)
      read_answer(reading, parts[i], access, both(forge, guard, parts[0], i == 1));
  } else if (value->operands.count || is_random(value)) {
    PUSH(forge->arena, *reading->offers, (Offer){reading->service, value, access, guard, NULL});
    for (size_t i = 0; (value->kind == EXPR_AND || value->kind == EXPR_OR) && i < 2; i++)
      read_answer(reading, parts[i], access,
                  both(forge, guard, parts[!i], value->kind == EXPR_AND));
  }
}

// Each test on the way to winning that a reduction could aim at.
static void read_victory(const Reading *reading, const Expr *test, const Expr *guard) {
  Forge *forge = reading->forge;
  const Expr *const *parts = test->operands.items;
  for (size_t i = 0; (test->kind == EXPR_AND || test->kind == EXPR_OR) && i < 2; i++)
    read_victory(reading, parts[i],
                 test->kind == EXPR_AND ? both(forge, guard, parts[!i], true) : guard);
  if (test->kind == EXPR_AND || test->kind == EXPR_OR || !is_steady(test) || !test->operands.count)
    return;
  PUSH(forge->arena, *reading->offers, (Offer){reading->service, test, .guard = guard});
  // Where f(z) == f(x) wins, so does z == x.
  Nodes variables = variables_in(forge, test);
  EACH (i, variables)
    EACH (j, variables) {
      const Expr *input = variables.items[i], *secret = variables.items[j];
      const Expr *guess = make_test(forge, EXPR_EQUAL, input, secret);
      if (pedigree(input->variable)->input && is_random(secret) &&
          same_type(input->type, secret->type) &&
          exchange_one(forge, test, input, secret) == make_bool(forge, true))
        PUSH(forge->arena, *reading->offers, (Offer){reading->service, guess, .guard = guard});
    }
}

static void read_block(const Reading *reading, Block block, const Expr *guard) {
  Forge *forge = reading->forge;
  EACH (i, block) {
    const Stmt *stmt = block.items[i];
    if (stmt->kind == STMT_RETURN)
      read_answer(reading, stmt->value, reading->service->answer, guard);
    if (stmt->target && stmt->target->variable && pedigree(stmt->target->variable)->prize)
      read_victory(reading, both(forge, guard, stmt->value, true), make_bool(forge, true));
    if (stmt->kind != STMT_IF) continue;
    read_block(reading, stmt->body, both(forge, guard, stmt->value, true));
    read_block(reading, stmt->otherwise, both(forge, guard, stmt->value, false));
  }
}

static bool is_constant(const Routine *oracle) {
  return !oracle->frame.input_count && oracle->body.count == 1 &&
         oracle->body.items[0]->kind == STMT_RETURN && is_steady(oracle->body.items[0]->value);
}

static Offers read_game(Forge *forge, const Game *flat, const Game *other) {
  Offers offers = {0};
  EACH (i, flat->oracles) {
    const Routine *oracle = flat->oracles.items[i];
    Service *service = NEW(forge->arena, Service);
    *service =
        (Service){oracle, new_variable(forge, "answer", oracle->result, (Pedigree){.home = 0}),
                  .constant = is_constant(oracle) && is_constant(game_oracle(other, oracle->name)),
                  .single = is_called_once(oracle)};
    Nodes nodes = {0};
    list_block(forge, oracle->body, &nodes);
    EACH (j, nodes)
      service->draws |= is_random(nodes.items[j]) && pedigree(nodes.items[j]->variable)->home;
    read_block(&(Reading){forge, service, &offers}, oracle->body, make_bool(forge, true));
  }
  return offers;
}

static const Game *with_judges(Forge *forge, const Game *flat, Offers offers) {
  Game *judged = game_copy(forge, flat);
  EACH (i, offers) {
    if (offers.items[i].access) continue;
    Routine *judge = arena_copy(forge->arena, offers.items[i].service->oracle, 1, sizeof *judge);
    judge->name = arena_format(forge->arena, "judge %zu", i);
    judge->result = &forge->boolean;
    judge->body = (Block){0};
    add_stmt(forge, &judge->body, (Stmt){STMT_RETURN, .value = offers.items[i].guard});
    PUSH(forge->arena, judged->oracles, judge);
    offers.items[i].judge = judge;
  }
  return judged;
}

const Expr *premise_side(Forge *forge, const Reduction *reduction, Side side) {
  const Claim *claim = reduction->premise->claim;
  const Expr *game = claim->sides[side];
  for (size_t i = 0; i < claim->frame.input_count; i++) {
    const Expr *variable = make_read(forge, claim->frame.variables.items[i]);
    const Expr *value = exchanged(reduction->secrets, variable);
    Nodes read = value ? variables_in(forge, value) : (Nodes){0};
    EACH (j, read)
      if (is_ours(read.items[j]->variable)) return NULL;
    if (!value) return NULL;
    game = expr_replace(forge->arena, game, variable, value);
  }
  return game;
}

const Premise *premise_new(Forge *forge, const Claim *claim, Side near) {
  const Game *flat = simplest(forge, claim->sides[near], claim->flag);
  const Game *far = claim->flag ? flat : simplest(forge, claim->sides[!near], NULL);
  if (!flat || !far) return NULL;
  Premise *premise = NEW(forge->arena, Premise);
  *premise = (Premise){claim,
                       near,
                       flat,
                       NULL,
                       likeness_of(forge, flat).key,
                       read_game(forge, flat, far),
                       read_game(forge, far, flat)};
  premise->judged = with_judges(forge, flat, premise->offers);
  return premise;
}

bool is_telling(Forge *forge, const Offer *offer) {
  const Expr *pattern = offer->pattern;
  if (pattern->kind == EXPR_POWER && pattern->operands.items[0]->kind == EXPR_GENERATOR)
    pattern = pattern->operands.items[1];
  if (is_uniform(pattern) || pattern->kind == EXPR_APPLY || !is_steady(pattern)) return false;
  Nodes nodes = {0};
  list_nodes(forge, pattern, &nodes);
  EACH (i, nodes)
    if (is_random(nodes.items[i]) || nodes.items[i]->kind == EXPR_CALL) return true;
  return false;
}
