// Fixing choices: so that a test of the game succeeds, two applications of a function meet, or
// something that is not linear in a choice becomes so.
#include "prhl/search/attacks/duel.h"

typedef struct {
  const Knowledge *known;
  Duel *duel;
  CallScript script;
  Term goal; // what is still to be made true
} Narrowing;

// The number of calls before the first that is handed the choice.
static size_t calls_before(const CallScript *script, Term choice) {
  size_t calls = 0;
  while (calls < script->count && !term_mentions(script->arguments[calls], choice)) calls++;
  return calls;
}

static bool give_value(Narrowing *job, Term choice, Term value) {
  const Type *type = choice_type(job->duel, choice);
  if (!type || term_mentions(value, choice)) return false;
  Term recipe =
      recipe_for(job->known, value, type->kind == TYPE_GROUP, calls_before(&job->script, choice));
  if (!recipe) return false;
  job->script = script_with(job->script, choice, recipe);
  job->goal = term_substitute(job->goal, choice, value);
  return true;
}

static bool first_used_in(const Narrowing *job, Term atom, size_t call) {
  Terms choices = choices_in(job->duel, atom);
  EACH (i, choices)
    if (calls_before(&job->script, choices.items[i]) == call) return true;
  return false;
}

// The latest choice goes first, since most is known when it is made.
static bool make_zero(Narrowing *job, Term sum) {
  Terms atoms = {0};
  term_atoms(job->duel->search.arena, sum, &atoms);
  for (size_t call = job->script.count; call-- > 0;)
    EACH (i, atoms) {
      Term atom = atoms.items[i], slope = NULL, rest = NULL;
      bool cast = atom->op == OP_CAST && cast_is_bijective(atom);
      if ((!cast && !choice_type(job->duel, atom)) || !first_used_in(job, atom, call) ||
          !term_linear(sum, atom, &slope, &rest) || !term_is_constant(slope))
        continue;
      Number inverse = weight_divide(sum->sort, weight_one(sum->sort), slope->constant);
      if (!inverse) continue;
      Term value = term_negate(term_scale(inverse, rest));
      if (cast ? make_zero(job, term_subtract(atom->args[0], term_cast(atom->args[0]->sort, value)))
               : give_value(job, atom, value))
        return true;
    }
  return false;
}

static bool is_equation(Term term) { return term->op == OP_ZERO || term->op == OP_SAME; }

static bool solve_one(Narrowing *job) {
  for (size_t i = 0; i < conjunct_count(job->goal); i++) {
    Term equation = conjunct_at(job->goal, i);
    if (!is_equation(equation)) continue;
    const Term *sides = equation->args;
    if (equation->op == OP_ZERO
            ? make_zero(job, sides[0])
            : give_value(job, sides[1], sides[0]) || give_value(job, sides[0], sides[1]))
      return true;
  }
  return false;
}

// What is solved only in part may be finished by a later step.
static void pursue(Narrowing job, Term goal, CallScripts *narrower) {
  enum { MOST_EQUATIONS = 16 };
  size_t solved = 0;
  job.goal = goal;
  while (solved < MOST_EQUATIONS && solve_one(&job)) solved++;
  if (solved) PUSH(job.duel->search.arena, *narrower, job.script);
}

// Its equations, between the likely values of their sides.
static Term equations_of(Duel *duel, Term formula) {
  Term all = duel->search.store->yes;
  for (size_t i = 0; i < conjunct_count(formula); i++) {
    Term test = conjunct_at(formula, i), sides[2];
    if (!is_equation(test)) continue;
    EACH (j, *test) sides[j] = likely_value(duel, test->args[j]);
    all = term_and(all, term_rebuild(test, sides));
  }
  return all;
}

static void list_tests(Duel *duel, Term exact, Terms *goals) {
  Arena *arena = duel->search.arena;
  Terms joint = subterms(exact, OP_AND), single = subterms(exact, OP_ZERO), parts = {0};
  term_collect(arena, exact, OP_SAME, &single);
  EACH (i, joint) {
    terms_add(arena, goals, equations_of(duel, joint.items[i]));
    EACH (j, *joint.items[i]) terms_add(arena, &parts, joint.items[i]->args[j]);
  }
  EACH (i, single)
    if (terms_add(arena, &parts, single.items[i]))
      terms_add(arena, goals, equations_of(duel, single.items[i]));
}

static void list_meetings(Duel *duel, Term likely, Terms *goals) {
  Arena *arena = duel->search.arena;
  Terms applied = subterms(likely, OP_SELECT);
  EACH (i, applied) {
    Term a = applied.items[i];
    for (size_t j = 0; j < i; j++)
      if (applied.items[j]->args[0] == a->args[0])
        terms_add(arena, goals, term_equal(applied.items[j]->args[1], a->args[1]));
    EACH (k, duel->cancellations) {
      const Cancellation *rule = &duel->cancellations.items[k];
      for (size_t j = 0; a->args[0] == rule->outer->args[0] && j < applied.count; j++) {
        Term values = cancellation_match(rule, rule->inner, applied.items[j]);
        if (values)
          terms_add(arena, goals,
                    term_equal(term_substitute(rule->outer->args[1], rule->variables, values),
                               a->args[1]));
      }
    }
  }
}

// The choices that no equation is likely to give a value.
static Terms awkward_choices(Duel *duel, Term likely) {
  static const Op ops[] = {OP_PRODUCT, OP_POWER,  OP_INVERSE, OP_NONNEGATIVE,
                           OP_ZERO,    OP_WINDOW, OP_POLY,    OP_AND};
  Arena *arena = duel->search.arena;
  Terms places = {0}, all = choices_in(duel, likely);
  for (size_t i = 0; i < sizeof ops / sizeof *ops; i++)
    term_collect(arena, likely, ops[i], &places);
  EACH (i, all)
    if (all.items[i]->sort->kind == SORT_BOOL) PUSH(arena, places, all.items[i]);
  return choices_in(duel, TUPLE_OF(duel->search.store, places));
}

static void try_values(const Knowledge *known, const CallScript *script, Term choice,
                       CallScripts *narrower) {
  Arena *arena = known->duel->search.arena;
  bool element = choice_type(known->duel, choice)->kind == TYPE_GROUP;
  for (size_t which = 0; which < 2 && sort_is_ring(choice->sort); which++)
    PUSH(arena, *narrower, script_with(*script, choice, plain_value(choice->sort, which)));
  size_t calls = calls_before(script, choice);
  EACH (i, known->heard) {
    const Learnt *answer = &known->heard.items[i];
    if (answer->calls <= calls && answer->element == element && answer->value->sort == choice->sort)
      PUSH(arena, *narrower, script_with(*script, choice, answer->recipe));
  }
}

void narrow_script(const Knowledge *known, const CallScript *script, const Transcript *play,
                   CallScripts *narrower) {
  Duel *duel = known->duel;
  Terms goals = {0}, seen = {0};
  list_tests(duel, play->exact, &goals);
  // A test that is likely to fail hides the applications in it.
  PUSH(duel->search.arena, seen, TUPLE(duel->search.store, play->answers, play->ok, play->won));
  EACH (i, goals) PUSH(duel->search.arena, seen, goals.items[i]);
  list_meetings(duel, TUPLE_OF(duel->search.store, seen), &goals);
  EACH (i, goals) pursue((Narrowing){known, duel, *script, NULL}, goals.items[i], narrower);
  Terms places = subterms(TUPLE_OF(duel->search.store, seen), OP_PRODUCT);
  term_collect(duel->search.arena, TUPLE_OF(duel->search.store, seen), OP_POWER, &places);
  PUSH(duel->search.arena, places, seen.items[0]);
  Terms awkward = awkward_choices(duel, TUPLE_OF(duel->search.store, places));
  EACH (i, awkward) try_values(known, script, awkward.items[i], narrower);
}
