// Control: the order of evaluation, calls, instances, draws and stores.
#include "sampling/run/binders.h"
#include "sampling/run/divergence.h"
#include "sampling/run/domain.h"
#include "sampling/run/lists.h"
#include "sampling/run/operators.h"
#include "sampling/run/vague.h"
#include "sampling/values/collection.h"

enum { STACK_LOCALS = 12, MAX_RECURSION_DEPTH = INTERPRETER_MAX_DEPTH - 500 };

static bool descend(Interpreter *interpreter) {
  if (++interpreter->depth <= INTERPRETER_MAX_DEPTH) return true;
  return interpreter_halt(interpreter, HALT_TOO_LARGE, "calls and expressions nest too deeply");
}

// The innermost node that sees a halt gives it its place.
static void locate(Interpreter *interpreter, Span span) {
  if (!interpreter->where.source) interpreter->where = span;
}

static Value *place_of(Interpreter *interpreter, const Variable *variable,
                       const Environment *scope) {
  return variable->is_field ? &interpreter->fields.items[scope->self + 1 + variable->slot]
                            : &scope->locals[variable->slot];
}

static Value read_cell(Interpreter *interpreter, const Draw *draw) {
  if (!draw->count) return NO_VALUE;
  if (number_sign(draw->count) <= 0)
    return interpreter_halt(interpreter, HALT_FAILED, "there is nothing to sample from");
  if (!interpreter->tape.draw)
    return interpreter_halt(interpreter, HALT_FAILED, "the tape runs out");
  interpreter->draws++;
  return interpreter->tape.draw(interpreter->tape.context, interpreter, draw);
}

static Value read_cell_of(Interpreter *interpreter, Site site, const char *name, const Type *type) {
  Draw draw = {site, name, type, domain_count(interpreter, type), NO_VALUE, VALUE_EMPTY, 0};
  return read_cell(interpreter, &draw);
}

// The values may be vague.
static bool pass_all(Interpreter *interpreter, const Expr *const *exprs, size_t count,
                     const Environment *scope, Value *values) {
  for (size_t i = 0; i < count; i++) {
    values[i] = interpreter_pass(interpreter, exprs[i], scope);
    if (!values[i]) return false;
  }
  return true;
}

static Value evaluate_list(Interpreter *interpreter, const Expr *expr, const Environment *scope) {
  if (!expr->operands.count) return VALUE_EMPTY;
  Object *list = object_new(&interpreter->store, OBJECT_LIST, expr->operands.count);
  if (!pass_all(interpreter, expr->operands.items, list->count, scope, list->words))
    return NO_VALUE;
  return object_seal(list);
}

static Value evaluate_set(Interpreter *interpreter, const Expr *expr, const Environment *scope) {
  Value set = VALUE_EMPTY;
  EACH (i, expr->operands) {
    Value element = interpreter_evaluate(interpreter, expr->operands.items[i], scope);
    if (!element) return NO_VALUE;
    set = collection_put(&interpreter->store, set, element, VALUE_TRUE);
  }
  return set;
}

static Value call_abstract(Interpreter *interpreter, const Routine *routine,
                           const Environment *callee) {
  if (!interpreter->meaning.apply)
    return interpreter_halt(
        interpreter, HALT_INVALID,
        arena_format(&interpreter->lasting.arena, "`%s` is abstract", routine->name));
  for (size_t i = 0; interpreter->precision.used && i < routine->frame.input_count; i++)
    if (is_vague(callee->locals[i])) return vague_refuse(interpreter);
  Value coins = NO_VALUE;
  if (routine->kind != ROUTINE_FUN) {
    coins = read_cell_of(interpreter, callee->site, routine->name, routine->coins);
    if (!coins) return NO_VALUE;
  }
  return interpreter->meaning.apply(interpreter->meaning.context, interpreter, routine,
                                    callee->locals, coins);
}

Value interpreter_call(Interpreter *interpreter, const Routine *routine,
                       const Environment *callee) {
  if (routine->abstract) return call_abstract(interpreter, routine, callee);
  Value result = VALUE_EMPTY;
  Control flow =
      interpreter_execute(interpreter, routine->body.items, routine->body.count, callee, &result);
  return flow == CONTROL_HALT ? NO_VALUE : result;
}

bool interpreter_enter(Interpreter *interpreter, const Routine *routine, const Environment *caller,
                       Environment *callee) {
  callee->routine = routine;
  if (!routine->measure) return true;
  callee->measure = interpreter_evaluate(interpreter, routine->measure, callee);
  if (!callee->measure && interpreter->halt != HALT_FAILED) return false;
  interpreter->halt = HALT_NONE;
  if (caller->routine != routine) return true;
  if (!caller->measure || !callee->measure || number_sign(callee->measure) < 0 ||
      number_order(callee->measure, caller->measure) >= 0)
    return interpreter_halt(interpreter, HALT_FAILED,
                            "a recursive call does not decrease its measure");
  if (interpreter->depth < MAX_RECURSION_DEPTH) return true;
  return interpreter_halt(interpreter, HALT_UNDECIDED,
                          "the fuel runs out in a recursion that is too deep");
}

// `few` has room for STACK_LOCALS, and is zeroed.
static Value *locals_for(Interpreter *interpreter, const Frame *frame, Value *few) {
  if (frame->variables.count <= STACK_LOCALS) return few;
  interpreter->store.work += frame->variables.count / 4;
  return interpreter_locals(interpreter, frame);
}

static Value evaluate_call(Interpreter *interpreter, const Expr *expr, const Environment *scope) {
  const Routine *routine = expr->routine;
  size_t first = 0, fields_before = interpreter->fields.count;
  Value few[STACK_LOCALS] = {0};
  Environment callee = {.self = scope->self, .site = site_enter(scope->site, expr, 0)};
  if (expr->kind == EXPR_ORACLE) {
    Value instance = interpreter_evaluate(interpreter, expr->operands.items[first++], scope);
    if (!instance) return NO_VALUE;
    callee.self = (size_t)small_of(instance);
    const Game *game = interpreter_game(interpreter, callee.self);
    if (routine->game != game) routine = oracle_named(game, routine->name);
  }
  callee.locals = locals_for(interpreter, &routine->frame, few);
  Value result = NO_VALUE;
  if ((expr->operands.count == first ||
       pass_all(interpreter, expr->operands.items + first, expr->operands.count - first, scope,
                callee.locals)) &&
      interpreter_enter(interpreter, routine, scope, &callee))
    result = interpreter->shortcut.call && routine->kind != ROUTINE_FUN
                 ? interpreter->shortcut.call(interpreter->shortcut.context, routine, &callee)
                 : interpreter_call(interpreter, routine, &callee);
  // No result holds an instance, so those that the call started end with it.
  interpreter->fields.count = fields_before;
  return result;
}

static Value start_instance(Interpreter *interpreter, const Expr *expr, const Environment *scope) {
  const Game *game = expr->game;
  Value arguments = evaluate_list(interpreter, expr, scope), few[STACK_LOCALS] = {0};
  if (!arguments) return NO_VALUE;
  Environment setup = {.locals = locals_for(interpreter, &game->setup_frame, few),
                       .self = interpreter->fields.count,
                       .site = site_enter(scope->site, expr, 0)};
  PUSH(&interpreter->lasting.arena, interpreter->fields, value_small((int64_t)(uintptr_t)game));
  EACH (i, game->fields)
    PUSH(&interpreter->lasting.arena, interpreter->fields,
         i < game->argument_count ? list_at(arguments, i) : VALUE_EMPTY);
  Value result = NO_VALUE;
  bool started =
      interpreter->shortcut.start
          ? interpreter->shortcut.start(interpreter->shortcut.context, game, &setup) != NO_VALUE
          : interpreter_execute(interpreter, game->setup.items, game->setup.count, &setup,
                                &result) != CONTROL_HALT;
  return started ? value_small((int64_t)setup.self) : NO_VALUE;
}

static Value apply_random_function(Interpreter *interpreter, const Expr *expr,
                                   const Environment *scope) {
  Value point = interpreter_evaluate(interpreter, expr->operands.items[0], scope);
  if (!point) return NO_VALUE;
  Value value = collection_get(*place_of(interpreter, expr->variable, scope), point);
  if (value) return value;
  value =
      read_cell_of(interpreter, site_enter(scope->site, expr, 0), expr->variable->name, expr->type);
  Value *table = place_of(interpreter, expr->variable, scope);
  if (value) *table = collection_put(&interpreter->store, *table, point, value);
  return value;
}

static Value observe(Interpreter *interpreter, Observer observer, const Expr *expr,
                     const Environment *scope) {
  if (observer.evaluate) return observer.evaluate(observer.context, interpreter, expr, scope);
  return interpreter_halt(interpreter, HALT_INVALID, "this has no value in a single run");
}

static Value evaluate_choice(Interpreter *interpreter, const Expr *expr, const Environment *scope) {
  const Expr *const *operands = expr->operands.items;
  Value first = interpreter_evaluate(interpreter, operands[0], scope);
  if (!first) return NO_VALUE;
  if (expr->kind == EXPR_IF)
    return interpreter_pass(interpreter, operands[first == VALUE_TRUE ? 1 : 2], scope);
  if (first == value_bool(expr->kind == EXPR_OR)) return value_bool(expr->kind != EXPR_AND);
  return interpreter_evaluate(interpreter, operands[1], scope);
}

static Value evaluate_compound(Interpreter *interpreter, const Expr *expr,
                               const Environment *scope) {
  Value operands[3] = {NO_VALUE, NO_VALUE, NO_VALUE};
  switch (expr->kind) {
  case EXPR_VARIABLE: return interpreter_halt(interpreter, HALT_INVALID, "a variable has no value");
  case EXPR_TUPLE:
  case EXPR_ARRAY: return evaluate_list(interpreter, expr, scope);
  case EXPR_SET: return evaluate_set(interpreter, expr, scope);
  case EXPR_IF:
  case EXPR_AND:
  case EXPR_OR:
  case EXPR_IMPLIES: return evaluate_choice(interpreter, expr, scope);
  case EXPR_FORALL:
  case EXPR_EXISTS: return evaluate_quantifier(interpreter, expr, scope);
  case EXPR_COMPREHENSION: return evaluate_comprehension(interpreter, expr, scope);
  case EXPR_CALL:
  case EXPR_ORACLE: return evaluate_call(interpreter, expr, scope);
  case EXPR_APPLY: return apply_random_function(interpreter, expr, scope);
  case EXPR_GAME: return start_instance(interpreter, expr, scope);
  case EXPR_PR:
  case EXPR_MEAN: return observe(interpreter, interpreter->measurer, expr, scope);
  case EXPR_TOTAL:
  case EXPR_CALLS:
  case EXPR_RESULT:
  case EXPR_CELL:
  case EXPR_LOCAL:
  case EXPR_STATE: return observe(interpreter, interpreter->observer, expr, scope);
  default:
    if (!pass_all(interpreter, expr->operands.items, expr->operands.count, scope, operands))
      return NO_VALUE;
    if (interpreter->precision.used &&
        (is_vague(operands[0]) || is_vague(operands[1]) || is_vague(operands[2])))
      return vague_apply(interpreter, expr, operands[0], operands[1]);
    // One statement can do much arithmetic on wide numbers.
    if (interpreter->store.work > 1024 && !interpreter_spend(interpreter, 0)) return NO_VALUE;
    if (expr->kind == EXPR_SUBLIST)
      return list_slice(interpreter, operands[0], operands[1], operands[2]);
    return operator_apply(interpreter, expr, operands[0], operands[1]);
  }
}

Value interpreter_pass(Interpreter *interpreter, const Expr *expr, const Environment *scope) {
  interpreter->store.work++;
  Value value =
      expr->kind == EXPR_VARIABLE ? *place_of(interpreter, expr->variable, scope) : NO_VALUE;
  if (value) return value;
  if (descend(interpreter)) value = evaluate_compound(interpreter, expr, scope);
  interpreter->depth--;
  if (!value) locate(interpreter, expr->span);
  return value;
}

Value interpreter_evaluate(Interpreter *interpreter, const Expr *expr, const Environment *scope) {
  Value value = interpreter_pass(interpreter, expr, scope);
  if (!interpreter->precision.used || !is_vague(value)) return value;
  vague_refuse(interpreter);
  locate(interpreter, expr->span);
  return NO_VALUE;
}

// The values of a target's indices, as a tree of pairs in the target's shape.
static Value evaluate_indices(Interpreter *interpreter, const Expr *target,
                              const Environment *scope) {
  if (target->kind == EXPR_VARIABLE) return VALUE_EMPTY;
  Value indices = VALUE_EMPTY;
  if (target->kind != EXPR_TUPLE) {
    indices = evaluate_indices(interpreter, target->operands.items[0], scope);
    if (!indices || target->kind == EXPR_PART) return indices;
    Value index = interpreter_evaluate(interpreter, target->operands.items[1], scope);
    return index ? list_pair(&interpreter->store, indices, index) : NO_VALUE;
  }
  EACH (i, target->operands) {
    Value inner = evaluate_indices(interpreter, target->operands.items[i], scope);
    if (!inner) return NO_VALUE;
    if (inner != VALUE_EMPTY)
      indices = collection_put(&interpreter->store, indices, value_small((int64_t)i), inner);
  }
  return indices;
}

static Value load(Interpreter *interpreter, const Expr *target, Value indices,
                  const Environment *scope) {
  if (target->kind == EXPR_VARIABLE) return interpreter_evaluate(interpreter, target, scope);
  bool indexed = target->kind == EXPR_INDEX;
  Value whole =
      load(interpreter, target->operands.items[0], indexed ? list_at(indices, 0) : indices, scope);
  if (!whole) return NO_VALUE;
  return operator_apply(interpreter, target, whole, indexed ? list_at(indices, 1) : NO_VALUE);
}

static Value replace(Interpreter *interpreter, const Type *type, Value whole, Value index,
                     Value value) {
  ValueStore *store = &interpreter->store;
  if (type->kind == TYPE_MAP) return collection_put(store, whole, index, value);
  const Shape *shape = shape_of(interpreter, type);
  if (!shape) return NO_VALUE;
  if (!is_position(index, type->kind == TYPE_BITS ? shape->width : list_count(whole)))
    return interpreter_halt(interpreter, HALT_FAILED, "an index is out of range");
  if (type->kind != TYPE_BITS) return list_with(store, whole, (size_t)small_of(index), value);
  size_t position = shape->width - 1 - (size_t)small_of(index);
  if (value_bool(number_bit(whole, position)) == value) return whole;
  return number_xor(store, whole, number_shift_left(store, VALUE_ONE, position));
}

static bool store_at(Interpreter *interpreter, const Expr *target, Value indices, Value value,
                     const Environment *scope) {
  if (target->kind == EXPR_VARIABLE) {
    *place_of(interpreter, target->variable, scope) = value;
    return true;
  }
  if (target->kind == EXPR_TUPLE) {
    EACH (i, target->operands) {
      Value inner = collection_get(indices, value_small((int64_t)i));
      if (!store_at(interpreter, target->operands.items[i], inner ? inner : VALUE_EMPTY,
                    list_at(value, i), scope))
        return false;
    }
    return true;
  }
  if (is_vague(value)) return vague_refuse(interpreter);
  const Expr *outer = target->operands.items[0];
  bool indexed = target->kind == EXPR_INDEX;
  Value outer_indices = indexed ? list_at(indices, 0) : indices;
  Value whole = load(interpreter, outer, outer_indices, scope);
  if (whole)
    whole = indexed ? replace(interpreter, outer->type, whole, list_at(indices, 1), value)
                    : list_with(&interpreter->store, whole, target->index, value);
  return whole && store_at(interpreter, outer, outer_indices, whole, scope);
}

static Value sample(Interpreter *interpreter, const Stmt *stmt, const Environment *scope) {
  Draw draw = {.site = site_enter(scope->site, stmt, 0),
               .name = stmt->name,
               .type = stmt->target->type,
               .excluded = VALUE_EMPTY};
  Value whole = NO_VALUE, without = NO_VALUE;
  if (stmt->value) {
    Value length = interpreter_evaluate(interpreter, stmt->value, scope);
    if (!length || !list_can_have(interpreter, length)) return NO_VALUE;
    draw.length = (size_t)small_of(length);
    draw.count = domain_count_lists(interpreter, draw.type, draw.length);
    return read_cell(interpreter, &draw);
  }
  if (stmt->low) {
    without = draw.low = interpreter_evaluate(interpreter, stmt->low, scope);
    if (draw.low) whole = interpreter_evaluate(interpreter, stmt->high, scope);
  } else {
    if (stmt->excluded) draw.excluded = interpreter_evaluate(interpreter, stmt->excluded, scope);
    if (!draw.excluded) return NO_VALUE;
    without = value_small((int64_t)collection_count(draw.excluded));
    whole = domain_count(interpreter, draw.type);
  }
  if (!whole) return NO_VALUE;
  draw.count = without == VALUE_ZERO ? whole : number_subtract(&interpreter->store, whole, without);
  return read_cell(interpreter, &draw);
}

static Control execute_store(Interpreter *interpreter, const Stmt *stmt, const Environment *scope) {
  Value indices = evaluate_indices(interpreter, stmt->target, scope);
  if (!indices) return CONTROL_HALT;
  Value value = stmt->kind == STMT_SAMPLE ? sample(interpreter, stmt, scope)
                                          : interpreter_pass(interpreter, stmt->value, scope);
  return value && store_at(interpreter, stmt->target, indices, value, scope) ? CONTROL_NEXT
                                                                             : CONTROL_HALT;
}

static Control execute_loop(Interpreter *interpreter, const Stmt *stmt, const Environment *scope,
                            Value *result) {
  Value counter = interpreter_evaluate(interpreter, stmt->low, scope);
  Value high = counter ? interpreter_evaluate(interpreter, stmt->high, scope) : NO_VALUE;
  if (!high || !interpreter_affords_loop(interpreter, stmt, counter, high)) return CONTROL_HALT;
  Environment inside = *scope;
  for (uint64_t round = 0; number_order(counter, high) < 0; round++) {
    if (!interpreter_spend(interpreter, 1)) return CONTROL_HALT;
    inside.site = site_enter(scope->site, stmt, round);
    scope->locals[stmt->variable->slot] = counter;
    Control flow =
        interpreter_execute(interpreter, stmt->body.items, stmt->body.count, &inside, result);
    if (flow != CONTROL_NEXT) return flow;
    counter = number_add(&interpreter->store, counter, VALUE_ONE);
  }
  return CONTROL_NEXT;
}

static Control execute_for_in(Interpreter *interpreter, const Stmt *stmt, const Environment *scope,
                              Value *result) {
  Value collection = interpreter_evaluate(interpreter, stmt->value, scope);
  if (!collection) return CONTROL_HALT;
  Value elements = loop_elements(interpreter, stmt->value->type, collection);
  Environment inside = *scope;
  Control flow = CONTROL_NEXT;
  for (size_t round = 0; flow == CONTROL_NEXT && round < list_count(elements); round++) {
    if (!interpreter_spend(interpreter, 1)) return CONTROL_HALT;
    inside.site = site_enter(scope->site, stmt, round);
    scope->locals[stmt->variable->slot] = list_at(elements, round);
    flow = interpreter_execute(interpreter, stmt->body.items, stmt->body.count, &inside, result);
  }
  return flow;
}

static Control execute_while(Interpreter *interpreter, const Stmt *stmt, const Environment *scope,
                             Value *result) {
  Environment inside = *scope;
  Lookout lookout = {0};
  for (uint64_t round = 0; interpreter_spend(interpreter, 1); round++) {
    if (loop_repeats(interpreter, stmt, scope, round, &lookout)) {
      interpreter_halt(interpreter, HALT_FAILED, "a loop never ends");
      break;
    }
    inside.site = site_enter(scope->site, stmt, round);
    Value guard = interpreter_evaluate(interpreter, stmt->value, &inside);
    if (guard != VALUE_TRUE) return guard ? CONTROL_NEXT : CONTROL_HALT;
    if (round == interpreter->fuel) {
      interpreter_out_of_fuel(interpreter);
      break;
    }
    Control flow =
        interpreter_execute(interpreter, stmt->body.items, stmt->body.count, &inside, result);
    if (flow != CONTROL_NEXT) return flow;
  }
  return CONTROL_HALT;
}

static const char *monitor_reason(Interpreter *interpreter, const Stmt *stmt) {
  Arena *arena = &interpreter->lasting.arena;
  void **reason = map_slot(arena, &interpreter->notes, &stmt, sizeof stmt);
  if (!*reason)
    *reason = (void *)arena_format(arena, "the monitor stopped an illegal flow: %s", stmt->flow);
  return *reason;
}

static Control execute(Interpreter *interpreter, const Stmt *stmt, const Environment *scope,
                       Value *result) {
  if (stmt->kind == STMT_ASSIGN || stmt->kind == STMT_SAMPLE)
    return execute_store(interpreter, stmt, scope);
  if (stmt->kind == STMT_FOR) return execute_loop(interpreter, stmt, scope, result);
  if (stmt->kind == STMT_FOR_IN) return execute_for_in(interpreter, stmt, scope, result);
  if (stmt->kind == STMT_WHILE) return execute_while(interpreter, stmt, scope, result);
  Value value = interpreter_pass(interpreter, stmt->value, scope);
  if (!value) return CONTROL_HALT;
  if (stmt->kind == STMT_RETURN) {
    *result = value;
    return CONTROL_RETURN;
  }
  if (stmt->kind == STMT_IF) {
    const Block *block = value == VALUE_TRUE ? &stmt->body : &stmt->otherwise;
    return interpreter_execute(interpreter, block->items, block->count, scope, result);
  }
  if (stmt->kind == STMT_EVALUATE || value == VALUE_TRUE) return CONTROL_NEXT;
  interpreter_halt(interpreter, HALT_FAILED,
                   stmt->flow ? monitor_reason(interpreter, stmt) : "an `assert` is false");
  return CONTROL_HALT;
}

Control interpreter_execute(Interpreter *interpreter, const Stmt *const *statements, size_t count,
                            const Environment *scope, Value *result) {
  Control flow = descend(interpreter) ? CONTROL_NEXT : CONTROL_HALT;
  for (size_t i = 0; i < count && flow == CONTROL_NEXT; i++) {
    flow = interpreter_spend(interpreter, 1) ? execute(interpreter, statements[i], scope, result)
                                             : CONTROL_HALT;
    if (flow == CONTROL_HALT) locate(interpreter, statements[i]->span);
  }
  interpreter->depth--;
  return flow;
}
