#include "prhl/search/splits/splits.h"

#include "prhl/search/splits/shifts.h"
#include "prhl/search/words/show.h"

enum { ROUNDS = 2 * SPLIT_VARIABLES_LIMIT, LARGEST = 1 << 24, WISHES_LIMIT = 1024 };

// The least of an int, and the least of its negative.
typedef struct {
  bool known[2];
  long least[2];
} Range;

static Range *range_of(Arena *arena, Map *ranges, Term term) {
  Range **slot = (Range **)map_slot(arena, ranges, &term, sizeof term);
  if (!*slot) {
    *slot = NEW(arena, Range);
    if (term->floor && term->floor->fits) **slot = (Range){{true}, {term->floor->small}};
  }
  return *slot;
}

// What `sum >= 0` says of one of its summands, if the others are bounded.
static void narrow(Arena *arena, Map *ranges, Term sum, size_t at) {
  long most = 0;
  for (size_t i = 0; i < summand_count(sum); i++) {
    Summand part = summand_at(sum, i);
    const Range *range = range_of(arena, ranges, part.term);
    bool up = part.weight->sign > 0, constant = term_is_constant(part.term);
    if (!part.weight->fits || (i != at && !constant && !range->known[up])) return;
    if (i != at)
      most += part.weight->small * (constant ? 1 : up ? -range->least[1] : range->least[0]);
    if (most > LARGEST || most < -LARGEST) return;
  }
  Summand own = summand_at(sum, at);
  Range *range = range_of(arena, ranges, own.term);
  bool down = own.weight->sign < 0;
  long size = down ? -own.weight->small : own.weight->small;
  long least = most >= 0 ? -(most / size) : (size - 1 - most) / size;
  if (!range->known[down] || least > range->least[down]) range->least[down] = least;
  range->known[down] = true;
}

bool find_split(Search *search, const GoalView *goal, Split *split) {
  Arena *arena = search->arena;
  Terms inputs = leaves_in(search->stated->inputs), variables = {0};
  Rules rules = context_rules(goal->context);
  Map ranges = {0};
  for (int round = 0; round < ROUNDS; round++)
    EACH (i, rules) {
      Rule rule = rules.items[i];
      Term known = term_is_constant(rule.value)
                       ? kept_nonnegative(rule.atom, term_is_true(rule.value))
                       : NULL;
      for (size_t j = 0; known && j < summand_count(known); j++) {
        store_spend(search->store, summand_count(known));
        if (summand_at(known, j).term->op == OP_VARIABLE) narrow(arena, &ranges, known, j);
      }
    }
  for (size_t i = 0; i < inputs.count && variables.count < SPLIT_VARIABLES_LIMIT; i++) {
    Term input = inputs.items[i];
    const Range *range = map_get(&ranges, &input, sizeof input);
    if (!range || !range->known[0] || !range->known[1] || !term_mentions(goal->post, input))
      continue;
    long low = range->least[0], high = -range->least[1];
    if (high < low || high - low >= SPLIT_VALUES_LIMIT) continue;
    split->low[variables.count] = low;
    split->high[variables.count] = high;
    PUSH(arena, variables, input);
  }
  split->variables = variables.count ? TUPLE_OF(search->store, variables) : NULL;
  return split->variables;
}

typedef struct {
  Search *search;
  const GoalView *goal;
  Term variables;
  CaseProver prove_case;
  Shifter *shifter;
  size_t shared, alone; // premises
} Splitting;

static bool settle_by_shifts(Splitting *job, Cover *cover) {
  if (!job->shared && !job->alone && cover_facts(cover)->count <= WISHES_LIMIT)
    job->shifter = shifter_new(job->goal, cover_facts(cover));
  Bijection map;
  Term facts = job->shifter ? shifter_solve(job->shifter, cover_needs(cover), &map) : NULL;
  Goal *rest =
      facts ? goal_couple(cover_by_facts(cover, facts), SIDE_LEFT, map, EFFORT_PLAIN) : NULL;
  return rest && goal_close(rest, EFFORT_PLAIN);
}

static void settle(void *data, Cover *cover) {
  Splitting *job = data;
  Search *search = job->search;
  if (settle_by_shifts(job, cover)) {
    job->shared++;
    return;
  }
  job->alone++;
  if (job->prove_case(search, cover_by_case(cover))) return;
  Text values = {.arena = search->arena};
  EACH (i, *job->variables)
    text_format(&values, "%s%s = %s", i ? ", " : "", show(search, job->variables->args[i], NULL),
                show(search, cover_values(cover)->args[i], NULL));
  search_fail(search, "no coupling was found for the case %s", text_string(&values));
}

bool prove_by_split(Search *search, Goal *goal, Split split, CaseProver prove_case) {
  Splitting job = {search, goal_view(goal), split.variables, .prove_case = prove_case};
  split.settle = settle;
  split.data = &job;
  if (!goal_split(goal, &split)) return false;
  NOTE(search, "cases on the values of %s: %zu couplings cover them all",
       show(search, split.variables->count == 1 ? split.variables->args[0] : split.variables, NULL),
       job.shared + job.alone);
  return true;
}
