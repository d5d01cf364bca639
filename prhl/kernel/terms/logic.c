// Connectives, conditionals and quantifiers in normal form.
#define INSIDE_KERNEL
#include "prhl/kernel/terms/term.h"

#include <stdlib.h>

Term term_not(Term a) {
  Store *store = term_store(a);
  if (!a->notes->denial) return a->notes->denial = term_add(a, store->yes);
  store_spend(store, 4);
  return a->notes->denial;
}

Term term_negated(Term a) {
  return a->op == OP_SUM && a->count == 1 && a->sort->kind == SORT_BOOL ? a->args[0] : NULL;
}

static int by_id(const void *a, const void *b) {
  uint32_t left = (*(const Term *)a)->id, right = (*(const Term *)b)->id;
  return (left > right) - (left < right);
}

static bool holds(const Terms *sorted, Term term) {
  size_t low = 0, high = sorted->count;
  while (low < high) {
    size_t middle = (low + high) / 2;
    if (sorted->items[middle]->id < term->id)
      low = middle + 1;
    else
      high = middle;
  }
  return low < sorted->count && sorted->items[low] == term;
}

// `not (a and b)` beside the other conjuncts: true beside `not a`, and `not b` beside a.
static Term shorten_clause(const Terms *others, Term conjunct) {
  Store *store = term_store(conjunct);
  Term clause = term_negated(conjunct);
  if (!clause || clause->op != OP_AND) return conjunct;
  Terms open = {0};
  EACH (i, *clause) {
    if (holds(others, term_not(clause->args[i]))) return store->yes;
    if (!holds(others, clause->args[i])) PUSH(&store->scratch, open, clause->args[i]);
  }
  return open.count == clause->count ? conjunct : term_not(term_all(store, open.count, open.items));
}

static Term conjoin_sorted(Store *store, Terms *parts) {
  EACH (i, *parts) {
    Term part = parts->items[i];
    if (part == store->no) return part;
    bool negative = part->op == OP_SUM && part->constant->sign;
    if (negative && holds(parts, term_not(part))) return store->no;
  }
  if (parts->count <= 1) return parts->count ? parts->items[0] : store->yes;
  EACH (i, *parts) {
    Term shorter = shorten_clause(parts, parts->items[i]);
    if (shorter == parts->items[i]) continue;
    parts->items[i] = shorter;
    return term_all(store, parts->count, parts->items);
  }
  return term_intern(OP_AND, store->boolean, parts->count, parts->items, NULL, NULL);
}

Term term_all(Store *store, size_t count, const Term *parts) {
  ArenaMark mark = arena_mark(&store->scratch);
  Terms flat = {0};
  for (size_t i = 0; i < count; i++)
    for (size_t j = 0; parts[i] != store->yes && j < conjunct_count(parts[i]); j++)
      PUSH(&store->scratch, flat, conjunct_at(parts[i], j));
  if (flat.count) qsort(flat.items, flat.count, sizeof(Term), by_id);
  size_t kept = 0;
  EACH (i, flat)
    if (!kept || flat.items[kept - 1] != flat.items[i]) flat.items[kept++] = flat.items[i];
  flat.count = kept;
  Term result = conjoin_sorted(store, &flat);
  arena_rewind(&store->scratch, mark);
  return result;
}

Term term_and(Term a, Term b) {
  if (term_is_true(a) || term_is_true(b)) return term_is_true(a) ? b : a;
  return term_all(term_store(a), 2, (Term[]){a, b});
}

Term term_or(Term a, Term b) { return term_not(term_and(term_not(a), term_not(b))); }

Term term_implies(Term a, Term b) { return term_not(term_and(a, term_not(b))); }

Term term_indicator(Sort sort, Term condition) {
  return term_if(condition, term_one(sort), term_zero(sort));
}

// The summands that two terms share, so that a mask in both branches stays a mask.
static Term common_part(Term a, Term b) {
  Sum sum = sum_begin(a->sort);
  size_t rows = a->op == OP_SUM ? a->count : 1, columns = b->op == OP_SUM ? b->count : 1;
  for (size_t i = 0, j = 0; i < rows && j < columns;) {
    Summand x = summand_at(a, i), y = summand_at(b, j);
    if (x.term == y.term && x.weight == y.weight) sum_add(&sum, x.weight, x.term);
    i += x.term->id <= y.term->id;
    j += y.term->id <= x.term->id;
  }
  return sum_end(&sum);
}

static Term if_by_parts(Term condition, Term then, Term otherwise) {
  Store *store = term_store(then);
  Term shape = then->op == OP_TUPLE || then->op == OP_CONCAT ? then : otherwise;
  ArenaMark mark = arena_mark(&store->scratch);
  Term *parts = NEW_ARRAY(&store->scratch, Term, shape->count);
  Term at = term_zero(store->integer);
  EACH (i, *shape) {
    if (shape->op == OP_TUPLE) {
      parts[i] = term_if(condition, then->args[i], otherwise->args[i]);
      continue;
    }
    Term width = shape->args[i]->sort->size;
    parts[i] = term_if(condition, term_slice(then, at, width), term_slice(otherwise, at, width));
    at = term_add(at, width);
  }
  Term result = term_rebuild(shape, parts);
  arena_rewind(&store->scratch, mark);
  return result;
}

static Term if_booleans(Term condition, Term then, Term otherwise) {
  if (then == term_not(otherwise)) return term_add(condition, otherwise);
  return term_and(term_implies(condition, then), term_or(condition, otherwise));
}

Term term_if(Term condition, Term then, Term otherwise) {
  Sort sort = then->sort;
  if (sort != otherwise->sort) store_give_up(sort->store, false, "two branches differ in sort");
  if (term_is_true(condition) || then == otherwise) return then;
  if (term_is_false(condition)) return otherwise;
  if (condition->op == OP_SUM && condition->constant->sign)
    return term_if(term_not(condition), otherwise, then);
  if (then->op == OP_TUPLE || then->op == OP_CONCAT || otherwise->op == OP_CONCAT)
    return if_by_parts(condition, then, otherwise);
  if (sort->kind == SORT_REAL) { // so that weights are polynomials in indicators
    Term indicator = TERM_NODE(OP_IF, sort, condition, term_one(sort), term_zero(sort));
    return term_add(otherwise, term_multiply(indicator, term_subtract(then, otherwise)));
  }
  if (then->op == OP_IF && then->args[0] == condition)
    return term_if(condition, then->args[1], otherwise);
  if (otherwise->op == OP_IF && otherwise->args[0] == condition)
    return term_if(condition, then, otherwise->args[2]);
  bool constant = term_is_constant(then) || term_is_constant(otherwise);
  if (sort->kind == SORT_BOOL && constant) {
    if (term_is_constant(then))
      return term_is_true(then) ? term_or(condition, otherwise)
                                : term_and(term_not(condition), otherwise);
    return term_is_true(otherwise) ? term_implies(condition, then) : term_and(condition, then);
  }
  if (sort_is_ring(sort) && !constant) {
    Term common = common_part(then, otherwise);
    if (!term_is_zero(common))
      return term_add(common, term_if(condition, term_subtract(then, common),
                                      term_subtract(otherwise, common)));
  }
  if (sort->kind == SORT_BOOL) return if_booleans(condition, then, otherwise);
  return TERM_NODE(OP_IF, sort, condition, then, otherwise);
}
