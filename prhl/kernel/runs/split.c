#define INSIDE_KERNEL
#include "prhl/kernel/runs/split.h"

enum { WORDS = 256, PREMISES_LIMIT = 64 * WORDS, INSTANCES_LIMIT = 1 << 20 };

typedef struct {
  Term formula;
  uint64_t *premises; // a bit for each that shows it; NULL while none does
} Fact;

// A hypothesis or a conjunct of the postcondition, and its instances as far as they have been made.
typedef struct {
  Term formula;
  size_t strides[SPLIT_VARIABLES_LIMIT]; // 0 for a variable that it does not read
  Fact **instances;
} Part;

typedef VECTOR(Part) Parts;

struct Cover {
  Store *store;
  GoalView goal;
  Split split;
  size_t last, at[SPLIT_VARIABLES_LIMIT]; // how far each variable is above its least value
  Parts given[SPLIT_VARIABLES_LIMIT], wanted[SPLIT_VARIABLES_LIMIT]; // by the last that they read
  Map facts;
  Terms simple;
  size_t premise_count;
  uint64_t enough[WORDS]; // the premises that show all facts that do not read the last variable
  Goal *premise;          // the newest
  Term shown;             // its facts; NULL if it is this case
};

static size_t value_count(const Cover *cover, size_t variable) {
  return (size_t)(cover->split.high[variable] - cover->split.low[variable]) + 1;
}

Term cover_values(const Cover *cover) {
  Term values[SPLIT_VARIABLES_LIMIT];
  for (size_t i = 0; i <= cover->last; i++)
    values[i] = term_number(cover->store->integer, cover->split.low[i] + (long)cover->at[i]);
  return term_tuple(cover->store, cover->last + 1, values);
}

static Fact *fact_of(Cover *cover, Term formula) {
  Arena *arena = &cover->store->arena;
  Fact **slot = (Fact **)map_slot(arena, &cover->facts, &formula, sizeof formula);
  if (!*slot) *slot = arena_copy(arena, &(Fact){formula, NULL}, 1, sizeof(Fact));
  return *slot;
}

static const Fact *instance_of(Cover *cover, const Part *part) {
  size_t place = 0;
  for (size_t i = 0; i <= cover->last; i++) place += part->strides[i] * cover->at[i];
  if (!part->instances[place])
    part->instances[place] =
        fact_of(cover, term_substitute(part->formula, cover->split.variables, cover_values(cover)));
  return part->instances[place];
}

// False if it has too many instances.
static bool add_part(Cover *cover, Term formula, bool wanted) {
  Arena *arena = &cover->store->arena;
  Part part = {formula, .instances = NULL};
  size_t count = 1, level = 0;
  for (size_t i = 0; i <= cover->last; i++) {
    if (!term_mentions(formula, cover->split.variables->args[i])) continue;
    part.strides[level = i] = count;
    count *= value_count(cover, i);
    if (count > INSTANCES_LIMIT) return false;
  }
  store_spend(cover->store, count / 8);
  part.instances = NEW_ARRAY(arena, Fact *, count);
  PUSH(arena, (wanted ? cover->wanted : cover->given)[level], part);
  for (size_t i = 0; wanted && count <= value_count(cover, level) && i < count; i++) {
    size_t known = cover->facts.count;
    cover->at[level] = i;
    const Fact *fact = instance_of(cover, &part);
    if (cover->facts.count > known) PUSH(arena, cover->simple, fact->formula);
  }
  return true;
}

Term cover_facts(const Cover *cover) { return TUPLE_OF(cover->store, cover->simple); }

Term cover_needs(Cover *cover) {
  Terms needs = {0};
  for (size_t level = 0; level <= cover->last; level++)
    EACH (i, cover->wanted[level])
      PUSH(&cover->store->arena, needs,
           instance_of(cover, &cover->wanted[level].items[i])->formula);
  return TUPLE_OF(cover->store, needs);
}

Goal *cover_by_facts(Cover *cover, Term facts) {
  GoalView premise = cover->goal;
  facts = term_flatten(facts);
  premise.post = term_all(cover->store, facts->count, facts->args);
  cover->shown = facts; // only now, when nothing can give up between this and the premise
  return cover->premise = goal_new(premise);
}

Goal *cover_by_case(Cover *cover) {
  GoalView premise = cover->goal;
  Term values = cover_values(cover);
  premise.context = context_assume(premise.context, term_equal(cover->split.variables, values));
  premise.post = term_substitute(premise.post, cover->split.variables, values);
  cover->shown = NULL;
  return cover->premise = goal_new(premise);
}

static size_t word_count(const Cover *cover) { return (cover->premise_count + 63) / 64; }

// Those of 64 premises that show all facts of the parts.
static uint64_t showing(Cover *cover, Parts parts, size_t word, uint64_t among) {
  for (size_t i = 0; among && i < parts.count; i++) {
    const Fact *fact = instance_of(cover, &parts.items[i]);
    if (fact->formula != cover->store->yes) among &= fact->premises ? fact->premises[word] : 0;
  }
  return among;
}

static void find_enough(Cover *cover) {
  store_spend(cover->store, word_count(cover));
  for (size_t word = 0; word < word_count(cover); word++) {
    size_t left = cover->premise_count - 64 * word;
    uint64_t among = left < 64 ? ((uint64_t)1 << left) - 1 : UINT64_MAX;
    for (size_t level = 0; level < cover->last; level++)
      among = showing(cover, cover->wanted[level], word, among);
    cover->enough[word] = among;
  }
}

static bool is_covered(Cover *cover) {
  size_t word = 0;
  while (word < word_count(cover) &&
         !showing(cover, cover->wanted[cover->last], word, cover->enough[word]))
    word++;
  store_spend(cover->store, 1 + word / 4);
  return word < word_count(cover);
}

static bool settle(Cover *cover) {
  cover->premise = NULL;
  cover->split.settle(cover->split.data, cover);
  if (!cover->premise || !SIDE_CONDITION(split_premise_is_proved, goal_is_proved(cover->premise)))
    return false;
  if (!cover->shown) return true;
  if (cover->premise_count == PREMISES_LIMIT) return false;
  size_t index = cover->premise_count++;
  EACH (i, *cover->shown) {
    Fact *fact = fact_of(cover, cover->shown->args[i]);
    if (!fact->premises) fact->premises = NEW_ARRAY(&cover->store->arena, uint64_t, WORDS);
    fact->premises[index / 64] |= (uint64_t)1 << index % 64;
  }
  find_enough(cover);
  return SIDE_CONDITION(split_premise_covers_its_case, is_covered(cover));
}

static bool is_excluded(Cover *cover, Parts hypotheses) {
  EACH (i, hypotheses)
    if (instance_of(cover, &hypotheses.items[i])->formula == cover->store->no) return true;
  return false;
}

static bool cover_from(Cover *cover, size_t level) {
  if (level == cover->last) find_enough(cover);
  store_spend(cover->store, 1 + value_count(cover, level) / 2);
  for (size_t i = 0; i < value_count(cover, level); i++) {
    cover->at[level] = i;
    if (is_excluded(cover, cover->given[level])) continue;
    if (level < cover->last ? !cover_from(cover, level + 1) : !is_covered(cover) && !settle(cover))
      return false;
  }
  return true;
}

// The formula that each variable is in its range, or NULL if the split is ill-formed.
static Term ranges_of(Store *store, const Split *split) {
  Term variables = split->variables, ranges = store->yes;
  if (variables->op != OP_TUPLE || !variables->count || variables->count > SPLIT_VARIABLES_LIMIT)
    return NULL;
  EACH (i, *variables) {
    Term variable = variables->args[i];
    long width = 0;
    if (variable->op != OP_VARIABLE || variable->sort != store->integer ||
        !(variable->has & HAS_VARIABLE) ||
        __builtin_sub_overflow(split->high[i], split->low[i], &width) || width < 0 ||
        width >= SPLIT_VALUES_LIMIT)
      return NULL;
    ranges = term_and(ranges, term_at_most(term_number(store->integer, split->low[i]), variable));
    ranges = term_and(ranges, term_at_most(variable, term_number(store->integer, split->high[i])));
  }
  return ranges;
}

// Split.
//   H implies that the ints v lie in their ranges.  For each c there, one of:
//     a hypothesis is false at v = c;     H, v = c |- s ~ t : P[c/v];
//     H |- s ~ t : Q, where each conjunct of P gives one of Q at v = c
//   -------------------------------------------------------------------------
//   H |- s ~ t : P
const char *split_check(const GoalView *goal, const Split *split) {
  Store *store = goal->context->store;
  Cover *cover = NEW(&store->arena, Cover);
  *cover = (Cover){store, *goal, *split, .last = split->variables->count - 1};
  Term ranges = ranges_of(store, &cover->split);
  if (!ranges) return "the split is ill-formed";
  if (!SIDE_CONDITION(split_ranges_hold, context_proves(goal->context, ranges, EFFORT_FULL)))
    return "a variable may lie outside its range";
  const Context *ranged = context_assume(goal->context, ranges);
  // A hypothesis that is left out only excludes fewer cases.
  EACH (i, ranged->rules) {
    Term hypothesis = term_equal(ranged->rules.items[i].atom, ranged->rules.items[i].value);
    if (term_mentions(hypothesis, cover->split.variables)) add_part(cover, hypothesis, false);
  }
  Term post = cover->goal.post = context_simplify(ranged, goal->post);
  for (size_t i = 0; i < conjunct_count(post); i++)
    if (!SIDE_CONDITION(split_keeps_each_conjunct, add_part(cover, conjunct_at(post, i), true)))
      return "there are too many cases";
  return cover_from(cover, 0) ? NULL : "a case is not proved";
}
