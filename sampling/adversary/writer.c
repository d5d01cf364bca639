#include "sampling/adversary/writer.h"

#include "games/program.h"
#include "sampling/run/visit.h"
#include "sampling/values/collection.h"

#include <string.h>

enum { LEAST_REPEATS = 4 };

static const Type *type_of_kind(Arena *arena, const Program *program, TypeKind kind) {
  EACH (i, program->types)
    if (program->types.items[i]->kind == kind) return program->types.items[i];
  return arena_copy(arena, &(Type){.kind = kind, .index = program->types.count + kind}, 1,
                    sizeof(Type));
}

static Variable *add_variable(Writer *writer, OwnVariables *variables, const Type *type) {
  Variable *variable = NEW(writer->arena, Variable);
  variable->type = type;
  PUSH(writer->arena, *variables, variable);
  return variable;
}

Writer writer_start(Arena *arena, Interpreter *interpreter, const Game *game) {
  Writer writer = {.arena = arena,
                   .interpreter = interpreter,
                   .bool_type = type_of_kind(arena, interpreter->program, TYPE_BOOL),
                   .int_type = type_of_kind(arena, interpreter->program, TYPE_INT)};
  add_variable(&writer, &writer.inputs,
               arena_copy(arena, &(Type){.kind = TYPE_GAME, .game = game}, 1, sizeof(Type)));
  return writer;
}

Expr *write_expr(Writer *writer, ExprKind kind, const Type *type, const Expr *a, const Expr *b) {
  Expr *expr = NEW(writer->arena, Expr);
  expr->kind = kind;
  expr->type = type;
  if (a) PUSH(writer->arena, expr->operands, a);
  if (b) PUSH(writer->arena, expr->operands, b);
  return expr;
}

Stmt *write_stmt(Writer *writer, StmtKind kind, const Expr *value) {
  return arena_copy(writer->arena, &(Stmt){.kind = kind, .value = value}, 1, sizeof(Stmt));
}

const Expr *write_variable(Writer *writer, const Variable *variable) {
  Expr *expr = write_expr(writer, EXPR_VARIABLE, variable->type, NULL, NULL);
  expr->variable = variable;
  return expr;
}

const Expr *write_local(Writer *writer, const Type *type) {
  return write_variable(writer, add_variable(writer, &writer->locals, type));
}

const Expr *write_not(Writer *writer, const Expr *condition) {
  const Expr *const *operands = condition->operands.items;
  if (condition->kind == EXPR_NOT) return operands[0];
  if (condition->kind == EXPR_BOOL)
    return write_constant(writer, writer->bool_type, value_bool(!condition->truth));
  if (condition->kind != EXPR_EQUAL && condition->kind != EXPR_NOT_EQUAL)
    return write_expr(writer, EXPR_NOT, writer->bool_type, condition, NULL);
  return write_expr(writer, condition->kind == EXPR_EQUAL ? EXPR_NOT_EQUAL : EXPR_EQUAL,
                    writer->bool_type, operands[0], operands[1]);
}

static const Expr *write_number(Writer *writer, const Type *type, Value value) {
  NumberView view;
  mpz_srcptr integer = number_view(&view, value);
  size_t size = mpz_size(integer);
  mp_limb_t *limbs = NEW_ARRAY(writer->arena, mp_limb_t, size + 1);
  for (size_t i = 0; i < size; i++) limbs[i] = mpz_getlimbn(integer, (mp_size_t)i);
  Expr *expr = write_expr(writer, EXPR_NUMBER, type, NULL, NULL);
  expr->number = mpz_roinit_n(arena_alloc(writer->arena, 1, sizeof(mpz_t)), limbs, (mp_size_t)size);
  return mpz_sgn(integer) < 0 ? write_expr(writer, EXPR_NEGATE, type, expr, NULL) : expr;
}

static const Expr *write_advice(Writer *writer, const Type *type, Value value) {
  EACH (i, writer->advice)
    if (writer->inputs.items[i + 1]->type == type && value_equal(writer->advice.items[i], value))
      return write_variable(writer, writer->inputs.items[i + 1]);
  PUSH(writer->arena, writer->advice, value);
  return write_variable(writer, add_variable(writer, &writer->inputs, type));
}

static const Expr *write_items(Writer *writer, ExprKind kind, const Type *type, Value value) {
  Expr *expr = write_expr(writer, kind, type, NULL, NULL);
  for (size_t i = 0; i < (kind == EXPR_SET ? collection_count(value) : list_count(value)); i++)
    PUSH(writer->arena, expr->operands,
         write_constant(writer, type->parts.items[kind == EXPR_TUPLE ? i : 0],
                        kind == EXPR_SET ? collection_at(value, i).key : list_at(value, i)));
  return expr;
}

const Expr *write_constant(Writer *writer, const Type *type, Value value) {
  Expr *truth = NULL;
  switch (type->kind) {
  case TYPE_BOOL:
    truth = write_expr(writer, EXPR_BOOL, type, NULL, NULL);
    truth->truth = value == VALUE_TRUE;
    return truth;
  case TYPE_BITS:
  case TYPE_GALOIS:
    if (value == VALUE_ZERO && type->kind == TYPE_BITS)
      return write_expr(writer, EXPR_ZEROS, type, NULL, NULL);
    if (value == VALUE_ZERO || value == VALUE_ONE || expr_is_arithmetic(type->size, false))
      return write_number(writer, type, value);
    // A literal would have to fit at every width.
    return write_expr(writer, EXPR_CAST, type, write_number(writer, writer->int_type, value), NULL);
  case TYPE_INT:
  case TYPE_MODULAR: return write_number(writer, type, value);
  case TYPE_GROUP:
    return write_expr(writer, EXPR_POWER, type,
                      write_expr(writer, EXPR_GENERATOR, type, NULL, NULL),
                      write_number(writer, writer->int_type, value));
  case TYPE_TUPLE: return write_items(writer, EXPR_TUPLE, type, value);
  case TYPE_ARRAY:
    // Likewise, a literal would have to have every length.
    if (!expr_is_arithmetic(type->size, false)) return write_advice(writer, type, value);
    return write_items(writer, EXPR_ARRAY, type, value);
  case TYPE_LIST: return write_items(writer, EXPR_ARRAY, type, value);
  case TYPE_OPTION:
    return write_items(writer, value == VALUE_EMPTY ? EXPR_NONE : EXPR_SOME, type, value);
  case TYPE_SET: return write_items(writer, EXPR_SET, type, value);
  default:
    return value == VALUE_EMPTY ? write_items(writer, EXPR_SET, type, value)
                                : write_advice(writer, type, value);
  }
}

// Until the frame is laid out, a variable's slot says whether it is read.
static bool note_read(void *context, const Expr *expr) {
  (void)context;
  if (expr->kind == EXPR_VARIABLE) ((Variable *)expr->variable)->slot = 1;
  return true;
}

static void note_reads(Block block) {
  EACH (i, block) {
    visit_expr(&(Tour){.expr = note_read}, block.items[i]->value);
    note_reads(block.items[i]->body);
  }
}

static bool is_dropped(const Stmt *stmt) {
  return stmt->kind == STMT_ASSIGN && !stmt->target->variable->slot;
}

static Block tidy(Writer *writer, Block block) {
  Block tidied = {0};
  for (size_t i = 0, repeats = 0; i < block.count; i += repeats) {
    Stmt *stmt = arena_copy(writer->arena, block.items[i], 1, sizeof *stmt);
    stmt->body = tidy(writer, stmt->body);
    repeats = 1;
    while (is_dropped(stmt) && i + repeats < block.count && is_dropped(block.items[i + repeats]) &&
           expr_equal(stmt->value, block.items[i + repeats]->value))
      repeats++;
    if (is_dropped(stmt)) stmt = write_stmt(writer, STMT_EVALUATE, stmt->value);
    if (repeats < LEAST_REPEATS) {
      repeats = 1;
    } else {
      Stmt *loop = write_stmt(writer, STMT_FOR, NULL);
      Variable *counter = add_variable(writer, &writer->locals, writer->int_type);
      counter->slot = 1;
      counter->name = "i";
      loop->variable = counter;
      loop->low = write_number(writer, writer->int_type, VALUE_ZERO);
      loop->high = write_number(writer, writer->int_type, value_small((int64_t)repeats));
      PUSH(writer->arena, loop->body, stmt);
      stmt = loop;
    }
    PUSH(writer->arena, tidied, stmt);
  }
  return tidied;
}

static bool is_taken(const Program *program, const char *name) {
  EACH (i, program->params)
    if (!strcmp(program->params.items[i]->name, name)) return true;
  EACH (i, program->games)
    if (!strcmp(program->games.items[i]->name, name)) return true;
  EACH (i, program->routines)
    if (!program->routines.items[i]->game && !strcmp(program->routines.items[i]->name, name))
      return true;
  EACH (i, program->types) {
    const Type *type = program->types.items[i];
    if ((type->name && !strcmp(type->name, name)) ||
        (type->generator && !strcmp(type->generator, name)))
      return true;
  }
  return false;
}

static void place(Writer *writer, Frame *frame, Variable *variable, const char *name) {
  while (is_taken(writer->interpreter->program, name))
    name = arena_format(writer->arena, "%s'", name);
  variable->name = name;
  variable->slot = frame->variables.count;
  PUSH(writer->arena, frame->variables, variable);
}

const Routine *writer_finish(Writer *writer, Block body, const Type *result) {
  Arena *arena = writer->arena;
  Routine *routine = NEW(arena, Routine);
  note_reads(body);
  *routine = (Routine){
      .kind = ROUTINE_PROC, .name = "Attack", .result = result, .body = tidy(writer, body)};
  place(writer, &routine->frame, writer->inputs.items[0], "O");
  Values advice = {0};
  EACH (i, writer->advice) {
    if (!writer->inputs.items[i + 1]->slot) continue;
    PUSH(arena, advice, writer->advice.items[i]);
    place(writer, &routine->frame, writer->inputs.items[i + 1],
          arena_format(arena, "given%zu", advice.count));
  }
  writer->advice = advice;
  routine->frame.input_count = routine->frame.variables.count;
  size_t named = 0;
  EACH (i, writer->locals) {
    Variable *local = writer->locals.items[i];
    if (local->slot)
      place(writer, &routine->frame, local,
            arena_format(arena, "%s%zu", local->name ? local->name : "a", ++named));
  }
  return routine;
}
