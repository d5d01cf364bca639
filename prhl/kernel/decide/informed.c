// What a second attempt at a goal may assume: lemmas about its terms, and that an abstract
// operation cancels, where the hypotheses give a way to undo it.
#define INSIDE_KERNEL
#include "prhl/kernel/decide/lemmas.h"

enum { ROUNDS = 2, FACTS_LIMIT = 96, TERMS_LIMIT = 1500, FUNCTIONS_LIMIT = 4, PAIRS_LIMIT = 8 };
enum { STATED_LIMIT = 384 };

typedef struct {
  Arena *arena;
  Map seen;
  Terms terms;
  bool inside; // also under binders
} Survey;

static void survey(Survey *all, Term term) {
  void **slot = map_slot(all->arena, &all->seen, &term, sizeof term);
  if (*slot) return;
  *slot = all;
  if (!term_is_binder(term) || all->inside)
    EACH (i, *term) survey(all, term->args[i]);
  PUSH(all->arena, all->terms, term);
}

static void survey_context(Survey *all, const Context *context) {
  EACH (i, context->rules) {
    const Rule *rule = &context->rules.items[i];
    if (rule->atom->op == OP_VARIABLE && !rule->atom->floor) continue;
    survey(all, rule->atom);
    survey(all, rule->value);
    // A solved equation of ints may tell of a multiple.
    if (rule->atom->sort->kind == SORT_INT) survey(all, term_equal(rule->atom, rule->value));
  }
  store_spend(context->store, all->terms.count);
}

// Of the abstract functions that the hypotheses name, those from `arity` values of the sort to it.
static Terms functions_on(const Survey *all, Sort sort, size_t arity) {
  Sort table = sort_table(sort_tuple(sort->store, arity, (Sort[]){sort, sort}), sort);
  Terms found = {0};
  EACH (i, all->terms)
    if (all->terms.items[i]->sort == table && all->terms.items[i]->op == OP_VARIABLE &&
        !all->terms.items[i]->loose && found.count < FUNCTIONS_LIMIT)
      PUSH(all->arena, found, all->terms.items[i]);
  return found;
}

static Term applied(Term function, size_t place, Term value, Term other) {
  return term_select(function, place ? term_pair(other, value) : term_pair(value, other));
}

// Whether some term over f(x, m) and m is x, for new x and m.
static bool can_be_undone(const Context *context, Term function, size_t place) {
  Sort sort = function->sort->parts[1];
  Survey all = {&context->store->arena, .inside = true};
  survey_context(&all, context);
  Terms binary = functions_on(&all, sort, 2), unary = functions_on(&all, sort, 1);
  Term x = term_variable(sort, "x"), m = term_variable(sort, "m");
  Term image = applied(function, place, x, m);
  EACH (i, binary)
    for (size_t j = 0; j <= unary.count; j++) {
      Term other = j < unary.count ? term_select(unary.items[j], TUPLE(context->store, m)) : m;
      Term back = applied(binary.items[i], place, image, other);
      if (context_proves(context, term_equal(back, x), EFFORT_QUICK)) return true;
    }
  return false;
}

// Cancel.
//   H |- g(f(x, m), m) = x, for new x and m
//   ---------------------------------------
//   H |- f(s, m) = f(t, m) only if s = t
static void cancel(const Context *context, const Terms *terms, Lemmas *lemmas) {
  Terms undone = {0}; // pairs of a function with its place, and of the answer
  size_t pairs = 0;
  EACH (i, *terms)
    for (size_t j = 0; j < i && is_abstract_operation(terms->items[i]); j++) {
      Term a = terms->items[i], b = terms->items[j];
      if (!is_abstract_operation(b) || a->args[0] != b->args[0]) continue;
      const Term *ours = a->args[1]->args, *theirs = b->args[1]->args;
      size_t place = ours[0] == theirs[0], at = 0;
      if (!SIDE_CONDITION(cancel_same_operand, ours[!place] == theirs[!place]) ||
          ++pairs > PAIRS_LIMIT)
        continue;
      Term question = term_pair(a->args[0], int_like(a, (long)place));
      while (at < undone.count && undone.items[at]->args[0] != question) at++;
      if (at == undone.count) {
        bool can = SIDE_CONDITION(cancel_is_undone, can_be_undone(context, a->args[0], place));
        PUSH(lemmas->arena, undone,
             term_pair(question, can ? context->store->yes : context->store->no));
      }
      lemma_add(lemmas, term_and(undone.items[at]->args[1], term_equal(a, b)),
                term_equal(ours[place], theirs[place]));
    }
}

typedef struct {
  const Context *context, *informed;
  Term goal;
  Effort effort;
} Informing;

static void inform(void *data) {
  Informing *job = data;
  Store *store = job->context->store;
  Arena *arena = &store->arena;
  const Context *denied = context_witnessed(context_assume(job->context, term_not(job->goal)));
  Survey all = {.arena = arena};
  Terms found = {0};
  Lemmas lemmas = {arena, &all.terms, denied, &found};
  survey(&all, job->goal);
  survey_context(&all, denied);
  if (all.terms.count > TERMS_LIMIT) return;
  cancel(job->context, &all.terms, &lemmas);
  const Context *informed = job->context;
  for (size_t round = 0, done = 0, added = 0, read = 0; round < ROUNDS; round++) {
    for (size_t end = all.terms.count; done < end && found.count < STATED_LIMIT; done++) {
      // A later round is for the powers that the laws of powers bring.
      if (round && !sort_is_finite_ring(all.terms.items[done]->sort)) continue;
      term_lemmas(&lemmas, all.terms.items[done], WHEN_STUCK);
      if (job->effort == EFFORT_FULL) term_lemmas(&lemmas, all.terms.items[done], AT_FULL_EFFORT);
    }
    for (; read < found.count && added < FACTS_LIMIT; read++) {
      if (term_is_true(context_simplify(informed, found.items[read]))) continue;
      survey(&all, found.items[read]);
      informed = context_assume(informed, found.items[read]);
      added++;
    }
  }
  job->informed = informed;
}

const Context *context_informed(const Context *context, Term goal, Effort effort) {
  enum { INFORMING_WORK = 8000000 };
  Store *store = context->store;
  Informing job = {context, context, goal, effort};
  if (store->informing) return context;
  store->informing = true;
  store_try(store, INFORMING_WORK, inform, &job);
  store->informing = false;
  return job.informed;
}
