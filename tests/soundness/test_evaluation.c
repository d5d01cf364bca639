// Random terms: normal forms, floors, contexts and the SMT encoding agree with direct evaluation at
// small parameters, widths of 0 and a modulus of 1 included. SEEDS=N runs more seeds.
#define INSIDE_KERNEL
#include "prhl/kernel/decide/solver.h"
#include "tests/soundness/fixture.h"
#include "tests/soundness/model.h"

#include <stdlib.h>

enum { MODELS = 12, STEPS = 500, WIDEST = 12, LARGEST = 5000, NODES = 24, EXPONENT = 6 };

typedef struct {
  uint64_t seed, state;
  Model models[MODELS];
  Term n, m, q;
  VECTOR(Sort) sorts; // of rings
  Terms pool;
} Trial;

static size_t below(Trial *trial, size_t limit) {
  trial->state = hash_mix(hash_mix(trial->state, 1), 2);
  return limit ? (size_t)(trial->state >> 16) % limit : 0;
}

static long between(Trial *trial, long low, long high) {
  return low + (long)below(trial, (size_t)(high - low + 1));
}

static Term pick(Trial *trial, Sort sort) {
  size_t start = below(trial, trial->pool.count);
  if (sort_is_ring(sort) && !below(trial, 5)) return term_number(sort, between(trial, -4, 6));
  EACH (i, trial->pool) {
    Term term = trial->pool.items[(start + i) % trial->pool.count];
    if (term->sort == sort) return term;
  }
  return any(sort);
}

static Term pick_kind(Trial *trial, SortKind kind) {
  for (;;) {
    Term term = trial->pool.items[below(trial, trial->pool.count)];
    if (term->sort->kind == kind) return term;
  }
}

// A width or a position, over the parameters.
static Term pick_size(Trial *trial) {
  long times = between(trial, 0, 2);
  return term_add(term_multiply(integer(times), trial->n), integer(between(trial, -times, 2)));
}

static void begin(Trial *trial, uint64_t seed) {
  *trial = (Trial){.seed = seed, .state = seed};
  Term n = trial->n = parameter("n", 1), m = trial->m = parameter("m", 1);
  Term q = trial->q = parameter("q", 2);
  const Sort sorts[] = {store->boolean,
                        store->integer,
                        store->integer,
                        store->real,
                        bits(0),
                        bits(1),
                        bits(3),
                        sort_bits(n),
                        sort_bits(term_add(n, n)),
                        sort_bits(term_subtract(n, integer(1))),
                        modulo(1),
                        modulo(2),
                        modulo(4),
                        modulo(5),
                        modulo(6),
                        sort_modular(m, false),
                        sort_modular(q, true),
                        sort_numbers(sort_bits(n)),
                        sort_modular(term_add(m, m), false),
                        sort_modular(term_multiply(m, q), false),
                        sort_galois(integer(3)),
                        sort_galois(n)};
  // A few sorts in each trial, so that terms meet often.
  for (size_t i = 0; i < 4; i++)
    PUSH(&scratch, trial->sorts, sorts[below(trial, sizeof sorts / sizeof *sorts)]);
  PUSH(&scratch, trial->sorts, store->boolean);
  EACH (i, trial->sorts)
    for (int j = 0; j < 2; j++) PUSH(&scratch, trial->pool, any(trial->sorts.items[i]));
  Sort key = sort_bits(n);
  const Term more[] = {n,
                       m,
                       q,
                       any(key),
                       any(key),
                       any(sort_set(key)),
                       term_zero(sort_set(key)),
                       any(sort_table(key, sort_modular(q, true))),
                       any(sort_table(key, key))};
  for (size_t i = 0; i < sizeof more / sizeof *more; i++) PUSH(&scratch, trial->pool, more[i]);
  for (size_t i = 0; i < MODELS; i++) {
    Model *model = &trial->models[i];
    model->seed = hash_mix(seed, i);
    model_set(model, n, 1 + (long)i % 3);
    model_set(model, m, 1 + (long)i / 2);
    model_set(model, q, (long[]){2, 3, 5, 7}[i % 4]);
  }
}

static bool is_small(Trial *trial, Term term, unsigned long most) {
  for (Model *model = trial->models; model < trial->models + MODELS; model++) {
    Value value = model_value(model, term);
    if (term->sort->kind == SORT_BITS && model_size(model, term->sort) > WIDEST) return false;
    if (sort_is_ordered(term->sort) &&
        (mpz_cmpabs_ui(mpq_numref(value), most) > 0 || mpz_cmp_ui(mpq_denref(value), most) > 0))
      return false;
  }
  return true;
}

static size_t weigh(Term term) {
  size_t nodes = 1;
  for (size_t i = 0; i < term->count && nodes <= NODES; i++) nodes += weigh(term->args[i]);
  return nodes;
}

static void describe(Text *text, Term term) {
  if (term->op == OP_VARIABLE) text_format(text, " %s%u", term->name, term->id);
  if (term->op == OP_VARIABLE) return;
  text_format(text, " (op%d:sort%d", (int)term->op, (int)term->sort->kind);
  if (term->constant) text_format(text, " %g", mpq_get_d(term->constant->value));
  EACH (i, *term) {
    if (term->weights) text_format(text, " [%g]", mpq_get_d(term->weights[i]->value));
    describe(text, term->args[i]);
  }
  text_add(text, ")");
}

static void report(const Trial *trial, const Model *model, const char *what, Term terms) {
  Text text = {.arena = &scratch};
  describe(&text, terms);
  fail_msg("seed %lu, model %td: %s:%s", (unsigned long)trial->seed, model - trial->models, what,
           text_string(&text));
}

// A constructor's result, with what it was asked for.
typedef struct {
  Term result;
  Op op;
  Term operands;
} Made;

static Made make_bits(Trial *trial) {
  Term a = pick_kind(trial, SORT_BITS), b = pick_kind(trial, SORT_BITS);
  if (!below(trial, 4)) b = pick(trial, b->sort);
  if (below(trial, 2)) return (Made){term_concat(store, 2, (Term[]){a, b}), OP_CONCAT, LIST(a, b)};
  Term first = below(trial, 8) ? pick_size(trial) : pick(trial, store->integer);
  Term rest = term_subtract(a->sort->size, first);
  bool to_end = !(rest->has & HAS_VARIABLE) && surely_nonnegative(rest) &&
                is_small(trial, rest, WIDEST) && below(trial, 2);
  return (Made){term_slice(a, first, to_end ? rest : pick_size(trial)), OP_WINDOW, LIST(a, first)};
}

static Made make_table(Trial *trial) {
  Term set = pick_kind(trial, SORT_SET), other = pick_kind(trial, SORT_SET);
  Term table = below(trial, 2) ? set : pick_kind(trial, SORT_TABLE);
  Term key = pick(trial, table->sort->parts[0]), value = pick(trial, table->sort->parts[1]);
  switch (below(trial, 6)) {
  case 0: return (Made){term_union(set, other), OP_UNION, LIST(set, other)};
  case 1: return (Made){term_minus(set, other), OP_MINUS, LIST(set, other)};
  case 2: return (Made){term_card(set), OP_CARD, LIST(set)};
  case 3: return (Made){term_update(table, key, value), OP_STORE, LIST(table, key, value)};
  default: return (Made){term_select(table, key), OP_SELECT, LIST(table, key)};
  }
}

static Term variable_of(Trial *trial, Sort sort) {
  EACH (i, trial->pool) {
    Term term = trial->pool.items[i];
    if (term->op == OP_VARIABLE && term->sort == sort && (term->has & HAS_VARIABLE)) return term;
  }
  return any(sort);
}

// Tables by a formula, and what loops are made of. They bind variables that the pool has free too.
static Made make_bound(Trial *trial) {
  Term table = pick_kind(trial, SORT_TABLE), set = pick_kind(trial, SORT_SET);
  Term key = variable_of(trial, table->sort->parts[0]), entry = pick(trial, table->sort->parts[1]);
  Term round = variable_of(trial, store->integer), count = pick(trial, store->integer);
  Term rounds = is_small(trial, count, EXPONENT) ? count : pick_size(trial);
  switch (below(trial, 5)) {
  case 0: return (Made){term_lambda(key, entry), OP_LAMBDA, LIST(key, entry)};
  case 1: return (Made){term_clip(table, set), OP_CLIP, LIST(table, set)};
  case 2: return (Made){term_natural(count), OP_NATURAL, LIST(count)};
  case 3: {
    Term test = term_lambda(round, pick(trial, store->boolean)), limit = term_natural(rounds);
    return (Made){term_first(test, limit), OP_FIRST, LIST(test, limit)};
  }
  default: {
    Term step = term_lambda(LIST(round, LIST(key)), LIST(pick(trial, key->sort)));
    Term states = term_iterate(step, LIST(pick(trial, key->sort)))->args[0];
    return (Made){term_select(states, rounds), OP_SELECT, LIST(states, rounds)};
  }
  }
}

static Made make_arithmetic(Trial *trial, Term a) {
  Term x = pick(trial, store->integer), y = pick(trial, store->integer);
  switch (sort_is_bitwise(a->sort) ? 0 : below(trial, 4)) {
  case 0: return (Made){term_quotient(x, y), OP_QUOTIENT, LIST(x, y)};
  case 1:
    if (sort_is_ordered(a->sort)) return (Made){term_nonnegative(a), OP_NONNEGATIVE, LIST(a)};
    break;
  case 2:
    if (a->sort != store->integer) return (Made){term_inverse(a), OP_INVERSE, LIST(a)};
    break;
  default: break;
  }
  if (!is_small(trial, x, EXPONENT)) x = trial->n;
  if (term_is_constant(x) && weigh(a) > 3) x = integer(2);
  return (Made){term_power(a, x), OP_POWER, LIST(a, x)};
}

static Made make(Trial *trial) {
  Term a = trial->pool.items[below(trial, trial->pool.count)];
  Sort sort = trial->sorts.items[below(trial, trial->sorts.count)];
  if (!sort_is_ring(a->sort) || !below(trial, 3)) a = pick(trial, sort);
  Term b = pick(trial, a->sort), condition = pick(trial, store->boolean);
  switch (below(trial, 12)) {
  case 0:
  case 1: return (Made){term_add(a, b), OP_SUM, LIST(a, b)};
  case 2: return (Made){term_multiply(a, b), OP_PRODUCT, LIST(a, b)};
  case 3: return (Made){term_equal(a, b), OP_SAME, LIST(a, b)};
  case 4:
    if (!below(trial, 4)) b = pick(trial, (a = pick_kind(trial, SORT_SET))->sort);
    return (Made){term_if(condition, a, b), OP_IF, LIST(condition, a, b)};
  case 5:
  case 6:
    if (a->sort == store->real) return (Made){term_vanishes(a), OP_ZERO, LIST(a)};
    return (Made){term_cast(sort, a), OP_CAST, LIST(a)};
  case 7:
  case 8: return make_bits(trial);
  case 9: return below(trial, 3) ? make_table(trial) : make_bound(trial);
  default: return make_arithmetic(trial, a);
  }
}

static Value wanted(Model *model, Made made) {
  const Term *args = made.operands->args;
  Sort sort = made.result->sort;
  if (made.op != OP_SUM && made.op != OP_PRODUCT)
    return model_apply(model, made.op, sort, made.operands->count, args);
  return (made.op == OP_SUM ? model_add : model_multiply)(model, sort, model_value(model, args[0]),
                                                          model_value(model, args[1]));
}

static bool has_inverse(Model *model, Term term) {
  Value inverse = model_apply(model, OP_INVERSE, term->sort, 1, &term);
  return mpq_sgn(inverse) || (term->sort->size && model_size(model, term->sort) == 1);
}

static void check_made(Trial *trial, Made made) {
  Term term = made.result;
  bool divides = sort_is_finite_ring(term->sort) || term->sort == store->real;
  Term unit = divides ? term_is_unit(term) : NULL;
  for (Model *model = trial->models; model < trial->models + MODELS; model++) {
    Value value = model_value(model, term);
    if (!mpq_equal(value, wanted(model, made)))
      report(trial, model, arena_format(&scratch, "op%d gives a wrong value", (int)made.op),
             LIST(made.operands, term));
    if (term->floor && mpq_cmp(value, term->floor->value) < 0)
      report(trial, model, "a value is below its floor", term);
    if (surely_positive(term) && mpq_sgn(value) <= 0)
      report(trial, model, "a value is not positive", term);
    if (unit && has_inverse(model, term) != mpq_sgn(model_value(model, unit)))
      report(trial, model, "a unit is mistaken", term);
  }
}

static void grow(Trial *trial) {
  for (int step = 0; step < STEPS; step++) {
    Made made = make(trial);
    check_made(trial, made);
    if (weigh(made.result) <= NODES && !term_is_constant(made.result) &&
        is_small(trial, made.result, LARGEST))
      PUSH(&scratch, trial->pool, made.result);
  }
}

static uint64_t seeds(uint64_t usual) {
  const char *asked = getenv("SEEDS");
  return asked ? strtoull(asked, NULL, 10) : usual;
}

static void for_each_seed(uint64_t count, void (*check)(Trial *)) {
  Store *outer = store;
  for (uint64_t seed = 1; seed <= count; seed++) {
    Trial trial;
    store = store_new(NULL, NULL);
    store->solver = outer->solver;
    store->escape = outer->escape;
    begin(&trial, seed);
    grow(&trial);
    if (check) check(&trial);
    store_free(store);
    store = outer;
    arena_free(&scratch);
  }
}

static void constructors_keep_values(void) { for_each_seed(seeds(40), NULL); }

// A formula that is true in the model: an equation if one is found, since those get solved.
static Term true_fact(Trial *trial, Model *model) {
  Term a = trial->pool.items[below(trial, trial->pool.count)], fact = NULL;
  for (int i = 0; i < 4 && sort_is_ring(a->sort) && a->sort != store->boolean; i++) {
    fact = term_equal(a, pick(trial, a->sort));
    if (mpq_sgn(model_value(model, fact))) return fact;
  }
  if (!fact) fact = pick_kind(trial, SORT_BOOL);
  return mpq_sgn(model_value(model, fact)) ? fact : term_not(fact);
}

static size_t proofs;

static void check_contexts(Trial *trial) {
  for (Model *model = trial->models; model < trial->models + MODELS; model += 1 + below(trial, 4)) {
    Terms facts = {0};
    for (size_t i = 1 + below(trial, 6); i > 0; i--) PUSH(&scratch, facts, true_fact(trial, model));
    const Context *context = given(term_all(store, facts.count, facts.items));
    Term all = TUPLE_OF(store, facts), truth = true_fact(trial, model);
    for (int i = 0; i < 20; i++) {
      Term term = trial->pool.items[below(trial, trial->pool.count)];
      if (!mpq_equal(model_value(model, term), model_value(model, context_simplify(context, term))))
        report(trial, model, "simplifying changes a value", LIST(all, term));
    }
    if (context_proves(context, term_not(truth), EFFORT_QUICK))
      report(trial, model, "a false goal is proved", LIST(all, truth));
    if (solver_refutes(store->solver, context, EFFORT_QUICK))
      report(trial, model, "Z3 refutes a context that has a model", all);
    proofs += context_proves(context, facts.items[0], EFFORT_QUICK);
  }
}

static void contexts_prove_only_what_holds_in_their_models(void) {
  for_each_seed(seeds(5), check_contexts);
  assert_true(proofs >= 3 * seeds(5));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      RULE(constructors_keep_values),
      RULE(contexts_prove_only_what_holds_in_their_models),
  };
  return RUN_RULES(tests);
}
