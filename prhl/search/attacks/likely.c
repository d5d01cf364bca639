// The value of a term on most tapes, at large sizes.
#include "prhl/search/attacks/duel.h"

enum { FIRST_POSITIONS = 4 };
enum { FEW_VALUES = 256 }; // among so many, two may well be equal by chance

static void read_cancellation(Duel *duel, Term variables, Term equation) {
  Terms applied = subterms(equation, OP_SELECT);
  if (applied.count < 2) return;
  Term outer = applied.items[applied.count - 1];
  EACH (i, *variables) {
    Term result = variables->args[i];
    if (result->sort != outer->sort || term_equal(outer, result) != equation) continue;
    Term inner = applied.items[0];
    PUSH(duel->search.arena, duel->cancellations, (Cancellation){variables, outer, inner, result});
    // On a finite type, a left inverse is a right inverse too.
    if (applied.count != 2 || inner->sort != result->sort) continue;
    Term undone = term_substitute(outer, inner, result);
    PUSH(duel->search.arena, duel->cancellations,
         (Cancellation){variables, term_substitute(inner, result, undone), undone, result});
  }
}

static bool is_mass(const Expr *expr) { return expr->kind == EXPR_PR || expr->kind == EXPR_MEAN; }

static bool is_proc_call(const Expr *expr) {
  return expr->kind == EXPR_CALL && expr->routine->kind != ROUTINE_FUN;
}

void read_cancellations(Duel *duel) {
  Search *search = &duel->search;
  EACH (i, duel->claim->uses.axioms) {
    const Claim *axiom = duel->claim->uses.axioms.items[i];
    if (axiom->kind != CLAIM_HOLDS || axiom->requires || expr_find(axiom->formula, is_mass) ||
        expr_find(axiom->formula, is_proc_call))
      continue;
    Term *frame = NEW_ARRAY(search->arena, Term, axiom->frame.variables.count + 1);
    for (size_t j = 0; j < axiom->frame.input_count; j++)
      frame[j] = term_variable(
          signature_sort(search->signature, axiom->frame.variables.items[j]->type), "any");
    Term variables = term_flatten(term_tuple(search->store, axiom->frame.input_count, frame));
    Term formula = read_condition(claim_reader(search, axiom, frame), axiom->formula);
    for (size_t j = 0; j < conjunct_count(formula); j++)
      read_cancellation(duel, variables, conjunct_at(formula, j));
  }
}

static bool matches(Term variables, Term *values, Term pattern, Term term) {
  if (pattern->sort != term->sort) return false;
  EACH (i, *variables) {
    if (variables->args[i] != pattern) continue;
    if (values[i] == pattern) values[i] = term;
    return values[i] == term;
  }
  if (pattern->op != OP_SELECT && pattern->op != OP_TUPLE) return pattern == term;
  if (pattern->op != term->op) return false;
  EACH (i, *pattern)
    if (!matches(variables, values, pattern->args[i], term->args[i])) return false;
  return true;
}

Term cancellation_match(const Cancellation *rule, Term pattern, Term term) {
  if (term->op != OP_SELECT || term->args[0] != pattern->args[0]) return NULL;
  Store *store = term_store(term);
  Term variables = rule->variables;
  Term *values = arena_copy(&store->arena, variables->args, variables->count, sizeof(Term));
  return matches(variables, values, pattern, term) ? term_tuple(store, variables->count, values)
                                                   : NULL;
}

static bool has_few_values(Sort sort) {
  Term card = sort_card(sort);
  long count = 0;
  return card && term_to_long(card, &count) && count < FEW_VALUES;
}

// Of a node whose operands are likely values already.
static Term decided(Duel *duel, Term term) {
  Store *store = duel->search.store;
  switch (term->op) {
  case OP_ZERO:
  case OP_SAME: return has_few_values(term->args[0]->sort) ? term : store->no;
  case OP_NONNEGATIVE: {
    if (term->has & HAS_VARIABLE) return term;
    for (size_t i = 0; i < summand_count(term->args[0]); i++) {
      Summand part = summand_at(term->args[0], i);
      if (part.weight->sign > 0 && !term_is_constant(part.term)) return store->yes;
    }
    return store->no;
  }
  default:
    EACH (i, duel->cancellations) {
      const Cancellation *rule = &duel->cancellations.items[i];
      Term values = cancellation_match(rule, rule->outer, term);
      if (values) return term_substitute(rule->result, rule->variables, values);
    }
    return term;
  }
}

Term at_first_positions(Term forall) {
  Store *store = term_store(forall);
  Term variables = forall->args[0], all = store->yes;
  if (variables->count != 1 || variables->args[0]->sort != store->integer) return store->no;
  for (long i = 0; i < FIRST_POSITIONS; i++)
    all = term_and(
        all, term_substitute(forall->args[1], variables->args[0], term_number(store->integer, i)));
  return all;
}

Term likely_value(Duel *duel, Term term) {
  if (!term->count || term->op == OP_LAMBDA) return term;
  Term likely = map_get(&duel->likely, &term, sizeof term);
  if (likely) return likely;
  Arena *arena = duel->search.arena;
  store_spend(duel->search.store, 1);
  Term *operands = NEW_ARRAY(arena, Term, term->count);
  for (size_t i = 0; term->op != OP_FORALL && i < term->count; i++)
    operands[i] = likely_value(duel, term->args[i]);
  Term rebuilt = term->op == OP_FORALL ? at_first_positions(term) : term_rebuild(term, operands);
  likely = rebuilt == term ? decided(duel, term) : likely_value(duel, rebuilt);
  *(Term *)map_slot(arena, &duel->likely, &term, sizeof term) = likely;
  return likely;
}
