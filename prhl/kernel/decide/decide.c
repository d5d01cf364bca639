// Proof by cases: assume the goal false, split until each branch is absurd, and ask Z3 about the
// branches that normal forms leave open. Which split comes next is a guess; any choice is sound.
#define INSIDE_KERNEL
#include "prhl/kernel/decide/lemmas.h"
#include "prhl/kernel/decide/solver.h"

enum { SPLITS_LIMIT = 3000, SOLVER_COST = 24, INSTANCE_ROUNDS = 3, CUT_ROUNDS = 12 };
enum { SATURATION_ROUNDS = 4, LOOP_ROUNDS = 4, UNFOLDINGS = 2, EARLY_SPLITS = 48 };

typedef struct {
  Store *store;
  Effort effort;
  long splits; // that may still be made
  bool gave_up;
  int rounds;               // of instances, on the way to a branch
  uint64_t allowed, axioms; // that may be instantiated, and that were
} Tableau;

// What has been tried on the way to a branch.
typedef struct {
  int instance_rounds, cuts;
  bool asked;
} Progress;

static Term first_condition(Term term) {
  while (term->op != OP_IF) {
    size_t i = 0;
    while (!(term->args[i]->has & HAS_IF)) i++;
    term = term->args[i];
  }
  return term->args[0];
}

static Term split_in_rule(const Rule *rule) {
  Term atom = rule->atom, value = rule->value;
  if (atom->op == OP_VARIABLE) return NULL; // eliminated, so it constrains nothing
  if (value->sort->kind == SORT_BOOL && !term_is_constant(value))
    return value->op == OP_SUM ? value->args[0] : value;
  if (atom->op == OP_AND) return atom->args[0];
  if (atom->has & HAS_IF) return first_condition(atom);
  return value->has & HAS_IF ? first_condition(value) : NULL;
}

// An equation over a field that could be solved if its coefficient were known to be nonzero.
static Term pivot_in_rule(const Context *context, const Rule *rule) {
  if (rule->atom->op != OP_ZERO || !term_is_true(rule->value)) return NULL;
  Term zero = rule->atom->args[0];
  if (!zero->sort->field) return NULL;
  Terms atoms = {0};
  term_atoms(&context->store->branches, zero, &atoms);
  EACH (i, atoms) {
    Term atom = atoms.items[i], coefficient = NULL, rest = NULL;
    if (atom->op == OP_INVERSE)
      coefficient = atom->args[0];
    else if (!term_linear(zero, atom, &coefficient, &rest))
      continue;
    Term pivot = context_simplify(context, term_vanishes(coefficient));
    if (!term_is_constant(pivot)) return pivot;
  }
  return NULL;
}

// The shortest clause is split first, and of equals the newest.
static Term choose_split(const Context *context, bool focus) {
  Term best = NULL;
  size_t shortest = SIZE_MAX;
  for (size_t i = context->rules.count; i-- > 0;) {
    const Rule *rule = &context->rules.items[i];
    size_t length = conjunct_count(rule->atom);
    Term split = rule->focus == focus && length < shortest ? split_in_rule(rule) : NULL;
    if (!split) continue;
    best = split;
    shortest = length;
  }
  for (size_t i = 0; !best && !focus && i < context->rules.count; i++)
    best = pivot_in_rule(context, &context->rules.items[i]);
  return best;
}

static unsigned contents(const Context *context, bool only_focus) {
  unsigned has = 0;
  EACH (i, context->rules) {
    const Rule *rule = &context->rules.items[i];
    bool defines = rule->atom->op == OP_VARIABLE && !rule->atom->floor;
    if (!defines && (rule->focus || !only_focus)) has |= rule->atom->has | rule->value->has;
  }
  return has;
}

static const Context *instantiate(Tableau *tableau, const Context *context, bool unfold) {
  Arena *arena = &tableau->store->branches;
  Rules instances = {0};
  context_instances(arena, context, unfold, &instances);
  const Context *result = context;
  EACH (i, instances) {
    Rule instance = instances.items[i];
    if ((instance.axiom & ~tableau->allowed) ||
        term_is_true(context_simplify(result, instance.atom)))
      continue;
    tableau->axioms |= instance.axiom;
    instance.axiom = 0; // it counts as used only if the proof succeeds
    result = context_extend(arena, result, instance);
  }
  return result;
}

// Names the pieces of a string that is sliced: x becomes x1 || x2, for new variables.
static const Context *cut(const Context *context) {
  Store *store = context->store;
  Terms slices = {0};
  EACH (i, context->rules) {
    const Rule *rule = &context->rules.items[i];
    if (rule->atom->op != OP_VARIABLE && ((rule->atom->has | rule->value->has) & HAS_SLICE))
      term_collect(&store->branches, term_pair(rule->atom, rule->value), OP_SLICE, &slices);
  }
  EACH (i, slices) {
    Term slice = slices.items[i], whole = slice->args[0];
    if (whole->op != OP_VARIABLE && whole->op != OP_SELECT) continue;
    Term head = term_is_zero(slice->args[1]) ? slice->sort->size : slice->args[1];
    Term pieces[] = {term_variable(sort_bits(head), "head"),
                     term_variable(sort_bits(term_subtract(whole->sort->size, head)), "tail")};
    Rule rule = {.atom = whole, .value = term_concat(store, 2, pieces), .focus = true};
    return context_define(&store->branches, context, rule);
  }
  return context;
}

static bool ask(Tableau *tableau, const Context *context) {
  if (tableau->effort == EFFORT_PLAIN) return false;
  tableau->splits -= SOLVER_COST;
  return solver_refutes(tableau->store->solver, context, tableau->effort);
}

static bool refute(Tableau *tableau, const Context *context, Progress branch);

static bool refute_both(Tableau *tableau, const Context *context, Term split, Progress branch) {
  Store *store = tableau->store;
  if (tableau->splits-- < 0) {
    tableau->gave_up = true;
    return false;
  }
  for (int truth = 0; truth < 2; truth++) {
    ArenaMark mark = arena_mark(&store->branches);
    Rule rule = {.atom = split, .value = truth ? store->yes : store->no, .focus = true};
    bool closed = refute(tableau, context_extend(&store->branches, context, rule), branch);
    arena_rewind(&store->branches, mark);
    if (!closed) return false;
  }
  return true;
}

static bool refute(Tableau *tableau, const Context *context, Progress branch) {
  if (context->absurd) return true;
  Term split = choose_split(context, true);
  if (split) return refute_both(tableau, context, split, branch);
  const Context *more = context;
  if (branch.instance_rounds < tableau->rounds)
    more = instantiate(tableau, context, !branch.instance_rounds);
  branch.instance_rounds += more != context;
  if (more == context && branch.cuts++ < CUT_ROUNDS) more = cut(context);
  if (more != context) return refute(tableau, more, branch);
  split = choose_split(context, false);
  bool arithmetic = contents(context, true) & HAS_ARITHMETIC;
  if (!split) return (arithmetic || tableau->effort == EFFORT_FULL) && ask(tableau, context);
  // Z3 is better at the remaining clauses, unless they hide algebra.
  if (arithmetic && !branch.asked) {
    if (ask(tableau, context)) return true;
    if (!(contents(context, false) & (HAS_MODULAR | HAS_SLICE | HAS_SELECT))) return false;
    branch.asked = true;
  }
  return refute_both(tableau, context, split, branch);
}

// No cases: rounds of instances, of which the first few unfold recursion, each followed by Z3.
static bool saturate(Tableau *tableau, const Context *context, int unfoldings) {
  for (int round = 0; round < SATURATION_ROUNDS; round++) {
    const Context *more = instantiate(tableau, context, round < unfoldings);
    for (int cuts = 0; cuts < 2 * CUT_ROUNDS; cuts++) {
      const Context *whole = more;
      more = cut(whole);
      if (more == whole) break;
    }
    if (more == context) return (round % 2 || !round) && ask(tableau, context);
    context = more;
    if (context->absurd || (round % 2 && ask(tableau, context))) return true;
  }
  return false;
}

static bool is_recursive(const Context *context) {
  EACH (i, context->rules)
    if (context->rules.items[i].defines) return true;
  return false;
}

// `*axioms` are those that it may use, and then those that it did.
static bool attempt(const Context *context, Term goal, Effort effort, uint64_t *axioms) {
  Store *store = context->store;
  bool recursive = is_recursive(context), proved = false;
  Tableau tableau = {store, effort, effort == EFFORT_FULL ? SPLITS_LIMIT : SPLITS_LIMIT / 8,
                     .allowed = *axioms};
  ArenaMark mark = arena_mark(&store->branches);
  Rule denial = {.atom = goal, .value = store->no, .focus = true};
  const Context *root = context_extend(&store->branches, context, denial);
  tableau.rounds = INSTANCE_ROUNDS + (contents(root, false) & HAS_LOOP ? LOOP_ROUNDS : 0);
  for (int depth = 1; recursive && !proved && depth <= (effort == EFFORT_FULL ? UNFOLDINGS : 1);
       depth++)
    proved = saturate(&tableau, root, depth);
  if (recursive) tableau.splits = SPLITS_LIMIT / 16;
  // Cases on the instances of quantifiers multiply, so Z3 gets its turn at those early.
  long splits = tableau.splits;
  bool early = !recursive && (contents(root, false) & HAS_FORALL);
  if (early) tableau.splits = EARLY_SPLITS;
  proved = proved || refute(&tableau, root, (Progress){0});
  if (!proved && tableau.gave_up && !recursive) proved = saturate(&tableau, root, 0);
  tableau.splits = splits;
  if (!proved && tableau.gave_up && early) proved = refute(&tableau, root, (Progress){0});
  arena_rewind(&store->branches, mark);
  *axioms = tableau.axioms;
  return proved;
}

// An axiom is listed only if the goal is not as easily proved without it.
static bool proves_conjunct(const Context *context, Term goal, Effort effort) {
  Store *store = context->store;
  uint64_t used = UINT64_MAX, listed = store->axioms_used;
  bool proved = attempt(context, goal, effort, &used);
  // Learning and rewriting mark axioms too. Their marks are taken back, with the memos behind them.
  used |= store->axioms_used;
  if (store->axioms_used != listed) store->active_version = 0;
  store->axioms_used = listed;
  if (!proved) return false;
  if ((used & ~listed) && !attempt(context, goal, EFFORT_QUICK, &listed))
    store->axioms_used |= used;
  return true;
}

static bool proves_informed(const Context *informed, Term goal, Effort effort) {
  return informed->absurd || proves_conjunct(informed, goal, effort);
}

static bool proves_with_advice(const Context *context, Term goal, Effort effort) {
  if (proves_conjunct(context, goal, effort)) return true;
  unsigned has = goal->has | contents(context, false);
  if (effort == EFFORT_FULL || (effort == EFFORT_QUICK && (has & (HAS_LAW | HAS_WINDOW)))) {
    const Context *informed = context_informed(context, goal, effort);
    if (informed != context && proves_informed(informed, goal, effort)) return true;
  }
  if (!(has & HAS_LOOP)) return false;
  const Context *advised = context_advised(context, goal, effort);
  return advised != context &&
         (advised->absurd || proves_conjunct(advised, goal, effort) ||
          (contents(advised, false) & HAS_WINDOW &&
           proves_informed(context_informed(advised, goal, effort), goal, effort)));
}

bool context_proves(const Context *context, Term goal, Effort effort) {
  if (context->absurd) return true;
  goal = context_simplify(context, goal);
  if (term_is_true(goal)) return true;
  context = context_witnessed(context);
  if (context->absurd) return true;
  if (is_recursive(context)) return proves_with_advice(context, goal, effort);
  for (size_t i = 0; i < conjunct_count(goal); i++)
    if (!proves_with_advice(context, conjunct_at(goal, i), effort)) return false;
  return true;
}
