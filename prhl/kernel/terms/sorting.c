// Search may hand any term to any constructor, so each new node is checked once.
#define INSIDE_KERNEL
#include "prhl/kernel/terms/term.h"

static bool operands_are(Term node, size_t first, Sort sort) {
  for (size_t i = first; i < node->count; i++)
    if (node->args[i]->sort != sort) return false;
  return true;
}

static bool is_polynomial(Term node) {
  bool sum = node->op == OP_SUM, fractions = sum && node->sort->kind == SORT_REAL;
  EACH (i, *node)
    if ((!fractions && !node->weights[i]->whole) || (!sum && node->weights[i]->sign <= 0))
      return false;
  return sort_is_ring(node->sort) && operands_are(node, 0, node->sort) &&
         (!sum || fractions || node->constant->whole);
}

static bool are_strings(Term node, size_t count) {
  for (size_t i = 0; i < count; i++)
    if (node->args[i]->sort->kind != SORT_BITS) return false;
  return true;
}

// Of an ITERATE or a MEMBERS, whose rows have this sort.
static bool is_column(Term node, Sort row) {
  long column = 0;
  return node->args[2]->sort == node->sort->store->integer &&
         term_to_long(node->args[2], &column) && row->kind == SORT_TUPLE && column >= 0 &&
         (size_t)column < row->count && node->sort->kind == SORT_TABLE &&
         node->sort == sort_table(row->store->integer, row->parts[column]);
}

static bool is_iteration(Term node) {
  Store *store = term_store(node);
  Sort state = node->args[1]->sort;
  return is_column(node, state) &&
         node->args[0]->sort ==
             sort_table(sort_tuple(store, 2, (Sort[]){store->integer, state}), state);
}

bool term_is_well_sorted(Term node) {
  Store *store = term_store(node);
  Sort sort = node->sort, first = node->count ? node->args[0]->sort : NULL;
  const Term *args = node->args;
  EACH (i, *node)
    if (term_store(args[i]) != store) return false;
  if (!first) return node->op == OP_TUPLE || is_polynomial(node);
  switch (node->op) {
  case OP_SUM:
  case OP_PRODUCT: return is_polynomial(node);
  case OP_AND: return operands_are(node, 0, store->boolean);
  case OP_IF: return first == store->boolean && operands_are(node, 1, sort);
  case OP_ZERO: return sort_is_ring(first);
  case OP_NONNEGATIVE: return sort_is_ordered(first);
  case OP_SAME: return first == args[1]->sort;
  case OP_FORALL: return operands_are(node, 1, store->boolean);
  case OP_TUPLE:
  case OP_CAST: return true;
  case OP_SELECT: return sort_is_table(first);
  case OP_INVERSE: return sort_is_ring(sort) && !sort_is_bitwise(sort);
  case OP_QUOTIENT: return operands_are(node, 0, store->integer);
  case OP_POWER:
    return sort_is_ring(sort) && !sort_is_bitwise(sort) && args[1]->sort == store->integer;
  case OP_CONCAT: return are_strings(node, node->count);
  case OP_SLICE:
  case OP_WINDOW: return are_strings(node, 1) && args[1]->sort == store->integer;
  case OP_STORE:
    return sort_is_table(sort) && args[1]->sort == sort->parts[0] &&
           args[2]->sort == sort->parts[1];
  // A set is finite, and so starts empty.
  case OP_FILL: return sort->kind == SORT_SET ? term_is_false(args[0]) : first == sort->parts[1];
  case OP_LAMBDA: return sort == sort_table(first, args[1]->sort);
  case OP_CLIP:
    return sort == first && sort->kind == SORT_TABLE &&
           (args[1]->sort == sort_set(sort->parts[0]) ||
            (args[1]->sort == store->integer && sort->parts[0] == store->integer));
  case OP_NATURAL: return first == store->integer;
  case OP_ITERATE: return is_iteration(node);
  case OP_FIRST:
    return first == sort_table(store->integer, store->boolean) &&
           operands_are(node, 1, store->integer);
  case OP_MEMBERS:
    return first->kind == SORT_SET &&
           is_column(node, term_flatten(term_zero(first->parts[0]))->sort);
  case OP_POLY:
    return sort_is_finite_ring(sort) && first == sort_table(store->integer, sort) &&
           args[1]->sort == store->integer && args[2]->sort == sort;
  case OP_UNION:
  case OP_MINUS: return sort->kind == SORT_SET && operands_are(node, 0, sort);
  case OP_CARD: return first->kind == SORT_SET;
  default: return false;
  }
}
