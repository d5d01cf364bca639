// Bounding a flag: each call's chance is made linear in the sizes of sets, and then summed over
// the calls that remain, as those sets grow.
#include "prhl/search/events/potential.h"

#include "prhl/search/couplings/summary.h"
#include "prhl/search/masses/masses.h"

enum { CASES_LIMIT = 10 };

// The size of a set, or a counter that is never negative.
static bool is_size(Term term) {
  return term->op == OP_CARD ? term->args[0]->op == OP_VARIABLE
                             : term->op == OP_VARIABLE && term->floor;
}

Terms sizes_in(Term term, Term state) {
  Terms all = subterms(term, OP_CARD), sizes = {0};
  term_collect(&term_store(term)->arena, term, OP_VARIABLE, &all);
  EACH (i, all)
    if (is_size(all.items[i]) && term_mentions(all.items[i], state))
      PUSH(&term_store(term)->arena, sizes, all.items[i]);
  return sizes;
}

// The larger of the two cases of the last condition, if there are few. Else NULL.
static Term round_cases(Term term, Term changing, Term state) {
  Terms atoms = {0}, choices = {0};
  term_atoms(&term_store(term)->arena, term, &atoms);
  EACH (i, atoms)
    if (atoms.items[i]->op == OP_IF && term_mentions(atoms.items[i], term_pair(changing, state)))
      PUSH(&term_store(term)->arena, choices, atoms.items[i]);
  if (!choices.count || choices.count > CASES_LIMIT) return NULL;
  Term choice = choices.items[0];
  Term then = round_up(term_substitute(term, choice, choice->args[1]), changing, state);
  Term otherwise = round_up(term_substitute(term, choice, choice->args[2]), changing, state);
  return then && otherwise ? term_larger(then, otherwise) : NULL;
}

Term round_up(Term term, Term changing, Term state) {
  Sort sort = term->sort;
  if (!term_mentions(term, term_pair(changing, state))) return term;
  if (is_size(term)) return term_mentions(term, changing) ? NULL : term;
  if (term->op == OP_CARD) {
    Term set = term->args[0], size = term_card(set->args[0]);
    return round_up(set->op == OP_UNION ? term_add(size, term_card(set->args[1])) : size, changing,
                    state);
  }
  if (term->op == OP_CAST && sort->kind == SORT_REAL) {
    Term inner = round_up(term->args[0], changing, state);
    return inner ? term_cast(sort, inner) : NULL;
  }
  Term result = round_cases(term, changing, state);
  if (result || (term->op != OP_SUM && term->op != OP_PRODUCT)) return result;
  result = term->op == OP_SUM ? term_constant(sort, term->constant) : term_one(sort);
  EACH (i, *term) {
    Term arg = term->args[i];
    bool down = term->op == OP_SUM && term->weights[i]->sign < 0 &&
                term_mentions(arg, term_pair(changing, state));
    Term part = !down        ? round_up(arg, changing, state)
                : arg->floor ? term_constant(sort, arg->floor)
                             : NULL;
    if (!part) return NULL;
    result = term->op == OP_SUM ? term_add(result, term_scale(term->weights[i], part))
                                : term_multiply(result, term_raise(part, term->weights[i]));
  }
  return result;
}

// At most how much a call of `index` adds to the cost, as a constant, or NULL.
static Term growth(const Account *account, Term cost, size_t index) {
  const MachineView *view = account->view;
  Terms sizes = sizes_in(cost, view->state), grown = {0};
  EACH (i, sizes) {
    Term after = term_substitute(sizes.items[i], view->state, view->procedures.items[index].next);
    after = limit_exits(account->search, view->procedures.items[index].outcome.tape, after);
    PUSH(account->search->arena, grown, round_up(after, account->changing, view->state));
    if (!grown.items[i]) return NULL;
    grown.items[i] = term_larger(grown.items[i], sizes.items[i]);
  }
  Store *store = account->search->store;
  Term most =
      term_subtract(term_substitute(cost, TUPLE_OF(store, sizes), TUPLE_OF(store, grown)), cost);
  return term_mentions(most, view->state) ? NULL : most;
}

// A tuple that is 0 if the call costs nothing, and makes no later one cost more.
static Term burden_of(const Account *account, size_t index) {
  const MachineView *view = account->view;
  Store *store = account->search->store;
  Terms sizes = sizes_in(term_tuple(store, view->procedures.count, account->costs), view->state),
        parts = {0};
  PUSH(&store->arena, parts, mass_view(account->chances[index])->weight);
  EACH (i, sizes)
    PUSH(&store->arena, parts,
         term_subtract(
             term_substitute(sizes.items[i], view->state, view->procedures.items[index].next),
             sizes.items[i]));
  return TUPLE_OF(store, parts);
}

// How often the test can pass, if each call that passes moves it on by the same step.
static Term room_of(const Account *account, size_t index, Term test, bool truth) {
  const MachineView *view = account->view;
  const Procedure *procedure = &view->procedures.items[index];
  Sort integer = account->search->store->integer;
  Term one = term_one(integer), guard = truth ? test : term_not(test), room = one;
  const Context *context = context_assume(view->running, term_and(guard, procedure->outcome.ok));
  if (test->op == OP_NONNEGATIVE && test->args[0]->sort == integer) {
    room = truth ? term_add(test->args[0], one) : term_negate(test->args[0]);
    Term step = context_simplify(
        context, term_subtract(room, term_substitute(room, view->state, procedure->next)));
    if (term_is_constant(step) && step->constant->sign > 0)
      room = term_quotient(term_add(room, term_subtract(step, one)), step);
  }
  room = term_if(guard, room, term_zero(integer));
  Term spent = term_below(term_substitute(room, view->state, procedure->next), room);
  Term burden = burden_of(account, index);
  return context_proves(context, spent, EFFORT_QUICK) ||
                 context_proves(context,
                                term_or(spent, term_equal(burden, term_zero(burden->sort))),
                                EFFORT_QUICK)
             ? room
             : NULL;
}

// How many more calls of the oracle can be a burden, by a flag or counter of the game, or NULL.
static Term allowance(const Account *account, size_t index) {
  const MachineView *view = account->view;
  Store *store = account->search->store;
  Term burden = burden_of(account, index), none = term_zero(burden->sort);
  Terms tests = subterms(burden, OP_NONNEGATIVE);
  EACH (i, *view->state)
    if (view->state->args[i]->sort == store->boolean)
      PUSH(&store->arena, tests, view->state->args[i]);
  for (size_t k = 0; burden != none && k < 2 * tests.count; k++) {
    Term test = tests.items[k / 2];
    if (term_mentions(test, account->changing) || !term_mentions(test, view->state) ||
        term_given(burden, test, k % 2 == 0) != none)
      continue;
    Term room = room_of(account, index, test, k % 2);
    if (room) return room;
  }
  return NULL;
}

// Oracles whose calls are counted together.
typedef struct {
  Term left, cost;
  VECTOR(size_t) members;
} Ration;

typedef VECTOR(Ration) Rations;

static Term ration_growth(const Account *account, Term cost, const Ration *ration) {
  Term most = term_zero(cost->sort);
  for (size_t i = 0; most && i < ration->members.count; i++) {
    Term more = growth(account, cost, ration->members.items[i]);
    most = more ? term_larger(most, more) : NULL;
  }
  return most;
}

// With `rationed`, the game's own limits count where it has any; and there is none if it has none.
static Rations rations_of(const Account *account, bool rationed) {
  const MachineView *view = account->view;
  Arena *arena = account->search->arena;
  Rations rations = {0};
  bool differs = !rationed;
  for (size_t i = 1; i < view->procedures.count; i++) {
    Term room = rationed ? allowance(account, i) : NULL;
    Term left = term_cast(account->search->store->real, room ? room : view->counters->args[i - 1]);
    size_t j = 0;
    differs |= room != NULL;
    while (j < rations.count && rations.items[j].left != left) j++;
    if (j == rations.count) PUSH(arena, rations, (Ration){left, .cost = term_zero(left->sort)});
    rations.items[j].cost = term_larger(rations.items[j].cost, account->costs[i]);
    PUSH(arena, rations.items[j].members, i);
  }
  return differs ? rations : (Rations){0};
}

// The cost of the calls that remain, or NULL.
static Term potential_of(const Account *account, bool rationed) {
  Rations rations = rations_of(account, rationed);
  Term total = term_zero(account->search->store->real), one = term_one(total->sort);
  EACH (i, rations) {
    const Ration *ours = &rations.items[i];
    total = term_add(total, term_multiply(ours->left, ours->cost));
    for (size_t j = i; j < rations.count; j++) {
      const Ration *theirs = &rations.items[j];
      Term before = ration_growth(account, ours->cost, theirs),
           after = ration_growth(account, theirs->cost, ours);
      if (!before || !after) return NULL;
      Term pairs = i < j ? term_multiply(ours->left, theirs->left)
                         : term_multiply(term_multiply(ours->left, term_subtract(ours->left, one)),
                                         term_inverse(term_add(one, one)));
      total = term_add(total, term_multiply(pairs, term_larger(before, after)));
    }
  }
  return rations.count || !rationed ? total : NULL;
}

const Risk *sum_up(const Account *account, bool rationed) {
  const MachineView *view = account->view;
  Term potential = potential_of(account, rationed);
  if (!potential) return NULL;
  Term first = term_substitute(potential, term_pair(view->state, view->counters),
                               term_pair(view->procedures.items[0].next, view->budgets));
  first = limit_exits(account->search, view->procedures.items[0].outcome.tape, first);
  Term bound = round_up(term_add(first, account->costs[0]), account->changing, view->state);
  return bound ? risk_new(account->machine, account->chances, potential, bound) : NULL;
}

Terms constants_of(const MachineView *view, size_t leaf) {
  Terms constants = {0};
  EACH (i, view->procedures) {
    Term next = view->procedures.items[i].next->args[leaf];
    Terms choices = subterms(next, OP_IF);
    if (term_is_constant(next)) terms_add(&term_store(next)->arena, &constants, next);
    for (size_t j = 0; j < 2 * choices.count; j++) {
      Term branch = choices.items[j / 2]->args[1 + j % 2];
      if (branch->sort == next->sort && term_is_constant(branch))
        terms_add(&term_store(next)->arena, &constants, branch);
    }
  }
  return constants;
}

// A chance that depends on an int of the state is taken at the worst value that this is given.
static const Mass *at_worst_state(const MachineView *view, const Mass *mass) {
  EACH (i, *view->state) {
    Term leaf = view->state->args[i], weight = mass_view(mass)->weight;
    if (leaf->sort->kind != SORT_INT || leaf->floor || !term_mentions(weight, leaf)) continue;
    Terms values = constants_of(view, i);
    const Mass *worst = NULL;
    for (size_t j = 0; j < values.count && !worst; j++)
      worst = mass_replace(mass, AT_MOST, term_substitute(weight, leaf, values.items[j]));
    mass = worst ? worst : mass;
  }
  return mass;
}

// Takes the chance, and says whether it is less than a constant.
static bool enter_chance(Account *account, size_t index, const Mass *chance) {
  const MachineView *view = account->view;
  chance = at_stated_bounds(chance);
  Term cost = chance && !mass_view(chance)->tape.count
                  ? round_up(mass_view(chance)->weight, account->changing, view->state)
                  : NULL;
  if (chance && !cost) {
    chance = at_worst_state(view, chance);
    cost = round_up(mass_view(chance)->weight, account->changing, view->state);
  }
  if (!cost) return false;
  account->chances[index] = chance;
  account->costs[index] = cost;
  return cost->op != OP_SUM || !cost->constant->sign;
}

// Whether the guard reads a flag or counter that the procedure moves on.
static bool may_run_out(const MachineView *view, size_t index, Term guard) {
  EACH (i, *view->state) {
    Term leaf = view->state->args[i];
    if (leaf->origin && (leaf->sort->kind == SORT_BOOL || leaf->sort->kind == SORT_INT) &&
        view->procedures.items[index].next->args[i] != leaf && term_mentions(guard, leaf))
      return true;
  }
  return false;
}

static const Mass *bound_charges(const Account *account, size_t index) {
  const Procedure *procedure = &account->view->procedures.items[index];
  Store *store = account->search->store;
  const Mass *mass = risk_mass(account->machine, index);
  for (size_t i = 0; mass && i < procedure->charges->count; i++) {
    const Term *charge = procedure->charges->args[i]->args;
    Term guard = event_guard(charge[1], tape_values(store, procedure->outcome.tape));
    mass = bound_event(account->search, mass, charge[0], charge[1],
                       may_run_out(account->view, index, guard) ? guard : store->yes);
  }
  return mass;
}

void begin_account(Search *search, const Machine *machine, Account *account) {
  const MachineView *view = machine_view(machine);
  size_t count = view->procedures.count;
  Terms secrets = secrets_of(view);
  *account = (Account){search,
                       machine,
                       view,
                       NEW_ARRAY(search->arena, const Mass *, count),
                       NEW_ARRAY(search->arena, Term, count),
                       term_pair(machine_transient(view), TUPLE_OF(search->store, secrets))};
}

bool open_account(Search *search, const Machine *machine, Account *account) {
  const MachineView *view = machine_view(machine);
  begin_account(search, machine, account);
  EACH (i, view->procedures) {
    const Mass *mass = risk_mass(machine, i);
    bool done = enter_chance(account, i,
                             view->procedures.items[i].charges->count
                                 ? bound_charges(account, i)
                                 : mass_replace(mass, EXACTLY, term_zero(search->store->real)));
    for (Rounding rounding = ROUND_FIRST; rounding <= ROUND_LAST && !done && !view->charged;
         rounding++)
      done = enter_chance(account, i, without_impossible(integrate(search, mass, rounding)));
    if (!account->costs[i]) return false;
  }
  return true;
}
