// Written proofs.
#include "games/check/checker.h"

#include "games/tree/walk.h"

// Where a chain of hops stands. After `via` it is one of two games.
typedef struct {
  const Expr *start, *game, *other;
  const char *won;     // the field of a Win claim, or NULL
  bool may_end, ended; // by a step that bounds the chance to win
} Route;

static void arrive(Route *chain, const Expr *game) {
  chain->game = game;
  chain->other = NULL;
}

static Steps check_steps(Checker *checker, const Node *list, Route chain);

static void check_mapping(Checker *checker, Proof *proof, const Node *node, Map *mapped) {
  const char *form = "write `right.k = left.k xor m;`";
  const Expr *cell = check_expr(checker, node->items[0], NULL);
  if (cell && cell->kind != EXPR_CELL)
    cell = report_error(checker, cell->span, form, "a whole cell stands left of `=`");
  const Expr *value = expect_type(checker, node->items[2], cell ? cell->type : NULL);
  if (!cell || !value) return;
  const char *name = expr_string(checker->arena, cell);
  if (proof->mappings.count && proof->mappings.items[0].cell->side != cell->side)
    report_error(checker, cell->span, form, "a bijection gives the cells of one side only");
  else if (name_get(mapped, name))
    report_error(checker, cell->span, NULL, "`%s` is given twice", name);
  name_set(checker->arena, mapped, name, cell);
  PUSH(checker->arena, proof->mappings, (Mapping){cell, value});
}

static const Expr *check_clause(Checker *checker, const Node *relation, RelationChild clause,
                                Route chain, const Expr *right) {
  const Node *node = relation->items[clause];
  if (!node || !chain.game || !right) return NULL;
  Place outer = checker->place;
  checker->place = (Place){.pure = "an invariant",
                           .logic = true,
                           .view = clause == CHILD_ROUNDS ? SIDES_ROUNDS : SIDES_STATES,
                           .sides = {chain.game, right},
                           .other_left = chain.other,
                           .budget = outer.budget};
  const Expr *invariant = expect_type(checker, node, checker->module->boolean);
  checker->place = outer;
  return invariant;
}

static bool reads_right(const Expr *expr) {
  return expr->kind == EXPR_STATE && expr->side == SIDE_RIGHT;
}

static void check_relation(Checker *checker, Step *step, const Node *relation, Route chain,
                           const Expr *right) {
  if (!relation) return;
  step->invariant = check_clause(checker, relation, CHILD_INVARIANT, chain, right);
  step->rounds = check_clause(checker, relation, CHILD_ROUNDS, chain, right);
  step->unless = check_clause(checker, relation, CHILD_UNLESS, chain, right);
  if (step->unless && (!chain.won || expr_find(step->unless, reads_right)))
    report_error(checker, step->unless->span, NULL,
                 "`unless` says when the `left` game of a `Win` claim can no longer be won");
}

static const char *check_flag(Checker *checker, const Node *node, Route chain, const Expr *right) {
  if (chain.game && right && !has_flag(checker, chain.game, node->name) &&
      !has_flag(checker, right, node->name) &&
      !(chain.other && has_flag(checker, chain.other, node->name)))
    report_error(checker, node->mark,
                 arena_format(checker->arena,
                              "declare `var %s = false;`, and set it where the games part",
                              node->name),
                 "neither game has a bool field `%s`", node->name);
  return node->name;
}

static const Claim *find_claim(Checker *checker, const Node *node) {
  const Scope *scope = checker->scope;
  if (node->kind == NODE_MEMBER) {
    const Symbol *owner = find_symbol(checker, node->items[0]);
    if (!owner) return NULL;
    scope = owner->import;
  }
  if (!scope || (node->kind != NODE_NAME && node->kind != NODE_MEMBER))
    return report_error(checker, node->span, NULL,
                        "the name of an assumption or a lemma is needed here");
  const Claim *cited = scope_claim(scope, node->name);
  if (!cited || cited->index >= checker->citable) {
    Spelling spelling = {.wanted = node->name};
    EACH (i, scope->claim_names) spelling_offer(&spelling, scope->claim_names.items[i]);
    return scope->incomplete
               ? NULL
               : report_error(
                     checker, node->span,
                     spelling_fix(checker, &spelling, "a proof cites only what stands above it"),
                     "there is no earlier assumption or lemma `%s`", node->name);
  }
  return cited->formula || cited->sides[SIDE_LEFT] ? cited : NULL;
}

static const Claim *find_cited(Checker *checker, const Node *node) {
  const Claim *cited = find_claim(checker, node->kind == NODE_CALL ? node->items[0] : node);
  if (!cited || claim_relates_games(cited)) return cited;
  return report_error(checker, node->span, NULL,
                      "`%s` does not relate two games, so no step can cite it", cited->name);
}

const Stmt *check_use(Checker *checker, const Node *node) {
  const Node *call = node->items[0], *name = call->kind == NODE_CALL ? call->items[0] : call;
  const Claim *own = checker->inductive;
  bool itself = own && own->name && name->kind == NODE_NAME &&
                !strcmp(own->name, full_name(checker, name->name));
  const Claim *cited = itself ? own : find_claim(checker, name);
  if (!cited) return NULL;
  if (cited->kind != CLAIM_HOLDS)
    return report_error(checker, name->span, NULL,
                        "`%s` relates two runs or games, but only a formula can be used here",
                        cited->name);
  size_t count = call == name ? 0 : cited->frame.input_count;
  if (call != name && call->count != count + 1)
    return report_error(checker, call->span, NULL, "`%s` has %zu variables, but gets %zu",
                        cited->name, count, call->count - 1);
  Stmt *stmt = NEW(checker->arena, Stmt);
  *stmt = (Stmt){.kind = STMT_USE, .span = node->span, .cited = cited};
  for (size_t i = 0; i < count; i++) {
    const Expr *argument =
        expect_type(checker, call->items[i + 1], cited->frame.variables.items[i]->type);
    if (!argument) return NULL;
    PUSH(checker->arena, stmt->arguments, argument);
  }
  return stmt;
}

// A copy whose bound variables have their slots in the frame at hand.
static const Expr *rebound(Checker *checker, const Expr *expr) {
  Expr *copy = arena_copy(checker->arena, expr, 1, sizeof *expr);
  copy->operands = (Exprs){0};
  EACH (i, expr->operands)
    PUSH(checker->arena, copy->operands, rebound(checker, expr->operands.items[i]));
  bool binds =
      expr->kind == EXPR_COMPREHENSION || expr->kind == EXPR_EXISTS || expr->kind == EXPR_FORALL;
  if (!binds || !copy->operands.items) return copy;
  const Variable *old = expr->variable;
  size_t kept = checker->declared.count;
  Node name = {.name = arena_format(checker->arena, "%s'%zu", old->name, kept), .mark = old->span};
  copy->variable = &declare_index(checker, &name, old->type, "it is bound")->variable;
  forget_locals(checker, kept);
  copy->operands.items[0] = expr_replace(checker->arena, copy->operands.items[0],
                                         typed_variable(checker, expr->span, old),
                                         typed_variable(checker, expr->span, copy->variable));
  return copy;
}

static bool check_values(Checker *checker, const Node *call, Step *step) {
  const Frame *frame = &step->cited->frame;
  if (call->count != frame->input_count + 1)
    return report_error(checker, call->span, NULL, "`%s` has %zu variables, but gets %zu",
                        step->cited->name, frame->input_count, call->count - 1);
  for (size_t i = 0; i < frame->input_count; i++) {
    const Expr *value = expect_type(checker, call->items[i + 1], frame->variables.items[i]->type);
    if (!value) return false;
    PUSH(checker->arena, step->arguments, value);
  }
  return true;
}

// `name` or `name(a, b)`
static void check_citation(Checker *checker, Step *step, const Node *node) {
  step->cited = find_cited(checker, node);
  if (step->cited && node->kind == NODE_CALL) check_values(checker, node, step);
}

static bool end_chain(Checker *checker, Span span, Route *chain, const char *what) {
  chain->ended = true;
  return chain->may_end ||
         report_error(checker, span,
                      chain->won
                          ? "put it after the hybrid"
                          : "a `Win` claim bounds the flag in `Game by upto bad using name;`",
                      "%s can only end the proof of a `Win` claim", what);
}

static bool cites_win(Checker *checker, const Step *step, Route *chain) {
  if (!step->cited || step->cited->kind != CLAIM_WIN) return false;
  end_chain(checker, step->span, chain, arena_format(checker->arena, "`%s`", step->cited->name));
  return true;
}

// A game on the way has the oracles of the first, and the field to win.
static bool fits_chain(Checker *checker, const Expr *game, const Route *chain) {
  return check_same_oracles(checker, game, chain->start) &&
         (!chain->won || chain->ended || check_winnable(checker, game->span, game, chain->won));
}

// The games of the cited claim, with its variables as given, or else as the citing claim has them.
static bool cited_games(Checker *checker, const Node *node, Step *step, const Expr *games[2]) {
  const Claim *cited = step->cited;
  size_t count = cited->frame.input_count;
  if (node->kind == NODE_CALL && !check_values(checker, node, step)) return false;
  for (size_t side = 0; side < 2; side++) games[side] = rebound(checker, cited->sides[side]);
  checker->module->work += (count + 1) * cited->span.length;
  for (size_t i = 0; i < count; i++) {
    const Variable *variable = cited->frame.variables.items[i];
    Declared *same = find_variable(checker, variable->name);
    const Expr *value = NULL;
    if (node->kind == NODE_CALL)
      value = step->arguments.items[i];
    else if (same && same->variable.type == variable->type)
      value = read_variable(checker, same, node->span);
    else
      report_error(checker, node->span,
                   arena_format(checker->arena, "write `%s(...) via R`", cited->name),
                   "`%s` needs a value for `%s`", cited->name, variable->name);
    if (!small_enough_to_copy(checker, node->span, value) || checker->module->stopped) return false;
    if (node->kind != NODE_CALL) PUSH(checker->arena, step->arguments, value);
    for (size_t side = 0; side < 2; side++)
      games[side] = expr_replace(checker->arena, games[side],
                                 typed_variable(checker, node->span, variable), value);
  }
  return true;
}

static const Expr *around(Checker *checker, const Node *reduction, const Expr *const games[2],
                          Side side) {
  const Expr *whole = check_game_expr(checker, reduction, games[side]);
  return whole ? expr_replace(checker->arena, whole, games[!side], games[side]) : NULL;
}

static void via_step(Checker *checker, Step *step, const Node *node, Route *chain) {
  const Node *name = node->items[0], *reduction = node->items[1];
  const Expr *games[2];
  Route before = *chain;
  arrive(chain, NULL);
  step->kind = STEP_VIA;
  step->cited = find_cited(checker, name);
  if (!step->cited || !cited_games(checker, name, step, games)) return;
  bool wins = cites_win(checker, step, chain);
  for (Side side = SIDE_LEFT; side <= SIDE_RIGHT; side++) {
    step->around[side] = check_game_expr(checker, reduction, games[side]);
    if (!fits_chain(checker, step->around[side], chain)) return;
  }
  if (node->items[2] && !wins)
    report_error(checker, node->items[2]->span,
                 "make that a step of its own: `R(G) by invariant e;`",
                 "only a `via` that cites a `Win` claim takes an invariant");
  if (wins) {
    check_relation(checker, step, node->items[2], before, step->around[SIDE_LEFT]);
    return;
  }
  // The game was written out, as either side of the claim.
  for (Side side = SIDE_LEFT; side <= SIDE_RIGHT && expr_equal(step->around[0], step->around[1]);
       side++)
    step->around[side] = around(checker, reduction, games, side);
  if (!step->around[0] || !step->around[1]) return;
  if (expr_equal(step->around[0], step->around[1]) && !expr_equal(games[0], games[1])) {
    report_error(checker, reduction->span, "leave off its last argument, the game",
                 "this is no reduction around the games of `%s`", step->cited->name);
    return;
  }
  bool backwards = before.game && expr_equal(before.game, step->around[SIDE_RIGHT]);
  chain->game = step->around[!backwards];
  chain->other = step->around[backwards];
}

static void indexed_step(Checker *checker, Step *step, const Node *node, Route *chain) {
  const Type *integer = checker->module->integer;
  size_t kept = checker->declared.count;
  bool guess = node->kind == NODE_GUESS;
  step->kind = guess ? STEP_GUESS : STEP_HYBRID;
  step->low = small_enough_to_copy(checker, node->items[1]->span,
                                   expect_type(checker, node->items[1], integer));
  step->high = small_enough_to_copy(checker, node->items[2]->span,
                                    expect_type(checker, node->items[2], integer));
  Declared *index = new_binding(checker, node->name, node->mark, integer);
  index->assigned = true;
  declare_local(checker, index);
  step->variable = &index->variable;
  step->game = check_game_expr(checker, node->items[0], NULL);
  if (!fits_chain(checker, step->game, chain)) step->game = NULL;
  if (step->game && !index->read)
    report_error(checker, step->game->span, NULL, "this game does not depend on `%s`", node->name);
  step->steps = check_steps(checker, node->items[3],
                            (Route){chain->start, step->game, .won = chain->won, .may_end = guess});
  forget_locals(checker, kept);
  const Expr *variable = typed_variable(checker, node->mark, step->variable);
  if (guess) {
    Stmt draw = {STMT_SAMPLE,      node->mark,         variable,
                 .low = step->low, .high = step->high, .name = node->name};
    PUSH(checker->arena, step->draw, arena_copy(checker->arena, &draw, 1, sizeof draw));
    if (end_chain(checker, node->mark, chain, "a guess"))
      check_relation(checker, step, node->items[4], *chain, step->game);
    return;
  }
  if (step->game && step->low && step->high && variable) {
    const Expr *successor = typed_binary(checker, EXPR_ADD, node->mark, integer, variable,
                                         typed_integer(checker, node->mark, 1));
    step->first = expr_replace(checker->arena, step->game, variable, step->low);
    step->next = expr_replace(checker->arena, step->game, variable, successor);
    step->last = expr_replace(checker->arena, step->game, variable, step->high);
  }
  arrive(chain, step->last);
}

static void check_using(Checker *checker, Step *step, const Node *node) {
  if (node) check_citation(checker, step, node);
  if (!node || !step->cited) return;
  if (step->cited->kind != CLAIM_WIN || strcmp(step->cited->flag, step->flag) != 0)
    report_error(checker, node->span, NULL, "`%s` is no claim about `Win(..., %s)`",
                 step->cited->name, step->flag);
}

static void game_step(Checker *checker, Step *step, const Node *node, Route *chain) {
  const Node *reason = node->items[1];
  step->game = check_game_expr(checker, node->items[0], NULL);
  if (reason && reason->kind != NODE_UPTO && reason->kind != NODE_INVARIANT) {
    step->kind = STEP_LEMMA;
    check_citation(checker, step, reason);
    cites_win(checker, step, chain);
  }
  if (!fits_chain(checker, step->game, chain)) step->game = NULL;
  if (reason && reason->kind == NODE_UPTO) {
    step->kind = STEP_UPTO;
    step->flag = check_flag(checker, reason, *chain, step->game);
    check_using(checker, step, reason->items[CHILD_USING]);
  }
  if (step->kind != STEP_LEMMA) check_relation(checker, step, reason, *chain, step->game);
  arrive(chain, step->game);
}

static Steps check_steps(Checker *checker, const Node *list, Route chain) {
  Steps steps = {0};
  EACH (i, *list) {
    const Node *node = list->items[i];
    Step *step = NEW(checker->arena, Step);
    *step = (Step){.kind = STEP_PERFECT, .span = node->span};
    if (chain.ended && chain.may_end)
      report_error(checker, node->span, "remove it",
                   "the step before this one has ended the proof");
    if (chain.ended || !checker_enter(checker, node->span)) break;
    (node->kind == NODE_VIA    ? via_step
     : node->kind == NODE_STEP ? game_step
                               : indexed_step)(checker, step, node, &chain);
    checker->module->depth--;
    PUSH(checker->arena, steps, step);
  }
  return steps;
}

static void check_bijection(Checker *checker, Claim *claim, const Node *node) {
  if (claim_relates_games(claim) || !claim->sides[SIDE_LEFT]) {
    report_error(checker, node->span,
                 claim_relates_games(claim)
                     ? "games are related `by invariant`, `by upto` or `by hops`"
                     : "leave the proof out, and the checker searches for one",
                 "a bijection proves `p ~ q`, or a comparison of two `Pr` or two `Mean`");
    return;
  }
  Map mapped = {0};
  checker->place = (Place){.pure = "a bijection",
                           .logic = true,
                           .view = SIDES_CELLS,
                           .sides = {claim->sides[0], claim->sides[1]}};
  EACH (i, *node) check_mapping(checker, &claim->proof, node->items[i], &mapped);
}

static void check_lemmas(Checker *checker, Claim *claim, const Node *node) {
  Proof *proof = &claim->proof;
  const Node *measure = node->items[0], *block = node->items[1];
  proof->kind = PROOF_LEMMAS;
  checker->place = (Place){.pure = "a proof", .logic = true};
  if (measure) proof->measure = expect_type(checker, measure, checker->module->integer);
  checker->inductive = measure ? claim : NULL;
  checker->in_proof = true;
  if (block) proof->body = check_block(checker, block);
}

static void check_proof_of_runs(Checker *checker, Claim *claim, const Node *node) {
  const Expr *const *sides = claim->sides;
  if (node->kind == NODE_LEMMAS) {
    check_lemmas(checker, claim, node);
  } else if (node->kind == NODE_TYPING && claim->secured) {
    claim->proof.kind = PROOF_TYPING;
  } else if (node->kind == NODE_INVARIANT &&
             (node->items[CHILD_ROUNDS] || node->items[CHILD_UNLESS])) {
    bool rounds = node->items[CHILD_ROUNDS];
    report_error(checker, node->items[rounds ? CHILD_ROUNDS : CHILD_UNLESS]->span,
                 "the loops of two runs are related `by invariant`",
                 "`%s` is for a claim about two games", rounds ? "rounds" : "unless");
  } else if (node->kind == NODE_INVARIANT && sides[SIDE_LEFT]) {
    claim->proof.kind = PROOF_INVARIANT;
    checker->place = (Place){.pure = "an invariant",
                             .logic = true,
                             .view = SIDES_LOCALS,
                             .sides = {sides[SIDE_LEFT], sides[SIDE_RIGHT]}};
    claim->proof.invariant = expect_type(checker, node->items[0], checker->module->boolean);
  } else {
    report_error(checker, node->span, NULL, "this kind of proof is for a claim %s",
                 node->kind == NODE_TYPING      ? "of `noninterference`"
                 : node->kind == NODE_INVARIANT ? "about two runs or two games"
                                                : "about two games");
  }
}

void check_proof(Checker *checker, Claim *claim, const Node *node) {
  Proof *proof = &claim->proof;
  *proof = (Proof){.kind = node->kind == NODE_BIJECTION ? PROOF_BIJECTION : PROOF_ENUMERATION,
                   .span = node->span};
  if (node->kind == NODE_BIJECTION) check_bijection(checker, claim, node);
  if (node->kind == NODE_BIJECTION || node->kind == NODE_ENUMERATION) return;
  if (!claim_relates_games(claim)) {
    check_proof_of_runs(checker, claim, node);
    return;
  }
  if (node->kind == NODE_LEMMAS || node->kind == NODE_TYPING) {
    report_error(checker, node->span, "games are related `by invariant`, `by upto` or `by hops`",
                 "this kind of proof is not for games");
    return;
  }
  const Expr *left = claim->sides[SIDE_LEFT], *right = claim->sides[SIDE_RIGHT];
  Route chain = {left, left, .won = claim->flag, .may_end = claim->kind == CLAIM_WIN};
  if (claim->kind == CLAIM_WIN && node->kind != NODE_HOPS &&
      (node->kind == NODE_UPTO || !node->items[CHILD_INVARIANT] || node->items[CHILD_UNLESS])) {
    report_error(checker, node->span, "write `by hops { Game by ...; }`",
                 "a `Win` claim has one game, and this kind of proof relates two");
    return;
  }
  checker->place = (Place){.pure = "a step", .logic = true, .budget = left->game};
  proof->kind = node->kind == NODE_HOPS   ? PROOF_HOPS
                : node->kind == NODE_UPTO ? PROOF_UPTO
                                          : PROOF_INVARIANT;
  if (node->kind == NODE_UPTO) proof->flag = check_flag(checker, node, chain, right);
  if (node->kind == NODE_HOPS) {
    proof->steps = check_steps(checker, node, chain);
    return;
  }
  Step *step = NEW(checker->arena, Step);
  *step = (Step){STEP_UPTO, node->span, right, .flag = proof->flag};
  check_relation(checker, step, node, chain, right);
  check_using(checker, step, node->items[CHILD_USING]);
  proof->invariant = step->invariant;
  proof->rounds = step->rounds;
  if (!step->cited) return;
  *proof = (Proof){.kind = PROOF_HOPS, .span = node->span};
  PUSH(checker->arena, proof->steps, step);
}
