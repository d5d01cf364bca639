// Sets and tables. Lookups are pushed down until they reach a table about which nothing is known.
#define INSIDE_KERNEL
#include "prhl/kernel/terms/term.h"

static Term select_once(Term table, Term key) {
  const Term *args = table->args;
  switch (table->op) {
  case OP_FILL: return args[0];
  case OP_STORE: {
    Term hit = term_equal(args[1], key);
    return term_is_true(hit) ? args[2] : term_if(hit, args[2], term_select(args[0], key));
  }
  case OP_IF: return term_if(args[0], term_select(args[1], key), term_select(args[2], key));
  case OP_LAMBDA: return term_substitute(args[1], args[0], key);
  case OP_CLIP:
    return term_if(term_in_domain(key, args[1]), term_select(args[0], key),
                   term_zero(table->sort->parts[1]));
  case OP_ITERATE:
    if (key->sort != table->sort->parts[0])
      store_give_up(term_store(key), false, "a key is ill-sorted");
    return term_state_at(table, key);
  case OP_UNION: return term_or(term_select(args[0], key), term_select(args[1], key));
  case OP_MINUS: return term_and(term_select(args[0], key), term_not(term_select(args[1], key)));
  case OP_TUPLE: {
    Term *parts = NEW_ARRAY(&term_store(key)->arena, Term, table->count);
    EACH (i, *table) parts[i] = term_select(args[i], key);
    return term_tuple(term_store(key), table->count, parts);
  }
  default:
    if (table->sort->parts[0] != key->sort)
      store_give_up(term_store(key), false, "a key is ill-sorted");
    return TERM_NODE(OP_SELECT, table->sort->parts[1], table, key);
  }
}

Term term_select(Term table, Term key) {
  if (table->op == OP_VARIABLE) return select_once(table, key);
  Term result = *store_result(OP_SELECT, table, key, NULL);
  if (result) return result;
  result = select_once(table, key);
  return *store_result(OP_SELECT, table, key, NULL) = result;
}

Term term_update(Term table, Term key, Term value) {
  Store *store = term_store(key);
  if (table->op == OP_TUPLE) {
    Term *parts = NEW_ARRAY(&store->arena, Term, table->count);
    EACH (i, *table) parts[i] = term_update(table->args[i], key, value->args[i]);
    return term_tuple(store, table->count, parts);
  }
  if (table->op == OP_STORE && table->args[1] == key) table = table->args[0];
  if (value->op == OP_SELECT && value->args[0] == table && value->args[1] == key) return table;
  return TERM_NODE(OP_STORE, table->sort, table, key, value);
}

Term term_fill(Sort key, Term value) {
  Store *store = key->store;
  if (value->op != OP_TUPLE) return TERM_NODE(OP_FILL, sort_table(key, value->sort), value);
  Term *parts = NEW_ARRAY(&store->arena, Term, value->count);
  EACH (i, *value) parts[i] = term_fill(key, value->args[i]);
  return term_tuple(store, value->count, parts);
}

// Whether the set is written out, as `{a, b}` is.
static bool is_listed(Term set) {
  while (set->op == OP_STORE && term_is_true(set->args[2])) set = set->args[0];
  return set->op == OP_FILL;
}

static Term update_each(Term set, Term listed, Term member) {
  if (listed->op == OP_FILL) return set;
  return term_update(update_each(set, listed->args[0], member), listed->args[1], member);
}

Term term_union(Term a, Term b) {
  if (is_listed(b)) return update_each(a, b, term_store(a)->yes);
  if (is_listed(a)) return update_each(b, a, term_store(a)->yes);
  return a == b ? a : TERM_NODE(OP_UNION, a->sort, a, b);
}

Term term_minus(Term a, Term b) {
  if (is_listed(b)) return update_each(a, b, term_store(a)->no);
  return TERM_NODE(OP_MINUS, a->sort, a, b);
}

static Term card_once(Term set) {
  Sort integer = term_store(set)->integer;
  const Term *args = set->args;
  switch (set->op) {
  case OP_FILL: return term_zero(integer);
  case OP_IF: return term_if(args[0], term_card(args[1]), term_card(args[2]));
  case OP_STORE: {
    Term after = term_indicator(integer, args[2]);
    Term change =
        term_if(term_select(args[0], args[1]), term_subtract(after, term_one(integer)), after);
    return term_add(term_card(args[0]), change);
  }
  default: return TERM_NODE(OP_CARD, integer, set);
  }
}

Term term_card(Term set) {
  if (set->sort->kind != SORT_SET) store_give_up(term_store(set), false, "only a set has a size");
  Term result = *store_result(OP_CARD, set, NULL, NULL);
  if (result) return result;
  result = card_once(set);
  return *store_result(OP_CARD, set, NULL, NULL) = result;
}

bool is_abstract_operation(Term term) {
  if (term->op != OP_SELECT || term->sort->kind != SORT_ABSTRACT) return false;
  Sort key = term->args[1]->sort;
  return key->kind == SORT_TUPLE && key->count == 2 && key->parts[0] == term->sort &&
         key->parts[1] == term->sort;
}
