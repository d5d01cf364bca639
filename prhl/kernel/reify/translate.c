// Each claim is proved in a store of its own, so what a theorem says is copied from store to store.
#define INSIDE_KERNEL
#include "prhl/kernel/reify/total.h"

static Sort translate_sort(Translation *translation, Sort sort) {
  Store *store = translation->to->store;
  Sort *parts = NEW_ARRAY(&store->arena, Sort, sort->count);
  EACH (i, *sort) parts[i] = translate_sort(translation, sort->parts[i]);
  switch (sort->kind) {
  case SORT_BOOL: return store->boolean;
  case SORT_INT: return store->integer;
  case SORT_REAL: return store->real;
  case SORT_BITS: return sort_bits(term_translate(translation, sort->size));
  case SORT_MODULAR: return sort_modular(term_translate(translation, sort->size), false);
  case SORT_GALOIS: return sort_galois(term_translate(translation, sort->degree));
  case SORT_ABSTRACT: return sort_abstract(store, sort->name, sort->size->origin);
  case SORT_TUPLE: return sort_tuple(store, sort->count, parts);
  case SORT_SET: return sort_set(parts[0]);
  case SORT_TABLE: return sort_table(parts[0], parts[1]);
  }
  store_give_up(store, false, "a sort cannot be copied");
}

static Number translate_number(Store *store, Number number) {
  if (!number) return NULL;
  return weight_divide(store->real, number_from_integer(store, mpq_numref(number->value)),
                       number_from_integer(store, mpq_denref(number->value)));
}

// The leaf of `theirs` that stands where the variable does in `ours`, or NULL.
static Term leaf_like(Term variable, Term ours, Term theirs) {
  Term found = ours == variable ? theirs : NULL;
  for (size_t i = 0; i < ours->count && !found; i++)
    found = leaf_like(variable, ours->args[i], theirs->args[i]);
  return found;
}

static Term translate_variable(Translation *translation, Term variable) {
  const Signature *from = translation->from;
  Store *store = translation->to->store;
  EACH (i, from->program->params)
    if (from->params[i] == variable) return translation->to->params[i];
  EACH (i, from->made) {
    SharedSymbol symbol = from->made.items[i];
    if (leaf_like(variable, symbol.variables, symbol.variables))
      return leaf_like(variable, symbol.variables,
                       symbol.make(translation->to, symbol.declaration));
  }
  const Total *total = total_with_budget(from, variable);
  if (total) {
    Term inputs = term_translate(translation, total->inputs),
         amount = term_translate(translation, total->amount);
    amount = term_substitute(amount, inputs, signature_inputs(translation->to, total->oracle));
    return signature_total(translation->to, total->oracle, amount).budget;
  }
  if (!(variable->has & HAS_VARIABLE)) // the size of an abstract type
    return sort_card(signature_sort(translation->to, variable->origin));
  Sort sort = translate_sort(translation, variable->sort);
  if (variable == variable->sort->some) return sort->some;
  return term_bounded(sort, arena_format(&store->arena, "%s", variable->name), variable->origin,
                      translate_number(store, variable->floor), false);
}

static Term translate_node(Translation *translation, Term term) {
  Store *store = translation->to->store;
  Term *args = NEW_ARRAY(&store->arena, Term, term->count);
  Number *weights = NEW_ARRAY(&store->arena, Number, term->count);
  EACH (i, *term) {
    args[i] = term_translate(translation, term->args[i]);
    if (term->weights) weights[i] = translate_number(store, term->weights[i]);
  }
  struct TermNode like = *term;
  like.sort = translate_sort(translation, term->sort);
  like.weights = weights;
  like.constant = translate_number(store, term->constant);
  if (term_is_constant(term)) return term_constant(like.sort, like.constant);
  if (term->op == OP_TUPLE) return term_tuple(store, term->count, args);
  if (term->op == OP_FORALL) return term_forall(args[0], args[1]);
  if (term->op == OP_SLICE) return term_slice(args[0], args[1], like.sort->size);
  return term_rebuild(&like, args);
}

Term term_translate(Translation *translation, Term term) {
  Term copy = map_get(&translation->done, &term, sizeof term);
  if (copy) return copy;
  copy = term->op == OP_VARIABLE ? translate_variable(translation, term)
                                 : translate_node(translation, term);
  *(Term *)map_slot(&translation->to->store->arena, &translation->done, &term, sizeof term) = copy;
  return copy;
}
