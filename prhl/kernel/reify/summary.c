// The outcome of a loop, from its states and the round at which it stops.
#define INSIDE_KERNEL
#include "prhl/kernel/reify/states.h"

enum { STATE_LEAVES_LIMIT = 96, SUMMARY_WORK = 20000000 };

typedef struct {
  Run *run;
  const Loop *loop;
  LoopEntry entry;
  Term round, states;
  Term cells, entries; // what a round draws, and those as entries of tables
  Tape tables;
  Terms columns;
  Term rounds; // of a `for`
  bool flagged;
  Term value;
} Summary;

// The round's cells become the entries of tables. False if one is not over its whole sort.
static bool draw_ahead(Summary *summary) {
  Store *store = term_store(summary->round);
  Tape tape = summary->loop->round.tape;
  Terms entries = {0};
  EACH (i, tape) {
    Cell cell = tape.items[i];
    if (!SIDE_CONDITION(rounds_draw_alike, cell_is_full(cell) || cell_is_table(cell)) ||
        cell.value->op != OP_VARIABLE)
      return false;
    Term table = term_variable(sort_table(store->integer, cell.value->sort), cell.value->name);
    PUSH(&store->arena, summary->tables, cell_over_sort(table));
    PUSH(&store->arena, entries, term_select(table, summary->round));
  }
  summary->cells = tape_values(store, tape);
  summary->entries = TUPLE_OF(store, entries);
  return true;
}

// A term of the loop, in a round that no `return` came before.
static Term filled(const Summary *summary, Term term) {
  const Loop *loop = summary->loop;
  term = term_substitute(term, term_pair(loop->kept, summary->cells),
                         term_pair(summary->entry.kept, summary->entries));
  return loop->returned->op == OP_VARIABLE
             ? term_substitute(term, loop->returned, term_store(term)->no)
             : term;
}

static Term at_round(const Summary *summary, Term term, Term round) {
  term = term_substitute(filled(summary, term), summary->loop->state, summary->states);
  // A length is at least 0 in each round, which its closed form does not show.
  Term counted = term_natural(summary->round), plain = summary->round;
  term = term_substitute(term_substitute(term, plain, counted), counted, plain);
  return term_substitute(term, plain, round);
}

// `for`, without `return`.
//   the loop returns if each round does, with the state s(rounds)
static Term run_through(const Summary *summary, Term rounds) {
  Term ok = at_round(summary, summary->loop->round.ok, summary->round);
  return term_pair(for_each_position(summary->round, rounds, ok),
                   term_substitute(summary->states, summary->round, rounds));
}

// `while`, and `for` with `return`.
//   j is the first round that is not run, fails or returns
//   ------------------------------------------------------------------------------------
//   the loop ends with s(j) if there is such a j, or with s(j + 1) if that round returns
static Term run_until(const Summary *summary, Term rounds, Term *last) {
  const Loop *loop = summary->loop;
  Store *store = term_store(summary->round);
  Term round = summary->round,
       runs = rounds ? term_below(round, rounds) : at_round(summary, loop->guard, round);
  Term ok = at_round(summary, loop->round.ok, round), next = at_round(summary, loop->next, round);
  Term returns = term_substitute(loop->returned, loop->state, next);
  if (rounds) ok = within_range(round, rounds, ok);
  Term stops = term_or(rounds ? store->no : term_not(runs), term_or(returns, term_not(ok)));
  *last = term_first(term_lambda(round, stops), rounds ? rounds : term_number(store->integer, -1));
  Term exit = term_is_false(returns) ? summary->states : term_if(runs, next, summary->states);
  // No round before the last returns, and the last does if it is run and does not fail.
  EACH (i, *exit) {
    if (loop->state->args[i] == loop->returned) exit = term_with_part(exit, i, runs);
    if (loop->state->args[i] == loop->result) exit = term_with_part(exit, i, next->args[i]);
  }
  Term ends = term_and(term_nonnegative(round), term_implies(runs, ok));
  return term_substitute(term_pair(ends, exit), round, *last);
}

static void keep_hints(const Summary *summary, Term rounds) {
  const Loop *loop = summary->loop;
  Term round = summary->round;
  Term within = term_or(term_at_most(round, rounds), term_not(term_nonnegative(rounds)));
  LoopHints hints = {loop->stmt,
                     round,
                     rounds,
                     TUPLE_OF(term_store(round), summary->columns),
                     term_and(summary->entry.reached, within),
                     at_round(summary, loop->invariant, round),
                     loop->measure && !loop->index ? at_round(summary, loop->measure, round)
                                                   : NULL};
  PUSH(&term_store(round)->arena, summary->run->signature->loops, hints);
}

static void summarize(void *data) {
  Summary *summary = data;
  const Loop *loop = summary->loop;
  Store *store = term_store(summary->round);
  Term last = summary->rounds;
  bool whole = last && term_is_false(loop->returned);
  if ((loop->round.tape.count && (!whole || summary->flagged)) || !draw_ahead(summary)) return;
  Term drawn = tape_values(store, summary->tables);
  StateRule rule = {summary->round, loop->state, summary->entry.state, filled(summary, loop->next),
                    drawn};
  summary->states = loop_states(rule, &summary->columns);
  if (!summary->states) return;
  Term value = whole ? run_through(summary, last) : run_until(summary, summary->rounds, &last);
  // The state after a failure means nothing here, but a flag must be as it was then.
  if (term_mentions(value->args[0], drawn) ||
      (summary->flagged && !SIDE_CONDITION(flagged_loop_never_fails, term_is_true(value->args[0]))))
    return;
  keep_hints(summary, last);
  summary->value = value;
}

Term loop_summary(Run *run, Cell cell, Term rounds, bool flagged) {
  Store *store = run->signature->store;
  if (run->signature->loop_cells || leaves_in(cell.loop->state).count > STATE_LEAVES_LIMIT)
    return NULL;
  Summary summary = {run,
                     cell.loop,
                     loop_entry(cell),
                     .round = term_variable(store->integer, "round"),
                     .rounds = rounds,
                     .flagged = flagged};
  store_try(store, SUMMARY_WORK, summarize, &summary);
  for (size_t i = 0; summary.value && i < summary.tables.count; i++)
    PUSH(&store->arena, run->outcome.tape, summary.tables.items[i]);
  return summary.value;
}
