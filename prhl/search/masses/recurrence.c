// A mean after a loop: each round adds a cost to it, or multiplies it by a factor.
#include "prhl/search/couplings/change.h"
#include "prhl/search/couplings/summary.h"
#include "prhl/search/masses/masses.h"

typedef struct {
  Search *search;
  Store *store;
  const Mass *mass;
  Rounding rounding;
  Cell cell;
  const Loop *loop;
  const LoopSummary *summary;
  Telescope telescope;
  Term ending; // the weight, if the loop ended in the present state
} Summing;

static Term entered(const Summing *summing, Term term) { return loop_entered(summing->cell, term); }

static Term at_start(const Summing *summing, Term term) {
  return term_substitute(term, summing->loop->state, loop_entry(summing->cell).state);
}

static Term one_round_on(const Summing *summing, Term term) {
  return term_substitute(term, summing->loop->state, entered(summing, summing->loop->next));
}

static Term by_count(const Summing *summing, Term term) {
  return term_substitute(term, summing->summary->counter,
                         entered(summing, summing->summary->reading));
}

// The formula whose indicator the weight is, or NULL.
static Term event_of(Term weight) {
  Term complement = term_subtract(term_one(weight->sort), weight);
  if (weight->op == OP_IF) return weight->args[0];
  return complement->op == OP_IF ? term_not(complement->args[0]) : NULL;
}

static Facts fact_of(const Summing *summing, const Mass *mass) {
  Facts facts = {0};
  PUSH(summing->search->arena, facts, mass_value(mass));
  return facts;
}

// Decides the lookups in sets that the context settles by its quantifiers.
static Term sharpen(const Context *context, Term term, Term cells) {
  term = context_simplify(context, term);
  Terms lookups = subterms(term, OP_SELECT);
  for (size_t k = 0; k < 2 * lookups.count; k++) {
    Term member = lookups.items[k / 2];
    if (member->args[0]->sort->kind == SORT_SET && !term_mentions(member, cells) &&
        term_mentions(term, member) &&
        context_proves(context, k % 2 ? member : term_not(member), EFFORT_QUICK))
      term = term_given(term, member, k % 2);
  }
  return term;
}

// A key that does not depend on the state is in a set if it was on entry, or if an earlier round
// had the same key; as a counter does that has wrapped around.
static Term member_at_most(const Summing *summing, const Context *context, Term event,
                           Term member) {
  Sort real = summing->store->real;
  Term key = member->args[1], values = sort_card(key->sort);
  Term old = term_select(at_start(summing, member->args[0]), key);
  Term chance = term_indicator(real, old);
  if (context_proves(context, term_implies(event, old), EFFORT_QUICK)) return chance;
  if (!values ||
      !context_proves(context,
                      term_implies(event, term_or(old, term_at_most(values, summing->loop->count))),
                      EFFORT_QUICK))
    return NULL;
  return term_add(chance, term_multiply(term_cast(real, summing->loop->count),
                                        term_inverse(term_cast(real, values))));
}

static Term event_at_most(const Summing *summing, const Context *context, Term event) {
  Term kept = summing->store->yes, member = NULL;
  for (size_t i = 0; i < conjunct_count(event); i++) {
    Term part = by_count(summing, conjunct_at(event, i));
    if (part->op == OP_SELECT && term_mentions(part->args[0], summing->loop->state) &&
        !term_mentions(part->args[1], summing->loop->state))
      member = member_at_most(summing, context, event, part);
    else if (!term_mentions(part, summing->loop->state) &&
             (!term_mentions(part, summing->loop->count) ||
              term_mentions(part, tape_values(summing->store, mass_view(summing->mass)->tape))))
      kept = term_and(kept, part);
  }
  return member ? member : term_indicator(summing->store->real, kept);
}

// A cost that does not read the state, and is likely to be at least this one.
static Term cost_at_most(const Summing *summing, const Context *context, Term cost) {
  Term total = term_zero(cost->sort), sizes = summing->summary->sizes;
  cost = term_substitute(cost, sizes, entered(summing, summing->summary->limits));
  for (size_t i = 0; i < summand_count(cost); i++) {
    Summand part = summand_at(cost, i);
    Term product = term_constant(cost->sort, part.weight), event = summing->store->yes;
    for (size_t j = 0; j < factor_count(part.term); j++) {
      Summand factor = factor_at(part.term, j);
      if (factor.term->op == OP_IF)
        event = term_and(event, factor.term->args[0]);
      else
        product = term_multiply(product, term_raise(by_count(summing, factor.term), factor.weight));
    }
    bool varies = term_mentions(event, term_pair(summing->loop->state, summing->loop->count));
    if (varies && (part.weight->sign < 0 || context_proves(context, term_not(event), EFFORT_QUICK)))
      continue;
    total = term_add(total, term_multiply(product, event_at_most(summing, context, event)));
  }
  return total;
}

// What a round adds to the potential, given the state.
static const Mass *increase(const Summing *summing, const Recurrence *recurrence, Term potential) {
  const Mass *after = recurrence_mass(recurrence);
  const Context *context = mass_view(after)->context;
  Term none = term_tuple(summing->store, 0, NULL), event = event_of(potential);
  const Mass *more = mass_add(
      after, mass_constant(context, term_subtract(summing->telescope.rest, potential)), none, none);
  if (more && event && summing->rounding != ROUND_NEVER) {
    Term failed =
        term_substitute(mass_view(summing->mass)->weight, summing->cell.value,
                        term_pair(summing->store->no, entered(summing, summing->loop->next)));
    Term turns = term_if(entered(summing, summing->loop->round.ok), one_round_on(summing, event),
                         term_not(term_vanishes(failed)));
    turns = sharpen(context_assume(context, term_not(event)), turns,
                    tape_values(summing->store, mass_view(after)->tape));
    more = mass_replace(more, AT_MOST,
                        term_indicator(summing->store->real, term_and(term_not(event), turns)));
  }
  return more ? integrate(summing->search, more, summing->rounding) : NULL;
}

// The sum of the costs below the count, where the last round has none.
static Term sum_but_last(const Summing *summing, Term sum) {
  Term count = summing->loop->count, rounds = summing->telescope.rounds,
       one = term_one(count->sort);
  Term all = term_substitute(sum, count, term_subtract(rounds, one));
  return term_if(term_below(count, rounds), sum,
                 term_if(term_at_most(one, rounds), all, term_zero(sum->sort)));
}

// A potential that looks ahead has nothing to add in the last round.
static const Mass *by_costs(Summing *summing, Term potential) {
  bool ahead = potential != summing->ending;
  Term count = summing->loop->count, next = term_add(count, term_one(count->sort));
  Term charged =
      term_indicator(summing->store->real,
                     ahead ? term_below(next, summing->telescope.rounds) : summing->store->yes);
  Telescope *telescope = &summing->telescope;
  telescope->relation = summing->rounding == ROUND_NEVER ? EXACTLY : AT_MOST;
  telescope->rest =
      term_if(telescope->when, at_start(summing, potential), at_start(summing, summing->ending));
  telescope->potential = term_subtract(potential, telescope->rest);
  const Recurrence *recurrence = recurrence_new(summing->mass, *telescope);
  const Mass *round = recurrence ? increase(summing, recurrence, potential) : NULL;
  if (!round) return NULL;
  Term cost = mass_view(round)->weight, one = term_one(cost->sort);
  cost = telescope->relation == AT_MOST
             ? cost_at_most(summing, mass_view(round)->context, cost)
             : term_multiply(term_indicator(cost->sort, telescope->when), by_count(summing, cost));
  cost = term_multiply(charged, cost);
  round = mass_replace(round, telescope->relation, cost);
  recurrence = round ? recurrence_charge(recurrence, fact_of(summing, round), one, cost) : NULL;
  const Mass *mean = recurrence
                         ? integrate(summing->search, recurrence_mass(recurrence),
                                     summing->rounding == ROUND_NEVER ? ROUND_NEVER : ROUND_LAST)
                         : NULL;
  if (!mean) return NULL;
  cost = mass_view(mean)->weight;
  if (telescope->relation == AT_MOST) cost = cost_at_most(summing, mass_view(mean)->context, cost);
  mean = mass_replace(mean, telescope->relation, term_multiply(charged, cost));
  Term sum = mean ? sum_below(cost, summing->loop->count) : NULL;
  if (sum && ahead) sum = sum_but_last(summing, sum);
  return sum ? recurrence_solve(recurrence, fact_of(summing, mean), sum) : NULL;
}

// A round that sets the flag without drawing was doomed to by an earlier one, which is charged.
static Term looking_ahead(const Summing *summing) {
  Term event = event_of(summing->ending), next = event ? one_round_on(summing, event) : NULL;
  if (!next || term_mentions(next, tape_values(summing->store, summing->loop->round.tape)))
    return NULL;
  return term_indicator(summing->store->real,
                        term_or(event, term_and(entered(summing, summing->loop->guard), next)));
}

// Whether each summand that was added has a denominator.
static bool is_promising(const Summing *summing, const Mass *mass) {
  Term added = term_subtract(mass_view(mass)->weight, summing->telescope.rest);
  for (size_t i = 0; i < summand_count(added); i++) {
    Summand part = summand_at(added, i);
    if (part.weight->whole && !(part.term->has & HAS_INVERSE)) return false;
  }
  return true;
}

// What the claim says the mean is, with the count in the place of the number of rounds; or NULL.
static Term claimed_value(const Summing *summing) {
  Term subject = mass_view(summing->mass)->subject, coefficient = NULL, rest = NULL;
  Terms tests = subterms(summing->search->stated->formula, OP_ZERO);
  for (size_t i = 0; i < tests.count && summing->telescope.rounds->op == OP_VARIABLE; i++)
    if (term_linear(tests.items[i]->args[0], subject, &coefficient, &rest))
      return term_substitute(term_negate(term_multiply(rest, term_inverse(coefficient))),
                             summing->telescope.rounds, summing->loop->count);
  return NULL;
}

// An event that has lasted so far lasts another round with a chance that the state does not affect.
static const Mass *by_factors(Summing *summing, bool complement) {
  Telescope *telescope = &summing->telescope;
  Sort real = summing->store->real;
  Term event = event_of(summing->ending);
  if (!event) return NULL;
  telescope->relation = EXACTLY;
  telescope->rest = term_number(real, complement);
  telescope->potential = term_subtract(summing->ending, telescope->rest);
  const Recurrence *recurrence = recurrence_new(summing->mass, *telescope);
  const Mass *round =
      recurrence ? integrate(summing->search, recurrence_mass(recurrence), ROUND_NEVER) : NULL;
  if (!round) return NULL;
  const Context *lasting =
      context_assume(mass_view(round)->context, complement ? term_not(event) : event);
  Term factor = context_simplify(lasting, mass_view(round)->weight);
  factor = term_substitute(complement ? term_negate(factor) : factor, summing->summary->sizes,
                           entered(summing, summing->summary->limits));
  factor = by_count(summing, factor);
  recurrence = recurrence_charge(recurrence, fact_of(summing, round), factor, term_zero(real));
  if (!recurrence) return NULL;
  Term mean = claimed_value(summing);
  if (!term_mentions(factor, summing->loop->count))
    mean = term_multiply(at_start(summing, telescope->potential),
                         term_power(factor, summing->loop->count));
  else if (mean)
    mean = term_subtract(mean, telescope->rest);
  const Mass *free = integrate(summing->search, recurrence_mass(recurrence), ROUND_NEVER);
  return mean && free ? recurrence_solve(recurrence, fact_of(summing, free), mean) : NULL;
}

// An event whose chance in a round depends only on whether it held before, as in a chain of two
// states.
static const Mass *by_two_states(Summing *summing) {
  Telescope *telescope = &summing->telescope;
  Term event = event_of(summing->ending), count = summing->loop->count;
  if (!event) return NULL;
  Term one = term_one(summing->store->real);
  telescope->relation = EXACTLY;
  telescope->rest = term_zero(one->sort);
  telescope->potential = summing->ending;
  const Recurrence *recurrence = recurrence_new(summing->mass, *telescope);
  const Mass *round =
      recurrence ? integrate(summing->search, recurrence_mass(recurrence), ROUND_NEVER) : NULL;
  if (!round) return NULL;
  const MassView *view = mass_view(round);
  Term cost = context_simplify(context_assume(view->context, term_not(event)), view->weight);
  Term factor =
      term_subtract(context_simplify(context_assume(view->context, event), view->weight), cost);
  recurrence = recurrence_charge(recurrence, fact_of(summing, round), factor, cost);
  const Mass *mean =
      recurrence ? integrate(summing->search, recurrence_mass(recurrence), ROUND_NEVER) : NULL;
  if (!mean) return NULL;
  Term limit = term_multiply(mass_view(mean)->weight, term_inverse(term_subtract(one, factor)));
  Term power = term_is_zero(factor) ? term_indicator(one->sort, term_vanishes(count))
                                    : term_power(factor, count);
  return recurrence_solve(
      recurrence, fact_of(summing, mean),
      term_add(limit,
               term_multiply(term_subtract(at_start(summing, summing->ending), limit), power)));
}

static const LoopFact *fact_here(const Summing *summing) {
  const MassView *view = mass_view(summing->mass);
  const Context *known = context_assume(
      view->context, term_and(summing->telescope.when, tape_within(summing->store, view->tape)));
  Term invariant = summing->rounding == ROUND_NEVER
                       ? term_and(summing->summary->invariant, summing->summary->exact)
                       : summing->summary->invariant;
  EACH (i, summing->summary->options) {
    Term option = summing->summary->options.items[i];
    if (context_proves(known, at_start(summing, entered(summing, option)), EFFORT_QUICK))
      invariant = term_and(invariant, option);
  }
  return loop_fact(summing->loop, invariant, summing->summary->inner);
}

static const Mass *past(Search *search, const Mass *mass, Cell cell, Rounding rounding) {
  Summing summing = {search,
                     search->store,
                     mass,
                     rounding,
                     cell,
                     cell.loop,
                     .summary = summarise_loop(search, cell.loop)};
  const MassView *view = mass_view(mass);
  if (!summing.summary->position) return NULL;
  Term most = entered(&summing, summing.summary->rounds);
  if (most->op == OP_IF) most = context_simplify(view->context, most);
  summing.telescope = (Telescope){cell.value, .when = loop_entry(cell).reached,
                                  .position = summing.summary->position, .rounds = most};
  Term event = event_of(view->weight);
  for (size_t i = 0; event && rounding != ROUND_NEVER && i < conjunct_count(event); i++)
    if (!term_mentions(conjunct_at(event, i), cell.value))
      summing.telescope.when = term_and(summing.telescope.when, conjunct_at(event, i));
  summing.telescope.fact = fact_here(&summing);
  summing.ending =
      term_substitute(view->weight, cell.value, term_pair(search->store->yes, cell.loop->state));
  if (!summing.telescope.fact) return NULL;
  const Mass *next = by_costs(&summing, summing.ending);
  if (rounding == ROUND_NEVER) {
    for (int complement = 1; complement >= 0 && !next; complement--)
      next = by_factors(&summing, complement);
    return next ? next : by_two_states(&summing);
  }
  Term ahead = next && is_promising(&summing, next) ? NULL : looking_ahead(&summing);
  const Mass *better = ahead ? by_costs(&summing, ahead) : NULL;
  return better ? better : next;
}

const Mass *past_last_loop(Search *search, const Mass *mass, Rounding rounding) {
  Tape tape = mass_view(mass)->tape;
  for (size_t i = tape.count; i-- > 0;)
    if (tape.items[i].loop) return past(search, mass, tape.items[i], rounding);
  return NULL;
}
