// Reifying one round of a loop, from a state about which nothing is known.
#define INSIDE_KERNEL
#include "prhl/kernel/reify/loop.h"

#include "prhl/kernel/reify/states.h"

#include <string.h>

enum { UNROLLED_ROUNDS = 1024 };

// The places that a round can reach: the frame, the heap, and these.
enum { PLACE_HIGH, PLACE_RETURNED, PLACE_RESULT, EXTRA_PLACES };

typedef struct {
  Run *run;
  Store *store;
  size_t count;
  Term *entry, *before, *after; // by place; NULL where there is no value
  bool *changes;
  Term guard_ok;
  const RunningGame *called; // with the calls of one round
  Loop loop;
} Builder;

LoopEntry loop_entry(Cell cell) {
  const Term *parts = cell.size->args[1]->args;
  return (LoopEntry){parts[0], parts[1], parts[2]};
}

bool tape_has_loop(Tape tape) {
  EACH (i, tape)
    if (tape.items[i].loop) return true;
  return false;
}

static Term *extra(const Builder *builder, Term *places, size_t which) {
  return &places[builder->count - EXTRA_PLACES + which];
}

static const Variable *field_at(const Builder *builder, size_t place) {
  const Run *run = builder->run;
  EACH (i, run->world.games) {
    const RunningGame *running = &run->world.games.items[i];
    size_t first = run->frame_size + running->first;
    if (place >= first && place - first < running->game->fields.count)
      return running->game->fields.items[place - first];
  }
  return NULL;
}

static const char *place_name(const Builder *builder, size_t place) {
  const Run *run = builder->run;
  if (run->scope && place < run->frame_size) return run->scope->variables.items[place]->name;
  return field_at(builder, place) ? field_at(builder, place)->name : "state";
}

// A run whose frame and heap are a copy of these places.
static Run run_from(const Builder *builder, const Term *places, Term **copy) {
  Arena *arena = &builder->store->arena;
  Run run = *builder->run;
  run.frame = arena_copy(arena, places, run.frame_size, sizeof(Term));
  run.world.heap.items =
      arena_copy(arena, places + run.frame_size, run.world.heap.count, sizeof(Term));
  run.world.heap.capacity = run.world.heap.count;
  world_forget_calls(builder->store, &run.world);
  run.outcome = (Outcome){.ok = builder->store->yes};
  run.path = builder->store->yes;
  run.means = NULL;
  run.eager = false;
  if (copy) *copy = arena_copy(arena, places, builder->count, sizeof(Term));
  return run;
}

static void read_guard(Builder *builder) {
  const Stmt *stmt = builder->loop.stmt;
  Run run = run_from(builder, builder->before, NULL);
  Term holds = stmt->kind == STMT_FOR ? term_below(*run_place(&run, stmt->variable),
                                                   *extra(builder, builder->before, PLACE_HIGH))
                                      : reify(&run, stmt->value);
  bool pure = !run.outcome.tape.count;
  EACH (i, builder->run->world.heap)
    pure &= run.world.heap.items[i] == builder->before[run.frame_size + i];
  EACH (i, builder->run->world.games)
    EACH (j, run.world.games.items[i].game->oracles)
      pure &= run.world.games.items[i].calls[j] == term_zero(builder->store->integer);
  if (!SIDE_CONDITION(loop_guard_is_pure, pure))
    store_give_up(builder->store, false, "the condition on line %zu draws, or calls an oracle",
                  span_position(stmt->span).line);
  Term returned = *extra(builder, builder->before, PLACE_RETURNED);
  builder->guard_ok = term_or(returned, run.outcome.ok);
  builder->loop.guard = term_and(term_not(returned), term_and(run.outcome.ok, holds));
}

static void read_round(Builder *builder) {
  const Stmt *stmt = builder->loop.stmt;
  Run run = run_from(builder, builder->before, &builder->after);
  Term result = NULL, returned = run_until_return(&run, stmt->body, &result);
  if (stmt->kind == STMT_FOR)
    *run_place(&run, stmt->variable) =
        term_add(builder->before[stmt->variable->slot], term_one(builder->store->integer));
  for (size_t i = 0; i < builder->count - EXTRA_PLACES; i++)
    builder->after[i] =
        i < run.frame_size ? run.frame[i] : run.world.heap.items[i - run.frame_size];
  *extra(builder, builder->after, PLACE_RETURNED) = returned;
  *extra(builder, builder->after, PLACE_RESULT) = result;
  builder->called = run.world.games.items;
  builder->run->steps = run.steps;
  builder->loop.round = run.outcome;
}

// Supposes that no place changes, and makes state of each that does, until that is true.
static void find_changes(Builder *builder) {
  for (size_t i = 0; i < builder->count; i++) {
    Term value = builder->entry[i];
    builder->before[i] = value && (value->has & HAS_VARIABLE)
                             ? term_variable(value->sort, place_name(builder, i))
                             : value;
  }
  for (bool again = true; again;) {
    again = false;
    read_round(builder);
    for (size_t i = 0; i < builder->count; i++) {
      Term after = builder->after[i];
      if (builder->changes[i] || !after || after == builder->before[i]) continue;
      builder->changes[i] = true;
      if (builder->entry[i] && (builder->entry[i]->has & HAS_VARIABLE)) continue;
      again |= builder->entry[i] != NULL;
      if (!builder->entry[i]) builder->entry[i] = term_zero(after->sort);
      builder->before[i] = term_variable(after->sort, place_name(builder, i));
    }
  }
}

// A `for` makes the calls of a round in each, if those do not depend on the round.
static void count_calls(const Builder *builder, Term rounds) {
  Store *store = builder->store;
  Terms varying = {0}, before = {0}, entry = {0};
  PUSH(&store->arena, varying, tape_values(store, builder->loop.round.tape));
  for (size_t i = 0; i < builder->count; i++) {
    if (builder->changes[i]) PUSH(&store->arena, varying, builder->before[i]);
    if (builder->changes[i] || builder->before[i] == builder->entry[i]) continue;
    PUSH(&store->arena, before, builder->before[i]);
    PUSH(&store->arena, entry, builder->entry[i]);
  }
  EACH (i, builder->run->world.games)
    EACH (j, builder->called[i].game->oracles) {
      Term each = builder->called[i].calls[j],
           *calls = &builder->run->world.games.items[i].calls[j];
      if (!*calls || (each && term_is_zero(each))) continue;
      if (each && rounds && !term_mentions(each, TUPLE_OF(store, varying)))
        *calls =
            term_add(*calls, term_multiply(rounds, term_substitute(each, TUPLE_OF(store, before),
                                                                   TUPLE_OF(store, entry))));
      else
        *calls = NULL;
    }
}

static bool is_flag(const Builder *builder, size_t place) {
  const Run *run = builder->run;
  const Variable *field = run->flag ? field_at(builder, place) : NULL;
  return field && field->type->kind == TYPE_BOOL && !strcmp(field->name, run->flag);
}

// That a flag is set, if no round clears it.
static Term lasting_flag(const Builder *builder) {
  Store *store = builder->store;
  Term before = store->no, after = store->no;
  for (size_t i = 0; i < builder->count; i++) {
    if (!builder->changes[i] || !is_flag(builder, i)) continue;
    before = term_or(before, builder->before[i]);
    after = term_or(after, builder->after[i]);
  }
  Term stays = term_implies(term_and(tape_within(store, builder->loop.round.tape), before), after);
  return SIDE_CONDITION(loop_flag_stays_set,
                        context_proves(context_empty(store), stays, EFFORT_QUICK))
             ? before
             : store->no;
}

static void read_hints(Builder *builder) {
  Loop *loop = &builder->loop;
  const Stmt *stmt = loop->stmt;
  Run run = run_from(builder, builder->before, NULL);
  loop->frame = run.frame;
  loop->world = run.world;
  loop->invariant = stmt->invariant ? reify_condition(&run, stmt->invariant) : builder->store->yes;
  loop->invariant = term_or(*extra(builder, builder->before, PLACE_RETURNED), loop->invariant);
  if (stmt->measure) loop->measure = reify(&run, stmt->measure);
  if (stmt->kind != STMT_FOR) return;
  loop->index = *run_place(&run, stmt->variable);
  loop->measure = term_subtract(*extra(builder, builder->before, PLACE_HIGH), loop->index);
}

static Term chosen(const Builder *builder, const Term *places, const bool *mask) {
  Terms terms = {0};
  for (size_t i = 0; i < builder->count; i++)
    if (mask[i]) PUSH(&builder->store->arena, terms, places[i] ? places[i] : builder->before[i]);
  return TUPLE_OF(builder->store, terms);
}

static Cell make_cell(Builder *builder, Term reached) {
  Store *store = builder->store;
  Loop *loop = &builder->loop;
  loop->state = chosen(builder, builder->before, builder->changes);
  loop->next = chosen(builder, builder->after, builder->changes);
  Term read = TUPLE(store, loop->guard, builder->guard_ok, loop->round.ok, loop->next,
                    tape_domains(store, loop->round.tape), loop->invariant,
                    loop->measure ? loop->measure : store->no);
  bool *kept = NEW_ARRAY(&store->arena, bool, builder->count);
  Term *frame = arena_copy(&store->arena, loop->frame, builder->run->frame_size, sizeof(Term));
  for (size_t i = 0; i < builder->count; i++) {
    kept[i] = !builder->changes[i] && builder->before[i] != builder->entry[i] &&
              term_mentions(read, builder->before[i]);
    if (!kept[i] && !builder->changes[i] && i < builder->run->frame_size)
      frame[i] = builder->entry[i];
  }
  loop->frame = frame;
  EACH (i, loop->world.heap) {
    size_t place = builder->run->frame_size + i;
    if (!kept[place] && !builder->changes[place]) loop->world.heap.items[i] = builder->entry[place];
  }
  loop->flag = lasting_flag(builder);
  loop->returned = *extra(builder, builder->before, PLACE_RETURNED);
  loop->result = *extra(builder, builder->before, PLACE_RESULT);
  loop->first = term_variable(loop->state->sort, "first");
  loop->count = term_bounded(store->integer, "round", NULL, store->zero, false);
  loop->kept = chosen(builder, builder->before, kept);
  Term start = chosen(builder, builder->entry, builder->changes),
       constants = chosen(builder, builder->entry, kept);
  Term ends = term_variable(store->boolean, "ends"), key = TUPLE(store, constants, start, reached);
  Terms exits = {0};
  for (size_t i = 0; i < builder->count; i++)
    if (builder->changes[i])
      PUSH(&store->arena, exits, term_variable(builder->before[i]->sort, place_name(builder, i)));
  Term exit = TUPLE_OF(store, exits), variables = term_pair(loop->kept, loop->state);
  Term idle = term_not(term_substitute(loop->guard, variables, term_pair(constants, start)));
  Term stopped = term_not(term_substitute(loop->guard, variables, term_pair(constants, exit)));
  builder->guard_ok = term_substitute(builder->guard_ok, variables, term_pair(constants, exit));
  Term known[] = {term_implies(ends, stopped),
                  term_implies(idle, term_and(ends, term_equal(exit, start))),
                  term_implies(term_substitute(loop->flag, loop->state, start),
                               term_substitute(loop->flag, loop->state, exit))};
  return (Cell){term_pair(ends, exit), term_all(store, sizeof known / sizeof *known, known),
                term_select(term_variable(sort_table(key->sort, store->integer), "loop"), key),
                arena_copy(&store->arena, loop, 1, sizeof *loop)};
}

// Whether a trial run knows at each round if there is another, and soon comes to the last.
static bool is_short(const Builder *builder) {
  const Stmt *stmt = builder->loop.stmt;
  Run run = run_from(builder, builder->entry, NULL);
  for (size_t round = 0; round <= UNROLLED_ROUNDS; round++) {
    Term runs = reify(&run, stmt->value), result = NULL;
    if (!term_is_true(runs)) return term_is_false(runs);
    if (!term_is_false(run_until_return(&run, stmt->body, &result))) break;
  }
  return false;
}

static void unroll(Run *run, const Stmt *stmt) {
  Site site = run->site;
  for (uint64_t round = 0; !term_is_false(run->path); round++) {
    run->site = site_enter(site, stmt, round);
    Term runs = reify(run, stmt->value);
    if (term_is_false(runs)) break;
    if (!term_is_true(runs))
      store_give_up(term_store(runs), false, "a loop ran otherwise than in its trial");
    run_block(run, stmt->body);
  }
  run->site = site;
}

static bool changes_a_flag(const Builder *builder) {
  for (size_t i = 0; i < builder->count; i++)
    if (builder->changes[i] && is_flag(builder, i)) return true;
  return false;
}

void run_loop(Run *run, const Stmt *stmt, Term low, Term high) {
  Store *store = run->signature->store;
  size_t count = run->frame_size + run->world.heap.count + EXTRA_PLACES;
  Builder builder = {run,
                     store,
                     count,
                     NEW_ARRAY(&store->arena, Term, count),
                     NEW_ARRAY(&store->arena, Term, count),
                     .changes = NEW_ARRAY(&store->arena, bool, count),
                     .loop = {.stmt = stmt, .scope = run->scope}};
  if (low) *run_place(run, stmt->variable) = low;
  for (size_t i = 0; i < count - EXTRA_PLACES; i++)
    builder.entry[i] =
        i < run->frame_size ? run->frame[i] : run->world.heap.items[i - run->frame_size];
  *extra(&builder, builder.entry, PLACE_HIGH) = high;
  *extra(&builder, builder.entry, PLACE_RETURNED) = store->no;
  if (!low && is_short(&builder)) {
    unroll(run, stmt);
    return;
  }
  find_changes(&builder);
  read_guard(&builder);
  read_hints(&builder);
  Term span = low ? term_subtract(high, low) : NULL;
  count_calls(&builder,
              low ? term_if(term_nonnegative(span), span, term_zero(store->integer)) : NULL);
  Term returning = run->outcome.ok;
  Cell cell = make_cell(&builder, term_and(run->path, run->outcome.ok));
  Term outcome = run_redraw(run, cell);
  if (!outcome)
    outcome = loop_summary(run, cell, low ? term_natural(span) : NULL, changes_a_flag(&builder));
  if (!outcome) PUSH(&store->arena, run->outcome.tape, cell);
  if (!outcome) outcome = cell.value;
  run_require(run,
              term_and(outcome->args[0], term_substitute(builder.guard_ok, cell.value, outcome)));
  const Term *exit = outcome->args[1]->args;
  for (size_t i = 0; i < count; i++) {
    // A flag keeps the value that it had when the run failed.
    if (builder.changes[i])
      builder.entry[i] =
          is_flag(&builder, i) ? term_if(returning, *exit++, builder.entry[i]) : *exit++;
    if (i < count - EXTRA_PLACES)
      *(i < run->frame_size ? &run->frame[i] : &run->world.heap.items[i - run->frame_size]) =
          builder.entry[i];
  }
  Term result = *extra(&builder, builder.entry, PLACE_RESULT);
  if (!result) return;
  Fork fork = run_fork(run, *extra(&builder, builder.entry, PLACE_RETURNED));
  run_return(run, result);
  run_turn(run, &fork);
  run_join(run, &fork);
}
