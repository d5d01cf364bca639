// The states of a loop, round by round, as terms.
//
// A variable whose rounds have a known shape gets a closed form. Of the others, those that depend
// on each other become one ITERATE, which so holds nothing that they do not read.
#define INSIDE_KERNEL
#include "prhl/kernel/reify/states.h"

// How far from the position that a round writes a read is looked for.
enum { REACH = 4 };

typedef struct {
  Term now, start, next;
  Term value; // before the round, once it is known
  bool traced;
} Leaf;

typedef struct {
  Store *store;
  Term round, drawn;
  VECTOR(Leaf) leaves;
  Terms *columns;
  bool mixes; // a value depends on what several rounds draw
} Solving;

static Term number(const Solving *solving, long value) {
  return term_number(solving->store->integer, value);
}

static Term unsolved(const Solving *solving) {
  Terms open = {0};
  EACH (i, solving->leaves)
    if (!solving->leaves.items[i].value)
      PUSH(&solving->store->arena, open, solving->leaves.items[i].now);
  return TUPLE_OF(solving->store, open);
}

static void rewrite(Solving *solving, Term from, Term to) {
  EACH (i, solving->leaves) {
    Leaf *leaf = &solving->leaves.items[i];
    if (!leaf->value) leaf->next = term_substitute(leaf->next, from, to);
  }
}

static Term in_round(const Solving *solving, Term term, Term round) {
  return term_substitute(term, solving->round, round);
}

// Whether `next` differs from `table` at no more than one position, which it then finds.
static bool writes_once(Term next, Term table, Term *position) {
  store_spend(term_store(next), 1);
  if (next->op == OP_IF)
    return writes_once(next->args[1], table, position) &&
           writes_once(next->args[2], table, position);
  if (next->op != OP_STORE) return next == table;
  if (!*position) *position = next->args[1];
  return SIDE_CONDITION(round_writes_one_position, *position == next->args[1]) &&
         writes_once(next->args[0], table, position);
}

// Round j writes a table at `first + direction * j`.
typedef struct {
  Term position, first, direction;
} Sweep;

static bool find_sweep(const Solving *solving, Leaf leaf, Sweep *sweep) {
  Sort sort = leaf.now->sort;
  *sweep = (Sweep){0};
  return sort->kind == SORT_TABLE && writes_once(leaf.next, leaf.now, &sweep->position) &&
         sweep->position && !term_mentions(sweep->position, unsolved(solving)) &&
         term_linear(sweep->position, solving->round, &sweep->direction, &sweep->first) &&
         SIDE_CONDITION(rounds_write_apart, sweep->direction == number(solving, 1) ||
                                                sweep->direction == number(solving, -1)) &&
         !term_mentions(sweep->first, solving->drawn);
}

static Term ahead(const Solving *solving, Sweep sweep, long rounds) {
  return term_add(sweep.position, term_multiply(sweep.direction, number(solving, rounds)));
}

static bool is_read(const Solving *solving, Term lookup) {
  EACH (i, solving->leaves)
    if (term_mentions(solving->leaves.items[i].next, lookup)) return true;
  return false;
}

// What lies ahead of the sweep is as it started. What the last rounds wrote gets variables.
static bool trace_reads(Solving *solving, size_t index) {
  Leaf leaf = solving->leaves.items[index];
  Sweep sweep;
  if (leaf.value || leaf.traced || !find_sweep(solving, leaf, &sweep)) return false;
  solving->leaves.items[index].traced = true;
  long back = REACH;
  while (back && !is_read(solving, term_select(leaf.now, ahead(solving, sweep, -back)))) back--;
  Terms from = {0}, to = {0};
  Term written = term_select(leaf.next, sweep.position);
  for (long i = -1; i >= -back; i--) {
    Term position = ahead(solving, sweep, i), last = term_variable(written->sort, leaf.now->name);
    Term start = term_select(leaf.start, in_round(solving, position, number(solving, 0)));
    PUSH(&solving->store->arena, solving->leaves, (Leaf){last, start, .next = written});
    PUSH(&solving->store->arena, from, term_select(leaf.now, position));
    PUSH(&solving->store->arena, to, written = last);
  }
  for (long i = 0; i <= REACH; i++) {
    PUSH(&solving->store->arena, from, term_select(leaf.now, ahead(solving, sweep, i)));
    PUSH(&solving->store->arena, to, term_select(leaf.start, ahead(solving, sweep, i)));
  }
  rewrite(solving, TUPLE_OF(solving->store, from), TUPLE_OF(solving->store, to));
  return true;
}

static Term swept_table(const Solving *solving, Leaf leaf) {
  Sweep sweep;
  if (!find_sweep(solving, leaf, &sweep)) return NULL;
  Term entry = term_select(leaf.next, sweep.position),
       key = term_variable(sweep.first->sort, "key");
  if (!SIDE_CONDITION(entry_reads_no_written_one, !term_mentions(entry, leaf.now))) return NULL;
  Term writer = term_multiply(sweep.direction, term_subtract(key, sweep.first));
  return term_lambda(key, term_if(term_in_domain(writer, solving->round),
                                  in_round(solving, entry, writer), term_select(leaf.start, key)));
}

// A bool that, once it has this value, keeps it.
static Term latched(const Solving *solving, Leaf leaf, Term truth) {
  if (!SIDE_CONDITION(latch_stays, term_substitute(leaf.next, leaf.now, truth) == truth))
    return NULL;
  Term earlier = term_variable(solving->round->sort, "round"), other = term_not(truth);
  Term waits = term_equal(term_substitute(leaf.next, leaf.now, other), other);
  Term never = term_for_those(earlier, term_in_domain(earlier, solving->round),
                              in_round(solving, waits, earlier));
  return term_equal(term_and(term_equal(leaf.start, other), never), other);
}

// `base` and as many equal steps as there have been rounds. NULL if the steps may differ.
static Term stepped(const Solving *solving, Leaf leaf, Term base, Term step) {
  if (!SIDE_CONDITION(steps_are_equal, !term_mentions(step, term_pair(leaf.now, solving->round))))
    return NULL;
  // As an element of GF[2^n] a number is not a sum of so many ones.
  Term times = step->sort->kind == SORT_GALOIS ? term_cast(solving->store->boolean, solving->round)
                                               : solving->round;
  return term_add(base, term_multiply(step, term_cast(step->sort, times)));
}

// The length of a list that grows is read through `natural`, whatever its int was at the start.
static Term grown_length(Solving *solving, Leaf leaf) {
  Term length = term_natural(leaf.now), step = term_subtract(leaf.next, length);
  Term value = SIDE_CONDITION(length_only_grows, surely_nonnegative(step))
                   ? stepped(solving, leaf, term_natural(leaf.start), step)
                   : NULL;
  if (!value) return NULL;
  rewrite(solving, length, value);
  return surely_nonnegative(leaf.start)
             ? value
             : term_if(term_below(number(solving, 0), solving->round), value, leaf.start);
}

static Term closed_form(Solving *solving, Leaf leaf) {
  Sort sort = leaf.now->sort;
  Term previous = term_subtract(solving->round, number(solving, 1)), value = NULL;
  if (leaf.next == leaf.now) return leaf.start;
  if (!term_mentions(leaf.next, leaf.now))
    return term_if(term_nonnegative(previous), in_round(solving, leaf.next, previous), leaf.start);
  if (sort->kind == SORT_TABLE) return swept_table(solving, leaf);
  if (sort->kind == SORT_BOOL) {
    value = latched(solving, leaf, solving->store->yes);
    if (!value) value = latched(solving, leaf, solving->store->no);
    solving->mixes |= value && term_mentions(value, solving->drawn);
  } else if (sort_is_ring(sort) && !sort_is_bitwise(sort)) {
    value = stepped(solving, leaf, leaf.start, term_subtract(leaf.next, leaf.now));
    if (!value && sort->kind == SORT_INT) value = grown_length(solving, leaf);
  }
  return value;
}

static bool solve_alone(Solving *solving, size_t index) {
  Leaf *leaf = &solving->leaves.items[index];
  if (leaf->value) return false;
  EACH (i, solving->leaves)
    if (i != index && !solving->leaves.items[i].value &&
        term_mentions(leaf->next, solving->leaves.items[i].now))
      return false;
  leaf->value = closed_form(solving, *leaf);
  if (leaf->value) rewrite(solving, leaf->now, leaf->value);
  return leaf->value;
}

// Marks the leaf and all that it depends on, and counts those that are new.
static size_t reach(const Solving *solving, size_t index, bool *reached) {
  size_t count = 1;
  reached[index] = true;
  EACH (i, solving->leaves)
    if (!reached[i] && !solving->leaves.items[i].value &&
        term_mentions(solving->leaves.items[index].next, solving->leaves.items[i].now))
      count += reach(solving, i, reached);
  return count;
}

// Solves the fewest leaves that depend on no others. False if none is left.
static bool iterate_some(Solving *solving) {
  Store *store = solving->store;
  const bool *fewest = NULL;
  size_t least = SIZE_MAX;
  EACH (i, solving->leaves) {
    bool *reached = NEW_ARRAY(&store->arena, bool, solving->leaves.count);
    size_t count = solving->leaves.items[i].value ? SIZE_MAX : reach(solving, i, reached);
    if (count < least) fewest = reached;
    if (count < least) least = count;
  }
  if (!fewest) return false;
  Terms now = {0}, start = {0}, next = {0};
  EACH (i, solving->leaves) {
    if (!fewest[i]) continue;
    PUSH(&store->arena, now, solving->leaves.items[i].now);
    PUSH(&store->arena, start, solving->leaves.items[i].start);
    PUSH(&store->arena, next, solving->leaves.items[i].next);
  }
  Term step = term_lambda(term_pair(solving->round, TUPLE_OF(store, now)), TUPLE_OF(store, next));
  Term states = term_iterate(step, TUPLE_OF(store, start)),
       values = term_select(states, solving->round);
  EACH (i, now) PUSH(&store->arena, *solving->columns, term_pair(states->args[i], now.items[i]));
  const Term *value = values->args;
  solving->mixes |= term_mentions(step, solving->drawn);
  EACH (i, solving->leaves)
    if (fewest[i]) solving->leaves.items[i].value = *value++;
  rewrite(solving, TUPLE_OF(store, now), values);
  return true;
}

// States. For each j from 0 up:
//   s(0) = start     s(j + 1) = next(j, s(j))
Term loop_states(StateRule rule, Terms *columns) {
  Store *store = term_store(rule.round);
  Solving solving = {store, rule.round, .drawn = rule.drawn, .columns = columns};
  Terms now = leaves_in(rule.state), start = leaves_in(rule.start), next = leaves_in(rule.next);
  EACH (i, now)
    PUSH(&store->arena, solving.leaves,
         (Leaf){now.items[i], start.items[i], .next = next.items[i]});
  for (bool progress = true; progress;) {
    progress = false;
    EACH (i, solving.leaves) progress |= solve_alone(&solving, i);
    for (size_t i = 0; !progress && i < solving.leaves.count; i++)
      progress = trace_reads(&solving, i);
    progress = progress || iterate_some(&solving);
  }
  EACH (i, now) now.items[i] = solving.leaves.items[i].value;
  const Term *values = now.items;
  return solving.mixes ? NULL : term_with_leaves(rule.state, &values);
}
