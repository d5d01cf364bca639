// Whether a term can be computed from the parameters and the claim's variables.
//
// A group element is its exponent, so a term does not show where a logarithm is taken. But whoever
// holds only elements can form just sums of their multiples, and compare those. So each subterm is
// either a plain value, or such a sum in one group.
#define INSIDE_KERNEL
#include "prhl/kernel/cost/audit.h"

#include "prhl/kernel/reify/reify.h"
#include "prhl/kernel/reify/total.h"

typedef struct {
  Audit *audit;
  const char *name;
  Map groups; // by term: the group that it is an element of, or `plain`
} Computing;

static const Type plain = {0}, length = {0};

static const char too_long[] = "is not known to have polynomially many bits";

static const Type *refuse(Computing *at, const char *reason, const char *what) {
  Audit *audit = at->audit;
  audit_demand(audit, audit->none, (Span){0},
               arena_format(&audit->store->arena, "%s %s%s", at->name, reason, what));
  return &plain;
}

static const Type *refuse_logarithm(Computing *at) { return refuse(at, "needs a logarithm", ""); }

// For each leaf of a value of the type, the group that it holds elements of, or `plain`; or
// `length`, if it holds the lengths of lists.
static void list_groups(Signature *signature, const Type *type, Types *groups) {
  Arena *arena = &signature->store->arena;
  Sort sort = signature_sort(signature, type);
  size_t repeats = 1;
  store_spend(signature->store, 1);
  if (type->kind == TYPE_ARRAY) {
    Run run = run_begin(signature, NULL, 0);
    if (term_is_constant(reify(&run, type->size))) repeats = sort->count;
  } else if (type->kind != TYPE_TUPLE) {
    PUSH(arena, *groups,
         type->kind == TYPE_GROUP  ? type
         : type->kind == TYPE_LIST ? &length
                                   : &plain);
  }
  for (size_t i = 0; type->kind != TYPE_SET && i < repeats; i++)
    for (size_t j = type->kind == TYPE_MAP; j < type->parts.count; j++)
      list_groups(signature, type->parts.items[j], groups);
}

static Types groups_in(Computing *at, const Type *type, Terms leaves) {
  Store *store = at->audit->store;
  Types groups = {0};
  bool any = type_contains(type, TYPE_GROUP) || type_contains(type, TYPE_LIST);
  if (any) list_groups(at->audit->growth->signature, type, &groups);
  while (!any && groups.count < leaves.count) PUSH(&store->arena, groups, &plain);
  if (groups.count != leaves.count)
    store_give_up(store, false, "it is not known where %s holds group elements", at->name);
  return groups;
}

// Of one of the leaves of a value of the type. NULL if it is not among them.
static const Type *group_of_leaf(Computing *at, const Type *type, Term whole, Term leaf) {
  Terms leaves = leaves_in(whole);
  EACH (i, leaves) {
    const Type *group = leaves.items[i] == leaf ? groups_in(at, type, leaves).items[i] : NULL;
    if (group) return group == &length ? &plain : group;
  }
  return NULL;
}

static bool is_collection(const Type *type) {
  return type_contains(type, TYPE_SET) || type_contains(type, TYPE_MAP) ||
         type_contains(type, TYPE_LIST);
}

static const Type *compute(Computing *at, Term term);

// Whoever has the exponent also has the element.
static const Type *combine(Computing *at, const Type *a, const Type *b) {
  if (a == &plain || b == &plain) return a == &plain ? b : a;
  return SIDE_CONDITION(cost_groups_do_not_mix, a == b) ? a : refuse_logarithm(at);
}

static void compute_as(Computing *at, const Type *group, Term term) {
  const Type *found = compute(at, term);
  if (!SIDE_CONDITION(cost_takes_no_logarithm, found == &plain || found == group))
    refuse_logarithm(at);
}

// Of the lengths that a leaf holds. An abstract or recursive routine's result is polynomial.
static Ceiling length_ceiling(Growth *growth, Term term) {
  store_spend(term_store(term), 1);
  const Routine *routine = term->op == OP_SELECT ? routine_of(growth, term->args[0]) : NULL;
  if (routine && routine->result->kind == TYPE_LIST &&
      signature_function(growth->signature, routine)->args[0] == term->args[0])
    return CEILING_LINEAR;
  if (term->op == OP_FILL) return length_ceiling(growth, term->args[0]);
  if (term->op != OP_STORE) return term_ceiling(growth, term).magnitude;
  return ceiling_max(length_ceiling(growth, term->args[0]), length_ceiling(growth, term->args[2]));
}

// An array or a list may be given by its entry at each position.
static Term entry_of(Computing *at, Term leaf) {
  if (leaf->op != OP_LAMBDA || leaf->sort->kind != SORT_TABLE ||
      leaf->sort->parts[0]->kind != SORT_INT)
    return leaf;
  Opened opened = term_open(leaf, NULL);
  Term position = leaves_in(opened.variables).items[0];
  *(const Type **)map_slot(&at->audit->store->arena, &at->groups, &position, sizeof(Term)) = &plain;
  return opened.body;
}

static Extent *compute_value(Computing *at, const Type *type, Term term) {
  Audit *audit = at->audit;
  Terms leaves = leaves_in(term);
  Types groups = groups_in(at, type, leaves);
  Ceiling bits = term_ceiling(audit->growth, term).width;
  EACH (i, leaves) {
    compute_as(at, groups.items[i], entry_of(at, leaves.items[i]));
    if (!SIDE_CONDITION(cost_list_argument_has_a_length, groups.items[i] != &length))
      bits = ceiling_max(bits, length_ceiling(audit->growth, leaves.items[i]));
  }
  if (type->kind == TYPE_INT) return extent_of_term(audit, term);
  Extent *extent = extent_within(audit, type, quantity_known(audit->store, bits));
  audit_demand(audit, extent_bits(audit, type, extent), (Span){0},
               arena_format(&audit->store->arena, "%s %s", at->name, too_long));
  return extent;
}

static const Type *compute_variable(Computing *at, Term term) {
  const Growth *growth = at->audit->growth;
  for (size_t i = 0; growth->supposed.claim && i < growth->supposed.claim->frame.input_count; i++) {
    const Variable *input = growth->supposed.claim->frame.variables.items[i];
    const Type *group = group_of_leaf(at, input->type, growth->supposed.inputs[i], term);
    if (!group) continue;
    if (!SIDE_CONDITION(cost_advice_is_no_table, !is_collection(input->type)))
      return refuse(at, "reads a set, map or list of any size: ", input->name);
    audit_hold(at->audit, input->type, extent_within(at->audit, input->type, at->audit->one),
               input->span);
    audit_rely(at->audit, true, input->name);
    return group;
  }
  bool counts =
      term->origin == ORIGIN_CALLS || term->origin == ORIGIN_TOTAL || term->origin == ORIGIN_HYBRID;
  bool constant = !(term->has & HAS_VARIABLE) || term == term->sort->some;
  if (SIDE_CONDITION(cost_variable_is_given, counts || constant)) return &plain;
  return refuse(
      at, "reads what is not given, or is an index not bounded by a polynomial: ", term->name);
}

// A call of an abstract or a recursive routine. NULL if the table is neither.
static const Type *compute_call(Computing *at, Term table, Term key) {
  Audit *audit = at->audit;
  Signature *signature = audit->growth->signature;
  const Routine *routine = routine_of(audit->growth, table);
  if (!routine || key->count != routine->frame.input_count) return NULL;
  Extent **arguments = NEW_ARRAY(&audit->store->arena, Extent *, key->count);
  EACH (i, *key)
    arguments[i] = compute_value(at, routine->frame.variables.items[i]->type, key->args[i]);
  audit_hold(audit, routine->result, audit_call(audit, routine, NULL, arguments, routine->span),
             routine->span);
  return group_of_leaf(at, routine->result, signature_function(signature, routine), table);
}

static const Type *compute_once(Computing *at, Term term) {
  const Term *args = term->args;
  const Type *group = &plain;
  switch (term->op) {
  case OP_VARIABLE: return compute_variable(at, term);
  case OP_ZERO: compute(at, args[0]); return &plain;
  case OP_SAME: combine(at, compute(at, args[0]), compute(at, args[1])); return &plain;
  case OP_SUM:
    EACH (i, *term) group = combine(at, group, compute(at, args[i]));
    return group;
  case OP_PRODUCT:
    EACH (i, *term) {
      const Type *factor = compute(at, args[i]);
      if (factor == &plain) continue;
      if (!SIDE_CONDITION(cost_exponents_do_not_multiply,
                          group == &plain && term->weights[i] == term_store(term)->one))
        return refuse_logarithm(at);
      group = factor;
    }
    return group;
  case OP_IF: compute(at, args[0]); return combine(at, compute(at, args[1]), compute(at, args[2]));
  case OP_FILL: return compute(at, args[0]);
  case OP_STORE:
    compute_as(at, &plain, args[1]);
    return combine(at, compute(at, args[0]), compute(at, args[2]));
  case OP_SELECT:
    if ((group = compute_call(at, args[0], args[1]))) return group;
    compute_as(at, &plain, args[1]);
    return compute(at, args[0]);
  case OP_AND:
  case OP_NATURAL:
  case OP_NONNEGATIVE:
  case OP_TUPLE:
  case OP_CAST:
  case OP_INVERSE:
  case OP_QUOTIENT:
  case OP_POWER:
  case OP_CONCAT:
  case OP_SLICE:
  case OP_WINDOW:
  case OP_UNION:
  case OP_MINUS:
  case OP_CARD:
    EACH (i, *term) compute_as(at, &plain, args[i]);
    return &plain;
  default:
    return SIDE_CONDITION(cost_term_is_listed, false)
               ? &plain
               : refuse(at, "holds a quantifier, or something else that no program computes", "");
  }
}

static const Type *compute(Computing *at, Term term) {
  Audit *audit = at->audit;
  const Type *group = map_get(&at->groups, &term, sizeof(Term));
  if (group) return group;
  Ceiling bits = term->sort->kind == SORT_INT ? term_ceiling(audit->growth, term).width
                                              : sort_ceiling(audit->growth, term->sort);
  group = SIDE_CONDITION(cost_argument_is_short, ceiling_is_feasible(bits))
              ? compute_once(at, term)
              : refuse(at, too_long, "");
  return *(const Type **)map_slot(&audit->store->arena, &at->groups, &term, sizeof(Term)) = group;
}

Extent *audit_argument(Audit *audit, const Type *type, Term term, const char *name) {
  return compute_value(&(Computing){audit, .name = name}, type, term);
}
