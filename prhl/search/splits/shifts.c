// An equation becomes a gap: a polynomial in the left cells and the unknown shifts, which is to be
// 0. A cell that is only ever added is a mask, and its shift may be any function of the other
// cells, so it is found by elimination. The other shifts read no cell, and come from comparing
// coefficients in the gaps that no mask can close.
#include "prhl/search/splits/shifts.h"

struct Shifter {
  Store *store;
  Term cells[2], shifts, moved; // tuples; the last has the right cells in terms of the others
  Term masks, deep;             // tuples that divide the unknown shifts between them
  Term wishes;
  Map is_mask, gaps, narrowed; // the last is by gap and values of the deep shifts
};

// A gap in which the unknown has weight 1.
typedef struct {
  Term unknown, gap;
} Pivot;

typedef VECTOR(Pivot) Pivots;

static Term gap_of(Shifter *shifter, Term formula) {
  Term *slot = (Term *)map_slot(&shifter->store->arena, &shifter->gaps, &formula, sizeof formula);
  if (!*slot)
    *slot = term_substitute(formula->op == OP_ZERO ? formula->args[0] : term_not(formula),
                            shifter->cells[1], shifter->moved);
  return *slot;
}

static bool is_only_added(Shifter *shifter, Term unknown) {
  EACH (i, *shifter->wishes) {
    Term gap = gap_of(shifter, shifter->wishes->args[i]);
    store_spend(shifter->store, summand_count(gap));
    for (size_t j = 0; j < summand_count(gap); j++)
      if (summand_at(gap, j).term != unknown && term_mentions(summand_at(gap, j).term, unknown))
        return false;
  }
  return true;
}

Shifter *shifter_new(const GoalView *goal, Term wishes) {
  Store *store = context_store(goal->context);
  Arena *arena = &store->arena;
  Shifter *shifter = NEW(arena, Shifter);
  *shifter = (Shifter){store,
                       {tape_values(store, goal->tapes[0]), tape_values(store, goal->tapes[1])},
                       .wishes = wishes};
  if (shifter->cells[0]->sort != shifter->cells[1]->sort) return NULL;
  Terms shifts = {0}, moved = {0}, masks = {0}, deep = {0};
  EACH (i, goal->tapes[0]) {
    Term cell = goal->tapes[0].items[i].value;
    bool moves = sort_is_ring(cell->sort) && cell_is_full(goal->tapes[0].items[i]);
    PUSH(arena, shifts, moves ? term_variable(cell->sort, "shift") : term_zero(cell->sort));
    PUSH(arena, moved, moves ? term_add(cell, shifts.items[i]) : cell);
  }
  shifter->shifts = TUPLE_OF(store, shifts);
  shifter->moved = TUPLE_OF(store, moved);
  EACH (i, shifts) {
    if (moved.items[i] == goal->tapes[0].items[i].value) continue;
    bool mask = is_only_added(shifter, shifts.items[i]);
    terms_add(arena, mask ? &masks : &deep, shifts.items[i]);
    if (mask) *map_slot(arena, &shifter->is_mask, &shifts.items[i], sizeof(Term)) = shifter;
  }
  shifter->masks = TUPLE_OF(store, masks);
  shifter->deep = TUPLE_OF(store, deep);
  return shifter;
}

// Takes the pivots' unknowns out of the gap. If a mask is left, the gap becomes a pivot and the
// result is NULL; else that is what is left.
static Term eliminate(Shifter *shifter, Pivots *pivots, Term gap) {
  store_spend(shifter->store, 1 + pivots->count * (1 + gap->count / 8));
  EACH (i, *pivots) {
    Pivot pivot = pivots->items[i];
    Number weight = gap == pivot.unknown ? weight_one(gap->sort) : NULL;
    for (size_t j = 0; gap->op == OP_SUM && j < gap->count; j++)
      if (gap->args[j] == pivot.unknown) weight = gap->weights[j];
    if (!weight) continue;
    Sum sum = sum_begin(gap->sort);
    sum_add(&sum, weight_one(gap->sort), gap);
    sum_add(&sum, weight_negate(gap->sort, weight), pivot.gap);
    gap = sum_end(&sum);
  }
  for (size_t i = summand_count(gap); i-- > 0;) {
    Summand part = summand_at(gap, i);
    Number scale = map_get(&shifter->is_mask, &part.term, sizeof(Term))
                       ? weight_divide(gap->sort, weight_one(gap->sort), part.weight)
                       : NULL;
    if (!scale) continue;
    PUSH(&shifter->store->arena, *pivots, (Pivot){part.term, term_scale(scale, gap)});
    return NULL;
  }
  return gap;
}

// Appends the coefficients of the gap as a polynomial in the cells.
static void add_coefficients(const Shifter *shifter, Term gap, Terms *found) {
  Arena *arena = &shifter->store->arena;
  Terms atoms = {0};
  term_atoms(arena, gap, &atoms);
  EACH (i, atoms) {
    if (!term_mentions(atoms.items[i], shifter->cells[0])) continue;
    Term times = NULL;
    term_split(gap, atoms.items[i], &times, &gap);
    add_coefficients(shifter, times, found);
  }
  if (!term_is_zero(gap)) terms_add(arena, found, gap);
}

static Term zeros_for(Term unknowns) { return term_zero(unknowns->sort); }

// Solves one of the equations for a deep shift, and puts that in all. False if none is linear.
static bool solve_one(const Shifter *shifter, Term *equations, Term *values) {
  EACH (i, **equations) {
    Term equation = (*equations)->args[i];
    for (size_t j = 0; !term_is_zero(equation) && j < shifter->deep->count; j++) {
      Term unknown = shifter->deep->args[j], times = NULL, rest = NULL;
      if (!term_mentions(equation, unknown) || !term_linear(equation, unknown, &times, &rest) ||
          !term_is_constant(times))
        continue;
      Number scale = weight_divide(rest->sort, weight_one(rest->sort), times->constant);
      if (!scale) continue;
      Term both = term_substitute(term_pair(*equations, *values), unknown,
                                  term_negate(term_scale(scale, rest)));
      *equations = both->args[0];
      *values = both->args[1];
      return true;
    }
  }
  return false;
}

static Term deep_values(Shifter *shifter, Term needs) {
  Pivots pivots = {0};
  Terms coefficients = {0};
  EACH (i, *needs) {
    Term rest = eliminate(shifter, &pivots, gap_of(shifter, needs->args[i]));
    if (rest) add_coefficients(shifter, rest, &coefficients);
  }
  Term equations = TUPLE_OF(shifter->store, coefficients), values = shifter->deep;
  for (size_t i = 0; i < shifter->deep->count && solve_one(shifter, &equations, &values);) i++;
  return term_substitute(values, shifter->deep, zeros_for(shifter->deep));
}

// Whether the formula can be made to hold along with the pivots, which it may then join.
static bool admit(Shifter *shifter, Pivots *pivots, Term values, Term formula) {
  Term key[] = {formula, values};
  Term *slot = (Term *)map_slot(&shifter->store->arena, &shifter->narrowed, key, sizeof key);
  if (!*slot) *slot = term_substitute(gap_of(shifter, formula), shifter->deep, values);
  Term rest = eliminate(shifter, pivots, *slot);
  return !rest || term_is_zero(rest);
}

static Bijection map_of(const Shifter *shifter, Pivots pivots, Term values) {
  Arena *arena = &shifter->store->arena;
  Term masks = zeros_for(shifter->masks);
  for (size_t i = pivots.count; i-- > 0;) {
    size_t at = 0;
    while (shifter->masks->args[at] != pivots.items[i].unknown) at++;
    masks = term_with_part(
        masks, at, term_negate(term_substitute(pivots.items[i].gap, shifter->masks, masks)));
  }
  Term shifts = term_substitute(shifter->shifts, term_pair(shifter->masks, shifter->deep),
                                term_pair(masks, values));
  Terms image = {0}, back = {0};
  EACH (i, *shifts) {
    Term left = shifter->cells[0]->args[i], right = shifter->cells[1]->args[i];
    bool moves = shifter->moved->args[i] != left;
    PUSH(arena, image, moves ? term_add(left, shifts->args[i]) : left);
    PUSH(arena, back, moves ? term_subtract(right, shifts->args[i]) : right);
  }
  Term preimage = TUPLE_OF(shifter->store, back);
  return (Bijection){shifter->cells[0], shifter->cells[1], TUPLE_OF(shifter->store, image),
                     term_substitute(preimage, shifter->cells[0], preimage)};
}

Term shifter_solve(Shifter *shifter, Term needs, Bijection *map) {
  Arena *arena = &shifter->store->arena;
  Term values = deep_values(shifter, needs), wishes = shifter->wishes;
  Pivots pivots = {0};
  Terms met = {0};
  size_t start = 0;
  EACH (i, *needs) {
    if (!admit(shifter, &pivots, values, needs->args[i])) return NULL;
    PUSH(arena, met, needs->args[i]);
  }
  // The next cases need the wishes that follow the last need.
  EACH (i, *wishes)
    if (needs->count && wishes->args[i] == needs->args[needs->count - 1]) start = i;
  EACH (i, *wishes) {
    Term wish = wishes->args[(start + i) % wishes->count];
    if (admit(shifter, &pivots, values, wish)) PUSH(arena, met, wish);
  }
  *map = map_of(shifter, pivots, values);
  return TUPLE_OF(shifter->store, met);
}
