#include "sampling/adversary/attack.h"

#include "sampling/adversary/replay.h"
#include "sampling/run/domain.h"
#include "sampling/run/sizes.h"

enum { STEADY_CALLS = 8, REPLAY_WORK = 1 << 26 };

// An oracle over finite types gets all its moves or none: a sample of them would not be the best.
static bool affords_moves(Interpreter *interpreter, const Game *game) {
  EACH (i, game->oracles) {
    const Frame *frame = &game->oracles.items[i]->frame;
    double moves = 1;
    for (size_t j = 0; j < frame->input_count && moves > 0; j++) {
      const Type *type = frame->variables.items[j]->type;
      Value count = type_is_finite(type) ? domain_count(interpreter, type) : VALUE_ZERO;
      if (!count) return false;
      moves = moves < 1e150 || count == VALUE_ZERO ? moves * number_approximate(count) : moves;
    }
    if (moves > 1e300) moves = 1e300;
    if (!interpreter_affords(interpreter, 100 * moves) ||
        !interpreter_has_room(interpreter, 200 * moves))
      return false;
  }
  return true;
}

// A second call costs what the first did for each new belief, and takes its memory for each new
// state. The second move shows how many of those each further move will bring.
static bool affords_second_call(Contest *contest, Belief *belief, double first_cost) {
  Interpreter *interpreter = &contest->enumerator->interpreter;
  if (contest->moves.count < 2 || !belief->count) return true;
  double beliefs = 0, states = 0, moves = (double)contest->moves.items[0].choices;
  double state_bytes = (double)contest->arena.bytes / (double)belief->count;
  for (size_t move = 0; move < 2; move++) {
    size_t known = contest->states.count;
    const Branches *branches = belief_branches(contest, belief, move);
    if (!branches) return false;
    states = (double)(contest->states.count - known);
    beliefs = 0;
    EACH (i, *branches) {
      Belief *next = branches->items[i].next;
      beliefs += !next->reached && next->positive != VALUE_ZERO && next->positive != next->sum;
      next->reached = true;
    }
  }
  return interpreter_affords(interpreter, first_cost * beliefs * moves / 8) &&
         (beliefs == 0 || state_bytes < 1 << 17 ||
          interpreter_has_room(interpreter, state_bytes * states * moves / 8));
}

// With more and more calls, so that it can end early, or refuse a depth that is out of reach.
static Strategy deepen(Contest *contest, const Opening *opening, Allowance allowance) {
  Interpreter *interpreter = &contest->enumerator->interpreter;
  double cost = 0, earlier_cost = 0;
  for (unsigned calls = 0;;) {
    uint64_t used = interpreter->meter->used;
    Strategy strategy = best_strategy(contest, opening, (Allowance){calls, allowance.limits});
    if (!strategy.advantage.top || calls == allowance.total ||
        !ratio_compare(&interpreter->store, strategy.advantage, RATIO_ONE))
      return strategy;
    earlier_cost = cost;
    cost = (double)(interpreter->meter->used - used) + 1;
    if (calls == 1 && !affords_second_call(contest, opening->belief, cost)) return (Strategy){0};
    // Growth slows down as beliefs begin to repeat.
    if (calls > 1 && calls < STEADY_CALLS &&
        !interpreter_affords(interpreter, cost * cost / earlier_cost / 4))
      return (Strategy){0};
    calls = calls < STEADY_CALLS ? calls + 1 : 2 * calls;
    if (calls > allowance.total) calls = allowance.total;
  }
}

static const unsigned *limits_of(Contest *contest, const AttackQuery *query) {
  unsigned *limits = NEW_ARRAY(&contest->arena, unsigned, contest->oracles.count);
  for (size_t i = 0, at = 0; at < contest->oracles.count; i++)
    if (contest->game->oracles.items[i] == contest->oracles.items[at])
      limits[at++] = query->limits ? query->limits[i] : query->calls;
  return limits;
}

static void find_attack(Arena *arena, Enumerator *enumerator, const AttackQuery *query,
                        AttackResult *result) {
  Interpreter *interpreter = &enumerator->interpreter;
  if (query->calls > ATTACK_MAX_CALLS) {
    interpreter_halt(interpreter, HALT_TOO_LARGE, "an attack makes at most 1024 calls");
    return;
  }
  if (query->calls && !affords_moves(interpreter, query->games[0]->type->game)) return;
  Values constants = expr_constants(interpreter, (Exprs){(const Expr **)query->games, 2, 2});
  EACH (i, interpreter->program->params)
    if (interpreter->params[i]) PUSH(&interpreter->store.arena, constants, interpreter->params[i]);
  Value *locals[2] = {interpreter_locals(interpreter, query->frames[0]),
                      interpreter_locals(interpreter, query->frames[1])};
  Contest contest;
  Opening opening = {0};
  bool ready =
      contest_init(&contest, enumerator, query->games, ints_around(&interpreter->store, constants),
                   query->calls ? UINT64_MAX : 0);
  contest.prizes[0].flag = query->flag;
  if (ready && contest_open(&contest, query->games, query->frames, locals, &opening)) {
    contest.every_move = contest.every_move || !query->calls;
    Strategy strategy =
        deepen(&contest, &opening, (Allowance){query->calls, limits_of(&contest, query)});
    if (strategy.advantage.top) {
      meter_extend(interpreter->meter, 4 * interpreter->meter->used + REPLAY_WORK);
      result->attack = replay_strategy(arena, &contest, &opening, &strategy, &result->reason);
    }
  }
  opening_release(&opening);
  contest_free(&contest);
}

const AttackResult *attack_best(Arena *arena, const Program *program, Settings settings,
                                const AttackQuery *query, Budget budget) {
  Meter meter = meter_start(budget);
  Enumerator enumerator;
  enumerator_init(&enumerator, program, settings, &meter);
  AttackResult *result = NEW(arena, AttackResult);
  find_attack(arena, &enumerator, query, result);
  const Interpreter *interpreter = &enumerator.interpreter;
  if (result->reason) {
    result->halt = HALT_INVALID;
    result->defect = true;
  } else if (!result->attack) {
    result->halt = interpreter->halt;
    result->reason = arena_format(arena, "%s", interpreter->reason);
    result->where = interpreter->where;
    result->needed = interpreter->halt == HALT_OUT_OF_WORK ? meter.needed : 0;
  }
  result->work = meter.used;
  enumerator_free(&enumerator);
  return result;
}
