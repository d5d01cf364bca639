// What the adversary can work out from the answers: Gaussian elimination over their monomials,
// together with the public funs of whatever it has.
#include "prhl/search/attacks/duel.h"

enum { SATURATION_ROUNDS = 2, HEARD_ELEMENTS = 8, MOST_LEARNT = 96 };

static Number weight_in(Term sum, Term monomial) {
  for (size_t i = 0; i < summand_count(sum); i++)
    if (summand_at(sum, i).term == monomial) return summand_at(sum, i).weight;
  return NULL;
}

static void take_away(Learnt *item, Number weight, Term value, Term recipe) {
  item->value = term_subtract(item->value, term_scale(weight, value));
  item->recipe = term_subtract(item->recipe, term_scale(weight, recipe));
}

static void eliminate(const Knowledge *known, Learnt *item) {
  EACH (i, known->basis) {
    const Learnt *row = &known->basis.items[i];
    if (row->calls > item->calls || row->element != item->element ||
        row->value->sort != item->value->sort)
      continue;
    Number weight = weight_in(item->value, row->pivot);
    if (weight) take_away(item, weight, row->value, row->recipe);
  }
}

// An element to a known power.
static Term build_power(const Knowledge *known, Term product, size_t calls) {
  EACH (i, *product) {
    Term exponent = NULL, rest = NULL;
    if (!term_linear(product, product->args[i], &exponent, &rest)) continue;
    exponent = recipe_for(known, exponent, false, calls);
    Term base = exponent ? recipe_for(known, product->args[i], true, calls) : NULL;
    if (base) return term_multiply(base, exponent);
  }
  return NULL;
}

// A recipe that applies the term's own operator last, or NULL.
static Term build(const Knowledge *known, Term term, bool element, size_t calls) {
  Duel *duel = known->duel;
  store_spend(duel->search.store, 1);
  if (!(term->has & HAS_VARIABLE)) return term;
  if (term->op == OP_VARIABLE) {
    const Type *type = choice_type(duel, term);
    if (type) return element || type->kind != TYPE_GROUP ? term : NULL;
    return map_get(&duel->functions, &term, sizeof term) ? term : NULL;
  }
  if (term_is_binder(term) || (term->has & HAS_LOOP)) return NULL;
  if (term->op == OP_PRODUCT && element) return build_power(known, term, calls);
  Term *operands = NEW_ARRAY(duel->search.arena, Term, term->count);
  EACH (i, *term) {
    Term operand = term->args[i];
    operands[i] = recipe_for(known, operand, false, calls);
    // A fun may take an element.
    if (!operands[i] && term->op == OP_TUPLE && duel->groups && operand->sort->kind == SORT_MODULAR)
      operands[i] = recipe_for(known, operand, true, calls);
    if (!operands[i]) return NULL;
  }
  return term_rebuild(term, operands);
}

static void take_away_public(const Knowledge *known, Learnt *item) {
  Term value = item->value;
  for (size_t i = 0; i < summand_count(value); i++) {
    Summand part = summand_at(value, i);
    Term recipe = build(known, part.term, item->element, item->calls);
    if (recipe) take_away(item, part.weight, part.term, recipe);
  }
}

static const Learnt *find_equal(const Knowledge *known, Term value, size_t calls) {
  EACH (i, known->basis)
    if (known->basis.items[i].value == value && known->basis.items[i].calls <= calls)
      return &known->basis.items[i];
  return NULL;
}

Term recipe_for(const Knowledge *known, Term value, bool element, size_t calls) {
  if (!sort_is_ring(value->sort) || value->op == OP_CONCAT) {
    const Learnt *row = find_equal(known, value, calls);
    return row ? row->recipe : build(known, value, false, calls);
  }
  Learnt rest = {value, term_zero(value->sort), element, .calls = calls};
  take_away_public(known, &rest);
  eliminate(known, &rest);
  return term_is_zero(rest.value) ? term_negate(rest.recipe) : NULL;
}

static void relate(Knowledge *known, Term left, Term right) {
  if (left == right) return;
  EACH (i, known->relations)
    if (known->relations.items[i].left == left && known->relations.items[i].right == right) return;
  PUSH(known->duel->search.arena, known->relations, (Verification){left, right});
}

static void learn(Knowledge *known, Learnt item);

static bool learn_pieces(Knowledge *known, Learnt item) {
  Term values[2], recipes[2];
  if (item.value->op != OP_CONCAT) return false;
  Term cut = item.value->args[0]->sort->size;
  if (!term_halves(item.value, cut, values) || !term_halves(item.recipe, cut, recipes)) return true;
  for (size_t i = 0; i < 2; i++)
    if (values[i] != item.value) learn(known, (Learnt){values[i], recipes[i], .calls = item.calls});
  return true;
}

// A mask may have left it no freedom.
static void relate_last_bit(Knowledge *known, Learnt item) {
  Term width = item.value->sort->size, values[2], recipes[2];
  Term cut = term_subtract(width, term_one(width->sort));
  if (term_halves(item.value, cut, values) && term_halves(item.recipe, cut, recipes) &&
      term_is_constant(values[1]))
    relate(known, recipes[1], values[1]);
}

// Adds what the basis does not give already. What it does give is a relation.
static void extend_basis(Knowledge *known, Learnt item) {
  Sort sort = item.value->sort;
  if (known->basis.count >= MOST_LEARNT) return;
  if (!sort_is_ring(sort)) {
    const Learnt *row = find_equal(known, item.value, item.calls);
    if (row)
      relate(known, row->recipe, item.recipe);
    else
      PUSH(known->duel->search.arena, known->basis, item);
    return;
  }
  eliminate(known, &item);
  if (learn_pieces(known, item)) return;
  if (term_is_constant(item.value)) {
    relate(known, term_subtract(item.recipe, item.value), term_zero(sort));
    return;
  }
  for (size_t i = summand_count(item.value); i-- > 0 && !item.pivot;) {
    Summand part = summand_at(item.value, i);
    Number inverse = weight_divide(sort, weight_one(sort), part.weight);
    if (!inverse || term_is_constant(part.term)) continue;
    item.value = term_scale(inverse, item.value);
    item.recipe = term_scale(inverse, item.recipe);
    item.pivot = part.term;
  }
  if (item.pivot) PUSH(known->duel->search.arena, known->basis, item);
  if (!item.pivot && sort->kind == SORT_BITS) relate_last_bit(known, item);
  if (item.value->op == OP_CAST && cast_is_bijective(item.value)) {
    Term inner = item.value->args[0];
    learn(known, (Learnt){inner, term_cast(inner->sort, item.recipe), .calls = item.calls});
  }
}

static void learn(Knowledge *known, Learnt item) {
  if (learn_pieces(known, item)) return;
  if (!item.element && known->duel->groups && item.value->sort->kind == SORT_MODULAR)
    learn(known, (Learnt){item.value, item.recipe, true, .calls = item.calls});
  if (sort_is_ring(item.value->sort)) take_away_public(known, &item);
  extend_basis(known, item);
}

static void hear(Knowledge *known, const Type *type, Term value, Term recipe, size_t calls) {
  Search *search = &known->duel->search;
  Sort integer = search->store->integer;
  if (type->kind == TYPE_SET || type->kind == TYPE_MAP) return;
  if (type->kind == TYPE_OPTION) {
    learn(known, (Learnt){value->args[0], recipe->args[0], .calls = calls});
    if (term_is_true(value->args[0]))
      hear(known, type_at(type, 0), value->args[1], recipe->args[1], calls);
  } else if (type_has_table(search->signature, type)) {
    Entries values = value_entries(search->signature, type, value);
    Entries recipes = value_entries(search->signature, type, recipe);
    learn(known, (Learnt){values.domain, recipes.domain, .calls = calls});
    for (long i = 0; i < HEARD_ELEMENTS; i++) {
      Term at = term_number(integer, i);
      if (!surely_positive(term_subtract(values.domain, at))) break;
      hear(known, type_at(type, 0), likely_value(known->duel, term_select(values.table, at)),
           term_select(recipes.table, at), calls);
    }
  } else if (value->op == OP_TUPLE) {
    EACH (i, *value) hear(known, type_at(type, i), value->args[i], recipe->args[i], calls);
  } else {
    Learnt item = {value, recipe, type->kind == TYPE_GROUP, .calls = calls};
    PUSH(search->arena, known->heard, item);
    learn(known, item);
  }
}

// From `E(k, x)` and k, x.
static void undo(Knowledge *known, Term monomial, size_t calls) {
  EACH (i, known->duel->cancellations) {
    const Cancellation *rule = &known->duel->cancellations.items[i];
    Term values = cancellation_match(rule, rule->inner, monomial);
    if (!values) continue;
    Term pair = term_substitute(term_pair(rule->outer, rule->result), rule->variables, values);
    Term recipe = build(known, pair->args[0], false, calls);
    if (recipe) learn(known, (Learnt){pair->args[1], recipe, .calls = calls});
  }
}

// What has been learnt may give the operands of a monomial that was secret.
static void saturate(Knowledge *known, size_t calls) {
  for (size_t i = 0, count = known->basis.count; i < count; i++) {
    Learnt row = known->basis.items[i];
    for (size_t j = 0; j < (row.pivot ? summand_count(row.value) : 1); j++) {
      Term monomial = row.pivot ? summand_at(row.value, j).term : row.value;
      Term recipe = build(known, monomial, row.element, calls);
      if (recipe) extend_basis(known, (Learnt){monomial, recipe, row.element, .calls = calls});
      undo(known, monomial, calls);
    }
  }
}

Knowledge knowledge_of(Duel *duel, const CallScript *script, const Transcript *play) {
  Knowledge known = {.duel = duel};
  EACH (i, *script) {
    hear(&known, oracle_called(duel, script->calls[i])->result, play->answers->args[i],
         play->heard->args[i], i + 1);
    for (size_t round = 0, before = 0; round < SATURATION_ROUNDS && before < known.basis.count;
         round++) {
      before = known.basis.count;
      saturate(&known, i + 1);
    }
  }
  return known;
}
