#define INSIDE_KERNEL
#include "prhl/kernel/runs/rounds.h"

struct LoopFact {
  const Loop *loop;
  Term invariant;
  Tape round;  // with the inner facts
  bool always; // even a round that fails keeps it
};

struct Recurrence {
  MassView outer; // without the loop's cell
  Telescope telescope;
  const Loop *loop;
  Term start;   // the value before any round
  Term stopped; // when the run takes no more rounds, with the value `last`
  Term last;
  Term factor; // NULL until it is charged
  const Mass *wanted;
};

Term loop_fact_invariant(const LoopFact *fact) { return fact->invariant; }

const Mass *recurrence_mass(const Recurrence *recurrence) { return recurrence->wanted; }

Term loop_entered(Cell cell, Term term) {
  LoopEntry entry = loop_entry(cell);
  return term_substitute(term, term_pair(cell.loop->kept, cell.loop->first),
                         term_pair(entry.kept, entry.state));
}

Tape tape_knowing(Store *store, Tape tape, LoopFacts facts) {
  Tape knowing = {0};
  EACH (i, tape) {
    Cell cell = tape.items[i];
    EACH (j, facts) {
      const LoopFact *fact = facts.items[j];
      if (!SIDE_CONDITION(fact_of_this_loop, fact->loop == cell.loop) || !cell.loop) continue;
      Term before = term_substitute(fact->invariant, fact->loop->state, fact->loop->first);
      Term after = term_substitute(fact->invariant, fact->loop->state, cell.value->args[1]);
      cell.within = term_and(
          cell.within,
          loop_entered(
              cell,
              term_implies(fact->always ? before : term_and(cell.value->args[0], before), after)));
    }
    PUSH(&store->arena, knowing, cell);
  }
  return knowing;
}

// Loop fact.
//   I and the guard imply I after the round, on every tape on which it does not fail
//   --------------------------------------------------------------------------------
//   if I holds on entry and the loop ends, I holds at its exit
// If failing rounds keep I too, it holds of whatever state the loop leaves.
const LoopFact *loop_fact(const Loop *loop, Term invariant, LoopFacts inner) {
  Store *store = term_store(invariant);
  Tape round = tape_knowing(store, loop->round.tape, inner);
  Term running = term_and(term_and(invariant, loop->guard), tape_within(store, round));
  const Context *context = context_assume(context_empty(store), running);
  Term kept = term_substitute(invariant, loop->state, loop->next);
  bool always = SIDE_CONDITION(fact_survives_failure, context_proves(context, kept, EFFORT_QUICK));
  if (!SIDE_CONDITION(fact_reads_no_round, !term_mentions(invariant, tape_values(store, round))) ||
      !SIDE_CONDITION(fact_is_kept,
                      always ||
                          context_proves(context, term_implies(loop->round.ok, kept), EFFORT_FULL)))
    return NULL;
  return arena_copy(&store->arena, &(LoopFact){loop, invariant, round, always}, 1,
                    sizeof(LoopFact));
}

static const Mass *mean_of(const Context *context, Tape tape, Term weight) {
  return mass_define(context, term_variable(weight->sort, "mean"), tape, weight);
}

static Term relation_formula(Term a, Relation relation, Term b) {
  return relation == EXACTLY   ? term_equal(a, b)
         : relation == AT_MOST ? term_at_most(a, b)
                               : term_at_most(b, a);
}

static bool implies(const Context *context, Term premise, Term conclusion) {
  return context_proves(context_assume(context, premise), conclusion, EFFORT_FULL);
}

static const Context *with_other_cells(const MassView *outer) {
  return context_assume(outer->context, tape_within(outer->context->store, outer->tape));
}

// Whether each part of the telescope reads only what it may, and nothing else is said of a round.
static bool is_scoped(const MassView *outer, Cell cell, Telescope telescope) {
  Store *store = outer->context->store;
  const Loop *loop = cell.loop;
  Term drawn = term_pair(tape_values(store, loop->round.tape), loop->count);
  Term round = term_pair(drawn, loop->state);
  Term outside = TUPLE(store, outer->weight, tape_domains(store, outer->tape), cell.size,
                       telescope.when, telescope.rest, telescope.rounds);
  return SIDE_CONDITION(rounds_round_is_arbitrary, !context_mentions(outer->context, round) &&
                                                       !term_mentions(outside, round)) &&
         SIDE_CONDITION(rounds_reads_no_round,
                        !term_mentions(TUPLE(store, telescope.potential, telescope.position,
                                             telescope.fact->invariant),
                                       drawn)) &&
         SIDE_CONDITION(
             rounds_reads_no_exit,
             !term_mentions(TUPLE(store, telescope.when, telescope.rest, telescope.potential,
                                  telescope.position, telescope.fact->invariant, telescope.rounds,
                                  tape_domains(store, outer->tape)),
                            cell.value)) &&
         SIDE_CONDITION(rounds_number_is_fixed,
                        !term_mentions(telescope.rounds, tape_values(store, outer->tape)));
}

// Rounds. X(j) is the potential after j rounds, or the run's last value if it stopped before.
//   on entry I holds, the position is 0 and X(0) R S(0)
//   given I and the guard at position j:  j < N,  the next position is j + 1,  and
//     the mean of X(j + 1) over the round R q(j) * X(j) + c(j)
//   a last value x has x R q(j) * x + c(j), and stands for the weight less the rest
//   q(j) * S(j) + E[c(j)] R S(j + 1),  and q(j) >= 0 unless R is equality
//   ---------------------------------------------------------------------------------
//   E[weight] R E[rest] + S(N)
const Recurrence *recurrence_new(const Mass *mass, Telescope telescope) {
  mass = mass_replace(mass, telescope.relation, mass_view(mass)->weight);
  if (!mass) return NULL;
  MassView outer = *mass_view(mass);
  Store *store = outer.context->store;
  Tape chosen = {0};
  if (!tape_choose(outer.tape, TUPLE(store, telescope.cell), &chosen, &outer.tape) ||
      !SIDE_CONDITION(rounds_fact_of_this_loop, chosen.items[0].loop == telescope.fact->loop) ||
      !chosen.items[0].loop || !is_scoped(&outer, chosen.items[0], telescope))
    return NULL;
  Cell cell = chosen.items[0];
  const Loop *loop = cell.loop;
  const Term *own =
      loop_entered(cell, TUPLE(store, telescope.fact->invariant, loop->guard, loop->round.ok,
                               loop->next, telescope.potential, telescope.position))
          ->args;
  Term invariant = own[0], guard = own[1], ok = own[2], next = own[3], potential = own[4],
       position = own[5];
  Term state = loop->state, start = loop_entry(cell).state,
       weight = term_subtract(outer.weight, telescope.rest);
  Term one = term_one(store->integer);

  Term entered = term_substitute(term_and(invariant, term_vanishes(position)), state, start);
  const Context *known = with_other_cells(&outer),
                *inside = context_assume(known, term_and(telescope.when, invariant));
  Tape round = tape_substitute(telescope.fact->round, term_pair(loop->kept, loop->first),
                               loop_entered(cell, term_pair(loop->kept, loop->first)));
  Term within = tape_within(store, round),
       advanced = term_equal(term_substitute(position, state, next), term_add(position, one));
  Term returned = term_substitute(weight, cell.value, term_pair(store->yes, state));
  if (!SIDE_CONDITION(rounds_starts, implies(known, telescope.when, entered)) ||
      !SIDE_CONDITION(
          rounds_number_nonnegative,
          context_proves(outer.context, term_nonnegative(telescope.rounds), EFFORT_FULL)) ||
      !SIDE_CONDITION(rounds_is_bounded,
                      implies(inside, guard, term_below(position, telescope.rounds))) ||
      !SIDE_CONDITION(rounds_advances,
                      implies(inside, term_and(guard, term_and(within, ok)), advanced)) ||
      !SIDE_CONDITION(rounds_ends_in_weight,
                      implies(inside, term_not(guard),
                              relation_formula(returned, telescope.relation, potential))))
    return NULL;

  Term failed = term_substitute(weight, cell.value, term_pair(store->no, next));
  Term after = term_if(ok, term_substitute(potential, state, next), failed);
  const Context *running =
      context_assume(inside, term_and(guard, term_equal(position, loop->count)));
  Term stops = term_if(guard, term_and(within, term_not(ok)), term_at_most(position, loop->count));
  telescope.potential = potential;
  Recurrence recurrence = {
      outer,
      telescope,
      loop,
      term_if(telescope.when, term_substitute(potential, state, start), weight),
      term_implies(telescope.when, term_and(invariant, stops)),
      term_if(telescope.when, term_if(guard, failed, potential), weight),
      .wanted = mean_of(running, round, after)};
  return arena_copy(&store->arena, &recurrence, 1, sizeof recurrence);
}

static bool follows(const Recurrence *recurrence, Facts facts, Term formula) {
  return facts_prove(mass_view(recurrence->wanted)->context, facts, formula, EFFORT_FULL);
}

const Recurrence *recurrence_charge(const Recurrence *recurrence, Facts facts, Term factor,
                                    Term cost) {
  Recurrence next = *recurrence;
  const MassView *outer = &next.outer;
  Store *store = outer->context->store;
  Relation relation = next.telescope.relation;
  Term mean = mass_view(next.wanted)->subject, last = next.last;
  Term hidden = TUPLE(store, next.loop->state, tape_values(store, next.loop->round.tape),
                      next.telescope.cell, mean);
  Term in_range = term_below(next.loop->count, next.telescope.rounds);
  if (!SIDE_CONDITION(charge_once, !next.factor) ||
      !SIDE_CONDITION(charge_reads_no_state, !term_mentions(term_pair(factor, cost), hidden)) ||
      !SIDE_CONDITION(charge_factor_is_fixed,
                      !term_mentions(factor, tape_values(store, outer->tape))) ||
      !SIDE_CONDITION(charge_factor_nonnegative,
                      relation == EXACTLY ||
                          implies(outer->context, in_range, term_nonnegative(factor))) ||
      !SIDE_CONDITION(
          charge_covers_round,
          follows(
              &next, facts,
              relation_formula(mean, relation,
                               term_add(term_multiply(factor, next.telescope.potential), cost)))) ||
      !SIDE_CONDITION(
          charge_covers_stopped,
          implies(with_other_cells(outer), term_and(in_range, next.stopped),
                  relation_formula(last, relation, term_add(term_multiply(factor, last), cost)))))
    return NULL;
  next.factor = factor;
  next.wanted = mean_of(context_assume(outer->context, in_range), outer->tape, cost);
  return arena_copy(&store->arena, &next, 1, sizeof next);
}

const Mass *recurrence_solve(const Recurrence *recurrence, Facts facts, Term mean) {
  MassView outer = recurrence->outer;
  Store *store = outer.context->store;
  Relation relation = recurrence->telescope.relation;
  Term count = recurrence->loop->count, cost = mass_view(recurrence->wanted)->subject;
  Term hidden = TUPLE(store, tape_values(store, outer.tape), recurrence->telescope.cell,
                      recurrence->loop->state, cost);
  if (!recurrence->factor || !SIDE_CONDITION(solve_reads_no_cell, !term_mentions(mean, hidden)))
    return NULL;
  Term first = term_substitute(mean, count, term_zero(count->sort));
  Term later = term_substitute(mean, count, term_add(count, term_one(count->sort)));
  if (!SIDE_CONDITION(solve_starts,
                      context_proves(with_other_cells(&outer),
                                     relation_formula(recurrence->start, relation, first),
                                     EFFORT_FULL)) ||
      !SIDE_CONDITION(
          solve_recurs,
          follows(recurrence, facts,
                  relation_formula(term_add(term_multiply(recurrence->factor, mean), cost),
                                   relation, later))))
    return NULL;
  outer.weight = term_add(recurrence->telescope.rest,
                          term_substitute(mean, count, recurrence->telescope.rounds));
  return mass_replace(mass_define(outer.context, outer.subject, outer.tape, outer.weight),
                      outer.relation, outer.weight);
}
