#define INSIDE_KERNEL
#include "prhl/kernel/runs/union.h"

struct Union {
  const Mass *whole, *each;
  Events events;
  Term index;
};

const Mass *union_mass(const Union *all) { return all->each; }
Term union_index(const Union *all) { return all->index; }

// Union.
//   w <= rest + gain * [A(j) for some j below N]     gain >= 0     N >= 0
//   S(0) >= 0     Pr[A(j)] <= S(j + 1) - S(j) for each such j
//   ---------------------------------------------------------------------
//   E[w] <= E[rest] + gain * S(N)
const Union *union_new(const Mass *mass, Events events) {
  const MassView *view = mass_view(mass);
  Store *store = view->context->store;
  Term index = term_bounded(store->integer, "j", NULL, store->zero, false),
       at = term_variable(store->integer, "j");
  Term event = term_substitute(events.event, events.variable, term_add(events.low, at));
  Term some = term_exists(at, term_and(term_in_domain(at, events.count), event));
  if (!SIDE_CONDITION(
          union_range_reads_no_cell,
          !term_mentions(term_pair(events.gain, events.count), tape_values(store, view->tape))) ||
      !SIDE_CONDITION(union_share_nonnegative,
                      context_proves(view->context, term_nonnegative(events.gain), EFFORT_QUICK)) ||
      !SIDE_CONDITION(union_count_nonnegative,
                      context_proves(view->context, term_nonnegative(events.count), EFFORT_QUICK)))
    return NULL;
  mass = mass_replace(
      mass, AT_MOST,
      term_add(events.rest, term_multiply(events.gain, term_indicator(store->real, some))));
  if (!mass) return NULL;
  const Mass *each = mass_define(context_assume(view->context, term_below(index, events.count)),
                                 term_variable(store->real, "chance"), view->tape,
                                 term_indicator(store->real, term_substitute(event, at, index)));
  return arena_copy(&store->arena,
                    &(Union){mass_define(view->context, view->subject, view->tape, events.rest),
                             each, events, index},
                    1, sizeof(Union));
}

const Mass *union_close(const Union *all, const Mass *mass, Term sum) {
  const MassView *whole = mass_view(all->whole), *each = mass_view(all->each);
  Term index = all->index, first = term_substitute(sum, index, term_zero(index->sort));
  Term step =
      term_subtract(term_substitute(sum, index, term_add(index, term_one(index->sort))), sum);
  const Fact *fact = mass_value(mass);
  if (!fact || term_mentions(sum, each->subject) ||
      !SIDE_CONDITION(union_sum_starts,
                      context_proves(whole->context, term_nonnegative(first), EFFORT_QUICK)) ||
      !SIDE_CONDITION(union_sum_covers,
                      facts_prove(each->context, (Facts){&fact, 1, 1},
                                  term_at_most(each->subject, step), EFFORT_FULL)))
    return NULL;
  Term weight =
      term_add(whole->weight,
               term_multiply(all->events.gain, term_substitute(sum, index, all->events.count)));
  return mass_replace(mass_define(whole->context, whole->subject, whole->tape, weight), AT_MOST,
                      weight);
}
