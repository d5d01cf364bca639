// Adding a hypothesis: equations are solved by elimination, and the rules kept apart.
#define INSIDE_KERNEL
#include "prhl/kernel/decide/context.h"

typedef struct {
  Arena *arena;
  Context *context;
  bool names_witnesses;
  Rules pending; // each says atom == value, for any two terms
} Solving;

const Context *context_empty(Store *store) {
  Context *context = NEW(&store->arena, Context);
  *context = (Context){store, .version = ++store->stamp};
  return context;
}

Store *context_store(const Context *context) { return context->store; }
Rules context_rules(const Context *context) { return context->rules; }
bool context_is_absurd(const Context *context) { return context->absurd; }

static void expect(Solving *solving, Rule like, Term atom, Term value) {
  like.atom = atom;
  like.value = value;
  like.witnessed = false;
  PUSH(&solving->context->store->scratch, solving->pending, like);
}

static bool is_disequation(const Rule *rule) {
  return rule->atom->op == OP_ZERO && term_is_false(rule->value);
}

// What is newly known to be a unit may let other rules be divided through.
static bool may_divide(const Rule *news, const Rule *rule) {
  if (!is_disequation(news) || is_disequation(rule)) return false;
  Sort sort = news->atom->args[0]->sort;
  unsigned has = rule->atom->has | rule->value->has;
  // A plain value has nothing to divide.
  if (rule->atom->sort->kind != SORT_BOOL && !(has & (HAS_INVERSE | HAS_IF))) return false;
  return sort->field && (has & (sort_is_finite_ring(sort) ? HAS_MODULAR : HAS_INVERSE));
}

static void add_rule(Solving *solving, Rule like, Term atom, Term value) {
  Context *context = solving->context;
  like.atom = atom;
  like.value = value;
  size_t kept = 0;
  store_spend(context->store, context->rules.count);
  EACH (i, context->rules) {
    Rule rule = context->rules.items[i];
    if (term_mentions(rule.atom, atom) || term_mentions(rule.value, atom) ||
        may_divide(&like, &rule)) {
      rule.focus |= like.focus && rule.atom->op != OP_FORALL;
      PUSH(&context->store->scratch, solving->pending, rule);
    } else {
      context->rules.items[kept++] = rule;
    }
  }
  context->rules.count = kept;
  PUSH(solving->arena, context->rules, like);
  context->version = ++context->store->stamp;
}

// Variables are eliminated first, parameters last, and conditionals never.
static int preference(Term atom) {
  if (atom->op == OP_VARIABLE) return atom->has & HAS_VARIABLE ? 3 : 1;
  if (atom->op == OP_CAST && atom->sort->kind == SORT_GALOIS && term_is_constant(atom->args[0]))
    return 0;
  if (atom->op == OP_POLY || (atom->op == OP_POWER && sort_is_finite_ring(atom->sort))) return 1;
  if (atom->op == OP_SELECT || atom->op == OP_SLICE || atom->op == OP_CAST || atom->op == OP_CARD ||
      atom->op == OP_NATURAL || atom->op == OP_CLIP || atom->op == OP_FIRST)
    return 2;
  return atom->sort->kind == SORT_BOOL || atom->op == OP_WINDOW;
}

// Solves `zero == 0` for one of its atoms. One with a constant coefficient is best.
static bool isolate(const Context *context, Term zero, Term *atom, Term *value) {
  Terms atoms = {0};
  term_atoms(&context->store->scratch, zero, &atoms);
  for (int pass = 0; pass < 6; pass++) {
    EACH (i, atoms) {
      Term coefficient = NULL, rest = NULL;
      *atom = atoms.items[i];
      if (preference(*atom) != 3 - pass % 3 || !term_linear(zero, *atom, &coefficient, &rest))
        continue;
      if (coefficient == term_one(zero->sort)) {
        *value = term_negate(rest);
        return true;
      }
      if (sort_is_bitwise(zero->sort) || term_is_constant(coefficient) != (pass < 3)) continue;
      if (!context_knows_unit(context, coefficient)) continue;
      if (zero->sort->kind == SORT_INT && !term_is_constant(coefficient)) continue;
      *value = term_negate(term_multiply(rest, term_inverse(coefficient)));
      return true;
    }
  }
  return false;
}

static void learn_zero(Solving *solving, Rule like, Term zero, Term fact) {
  Term atom = NULL, value = NULL;
  if (!isolate(solving->context, zero, &atom, &value)) {
    add_rule(solving, like, fact, solving->context->store->yes);
  } else if (atom->op == OP_CAST && atom->sort->kind == SORT_GALOIS) {
    // As an equation of strings it would come back in this form.
    Term inner = atom->args[0];
    bool solved = preference(inner) && !term_mentions(value, inner);
    add_rule(solving, like, solved ? inner : atom, solved ? term_cast(inner->sort, value) : value);
  } else if (cast_is_bijective(atom) && !term_mentions(value, atom->args[0]) &&
             atom->args[0]->op != OP_SUM) {
    expect(solving, like, atom->args[0], term_cast(atom->args[0]->sort, value));
  } else {
    add_rule(solving, like, atom, value);
    if (atom->op == OP_CAST && atom->sort->kind != SORT_REAL &&
        atom->args[0]->sort->kind != SORT_INT)
      expect(solving, like, atom->args[0], term_cast(atom->args[0]->sort, value));
  }
}

static Term agree_at(Term same, Term key) {
  return term_equal(term_select(same->args[0], key), term_select(same->args[1], key));
}

static void learn_same(Solving *solving, Rule like, Term same) {
  Store *store = term_store(same);
  for (int rank = 3; rank >= 2; rank--)
    for (size_t i = 2; i-- > 0;) {
      Term atom = same->args[i], value = same->args[1 - i];
      if (preference(atom) != rank || term_mentions(value, atom)) continue;
      add_rule(solving, like, atom, value);
      // Lookups go through a CLIP, and so would not meet the rule.
      Term key = atom->op == OP_CLIP ? term_variable(atom->sort->parts[0], "key") : NULL;
      if (key) expect(solving, like, term_forall(key, agree_at(same, key)), store->yes);
      return;
    }
  add_rule(solving, like, same, store->yes);
}

static bool speaks_of_all(Term atom) {
  return atom->op == OP_FORALL || (atom->op == OP_SAME && sort_is_table(atom->args[0]->sort));
}

static bool lacks_witness(const Rule *rule) {
  return !rule->witnessed && speaks_of_all(rule->atom) && term_is_false(rule->value);
}

static void learn_false(Solving *solving, Rule like, Term atom) {
  Store *store = term_store(atom);
  bool tables = atom->op == OP_SAME;
  bool needs_witness = solving->names_witnesses && !like.witnessed && speaks_of_all(atom);
  like.witnessed = needs_witness || (like.witnessed && speaks_of_all(atom));
  add_rule(solving, like, atom, store->no);
  if (atom->op == OP_ZERO && sort_card(atom->args[0]->sort) == term_number(store->integer, 2) &&
      atom->args[0]->op == OP_VARIABLE)
    expect(solving, like, atom->args[0], term_one(atom->args[0]->sort));
  if (!needs_witness) return;
  Term witness =
      term_variable(tables ? atom->args[0]->sort->parts[0] : atom->args[0]->sort, "witness");
  expect(solving, like,
         tables ? agree_at(atom, witness) : term_substitute(atom->args[1], atom->args[0], witness),
         store->no);
}

// A string that was cut stays cut: solved piece by piece, the pieces would be slices again.
static bool keep_cut(Solving *solving, Rule like) {
  if (like.atom->op != OP_VARIABLE || like.value->op != OP_CONCAT ||
      context_simplify(solving->context, like.atom) != like.atom)
    return false;
  Term value = context_simplify(solving->context, like.value);
  if (term_mentions(value, like.atom)) return false;
  solving->context->store->axioms_used |= like.axiom;
  add_rule(solving, like, like.atom, value);
  return true;
}

static void learn(Solving *solving, Rule like) {
  Context *context = solving->context;
  Store *store = context->store;
  if (keep_cut(solving, like)) return;
  Term fact = context_simplify(context, term_equal(like.atom, like.value));
  if (fact->op != OP_FORALL && !term_is_true(fact)) store->axioms_used |= like.axiom;
  if (term_is_constant(fact)) {
    context->absurd = term_is_false(fact);
  } else if (fact->op == OP_AND) {
    EACH (i, *fact) expect(solving, like, fact->args[fact->count - 1 - i], store->yes);
  } else if (term_negated(fact)) {
    learn_false(solving, like, term_negated(fact));
  } else if (fact->op == OP_SUM) {
    // The newest atom occurs in no other, so it can always be solved for.
    Term atom = NULL, value = NULL;
    like.witnessed = false;
    if (!isolate(context, term_not(fact), &atom, &value))
      store_give_up(store, false, "unsolved xor");
    add_rule(solving, like, atom, value);
  } else if (fact->op == OP_ZERO) {
    learn_zero(solving, like, fact->args[0], fact);
  } else if (fact->op == OP_SAME) {
    learn_same(solving, like, fact);
  } else {
    add_rule(solving, like, fact, store->yes);
  }
  Term atom = term_negated(fact) ? term_negated(fact) : fact;
  Term more = context_tighten(context, atom, atom == fact);
  if (!term_is_true(more)) expect(solving, like, more, store->yes);
}

// A disequation that was put off waits for the equations. Else each could put off the other in
// turn.
static Rule next_pending(Solving *solving, size_t first) {
  Rule *pending = solving->pending.items, next = pending[first];
  size_t i = first;
  while (i < solving->pending.count && is_disequation(&pending[i])) i++;
  if (i == solving->pending.count) return next;
  next = pending[i];
  pending[i] = pending[first];
  return next;
}

typedef enum { ASSUMING, EXTENDING, DEFINING } Purpose;

static const Context *solve(Arena *arena, const Context *context, Rule like, Purpose purpose) {
  Store *store = context->store;
  bool names = SIDE_CONDITION(assumption_names_no_witness, purpose != ASSUMING), lacks = false;
  for (size_t i = 0; names && i < context->rules.count; i++)
    lacks |= lacks_witness(&context->rules.items[i]);
  if (context->absurd || (like.atom == like.value && !lacks)) return context;
  Solving solving = {arena, arena_copy(arena, context, 1, sizeof *context), names, {0}};
  Context *copy = solving.context;
  copy->rules =
      (Rules){NEW_ARRAY(arena, Rule, context->rules.count + 4), 0, context->rules.count + 4};
  ArenaMark mark = arena_mark(&store->scratch);
  EACH (i, context->rules) {
    Rule rule = context->rules.items[i];
    if (lacks && lacks_witness(&rule))
      PUSH(&store->scratch, solving.pending, rule);
    else
      copy->rules.items[copy->rules.count++] = rule;
  }
  if (lacks) copy->version = ++store->stamp;
  if (purpose == DEFINING)
    add_rule(&solving, like, like.atom, like.value);
  else
    PUSH(&store->scratch, solving.pending, like);
  // Any hypothesis may be forgotten, so the bound on rounds costs no soundness.
  size_t rounds = 4096 + 64 * (copy->rules.count + conjunct_count(like.atom));
  for (size_t i = 0; i < solving.pending.count && !copy->absurd && i < rounds; i++)
    learn(&solving, next_pending(&solving, i));
  arena_rewind(&store->scratch, mark);
  return copy;
}

const Context *context_extend(Arena *arena, const Context *context, Rule like) {
  return solve(arena, context, like, EXTENDING);
}

const Context *context_define(Arena *arena, const Context *context, Rule rule) {
  return solve(arena, context, rule, DEFINING);
}

const Context *context_assume(const Context *context, Term fact) {
  Store *store = context->store;
  return solve(&store->arena, context, (Rule){.atom = fact, .value = store->yes}, ASSUMING);
}

const Context *context_witnessed(const Context *context) {
  Store *store = context->store;
  return context_extend(&store->arena, context, (Rule){.atom = store->yes, .value = store->yes});
}

bool context_mentions(const Context *context, Term leaves) {
  EACH (i, context->rules)
    if (term_mentions(context->rules.items[i].atom, leaves) ||
        term_mentions(context->rules.items[i].value, leaves))
      return true;
  return false;
}
