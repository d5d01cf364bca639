// Recovering cells from terms: whatever can be computed from known values is taken off a known sum.
#include "prhl/search/couplings/change.h"

#include <stdlib.h>

typedef struct {
  Term term, recipe; // equal, over the old cells and over the new
} Known;

typedef struct {
  const Context *context;
  Arena *arena;
  Map recipes; // by term
  Map hidden;  // the terms that read a cell to be recovered
} Deduction;

static void learn(Deduction *deduction, Term term, Term recipe) {
  void **slot = map_slot(deduction->arena, &deduction->recipes, &term, sizeof term);
  if (!*slot) *(Term *)slot = recipe;
}

static bool is_hidden(Deduction *deduction, Term term) {
  const void *mark = map_get(&deduction->hidden, &term, sizeof term);
  if (mark) return mark == deduction;
  bool hidden = false;
  for (size_t i = 0; i < term->count && !hidden; i++) hidden = is_hidden(deduction, term->args[i]);
  *map_slot(deduction->arena, &deduction->hidden, &term, sizeof term) =
      hidden ? (void *)deduction : (void *)deduction->arena;
  return hidden;
}

static Term recipe_of(Deduction *deduction, Term term) {
  Term recipe = map_get(&deduction->recipes, &term, sizeof term);
  if (recipe || !is_hidden(deduction, term)) return recipe ? recipe : term;
  store_spend(term_store(term), 1);
  if (term->op == OP_VARIABLE) return NULL;
  EACH (i, *term)
    if (!recipe_of(deduction, term->args[i])) return NULL;
  Term *args = NEW_ARRAY(deduction->arena, Term, term->count);
  EACH (i, *term) args[i] = recipe_of(deduction, term->args[i]);
  recipe = term_rebuild(term, args);
  learn(deduction, term, recipe);
  return recipe;
}

static Known strip_sum(Deduction *deduction, Known known) {
  Sort sort = known.term->sort;
  Sum parts = sum_begin(sort);
  size_t count = summand_count(known.term);
  for (size_t i = 0; i < count; i++) {
    Summand part = summand_at(known.term, i);
    if (recipe_of(deduction, part.term)) sum_add(&parts, part.weight, part.term);
  }
  Term taken = sum_end(&parts);
  if (term_is_zero(taken)) return known;
  Sum recipes = sum_begin(sort);
  for (size_t i = 0; i < summand_count(taken); i++)
    sum_add(&recipes, summand_at(taken, i).weight, recipe_of(deduction, summand_at(taken, i).term));
  Term recipe = sum_end(&recipes);
  return (Known){term_subtract(known.term, taken), term_subtract(known.recipe, recipe)};
}

static Known strip(Deduction *deduction, Known known) {
  Term term = known.term;
  if (cast_is_bijective(term))
    return (Known){term->args[0], term_cast(term->args[0]->sort, known.recipe)};
  if (term->op != OP_SUM) return known;
  if (summand_count(term) != 1 || sort_is_bitwise(term->sort)) return strip_sum(deduction, known);
  Term weight = term_constant(term->sort, summand_at(term, 0).weight);
  if (!term->count || !context_knows_unit(deduction->context, weight)) return known;
  return (Known){term->args[0], term_multiply(known.recipe, term_inverse(weight))};
}

static int shortest_first(const void *a, const void *b) {
  Term left = ((const Known *)a)->term, right = ((const Known *)b)->term;
  if (left->count != right->count) return left->count < right->count ? -1 : 1;
  return (left->id > right->id) - (left->id < right->id);
}

// The newest cell that the term adds in, of those in `free`, or NULL.
static Term mask_of(const Map *free, Term term) {
  if (cast_is_bijective(term)) return mask_of(free, term->args[0]);
  if (term->op != OP_SUM) return map_get(free, &term, sizeof term) ? term : NULL;
  Term mask = NULL;
  for (size_t i = term->count; i-- > 0 && !mask;) mask = mask_of(free, term->args[i]);
  return mask;
}

bool change_all(const Context *context, Tape tape, Terms terms, Bijection *map) {
  Store *store = context_store(context);
  Arena *arena = &store->arena;
  Deduction deduction = {.context = context, .arena = arena};
  Map free = {0};
  EACH (i, tape)
    if (cell_is_full(tape.items[i]))
      *map_slot(arena, &free, &tape.items[i].value, sizeof(Term)) = arena;
  Known *rows = NEW_ARRAY(arena, Known, terms.count);
  Terms fresh = {0}, old = {0}, images = {0};
  EACH (i, terms) {
    PUSH(arena, fresh, term_variable(terms.items[i]->sort, "cell"));
    rows[i] = (Known){terms.items[i], fresh.items[i]};
    learn(&deduction, rows[i].term, rows[i].recipe);
  }
  qsort(rows, terms.count, sizeof *rows, shortest_first);
  EACH (i, terms) {
    Term mask = mask_of(&free, rows[i].term);
    if (!mask) return false;
    *map_slot(arena, &free, &mask, sizeof mask) = NULL;
    *map_slot(arena, &deduction.hidden, &mask, sizeof mask) = &deduction;
    PUSH(arena, old, mask);
  }
  for (bool progress = true; progress;) {
    progress = false;
    EACH (i, terms) {
      Known next = strip(&deduction, rows[i]);
      progress |= next.term != rows[i].term;
      rows[i] = next;
      if (!term_is_constant(next.term)) learn(&deduction, next.term, next.recipe);
    }
  }
  EACH (i, old) {
    PUSH(arena, images, recipe_of(&deduction, old.items[i]));
    if (!images.items[i]) return false;
  }
  *map = (Bijection){TUPLE_OF(store, fresh), TUPLE_OF(store, old), TUPLE_OF(store, images),
                     TUPLE_OF(store, terms)};
  return true;
}
