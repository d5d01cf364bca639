// Bounding a flag: the ways to look at a game, the cheapest first, until one gives a good bound.
#include "prhl/kernel/games/win.h"
#include "prhl/search/couplings/summary.h"
#include "prhl/search/events/potential.h"
#include "prhl/search/games/games.h"
#include "prhl/search/words/show.h"

#include <string.h>

enum { FIRST_WORK = 2000000, WAY_WORK = 60000000 };

typedef struct {
  enum { AS_IT_IS, WITH_INVARIANT, UNTIL_WON, SECRETS_LAST } kind;
  Blame blame;
  bool shown;
} Way;

typedef struct {
  Search *search;
  const Machine *machine, *eager;
  Term bound;
  Way way;
  const Risk *best;
  Account account; // of the best
  bool enough;
} Bounding;

static void add_flag_relations(const MachineView *view, size_t index, Terms *candidates) {
  Store *store = context_store(view->context);
  Term unchanged =
      term_equal(view->state->args[index], view->procedures.items[0].next->args[index]);
  PUSH(&store->arena, *candidates, unchanged);
  EACH (j, *view->state) {
    Term other = view->state->args[j];
    for (int sign = 0; sign < 2 && j != index && other->sort == store->boolean; sign++)
      PUSH(&store->arena, *candidates, term_or(unchanged, sign ? other : term_not(other)));
  }
}

static void add_memberships(const MachineView *view, Term leaf, Terms *candidates) {
  EACH (i, *view->state) {
    Term set = view->state->args[i];
    if (set->sort->kind != SORT_SET || set->sort->parts[0] != leaf->sort) continue;
    PUSH(&term_store(leaf)->arena, *candidates, term_select(set, leaf));
    PUSH(&term_store(leaf)->arena, *candidates, term_not(term_select(set, leaf)));
  }
}

// What the machine's state always satisfies, until the flag is set.
static const Machine *with_invariant(const Machine *machine) {
  const MachineView *view = machine_view(machine);
  Store *store = context_store(view->context);
  Terms candidates = {0}, ranges = {0};
  Term raised = store->no;
  add_table_candidates(view, &candidates);
  add_flag_candidates(view, &candidates);
  EACH (i, *view->state) {
    Term leaf = view->state->args[i];
    add_memberships(view, leaf, &candidates);
    Terms values = leaf->sort == store->integer ? constants_of(view, i) : (Terms){0};
    EACH (j, values) {
      PUSH(&store->arena, ranges, term_at_most(values.items[j], leaf));
      PUSH(&store->arena, ranges, term_at_most(leaf, values.items[j]));
    }
    if (leaf->sort != store->boolean || !term_is_constant(view->procedures.items[0].next->args[i]))
      continue;
    // The field of a game to win is frozen, and says nothing of earlier calls.
    if (!strcmp(leaf->name, view->flag) && !(view->raises.flag && leaf->origin))
      raised = term_or(raised, leaf);
    add_flag_relations(view, i, &candidates);
  }
  ranges = inductive_part(view, ranges, store->no);
  candidates = inductive_part(view, candidates, raised);
  return machine_assume(
      machine, term_and(term_all(store, ranges.count, ranges.items),
                        term_or(raised, term_all(store, candidates.count, candidates.items))));
}

static const Machine *eager_machine(Bounding *bounding) {
  if (!bounding->eager) bounding->eager = machine_again(machine_view(bounding->machine), true);
  return bounding->eager;
}

enum { FEW_CALLS = 1, SOME_CALLS = 5 };

// Whether the formula fails at ordinary sizes and this many calls, so that Z3 need not be asked.
static bool fails_at(const Context *context, Term formula, long calls) {
  enum { SIZE = 61 };
  Store *store = context_store(context);
  Terms variables = subterms(formula, OP_VARIABLE), values = {0};
  EACH (i, variables) {
    Term variable = variables.items[i];
    if (variable->sort != store->integer) return false;
    PUSH(&store->arena, values,
         term_number(store->integer, variable->origin == ORIGIN_CALLS ? calls : SIZE));
  }
  Term all = TUPLE_OF(store, variables);
  return !context_mentions(context, all) &&
         term_is_false(term_substitute(formula, all, TUPLE_OF(store, values)));
}

static Term within(Term sum, Term bound) {
  return term_or(term_at_most(sum, bound), term_at_most(term_one(sum->sort), bound));
}

// Whether the claim's own bound rules the sum out, even as one step of several.
static bool is_too_much(const Bounding *bounding, Term sum) {
  const StatementView *stated = bounding->search->stated;
  Term bound = bounding->bound ? bounding->bound : stated->formula;
  if (!bound || (!bounding->bound && claim_is_asymptotic(stated->claim))) return false;
  Term enough = within(sum, bound);
  return fails_at(stated->context, enough, 0) || fails_at(stated->context, enough, FEW_CALLS) ||
         fails_at(stated->context, enough, SOME_CALLS);
}

static bool is_enough(const Bounding *bounding, Term sum) {
  if (is_too_much(bounding, sum)) return false;
  if (!bounding->bound) return !first_noticeable(bounding->search->signature, sum);
  if (bounding->best && sum == risk_bound(bounding->best, bounding->machine)) return false;
  return context_proves(machine_view(bounding->machine)->context, within(sum, bounding->bound),
                        EFFORT_FULL);
}

// Lower for a sum that may do for the claim, then for a negligible one, then for one below 1.
static int demerit(const Bounding *bounding, Term sum) {
  const Context *context = machine_view(bounding->machine)->context;
  return 4 * is_too_much(bounding, sum) +
         2 * (first_noticeable(bounding->search->signature, sum) != NULL) +
         fails_at(context, term_below(sum, term_one(sum->sort)), FEW_CALLS);
}

static bool is_better(const Bounding *bounding, Term sum) {
  const Context *context = machine_view(bounding->machine)->context;
  Term best = risk_bound(bounding->best, bounding->machine);
  int worse = demerit(bounding, sum) - demerit(bounding, best);
  if (worse || sum == best) return worse < 0;
  return fails_at(context, term_at_most(best, sum), SOME_CALLS) ||
         (!fails_at(context, term_at_most(sum, best), SOME_CALLS) &&
          context_proves(context, term_at_most(sum, best), EFFORT_QUICK));
}

static const Machine *with_loop_facts(Search *search, const Machine *machine) {
  const MachineView *view = machine_view(machine);
  EACH (i, view->procedures) {
    LoopFacts facts = facts_about_loops(search, view->procedures.items[i].outcome.tape);
    if (facts.count) machine = machine_knowing(machine, facts);
  }
  return machine;
}

static void offer_risk(Bounding *bounding, const Account *account, const Risk *risk) {
  if (!risk) return;
  Term sum = risk_bound(risk, bounding->machine);
  bool enough = is_enough(bounding, sum);
  if (bounding->best && !enough && !is_better(bounding, sum)) return;
  bounding->best = risk;
  bounding->account = *account;
  bounding->enough = enough;
}

static void try_way(void *data) {
  Bounding *bounding = data;
  Search *search = bounding->search;
  const Machine *machine = with_loop_facts(search, bounding->machine);
  Way way = bounding->way;
  if (way.kind == UNTIL_WON)
    machine = machine_view(machine)->raises.flag ? until_first_win(machine) : NULL;
  if (machine && (way.kind == WITH_INVARIANT || way.kind == UNTIL_WON))
    machine = with_invariant(machine);
  if (way.kind == SECRETS_LAST)
    machine = hide_secrets(
        search, way.blame == BLAME_ENTRIES && !way.shown ? machine : eager_machine(bounding),
        way.blame, way.shown);
  Account account;
  if (!machine) return;
  offer_risk(bounding, &account, sum_up_by_lengths(search, machine, bounding->bound, &account));
  if (bounding->enough || !open_account(search, machine, &account)) return;
  for (int rationed = 1; rationed >= 0 && !bounding->enough; rationed--)
    offer_risk(bounding, &account, sum_up(&account, rationed));
}

static void note_account(const Account *account, Term bound) {
  Search *search = account->search;
  if (!search->explain) return;
  name_machine(search, "", account->view);
  if (account->view->charged)
    NOTE(search,
         "until %s is set, answers are as if it never were; what they do not read is drawn last",
         account->view->flag);
  EACH (i, account->view->procedures)
    if (!term_is_zero(account->costs[i]))
      NOTE(search, "%s sets %s with probability at most %s",
           i ? account->view->procedures.items[i].oracle->name : "the set-up", account->view->flag,
           show_bound(search, account->costs[i]));
  NOTE(search, "%s stays set, and %s sets it with probability at most %s", account->view->flag,
       show_game(search, account->view->game, NULL), show_bound(search, bound));
}

// Names an event of the first procedure whose cost is not small.
static void explain_risk(void *data) {
  Bounding *bounding = data;
  Search *search = bounding->search;
  Hiding hiding = {search, .machine = NULL};
  hiding_move(&hiding, eager_machine(bounding));
  if (!silence(&hiding, BLAME_FLAG)) return;
  EACH (i, hiding.view->procedures) {
    Term charges = hiding.view->procedures.items[i].charges, events = search->store->no;
    Term cost = bounding->best ? bounding->account.costs[i] : NULL;
    EACH (j, *charges) events = term_or(events, charges->args[j]->args[1]);
    if (!charges->count || (cost && (cost->op != OP_SUM || !cost->constant->sign))) continue;
    search->event_reason = describe_event(search, hiding.view, i, events);
    return;
  }
}

const Risk *find_risk(Search *search, const Machine *machine, Term bound) {
  static const Way ways[] = {
      {AS_IT_IS, BLAME_FLAG, false},        {SECRETS_LAST, BLAME_FLAG, false},
      {WITH_INVARIANT, BLAME_FLAG, false},  {UNTIL_WON, BLAME_FLAG, false},
      {SECRETS_LAST, BLAME_ENTRIES, true},  {SECRETS_LAST, BLAME_ENTRIES, false},
      {SECRETS_LAST, BLAME_START, false},   {SECRETS_LAST, BLAME_FLAG, true},
      {SECRETS_LAST, BLAME_GUESSES, false}, {SECRETS_LAST, BLAME_GUESSES, true}};
  Bounding bounding = {search, machine, .bound = bound};
  // The first way is quick where it works, unless it has loops. If it is slow, it waits for the
  // second.
  uint64_t start = search->store->work;
  bounding.way = ways[0];
  store_try(search->store, FIRST_WORK, try_way, &bounding);
  bool cut_short = search->store->work - start >= FIRST_WORK;
  for (size_t i = 1; i < sizeof ways / sizeof *ways && !bounding.enough; i++) {
    bounding.way = ways[i];
    store_try(search->store, WAY_WORK, try_way, &bounding);
    bounding.way = ways[0];
    if (i == 1 && cut_short && !bounding.enough)
      store_try(search->store, WAY_WORK, try_way, &bounding);
  }
  if (!bounding.enough) store_try(search->store, WAY_WORK, explain_risk, &bounding);
  if (!bounding.best)
    return search_fail(search, "no bound was found on the chance that %s is set%s%s",
                       machine_view(machine)->flag, search->event_reason ? ": " : "",
                       search->event_reason ? search->event_reason : "");
  note_account(&bounding.account, risk_bound(bounding.best, machine));
  return bounding.best;
}
