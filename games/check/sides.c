// `left.x` and `right.x`: a result, a cell or a field, as the place has it.
#include "games/check/checker.h"

#include "games/tree/walk.h"

static const Node *path_root(const Node *node) {
  while (node->kind == NODE_MEMBER) node = node->items[0];
  return node;
}

bool is_side_path(const Checker *checker, const Node *node) {
  if (checker->place.view == SIDES_NONE) return false;
  if (node->kind == NODE_ORDINAL && checker->place.view == SIDES_CELLS) node = node->items[0];
  const Node *root = path_root(node);
  if (root == node || root->kind != NODE_NAME ||
      (strcmp(root->name, "left") != 0 && strcmp(root->name, "right") != 0))
    return false;
  return !(node->items[0] == root && !strcmp(node->name, "value") &&
           find_variable(checker, root->name));
}

// A fresh instance, and the instance whose set-up names it.
typedef struct FieldOwner FieldOwner;
struct FieldOwner {
  const Expr *expr;
  const FieldOwner *outer;
};

static const FieldOwner *field_instance(Checker *checker, const FieldOwner *owner,
                                        const Variable *field) {
  const Expr *value = NULL;
  while (owner) {
    const Game *game = owner->expr->game;
    checker->module->work += game->setup.count;
    bool argument = field->slot < game->argument_count;
    value = argument ? owner->expr->operands.items[field->slot] : NULL;
    for (size_t i = 0; !value && i < game->setup.count; i++)
      if (game->setup.items[i]->target->variable == field) value = game->setup.items[i]->value;
    if (argument) owner = owner->outer;
    if (!value || value->kind == EXPR_GAME) break;
    field = value->variable;
  }
  return value && value->kind == EXPR_GAME
             ? arena_copy(checker->arena, &(FieldOwner){value, owner}, 1, sizeof(FieldOwner))
             : NULL;
}

static const Variable *game_field(Checker *checker, const Game *game, const char *name) {
  checker->module->work += game->fields.count;
  EACH (i, game->fields)
    if (!strcmp(game->fields.items[i]->name, name)) return game->fields.items[i];
  return NULL;
}

// The fields along the path, as far as they exist.
typedef struct {
  Variables fields;
  const FieldOwner *instance; // that the last field holds, if it is a game
  const Node *missing;
} Path;

static Path follow(Checker *checker, const Node *node, const Expr *game) {
  if (node->kind == NODE_NAME)
    return (Path){.instance =
                      arena_copy(checker->arena, &(FieldOwner){game, NULL}, 1, sizeof(FieldOwner))};
  Path path = follow(checker, node->items[0], game);
  if (path.missing) return path;
  const Variable *field =
      path.instance ? game_field(checker, path.instance->expr->game, node->name) : NULL;
  if (!field) return (Path){path.fields, path.instance, node};
  PUSH(checker->arena, path.fields, field);
  path.instance =
      field->type->kind == TYPE_GAME ? field_instance(checker, path.instance, field) : NULL;
  return path;
}

static void *missing_field(Checker *checker, const Path *path) {
  const Game *game = path->instance->expr->game;
  const Node *node = path->missing;
  Spelling spelling = {.wanted = node->name};
  const char *fix = NULL;
  EACH (i, game->fields) {
    const Variable *field = game->fields.items[i];
    const FieldOwner *inner =
        field->type->kind == TYPE_GAME ? field_instance(checker, path->instance, field) : NULL;
    if (inner && game_field(checker, inner->expr->game, node->name))
      fix = arena_format(checker->arena, "did you mean `%s.%s.%s`?",
                         span_text(checker, node->items[0]->span), field->name, node->name);
    spelling_offer(&spelling, field->name);
  }
  return report_error(checker, node->mark, fix ? fix : spelling_fix(checker, &spelling, NULL),
                      "`%s` has no field `%s`", game->name, node->name);
}

static const Expr *state(Checker *checker, const Node *node, Side side) {
  Path path = follow(checker, node, checker->place.sides[side]);
  if (path.missing && path.instance && side == SIDE_LEFT && checker->place.other_left) {
    Path other = follow(checker, node, checker->place.other_left);
    if (!other.missing || !other.instance) path = other;
  }
  if (path.missing || !path.fields.count)
    return path.instance && path.missing ? missing_field(checker, &path)
                                         : check_member(checker, node);
  const Type *type = path.fields.items[path.fields.count - 1]->type;
  if (type->kind == TYPE_GAME)
    return report_error(checker, node->span, "name one of its fields",
                        "this is a game, not a value");
  if (type->kind == TYPE_FUNCTION)
    type = compound_type(checker, node->span, TYPE_MAP, type->parts, NULL);
  Expr *expr = typed_expr(checker, EXPR_STATE, node->span, type);
  if (!expr) return NULL;
  expr->side = side;
  expr->path = path.fields;
  return expr;
}

// Everything that one side may reach, each routine and game once.
typedef struct {
  const char *name, *routine;
  const Type *type;
} CellSource;

struct Survey {
  Arena *arena;
  size_t *work;
  Map seen;
  const char *routine;
  VECTOR(CellSource) draws;
  VECTOR(const Game *) games;
  Routines looping, looping_oracles;
  const Expr *whole;
  bool loops;    // the routine at hand
  bool routines; // whether to look into them
};

static void survey_expr(void *context, const Expr *expr);

static void survey_stmt(void *context, const Stmt *stmt) {
  Survey *survey = context;
  survey->loops |= stmt->kind == STMT_FOR || stmt->kind == STMT_FOR_IN || stmt->kind == STMT_WHILE;
  if (stmt->kind == STMT_SAMPLE)
    PUSH(survey->arena, survey->draws,
         (CellSource){stmt->name, survey->routine, stmt->target->type});
}

static bool first_visit(Survey *survey, const void *thing) {
  void **slot = map_slot(survey->arena, &survey->seen, &thing, sizeof thing);
  bool first = !*slot;
  *slot = survey;
  return first;
}

// Says whether the block has a loop of its own.
static bool survey_block(Survey *survey, const char *routine, Block block) {
  const char *outer = survey->routine;
  bool outer_loops = survey->loops;
  survey->loops = false;
  survey->routine = routine;
  walk_block(&(Visitor){survey_expr, survey_stmt, survey}, block);
  bool loops = survey->loops;
  survey->routine = outer;
  survey->loops = outer_loops;
  return loops;
}

static void survey_expr(void *context, const Expr *expr) {
  Survey *survey = context;
  ++*survey->work;
  survey->loops |= expr->kind == EXPR_COMPREHENSION;
  const Routine *routine = expr->kind == EXPR_CALL && survey->routines ? expr->routine : NULL;
  if (expr->kind == EXPR_APPLY)
    PUSH(survey->arena, survey->draws,
         (CellSource){expr->variable->name, survey->routine, expr->type});
  if (routine && routine->coins)
    PUSH(survey->arena, survey->draws,
         (CellSource){routine->name, survey->routine, routine->coins});
  if (routine && first_visit(survey, routine) && survey_block(survey, routine->name, routine->body))
    PUSH(survey->arena, survey->looping, routine);
  if (expr->kind != EXPR_GAME || !first_visit(survey, expr->game)) return;
  const Game *game = expr->game;
  PUSH(survey->arena, survey->games, game);
  survey_block(survey, game->name, game->setup);
  for (size_t i = 0; survey->routines && i < game->oracles.count; i++)
    if (first_visit(survey, game->oracles.items[i]) &&
        survey_block(survey, game->oracles.items[i]->name, game->oracles.items[i]->body))
      PUSH(survey->arena, survey->looping_oracles, game->oracles.items[i]);
}

bool has_flag(Checker *checker, const Expr *game, const char *name) {
  Arena arena = {0};
  Survey survey = {.arena = &arena, .work = &checker->module->work};
  walk_expr(&(Visitor){survey_expr, NULL, &survey}, game);
  bool found = false;
  EACH (i, survey.games) {
    const Variable *field = game_field(checker, survey.games.items[i], name);
    found |= field && field->type->kind == TYPE_BOOL;
  }
  arena_free(&arena);
  return found;
}

static const Survey *side_survey(Checker *checker, Side side, const Expr *whole) {
  Survey **survey = &checker->surveys[side];
  if (*survey && (*survey)->whole == whole) return *survey;
  *survey = NEW(checker->arena, Survey);
  **survey = (Survey){
      .arena = checker->arena, .work = &checker->module->work, .whole = whole, .routines = true};
  walk_expr(&(Visitor){survey_expr, survey_stmt, *survey}, whole);
  return *survey;
}

static void add_dotted(Text *text, const Node *node) {
  if (node->items[0]->kind == NODE_MEMBER) {
    add_dotted(text, node->items[0]);
    text_add(text, ".");
  }
  text_add(text, node->name);
}

static bool names_through_routine(const char *written, const CellSource *draw) {
  size_t length = draw->routine ? strlen(draw->routine) : 0;
  return length && !strncmp(written, draw->routine, length) && written[length] == '.' &&
         !strcmp(written + length + 1, draw->name);
}

static void *missing_cell(Checker *checker, const Node *node, const Survey *survey,
                          const char *written) {
  enum { LISTED = 8 };
  // A statement with an error has left no cell.
  if (checker->module->errors) return NULL;
  Text names = {.arena = checker->arena};
  text_add(&names, survey->draws.count ? "its cells are named" : "it draws nothing");
  for (size_t i = 0; i < survey->draws.count && i < LISTED; i++)
    text_format(&names, "%s `%s`", i ? "," : "", survey->draws.items[i].name);
  if (survey->draws.count > LISTED) text_add(&names, " and more, which `reify` prints");
  return report_error(checker, node->mark, text_string(&names), "the %s side draws no cell `%s`",
                      path_root(node)->name, written);
}

static const Expr *cell(Checker *checker, const Node *whole, Side side) {
  const Node *node = whole->kind == NODE_ORDINAL ? whole->items[0] : whole;
  if (node != whole && (!mpz_sgn(whole->number) || mpz_cmp_ui(whole->number, LIMIT_CELLS) > 0))
    return report_error(checker, whole->span, NULL, "cells are numbered from 1 to at most %d",
                        LIMIT_CELLS);
  size_t ordinal = node == whole ? 0 : mpz_get_ui(whole->number), count = 0;
  const Survey *survey = side_survey(checker, side, checker->place.sides[side]);
  Text written = {.arena = checker->arena};
  add_dotted(&written, node);
  const CellSource *chosen = NULL;
  bool mixed = false;
  checker->module->work += survey->draws.count;
  EACH (i, survey->draws) {
    const CellSource *draw = &survey->draws.items[i];
    if (strcmp(written.data, draw->name) != 0 && !names_through_routine(written.data, draw))
      continue;
    mixed |= chosen && chosen->type != draw->type;
    if (++count <= ordinal || !chosen) chosen = draw;
  }
  if (!chosen)
    return node == whole && node->items[0]->kind == NODE_MEMBER && !strcmp(node->name, "value")
               ? check_member(checker, node)
               : missing_cell(checker, node, survey, written.data);
  if (mixed && !ordinal)
    return report_error(checker, node->span,
                        "name the proc that draws it, as in `left.p.k`, or rename one of them",
                        "cells of different types are named `%s`", written.data);
  Expr *expr = typed_expr(checker, EXPR_CELL, whole->span, chosen->type);
  if (!expr) return NULL;
  expr->side = side;
  expr->cell = (CellName){chosen->name, strcmp(written.data, chosen->name) ? chosen->routine : NULL,
                          ordinal};
  return expr;
}

// As `x`, `p.x` or `Game.p.x`.
static bool names_local(const char *written, const Routine *routine, const Variable *variable) {
  CellSource named = {variable->name, (routine->monitors ? routine->monitors : routine)->name,
                      NULL};
  size_t length = routine->game ? strlen(routine->game->name) : 0;
  return !strcmp(written, variable->name) || names_through_routine(written, &named) ||
         (length && !strncmp(written, routine->game->name, length) && written[length] == '.' &&
          names_through_routine(written + length + 1, &named));
}

// Returns false if there are several.
static bool find_local(Checker *checker, Routines routines, const char *written, Expr *found) {
  EACH (i, routines) {
    const Routine *routine = routines.items[i];
    checker->module->work += routine->frame.variables.count;
    EACH (j, routine->frame.variables) {
      const Variable *variable = routine->frame.variables.items[j];
      if (!names_local(written, routine, variable)) continue;
      if (found->variable) return false;
      found->variable = variable;
      found->routine = routine;
      found->type = variable->type;
    }
  }
  return true;
}

static const Expr *local(Checker *checker, const Node *node, Side side) {
  bool rounds = checker->place.view == SIDES_ROUNDS;
  const Expr *wholes[] = {checker->place.sides[side],
                          side == SIDE_LEFT ? checker->place.other_left : NULL};
  Text written = {.arena = checker->arena};
  add_dotted(&written, node);
  Expr found = {.kind = EXPR_LOCAL, .span = node->span, .side = side};
  for (size_t i = 0; i < 2 && wholes[i] && !found.variable; i++) {
    const Survey *survey = side_survey(checker, side, wholes[i]);
    if (!find_local(checker, survey->looping, written.data, &found) ||
        (rounds && !find_local(checker, survey->looping_oracles, written.data, &found)))
      return report_error(checker, node->span,
                          rounds ? "write `left.p.x` or `left.Game.p.x`, or rename one of them"
                                 : "name its proc, as in `left.p.x`, or rename one of them",
                          "several variables are named `%s`", written.data);
  }
  if (found.type && found.type->kind == TYPE_GAME)
    return report_error(checker, node->span, NULL, "this is a game, not a value");
  if (found.variable)
    return found.type ? arena_copy(checker->arena, &found, 1, sizeof found) : NULL;
  if (node->items[0]->kind == NODE_MEMBER && !strcmp(node->name, "value"))
    return check_member(checker, node);
  if (rounds)
    return report_error(
        checker, node->mark, "a field inside a reduction is `left.O.f`",
        "on the %s side, `%s` is no field, and no variable of an oracle or proc with a loop",
        path_root(node)->name, written.data);
  return report_error(checker, node->mark, NULL,
                      "no proc with a loop on the %s side has a variable `%s`",
                      path_root(node)->name, written.data);
}

static bool starts_with_field(Checker *checker, const Node *node, Side side) {
  const Expr *other = side == SIDE_LEFT ? checker->place.other_left : NULL;
  while (node->items[0]->kind == NODE_MEMBER) node = node->items[0];
  return game_field(checker, checker->place.sides[side]->game, node->name) ||
         (other && game_field(checker, other->game, node->name));
}

const Expr *check_side_path(Checker *checker, const Node *node) {
  const Node *root = path_root(node->items[0]);
  Side side = strcmp(root->name, "left") ? SIDE_RIGHT : SIDE_LEFT;
  if (checker->place.view == SIDES_CELLS) return cell(checker, node, side);
  if (checker->place.view == SIDES_LOCALS) return local(checker, node, side);
  if (checker->place.view == SIDES_STATES) return state(checker, node, side);
  if (checker->place.view == SIDES_ROUNDS)
    return (starts_with_field(checker, node, side) ? state : local)(checker, node, side);
  if (node->items[0] != root) return check_member(checker, node);
  if (strcmp(node->name, "result") != 0)
    return report_error(checker, node->mark, NULL,
                        "`ensures` sees only `left.result` and `right.result`");
  Expr *result = typed_expr(checker, EXPR_RESULT, node->span, checker->place.sides[side]->type);
  if (result) result->side = side;
  return result;
}
