// Statements, calls and game instances.
#define INSIDE_KERNEL
#include "prhl/kernel/reify/reify.h"

#include "games/program.h"
#include "prhl/kernel/reify/total.h"

#include <string.h>

void world_forget_calls(Store *store, World *world) {
  world->games.items =
      arena_copy(&store->arena, world->games.items, world->games.count, sizeof(RunningGame));
  world->games.capacity = world->games.count;
  EACH (i, world->games) {
    RunningGame *running = &world->games.items[i];
    running->calls = NEW_ARRAY(&store->arena, Term, running->game->oracles.count);
    EACH (j, running->game->oracles) running->calls[j] = term_zero(store->integer);
  }
}

// One `return`, with the state at that moment.
typedef struct {
  Term path, value;
  Term *heap;
} Exit;

struct Activation {
  VECTOR(Exit) exits;
  Term entry;        // the path at the call
  size_t heap_count; // at the call: later instances cannot be reached after it
};

static Store *store_of(const Run *run) { return run->signature->store; }

static Term *copy_terms(Run *run, const Term *terms, size_t count) {
  store_spend(store_of(run), count / 4);
  return arena_copy(&store_of(run)->arena, terms, count, sizeof *terms);
}

void run_require(Run *run, Term condition) {
  if (!term_is_true(condition))
    run->outcome.ok = term_and(run->outcome.ok, term_implies(run->path, condition));
}

Term *run_place(Run *run, const Variable *variable) {
  if (variable->is_field ? run->self >= run->world.games.count : variable->slot >= run->frame_size)
    store_give_up(store_of(run), false, "%s cannot be read here", variable->name);
  if (!variable->is_field) return &run->frame[variable->slot];
  return &run->world.heap.items[run->world.games.items[run->self].first + variable->slot];
}

Fork run_fork(Run *run, Term condition) {
  Arena *arena = &store_of(run)->arena;
  Fork fork = {condition, run->path, .heap.count = run->world.heap.count,
               .games = run->world.games.count};
  fork.frame = copy_terms(run, run->frame, run->frame_size);
  fork.heap.items = copy_terms(run, run->world.heap.items, fork.heap.count);
  fork.calls = NEW_ARRAY(arena, Term *, fork.games);
  EACH (i, run->world.games) {
    const RunningGame *instance = &run->world.games.items[i];
    fork.calls[i] = arena_copy(arena, instance->calls, instance->game->oracles.count, sizeof(Term));
  }
  run->path = term_and(run->path, condition);
  return fork;
}

static void swap_terms(Term *a, Term *b, size_t count) {
  for (size_t i = 0; i < count; i++) {
    Term first = a[i];
    a[i] = b[i];
    b[i] = first;
  }
}

void run_turn(Run *run, Fork *fork) {
  swap_terms(run->frame, fork->frame, run->frame_size);
  swap_terms(run->world.heap.items, fork->heap.items, fork->heap.count);
  for (size_t i = 0; i < fork->games; i++) {
    Term *first = run->world.games.items[i].calls;
    run->world.games.items[i].calls = fork->calls[i];
    fork->calls[i] = first;
  }
  fork->first_path = run->path;
  run->path = term_and(fork->before, term_not(fork->condition));
}

// A variable that has a value on one side only is never read on the other.
static void merge_terms(Term condition, const Term *first, Term *second, size_t count) {
  for (size_t i = 0; i < count; i++)
    if (first[i]) second[i] = second[i] ? term_if(condition, first[i], second[i]) : first[i];
}

static Term more_calls(Term a, Term b) { return a && b ? term_if(term_at_most(b, a), a, b) : NULL; }

void run_join(Run *run, Fork *fork) {
  Store *store = store_of(run);
  Term condition = term_is_false(fork->first_path) ? store->no
                   : term_is_false(run->path)      ? store->yes
                                                   : fork->condition;
  merge_terms(condition, fork->frame, run->frame, run->frame_size);
  merge_terms(condition, fork->heap.items, run->world.heap.items, fork->heap.count);
  for (size_t i = 0; i < fork->games; i++) {
    RunningGame *instance = &run->world.games.items[i];
    EACH (j, instance->game->oracles)
      instance->calls[j] = more_calls(fork->calls[i][j], instance->calls[j]);
  }
  bool returned = fork->first_path != term_and(fork->before, fork->condition) ||
                  run->path != term_and(fork->before, term_not(fork->condition));
  run->path =
      returned ? term_and(fork->before, term_or(fork->first_path, run->path)) : fork->before;
}

static void gather_indices(Run *run, const Expr *target, Terms *indices) {
  if (target->kind == EXPR_TUPLE)
    EACH (i, target->operands) gather_indices(run, target->operands.items[i], indices);
  if (target->kind == EXPR_PART || target->kind == EXPR_INDEX)
    gather_indices(run, target->operands.items[0], indices);
  if (target->kind != EXPR_INDEX) return;
  Term index = reify(run, target->operands.items[1]);
  PUSH(&store_of(run)->arena, *indices, index);
}

static size_t index_count(const Expr *target) {
  if (target->kind == EXPR_VARIABLE) return 0;
  size_t count = target->kind == EXPR_INDEX;
  for (size_t i = 0; i < (target->kind == EXPR_TUPLE ? target->operands.count : 1); i++)
    count += index_count(target->operands.items[i]);
  return count;
}

static Term load(Run *run, const Expr *target, const Term *indices) {
  if (target->kind == EXPR_VARIABLE) return reify(run, target);
  const Expr *whole = target->operands.items[0];
  Term value = load(run, whole, indices);
  if (target->kind == EXPR_PART) return value->args[target->index];
  return reify_index(run, whole->type, value, indices[index_count(whole)]);
}

static void store_to(Run *run, const Expr *target, const Term *indices, Term value) {
  if (target->kind == EXPR_VARIABLE) {
    const Variable *variable = target->variable;
    if (run->flag && variable->is_field && variable->type->kind == TYPE_BOOL &&
        !strcmp(variable->name, run->flag))
      value = term_if(run->outcome.ok, value, *run_place(run, variable));
    *run_place(run, variable) = value;
    if (value->count && value->op != OP_TUPLE)
      PUSH(&store_of(run)->arena, run->outcome.assigned, (Assigned){target->variable->name, value});
  } else if (target->kind == EXPR_TUPLE) {
    size_t used = 0;
    EACH (i, target->operands) {
      store_to(run, target->operands.items[i], indices + used, value->args[i]);
      used += index_count(target->operands.items[i]);
    }
  } else {
    const Expr *whole = target->operands.items[0];
    Term old = load(run, whole, indices), updated = NULL;
    if (target->kind == EXPR_PART) {
      Term *parts = copy_terms(run, old->args, old->count);
      parts[target->index] = value;
      updated = term_tuple(store_of(run), old->count, parts);
    } else {
      updated = reify_replace(run, whole->type, old, indices[index_count(whole)], value);
    }
    store_to(run, whole, indices, updated);
  }
}

static void run_assign(Run *run, const Stmt *stmt) {
  Term none = NULL;
  Terms indices = {&none, 0, 1};
  gather_indices(run, stmt->target, &indices);
  Term value = stmt->kind == STMT_SAMPLE ? run_sample(run, stmt) : reify(run, stmt->value);

  store_to(run, stmt->target, indices.items, value);
}

static void run_if(Run *run, const Stmt *stmt) {
  Term condition = reify(run, stmt->value);
  if (term_is_constant(condition)) {
    run_block(run, term_is_true(condition) ? stmt->body : stmt->otherwise);
    return;
  }
  Fork fork = run_fork(run, condition);
  run_block(run, stmt->body);
  run_turn(run, &fork);
  run_block(run, stmt->otherwise);
  run_join(run, &fork);
}

// A number that an int never exceeds, by its shape, or NULL.
static Term ceiling_of(Term term) {
  if (term_is_constant(term)) return term;
  Term negated = term_negate(term);
  if (negated->floor) return term_negate(term_constant(term->sort, negated->floor));
  if (term->op == OP_CAST && term_is_constant(term->args[0]->sort->size))
    return term_subtract(term->args[0]->sort->size, term_one(term->sort));
  if (term->op != OP_IF && term->op != OP_SUM) return NULL;
  Term result = term->op == OP_SUM ? term_constant(term->sort, term->constant) : NULL;
  for (size_t i = term->op == OP_IF; i < term->count; i++) {
    bool down = term->op == OP_SUM && term->weights[i]->sign < 0;
    Term part = down ? NULL : ceiling_of(term->args[i]);
    if (down && term->args[i]->floor) part = term_constant(term->sort, term->args[i]->floor);
    if (!part) return NULL;
    if (term->op == OP_SUM)
      result = term_add(result, term_scale(term->weights[i], part));
    else if (!result || surely_nonnegative(term_subtract(part, result)))
      result = part;
  }
  return result;
}

static void count_step(Run *run) {
  if (++run->steps > LIMIT_UNROLLED)
    store_give_up(store_of(run), true, "the program unrolls to more than %d steps", LIMIT_UNROLLED);
}

void run_range(Run *run, const Stmt *stmt, const void *node, Term low, Term high) {
  Store *store = store_of(run);
  Term rounds = ceiling_of(term_subtract(high, low));
  long count = 0;
  if (!rounds) {
    run_loop(run, stmt, low, high);
    return;
  }
  if (rounds->constant->sign > 0 && (!term_to_long(rounds, &count) || count > LIMIT_UNROLLED))
    store_give_up(store, true, "the program unrolls to more than %d steps", LIMIT_UNROLLED);
  Site site = run->site;
  for (long round = 0; round < count && !term_is_false(run->path); round++) {
    count_step(run);
    Term index = term_add(low, term_number(store->integer, round)), runs = term_below(index, high);
    run->site = site_enter(site, node, (uint64_t)round);
    *run_place(run, stmt->variable) = index;
    if (term_is_true(runs)) {
      run_block(run, stmt->body);
      continue;
    }
    Fork fork = run_fork(run, runs);
    run_block(run, stmt->body);
    run_turn(run, &fork);
    run_join(run, &fork);
  }
  run->site = site;
}

static void run_for(Run *run, const Stmt *stmt) {
  Term low = reify(run, stmt->low);
  run_range(run, stmt, stmt, low, reify(run, stmt->high));
}

static void run_use(Run *run, const Stmt *stmt) {
  Arena *arena = &store_of(run)->arena;
  if (!run->uses) store_give_up(store_of(run), false, "a lemma cannot be called here");
  Term *arguments = stmt->arguments.count ? NEW_ARRAY(arena, Term, stmt->arguments.count) : NULL;
  EACH (i, stmt->arguments) arguments[i] = reify(run, stmt->arguments.items[i]);
  PUSH(arena, *run->uses, (Use){stmt, run->path, arguments});
}

// The part of the path that was decided since the call.
static Term path_since(Term entry, Term path) {
  Store *store = term_store(path);
  Terms kept = {0};
  for (size_t i = 0; i < conjunct_count(path); i++)
    if (term_and(entry, conjunct_at(path, i)) != entry)
      PUSH(&store->arena, kept, conjunct_at(path, i));
  return term_all(store, kept.count, kept.items);
}

void run_return(Run *run, Term value) {
  Activation *activation = run->activation;
  if (!activation) store_give_up(store_of(run), false, "there is nothing to return from");
  Exit exit = {path_since(activation->entry, run->path), value,
               copy_terms(run, run->world.heap.items, activation->heap_count)};
  PUSH(&store_of(run)->arena, activation->exits, exit);
  run->path = store_of(run)->no;
}

void run_block(Run *run, Block block) {
  for (size_t i = 0; i < block.count && !term_is_false(run->path); i++) {
    const Stmt *stmt = block.items[i];
    count_step(run);
    switch (stmt->kind) {
    case STMT_ASSIGN:
    case STMT_SAMPLE: run_assign(run, stmt); break;
    case STMT_EVALUATE: reify(run, stmt->value); break;
    case STMT_RETURN: run_return(run, reify(run, stmt->value)); break;
    case STMT_ASSERT: run_require(run, reify(run, stmt->value)); break;
    case STMT_IF: run_if(run, stmt); break;
    case STMT_FOR: run_for(run, stmt); break;
    case STMT_FOR_IN: run_for_in(run, stmt); break;
    case STMT_WHILE: run_loop(run, stmt, NULL, NULL); break;
    case STMT_USE: run_use(run, stmt); break;
    }
  }
}

// Merges the ways to return into the heap, and gives the result. `otherwise` is the result if none
// is taken, or NULL if one always is.
static Term merge_exits(Run *run, const Activation *activation, Term otherwise) {
  Term result = otherwise;
  for (size_t i = activation->exits.count; i-- > 0;) {
    const Exit *exit = &activation->exits.items[i];
    Term taken = result ? exit->path : store_of(run)->yes;
    result = result ? term_if(taken, exit->value, result) : exit->value;
    merge_terms(taken, exit->heap, run->world.heap.items, activation->heap_count);
  }
  return result;
}

Term run_until_return(Run *run, Block block, Term *result) {
  Activation activation = {.entry = run->path, .heap_count = run->world.heap.count};
  Activation *outer = run->activation;
  run->activation = &activation;
  run_block(run, block);
  run->activation = outer;
  Term returns = store_of(run)->no;
  EACH (i, activation.exits) returns = term_or(returns, activation.exits.items[i].path);
  if (activation.exits.count)
    *result = merge_exits(run, &activation, term_zero(activation.exits.items[0].value->sort));
  return returns;
}

// Runs a body in a frame of its own, and merges the ways that it may return.
static Term run_body(Run *run, const Frame *frame, Block body, size_t instance,
                     const Term *arguments, Sort sort) {
  Store *store = store_of(run);
  Run caller = *run;
  Activation activation = {.entry = run->path, .heap_count = run->world.heap.count};
  count_step(run);
  run->scope = frame;
  run->frame_size = frame->variables.count;
  run->frame = NEW_ARRAY(&store->arena, Term, run->frame_size);
  for (size_t i = 0; arguments && i < frame->input_count; i++) run->frame[i] = arguments[i];
  run->activation = &activation;
  run->self = instance;
  run_block(run, body);
  // Only a routine without a result gets to its end; for any other this path is false in truth.
  bool ends = !term_is_false(run->path) && sort->kind == SORT_TUPLE && !sort->count;
  Term result =
      merge_exits(run, &activation, ends || !activation.exits.count ? term_zero(sort) : NULL);
  run->scope = caller.scope;
  run->frame = caller.frame;
  run->frame_size = caller.frame_size;
  run->activation = caller.activation;
  run->self = caller.self;
  run->path = caller.path;
  return result;
}

Term run_call(Run *run, const Routine *routine, size_t instance, const Term *arguments) {
  const char *caller = run->routine;
  Sort sort = signature_sort(run->signature, routine->result);
  run->routine = routine->name;
  Term result = run_body(run, &routine->frame, routine->body, instance, arguments, sort);
  run->routine = caller;
  return result;
}

Term run_oracle(Run *run, size_t instance, const char *name, const Term *arguments) {
  if (instance >= run->world.games.count)
    store_give_up(store_of(run), false, "a game cannot be called here");
  const RunningGame *callee = &run->world.games.items[instance];
  EACH (i, callee->game->oracles) {
    if (strcmp(callee->game->oracles.items[i]->name, name) != 0) continue;
    if (callee->calls[i])
      callee->calls[i] = term_add(
          callee->calls[i], call_amount(run->signature, callee->game->oracles.items[i], arguments));
    return run_call(run, callee->game->oracles.items[i], instance, arguments);
  }
  store_give_up(store_of(run), false, "the game %s has no oracle %s", callee->game->name, name);
}

// Whether a uniform result of the function is a uniform value in each leaf of its sort.
static bool is_plain(Run *run, const Type *function) {
  const Type *result = function->parts.items[1];
  return !type_contains(result, TYPE_OPTION) && sort_card(signature_sort(run->signature, result));
}

Term run_start(Run *run, const Game *game, const Term *arguments) {
  Store *store = store_of(run);
  size_t instance = run->world.games.count;
  RunningGame started = {game, run->world.heap.count,
                         NEW_ARRAY(&store->arena, Term, game->oracles.count)};
  EACH (i, game->oracles) started.calls[i] = term_zero(store->integer);
  PUSH(&store->arena, run->world.games, started);
  EACH (i, game->fields) {
    const Variable *field = game->fields.items[i];
    Sort sort = signature_sort(run->signature, field->type);
    Term value = i < game->argument_count ? arguments[i] : term_zero(sort);
    if (field->type->kind == TYPE_FUNCTION && run->eager && is_plain(run, field->type)) {
      value = TUPLE(store, term_symbol(sort->parts[1], field->name, field));
      term_leaves(&store->arena, value, &run->world.tables);
    }
    PUSH(&store->arena, run->world.heap, value);
  }
  const char *caller = run->routine;
  run->routine = game->name;
  run_body(run, &game->setup_frame, game->setup, instance, NULL, sort_tuple(store, 0, NULL));
  run->routine = caller;
  return term_number(store->integer, (long)instance);
}
