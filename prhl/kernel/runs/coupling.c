#define INSIDE_KERNEL
#include "prhl/kernel/runs/coupling.h"

#include "prhl/kernel/runs/induction.h"
#include "prhl/kernel/runs/split.h"

// Below, `H |- s ~ t : P` is the goal with context H, tapes s and t, and postcondition P.
struct Goal {
  GoalView is;
  Goal *parent, *sibling;
  uint32_t watermark; // no variable with a greater id occurs in the goal
  bool proved;
  const char *refusal;
};

static Store *store_of(const Goal *goal) { return goal->is.context->store; }

static Goal *derive(Goal *parent, GoalView coupling) {
  Store *store = coupling.context->store;
  Goal *goal = NEW(&store->arena, Goal);
  *goal = (Goal){coupling, parent, .watermark = store->next_id};
  return goal;
}

static Goal *refuse(Goal *goal, const char *reason) {
  goal->refusal = reason;
  return NULL;
}

static void derive_both(Goal *parent, GoalView first, GoalView second, Goal *cases[2]) {
  cases[0] = derive(parent, first);
  cases[1] = derive(parent, second);
  cases[0]->sibling = cases[1];
  cases[1]->sibling = cases[0];
}

static Term cells_of(Store *store, Tape a, Tape b) {
  return term_pair(tape_values(store, a), tape_values(store, b));
}

Goal *goal_new(GoalView coupling) { return derive(NULL, coupling); }
const GoalView *goal_view(const Goal *goal) { return &goal->is; }
bool goal_is_proved(const Goal *goal) { return goal->proved; }
const char *goal_refusal(const Goal *goal) { return goal->refusal; }

// R-Rand.
//   f is a bijection from x to y     H, x is in its domain |- s ~ t[f(x)/y] : P[f(x)/y]
//   -----------------------------------------------------------------------------------
//   H |- x, s ~ y, t : P             where f and the domains of x and y read neither s nor t
Goal *goal_couple(Goal *goal, Side source, Bijection map, Effort effort) {
  Store *store = store_of(goal);
  GoalView next = goal->is;
  Tape from = {0}, to = {0};
  if (!tape_choose(goal->is.tapes[source], map.from, &from, &next.tapes[source]) ||
      !tape_choose(goal->is.tapes[!source], map.to, &to, &next.tapes[!source]))
    return refuse(goal, "there are no such cells");
  Term later = cells_of(store, next.tapes[0], next.tapes[1]);
  if (!SIDE_CONDITION(rand_map_reads_no_later_cell, !term_mentions(map.image, later)))
    return refuse(goal, "the map reads a cell that is drawn later");
  if (!SIDE_CONDITION(
          rand_domains_read_no_later_cell,
          !term_mentions(term_pair(tape_domains(store, from), tape_domains(store, to)), later)))
    return refuse(goal, "a domain depends on a cell that is drawn later");
  const char *problem = bijection_check(next.context, from, to, map, effort);
  if (problem) return refuse(goal, problem);
  next.context = context_assume(next.context, tape_within(store, from));
  next.tapes[!source] = tape_substitute(next.tapes[!source], map.to, map.image);
  next.post = term_substitute(next.post, map.to, map.image);
  return derive(goal, next);
}

// Change of variables, on one side.
//   H |- u, s ~ t : P[f(u)/x]
//   -------------------------
//   H |- x, s ~ t : P             where f does not read t
Goal *goal_change(Goal *goal, Side side, Bijection map) {
  GoalView next = goal->is;
  Term foreign = tape_values(store_of(goal), next.tapes[!side]);
  const char *problem =
      tape_change(next.context, &next.tapes[side], &next.post, map, goal->watermark, foreign);
  return problem ? refuse(goal, problem) : derive(goal, next);
}

// Fix.
//   H, x is in its domain |- s ~ t : P
//   ----------------------------------
//   H |- x, s ~ t : P             where the domain of x does not read s
Goal *goal_fix(Goal *goal, Side side, Term values) {
  Store *store = store_of(goal);
  GoalView next = goal->is;
  Tape fixed = {0};
  if (!tape_choose(goal->is.tapes[side], values, &fixed, &next.tapes[side]))
    return refuse(goal, "there are no such cells");
  if (!SIDE_CONDITION(
          fix_domains_read_no_later_cell,
          !term_mentions(tape_domains(store, fixed), tape_values(store, next.tapes[side]))))
    return refuse(goal, "a domain depends on a cell that is drawn later");
  next.context = context_assume(next.context, tape_within(store, fixed));
  return derive(goal, next);
}

static bool reads_cells(const Goal *goal, Term term) {
  return term_mentions(term, cells_of(store_of(goal), goal->is.tapes[0], goal->is.tapes[1]));
}

// Cases.
//   H, c |- s ~ t : P     H, not c |- s ~ t : P
//   -------------------------------------------
//   H |- s ~ t : P             where c reads neither s nor t
bool goal_cases(Goal *goal, Term condition, Goal *cases[2]) {
  if (!SIDE_CONDITION(cases_read_no_cell, !reads_cells(goal, condition)))
    return refuse(goal, "the condition reads a cell that is drawn later");
  GoalView then = goal->is, otherwise = goal->is;
  then.context = context_assume(then.context, condition);
  otherwise.context = context_assume(otherwise.context, term_not(condition));
  derive_both(goal, then, otherwise, cases);
  return true;
}

// Restrict.
//   H, x in S |- s ~ t : P     H, S is not all |- x outside S, s ~ t : P
//   -------------------------------------------------------------------
//   H |- x, s ~ t : P             where x is over a whole sort, and S reads no cell
bool goal_restrict(Goal *goal, Side side, Term value, Term set, Goal *cases[2]) {
  Store *store = store_of(goal);
  GoalView inside = goal->is;
  Tape chosen = {0};
  if (!tape_choose(goal->is.tapes[side], term_tuple(store, 1, &value), &chosen,
                   &inside.tapes[side]) ||
      !SIDE_CONDITION(restrict_full_cell, cell_is_full(chosen.items[0])) ||
      set->sort != sort_set(value->sort))
    return refuse(goal, "the cell is not drawn from all of the set's type");
  if (!SIDE_CONDITION(restrict_set_reads_no_cell, !reads_cells(goal, set)))
    return refuse(goal, "the set depends on a cell that is drawn later");
  GoalView outside = inside;
  inside.context = context_assume(inside.context, term_select(set, value));
  outside.context =
      context_assume(outside.context, term_below(term_card(set), chosen.items[0].size));
  PUSH(&store->arena, outside.tapes[side], cell_outside(value, set));
  derive_both(goal, inside, outside, cases);
  return true;
}

bool goal_loop(Goal *goal, Induction induction, Goal *cases[2]) {
  Premises premises;
  const char *problem = induction_premises(&goal->is, induction, &premises);
  if (problem) return refuse(goal, problem);
  derive_both(goal, premises.round, premises.rest, cases);
  return true;
}

Goal *goal_unroll(Goal *goal, Side side, Term tables, size_t early, Term high, Term *image) {
  GoalView next = goal->is;
  Term foreign = tape_values(store_of(goal), next.tapes[!side]);
  const char *problem = tape_unroll(&next.tapes[side], tables, early, high, foreign, image);
  if (problem) return refuse(goal, problem);
  next.post = term_substitute(next.post, tables, *image);
  return derive(goal, next);
}

static bool always(const Goal *goal, Term formula, Effort effort) {
  Store *store = store_of(goal);
  Term within =
      term_and(tape_within(store, goal->is.tapes[0]), tape_within(store, goal->is.tapes[1]));
  return context_proves(context_assume(goal->is.context, within), formula, effort);
}

// Strengthen.
//   Q implies P on all tapes     H |- s ~ t : Q
//   -------------------------------------------
//   H |- s ~ t : P
Goal *goal_strengthen(Goal *goal, Term post) {
  if (!SIDE_CONDITION(strengthen_implies,
                      always(goal, term_implies(post, goal->is.post), EFFORT_FULL)))
    return refuse(goal, "the results may differ");
  GoalView next = goal->is;
  next.post = post;
  return derive(goal, next);
}

static bool mark_proved(Goal *goal) {
  for (; goal; goal = goal->parent) {
    goal->proved = true;
    if (!SIDE_CONDITION(both_premises_proved, !goal->sibling || goal->sibling->proved)) break;
  }
  return true;
}

bool goal_split(Goal *goal, const Split *split) {
  goal->refusal = split_check(&goal->is, split);
  return !goal->refusal && mark_proved(goal);
}

// Close.
//   H implies P on all tapes
//   ------------------------
//   H |- s ~ t : P
bool goal_close(Goal *goal, Effort effort) {
  if (!SIDE_CONDITION(close_holds, always(goal, goal->is.post, effort)))
    return refuse(goal, "the results may differ");
  return mark_proved(goal);
}
