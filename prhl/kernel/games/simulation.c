// An invariant over oracles, until a flag is set.
#define INSIDE_KERNEL
#include "prhl/kernel/games/win.h"

struct Simulation {
  const Machine *machines[2];
  const MachineView *sides[2];
  Goal **goals;
};

static const Procedure *procedure_of(const Simulation *simulation, Side side, size_t index) {
  return &simulation->sides[side]->procedures.items[index];
}

Goal *simulation_goal(const Simulation *simulation, size_t index) {
  return simulation->goals[index];
}

Term simulation_flagged(const Simulation *simulation, size_t index) {
  const Procedure *right = procedure_of(simulation, SIDE_RIGHT, index);
  Term flagged = term_or(procedure_of(simulation, SIDE_LEFT, index)->sets_flag, right->sets_flag);
  if (!simulation->sides[1]->shows.flag) return flagged;
  return term_or(flagged, term_and(right->outcome.ok, right->outcome.value->args[1]));
}

Term simulation_agreement(const Simulation *simulation, size_t index) {
  const Routine *oracle = procedure_of(simulation, SIDE_LEFT, index)->oracle;
  Signature *signature = simulation->sides[0]->signature;
  const Outcome *left = &procedure_of(simulation, SIDE_LEFT, index)->outcome,
                *right = &procedure_of(simulation, SIDE_RIGHT, index)->outcome;
  if (!simulation->sides[0]->shows.flag)
    return outcomes_agree(signature, oracle ? oracle->result : NULL, left, right);
  Term same =
      oracle ? values_equal(signature, oracle->result, left->value->args[0], right->value->args[0])
             : signature->store->yes;
  return term_implies(left->ok,
                      term_and(right->ok, term_and(term_not(left->value->args[1]), same)));
}

static Term after_call(const Simulation *simulation, size_t index, Term formula) {
  Store *store = term_store(formula);
  const Procedure *left = procedure_of(simulation, SIDE_LEFT, index);
  Term counted = simulation->sides[0]->counters;
  if (index) counted = counted->args[index - 1];
  Term count = index ? term_add(counted, term_one(store->integer)) : term_zero(counted->sort);
  Term from = TUPLE(store, simulation->sides[0]->state, simulation->sides[1]->state, counted);
  Term to = TUPLE(store, left->next, procedure_of(simulation, SIDE_RIGHT, index)->next, count);
  return term_substitute(formula, from, to);
}

Term simulation_after(const Simulation *simulation, size_t index, Term formula) {
  return term_implies(procedure_of(simulation, SIDE_LEFT, index)->outcome.ok,
                      after_call(simulation, index, formula));
}

// Two machines for the same adversary, that share nothing but its arguments and are not charged.
static bool are_comparable(const MachineView *a, const MachineView *b) {
  if (!SIDE_CONDITION(simulation_in_one_context, a->context == b->context) ||
      !SIDE_CONDITION(simulation_shows_both_or_neither, !a->shows.flag == !b->shows.flag) ||
      a->counters != b->counters)
    return false;
  Store *store = a->context->store;
  EACH (i, a->procedures) {
    const Procedure *ours = &a->procedures.items[i], *theirs = &b->procedures.items[i];
    Term own = term_pair(machine_lasting(a), tape_values(store, ours->outcome.tape));
    Term seen = TUPLE(store, b->game, machine_lasting(b), procedure_effects(theirs),
                      tape_values(store, theirs->outcome.tape));
    if (!SIDE_CONDITION(simulation_of_no_charges, !a->charged) ||
        !SIDE_CONDITION(simulation_same_inputs, ours->inputs == theirs->inputs) ||
        (i && !SIDE_CONDITION(simulation_same_results,
                              ours->oracle->result == theirs->oracle->result)) ||
        !SIDE_CONDITION(simulation_shares_no_state, !term_mentions(seen, own)))
      return false;
  }
  return true;
}

static bool are_tables(const MachineView *view, Term tables) {
  Store *store = view->context->store;
  EACH (i, *tables)
    if (tables->args[i]->op != OP_VARIABLE ||
        !SIDE_CONDITION(simulation_pairs_tables,
                        term_mentions(tables->args[i], TUPLE_OF(store, view->world.tables))) ||
        !SIDE_CONDITION(simulation_pairs_once,
                        !term_mentions(tables->args[i], term_tuple(store, i, tables->args))))
      return false;
  return true;
}

// What is known of the counters when this oracle is called.
static Term within_budgets(const MachineView *view, size_t index) {
  Term known = term_below(view->counters->args[index - 1], view->budgets->args[index - 1]);
  EACH (i, *view->counters)
    if (i != index - 1)
      known = term_and(known, term_at_most(view->counters->args[i], view->budgets->args[i]));
  return known;
}

// The parts that the procedure may change. The others hold afterwards because they did before.
static Terms disturbed(const Simulation *simulation, size_t index, Terms invariant) {
  Terms parts = {0};
  EACH (i, invariant)
    if (!index || after_call(simulation, index, invariant.items[i]) != invariant.items[i])
      PUSH(&term_store(invariant.items[i])->arena, parts, invariant.items[i]);
  return parts;
}

// Without the parts over state that has nothing to do with the subject.
static Term bearing_on(Term subject, Terms invariant, Term state) {
  Store *store = term_store(state);
  Terms reached = {0}, open = leaves_in(state), parts = {0};
  for (size_t before = SIZE_MAX; before != reached.count; subject = TUPLE_OF(store, parts)) {
    before = reached.count;
    EACH (i, open) {
      if (!open.items[i] || !term_mentions(subject, open.items[i])) continue;
      PUSH(&store->arena, reached, open.items[i]);
      open.items[i] = NULL;
    }
    parts.count = 0;
    Term near = TUPLE_OF(store, reached);
    EACH (i, invariant)
      if (term_mentions(invariant.items[i], near) || !term_mentions(invariant.items[i], state))
        PUSH(&store->arena, parts, invariant.items[i]);
  }
  return term_all(store, parts.count, parts.items);
}

static Goal *goal_of(const Simulation *simulation, size_t index, const Context *context,
                     Terms invariant) {
  Store *store = context->store;
  Tape left = procedure_of(simulation, SIDE_LEFT, index)->outcome.tape,
       right = procedure_of(simulation, SIDE_RIGHT, index)->outcome.tape;
  Terms parts = disturbed(simulation, index, invariant);
  Term flagged = simulation_flagged(simulation, index),
       agreement = simulation_agreement(simulation, index), changed = TUPLE_OF(store, parts);
  Term subject = TUPLE(store, flagged, agreement, changed,
                       procedure_of(simulation, SIDE_LEFT, index)->outcome.ok,
                       after_call(simulation, index, changed), tape_domains(store, left),
                       tape_domains(store, right));
  Term state = term_pair(simulation->sides[0]->state, simulation->sides[1]->state);
  if (index) context = context_assume(context, bearing_on(subject, invariant, state));
  EACH (i, parts)
    parts.items[i] = term_or(flagged, simulation_after(simulation, index, parts.items[i]));
  PUSH(&store->arena, parts, term_or(flagged, agreement));
  return goal_new((GoalView){context, {left, right}, term_all(store, parts.count, parts.items)});
}

Simulation *simulation_new(const Machine *const machines[2], Term invariant, const Term tables[2]) {
  Store *store = term_store(invariant);
  const MachineView *left = machine_view(machines[0]), *right = machine_view(machines[1]);
  if (!are_comparable(left, right) || !are_comparable(right, left))
    store_give_up(store, false, "the two games cannot be run side by side");
  if (!SIDE_CONDITION(
          simulation_invariant_reads_state,
          !term_mentions(invariant, term_pair(machine_transient(left), machine_transient(right)))))
    store_give_up(store, false, "the invariant reads an argument or a cell of a call");
  if (!are_tables(left, tables[0]) || !are_tables(right, tables[1]))
    store_give_up(store, false, "a random function is paired twice");
  Simulation *simulation = NEW(&store->arena, Simulation);
  *simulation = (Simulation){{machines[0], machines[1]},
                             {left, right},
                             NEW_ARRAY(&store->arena, Goal *, left->procedures.count)};
  const Context *before = context_assume(left->context, term_equal(tables[0], tables[1]));
  Term drawn = term_and(tape_within(store, left->procedures.items[0].outcome.tape),
                        tape_within(store, right->procedures.items[0].outcome.tape));
  const Context *between = context_assume(before, drawn);
  EACH (i, left->procedures) {
    const Context *context = i ? between : before;
    if (i && term_mentions(invariant, left->counters))
      context = context_assume(context, within_budgets(left, i));
    simulation->goals[i] = goal_of(simulation, i, context, leaves_in(invariant));
  }
  return simulation;
}

// Gives the distance between the machines if no flag is ever set.
static bool is_proved(const Simulation *simulation, DistanceView *apart) {
  const MachineView *left = simulation->sides[0], *right = simulation->sides[1];
  *apart = (DistanceView){left->signature, left->context, .games = {left->game, right->game},
                          .slack = term_zero(left->context->store->real),
                          .targets = {left->shows, right->shows}};
  EACH (i, left->procedures)
    if (!SIDE_CONDITION(simulation_goals_are_proved, goal_is_proved(simulation->goals[i])))
      return false;
  return SIDE_CONDITION(cases_stand_on_the_right, !left->shows.cases);
}

// Invariant, and Up to bad.
//   |- set-up ~ set-up : a flag is set, or I
//   I |- oracle ~ oracle : a flag is set, or the answers agree and I
//   each machine that has a flag sets it with probability at most b, b'
//   -------------------------------------------------------------------
//   the games are at most b + b' apart
// Between machines that show targets, a call may also fail on the left alone, or win on the right.
// It may not win on the left alone.
const Distance *distance_simulate(const Simulation *simulation, const Risk *const risks[2]) {
  DistanceView apart;
  if (!is_proved(simulation, &apart)) return NULL;
  for (size_t side = 0; side < 2; side++) {
    if (!simulation->sides[side]->flag) continue;
    Term bound = risks[side] ? risk_bound(risks[side], simulation->machines[side]) : NULL;
    if (!bound) return NULL;
    apart.slack = term_add(apart.slack, bound);
  }
  return distance_make(apart);
}

// Up to a win.
//   the same, where one machine has a flag, which is that a call wins     Win(G, f) <= b
//   ------------------------------------------------------------------------------------
//   the games are at most b apart
const Distance *distance_simulate_until(const Simulation *simulation, Side side,
                                        const Distance *bound) {
  const MachineView *flagged = simulation->sides[side];
  const DistanceView *rare = distance_view(bound);
  DistanceView apart;
  if (!is_proved(simulation, &apart) ||
      !SIDE_CONDITION(until_one_flag, !simulation->sides[!side]->flag) ||
      !SIDE_CONDITION(until_in_context, rare->context == flagged->context) ||
      !SIDE_CONDITION(until_of_this_game, rare->games[0] == flagged->game) ||
      !SIDE_CONDITION(until_of_this_target,
                      flagged->raises.flag && targets_equal(rare->targets[0], flagged->raises)) ||
      !SIDE_CONDITION(until_by_a_bound, !rare->targets[1].flag))
    return NULL;
  apart.slack = rare->slack;
  apart.advantages = rare->advantages;
  apart.rests_on = rare->rests_on;
  return distance_make(apart);
}
