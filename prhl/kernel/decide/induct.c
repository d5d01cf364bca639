// Induction on the rounds of a loop, for formulas that the store's adviser proposes.
#define INSIDE_KERNEL
#include "prhl/kernel/decide/context.h"

static Term claim_at(Advice advice, Term round) {
  return term_implies(term_select(advice.when, round), term_select(advice.holds, round));
}

// Induction on rounds.
//   H implies P(0)     H, j >= 0 and P(j) imply P(j + 1), for a new j
//   -----------------------------------------------------------------
//   H implies P(j) for all j >= 0
const Context *context_induct(const Context *context, Advice advice) {
  Store *store = context->store;
  Term round = term_bounded(store->integer, "round", NULL, store->zero, false);
  Term next = term_add(round, term_one(store->integer)), first = term_zero(store->integer);
  const Context *before = context_assume(context, term_select(advice.when, next));
  before = context_assume(before, claim_at(advice, round));
  if (!SIDE_CONDITION(rounds_start,
                      context_proves(context, claim_at(advice, first), EFFORT_QUICK)) ||
      !SIDE_CONDITION(rounds_go_on,
                      context_proves(before, term_select(advice.holds, next), advice.effort)))
    return context;
  EACH (i, *advice.rounds) {
    Term point = advice.rounds->args[i];
    context =
        context_assume(context, term_implies(term_nonnegative(point), claim_at(advice, point)));
  }
  Term any = term_variable(store->integer, "round");
  return context_assume(
      context, term_forall(any, term_implies(term_nonnegative(any), claim_at(advice, any))));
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
  // If the goal is `a ==> b`, a may be assumed.
  const Context *given = context;
  Term denial = term_not(goal);
  for (size_t i = 0; i < conjunct_count(denial); i++)
    if (!(conjunct_at(denial, i)->has & HAS_LOOP))
      given = context_assume(given, conjunct_at(denial, i));
  given = context_witnessed(given);
  Asking asking = {given, given, context_simplify(given, goal), effort};
  store->advising = true;
  store_try(store, ADVICE_WORK, ask_adviser, &asking);
  store->advising = false;
  return asking.known == given ? context : asking.known;
}
