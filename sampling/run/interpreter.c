#include "sampling/run/interpreter.h"

#include "sampling/run/visit.h"

#include <string.h>

void interpreter_init(Interpreter *interpreter, const Program *program, Settings settings,
                      Meter *meter) {
  *interpreter = (Interpreter){.program = program,
                               .meter = meter,
                               .fuel = INTERPRETER_FUEL,
                               .max_bytes = INTERPRETER_MAX_BYTES};
  store_init(&interpreter->store);
  store_init(&interpreter->lasting);
  interpreter->params = NEW_ARRAY(&interpreter->lasting.arena, Value, program->params.count);
  EACH (i, program->params)
    if (settings.values && settings.values[i])
      interpreter->params[i] = number_from_mpz(&interpreter->lasting, settings.values[i]);
}

void interpreter_free(Interpreter *interpreter) {
  store_release(&interpreter->store);
  store_release(&interpreter->lasting);
}

void interpreter_forget_shapes(Interpreter *interpreter) {
  EACH (i, interpreter->shapes)
    if (interpreter->shapes.items[i]) interpreter->shapes.items[i]->type = NULL;
}

void interpreter_set_param(Interpreter *interpreter, const Param *param, Value value) {
  interpreter->params[param->index] = value_copy(&interpreter->lasting, value);
  interpreter_forget_shapes(interpreter);
}

Value interpreter_halt(Interpreter *interpreter, Halt halt, const char *reason) {
  interpreter->halt = halt;
  interpreter->reason = reason;
  interpreter->where = (Span){0};
  return NO_VALUE;
}

bool interpreter_out_of_fuel(Interpreter *interpreter) {
  return interpreter_halt(interpreter, HALT_UNDECIDED,
                          "the fuel runs out in a `while` loop, which may or may not end");
}

bool interpreter_spend(Interpreter *interpreter, uint64_t work) {
  Meter *meter = interpreter->meter;
  meter->used += work + interpreter->store.work;
  interpreter->store.work = 0;
  if (meter->used < meter->checkpoint) return true;
  Halt halt = meter_check(meter);
  if (halt)
    return interpreter_halt(
        interpreter, halt, halt == HALT_STOPPED ? "it was stopped" : "the budget of work is spent");
  return interpreter_has_room(interpreter, 0);
}

bool interpreter_has_room(Interpreter *interpreter, double bytes) {
  if ((double)(interpreter->store.arena.bytes + interpreter->outside_bytes) + bytes <=
      (double)interpreter->max_bytes)
    return true;
  return interpreter_halt(interpreter, HALT_TOO_LARGE, "it needs more than 640 MiB of memory");
}

bool interpreter_affords(Interpreter *interpreter, double work) {
  if (work <= (double)meter_left(interpreter->meter)) return true;
  interpreter->meter->needed = (double)interpreter->meter->used + work;
  return interpreter_halt(interpreter, HALT_OUT_OF_WORK,
                          "it needs more work than the budget allows");
}

static bool note_return(void *returns, const Stmt *stmt) {
  *(bool *)returns = *(bool *)returns || stmt->kind == STMT_RETURN;
  return true;
}

bool interpreter_affords_loop(Interpreter *interpreter, const Stmt *loop, Value low, Value high) {
  double work = number_approximate(number_subtract(&interpreter->store, high, low)) *
                (double)(1 + 2 * loop->body.count);
  if (work <= (double)meter_left(interpreter->meter)) return true;
  bool returns = false;
  visit_block(&(Tour){.stmt = note_return, .context = &returns}, loop->body);
  return returns || interpreter_affords(interpreter, work);
}

Value *interpreter_locals(Interpreter *interpreter, const Frame *frame) {
  return NEW_ARRAY(&interpreter->store.arena, Value, frame->variables.count + 1);
}

Value interpreter_run(Interpreter *interpreter, const Expr *expr, Value *locals) {
  Environment scope = {0};
  scope.locals = locals;
  interpreter->halt = HALT_NONE;
  interpreter->fields.count = 0;
  if (expr->kind != EXPR_PR && expr->kind != EXPR_MEAN)
    return interpreter_evaluate(interpreter, expr, &scope);
  Value result = NO_VALUE;
  if (interpreter_execute(interpreter, expr->body.items, expr->body.count, &scope, &result) ==
      CONTROL_HALT)
    return NO_VALUE;
  return interpreter_evaluate(interpreter, expr->operands.items[0], &scope);
}

Value interpreter_summand(Interpreter *interpreter, const Expr *total, const Value *arguments) {
  const Routine *summand = total->summand;
  Environment scope = {.locals = interpreter_locals(interpreter, &summand->frame),
                       .routine = summand};
  for (size_t i = 0; i < summand->frame.input_count; i++) scope.locals[i] = arguments[i];
  Value value = interpreter_call(interpreter, summand, &scope);
  if (!value || number_sign(value) >= 0) return value;
  return interpreter_halt(interpreter, HALT_FAILED, "what `total` adds up is negative");
}

const Game *interpreter_game(const Interpreter *interpreter, size_t self) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): kept among the fields as a number
  return (const Game *)(uintptr_t)small_of(interpreter->fields.items[self]);
}

const Routine *oracle_named(const Game *game, const char *name) {
  EACH (i, game->oracles) {
    const Routine *oracle = game->oracles.items[i];
    if (oracle->name == name || !strcmp(oracle->name, name)) return oracle;
  }
  return NULL;
}
