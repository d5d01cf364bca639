#include "sampling/lanes/compile.h"

#include "sampling/count/walk.h"
#include "sampling/run/domain.h"
#include "sampling/values/collection.h"

#include <stdlib.h>

enum { MAX_STEPS = 1 << 18, MAX_DEPTH = 600, MAX_EXCLUDED = 16, MAX_FORALL = 64, MAX_ROUNDS = 256 };

static const Type game_marker = {.kind = TYPE_GAME}, unit_type = {.kind = TYPE_TUPLE};

static const Form *compile_expr(Compiler *compiler, Activation *activation, const Expr *expr);
static void compile_block(Compiler *compiler, Activation *activation, Block block);

static bool is_running(Compiler *compiler) {
  if (compiler->steps > MAX_STEPS || compiler->circuit.overflowed) compiler_decline(compiler);
  return !compiler->declined && compiler->path != WIRE_ZERO;
}

static const Game *game_of(Value marker) {
  return (const Game *)(uintptr_t)small_of(marker); // NOLINT(performance-no-int-to-ptr)
}

void compile_world(Compiler *compiler, Value world) {
  for (size_t at = 0; at < list_count(world);) {
    const Game *game = game_of(list_at(world, at));
    PUSH(compiler->arena, compiler->fields,
         form_known(compiler, &game_marker, list_at(world, at++)));
    EACH (i, game->fields)
      PUSH(compiler->arena, compiler->fields,
           form_known(compiler, game->fields.items[i]->type, list_at(world, at++)));
  }
}

// A cell that only another branch reads serves this one too.
static Wire fresh_cell(Compiler *compiler, Value count) {
  if (number_bits(count) > CIRCUIT_MAX_BITS) compiler_decline(compiler);
  if (compiler->declined || count == VALUE_ONE) return WIRE_ZERO;
  EACH (i, compiler->cells) {
    CellUse *use = &compiler->cells.items[i];
    if (use->busy || wire_bound(&compiler->circuit, use->wire) + 1 != (uint64_t)small_of(count))
      continue;
    use->busy = true;
    return use->wire;
  }
  Wire wire = wire_cell(&compiler->circuit, (uint64_t)small_of(count));
  if (wire != WIRE_ZERO) PUSH(compiler->arena, compiler->cells, (CellUse){wire, true});
  return wire;
}

// Each part has a cell of its own, which keeps the lanes narrow.
static const Form *draw_whole(Compiler *compiler, const Type *type) {
  if (type->kind != TYPE_TUPLE && type->kind != TYPE_ARRAY) {
    Value count = domain_count(compiler->interpreter, type);
    return count ? form_at_rank(compiler, type, fresh_cell(compiler, count))
                 : compiler_decline(compiler);
  }
  const Shape *shape = shape_of(compiler->interpreter, type);
  if (!shape || shape->width > CIRCUIT_MAX_CELLS) return compiler_decline(compiler);
  size_t count = type->kind == TYPE_TUPLE ? type->parts.count : shape->width;
  const Form **parts = NEW_ARRAY(compiler->arena, const Form *, count);
  for (size_t i = 0; i < count && is_running(compiler); i++)
    parts[i] = draw_whole(compiler, type->parts.items[type->kind == TYPE_TUPLE ? i : 0]);
  return form_list(compiler, type, parts, count);
}

static int by_word(const void *a, const void *b) {
  return (*(const uint64_t *)a > *(const uint64_t *)b) -
         (*(const uint64_t *)a < *(const uint64_t *)b);
}

// Lists and binary fields are left to the other ways of counting.
static bool type_has_forms(const Type *type) {
  return !type_contains(type, TYPE_LIST) && !type_contains(type, TYPE_GALOIS);
}

const Form *compile_draw(Compiler *compiler, const Draw *draw, Range range) {
  Circuit *circuit = &compiler->circuit;
  size_t excluded = collection_count(draw->excluded);
  if (!type_has_forms(draw->type)) return compiler_decline(compiler);
  if (range.count == VALUE_ONE)
    return form_of_result(compiler, draw->type, draw_at(compiler->interpreter, draw, range.first));
  if (!draw->low && !excluded && value_equal(range.count, draw->count))
    return draw_whole(compiler, draw->type);
  if (excluded > MAX_EXCLUDED || number_bits(draw->count) >= CIRCUIT_MAX_BITS ||
      (draw->low && !is_small(draw->low)))
    return compiler_decline(compiler);
  Wire index = wire_add(circuit, fresh_cell(compiler, range.count),
                        wire_constant(circuit, (uint64_t)small_of(range.first)), EXACT);
  if (draw->low) return form_number(compiler, draw->type, index, small_of(draw->low));
  uint64_t ranks[MAX_EXCLUDED];
  for (size_t i = 0; i < excluded; i++) {
    Value rank =
        domain_rank(compiler->interpreter, draw->type, collection_at(draw->excluded, i).key);
    if (!rank) return compiler_decline(compiler);
    ranks[i] = (uint64_t)small_of(rank);
  }
  qsort(ranks, excluded, sizeof *ranks, by_word);
  for (size_t i = 0; i < excluded; i++)
    index = wire_add(circuit, index,
                     wire_not(circuit, wire_less(circuit, index, wire_constant(circuit, ranks[i]))),
                     EXACT);
  return form_at_rank(compiler, draw->type, index);
}

static const Form *read_tape(Compiler *compiler, Draw draw) {
  if (!draw.count) return compiler_decline(compiler);
  if (!compiler_fail_where(compiler, number_sign(draw.count) <= 0 ? WIRE_ONE : WIRE_ZERO))
    return NULL;
  return compile_draw(compiler, &draw, prefix_take(&compiler->enumerator->prefix, draw.count));
}

static const Form *read_type(Compiler *compiler, const Type *type) {
  return read_tape(compiler, (Draw){.type = type,
                                    .count = domain_count(compiler->interpreter, type),
                                    .excluded = VALUE_EMPTY});
}

// A branch that depends on the tape. Between its calls, the compiler is on the first side, and then
// on the second; after the last it has joined them.
typedef struct {
  Wire truth, before, entry, first_exit;
  bool first_is_whole;
  const Form **locals;
  Forms fields;
  uint64_t busy;
} Fork;

static Forms copy_fields(Compiler *compiler) {
  Forms fields = compiler->fields;
  compiler->steps += fields.count / 4;
  return (Forms){arena_copy(compiler->arena, fields.items, fields.count, sizeof *fields.items),
                 fields.count, fields.count};
}

// Returns which cells were busy.
static uint64_t set_busy(Compiler *compiler, uint64_t kept, uint64_t added) {
  uint64_t busy = 0;
  EACH (i, compiler->cells) {
    busy |= (uint64_t)compiler->cells.items[i].busy << i;
    compiler->cells.items[i].busy = ((busy & kept) | added) >> i & 1;
  }
  return busy;
}

static Fork fork_start(Compiler *compiler, const Activation *activation, Wire truth) {
  size_t count = activation->frame->variables.count;
  compiler->steps += count / 4;
  Fork fork = {.truth = truth,
               .before = compiler->path,
               .entry = wire_and(&compiler->circuit, compiler->path, truth),
               .locals = arena_copy(compiler->arena, activation->locals, count, sizeof(Form *)),
               .fields = copy_fields(compiler),
               .busy = set_busy(compiler, UINT64_MAX, 0)};
  compiler->path = fork.entry;
  return fork;
}

static void fork_switch(Compiler *compiler, Activation *activation, Fork *fork) {
  Circuit *circuit = &compiler->circuit;
  const Form **locals = activation->locals;
  Forms fields = compiler->fields;
  activation->locals = fork->locals;
  compiler->fields = fork->fields;
  fork->locals = locals;
  fork->fields = fields;
  fork->busy = set_busy(compiler, 0, fork->busy);
  fork->first_exit = compiler->path;
  fork->first_is_whole = compiler->path == fork->entry;
  compiler->path = fork->entry = wire_and(circuit, fork->before, wire_not(circuit, fork->truth));
}

static void select_fields(Compiler *compiler, Wire truth, Forms chosen, Forms *otherwise) {
  if (chosen.count != otherwise->count) compiler_decline(compiler);
  for (size_t i = 0; i < chosen.count && !compiler->declined; i++)
    otherwise->items[i] = form_select(compiler, truth, chosen.items[i], otherwise->items[i]);
}

static void fork_join(Compiler *compiler, Activation *activation, const Fork *fork) {
  set_busy(compiler, UINT64_MAX, fork->busy);
  if (fork->first_exit == WIRE_ZERO) return;
  if (compiler->path == WIRE_ZERO) {
    activation->locals = fork->locals;
    compiler->fields = fork->fields;
    compiler->path = fork->first_exit;
    return;
  }
  EACH (i, activation->frame->variables)
    activation->locals[i] =
        form_select(compiler, fork->truth, fork->locals[i], activation->locals[i]);
  select_fields(compiler, fork->truth, fork->fields, &compiler->fields);
  compiler->path = fork->first_is_whole && compiler->path == fork->entry
                       ? fork->before
                       : wire_or(&compiler->circuit, fork->first_exit, compiler->path);
}

static const Form *compile_case(Compiler *compiler, Activation *activation, const Expr *expr,
                                bool truth) {
  if (expr->kind == EXPR_IF)
    return compile_expr(compiler, activation, expr->operands.items[truth ? 1 : 2]);
  if (truth != (expr->kind == EXPR_OR))
    return compile_expr(compiler, activation, expr->operands.items[1]);
  return form_known(compiler, expr->type, value_bool(expr->kind != EXPR_AND));
}

static const Form *compile_choice(Compiler *compiler, Activation *activation, const Expr *expr) {
  const Form *first = compile_expr(compiler, activation, expr->operands.items[0]);
  if (!first) return NULL;
  if (first->known) return compile_case(compiler, activation, expr, first->known == VALUE_TRUE);
  Fork fork = fork_start(compiler, activation, first->wire);
  const Form *chosen = compile_case(compiler, activation, expr, true);
  fork_switch(compiler, activation, &fork);
  const Form *otherwise = compile_case(compiler, activation, expr, false);
  fork_join(compiler, activation, &fork);
  return form_select(compiler, first->wire, chosen, otherwise);
}

static const Form **place_of(Compiler *compiler, Activation *activation, const Variable *variable) {
  return variable->is_field ? &compiler->fields.items[activation->self + 1 + variable->slot]
                            : &activation->locals[variable->slot];
}

// Room for `room` forms, of which the first are those of the expressions from `first` on.
static const Form **compile_all(Compiler *compiler, Activation *activation, Exprs exprs,
                                size_t first, size_t room) {
  const Form **forms = NEW_ARRAY(compiler->arena, const Form *, room + 2);
  compiler->steps += room / 4;
  for (size_t i = first; i < exprs.count; i++) {
    forms[i - first] = compile_expr(compiler, activation, exprs.items[i]);
    if (!forms[i - first]) return NULL;
  }
  return forms;
}

static Value apply_abstract(Compiler *compiler, const void *context, const Value *arguments) {
  const Routine *routine = context;
  Interpreter *interpreter = compiler->interpreter;
  return interpreter->meaning.apply(
      interpreter->meaning.context, interpreter, routine, arguments,
      routine->kind == ROUTINE_FUN ? NO_VALUE : arguments[routine->frame.input_count]);
}

static const Form *compile_abstract(Compiler *compiler, const Routine *routine,
                                    const Form **arguments) {
  size_t count = routine->frame.input_count;
  if (!compiler->interpreter->meaning.apply) return compiler_decline(compiler);
  if (routine->kind != ROUTINE_FUN) {
    arguments[count] = read_type(compiler, routine->coins);
    if (!arguments[count++]) return NULL;
  }
  Value *values = NEW_ARRAY(compiler->arena, Value, count);
  for (size_t i = 0; i < count; i++) {
    values[i] = arguments[i]->known;
    if (!values[i])
      return form_tabulate(compiler, routine->result, arguments, count, apply_abstract, routine);
  }
  return form_of_result(compiler, routine->result, apply_abstract(compiler, routine, values));
}

static Value compile_known(Compiler *compiler, Activation *activation, const Expr *expr) {
  const Form *form = compile_expr(compiler, activation, expr);
  if (form && !form->known) compiler_decline(compiler);
  return form ? form->known : NO_VALUE;
}

// A recursion compiles only if its measures are known, and do not fail.
static bool compile_measure(Compiler *compiler, const Activation *caller, Activation *callee) {
  if (!callee->routine->measure) return true;
  Wire failed = compiler->failed;
  callee->measure = compile_known(compiler, callee, callee->routine->measure);
  bool is_recursive = caller->routine == callee->routine;
  if (!callee->measure || compiler->failed != failed || (is_recursive && !caller->measure))
    return compiler_decline(compiler) != NULL;
  if (!is_recursive ||
      (number_sign(callee->measure) >= 0 && number_order(callee->measure, caller->measure) < 0))
    return true;
  return compiler_fail_where(compiler, WIRE_ONE);
}

static const Form *compile_call(Compiler *compiler, Activation *activation, const Expr *expr) {
  const Routine *routine = expr->routine;
  size_t first = expr->kind == EXPR_ORACLE, fields_before = compiler->fields.count;
  Activation callee = {.self = activation->self};
  if (first) {
    const Form *instance = compile_expr(compiler, activation, expr->operands.items[0]);
    if (!instance) return NULL;
    callee.self = (size_t)small_of(instance->known);
    routine = oracle_named(game_of(compiler->fields.items[callee.self]->known), routine->name);
  }
  callee.frame = &routine->frame;
  callee.locals =
      compile_all(compiler, activation, expr->operands, first, routine->frame.variables.count);
  callee.routine = routine;
  if (!callee.locals || !compile_measure(compiler, activation, &callee)) return NULL;
  const Form *result = routine->abstract ? compile_abstract(compiler, routine, callee.locals)
                                         : compile_body(compiler, &callee, routine->body, NULL);
  if (result) compiler->fields.count = fields_before;
  return result;
}

static const Form *compile_start(Compiler *compiler, Activation *activation, const Expr *expr) {
  const Game *game = expr->game;
  const Form **arguments =
      compile_all(compiler, activation, expr->operands, 0, expr->operands.count);
  if (!arguments) return NULL;
  Activation setup = {
      .frame = &game->setup_frame,
      .locals = NEW_ARRAY(compiler->arena, const Form *, game->setup_frame.variables.count),
      .self = compiler->fields.count};
  PUSH(compiler->arena, compiler->fields,
       form_known(compiler, &game_marker, value_small((int64_t)(uintptr_t)game)));
  EACH (i, game->fields)
    PUSH(compiler->arena, compiler->fields,
         i < game->argument_count ? arguments[i]
                                  : form_known(compiler, game->fields.items[i]->type, VALUE_EMPTY));
  if (!compile_body(compiler, &setup, game->setup, NULL)) return NULL;
  return form_known(compiler, expr->type, value_small((int64_t)setup.self));
}

static const Form *compile_apply(Compiler *compiler, Activation *activation, const Expr *expr) {
  const Form *point = compile_expr(compiler, activation, expr->operands.items[0]);
  if (!point) return NULL;
  Wire found = WIRE_ZERO;
  const Form **table = place_of(compiler, activation, expr->variable);
  const Form *value = rows_find(compiler, *table, point, &found);
  if (found == WIRE_ONE) return value;
  const Form *fresh = read_type(compiler, expr->type);
  if (!fresh) return NULL;
  *table = rows_put(compiler, *table, wire_not(&compiler->circuit, found), point, fresh);
  return form_select(compiler, found, value, fresh);
}

static const Form *compile_operator(Compiler *compiler, Activation *activation, const Expr *expr) {
  size_t count = expr->operands.count;
  const Form **operands = compile_all(compiler, activation, expr->operands, 0, count);
  if (!operands) return NULL;
  if (expr->kind == EXPR_TUPLE || expr->kind == EXPR_ARRAY)
    return form_list(compiler, expr->type ? expr->type : &unit_type, operands, count);
  if (expr->kind != EXPR_SET) return form_operate(compiler, expr, operands[0], operands[1]);
  const Form *set = form_known(compiler, expr->type, VALUE_EMPTY);
  for (size_t i = 0; i < count && set; i++)
    set = rows_put(compiler, set, WIRE_ONE, operands[i], NULL);
  return set;
}

// Where the body fails it is false, and the run goes on.
static const Form *compile_forall(Compiler *compiler, Activation *activation, const Expr *expr) {
  Circuit *circuit = &compiler->circuit;
  const Type *type = expr->variable->type;
  Value first = VALUE_ZERO;
  uint64_t count = type_is_finite(type) ? form_type_count(compiler, type) : UINT64_MAX;
  if (expr->operands.count == 3) {
    first = compile_known(compiler, activation, expr->operands.items[1]);
    Value end = compile_known(compiler, activation, expr->operands.items[2]);
    if (!first || !end) return NULL;
    Value length = number_subtract(&compiler->interpreter->store, end, first);
    if (number_sign(length) <= 0 || is_small(length))
      count = number_sign(length) <= 0 ? 0 : (uint64_t)small_of(length);
  }
  if (count > MAX_FORALL || expr->operands.count == 2 ||
      expr_may_draw(&compiler->enumerator->analysis, expr->operands.items[0]))
    return compiler_decline(compiler);
  Wire path = compiler->path, failed = compiler->failed, all = WIRE_ONE;
  for (uint64_t i = 0; i < count && !compiler->declined; i++) {
    compiler->path = WIRE_ONE;
    compiler->failed = WIRE_ZERO;
    activation->locals[expr->variable->slot] = form_of_result(
        compiler, type,
        domain_at(compiler->interpreter, type,
                  number_add(&compiler->interpreter->store, first, value_small((int64_t)i))));
    const Form *truth = compile_expr(compiler, activation, expr->operands.items[0]);
    all = wire_and(circuit, all,
                   wire_select(circuit, compiler->failed, WIRE_ZERO,
                               truth ? form_wire(compiler, truth) : WIRE_ZERO));
  }
  compiler->path = path;
  compiler->failed = failed;
  return form_number(compiler, expr->type, all, 0);
}

static const Form *compile_node(Compiler *compiler, Activation *activation, const Expr *expr) {
  if (expr->type && !type_has_forms(expr->type)) return NULL;
  switch (expr->kind) {
  case EXPR_VARIABLE: return *place_of(compiler, activation, expr->variable);
  case EXPR_IF:
  case EXPR_AND:
  case EXPR_OR:
  case EXPR_IMPLIES: return compile_choice(compiler, activation, expr);
  case EXPR_FORALL: return compile_forall(compiler, activation, expr);
  case EXPR_CALL:
  case EXPR_ORACLE: return compile_call(compiler, activation, expr);
  case EXPR_APPLY: return compile_apply(compiler, activation, expr);
  case EXPR_GAME: return compile_start(compiler, activation, expr);
  case EXPR_PR:
  case EXPR_MEAN:
  case EXPR_CALLS:
  case EXPR_TOTAL:
  case EXPR_EXISTS:
  case EXPR_COMPREHENSION:
  case EXPR_LENGTH:
  case EXPR_POLY:
  case EXPR_RESULT:
  case EXPR_CELL:
  case EXPR_LOCAL:
  case EXPR_STATE: return NULL;
  default: return compile_operator(compiler, activation, expr);
  }
}

static const Form *compile_expr(Compiler *compiler, Activation *activation, const Expr *expr) {
  Interpreter *interpreter = compiler->interpreter;
  compiler->steps++;
  if (!is_running(compiler)) return NULL;
  interpreter->depth += 2;
  const Form *form = interpreter->depth < MAX_DEPTH && interpreter_spend(interpreter, 0)
                         ? compile_node(compiler, activation, expr)
                         : NULL;
  interpreter->depth -= 2;
  if (!is_running(compiler)) return NULL;
  return form ? form : compiler_decline(compiler);
}

// The indices of a target in the order of their evaluation, as its stores will want them again.
static bool compile_indices(Compiler *compiler, Activation *activation, const Expr *target,
                            Forms *indices) {
  if (target->kind == EXPR_VARIABLE) return true;
  for (size_t i = 0; i < (target->kind == EXPR_TUPLE ? target->operands.count : 1); i++)
    if (!compile_indices(compiler, activation, target->operands.items[i], indices)) return false;
  if (target->kind != EXPR_INDEX) return true;
  const Form *index = compile_expr(compiler, activation, target->operands.items[1]);
  PUSH(compiler->arena, *indices, index);
  return index != NULL;
}

static size_t index_count(const Expr *target) {
  size_t count = 0;
  for (; target->kind != EXPR_VARIABLE; target = target->operands.items[0])
    count += target->kind == EXPR_INDEX;
  return count;
}

static const Form *load(Compiler *compiler, Activation *activation, const Expr *target,
                        const Form **indices) {
  if (target->kind == EXPR_VARIABLE) return compile_expr(compiler, activation, target);
  const Form *whole = load(compiler, activation, target->operands.items[0], indices);
  if (!whole) return NULL;
  return form_operate(compiler, target, whole,
                      target->kind == EXPR_INDEX ? indices[index_count(target) - 1] : NULL);
}

static void store_in(Compiler *compiler, Activation *activation, const Expr *target,
                     const Form **indices, const Form *value) {
  if (!value || !is_running(compiler)) return;
  if (target->kind == EXPR_VARIABLE) {
    *place_of(compiler, activation, target->variable) = value;
    return;
  }
  const Expr *outer = target->operands.items[0];
  const Form *whole = load(compiler, activation, outer, indices);
  if (!whole) return;
  if (target->kind == EXPR_INDEX) {
    whole = form_replace(compiler, whole, indices[index_count(target) - 1], value);
  } else {
    whole = form_open(compiler, whole);
    const Form **parts = arena_copy(compiler->arena, whole->parts, whole->count, sizeof *parts);
    parts[target->index] = value;
    whole = form_list(compiler, whole->type, parts, whole->count);
  }
  store_in(compiler, activation, outer, indices, whole);
}

// Returns how many of the indices it took.
static size_t store_all(Compiler *compiler, Activation *activation, const Expr *target,
                        const Form **indices, const Form *value) {
  if (target->kind != EXPR_TUPLE) {
    store_in(compiler, activation, target, indices, value);
    return index_count(target);
  }
  size_t taken = 0;
  value = form_open(compiler, value);
  EACH (i, target->operands)
    taken += store_all(compiler, activation, target->operands.items[i], indices + taken,
                       value->parts[i]);
  return taken;
}

static const Form *compile_sample(Compiler *compiler, Activation *activation, const Stmt *stmt) {
  Draw draw = {.type = stmt->target->type, .excluded = VALUE_EMPTY};
  Value whole = NO_VALUE, without = NO_VALUE;
  if (stmt->low) {
    without = draw.low = compile_known(compiler, activation, stmt->low);
    whole = compile_known(compiler, activation, stmt->high);
    if (!whole) return NULL;
  } else {
    if (stmt->excluded) draw.excluded = compile_known(compiler, activation, stmt->excluded);
    if (!draw.excluded) return NULL;
    without = value_small((int64_t)collection_count(draw.excluded));
    whole = domain_count(compiler->interpreter, draw.type);
  }
  draw.count = whole ? number_subtract(&compiler->interpreter->store, whole, without) : NO_VALUE;
  return read_tape(compiler, draw);
}

static void compile_store(Compiler *compiler, Activation *activation, const Stmt *stmt) {
  Forms indices = {NEW(compiler->arena, const Form *), 0, 1};
  if (!compile_indices(compiler, activation, stmt->target, &indices)) return;
  const Form *value = stmt->kind == STMT_SAMPLE ? compile_sample(compiler, activation, stmt)
                                                : compile_expr(compiler, activation, stmt->value);
  if (value) store_all(compiler, activation, stmt->target, indices.items, value);
}

static void compile_loop(Compiler *compiler, Activation *activation, const Stmt *stmt) {
  Value counter = compile_known(compiler, activation, stmt->low);
  Value high = compile_known(compiler, activation, stmt->high);
  while (high && number_order(counter, high) < 0 && is_running(compiler)) {
    activation->locals[stmt->variable->slot] = form_known(compiler, stmt->variable->type, counter);
    compile_block(compiler, activation, stmt->body);
    counter = number_add(&compiler->interpreter->store, counter, VALUE_ONE);
  }
}

static void compile_return(Compiler *compiler, Activation *activation, const Form *result) {
  if (activation->result)
    select_fields(compiler, compiler->path, compiler->fields, &activation->fields);
  else
    activation->fields = copy_fields(compiler);
  activation->result = form_select(compiler, compiler->path, result, activation->result);
  compiler->path = WIRE_ZERO;
}

static void compile_stmt(Compiler *compiler, Activation *activation, const Stmt *stmt) {
  if (stmt->kind == STMT_FOR_IN || (stmt->target && !type_has_forms(stmt->target->type))) {
    compiler_decline(compiler);
    return;
  }
  if (stmt->target && (stmt->kind == STMT_ASSIGN || stmt->kind == STMT_SAMPLE)) {
    compile_store(compiler, activation, stmt);
    return;
  }
  if (stmt->kind == STMT_WHILE) {
    while (compile_known(compiler, activation, stmt->value) == VALUE_TRUE) {
      if (++compiler->rounds > MAX_ROUNDS) compiler_decline(compiler);
      compile_block(compiler, activation, stmt->body);
    }
    return;
  }
  if (stmt->kind == STMT_FOR) {
    compile_loop(compiler, activation, stmt);
    return;
  }
  const Form *value = compile_expr(compiler, activation, stmt->value);
  if (!value || stmt->kind == STMT_EVALUATE) return;
  if (stmt->kind == STMT_RETURN) {
    compile_return(compiler, activation, value);
  } else if (stmt->kind == STMT_ASSERT) {
    compiler_fail_where(compiler, wire_not(&compiler->circuit, form_wire(compiler, value)));
  } else if (value->known) {
    compile_block(compiler, activation, value->known == VALUE_TRUE ? stmt->body : stmt->otherwise);
  } else {
    Fork fork = fork_start(compiler, activation, value->wire);
    compile_block(compiler, activation, stmt->body);
    fork_switch(compiler, activation, &fork);
    compile_block(compiler, activation, stmt->otherwise);
    fork_join(compiler, activation, &fork);
  }
}

static void compile_block(Compiler *compiler, Activation *activation, Block block) {
  compiler->interpreter->depth += 2;
  for (size_t i = 0; i < block.count && is_running(compiler); i++)
    compile_stmt(compiler, activation, block.items[i]);
  compiler->interpreter->depth -= 2;
}

const Form *compile_body(Compiler *compiler, Activation *activation, Block body, const Expr *tail) {
  Wire entry = compiler->path;
  compile_block(compiler, activation, body);
  if (is_running(compiler)) {
    const Form *last = tail ? compile_expr(compiler, activation, tail)
                            : form_known(compiler, &unit_type, VALUE_EMPTY);
    // A routine with a result falls off its end only on tapes that have failed.
    if (last && (tail || !activation->result || type_is_unit(activation->result->type)))
      compile_return(compiler, activation, last);
  }
  if (compiler->declined || !activation->result) return NULL;
  compiler->path = entry;
  compiler->fields = activation->fields;
  return activation->result;
}
