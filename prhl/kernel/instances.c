// Chooses where to instantiate quantifiers: at the keys and arguments that the context looks up.
// Only `emit` matters for soundness, since every instance of a true quantifier is true.
#include "prhl/kernel/context.h"

enum { INSTANCES_LIMIT = 128, CANDIDATES_LIMIT = 6 };

typedef struct {
  Arena *arena;
  const Rule *rule;
  Terms variables;
  Term *row;      // a value for each variable, or NULL
  Terms *columns; // the values seen for each variable
  Rules *instances;
  size_t emitted;
} Matching;

static void emit(Matching *matching) {
  Term quantifier = matching->rule->atom;
  Store *store = term_store(quantifier);
  Term values = term_tuple(store, matching->variables.count, matching->row);
  Rule instance = {.value = store->yes, .axiom = matching->rule->axiom};
  instance.atom =
      term_substitute(quantifier->args[1], TUPLE_OF(store, matching->variables), values);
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
  EACH (i, matching->variables) {
    Term variable = matching->variables.items[i], coefficient = NULL, rest = NULL;
    if (matching->row[i]) continue;
    if (pattern == variable) matching->row[i] = term;
    if (pattern->op == OP_SUM && term_linear(pattern, variable, &coefficient, &rest) &&
        coefficient == term_one(term->sort) && !term_mentions(rest, matching->rule->atom->args[0]))
      matching->row[i] = term_subtract(term, rest);
  }
  bool alike = pattern->op == OP_SELECT ? same_table(pattern, term) : pattern->op != OP_SUM;
  if (alike && pattern->op == term->op && pattern->count == term->count &&
      pattern->op != OP_FORALL &&
      (pattern->op == OP_TUPLE || pattern->op == OP_SELECT || pattern->depth < 4))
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

static void instantiate(Matching *matching, const Terms *lookups, const Terms *free) {
  Arena *arena = matching->arena;
  Term bound = matching->rule->atom->args[0];
  term_leaves(arena, bound, &matching->variables);
  matching->row = NEW_ARRAY(arena, Term, matching->variables.count);
  matching->columns = NEW_ARRAY(arena, Terms, matching->variables.count);
  Terms patterns = {0};
  term_collect(arena, matching->rule->atom->args[1], OP_SELECT, &patterns);
  EACH (i, patterns) {
    if (!term_mentions(patterns.items[i], bound)) continue;
    EACH (j, *lookups)
      if (same_table(patterns.items[i], lookups->items[j]))
        match_lookup(matching, patterns.items[i], lookups->items[j]);
  }
  if (matching->emitted) return;
  EACH (i, matching->variables)
    if (!matching->columns[i].count) fill_column(matching, i, free);
  emit_combinations(matching, 0);
}

// The variables outside quantifiers: those inside may be bound, and must not escape.
static void collect_free(Arena *arena, uint64_t stamp, Term term, Terms *free) {
  if (term->notes->visited == stamp || term->op == OP_FORALL) return;
  term->notes->visited = stamp;
  if (term->op == OP_VARIABLE) PUSH(arena, *free, term);
  EACH (i, *term) collect_free(arena, stamp, term->args[i], free);
}

void context_instances(Arena *arena, const Context *context, Rules *instances) {
  Store *store = context->store;
  Terms ground = {0}, lookups = {0}, free = {0};
  bool any = false;
  EACH (i, context->rules) {
    const Rule *rule = &context->rules.items[i];
    any |= rule->atom->op == OP_FORALL && term_is_true(rule->value);
    if (rule->atom->op == OP_VARIABLE && !rule->focus) continue;
    PUSH(arena, ground, rule->atom);
    PUSH(arena, ground, rule->value);
  }
  if (!any) return;
  Term all = TUPLE_OF(store, ground);
  term_collect(arena, all, OP_SELECT, &lookups);
  collect_free(arena, ++store->stamp, all, &free);
  EACH (i, context->rules) {
    Matching matching = {arena, &context->rules.items[i], .instances = instances};
    if (matching.rule->atom->op == OP_FORALL && term_is_true(matching.rule->value))
      instantiate(&matching, &lookups, &free);
  }
}
