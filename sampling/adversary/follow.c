#include "sampling/adversary/follow.h"

#include "sampling/adversary/worth.h"
#include "sampling/run/tape.h"

enum { FEW_STATES = 48 }; // from which a new call is cheap

static void mark(Contest *contest, Belief *belief, size_t move) {
  if (belief_is_marked(belief, move)) return;
  if (!belief->marked.count) PUSH(&contest->arena, contest->marked, belief);
  PUSH(&contest->arena, belief->marked, move);
}

// NULL if the interpreter halts.
static const Branches *make_call(Contest *contest, Belief *belief, RandomAdversary *adversary,
                                 unsigned call, size_t *move) {
  const Value *arguments = adversary_arguments(adversary, call);
  if (!arguments) return NULL;
  *move = contest_add_move(contest, adversary->plan[call], arguments);
  const Branches *branches = belief_branches(contest, belief, *move);
  if (branches) mark(contest, belief, *move);
  return branches;
}

static void see(const Contest *contest, RandomAdversary *adversary, size_t move, Value answer) {
  const Move *own = &contest->moves.items[move];
  adversary_see(adversary, contest->oracles.items[own->oracle], own->arguments, answer);
}

// Answers whose beliefs are small are the rare ones, which is where games tend to differ. So each
// answer is as likely to be followed as any other, whatever its mass.
Followed follow_one(Contest *contest, Belief *belief, RandomAdversary *adversary, bool any_oracle) {
  uint64_t seed = ~adversary->seed;
  Followed followed = {0, belief->sum != VALUE_ZERO};
  while (followed.calls < adversary->calls && !followed.differs) {
    // No state is left in which the games are not the same.
    if (!belief->count) return (Followed){adversary->calls, false};
    size_t made = belief->marked.count;
    size_t move = made ? belief->marked.items[random_next(&seed) % made] : 0;
    bool again =
        made && !adversary->totals.count && random_next(&seed) % belief->count >= FEW_STATES &&
        (any_oracle || contest->moves.items[move].oracle == adversary->plan[followed.calls]);
    const Branches *branches = again ? belief_branches(contest, belief, move)
                                     : make_call(contest, belief, adversary, followed.calls, &move);
    if (!branches || !interpreter_spend(adversary->interpreter, 8 + branches->count / 2)) break;
    followed.calls++;
    if (!branches->count) break;
    EACH (i, *branches)
      followed.differs = followed.differs || branches->items[i].next->sum != VALUE_ZERO;
    const Branch *branch = &branches->items[random_next(&seed) % branches->count];
    see(contest, adversary, move, branch->answer);
    belief = branch->next;
  }
  return followed;
}

static bool follow_from(Contest *contest, Belief *belief, RandomAdversary *adversary,
                        unsigned call) {
  // Where only one game is left, no further call tells anything.
  if (call == adversary->calls || belief->positive == VALUE_ZERO ||
      (belief->positive == belief->sum && !contest_has_prizes(contest)))
    return true;
  Arena *arena = &adversary->interpreter->store.arena;
  ArenaMark start = arena_mark(arena);
  size_t move = 0, seen = adversary->seen_count;
  const Branches *branches = make_call(contest, belief, adversary, call, &move);
  arena_rewind(arena, start);
  if (!branches) return !adversary->interpreter->halt;
  if (!interpreter_spend(adversary->interpreter, 8 + 4 * branches->count)) return false;
  EACH (i, *branches) {
    if (branches->items[i].answer == ANSWER_WON) continue;
    adversary->seen_count = seen;
    see(contest, adversary, move, branches->items[i].answer);
    if (!follow_from(contest, branches->items[i].next, adversary, call + 1)) return false;
  }
  return true;
}

bool follow_all(Contest *contest, Belief *belief, RandomAdversary *adversary) {
  adversary->seen_count = 0;
  return follow_from(contest, belief, adversary, 0);
}

void contest_follow_marks(Contest *contest) {
  // A strategy may have to accept the second game, and so start from the negated belief.
  for (size_t i = contest->marked.count; i--;) {
    const Belief *belief = contest->marked.items[i];
    Belief *negated = belief_negated(contest, belief);
    EACH (j, belief->marked) mark(contest, negated, belief->marked.items[j]);
  }
  contest_follow(contest, SCRIPT_MARKED);
}
