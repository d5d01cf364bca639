// Routines and games.
#include "games/check/checker.h"

static void note_label(Checker *checker, const Node *node) {
  if (node->label && checker->labelled)
    checker->labelled->labelled = true;
  else if (node->label)
    report_error(checker, node->mark, NULL,
                 "`high` and `low` belong in a proc with a body, outside any game");
}

void apply_marks(Checker *checker, const Node *node, Variable *variable) {
  note_label(checker, node);
  variable->high = node->label == LABEL_HIGH;
  variable->ghost = node->ghost || checker->in_proof;
}

void declare_inputs(Checker *checker, const Node *inputs, const char *fixed, bool games) {
  EACH (i, *inputs) {
    const Node *input = inputs->items[i];
    const Type *type =
        games ? check_type(checker, input->items[0]) : check_value_type(checker, input->items[0]);
    Declared *binding = new_binding(checker, input->name, input->mark, type);
    apply_marks(checker, input, &binding->variable);
    if (input->ghost && fixed)
      report_error(checker, input->mark, NULL,
                   "only the inputs of a fun or a proc are marked `ghost`");
    if (input->label && fixed && checker->labelled)
      report_error(checker, input->mark, NULL, "what `forall` binds has no label");
    binding->fixed = fixed;
    binding->assigned = binding->read = true;
    declare_local(checker, binding);
  }
}

Reach finish_reach(Checker *checker, const Node *node) {
  Reach reach = {checker->reach.calls + 1, checker->reach.depth + node->depth, checker->reach.draws,
                 checker->reach.logical};
  if (reach.calls > LIMIT_CALL_DEPTH)
    report_limit(checker, node->mark, "calls are nested", LIMIT_CALL_DEPTH, "levels");
  if (reach.depth > LIMIT_TOTAL_DEPTH)
    report_limit(checker, node->mark, "with all that it calls, this is nested", LIMIT_TOTAL_DEPTH,
                 "levels");
  return reach;
}

static bool all_typed(const Variable *const *variables, size_t count) {
  for (size_t i = 0; i < count; i++)
    if (!variables[i]->type) return false;
  return true;
}

static void check_body(Checker *checker, Routine *routine, const Node *body) {
  checker->routine = routine;
  if (routine->kind == ROUTINE_FUN) {
    checker->place = (Place){.pure = "a fun", .logic = routine->ghost};
    Stmt *stmt = NEW(checker->arena, Stmt);
    *stmt = (Stmt){.kind = STMT_RETURN,
                   .span = body->span,
                   .value = expect_type(checker, body, routine->result)};
    if (stmt->value) PUSH(checker->arena, routine->body, stmt);
    return;
  }
  routine->body = check_block(checker, body);
  Span end = {body->span.source, body->span.offset + body->span.length - 1, 1};
  if (!checker->unreachable && routine->result && !type_is_unit(routine->result))
    report_error(checker, end, "add a `return`", "`%s` may end without returning %s", routine->name,
                 type_phrase(checker, routine->result));
  warn_unread(checker, 0);
}

static void check_measure(Checker *checker, Routine *routine, const Node *node) {
  const Node *measure = node->items[3];
  if (!measure) return;
  if (routine->abstract || routine->game) {
    report_error(checker, measure->span, NULL,
                 "only a top-level fun or proc with a body may call itself");
    return;
  }
  routine->measure = expect_ghost(checker, measure, checker->module->integer, "a measure");
  checker->self = node->name;
}

// Ghost code may fail, so through it a reduction or an adversary could learn a logarithm.
static void refuse_logic(Checker *checker, Span span, const char *name) {
  if (checker->reach.logical)
    report_error(
        checker, span, "keep them in invariants and claims",
        "`%s` is or uses a game, so not even its ghost code may evaluate `log` or `forall`", name);
}

static void check_use_of_games(Checker *checker, const Routine *routine) {
  bool holds = false;
  EACH (i, routine->frame.variables) {
    const Type *type = routine->frame.variables.items[i]->type;
    holds |= type && type->kind == TYPE_GAME;
  }
  if (holds && !routine->game) refuse_logic(checker, routine->span, routine->name);
  if (holds && routine->labelled)
    report_error(checker, routine->span, NULL,
                 "a proc with labels cannot hold a game, whose state has none");
}

static void fill_routine(Checker *checker, const Routine *declared, Symbol *symbol) {
  const Routine *given = symbol->routine;
  if (given->ghost || symbol->reach.logical)
    report_error(checker, symbol->fill, NULL,
                 "`%s` is ghost or holds ghost code, so it cannot fill `%s`", given->name,
                 symbol->name);
  else if (declared->kind == ROUTINE_FUN && given->kind != ROUTINE_FUN)
    report_error(checker, symbol->fill, NULL, "`%s` is a fun, so the proc `%s` cannot fill it",
                 symbol->name, given->name);
  else if (!same_signature(declared, given))
    report_error(checker, symbol->fill, "fill in the parameters and types that it mentions too",
                 "`%s` must be %s, but `%s` is %s", symbol->name,
                 signature_string(checker, declared), given->name,
                 signature_string(checker, given));
  else
    symbol->kind = SYMBOL_ROUTINE;
}

void check_routine(Checker *checker, const Node *node, Symbol *symbol) {
  Module *module = checker->module;
  const Node *body = node->items[2];
  Routine *routine = NEW(checker->arena, Routine);
  *routine = (Routine){.kind = node->kind == NODE_FUN    ? ROUTINE_FUN
                               : node->kind == NODE_PROC ? ROUTINE_PROC
                                                         : ROUTINE_ORACLE,
                       .name = checker->game ? node->name : full_name(checker, node->name),
                       .span = node->mark,
                       .abstract = !body,
                       .ghost = node->ghost,
                       .high_result = node->label == LABEL_HIGH,
                       .game = checker->game ? checker->game->game : NULL};
  checker->frame = &routine->frame;
  if (body && routine->kind == ROUTINE_PROC && !routine->game) checker->labelled = routine;
  note_label(checker, node);
  declare_inputs(checker, node->items[0], NULL, body && routine->kind == ROUTINE_PROC);
  routine->frame.input_count = routine->frame.variables.count;
  routine->result = node->items[1] ? check_value_type(checker, node->items[1]) : module->unit;
  check_measure(checker, routine, node);
  if (body) check_body(checker, routine, body);
  check_use_of_games(checker, routine);
  if (!routine->result || !all_typed(routine->frame.variables.items, routine->frame.input_count))
    return;
  if (symbol->filled) {
    if (symbol->routine) fill_routine(checker, routine, symbol);
    return;
  }
  if (!body && routine->kind == ROUTINE_PROC) {
    routine->coins =
        named_type(module, TYPE_ABSTRACT,
                   arena_format(checker->arena, "coins of %s", routine->name), NULL, NULL);
    checker->reach.draws = true;
  }
  routine->index = module->program.routines.count;
  PUSH(checker->arena, module->program.routines, routine);
  symbol->reach = finish_reach(checker, node);
  symbol->routine = routine;
  symbol->kind = SYMBOL_ROUTINE;
}

// All fields are known by name from the start, so that a proc called during the set-up cannot take
// a later one for a local.
static void announce_fields(Checker *checker, const Node *target) {
  if (target->kind == NODE_TUPLE)
    EACH (i, *target) announce_fields(checker, target->items[i]);
  if ((target->kind != NODE_NAME && target->kind != NODE_INPUT) || !strcmp(target->name, "_"))
    return;
  if (!name_is_free(checker, target->name, target->mark) && find_variable(checker, target->name))
    return;
  Declared *binding = new_binding(checker, target->name, target->mark, NULL);
  binding->waiting = binding->variable.is_field = true;
  name_set(checker->arena, &checker->game->fields, target->name, binding);
  PUSH(checker->arena, checker->game->listed, binding);
}

Declared *set_up_field(Checker *checker, const Node *name, const Type *type) {
  Game *game = checker->game->game;
  Declared *binding = name_get(&checker->game->fields, name->name);
  if (!binding || !binding->waiting) binding = new_binding(checker, name->name, name->mark, NULL);
  binding->waiting = false;
  binding->assigned = true;
  binding->variable.type = type;
  binding->variable.is_field = true;
  binding->variable.slot = game->fields.count;
  PUSH(checker->arena, game->fields, &binding->variable);
  return binding;
}

static bool is_field(const Node *member) {
  return member->kind == NODE_ASSIGN || member->kind == NODE_SAMPLE;
}

static Symbol *announce_routine(Checker *checker, const Node *node) {
  Declaration *declaration = NEW(checker->arena, Declaration);
  *declaration = (Declaration){.node = node, .scope = checker->scope, .game = checker->game};
  Symbol *symbol = NEW(checker->arena, Symbol);
  *symbol = (Symbol){.name = node->name, .span = node->mark, .declaration = declaration};
  if (name_get(&checker->game->members, node->name))
    return report_error(checker, node->mark, "choose another name",
                        "this game already has an oracle or a proc `%s`", node->name);
  if (node->kind == NODE_PROC) name_is_free(checker, node->name, node->mark);
  if (++checker->module->declarations > LIMIT_DECLARATIONS)
    return report_limit(checker, node->mark, "this is", LIMIT_DECLARATIONS, "declarations");
  name_set(checker->arena, &checker->game->members, node->name, symbol);
  return symbol;
}

static void check_setup(Checker *checker, const Node *inputs, const Node *members) {
  Game *game = checker->game->game;
  EACH (i, *inputs)
    set_up_field(checker, inputs->items[i], check_type(checker, inputs->items[i]->items[0]))
        ->fixed = "an argument of the game";
  game->argument_count = game->fields.count;
  checker->frame = &game->setup_frame;
  checker->in_setup = true;
  EACH (i, *members) {
    const Stmt *stmt =
        is_field(members->items[i]) ? check_assignment(checker, members->items[i]) : NULL;
    if (stmt) PUSH(checker->arena, game->setup, stmt);
  }
}

void check_game(Checker *checker, const Node *node, Symbol *symbol) {
  const Node *inputs = node->items[0], *members = node->items[1];
  Game *game = NEW(checker->arena, Game);
  *game = (Game){.name = full_name(checker, node->name), .span = node->mark};
  checker->game = NEW(checker->arena, GameScope);
  checker->game->game = game;
  VECTOR(Symbol *) routines = {0};
  EACH (i, *inputs) {
    if (inputs->items[i]->ghost || inputs->items[i]->label)
      report_error(checker, inputs->items[i]->mark, NULL, "the arguments of a game take no marks");
    announce_fields(checker, inputs->items[i]);
  }
  EACH (i, *members) {
    if (is_field(members->items[i]))
      announce_fields(checker, members->items[i]->items[0]);
    else
      PUSH(checker->arena, routines, announce_routine(checker, members->items[i]));
  }
  check_setup(checker, inputs, members);
  bool sound = all_typed(game->fields.items, game->fields.count);
  EACH (i, routines) {
    const Symbol *member =
        routines.items[i] ? symbol_ready(checker, routines.items[i], node->mark) : NULL;
    sound = sound && member;
    if (!member) continue;
    note_reach(checker, member->reach);
    if (member->routine->kind == ROUTINE_ORACLE)
      PUSH(checker->arena, game->oracles, member->routine);
  }
  refuse_logic(checker, node->mark, game->name);
  if (!sound) return;
  if (!game->oracles.count && !checker->scope->importer)
    report_warning(checker, node->mark,
                   routines.count ? "a `proc` is private to its game: write `oracle` instead"
                                  : "add one: `oracle f(x: T) -> U { ... }`",
                   "`%s` has no oracle, so an adversary can call nothing", game->name);
  PUSH(checker->arena, checker->module->program.games, game);
  symbol->reach = finish_reach(checker, node);
  symbol->game = game;
  symbol->kind = SYMBOL_GAME;
}
