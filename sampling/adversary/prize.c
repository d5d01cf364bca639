// No program can read the field, so the proc is run from outside, one statement at a time.
#include "sampling/adversary/prize.h"

#include <string.h>

// Runs that have not been won, and agree in the proc's locals and in the world.
typedef struct {
  Value *values; // kept: the locals, then the world
  Ratio mass;
} Play;

typedef VECTOR(Play *) Plays;

typedef struct {
  Enumerator *enumerator;
  Interpreter *interpreter;
  Prize prize;
  size_t locals;
  Arena arena;
  Ratio won;
} Referee;

bool prize_is_won(Prize prize, Value world, size_t self) {
  for (size_t i = 0; i < prize.depth; i++)
    self = (size_t)small_of(list_at(world, self + prize.path[i]));
  // NOLINTNEXTLINE(performance-no-int-to-ptr): kept among the fields as a number
  const Game *game = (const Game *)(uintptr_t)small_of(list_at(world, self));
  EACH (i, game->fields)
    if (!strcmp(game->fields.items[i]->name, prize.flag))
      return list_at(world, self + 1 + i) == VALUE_TRUE;
  return false;
}

Table *call_in_world(Enumerator *enumerator, Value world, size_t self, const char *oracle,
                     const Value *arguments, bool last) {
  Interpreter *interpreter = &enumerator->interpreter;
  world_load(interpreter, world);
  const Routine *own = oracle_named(interpreter_game(interpreter, self), oracle);
  Environment callee = {.locals = interpreter_locals(interpreter, &own->frame), .self = self};
  for (size_t i = 0; i < own->frame.input_count; i++) callee.locals[i] = arguments[i];
  Job job = job_of_call(own, &callee);
  job.last = last;
  Table *table = enumerate(enumerator, &job);
  interpreter->fields.count = 0;
  return table;
}

static Value kept(Referee *referee, Value value) {
  return value ? keep_value(&referee->enumerator->keep, value) : NO_VALUE;
}

static Ratio kept_sum(Referee *referee, Ratio a, Ratio b) {
  ValueStore *store = &referee->interpreter->store;
  Ratio sum = ratio_reduce(store, ratio_add(store, a, b));
  return (Ratio){kept(referee, sum.top), kept(referee, sum.bottom)};
}

static void arrive(Referee *referee, Plays *plays, Map *seen, const Value *values, Ratio mass) {
  size_t words = referee->locals + 1;
  if (prize_is_won(referee->prize, values[referee->locals], (size_t)small_of(values[0]))) {
    referee->won = kept_sum(referee, referee->won, mass);
    return;
  }
  Play **play = (Play **)map_slot(&referee->arena, seen, values, words * sizeof *values);
  if (!*play) {
    *play = NEW(&referee->arena, Play);
    **play = (Play){arena_copy(&referee->arena, values, words, sizeof *values), RATIO_ZERO};
    PUSH(&referee->arena, *plays, *play);
  }
  (*play)->mass = kept_sum(referee, (*play)->mass, mass);
}

static Value evaluate(Referee *referee, const Play *play, const Expr *expr) {
  return interpreter_evaluate(referee->interpreter, expr, &(Environment){.locals = play->values});
}

static void call(Referee *referee, const Stmt *stmt, Play *play, Plays *next, Map *seen) {
  ValueStore *store = &referee->interpreter->store;
  Exprs operands = stmt->value->operands;
  Value *arguments = NEW_ARRAY(&store->arena, Value, operands.count);
  EACH (i, operands) arguments[i] = evaluate(referee, play, operands.items[i]);
  Table *table = referee->interpreter->halt
                     ? NULL
                     : call_in_world(referee->enumerator, play->values[referee->locals],
                                     (size_t)small_of(play->values[0]), stmt->value->routine->name,
                                     arguments + 1, false);
  for (size_t i = 0; table && i < table->count; i++) {
    if (stmt->target)
      play->values[stmt->target->variable->slot] = table_row(table, i)[COLUMN_RESULT];
    play->values[referee->locals] = table_row(table, i)[COLUMN_WORLD];
    arrive(referee, next, seen, play->values,
           ratio_multiply(store, play->mass, table_mass(table, i)));
    store->work += 8 + referee->locals;
  }
  table_release(table);
}

// Gives the plays that come to the end of the block.
static Plays run(Referee *referee, Block block, Plays plays) {
  Interpreter *interpreter = referee->interpreter;
  EACH (i, block) {
    const Stmt *stmt = block.items[i];
    if (stmt->kind == STMT_RETURN) return (Plays){0};
    if (stmt->kind == STMT_FOR) {
      for (unsigned long round = mpz_get_ui(stmt->high->number); round; round--)
        plays = run(referee, stmt->body, plays);
      continue;
    }
    Plays next = {0}, inside = {0};
    Map seen = {0};
    for (size_t j = 0; j < plays.count && interpreter_spend(interpreter, 4) &&
                       interpreter_has_room(interpreter, (double)referee->arena.bytes);
         j++) {
      Play *play = plays.items[j];
      ArenaMark mark = arena_mark(&interpreter->store.arena);
      if (stmt->value->kind == EXPR_ORACLE) {
        call(referee, stmt, play, &next, &seen);
      } else {
        Value value = kept(referee, evaluate(referee, play, stmt->value));
        if (stmt->target) play->values[stmt->target->variable->slot] = value;
        Plays *way = stmt->kind == STMT_IF && value == VALUE_TRUE ? &inside : &next;
        PUSH(&referee->arena, *way, play);
      }
      arena_rewind(&interpreter->store.arena, mark);
    }
    inside = run(referee, stmt->body, inside);
    EACH (j, inside) PUSH(&referee->arena, next, inside.items[j]);
    plays = next;
  }
  return plays;
}

Ratio mass_won(Enumerator *enumerator, const Table *starts, Prize prize, const Routine *proc,
               Values advice) {
  Referee referee = {enumerator, &enumerator->interpreter, prize, proc->frame.variables.count,
                     .won = RATIO_ZERO};
  Value *values = NEW_ARRAY(&referee.arena, Value, referee.locals + 1);
  EACH (i, advice) values[i + 1] = kept(&referee, advice.items[i]);
  Plays plays = {0};
  Map seen = {0};
  EACH (i, *starts) {
    values[0] = table_row(starts, i)[COLUMN_RESULT];
    values[referee.locals] = table_row(starts, i)[COLUMN_WORLD];
    arrive(&referee, &plays, &seen, values, table_mass(starts, i));
  }
  run(&referee, proc->body, plays);
  arena_free(&referee.arena);
  return referee.interpreter->halt ? (Ratio){0} : referee.won;
}
