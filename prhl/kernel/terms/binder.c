// Quantifiers, and tables that are given by a formula of their key.
//
// A binder's variables are numbered by how deep the binders inside it nest, so that it is one term
// however they were named. Walks that rebuild a body first open it: they put plain variables in
// their place, and bind those again afterwards.
#define INSIDE_KERNEL
#include "prhl/kernel/terms/term.h"

static Term renamed(Term variables) {
  Terms leaves = leaves_in(variables);
  EACH (i, leaves) leaves.items[i] = term_variable(leaves.items[i]->sort, "bound");
  const Term *next = leaves.items;
  return term_with_leaves(variables, &next);
}

static Opened opened_anew(Term variables, Term body) {
  Term plain = renamed(variables);
  return (Opened){plain, term_substitute(body, variables, plain)};
}

// The first opening is kept, once for search and once for the kernel.
static Opened open_for(bool unseen, Term binder, Term avoid) {
  Term owner = SIDE_CONDITION(opened_variables_are_unseen, !unseen) ? NULL : binder;
  Term known = *store_result(OP_LAMBDA, binder, owner, NULL);
  if (known && !(avoid && term_mentions(avoid, known->args[0])))
    return (Opened){known->args[0], known->args[1]};
  Opened opened = opened_anew(binder->args[0], binder->args[1]);
  if (!known) known = term_pair(opened.variables, opened.body);
  *store_result(OP_LAMBDA, binder, owner, NULL) = known;
  return opened;
}

Opened term_open(Term binder, Term avoid) { return open_for(false, binder, avoid); }
Opened term_open_unseen(Term binder, Term avoid) { return open_for(true, binder, avoid); }

static Term bind(Op op, Sort sort, Opened open) {
  if (open.variables->quantifiers) open = opened_anew(open.variables, open.body);
  Terms leaves = leaves_in(open.variables);
  EACH (i, leaves)
    leaves.items[i] = term_bound_variable(leaves.items[i]->sort, i, open.body->quantifiers);
  const Term *next = leaves.items;
  Term own = term_with_leaves(open.variables, &next);
  return TERM_NODE(op, sort, own, term_substitute(open.body, open.variables, own));
}

Term term_forall(Term variables, Term body) {
  // No sort is empty, so a quantifier that binds nothing says nothing.
  if (!term_mentions(body, variables)) return body;
  if (variables->op != OP_TUPLE) variables = TUPLE(term_store(body), variables);
  if (body->op != OP_FORALL) return bind(OP_FORALL, body->sort, (Opened){variables, body});
  Opened inner = term_open_unseen(body, variables);
  return bind(OP_FORALL, body->sort, (Opened){term_pair(variables, inner.variables), inner.body});
}

Term term_exists(Term variables, Term body) {
  return term_not(term_forall(variables, term_not(body)));
}

Term term_lambda(Term key, Term value) {
  if (value->op == OP_TUPLE) {
    Term *parts = NEW_ARRAY(&term_store(key)->arena, Term, value->count);
    EACH (i, *value) parts[i] = term_lambda(key, value->args[i]);
    return term_tuple(term_store(key), value->count, parts);
  }
  if (!term_mentions(value, key)) return term_fill(key->sort, value);
  if (key->op == OP_VARIABLE && value->op == OP_SELECT && value->args[1] == key &&
      value->args[0]->sort->kind == SORT_TABLE && !term_mentions(value->args[0], key))
    return value->args[0];
  return bind(OP_LAMBDA, sort_table(key->sort, value->sort), (Opened){key, value});
}

Term term_close(Term binder, Opened opened) {
  return (binder->op == OP_FORALL ? term_forall : term_lambda)(opened.variables, opened.body);
}

Term term_assuming(Term term, Term condition) {
  Store *store = term_store(term);
  for (size_t i = 0; i < conjunct_count(condition) && !term_is_constant(condition); i++) {
    Term known = conjunct_at(condition, i), denied = term_negated(known);
    term = term_substitute(term, denied ? denied : known, denied ? store->no : store->yes);
  }
  return term_is_constant(condition) ? term : term_substitute(term, condition, store->yes);
}

Term term_for_those(Term variables, Term condition, Term body) {
  return term_forall(variables, term_implies(condition, term_assuming(body, condition)));
}
