// What the hypotheses force on each unknown from below.
#define INSIDE_KERNEL
#include "prhl/kernel/cost/growth.h"

// One side of a constraint: the unknowns that it is a polynomial in, and those in its exponents.
typedef struct {
  Unknowns bases, exponents;
  Tier tier;
  double scale;
} Wing;

static double larger(double a, double b) { return a > b ? a : b; }

static Tier higher(Tier a, Tier b) { return a > b ? a : b; }

static Tier tier_of(const Growth *growth, Map *seen, Term term) {
  static Tier const tiers[] = {TIER_POLYNOMIAL, TIER_EXPONENTIAL, TIER_BEYOND};
  const Unknown *unknown = growth_unknown(growth, term);
  const Tier *known = unknown ? &unknown->tier : map_get(seen, &term, sizeof(Term));
  if (known) return *known;
  store_spend(term_store(term), 1);
  Tier tier = TIER_POLYNOMIAL;
  // An abstract function's arguments say nothing of its result.
  for (size_t i = 0; i < (term->op == OP_SELECT ? 1 : term->count); i++) {
    Tier part = tier_of(growth, seen, term->args[i]);
    tier = higher(tier, term->op == OP_POWER && i && part < TIER_BEYOND ? part + 1 : part);
  }
  // A cast between ints and residues brings in the modulus.
  if (term->op == OP_CAST && term->sort->kind == SORT_MODULAR)
    tier = higher(tier, tier_of(growth, seen, term->sort->size));
  if (term->op == OP_CAST && term->args[0]->sort->kind == SORT_MODULAR)
    tier = higher(tier, tier_of(growth, seen, term->args[0]->sort->size));
  *(const Tier **)map_slot(&term_store(term)->arena, seen, &term, sizeof(Term)) = &tiers[tier];
  return tier;
}

static double at_least_one(Number number) {
  return number ? larger(1, ceiling_of_number(number).factor) : 1;
}

static double product_of_constants(Term term) {
  Terms parts = term_parts(term);
  double product = 1;
  EACH (i, parts) {
    Term part = parts.items[i];
    if (!sort_is_ordered(part->sort) && part->op != OP_CAST) continue;
    product *= at_least_one(part->constant);
    for (size_t j = 0; part->weights && j < part->count; j++)
      product *= at_least_one(part->weights[j]);
    if (part->sort->size) product *= at_least_one(part->sort->size->constant);
  }
  return product;
}

static void add_to_wing(Growth *growth, Wing *wing, Term monomial, double weight) {
  Arena *arena = &growth->signature->store->arena;
  wing->tier = higher(wing->tier, tier_of(growth, &(Map){0}, monomial));
  wing->scale = larger(wing->scale, weight);
  for (size_t i = 0; i < factor_count(monomial); i++) {
    Term atom = factor_at(monomial, i).term;
    if (atom->op == OP_CAST) atom = atom->args[0];
    while (atom->op == OP_SELECT) atom = atom->args[0];
    Unknowns found = unknowns_in(growth, atom);
    Unknowns *list = atom->op == OP_POWER ? &wing->exponents : &wing->bases;
    EACH (j, found) {
      PUSH(arena, *list, found.items[j]);
      if (list == &wing->bases) wing->scale = larger(wing->scale, weight * found.items[j]->scale);
    }
  }
}

static void force(Unknown *unknown, Tier tier, double scale) {
  unknown->tier = higher(unknown->tier, tier);
  unknown->scale = larger(unknown->scale, scale);
}

// For `a * N - b * 2^w + c`, with a size N and a monomial of powers: that monomial. Else NULL.
static Term power_below(const Growth *growth, Term sum, Unknown **size) {
  for (size_t i = 0; sum->op == OP_SUM && sum->count == 2 && i < 2; i++) {
    Term above = sum->args[i], below = sum->args[!i];
    const Unknown *own = above->op == OP_CAST ? growth_param(growth, above->args[0]) : NULL;
    bool powers =
        own && unknown_is_size(own) && sum->weights[i]->sign > 0 && sum->weights[!i]->sign < 0;
    for (size_t j = 0; powers && j < factor_count(below); j++) {
      Term atom = factor_at(below, j).term;
      powers = atom->op == OP_CAST && atom->args[0]->op == OP_POWER && !(atom->has & HAS_VARIABLE);
    }
    if (powers) *size = growth->unknowns.items[own->index];
    if (powers) return below;
  }
  return NULL;
}

// Marks what a size must keep up with. Only the plain `N >= 2^w` is excused, since that makes N
// count as a prime does.
static void overtake(const Wing *above, const Wing *below, bool excused) {
  bool chases = false, chases_powers = false;
  EACH (i, above->bases) {
    const Unknown *unknown = above->bases.items[i];
    chases |= unknown_is_size(unknown) ? !excused : unknown->overtaken;
    chases_powers |= unknown_is_size(unknown) && unknown->overtaken;
  }
  EACH (i, above->exponents) chases |= above->exponents.items[i]->overtaken;
  EACH (i, below->exponents) below->exponents.items[i]->overtaken |= chases || chases_powers;
  EACH (i, below->bases)
    below->bases.items[i]->overtaken |=
        chases_powers || (chases && !unknown_is_size(below->bases.items[i]));
}

// In `sum >= 0`, each unknown on the positive side may have to match the whole negative side.
static void force_by_sum(Growth *growth, Term sum) {
  Wing above = {0}, below = {0};
  double least_weight = INFINITY;
  for (size_t i = 0; i < summand_count(sum); i++) {
    Summand part = summand_at(sum, i);
    double weight = ceiling_of_number(part.weight).factor;
    bool either = part.term->op == OP_PRODUCT && !surely_positive(part.term);
    if (either || part.weight->sign < 0) add_to_wing(growth, &below, part.term, weight);
    if (term_is_constant(part.term) || (!either && part.weight->sign < 0)) continue;
    add_to_wing(growth, &above, part.term, weight);
    if (weight < least_weight) least_weight = weight;
  }
  EACH (i, above.bases) force(above.bases.items[i], below.tier, below.scale / least_weight);
  EACH (i, above.exponents)
    force(above.exponents.items[i], below.tier == TIER_BEYOND ? TIER_BEYOND : TIER_POLYNOMIAL, 1);
  overtake(&above, &below, power_below(growth, sum, &(Unknown *){NULL}));
}

// A modulus must exceed the values below it, and a width their logarithm.
static void force_sort(Growth *growth, Sort sort, Tier tier, double scale) {
  Wing wing = {0};
  if (sort->kind == SORT_BITS) wing.exponents = unknowns_in(growth, sort->size);
  for (size_t i = 0; sort->kind == SORT_MODULAR && i < summand_count(sort->size); i++)
    add_to_wing(growth, &wing, summand_at(sort->size, i).term, 1);
  EACH (i, wing.bases) force(wing.bases.items[i], tier, scale);
  EACH (i, wing.exponents)
    force(wing.exponents.items[i], tier == TIER_BEYOND ? tier : TIER_POLYNOMIAL, 1);
  EACH (i, *sort) force_sort(growth, sort->parts[i], tier, scale);
}

static Sort entry_sort(const Unknown *unknown) {
  Sort sort = unknown->term->sort;
  while (sort->kind == SORT_TABLE) sort = sort->parts[1];
  return sort;
}

// Whether it holds ints, or is a set that can be counted, and no definition gives its value.
static bool is_free_number(const Growth *growth, const Unknown *unknown) {
  const Routine *routine = routine_of(growth, unknown->term);
  if (routine && !routine->abstract) return false;
  return entry_sort(unknown)->kind == SORT_INT ||
         (!routine && entry_sort(unknown)->kind == SORT_SET);
}

static void force_by(Growth *growth, Constraint constraint) {
  Term term = constraint.term;
  if (constraint.kind == CONSTRAINT_DIVISIBLE)
    term = term_cast(term_store(term)->real, term_subtract(constraint.owner, term));
  if (constraint.kind != CONSTRAINT_OPAQUE) {
    force_by_sum(growth, term);
    return;
  }
  Unknowns unknowns = unknowns_in(growth, term);
  Tier tier = tier_of(growth, &(Map){0}, term);
  double scale = product_of_constants(term);
  EACH (i, unknowns) scale = larger(scale, unknowns.items[i]->scale);
  if (!SIDE_CONDITION(growth_quantifiers_count, !constraint.counted))
    tier = higher(tier, tier_of(growth, &(Map){0}, constraint.counted));
  size_t numbers = 0; // each of which may be any function of another
  if (!SIDE_CONDITION(growth_computation_is_unbounded, !constraint.unbounded))
    EACH (i, unknowns) numbers += is_free_number(growth, unknowns.items[i]);
  EACH (i, unknowns)
    force(unknowns.items[i],
          numbers > 1 && is_free_number(growth, unknowns.items[i]) ? TIER_BEYOND : tier, scale);
  if (numbers) tier = higher(tier, TIER_EXPONENTIAL);
  Terms parts = term_parts(term);
  if (!SIDE_CONDITION(growth_values_force_their_types, false))
    EACH (i, parts) force_sort(growth, parts.items[i]->sort, tier, scale);
}

// A set is no larger than the type of its members.
static void force_members(Growth *growth, const Unknown *unknown) {
  Sort sort = entry_sort(unknown);
  if (!SIDE_CONDITION(growth_sets_force_their_types, sort->kind != SORT_SET))
    force_sort(growth, sort, unknown->tier, unknown->scale);
}

// It rises whenever anything more is forced.
static double sum_of_marks(const Growth *growth) {
  double sum = 0;
  EACH (i, growth->unknowns) {
    const Unknown *unknown = growth->unknowns.items[i];
    bool feasible = ceiling_is_feasible(CEILING_CONSTANT(unknown->scale));
    sum += (double)unknown->tier + unknown->overtaken + (feasible ? unknown->scale : 0x1p33);
  }
  return sum;
}

static void settle(Growth *growth) {
  growth->unknowns = (Unknowns){0};
  growth->constraints = (Constraints){0};
  read_hypotheses(growth);
  size_t count = growth->unknowns.count;
  EACH (i, growth->unknowns) {
    Unknown *unknown = growth->unknowns.items[i];
    Term term = unknown->term;
    bool counts_values = term->sort->kind == SORT_INT && !unknown->param && term->floor &&
                         !(term->has & HAS_VARIABLE);
    force(unknown, unknown_is_prime(unknown) || counts_values ? TIER_EXPONENTIAL : TIER_POLYNOMIAL,
          at_least_one(term->floor));
  }
  // Each unknown changes its tier at most twice, and its mark once.
  double before = -1;
  for (size_t round = 0; round <= 3 * count && before < sum_of_marks(growth); round++) {
    before = sum_of_marks(growth);
    EACH (i, growth->constraints) force_by(growth, growth->constraints.items[i]);
    EACH (i, growth->unknowns) force_members(growth, growth->unknowns.items[i]);
  }
  EACH (i, growth->signature->program->params) {
    Unknown *param = growth->unknowns.items[i];
    param->grows = growth->constraints.count ? has_room(growth, param) : !param->fixed;
  }
  EACH (i, growth->constraints) {
    Unknown *size = NULL;
    Term power = power_below(growth, growth->constraints.items[i].term, &size);
    for (size_t j = 0; power && j < factor_count(power); j++)
      size->exponential |= SIDE_CONDITION(
          growth_exponent_grows, term_grows(growth, factor_at(power, j).term->args[0]->args[1]));
  }
  growth->settled = true;
}

void cost_suppose(Signature *signature, Supposition supposed) {
  Growth growth = {signature, .supposed = supposed};
  signature->growth = arena_copy(&signature->store->arena, &growth, 1, sizeof growth);
}

Growth *growth_of(Signature *signature) {
  if (!signature->growth) cost_suppose(signature, (Supposition){0});
  if (!signature->growth->settled) settle(signature->growth);
  return signature->growth;
}

const Unknown *growth_unknown(const Growth *growth, Term term) {
  for (size_t i = 0; term->op == OP_VARIABLE && i < growth->unknowns.count; i++)
    if (growth->unknowns.items[i]->term == term) return growth->unknowns.items[i];
  return NULL;
}

const Unknown *growth_param(const Growth *growth, Term term) {
  const Unknown *unknown = growth_unknown(growth, term);
  return unknown && unknown->param ? unknown : NULL;
}
