// Guesses at the parts of an invariant. Wrong ones cost only time.
#include "prhl/search/couplings/rows.h"
#include "prhl/search/games/games.h"

#include <string.h>

enum { CANDIDATES_LIMIT = 400, PREDICATES_LIMIT = 12 };

// A variable of the state, and its value after the set-up.
typedef struct {
  Term now, start;
  Side side;
  uint64_t writers; // a bit for each oracle that may change it
  bool namesake;    // the other side has one
} Leaf;

typedef struct {
  Store *store;
  const MachineView *const *sides;
  Breadth breadth;
  VECTOR(Leaf) leaves;
  Terms found;
} Guessing;

static void offer(Terms *found, Term formula) {
  if (!term_is_constant(formula) && found->count < CANDIDATES_LIMIT)
    terms_add(&term_store(formula)->arena, found, formula);
}

static Term effects_of(const MachineView *view) {
  Store *store = context_store(view->context);
  Terms all = {0};
  EACH (i, view->procedures)
    PUSH(&store->arena, all, procedure_effects(&view->procedures.items[i]));
  return TUPLE_OF(store, all);
}

static Term cells_of(const MachineView *view, size_t index) {
  return tape_values(context_store(view->context), view->procedures.items[index].outcome.tape);
}

// An oracle's result, with each choice between a cell of the set-up and something else made for the
// cell.
static Term where_planted(const MachineView *view, size_t index) {
  Term result = view->procedures.items[index].outcome.value;
  Terms choices = subterms(result, OP_IF);
  for (size_t i = choices.count; i-- > 0;)
    for (size_t k = 1; k < 3; k++) {
      Term branch = choices.items[i]->args[k];
      if (branch->op == OP_VARIABLE && term_mentions(cells_of(view, 0), branch))
        result = term_substitute(result, choices.items[i], branch);
    }
  return result;
}

// The rows of the results of an oracle, then of the states that it leaves.
static Rows rows_of(const MachineView *const sides[2], size_t index) {
  const Procedure *left = &sides[0]->procedures.items[index],
                  *right = &sides[1]->procedures.items[index];
  Alignment alignment =
      alignment_begin(term_pair(machine_lasting(sides[0]), cells_of(sides[0], index)),
                      term_pair(machine_lasting(sides[1]), cells_of(sides[1], index)));
  align_formula(&alignment, term_equal(left->outcome.value, right->outcome.value), true);
  align_formula(&alignment, term_equal(left->outcome.ok, right->outcome.ok), false);
  align_formula(&alignment,
                term_equal(where_planted(sides[0], index), where_planted(sides[1], index)), false);
  EACH (i, *left->next)
    EACH (j, *right->next)
      if (left->next->args[i]->sort == right->next->args[j]->sort &&
          same_name(sides[0]->state->args[i], sides[1]->state->args[j]))
        align_formula(&alignment, term_equal(left->next->args[i], right->next->args[j]), false);
  return alignment.rows;
}

// Fields of one name that are computed from cells start equal.
static void guess_same_fields(const MachineView *const sides[2], Terms *found) {
  const Outcome *left = &sides[0]->procedures.items[0].outcome,
                *right = &sides[1]->procedures.items[0].outcome;
  for (Side side = 0; side < 2; side++) {
    const Outcome *ours = side ? right : left, *theirs = side ? left : right;
    EACH (i, ours->assigned) {
      Assigned field = ours->assigned.items[i];
      for (size_t j = 0; j < theirs->assigned.count + theirs->draws.count; j++) {
        size_t k = j - theirs->assigned.count;
        Assigned other = j < theirs->assigned.count ? theirs->assigned.items[j]
                                                    : (Assigned){theirs->draws.items[k].label.name,
                                                                 theirs->draws.items[k].value};
        if (field.value->sort == other.value->sort && sort_card(field.value->sort) &&
            !strcmp(field.name, other.name))
          offer(found, term_equal(field.value, other.value));
      }
    }
  }
}

Terms setup_candidates(const MachineView *const sides[2]) {
  Store *store = context_store(sides[0]->context);
  Terms found = {0};
  Term left = cells_of(sides[0], 0), right = cells_of(sides[1], 0);
  if (!left->count || !right->count) return found;
  Term changing = TUPLE(store, sides[0]->state, sides[1]->state, machine_transient(sides[0]),
                        machine_transient(sides[1]));
  Terms cells[2] = {{0}, {0}};
  for (Side side = 0; side < 2; side++)
    EACH (i, *cells_of(sides[side], 0))
      if (term_mentions(effects_of(sides[side]), cells_of(sides[side], 0)->args[i]))
        PUSH(&store->arena, cells[side], cells_of(sides[side], 0)->args[i]);
  Terms guesses = {0};
  for (size_t i = 1; i < sides[0]->procedures.count; i++) {
    Rows rows = rows_of(sides, i);
    EACH (j, rows) {
      Term equation = term_equal(rows.items[j].sides[0], rows.items[j].sides[1]);
      if (!term_mentions(equation, changing))
        offer(rows.items[j].needed ? &found : &guesses, equation);
    }
  }
  guess_same_fields(sides, &found);
  EACH (i, guesses) offer(&found, guesses.items[i]);
  for (int by_name = 1; by_name >= 0; by_name--)
    EACH (i, cells[0])
      EACH (j, cells[1])
        if (cells[0].items[i]->sort == cells[1].items[j]->sort &&
            same_name(cells[0].items[i], cells[1].items[j]) == by_name)
          offer(&found, term_equal(cells[0].items[i], cells[1].items[j]));
  return found;
}

static bool are_namesakes(Leaf a, Leaf b) {
  return a.side != b.side && a.now->sort == b.now->sort && same_name(a.now, b.now);
}

// Counters may keep pace with any other. The rest go with their namesakes, if they have any.
static bool may_keep_pace(Leaf a, Leaf b) {
  if (a.writers != b.writers) return are_namesakes(a, b);
  return a.now->sort->kind == SORT_INT || are_namesakes(a, b) ||
         (a.side != b.side && !a.namesake && !b.namesake);
}

// Two leaves are equal, or move by the same or by opposite amounts.
static void guess_equalities(Guessing *guessing) {
  Term drawn = term_pair(cells_of(guessing->sides[0], 0), cells_of(guessing->sides[1], 0));
  for (int rank = 0; rank < 3; rank++)
    EACH (i, guessing->leaves)
      for (size_t j = i + 1; j < guessing->leaves.count; j++) {
        Leaf a = guessing->leaves.items[i], b = guessing->leaves.items[j];
        if (a.now->sort != b.now->sort || rank != (a.side == b.side ? 2 : !same_name(a.now, b.now)))
          continue;
        bool narrow = guessing->breadth == BREADTH_NARROW;
        if (narrow && !may_keep_pace(a, b)) continue;
        offer(&guessing->found, term_equal(a.now, b.now));
        if (!sort_is_ring(a.now->sort) || term_mentions(term_pair(a.start, b.start), drawn))
          continue;
        offer(&guessing->found,
              term_equal(term_subtract(a.now, a.start), term_subtract(b.now, b.start)));
        if (!narrow || a.start != b.start)
          offer(&guessing->found,
                term_equal(term_subtract(a.now, a.start), term_subtract(b.start, b.now)));
      }
  EACH (i, guessing->leaves)
    if (guessing->breadth == BREADTH_WIDE || guessing->leaves.items[i].now->sort->kind == SORT_BOOL)
      offer(&guessing->found,
            term_equal(guessing->leaves.items[i].now, guessing->leaves.items[i].start));
}

// The tests that the oracles make of their state alone.
static Terms predicates_of(const Guessing *guessing) {
  Terms found = {0};
  for (Side side = 0; side < 2; side++) {
    const MachineView *view = guessing->sides[side];
    Terms tests = subterms(effects_of(view), OP_ZERO);
    term_collect(&guessing->store->arena, effects_of(view), OP_NONNEGATIVE, &tests);
    for (size_t i = 0; i < tests.count && found.count < PREDICATES_LIMIT; i++) {
      Term test = tests.items[i];
      if (!term_mentions(test, view->state) || term_mentions(test, machine_transient(view)) ||
          (test->has & HAS_IF))
        continue;
      offer(&found, test);
      if (test->op != OP_ZERO || test->args[0]->sort->kind != SORT_INT) continue;
      offer(&found, term_positive(term_nonnegative(test->args[0])));
      offer(&found, term_positive(term_nonnegative(term_negate(test->args[0]))));
    }
  }
  return found;
}

// What holds one call before or after a counter passes a test.
static void add_neighbours(Terms *predicates) {
  for (size_t k = 0, count = predicates->count; k < 2 * count; k++) {
    Term test = predicates->items[k / 2], tested = test->args[0];
    if (tested->sort->kind != SORT_INT) continue;
    tested = term_add(tested, term_number(tested->sort, k % 2 ? 1 : -1));
    offer(predicates, term_positive(term_rebuild(test, &tested)));
  }
}

// Two counters that keep pace until one of them stops.
static void guess_stops(Guessing *guessing) {
  Terms tests = predicates_of(guessing);
  EACH (i, guessing->leaves)
    for (size_t k = 2 * i + 2; k < 2 * guessing->leaves.count; k++) {
      Leaf a = guessing->leaves.items[i], b = guessing->leaves.items[k / 2];
      if (a.now->sort->kind != SORT_INT || b.now->sort != a.now->sort || a.writers != b.writers)
        continue;
      Term moved = term_subtract(b.now, b.start);
      Term gap = term_add(term_subtract(a.now, a.start), k % 2 ? moved : term_negate(moved));
      offer(&guessing->found, term_nonnegative(gap));
      offer(&guessing->found, term_nonnegative(term_negate(gap)));
      for (size_t j = 0; j < 2 * tests.count; j++)
        if (term_mentions(tests.items[j / 2], term_pair(a.now, b.now)))
          offer(&guessing->found, term_or(j % 2 ? tests.items[j / 2] : term_not(tests.items[j / 2]),
                                          term_vanishes(gap)));
    }
}

static void guess_flags(Guessing *guessing) {
  Terms predicates = predicates_of(guessing);
  add_neighbours(&predicates);
  EACH (i, guessing->leaves)
    if (guessing->leaves.items[i].now->sort->kind == SORT_BOOL)
      offer(&predicates, guessing->leaves.items[i].now);
  EACH (i, guessing->leaves) {
    Leaf flag = guessing->leaves.items[i];
    // A set stays as it starts until the game gets to some point.
    for (size_t j = 0; flag.now->sort->kind == SORT_SET && j < 2 * predicates.count; j++)
      offer(&guessing->found,
            term_or(j % 2 ? predicates.items[j / 2] : term_not(predicates.items[j / 2]),
                    term_equal(flag.now, flag.start)));
    if (flag.now->sort->kind != SORT_BOOL || !term_is_constant(flag.start)) continue;
    Term flipped = term_add(flag.now, flag.start);
    EACH (j, predicates)
      for (int sign = 0; sign < 4 && predicates.items[j] != flag.now; sign++) {
        Term predicate = sign & 1 ? term_not(predicates.items[j]) : predicates.items[j];
        if (sign < 2 || predicate->has & HAS_ARITHMETIC)
          offer(&guessing->found, term_implies(sign & 2 ? term_not(flipped) : flipped, predicate));
      }
    EACH (j, guessing->leaves)
      for (size_t k = j + 1; k < guessing->leaves.count; k++) {
        Leaf a = guessing->leaves.items[j], b = guessing->leaves.items[k];
        if (a.side != b.side && a.now->sort == b.now->sort && a.start != b.start &&
            a.now->sort->kind != SORT_BOOL)
          offer(&guessing->found, term_implies(flipped, term_equal(a.now, b.now)));
      }
  }
}

static bool mentions_calls(Term term) {
  Terms variables = subterms(term, OP_VARIABLE);
  EACH (i, variables)
    if (variables.items[i]->origin == ORIGIN_CALLS) return true;
  return false;
}

// Whether no oracle moves the counter against the sign, as far as its form shows.
static bool is_monotone(const Guessing *guessing, Leaf leaf, long sign) {
  const MachineView *view = guessing->sides[leaf.side];
  for (size_t i = 1; i < view->procedures.count; i++) {
    Term step = term_subtract(
        term_substitute(leaf.now, view->state, view->procedures.items[i].next), leaf.now);
    if (!surely_nonnegative(sign > 0 ? step : term_negate(step))) return false;
  }
  return true;
}

static void guess_counters(Guessing *guessing) {
  Term counters = guessing->sides[0]->counters;
  bool counted = mentions_calls(term_pair(guessing->sides[0]->game, guessing->sides[1]->game));
  if (guessing->sides[1]->shows.cases) counted |= mentions_calls(guessing->sides[1]->shows.cases);
  EACH (i, guessing->leaves) {
    Leaf leaf = guessing->leaves.items[i];
    bool set = leaf.now->sort->kind == SORT_SET;
    if (leaf.now->sort->kind != SORT_INT && !(set && counted)) continue;
    Term growth = set ? term_subtract(term_card(leaf.now), term_card(leaf.start))
                      : term_subtract(leaf.now, leaf.start);
    if (!set && !is_monotone(guessing, leaf, -1)) offer(&guessing->found, term_nonnegative(growth));
    if (!set && !is_monotone(guessing, leaf, 1))
      offer(&guessing->found, term_nonnegative(term_negate(growth)));
    Term most = term_zero(guessing->store->integer);
    for (size_t j = 0; counted && j < counters->count; j++) {
      if (!(leaf.writers >> (j + 1) % 64 & 1)) continue;
      most = term_add(most, counters->args[j]);
      if (guessing->breadth == BREADTH_WIDE)
        offer(&guessing->found, term_at_most(growth, counters->args[j]));
    }
    if (counted) offer(&guessing->found, term_at_most(growth, most));
  }
}

// The formula for all values of those of the variables that it reads.
static Term for_all(Term variables, Term formula) {
  Store *store = term_store(formula);
  Terms leaves = leaves_in(variables), read = {0};
  EACH (i, leaves)
    if (term_mentions(formula, leaves.items[i])) terms_add(&store->arena, &read, leaves.items[i]);
  return term_forall(TUPLE_OF(store, read), formula);
}

// A map that gives each new key the value of a counter numbers its keys. What is kept by number
// then stays below the counter.
static void guess_numbering(const MachineView *view, Term update, Terms *found) {
  Term table = update->args[0], count = update->args[2];
  if (table->op != OP_VARIABLE || count->sort->kind != SORT_INT ||
      !term_mentions(count, view->state) || (count->op != OP_VARIABLE && count->op != OP_CARD))
    return;
  Term key = term_variable(update->args[1]->sort, "key"), other = term_variable(key->sort, "key");
  Term number = term_select(table, key), taken = term_variable(count->sort, "number");
  EACH (i, *view->state) {
    Term set = view->state->args[i];
    if (set->sort == sort_set(count->sort))
      offer(found, for_all(taken, term_implies(term_select(set, taken), term_below(taken, count))));
    // The keys of a map come just before its values.
    if (i + 1 == view->state->count || view->state->args[i + 1] != table ||
        set->sort != sort_set(key->sort))
      continue;
    Term known = term_select(set, key), both = term_and(known, term_select(set, other));
    offer(found, for_all(key, term_implies(known, term_and(term_nonnegative(number),
                                                           term_below(number, count)))));
    offer(found, for_all(term_pair(key, other),
                         term_implies(term_and(both, term_equal(number, term_select(table, other))),
                                      term_equal(key, other))));
  }
}

static void guess_inclusions(Term ours, Term theirs, Terms *found) {
  EACH (i, *ours)
    EACH (j, *theirs) {
      Term a = ours->args[i], b = theirs->args[j];
      if (a == b || a->sort->kind != SORT_SET) continue;
      Term key = term_variable(a->sort->parts[0], "key");
      if (a->sort == b->sort)
        offer(found, for_all(key, term_implies(term_select(a, key), term_select(b, key))));
      for (size_t k = 0; b->sort->kind == SORT_SET && key->op == OP_TUPLE && k < key->count; k++)
        if (key->args[k]->sort == b->sort->parts[0])
          offer(found,
                for_all(key, term_implies(term_select(a, key), term_select(b, key->args[k]))));
      Terms parts = leaves_in(key);
      for (size_t k = 0; b->sort->kind == SORT_INT && k < parts.count; k++)
        for (long slack = 0; slack < 2 && parts.items[k]->sort == b->sort; slack++)
          offer(found,
                for_all(key, term_implies(term_select(a, key),
                                          term_below(parts.items[k],
                                                     term_add(b, term_number(b->sort, slack))))));
    }
}

// A table that only ever gets values that follow from their keys.
static void guess_contents(const MachineView *view, Term update, Term table, Terms *found) {
  Term key = term_variable(update->args[1]->sort, "key");
  Terms given = leaves_in(update->args[1]);
  EACH (i, given)
    if (given.items[i]->op == OP_SUM) return;
  Term value = term_substitute(update->args[2], update->args[1], key);
  if (term_mentions(value, term_pair(machine_transient(view), view->state))) return;
  EACH (i, *view->state)
    if (view->state->args[i]->sort == sort_set(key->sort))
      offer(found, for_all(key, term_implies(term_select(view->state->args[i], key),
                                             term_equal(term_select(table, key), value))));
}

void add_table_candidates(const MachineView *view, Terms *candidates) {
  guess_inclusions(view->state, view->state, candidates);
  Terms updates = subterms(effects_of(view), OP_STORE);
  EACH (i, updates) {
    Term table = updates.items[i];
    while (table->op == OP_STORE) table = table->args[0];
    if (table->op == OP_VARIABLE && table->sort->kind == SORT_TABLE)
      guess_contents(view, updates.items[i], table, candidates);
  }
}

// The entries and plain variables of the state that a result depends on.
static Terms reads_of(const MachineView *view, size_t index) {
  Arena *arena = &context_store(view->context)->arena;
  Term effects = procedure_effects(&view->procedures.items[index]);
  Terms selects = subterms(effects, OP_SELECT), reads = {0};
  EACH (i, selects)
    if (term_mentions(selects.items[i]->args[0], view->state) &&
        !term_mentions(selects.items[i]->args[1], term_pair(view->state, cells_of(view, index))))
      PUSH(arena, reads, selects.items[i]);
  EACH (i, *view->state)
    if (!sort_is_table(view->state->args[i]->sort)) PUSH(arena, reads, view->state->args[i]);
  return reads;
}

// For all arguments of an oracle, what it reads on the left is what it reads on the right.
static void guess_alignments(Guessing *guessing, size_t index) {
  Terms reads[2], guards[2] = {{0}, {0}};
  for (Side side = 0; side < 2; side++) {
    const MachineView *view = guessing->sides[side];
    const Outcome *outcome = &view->procedures.items[index].outcome;
    reads[side] = reads_of(view, index);
    EACH (i, reads[side])
      PUSH(&guessing->store->arena, guards[side],
           use_condition(term_pair(outcome->ok, outcome->value), reads[side].items[i],
                         term_pair(view->state, cells_of(view, index))));
  }
  EACH (i, reads[0])
    EACH (j, reads[1]) {
      Term a = reads[0].items[i], b = reads[1].items[j];
      if (a->sort != b->sort || (a->op != OP_SELECT && b->op != OP_SELECT)) continue;
      offer(&guessing->found, for_all(guessing->sides[0]->procedures.items[index].inputs,
                                      term_implies(term_and(guards[0].items[i], guards[1].items[j]),
                                                   term_equal(a, b))));
    }
}

// The term where each lookup of the procedure finds its key, which `*recorded` comes to say.
// NULL if it then still reads a cell.
static Term on_record(const MachineView *view, size_t index, Term term, Term *recorded) {
  Terms reads = reads_of(view, index);
  EACH (i, reads) {
    Term read = reads.items[i];
    if (read->op != OP_SELECT || read->args[0]->sort->kind != SORT_SET) continue;
    *recorded = term_and(*recorded, read);
    term = term_given(term, read, true);
  }
  return term_mentions(term, cells_of(view, index)) ? NULL : term;
}

void add_flag_candidates(const MachineView *view, Terms *candidates) {
  for (size_t i = 1; i < view->procedures.count; i++) {
    Term recorded = context_store(view->context)->yes;
    Term sets_flag = on_record(view, i, view->procedures.items[i].sets_flag, &recorded);
    if (sets_flag)
      offer(candidates,
            for_all(view->procedures.items[i].inputs, term_not(term_and(recorded, sets_flag))));
  }
}

// For all arguments whose answers are on record, the two answers agree.
static void guess_answers(Guessing *guessing, size_t index) {
  Term recorded = guessing->store->yes, answers[2];
  for (Side side = 0; side < 2; side++) {
    const MachineView *view = guessing->sides[side];
    answers[side] = on_record(view, index, view->procedures.items[index].outcome.value, &recorded);
    if (!answers[side]) return;
  }
  offer(&guessing->found, for_all(guessing->sides[0]->procedures.items[index].inputs,
                                  term_implies(recorded, term_equal(answers[0], answers[1]))));
}

static void list_leaves(Guessing *guessing) {
  for (Side side = 0; side < 2; side++) {
    const MachineView *view = guessing->sides[side];
    EACH (i, *view->state) {
      Leaf leaf = {view->state->args[i], view->procedures.items[0].next->args[i], .side = side};
      for (size_t j = 1; j < view->procedures.count; j++)
        leaf.writers |= (uint64_t)(view->procedures.items[j].next->args[i] != leaf.now) << j % 64;
      if (!leaf.writers && guessing->breadth == BREADTH_NARROW) continue;
      EACH (j, guessing->leaves)
        if (are_namesakes(leaf, guessing->leaves.items[j]))
          leaf.namesake = guessing->leaves.items[j].namesake = true;
      PUSH(&guessing->store->arena, guessing->leaves, leaf);
    }
  }
}

Terms invariant_candidates(const MachineView *const sides[2], Breadth breadth) {
  Guessing guessing = {context_store(sides[0]->context), sides, .breadth = breadth};
  list_leaves(&guessing);
  for (Side side = 0; side < 2; side++) {
    offer(&guessing.found, sides[side]->procedures.items[0].outcome.ok);
    offer(&guessing.found, term_not(sides[side]->procedures.items[0].sets_flag));
  }
  guess_equalities(&guessing);
  guess_counters(&guessing);
  Terms updates = sides[1]->shows.cases ? subterms(effects_of(sides[1]), OP_STORE) : (Terms){0};
  EACH (i, updates) guess_numbering(sides[1], updates.items[i], &guessing.found);
  if (breadth == BREADTH_NARROW) return guessing.found;
  guess_flags(&guessing);
  for (size_t i = 1; i < sides[0]->procedures.count; i++) {
    guess_alignments(&guessing, i);
    guess_answers(&guessing, i);
  }
  for (Side side = 0; side < 2; side++) {
    add_table_candidates(sides[side], &guessing.found);
    guess_inclusions(sides[side]->state, sides[!side]->state, &guessing.found);
  }
  guess_stops(&guessing);
  return guessing.found;
}
