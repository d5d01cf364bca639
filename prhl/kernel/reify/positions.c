// The check that a table, made from cells, is uniform and independent at each position.
#define INSIDE_KERNEL
#include "prhl/kernel/reify/tape.h"

enum { BRANCHES_LIMIT = 16 };

// Where `when` holds of the key, the entry is a bijection of one cell, of one entry of a cell, or
// of one value of the polynomial that has a cell for its coefficients.
typedef struct {
  Term when, source;
} Branch;

typedef struct {
  const Context *context;
  Tape from;
  Term cells, key;
  Effort effort;
  VECTOR(Branch) branches;
  int splits;
} Reading;

static Terms sources_in(const Reading *reading, Term entry) {
  Arena *arena = &reading->context->store->arena;
  Terms lookups = {0}, sources = {0};
  term_collect(arena, entry, OP_SELECT, &lookups);
  term_collect(arena, entry, OP_POLY, &lookups);
  EACH (i, reading->from) {
    Cell cell = reading->from.items[i];
    if (!cell_is_table(cell) && term_mentions(entry, cell.value)) PUSH(arena, sources, cell.value);
    EACH (j, lookups)
      if (lookups.items[j]->args[0] == cell.value) PUSH(arena, sources, lookups.items[j]);
  }
  return sources;
}

// A test in the entry that reads no cell, or NULL.
static Term free_test(const Reading *reading, Term entry) {
  Terms tests = {0};
  term_collect(&reading->context->store->arena, entry, OP_IF, &tests);
  EACH (i, tests) tests.items[i] = tests.items[i]->args[0];
  term_collect(&reading->context->store->arena, entry, OP_NONNEGATIVE, &tests);
  term_collect(&reading->context->store->arena, entry, OP_ZERO, &tests);
  EACH (i, tests)
    if (!term_mentions(tests.items[i], reading->cells)) return tests.items[i];
  return NULL;
}

static bool is_bijection_of(const Reading *reading, Term when, Term entry, Term source) {
  Store *store = reading->context->store;
  Term old = term_variable(source->sort, "entry"), new = term_variable(entry->sort, "entry");
  Term image = term_substitute(entry, source, old), place = source->count ? source->args[1] : old;
  if (source->op == OP_POLY) place = term_pair(place, source->args[2]);
  Tape from = {0}, to = {0};
  PUSH(&store->arena, from, cell_over_sort(old));
  PUSH(&store->arena, to, cell_over_sort(new));
  Bijection map = {TUPLE(store, old), TUPLE(store, new), TUPLE(store, image), NULL};
  return SIDE_CONDITION(positions_read_one_entry,
                        !term_mentions(term_pair(image, place), reading->cells)) &&
         SIDE_CONDITION(positions_are_bijections,
                        !bijection_check(context_assume(reading->context, when), from, to, map,
                                         reading->effort));
}

static bool read_branches(Reading *reading, Term when, Term entry) {
  Store *store = reading->context->store;
  Terms sources = sources_in(reading, entry);
  if (sources.count == 1 && is_bijection_of(reading, when, entry, sources.items[0])) {
    PUSH(&store->arena, reading->branches, (Branch){when, sources.items[0]});
    return true;
  }
  Term test = ++reading->splits < BRANCHES_LIMIT ? free_test(reading, entry) : NULL;
  if (!test) return context_proves(reading->context, term_not(when), reading->effort);
  return read_branches(reading, term_and(when, test), term_substitute(entry, test, store->yes)) &&
         read_branches(reading, term_and(when, term_not(test)),
                       term_substitute(entry, test, store->no));
}

// Interpolation: a polynomial with t coefficients has independent values at t distinct points. They
// use up those coefficients, and no others.
static bool leaves_independent(const Reading *reading, Branch value, Branch other) {
  Term key = reading->key, twin = term_variable(key->sort, "twin"), length = value.source->args[1];
  Term theirs = term_substitute(other.source, key, twin), apart = NULL;
  if (key->sort->kind != SORT_INT || theirs->op != other.source->op ||
      !SIDE_CONDITION(interpolation_in_a_field, value.source->sort->field) ||
      !SIDE_CONDITION(interpolation_of_one_length,
                      !term_mentions(length, key) &&
                          (theirs->op != OP_POLY || theirs->args[1] == length)))
    return false;
  if (theirs->op == OP_POLY)
    apart = term_implies(term_equal(value.source->args[2], theirs->args[2]), term_equal(key, twin));
  else
    apart = term_not(term_in_domain(theirs->args[1], length));
  Term both = term_and(value.when, term_substitute(other.when, key, twin));
  return SIDE_CONDITION(interpolation_at_few_points,
                        context_proves(reading->context,
                                       term_implies(value.when, term_in_domain(key, length)),
                                       reading->effort)) &&
         SIDE_CONDITION(
             interpolation_at_distinct_points,
             context_proves(reading->context, term_implies(both, apart), reading->effort));
}

static bool reads_no_entry_twice(const Reading *reading, Branch a, Branch b) {
  if (a.source->count ? !b.source->count || a.source->args[0] != b.source->args[0]
                      : a.source != b.source)
    return true;
  if (a.source->op == OP_POLY) return leaves_independent(reading, a, b);
  if (b.source->op == OP_POLY) return leaves_independent(reading, b, a);
  Term key = reading->key, twin = term_variable(key->sort, "twin");
  Term clash = term_and(a.when, term_substitute(b.when, key, twin));
  if (a.source->count)
    clash = term_and(clash,
                     term_equal(a.source->args[1], term_substitute(b.source->args[1], key, twin)));
  return context_proves(reading->context, term_implies(clash, term_equal(key, twin)),
                        reading->effort);
}

// Positions. The cells x are each uniform over a whole sort, or tables.
//   each entry of t(x) is a bijection of one cell or one entry of x, and no two of the same
//   which one it is does not depend on x
//   ---------------------------------------------------------------------------------------
//   t(x) is uniform and independent at each position
const char *positions_check(const Context *context, Tape from, Term table, Effort effort) {
  Reading reading = {context, from, tape_values(context->store, from),
                     term_variable(table->sort->parts[0], "position"), .effort = effort};
  EACH (i, from)
    if (!SIDE_CONDITION(positions_of_whole_cells,
                        cell_is_table(from.items[i]) || cell_is_full(from.items[i])))
      return "a cell is not drawn from all of its type";
  if (!read_branches(&reading, context->store->yes, term_select(table, reading.key)))
    return "the map may not be one-to-one at each position";
  EACH (i, reading.branches)
    for (size_t j = 0; j <= i; j++)
      if (!SIDE_CONDITION(
              positions_are_apart,
              reads_no_entry_twice(&reading, reading.branches.items[i], reading.branches.items[j])))
        return "the map may use one position twice";
  return NULL;
}
