// Claims: lemmas, axioms and assumptions.
#include "games/check/checker.h"

bool claim_relates_games(const Claim *claim) {
  return claim->kind == CLAIM_PERFECT || claim->kind == CLAIM_ADVANTAGE ||
         claim->kind == CLAIM_COMPUTATIONAL || claim->kind == CLAIM_WIN;
}

static const Node *head(const Node *node) {
  return node->kind == NODE_CALL ? node->items[0] : node;
}

bool names_game(Checker *checker, const Node *node) {
  const Symbol *symbol = peek_symbol(checker, head(node));
  return symbol && symbol->declaration->node->kind == NODE_GAME;
}

const Expr *check_game_expr(Checker *checker, const Node *node, const Expr *hole) {
  const Node *name = head(node);
  if (!names_symbol(checker, name))
    return report_error(checker, node->span, missing_game_fix(checker, name),
                        "a game is needed here");
  checker->wanted = WANTS_GAME;
  const Symbol *symbol = find_symbol(checker, name);
  checker->wanted = WANTS_VALUE;
  if (!symbol) return NULL;
  if (symbol->kind != SYMBOL_GAME)
    return report_error(checker, name->span, NULL, "`%s` is %s, but a game is needed here",
                        symbol->name, symbol_noun(symbol));
  Place outer = checker->place;
  checker->place = (Place){.pure = "the arguments of a game",
                           .logic = true,
                           .names_games = true,
                           .budget = outer.budget};
  const Expr *game = check_instance(checker, node, symbol, hole);
  checker->place = outer;
  return game;
}

bool check_same_oracles(Checker *checker, const Expr *game, const Expr *other) {
  return game && other && game_offers(checker, game->span, game->game, other->game) &&
         game_offers(checker, game->span, other->game, game->game);
}

static bool relate_games(Checker *checker, Claim *claim, ClaimKind kind, const Node *left,
                         const Node *right) {
  claim->kind = kind;
  claim->sides[SIDE_LEFT] = check_game_expr(checker, left, NULL);
  claim->sides[SIDE_RIGHT] = check_game_expr(checker, right, NULL);
  return check_same_oracles(checker, claim->sides[SIDE_RIGHT], claim->sides[SIDE_LEFT]);
}

static bool is_advantage(Checker *checker, const Node *node) {
  const Node *name = head(node);
  return node->kind == NODE_CALL && name->kind == NODE_NAME && !strcmp(name->name, "Adv") &&
         !scope_symbol(checker->scope, "Adv");
}

static bool bound_advantage(Checker *checker, Claim *claim, const Node *node, size_t side) {
  const Node *games = node->items[side], *bound = node->items[!side];
  bool zero = node->token == TOKEN_EQUAL && bound->kind == NODE_NUMBER && !mpz_sgn(bound->number);
  if (games->count != 3 ||
      !(zero || node->token == (side ? TOKEN_GREATER_EQUAL : TOKEN_LESS_EQUAL)))
    return report_error(
        checker, node->span,
        "for a lower bound, write an adversary A and compare `Pr[A(G0)] - Pr[A(G1)]`",
        "an advantage is claimed as `Adv(G0, G1) <= bound`");
  if (!relate_games(checker, claim, CLAIM_ADVANTAGE, games->items[1], games->items[2]))
    return false;
  checker->place =
      (Place){.pure = "a bound", .logic = true, .budget = claim->sides[SIDE_LEFT]->game};
  claim->formula = expect_type(checker, bound, checker->module->rational);
  return claim->formula;
}

// A word of the language, unless the user has given it a meaning.
static bool is_word(const Checker *checker, const Node *node, const char *word) {
  return node->kind == NODE_NAME && !strcmp(node->name, word) &&
         !scope_symbol(checker->scope, word) && !find_variable(checker, word);
}

static bool is_win(const Checker *checker, const Node *node) {
  return node->kind == NODE_CALL && is_word(checker, node->items[0], "Win");
}

static bool states_win(const Checker *checker, const Node *formula) {
  return is_win(checker, formula) ||
         (formula->kind == NODE_BINARY &&
          (is_win(checker, formula->items[0]) || is_win(checker, formula->items[1])));
}

bool check_winnable(Checker *checker, Span span, const Expr *game, const char *flag) {
  Spelling spelling = {.wanted = flag};
  checker->module->work += game->game->fields.count;
  EACH (i, game->game->fields) {
    const Variable *field = game->game->fields.items[i];
    if (!field->type) return false;
    if (field->type->kind != TYPE_BOOL) continue;
    if (!strcmp(field->name, flag)) return true;
    spelling_offer(&spelling, field->name);
  }
  const char *fix = has_flag(checker, game, flag)
                        ? "the field of a game inside it does not count"
                        : arena_format(checker->arena, "declare `var %s = false;`", flag);
  return report_error(checker, span, spelling_fix(checker, &spelling, fix),
                      "`%s` has no bool field `%s` to win", game->game->name, flag);
}

// What is left of a sum without its `negligible`: NULL if nothing.
static const Node *without_negligible(const Checker *checker, const Node *bound) {
  if (is_word(checker, bound, "negligible")) return NULL;
  for (size_t side = 0; bound->kind == NODE_BINARY && bound->token == TOKEN_PLUS && side < 2;
       side++)
    if (is_word(checker, bound->items[side], "negligible")) return bound->items[!side];
  return bound;
}

static bool state_win(Checker *checker, Claim *claim, const Node *formula) {
  bool compares = formula->kind == NODE_BINARY;
  size_t side = compares && !is_win(checker, formula->items[0]);
  const Node *win = compares ? formula->items[side] : formula;
  const Node *bound = compares ? formula->items[!side] : formula;
  bool zero =
      formula->token == TOKEN_EQUAL && bound->kind == NODE_NUMBER && !mpz_sgn(bound->number);
  if (!compares || win->count != 3 || win->items[2]->kind != NODE_NAME || is_win(checker, bound) ||
      !(zero || formula->token == (side ? TOKEN_GREATER_EQUAL : TOKEN_LESS_EQUAL)))
    return report_error(checker, formula->span,
                        "`won` is a bool field of G, and the bound may end in `negligible`",
                        "a chance to win is claimed as `Win(G, won) <= bound`");
  const Expr *game = check_game_expr(checker, win->items[1], NULL);
  claim->kind = CLAIM_WIN;
  claim->flag = win->items[2]->name;
  if (!game || !check_winnable(checker, win->items[2]->span, game, claim->flag)) return false;
  claim->sides[SIDE_LEFT] = claim->sides[SIDE_RIGHT] = game;
  const Node *rest = without_negligible(checker, bound);
  claim->negligible = rest != bound;
  checker->place = (Place){.pure = "a bound", .logic = true, .budget = game->game};
  claim->formula = rest ? expect_type(checker, rest, checker->module->rational) : NULL;
  return !rest || claim->formula;
}

static bool state_formula(Checker *checker, Claim *claim, const Node *node) {
  for (size_t side = 0; node->kind == NODE_BINARY && side < 2; side++)
    if (is_advantage(checker, node->items[side]))
      return bound_advantage(checker, claim, node, side);
  checker->place = (Place){.logic = true, .masses = true};
  const Expr *formula = check_expr(checker, node, NULL);
  if (formula && formula->type != checker->module->boolean)
    return report_error(checker, node->span, "compare it with something",
                        "a claim is true or false, but this is %s",
                        type_phrase(checker, formula->type));
  claim->formula = formula;
  if (!formula || formula->operands.count != 2) return formula;
  const Expr *const *operands = formula->operands.items;
  if (operands[0]->kind == operands[1]->kind &&
      (operands[0]->kind == EXPR_PR || operands[0]->kind == EXPR_MEAN))
    memcpy(claim->sides, operands, sizeof claim->sides);
  return true;
}

static bool relate_programs(Checker *checker, Claim *claim, const Node *node) {
  const Node *const *sides = (const Node *const *)node->items + CHILD_LEFT,
                    *ensures = node->items[CHILD_ENSURES];
  claim->kind = CLAIM_EQUIVALENT;
  claim->partial = node->partial;
  checker->place = (Place){.logic = true};
  if (!check_pair(checker, sides, NULL, claim->sides)) return false;
  const Expr *left = claim->sides[SIDE_LEFT], *right = claim->sides[SIDE_RIGHT];
  if (!ensures)
    return left->type == right->type ||
           report_error(checker, right->span, "to relate results of different types, add `ensures`",
                        "the two sides differ in type: %s and %s", type_phrase(checker, left->type),
                        type_phrase(checker, right->type));
  checker->place =
      (Place){.pure = "`ensures`", .logic = true, .view = SIDES_RESULTS, .sides = {left, right}};
  claim->formula = expect_type(checker, ensures, checker->module->boolean);
  return claim->formula;
}

bool check_claim_statement(Checker *checker, Claim *claim, const Node *node) {
  const Node *left = node->items[CHILD_LEFT], *right = node->items[CHILD_RIGHT],
             *ensures = node->items[CHILD_ENSURES];
  bool computational = right && node->token == TOKEN_DOUBLE_TILDE;
  bool games = right && (computational || names_game(checker, left) || names_game(checker, right));
  bool wins = !right && !ensures && states_win(checker, left);
  if (wins && !state_win(checker, claim, left)) return false;
  computational |= claim->negligible;
  if (node->kind == NODE_ASSUME && !computational)
    return report_error(checker, left->span, "a fact about abstract declarations is an `axiom`",
                        "`assume` states `G0 ~~ G1`, or `Win(G, won) <= negligible`");
  if (node->kind == NODE_AXIOM && computational)
    return report_error(checker, node->mark, "write `assume`",
                        "a %s is an assumption, not an axiom",
                        wins ? "negligible bound" : "`~~` statement");
  if (wins) return true;
  if (is_noninterference(checker, node)) return state_noninterference(checker, claim, node);
  if (node->partial && games)
    return report_error(checker, right->span, NULL,
                        "`when both return` relates two programs, not games");
  if (ensures && (games || !right))
    return report_error(
        checker, ensures->span, NULL,
        "`ensures` relates the results of two programs, as in `p() ~ q() ensures r`");
  if (games)
    return relate_games(checker, claim, computational ? CLAIM_COMPUTATIONAL : CLAIM_PERFECT, left,
                        right);
  return right ? relate_programs(checker, claim, node) : state_formula(checker, claim, left);
}

void add_claim(Checker *checker, Claim *claim, const char *name) {
  Program *program = &checker->module->program;
  Scope *scope = checker->scope;
  if (name_get(&scope->claims, name))
    report_error(checker, claim->span, "choose another name", "there is already a claim `%s`",
                 name);
  claim->name = full_name(checker, name);
  claim->index = program->claims.count;
  claim->imported = scope->importer;
  PUSH(checker->arena, program->claims, claim);
  name_set(checker->arena, &scope->claims, name, claim);
  PUSH(checker->arena, scope->claim_names, name);
}

void check_claim_declaration(Checker *checker, const Node *node) {
  Module *module = checker->module;
  const Node *condition = node->items[CHILD_REQUIRES], *proof = node->items[CHILD_PROOF];
  Claim *claim = NEW(checker->arena, Claim);
  *claim = (Claim){.role = node->kind == NODE_LEMMA   ? ROLE_LEMMA
                           : node->kind == NODE_AXIOM ? ROLE_AXIOM
                                                      : ROLE_ASSUMPTION,
                   .span = node->span};
  checker->frame = &claim->frame;
  checker->claim_name = node->name;
  declare_inputs(checker, node->items[CHILD_VARS], "a variable of the claim", false);
  claim->frame.input_count = claim->frame.variables.count;
  claim->name = full_name(checker, node->name);
  // `noninterference` declares the variables that its `requires` may mention.
  bool secures = is_noninterference(checker, node);
  bool stated = secures && check_claim_statement(checker, claim, node);
  checker->place = (Place){.pure = "`requires`", .logic = true, .masses = true};
  if (secures && !stated) condition = NULL;
  const Expr *required = condition ? expect_type(checker, condition, module->boolean) : NULL;
  claim->requires = checker->required = required;
  if (!(secures ? stated : check_claim_statement(checker, claim, node)))
    claim->sides[SIDE_LEFT] = claim->sides[SIDE_RIGHT] = claim->formula = NULL;
  else if (proof && node->kind != NODE_LEMMA)
    report_error(checker, proof->span, "write `lemma`", "an axiom or an assumption takes no proof");
  else if (proof)
    check_proof(checker, claim, proof);
  finish_reach(checker, node);
  if (claim->role == ROLE_AXIOM && !module->errors &&
      axiom_is_obligation(module, checker->scope, claim))
    claim->role = ROLE_OBLIGATION;
  add_claim(checker, claim, node->name);
}
