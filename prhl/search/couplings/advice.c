// Invariants for loops that are terms: what is true of their states in every round.
#include "prhl/search/couplings/advice.h"

enum { GROUPS_LIMIT = 8, POINTS_LIMIT = 3, TOTAL_WORK = 120000000 };

// The columns of one ITERATE, and the rounds at which the goal may read them.
typedef struct {
  Term states;
  Terms points;
} Group;

typedef struct {
  Search *search;
  Store *store;
  const Context *context;
  Effort effort;
  Term round;
  VECTOR(Group) groups;
  Advices found;
  size_t tested; // how much of that the goal has been tried with
  bool done;
} Advising;

static Term number(const Advising *advising, long value) {
  return term_number(advising->store->integer, value);
}

static Term at(const Advising *advising, Term term, Term round) {
  return term_substitute(term, advising->round, round);
}

static Group *group_of(Advising *advising, Term column) {
  Term states = term_iterate(column->args[0], column->args[1]);
  EACH (i, advising->groups)
    if (advising->groups.items[i].states == states) return &advising->groups.items[i];
  PUSH(advising->search->arena, advising->groups, (Group){.states = states});
  return &advising->groups.items[advising->groups.count - 1];
}

// Those that a loop reads come before it.
static void find_groups(Advising *advising, Term term, Map *seen) {
  void **slot =
      term->has & HAS_LOOP ? map_slot(advising->search->arena, seen, &term, sizeof term) : NULL;
  if (!slot || *slot) return;
  *slot = seen;
  EACH (i, *term) find_groups(advising, term->args[i], seen);
  if (term->op == OP_ITERATE && !term->loose) group_of(advising, term);
  if (term->op == OP_SELECT && term->args[0]->op == OP_ITERATE && !term->loose)
    terms_add(advising->search->arena, &group_of(advising, term->args[0])->points, term->args[1]);
}

// The candidates that hold in each round of which the guard does, or NULL.
static Term lasting(const Advising *advising, Term guard, Terms candidates) {
  Store *store = advising->store;
  Term round = term_natural(advising->round), next = term_add(round, number(advising, 1));
  const Context *context =
      context_assume(advising->context, at(advising, guard, number(advising, 0)));
  for (bool first = true; candidates.count; first = false) {
    Terms kept = {0};
    EACH (i, candidates)
      if (context_proves(
              context, at(advising, candidates.items[i], first ? number(advising, 0) : next),
              first && advising->effort == EFFORT_FULL ? EFFORT_QUICK : advising->effort))
        PUSH(&store->arena, kept, candidates.items[i]);
    Term all = term_all(store, kept.count, kept.items);
    if (!first && kept.count == candidates.count) return all;
    context = context_assume(advising->context, at(advising, guard, next));
    context = context_assume(context, at(advising, term_implies(guard, all), round));
    candidates = kept;
  }
  return NULL;
}

static bool propose(Advising *advising, Term guard, Terms candidates, Terms points) {
  Term holds = lasting(advising, guard, candidates);
  if (!holds || term_is_true(holds)) return false;
  Advice advice = {term_lambda(advising->round, guard), term_lambda(advising->round, holds),
                   TUPLE_OF(advising->store, points), advising->effort};
  PUSH(advising->search->arena, advising->found, advice);
  advising->context = context_induct(advising->context, advice);
  return true;
}

// A `while` that never stops has -1 for its number of rounds.
static Term up_to(const Advising *advising, Term last) {
  Term endless = last->op == OP_FIRST ? term_not(term_nonnegative(last)) : advising->store->no;
  return term_or(term_at_most(advising->round, last), endless);
}

static bool reads_groups(const Advising *advising, Term term) {
  EACH (i, advising->groups)
    if (term_mentions(term, advising->groups.items[i].states)) return true;
  return false;
}

// The invariant and the measure that a loop was written with.
static void follow_hints(Advising *advising, const LoopHints *hints) {
  Arena *arena = advising->search->arena;
  Term all = TUPLE(advising->store, hints->columns, hints->rounds);
  if (!reads_groups(advising, context_simplify(advising->context, all))) return;
  Terms candidates = {0}, points = {0};
  Term invariant = term_substitute(hints->invariant, hints->round, advising->round);
  Term guard = term_substitute(hints->running, hints->round, advising->round);
  for (size_t i = 0; !term_is_true(invariant) && i < conjunct_count(invariant); i++)
    PUSH(arena, candidates, conjunct_at(invariant, i));
  PUSH(arena, points, hints->rounds);
  if (hints->measure) {
    Term measure = term_substitute(hints->measure, hints->round, advising->round);
    Term most = at(advising, measure, number(advising, 0));
    PUSH(arena, candidates, term_at_most(term_add(measure, advising->round), most));
    PUSH(arena, points, term_add(term_natural(most), number(advising, 1)));
  }
  propose(advising, guard, candidates, points);
}

// By normal forms alone, since most guesses are wrong and Z3 is slow to say so.
static bool starts_true(const Advising *advising, Term guard, Term formula) {
  Term zero = number(advising, 0);
  const Context *context = context_assume(advising->context, at(advising, guard, zero));
  return !context_is_absurd(context) &&
         term_is_true(context_simplify(context, at(advising, formula, zero)));
}

// That the second group in this round is as the first is in `round`.
static bool relate(Advising *advising, Group first, Group second, Term round, Term guard) {
  Terms candidates = {0}, points = second.points;
  Term ours = term_select(first.states, round),
       theirs = term_select(second.states, advising->round);
  EACH (i, *ours)
    EACH (j, *theirs)
      if (ours->args[i]->sort == theirs->args[j]->sort &&
          starts_true(advising, guard, term_equal(ours->args[i], theirs->args[j])))
        PUSH(advising->search->arena, candidates, term_equal(ours->args[i], theirs->args[j]));
  Term slope = NULL, offset = NULL;
  points.capacity = points.count;
  if (term_linear(round, advising->round, &slope, &offset))
    EACH (i, first.points)
      terms_add(advising->search->arena, &points,
                term_multiply(slope, term_subtract(first.points.items[i], offset)));
  return propose(advising, guard, candidates, points);
}

// In every round, or else in those that matter.
static bool relate_forwards(Advising *advising, Group first, Group second, Term offset) {
  Term round = term_add(advising->round, offset);
  if (!context_proves(advising->context, term_nonnegative(offset), EFFORT_PLAIN)) return false;
  if (relate(advising, first, second, round, advising->store->yes)) return true;
  Terms lasts = second.points;
  lasts.capacity = lasts.count;
  EACH (i, first.points)
    terms_add(advising->search->arena, &lasts, term_subtract(first.points.items[i], offset));
  for (size_t i = 0; i < lasts.count && i < POINTS_LIMIT; i++)
    if (!term_is_constant(lasts.items[i]) &&
        relate(advising, first, second, round, up_to(advising, lasts.items[i])))
      return true;
  return false;
}

// The second loop undoes the first, runs as it does, or ends where it does.
static void relate_groups(Advising *advising, Group first, Group second) {
  Arena *arena = advising->search->arena;
  Terms offsets = {0};
  terms_add(arena, &offsets, number(advising, 0));
  terms_add(arena, &offsets, number(advising, 1));
  for (size_t i = 0; i < first.points.count && i < POINTS_LIMIT; i++) {
    Term point = first.points.items[i];
    for (long more = 0; more < 2; more++) {
      Term last = term_add(point, number(advising, more));
      if (relate(advising, first, second, term_subtract(last, advising->round),
                 term_at_most(advising->round, last)))
        return;
    }
    for (size_t j = 0; j < second.points.count && j < POINTS_LIMIT; j++)
      terms_add(arena, &offsets, term_subtract(point, second.points.items[j]));
    terms_add(arena, &offsets, point);
  }
  EACH (i, offsets)
    if (relate_forwards(advising, first, second, offsets.items[i])) return;
}

// A string that gets one bit in each round, from one end on, and keeps the others.
static void guess_bits(Advising *advising, Group group, Term column) {
  if (column->sort->parts[1]->kind != SORT_BITS || !(column->has & HAS_WINDOW)) return;
  Term one = number(advising, 1), position = term_variable(one->sort, "position");
  Term now = term_select(column, advising->round), start = term_select(column, number(advising, 0));
  Term width = now->sort->size, inside = term_in_domain(position, width);
  for (int backwards = 0; backwards < 2; backwards++) {
    Term round = backwards ? term_subtract(term_subtract(width, one), position) : position;
    Term natural = term_natural(round), after = term_select(column, term_add(natural, one));
    Term written = term_substitute(term_bit(after, position), term_select(column, natural), start);
    written = context_simplify(context_assume(advising->context, inside), written);
    if (term_mentions(written, column)) continue;
    Term expected = term_if(term_below(round, advising->round), written, term_bit(start, position));
    Terms candidates = {0};
    PUSH(advising->search->arena, candidates,
         term_for_those(position, inside, term_equal(term_bit(now, position), expected)));
    if (propose(advising, term_at_most(advising->round, width), candidates, group.points)) return;
  }
}

static void guess_growth(const Advising *advising, Term column, Terms *candidates) {
  Arena *arena = advising->search->arena;
  Term now = term_select(column, advising->round), start = term_select(column, number(advising, 0));
  PUSH(arena, *candidates, term_equal(now, start));
  if (now->sort->kind == SORT_INT) {
    PUSH(arena, *candidates, term_at_most(start, now));
    PUSH(arena, *candidates, term_at_most(now, start));
    PUSH(arena, *candidates, term_nonnegative(now));
    PUSH(arena, *candidates, term_at_most(now, term_add(start, advising->round)));
  }
  if (now->sort->kind != SORT_SET) return;
  Term key = term_variable(now->sort->parts[0], "key");
  PUSH(arena, *candidates, term_for_those(key, term_select(start, key), term_select(now, key)));
  PUSH(arena, *candidates,
       term_at_most(term_card(now), term_add(term_card(start), advising->round)));
  // A set that gets one member in each round.
  Term earlier = term_variable(advising->round->sort, "round");
  Term before = term_select(column, term_natural(earlier));
  Term after = term_select(column, term_add(term_natural(earlier), number(advising, 1)));
  Term added = term_substitute(term_select(after, key), before, term_zero(before->sort));
  added = term_substitute(added, term_natural(earlier), earlier);
  if (term_mentions(added, column)) return;
  Term ever = term_exists(earlier, term_and(term_in_domain(earlier, advising->round), added));
  PUSH(arena, *candidates,
       term_forall(key,
                   term_implies(term_select(now, key), term_or(term_select(start, key), ever))));
  PUSH(arena, *candidates,
       term_for_those(term_pair(key, earlier),
                      term_and(term_in_domain(earlier, advising->round), added),
                      term_select(now, key)));
}

// The goal itself, with the round in the place of the last.
static void generalize(Advising *advising, Group group, Term goal) {
  for (size_t i = 0; i < group.points.count && i < POINTS_LIMIT; i++) {
    Term last = group.points.items[i], atom = last;
    if (last->op == OP_SUM && last->count == 1) atom = last->args[0];
    Term offset = term_subtract(last, atom);
    // A loop that starts from another's last state is no loop of fewer rounds there.
    if (!term_is_constant(offset) || term_is_constant(last) || term_mentions(group.states, atom))
      continue;
    Terms candidates = {0}, points = {0};
    PUSH(advising->search->arena, candidates,
         term_substitute(goal, atom, term_subtract(advising->round, offset)));
    PUSH(advising->search->arena, points, last);
    if (propose(advising, up_to(advising, last), candidates, points)) return;
  }
}

static bool is_done(Advising *advising, Term goal) {
  if (advising->found.count > advising->tested)
    advising->done = context_proves(advising->context, goal, EFFORT_QUICK);
  advising->tested = advising->found.count;
  return advising->done;
}

static void relate_all(Advising *advising, Term goal) {
  const Group *groups = advising->groups.items;
  for (size_t j = 1; j < advising->groups.count; j++)
    for (size_t i = 0; i < j && !is_done(advising, goal); i++) {
      size_t known = advising->found.count;
      relate_groups(advising, groups[i], groups[j]);
      if (advising->found.count == known) relate_groups(advising, groups[j], groups[i]);
    }
}

static void generalize_all(Advising *advising, Term goal) {
  for (size_t i = 0; i < advising->groups.count && !is_done(advising, goal); i++)
    generalize(advising, advising->groups.items[i], goal);
}

// What normal forms can show comes first, since a wrong guess costs little there.
static void guess(Advising *advising, Term goal) {
  Effort effort = advising->effort;
  LoopsHints hints = signature_loops(advising->search->signature);
  EACH (i, hints) follow_hints(advising, &hints.items[i]);
  if (advising->groups.count > GROUPS_LIMIT) advising->groups.count = GROUPS_LIMIT;
  advising->effort = effort == EFFORT_FULL ? EFFORT_QUICK : effort;
  size_t known = advising->found.count;
  EACH (i, advising->groups) {
    Group group = advising->groups.items[i];
    EACH (j, *group.states) guess_bits(advising, group, group.states->args[j]);
  }
  if (advising->found.count > known && is_done(advising, goal)) return;
  advising->effort = EFFORT_PLAIN;
  relate_all(advising, goal);
  generalize_all(advising, goal);
  advising->effort = effort;
  generalize_all(advising, goal);
  for (size_t i = 0; i < advising->groups.count && !is_done(advising, goal); i++) {
    Group group = advising->groups.items[i];
    Terms candidates = {0};
    EACH (j, *group.states) guess_growth(advising, group.states->args[j], &candidates);
    propose(advising, advising->store->yes, candidates, group.points);
  }
  relate_all(advising, goal);
}

typedef struct {
  Search *search;
  uint64_t work; // spent on advice so far
} Counsel;

static Advices advise(void *data, const Context *context, Term goal, Effort effort) {
  Counsel *counsel = data;
  Search *search = counsel->search;
  Store *store = search->store;
  Advising advising = {search, store, context, effort,
                       .round = term_variable(store->integer, "round")};
  Map seen = {0};
  if (counsel->work > TOTAL_WORK || effort == EFFORT_PLAIN) return advising.found;
  find_groups(&advising, goal, &seen);
  Rules rules = context_rules(context);
  for (size_t i = 0; i < rules.count && (advising.groups.count || effort == EFFORT_FULL); i++)
    find_groups(&advising, term_pair(rules.items[i].atom, rules.items[i].value), &seen);
  if (!advising.groups.count) return advising.found;
  uint64_t before = store->work;
  counsel->work += ADVICE_WORK;
  guess(&advising, goal);
  counsel->work -= ADVICE_WORK - (store->work - before);
  return advising.found;
}

void advise_on_loops(Search *search) {
  store_advise(search->store, advise,
               arena_copy(search->arena, &(Counsel){search, 0}, 1, sizeof(Counsel)));
}
