// Solving an equation for one cell.
#include "prhl/search/couplings/change.h"

enum { CHAIN_LIMIT = 4 };

static bool has_two_values(Sort sort) {
  return sort_card(sort) == term_number(sort->store->integer, 2);
}

static Term solve_linear(const Context *context, Term term, Term cell, Term target, Term *pivot) {
  Terms atoms = {0};
  Term atom = NULL, coefficient = NULL, rest = NULL;
  term_atoms(&context_store(context)->arena, term, &atoms);
  EACH (i, atoms) {
    if (!term_mentions(atoms.items[i], cell)) continue;
    if (atom) return NULL;
    atom = atoms.items[i];
  }
  if (!atom || atom == term || !term_linear(term, atom, &coefficient, &rest)) return NULL;
  target = term_subtract(target, rest);
  if (coefficient == term_one(term->sort)) return solve_for(context, atom, cell, target, pivot);
  if (sort_is_bitwise(term->sort)) return NULL;
  if (context_knows_unit(context, coefficient) ||
      (term->sort->field && context_proves(context, term_is_unit(coefficient), EFFORT_QUICK)))
    return solve_for(context, atom, cell, term_multiply(target, term_inverse(coefficient)), pivot);
  if (pivot && !*pivot && term->sort->field) *pivot = term_vanishes(coefficient);
  return NULL;
}

static Term solve_branches(const Context *context, Term term, Term cell, Term target, Term *pivot) {
  const Term *args = term->args;
  if (term_is_constant(args[1]) && term_is_constant(args[2]) && has_two_values(term->sort))
    return solve_for(context, args[0], cell, term_equal(target, args[1]), pivot);
  // Both branches are solved, so a long chain of them is left to be absorbed link by link.
  if (term_mentions(args[0], cell) || (subterms(args[1], OP_IF).count > CHAIN_LIMIT &&
                                       subterms(args[2], OP_IF).count > CHAIN_LIMIT))
    return NULL;
  Term then = solve_for(context_assume(context, args[0]), args[1], cell, target, pivot);
  if (!then) return NULL;
  Term otherwise =
      solve_for(context_assume(context, term_not(args[0])), args[2], cell, target, pivot);
  return otherwise ? term_if(args[0], then, otherwise) : NULL;
}

// A formula that flips with its cell.
static Term solve_formula(const Context *context, Term term, Term cell, Term target) {
  Store *store = context_store(context);
  if (cell->sort != store->boolean) return NULL;
  Term off = term_substitute(term, cell, store->no), on = term_substitute(term, cell, store->yes);
  return context_proves(context, term_add(off, on), EFFORT_QUICK) ? term_add(target, off) : NULL;
}

Term solve_for(const Context *context, Term term, Term cell, Term target, Term *pivot) {
  if (term == cell) return target;
  if (!term->count || !term_mentions(term, cell)) return NULL;
  Term inner = term->args[0];
  switch (term->op) {
  case OP_SUM:
  case OP_PRODUCT: return solve_linear(context, term, cell, target, pivot);
  case OP_IF: return solve_branches(context, term, cell, target, pivot);
  case OP_AND: return solve_formula(context, term, cell, target);
  case OP_CAST:
    if (!cast_is_bijective(term) && term->sort->kind != SORT_INT) return NULL;
    return solve_for(context, inner, cell, term_cast(inner->sort, target), pivot);
  case OP_INVERSE:
    return term->sort->field ? solve_for(context, inner, cell, term_inverse(target), pivot) : NULL;
  case OP_ZERO:
    if (!has_two_values(inner->sort)) return NULL;
    return solve_for(context, inner, cell, term_indicator(inner->sort, term_not(target)), pivot);
  default: return NULL;
  }
}

static void expose(Arena *arena, Term term, Map *seen) {
  void **slot = map_slot(arena, seen, &term, sizeof term);
  if (*slot) return;
  *slot = seen;
  if (term->op != OP_SELECT && !term_is_binder(term))
    EACH (i, *term) expose(arena, term->args[i], seen);
}

Cells exposed_cells(Tape tape, Term term) {
  Store *store = term_store(term);
  ArenaMark mark = arena_mark(&store->scratch);
  Map seen = {0};
  Cells cells = {0};
  expose(&store->scratch, term, &seen);
  store_spend(store, tape.count + seen.count);
  for (size_t i = tape.count; i-- > 0;)
    if (map_get(&seen, &tape.items[i].value, sizeof(Term)))
      PUSH(&store->arena, cells, tape.items[i]);
  arena_rewind(&store->scratch, mark);
  return cells;
}

// Some cell that the term can be solved for, and that `avoid` does not read.
static Term solve_any(const Context *context, Tape tape, Term term, Term target, Term avoid,
                      Term *cell, Term *pivot) {
  Cells cells = exposed_cells(tape, term);
  EACH (i, cells) {
    *cell = cells.items[i].value;
    if (!cell_is_full(cells.items[i]) || cells.items[i].size != sort_card(term->sort) ||
        term_mentions(avoid, *cell))
      continue;
    Term value = solve_for(context, term, *cell, target, pivot);
    if (value) return value;
  }
  return NULL;
}

// Each branch is masked by a cell of its own, so the two swap places by the condition.
static bool change_by_swap(const Context *context, Tape tape, Term term, Term condition, Term fresh,
                           Bijection *map) {
  Store *store = context_store(context);
  Term cells[2] = {NULL, NULL}, values[2];
  for (size_t i = 0; i < 2; i++) {
    values[i] = solve_any(context, tape, term_given(term, condition, !i), fresh, condition,
                          &cells[i], NULL);
    if (!values[i]) return false;
  }
  if (cells[0] == cells[1] || cells[0]->sort != cells[1]->sort) return false;
  Term spare = term_variable(cells[1]->sort, cells[1]->name);
  Term then = term_pair(term_substitute(values[0], cells[1], spare), spare);
  Term otherwise = term_pair(spare, term_substitute(values[1], cells[0], spare));
  *map = (Bijection){TUPLE(store, fresh, spare), term_pair(cells[0], cells[1]),
                     term_if(condition, then, otherwise),
                     term_pair(term, term_if(condition, cells[1], cells[0]))};
  return true;
}

bool change_to_cell(const Context *context, Tape tape, Term term, Bijection *map, Term *pivot) {
  Store *store = context_store(context);
  if (!sort_card(term->sort)) return false;
  Term target = term_variable(term->sort, "cell"), cell = NULL;
  Term value = solve_any(context, tape, term, target, store->no, &cell, pivot);
  if (value) {
    Term fresh = term_variable(term->sort, cell->name);
    *map = (Bijection){TUPLE(store, fresh), TUPLE(store, cell),
                       TUPLE(store, term_substitute(value, target, fresh)), TUPLE(store, term)};
    return true;
  }
  for (size_t i = 0; i < summand_count(term) && sort_is_ring(term->sort); i++) {
    Term atom = summand_at(term, i).term;
    if (atom->op == OP_IF && change_by_swap(context, tape, term, atom->args[0], target, map))
      return true;
  }
  return term->op == OP_IF && !sort_is_ring(term->sort) &&
         change_by_swap(context, tape, term, term->args[0], target, map);
}
