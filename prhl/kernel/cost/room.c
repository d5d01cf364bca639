// Whether the constraints leave a parameter room to grow.
//
// Demand that it is at least a new int, the goal, and eliminate the unknowns one at a time, as
// Fourier and Motzkin do. Those that cannot be eliminated keep the value that they have in some
// solution. There is room if all that remains about the goal holds once the goal is large.
#define INSIDE_KERNEL
#include "prhl/kernel/cost/growth.h"

typedef struct {
  Growth *growth;
  Arena *arena;
  Constraints constraints;
  Unknown *unknowns; // a copy
} Elimination;

// `base^x * x^degree`, as a function of one unknown x.
typedef struct {
  double base, degree;
} Order;

// False if the monomial depends on x in some other way.
static bool order_of(Term monomial, Term x, Order *order) {
  *order = (Order){1, 0};
  for (size_t i = 0; i < factor_count(monomial); i++) {
    Summand factor = factor_at(monomial, i);
    if (!term_mentions(factor.term, x)) continue;
    Term atom = factor.term->op == OP_CAST ? factor.term->args[0] : factor.term;
    Ceiling weight = ceiling_of_number(factor.weight);
    if (atom == x)
      order->degree += weight.factor;
    else if (atom->op == OP_POWER && atom->args[1] == x && term_is_constant(atom->args[0]))
      order->base *= ceiling_power(ceiling_of_number(atom->args[0]->constant), weight).factor;
    else
      return false;
  }
  return true;
}

static bool outgrows(Order a, Order b) {
  return a.base > b.base || (a.base == b.base && a.degree > b.degree);
}

// Whether `sum >= 0` for all large x: some positive summand outgrows all that may be negative.
static bool holds_when_large(Term sum, Term x) {
  Order above = {1, 0}, below = above;
  for (size_t i = 0; i < summand_count(sum); i++) {
    Summand part = summand_at(sum, i);
    Order order, *side = part.weight->sign > 0 && surely_positive(part.term) ? &above : &below;
    if (part.weight->sign > 0 && part.term->op == OP_CAST && part.term->args[0] == x) side = &above;
    if (!SIDE_CONDITION(growth_order_is_known, order_of(part.term, x, &order))) return false;
    if (outgrows(order, *side)) *side = order;
  }
  return SIDE_CONDITION(growth_positive_side_leads, outgrows(above, below));
}

// `sum` is `weight * (x - *end)`, for a constant weight.
static Number solve(Term sum, Term x, Term *end) {
  Term weight = NULL, rest = NULL;
  if (!term_linear(sum, term_cast(sum->sort, x), &weight, &rest) || !term_is_constant(weight) ||
      term_mentions(rest, x))
    return NULL;
  *end = term_negate(term_multiply(rest, term_inverse(weight)));
  return weight->constant;
}

static bool is_linear(Term sum) {
  for (size_t i = 0; i < summand_count(sum); i++) {
    Term atom = summand_at(sum, i).term;
    if (!term_is_constant(atom) && (atom->op != OP_CAST || atom->args[0]->op != OP_VARIABLE))
      return false;
  }
  return true;
}

static bool is_whole(Term sum) {
  for (size_t i = 0; i < summand_count(sum); i++)
    if (!summand_at(sum, i).weight->whole) return false;
  return true;
}

// The unknown stays a constant distance from `end`. If only some residues will do, that passes to
// the unknowns of `end`. Stepping by the modulus keeps it, but only in a linear sum of non-primes.
static void pass_on_residue(Elimination *at, const Unknown *unknown, Term end) {
  Unknowns others = unknowns_in(at->growth, end);
  EACH (i, others) {
    Unknown *other = &at->unknowns[others.items[i]->index];
    if (!unknown->periodic && is_whole(end) && !(unknown->doubled && other->periodic)) continue;
    other->periodic = true;
    other->fixed |=
        !SIDE_CONDITION(growth_residue_can_be_kept, is_linear(end) && !unknown_is_prime(other));
  }
}

typedef enum { PASS_UNBOUNDED, PASS_INTS, PASS_PRIMES, PASS_COUNT } Pass;

// Elimination.
//   every constraint on x holds for large x; or each is linear in x, a lower end l or an upper u
//   --------------------------------------------------------------------------------------------
//   they can be met if each l <= u. For a prime that is 3/2 * l <= u: the prime number theorem
static bool eliminate(Elimination *at, Unknown *unknown, Pass pass) {
  Term x = unknown->term;
  Constraints kept = {0};
  Terms ends[2] = {{0}}; // lower, upper
  bool bounded = false, linear = true, prime = unknown_is_prime(unknown) && !unknown->doubled;
  EACH (i, at->constraints) {
    Constraint constraint = at->constraints.items[i];
    if (constraint.owner == x) {
      linear &= SIDE_CONDITION(growth_multiple_is_unbounded, false);
    } else if (constraint.kind == CONSTRAINT_OPAQUE || !term_mentions(constraint.term, x)) {
      PUSH(at->arena, kept, constraint);
    } else if (constraint.kind == CONSTRAINT_DIVISIBLE) {
      return false;
    } else {
      Term end = NULL;
      Number weight = solve(constraint.term, x, &end);
      if (weight) PUSH(at->arena, ends[weight->sign < 0], end);
      linear &= weight != NULL;
      bounded |= !holds_when_large(constraint.term, x);
    }
  }
  if (bounded &&
      (!SIDE_CONDITION(growth_ends_are_linear, linear) || pass < (prime ? PASS_PRIMES : PASS_INTS)))
    return false;
  EACH (i, ends[0])
    EACH (j, ends[1]) {
      Term low = ends[0].items[i], high = ends[1].items[j], gap = term_subtract(high, low);
      if (!SIDE_CONDITION(growth_primes_need_a_gap, !prime))
        gap = term_subtract(term_add(gap, gap), low);
      if (term_is_constant(gap))
        pass_on_residue(at, unknown, high);
      else
        PUSH(at->arena, kept, (Constraint){CONSTRAINT_AT_LEAST_ZERO, .term = gap});
    }
  at->constraints = kept;
  return true;
}

static void demand(Elimination *at, Term x, Term least) {
  Term gap = term_cast(term_store(x)->real, term_subtract(x, least));
  PUSH(at->arena, at->constraints, (Constraint){CONSTRAINT_AT_LEAST_ZERO, .term = gap});
}

bool has_room(Growth *growth, const Unknown *unknown) {
  Store *store = growth->signature->store;
  Term goal = term_bounded(store->integer, "goal", NULL, store->one, true);
  unknowns_in(growth, goal).items[0]->gone = true;
  size_t count = growth->unknowns.count;
  Elimination at = {growth, &store->arena, .unknowns = NEW_ARRAY(&store->arena, Unknown, count)};
  EACH (i, growth->constraints) PUSH(at.arena, at.constraints, growth->constraints.items[i]);
  demand(&at, unknown->term, goal);
  for (size_t i = 0; i < count; i++) {
    Term x = (at.unknowns[i] = *growth->unknowns.items[i]).term;
    if (x->floor) demand(&at, x, term_constant(x->sort, x->floor));
  }
  for (Pass pass = 0; pass < PASS_COUNT;) {
    size_t i = 0;
    while (i < count && (!SIDE_CONDITION(growth_shape_is_known, !at.unknowns[i].fixed) ||
                         at.unknowns[i].gone || !eliminate(&at, &at.unknowns[i], pass)))
      i++;
    if (i < count) at.unknowns[i].gone = true;
    pass = i < count ? 0 : pass + 1;
  }
  EACH (i, at.constraints) {
    Term left = at.constraints.items[i].term;
    if (term_mentions(left, goal) && !holds_when_large(left, goal)) return false;
  }
  return true;
}
