// Settling an invariant: suppose it all, drop the guesses that a call may break, learn what the
// needs lack, and repeat.
#include "prhl/search/games/conjecture.h"

// How many guesses and lessons the simulation has. More are added as it is checked.
typedef struct {
  size_t guesses, lessons;
  bool *unmet; // for each guess
  bool apart;  // the guesses are only tried, and not in the simulation
} Round;

// What the procedure has to show for one part of the invariant.
static Term duty(const Conjecture *conjecture, size_t index, Term part) {
  Term after = simulation_after(conjecture->simulation, index, part);
  Term ok = conjecture->sides[0]->procedures.items[index].outcome.ok;
  if (index && after == term_implies(ok, part)) return conjecture->search->store->yes;
  return term_or(simulation_flagged(conjecture->simulation, index), after);
}

// The agreement with the written invariant, and then the first `count` lessons.
static Terms needs_of(const Conjecture *conjecture, size_t index, size_t count) {
  Terms needs = {0};
  Term first = term_or(simulation_flagged(conjecture->simulation, index),
                       simulation_agreement(conjecture->simulation, index));
  EACH (i, conjecture->written)
    first = term_and(first, duty(conjecture, index, conjecture->written.items[i]));
  PUSH(conjecture->search->arena, needs, first);
  for (size_t i = 0; i < count; i++)
    PUSH(conjecture->search->arena, needs,
         duty(conjecture, index, conjecture->lessons.items[i]->formula));
  return needs;
}

static CouplingTask task_of(const Conjecture *conjecture, size_t index, Terms needs, Terms wishes) {
  Search *search = conjecture->search;
  CouplingTask task = {
      simulation_goal(conjecture->simulation, index),
      .required = term_all(search->store, needs.count, needs.items),
      .optional = wishes,
  };
  for (Side side = 0; side < 2; side++)
    task.outcomes[side] = &conjecture->sides[side]->procedures.items[index].outcome;
  return task;
}

// Couples one procedure, and marks the guesses that it does not keep.
static bool check(Conjecture *conjecture, size_t index, Round round, Patience patience) {
  Terms wishes = {0};
  for (size_t i = 0; i < round.guesses; i++)
    PUSH(conjecture->search->arena, wishes, duty(conjecture, index, conjecture->guesses.items[i]));
  CouplingTask task =
      task_of(conjecture, index, needs_of(conjecture, index, round.lessons), wishes);
  task.unmet = round.unmet;
  task.patience = patience;
  if (round.apart) {
    GoalView whole = *goal_view(task.goal);
    whole.post =
        term_and(whole.post, term_all(conjecture->search->store, wishes.count, wishes.items));
    task.goal = goal_new(whole);
  }
  conjecture->traces[index] = find_coupling(conjecture->search, task);
  return conjecture->traces[index];
}

static bool learn(Conjecture *conjecture, size_t index, size_t lessons) {
  Search *search = conjecture->search;
  Terms needs = needs_of(conjecture, index, lessons);
  CouplingTask task = task_of(conjecture, index, needs, needs);
  task.unmet = NEW_ARRAY(search->arena, bool, needs.count);
  task.patience = PATIENCE_NONE;
  const Trace *trace = find_coupling(search, task);
  conjecture->stuck = index;
  return trace && learn_lessons(conjecture, index, trace);
}

Terms conjecture_parts(const Conjecture *conjecture) {
  Search *search = conjecture->search;
  Terms parts = {0};
  EACH (i, conjecture->written) PUSH(search->arena, parts, conjecture->written.items[i]);
  EACH (i, conjecture->guesses) PUSH(search->arena, parts, conjecture->guesses.items[i]);
  EACH (i, conjecture->lessons) PUSH(search->arena, parts, conjecture->lessons.items[i]->formula);
  return parts;
}

static Round suppose(Conjecture *conjecture) {
  Search *search = conjecture->search;
  Terms parts = conjecture_parts(conjecture);
  conjecture->simulation =
      simulation_new(conjecture->machines, TUPLE_OF(search->store, parts), conjecture->tables);
  conjecture->traces =
      NEW_ARRAY(search->arena, const Trace *, conjecture->sides[0]->procedures.count);
  return (Round){conjecture->guesses.count, conjecture->lessons.count,
                 NEW_ARRAY(search->arena, bool, conjecture->guesses.count), false};
}

static bool drop_guesses(Conjecture *conjecture, Round round) {
  bool *marks = NEW_ARRAY(conjecture->search->arena, bool, conjecture->guesses.count);
  for (size_t i = 0; i < round.guesses; i++) marks[i] = round.unmet[i];
  return terms_drop(conjecture->search->arena, &conjecture->guesses, marks);
}

// The set-up supposes nothing, so no oracle's goal need be made for the guesses.
bool conjecture_start(Conjecture *conjecture) {
  Terms guesses = conjecture->guesses;
  conjecture->guesses = (Terms){0};
  suppose(conjecture);
  conjecture->guesses = guesses;
  Round round = {guesses.count, 0, NEW_ARRAY(conjecture->search->arena, bool, guesses.count), true};
  if (!check(conjecture, 0, round, conjecture->patience)) return false;
  drop_guesses(conjecture, round);
  return true;
}

// The set-up, then the oracles from the smallest, which fail soonest if any does.
static const size_t *order_of(const Conjecture *conjecture) {
  size_t count = conjecture->sides[0]->procedures.count;
  size_t *order = NEW_ARRAY(conjecture->search->arena, size_t, 2 * count), *sizes = order + count;
  for (size_t i = 1; i < count; i++) {
    sizes[i] = term_size(term_pair(procedure_effects(&conjecture->sides[0]->procedures.items[i]),
                                   procedure_effects(&conjecture->sides[1]->procedures.items[i])));
    size_t at = i;
    for (; sizes[order[at - 1]] > sizes[i]; at--) order[at] = order[at - 1];
    order[at] = i;
  }
  return order;
}

// With nothing to learn in the whole round, the needs may hold and only be hard to prove.
static bool check_or_learn(Conjecture *conjecture, size_t index, Round round, size_t offered) {
  if (check(conjecture, index, round, conjecture->patience)) return true;
  if (!learn(conjecture, index, round.lessons)) return false;
  if (conjecture->offered.count == offered && conjecture->patience != PATIENCE_FULL)
    check(conjecture, index, round, PATIENCE_FULL);
  return true;
}

bool conjecture_settle(Conjecture *conjecture) {
  size_t count = conjecture->sides[0]->procedures.count;
  const size_t *order = order_of(conjecture);
  conjecture->watermark = term_variable(conjecture->search->store->boolean, "mark")->id;
  if (!conjecture_start(conjecture)) return false;
  for (bool changed = true; changed;) {
    Round round = suppose(conjecture);
    size_t offered = conjecture->offered.count;
    if (!check(conjecture, 0, round, conjecture->patience)) return false;
    if (drop_guesses(conjecture, round)) continue;
    for (size_t i = 1; i < count; i++)
      if (!check_or_learn(conjecture, order[i], round, offered)) return false;
    changed = drop_guesses(conjecture, round) || conjecture->offered.count > offered;
  }
  for (size_t i = 0; i < count; i++)
    if (!goal_is_proved(simulation_goal(conjecture->simulation, i))) {
      conjecture->stuck = i;
      return false;
    }
  return true;
}
