#include "sampling/machine.h"

#include "sampling/visit.h"

#include <string.h>

void machine_init(Machine *machine, const Program *program, Settings settings, Meter *meter) {
  *machine = (Machine){
      .program = program, .meter = meter, .fuel = MACHINE_FUEL, .max_bytes = MACHINE_MAX_BYTES};
  store_init(&machine->store);
  store_init(&machine->lasting);
  machine->params = NEW_ARRAY(&machine->lasting.arena, Value, program->params.count);
  EACH (i, program->params)
    if (settings.values && settings.values[i])
      machine->params[i] = number_from_mpz(&machine->lasting, settings.values[i]);
}

void machine_free(Machine *machine) {
  store_release(&machine->store);
  store_release(&machine->lasting);
}

void machine_forget_shapes(Machine *machine) {
  EACH (i, machine->shapes)
    if (machine->shapes.items[i]) machine->shapes.items[i]->type = NULL;
}

void machine_set_param(Machine *machine, const Param *param, Value value) {
  machine->params[param->index] = value_copy(&machine->lasting, value);
  machine_forget_shapes(machine);
}

Value machine_halt(Machine *machine, Halt halt, const char *reason) {
  machine->halt = halt;
  machine->reason = reason;
  machine->where = (Span){0};
  return NO_VALUE;
}

bool machine_out_of_fuel(Machine *machine) {
  return machine_halt(machine, HALT_UNDECIDED,
                      "the fuel runs out in a `while` loop, which may or may not end");
}

bool machine_spend(Machine *machine, uint64_t work) {
  Meter *meter = machine->meter;
  meter->used += work + machine->store.work;
  machine->store.work = 0;
  if (meter->used < meter->checkpoint) return true;
  Halt halt = meter_check(meter);
  if (halt)
    return machine_halt(machine, halt,
                        halt == HALT_STOPPED ? "it was stopped" : "the budget of work is spent");
  return machine_has_room(machine, 0);
}

bool machine_has_room(Machine *machine, double bytes) {
  if ((double)(machine->store.arena.bytes + machine->outside_bytes) + bytes <=
      (double)machine->max_bytes)
    return true;
  return machine_halt(machine, HALT_TOO_LARGE, "it needs more than 640 MiB of memory");
}

bool machine_affords(Machine *machine, double work) {
  if (work <= (double)meter_left(machine->meter)) return true;
  machine->meter->needed = (double)machine->meter->used + work;
  return machine_halt(machine, HALT_OUT_OF_WORK, "it needs more work than the budget allows");
}

static bool note_return(void *returns, const Stmt *stmt) {
  *(bool *)returns = *(bool *)returns || stmt->kind == STMT_RETURN;
  return true;
}

bool machine_affords_loop(Machine *machine, const Stmt *loop, Value low, Value high) {
  double work = number_approximate(number_subtract(&machine->store, high, low)) *
                (double)(1 + 2 * loop->body.count);
  if (work <= (double)meter_left(machine->meter)) return true;
  bool returns = false;
  visit_block(&(Tour){.stmt = note_return, .context = &returns}, loop->body);
  return returns || machine_affords(machine, work);
}

Value *machine_locals(Machine *machine, const Frame *frame) {
  return NEW_ARRAY(&machine->store.arena, Value, frame->variables.count + 1);
}

Value machine_run(Machine *machine, const Expr *expr, Value *locals) {
  Scope scope = {0};
  scope.locals = locals;
  machine->halt = HALT_NONE;
  machine->fields.count = 0;
  if (expr->kind != EXPR_PR && expr->kind != EXPR_MEAN)
    return machine_evaluate(machine, expr, &scope);
  Value result = NO_VALUE;
  if (machine_execute(machine, expr->body.items, expr->body.count, &scope, &result) == FLOW_HALT)
    return NO_VALUE;
  return machine_evaluate(machine, expr->operands.items[0], &scope);
}

const Game *machine_game(const Machine *machine, size_t self) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr): kept among the fields as a number
  return (const Game *)(uintptr_t)small_of(machine->fields.items[self]);
}

const Routine *oracle_named(const Game *game, const char *name) {
  EACH (i, game->oracles) {
    const Routine *oracle = game->oracles.items[i];
    if (oracle->name == name || !strcmp(oracle->name, name)) return oracle;
  }
  return NULL;
}
