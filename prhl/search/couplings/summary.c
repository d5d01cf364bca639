#include "prhl/search/couplings/summary.h"

#include "prhl/search/couplings/change.h"

static Term on_entry(const Loop *loop, Term term) {
  return term_substitute(term, loop->state, loop->first);
}

static Term afterwards(const Loop *loop, Term term) {
  return term_substitute(term, loop->state, loop->next);
}

static Term varying(const Loop *loop) {
  return term_pair(loop->state, tape_values(term_store(loop->guard), loop->round.tape));
}

// A conjunct `room >= 0` of the guard, where each round takes 1 from the room.
static void find_counter(LoopSummary *summary) {
  const Loop *loop = summary->loop;
  Terms leaves = leaves_in(loop->state);
  for (size_t i = 0; i < conjunct_count(loop->guard) && !summary->position; i++) {
    Term test = conjunct_at(loop->guard, i), atom = term_positive(test);
    Term room = kept_nonnegative(atom, atom == test), one = term_one(loop->count->sort);
    if (!room || afterwards(loop, room) != term_subtract(room, one)) continue;
    Term position = term_subtract(on_entry(loop, room), room),
         rounds = term_add(on_entry(loop, room), one);
    EACH (j, leaves) {
      Term reading =
          solve_for(context_empty(term_store(room)), position, leaves.items[j], loop->count, NULL);
      if (!reading || term_mentions(reading, loop->state)) continue;
      summary->position = position;
      summary->rounds = term_if(term_nonnegative(rounds), rounds, term_zero(one->sort));
      summary->counter = leaves.items[j];
      summary->reading = reading;
    }
  }
}

// An int that reads nothing hidden and is at least this one, or NULL.
static Term ceiling(Term term, Term hidden) {
  if (!term_mentions(term, hidden)) return term;
  if (term->op == OP_IF) {
    Term a = ceiling(term->args[1], hidden), b = ceiling(term->args[2], hidden);
    return a && b ? term_if(term_at_most(b, a), a, b) : NULL;
  }
  if (term->op == OP_CAST) return term_subtract(term->args[0]->sort->size, term_one(term->sort));
  Term total = term->op == OP_SUM ? term_constant(term->sort, term->constant) : NULL;
  for (size_t i = 0; total && i < term->count; i++) {
    Term part = term->args[i];
    if (term->weights[i]->sign > 0 || !term_mentions(part, hidden))
      part = ceiling(part, hidden);
    else
      part = part->floor ? term_constant(part->sort, part->floor) : NULL;
    total = part ? term_add(total, term_scale(term->weights[i], part)) : NULL;
  }
  return total;
}

Term limit_exits(Search *search, Tape tape, Term term) {
  for (size_t i = tape.count; i-- > 0;) {
    Cell cell = tape.items[i];
    if (!cell.loop || !term_mentions(term, cell.value)) continue;
    const LoopSummary *summary = summarise_loop(search, cell.loop);
    if (!summary->position) continue;
    Term limits = term_substitute(summary->limits, cell.loop->count, summary->rounds);
    term = term_substitute(term,
                           term_substitute(summary->sizes, cell.loop->state, cell.value->args[1]),
                           loop_entered(cell, limits));
  }
  return term;
}

// That each member which the set has gained is a key of an earlier round; or NULL.
static Term members_come_from_rounds(const Loop *loop, Term set) {
  Store *store = term_store(set);
  if (set->sort->kind != SORT_SET || !loop->index) return NULL;
  Term member = term_variable(set->sort->parts[0], "x"), round = term_variable(store->integer, "j"),
       added = store->no;
  Terms updates = subterms(afterwards(loop, set), OP_STORE);
  EACH (i, updates) {
    if (updates.items[i]->sort != set->sort || !term_mentions(updates.items[i]->args[0], set))
      continue;
    Term key = term_substitute(updates.items[i]->args[1], loop->index, round);
    if (term_mentions(key, varying(loop))) return NULL;
    added = term_or(added, term_equal(key, member));
  }
  Term passed =
      term_and(term_at_most(on_entry(loop, loop->index), round), term_below(round, loop->index));
  Term origin = term_or(term_select(on_entry(loop, set), member),
                        term_not(term_forall(round, term_not(term_and(passed, added)))));
  return term_is_false(added) ? NULL
                              : term_forall(member, term_implies(term_select(set, member), origin));
}

static Term guess_size(Search *search, const LoopSummary *summary, Term size, Terms *candidates,
                       Terms *exact) {
  const Loop *loop = summary->loop;
  Term step = term_subtract(limit_exits(search, loop->round.tape, afterwards(loop, size)), size);
  step = ceiling(step, varying(loop));
  PUSH(search->arena, *candidates, term_at_most(on_entry(loop, size), size));
  if (!step) return NULL;
  Term limit = term_add(on_entry(loop, size), term_multiply(step, summary->position));
  Terms leaves = leaves_in(loop->state);
  PUSH(search->arena, *candidates, term_at_most(size, limit));
  PUSH(search->arena, *candidates,
       term_at_most(size, term_add(on_entry(loop, size), term_multiply(step, summary->rounds))));
  PUSH(search->arena, *(size->op == OP_CARD ? exact : candidates), term_equal(size, limit));
  // A set gains a member in each round, until a test of it sets a bool.
  for (size_t k = 0; size->op == OP_CARD && k < 2 * leaves.count; k++) {
    Term mark = leaves.items[k / 2];
    if (mark->sort == search->store->boolean &&
        term_mentions(afterwards(loop, mark), size->args[0]))
      PUSH(search->arena, *exact, term_or(k % 2 ? term_not(mark) : mark, term_equal(size, limit)));
  }
  return limit;
}

static bool is_kept(const LoopSummary *summary, const Context *running, Term formula) {
  return context_proves(running,
                        term_implies(summary->loop->round.ok, afterwards(summary->loop, formula)),
                        EFFORT_QUICK);
}

static const Context *round_context(Search *search, const LoopSummary *summary, Term invariant) {
  Tape round = tape_knowing(search->store, summary->loop->round.tape, summary->inner);
  return context_assume(
      context_empty(search->store),
      term_and(term_and(invariant, summary->loop->guard), tape_within(search->store, round)));
}

static Term settle(Search *search, const LoopSummary *summary, Term known, Terms candidates) {
  for (;;) {
    Term all = term_all(search->store, candidates.count, candidates.items);
    const Context *running = round_context(search, summary, term_and(known, all));
    Terms kept = {0};
    EACH (i, candidates)
      if (is_kept(summary, running, candidates.items[i]))
        PUSH(search->arena, kept, candidates.items[i]);
    if (kept.count == candidates.count) return all;
    candidates = kept;
  }
}

static void find_invariant(Search *search, LoopSummary *summary) {
  const Loop *loop = summary->loop;
  Terms leaves = leaves_in(loop->state), candidates = {0}, exact = {0}, sizes = {0}, limits = {0};
  if (summary->position) {
    PUSH(search->arena, candidates, term_nonnegative(summary->position));
    PUSH(search->arena, candidates, term_at_most(summary->position, summary->rounds));
  }
  EACH (i, leaves) {
    Term leaf = leaves.items[i], size = leaf->sort->kind == SORT_SET ? term_card(leaf) : leaf;
    if (leaf->sort == search->store->integer &&
        term_mentions(afterwards(loop, leaf), term_natural(leaf)))
      size = term_natural(leaf); // a list's length
    Term origin = members_come_from_rounds(loop, leaf);
    if (origin) PUSH(search->arena, summary->options, origin);
    if (!summary->position || size->sort != search->store->integer || leaf == summary->counter)
      continue;
    Term limit = guess_size(search, summary, size, &candidates, &exact);
    if (!limit) continue;
    PUSH(search->arena, sizes, size);
    PUSH(search->arena, limits, term_substitute(limit, summary->counter, summary->reading));
  }
  if (loop->result && loop->returned->op == OP_VARIABLE) { // every `return` may give the same
    Term given = context_simplify(
        context_assume(context_empty(search->store), afterwards(loop, loop->returned)),
        afterwards(loop, loop->result));
    if (term_is_constant(given))
      PUSH(search->arena, summary->options,
           term_implies(loop->returned, term_equal(loop->result, given)));
  }
  summary->sizes = TUPLE_OF(search->store, sizes);
  summary->limits = TUPLE_OF(search->store, limits);
  summary->invariant = settle(search, summary, search->store->yes, candidates);
  summary->exact = settle(search, summary, summary->invariant, exact);
}

static void add_fact(Search *search, LoopSummary *summary, Term invariant) {
  const LoopFact *fact = loop_fact(summary->loop, invariant, summary->inner);
  if (fact) PUSH(search->arena, summary->facts, fact);
}

static void find_options(Search *search, LoopSummary *summary) {
  const Loop *loop = summary->loop;
  Terms sets = leaves_in(term_pair(loop->kept, loop->state)), guesses = summary->options;
  PUSH(search->arena, guesses, loop->invariant);
  EACH (i, sets)
    EACH (j, sets) {
      Term a = sets.items[i], b = sets.items[j];
      if (a == b || a->sort != b->sort || a->sort->kind != SORT_SET) continue;
      Term member = term_variable(a->sort->parts[0], "x");
      PUSH(search->arena, guesses,
           term_forall(member, term_implies(term_select(a, member), term_select(b, member))));
    }
  summary->options = (Terms){0};
  EACH (i, guesses)
    for (int until = 0; until <= !term_is_false(loop->flag); until++) {
      Term option = until ? term_or(loop->flag, guesses.items[i]) : guesses.items[i];
      Term both = term_and(summary->invariant, option);
      if (!term_mentions(guesses.items[i], loop->state) ||
          !is_kept(summary, round_context(search, summary, both), option))
        continue;
      PUSH(search->arena, summary->options, option);
      add_fact(search, summary, both);
      break;
    }
}

const LoopSummary *summarise_loop(Search *search, const Loop *loop) {
  LoopSummary *summary = map_get(&search->summaries, &loop, sizeof loop);
  if (summary) return summary;
  summary = NEW(search->arena, LoopSummary);
  *summary = (LoopSummary){loop, .inner = facts_about_loops(search, loop->round.tape)};
  find_counter(summary);
  find_invariant(search, summary);
  add_fact(search, summary, summary->invariant);
  find_options(search, summary);
  return *map_slot(search->arena, &search->summaries, &loop, sizeof loop) = summary;
}

LoopFacts facts_about_loops(Search *search, Tape tape) {
  LoopFacts all = {0};
  EACH (i, tape) {
    LoopFacts facts =
        tape.items[i].loop ? summarise_loop(search, tape.items[i].loop)->facts : (LoopFacts){0};
    EACH (j, facts) PUSH(search->arena, all, facts.items[j]);
  }
  return all;
}
