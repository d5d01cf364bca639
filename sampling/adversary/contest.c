#include "sampling/adversary/contest.h"

#include "sampling/adversary/prize.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum { SAMPLED_MOVES = 32, SAMPLING_TRIES = 96, SHORT_LISTS_SHARE = 64, MOST_SHORT_LISTS = 4096 };

typedef struct {
  uint32_t answer, state;
  Value top;
} Response;

// One call from one state.
typedef struct {
  Value bottom;
  bool has_states;
  size_t count;
  Response items[];
} Outcomes;

struct State {
  Value world; // NO_VALUE once it is won
  size_t self;
  Side side;                 // matters only with prizes
  const Outcomes **outcomes; // by move, as far as they are known
  size_t outcome_room;
};

static bool spend(Contest *contest, uint64_t work) {
  Interpreter *interpreter = &contest->enumerator->interpreter;
  interpreter->outside_bytes += contest->arena.bytes - contest->counted_bytes;
  contest->counted_bytes = contest->arena.bytes;
  return interpreter_spend(interpreter, work);
}

static Value keep(Contest *contest, Value value) {
  return keep_value(&contest->enumerator->keep, value);
}

// Numbers keys in the order of their arrival: a new one gets `next`.
static size_t number_of(Contest *contest, Map *numbers, const Value *key, size_t words,
                        size_t next) {
  void **entry = map_slot(&contest->arena, numbers, key, words * sizeof *key);
  if (!*entry) *entry = arena_copy(&contest->arena, &next, 1, sizeof next);
  return *(const size_t *)*entry;
}

static Value *move_key(Contest *contest, size_t oracle, const Value *arguments) {
  size_t inputs = contest->oracles.items[oracle]->frame.input_count;
  Value *key = NEW_ARRAY(&contest->enumerator->interpreter.store.arena, Value, inputs + 1);
  for (size_t i = 0; i < inputs; i++) key[i] = keep(contest, arguments[i]);
  key[inputs] = oracle;
  return key;
}

size_t contest_find_move(Contest *contest, size_t oracle, const Value *arguments) {
  size_t words = contest->oracles.items[oracle]->frame.input_count + 1;
  const size_t *number =
      map_get(&contest->move_numbers, move_key(contest, oracle, arguments), words * sizeof(Value));
  return number ? *number : contest->moves.count;
}

// UINT_MAX also if the interpreter halts.
static unsigned cost_of(Contest *contest, const Move *move, const Expr *total) {
  Interpreter *interpreter = &contest->enumerator->interpreter;
  if (strcmp(contest->oracles.items[move->oracle]->name, total->routine->name) != 0) return 0;
  Value cost = interpreter_summand(interpreter, total, move->arguments);
  if (interpreter->halt == HALT_FAILED) interpreter->halt = HALT_NONE;
  return cost && number_order(cost, value_small(UINT_MAX)) < 0 ? (unsigned)small_of(cost)
                                                               : UINT_MAX;
}

size_t contest_add_move(Contest *contest, size_t oracle, const Value *arguments) {
  const Value *key = move_key(contest, oracle, arguments);
  size_t words = contest->oracles.items[oracle]->frame.input_count + 1;
  size_t move = number_of(contest, &contest->move_numbers, key, words, contest->moves.count);
  if (move == contest->moves.count)
    PUSH(&contest->arena, contest->moves,
         (Move){.oracle = oracle,
                .arguments = arena_copy(&contest->arena, key, words, sizeof *key)});
  Move *own = &contest->moves.items[move];
  if (contest->tolls.count && !own->costs) {
    unsigned *costs = NEW_ARRAY(&contest->arena, unsigned, contest->tolls.count);
    EACH (i, contest->tolls) costs[i] = cost_of(contest, own, contest->tolls.items[i]);
    own->costs = costs;
  }
  unsigned lengths = inputs_list_lengths(&contest->oracles.items[oracle]->frame, key);
  if (lengths > contest->list_lengths) contest->list_lengths = lengths;
  return move;
}

bool contest_add_toll(Contest *contest, const Expr *total) {
  size_t toll = contest->tolls.count;
  EACH (i, contest->moves) {
    Move *move = &contest->moves.items[i];
    unsigned *costs = NEW_ARRAY(&contest->arena, unsigned, toll + 1);
    for (size_t j = 0; j < toll; j++) costs[j] = move->costs[j];
    costs[toll] = cost_of(contest, move, total);
    move->costs = costs;
    if (contest->enumerator->interpreter.halt || !spend(contest, 2 + toll)) return false;
  }
  PUSH(&contest->arena, contest->tolls, total);
  return true;
}

// Makes room in an array of pointers, by move, for the moves that have been added since.
static void *with_room(Contest *contest, const void *old, size_t *room) {
  size_t needed = contest->moves.count;
  void *grown = arena_alloc(&contest->arena, *room + needed, sizeof(void *));
  if (old) memcpy(grown, old, *room * sizeof(void *));
  *room += needed;
  contest->enumerator->interpreter.store.work += *room / 8;
  return grown;
}

static bool takes_list(const Frame *frame) {
  for (size_t i = 0; i < frame->input_count; i++)
    if (frame->variables.items[i]->type->kind == TYPE_LIST) return true;
  return false;
}

static bool list_moves(Contest *contest, size_t oracle, Values ints, uint64_t most) {
  Interpreter *interpreter = &contest->enumerator->interpreter;
  const Frame *frame = &contest->oracles.items[oracle]->frame;
  InputWalk walk = inputs_start(interpreter, frame, NULL, ints, 0);
  bool every = walk.whole && walk.count <= most;
  contest->every_move = contest->every_move && every;
  walk.only_short = true;
  // Then at least every short list is tried.
  if (takes_list(frame) && walk.count && walk.count <= most / SHORT_LISTS_SHARE &&
      walk.count <= MOST_SHORT_LISTS)
    every = true;
  if (every && !interpreter_affords(interpreter, 40 * (double)walk.count)) return false;
  Value *arguments = interpreter_locals(interpreter, frame);
  size_t first = contest->moves.count, end = first + (every ? walk.count : SAMPLED_MOVES);
  for (uint64_t i = 0; contest->moves.count < end && (every || i < SAMPLING_TRIES); i++) {
    if (every ? !inputs_at(&walk, i, arguments) : !inputs_next(&walk, arguments)) break;
    contest_add_move(contest, oracle, arguments);
    if (!spend(contest, 10)) break;
  }
  for (size_t i = first; i < contest->moves.count; i++) {
    contest->moves.items[i].rank = i - first;
    contest->moves.items[i].choices = contest->moves.count - first;
  }
  return !interpreter->halt;
}

void contest_start(Contest *contest, Enumerator *enumerator, const Expr *const games[2]) {
  *contest = (Contest){.enumerator = enumerator, .game = games[0]->type->game};
  enumerator->interpreter.halt = HALT_NONE;
  EACH (i, contest->game->oracles) {
    const Routine *oracle = contest->game->oracles.items[i];
    if (oracle_named(games[1]->type->game, oracle->name))
      PUSH(&contest->arena, contest->oracles, oracle);
  }
}

bool contest_init(Contest *contest, Enumerator *enumerator, const Expr *const games[2], Values ints,
                  uint64_t most_moves) {
  contest_start(contest, enumerator, games);
  contest->every_move = true;
  EACH (i, contest->oracles)
    if (!list_moves(contest, i, ints, most_moves)) return false;
  return true;
}

void contest_free(Contest *contest) {
  contest->enumerator->interpreter.outside_bytes -= contest->counted_bytes;
  arena_free(&contest->arena);
}

static uint32_t state_number(Contest *contest, Value world, size_t self, Side side) {
  if (contest_has_prizes(contest) && world && prize_is_won(contest->prizes[side], world, self))
    return state_number(contest, NO_VALUE, 0, SIDE_LEFT);
  if (!contest_has_prizes(contest)) side = SIDE_LEFT;
  size_t number = number_of(contest, &contest->state_numbers, (Value[]){world, self, side}, 3,
                            contest->states.count);
  if (number == contest->states.count)
    PUSH(&contest->arena, contest->states,
         arena_copy(&contest->arena, &(State){world, self, side, NULL, 0}, 1, sizeof(State)));
  return (uint32_t)number;
}

static uint32_t answer_number(Contest *contest, Value answer) {
  size_t number = number_of(contest, &contest->answer_numbers, &answer, 1, contest->answers.count);
  if (number == contest->answers.count) {
    PUSH(&contest->arena, contest->answers, answer);
    PUSH(&contest->arena, contest->sums, NO_VALUE);
  }
  return (uint32_t)number;
}

static bool is_won(const Contest *contest, uint64_t state) {
  return !contest->states.items[state]->world;
}

static const Outcomes *stay_won(Contest *contest) {
  Outcomes *outcomes = arena_alloc(&contest->arena, 1, sizeof *outcomes + sizeof(Response));
  *outcomes = (Outcomes){VALUE_ONE, true, 1};
  outcomes->items[0] = (Response){answer_number(contest, ANSWER_WON),
                                  state_number(contest, NO_VALUE, 0, SIDE_LEFT), VALUE_ONE};
  return outcomes;
}

static const Outcomes *outcomes_of(Contest *contest, State *state, size_t move, bool last) {
  if (move >= state->outcome_room)
    state->outcomes = with_room(contest, state->outcomes, &state->outcome_room);
  const Outcomes *known = state->outcomes[move];
  if (known && (last || known->has_states)) return known;
  if (!state->world) return state->outcomes[move] = stay_won(contest);
  const Move *own = &contest->moves.items[move];
  last = last && !contest_has_prizes(contest);
  Table *table = call_in_world(contest->enumerator, state->world, state->self,
                               contest->oracles.items[own->oracle]->name, own->arguments, last);
  if (!table) return NULL;
  Outcomes *outcomes =
      arena_alloc(&contest->arena, 1, sizeof *outcomes + table->count * sizeof(Response));
  *outcomes = (Outcomes){table->base, !last, table->count};
  EACH (i, *table) {
    const Value *row = table_row(table, i);
    uint32_t next = last ? 0 : state_number(contest, row[COLUMN_WORLD], state->self, state->side);
    bool won = !last && is_won(contest, next);
    outcomes->items[i] = (Response){answer_number(contest, won ? ANSWER_WON : row[COLUMN_RESULT]),
                                    next, keep(contest, table_top(table, i))};
  }
  if (!value_equal(table_total(table).top, table->base)) contest->fails = true;
  table_release(table);
  state->outcomes[move] = outcomes;
  return spend(contest, 8 + (last ? 3 : 8) * outcomes->count) ? outcomes : NULL;
}

// Works out the call from each state. Gives their common denominator, and counts their outcomes.
static Value prepare_call(Contest *contest, const Belief *belief, size_t move, bool last,
                          size_t *count) {
  Value bottom = VALUE_ONE;
  *count = 0;
  EACH (i, *belief) {
    const Outcomes *outcomes =
        outcomes_of(contest, contest->states.items[belief->stakes[i].state], move, last);
    if (!outcomes) return NO_VALUE;
    bottom = common_bottom(&contest->enumerator->interpreter.store, bottom, outcomes->bottom);
    *count += outcomes->count;
  }
  return spend(contest, 3 + belief->count + (last ? 1 : 5) * *count) ? bottom : NO_VALUE;
}

static const Outcomes *known_outcomes(const Contest *contest, Stake stake, size_t move) {
  return contest->states.items[stake.state]->outcomes[move];
}

Ratio belief_last_call(Contest *contest, const Belief *belief, size_t move, bool *differs) {
  ValueStore *store = &contest->enumerator->interpreter.store;
  size_t count = 0, touched = 0;
  Ratio worth = {VALUE_ZERO, prepare_call(contest, belief, move, true, &count)};
  if (!worth.bottom) return (Ratio){0};
  uint32_t *answers = NEW_ARRAY(&store->arena, uint32_t,
                                count < contest->answers.count ? count : contest->answers.count);
  Value *sums = contest->sums.items;
  EACH (i, *belief) {
    const Outcomes *outcomes = known_outcomes(contest, belief->stakes[i], move);
    Value weight =
        ratio_over(store, (Ratio){belief->stakes[i].weight, outcomes->bottom}, worth.bottom);
    EACH (j, *outcomes) {
      Value *sum = &sums[outcomes->items[j].answer];
      Value term = number_multiply(store, weight, outcomes->items[j].top);
      if (!*sum) answers[touched++] = outcomes->items[j].answer;
      *sum = *sum ? number_add(store, *sum, term) : term;
    }
  }
  *differs = false;
  for (size_t i = 0; i < touched; i++) {
    Value sum = sums[answers[i]];
    sums[answers[i]] = NO_VALUE;
    *differs = *differs || sum != VALUE_ZERO;
    if (contest_has_prizes(contest) ? contest->answers.items[answers[i]] == ANSWER_WON
                                    : number_sign(sum) > 0)
      worth.top = number_add(store, worth.top, sum);
  }
  return worth;
}

// The stakes are in the order of their states, and are divided by what they have in common.
static Belief *belief_of(Contest *contest, Stake *stakes, size_t count, Value *divisor) {
  ValueStore *store = &contest->enumerator->interpreter.store;
  *divisor = count ? number_abs(store, stakes[0].weight) : VALUE_ONE;
  for (size_t i = 1; i < count && *divisor != VALUE_ONE; i++)
    *divisor = number_common_divisor(store, *divisor, number_abs(store, stakes[i].weight));
  for (size_t i = 0; i < count; i++)
    stakes[i].weight =
        keep(contest, *divisor == VALUE_ONE ? stakes[i].weight
                                            : number_divide(store, stakes[i].weight, *divisor));
  store->work += 10 + count;
  void **entry = map_slot(&contest->arena, &contest->beliefs, stakes, count * sizeof *stakes);
  if (*entry) return *entry;
  Value sum = VALUE_ZERO, positive = VALUE_ZERO;
  for (size_t i = 0; i < count; i++) {
    if (!contest_has_prizes(contest) || is_won(contest, stakes[i].state))
      sum = number_add(store, sum, stakes[i].weight);
    if (number_sign(stakes[i].weight) > 0) positive = number_add(store, positive, stakes[i].weight);
  }
  Belief belief = {.stakes = arena_copy(&contest->arena, stakes, count, sizeof *stakes),
                   .count = count,
                   .sum = keep(contest, sum),
                   .positive = keep(contest, positive)};
  store->work += 15 + 2 * count;
  return *entry = arena_copy(&contest->arena, &belief, 1, sizeof belief);
}

static int by_state(const void *a, const void *b) {
  uint64_t x = ((const Stake *)a)->state, y = ((const Stake *)b)->state;
  return (x > y) - (x < y);
}

// Sorts, adds up the stakes on each state, and drops those that cancel. Returns how many are left.
static size_t settle(ValueStore *store, Stake *stakes, size_t count) {
  qsort(stakes, count, sizeof *stakes, by_state);
  size_t kept = 0;
  for (size_t i = 0; i < count;) {
    Stake stake = stakes[i++];
    for (; i < count && stakes[i].state == stake.state; i++)
      stake.weight = number_add(store, stake.weight, stakes[i].weight);
    if (stake.weight != VALUE_ZERO) stakes[kept++] = stake;
  }
  return kept;
}

// The high half of each stake's state is the answer.
static const Branches *branch_out(Contest *contest, Stake *stakes, size_t count, Value bottom) {
  size_t answers = 0;
  for (size_t i = 0; i < count; i++)
    answers += !i || stakes[i].state >> 32 != stakes[i - 1].state >> 32;
  Branches *branches = arena_alloc(&contest->arena, 1, sizeof *branches + answers * sizeof(Branch));
  for (size_t first = 0, end = 0; first < count; first = end) {
    uint64_t answer = stakes[first].state >> 32;
    while (end < count && stakes[end].state >> 32 == answer) stakes[end++].state &= UINT32_MAX;
    Value divisor = NO_VALUE;
    Belief *next = belief_of(contest, stakes + first, end - first, &divisor);
    branches->items[branches->count++] = (Branch){
        contest->answers.items[answer], next, {keep(contest, divisor), keep(contest, bottom)}};
  }
  return branches;
}

const Branches *belief_branches(Contest *contest, Belief *belief, size_t move) {
  ValueStore *store = &contest->enumerator->interpreter.store;
  if (move >= belief->branch_room)
    belief->branches = with_room(contest, belief->branches, &belief->branch_room);
  if (belief->branches[move]) return belief->branches[move];
  ArenaMark mark = arena_mark(&store->arena);
  size_t count = 0, at = 0;
  Value bottom = prepare_call(contest, belief, move, false, &count);
  if (!bottom || !interpreter_has_room(&contest->enumerator->interpreter, 48 * (double)count))
    return NULL;
  Stake *stakes = NEW_ARRAY(&store->arena, Stake, count);
  EACH (i, *belief) {
    const Outcomes *outcomes = known_outcomes(contest, belief->stakes[i], move);
    Value weight = ratio_over(store, (Ratio){belief->stakes[i].weight, outcomes->bottom}, bottom);
    EACH (j, *outcomes)
      stakes[at++] = (Stake){(uint64_t)outcomes->items[j].answer << 32 | outcomes->items[j].state,
                             number_multiply(store, weight, outcomes->items[j].top)};
  }
  belief->branches[move] = branch_out(contest, stakes, settle(store, stakes, count), bottom);
  arena_rewind(&store->arena, mark);
  return belief->branches[move];
}

Belief *belief_negated(Contest *contest, const Belief *belief) {
  ValueStore *store = &contest->enumerator->interpreter.store;
  Stake *stakes = arena_copy(&store->arena, belief->stakes, belief->count, sizeof *stakes);
  EACH (i, *belief) stakes[i].weight = number_negate(store, stakes[i].weight);
  Value divisor = NO_VALUE;
  return belief_of(contest, stakes, belief->count, &divisor);
}

void opening_release(Opening *opening) {
  for (size_t side = 0; side < 2; side++) table_release(opening->tables[side]);
  *opening = (Opening){0};
}

// Draws the index of the cases, so that their sum is the mean times their number.
static bool draw_case(Contest *contest, Job *job, Opening *opening) {
  const Step *guess = contest->cases;
  Value low = enumerator_evaluate(contest->enumerator, job->frame, guess->low, job->scope.locals);
  Value high =
      low ? enumerator_evaluate(contest->enumerator, job->frame, guess->high, job->scope.locals)
          : NO_VALUE;
  if (!high) return false;
  opening->cases =
      keep(contest, number_subtract(&contest->enumerator->interpreter.store, high, low));
  job->body = guess->draw;
  return true;
}

bool contest_open(Contest *contest, const Expr *const games[2], const Frame *const frames[2],
                  Value *const locals[2], Opening *opening) {
  ValueStore *store = &contest->enumerator->interpreter.store;
  *opening = (Opening){.cases = VALUE_ONE};
  size_t sides = contest_has_prizes(contest) && !contest->prizes[1].flag ? 1 : 2;
  for (Side side = 0; side < sides; side++) {
    contest->enumerator->interpreter.fields.count = 0;
    Job job = {.frame = frames[side],
               .tail = games[side],
               .scope = {.locals = locals[side]},
               .stateful = true};
    if (!side || !contest->cases || draw_case(contest, &job, opening))
      opening->tables[side] = enumerate(contest->enumerator, &job);
    if (opening->tables[side]) continue;
    opening_release(opening);
    return false;
  }
  Table *const *tables = opening->tables;
  Value bottom = common_bottom(store, tables[0]->base, tables[sides - 1]->base), divisor = NO_VALUE;
  Stake *stakes = NEW_ARRAY(&store->arena, Stake, tables[0]->count + tables[sides - 1]->count);
  size_t count = 0;
  for (Side side = 0; side < sides; side++) {
    EACH (i, *tables[side]) {
      const Value *row = table_row(tables[side], i);
      Value weight = ratio_over(store, table_mass(tables[side], i), bottom);
      stakes[count++] = (Stake){
          state_number(contest, row[COLUMN_WORLD], (size_t)small_of(row[COLUMN_RESULT]), side),
          side ? number_negate(store, number_multiply(store, weight, opening->cases)) : weight};
    }
  }
  store->work += 12 * count;
  opening->belief = belief_of(contest, stakes, settle(store, stakes, count), &divisor);
  opening->scale = (Ratio){keep(contest, divisor), keep(contest, bottom)};
  return true;
}
