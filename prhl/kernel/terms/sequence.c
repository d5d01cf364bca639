// What lists and loops are made of: lengths, tables cut to a domain, and sequences of states.
#define INSIDE_KERNEL
#include "prhl/kernel/terms/term.h"

// A state this many rounds after a simpler one is written out.
enum { UNFOLDED_ROUNDS = 8 };

Term term_natural(Term a) {
  if (surely_nonnegative(a)) return a;
  if (surely_nonnegative(term_negate(a))) return term_zero(a->sort);
  if (a->op == OP_IF)
    return term_if(a->args[0], term_natural(a->args[1]), term_natural(a->args[2]));
  return TERM_NODE(OP_NATURAL, a->sort, a);
}

Term term_in_domain(Term key, Term domain) {
  if (domain->sort->kind == SORT_SET) return term_select(domain, key);
  return term_and(term_nonnegative(key), term_below(key, domain));
}

Term term_clip(Term table, Term domain) {
  if (table->op == OP_CLIP && table->args[1] == domain) return table;
  if (table->op != OP_TUPLE) return TERM_NODE(OP_CLIP, table->sort, table, domain);
  Term *parts = NEW_ARRAY(&term_store(table)->arena, Term, table->count);
  EACH (i, *table) parts[i] = term_clip(table->args[i], domain);
  return term_tuple(term_store(table), table->count, parts);
}

// One table from the ints for each part of the tuple sort.
static Term columns(Op op, Sort row, Term first, Term second) {
  Store *store = row->store;
  Term *parts = NEW_ARRAY(&store->arena, Term, row->count);
  EACH (i, *row)
    parts[i] = TERM_NODE(op, sort_table(store->integer, row->parts[i]), first, second,
                         term_number(store->integer, (long)i));
  return term_tuple(store, row->count, parts);
}

Term term_iterate(Term step, Term start) { return columns(OP_ITERATE, start->sort, step, start); }

Term term_members(Term set, Term order) {
  Term shape = term_zero(set->sort->parts[0]);
  const Term *next = columns(OP_MEMBERS, term_flatten(shape)->sort, set, order)->args;
  return term_with_leaves(shape, &next);
}

static size_t column_of(Term table) { return (size_t)table->args[2]->constant->small; }

// The column after one more round than `rounds`, which is at least 0.
static Term state_after(Term states, Term rounds) {
  Term before = term_select(term_iterate(states->args[0], states->args[1]), rounds);
  return term_select(states->args[0]->args[column_of(states)], term_pair(rounds, before));
}

Term term_state_at(Term states, Term rounds) {
  Term fewer = term_subtract(rounds, term_one(rounds->sort));
  if (surely_nonnegative(term_negate(rounds))) return states->args[1]->args[column_of(states)];
  long last = rounds->op == OP_SUM && rounds->constant->fits ? rounds->constant->small : 0;
  if (last > 0 && last <= UNFOLDED_ROUNDS && surely_nonnegative(fewer))
    return state_after(states, fewer);
  return TERM_NODE(OP_SELECT, states->sort->parts[1], states, rounds);
}

Term term_first(Term test, Term limit) {
  Term zero = term_zero(limit->sort), at_once = term_select(test, zero);
  if (term_is_true(at_once) || limit == zero) return zero;
  if (test->op == OP_FILL) return term_if(at_once, zero, limit);
  return TERM_NODE(OP_FIRST, limit->sort, test, limit);
}

static Term about_state(Term lookup) {
  Term states = lookup->args[0], rounds = lookup->args[1];
  Term fewer = term_subtract(rounds, term_one(rounds->sort));
  Term start = states->args[1]->args[column_of(states)];
  return term_and(
      term_or(term_nonnegative(fewer), term_equal(lookup, start)),
      term_implies(term_nonnegative(fewer), term_equal(lookup, state_after(states, fewer))));
}

static Term about_first(Term first) {
  Term test = first->args[0], limit = first->args[1], at = term_variable(first->sort, "round");
  Term endless = term_not(term_nonnegative(limit));
  Term found = term_and(term_and(term_nonnegative(first), term_select(test, first)),
                        term_or(endless, term_below(first, limit)));
  Term earlier = term_and(term_nonnegative(at),
                          term_or(term_below(at, first), term_not(term_nonnegative(first))));
  Term zero = term_zero(first->sort);
  Term at_once = term_implies(term_select(test, zero), term_equal(first, zero));
  return term_and(term_and(term_or(term_equal(first, limit), found), at_once),
                  term_for_those(at, earlier, term_not(term_select(test, at))));
}

static Term about_members(Term column) {
  Sort integer = term_store(column)->integer;
  Term set = column->args[0], members = term_members(set, column->args[1]), size = term_card(set);
  Term i = term_variable(integer, "i"), j = term_variable(integer, "j");
  Term x = term_variable(set->sort->parts[0], "member"), at_i = term_select(members, i);
  Term listed = term_exists(i, term_and(term_in_domain(i, size), term_equal(at_i, x)));
  Term twice =
      term_and(term_and(term_nonnegative(i), term_and(term_below(i, j), term_below(j, size))),
               term_equal(at_i, term_select(members, j)));
  return term_and(term_and(term_for_those(i, term_in_domain(i, size), term_select(set, at_i)),
                           term_for_those(x, term_select(set, x), listed)),
                  term_forall(term_pair(i, j), term_not(twice)));
}

Term term_meaning(Term term) {
  bool state = term->op == OP_SELECT && term->args[0]->op == OP_ITERATE;
  if (!state && term->op != OP_FIRST && term->op != OP_MEMBERS) return term_store(term)->yes;
  Term meaning = *store_result(OP_FIRST, term, NULL, NULL);
  if (!meaning)
    meaning = state                  ? about_state(term)
              : term->op == OP_FIRST ? about_first(term)
                                     : about_members(term);
  return *store_result(OP_FIRST, term, NULL, NULL) = meaning;
}
