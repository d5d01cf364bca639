// Statements, and which variables surely have a value.
#include "games/check/checker.h"

static const Stmt *statement(Checker *checker, const Node *node);

static Stmt *make_stmt(Checker *checker, StmtKind kind, const Node *node) {
  Stmt *stmt = NEW(checker->arena, Stmt);
  *stmt = (Stmt){.kind = kind, .span = node->span};
  if (node->ghost || node->label)
    stmt->marks = arena_format(checker->arena, "%s%s", node->ghost ? "ghost " : "",
                               node->label == LABEL_HIGH ? "high "
                               : node->label             ? "low "
                                                         : "");
  return stmt;
}

// The variable that assigning to this name writes, or NULL if it declares one.
static Declared *written_variable(Checker *checker, const Node *name) {
  return checker->in_setup ? NULL : find_variable(checker, name->name);
}

static bool may_write(Checker *checker, Declared *binding, Span span) {
  const Variable *variable = &binding->variable;
  const char *fixed = binding->fixed;
  if (binding->waiting) return read_variable(checker, binding, span);
  if (!variable->type) return false;
  if (variable->type->kind == TYPE_GAME) fixed = "a game";
  if (variable->type->kind == TYPE_FUNCTION) fixed = "a random function";
  return !fixed || report_error(checker, span, "copy it to a variable of another name",
                                "`%s` is %s, and cannot be assigned", variable->name, fixed);
}

// An existing variable, or a part of one.
static const Expr *location(Checker *checker, const Node *node) {
  if (node->kind == NODE_PART) return check_part(checker, node, location(checker, node->items[0]));
  if (node->kind == NODE_INDEX)
    return check_index(checker, node, location(checker, node->items[0]));
  if (node->kind != NODE_NAME)
    return report_error(checker, node->span, "assign to `x`, `t.0`, `T[i]` or a tuple of those",
                        "this cannot be assigned");
  Declared *binding = find_variable(checker, node->name);
  if (binding)
    return may_write(checker, binding, node->span) ? read_variable(checker, binding, node->span)
                                                   : NULL;
  const Symbol *symbol = find_symbol(checker, node);
  return symbol ? report_error(checker, node->span, NULL, "`%s` is %s, and cannot be assigned",
                               node->name, symbol_noun(symbol))
                : NULL;
}

// The left of an assignment, before its new variables have types.
typedef struct Target Target;
struct Target {
  const Node *node;
  const Expr *known; // unless it is a tuple, is new or is faulty
  Declared *binding;
  bool is_new;
  Target *parts;
};

static Target read_target(Checker *checker, const Node *node) {
  Target target = {.node = node};
  if (node->kind == NODE_TUPLE) {
    target.parts = NEW_ARRAY(checker->arena, Target, node->count);
    EACH (i, *node) target.parts[i] = read_target(checker, node->items[i]);
  } else if (node->kind != NODE_NAME) {
    target.known = checker->in_setup ? report_error(checker, node->span, NULL,
                                                    "`var` declares a name, or a tuple of names")
                                     : location(checker, node);
  } else {
    target.binding = written_variable(checker, node);
    target.is_new = !target.binding;
    if (target.binding && may_write(checker, target.binding, node->span))
      target.known = typed_variable(checker, node->span, &target.binding->variable);
  }
  return target;
}

// NULL unless all of it exists already.
static const Type *target_type(Checker *checker, const Target *target) {
  if (!target->parts) return target->known ? target->known->type : NULL;
  Types parts = {0};
  EACH (i, *target->node) PUSH(checker->arena, parts, target_type(checker, &target->parts[i]));
  return compound_type(checker, target->node->span, TYPE_TUPLE, parts, NULL);
}

static const Expr *value_for(Checker *checker, const Target *target, const Node *node) {
  if (target->parts && node->kind == NODE_TUPLE && node->count == target->node->count) {
    Exprs parts = {0};
    EACH (i, *node)
      PUSH(checker->arena, parts, value_for(checker, &target->parts[i], node->items[i]));
    return typed_tuple(checker, node->span, parts);
  }
  const Type *type = target_type(checker, target);
  return type || (!target->is_new && !target->parts) ? expect_type(checker, node, type)
                                                     : check_expr(checker, node, NULL);
}

static Declared *declare_target(Checker *checker, const Node *name, const Type *type) {
  if (type && type_is_unit(type))
    type = report_error(checker, name->span, "call it as a statement",
                        "there is no result to assign to `%s`", name->name);
  if (type && type->kind == TYPE_GAME && checker->branches)
    type = report_error(checker, name->span, NULL,
                        "a game cannot be started inside an `if` or a loop and kept in a variable");
  if (checker->in_setup) return set_up_field(checker, name, type);
  Declared *binding = new_binding(checker, name->name, name->span, type);
  apply_marks(checker, checker->marks, &binding->variable);
  declare_local(checker, binding);
  return binding;
}

// Declares what is new, also after an error.
static const Expr *bind_target(Checker *checker, const Target *target, const Type *type) {
  const Node *node = target->node;
  if (target->parts) {
    if (type && (type->kind != TYPE_TUPLE || type->parts.count != node->count))
      type = report_error(checker, node->span, NULL, "there are %zu targets, but the value is %s",
                          node->count, type_phrase(checker, type));
    Exprs parts = {0};
    EACH (i, *node)
      PUSH(checker->arena, parts,
           bind_target(checker, &target->parts[i], type ? type->parts.items[i] : NULL));
    return type ? typed_tuple(checker, node->span, parts) : NULL;
  }
  Declared *binding = target->is_new ? declare_target(checker, node, type) : target->binding;
  if (binding) mark_assigned(checker, binding);
  if (target->is_new) return typed_variable(checker, node->span, &binding->variable);
  if (!type || !target->known) return NULL;
  if (target->known->type == type) return target->known;
  return report_error(checker, node->span, "a variable keeps its first type: use another name",
                      "`%s` is %s, but gets %s", span_text(checker, node->span),
                      type_phrase(checker, target->known->type), type_phrase(checker, type));
}

static const Expr *empty_value(Checker *checker, const Node *node, const Type *type) {
  if (!type || type->kind == TYPE_SET || type->kind == TYPE_MAP)
    return typed_expr(checker, EXPR_SET, node->span, type);
  if (type->kind == TYPE_LIST) return typed_expr(checker, EXPR_ARRAY, node->span, type);
  if (type->kind == TYPE_OPTION) return typed_expr(checker, EXPR_NONE, node->span, type);
  return report_error(checker, node->span, "give it a value with `= e`, or draw it with `<$`",
                      "only a map, a set, a list or an option starts empty, but this is %s",
                      type_phrase(checker, type));
}

static const Stmt *assign(Checker *checker, const Node *node, const Target *target) {
  Stmt *stmt = make_stmt(checker, STMT_ASSIGN, node);
  const Node *written = node->items[1], *value = node->items[2];
  const Type *type = written ? check_type(checker, written) : NULL;
  if (!value)
    stmt->value = empty_value(checker, node, type);
  else
    stmt->value = written ? expect_type(checker, value, type) : value_for(checker, target, value);
  stmt->annotated = written;
  stmt->target = bind_target(checker, target, stmt->value ? stmt->value->type : type);
  return stmt->target && stmt->value ? stmt : NULL;
}

static const Type *sampled_type(Checker *checker, const Node *node) {
  const Symbol *symbol = peek_symbol(checker, node);
  bool variable = node->kind == NODE_NAME && find_variable(checker, node->name);
  const char *notation = domain_fix(checker, node);
  if (notation)
    return report_error(checker, node->span, notation, "`<$` draws from a type or a range");
  if (node->kind == NODE_CALL || (symbol && symbol->declaration->node->kind == NODE_GAME))
    return report_error(checker, node->span,
                        "a call or a game is assigned with `=`, also when it draws",
                        "`<$` draws from a type or a range");
  if (node->kind == NODE_SET || node->kind == NODE_BINARY || variable)
    return report_error(checker, node->span,
                        "write `bool`, `bits[n]`, `lo..hi`, or `T \\ S` to leave out a set",
                        "`<$` draws from a type or a range");
  const Type *type = check_value_type(checker, node);
  if (!type || type_is_finite(type)) return type;
  return report_error(
      checker, node->span,
      type_contains(type, TYPE_LIST) ? "draw a list by itself, with its length: `x <$ list[T, k];`"
                                     : "draw from a range, as in `x <$ 0..10;`",
      "%s is not finite, so it cannot be sampled uniformly", type_phrase(checker, type));
}

static const Type *function_type(Checker *checker, const Node *node) {
  if (!checker->in_setup || node->items[0]->kind != NODE_NAME || node->items[1] || node->items[3] ||
      node->items[4])
    return report_error(checker, node->span, "inside a game, write `var H <$ A -> B;`",
                        "a random function is a field of its own");
  Types parts = {0};
  PUSH(checker->arena, parts, check_value_type(checker, node->items[2]));
  PUSH(checker->arena, parts, sampled_type(checker, node->items[5]));
  return compound_type(checker, node->span, TYPE_FUNCTION, parts, NULL);
}

static bool is_list_draw(const Node *node) {
  return node->kind == NODE_INDEX && node->count == 3 && node->items[0]->kind == NODE_NAME &&
         !strcmp(node->items[0]->name, "list");
}

// `list[T, k]`, whose k goes into the statement.
static const Type *drawn_list(Checker *checker, const Node *node, Stmt *stmt) {
  const Node *source = node->items[2], *excluded = node->items[4];
  const Type *element = sampled_type(checker, source->items[1]);
  stmt->value = expect_type(checker, source->items[2], checker->module->integer);
  if (excluded)
    return report_error(checker, excluded->span, "draw again in a `while` loop",
                        "a set can be left out of a type, but not of the lists of one length");
  return stmt->value ? wrapped_type(checker, source->span, TYPE_LIST, element, NULL) : NULL;
}

static const Stmt *sample(Checker *checker, const Node *node, const Target *target) {
  Stmt *stmt = make_stmt(checker, STMT_SAMPLE, node);
  const Node *written = node->items[1], *high = node->items[3], *excluded = node->items[4];
  const Type *type = checker->module->integer;
  checker->reach.draws = true;
  if (node->items[5]) {
    bind_target(checker, target, function_type(checker, node));
    return NULL;
  }
  if (high) {
    stmt->low = expect_type(checker, node->items[2], type);
    stmt->high = expect_type(checker, high, type);
    if (excluded)
      stmt->high =
          report_error(checker, excluded->span, "draw from `Z[n] \\ S`, and convert with `as int`",
                       "a set can be left out of a type, but not of a range");
  } else if (is_list_draw(node->items[2])) {
    type = drawn_list(checker, node, stmt);
  } else {
    type = sampled_type(checker, node->items[2]);
    if (excluded)
      stmt->excluded = expect_type(checker, excluded,
                                   wrapped_type(checker, excluded->span, TYPE_SET, type, NULL));
  }
  const Type *declared = written ? check_type(checker, written) : NULL;
  if (declared && type && declared != type)
    type = report_error(checker, written->span, NULL, "this says %s, but %s is drawn",
                        type_phrase(checker, declared), type_phrase(checker, type));
  stmt->target = bind_target(checker, target, type);
  if (!stmt->target || (high && !(stmt->low && stmt->high)) || (excluded && !stmt->excluded))
    return NULL;
  const Expr *first = stmt->target;
  while (first->operands.count) first = first->operands.items[0];
  if (!first->variable)
    return report_error(checker, node->span, NULL, "there is no variable to name this cell after");
  stmt->name = first->variable->name;
  return stmt;
}

// Whether the target is made of ghosts that exist already: all of it, or any part.
static bool writes_ghosts(Checker *checker, const Node *target, bool all) {
  if (target->kind == NODE_PART || target->kind == NODE_INDEX)
    return writes_ghosts(checker, target->items[0], all);
  const Declared *binding = target->kind == NODE_NAME ? written_variable(checker, target) : NULL;
  if (target->kind != NODE_TUPLE || !target->count) return binding && binding->variable.ghost;
  EACH (i, *target)
    if (writes_ghosts(checker, target->items[i], all) != all) return !all;
  return all;
}

const Stmt *check_assignment(Checker *checker, const Node *node) {
  const Node *left = node->items[0];
  bool ghost = node->ghost || writes_ghosts(checker, left, true);
  if ((node->ghost || node->label) && (left->kind != NODE_NAME || written_variable(checker, left)))
    return report_error(
        checker, left->span, NULL,
        "only the first assignment of a variable is marked `ghost`, `high` or `low`");
  if (node->kind == NODE_SAMPLE && (ghost || writes_ghosts(checker, left, false)))
    report_error(checker, node->mark, NULL, "a ghost cannot be drawn");
  Place outer = checker->place;
  if (ghost && !checker->in_proof)
    checker->place = (Place){.pure = "a ghost assignment", .logic = true};
  checker->marks = node;
  Target target = read_target(checker, left);
  const Stmt *stmt =
      node->kind == NODE_SAMPLE ? sample(checker, node, &target) : assign(checker, node, &target);
  checker->place = outer;
  return stmt;
}

const Expr *expect_ghost(Checker *checker, const Node *node, const Type *type, const char *place) {
  Place outer = checker->place;
  checker->place = (Place){.pure = place, .logic = true};
  const Expr *expr = expect_type(checker, node, type);
  checker->place = outer;
  return expr;
}

// No run evaluates it.
static const Expr *loop_hint(Checker *checker, const Node *node, const Type *type,
                             const char *place) {
  bool logical = checker->reach.logical;
  const Expr *hint = node ? expect_ghost(checker, node, type, place) : NULL;
  checker->reach.logical = logical;
  return hint;
}

static const Stmt *return_statement(Checker *checker, const Node *node) {
  const Routine *routine = checker->routine;
  const Node *value = node->items[0];
  if (!routine)
    return report_error(checker, node->mark, "the event follows a `:`",
                        "`return` belongs in a proc or an oracle");
  Stmt *stmt = make_stmt(checker, STMT_RETURN, node);
  const Type *result = routine->result;
  if (value && result && type_is_unit(result)) {
    stmt->value = check_expr(checker, value, NULL);
    if (stmt->value && stmt->value->type != result)
      stmt->value = report_error(checker, value->span,
                                 arena_format(checker->arena, "add `-> %s` after its inputs",
                                              type_phrase(checker, stmt->value->type)),
                                 "`%s` is declared to return nothing", routine->name);
  } else if (value) {
    stmt->value = expect_type(checker, value, result);
  } else if (result && !type_is_unit(result)) {
    report_error(checker, node->span, NULL, "`%s` must return %s", routine->name,
                 type_phrase(checker, result));
  } else {
    stmt->value = typed_expr(checker, EXPR_TUPLE, node->span, result);
  }
  checker->unreachable = true;
  return stmt->value ? stmt : NULL;
}

// What a block that may be skipped would assign.
typedef struct {
  Declared **items;
  size_t count;
  bool unreachable;
} Ending;

static Ending optional_block(Checker *checker, const Node *node, Block *block) {
  size_t before = checker->assigned.count;
  bool unreachable = checker->unreachable;
  checker->branches++;
  if (node && node->kind == NODE_LIST) *block = check_block(checker, node);
  const Stmt *chained = node && node->kind != NODE_LIST ? statement(checker, node) : NULL;
  if (chained) PUSH(checker->arena, *block, chained);
  checker->branches--;
  Ending outcome = {.count = checker->assigned.count - before, .unreachable = checker->unreachable};
  if (outcome.count)
    outcome.items = arena_copy(checker->arena, checker->assigned.items + before, outcome.count,
                               sizeof(Declared *));
  EACH (i, outcome) outcome.items[i]->assigned = false;
  checker->assigned.count = before;
  checker->unreachable = unreachable;
  return outcome;
}

static void adopt(Checker *checker, Ending outcome) {
  EACH (i, outcome) mark_assigned(checker, outcome.items[i]);
  checker->unreachable = outcome.unreachable;
}

static Ending common_outcome(Ending a, Ending b) {
  if (a.unreachable || b.unreachable) return a.unreachable ? b : a;
  Ending both = {.items = b.items};
  EACH (i, a) a.items[i]->assigned = true;
  EACH (i, b)
    if (b.items[i]->assigned) both.items[both.count++] = b.items[i];
  EACH (i, a) a.items[i]->assigned = false;
  return both;
}

static const Stmt *branch(Checker *checker, const Node *node) {
  Stmt *stmt = make_stmt(checker, STMT_IF, node);
  stmt->value = expect_type(checker, node->items[0], checker->module->boolean);
  Ending taken = optional_block(checker, node->items[1], &stmt->body);
  adopt(checker, common_outcome(taken, optional_block(checker, node->items[2], &stmt->otherwise)));
  return stmt->value ? stmt : NULL;
}

static bool has_a_round(Checker *checker, Course course) {
  Sizes *sizes = checker->module->sizes;
  if (course.collection)
    return course.collection->type->kind == TYPE_ARRAY &&
           size_at_least(sizes, course.collection->type->size, NULL, 1);
  SizeClass class = SIZE_LINEAR;
  return size_normal(sizes, course.low, NULL, &class) &&
         size_normal(sizes, course.high, NULL, &class) &&
         size_at_least(sizes, course.high, course.low, 1);
}

static const Stmt *loop(Checker *checker, const Node *node) {
  Stmt *stmt = make_stmt(checker, node->items[1] ? STMT_FOR : STMT_FOR_IN, node);
  Course course = check_course(checker, node);
  stmt->low = course.low;
  stmt->high = course.high;
  stmt->value = course.collection;
  Declared *index = declare_index(checker, node, course.element, "the index of a loop");
  stmt->invariant = loop_hint(checker, node->items[3], checker->module->boolean, "an invariant");
  stmt->variable = &index->variable;
  Ending body = optional_block(checker, node->items[2], &stmt->body);
  name_set(checker->arena, &checker->locals, node->name, NULL);
  if (!course.element) return NULL;
  if (has_a_round(checker, course)) adopt(checker, body);
  return stmt;
}

static bool is_constant(const Expr *expr, bool truth) {
  return expr->kind == EXPR_BOOL && expr->truth == truth;
}

static const Stmt *while_loop(Checker *checker, const Node *node) {
  const Module *module = checker->module;
  Stmt *stmt = make_stmt(checker, STMT_WHILE, node);
  stmt->value = expect_type(checker, node->items[0], module->boolean);
  stmt->invariant = loop_hint(checker, node->items[2], module->boolean, "an invariant");
  stmt->measure = loop_hint(checker, node->items[3], module->integer, "a measure");
  optional_block(checker, node->items[1], &stmt->body);
  if (!stmt->value) return NULL;
  checker->unreachable |= checker->routine && is_constant(stmt->value, true);
  return stmt;
}

static const Stmt *dispatch(Checker *checker, const Node *node) {
  if (checker->in_proof && node->kind != NODE_ASSIGN && node->kind != NODE_BRANCH &&
      node->kind != NODE_USE)
    return report_error(checker, node->span, NULL,
                        "a proof holds only assignments, `if` and uses of lemmas");
  switch (node->kind) {
  case NODE_USE: return check_use(checker, node);
  case NODE_WHILE: return while_loop(checker, node);
  case NODE_ASSIGN:
  case NODE_SAMPLE: return check_assignment(checker, node);
  case NODE_RETURN: return return_statement(checker, node);
  case NODE_BRANCH: return branch(checker, node);
  case NODE_FOR: return loop(checker, node);
  default: break;
  }
  Stmt *stmt = make_stmt(checker, node->kind == NODE_ASSERT ? STMT_ASSERT : STMT_EVALUATE, node);
  stmt->value = node->kind == NODE_ASSERT
                    ? expect_type(checker, node->items[0], checker->module->boolean)
                    : check_expr(checker, node->items[0], NULL);
  if (!stmt->value) return NULL;
  if (stmt->value->type->kind == TYPE_GAME)
    return report_error(checker, node->span, "keep it in a variable, or pass it to a proc",
                        "this starts a game that nothing can call");
  if (checker->routine && stmt->kind == STMT_ASSERT && is_constant(stmt->value, false))
    checker->unreachable = true;
  return stmt;
}

static const Stmt *statement(Checker *checker, const Node *node) {
  if (!checker_enter(checker, node->span)) return NULL;
  const Stmt *stmt = dispatch(checker, node);
  checker->module->depth--;
  return stmt;
}

// What cannot be reached is checked, and then left out.
Block check_block(Checker *checker, const Node *list) {
  Block block = {0};
  bool warned = checker->unreachable;
  EACH (i, *list) {
    const Node *node = list->items[i];
    bool reached = !checker->unreachable;
    if (!reached && !warned && node->kind != NODE_RETURN)
      report_warning(checker, node->span, NULL, "this is never reached");
    warned |= !reached;
    const Stmt *stmt = statement(checker, node);
    if (stmt && reached) PUSH(checker->arena, block, stmt);
  }
  return block;
}

const Expr *check_mass(Checker *checker, const Node *node) {
  const Module *module = checker->module;
  if (!checker->place.masses)
    return report_error(
        checker, node->mark, NULL,
        "`%s` belongs in the comparison of a claim, outside any other `Pr` or `Mean`", node->name);
  bool mean = !strcmp(node->name, "Mean");
  Place outer = checker->place;
  size_t kept = checker->declared.count, branches = checker->branches;
  checker->place = (Place){.logic = true};
  checker->branches = 0;
  Block body = check_block(checker, node->items[0]);
  const Expr *event = check_expr(checker, node->items[1], NULL);
  if (event && !mean && event->type != module->boolean)
    event = report_error(checker, event->span, "compare it, as in `Pr[p() == c]`",
                         "an event is a bool, but this is %s", type_phrase(checker, event->type));
  if (mean) event = conform_expr(checker, event, module->integer);
  warn_unread(checker, kept);
  forget_locals(checker, kept);
  checker->place = outer;
  checker->branches = branches;
  Expr *mass =
      typed_unary(checker, mean ? EXPR_MEAN : EXPR_PR, node->span, module->rational, event);
  if (mass) mass->body = body;
  return mass;
}
