#define INSIDE_KERNEL
#include "prhl/kernel/runs/mass.h"

enum { AVERAGE_LIMIT = 1024 };

// Below, `H |- r R E[w]` is the mass with context H, subject r, relation R and weight w.
struct Mass {
  MassView is;
  uint32_t watermark; // no variable with a greater id occurs in the mass
};

struct Fact {
  const Context *context;
  Term formula;
};

struct Comparison {
  Goal *goal;
  Fact conclusion;
};

const MassView *mass_view(const Mass *mass) { return &mass->is; }
Goal *comparison_goal(const Comparison *comparison) { return comparison->goal; }
Term fact_formula(const Fact *fact) { return fact->formula; }

// A cell that neither the weight nor another domain reads has no bearing on the mean.
static Tape needed_cells(Store *store, Tape tape, Term weight) {
  ArenaMark mark = arena_mark(&store->scratch);
  Tape kept = {0};
  for (size_t before = SIZE_MAX; kept.count != before;) {
    before = kept.count;
    Terms variables = {0};
    Map read = {0};
    term_collect(&store->scratch, term_pair(weight, tape_domains(store, kept)), OP_VARIABLE,
                 &variables);
    EACH (i, variables)
      *map_slot(&store->scratch, &read, &variables.items[i], sizeof(Term)) = store;
    kept = (Tape){0};
    EACH (i, tape) {
      Terms leaves = {0};
      bool needed = false;
      term_leaves(&store->scratch, tape.items[i].value, &leaves);
      EACH (j, leaves) needed |= map_get(&read, &leaves.items[j], sizeof(Term)) != NULL;
      if (needed) PUSH(&store->arena, kept, tape.items[i]);
    }
  }
  arena_rewind(&store->scratch, mark);
  kept.capacity = kept.count;
  return kept;
}

const Mass *mass_make(MassView view) {
  Store *store = view.context->store;
  if (view.weight->sort != store->real) return NULL;
  view.tape = needed_cells(store, view.tape, view.weight);
  Mass *mass = NEW(&store->arena, Mass);
  *mass = (Mass){view, store->next_id};
  return mass;
}

const Mass *mass_define(const Context *context, Term atom, Tape tape, Term weight) {
  Mass mass = {{context, atom, EXACTLY, tape, weight}, context->store->next_id};
  return arena_copy(&context->store->arena, &mass, 1, sizeof mass);
}

const Mass *mass_constant(const Context *context, Term value) {
  return mass_define(context, value, (Tape){0}, value);
}

static Term relate(Term a, Relation relation, Term b) {
  return relation == EXACTLY   ? term_equal(a, b)
         : relation == AT_MOST ? term_at_most(a, b)
                               : term_at_most(b, a);
}

bool relation_chain(Relation *relation, Relation next) {
  if (*relation == EXACTLY) *relation = next;
  return SIDE_CONDITION(mass_one_direction, next == EXACTLY || next == *relation);
}

static bool always(const MassView *view, Term formula) {
  Term within = tape_within(view->context->store, view->tape);
  return context_proves(context_assume(view->context, within), formula, EFFORT_QUICK);
}

// Change of variables.
//   H |- r R E[w(x)]
//   -------------------
//   H |- r R E[w(f(u))]
const Mass *mass_change(const Mass *mass, Bijection map) {
  MassView next = mass->is;
  Term nothing = term_tuple(next.context->store, 0, NULL);
  if (tape_change(next.context, &next.tape, &next.weight, map, mass->watermark, nothing))
    return NULL;
  return mass_make(next);
}

// Replace.
//   H |- r R E[w]     w R w' on all tapes
//   -------------------------------------
//   H |- r R E[w']
const Mass *mass_replace(const Mass *mass, Relation relation, Term weight) {
  MassView next = mass->is;
  if (!relation_chain(&next.relation, relation) ||
      !SIDE_CONDITION(replace_holds, always(&next, relate(next.weight, relation, weight))))
    return NULL;
  next.weight = weight;
  return mass_make(next);
}

// Replace, in two forms that are shown another way.
const Mass *mass_rewrite(const Mass *mass, Term subterm, Term equal) {
  MassView next = mass->is;
  if (!SIDE_CONDITION(rewrite_holds, always(&next, term_equal(subterm, equal)))) return NULL;
  next.weight = term_substitute(next.weight, subterm, equal);
  return next.weight == mass->is.weight ? NULL : mass_make(next);
}

const Mass *mass_settle(const Mass *mass, Term weight) {
  MassView next = mass->is;
  const Context *context =
      context_assume(next.context, tape_within(next.context->store, next.tape));
  if (!SIDE_CONDITION(settle_holds,
                      context_proves(context, term_equal(next.weight, weight), EFFORT_FULL)))
    return NULL;
  next.weight = weight;
  return mass_make(next);
}

// The cell with this value, if it is uniform and no other cell's domain depends on it.
static const Cell *last_drawn(const MassView *view, Term value) {
  Store *store = view->context->store;
  Tape chosen = {0}, others = {0};
  if (!tape_choose(view->tape, term_tuple(store, 1, &value), &chosen, &others)) return NULL;
  bool last = SIDE_CONDITION(mass_cell_is_uniform, !chosen.items->loop) &&
              SIDE_CONDITION(mass_cell_is_no_table, !cell_is_table(chosen.items[0])) &&
              SIDE_CONDITION(mass_cell_is_last, !term_mentions(tape_domains(store, others), value));
  return last ? chosen.items : NULL;
}

// Whether the cell's values, as numbers, are those from 0 to its size - 1.
static bool is_interval(const Cell *cell) {
  Sort sort = cell->value->sort;
  return sort->kind == SORT_INT || (sort_is_ring(sort) && cell_is_full(*cell));
}

static Term event_formula(Event event, Term value, Term operand) {
  if (event == EVENT_POINT) return term_equal(value, operand);
  if (event == EVENT_MEMBER) return term_select(operand, value);
  if (event == EVENT_SLICE)
    return term_equal(term_slice(value, operand->args[0], operand->args[1]->sort->size),
                      operand->args[1]);
  if (event == EVENT_HOLDS)
    return term_select(term_select(operand->args[0], value), operand->args[1]);
  return term_below(term_cast(term_store(value)->integer, value), operand);
}

Term event_weight(Event event, Term value, Term operand) {
  Store *store = term_store(value);
  if (event == EVENT_VALUE) return term_cast(store->real, term_cast(store->integer, value));
  return term_indicator(store->real, event_formula(event, value, operand));
}

// The chance of an EVENT_SLICE or an EVENT_HOLDS for a cell over its whole sort, or NULL.
static Term even_chance(Term value, Event event, Term operand) {
  Sort real = term_store(value)->real;
  if (operand->op != OP_TUPLE || operand->count != 2) return NULL;
  Term first = operand->args[0], second = operand->args[1];
  if (event == EVENT_HOLDS)
    return SIDE_CONDITION(integrate_drawn_set, first->origin == ORIGIN_SUBSETS)
               ? term_inverse(term_number(real, 2))
               : NULL;
  if (value->sort->kind != SORT_BITS || second->sort->kind != SORT_BITS) return NULL;
  return term_if(window_is_within(value, first, second->sort->size),
                 term_inverse(term_cast(real, sort_card(second->sort))),
                 term_indicator(real, term_vanishes(second)));
}

// The sum of `event_weight` over the cell's domain, as a real, or NULL.
static Term event_total(const Cell *cell, Event event, Term operand) {
  Store *store = term_store(cell->value);
  Sort real = store->real;
  Term size = term_cast(real, cell->size);
  if (event == EVENT_POINT)
    return term_indicator(real, term_substitute(cell->within, cell->value, operand));
  if (event == EVENT_MEMBER)
    return SIDE_CONDITION(integrate_member_of_whole, cell_is_full(*cell))
               ? term_cast(real, term_card(operand))
               : NULL;
  if (event == EVENT_SLICE || event == EVENT_HOLDS) {
    Term chance = SIDE_CONDITION(integrate_part_of_whole, cell_is_full(*cell))
                      ? even_chance(cell->value, event, operand)
                      : NULL;
    return chance ? term_multiply(size, chance) : NULL;
  }
  if (!SIDE_CONDITION(integrate_interval, is_interval(cell))) return NULL;
  if (event == EVENT_VALUE)
    return term_multiply(term_multiply(size, term_subtract(size, term_one(real))),
                         term_inverse(term_number(real, 2)));
  Term capped = term_if(term_at_most(operand, cell->size), operand, cell->size);
  return term_cast(real, term_if(term_nonnegative(operand), capped, term_zero(store->integer)));
}

// Integrate.
//   H |- r R E[rest + gain * e(x)]     x is uniform and drawn last; gain and e read it no other way
//   -----------------------------------------------------------------------------------------------
//   H |- r R E[rest + gain * (the mean of e)]
const Mass *mass_integrate(const Mass *mass, Term value, Event event, Term operand, Term rest,
                           Term gain) {
  MassView next = mass->is;
  const Cell *cell = last_drawn(&next, value);
  if (!cell ||
      !SIDE_CONDITION(integrate_operands_are_free, !term_mentions(term_pair(operand, gain), value)))
    return NULL;
  Term total = event_total(cell, event, operand);
  if (!total) return NULL;
  Term extra = term_subtract(next.weight, rest);
  if (event == EVENT_VALUE) {
    if (!SIDE_CONDITION(
            integrate_value_is_linear,
            always(&next,
                   term_equal(extra, term_multiply(gain, event_weight(event, value, operand))))))
      return NULL;
  } else {
    Term happens = event_formula(event, value, operand);
    Term gains = term_implies(happens, term_equal(extra, gain));
    if (event == EVENT_POINT && term_substitute(extra, value, operand) == gain)
      gains = next.context->store->yes;
    if (!SIDE_CONDITION(integrate_gain_in_event, always(&next, gains)) ||
        !SIDE_CONDITION(integrate_rest_outside_event,
                        always(&next, term_or(happens, term_vanishes(extra)))))
      return NULL;
  }
  Term mean = term_multiply(total, term_inverse(term_cast(total->sort, cell->size)));
  next.weight = term_add(rest, term_multiply(gain, mean));
  return mass_make(next);
}

// Hits.
//   H |- r <= E[w]     w <= rest + gain * [key(x) in S]     key is one-to-one     gain >= 0
//   ---------------------------------------------------------------------------------------
//   H |- r <= E[rest + gain * card(S) / (the size of x)]
// The cell may be restricted: that takes hits away, and its own size divides.
const Mass *mass_hits(const Mass *mass, Term value, Term key, Term set, Term rest, Term gain) {
  MassView next = mass->is;
  Sort real = next.weight->sort;
  const Cell *cell = last_drawn(&next, value);
  if (!cell || !relation_chain(&next.relation, AT_MOST) ||
      !SIDE_CONDITION(hits_operands_are_free, !term_mentions(term_pair(set, gain), value)))
    return NULL;
  Term twin = term_variable(value->sort, "twin");
  Term injective =
      term_implies(term_equal(key, term_substitute(key, value, twin)), term_equal(value, twin));
  Term most = term_add(rest, term_multiply(gain, term_indicator(real, term_select(set, key))));
  if (!SIDE_CONDITION(hits_key_injective, always(&next, injective)) ||
      !SIDE_CONDITION(hits_gain_nonnegative, always(&next, term_nonnegative(gain))) ||
      !SIDE_CONDITION(hits_covers_weight, always(&next, term_at_most(next.weight, most))))
    return NULL;
  Term share =
      term_multiply(term_cast(real, term_card(set)), term_inverse(term_cast(real, cell->size)));
  next.weight = term_add(rest, term_multiply(gain, share));
  return mass_make(next);
}

// Roots.
//   H |- r <= E[w]     w <= rest + gain * [p(x) = 0]     p is over a field     gain >= 0
//   -------------------------------------------------------------------------------------
//   H |- r <= E[rest + gain * (if p is 0 then 1 else degree(p) / (the size of x))]
// The cell may be restricted: that takes roots away, and its own size divides.
const Mass *mass_roots(const Mass *mass, Term value, Term polynomial, Term rest, Term gain) {
  MassView next = mass->is;
  Sort real = next.weight->sort;
  const Cell *cell = last_drawn(&next, value);
  Term degree = NULL, trivial = NULL;
  if (!cell || polynomial->sort != value->sort ||
      !SIDE_CONDITION(roots_in_a_field, value->sort->field) ||
      !relation_chain(&next.relation, AT_MOST) ||
      !SIDE_CONDITION(roots_gain_is_free, !term_mentions(gain, value)) ||
      !term_degree(polynomial, value, &degree, &trivial))
    return NULL;
  Term most = term_add(rest, term_multiply(gain, term_indicator(real, term_vanishes(polynomial))));
  if (!SIDE_CONDITION(roots_gain_nonnegative, always(&next, term_nonnegative(gain))) ||
      !SIDE_CONDITION(roots_cover_weight, always(&next, term_at_most(next.weight, most))))
    return NULL;
  Term share = term_multiply(term_cast(real, degree), term_inverse(term_cast(real, cell->size)));
  next.weight = term_add(rest, term_multiply(gain, term_if(trivial, term_one(real), share)));
  return mass_make(next);
}

static void add_whole_cells(Tape *tape, Term values) {
  Terms leaves = leaves_in(values);
  tape->capacity = tape->count;
  EACH (i, leaves) PUSH(&term_store(values)->arena, *tape, cell_over_sort(leaves.items[i]));
}

// Widen. The cell x has the domain D, and y all N values of its sort.
//   H |- r R E[w(x)]                           H |- r <= E[w(x)]     w >= 0     0 < least <=
//   size(D)
//   --------------------------------------- -----------------------------------------------------
//   H |- r R E[w(y) * [y in D] * N / size(D)]  H |- r <= E[w(y) * N / least]
const Mass *mass_widen(const Mass *mass, Term value, Term least) {
  MassView next = mass->is;
  Store *store = next.context->store;
  const Cell *cell = last_drawn(&next, value);
  Tape chosen = {0};
  if (!cell || !sort_card(value->sort) || (least && !relation_chain(&next.relation, AT_MOST)))
    return NULL;
  tape_choose(mass->is.tape, TUPLE(store, value), &chosen, &next.tape);
  add_whole_cells(&next.tape, value);
  if (least &&
      (!SIDE_CONDITION(widen_least_is_positive,
                       always(&next, term_below(term_zero(least->sort), least))) ||
       !SIDE_CONDITION(widen_least_is_least, always(&next, term_at_most(least, cell->size))) ||
       !SIDE_CONDITION(widen_weight_nonnegative, always(&next, term_nonnegative(next.weight)))))
    return NULL;
  Term factor = term_multiply(term_cast(store->real, sort_card(value->sort)),
                              term_inverse(term_cast(store->real, least ? least : cell->size)));
  if (!least) factor = term_multiply(factor, term_indicator(store->real, cell->within));
  next.weight = term_multiply(next.weight, factor);
  return mass_make(next);
}

// Union.
//   H |- r <= E[w]     w <= rest + gain * [exists s: P(s)]     gain >= 0     s has N values
//   ---------------------------------------------------------------------------------------
//   H |- r <= E[rest + gain * N * [P(s)]], for a new cell s
const Mass *mass_union(const Mass *mass, Term forall, Term rest, Term gain) {
  MassView next = mass->is;
  Sort real = next.weight->sort;
  Term count = forall->op == OP_FORALL ? sort_card(forall->args[0]->sort) : NULL;
  if (!count || !relation_chain(&next.relation, AT_MOST)) return NULL;
  Term most = term_add(rest, term_multiply(gain, term_indicator(real, term_not(forall))));
  if (!SIDE_CONDITION(union_gain_nonnegative, always(&next, term_nonnegative(gain))) ||
      !SIDE_CONDITION(union_covers_weight, always(&next, term_at_most(next.weight, most))))
    return NULL;
  Term value = term_variable(forall->args[0]->sort, "member");
  Term event = term_not(term_substitute(forall->args[1], forall->args[0], value));
  add_whole_cells(&next.tape, value);
  next.weight = term_add(rest, term_multiply(term_multiply(gain, term_cast(real, count)),
                                             term_indicator(real, event)));
  return mass_make(next);
}

// Average.
//   H |- r R E[w(x)]     x has one of N values
//   -------------------------------------------
//   H |- r R E[(w(0) + ... + w(N - 1)) / N]
const Mass *mass_average(const Mass *mass, Term value) {
  MassView next = mass->is;
  Store *store = next.context->store;
  const Cell *cell = last_drawn(&next, value);
  long count = 0;
  if (!cell || !sort_is_ring(value->sort)) return NULL;
  Term candidates = value->sort->kind == SORT_INT ? cell->size : sort_card(value->sort);
  if (!term_to_long(candidates, &count) || count > AVERAGE_LIMIT) return NULL;
  Term counted = term_if(cell->within, next.weight, term_zero(store->real)),
       total = term_zero(store->real);
  for (long i = 0; i < count; i++)
    total =
        term_add(total, term_substitute(counted, value,
                                        term_cast(value->sort, term_number(store->integer, i))));
  next.weight = term_multiply(total, term_inverse(term_cast(store->real, cell->size)));
  return mass_make(next);
}

// Scale.
//   H |- r = E[w]     c reads no cell
//   ---------------------------------
//   H |- c * r = E[c * w]
const Mass *mass_scale(const Mass *mass, Term factor) {
  MassView next = mass->is;
  if (!SIDE_CONDITION(scale_exact, next.relation == EXACTLY) ||
      !SIDE_CONDITION(scale_reads_no_cell,
                      !term_mentions(factor, tape_values(next.context->store, next.tape))))
    return NULL;
  next.subject = term_multiply(factor, next.subject);
  next.weight = term_multiply(factor, next.weight);
  return mass_make(next);
}

// Whether b mentions none of a's cells, not even as cells of its own.
static bool is_apart(const MassView *a, const MassView *b) {
  Store *store = a->context->store;
  Term all[] = {b->subject, b->weight, tape_values(store, b->tape), tape_domains(store, b->tape)};
  return SIDE_CONDITION(masses_share_context, a->context == b->context) &&
         SIDE_CONDITION(masses_share_no_cell,
                        !term_mentions(term_tuple(store, 4, all), tape_values(store, a->tape)));
}

// Add.
//   H |- r R E[v(x)]     H |- s R E[w(y)]     x and y have the same domains
//   -----------------------------------------------------------------------
//   H |- r + s R E[v(x) + w(x)]
const Mass *mass_add(const Mass *a, const Mass *b, Term ours, Term theirs) {
  MassView next = a->is;
  Store *store = next.context->store;
  Tape kept = {0}, shared = {0}, others = {0}, unused = {0};
  if (!is_apart(&a->is, &b->is) || !is_apart(&b->is, &a->is) ||
      !relation_chain(&next.relation, b->is.relation) || ours->sort != theirs->sort ||
      !tape_choose(next.tape, ours, &kept, &unused) ||
      !tape_choose(b->is.tape, theirs, &shared, &others))
    return NULL;
  shared = tape_substitute(shared, theirs, ours);
  EACH (i, kept)
    if (!SIDE_CONDITION(add_same_domains, kept.items[i].within == shared.items[i].within &&
                                              kept.items[i].size == shared.items[i].size))
      return NULL;
  others = tape_substitute(others, theirs, ours);
  EACH (i, next.tape) PUSH(&store->arena, others, next.tape.items[i]);
  next.tape = others;
  next.subject = term_add(next.subject, b->is.subject);
  next.weight = term_add(next.weight, term_substitute(b->is.weight, theirs, ours));
  return mass_make(next);
}

// Multiply.
//   H |- r = E[v]     H |- s = E[w]     they share no cell
//   ------------------------------------------------------
//   H |- r * s = E[v * w]
const Mass *mass_multiply(const Mass *a, const Mass *b) {
  MassView next = a->is;
  if (!SIDE_CONDITION(multiply_exact, next.relation == EXACTLY && b->is.relation == EXACTLY) ||
      !is_apart(&a->is, &b->is) || !is_apart(&b->is, &a->is))
    return NULL;
  next.tape.capacity = next.tape.count;
  EACH (i, b->is.tape) PUSH(&next.context->store->arena, next.tape, b->is.tape.items[i]);
  next.subject = term_multiply(next.subject, b->is.subject);
  next.weight = term_multiply(next.weight, b->is.weight);
  return mass_make(next);
}

// Value.
//   H |- r R E[w]     w reads no cell
//   ---------------------------------
//   H |- r R w
const Fact *mass_value(const Mass *mass) {
  const MassView *view = &mass->is;
  if (!SIDE_CONDITION(value_reads_no_cell, !view->tape.count)) return NULL;
  Fact fact = {view->context, relate(view->subject, view->relation, view->weight)};
  return arena_copy(&view->context->store->arena, &fact, 1, sizeof fact);
}

// Compare.
//   H |- r = E[v]     H |- s = E[w]     H |- the tape of v ~ the tape of w : v R w
//   ------------------------------------------------------------------------------
//   H |- r R s
const Comparison *mass_compare(const Mass *left, Relation relation, const Mass *right) {
  const MassView *a = &left->is, *b = &right->is;
  if (!SIDE_CONDITION(compare_exact, a->relation == EXACTLY && b->relation == EXACTLY) ||
      !is_apart(a, b) || !is_apart(b, a))
    return NULL;
  Comparison *comparison = NEW(&a->context->store->arena, Comparison);
  comparison->goal =
      goal_new((GoalView){a->context, {a->tape, b->tape}, relate(a->weight, relation, b->weight)});
  comparison->conclusion = (Fact){a->context, relate(a->subject, relation, b->subject)};
  return comparison;
}

const Fact *mass_leq(const Comparison *comparison) {
  return SIDE_CONDITION(compare_is_proved, goal_is_proved(comparison->goal))
             ? &comparison->conclusion
             : NULL;
}

bool facts_prove(const Context *context, Facts facts, Term goal, Effort effort) {
  const Context *known = context;
  EACH (i, facts) {
    if (!SIDE_CONDITION(facts_share_context, facts.items[i]->context == context)) return false;
    known = context_assume(known, facts.items[i]->formula);
  }
  return context_proves(known, goal, effort);
}
