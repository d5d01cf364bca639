// Induction on the rounds of a loop, for formulas that the store's adviser proposes.
#define INSIDE_KERNEL
#include "prhl/kernel/decide/context.h"

// Induction on rounds.
//   H implies P(0)     H, j >= 0 and P(j) imply P(j + 1), for a new j
//   -----------------------------------------------------------------
//   H implies P(j) for all j >= 0
const Context *context_induct(const Context *context, Advice advice) {
  Store *store = context->store;
  Term table = advice.holds, zero = term_zero(store->integer);
  if (table->sort != sort_table(store->integer, store->boolean)) return context;
  Term round = term_bounded(store->integer, "round", NULL, store->zero, false);
  Term next = term_select(table, term_add(round, term_one(store->integer)));
  if (!SIDE_CONDITION(rounds_start,
                      context_proves(context, term_select(table, zero), EFFORT_QUICK)) ||
      !SIDE_CONDITION(
          rounds_go_on,
          context_proves(context_assume(context, term_select(table, round)), next, advice.effort)))
    return context;
  Term any = term_variable(store->integer, "round");
  Term all = term_forall(any, term_implies(term_nonnegative(any), term_select(table, any)));
  EACH (i, *advice.rounds) {
    Term point = advice.rounds->args[i];
    all = term_and(all, term_implies(term_nonnegative(point), term_select(table, point)));
  }
  return context_assume(context, all);
}

struct Counsellor {
  Adviser adviser;
  void *data;
};

void store_advise(Store *store, Adviser adviser, void *data) {
  store->counsellor =
      arena_copy(&store->arena, &(struct Counsellor){adviser, data}, 1, sizeof(struct Counsellor));
}

typedef struct {
  const Context *context, *known;
  Term goal;
  Effort effort;
} Asking;

static void ask_adviser(void *data) {
  Asking *asking = data;
  Store *store = asking->context->store;
  Advices advices = store->counsellor->adviser(store->counsellor->data, asking->context,
                                               asking->goal, asking->effort);
  EACH (i, advices) asking->known = context_induct(asking->known, advices.items[i]);
}

const Context *context_advised(const Context *context, Term goal, Effort effort) {
  Store *store = context->store;
  if (!store->counsellor || store->advising) return context;
  Asking asking = {context, context, goal, effort};
  store->advising = true;
  store_try(store, ADVICE_WORK, ask_adviser, &asking);
  store->advising = false;
  return asking.known;
}
