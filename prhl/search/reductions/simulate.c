// Writing a reduction: the game, with each use of a secret computed from the premise's oracles.
#include "prhl/search/reductions/moves.h"

enum { DEEPEST = 64 };

typedef struct {
  Forge *forge;
  const Fit *fit;
  const Expr *inner; // the premise's game
  Nodes secrets;
  size_t home;
  Block out, prologue;
  Exchanges answers;   // of the calls so far, on the way here
  Exchanges constants; // of those in the prologue
  Nodes passed;        // the variables that have a value here
  bool conditional;    // the expression at hand may not be evaluated
  size_t depth, calls, victories;
  const Expr *blamed;
  Reduction result;
} Simulator;

static const Expr *compute(Simulator *at, const Expr *expr);
static const Expr *compute_parts(Simulator *at, const Expr *expr);

static const Expr *compute_maybe(Simulator *at, const Expr *expr) {
  bool outer = at->conditional;
  at->conditional = true;
  const Expr *value = compute(at, expr);
  at->conditional = outer;
  return value;
}

static const Expr *instantiate(Forge *forge, Exchanges bound, const Expr *pattern) {
  Rewriter rewriter = exchanging(forge, bound);
  return rewrite_expr(&rewriter, pattern);
}

// The same expression over the variables of our game that have these names, or NULL.
static const Expr *translate(Simulator *at, const Routine *theirs, const Expr *expr) {
  const Routine *ours = at->fit->flat->oracles.items[at->home - 1];
  Nodes variables = variables_in(at->forge, expr);
  Exchanges exchanges = {0};
  EACH (i, variables) {
    const Expr *variable = variables.items[i],
               *twin = is_ours(variable->variable) ? NULL : variable;
    EACH (j, at->passed)
      if (!strcmp(at->passed.items[j]->variable->name, variable->variable->name) &&
          same_type(at->passed.items[j]->type, variable->type))
        twin = at->passed.items[j];
    EACH (j, theirs->frame.variables)
      if (theirs->frame.variables.items[j] == variable->variable)
        twin = make_read(at->forge, ours->frame.variables.items[j]);
    if (!twin) return NULL;
    PUSH(at->forge->arena, exchanges, (Exchange){variable, twin});
  }
  return instantiate(at->forge, exchanges, expr);
}

// What the game at the other end has where the far side uses this input; or NULL.
static const Expr *suggested_input(Simulator *at, const Service *service, size_t index) {
  Forge *forge = at->forge;
  if (!at->fit->goal || !at->home) return NULL;
  const Routine *theirs =
      game_oracle(at->fit->goal, at->fit->flat->oracles.items[at->home - 1]->name);
  Nodes nodes = {0}, values = {0};
  list_block(forge, theirs->body, &nodes);
  EACH (i, at->fit->premise->far_offers) {
    const Offer *offer = &at->fit->premise->far_offers.items[i];
    const Routine *oracle = offer->service->oracle;
    if (strcmp(oracle->name, service->oracle->name) != 0) continue;
    EACH (j, nodes) {
      Matching matching = {forge, .loose = true};
      if (!match(&matching, offer->pattern, nodes.items[j])) continue;
      const Expr *value =
          exchanged(matching.bound, make_read(forge, oracle->frame.variables.items[index]));
      if (value) nodes_add(forge, &values, value);
    }
  }
  return values.count ? translate(at, theirs, values.items[at->calls % values.count]) : NULL;
}

static const Expr *ignored_input(Simulator *at, const Service *service, size_t index) {
  const Type *type = service->oracle->frame.variables.items[index]->type;
  const Expr *suggested = suggested_input(at, service, index);
  const Expr *value = suggested ? compute(at, suggested) : NULL;
  at->result.suggested |= value != NULL;
  if (value || !type_is_finite(type)) return value;
  at->result.dummies++;
  return add_draw(at->forge, &at->out, "dummy", type, (Pedigree){.home = at->home});
}

// As `k`, or as `g_a_b` for a power.
static const char *name_for(Forge *forge, const Expr *value) {
  if (value->kind == EXPR_VARIABLE) return value->variable->name;
  if (value->kind == EXPR_GENERATOR) return "g";
  if (value->kind != EXPR_POWER && value->kind != EXPR_MULTIPLY) return NULL;
  const char *a = name_for(forge, value->operands.items[0]);
  const char *b = name_for(forge, value->operands.items[1]);
  return a && b ? arena_format(forge->arena, "%s_%s", a, b) : NULL;
}

static const Expr *answer_target(Simulator *at, const Service *service, Exchanges bound,
                                 const Expr *access) {
  Forge *forge = at->forge;
  Exprs parts = {0};
  for (size_t i = 0; access->type->kind == TYPE_TUPLE && i < access->type->parts.count; i++)
    PUSH(forge->arena, parts, answer_target(at, service, bound, make_part(forge, access, i)));
  if (parts.count) return make_tuple(forge, parts);
  const char *name = NULL;
  EACH (i, at->fit->premise->offers) {
    const Offer *offer = &at->fit->premise->offers.items[i];
    if (offer->access == access) name = name_for(forge, instantiate(forge, bound, offer->pattern));
  }
  return new_variable(forge,
                      name                              ? name
                      : access->type->kind == TYPE_BOOL ? "holds"
                                                        : "answer",
                      access->type, (Pedigree){.home = at->home});
}

static const Expr *make_call(Simulator *at, const Service *service, Exchanges bound) {
  Exprs operands = {0};
  PUSH(at->forge->arena, operands, at->inner);
  EACH (i, service->oracle->frame.variables) {
    const Expr *input =
        exchanged(bound, make_read(at->forge, service->oracle->frame.variables.items[i]));
    const Expr *value = input ? compute(at, input) : ignored_input(at, service, i);
    if (!value) return NULL;
    PUSH(at->forge->arena, operands, value);
  }
  return make_expr(at->forge, (Expr){EXPR_ORACLE, .type = service->oracle->result,
                                     .operands = operands, .routine = service->oracle});
}

// The answer to the call, which is made now unless it has been.
static const Expr *answer_of(Simulator *at, const Service *service, Exchanges bound,
                             const OwnCall *use) {
  Exchanges *answers = service->constant ? &at->constants : &at->answers;
  const Expr *known = use ? exchanged(*answers, use->name) : NULL;
  const Expr *call = known ? NULL : make_call(at, service, bound);
  if (call && !use) known = exchanged(*answers, call);
  if (known || !call) return known;
  if (at->conditional && !use && !service->constant) return call;
  const Expr *target = answer_target(at, service, bound, service->answer);
  add_assign(at->forge, service->constant ? &at->prologue : &at->out, target, call);
  PUSH(at->forge->arena, *answers, (Exchange){use ? use->name : call, target});
  at->calls += service->draws;
  return target;
}

static bool is_ready(const Simulator *at, Exchanges bound, const Expr *pattern) {
  Nodes variables = variables_in(at->forge, pattern);
  EACH (i, variables)
    if (!exchanged(bound, variables.items[i])) return false;
  return true;
}

// Where the guard is false, the reduction computes the value itself. If it cannot, the guard is
// hoped to hold.
static const Expr *take_offer(Simulator *at, const Offer *offer, Exchanges bound,
                              const OwnCall *use, const Expr *expr, const Expr *wish) {
  Forge *forge = at->forge;
  const Expr *guard = is_ready(at, bound, offer->guard) ? instantiate(forge, bound, offer->guard)
                                                        : make_bool(forge, true);
  if (wish) guard = make_test(forge, EXPR_AND, wish, guard);
  bool outer = at->conditional;
  const Expr *test = NULL, *otherwise = NULL;
  if (guard->kind != EXPR_BOOL) {
    at->conditional = true;
    otherwise = compute_parts(at, expr);
    test = otherwise ? compute(at, guard) : NULL;
    at->conditional = outer || test || offer->access != offer->service->answer;
  }
  const Expr *answer = test || !wish ? answer_of(at, offer->service, bound, use) : NULL;
  at->conditional = outer;
  if (!answer) return NULL;
  const Expr *value = exchange_one(forge, offer->access, offer->service->answer, answer);
  return test ? make_if(forge, test, value, otherwise) : value;
}

// A call of an abstract fun on a secret fits in all but one argument. It fits where that is equal.
static const Expr *match_if_equal(Matching *matching, const Expr *pattern, const Expr *expr) {
  if (pattern->kind != EXPR_CALL || pattern->routine != expr->routine) return NULL;
  const Expr *wish = NULL;
  EACH (i, pattern->operands) {
    if (match(matching, pattern->operands.items[i], expr->operands.items[i])) continue;
    const Expr *wanted = exchanged(matching->bound, pattern->operands.items[i]);
    if (wish || !wanted) return NULL;
    wish = make_test(matching->forge, EXPR_EQUAL, expr->operands.items[i], wanted);
  }
  return matching->touched ? wish : NULL;
}

static const Expr *try_offer(Simulator *at, const Offer *offer, const OwnCall *use,
                             const Expr *expr, bool exactly) {
  Matching matching = matching_from(at->forge, use ? use->bound : at->fit->secrets, false);
  const Expr *wish = exactly ? NULL : match_if_equal(&matching, offer->pattern, expr);
  if (exactly ? !match(&matching, offer->pattern, expr) : !wish) return NULL;
  size_t written = at->out.count, answered = at->answers.count;
  const Expr *value = take_offer(at, offer, matching.bound, use, expr, wish);
  if (value) return value;
  at->out.count = written;
  at->answers.count = answered;
  return NULL;
}

// In a game with nothing to win: a test that may win the premise.
static const Expr *compute_victory(Simulator *at, const Offer *offer, const Expr *test) {
  Forge *forge = at->forge;
  Matching matching = matching_from(forge, at->fit->secrets, false);
  if (prize_of_game(at->fit->flat) || !is_telling(forge, offer) ||
      !match(&matching, offer->pattern, test))
    return NULL;
  const Expr *call = make_call(at, offer->service, matching.bound);
  const Expr *value = call ? compute_parts(at, test) : NULL;
  if (!call || (!value && offer->guard->kind != EXPR_BOOL)) return NULL;
  at->victories++;
  at->result.blind |= !value;
  if (!at->fit->unwinnable) {
    add_stmt(forge, &at->out, (Stmt){STMT_EVALUATE, .value = call});
    return value ? value : make_bool(forge, false);
  }
  const Expr *wins = make_expr(forge, (Expr){EXPR_ORACLE, .type = test->type,
                                             .operands = call->operands, .routine = offer->judge});
  return make_test(forge, EXPR_AND, make_test(forge, EXPR_NOT, wins, NULL), value);
}

static const Expr *ask_oracles(Simulator *at, const Expr *expr, bool exactly) {
  const Expr *value = NULL;
  for (size_t i = 0; !value && i < at->fit->premise->offers.count; i++) {
    const Offer *offer = &at->fit->premise->offers.items[i];
    if (!offer->access && exactly) value = compute_victory(at, offer, expr);
    if (!offer->access || !same_type(offer->pattern->type, expr->type)) continue;
    if (!offer->service->draws && (offer->service->constant || is_telling(at->forge, offer) ||
                                   offer->pattern->kind == EXPR_APPLY))
      value = try_offer(at, offer, NULL, expr, exactly);
    for (size_t j = 0; !value && j < at->fit->uses.count; j++)
      if (at->fit->uses.items[j].service == offer->service)
        value = try_offer(at, offer, &at->fit->uses.items[j], expr, exactly);
  }
  return value;
}

// b^(x * y) from b^x, and b^(x + y) from b^x and b^y.
static const Expr *compute_power(Simulator *at, const Expr *expr) {
  Forge *forge = at->forge;
  const Expr *base = expr->operands.items[0], *exponent = expr->operands.items[1];
  if (exponent->kind == EXPR_ADD || exponent->kind == EXPR_SUBTRACT)
    return compute(
        at, make_op(forge, exponent->kind == EXPR_ADD ? EXPR_MULTIPLY : EXPR_DIVIDE, expr->type,
                    make_op(forge, EXPR_POWER, expr->type, base, exponent->operands.items[0]),
                    make_op(forge, EXPR_POWER, expr->type, base, exponent->operands.items[1])));
  Nodes factors = {0};
  list_chain(forge, exponent, EXPR_MULTIPLY, &factors);
  for (size_t i = 0; factors.count > 1 && i < factors.count; i++) {
    Nodes rest = {0};
    EACH (j, factors)
      if (j != i) PUSH(forge->arena, rest, factors.items[j]);
    const Expr *known = compute(at, factors.items[i]);
    const Expr *root =
        known ? compute(at, make_op(forge, EXPR_POWER, expr->type, base,
                                    join_chain(forge, EXPR_MULTIPLY, exponent->type, rest)))
              : NULL;
    if (root) return make_op(forge, EXPR_POWER, expr->type, root, known);
  }
  return NULL;
}

static const Expr *compute_regrouped(Simulator *at, const Expr *expr) {
  Nodes links = {0}, chains = shorter_chains(at->forge, expr, &links);
  EACH (i, chains) {
    const Expr *link = compute(at, links.items[i]);
    const Expr *rest = link ? compute(at, chains.items[i]) : NULL;
    if (rest) return make_op(at->forge, expr->kind, expr->type, rest, link);
  }
  return NULL;
}

// A branch that needs a secret is hoped to be dead.
static const Expr *compute_choice(Simulator *at, const Expr *expr) {
  const Expr *test = compute(at, expr->operands.items[0]);
  if (!test) return NULL;
  const Expr *yes = compute_maybe(at, expr->operands.items[1]);
  if (expr->kind != EXPR_IF) {
    at->result.doubts += !yes;
    return make_test(at->forge, expr->kind, test,
                     yes ? yes : make_bool(at->forge, expr->kind == EXPR_OR));
  }
  const Expr *no = compute_maybe(at, expr->operands.items[2]);
  at->result.doubts += !yes || !no;
  return yes && no ? make_if(at->forge, test, yes, no) : yes ? yes : no;
}

static const Expr *compute_parts(Simulator *at, const Expr *expr) {
  if (expr->variable && nodes_have(at->secrets, make_read(at->forge, expr->variable))) {
    at->blamed = make_read(at->forge, expr->variable);
    return NULL;
  }
  if (expr->kind == EXPR_IF || expr->kind == EXPR_AND || expr->kind == EXPR_OR)
    return compute_choice(at, expr);
  bool binds = expr->variable && expr->kind != EXPR_APPLY;
  Exprs operands = {0};
  EACH (i, expr->operands) {
    const Expr *operand = (binds ? compute_maybe : compute)(at, expr->operands.items[i]);
    if (!operand)
      return expr->kind == EXPR_POWER && expr->type->kind == TYPE_GROUP
                 ? compute_power(at, expr)
                 : compute_regrouped(at, expr);
    PUSH(at->forge->arena, operands, operand);
  }
  return make_over(at->forge, expr, operands);
}

static const Expr *compute(Simulator *at, const Expr *expr) {
  if (at->depth > DEEPEST || ++at->forge->work > FORGE_WORK) return NULL;
  at->depth++;
  const Expr *value = ask_oracles(at, expr, true);
  if (!value && expr->kind == EXPR_CALL) value = ask_oracles(at, expr, false);
  if (!value) value = compute_parts(at, expr);
  at->depth--;
  return value;
}

// Makes each call whose secrets and inputs are all there by now, so that every branch has it.
static void make_due_calls(Simulator *at) {
  EACH (i, at->fit->uses) {
    const OwnCall *use = &at->fit->uses.items[i];
    bool due = !exchanged(at->answers, use->name);
    for (size_t j = 0; due && j < use->bound.count; j++) {
      if (exchanged(at->fit->secrets, use->bound.items[j].from)) continue;
      Nodes needed = variables_in(at->forge, use->bound.items[j].to);
      EACH (k, needed)
        due &= !is_ours(needed.items[k]->variable) || nodes_have(at->passed, needed.items[k]);
    }
    if (due) answer_of(at, use->service, use->bound, use);
  }
}

static bool is_prize(const Stmt *stmt) {
  const Expr *target = stmt->target;
  return target && target->variable && pedigree(target->variable)->prize;
}

// Passes on each attempt to win that the test holds, where the rest of the test allows.
static void pass_on_victories(Simulator *at, const Expr *test, const Expr *guard) {
  Forge *forge = at->forge;
  if (test->kind == EXPR_NOT) pass_on_victories(at, test->operands.items[0], guard);
  // Where two results are equal, so may be what they were made from.
  const Expr *const *sides = test->operands.items;
  if (test->kind == EXPR_EQUAL && sides[0]->kind == EXPR_CALL &&
      sides[0]->routine == sides[1]->routine)
    EACH (i, sides[0]->operands)
      pass_on_victories(
          at,
          make_test(forge, EXPR_EQUAL, sides[0]->operands.items[i], sides[1]->operands.items[i]),
          make_bool(forge, true));
  for (size_t i = 0; (test->kind == EXPR_AND || test->kind == EXPR_OR) && i < 2; i++) {
    const Expr *before = i && test->kind == EXPR_AND ? test->operands.items[0] : NULL;
    pass_on_victories(at, test->operands.items[i],
                      before ? make_test(forge, EXPR_AND, guard, before) : guard);
  }
  EACH (i, at->fit->premise->offers) {
    const Offer *offer = &at->fit->premise->offers.items[i];
    Matching matching = matching_from(forge, at->fit->secrets, false);
    if (offer->access || !is_telling(forge, offer) || !match(&matching, offer->pattern, test))
      continue;
    Simulator trial = *at;
    trial.conditional = true;
    const Expr *call = make_call(&trial, offer->service, matching.bound);
    const Expr *when = compute(&trial, guard);
    if (!call) continue;
    trial.conditional = false;
    trial.result.doubts = at->result.doubts;
    *at = trial;
    Block passing = {0};
    add_stmt(forge, &passing, (Stmt){STMT_EVALUATE, .value = call});
    add_if(forge, &at->out, when && when->kind != EXPR_BOOL ? when : make_bool(forge, true),
           passing, (Block){0});
    at->victories++;
    return;
  }
}

static bool simulate_block(Simulator *at, Block block);

static bool simulate_inner(Simulator *at, const Stmt *around, Block block, Block *out) {
  Block outer = at->out;
  size_t answered = at->answers.count, passed = at->passed.count;
  if (around->variable) PUSH(at->forge->arena, at->passed, make_read(at->forge, around->variable));
  at->out = (Block){0};
  bool simulated = simulate_block(at, block);
  *out = at->out;
  at->out = outer;
  at->answers.count = answered;
  at->passed.count = passed;
  return simulated;
}

// Forgets the answers to calls whose arguments change.
static void forget_unsteady(Simulator *at) {
  EACH (i, at->answers)
    if (at->answers.items[i].from && !is_steady(at->answers.items[i].from))
      at->answers.items[i].from = NULL;
}

// Whether any statement within it sets the field to win; with `only`, whether it does nothing else.
static bool wins(const Stmt *stmt, bool only) {
  if (stmt->kind != STMT_IF) return is_prize(stmt);
  for (size_t i = 0; i < stmt->body.count + stmt->otherwise.count; i++)
    if (wins(i < stmt->body.count ? stmt->body.items[i]
                                  : stmt->otherwise.items[i - stmt->body.count],
             only) != only)
      return !only;
  return only;
}

static bool simulate_stmt(Simulator *at, const Stmt *source) {
  Forge *forge = at->forge;
  Stmt stmt = *source;
  if (at->fit->premise->claim->flag && wins(source, false)) {
    size_t victories = at->victories;
    pass_on_victories(at, stmt.value, make_bool(forge, true));
    if (is_prize(source) || (at->victories > victories && wins(source, true))) return true;
  }
  if (stmt.kind == STMT_WHILE || stmt.variable) forget_unsteady(at);
  for (size_t i = 0; i < STMT_EXPRS; i++) {
    const Expr **place = stmt_expr(&stmt, i);
    if (*place && !(*place = (stmt.kind == STMT_WHILE ? compute_maybe : compute)(at, *place)))
      return false;
  }
  bool body = simulate_inner(at, source, source->body, &stmt.body);
  bool otherwise = simulate_inner(at, source, source->otherwise, &stmt.otherwise);
  if (stmt.kind == STMT_IF && (body || otherwise)) {
    at->result.doubts += !body || !otherwise;
    add_if(forge, &at->out, body && otherwise ? stmt.value : make_bool(forge, body), stmt.body,
           stmt.otherwise);
  } else {
    add_stmt(forge, &at->out, stmt);
  }
  if (stmt.target ? !is_steady(stmt.target) : stmt.body.count > 0) forget_unsteady(at);
  return body || (stmt.kind == STMT_IF && otherwise);
}

static bool simulate_block(Simulator *at, Block block) {
  EACH (i, block) {
    const Stmt *stmt = block.items[i];
    const Expr *target = stmt->target ? target_root(stmt->target) : NULL;
    Nodes given = target ? variables_in(at->forge, target) : (Nodes){0};
    bool secret = given.count && nodes_have(at->secrets, given.items[0]);
    if (!secret && !simulate_stmt(at, stmt)) return false;
    EACH (j, given) nodes_add(at->forge, &at->passed, given.items[j]);
    if (secret) make_due_calls(at);
  }
  return true;
}

static void list_secrets(Simulator *at, Exchanges bound) {
  EACH (i, bound)
    if (is_random(bound.items[i].from)) nodes_add(at->forge, &at->secrets, bound.items[i].to);
}

Reduction simulate_around(Forge *forge, const Fit *fit, const Expr **blamed) {
  const Premise *premise = fit->premise;
  Type *type = NEW(forge->arena, Type);
  *type = (Type){TYPE_GAME, .game = premise->claim->sides[premise->near]->game};
  Simulator at = {forge, fit, new_variable(forge, "O", type, (Pedigree){.home = 0}),
                  .result = {premise, .secrets = fit->secrets}};
  list_secrets(&at, fit->secrets);
  EACH (i, fit->uses) list_secrets(&at, fit->uses.items[i].bound);
  Game *draft = game_copy(forge, fit->flat);
  PUSH(forge->arena, draft->fields, at.inner->variable);
  bool simulated = simulate_block(&at, fit->flat->setup);
  Block setup = at.out;
  for (at.home = 1; simulated && at.home <= draft->oracles.count; at.home++) {
    const Routine *oracle = draft->oracles.items[at.home - 1];
    size_t passed = at.passed.count;
    EACH (i, oracle->frame.variables)
      PUSH(forge->arena, at.passed, make_read(forge, oracle->frame.variables.items[i]));
    Block body = {0};
    at.calls = 0;
    simulated = simulate_inner(&at, &(Stmt){.kind = STMT_IF}, oracle->body, &body);
    game_set_part(forge, draft, at.home, body);
    at.passed.count = passed;
  }
  *blamed = at.blamed;
  if (!simulated || (premise->claim->flag && !at.victories)) return at.result;
  at.result.prologue = at.prologue.count;
  draft->setup = at.prologue;
  add_all(forge, &draft->setup, setup);
  at.result.draft = draft;
  return at.result;
}
