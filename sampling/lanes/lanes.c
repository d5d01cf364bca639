#include "sampling/count/compiled.h"

#include "sampling/lanes/compile.h"
#include "sampling/lanes/run.h"
#include "sampling/values/collection.h"

enum { MAX_KEYS = 1 << 22, ROW_WORK = 12 };

// An outcome is counted under a key: the wires of its row as digits, after key 0 for failure.
struct LanePlan {
  Compiler compiler;
  Forms columns;
  VECTOR(Wire) digits; // the least significant first
  uint64_t key_count;
  bool may_fail;
  const Schedule *schedule;
};

static void add_digit(LanePlan *plan, Wire wire) {
  const Circuit *circuit = &plan->compiler.circuit;
  if (wire_is_constant(circuit, wire) || plan->key_count > MAX_KEYS) return;
  EACH (i, plan->digits)
    if (plan->digits.items[i] == wire) return;
  PUSH(plan->compiler.arena, plan->digits, wire);
  uint64_t bound = wire_bound(circuit, wire);
  plan->key_count *= (bound < MAX_KEYS ? bound : MAX_KEYS) + 1;
}

static void add_digits(LanePlan *plan, const Form *form) {
  if (!form || form->known || plan->key_count > MAX_KEYS) return;
  add_digit(plan, form->wire);
  EACH (i, *form) {
    if (form->rows) add_digit(plan, form->rows[i].present);
    add_digits(plan, form->rows ? form->rows[i].key : form->parts[i]);
    if (form->rows) add_digits(plan, form->rows[i].value);
  }
}

static Wire key_of(LanePlan *plan) {
  Circuit *circuit = &plan->compiler.circuit;
  Wire key = WIRE_ZERO;
  for (size_t i = plan->digits.count; i--;) {
    Wire base = wire_constant(circuit, wire_bound(circuit, plan->digits.items[i]) + 1);
    key = wire_add(circuit, wire_multiply(circuit, key, base, EXACT), plan->digits.items[i], EXACT);
  }
  plan->may_fail = plan->compiler.failed != WIRE_ZERO;
  if (!plan->may_fail) return key;
  return wire_select(circuit, plan->compiler.failed, WIRE_ZERO,
                     wire_add(circuit, key, WIRE_ONE, EXACT));
}

static const Form *column_of(Compiler *compiler, const LaneRequest *request,
                             const Activation *activation, size_t slot) {
  static const Type fields_type = {.kind = TYPE_TUPLE};
  const Job *job = request->job;
  size_t locals = job->frame->variables.count;
  if (slot == request->result_slot) return activation->result;
  if (slot < locals) return activation->locals[slot];
  if (slot != locals + SLOT_WORLD) return form_known(compiler, NULL, job->scope.locals[slot]);
  if (!job->stateful) return form_known(compiler, NULL, request->world);
  return form_list(compiler, &fields_type, compiler->fields.items,
                   job_gives_world(job) ? compiler->fields.count : 0);
}

static void compile_request(LanePlan *plan, const LaneRequest *request) {
  Compiler *compiler = &plan->compiler;
  const Job *job = request->job;
  Variables variables = job->frame->variables;
  Activation activation = {.frame = job->frame,
                           .locals = NEW_ARRAY(compiler->arena, const Form *, variables.count),
                           .self = job->scope.self,
                           .routine = job->scope.routine,
                           .measure = job->scope.measure};
  EACH (i, variables)
    if (job->scope.locals[i])
      activation.locals[i] = form_known(compiler, variables.items[i]->type, job->scope.locals[i]);
  for (size_t i = 0; i < request->open_count; i++)
    activation.locals[request->open[i].slot] =
        compile_draw(compiler, request->open[i].draw, request->open[i].range);
  if (job->stateful) compile_world(compiler, request->world);
  if (!compile_body(compiler, &activation, job->body, job->tail)) {
    compiler->failed = WIRE_ONE;
    return;
  }
  for (size_t i = 0; i < request->column_count; i++) {
    PUSH(compiler->arena, plan->columns,
         column_of(compiler, request, &activation, request->columns[i]));
    add_digits(plan, plan->columns.items[i]);
  }
}

const LanePlan *lanes_plan(Arena *arena, Enumerator *enumerator, const LaneRequest *request) {
  Interpreter *interpreter = &enumerator->interpreter;
  if (interpreter->meaning.group) return NULL;
  LanePlan *plan = NEW(arena, LanePlan);
  Compiler *compiler = &plan->compiler;
  *compiler = (Compiler){enumerator, interpreter, arena, circuit_new(arena), .path = WIRE_ONE};
  plan->key_count = 1;
  compile_request(plan, request);
  Wire key = key_of(plan);
  if (!compiler->declined && !compiler->circuit.overflowed && plan->key_count <= MAX_KEYS)
    plan->schedule = schedule_new(&compiler->circuit, key);
  // A halt may have come from a branch that no tape takes.
  interpreter->halt = HALT_NONE;
  interpreter->meter->checkpoint = 0;
  bool within =
      interpreter_spend(interpreter, 40 + 2 * compiler->steps + 12 * compiler->circuit.gates.count);
  return within && plan->schedule ? plan : NULL;
}

double lanes_work(const LanePlan *plan) {
  uint64_t keys = plan->schedule->key_count, tapes = plan->schedule->tapes;
  return plan->schedule->work + ROW_WORK * (double)(keys < tapes ? keys : tapes);
}

static uint64_t wire_value(const LanePlan *plan, const uint64_t *values, Wire wire) {
  const Circuit *circuit = &plan->compiler.circuit;
  return wire_is_constant(circuit, wire) ? wire_bound(circuit, wire) : values[wire];
}

static Value value_of(const LanePlan *plan, const uint64_t *values, const Form *form) {
  ValueStore *store = &plan->compiler.interpreter->store;
  if (!form || form->known) return form ? form->known : NO_VALUE;
  uint64_t own = wire_value(plan, values, form->wire);
  if (type_is_number(form->type)) return value_small((int64_t)own + form->offset);
  if (form->rows) {
    Value collection = VALUE_EMPTY;
    EACH (i, *form) {
      const FormRow *row = &form->rows[i];
      if (wire_value(plan, values, row->present))
        collection = collection_put(store, collection, value_of(plan, values, row->key),
                                    row->value ? value_of(plan, values, row->value) : VALUE_TRUE);
    }
    return collection;
  }
  if (!form->count || (form->type->kind == TYPE_OPTION && !own)) return VALUE_EMPTY;
  Object *list = object_new(store, OBJECT_LIST, form->count);
  EACH (i, *form) list->words[i] = value_of(plan, values, form->parts[i]);
  return object_seal(list);
}

bool lanes_run(Arena *arena, const LanePlan *plan, Value top, Table *table) {
  Interpreter *interpreter = plan->compiler.interpreter;
  ValueStore *store = &interpreter->store;
  const Circuit *circuit = &plan->compiler.circuit;
  const uint64_t *counts = schedule_run(arena, interpreter, plan->schedule);
  if (!counts) return false;
  plan->compiler.enumerator->compiled = true;
  top = number_multiply(store, top,
                        table_admit(table, number_from_word(store, plan->schedule->tapes)));
  uint64_t *values = NEW_ARRAY(arena, uint64_t, circuit->gates.count);
  Value *row = NEW_ARRAY(arena, Value, table->width);
  ArenaMark mark = arena_mark(&store->arena);
  for (uint64_t key = plan->may_fail; key < plan->schedule->key_count; key++) {
    if (!counts[key]) continue;
    uint64_t rest = key - plan->may_fail;
    EACH (i, plan->digits) {
      uint64_t base = wire_bound(circuit, plan->digits.items[i]) + 1;
      values[plan->digits.items[i]] = rest % base;
      rest /= base;
    }
    EACH (i, plan->columns) row[i] = value_of(plan, values, plan->columns.items[i]);
    table_put(table, row, number_multiply(store, top, number_from_word(store, counts[key])));
    arena_rewind(&store->arena, mark);
    if (!interpreter_spend(interpreter, 3)) return false;
  }
  return true;
}
