// Written proofs.
#include "games/check/checker.h"

#include "games/tree/walk.h"

// Where a chain of hops stands. After `via` it is one of two games.
typedef struct {
  const Expr *start, *game, *other;
} Route;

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

// The invariant of a relation, or its `rounds`.
static const Expr *check_invariant(Checker *checker, const Node *relation, bool rounds, Route chain,
                                   const Expr *right) {
  const Node *node = relation->items[rounds];
  if (!node || !chain.game || !right) return NULL;
  Place outer = checker->place;
  checker->place = (Place){.pure = "an invariant",
                           .logic = true,
                           .view = rounds ? SIDES_ROUNDS : SIDES_STATES,
                           .sides = {chain.game, right},
                           .other_left = chain.other,
                           .budget = outer.budget};
  const Expr *invariant = expect_type(checker, node, checker->module->boolean);
  checker->place = outer;
  return invariant;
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
  const Claim *cited = find_claim(checker, node);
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

static bool binds_slot(const Expr *expr) {
  return expr->kind == EXPR_COMPREHENSION || expr->kind == EXPR_EXISTS || expr->kind == EXPR_FORALL;
}

// The games of the cited claim, with its variables as given, or else as the citing claim has them.
static bool cited_games(Checker *checker, const Node *node, Step *step, const Expr *games[2]) {
  const Claim *cited = step->cited;
  size_t count = cited->frame.input_count;
  if (node->kind == NODE_CALL && node->count != count + 1)
    return report_error(checker, node->span, NULL, "`%s` has %zu variables, but gets %zu",
                        cited->name, count, node->count - 1);
  // Such a variable has its slot in the frame of the cited claim.
  if (expr_find(cited->sides[SIDE_LEFT], binds_slot) ||
      expr_find(cited->sides[SIDE_RIGHT], binds_slot))
    return report_error(checker, node->span, "move that argument into a fun",
                        "an argument of a game of `%s` binds a variable", cited->name);
  memcpy(games, cited->sides, sizeof cited->sides);
  checker->module->work += (count + 1) * cited->span.length;
  for (size_t i = 0; i < count; i++) {
    const Variable *variable = cited->frame.variables.items[i];
    Declared *same = find_variable(checker, variable->name);
    const Expr *value = NULL;
    if (node->kind == NODE_CALL)
      value = expect_type(checker, node->items[i + 1], variable->type);
    else if (same && same->variable.type == variable->type)
      value = read_variable(checker, same, node->span);
    else
      report_error(checker, node->span,
                   arena_format(checker->arena, "write `%s(...) via R`", cited->name),
                   "`%s` needs a value for `%s`", cited->name, variable->name);
    if (!small_enough_to_copy(checker, node->span, value) || checker->module->stopped) return false;
    PUSH(checker->arena, step->arguments, value);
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
  const Expr *before = chain->game, *games[2];
  chain->game = chain->other = NULL;
  step->kind = STEP_VIA;
  step->cited = find_cited(checker, name->kind == NODE_CALL ? name->items[0] : name);
  if (!step->cited || !cited_games(checker, name, step, games)) return;
  for (Side side = SIDE_LEFT; side <= SIDE_RIGHT; side++) {
    step->around[side] = check_game_expr(checker, reduction, games[side]);
    if (!check_same_oracles(checker, step->around[side], chain->start)) return;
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
  bool backwards = before && expr_equal(before, step->around[SIDE_RIGHT]);
  chain->game = step->around[!backwards];
  chain->other = step->around[backwards];
}

static void hybrid_step(Checker *checker, Step *step, const Node *node, Route *chain) {
  const Type *integer = checker->module->integer;
  size_t kept = checker->declared.count;
  step->kind = STEP_HYBRID;
  step->low = small_enough_to_copy(checker, node->items[1]->span,
                                   expect_type(checker, node->items[1], integer));
  step->high = small_enough_to_copy(checker, node->items[2]->span,
                                    expect_type(checker, node->items[2], integer));
  Declared *index = new_binding(checker, node->name, node->mark, integer);
  index->assigned = true;
  declare_local(checker, index);
  step->variable = &index->variable;
  step->game = check_game_expr(checker, node->items[0], NULL);
  if (!check_same_oracles(checker, step->game, chain->start)) step->game = NULL;
  if (step->game && !index->read)
    report_error(checker, step->game->span, NULL, "this game does not depend on `%s`", node->name);
  step->steps = check_steps(checker, node->items[3], (Route){chain->start, step->game, NULL});
  forget_locals(checker, kept);
  const Expr *variable = typed_variable(checker, node->mark, step->variable);
  if (step->game && step->low && step->high && variable) {
    const Expr *successor = typed_binary(checker, EXPR_ADD, node->mark, integer, variable,
                                         typed_integer(checker, node->mark, 1));
    step->first = expr_replace(checker->arena, step->game, variable, step->low);
    step->next = expr_replace(checker->arena, step->game, variable, successor);
    step->last = expr_replace(checker->arena, step->game, variable, step->high);
  }
  *chain = (Route){chain->start, step->last, NULL};
}

static void game_step(Checker *checker, Step *step, const Node *node, Route *chain) {
  const Node *reason = node->items[1];
  step->game = check_game_expr(checker, node->items[0], NULL);
  if (!check_same_oracles(checker, step->game, chain->start)) step->game = NULL;
  if (reason && reason->kind == NODE_UPTO) {
    step->kind = STEP_UPTO;
    step->flag = check_flag(checker, reason, *chain, step->game);
  }
  if (reason && (reason->kind == NODE_UPTO || reason->kind == NODE_INVARIANT)) {
    step->invariant = check_invariant(checker, reason, false, *chain, step->game);
    step->rounds = check_invariant(checker, reason, true, *chain, step->game);
  } else if (reason) {
    step->kind = STEP_LEMMA;
    step->cited = find_cited(checker, reason);
  }
  *chain = (Route){chain->start, step->game, NULL};
}

static Steps check_steps(Checker *checker, const Node *list, Route chain) {
  Steps steps = {0};
  EACH (i, *list) {
    const Node *node = list->items[i];
    Step *step = NEW(checker->arena, Step);
    *step = (Step){.kind = STEP_PERFECT, .span = node->span};
    if (!checker_enter(checker, node->span)) break;
    (node->kind == NODE_VIA      ? via_step
     : node->kind == NODE_HYBRID ? hybrid_step
                                 : game_step)(checker, step, node, &chain);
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
  } else if (node->kind == NODE_INVARIANT && node->items[1]) {
    report_error(checker, node->items[1]->span, "the loops of two runs are related `by invariant`",
                 "`rounds` is for a claim about two games");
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
  Route chain = {left, left, NULL};
  checker->place = (Place){.pure = "a step", .logic = true, .budget = left->game};
  proof->kind = node->kind == NODE_HOPS   ? PROOF_HOPS
                : node->kind == NODE_UPTO ? PROOF_UPTO
                                          : PROOF_INVARIANT;
  if (node->kind == NODE_UPTO) proof->flag = check_flag(checker, node, chain, right);
  if (node->kind == NODE_HOPS) {
    proof->steps = check_steps(checker, node, chain);
  } else {
    proof->invariant = check_invariant(checker, node, false, chain, right);
    proof->rounds = check_invariant(checker, node, true, chain, right);
  }
}
