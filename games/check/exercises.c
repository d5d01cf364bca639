// An exercise is a claim with a part left out, and its answer completes it to a lemma.
#include "games/check/checker.h"

#include "games/tree/walk.h"

static const char *const task_words[] = {"prove", "break", "decide", "compute"};

static const char *const answer_forms[] = {
    [TASK_PROVE] = "a proof, as in `by bijection { ... }` or `by hops { ... }`",
    [TASK_BREAK] = "an adversary, as in `by attack A;`",
    [TASK_DECIDE] = "a proof as in `by hops { ... }`, or an adversary as in `by attack A;`",
    [TASK_COMPUTE] = "a value, as in `= 1 / 2^n;`",
};

Exercises module_exercises(const Module *module) { return module->exercises; }

static Exercise *exercise_named(const Module *module, const char *name) {
  EACH (i, module->exercises)
    if (!strcmp(module->exercises.items[i]->name, name)) return module->exercises.items[i];
  return NULL;
}

// What the exercise fixes. `given` is the value to compute, or the advantage to reach.
typedef struct {
  Claim *claim;
  const Expr *given;
} Draft;

static bool state_task(Checker *checker, const Exercise *exercise, Draft *draft) {
  const Node *node = exercise->node, *left = node->items[CHILD_LEFT];
  const Node *advantage = node->items[CHILD_ADVANTAGE];
  const Type *rational = checker->module->rational;
  bool attackable = exercise->task == TASK_BREAK || exercise->task == TASK_DECIDE;
  if (attackable != (advantage != NULL))
    return report_error(checker, node->items[CHILD_TASK]->span,
                        attackable ? "end it as in `with advantage 1/2;`" : NULL,
                        "`%s` %s advantage", task_words[exercise->task],
                        attackable ? "needs an" : "takes no");
  if (exercise->task == TASK_COMPUTE) {
    if (!left->rational || node->items[CHILD_RIGHT] || node->items[CHILD_ENSURES])
      return report_error(checker, left->span, NULL, "`compute` takes a `Pr` or a `Mean`");
    checker->place = (Place){.logic = true, .masses = true};
    draft->given = expect_type(checker, left, rational);
    return draft->given;
  }
  if (is_noninterference(checker, node))
    return report_error(checker, left->span, "write it out with `~`",
                        "an exercise cannot ask for `noninterference`");
  if (!check_claim_statement(checker, draft->claim, node)) return false;
  if (!attackable)
    return draft->claim->sides[SIDE_LEFT] ||
           report_error(checker, left->span, "ask for the value with `compute`",
                        "a claim of this form takes no written proof");
  if (!claim_relates_games(draft->claim) || draft->claim->kind == CLAIM_ADVANTAGE)
    return report_error(checker, left->span,
                        "write `G0 ~ G1`, `G0 ~~ G1` or `Win(G, won) <= negligible`",
                        "`%s` takes two games, or one to win", task_words[exercise->task]);
  checker->place = (Place){.pure = "an advantage", .logic = true};
  draft->given = expect_type(checker, advantage, rational);
  return draft->given;
}

// Leaves the checker inside the claim, with the names of its own file. No claim after an error.
static Draft state_exercise(Checker *checker, const Exercise *exercise, Span span) {
  const Node *node = exercise->node, *condition = node->items[CHILD_REQUIRES];
  Draft draft = {.claim = NEW(checker->arena, Claim)};
  *draft.claim = (Claim){.role = ROLE_LEMMA, .name = exercise->name, .span = span};
  Scope *own = checker->scope;
  checker->scope = exercise->scope;
  checker->frame = &draft.claim->frame;
  declare_inputs(checker, node->items[CHILD_VARS], "a variable of the exercise", false);
  draft.claim->frame.input_count = draft.claim->frame.variables.count;
  checker->place = (Place){.pure = "`requires`", .logic = true, .masses = true};
  if (condition) draft.claim->requires = expect_type(checker, condition, checker->module->boolean);
  bool stated = state_task(checker, exercise, &draft);
  checker->scope = own;
  return stated ? draft : (Draft){0};
}

void check_exercise(Checker *checker, const Node *node) {
  Module *module = checker->module;
  if (exercise_named(module, node->name) || scope_claim(checker->scope, node->name)) {
    report_error(checker, node->mark, "choose another name",
                 "there is already an exercise or claim `%s`", node->name);
    return;
  }
  if (mpz_cmp_ui(node->number, EXERCISE_MOST_POINTS) > 0)
    report_error(checker, node->mark, NULL, "an exercise is worth at most %d points",
                 EXERCISE_MOST_POINTS);
  Exercise *exercise = NEW(checker->arena, Exercise);
  *exercise = (Exercise){node->name, node->span, .points = (unsigned)mpz_get_ui(node->number),
                         .node = node, .scope = checker->scope};
  exercise->on_evidence = node->items[CHILD_EVIDENCE];
  while (exercise->task < TASK_COMPUTE &&
         strcmp(task_words[exercise->task], node->items[CHILD_TASK]->name) != 0)
    exercise->task++;
  PUSH(checker->arena, module->exercises, exercise);
  Draft draft = state_exercise(checker, exercise, node->span);
  if (draft.claim && node->items[CHILD_ADVANTAGE])
    exercise->games = (Exprs){draft.claim->sides, 2, 2};
}

static bool is_call(const Expr *expr) { return expr->kind == EXPR_CALL; }

static const Expr *answer_by_value(Checker *checker, const Draft *draft, const Node *node) {
  // With no `Pr` and no call, the answer cannot restate the question.
  const char *fix = "use numbers, parameters and arithmetic";
  if (node->rational) return report_error(checker, node->span, fix, "an answer is a closed form");
  checker->place = (Place){.pure = "an answer"};
  const Expr *value = expect_type(checker, node, checker->module->rational);
  const Expr *call = value ? expr_find(value, is_call) : NULL;
  if (call) return report_error(checker, call->span, fix, "an answer is a closed form");
  return typed_binary(checker, EXPR_EQUAL, node->span, checker->module->boolean, draft->given,
                      value);
}

static const Routine *find_adversary(Checker *checker, const Node *name, const Claim *claim) {
  const Game *game = claim->sides[SIDE_LEFT]->game;
  bool wins = claim->kind == CLAIM_WIN;
  const Symbol *symbol = find_symbol(checker, name);
  if (!symbol) return NULL;
  const Routine *routine = symbol->routine;
  if (symbol->kind != SYMBOL_ROUTINE || routine->abstract || routine->frame.input_count != 1 ||
      !routine->frame.variables.items[0]->type ||
      routine->frame.variables.items[0]->type->kind != TYPE_GAME ||
      (!wins && routine->result != checker->module->boolean))
    return report_error(checker, name->span,
                        arena_format(checker->arena, "write `proc %s(O: %s)%s { ... }`",
                                     symbol->name, game->name, wins ? "" : " -> bool"),
                        "an adversary takes the game and nothing else%s",
                        wins ? "" : ", and returns a bool");
  note_reach(checker, symbol->reach);
  const Game *wanted = routine->frame.variables.items[0]->type->game;
  return game_offers(checker, name->span, game, wanted) ? routine : NULL;
}

// A copy of the claim's game with one more oracle, the last, which gives the field to win.
static const Game *with_referee(Checker *checker, const Claim *claim, Span span) {
  Arena *arena = checker->arena;
  Program *program = &checker->module->program;
  Game *game = arena_copy(arena, claim->sides[SIDE_LEFT]->game, 1, sizeof *game);
  Routine *referee = NEW(arena, Routine);
  *referee = (Routine){ROUTINE_ORACLE,
                       claim->flag,
                       span,
                       program->routines.count,
                       .result = checker->module->boolean,
                       .game = game};
  while (game_oracle(game, referee->name))
    referee->name = arena_format(arena, "%s'", referee->name);
  EACH (i, game->fields) {
    if (strcmp(game->fields.items[i]->name, claim->flag) != 0) continue;
    Stmt stmt = {STMT_RETURN, span, .value = typed_variable(checker, span, game->fields.items[i])};
    PUSH(arena, referee->body, arena_copy(arena, &stmt, 1, sizeof stmt));
  }
  PUSH(arena, program->routines, referee);
  game->oracles.capacity = game->oracles.count;
  PUSH(arena, game->oracles, referee);
  return game;
}

// Pr[O = G; A(O): O.won()]
static const Expr *chance_to_win(Checker *checker, Claim *claim, const Routine *adversary,
                                 Span span) {
  Arena *arena = checker->arena;
  const Module *module = checker->module;
  Expr *started = arena_copy(arena, claim->sides[SIDE_LEFT], 1, sizeof *started);
  started->game = with_referee(checker, claim, span);
  started->type = game_type(checker, started->game);
  Variable *local = NEW(arena, Variable);
  *local = (Variable){"O", span, started->type, .slot = claim->frame.variables.count};
  PUSH(arena, claim->frame.variables, local);
  const Expr *game = typed_variable(checker, span, local);
  Expr *run = typed_unary(checker, EXPR_CALL, span, adversary->result, game);
  Expr *won = typed_unary(checker, EXPR_ORACLE, span, module->boolean, game);
  Expr *chance = typed_unary(checker, EXPR_PR, span, module->rational, won);
  if (!run || !chance) return NULL;
  run->routine = adversary;
  won->routine = started->game->oracles.items[started->game->oracles.count - 1];
  const Stmt steps[] = {{STMT_ASSIGN, span, game, .value = started},
                        {STMT_EVALUATE, span, .value = run}};
  for (size_t i = 0; i < 2; i++)
    PUSH(arena, chance->body, arena_copy(arena, &steps[i], 1, sizeof *steps));
  return chance;
}

// Pr[A(G)]
static const Expr *chance_to_accept(Checker *checker, const Expr *game, const Routine *adversary,
                                    Span span) {
  Expr *run = typed_unary(checker, EXPR_CALL, span, checker->module->boolean, game);
  run->routine = adversary;
  return typed_unary(checker, EXPR_PR, span, checker->module->rational, run);
}

// abs(Pr[A(G0)] - Pr[A(G1)])
static const Expr *advantage_of(Checker *checker, const Claim *claim, const Routine *adversary,
                                Span span) {
  const Module *module = checker->module;
  const Expr *accepts[2];
  for (Side side = SIDE_LEFT; side <= SIDE_RIGHT; side++)
    accepts[side] = chance_to_accept(checker, claim->sides[side], adversary, span);
  const Expr *gap =
      typed_binary(checker, EXPR_SUBTRACT, span, module->rational, accepts[0], accepts[1]);
  return typed_unary(checker, EXPR_ABS, span, module->rational, gap);
}

bool state_chances(Checker *checker, Claim *claim, const Node *name, LoadedAttack *attack) {
  const Routine *adversary = attack->adversary = find_adversary(checker, name, claim);
  if (!adversary) return false;
  if (claim->kind == CLAIM_WIN)
    attack->chances[SIDE_LEFT] = chance_to_win(checker, claim, adversary, name->span);
  for (Side side = SIDE_LEFT; claim->kind != CLAIM_WIN && side <= SIDE_RIGHT; side++)
    attack->chances[side] = chance_to_accept(checker, claim->sides[side], adversary, name->span);
  return attack->chances[SIDE_LEFT];
}

static const Expr *answer_by_attack(Checker *checker, Exercise *exercise, const Draft *draft,
                                    const Node *node) {
  Claim *claim = draft->claim;
  const Routine *adversary = exercise->adversary = find_adversary(checker, node->items[0], claim);
  if (!adversary) return NULL;
  const Expr *reached = claim->kind == CLAIM_WIN
                            ? chance_to_win(checker, claim, adversary, node->span)
                            : advantage_of(checker, claim, adversary, node->span);
  claim->kind = CLAIM_HOLDS;
  claim->sides[SIDE_LEFT] = claim->sides[SIDE_RIGHT] = NULL;
  claim->flag = NULL;
  claim->negligible = false;
  return typed_binary(checker, EXPR_GREATER_EQUAL, node->span, checker->module->boolean, reached,
                      draft->given);
}

static Exercise *exercise_answered(Checker *checker, const Node *node) {
  const Module *module = checker->module;
  Exercise *exercise = exercise_named(module, node->name);
  if (!exercise) {
    Spelling spelling = {.wanted = node->name};
    EACH (i, module->exercises) spelling_offer(&spelling, module->exercises.items[i]->name);
    return report_error(checker, node->mark,
                        spelling_fix(checker, &spelling, "import the assignment first"),
                        "there is no exercise `%s`", node->name);
  }
  if (exercise->claim)
    return report_error(checker, node->mark, "keep one answer", "`%s` is answered twice",
                        node->name);
  ExerciseTask given = node->token == TOKEN_ASSIGN           ? TASK_COMPUTE
                       : node->items[0]->kind == NODE_ATTACK ? TASK_BREAK
                                                             : TASK_PROVE;
  if (given == exercise->task || (exercise->task == TASK_DECIDE && given != TASK_COMPUTE))
    return exercise;
  return report_error(checker, node->mark, NULL, "`%s` asks for %s", node->name,
                      answer_forms[exercise->task]);
}

void check_answer(Checker *checker, const Node *node) {
  Exercise *exercise = exercise_answered(checker, node);
  Draft draft = exercise ? state_exercise(checker, exercise, node->span) : (Draft){0};
  if (!draft.claim) return;
  const Node *body = node->items[0];
  if (node->token == TOKEN_ASSIGN)
    draft.claim->formula = answer_by_value(checker, &draft, body);
  else if (body->kind == NODE_ATTACK)
    draft.claim->formula = answer_by_attack(checker, exercise, &draft, body);
  else
    check_proof(checker, draft.claim, body);
  finish_reach(checker, node);
  add_claim(checker, draft.claim, node->name);
  exercise->claim = draft.claim;
}
