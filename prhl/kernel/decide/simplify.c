// Rewriting a term by a context's rules, and dividing by what the context knows to be a unit.
#define INSIDE_KERNEL
#include "prhl/kernel/decide/context.h"

static Term simplify(const Context *context, Term term);

static Term remember(const Context *context, Term term, Term simple) {
  term->notes->simplified = context->store->active_stamp;
  return term->notes->simple = simple;
}

static bool is_unit(const Context *context, Term term) {
  return term_is_true(simplify(context, term_is_unit(term)));
}

// With b a unit, (q * b + r) / b is q + r / b.
static Term cancel(const Context *context, Term term) {
  Terms atoms = {0};
  term_atoms(&context->store->scratch, term, &atoms);
  EACH (i, atoms) {
    Term inverse = atoms.items[i], over = NULL, rest = NULL, remainder = NULL;
    if (inverse->op != OP_INVERSE) continue;
    term_split(term, inverse, &over, &rest);
    Term quotient = term_divide(over, inverse->args[0], &remainder);
    if (!term_is_zero(quotient) && is_unit(context, inverse->args[0]))
      term = term_add(term_add(rest, quotient), term_multiply(remainder, inverse));
  }
  return term;
}

// Multiplies or divides the equation `zero == 0` by one unit.
static Term reduce_equation(const Context *context, Term zero) {
  Terms atoms = {0};
  if (zero->has & HAS_INVERSE) term_atoms(&context->store->scratch, zero, &atoms);
  EACH (i, atoms)
    if (atoms.items[i]->op == OP_INVERSE && is_unit(context, atoms.items[i]->args[0]))
      return term_clear_inverse(zero, atoms.items[i]);
  if (!zero->sort->field && zero->sort->kind != SORT_INT) return zero;
  EACH (i, context->rules) {
    const Rule *rule = &context->rules.items[i];
    if (rule->atom->op != OP_ZERO || !term_is_false(rule->value)) continue;
    Term divisor = rule->atom->args[0], remainder = NULL;
    if (divisor->sort != zero->sort || divisor->op != OP_SUM || !divisor->count ||
        divisor->newest > zero->newest || divisor->oldest < zero->oldest)
      continue;
    Term quotient = term_divide(zero, divisor, &remainder);
    if (term_is_zero(remainder)) return quotient;
  }
  return zero;
}

static bool is_nonnegative(const Context *context, Term a) {
  bool each = a->op == OP_SUM;
  for (size_t i = 0; each && i < summand_count(a); i++)
    each = context_knows_nonnegative(context,
                                     term_scale(summand_at(a, i).weight, summand_at(a, i).term));
  return each || context_knows_nonnegative(context, a);
}

static Term rebuild_simpler(const Context *context, Term term) {
  Store *store = context->store;
  if (term->op == OP_IF) {
    Term condition = simplify(context, term->args[0]);
    if (term_is_constant(condition)) return term->args[term_is_true(condition) ? 1 : 2];
  }
  store_spend(store, 1 + term->count);
  if (term_is_binder(term)) {
    Opened opened = term_open_unseen(term, NULL);
    Term body = simplify(context, opened.body);
    return body == opened.body ? term : term_close(term, (Opened){opened.variables, body});
  }
  Term *args = NEW_ARRAY(&store->scratch, Term, term->count);
  EACH (i, *term) {
    args[i] = simplify(context, term->args[i]);
    if (term->op == OP_AND && term_is_false(args[i])) return args[i];
  }
  Term result = term_rebuild(term, args);
  if (result != term) return result;
  if (term->op == OP_NATURAL && is_nonnegative(context, args[0])) return args[0];
  if (term->op == OP_NATURAL && context_knows_nonnegative(context, term_negate(args[0])))
    return term_zero(term->sort);
  if (term->op == OP_ZERO || term->op == OP_NONNEGATIVE) result = context_order(context, term);
  if (result != term) return result;
  if (term->op == OP_ZERO) {
    Term reduced = reduce_equation(context, term->args[0]);
    return reduced == term->args[0] ? term : term_vanishes(reduced);
  }
  bool polynomial = term->op == OP_SUM || term->op == OP_PRODUCT;
  return polynomial && (term->has & HAS_INVERSE) && !sort_is_bitwise(term->sort)
             ? cancel(context, term)
             : term;
}

static Term simplify(const Context *context, Term term) {
  Store *store = context->store;
  // An axiom that rewrites a copy of itself is used, though it has no instance.
  for (size_t i = 0; term->op == OP_FORALL && i < context->rules.count; i++)
    if (context->rules.items[i].atom == term) store->axioms_used |= context->rules.items[i].axiom;
  if (term->notes->simplified == store->active_stamp) return term->notes->simple;
  if (!term->count) return term;
  remember(context, term, term); // so that rewriting in a circle ends
  ArenaMark mark = arena_mark(&store->scratch);
  Term result = rebuild_simpler(context, term);
  arena_rewind(&store->scratch, mark);
  return remember(context, term, result == term ? term : simplify(context, result));
}

Term context_simplify(const Context *context, Term term) {
  Store *store = context->store;
  if (store->active_version != context->version) {
    store->active_version = context->version;
    store->active_stamp = ++store->stamp;
    EACH (i, context->rules)
      remember(context, context->rules.items[i].atom, context->rules.items[i].value);
  }
  return simplify(context, term);
}

bool context_knows_unit(const Context *context, Term term) {
  return term_is_true(context_simplify(context, term_is_unit(term)));
}
