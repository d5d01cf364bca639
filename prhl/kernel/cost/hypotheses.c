// Reads `where`, `requires` and the axioms as constraints on the parameters. A hypothesis whose
// shape is not listed here fixes all that it mentions.
#define INSIDE_KERNEL
#include "prhl/kernel/cost/growth.h"

static Arena *arena_of(const Growth *growth) { return &growth->signature->store->arena; }

static Unknown *unknown_for(Growth *growth, Term term) {
  EACH (i, growth->unknowns)
    if (growth->unknowns.items[i]->term == term) return growth->unknowns.items[i];
  store_spend(term_store(term), growth->unknowns.count);
  Unknown made = {term, growth->unknowns.count, .fixed = term->sort->kind != SORT_INT};
  PUSH(arena_of(growth), growth->unknowns, arena_copy(arena_of(growth), &made, 1, sizeof made));
  return growth->unknowns.items[growth->unknowns.count - 1];
}

static void list_parts(Arena *arena, Map *seen, Term term, Terms *parts) {
  if (map_get(seen, &term, sizeof(Term))) return;
  *map_slot(arena, seen, &term, sizeof(Term)) = seen;
  store_spend(term_store(term), 1);
  for (size_t i = 0; i < (term->op == OP_SLICE ? 1 : term->count); i++)
    list_parts(arena, seen, term->args[i], parts);
  PUSH(arena, *parts, term);
}

Terms term_parts(Term term) {
  Terms parts = {0};
  list_parts(&term_store(term)->arena, &(Map){0}, term, &parts);
  return parts;
}

const Routine *routine_of(const Growth *growth, Term term) {
  const Routines *routines = &growth->signature->program->routines;
  for (size_t i = 0; term->op == OP_VARIABLE && term->origin && i < routines->count; i++)
    if (term->origin == routines->items[i]) return routines->items[i];
  return NULL;
}

static bool is_function(const Growth *growth, Term term) {
  return routine_of(growth, term) && routine_of(growth, term)->abstract;
}

static bool is_application(const Growth *growth, Term term) {
  return term->op == OP_SELECT &&
         (is_function(growth, term->args[0]) || is_application(growth, term->args[0]));
}

static bool applies_function(const Growth *growth, Term term) {
  Terms parts = term_parts(term);
  EACH (i, parts)
    if (is_function(growth, parts.items[i])) return true;
  return false;
}

Unknowns unknowns_in(Growth *growth, Term term) {
  Terms parts = term_parts(term);
  Unknowns found = {0};
  EACH (i, parts) {
    Term part = parts.items[i];
    if (part->op == OP_VARIABLE) PUSH(arena_of(growth), found, unknown_for(growth, part));
  }
  return found;
}

static void fix_sort(Growth *growth, Sort sort) {
  Unknowns unknowns = sort->size ? unknowns_in(growth, sort->size) : (Unknowns){0};
  EACH (i, unknowns) unknowns.items[i]->fixed = true;
  EACH (i, *sort) fix_sort(growth, sort->parts[i]);
}

// Whether the formula, or its denial, may say that something exists.
static bool has_existential(Term formula, bool denied) {
  store_spend(term_store(formula), 1);
  if (term_negated(formula)) return has_existential(term_negated(formula), !denied);
  if (formula->op == OP_FORALL) return denied || has_existential(formula->args[1], false);
  bool found = false;
  if (formula->op == OP_AND) {
    EACH (i, *formula) found = found || has_existential(formula->args[i], denied);
    return found;
  }
  Terms parts = term_parts(formula);
  EACH (i, parts) found |= parts.items[i]->op == OP_FORALL;
  return found;
}

// What exists, or a collection of the claim, may be said to cover all values of a quantified
// variable. Gives the numbers of those values, or NULL if the formula holds neither.
static Term values_counted(Growth *growth, Term formula, Term bound) {
  Terms parts = term_parts(formula), counts = {0};
  bool covers = has_existential(formula, false);
  EACH (i, parts)
    if (parts.items[i]->op == OP_FORALL) bound = term_pair(bound, parts.items[i]->args[0]);
  Terms variables = leaves_in(bound);
  EACH (i, parts) {
    Term part = parts.items[i];
    bool quantified = false;
    EACH (j, variables) quantified |= part == variables.items[j];
    covers |= part->op == OP_VARIABLE && sort_is_table(part->sort) && !quantified &&
              !routine_of(growth, part);
    if (quantified && sort_card(part->sort)) PUSH(arena_of(growth), counts, sort_card(part->sort));
  }
  if (!covers) return NULL;
  Term counted = TUPLE_OF(term_store(formula), counts);
  unknowns_in(growth, counted);
  return counted;
}

// The sorts of a formula about abstract functions are left to `count_values`, unless it reads
// their values as numbers.
static void add_opaque(Growth *growth, Term formula, Term counted, bool unbounded) {
  Terms parts = term_parts(formula);
  bool abstract = applies_function(growth, formula);
  EACH (i, parts) {
    Term part = parts.items[i];
    if (part->op == OP_VARIABLE) unknown_for(growth, part)->fixed = true;
    if (!SIDE_CONDITION(growth_reads_sorts, abstract)) fix_sort(growth, part->sort);
  }
  EACH (i, parts)
    if (parts.items[i]->op == OP_CAST && parts.items[i]->sort->kind == SORT_INT)
      fix_sort(growth, parts.items[i]->args[0]->sort);
  PUSH(arena_of(growth), growth->constraints,
       (Constraint){CONSTRAINT_OPAQUE, formula, .counted = counted, .unbounded = unbounded});
}

// For a hypothesis of the claim whose terms do not show all that it says.
static void add_unread(Growth *growth, const Claim *claim, Term formula) {
  EACH (i, claim->uses.params)
    formula = term_pair(formula, growth->signature->params[claim->uses.params.items[i]->index]);
  add_opaque(growth, formula, NULL, true);
}

// A probability is a variable, and so is a recursive routine, whose body may read any parameter.
static void add_hidden(Growth *growth, const Claim *claim, Term formula) {
  for (size_t i = 0; i < conjunct_count(formula); i++) {
    Terms parts = term_parts(conjunct_at(formula, i));
    bool chance = false, recursion = false;
    EACH (j, parts) {
      Term part = parts.items[j];
      chance |= part->op == OP_VARIABLE && part->sort->kind == SORT_REAL;
      recursion |= routine_of(growth, part) && !is_function(growth, part);
    }
    if (!SIDE_CONDITION(growth_chance_is_unread, !chance) ||
        !SIDE_CONDITION(growth_recursion_is_unread, !recursion))
      add_unread(growth, claim, conjunct_at(formula, i));
  }
}

static void add_real(Growth *growth, Term real) {
  unknowns_in(growth, real);
  PUSH(arena_of(growth), growth->constraints, (Constraint){CONSTRAINT_AT_LEAST_ZERO, .term = real});
}

// As a real, in which 2^(n - 1) is half of 2^n.
static Term as_real(Term term) { return term_cast(term_store(term)->real, term); }

// Polynomials in int variables, in powers of constants, and in what abstract functions and
// collections give.
static bool is_arithmetic(const Growth *growth, Term term) {
  store_spend(term_store(term), 1);
  if (term->op == OP_VARIABLE || is_application(growth, term)) return true;
  if (term->op == OP_CARD || term->op == OP_NATURAL)
    return term->args[0]->op == OP_VARIABLE || is_application(growth, term->args[0]);
  if (term->op == OP_POWER)
    return term_is_constant(term->args[0]) && term->args[0]->constant->sign > 0 &&
           is_arithmetic(growth, term->args[1]);
  if (term->op == OP_QUOTIENT)
    return term_is_constant(term->args[1]) && term->args[1]->constant->sign > 0 &&
           is_arithmetic(growth, term->args[0]);
  if (term->op != OP_SUM && term->op != OP_PRODUCT) return false;
  EACH (i, *term)
    if (!is_arithmetic(growth, term->args[i])) return false;
  return true;
}

// A quotient by a constant c becomes a new int t, with c * t <= a < c * t + c.
static Term without_quotients(Growth *growth, Term term) {
  Terms quotients = {0};
  term_collect(arena_of(growth), term, OP_QUOTIENT, &quotients);
  if (!quotients.count || !is_arithmetic(growth, quotients.items[0])) return term;
  Term quotient = quotients.items[0], whole = term_variable(term->sort, "quotient");
  Term rest = term_subtract(quotient->args[0], term_multiply(quotient->args[1], whole));
  add_real(growth, as_real(rest));
  add_real(growth, as_real(term_subtract(quotient->args[1], term_add(rest, term_one(rest->sort)))));
  return without_quotients(growth, term_substitute(term, quotient, whole));
}

// From `x % m == c`, in either of its normal forms: the residue x - c, or NULL.
static Term residue_of(Term zero) {
  if (zero->sort->kind == SORT_MODULAR) return zero;
  bool plain = zero->op == OP_SUM && zero->count == 1 && zero->weights[0] == term_store(zero)->one;
  if (!plain || zero->args[0]->op != OP_CAST) return NULL;
  Term residue = zero->args[0]->args[0];
  return term_add(residue, term_constant(residue->sort, zero->constant));
}

// A parameter is, or is not, congruent to a constant. A prime must be left a residue that is a
// unit, for Dirichlet's theorem.
static bool read_congruence(Growth *growth, Term zero, bool denied) {
  Store *store = term_store(zero);
  Term residue = residue_of(zero);
  Unknowns unknowns = residue ? unknowns_in(growth, residue) : (Unknowns){0};
  if (unknowns.count != 1 || !unknowns.items[0]->param) return false;
  Unknown *owner = unknowns.items[0];
  Term modulus = residue->sort->size, own = term_cast(residue->sort, owner->term);
  Term offset = term_subtract(residue, own);
  if (!term_is_constant(offset)) offset = term_add(residue, own);
  if (!SIDE_CONDITION(growth_congruence_is_plain, term_is_constant(offset))) return false;
  bool unit = term_is_true(term_is_unit(offset)) || offset->constant == store->one ||
              offset->constant == store->minus_one;
  if (unknown_is_prime(owner) &&
      !SIDE_CONDITION(growth_residue_is_a_unit, denied ? term_is_zero(offset) : unit))
    return false;
  if (!term_is_constant(modulus)) {
    if (!SIDE_CONDITION(growth_one_divisor,
                        !denied && !owner->periodic && !term_mentions(modulus, owner->term)))
      return false;
    unknowns_in(growth, modulus);
    PUSH(&store->arena, growth->constraints,
         (Constraint){CONSTRAINT_DIVISIBLE, modulus, .owner = owner->term});
  } else if (!SIDE_CONDITION(growth_modulus_is_a_floor, denied)) {
    owner->scale =
        ceiling_max(CEILING_CONSTANT(owner->scale), ceiling_of_number(modulus->constant)).factor;
  }
  return owner->periodic = true;
}

// That there are ever larger safe primes is conjectured, and taken as given.
static void note_safe_prime(Growth *growth, Term zero) {
  Unknowns unknowns = unknowns_in(growth, zero);
  for (size_t i = 0; unknowns.count == 2 && i < 2; i++) {
    Unknown *large = unknowns.items[i], *half = unknowns.items[!i];
    if (!unknown_is_prime(large) || !unknown_is_prime(half)) return;
    Term twice = term_add(term_add(half->term, half->term), term_one(zero->sort));
    Term gap = term_subtract(large->term, twice);
    large->doubled |= SIDE_CONDITION(growth_prime_is_safe, zero == gap || zero == term_negate(gap));
  }
}

// False if the literal has no known shape.
static bool read_literal(Growth *growth, Term literal) {
  Term denied = term_negated(literal), atom = denied ? denied : literal;
  if (atom->op == OP_ZERO && read_congruence(growth, atom->args[0], denied)) return true;
  if (atom->op != OP_ZERO && atom->op != OP_NONNEGATIVE) return false;
  Term tested = atom->op == OP_ZERO ? atom->args[0] : kept_nonnegative(atom, !denied);
  if (!tested || tested->sort->kind != SORT_INT ||
      !SIDE_CONDITION(growth_is_arithmetic, is_arithmetic(growth, tested)))
    return false;
  if (atom->op == OP_ZERO && denied) { // it leaves out few values, but a quotient may be 0 often
    Terms quotients = {0};
    term_collect(arena_of(growth), tested, OP_QUOTIENT, &quotients);
    return !quotients.count;
  }
  if (atom->op == OP_ZERO) note_safe_prime(growth, tested);
  Term real = as_real(without_quotients(growth, tested));
  add_real(growth, real);
  if (atom->op == OP_ZERO) add_real(growth, term_negate(real));
  return true;
}

// Where x is read other than by an abstract function, as in `D(k, E(k, x)) == x`, the formula may
// say that x can be recovered. The innermost applications must then have as many values as x.
static void count_values(Growth *growth, Term formula, Term x) {
  Store *store = term_store(x);
  Terms parts = term_parts(formula), readers = {0};
  bool exposed = false;
  Map reading = {0}; // the parts that read x directly
  Term room = term_one(store->integer), needed = sort_card(x->sort);
  EACH (i, parts) {
    Term part = parts.items[i];
    bool applied = is_application(growth, part), direct = part == x;
    EACH (j, *part) direct |= !applied && map_get(&reading, &part->args[j], sizeof(Term));
    if (direct) *map_slot(&store->arena, &reading, &part, sizeof(Term)) = &reading;
    exposed = direct;
    if (!applied || sort_is_table(part->sort) || term_mentions(part, TUPLE_OF(store, readers)))
      continue;
    if (term_mentions(part, x)) PUSH(&store->arena, readers, part);
    room = room && sort_card(part->sort) ? term_multiply(room, sort_card(part->sort)) : NULL;
  }
  if (!exposed || !needed) return;
  // The ints that an application gives may then have to be that large.
  EACH (i, readers) {
    Term function = readers.items[i];
    while (function->op == OP_SELECT) function = function->args[0];
    if (SIDE_CONDITION(growth_counts_ints,
                       !type_contains(routine_of(growth, function)->result, TYPE_INT)))
      continue;
    unknowns_in(growth, needed);
    add_opaque(growth, function, needed, false);
  }
  if (!room) return;
  Term spare = term_subtract(room, needed);
  if (SIDE_CONDITION(growth_counts_values, surely_nonnegative(spare))) return;
  if (is_arithmetic(growth, spare))
    add_real(growth, as_real(spare));
  else
    fix_sort(growth, x->sort);
}

static void read_formula(Growth *growth, Term formula, Term bound) {
  Store *store = term_store(formula);
  for (size_t i = 0; i < conjunct_count(formula); i++) {
    Term literal = conjunct_at(formula, i), denied = term_negated(literal);
    if (literal->op == OP_FORALL) {
      read_formula(growth, literal->args[1], term_pair(bound, literal->args[0]));
      continue;
    }
    Terms variables = leaves_in(bound);
    EACH (j, variables) {
      unknown_for(growth, variables.items[j])->fixed = true;
      if (applies_function(growth, literal)) count_values(growth, literal, variables.items[j]);
    }
    // Two values that differ can be found at every large size.
    bool differ =
        denied && !term_mentions(literal, bound) &&
        (denied->op == OP_SAME || (denied->op == OP_ZERO && denied->args[0]->op != OP_CAST &&
                                   !(denied->has & HAS_ARITHMETIC)));
    if (!differ && literal != store->yes && !read_literal(growth, literal))
      add_opaque(growth, literal, values_counted(growth, literal, bound), literal->has & HAS_LOOP);
  }
}

// An equation that gives one of the claim's variables or an abstract function's value, other
// than an int, restricts nothing.
static Term without_definitions(const Growth *growth, Term formula) {
  Store *store = term_store(formula);
  Terms variables = leaves_in(
      term_tuple(store, growth->supposed.claim->frame.input_count, growth->supposed.inputs));
  Terms parts = term_parts(formula);
  EACH (i, parts)
    if (is_application(growth, parts.items[i])) PUSH(&store->arena, variables, parts.items[i]);
  EACH (i, variables) {
    Term x = variables.items[i], coefficient = NULL, rest = NULL;
    for (size_t j = 0; !sort_is_ordered(x->sort) && j < conjunct_count(formula); j++) {
      Term literal = conjunct_at(formula, j), zero = literal->op == OP_ZERO ? *literal->args : NULL;
      if (!zero || zero->sort != x->sort || !term_linear(zero, x, &coefficient, &rest)) continue;
      bool plus = coefficient == term_one(x->sort);
      if (!plus && coefficient != term_negate(term_one(x->sort))) continue;
      formula = term_substitute(formula, x, plus ? term_negate(rest) : rest);
      break;
    }
  }
  return formula;
}

static bool is_one(const Expr *expr) {
  if (expr->kind == EXPR_CAST || expr->kind == EXPR_SUBTRACT) return is_one(*expr->operands.items);
  return expr->kind == EXPR_NUMBER && !mpz_cmp_ui(expr->number, 1);
}

typedef struct {
  Store *store;
  Map seen;
  bool found;
} Reach;

static void find_abstract(void *data, const Expr *expr) {
  Reach *reach = data;
  const Routine *routine = expr->kind == EXPR_CALL ? expr->routine : NULL;
  if (!routine || map_get(&reach->seen, &routine, sizeof(Routine *))) return;
  *map_slot(&reach->store->arena, &reach->seen, &routine, sizeof(Routine *)) = reach;
  reach->found |= routine->abstract;
  walk_block(&(Visitor){find_abstract, NULL, reach}, routine->body);
}

// An axiom that says of abstract routines that something is rare or nearly sure, or that two
// programs are alike.
static bool is_about_chances(const Growth *growth, const Claim *axiom) {
  if (axiom->kind != CLAIM_HOLDS) return axiom->uses.abstract_routines.count;
  ExprKind kind = axiom->formula->kind;
  if (kind < EXPR_EQUAL || kind > EXPR_GREATER_EQUAL) return false;
  const Expr *const *sides = axiom->formula->operands.items;
  bool first = sides[0]->kind == EXPR_PR;
  bool at_most = kind > EXPR_NOT_EQUAL && (kind <= EXPR_LESS_EQUAL) == first;
  Reach reach = {.store = growth->signature->store};
  if (sides[!first]->kind == EXPR_PR)
    walk_expr(&(Visitor){find_abstract, NULL, &reach}, sides[!first]);
  return reach.found && (at_most || is_one(sides[first]));
}

static void read_axiom(Growth *growth, const Claim *axiom) {
  Term formula = growth->supposed.read_axiom(growth->signature, axiom);
  Store *store = growth->signature->store;
  if (formula) {
    read_formula(growth, formula, term_tuple(store, 0, NULL));
    add_hidden(growth, axiom, formula);
  } else if (!SIDE_CONDITION(growth_axiom_is_about_chances, is_about_chances(growth, axiom))) {
    add_unread(growth, axiom, store->yes);
  }
}

void read_hypotheses(Growth *growth) {
  Signature *signature = growth->signature;
  Term none = term_tuple(signature->store, 0, NULL);
  EACH (i, signature->program->params) {
    Unknown param = {signature->params[i], i, .param = signature->program->params.items[i]};
    param.fixed = term_is_constant(param.term);
    PUSH(arena_of(growth), growth->unknowns, arena_copy(arena_of(growth), &param, 1, sizeof param));
  }
  read_formula(growth, signature->conditions, none);
  if (!growth->supposed.claim) return;
  read_formula(growth, without_definitions(growth, growth->supposed.requires), none);
  add_hidden(growth, growth->supposed.claim, growth->supposed.requires);
  EACH (i, growth->supposed.claim->uses.axioms)
    read_axiom(growth, growth->supposed.claim->uses.axioms.items[i]);
}
