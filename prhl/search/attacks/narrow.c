// Fixing choices: so that a test of the game succeeds, two applications of a function meet, or
// something that is not linear in a choice becomes so.
#include "prhl/search/attacks/duel.h"

enum { MOST_CASTS = 3, MOST_EQUATIONS = 16 };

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

// The calls before the latest choice that the atom is, or that it converts; SIZE_MAX if none.
static size_t lateness(const Narrowing *job, Term atom) {
  if (choice_type(job->duel, atom)) return calls_before(&job->script, atom);
  if (atom->op != OP_CAST || !cast_is_bijective(atom)) return SIZE_MAX;
  size_t latest = SIZE_MAX;
  for (size_t i = 0; i < summand_count(atom->args[0]); i++) {
    size_t calls = lateness(job, summand_at(atom->args[0], i).term);
    if (calls != SIZE_MAX && (latest == SIZE_MAX || calls > latest)) latest = calls;
  }
  return latest;
}

// The latest choice goes first, since most is known when it is made.
static bool make_zero(Narrowing *job, Term sum, size_t casts) {
  size_t *calls = NEW_ARRAY(job->duel->search.arena, size_t, summand_count(sum) + 1);
  for (size_t i = 0; i < summand_count(sum); i++) calls[i] = lateness(job, summand_at(sum, i).term);
  for (size_t call = job->script.count; call-- > 0;)
    for (size_t i = summand_count(sum); i-- > 0;) {
      Summand part = summand_at(sum, i);
      Number inverse =
          calls[i] == call ? weight_divide(sum->sort, weight_one(sum->sort), part.weight) : NULL;
      if (!inverse) continue;
      Term value = term_subtract(part.term, term_scale(inverse, sum));
      Term inner = part.term->op == OP_CAST ? part.term->args[0] : NULL;
      if (inner ? casts &&
                      make_zero(job, term_subtract(inner, term_cast(inner->sort, value)), casts - 1)
                : give_value(job, part.term, value))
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
            ? make_zero(job, sides[0], MOST_CASTS)
            : give_value(job, sides[1], sides[0]) || give_value(job, sides[0], sides[1]))
      return true;
  }
  return false;
}

static void pursue(Narrowing job, Term goal, CallScripts *narrower) {
  size_t solved = 0;
  job.goal = goal;
  while (solved < MOST_EQUATIONS && solve_one(&job)) solved++;
  if (solved && term_is_true(likely_value(job.duel, job.goal)))
    PUSH(job.duel->search.arena, *narrower, job.script);
}

// Its equations, between the likely values of their sides.
static Term equations_of(Duel *duel, Term formula) {
  Term all = duel->search.store->yes;
  for (size_t i = 0; i < conjunct_count(formula); i++) {
    Term test = conjunct_at(formula, i), sides[2] = {0};
    if (!is_equation(test)) continue;
    EACH (j, *test) sides[j] = likely_value(duel, test->args[j]);
    Sort sort = test->args[0]->sort, integer = duel->search.store->integer;
    if (sort->kind == SORT_TABLE && sort->parts[0] == integer) // lists, by their first elements
      EACH (j, *test) sides[j] = likely_value(duel, term_select(sides[j], term_zero(integer)));
    all = term_and(all, term_rebuild(test, sides));
  }
  return all;
}

static void list_tests(Duel *duel, Term exact, Terms *goals) {
  Arena *arena = duel->search.arena;
  Terms quantified = subterms(exact, OP_FORALL);
  EACH (i, quantified)
    exact = term_substitute(exact, quantified.items[i], at_first_positions(quantified.items[i]));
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
  static const Op ops[] = {OP_PRODUCT, OP_POWER, OP_INVERSE, OP_NONNEGATIVE, OP_ZERO,
                           OP_WINDOW,  OP_POLY,  OP_AND,     OP_QUOTIENT};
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
  EACH (i, known->heard) PUSH(duel->search.arena, seen, known->heard.items[i].value);
  EACH (i, goals) PUSH(duel->search.arena, seen, goals.items[i]);
  list_meetings(duel, TUPLE_OF(duel->search.store, seen), &goals);
  EACH (i, goals) pursue((Narrowing){known, duel, *script, NULL}, goals.items[i], narrower);
  Terms places = subterms(TUPLE_OF(duel->search.store, seen), OP_PRODUCT);
  term_collect(duel->search.arena, TUPLE_OF(duel->search.store, seen), OP_POWER, &places);
  PUSH(duel->search.arena, places, seen.items[0]);
  Terms awkward = awkward_choices(duel, TUPLE_OF(duel->search.store, places));
  EACH (i, awkward) try_values(known, script, awkward.items[i], narrower);
  Terms slices = subterms(TUPLE_OF(duel->search.store, goals), OP_SLICE);
  EACH (i, slices) {
    Term whole = slices.items[i]->args[0];
    if (choice_type(duel, whole))
      PUSH(duel->search.arena, *narrower,
           script_with(*script, whole, choice_in_pieces(duel, slices.items[i])));
  }
}

void sharpen_script(const Knowledge *known, const CallScript *script, const Transcript *play,
                    CallScripts *sharper) {
  Duel *duel = known->duel;
  Store *store = duel->search.store;
  Term sides = likely_value(duel, term_substitute(term_pair(script->test.left, script->test.right),
                                                  play->heard, play->answers));
  Terms goals = {0};
  PUSH(duel->search.arena, goals, term_equal(sides->args[0], sides->args[1]));
  list_meetings(duel, sides, &goals);
  list_tests(duel, play->exact, &goals);
  EACH (i, goals)
    for (size_t j = 0; j < conjunct_count(goals.items[i]); j++) {
      Term equation = conjunct_at(goals.items[i], j);
      Terms choices = choices_in(duel, equation);
      // Constants will keep mere choices apart.
      if (equation->op != OP_ZERO || term_reads_only(equation, TUPLE_OF(store, choices))) continue;
      Narrowing job = {known, duel, *script, store->yes};
      if (make_zero(&job, term_add(equation->args[0], term_one(equation->args[0]->sort)),
                    MOST_CASTS))
        PUSH(duel->search.arena, *sharper, job.script);
    }
}
