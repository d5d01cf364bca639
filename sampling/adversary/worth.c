#include "sampling/adversary/worth.h"

Allowance allowance_after(Arena *arena, const Contest *contest, Allowance allowance, size_t move) {
  const Move *own = &contest->moves.items[move];
  unsigned *limits = arena_copy(arena, allowance.limits,
                                contest->oracles.count + contest->tolls.count, sizeof *limits);
  limits[own->oracle]--;
  EACH (i, contest->tolls) limits[contest->oracles.count + i] -= own->costs[i];
  return (Allowance){allowance.total - 1, limits};
}

bool moves_cost_alike(const Contest *contest, size_t a, size_t b) {
  EACH (i, contest->tolls)
    if (contest->moves.items[a].costs[i] != contest->moves.items[b].costs[i]) return false;
  return true;
}

bool allowance_permits(const Contest *contest, Allowance allowance, size_t move) {
  const Move *own = &contest->moves.items[move];
  unsigned left = allowance.limits[own->oracle] < allowance.total ? allowance.limits[own->oracle]
                                                                  : allowance.total;
  if (own->barred || !left) return false;
  EACH (i, contest->tolls)
    if (own->costs[i] > allowance.limits[contest->oracles.count + i]) return false;
  return !contest->script || contest->script == SCRIPT_MARKED ||
         own->rank == (contest->script == SCRIPT_DISTINCT ? (left - 1) % own->choices : 0);
}

static bool is_last_call(const Contest *contest, Allowance allowance) {
  uint64_t sum = 0;
  EACH (i, contest->oracles) sum += allowance.limits[i];
  return allowance.total == 1 || sum == 1;
}

Ratio move_worth(Contest *contest, Belief *belief, size_t move, Allowance allowance) {
  ValueStore *store = &contest->enumerator->interpreter.store;
  bool differs = false;
  // Worse than stopping, so that no strategy makes the call.
  if (contest->script == SCRIPT_MARKED && !belief_is_marked(belief, move))
    return (Ratio){value_small(-1), VALUE_ONE};
  if (is_last_call(contest, allowance)) return belief_last_call(contest, belief, move, &differs);
  const Branches *branches = belief_branches(contest, belief, move);
  if (!branches || !interpreter_spend(&contest->enumerator->interpreter, 3 + 6 * branches->count))
    return (Ratio){0};
  Allowance rest = allowance_after(&store->arena, contest, allowance, move);
  Ratio sum = RATIO_ZERO;
  EACH (i, *branches) {
    Ratio worth = belief_worth(contest, branches->items[i].next, rest);
    if (!worth.top) return worth;
    sum = ratio_add(store, sum, ratio_multiply(store, worth, branches->items[i].scale));
  }
  return sum;
}

// Last calls share no work, so an oracle's second move shows what its others will cost.
static bool affords_the_rest(Contest *contest, size_t move, Allowance allowance, uint64_t work) {
  const Move *own = &contest->moves.items[move];
  if (own->rank != 1 || !contest->every_move || !is_last_call(contest, allowance)) return true;
  return interpreter_affords(&contest->enumerator->interpreter,
                             (double)work * (double)(own->choices - 2) / 4);
}

static Ratio best_move_worth(Contest *contest, Belief *belief, Allowance allowance, Ratio best) {
  Keep *keep = &contest->enumerator->keep;
  ValueStore *store = &keep->interpreter->store;
  if (!interpreter_affords(keep->interpreter, (double)(contest->script ? 1 : contest->moves.count) *
                                                  (double)belief->count))
    return (Ratio){0};
  store->work += contest->moves.count / 4;
  ArenaMark mark = arena_mark(&store->arena);
  EACH (i, contest->moves) {
    if (!allowance_permits(contest, allowance, i)) continue;
    uint64_t used = keep->interpreter->meter->used;
    Ratio worth = move_worth(contest, belief, i, allowance);
    if (!worth.top) return worth;
    if (ratio_compare(store, worth, best) > 0) {
      worth = ratio_reduce(store, worth);
      best = (Ratio){keep_value(keep, worth.top), keep_value(keep, worth.bottom)};
    }
    arena_rewind(&store->arena, mark);
    // No adversary does better than to accept exactly the states of the first game.
    if (best.top == belief->positive && best.bottom == VALUE_ONE) break;
    if (!affords_the_rest(contest, i, allowance, keep->interpreter->meter->used - used))
      return (Ratio){0};
  }
  return best;
}

Ratio belief_worth(Contest *contest, Belief *belief, Allowance allowance) {
  bool prizes = contest_has_prizes(contest);
  Ratio stopping = {prizes || number_sign(belief->sum) > 0 ? belief->sum : VALUE_ZERO, VALUE_ONE};
  if (!allowance.total || stopping.top == belief->positive || belief->positive == VALUE_ZERO)
    return stopping;
  size_t words = contest->oracles.count + contest->tolls.count + 2;
  uint64_t *key = NEW_ARRAY(&contest->enumerator->interpreter.store.arena, uint64_t, words),
           sum = 0;
  EACH (i, contest->oracles) {
    key[i] = allowance.limits[i] < allowance.total ? allowance.limits[i] : allowance.total;
    sum += key[i];
  }
  for (size_t i = contest->oracles.count; i < words - 2; i++) key[i] = allowance.limits[i];
  key[words - 2] = sum < allowance.total ? sum : allowance.total;
  key[words - 1] = (uintptr_t)belief;
  const Ratio *known = map_get(&contest->worths, key, words * sizeof *key);
  if (known) return *known;
  Ratio worth = best_move_worth(contest, belief, allowance, stopping);
  contest->enumerator->interpreter.store.work += 15;
  if (worth.top)
    *map_slot(&contest->arena, &contest->worths, key, words * sizeof *key) =
        arena_copy(&contest->arena, &worth, 1, sizeof worth);
  return worth;
}

Strategy best_strategy(Contest *contest, const Opening *opening, Allowance allowance) {
  ValueStore *store = &contest->enumerator->interpreter.store;
  Strategy best = {belief_worth(contest, opening->belief, allowance), opening->belief, allowance};
  // Where nothing fails, the opposite answer does as well with the games exchanged.
  if (best.advantage.top && !contest_has_prizes(contest) &&
      (contest->fails || opening->belief->sum != VALUE_ZERO)) {
    Belief *negated = belief_negated(contest, opening->belief);
    Ratio worth = belief_worth(contest, negated, allowance);
    if (!worth.top || ratio_compare(store, worth, best.advantage) > 0)
      best = (Strategy){worth, negated, allowance};
  }
  if (best.advantage.top) best.advantage = ratio_multiply(store, best.advantage, opening->scale);
  return best;
}

typedef VECTOR(Belief *) Frontier;

// False if a last call differs, or the interpreter halts.
static bool last_calls_agree(Contest *contest, Frontier frontier, Difference *difference) {
  Arena *arena = &contest->enumerator->interpreter.store.arena;
  ArenaMark mark = arena_mark(arena);
  EACH (i, frontier) {
    EACH (move, contest->moves) {
      Ratio worth = belief_last_call(contest, frontier.items[i], move, &difference->differs);
      arena_rewind(arena, mark);
      difference->where = frontier.items[i];
      difference->move = move;
      if (!worth.top || difference->differs) return false;
    }
  }
  return true;
}

static bool advance(Contest *contest, Frontier *frontier) {
  Frontier next = {0};
  EACH (i, *frontier) {
    EACH (move, contest->moves) {
      const Branches *branches = belief_branches(contest, frontier->items[i], move);
      if (!branches) return false;
      EACH (j, *branches) {
        Belief *belief = branches->items[j].next;
        if (belief->reached) continue;
        belief->reached = true;
        belief->parent = frontier->items[i];
        belief->move = move;
        PUSH(&contest->arena, next, belief);
      }
    }
  }
  *frontier = next;
  return true;
}

Difference first_difference(Contest *contest, const Opening *opening, unsigned most_calls) {
  Difference difference = {.differs = opening->belief->sum != VALUE_ZERO};
  Frontier frontier = {0};
  opening->belief->reached = true;
  PUSH(&contest->arena, frontier, opening->belief);
  while (!difference.differs && !difference.closed && difference.calls < most_calls) {
    if (!last_calls_agree(contest, frontier, &difference) && !difference.differs) break;
    difference.calls++;
    if (difference.differs || !advance(contest, &frontier)) break;
    difference.closed = !frontier.count;
  }
  return difference;
}

void contest_narrow(Contest *contest, const Difference *difference) {
  contest_follow(contest, SCRIPT_NONE);
  EACH (i, contest->moves) contest->moves.items[i].barred = i != difference->move;
  for (const Belief *belief = difference->where; belief && belief->parent; belief = belief->parent)
    contest->moves.items[belief->move].barred = false;
}

void contest_follow(Contest *contest, Script script) {
  contest->every_move = false;
  contest->worths = (Map){0};
  contest->script = script;
}
