#include "sampling/refute/games.h"

#include "sampling/adversary/attack.h"
#include "sampling/adversary/replay.h"
#include "sampling/refute/pair.h"
#include "sampling/run/print.h"

#include <limits.h>
#include <string.h>

enum {
  MOST_MOVES = 4096, // of one oracle; of more, a sample is tried
  STEADY_CALLS = 16, // up to which every number of calls is tried
  STEADY_TOTAL = 8,  // likewise for each `total`
  MOST_HYBRIDS = 64, // values of one hybrid's variable
};

static size_t oracle_number(const GamePair *duel, const Routine *oracle) {
  size_t at = 0;
  Routines oracles = duel->contest.oracles;
  while (at < oracles.count && strcmp(oracles.items[at]->name, oracle->name) != 0) at++;
  return at;
}

// By its text, since the bound of a hop is loaded apart from its games.
static size_t total_number(const GamePair *duel, const Expr *total) {
  size_t at = 0;
  while (at < duel->totals.count &&
         strcmp(duel->totals.items[at]->summand->name, total->summand->name) != 0)
    at++;
  return at;
}

static bool note_calls(void *context, const Expr *expr) {
  GamePair *duel = context;
  if (expr->kind == EXPR_TOTAL && total_number(duel, expr) == duel->totals.count)
    PUSH(&duel->contest.arena, duel->totals, expr);
  if (expr->kind != EXPR_CALLS) return true;
  size_t oracle = oracle_number(duel, expr->routine);
  if (oracle < duel->contest.oracles.count && !duel->counted[oracle]) {
    duel->counted[oracle] = true;
    duel->counted_count++;
  }
  return true;
}

static Value observe_calls(void *context, Interpreter *interpreter, const Expr *expr,
                           const Environment *scope) {
  (void)scope;
  const GamePair *duel = context;
  size_t toll = expr->kind == EXPR_TOTAL ? total_number(duel, expr) : SIZE_MAX;
  if (toll < duel->contest.tolls.count)
    return value_small(duel->limits[duel->contest.oracles.count + toll]);
  size_t oracle = expr->kind == EXPR_CALLS ? oracle_number(duel, expr->routine) : SIZE_MAX;
  if (oracle < duel->contest.oracles.count) return value_small(duel->limits[oracle]);
  return interpreter_halt(interpreter, HALT_INVALID, "this has no value against an adversary");
}

Value pair_evaluate(GamePair *duel, const Expr *expr) {
  return enumerator_evaluate(&duel->search->enumerator, duel->search->experiment.frame, expr,
                             duel->locals);
}

bool pair_open(GamePair *duel) {
  if (duel->opening.belief && !duel->games_vary) return true;
  const Frame *frame = duel->search->experiment.frame;
  opening_release(&duel->opening);
  return contest_open(&duel->contest, duel->games, (const Frame *[]){frame, frame},
                      (Value *[]){duel->locals, duel->locals}, &duel->opening);
}

Answer pair_report(GamePair *duel, const Strategy *strategy, Ratio bound) {
  Refuter *search = duel->search;
  Arena *arena = search->arena;
  meter_extend(&search->meter, 4 * search->meter.used + WITNESS_WORK);
  const Attack *attack =
      replay_strategy(arena, &duel->contest, &duel->opening, strategy, &search->finding->defect);
  if (!attack) return ANSWER_UNKNOWN;
  Witness *witness = NEW(arena, Witness);
  *witness = (Witness){.kind = WITNESS_ATTACK,
                       .values = {attack->advantage, ratio_export(arena, bound)},
                       .attack = attack};
  EACH (i, duel->contest.oracles)
    if (duel->counted[i])
      PUSH(arena, witness->budgets,
           (Binding){duel->contest.oracles.items[i]->name,
                     arena_format(arena, "%u", duel->limits[i])});
  EACH (i, duel->contest.tolls)
    PUSH(arena, witness->totals,
         (Binding){duel->contest.tolls.items[i]->summand->name,
                   arena_format(arena, "%u", duel->limits[duel->contest.oracles.count + i])});
  EACH (i, duel->hop->hybrids) {
    const Variable *variable = duel->hop->hybrids.items[i]->variable;
    PUSH(arena, witness->situation.inputs,
         (Binding){variable->name, value_string(arena, interpreter_of(duel), variable->type,
                                                duel->locals[variable->slot])});
  }
  search->finding->witness = witness;
  search->situation = &witness->situation;
  return ANSWER_FALSE;
}

// Where a bound or a range has no value, nothing is claimed that an attack could contradict.
static Answer skip_if_failed(GamePair *duel) {
  if (interpreter_of(duel)->halt != HALT_FAILED) return ANSWER_UNKNOWN;
  interpreter_of(duel)->halt = HALT_NONE;
  return ANSWER_TRUE;
}

static Answer try_bound(GamePair *duel) {
  ValueStore *store = &interpreter_of(duel)->store;
  Ratio bound = RATIO_ZERO;
  if (duel->hop->bound) {
    Value value = pair_evaluate(duel, duel->hop->bound);
    if (!value) return skip_if_failed(duel);
    bound = ratio_of(value);
  }
  if (ratio_compare(store, bound, RATIO_ONE) >= 0) return ANSWER_TRUE;
  if (!pair_open(duel)) return ANSWER_UNKNOWN;
  Strategy strategy =
      best_strategy(&duel->contest, &duel->opening, (Allowance){duel->total, duel->limits});
  if (!strategy.advantage.top) return ANSWER_UNKNOWN;
  return ratio_compare(store, strategy.advantage, bound) <= 0 ? ANSWER_TRUE
                                                              : pair_report(duel, &strategy, bound);
}

static Answer try_hybrids(GamePair *duel, size_t first) {
  if (first == duel->hop->hybrids.count) return try_bound(duel);
  const Step *hybrid = duel->hop->hybrids.items[first];
  Value value = pair_evaluate(duel, hybrid->low),
        high = value ? pair_evaluate(duel, hybrid->high) : NO_VALUE;
  if (!high) return skip_if_failed(duel);
  Answer answer = ANSWER_TRUE;
  for (size_t i = 0; i < MOST_HYBRIDS && answer == ANSWER_TRUE && number_order(value, high) < 0;
       i++) {
    duel->locals[hybrid->variable->slot] = value;
    answer = try_hybrids(duel, first + 1);
    value = number_add(&interpreter_of(duel)->store, value, VALUE_ONE);
  }
  return answer;
}

// The least that a move costs above `least`; 0 if none does.
static uint64_t next_cost(const Contest *contest, size_t toll, uint64_t least) {
  uint64_t next = 0;
  EACH (i, contest->moves) {
    uint64_t cost = contest->moves.items[i].costs[toll];
    if (cost > least && cost < UINT_MAX && (!next || cost < next)) next = cost;
  }
  return next;
}

// The amount to try after this one: at first each, then doubling, but stopping at what single moves
// cost. 0 if the calls cannot spend more.
static uint64_t next_amount(const GamePair *duel, size_t toll, uint64_t amount) {
  const Contest *contest = &duel->contest;
  uint64_t calls = duel->limits[oracle_number(duel, contest->tolls.items[toll]->routine)];
  if (!calls || !next_cost(contest, toll, amount / calls)) return 0;
  uint64_t next = amount < STEADY_TOTAL ? amount + 1 : 2 * amount,
           single = next_cost(contest, toll, amount);
  if (single && single < next) next = single;
  return next < UINT_MAX ? next : 0;
}

static Answer try_totals(GamePair *duel, size_t toll) {
  if (toll == duel->contest.tolls.count) return try_hybrids(duel, 0);
  Answer answer = ANSWER_TRUE;
  uint64_t amount = 0;
  do {
    if (!interpreter_spend(interpreter_of(duel), 2 + duel->contest.moves.count / 8))
      return ANSWER_UNKNOWN;
    duel->limits[duel->contest.oracles.count + toll] = (unsigned)amount;
    answer = try_totals(duel, toll + 1);
    amount = next_amount(duel, toll, amount);
  } while (amount && answer == ANSWER_TRUE);
  return answer;
}

// Every way to give at most `calls` to the counted oracles from `first` on. If all are counted, it
// is exactly so many, as fewer have been tried before.
static Answer try_budgets(GamePair *duel, size_t first, unsigned calls) {
  size_t count = duel->contest.oracles.count;
  if (!interpreter_spend(interpreter_of(duel), 2)) return ANSWER_UNKNOWN;
  if (first == count) {
    ArenaMark mark = arena_mark(&interpreter_of(duel)->store.arena);
    Answer answer = try_totals(duel, 0);
    arena_rewind(&interpreter_of(duel)->store.arena, mark);
    return answer;
  }
  duel->limits[first] = duel->total;
  if (!duel->counted[first]) return try_budgets(duel, first + 1, calls);
  Answer answer = ANSWER_TRUE;
  unsigned least = duel->counted_count == count && first + 1 == count ? calls : 0;
  for (unsigned own = least; own <= calls && answer == ANSWER_TRUE; own++) {
    duel->limits[first] = own;
    answer = try_budgets(duel, first + 1, calls - own);
  }
  return answer;
}

// An adversary that makes no call says too little to count.
static Answer held_until_halt(GamePair *duel) {
  Interpreter *interpreter = interpreter_of(duel);
  if (!duel->search->calls || interpreter->halt == HALT_STOPPED || duel->search->finding->defect)
    return ANSWER_UNKNOWN;
  duel->search->settled = interpreter->halt != HALT_OUT_OF_WORK;
  interpreter->halt = HALT_NONE;
  return ANSWER_TRUE;
}

// With more and more calls, within a share of the work. Leaves the total at which it stopped.
static Answer deepen(GamePair *duel, uint64_t work) {
  // What counts calls is tried at each number of them; anything else can only get worse with more.
  unsigned most = duel->counted_count || duel->totals.count ? 4 * STEADY_CALLS : ATTACK_MAX_CALLS;
  Meter *meter = &duel->search->meter;
  uint64_t limit = meter_narrow(meter, work);
  Answer answer = ANSWER_TRUE;
  interpreter_of(duel)->halt = HALT_NONE;
  while (duel->total <= most && (answer = try_budgets(duel, 0, duel->total)) == ANSWER_TRUE) {
    if (!duel->contest.script) duel->search->calls = duel->total;
    duel->total =
        duel->total < STEADY_CALLS || duel->counted_count ? duel->total + 1 : 2 * duel->total;
  }
  meter_restore(meter, limit);
  return answer;
}

static Answer test_bound(GamePair *duel) {
  Meter *meter = &duel->search->meter;
  duel->search->partial = true;
  EACH (i, duel->totals)
    if (!contest_add_toll(&duel->contest, duel->totals.items[i])) return ANSWER_UNKNOWN;
  Answer answer = deepen(duel, meter_left(meter) / 3 * 2);
  unsigned reached = duel->total;
  for (Script script = SCRIPT_DISTINCT; script <= SCRIPT_REPEATED; script++) {
    if (answer == ANSWER_FALSE || interpreter_of(duel)->halt != HALT_OUT_OF_WORK ||
        duel->search->finding->defect)
      break;
    contest_follow(&duel->contest, script);
    duel->total = reached;
    answer = deepen(duel, meter_left(meter) / (script == SCRIPT_DISTINCT ? 2 : 1));
    if (answer == ANSWER_TRUE)
      interpreter_halt(interpreter_of(duel), HALT_OUT_OF_WORK, "the budget of work is spent");
  }
  return answer == ANSWER_FALSE ? answer : held_until_halt(duel);
}

static Answer exploit(GamePair *duel, const Difference *difference) {
  Meter *meter = &duel->search->meter;
  EACH (i, duel->contest.oracles) duel->limits[i] = difference->calls;
  Allowance allowance = {difference->calls, duel->limits};
  meter_extend(meter, WITNESS_WORK);
  Strategy strategy = best_strategy(&duel->contest, &duel->opening, allowance);
  if (!strategy.advantage.top && interpreter_of(duel)->halt == HALT_OUT_OF_WORK) {
    interpreter_of(duel)->halt = HALT_NONE;
    meter_extend(meter, 4 * meter->used);
    contest_narrow(&duel->contest, difference);
    strategy = best_strategy(&duel->contest, &duel->opening, allowance);
  }
  if (strategy.advantage.top == VALUE_ZERO)
    duel->search->finding->defect = "two games differ, but the best attack has no advantage";
  if (!strategy.advantage.top || strategy.advantage.top == VALUE_ZERO) return ANSWER_UNKNOWN;
  return pair_report(duel, &strategy, RATIO_ZERO);
}

static Answer compare(GamePair *duel) {
  Refuter *search = duel->search;
  if (!pair_open(duel)) return ANSWER_UNKNOWN;
  Difference difference = first_difference(&duel->contest, &duel->opening, ATTACK_MAX_CALLS);
  if (difference.differs) return exploit(duel, &difference);
  search->any_calls = difference.closed && duel->contest.every_move;
  search->partial = !search->any_calls;
  search->calls = search->any_calls ? ATTACK_MAX_CALLS : difference.calls;
  return held_until_halt(duel);
}

static Answer run_duel(Refuter *search, Value *locals) {
  Interpreter *interpreter = &search->enumerator.interpreter;
  const HopQuery *hop = search->experiment.context;
  GamePair duel = {.search = search, .hop = hop, .games = {hop->from, hop->to}};
  duel.locals = locals;
  Answer answer = ANSWER_UNKNOWN;
  if (search->at_random) contest_start(&duel.contest, &search->enumerator, duel.games);
  if (search->at_random ||
      contest_init(&duel.contest, &search->enumerator, duel.games, search->ints, MOST_MOVES)) {
    memcpy(duel.contest.prizes, hop->prizes, sizeof hop->prizes);
    duel.contest.cases = hop->cases;
    duel.counted = NEW_ARRAY(&duel.contest.arena, bool, duel.contest.oracles.count);
    EACH (i, search->experiment.exprs)
      visit_expr(&(Tour){.expr = note_calls, .context = &duel}, search->experiment.exprs.items[i]);
    duel.limits =
        NEW_ARRAY(&duel.contest.arena, unsigned, duel.contest.oracles.count + duel.totals.count);
    duel.games_vary = hop->hybrids.count || hop->cases || expr_mentions(hop->from, EXPR_TOTAL) ||
                      expr_mentions(hop->to, EXPR_TOTAL) || expr_mentions(hop->from, EXPR_CALLS) ||
                      expr_mentions(hop->to, EXPR_CALLS);
    Observer outer = interpreter->observer;
    interpreter->observer = (Observer){observe_calls, &duel};
    answer = search->at_random                                      ? pair_try_random(&duel)
             : hop->bound || duel.games_vary || hop->prizes[0].flag ? test_bound(&duel)
                                                                    : compare(&duel);
    interpreter->observer = outer;
    if (!search->at_random && duel.contest.list_lengths > search->list_lengths)
      search->list_lengths = duel.contest.list_lengths;
  }
  opening_release(&duel.opening);
  contest_free(&duel.contest);
  return answer;
}

Experiment trial_of_hop(Arena *arena, const Claim *claim, const HopQuery *hop) {
  Experiment experiment = {run_duel, arena_copy(arena, hop, 1, sizeof *hop),
                           hop->frame ? hop->frame : &claim->frame, .endless = true};
  PUSH(arena, experiment.exprs, hop->from);
  PUSH(arena, experiment.exprs, hop->to);
  if (hop->bound) PUSH(arena, experiment.exprs, hop->bound);
  if (hop->cases) PUSH(arena, experiment.exprs, hop->cases->low);
  if (hop->cases) PUSH(arena, experiment.exprs, hop->cases->high);
  EACH (i, hop->hybrids) {
    PUSH(arena, experiment.exprs, hop->hybrids.items[i]->low);
    PUSH(arena, experiment.exprs, hop->hybrids.items[i]->high);
  }
  return experiment;
}
