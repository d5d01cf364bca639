// Chooses where to instantiate quantifiers: at the keys and arguments that the context looks up.
// Only what is appended matters for soundness: a quantifier implies each of its instances, and
// follows from its instance at the worst value.
#define INSIDE_KERNEL
#include "prhl/kernel/decide/context.h"

enum { INSTANCES_LIMIT = 128, CANDIDATES_LIMIT = 6, CONGRUENCES_LIMIT = 12 };

typedef struct {
  Arena *arena;
  const Rule *rule;
  Term quantifier;
  Terms variables;
  Term *row;      // a value for each variable, or NULL
  Terms *columns; // the values seen for each variable
  Rules *instances;
  size_t emitted;
} Matching;

static void emit(Matching *matching) {
  Term quantifier = matching->quantifier;
  Store *store = term_store(quantifier);
  Term values = term_tuple(store, matching->variables.count, matching->row);
  Rule instance = {.value = store->yes, .axiom = matching->rule->axiom};
  instance.atom =
      term_implies(quantifier, term_substitute(quantifier->args[1],
                                               TUPLE_OF(store, matching->variables), values));
  PUSH(matching->arena, *matching->instances, instance);
  matching->emitted++;
}

static void offer(Arena *arena, Terms *column, Term value) {
  EACH (i, *column)
    if (column->items[i] == value) return;
  PUSH(arena, *column, value);
}

static bool same_table(Term a, Term b) {
  while (a->op == OP_SELECT && b->op == OP_SELECT) {
    a = a->args[0];
    b = b->args[0];
  }
  return a == b;
}

// Binds what it can. Parts that differ are let pass, as they may be equal in some case.
static void match(Matching *matching, Term pattern, Term term) {
  if (pattern->sort != term->sort) return;
  if (pattern->op == OP_NATURAL && term->op != OP_NATURAL) pattern = pattern->args[0];
  EACH (i, matching->variables) {
    Term variable = matching->variables.items[i], coefficient = NULL, rest = NULL;
    if (matching->row[i]) continue;
    if (pattern == variable) matching->row[i] = term;
    if (pattern->op == OP_SUM && term_linear(pattern, variable, &coefficient, &rest) &&
        coefficient == term_one(term->sort) && !term_mentions(rest, matching->quantifier->args[0]))
      matching->row[i] = term_subtract(term, rest);
  }
  bool alike = pattern->op == OP_SELECT ? same_table(pattern, term) : pattern->op != OP_SUM;
  if (alike && pattern->op == term->op && pattern->count == term->count &&
      !term_is_binder(pattern) &&
      (pattern->op == OP_TUPLE || pattern->op == OP_SELECT || pattern->op == OP_CLIP ||
       pattern->depth < 4))
    EACH (i, *pattern) match(matching, pattern->args[i], term->args[i]);
}

static void match_lookup(Matching *matching, Term pattern, Term lookup) {
  bool whole = true;
  EACH (i, matching->variables) matching->row[i] = NULL;
  match(matching, pattern, lookup);
  EACH (i, matching->variables) {
    if (matching->row[i]) offer(matching->arena, &matching->columns[i], matching->row[i]);
    whole &= matching->row[i] != NULL;
  }
  if (whole && matching->emitted < INSTANCES_LIMIT) emit(matching);
}

static void emit_combinations(Matching *matching, size_t next) {
  if (matching->emitted >= INSTANCES_LIMIT) return;
  if (next == matching->variables.count) {
    emit(matching);
    return;
  }
  EACH (i, matching->columns[next]) {
    matching->row[next] = matching->columns[next].items[i];
    emit_combinations(matching, next + 1);
  }
}

// A variable that no lookup binds gets the free variables of its sort, or else any value.
static void fill_column(Matching *matching, size_t index, const Terms *free) {
  Sort sort = matching->variables.items[index]->sort;
  Terms *column = &matching->columns[index];
  for (size_t i = free->count; i-- > 0 && column->count < CANDIDATES_LIMIT;)
    if (free->items[i]->sort == sort) offer(matching->arena, column, free->items[i]);
  if (sort->kind == SORT_BOOL) offer(matching->arena, column, sort->store->yes);
  if (!column->count || sort->kind == SORT_BOOL) offer(matching->arena, column, term_zero(sort));
}

// For one int: the values at which a test in the body is just met.
static void emit_borders(Matching *matching, Op op) {
  Term variable = matching->variables.items[0];
  Terms tests = {0};
  if (matching->variables.count > 1 || variable->sort->kind != SORT_INT) return;
  term_collect(matching->arena, matching->quantifier->args[1], op, &tests);
  for (size_t i = 0; i < tests.count && i < CANDIDATES_LIMIT; i++) {
    Term slope = NULL, rest = NULL, one = term_one(variable->sort);
    if (!term_linear(tests.items[i]->args[0], variable, &slope, &rest) ||
        (slope != one && slope != term_negate(one)))
      continue;
    matching->row[0] = term_negate(term_multiply(slope, rest));
    emit(matching);
    matching->row[0] = term_subtract(matching->row[0], slope);
    if (op == OP_NONNEGATIVE) emit(matching);
  }
}

// For one variable of a ring: a value that solves an equation in the body, and one that does not.
static void emit_solutions(Matching *matching) {
  Term variable = matching->variables.items[0];
  Terms tests = {0};
  if (matching->variables.count > 1 || !sort_is_ring(variable->sort)) return;
  term_collect(matching->arena, matching->quantifier->args[1], OP_ZERO, &tests);
  for (size_t i = 0; i < tests.count && i < CANDIDATES_LIMIT; i++) {
    Term slope = NULL, rest = NULL;
    if (!term_linear(tests.items[i]->args[0], variable, &slope, &rest)) continue;
    rest = term_negate(rest);
    matching->row[0] = variable->sort->kind == SORT_INT  ? term_quotient(rest, slope)
                       : sort_is_bitwise(variable->sort) ? rest
                                                         : term_multiply(rest, term_inverse(slope));
    emit(matching);
    matching->row[0] = term_add(matching->row[0], term_one(variable->sort));
    if (matching->quantifier->args[1] == tests.items[i]) emit(matching);
  }
}

// Slices of the same string, and powers to the same exponent.
static void match_operands(Matching *matching, Term ground, Op op, Op ground_op, size_t open) {
  Terms patterns = {0}, terms = {0};
  term_collect(matching->arena, matching->quantifier->args[1], op, &patterns);
  if (patterns.count) term_collect(matching->arena, ground, ground_op, &terms);
  EACH (i, patterns)
    EACH (j, terms)
      if (patterns.items[i]->args[!open] == terms.items[j]->args[!open])
        match_lookup(matching, patterns.items[i]->args[open], terms.items[j]->args[open]);
}

static void instantiate(Matching *matching, Term ground, const Terms *lookups, const Terms *free) {
  Arena *arena = matching->arena;
  Term bound = matching->quantifier->args[0];
  term_leaves(arena, bound, &matching->variables);
  matching->row = NEW_ARRAY(arena, Term, matching->variables.count);
  matching->columns = NEW_ARRAY(arena, Terms, matching->variables.count);
  Terms patterns = {0};
  term_collect(arena, matching->quantifier->args[1], OP_SELECT, &patterns);
  EACH (i, patterns) {
    if (matching->rule->defines && matching->rule->atom == matching->quantifier
            ? patterns.items[i]->args[1] != bound
            : !term_mentions(patterns.items[i], bound))
      continue;
    EACH (j, *lookups)
      if (same_table(patterns.items[i], lookups->items[j]))
        match_lookup(matching, patterns.items[i], lookups->items[j]);
  }
  if (matching->rule->defines && matching->rule->atom == matching->quantifier) return;
  bool matched = matching->emitted;
  emit_borders(matching, OP_ZERO);
  if (matching->quantifier->args[1]->has & HAS_LAW) {
    match_operands(matching, ground, OP_WINDOW, OP_WINDOW, 1);
    match_operands(matching, ground, OP_WINDOW, OP_SLICE, 1);
    match_operands(matching, ground, OP_POWER, OP_POWER, 0);
  }
  if (matched) return;
  if (!patterns.count) emit_solutions(matching);
  emit_borders(matching, OP_NONNEGATIVE);
  EACH (i, matching->variables)
    if (!matching->columns[i].count) fill_column(matching, i, free);
  emit_combinations(matching, 0);
}

// The variables outside quantifiers: those inside may be bound, and must not escape.
static void collect_free(Arena *arena, uint64_t stamp, Term term, Terms *free) {
  if (term->notes->visited == stamp || term_is_binder(term)) return;
  term->notes->visited = stamp;
  if (term->op == OP_VARIABLE) PUSH(arena, *free, term);
  EACH (i, *term) collect_free(arena, stamp, term->args[i], free);
}

// The same variables serve a quantifier each time, and occur in no other hypothesis.
static void name_witness(Arena *arena, Term quantifier, Rules *instances) {
  Term witness = *store_result(OP_FORALL, quantifier, NULL, NULL);
  if (!witness) witness = term_variable(quantifier->args[0]->sort, "witness");
  *store_result(OP_FORALL, quantifier, NULL, NULL) = witness;
  Term instance = term_substitute(quantifier->args[1], quantifier->args[0], witness);
  PUSH(arena, *instances,
       (Rule){term_implies(instance, quantifier), .value = term_store(witness)->yes});
}

enum { MAY_HOLD = 1, MAY_FAIL = 2 };

// A quantifier, and what it would help a hypothesis if it did.
typedef struct {
  const Rule *rule;
  Term quantifier;
  unsigned polarity;
} Occurrence;

typedef struct {
  Arena *arena;
  Map seen;
  VECTOR(Occurrence) found;
  Rules *instances;
} Occurrences;

// Two tables are equal exactly when they agree at every key.
static Term pointwise(Occurrences *state, Term same, unsigned polarity) {
  Term quantifier = *store_result(OP_SAME, same, NULL, NULL), yes = term_store(same)->yes;
  if (!quantifier) {
    Term key = term_variable(same->args[0]->sort->parts[0], "key");
    quantifier = term_forall(
        key, term_equal(term_select(same->args[0], key), term_select(same->args[1], key)));
    *store_result(OP_SAME, same, NULL, NULL) = quantifier;
  }
  if (polarity & MAY_HOLD)
    PUSH(state->arena, *state->instances, (Rule){term_implies(same, quantifier), .value = yes});
  if (polarity & MAY_FAIL)
    PUSH(state->arena, *state->instances, (Rule){term_implies(quantifier, same), .value = yes});
  return quantifier;
}

static void survey(Occurrences *state, const Rule *rule, Term term, unsigned polarity) {
  if (!(term->has & HAS_FORALL)) return;
  uintptr_t key[] = {(uintptr_t)term, polarity};
  void **slot = map_slot(state->arena, &state->seen, key, sizeof key);
  if (*slot) return;
  *slot = state;
  if (term->op == OP_FORALL) {
    PUSH(state->arena, state->found, (Occurrence){rule, term, polarity});
    return;
  }
  if (term->op == OP_SAME && sort_is_table(term->args[0]->sort))
    survey(state, rule, pointwise(state, term, polarity), polarity);
  if (term_negated(term) && polarity != (MAY_HOLD | MAY_FAIL))
    polarity ^= MAY_HOLD | MAY_FAIL;
  else if (term->op != OP_AND)
    polarity = MAY_HOLD | MAY_FAIL;
  EACH (i, *term) survey(state, rule, term->args[i], polarity);
}

// Whether the keys differ in a table, and may yet be equal.
static bool differ_in_tables(Term a, Term b) {
  if (a->op != OP_TUPLE) return a != b && a->sort->kind == SORT_TABLE && (a->count || b->count);
  EACH (i, *a)
    if (differ_in_tables(a->args[i], b->args[i])) return true;
  return false;
}

// Equal keys have equal entries. Z3 knows that, but not when two tables are equal.
static void add_congruences(Arena *arena, Terms lookups, Rules *instances) {
  size_t added = 0;
  EACH (i, lookups)
    for (size_t j = 0; j < i && added < CONGRUENCES_LIMIT; j++) {
      Term a = lookups.items[i], b = lookups.items[j];
      if (a->args[0] != b->args[0] || !differ_in_tables(a->args[1], b->args[1])) continue;
      Term follows = term_implies(term_equal(a->args[1], b->args[1]), term_equal(a, b));
      PUSH(arena, *instances, (Rule){follows, .value = term_store(a)->yes});
      added++;
    }
}

void context_instances(Arena *arena, const Context *context, bool unfold, Rules *instances) {
  Store *store = context->store;
  Terms ground = {0}, lookups = {0}, free = {0};
  Occurrences state = {.arena = arena, .instances = instances};
  EACH (i, context->rules) {
    const Rule *rule = &context->rules.items[i];
    if (rule->atom->op == OP_VARIABLE && !rule->focus) continue;
    unsigned polarity = term_is_true(rule->value)    ? MAY_HOLD
                        : term_is_false(rule->value) ? MAY_FAIL
                                                     : MAY_HOLD | MAY_FAIL;
    if (!(rule->witnessed && polarity == MAY_FAIL)) survey(&state, rule, rule->atom, polarity);
    survey(&state, rule, rule->value, MAY_HOLD | MAY_FAIL);
    PUSH(arena, ground, rule->atom);
    PUSH(arena, ground, rule->value);
  }
  Term all = TUPLE_OF(store, ground);
  term_collect(arena, all, OP_SELECT, &lookups);
  add_congruences(arena, lookups, instances);
  Terms loops = {0};
  term_collect_loops(arena, all, &loops);
  EACH (i, loops)
    if (unfold || loops.items[i]->op != OP_SELECT)
      PUSH(arena, *instances, (Rule){term_meaning(loops.items[i]), .value = store->yes});
  if (!state.found.count) return;
  collect_free(arena, ++store->stamp, all, &free);
  EACH (i, state.found) {
    Occurrence at = state.found.items[i];
    if (!unfold && at.rule->defines) continue;
    if (at.polarity & MAY_FAIL) name_witness(arena, at.quantifier, instances);
    if (at.polarity & MAY_HOLD)
      instantiate(&(Matching){arena, at.rule, at.quantifier, .instances = instances}, all, &lookups,
                  &free);
  }
}
