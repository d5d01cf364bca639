#include "sampling/adversary/replay.h"

#include "games/program.h"
#include "sampling/adversary/compose.h"
#include "sampling/adversary/prize.h"
#include "sampling/run/print.h"

// The most calls of the oracle, or of all for NULL, that a run of the block makes. A composed proc
// calls only in statements of their own, and each of its branches calls nothing or returns.
static uint64_t most_calls(Block block, const Routine *oracle) {
  uint64_t so_far = 0, most = 0;
  EACH (i, block) {
    const Stmt *stmt = block.items[i];
    uint64_t inside = most_calls(stmt->body, oracle);
    if (stmt->kind == STMT_FOR)
      so_far += inside * mpz_get_ui(stmt->high->number);
    else if (stmt->kind == STMT_IF)
      most = so_far + inside > most ? so_far + inside : most;
    else if (stmt->value->kind == EXPR_ORACLE)
      so_far += !oracle || stmt->value->routine == oracle;
  }
  return so_far > most ? so_far : most;
}

static Ratio mass_accepted(Enumerator *enumerator, const Table *starts, const Routine *proc,
                           Values advice) {
  Interpreter *interpreter = &enumerator->interpreter;
  Environment callee = {.locals = interpreter_locals(interpreter, &proc->frame)};
  EACH (i, advice) callee.locals[i + 1] = advice.items[i];
  Job job = job_of_call(proc, &callee);
  job.last = true;
  Ratio mass = RATIO_ZERO;
  EACH (i, *starts) {
    callee.locals[0] = table_row(starts, i)[COLUMN_RESULT];
    world_load(interpreter, table_row(starts, i)[COLUMN_WORLD]);
    Table *table = enumerate(enumerator, &job);
    interpreter->fields.count = 0;
    if (!table) return (Ratio){0};
    mass = ratio_add(&interpreter->store, mass,
                     ratio_multiply(&interpreter->store, table_mass(starts, i), table_mean(table)));
    table_release(table);
  }
  return mass;
}

const Attack *replay_strategy(Arena *arena, Contest *contest, const Opening *opening,
                              const Strategy *strategy, const char **defect) {
  Interpreter *interpreter = &contest->enumerator->interpreter;
  Writer writer = writer_start(arena, interpreter, contest->game);
  const Routine *proc = compose_attack(contest, &writer, strategy);
  if (!proc) return NULL;
  Attack *attack = NEW(arena, Attack);
  Ratio accepts[2];
  for (size_t side = 0; side < 2; side++) {
    const Table *starts = opening->tables[side];
    Prize prize = contest->prizes[side];
    accepts[side] = !starts      ? RATIO_ZERO
                    : prize.flag ? mass_won(contest->enumerator, starts, prize, proc, writer.advice)
                                 : mass_accepted(contest->enumerator, starts, proc, writer.advice);
    if (!accepts[side].top) return NULL;
    if (side)
      accepts[side].top = number_multiply(&interpreter->store, accepts[side].top, opening->cases);
    attack->prizes[side] = prize;
    attack->accepts[side] = ratio_export(arena, accepts[side]);
  }
  Ratio gap = ratio_subtract(&interpreter->store, accepts[0], accepts[1]);
  gap.top = number_abs(&interpreter->store, gap.top);
  bool allowed = most_calls(proc->body, NULL) <= strategy->allowance.total;
  EACH (i, contest->oracles) {
    const Routine *oracle = contest->oracles.items[i];
    uint64_t calls = most_calls(proc->body, oracle);
    allowed = allowed && calls <= strategy->allowance.limits[i];
    PUSH(arena, attack->calls,
         (Binding){oracle->name, arena_format(arena, "%lu", (unsigned long)calls)});
  }
  if (!allowed || ratio_compare(&interpreter->store, gap, strategy->advantage)) {
    *defect = allowed ? "the replay of an attack did not give its advantage"
                      : "an attack makes more calls than it may";
    return NULL;
  }
  EACH (i, writer.advice) {
    const Variable *input = proc->frame.variables.items[i + 1];
    PUSH(arena, attack->advice,
         (Binding){input->name,
                   value_string(arena, interpreter, input->type, writer.advice.items[i])});
  }
  Text source = {.arena = arena};
  print_routine(&source, proc);
  attack->source = text_string(&source);
  attack->advantage = ratio_export(arena, gap);
  attack->sums_cases = contest->cases;
  attack->optimal = contest->every_move;
  attack->list_lengths = contest->list_lengths;
  return attack;
}
