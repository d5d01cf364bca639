// Bounding a flag by totals: a call counts as one unit, and each element that it is handed as
// another. Each unit has a cost, and makes later ones dearer.
#include "prhl/kernel/reify/total.h"
#include "prhl/search/couplings/summary.h"
#include "prhl/search/events/potential.h"
#include "prhl/search/masses/masses.h"

typedef struct {
  size_t procedure;
  Term amount; // a real: 1, or a variable for what this call adds to the total
  Term left;   // a real: how many remain
  Term cost;
  Term growth; // a tuple: of each size
} Unit;

typedef struct {
  Account *account;
  Store *store;
  Term bound, sizes;
  VECTOR(Unit) units;
  Terms lengths, values; // each length that is handed in, and the same over the amounts
  Terms amounts;         // int variables
  Terms counters, budgets;
} Volumes;

// A total that the claim speaks of, and that is the length plus a constant; else that of the
// length.
static Total total_for(const Volumes *volumes, const Routine *oracle, Term length) {
  Signature *signature = volumes->account->search->signature;
  Totals totals = signature_totals(signature);
  for (size_t i = 0; volumes->bound && i < totals.count; i++)
    if (term_mentions(volumes->bound, totals.items[i].budget) &&
        total_is_of(signature, totals.items[i], oracle) &&
        term_is_constant(term_subtract(totals.items[i].amount, length)))
      return totals.items[i];
  return signature_total(signature, oracle, length);
}

static void add_units(Volumes *volumes, size_t index) {
  const MachineView *view = volumes->account->view;
  const Procedure *procedure = &view->procedures.items[index];
  Store *store = volumes->store;
  PUSH(&store->arena, volumes->units,
       (Unit){index, term_one(store->real),
              .left = term_cast(store->real, view->counters->args[index - 1])});
  Terms lengths = subterms(term_pair(tape_domains(store, procedure->outcome.tape),
                                     mass_view(volumes->account->chances[index])->weight),
                           OP_NATURAL);
  EACH (i, lengths) {
    Term length = lengths.items[i];
    if (length->args[0]->op != OP_VARIABLE || !term_mentions(length, procedure->inputs)) continue;
    Total total = total_for(volumes, procedure->oracle, length);
    Term amount = term_variable(store->integer, "amount");
    PUSH(&store->arena, volumes->units,
         (Unit){index, term_cast(store->real, amount),
                .left = term_cast(store->real, total.counter)});
    PUSH(&store->arena, volumes->lengths, length);
    PUSH(&store->arena, volumes->values,
         term_subtract(amount, term_subtract(total.amount, length)));
    PUSH(&store->arena, volumes->amounts, amount);
    PUSH(&store->arena, volumes->counters, total.counter);
    PUSH(&store->arena, volumes->budgets, total.budget);
  }
}

// What holds for a list that is not empty mostly does for an empty one too.
static Term rounded(const Volumes *volumes, Term term) {
  EACH (i, volumes->lengths)
    term = term_given(
        term, term_below(term_zero(volumes->store->integer), volumes->lengths.items[i]), true);
  term = term_substitute(term, TUPLE_OF(volumes->store, volumes->lengths),
                         TUPLE_OF(volumes->store, volumes->values));
  return round_up(term, volumes->account->changing, volumes->account->view->state);
}

// The coefficient of a product of two amounts, either of which may be 1.
static Term coefficient_of(const Volumes *volumes, Term polynomial, Term a, Term b) {
  Term rest = NULL, amounts = TUPLE_OF(volumes->store, volumes->amounts);
  if (!term_is_constant(a)) term_split(polynomial, a, &polynomial, &rest);
  if (!term_is_constant(b)) term_split(polynomial, b, &polynomial, &rest);
  return term_substitute(polynomial, amounts, term_zero(amounts->sort));
}

static bool price_units(Volumes *volumes) {
  Account *account = volumes->account;
  Sort real = volumes->store->real;
  EACH (i, volumes->units) {
    Unit *unit = &volumes->units.items[i];
    const Procedure *procedure = &account->view->procedures.items[unit->procedure];
    Term cost = account->costs[unit->procedure];
    unit->cost = coefficient_of(volumes, cost, unit->amount, term_one(real));
    // a^2 is a, and twice the pairs of a.
    if (!term_is_constant(unit->amount))
      unit->cost = term_add(unit->cost, coefficient_of(volumes, cost, unit->amount, unit->amount));
    unit->cost = term_larger(unit->cost, term_zero(real));
    Terms growth = {0};
    EACH (j, *volumes->sizes) {
      Term size = volumes->sizes->args[j],
           after = term_substitute(size, account->view->state, procedure->next);
      after = rounded(volumes, limit_exits(account->search, procedure->outcome.tape, after));
      if (!after) return false;
      Term more = coefficient_of(volumes, term_cast(real, term_subtract(after, size)), unit->amount,
                                 term_one(real));
      PUSH(&volumes->store->arena, growth, term_larger(more, term_zero(real)));
    }
    unit->growth = TUPLE_OF(volumes->store, growth);
  }
  return true;
}

// How much dearer the first unit gets by each of the second.
static Term markup(const Volumes *volumes, const Unit *later, const Unit *earlier) {
  Term total = term_zero(volumes->store->real), coefficient = NULL, rest = NULL;
  EACH (i, *volumes->sizes) {
    term_split(later->cost, term_cast(total->sort, volumes->sizes->args[i]), &coefficient, &rest);
    total = term_add(total, term_multiply(coefficient, earlier->growth->args[i]));
  }
  return total;
}

static Term potential_of(const Volumes *volumes) {
  Term total = term_zero(volumes->store->real), one = term_one(total->sort),
       two = term_add(one, one);
  EACH (i, volumes->units) {
    const Unit *ours = &volumes->units.items[i];
    total = term_add(total, term_multiply(ours->left, ours->cost));
    for (size_t j = i; j < volumes->units.count; j++) {
      const Unit *theirs = &volumes->units.items[j];
      Term each = term_larger(markup(volumes, ours, theirs), markup(volumes, theirs, ours));
      if (ours->procedure == theirs->procedure && !term_is_constant(ours->amount)) {
        Term within = coefficient_of(volumes, volumes->account->costs[ours->procedure],
                                     ours->amount, theirs->amount);
        each = term_larger(each, i == j ? term_multiply(two, within) : within);
      }
      Term pairs = i < j ? term_multiply(ours->left, theirs->left)
                         : term_multiply(term_multiply(ours->left, term_subtract(ours->left, one)),
                                         term_inverse(two));
      total = term_add(total, term_multiply(pairs, each));
    }
  }
  return total;
}

static bool takes_lists(const MachineView *view) {
  for (size_t i = 1; i < view->procedures.count; i++) {
    const Frame *frame = &view->procedures.items[i].oracle->frame;
    for (size_t j = 0; j < frame->input_count; j++)
      if (type_contains(frame->variables.items[j]->type, TYPE_LIST)) return true;
  }
  return false;
}

const Risk *sum_up_by_lengths(Search *search, const Machine *machine, Term bound,
                              Account *account) {
  const MachineView *view = machine_view(machine);
  Store *store = search->store;
  Volumes volumes = {account, store, bound, .counters = leaves_in(view->counters),
                     .budgets = leaves_in(view->budgets)};
  if (!takes_lists(view)) return NULL;
  begin_account(search, machine, account);
  EACH (i, view->procedures) {
    account->chances[i] = integrate(search, risk_mass(machine, i), ROUND_FIRST);
    if (!account->chances[i]) return NULL;
    if (i) add_units(&volumes, i);
  }
  EACH (i, view->procedures) {
    account->costs[i] = rounded(&volumes, mass_view(account->chances[i])->weight);
    if (!account->costs[i] || !volumes.amounts.count) return NULL;
  }
  Terms sizes = sizes_in(term_tuple(store, view->procedures.count, account->costs), view->state);
  volumes.sizes = TUPLE_OF(store, sizes);
  if (!price_units(&volumes)) return NULL;
  Term potential = potential_of(&volumes);
  Term first =
      term_substitute(potential, term_pair(view->state, TUPLE_OF(store, volumes.counters)),
                      term_pair(view->procedures.items[0].next, TUPLE_OF(store, volumes.budgets)));
  Term sum =
      rounded(&volumes, term_add(limit_exits(search, view->procedures.items[0].outcome.tape, first),
                                 account->costs[0]));
  EACH (i, view->procedures) account->costs[i] = mass_view(account->chances[i])->weight;
  return sum ? risk_new(machine, account->chances, potential, sum) : NULL;
}
