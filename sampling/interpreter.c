// Control: the order of evaluation, calls, instances, draws and stores.
#include "sampling/collection.h"
#include "sampling/divergence.h"
#include "sampling/domain.h"
#include "sampling/inputs.h"
#include "sampling/operators.h"

enum { STACK_LOCALS = 12, FORALL_TRIES = 40, MAX_RECURSION_DEPTH = MACHINE_MAX_DEPTH - 500 };

static bool descend(Machine *machine) {
  if (++machine->depth <= MACHINE_MAX_DEPTH) return true;
  return machine_halt(machine, HALT_TOO_LARGE, "calls and expressions nest too deeply");
}

// The innermost node that sees a halt gives it its place.
static void locate(Machine *machine, Span span) {
  if (!machine->where.source) machine->where = span;
}

static Value *place_of(Machine *machine, const Variable *variable, const Scope *scope) {
  return variable->is_field ? &machine->fields.items[scope->self + 1 + variable->slot]
                            : &scope->locals[variable->slot];
}

static Value read_cell(Machine *machine, const Draw *draw) {
  if (!draw->count) return NO_VALUE;
  if (number_sign(draw->count) <= 0)
    return machine_halt(machine, HALT_FAILED, "there is nothing to sample from");
  if (!machine->tape.draw) return machine_halt(machine, HALT_FAILED, "the tape runs out");
  machine->draws++;
  return machine->tape.draw(machine->tape.context, machine, draw);
}

static Value read_cell_of(Machine *machine, Site site, const char *name, const Type *type) {
  Draw draw = {site, name, type, domain_count(machine, type), NO_VALUE, VALUE_EMPTY};
  return read_cell(machine, &draw);
}

static bool evaluate_all(Machine *machine, const Expr *const *exprs, size_t count,
                         const Scope *scope, Value *values) {
  for (size_t i = 0; i < count; i++) {
    values[i] = machine_evaluate(machine, exprs[i], scope);
    if (!values[i]) return false;
  }
  return true;
}

static Value evaluate_list(Machine *machine, const Expr *expr, const Scope *scope) {
  if (!expr->operands.count) return VALUE_EMPTY;
  Object *list = object_new(&machine->store, OBJECT_LIST, expr->operands.count);
  if (!evaluate_all(machine, expr->operands.items, list->count, scope, list->words))
    return NO_VALUE;
  return object_seal(list);
}

static Value evaluate_set(Machine *machine, const Expr *expr, const Scope *scope) {
  Value set = VALUE_EMPTY;
  EACH (i, expr->operands) {
    Value element = machine_evaluate(machine, expr->operands.items[i], scope);
    if (!element) return NO_VALUE;
    set = collection_put(&machine->store, set, element, VALUE_TRUE);
  }
  return set;
}

// The `C` of `forall(x: T): x in C and ... ==> ...`, if it is a variable or a part of one; or NULL.
// Outside it the body is true.
static const Expr *guarding_collection(const Expr *forall) {
  const Expr *guard = forall->operands.items[0];
  if (guard->kind != EXPR_IMPLIES) return NULL;
  do guard = guard->operands.items[0];
  while (guard->kind == EXPR_AND);
  if (guard->kind != EXPR_IN || guard->operands.items[0]->kind != EXPR_VARIABLE ||
      guard->operands.items[0]->variable != forall->variable)
    return NULL;
  const Expr *whole = guard->operands.items[1];
  while (whole->kind == EXPR_PART) whole = whole->operands.items[0];
  return whole->kind == EXPR_VARIABLE && whole->variable != forall->variable
             ? guard->operands.items[1]
             : NULL;
}

static Value evaluate_forall(Machine *machine, const Expr *expr, const Scope *scope) {
  const Type *type = expr->variable->type;
  bool ranged = expr->operands.count == 3;
  const Expr *guard = ranged ? NULL : guarding_collection(expr);
  bool listed = ranged || guard || type_is_finite(type), decided = listed;
  Value range[2] = {VALUE_ZERO, value_small(FORALL_TRIES)}, keys = NO_VALUE;
  if (ranged && !evaluate_all(machine, expr->operands.items + 1, 2, scope, range)) return NO_VALUE;
  if (guard) keys = machine_evaluate(machine, guard, scope);
  if (guard) range[1] = keys ? value_small((int64_t)collection_count(keys)) : NO_VALUE;
  if (listed && !ranged && !guard) range[1] = domain_count(machine, type);
  Values ints = listed ? (Values){0} : ints_around(&machine->store, (Values){0});
  uint64_t seed = 0;
  const char *doubt = "a `forall` ranges over infinitely many values";
  if (!range[1]) return NO_VALUE;
  for (Value i = range[0]; number_order(i, range[1]) < 0;
       i = number_add(&machine->store, i, VALUE_ONE)) {
    Value value = guard    ? collection_at(keys, (size_t)small_of(i)).key
                  : listed ? domain_at(machine, type, i)
                           : input_random(machine, type, ints, &seed);
    if (!value || !machine_spend(machine, 1)) return NO_VALUE;
    scope->locals[expr->variable->slot] = value;
    Value truth = machine_evaluate(machine, expr->operands.items[0], scope);
    if (truth == VALUE_TRUE) continue;
    if (!truth && machine->halt != HALT_FAILED && machine->halt != HALT_UNDECIDED) return NO_VALUE;
    bool is_false = truth || machine->halt == HALT_FAILED;
    machine->halt = HALT_NONE;
    if (is_false) return VALUE_FALSE;
    doubt = machine->reason;
    decided = false;
  }
  return decided ? VALUE_TRUE : machine_halt(machine, HALT_UNDECIDED, doubt);
}

static Value call_abstract(Machine *machine, const Routine *routine, const Scope *callee) {
  if (!machine->meaning.apply)
    return machine_halt(machine, HALT_INVALID,
                        arena_format(&machine->lasting.arena, "`%s` is abstract", routine->name));
  Value coins = NO_VALUE;
  if (routine->kind != ROUTINE_FUN) {
    coins = read_cell_of(machine, callee->site, routine->name, routine->coins);
    if (!coins) return NO_VALUE;
  }
  return machine->meaning.apply(machine->meaning.context, machine, routine, callee->locals, coins);
}

Value machine_call(Machine *machine, const Routine *routine, const Scope *callee) {
  if (routine->abstract) return call_abstract(machine, routine, callee);
  Value result = VALUE_EMPTY;
  Flow flow = machine_execute(machine, routine->body.items, routine->body.count, callee, &result);
  return flow == FLOW_HALT ? NO_VALUE : result;
}

bool machine_enter(Machine *machine, const Routine *routine, const Scope *caller, Scope *callee) {
  callee->routine = routine;
  if (!routine->measure) return true;
  callee->measure = machine_evaluate(machine, routine->measure, callee);
  if (!callee->measure && machine->halt != HALT_FAILED) return false;
  machine->halt = HALT_NONE;
  if (caller->routine != routine) return true;
  if (!caller->measure || !callee->measure || number_sign(callee->measure) < 0 ||
      number_order(callee->measure, caller->measure) >= 0)
    return machine_halt(machine, HALT_FAILED, "a recursive call does not decrease its measure");
  if (machine->depth < MAX_RECURSION_DEPTH) return true;
  return machine_halt(machine, HALT_UNDECIDED, "the fuel runs out in a recursion that is too deep");
}

// `few` has room for STACK_LOCALS, and is zeroed.
static Value *locals_for(Machine *machine, const Frame *frame, Value *few) {
  if (frame->variables.count <= STACK_LOCALS) return few;
  machine->store.work += frame->variables.count / 4;
  return machine_locals(machine, frame);
}

static Value evaluate_call(Machine *machine, const Expr *expr, const Scope *scope) {
  const Routine *routine = expr->routine;
  size_t first = 0, fields_before = machine->fields.count;
  Value few[STACK_LOCALS] = {0};
  Scope callee = {.self = scope->self, .site = site_enter(scope->site, expr, 0)};
  if (expr->kind == EXPR_ORACLE) {
    Value instance = machine_evaluate(machine, expr->operands.items[first++], scope);
    if (!instance) return NO_VALUE;
    callee.self = (size_t)small_of(instance);
    const Game *game = machine_game(machine, callee.self);
    if (routine->game != game) routine = oracle_named(game, routine->name);
  }
  callee.locals = locals_for(machine, &routine->frame, few);
  Value result = NO_VALUE;
  if ((expr->operands.count == first ||
       evaluate_all(machine, expr->operands.items + first, expr->operands.count - first, scope,
                    callee.locals)) &&
      machine_enter(machine, routine, scope, &callee))
    result = machine->shortcut.call && routine->kind != ROUTINE_FUN
                 ? machine->shortcut.call(machine->shortcut.context, routine, &callee)
                 : machine_call(machine, routine, &callee);
  // No result holds an instance, so those that the call started end with it.
  machine->fields.count = fields_before;
  return result;
}

static Value start_instance(Machine *machine, const Expr *expr, const Scope *scope) {
  const Game *game = expr->game;
  Value arguments = evaluate_list(machine, expr, scope), few[STACK_LOCALS] = {0};
  if (!arguments) return NO_VALUE;
  Scope setup = {.locals = locals_for(machine, &game->setup_frame, few),
                 .self = machine->fields.count,
                 .site = site_enter(scope->site, expr, 0)};
  PUSH(&machine->lasting.arena, machine->fields, value_small((int64_t)(uintptr_t)game));
  EACH (i, game->fields)
    PUSH(&machine->lasting.arena, machine->fields,
         i < game->argument_count ? list_at(arguments, i) : VALUE_EMPTY);
  Value result = NO_VALUE;
  bool started = machine->shortcut.start
                     ? machine->shortcut.start(machine->shortcut.context, game, &setup) != NO_VALUE
                     : machine_execute(machine, game->setup.items, game->setup.count, &setup,
                                       &result) != FLOW_HALT;
  return started ? value_small((int64_t)setup.self) : NO_VALUE;
}

static Value apply_random_function(Machine *machine, const Expr *expr, const Scope *scope) {
  Value point = machine_evaluate(machine, expr->operands.items[0], scope);
  if (!point) return NO_VALUE;
  Value value = collection_get(*place_of(machine, expr->variable, scope), point);
  if (value) return value;
  value = read_cell_of(machine, site_enter(scope->site, expr, 0), expr->variable->name, expr->type);
  Value *table = place_of(machine, expr->variable, scope);
  if (value) *table = collection_put(&machine->store, *table, point, value);
  return value;
}

static Value observe(Machine *machine, Observer observer, const Expr *expr, const Scope *scope) {
  if (observer.evaluate) return observer.evaluate(observer.context, machine, expr, scope);
  return machine_halt(machine, HALT_INVALID, "this has no value in a single run");
}

static Value evaluate_choice(Machine *machine, const Expr *expr, const Scope *scope) {
  const Expr *const *operands = expr->operands.items;
  Value first = machine_evaluate(machine, operands[0], scope);
  if (!first) return NO_VALUE;
  if (expr->kind == EXPR_IF)
    return machine_evaluate(machine, operands[first == VALUE_TRUE ? 1 : 2], scope);
  if (first == value_bool(expr->kind == EXPR_OR)) return value_bool(expr->kind != EXPR_AND);
  return machine_evaluate(machine, operands[1], scope);
}

static Value evaluate_compound(Machine *machine, const Expr *expr, const Scope *scope) {
  Value operands[2] = {NO_VALUE, NO_VALUE};
  switch (expr->kind) {
  case EXPR_VARIABLE: return machine_halt(machine, HALT_INVALID, "a variable has no value");
  case EXPR_TUPLE:
  case EXPR_ARRAY: return evaluate_list(machine, expr, scope);
  case EXPR_SET: return evaluate_set(machine, expr, scope);
  case EXPR_IF:
  case EXPR_AND:
  case EXPR_OR:
  case EXPR_IMPLIES: return evaluate_choice(machine, expr, scope);
  case EXPR_FORALL: return evaluate_forall(machine, expr, scope);
  case EXPR_CALL:
  case EXPR_ORACLE: return evaluate_call(machine, expr, scope);
  case EXPR_APPLY: return apply_random_function(machine, expr, scope);
  case EXPR_GAME: return start_instance(machine, expr, scope);
  case EXPR_PR:
  case EXPR_MEAN: return observe(machine, machine->measurer, expr, scope);
  case EXPR_CALLS:
  case EXPR_RESULT:
  case EXPR_CELL:
  case EXPR_LOCAL:
  case EXPR_STATE: return observe(machine, machine->observer, expr, scope);
  default:
    if (!evaluate_all(machine, expr->operands.items,
                      expr->operands.count < 2 ? expr->operands.count : 2, scope, operands))
      return NO_VALUE;
    // One statement can do much arithmetic on wide numbers.
    if (machine->store.work > 1024 && !machine_spend(machine, 0)) return NO_VALUE;
    return operator_apply(machine, expr, operands[0], operands[1]);
  }
}

Value machine_evaluate(Machine *machine, const Expr *expr, const Scope *scope) {
  machine->store.work++;
  Value value = expr->kind == EXPR_VARIABLE ? *place_of(machine, expr->variable, scope) : NO_VALUE;
  if (value) return value;
  if (descend(machine)) value = evaluate_compound(machine, expr, scope);
  machine->depth--;
  if (!value) locate(machine, expr->span);
  return value;
}

// The values of a target's indices, as a tree of pairs in the target's shape.
static Value evaluate_indices(Machine *machine, const Expr *target, const Scope *scope) {
  if (target->kind == EXPR_VARIABLE) return VALUE_EMPTY;
  Value indices = VALUE_EMPTY;
  if (target->kind != EXPR_TUPLE) {
    indices = evaluate_indices(machine, target->operands.items[0], scope);
    if (!indices || target->kind == EXPR_PART) return indices;
    Value index = machine_evaluate(machine, target->operands.items[1], scope);
    return index ? list_pair(&machine->store, indices, index) : NO_VALUE;
  }
  EACH (i, target->operands) {
    Value inner = evaluate_indices(machine, target->operands.items[i], scope);
    if (!inner) return NO_VALUE;
    if (inner != VALUE_EMPTY)
      indices = collection_put(&machine->store, indices, value_small((int64_t)i), inner);
  }
  return indices;
}

static Value load(Machine *machine, const Expr *target, Value indices, const Scope *scope) {
  if (target->kind == EXPR_VARIABLE) return machine_evaluate(machine, target, scope);
  bool indexed = target->kind == EXPR_INDEX;
  Value whole =
      load(machine, target->operands.items[0], indexed ? list_at(indices, 0) : indices, scope);
  if (!whole) return NO_VALUE;
  return operator_apply(machine, target, whole, indexed ? list_at(indices, 1) : NO_VALUE);
}

static Value replace(Machine *machine, const Type *type, Value whole, Value index, Value value) {
  Store *store = &machine->store;
  if (type->kind == TYPE_MAP) return collection_put(store, whole, index, value);
  const Shape *shape = shape_of(machine, type);
  if (!shape) return NO_VALUE;
  if (!is_position(index, shape->width))
    return machine_halt(machine, HALT_FAILED, "an index is out of range");
  if (type->kind == TYPE_ARRAY) return list_with(store, whole, (size_t)small_of(index), value);
  size_t position = shape->width - 1 - (size_t)small_of(index);
  if (value_bool(number_bit(whole, position)) == value) return whole;
  return number_xor(store, whole, number_shift_left(store, VALUE_ONE, position));
}

static bool store_at(Machine *machine, const Expr *target, Value indices, Value value,
                     const Scope *scope) {
  if (target->kind == EXPR_VARIABLE) {
    *place_of(machine, target->variable, scope) = value;
    return true;
  }
  if (target->kind == EXPR_TUPLE) {
    EACH (i, target->operands) {
      Value inner = collection_get(indices, value_small((int64_t)i));
      if (!store_at(machine, target->operands.items[i], inner ? inner : VALUE_EMPTY,
                    list_at(value, i), scope))
        return false;
    }
    return true;
  }
  const Expr *outer = target->operands.items[0];
  bool indexed = target->kind == EXPR_INDEX;
  Value outer_indices = indexed ? list_at(indices, 0) : indices;
  Value whole = load(machine, outer, outer_indices, scope);
  if (whole)
    whole = indexed ? replace(machine, outer->type, whole, list_at(indices, 1), value)
                    : list_with(&machine->store, whole, target->index, value);
  return whole && store_at(machine, outer, outer_indices, whole, scope);
}

static Value sample(Machine *machine, const Stmt *stmt, const Scope *scope) {
  Draw draw = {.site = site_enter(scope->site, stmt, 0),
               .name = stmt->name,
               .type = stmt->target->type,
               .excluded = VALUE_EMPTY};
  Value whole = NO_VALUE, without = NO_VALUE;
  if (stmt->low) {
    without = draw.low = machine_evaluate(machine, stmt->low, scope);
    if (draw.low) whole = machine_evaluate(machine, stmt->high, scope);
  } else {
    if (stmt->excluded) draw.excluded = machine_evaluate(machine, stmt->excluded, scope);
    if (!draw.excluded) return NO_VALUE;
    without = value_small((int64_t)collection_count(draw.excluded));
    whole = domain_count(machine, draw.type);
  }
  if (!whole) return NO_VALUE;
  draw.count = without == VALUE_ZERO ? whole : number_subtract(&machine->store, whole, without);
  return read_cell(machine, &draw);
}

static Flow execute_store(Machine *machine, const Stmt *stmt, const Scope *scope) {
  Value indices = evaluate_indices(machine, stmt->target, scope);
  if (!indices) return FLOW_HALT;
  Value value = stmt->kind == STMT_SAMPLE ? sample(machine, stmt, scope)
                                          : machine_evaluate(machine, stmt->value, scope);
  return value && store_at(machine, stmt->target, indices, value, scope) ? FLOW_NEXT : FLOW_HALT;
}

static Flow execute_loop(Machine *machine, const Stmt *stmt, const Scope *scope, Value *result) {
  Value counter = machine_evaluate(machine, stmt->low, scope);
  Value high = counter ? machine_evaluate(machine, stmt->high, scope) : NO_VALUE;
  if (!high || !machine_affords_loop(machine, stmt, counter, high)) return FLOW_HALT;
  Scope inside = *scope;
  for (uint64_t round = 0; number_order(counter, high) < 0; round++) {
    if (!machine_spend(machine, 1)) return FLOW_HALT;
    inside.site = site_enter(scope->site, stmt, round);
    scope->locals[stmt->variable->slot] = counter;
    Flow flow = machine_execute(machine, stmt->body.items, stmt->body.count, &inside, result);
    if (flow != FLOW_NEXT) return flow;
    counter = number_add(&machine->store, counter, VALUE_ONE);
  }
  return FLOW_NEXT;
}

static Flow execute_while(Machine *machine, const Stmt *stmt, const Scope *scope, Value *result) {
  Scope inside = *scope;
  Lookout lookout = {0};
  for (uint64_t round = 0; machine_spend(machine, 1); round++) {
    if (loop_repeats(machine, stmt, scope, round, &lookout)) {
      machine_halt(machine, HALT_FAILED, "a loop never ends");
      break;
    }
    inside.site = site_enter(scope->site, stmt, round);
    Value guard = machine_evaluate(machine, stmt->value, &inside);
    if (guard != VALUE_TRUE) return guard ? FLOW_NEXT : FLOW_HALT;
    if (round == machine->fuel) {
      machine_out_of_fuel(machine);
      break;
    }
    Flow flow = machine_execute(machine, stmt->body.items, stmt->body.count, &inside, result);
    if (flow != FLOW_NEXT) return flow;
  }
  return FLOW_HALT;
}

static const char *monitor_reason(Machine *machine, const Stmt *stmt) {
  Arena *arena = &machine->lasting.arena;
  void **reason = map_slot(arena, &machine->notes, &stmt, sizeof stmt);
  if (!*reason)
    *reason = (void *)arena_format(arena, "the monitor stopped an illegal flow: %s", stmt->flow);
  return *reason;
}

static Flow execute(Machine *machine, const Stmt *stmt, const Scope *scope, Value *result) {
  if (stmt->kind == STMT_ASSIGN || stmt->kind == STMT_SAMPLE)
    return execute_store(machine, stmt, scope);
  if (stmt->kind == STMT_FOR) return execute_loop(machine, stmt, scope, result);
  if (stmt->kind == STMT_WHILE) return execute_while(machine, stmt, scope, result);
  Value value = machine_evaluate(machine, stmt->value, scope);
  if (!value) return FLOW_HALT;
  if (stmt->kind == STMT_RETURN) {
    *result = value;
    return FLOW_RETURN;
  }
  if (stmt->kind == STMT_IF) {
    const Block *block = value == VALUE_TRUE ? &stmt->body : &stmt->otherwise;
    return machine_execute(machine, block->items, block->count, scope, result);
  }
  if (stmt->kind == STMT_EVALUATE || value == VALUE_TRUE) return FLOW_NEXT;
  machine_halt(machine, HALT_FAILED,
               stmt->flow ? monitor_reason(machine, stmt) : "an `assert` is false");
  return FLOW_HALT;
}

Flow machine_execute(Machine *machine, const Stmt *const *statements, size_t count,
                     const Scope *scope, Value *result) {
  Flow flow = descend(machine) ? FLOW_NEXT : FLOW_HALT;
  for (size_t i = 0; i < count && flow == FLOW_NEXT; i++) {
    flow = machine_spend(machine, 1) ? execute(machine, statements[i], scope, result) : FLOW_HALT;
    if (flow == FLOW_HALT) locate(machine, statements[i]->span);
  }
  machine->depth--;
  return flow;
}
