// The rule for loops: an invariant that holds on entry, and that each round keeps.
#define INSIDE_KERNEL
#include "prhl/kernel/runs/induction.h"

// One or two loops as one, with their kept variables filled in.
typedef struct {
  Term state, start, next, exit;
  Term guards[2], oks[2], ends[2];
  Term within, entries;
  Term flag; // of the state: either loop has set its flag
  Tape rounds[2];
} Joint;

static bool join(Joint *joint, Side side, Term value, Tape *tape, Induction *induction) {
  Store *store = term_store(value);
  Tape chosen = {0};
  if (!tape_choose(*tape, TUPLE(store, value), &chosen, tape) || !chosen.items[0].loop)
    return false;
  const Loop *loop = chosen.items[0].loop;
  LoopEntry entry = loop_entry(chosen.items[0]);
  joint->state = term_pair(joint->state, loop->state);
  joint->start = term_pair(joint->start, entry.state);
  joint->next = term_pair(joint->next, term_substitute(loop->next, loop->kept, entry.kept));
  joint->exit = term_pair(joint->exit, value->args[1]);
  joint->guards[side] = term_substitute(loop->guard, loop->kept, entry.kept);
  joint->oks[side] = term_substitute(loop->round.ok, loop->kept, entry.kept);
  joint->ends[side] = value->args[0];
  joint->flag = term_or(joint->flag, loop->flag);
  joint->within = term_and(joint->within, chosen.items[0].within);
  joint->entries = TUPLE(store, joint->entries, entry.kept, entry.state);
  joint->rounds[side] = tape_substitute(loop->round.tape, loop->kept, entry.kept);
  induction->invariant = term_substitute(induction->invariant, loop->kept, entry.kept);
  if (induction->measure)
    induction->measure = term_substitute(induction->measure, loop->kept, entry.kept);
  return true;
}

// What is known when the runs with these marks of success are over.
static Term outcome(Induction induction, const Term ok[2], Term formula) {
  Term both = term_and(ok[0], ok[1]);
  if (induction.measure) return term_and(both, formula);
  bool together = induction.cells[0] && induction.cells[1] && !induction.partial;
  return term_and(together ? term_equal(ok[0], ok[1]) : term_store(formula)->yes,
                  term_implies(both, formula));
}

// Loop.
//   H implies I on entry     H, I, the guards |- round ~ round : I afterwards
//   H, I at the exit |- s ~ t : P
//   -------------------------------------------------------------------------
//   H |- loop, s ~ loop, t : P
// Two loops keep their guards equal too; `outcome` says how a failure counts. Once a flag is set it
// stays so, and each premise and the conclusion hold only until then.
const char *induction_premises(const GoalView *goal, Induction induction, Premises *premises) {
  Store *store = goal->context->store;
  Term none = term_tuple(store, 0, NULL), yes = store->yes;
  Joint joint = {none,       none,       none, none, {yes, yes},
                 {yes, yes}, {yes, yes}, yes,  none, .flag = store->no};
  GoalView rest = *goal;
  bool two = induction.cells[0] && induction.cells[1];
  if (induction.measure &&
      (!SIDE_CONDITION(loop_measure_for_one, !two) ||
       !SIDE_CONDITION(loop_measure_is_int, induction.measure->sort == store->integer)))
    return "a measure is an int, for one loop";
  for (Side side = 0; side < 2; side++)
    if (induction.cells[side] &&
        !join(&joint, side, induction.cells[side], &rest.tapes[side], &induction))
      return "there is no such loop";
  Term invariant = induction.invariant, measure = induction.measure;
  Term drawn = term_pair(tape_values(store, joint.rounds[0]), tape_values(store, joint.rounds[1]));
  Term cells =
      TUPLE(store, tape_values(store, goal->tapes[0]), tape_values(store, goal->tapes[1]), drawn);
  if (!SIDE_CONDITION(
          loop_reads_no_later_cell,
          !term_mentions(TUPLE(store, joint.entries, invariant, measure ? measure : yes), cells)))
    return "the loop or its invariant reads a cell that is drawn later";
  if (!SIDE_CONDITION(loop_state_is_arbitrary,
                      !context_mentions(goal->context, term_pair(joint.state, drawn))) ||
      !SIDE_CONDITION(loop_entry_is_no_round, !term_mentions(joint.entries, joint.state)))
    return "something is assumed about the state of every round";
  Term flagged = term_substitute(joint.flag, joint.state, joint.start);
  Term in_step = two ? term_equal(joint.guards[0], joint.guards[1]) : yes;
  if (!SIDE_CONDITION(
          loop_guards_agree_on_entry,
          context_proves(goal->context,
                         term_or(flagged, term_substitute(in_step, joint.state, joint.start)),
                         EFFORT_QUICK)))
    return "the loops' conditions may differ on entry";
  if (!SIDE_CONDITION(
          loop_invariant_on_entry,
          context_proves(goal->context,
                         term_or(flagged, term_substitute(invariant, joint.state, joint.start)),
                         EFFORT_FULL)))
    return "the invariant may not hold on entry";
  Term kept = term_substitute(term_and(invariant, in_step), joint.state, joint.next);
  if (measure)
    kept = term_and(
        kept, term_and(term_nonnegative(measure),
                       term_below(term_substitute(measure, joint.state, joint.next), measure)));
  Term running = term_and(invariant, term_and(joint.guards[0], joint.guards[1]));
  premises->round =
      (GoalView){context_assume(goal->context, term_and(running, term_not(joint.flag))),
                 {joint.rounds[0], joint.rounds[1]},
                 term_or(term_substitute(joint.flag, joint.state, joint.next),
                         outcome(induction, joint.oks, kept))};
  Term after = outcome(induction, joint.ends, term_substitute(invariant, joint.state, joint.exit));
  after = term_or(term_substitute(joint.flag, joint.state, joint.exit), after);
  rest.context = context_assume(rest.context, term_and(after, joint.within));
  premises->rest = rest;
  return NULL;
}
