// Bounding a flag: each call's chance is made linear in the sizes of sets, and then summed over
// the calls that remain, as those sets grow.
#include "prhl/search/games/games.h"
#include "prhl/search/masses/masses.h"
#include "prhl/search/words/show.h"

#include <string.h>

enum { CASES_LIMIT = 10 };

typedef struct {
  Search *search;
  const Machine *machine;
  const MachineView *view;
  const Mass **chances;
  Term *costs;   // of each procedure, over the sizes of sets and constants
  Term changing; // all else
} Account;

// The larger weight of each monomial, which is at least either term if no monomial is negative.
static Term larger(Term a, Term b) {
  if (term_is_zero(a) || term_is_zero(b))
    return surely_positive(term_negate(term_add(a, b))) ? term_zero(a->sort) : term_add(a, b);
  Term difference = term_subtract(b, a);
  for (size_t i = 0; i < summand_count(difference); i++) {
    Summand part = summand_at(difference, i);
    if (part.weight->sign > 0) a = term_add(a, term_scale(part.weight, part.term));
  }
  return a;
}

static Term round_up(Term term, Term changing, Term state);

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
  return then && otherwise ? larger(then, otherwise) : NULL;
}

// A term over constants and the sizes of the state's sets that is at least this one, or NULL.
static Term round_up(Term term, Term changing, Term state) {
  Sort sort = term->sort;
  if (!term_mentions(term, term_pair(changing, state))) return term;
  if (term->op == OP_CARD && term->args[0]->op == OP_VARIABLE)
    return term_mentions(term, changing) ? NULL : term;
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
  Terms sizes = subterms(cost, OP_CARD), grown = {0};
  EACH (i, sizes) {
    Term after = term_substitute(sizes.items[i], view->state, view->procedures.items[index].next);
    PUSH(account->search->arena, grown, round_up(after, account->changing, view->state));
    if (!grown.items[i]) return NULL;
    grown.items[i] = larger(grown.items[i], sizes.items[i]);
  }
  Store *store = account->search->store;
  Term most =
      term_subtract(term_substitute(cost, TUPLE_OF(store, sizes), TUPLE_OF(store, grown)), cost);
  return term_mentions(most, view->state) ? NULL : most;
}

// How many more calls of the oracle can cost anything, by a flag or counter of the game, or NULL.
static Term allowance(const Account *account, size_t index) {
  const MachineView *view = account->view;
  Store *store = account->search->store;
  const Procedure *procedure = &view->procedures.items[index];
  Term cost = term_add(mass_view(account->chances[index])->weight, procedure->guess_chance);
  Terms tests = subterms(cost, OP_NONNEGATIVE);
  EACH (i, *view->state)
    if (view->state->args[i]->sort == store->boolean)
      PUSH(&store->arena, tests, view->state->args[i]);
  for (size_t k = 0; k < 2 * tests.count; k++) {
    Term test = tests.items[k / 2], guard = k % 2 ? test : term_not(test);
    if (term_mentions(test, account->changing) || !term_mentions(test, view->state) ||
        !term_is_zero(term_given(cost, guard, false)))
      continue;
    Term room = term_one(store->integer);
    if (test->op == OP_NONNEGATIVE && test->args[0]->sort == store->integer)
      room = k % 2 ? term_add(test->args[0], room) : term_negate(test->args[0]);
    room = term_if(guard, room, term_zero(store->integer));
    Term spent = term_below(term_substitute(room, view->state, procedure->next), room);
    if (context_proves(view->running, term_implies(guard, spent), EFFORT_QUICK)) return room;
  }
  return NULL;
}

// The cost of the calls that remain. With `rationed`, the game's own limits count where it has any.
static Term potential_of(const Account *account, bool rationed) {
  const MachineView *view = account->view;
  Sort real = account->search->store->real;
  size_t count = view->procedures.count;
  Term total = term_zero(real), one = term_one(real),
       *left = NEW_ARRAY(account->search->arena, Term, count);
  bool differs = !rationed;
  for (size_t i = 1; i < count; i++) {
    Term room = rationed && !term_is_zero(account->costs[i]) ? allowance(account, i) : NULL;
    differs |= room != NULL;
    left[i] = term_cast(real, room ? room : view->counters->args[i - 1]);
    total = term_add(total, term_multiply(left[i], account->costs[i]));
  }
  for (size_t i = 1; i < count; i++)
    for (size_t j = i; j < count; j++) {
      Term ours = growth(account, account->costs[i], j),
           theirs = growth(account, account->costs[j], i);
      if (!ours || !theirs) return NULL;
      Term pairs = i < j ? term_multiply(left[i], left[j])
                         : term_multiply(term_multiply(left[i], term_subtract(left[i], one)),
                                         term_inverse(term_add(one, one)));
      total = term_add(total, term_multiply(pairs, larger(ours, theirs)));
    }
  return differs ? total : NULL;
}

static const Risk *sum_up(const Account *account, bool rationed) {
  const MachineView *view = account->view;
  Term potential = potential_of(account, rationed);
  if (!potential) return NULL;
  Term first = term_substitute(potential, term_pair(view->state, view->counters),
                               term_pair(view->procedures.items[0].next, view->budgets));
  Term bound = round_up(term_add(first, account->costs[0]), account->changing, view->state);
  return bound ? risk_new(account->machine, account->chances, potential, bound) : NULL;
}

// What the machine's tables always satisfy, until the flag is set.
static const Machine *with_invariant(const Machine *machine) {
  const MachineView *view = machine_view(machine);
  Store *store = context_store(view->context);
  Terms candidates = {0};
  Term raised = store->no;
  add_table_candidates(view, &candidates);
  add_flag_candidates(view, &candidates);
  EACH (i, *view->state) {
    Term leaf = view->state->args[i], start = view->procedures.items[0].next->args[i];
    if (leaf->sort != store->boolean || !term_is_constant(start)) continue;
    if (!strcmp(leaf->name, view->flag)) raised = term_or(raised, leaf);
    PUSH(&store->arena, candidates, term_equal(leaf, start));
    EACH (j, *view->state)
      for (int sign = 0; sign < 2 && j != i && view->state->args[j]->sort == store->boolean; sign++)
        PUSH(&store->arena, candidates,
             term_or(term_equal(leaf, start),
                     sign ? view->state->args[j] : term_not(view->state->args[j])));
  }
  for (;;) {
    Term all = term_or(raised, term_all(store, candidates.count, candidates.items));
    const Context *known = context_assume(view->running, all);
    Terms kept = {0};
    EACH (i, candidates) {
      bool holds = true;
      for (size_t j = 0; j < view->procedures.count && holds; j++) {
        const Procedure *procedure = &view->procedures.items[j];
        Term after =
            term_substitute(term_or(raised, candidates.items[i]), view->state, procedure->next);
        holds = context_proves(j ? known : view->context,
                               term_implies(tape_within(store, procedure->outcome.tape), after),
                               EFFORT_QUICK);
      }
      if (holds) PUSH(&store->arena, kept, candidates.items[i]);
    }
    if (kept.count == candidates.count) return machine_assume(machine, all);
    candidates = kept;
  }
}

// Secrets that an alarm depends on are drawn at first use, so that a hit on one is a guess.
static const Machine *with_guesses(const Machine *machine) {
  const MachineView *view = machine_view(machine);
  machine =
      machine_forget(machine_new(view->signature, view->context, view->game, view->flag, true));
  view = machine_view(machine);
  Store *store = context_store(view->context);
  Terms secrets = leaves_in(term_tuple(store, 2, machine_lasting(view)->args + 1));
  bool changed = false;
  EACH (i, secrets) {
    bool matters = false;
    view = machine_view(machine);
    for (size_t j = 1; j < view->procedures.count; j++)
      matters |= term_mentions(view->procedures.items[j].sets_flag, secrets.items[i]);
    const Machine *later = matters ? defer_secret(machine, secrets.items[i], true) : NULL;
    machine = later ? later : machine;
    changed |= later != NULL;
  }
  return changed ? with_invariant(machine) : NULL;
}

// Without the summands whose conditions cannot hold together.
static const Mass *pruned(const Mass *mass) {
  if (!mass) return NULL;
  const MassView *chance = mass_view(mass);
  Term weight = chance->weight, kept = weight;
  for (size_t i = 0; i < summand_count(weight); i++) {
    Summand part = summand_at(weight, i);
    Term together = context_store(chance->context)->yes;
    for (size_t j = 0; j < factor_count(part.term); j++)
      if (factor_at(part.term, j).term->op == OP_IF)
        together = term_and(together, factor_at(part.term, j).term->args[0]);
    if ((together->has & HAS_SELECT) &&
        context_proves(chance->context, term_not(together), EFFORT_QUICK))
      kept = term_subtract(kept, term_scale(part.weight, part.term));
  }
  const Mass *smaller = kept == weight ? NULL : mass_replace(mass, EXACTLY, kept);
  return smaller ? smaller : mass;
}

static bool open_account(Search *search, const Machine *machine, Account *account) {
  const MachineView *view = machine_view(machine);
  size_t count = view->procedures.count;
  *account = (Account){search,
                       machine,
                       view,
                       NEW_ARRAY(search->arena, const Mass *, count),
                       NEW_ARRAY(search->arena, Term, count),
                       term_pair(machine_transient(view),
                                 term_tuple(search->store, 2, machine_lasting(view)->args + 1))};
  EACH (i, view->procedures) {
    const Mass *mass = risk_mass(machine, i),
               *never = mass_replace(mass, EXACTLY, term_zero(search->store->real));
    for (Rounding rounding = ROUND_FIRST; rounding <= ROUND_LAST; rounding++) {
      const Mass *chance = never ? never : pruned(integrate(search, mass, rounding));
      Term cost = chance
                      ? term_add(mass_view(chance)->weight, view->procedures.items[i].guess_chance)
                      : NULL;
      cost = cost ? round_up(cost, account->changing, view->state) : NULL;
      if (!cost) continue;
      account->chances[i] = chance;
      account->costs[i] = cost;
      if (cost->op != OP_SUM || !cost->constant->sign) break;
    }
    if (!account->costs[i]) return false;
  }
  return true;
}

static void note_account(const Account *account, Term bound) {
  Search *search = account->search;
  if (!search->explain) return;
  name_machine(search, "", account->view);
  EACH (i, account->view->procedures)
    if (!term_is_zero(account->costs[i]))
      NOTE(search, "%s sets %s with probability at most %s",
           i ? account->view->procedures.items[i].oracle->name : "the set-up", account->view->flag,
           show_bound(search, account->costs[i]));
  NOTE(search, "%s stays set, and %s sets it with probability at most %s", account->view->flag,
       show_game(search, account->view->game, NULL), show_bound(search, bound));
}

const Risk *find_risk(Search *search, const Machine *machine, Term bound) {
  const MachineView *view = machine_view(machine);
  const Risk *best = NULL;
  Account chosen = {0}, account = {0};
  bool enough = false;
  for (int way = 0; way < 3 && !enough; way++) {
    const Machine *variant = !way       ? machine
                             : way == 1 ? with_guesses(machine)
                                        : with_invariant(machine);
    if (!variant || !open_account(search, variant, &account)) continue;
    for (int rationed = 1; rationed >= 0 && !enough; rationed--) {
      const Risk *risk = sum_up(&account, rationed);
      if (!risk) continue;
      Term sum = risk_bound(risk, machine);
      bool small = !first_noticeable(search->signature, sum);
      enough = bound ? context_proves(view->context, term_at_most(sum, bound), EFFORT_FULL) : small;
      if (best && !enough && !small) continue;
      best = risk;
      chosen = account;
    }
  }
  if (!best)
    return search_fail(search, "no bound was found on the chance that %s is set", view->flag);
  note_account(&chosen, risk_bound(best, machine));
  return best;
}
